"""Makes room for a job, by ejecting those that are in its way and some of their neighbours."""

import math
from typing import NamedTuple

from maintopt.heuristics.annual_plan.moves.insertion import window_of
from maintopt.heuristics.annual_plan.moves.removed_jobs import Move, eject, is_packing
from maintopt.heuristics.annual_plan.moves.slot_data import Resources, SlotData, SlotJobs, occurrences
from maintopt.heuristics.annual_plan.moves.solution import Solution, holder_row, level_row
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import IntArray, WordArray
from maintopt.kernels.annual_plan import bits
from maintopt.runtime.jit import below, inner, uniform, whole

MOST_SITES_COMPARED = 5
NO_POOL = -1
FEW_NEIGHBOURS = 4
MANY_NEIGHBOURS = 24
FURTHER_SLOTS = 30
LENGTHS_AROUND_A_SITE = 3  # on its machine, jobs are ejected from at most so many of its lengths away
CHANCE_OF_A_WHOLE_WINDOW = 0.15  # in place of that


class Site(NamedTuple):
    """Where a job is to go: the pool of its first seat, and its slots."""

    pool: int
    start: int
    end: int


@inner
def _choose_site(
    jobs: SlotJobs, resources: Resources, solution: Solution, rng: WordArray, job: int, earliest: int, latest: int
) -> Site:
    """Of a few random sites, that with the least in the way."""
    first = resources.pools_of_skill.first[jobs.skill[job]]
    num_pools = resources.pools_of_skill.first[jobs.skill[job] + 1] - first
    duration = max(jobs.duration[job], 1)
    crew_size = jobs.first_seat[job + 1] - jobs.first_seat[job]
    best = Site(whole(NO_POOL), earliest, earliest)
    if num_pools == 0 or latest <= earliest:
        return best
    least_taken = math.inf
    for _ in range(1 + below(rng, MOST_SITES_COMPARED)):
        option = below(rng, num_pools)
        pool = resources.pools_of_skill.items[first + option]
        for turn in range(1, num_pools):  # on to a pool that is in use
            if solution.capacity[pool] > 0:
                break
            pool = resources.pools_of_skill.items[first + (option + turn) % num_pools]
        work_row = pool * resources.num_words
        until = max(earliest, min(latest, resources.horizon[pool]))
        spare = bits.count_set(resources.at_work, work_row, earliest, until) - duration
        if spare < 0 or solution.capacity[pool] == 0:
            continue
        start = bits.past_set(resources.at_work, work_row, earliest, 1 + below(rng, spare + 1)) - 1
        end = bits.past_set(resources.at_work, work_row, start, duration)
        if not jobs.is_pausable[job] and end - start > duration:  # move it back into the shift
            end = bits.next_clear(resources.at_work, work_row, start, until)
            start = max(earliest, end - duration)
        room_row = level_row(resources, pool, max(0, solution.capacity[pool] - crew_size))
        taken = 2 * (end - start) - bits.count_set(solution.at_most_busy, room_row, start, end)
        taken -= bits.count_set(solution.machine_is_free, jobs.machine[job] * resources.num_words, start, end)
        if taken < least_taken:
            least_taken = taken
            best = Site(pool, start, end)
    return best


@inner
def _choose_crew(
    jobs: SlotJobs, resources: Resources, solution: Solution, rng: WordArray, job: int, site: Site, crew: IntArray
) -> int:
    """Give the site's pool partners that work most of its time and have least to do. Returns the seats filled."""
    pools = resources.pools_of_skill
    first_seat = jobs.first_seat[job]
    crew[first_seat] = site.pool
    for seat in range(first_seat + 1, jobs.first_seat[job + 1]):
        best = math.inf
        for option in range(pools.first[jobs.skill[job]], pools.first[jobs.skill[job] + 1]):
            pool = pools.items[option]
            level = solution.capacity[pool] - 1 - occurrences(crew, first_seat, seat, pool)
            if level < 0:
                continue
            slots_missed = 0
            for slot in range(site.start, site.end):
                leader_works = bits.is_set(resources.at_work, site.pool * resources.num_words, slot)
                if leader_works and not bits.is_set(resources.at_work, pool * resources.num_words, slot):
                    slots_missed += 1
            free = bits.count_set(solution.at_most_busy, level_row(resources, pool, level), site.start, site.end)
            taken = site.end - site.start - free
            score = slots_missed * resources.num_slots + (taken + 1) * (0.5 + uniform(rng))
            if score < best:
                best = score
                crew[seat] = pool
        if best == math.inf:
            return int(seat - first_seat)
    return int(jobs.first_seat[job + 1] - first_seat)


