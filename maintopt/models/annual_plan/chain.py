"""The bounds that need a solver, in order. Each step asks whether it applies, and the run ends once one meets the plan.

A step may ignore any rule that only forbids or adds to the cost: its bound is then weaker, and still true.
"""

import os
from dataclasses import replace

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.models import backend
from maintopt.models.annual_plan import time_indexed
from maintopt.models.annual_plan.disputes import Disputes
from maintopt.models.annual_plan.master import NO_VARIABLE, Choices, Master
from maintopt.models.annual_plan.parts import Part
from maintopt.models.annual_plan.preemptive import HoursFlow
from maintopt.models.annual_plan.relaxation import Relaxation
from maintopt.models.annual_plan.shift_bins import ShiftBins
from maintopt.runtime.run import Run

ROUGH_SLICES = 200
FINE_SLICES = 1500
MOST_VARIABLES_FOR_SIMPLEX = 60_000  # it can stall beyond, where an interior point method does not
CROWDED = 0.7  # of a period's room: below this load, the preemptive rows are unlikely to bind
FIRST_PART_JOBS = 8
MOST_PART_JOBS = 100
MOST_JOBS_FOR_ONE_PART = 400
LARGEST_PYOMO_MODEL = 20_000


def run_chain(choices: Choices, run: Run[Schedule]) -> None:
    chain = _Chain(choices, run)
    steps = (
        chain.price_hours,
        chain.fill_shifts,
        chain.cut_periods,
        chain.settle_disputes,
        chain.index_time,
        chain.solve_as_one_part,
        chain.spread_all_hours,
        chain.solve_pyomo_model,
    )
    for step in steps:
        if not run.over():
            if os.environ.get("TRACE"):
                print(
                    round(run.ledger.now(), 1),
                    step.__name__,
                    run.ledger.progress(),
                    file=open(os.environ["TRACE"], "a"),
                )
            step(run)


