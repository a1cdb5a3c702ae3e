"""Runs the branch and bound in passes with a rising cost limit, as iterative deepening does.

A single pass up to the best known plan proves nothing unless it ends. A pass with a lower limit is much quicker, and shows that
no plan costs less than the limit. So each pass leaves a lower bound in the run's ledger, and the last one an optimal plan.
"""

import itertools
import math
import random

from maintopt.instances.array_types import IntArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import ProblemData, to_schedule
from maintopt.models.flow_shop.branch_and_bound import BranchAndBound
from maintopt.models.flow_shop.completion_bounds import MOST_TABLE_CELLS, make_completion_bounds
from maintopt.runtime.run import Run, in_parallel

METHOD = "branch and bound over job orders"
MOST_JOBS = 14  # about 10 take a minute to prove, and each further job doubles the tardiness table
TABLE_CELLS_PER_OPERATION = 2048  # the other tables grow with machines × jobs, and this limits them too
SHARED_PREFIX_LENGTH = 2  # the threads share out the orders by their first jobs

# The limit's steps. A pass's time grows about exponentially with its limit.
FIRST_STEP_SHARE = 0.05  # of the gap
TIME_GROWTH = 3  # each pass should take so many times as long as the one before
LAST_PASS_SHARE = 0.6  # of the time left, once there is no room for two more such passes
LEAST_TIME_GROWTH = 1.05  # if less than this is wanted, the step stays as it is
MOST_STEP_GROWTH = 1.3
MEASURED_GROWTH_RANGE = (1.1, 50)  # a growth in time outside this is taken for noise
QUICK_PASS_SECONDS = 0.02  # too short to measure a growth by, so the step doubles
LEAST_SECONDS = 1e-4  # no pass counts as shorter

# The first slow pass is followed by a trial, on a sample of the orders, of whether one last pass would end in time.
SLOW_PASS_SECONDS = 0.3
SAMPLED_SHARE = 0.04
SAMPLED_PREFIX_LENGTH = 3
SAMPLE_TIME_ALLOWANCE = 1.2  # times the sample's share of the time left


def is_small_enough(data: ProblemData) -> bool:
    cells_per_machine = max(2**data.num_jobs, TABLE_CELLS_PER_OPERATION * data.num_jobs)
    return data.num_jobs <= MOST_JOBS and data.num_machines * cells_per_machine <= MOST_TABLE_CELLS


def close_gap(
    instance: FlowShop, data: ProblemData, automata: list[IntArray], run: Run[Schedule], halt: IntArray
) -> None:
    """Raise the bound until it meets the best plan, or the run is over. It may set `search_rests` in the ledger."""
    ledger = run.ledger
    bounds = make_completion_bounds(data, automata)
    num_threads = run.workers if run.takes_schedules else 1
    searches = [BranchAndBound(data, bounds) for _ in range(num_threads)]
    prefixes = list(itertools.permutations(data.jobs_by_due_date().tolist(), min(SHARED_PREFIX_LENGTH, data.num_jobs)))

    lower_bound = max(ledger.bound, 0.0)
    likely_upper_bound = min(ledger.target(), 2 * lower_bound + 1)  # the best known plan may be poor, or missing
    step = FIRST_STEP_SHARE * max(likely_upper_bound - lower_bound, 1e-6)
    previous_seconds = 0.0
    while not run.over():
        cost_limit = min(lower_bound + step, ledger.target())
        began = ledger.now()
        has_ended = all(in_parallel(BranchAndBound.explore, searches, iter(prefixes), cost_limit, halt))
        best = min(searches, key=lambda search: search.incumbent_cost)
        if best.incumbent_cost < math.inf:
            run.submit(to_schedule(instance, best.incumbent))
        if not has_ended:
            return

        bound = min(best.incumbent_cost, *(search.least_pruned_bound for search in searches))
        ledger.raise_bound(bound, METHOD)
        is_proven = bound == best.incumbent_cost or bound >= ledger.target()
        has_run_out_of_labels = bound < cost_limit and best.incumbent_cost == math.inf
        if is_proven or has_run_out_of_labels:
            return

        seconds = max(ledger.now() - began, LEAST_SECONDS)
        step *= step_growth(seconds, previous_seconds, seconds_left=run.left())
        if previous_seconds < SLOW_PASS_SECONDS <= seconds:
            ledger.search_rests = True  # the sample gets every core, as the last pass would
            ledger.search_rests = _last_pass_would_end(searches, data, run)
        if ledger.search_rests:
            step = math.inf
        previous_seconds = seconds
        lower_bound = max(lower_bound, bound)


def step_growth(seconds: float, previous_seconds: float, seconds_left: float) -> float:
    """The factor for the limit's next step, from how long the last two passes took."""
    if seconds < QUICK_PASS_SECONDS:
        return 2
    has_time_for_two_passes = seconds_left > TIME_GROWTH**2 * seconds
    wanted_growth = TIME_GROWTH if has_time_for_two_passes else LAST_PASS_SHARE * seconds_left / seconds
    if wanted_growth <= LEAST_TIME_GROWTH:
        return 1
    least, most = MEASURED_GROWTH_RANGE
    measured_growth = min(max(seconds / max(previous_seconds, LEAST_SECONDS), least), most)
    return min(MOST_STEP_GROWTH, math.log(wanted_growth) / math.log(measured_growth))


def _last_pass_would_end(searches: list[BranchAndBound], data: ProblemData, run: Run[Schedule]) -> bool:
    """Whether one pass up to the best known plan is likely to end in time, going by a sample of the orders."""
    prefixes = list(itertools.permutations(range(data.num_jobs), min(SAMPLED_PREFIX_LENGTH, data.num_jobs)))
    sample = random.Random(0).sample(prefixes, math.ceil(SAMPLED_SHARE * len(prefixes)))
    with run.within(SAMPLE_TIME_ALLOWANCE * SAMPLED_SHARE * run.left()).halt_flag() as halt:
        return all(in_parallel(BranchAndBound.explore, searches, iter(sample), run.ledger.target(), halt))
