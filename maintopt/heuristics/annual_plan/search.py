"""The search: simulated annealing with ruin-and-recreate moves (Schrimpf et al., 2000), on time cut into slots.

After a greedy start it takes turns at four steps. Each asks whether it applies, and works on the best plan:

- `staffing` tries other teams, where teams cost something;
- `guidance` tries to fit what the bound has chosen, where that is near;
- `local_runs` anneals around one costly job at a time, which suits a few tight places;
- `cycles` anneals the whole plan, which suits one that is capacity-bound (see `scarcity`).
"""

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

MOVES_IN_A_TURN = 20_000  # of staffing or of local runs
FEWEST_TURNS = 4  # between two cycles, and in a search that counts its moves, so that each step has some
GUIDANCE_TURNS = 2  # for one of the others
FEW_COSTLY_JOBS = 10
# The moves that the other steps get for each one of the next cycle.
OTHER_MOVES_IF_OVERLOADED = 0.05
OTHER_MOVES_IF_FEW_ARE_COSTLY = 0.5
OTHER_MOVES_FOR_WHOLE_JOBS = 4
IDLE_ROUNDS_TO_END_TIDYING = 4
MOVES_IN_A_ROUND_OF_TIDYING = 5000  # and so many more for each job that has moved:
MOVES_FOR_A_MOVED_JOB = 20


def _other_moves_for_one(state: SearchState, num_costly: int) -> float:
    if not state.is_capacity_bound:
        return OTHER_MOVES_FOR_WHOLE_JOBS
    return OTHER_MOVES_IF_FEW_ARE_COSTLY if num_costly <= FEW_COSTLY_JOBS else OTHER_MOVES_IF_OVERLOADED


def _improve(search: SearchContext) -> None:
    state = search.state
    runs = LocalRuns(search)
    staffing = Staffing(search, runs)
    guidance = Guidance(search)
    cycles = Cycles(search)
    end_of_last_cycle = 0
    while search.moves_left() > 0 and len(state.movable):
        first_move = search.num_moves
        search.take_over_a_better_schedule()
        num_costly = len(state.costly_jobs(search.best))
        other_moves = _other_moves_for_one(state, num_costly) * cycles.length
        turn = max(1, min(MOVES_IN_A_TURN, other_moves / FEWEST_TURNS, search.moves_left() / FEWEST_TURNS))

        staffing.improve_best(turn)
        guidance.follow(GUIDANCE_TURNS * turn)
        runs.improve_best(turn)
        if num_costly > 0 and search.num_moves >= end_of_last_cycle + other_moves:
            cycles.cool()
            end_of_last_cycle = search.num_moves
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
            num_moves = MOVES_IN_A_ROUND_OF_TIDYING + MOVES_FOR_A_MOVED_JOB * len(moved)
            has_gained = context.keep(sweep(context, moved, num_moves, temperature=0.0))
            idle_rounds = 0 if has_gained else idle_rounds + 1
    return context.best.cost, state.schedule(context.best)
