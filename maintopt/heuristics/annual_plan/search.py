"""The search: simulated annealing with ruin-and-recreate moves (Schrimpf et al., 2000), on time cut into slots.

After a greedy start it takes turns at four steps. Each asks whether it applies, and works on the best plan:

- `staffing` tries other teams, where teams cost something;
- `guidance` tries to fit what the bound has chosen, where that is near;
- `local_runs` anneals around one costly job at a time, which suits a plan in which those are few;
- `cycles` anneals the whole plan, which suits an overloaded one.
"""

import math
import os
from dataclasses import replace

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.cycles import Cycles, sweep
from maintopt.heuristics.annual_plan.guidance import Guidance
from maintopt.heuristics.annual_plan.local_runs import LocalRuns
from maintopt.heuristics.annual_plan.required_jobs import pinned_at, place_required_jobs
from maintopt.heuristics.annual_plan.staffing import Staffing
from maintopt.heuristics.annual_plan.state import Plan, SearchState
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import Placement
from maintopt.instances.array_types import BoolArray
from maintopt.runtime.run import Run

FIRST_CYCLE = 20  # moves for each job
CYCLE_GROWTH = 4
TURN = int(os.environ.get("TURN", 20_000))  # moves
DENSE = float(os.environ.get("DENSE", 0.1))
SHARE = float(os.environ.get("SHARE", 4))
IDLE_ROUNDS_TO_END_TIDYING = 4


def _improve(search: SearchContext) -> None:
    state = search.state
    num_jobs = state.data.num_jobs
    runs = LocalRuns(search)
    staffing = Staffing(search, runs)
    guidance = Guidance(search)
    cycles = Cycles(search)
    cycle_length = float(max(200, FIRST_CYCLE * num_jobs))
    longest_cycle = max(200.0 * min(num_jobs, 100) ** 1.5, num_jobs**2)
    taken_over = math.inf
    next_cycle = 0.0
    while search.moves_left() > 0 and len(state.movable):
        first_move = search.num_moves
        if search.reports and search.run.ledger.objective < min(search.best.cost - 1e-6, taken_over):
            taken_over, better = search.run.ledger.best()  # a prover's, or an earlier search's
            if better is not None:
                search.keep(state.take_over(better))
        num_costly = len(state.costly_jobs(search.best))
        is_overloaded = num_costly > max(30, DENSE * len(state.movable))
        turn = min(TURN, search.moves_left() / 4)
        staffing.improve_best(max(turn, cycle_length / 10) if is_overloaded else turn)
        guidance.follow(int(os.environ.get('G',2)) * turn)
        if not is_overloaded:
            runs.improve_best(turn)
        if num_costly and (is_overloaded or search.num_moves >= next_cycle + SHARE * cycle_length):
            cycles.cool(cycle_length)
            next_cycle = search.num_moves
            cycle_length = min(CYCLE_GROWTH * cycle_length, longest_cycle)
        if search.num_moves == first_move:  # no job is costly, and no team can be saved
            return


def _missing(state: SearchState, plan: Plan) -> BoolArray:
    """Marks the required jobs that a plan leaves out."""
    return state.data.is_required & ~plan.placement.is_placed


def _first_plan(instance: AnnualPlan, run: Run[Schedule]) -> tuple[SearchState, Plan]:
    """A valid one, as far as that can be had by pinning the required jobs that slots leave no room for."""
    data = problem_data(instance, plans=[run.initial])
    state = SearchState(data, run.initial, run.seed)
    plan = state.construct()
    missing = _missing(state, plan)
    if not missing.any() or state.slots.is_exact:
        return state, plan
    placement = place_required_jobs(data, state.rng)
    if placement is None:
        return state, plan
    for chosen in (missing, data.is_required):
        with_pins = problem_data(pinned_at(data, placement, chosen), plans=[run.initial])
        state = SearchState(with_pins, run.initial, run.seed)
        plan = state.construct()
        if not _missing(state, plan).any():
            break
    return state, plan


def search(instance: AnnualPlan, run: Run[Schedule]) -> None:
    state, plan = _first_plan(instance, run)
    with run.halt_flag() as halt:
        _improve(SearchContext(state, plan, run, halt, reports=True))


def searched(data: ProblemData, previous: Schedule | None, run: Run[Schedule]) -> Placement:
    """The best plan for arrays that may differ from their instance. The run's ledger hears nothing of it."""
    state = SearchState(data, previous, run.seed)
    with run.halt_flag() as halt:
        context = SearchContext(state, state.construct(), run, halt, reports=False)
        _improve(context)
    return state.slots.unpooled(context.best.placement, context.best.end)


def tidied(instance: AnnualPlan, run: Run[Schedule], schedule: Schedule) -> tuple[float, Schedule]:
    """The cost, and the schedule with more of its jobs where the run's earlier plan had them."""
    state = SearchState(problem_data(instance, plans=[run.initial, schedule]), run.initial, run.seed)
    with replace(run, until_proven=False).halt_flag() as halt:
        context = SearchContext(state, state.take_over(schedule), run, halt, reports=False)
        idle_rounds = 0
        while idle_rounds < IDLE_ROUNDS_TO_END_TIDYING and context.best.is_moved.any() and not halt[0]:
            moved = state.movable[context.best.is_moved[state.movable]]
            has_gained = context.keep(sweep(context, moved, 5000 + 20 * len(moved), temperature=0.0))
            idle_rounds = 0 if has_gained else idle_rounds + 1
    return context.best.cost, state.schedule(context.best)
