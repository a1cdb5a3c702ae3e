"""The bounds that need a solver, in order. Each step asks whether it applies, and the run ends once one meets the plan.

A step may ignore any rule that only forbids or adds to the cost: its bound is then weaker, and still true.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import Placement
from maintopt.instances.annual_plan.scarcity import is_capacity_bound
from maintopt.instances.annual_plan.slots import Slots
from maintopt.instances.array_types import FloatArray
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.models import backend
from maintopt.models.annual_plan import time_indexed
from maintopt.models.annual_plan.disputes import Disputes
from maintopt.models.annual_plan.intervals import most_work_can_pause
from maintopt.models.annual_plan.master import NO_VARIABLE, Choices, Master
from maintopt.models.annual_plan.parts import Part
from maintopt.models.annual_plan.preemptive import FINE_SLICES, ROUGH_SLICES, HoursFlow
from maintopt.models.annual_plan.relaxation import Relaxation
from maintopt.models.annual_plan.shift_bins import ShiftBins
from maintopt.models.program import Program
from maintopt.runtime.run import Run

MOST_VARIABLES_FOR_SIMPLEX = 60_000  # it can stall beyond, where an interior point method does not
CROWDED = 0.7  # of a period's room: below this load, the preemptive rows are unlikely to bind
FIRST_PART_JOBS = 8
MOST_PART_JOBS = 100
MOST_JOBS_FOR_ONE_PART = 400
FEW_JOBS = 30  # the disjunctive model of so few is quicker than any time-indexed one
SMALL_TIME_INDEXED_MODEL = 1_000_000  # coefficients
LARGEST_PYOMO_MODEL = 20_000  # variables and constraints


def run_chain(choices: Choices, run: Run[Schedule]) -> None:
    chain = _Chain(choices, run)
    steps = (
        chain.price_hours,
        chain.fill_shifts,
        chain.cut_periods,
        chain.index_time_early,
        chain.settle_disputes,
        chain.solve_as_one_part,
        chain.index_time,
        chain.spread_all_hours,
        chain.solve_pyomo_model,
    )
    for step in steps:
        if not run.over():
            step(run)


class _Chain:
    def __init__(self, choices: Choices, run: Run[Schedule]) -> None:
        self._choices = choices
        self._data = choices.data
        self._relaxation = Relaxation(choices, run)
        self._is_small = len(choices.jobs) <= MOST_JOBS_FOR_ONE_PART
        self._master_is_slow = False  # too slow to solve again for each round of cuts
        self._may_gain_from_slots = True

    def price_hours(self, run: Run[Schedule]) -> None:
        """The preemptive relaxation of all jobs, first on rough slices. Its dual values steer the search.

        It applies where hours decide more than whole jobs do: where teams are scarce, or jobs can pause or be late.
        """
        choices = self._choices
        relaxation = self._relaxation
        if not is_capacity_bound(self._data, choices.earliest.is_placeable):
            return
        method = "the hours that teams and machines have"
        for most_slices in (ROUGH_SLICES, FINE_SLICES):
            master = Master(choices, relaxation.cuts, choices.jobs)
            flow = HoursFlow(master, choices.jobs, most_slices)
            program = master.builder.program()
            self._master_is_slow = len(program.cost) > MOST_VARIABLES_FOR_SIMPLEX and most_slices == FINE_SLICES
            options = {"solver": "ipm", "run_crossover": "off"} if self._master_is_slow else {}
            lp = relaxation.solve_lp(program, run, method, **options)
            if lp is None or lp.duals is None:
                return
            relaxation.prices = flow.prices(lp.duals)
            relaxation.flow_slices = most_slices
            relaxation.advise(master.selection(lp))
            if len(flow.edges) <= most_slices / 2:  # no edge was left out
                break
        if lp is not None and not self._master_is_slow:
            milp = relaxation.solve_milp(program, lp, self._leaving_time(run, 0.25), method)
            relaxation.advise(master.selection(milp), is_whole=True)

    def _leaving_time(self, run: Run[Schedule], share: float) -> Run[Schedule]:
        """The run, cut to a share of its time where exact models can follow."""
        can_follow = self._is_small or self._slots is not None
        return run.within(max(share * run.left(), 1)) if can_follow else run

    def fill_shifts(self, run: Run[Schedule]) -> None:
        """Put whole jobs into shifts. It applies where those are short, and most work cannot pause."""
        relaxation = self._relaxation
        if most_work_can_pause(self._choices):
            return
        bins = ShiftBins(relaxation.intervals)
        if not bins.are_tight():
            return
        run = run.within(run.left() * (0.5 if self._is_small else 0.95))
        method = "whole jobs in shifts"
        options = bins.options()
        master = Master(self._choices, [], self._choices.modes.job[list(options)])
        bins.add_to(master, options)
        program = master.builder.program()

        # The LP is several times quicker with every team in use for free, so that comes first.
        teams = [variable for variable in master.teams_used if variable != NO_VARIABLE]
        with_free_teams = replace(program, cost=program.cost.copy(), lower=program.lower.copy())
        with_free_teams.cost[teams] = 0
        with_free_teams.lower[teams] = program.upper[teams]
        if teams:
            relaxation.solve_lp(with_free_teams, run, method)
        lp = relaxation.solve_lp(program, run, method)
        if lp is not None:
            relaxation.advise(master.selection(lp))
            milp = relaxation.solve_milp(program, lp, run, method)
            relaxation.advise(master.selection(milp), is_whole=milp.finished)

    def cut_periods(self, run: Run[Schedule]) -> None:
        """Energetic cuts on the periods that the relaxation overloads."""
        relaxation = self._relaxation
        if self._master_is_slow:
            return
        if relaxation.flow_slices is not None:  # its master has been solved already
            if most_work_can_pause(self._choices) and not Disputes(relaxation).are_few(run):
                return  # such jobs fill a period almost as well as hours do, so cuts would not close a wide gap
            cuts = relaxation.new_cuts(relaxation.selection)
            if not cuts:
                return
            relaxation.cuts += cuts
            run = self._leaving_time(run, 0.1)
        relaxation.solve_with_cuts(run, "preemptive relaxation with whole-job cuts")

    def settle_disputes(self, run: Run[Schedule]) -> None:
        """Exact models of ever larger parts, around the jobs on which the relaxation and the best plan disagree."""
        if self._master_is_slow:
            return
        disputes = Disputes(self._relaxation)
        size = FIRST_PART_JOBS
        while size < min(len(self._choices.jobs), MOST_PART_JOBS) and disputes.are_few(run) and not run.over():
            disputes.cut_by_parts(run, 2 * size, with_teams=False)  # a machine alone is far easier to solve
            if size == FIRST_PART_JOBS:
                disputes.solve_contested_machines(run.within(run.left() / 4))
            disputes.cut_by_parts(run, size, with_teams=True)
            if size == FIRST_PART_JOBS:
                self._spread_hours(run.within(run.left() / 3), CROWDED)
            size *= 2

    def spread_all_hours(self, run: Run[Schedule]) -> None:
        """For a plan that is too large for one part."""
        if not self._is_small:
            self._spread_hours(run, 0.0)

    def _spread_hours(self, run: Run[Schedule], load: float) -> None:
        """The preemptive relaxation beside the cuts, for the jobs of periods that are loaded so far."""
        relaxation = self._relaxation
        if relaxation.flow_slices is not None or run.over():
            return
        jobs = np.unique(self._choices.modes.job[relaxation.separator.crowded(relaxation.selection, load)])
        if len(jobs):
            method = "preemptive relaxation with whole-job cuts"
            relaxation.solve_with_cuts(run, method, flow_jobs=jobs.tolist())

    @cached_property
    def _slots(self) -> Slots | None:
        return time_indexed.choose_slots(self._choices)

    def index_time_early(self, run: Run[Schedule]) -> None:
        """The time-indexed model comes before the parts where it is small, or where they would not see the pauses."""
        if self._data.jobs.is_pausable.any() or self._is_quick_to_index():
            self.index_time(run)

    def _is_quick_to_index(self) -> bool:
        if len(self._choices.jobs) <= FEW_JOBS or self._slots is None or not self._slots.is_exact:
            return False
        return time_indexed.estimated_size(self._choices, self._slots) <= SMALL_TIME_INDEXED_MODEL

    def index_time(self, run: Run[Schedule]) -> None:
        """A variable for each start. It applies where that model fits in memory."""
        slots = self._slots if self._may_gain_from_slots else None
        if slots is None or not self._relaxation.await_schedule(run):
            return
        self._may_gain_from_slots = False
        model = time_indexed.TimeIndexedModel(self._choices, slots)
        limited = run if slots.is_exact else run.within(run.left() / 3)
        self._solve_exactly(model.program, limited, "time-indexed MILP", model.rough_placement)

    def solve_as_one_part(self, run: Run[Schedule]) -> None:
        """The disjunctive model of all jobs, with the cuts. It applies to a small plan in which no job pauses."""
        if not self._is_small or self._data.jobs.is_pausable.any():
            return
        relaxation = self._relaxation
        nothing_paid = np.zeros(len(self._data.pools))
        part = Part(self._choices, relaxation.coarse_intervals, self._choices.jobs.tolist(), nothing_paid)
        part.add_cuts(relaxation.cuts)
        part.builder.offset = self._choices.fixed_cost
        self._solve_exactly(part.builder.program(), run, "exact model with whole-job cuts", part.rough_placement)
        self._may_gain_from_slots = False  # it has ended, or the time has

    @cached_property
    def _exact_data(self) -> ProblemData:
        """On which a plan passes the checker."""
        return problem_data(self._data.instance)

    def _solve_exactly(
        self, program: Program, run: Run[Schedule], method: str, read: Callable[[FloatArray], Placement | None]
    ) -> None:
        """Solve a model whose solutions are plans, and hand those in too."""

        def on_solution(solution: FloatArray) -> None:
            rough = read(solution)
            if rough is not None:
                run.submit(retimed(self._exact_data, rough))

        report = self._relaxation.reporter(method)
        outcome = backend.solve(program, run, gap=self._relaxation.gap, on_bound=report, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)

    def solve_pyomo_model(self, run: Run[Schedule]) -> None:
        """It has every rule, in continuous time. It applies to a small plan that nothing else has proven."""
        if not self._is_small:
            return
        from maintopt.models.annual_plan.milp import PlantModel

        instance = self._data.instance
        if PlantModel.size(instance) <= LARGEST_PYOMO_MODEL:
            PlantModel(instance, run.ledger.best().schedule, bounding=True).prove(run)
