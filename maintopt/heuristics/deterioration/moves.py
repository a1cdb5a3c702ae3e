"""The search's moves. Each changes two blocks, and times only those two.

A `try_` function makes its move if the Metropolis test accepts it, and says whether it did.
"""

from maintopt.heuristics.deterioration.solution import (
    NO_JOB,
    SearchData,
    Solution,
    insert,
    move_block,
    remove,
    time_after_change,
    time_on_machine,
)
from maintopt.heuristics.parallel import LOAD_WEIGHT, Acceptance, load_penalty
from maintopt.instances.array_types import WordArray
from maintopt.runtime.jit import below, inlined, inner, uniform

# A uniform number picks the kind of move: the first in this list that it lies below. So these are cumulative chances.
SWAP_SIMILAR_JOBS = 0.55
SWAP_WITHIN_MACHINE = 0.62
RELOCATE_WITHIN_MACHINE = 0.7
RELOCATE_ANYWHERE = 0.85
OPEN_BLOCK = 0.92  # the rest of the moves exchange two blocks

OPEN_ON_SAME_MACHINE = 0.6  # the chance that a new block stays on its job's machine


@inner
def _change_loads_if_accepted(
    solution: Solution, acceptance: Acceptance, machine: int, rise: float, other_machine: int, other_rise: float
) -> bool:
    if machine == other_machine:
        rise += other_rise
        other_rise = 0.0
    load = solution.load[machine]
    other_load = solution.load[other_machine]

    cost_rise = LOAD_WEIGHT * (rise + other_rise)
    cost_rise += load_penalty(acceptance, load + rise) - load_penalty(acceptance, load)
    cost_rise += load_penalty(acceptance, other_load + other_rise) - load_penalty(acceptance, other_load)
    if not cost_rise <= acceptance.allowed_rise:  # true of NaN too, which endless wear can bring
        return False

    solution.load[machine] += rise
    solution.load[other_machine] += other_rise
    return True


@inlined
def try_move_job(
    data: SearchData, solution: Solution, acceptance: Acceptance, job: int, target: int, partner: int
) -> bool:
    """Move a job to the block `target`. Unless it is NO_JOB, `partner` goes from there to the job's block.

    An empty `target` must be the top of the stack of empty blocks.
    """
    source = solution.block_of[job]
    source_time = time_after_change(data, solution, source, job, partner)
    target_time = time_after_change(data, solution, target, partner, job)
    source_rise = source_time - solution.block_time[source]
    target_rise = target_time - solution.block_time[target]
    source_machine = solution.machine_of[source]
    target_machine = solution.machine_of[target]
    if not _change_loads_if_accepted(solution, acceptance, source_machine, source_rise, target_machine, target_rise):
        return False

    if solution.first_job[target] == NO_JOB:
        solution.num_empty[0] -= 1
    remove(solution, job)
    if partner != NO_JOB:
        remove(solution, partner)
        insert(data, solution, source, partner)
    insert(data, solution, target, job)
    if solution.first_job[source] == NO_JOB:
        solution.empty_blocks[solution.num_empty[0]] = source
        solution.num_empty[0] += 1

    solution.block_time[source] = source_time
    solution.block_time[target] = target_time
    return True


@inner
def try_exchange_blocks(
    data: SearchData, solution: Solution, acceptance: Acceptance, block: int, other_block: int
) -> bool:
    """Two blocks change machines."""
    machine = solution.machine_of[block]
    other_machine = solution.machine_of[other_block]
    time = time_on_machine(data, solution, block, other_machine)
    other_time = time_on_machine(data, solution, other_block, machine)
    rise = other_time - solution.block_time[block]
    other_rise = time - solution.block_time[other_block]
    if not _change_loads_if_accepted(solution, acceptance, machine, rise, other_machine, other_rise):
        return False

    move_block(data, solution, block, other_machine)
    move_block(data, solution, other_block, machine)
    solution.block_time[block] = time
    solution.block_time[other_block] = other_time
    return True


@inner
def _draw_similar_job(data: SearchData, job: int, rng: WordArray) -> int:
    """A job of about the same length, since only a swap with such a job keeps two loads in balance."""
    reach = 2 + int(data.num_jobs * uniform(rng) ** 4)  # the power makes it small most of the time
    offset = below(rng, 2 * reach + 1) - reach
    position = min(data.num_jobs - 1, abs(data.length_rank[job] + offset))
    return data.by_length[position]


@inner
def try_random_move(data: SearchData, solution: Solution, acceptance: Acceptance, rng: WordArray) -> bool:
    """Draw a job and a kind of move. A second job, the partner, names the other block."""
    job = below(rng, data.num_jobs)
    source = solution.block_of[job]
    machine = solution.machine_of[source]
    kind = uniform(rng)

    partner = _draw_similar_job(data, job, rng) if kind < SWAP_SIMILAR_JOBS else below(rng, data.num_jobs)
    if SWAP_SIMILAR_JOBS <= kind < RELOCATE_WITHIN_MACHINE:
        for _ in range(2 * data.num_machines):  # enough draws to find a job of the same machine most of the time
            if solution.machine_of[solution.block_of[partner]] == machine:
                break
            partner = below(rng, data.num_jobs)

    if RELOCATE_ANYWHERE <= kind < OPEN_BLOCK:
        target = solution.empty_blocks[solution.num_empty[0] - 1]
        stays = uniform(rng) < OPEN_ON_SAME_MACHINE
        solution.machine_of[target] = machine if stays else below(rng, data.num_machines)
    else:
        target = solution.block_of[partner]

    if target == source:
        return False
    if kind >= OPEN_BLOCK:
        return try_exchange_blocks(data, solution, acceptance, source, target)
    if kind >= SWAP_WITHIN_MACHINE:  # no swap: the partner stays where it is
        partner = NO_JOB
    return try_move_job(data, solution, acceptance, job, target, partner)
