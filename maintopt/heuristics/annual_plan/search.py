"""Runs the rounds of the search: restarts a contested machine when they stall, and tries out what the relaxation chose."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from maintopt.heuristics.annual_plan.merging import merge_into
from maintopt.heuristics.annual_plan.rounds import Search
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import Hint, Ticks
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run

STALLED_ROUNDS = 10
IDLE_ROUNDS = 4
MOST_ROUNDS_TO_FOLLOW = 200
FOLLOWING_ROUNDS_A_TURN = 3


def _rounds_with_restarts(state: Search, run: Run, halt: Array, *, is_guided: bool) -> Iterator[bool]:
    """Yields after each round whether the plan is the search's best, which it need not be during a restart."""
    kept, lowest, stalled = None, state.cost(), 0
    for _ in state.rounds(run, halt, is_guided=is_guided):
        yield kept is None
        lowest, stalled = min(lowest, state.cost()), (stalled + 1) * (state.cost() >= lowest)
        if stalled == STALLED_ROUNDS and run.initial is None:
            if kept is None:
                kept = state.scramble(run.ledger.hint if is_guided else None)
            else:  # each part of the machine's year comes from the better of the two plans
                merge_into(state.plant, state.board, kept, state.workers[0].move)
                kept = state.focus = None
            lowest, stalled = state.cost(), 0


def _follow(ticks: Ticks, hint: Hint, run: Run, halt: Array) -> Iterator[None]:
    """A second search, which has only the jobs and teams of the relaxation's optimum. If all fit, that is optimal.

    The first search seldom gets there, since it would have to close a team and exchange many jobs at once.
    """
    plan = ticks.instance
    if run.initial is not None or len(hint.quota) != len(ticks.pools):
        return
    holds_a_pin = {job.pinned.team for job in plan.jobs if job.pinned is not None}
    opened = {k for pool, quota in zip(ticks.pools, hint.quota, strict=True) for k in pool.teams[: int(quota)]}
    teams = [team for k, team in enumerate(plan.teams) if k in opened or team.id in holds_a_pin]
    jobs = tuple(itertools.compress(plan.jobs, hint.wanted | ticks.pinned))
    if not (jobs and teams):
        return
    free_teams = tuple(team.model_copy(update={"cost": 0.0}) for team in teams)
    state = Search(Ticks(plan.model_copy(update={"jobs": jobs, "teams": free_teams})), run)
    state.construct()
    for _ in itertools.islice(_rounds_with_restarts(state, run, halt, is_guided=False), MOST_ROUNDS_TO_FOLLOW):
        yield
    run.ledger.submit(state.ticks.schedule(state.board.team, state.board.start))


def search(instance: AnnualPlan, run: Run) -> None:
    ledger = run.ledger
    state = Search(Ticks(instance, earlier=run.initial), run, run.initial)
    state.construct()
    with run.halt_flag() as halt:
        state.offer(run)
        followed = None
        following: Iterator[None] = iter(())
        for is_best in _rounds_with_restarts(state, run, halt, is_guided=True):
            if is_best and ledger.objective < state.cost() - 1e-6:  # from a prover, or from another search
                state.absorb(ledger.best()[1])
            state.offer(run)
            if (hint := ledger.hint) is not None and hint.fits_machines and hint is not followed:
                followed, following = hint, _follow(state.ticks, hint, run, halt)
            for _ in range(FOLLOWING_ROUNDS_A_TURN):
                next(following, None)


def tidied(instance: AnnualPlan, run: Run, schedule: Schedule) -> tuple[float, Schedule]:
    """The schedule with more of its jobs where the run's earlier plan had them, and its cost."""
    ticks = Ticks(instance, earlier=run.initial)
    state = Search(ticks, run, run.initial)
    state.construct()
    state.absorb(schedule)
    fewest, idle = len(state.away()), 0
    with replace(run, until_proven=False).halt_flag() as halt:
        for _ in state.rounds(run, halt, tidy_only=True):
            fewest, idle = min(fewest, len(state.away())), (idle + 1) * (len(state.away()) >= fewest)
            if idle == IDLE_ROUNDS:
                break
    return state.cost(), ticks.schedule(state.board.team, state.board.start)
