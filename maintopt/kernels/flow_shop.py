"""One job on one machine, in all scenarios at once: the step that every flow-shop search and bound is made of."""

from maintopt.instances.array_types import FloatArray
from maintopt.instances.flow_shop.arrays import ProblemData
from maintopt.runtime.jit import inlined


@inlined
def run_job(data: ProblemData, machine: int, job: int, stop: int, wear: FloatArray, source: int, target: int) -> int:
    """Do a stop, and then a job. Returns the set of activities whose interval the job overruns in any scenario.

    `wear` holds wear records, as `ProblemData` describes them. The machine's state is read from the record that begins at
    `source`, and its new state is written to the one at `target`, which must be another.

    Most of a solve is spent here. The loops count with truth values, since a branch would keep them from being vectorised.
    """
    num_scenarios = data.num_scenarios
    intervals = machine * data.num_activities
    processing_times = (machine * data.num_jobs + job) * num_scenarios
    durations = target + data.duration_offset

    # Sum the shares of the intervals that are used up after the stop. The row of durations holds the sums for now.
    for scenario in range(num_scenarios):
        wear[durations + scenario] = 0.0
    for activity in range(data.num_activities):
        if not stop >> activity & 1:
            share_per_hour = 1 / data.interval[intervals + activity]
            hours_before = source + activity * num_scenarios
            for scenario in range(num_scenarios):
                wear[durations + scenario] += share_per_hour * wear[hours_before + scenario]

    # The sum gives the state of health, and its factor the job's duration.
    if data.num_states <= 3:  # the usual case, which needs no inner loop
        fair = min(1, data.num_states - 1)
        poor = data.num_states - 1
        good_factor = data.health_factor[0]
        fair_factor = data.health_factor[fair]
        poor_factor = data.health_factor[poor]
        fair_threshold = data.state_threshold[fair]
        poor_threshold = data.state_threshold[poor]
        for scenario in range(num_scenarios):
            used_share = wear[durations + scenario]
            factor = fair_factor if used_share >= fair_threshold else good_factor
            factor = poor_factor if used_share >= poor_threshold else factor
            wear[durations + scenario] = factor * data.processing_time[processing_times + scenario]
    else:
        for scenario in range(num_scenarios):
            state = 0
            for worse_state in range(1, data.num_states):
                state += wear[durations + scenario] >= data.state_threshold[worse_state]
            wear[durations + scenario] = data.health_factor[state] * data.processing_time[processing_times + scenario]

    # The duration counts against every interval.
    overrun_activities = 0
    for activity in range(data.num_activities):
        carried_over = 0.0 if stop >> activity & 1 else 1.0
        most_hours = data.interval[intervals + activity] + data.allowed_overrun
        hours_before = source + activity * num_scenarios
        hours_after = target + activity * num_scenarios
        num_overruns = 0
        for scenario in range(num_scenarios):
            hours = carried_over * wear[hours_before + scenario] + wear[durations + scenario]
            wear[hours_after + scenario] = hours
            num_overruns += hours > most_hours
        overrun_activities |= min(num_overruns, 1) << activity
    return overrun_activities
