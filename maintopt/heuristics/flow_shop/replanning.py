"""A large move of the search: plan the stops along a stretch of the order anew, one machine at a time, by beam search.

It is a dynamic programme with one stage for each job. A *label* is a choice of the stops so far. Of the labels that agree in how
many jobs ago each activity was done, only the cheapest is kept, and a stage keeps at most BEAM_WIDTH. A label's cost is that of
its stops, plus an estimate of the tardiness that its stops and slow jobs cause.
"""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.flow_shop.solution import Change, Solution, current_record
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import NO_STOP, Plan, ProblemData
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import inlined, inner, uniform, whole

MOST_STAGES = 24  # with BEAM_WIDTH, this caps the time of one move
BEAM_WIDTH = 48
BITS_PER_AGE = 7  # enough for MOST_STAGES, and the ages of eight activities still fit one integer
AGE_MASK = (1 << BITS_PER_AGE) - 1
NUM_WEAR_RECORDS = 2 * BEAM_WIDTH  # only two successive stages need theirs


class Beam(NamedTuple):
    """Work space. The labels of stage t are numbered from t × BEAM_WIDTH, and label 0 is the state before the stretch."""

    ages: IntArray  # [label]: how many jobs ago each activity was done, in BITS_PER_AGE bits each
    cost: FloatArray  # [label]
    parent: IntArray  # [label]: the label of the previous stage that it extends
    stop: IntArray  # [label]: the stop before its latest job
    wear: FloatArray  # [label % NUM_WEAR_RECORDS]: wear records. A further one is for the label that is being tried.
    delay_cost: FloatArray  # [position]: what it costs if all jobs from there on end an hour later


class _Stage(NamedTuple):
    machine: int
    job: int
    first_parent: int  # the labels of the previous stage
    num_parents: int
    lowest_stop: int  # the range of stops to try before the job
    highest_stop: int
    hourly_cost: float  # of this machine's time


def make_beam(data: ProblemData) -> Beam:
    num_labels = (MOST_STAGES + 1) * BEAM_WIDTH
    return Beam(
        ages=np.zeros(num_labels, np.int64),
        cost=np.zeros(num_labels),
        parent=np.zeros(num_labels, np.int64),
        stop=np.zeros(num_labels, np.int64),
        wear=np.zeros((NUM_WEAR_RECORDS + 1) * data.record_size),
        delay_cost=np.zeros(data.num_jobs + 1),
    )


@inner
def replan_stops(data: ProblemData, solution: Solution, beam: Beam, change: Change) -> None:
    """Choose the trial's stops anew on all of the change's machines and positions."""
    # An hour later, the jobs that are tardy in the current plan cost their penalties more.
    cells_of_last_machine = (data.num_machines - 1) * (data.num_jobs + 1)
    for position in range(data.num_jobs - 1, change.first_position - 1, -1):
        job = solution.current.order[position]
        ends = current_record(solution.ends, cells_of_last_machine + position + 1)
        chance_of_tardiness = 0.0
        for scenario in range(data.num_scenarios):
            if solution.ends.values[ends + scenario] > data.due[job]:
                chance_of_tardiness += data.probability[scenario]
        beam.delay_cost[position] = beam.delay_cost[position + 1] + chance_of_tardiness * data.penalty[job]

    # How much of one machine's delay reaches the end of the line is not known. The guess is 1 / machines on average.
    delay_share = 2 * uniform(solution.rng) / data.num_machines
    for machine in range(change.first_machine, change.last_machine + 1):
        wear_before = current_record(solution.wear, machine * (data.num_jobs + 1) + change.first_position)
        for index in range(data.record_size):
            beam.wear[index] = solution.wear.values[wear_before + index]
        replan_machine(data, beam, solution.trial, machine, change, delay_share)


