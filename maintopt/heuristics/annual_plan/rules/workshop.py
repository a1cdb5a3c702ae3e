"""A board with the workers that change it. They share the board, each with its own part of the year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintopt.heuristics.annual_plan.rules import moves
from maintopt.heuristics.annual_plan.rules.board import EmptyBoards, Plant, make_plant, survey
from maintopt.heuristics.annual_plan.rules.fitting import make_fitter
from maintopt.heuristics.annual_plan.rules.journal import make_journal
from maintopt.heuristics.annual_plan.rules.pile import make_pile
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.rule_ticks import Placement, RuleTicks
from maintopt.instances.annual_plan.slots import Slots, choose_step
from maintopt.kernels.reach import reach
from maintopt.runtime.jit import Array, random_state
from maintopt.runtime.run import Run, in_parallel

MOST_SLOTS = 100_000
MOST_TEAM_SLOTS = 30_000_000
MOST_MACHINE_SLOTS = 800_000_000
SLOTS_IN_A_WINDOW = 3000
FEWEST_JOBS_A_WORKER = 500
FEWEST_WINDOWS_A_WORKER = 2  # a worker's part of the year is at least so many typical windows long
ROUNDS_FOR_ONE_ALONE = 5  # in one round of so many, a single worker has the whole year


@dataclass(frozen=True)
class Plan:
    """A board, as it stood."""

    placement: Placement
    end: Array
    job_costs: Array
    away: Array
    teams: Array  # in use, by pool
    cost: float

    def rank(self) -> tuple[float, int]:
        return round(self.cost, 9), int(self.away.sum())


class _Worker:
    def __init__(self, plant: Plant, floor: Array, seed: int, number: int) -> None:
        self.fitter, self.journal = make_fitter(plant, random_state(seed, number)), make_journal(plant)
        self.tools = self.fitter, self.journal, make_pile(plant, floor)


class Workshop:
    """`home` is an earlier plan. Among plans of equal cost the workers prefer one that moves fewer of its jobs."""

    def __init__(self, ticks: RuleTicks, run: Run, home: Schedule | None) -> None:
        jobs = len(ticks.crew)
        most = min(MOST_SLOTS, MOST_TEAM_SLOTS / (1 + len(ticks.cost)), MOST_MACHINE_SLOTS / (1 + len(ticks.machines)))
        step = choose_step(ticks, most, SLOTS_IN_A_WINDOW * max(jobs, 30))
        self.ticks, self.slots = ticks, Slots(ticks, step, pooled=home is None)
        self.home = self.slots.from_fine(ticks.placement(home))
        self.plant = plant = make_plant(self.slots, self.home)
        self.floor = reach(self.slots.ticks).floor(self.slots.ticks)
        self.rng, self.moves_made = np.random.default_rng(run.seed), 0
        self._rounds = 0
        self._boards, self._believed_floor = EmptyBoards(self.slots, plant), self.floor.copy()
        self._workers = [_Worker(plant, self._believed_floor, run.seed, number) for number in range(run.workers)]
        aim = np.minimum(plant.due, plant.closes)
        self._by_need = np.lexsort((-plant.penalty, aim - plant.opens - plant.duration, ~ticks.required))
        by_place = np.lexsort((plant.opens + aim, plant.skill))
        self.movable = by_place[plant.closes[by_place] >= 0]

    def begin_at(self, placement: Placement, capacity: Array) -> Plan:
        """Keep what fits of a plan, with so many teams in each pool, and add the other jobs, least slack first."""
        self.board, worker = self._boards.make(capacity), self._workers[0]
        worker.fitter.span[:], worker.journal.owned[:] = (0, self.plant.slots), 1
        self.plant.trust[0], self._believed_floor[:] = 0, self.floor
        moves.adopt(self.plant, self.board, worker.fitter, self.ticks.order, *placement)
        for jobs, may_be_late in ((self._by_need, False), (self.ticks.order, True)):
            moves.fill(self.plant, self.board, *worker.tools, jobs, may_be_late)
        return self.look()

    def take_over(self, schedule: Schedule) -> Plan:
        """The same for a schedule, with the teams that it uses."""
        used = {self.ticks.team_index[name] for entry in schedule.jobs for name in entry.teams}
        teams = np.array([len(used.intersection(pool)) for pool in self.slots.pools], np.int64)
        return self.begin_at(self.slots.from_fine(self.ticks.placement(schedule)), self.capacity(teams))

    def capacity(self, teams: Array) -> Array:
        """These teams, and all that cost nothing."""
        return np.where(self.slots.cost > 0, teams, self.slots.size)

    def look(self) -> Plan:
        board, jobs = self.board, self.plant.jobs
        costs, away, teams = np.zeros(jobs), np.zeros(jobs, bool), np.zeros_like(board.capacity)
        survey(self.plant, board, costs, away, teams)
        cost = self.ticks.sunk + float(costs.sum() + teams @ self.slots.cost)
        return Plan(Placement(board.start, board.crew).copied(), board.end.copy(), costs, away, teams, cost)

    def schedule(self, plan: Plan) -> Schedule:
        return self.ticks.schedule(self.slots.to_fine(plan.placement, plan.end))

    @cached_property
    def _chain(self) -> Array:
        """A number for each job, the same for those that are linked by `after`."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        arcs, jobs = self.ticks.arcs, self.plant.jobs
        return connected_components(coo_matrix((np.ones(len(arcs)), tuple(arcs.T)), (jobs, jobs)), directed=False)[1]

    @cached_property
    def _most_workers(self) -> int:
        """A job moves only within its worker's part. Parts that are short beside the windows would hold it fast."""
        plant = self.plant
        windows = (plant.closes - plant.opens)[self.movable]
        typical_window = max(float(np.median(windows)), 1) if len(windows) else plant.slots
        parts = int(plant.slots / (FEWEST_WINDOWS_A_WORKER * typical_window))
        return max(1, min(parts, plant.jobs // FEWEST_JOBS_A_WORKER))

    def _next_workers(self, run: Run) -> list[_Worker]:
        """Now and then one works alone, for the jobs that belong in another part than the one they stand in."""
        self._rounds += 1
        if self._rounds % ROUNDS_FOR_ONE_ALONE == 0:
            return self._workers[:1]
        return self._workers[: min(run.free_workers(), self._most_workers)]

    def _share_out(self, workers: list[_Worker]) -> None:
        """Cut the year at whole words of bits. A chain belongs to a worker only if all of it lies in their part."""
        plant, board = self.plant, self.board
        if len(workers) == 1:
            workers[0].fitter.span[:], workers[0].journal.owned[:] = (0, plant.slots), 1
            return
        somewhere = plant.opens + (self.rng.random(plant.jobs) * (plant.closes - plant.opens)).astype(np.int64)
        start, end = np.where(board.start < 0, somewhere, (board.start, board.end))
        shares = (np.arange(1, len(workers)) + self.rng.uniform(-0.5, 0.5)) / len(workers)
        cuts = [0, *(np.quantile(start, shares).astype(np.int64).clip(0, plant.slots) // 64 * 64), plant.slots]
        for worker, low, high in zip(workers, cuts, cuts[1:], strict=False):
            is_outside = (start < low) | (start >= high) | (end > high)
            worker.journal.owned[:] = np.bincount(self._chain, is_outside)[self._chain] == 0
            worker.fitter.span[:] = low, high

    def round(
        self,
        run: Run,
        halt: Array,
        count: int,
        temperature: float,
        aims: Array,
        stakes: tuple[Array, Array] | None = None,
    ) -> Plan:
        """So many moves by each worker, mostly for the jobs marked in `aims`.

        `stakes` stand in for the penalties and the late penalties.
        """
        plant = self.plant if stakes is None else self.plant._replace(penalty=stakes[0], late_penalty=stakes[1])
        self._believed_floor[:] = self.floor * (stakes is None)
        workers = self._next_workers(run)
        self._share_out(workers)

        def work(worker: _Worker) -> None:
            own = self.movable[worker.journal.owned[self.movable] > 0]
            moves.anneal(plant, self.board, *worker.tools, own[aims[own]], own, count, temperature, halt)

        in_parallel(work, workers)
        self.moves_made += count
        return self.look()
