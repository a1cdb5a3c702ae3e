"""The search's moves. Each changes copies of one or two machines' rows, and times them with their best maintenance.

A `try_` function makes its move if the Metropolis test accepts it, and says whether it did. A test is written as
`not cost <= budget`, so that it refuses a NaN, which endless wear can bring.
"""

from maintopt.heuristics.parallel import LOAD_WEIGHT, Acceptance, highest_load_within, load_penalty
from maintopt.heuristics.weibull.maintenance import Labels, earliest_end
from maintopt.heuristics.weibull.solution import Solution, copy_row, relocate_random_job, swap_random_jobs, total_work
from maintopt.instances.array_types import WordArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.runtime.jit import below, inner, uniform

# A uniform number picks the kind of move: the first in this list that it lies below. So these are cumulative chances.
# Jobs differ much in length, so it often takes several each way to keep two loads in balance.
REORDER_ONE_MACHINE = 0.04
EXCHANGE_ALL_JOBS = 0.05
RELOCATE = 0.15
SWAP_ONE_FOR_ONE = 0.45
SWAP_TWO_FOR_ONE = 0.7
SWAP_TWO_FOR_TWO = 0.9  # the rest of the moves swap two for three


@inner
def try_reorder(
    data: ProblemData, solution: Solution, labels: Labels, acceptance: Acceptance, machine: int, rng: WordArray
) -> bool:
    """Relocate one of a machine's jobs, or swap two."""
    trial = data.num_machines
    copy_row(solution, machine, trial)
    if uniform(rng) < 0.5:
        relocate_random_job(solution, trial, trial, rng)
    else:
        swap_random_jobs(solution, trial, trial, rng)

    old_load = solution.load[machine]
    budget = load_penalty(acceptance, old_load) + acceptance.allowed_rise
    load = earliest_end(data, solution, labels, machine, trial, highest_load_within(acceptance, budget))
    if not load_penalty(acceptance, load) + LOAD_WEIGHT * (load - old_load) <= budget:
        return False
    copy_row(solution, trial, machine)
    solution.load[machine] = load
    return True


@inner
def try_trial_rows(
    data: ProblemData,
    solution: Solution,
    labels: Labels,
    acceptance: Acceptance,
    first: int,
    second: int,
    rng: WordArray,
) -> bool:
    """Give the machines `first` and `second` the two trial rows, which hold their jobs in another way."""
    first_trial = data.num_machines
    second_trial = data.num_machines + 1
    first_load = solution.load[first]
    second_load = solution.load[second]
    budget = load_penalty(acceptance, first_load) + load_penalty(acceptance, second_load) + acceptance.allowed_rise

    # Most moves shift far too much work to be worth timing. A move may make up for some of it by saving idle time, repairs
    # or a maintenance, so it is credited with a random share of those. The power makes that share small most of the time.
    first_work = total_work(data, solution, first)
    shifted_work = total_work(data, solution, first_trial) - first_work
    lost_time = max(first_load - first_work, second_load - total_work(data, solution, second))
    credit = uniform(rng) ** 4 * lost_time
    first_estimate = load_penalty(acceptance, first_load + shifted_work - credit)
    second_estimate = load_penalty(acceptance, second_load - shifted_work - credit)
    if first_estimate + second_estimate > budget:
        return False

    cutoff = highest_load_within(acceptance, budget)
    new_first_load = earliest_end(data, solution, labels, first, first_trial, cutoff)
    first_penalty = load_penalty(acceptance, new_first_load)
    if not first_penalty <= budget:
        return False
    new_second_load = earliest_end(data, solution, labels, second, second_trial, cutoff)
    second_penalty = load_penalty(acceptance, new_second_load)
    load_rise = new_first_load + new_second_load - first_load - second_load
    if not first_penalty + second_penalty + LOAD_WEIGHT * load_rise <= budget:
        return False

    copy_row(solution, first_trial, first)
    copy_row(solution, second_trial, second)
    solution.load[first] = new_first_load
    solution.load[second] = new_second_load
    return True


@inner
def try_random_move(
    data: ProblemData, solution: Solution, labels: Labels, acceptance: Acceptance, rng: WordArray
) -> bool:
    first = below(rng, data.num_machines)
    second = below(rng, data.num_machines)
    kind = uniform(rng)
    if first == second or kind < REORDER_ONE_MACHINE:
        return try_reorder(data, solution, labels, acceptance, first, rng)

    first_trial = data.num_machines
    second_trial = data.num_machines + 1
    if kind < EXCHANGE_ALL_JOBS:
        copy_row(solution, first, second_trial)
        copy_row(solution, second, first_trial)
    else:
        copy_row(solution, first, first_trial)
        copy_row(solution, second, second_trial)
        if kind < RELOCATE:
            relocate_random_job(solution, first_trial, second_trial, rng)
        else:
            swap_random_jobs(solution, first_trial, second_trial, rng)
        # Each larger swap is the one before it, and one more relocation.
        if kind > SWAP_ONE_FOR_ONE:
            relocate_random_job(solution, first_trial, second_trial, rng)
        if kind > SWAP_TWO_FOR_ONE:
            relocate_random_job(solution, second_trial, first_trial, rng)
        if kind > SWAP_TWO_FOR_TWO:
            relocate_random_job(solution, second_trial, first_trial, rng)
    return try_trial_rows(data, solution, labels, acceptance, first, second, rng)