class _Chain:
    def __init__(self, choices: Choices, run: Run[Schedule]) -> None:
        self._choices = choices
        self._data = choices.data
        self._relaxation = Relaxation(choices, run)
        self._jobs = np.flatnonzero(choices.earliest.is_placeable)
        self._is_small = len(self._jobs) <= MOST_JOBS_FOR_ONE_PART
        data = self._data
        work = data.jobs.duration[self._jobs].astype(float)
        flexible = data.jobs.is_pausable | (np.diff(choices.modes.first) > 1) | (data.crew_size > 1)
        self._flexible = work[flexible[self._jobs]].sum() > 0.1 * work.sum()
        self._pauses = work[data.jobs.is_pausable[self._jobs]].sum() > 0.5 * work.sum()
        self._slots = None

    def price_hours(self, run: Run[Schedule]) -> None:
        """The preemptive relaxation of all jobs, first on rough slices. Its dual values steer the search."""
        if not self._flexible:
            return
        relaxation = self._relaxation
        method = "the hours that teams and machines have"
        for most_slices in (ROUGH_SLICES, FINE_SLICES):
            master = Master(self._choices, relaxation.cuts, self._jobs)
            flow = HoursFlow(master, self._jobs, most_slices)
            program = master.builder.program()
            is_large = len(program.cost) > MOST_VARIABLES_FOR_SIMPLEX and most_slices == FINE_SLICES
            options = {"solver": "ipm", "run_crossover": "off"} if is_large else {}
            lp = relaxation.solve_lp(program, run, method, **options)
            if lp is None or lp.duals is None:
                return
            relaxation.prices = flow.prices(lp.duals)
            relaxation.advise(master.selection(lp))
            if len(flow.edges) <= most_slices / 2:  # no edge was left out
                break
        if not is_large:
            milp = relaxation.solve_milp(
                program, lp, run.within(max(run.left() / 4, 1)) if self._is_small else run, method
            )
            relaxation.advise(master.selection(milp), is_whole=True)

    def fill_shifts(self, run: Run[Schedule]) -> None:
        """Put whole jobs into shifts, where those are short."""
        relaxation = self._relaxation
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
        for each in (with_free_teams, program) if teams else (program,):
            lp = relaxation.solve_lp(each, run, method)
            if lp is None:
                return
            relaxation.advise(master.selection(lp))
        milp = relaxation.solve_milp(program, lp, run, method)
        relaxation.advise(master.selection(milp), is_whole=milp.finished)

    def cut_periods(self, run: Run[Schedule]) -> None:
        """Energetic cuts on the periods that the relaxation overloads."""
        if self._pauses:
            return
        self._relaxation.solve_with_cuts(run, "preemptive relaxation on periods, with whole-job cuts")

    def settle_disputes(self, run: Run[Schedule]) -> None:
        """Exact models of ever larger parts around the jobs on which the relaxation and the best plan disagree."""
        if self._pauses:
            return
        disputes = Disputes(self._relaxation)
        size = FIRST_PART_JOBS
        while size < min(len(self._jobs), MOST_PART_JOBS) and not run.over():
            disputes.cut_by_parts(run, 2 * size, with_teams=False)  # a machine alone is far easier to solve
            if size == FIRST_PART_JOBS:
                disputes.solve_contested_machines(run.within(run.left() / 4))
            disputes.cut_by_parts(run, size, with_teams=True)
            if size == FIRST_PART_JOBS:
                self._spread_hours(run.within(run.left() / 3), CROWDED)
            size *= 2

    def spread_all_hours(self, run: Run[Schedule]) -> None:
        if not self._is_small and not self._pauses:
            self._spread_hours(run, 0.0)

    def _spread_hours(self, run: Run[Schedule], load: float) -> None:
        """The preemptive relaxation beside the cuts, for the jobs of periods that are loaded so far."""
        relaxation = self._relaxation
        if run.over():
            return
        jobs: IntArray = np.unique(self._choices.modes.job[relaxation.separator.crowded(relaxation.selection, load)])
        if len(jobs):
            method = "preemptive relaxation with whole-job cuts"
            relaxation.solve_with_cuts(run, method, jobs, lambda master: HoursFlow(master, jobs, FINE_SLICES))

    def index_time(self, run: Run[Schedule]) -> None:
        """A variable for each start, where that model is small enough."""
        slots = time_indexed.choose_slots(self._choices)
        if slots is None or not self._relaxation.await_schedule(run):
            return
        model = time_indexed.TimeIndexedModel(self._choices, slots)
        exact = problem_data(self._data.instance)

        def on_solution(solution: FloatArray) -> None:
            if (placement := model.rough_placement(solution)) is not None:
                run.submit(retimed(exact, placement))

        limited = run if slots.is_exact else run.within(run.left() / 3)
        report = self._relaxation.reporter("time-indexed MILP")
        outcome = backend.solve(
            model.program, limited, gap=self._relaxation.gap, on_bound=report, on_solution=on_solution
        )
        if outcome.solution is not None:
            on_solution(outcome.solution)

    def solve_as_one_part(self, run: Run[Schedule]) -> None:
        """The disjunctive model of all jobs, in continuous time, with the cuts."""
        if not self._is_small or self._data.jobs.is_pausable.any():
            return
        relaxation = self._relaxation
        nothing_paid = np.zeros(len(self._data.pools))
        part = Part(self._choices, relaxation.coarse_intervals, self._jobs.tolist(), nothing_paid)
        part.add_cuts(relaxation.cuts)
        part.builder.offset = self._choices.fixed_cost
        exact = problem_data(self._data.instance)

        def on_solution(solution: FloatArray) -> None:
            run.submit(retimed(exact, part.rough_placement(solution, exact)))

        report = relaxation.reporter("exact model with whole-job cuts")
        outcome = backend.solve(
            part.builder.program(), run, gap=relaxation.gap, on_bound=report, on_solution=on_solution
        )
        if outcome.solution is not None:
            on_solution(outcome.solution)

    def solve_pyomo_model(self, run: Run[Schedule]) -> None:
        """It has every rule, in continuous time, and serves a small plan that nothing else has proven."""
        from maintopt.models.annual_plan.milp import PlantModel

        instance = self._data.instance
        if self._is_small and PlantModel.size(instance) <= LARGEST_PYOMO_MODEL:
            PlantModel(instance, run.ledger.best()[1], bounding=True).prove(run)