@inner
def replan_machine(data: ProblemData, beam: Beam, plan: Plan, machine: int, change: Change, delay_share: float) -> None:
    """Give one machine the cheapest stops found at the change's positions. `beam.wear` begins with its wear before them.

    The later stops stay, and must still prevent every overrun. If no stops are found that do, the plan is left as it is.
    """
    full_stop = data.full_stop[machine]
    first_stop = machine * data.num_jobs
    beam.cost[0] = 0.0
    beam.ages[0] = 0
    num_labels = 1
    num_stages = 0
    for position in range(change.first_position, min(data.num_jobs, change.first_position + MOST_STAGES)):
        lowest_stop = NO_STOP
        highest_stop = data.num_sets - 1 if position > 0 else NO_STOP
        if position > change.last_position:
            given_stop = plan.stops[first_stop + position]
            if given_stop & full_stop == full_stop:
                break  # the machine is new again, whatever has been chosen
            lowest_stop = given_stop
            highest_stop = given_stop
        stage = _Stage(
            machine=machine,
            job=plan.order[position],
            first_parent=num_stages * BEAM_WIDTH,
            num_parents=num_labels,
            lowest_stop=lowest_stop,
            highest_stop=highest_stop,
            hourly_cost=delay_share * beam.delay_cost[position],
        )
        num_labels = _extend_labels(data, beam, stage)
        if num_labels == 0:
            return
        num_stages += 1

    first_label = num_stages * BEAM_WIDTH
    label = first_label
    for other in range(first_label, first_label + num_labels):
        if beam.cost[other] < beam.cost[label]:
            label = other
    for position in range(change.first_position + num_stages - 1, change.first_position - 1, -1):
        plan.stops[first_stop + position] = beam.stop[label]
        label = beam.parent[label]


@inlined
def _extend_labels(data: ProblemData, beam: Beam, stage: _Stage) -> int:
    """Make a stage's labels from those of the previous stage. Returns how many there are."""
    first_label = stage.first_parent + BEAM_WIDTH
    new_wear = NUM_WEAR_RECORDS * data.record_size
    processing_times = (stage.machine * data.num_jobs + stage.job) * data.num_scenarios
    least_job_cost = stage.hourly_cost * data.health_factor[0] * _expected(data, data.processing_time, processing_times)
    full_stop_cost = _stop_cost(data, stage, data.full_stop[stage.machine])
    num_labels = whole(0)
    least_cost = np.inf
    for stop in range(stage.lowest_stop, stage.highest_stop + 1):
        stop_cost = _stop_cost(data, stage, stop)
        ages_kept = 0
        one_job_older = 0
        for activity in range(data.num_activities):
            one_job_older |= 1 << (BITS_PER_AGE * activity)
            if not stop >> activity & 1:
                ages_kept |= AGE_MASK << (BITS_PER_AGE * activity)

        for parent in range(stage.first_parent, stage.first_parent + stage.num_parents):
            cost = beam.cost[parent] + stop_cost
            if cost + least_job_cost > least_cost + full_stop_cost:
                continue  # the cheapest label could buy a new machine for less
            ages = (beam.ages[parent] & ages_kept) + one_job_older
            label = _label_to_replace(beam, first_label, num_labels, ages)
            is_unused = label == first_label + num_labels
            cost_to_beat = np.inf if is_unused else beam.cost[label]
            if cost + least_job_cost >= cost_to_beat:
                continue
            parent_wear = parent % NUM_WEAR_RECORDS * data.record_size
            if run_job(data, stage.machine, stage.job, stop, beam.wear, parent_wear, new_wear):
                continue
            cost += stage.hourly_cost * _expected(data, beam.wear, new_wear + data.duration_offset)
            if cost >= cost_to_beat:
                continue

            beam.ages[label] = ages
            beam.cost[label] = cost
            beam.parent[label] = parent
            beam.stop[label] = stop
            label_wear = label % NUM_WEAR_RECORDS * data.record_size
            for index in range(data.duration_offset):
                beam.wear[label_wear + index] = beam.wear[new_wear + index]
            least_cost = min(least_cost, cost)
            if is_unused:
                num_labels += 1
    return num_labels


@inner
def _label_to_replace(beam: Beam, first_label: int, num_labels: int, ages: int) -> int:
    """The stage's label with the same ages; or else an unused one; or else, in a full stage, the dearest."""
    dearest = first_label
    for label in range(first_label, first_label + num_labels):
        if beam.ages[label] == ages:
            return label
        if beam.cost[label] > beam.cost[dearest]:
            dearest = label
    return dearest if num_labels == BEAM_WIDTH else first_label + num_labels


@inlined
def _stop_cost(data: ProblemData, stage: _Stage, stop: int) -> float:
    """With the cost of its time."""
    index = stage.machine * data.num_sets + stop
    return data.stop_cost[index] + stage.hourly_cost * _expected(data, data.stop_time, index * data.num_scenarios)


@inner
def _expected(data: ProblemData, values: FloatArray, row: int) -> float:
    """The expected value of the row of scenarios that begins at `values[row]`."""
    total = 0.0
    for scenario in range(data.num_scenarios):
        total += data.probability[scenario] * values[row + scenario]
    return total