@inner
def _flexible_holder(data: SlotData, solution: Solution, rng: WordArray, pool: int, slot: int) -> int:
    """Of two random jobs that a busy pool works on in a slot, the one with the wider window."""
    num_busy = whole(solution.num_busy[pool * data.resources.num_slots + slot])
    one = whole(solution.holder[holder_row(data.resources, pool, below(rng, num_busy)) + slot])
    other = whole(solution.holder[holder_row(data.resources, pool, below(rng, num_busy)) + slot])
    target = data.costs.target
    return one if target[one] - data.jobs.earliest[one] > target[other] - data.jobs.earliest[other] else other


@inner
def _clear_pool(data: SlotData, solution: Solution, move: Move, site: Site, pool: int, teams: int) -> bool:
    """Free so many teams of a pool in the site's slots. True if they were not free."""
    was_full = False
    for slot in range(site.start, site.end):
        if solution.num_busy[pool * data.resources.num_slots + slot] + teams > solution.capacity[pool]:
            eject(data, solution, move, _flexible_holder(data, solution, move.space.rng, pool, slot))
            was_full = True
    return was_full


@inner
def _eject_neighbours(data: SlotData, solution: Solution, move: Move, site: Site, pool: int) -> None:
    """Some of a pool's jobs around the site. An order that packs them needs more, from further off."""
    rng = move.space.rng
    length = site.end - site.start
    reach = length * below(rng, 3) + 2
    most = FEW_NEIGHBOURS
    if is_packing(move):
        reach += below(rng, FURTHER_SLOTS)
        most = MANY_NEIGHBOURS
    for _ in range(below(rng, whole(most))):
        slot = site.start - reach + below(rng, length + 2 * reach)
        is_in_span = move.space.span[0] <= slot < move.space.span[1]
        if is_in_span and solution.num_busy[pool * data.resources.num_slots + slot] > 0:
            eject(data, solution, move, _flexible_holder(data, solution, rng, pool, slot))


@inner
def _clear_machine(data: SlotData, solution: Solution, move: Move, job: int, site: Site) -> bool:
    """If the machine is taken at the site, eject its jobs there and often those around them, and return True."""
    machine = data.jobs.machine[job]
    if bits.next_clear(solution.machine_is_free, machine * data.resources.num_words, site.start, site.end) == site.end:
        return False
    rng = move.space.rng
    farthest = data.costs.target[job] - data.jobs.earliest[job]
    if uniform(rng) >= CHANCE_OF_A_WHOLE_WINDOW:
        farthest = min(farthest, LENGTHS_AROUND_A_SITE * (site.end - site.start))
    reach = int(uniform(rng) ** 2 * max(farthest, 0))
    positions = solution.positions
    own_jobs = data.resources.jobs_of_machine
    for index in range(own_jobs.first[machine], own_jobs.first[machine + 1]):
        other = own_jobs.items[index]
        is_placed = move.space.owns[other] and positions.start[other] != LEFT_OUT
        if is_placed and positions.start[other] < site.end + reach and positions.end[other] > site.start - reach:
            eject(data, solution, move, other)
    return True


@inner
def make_room(data: SlotData, solution: Solution, move: Move, job: int, ends_by: int) -> int:
    """Returns the start at which the job may now fit on the pools in `move.cleared_crew`, or LEFT_OUT."""
    jobs = data.jobs
    rng = move.space.rng
    earliest, latest = window_of(jobs, solution.positions, move.space.span, job)
    if min(latest, ends_by) - earliest < jobs.duration[job] or uniform(rng) < 0.5:
        for tied in (jobs.predecessors, jobs.successors):
            for arc in range(tied.first[job], tied.first[job + 1]):
                eject(data, solution, move, tied.items[arc])
        earliest, latest = window_of(jobs, solution.positions, move.space.span, job)
    latest = min(latest, ends_by)
    previous_start = data.costs.previous.start[job]
    if earliest <= previous_start < latest and uniform(rng) < 0.5:
        earliest = previous_start
        latest = min(latest, previous_start + 2 * jobs.duration[job] + 1)

    site = _choose_site(jobs, data.resources, solution, rng, job, earliest, latest)
    if site.pool == NO_POOL:
        return LEFT_OUT
    machine_was_taken = _clear_machine(data, solution, move, job, site)
    crew = move.cleared_crew
    num_seated = _choose_crew(jobs, data.resources, solution, rng, job, site, crew)
    first_seat = jobs.first_seat[job]
    for seat in range(first_seat, first_seat + num_seated):
        teams = occurrences(crew, first_seat, seat + 1, crew[seat])
        pool_was_full = _clear_pool(data, solution, move, site, crew[seat], teams)
        if teams == 1 and (pool_was_full or not machine_was_taken):  # once for each pool, unless it is not the trouble
            _eject_neighbours(data, solution, move, site, crew[seat])
    return site.start if first_seat + num_seated == jobs.first_seat[job + 1] else LEFT_OUT
