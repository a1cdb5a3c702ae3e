"""Ruin and recreate on the plan itself. Workers run episodes on their own copies, which are merged after each round."""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.heuristics.annual_plan.episodes import Aim, episode, make_journal
from maintopt.heuristics.annual_plan.merging import merge_into
from maintopt.heuristics.annual_plan.positioning import position
from maintopt.heuristics.annual_plan.ruin import make_move
from maintopt.heuristics.annual_plan.timelines import Board, adopt, clear, cost_of, make_board, make_plant
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import Hint, Ticks
from maintopt.runtime.jit import Array, random_state
from maintopt.runtime.run import Run, in_parallel

ROUND_MOVES = 20_000
SHORTEST_PATIENCE = 60


class _Worker:
    def __init__(self, search: "Search", seed: int, number: int) -> None:
        plant = search.plant
        self.board, self.journal = make_board(plant), make_journal(len(plant.penalty))
        self.move = make_move(plant, random_state(seed, number), *search.home)
        self.rng = np.random.default_rng([seed, number])


class Search:
    """`home` is an earlier plan. Among plans of equal cost the search prefers one that moves fewer of its jobs."""

    def __init__(self, ticks: Ticks, run: Run, home: Schedule | None = None) -> None:
        self.ticks, self.plant = ticks, make_plant(ticks)
        self.home = ticks.placement(home.jobs if home else ())
        self.workers = [_Worker(self, run.seed, number) for number in range(run.workers)]
        self.board = self.workers[0].board
        # How often each job, then each team, has been an aim in vain. The next attempt is the more patient for it.
        self.failures = np.zeros(len(ticks.penalty) + len(ticks.pool), np.int64)
        self.focus: Array | None = None  # while set, the only jobs to aim at

    def cost(self) -> float:
        return cost_of(self.ticks, self.plant, self.board)

    def construct(self) -> None:
        """Keep what still fits of the earlier plan, and add the other jobs, least slack first."""
        ticks, jobs = self.ticks, np.flatnonzero(self.ticks.placeable)
        order = jobs[np.lexsort((-ticks.penalty[jobs], (ticks.latest - ticks.earliest - ticks.duration)[jobs]))]
        clear(self.plant, self.board)
        adopt(self.plant, self.board, *self.home)
        position(self.plant, self.board, order, True, math.inf)

    def absorb(self, schedule: Schedule) -> None:
        other = make_board(self.plant)
        adopt(self.plant, other, *self.ticks.placement(schedule.jobs))
        merge_into(self.plant, self.board, other, self.workers[0].move)

    def offer(self, run: Run) -> None:
        if (cost := self.cost()) < run.ledger.objective:
            team, start = self.board.team.copy(), self.board.start.copy()
            run.ledger.offer(cost, lambda: self.ticks.schedule(team, start))

    def scramble(self, hint: Hint | None) -> Board | None:
        """Plan a contested machine anew, and focus on it. Returns the plan as it was, or None if there is no such machine.

        Episodes never end worse than they began, so they cannot get from one choice of its jobs to a distant one.
        """
        ticks, board, rng = self.ticks, self.board, self.workers[0].rng
        lost = np.flatnonzero((board.team < 0) & ticks.placeable & (True if hint is None else hint.wanted))
        if not len(lost):
            return None
        adopt(self.plant, kept := make_board(self.plant), board.team, board.start)
        self.focus = (self.plant.machine == self.plant.machine[rng.choice(lost)]) & ticks.placeable
        jobs = np.flatnonzero(self.focus)
        adopt(self.plant, board, np.where(self.focus, -1, kept.team), kept.start)
        slack = (ticks.latest - ticks.earliest - ticks.duration)[jobs] * rng.uniform(0.5, 2, len(jobs))
        position(self.plant, board, jobs[np.argsort(slack)], bool(rng.integers(2)), math.inf)
        self.failures[jobs] = 0
        return kept

    def away(self) -> Array:
        """The placed jobs that the earlier plan had elsewhere."""
        (team, start), board = self.home, self.board
        return np.flatnonzero((team >= 0) & (board.team >= 0) & ((board.team != team) | (board.start != start)))

    def rounds(self, run: Run, halt: Array, *, tidy_only: bool = False, is_guided: bool = True) -> Iterator[None]:
        """Improve the plan, and yield after each round. `halt` ends a round early."""
        left = math.inf if run.iterations is None else run.iterations
        while left > 0 and not halt[0]:
            outside = np.flatnonzero((self.board.team < 0) & self.ticks.placeable)
            hint = run.ledger.hint if is_guided else None
            aims, odds = self._aims(outside, hint, tidy_only)
            if not len(aims):
                return
            moves = int(min(left, max(ROUND_MOVES, len(self.ticks.penalty) // 4)))
            workers = self.workers[: run.free_workers()]
            for worker in workers[1:]:
                adopt(self.plant, worker.board, self.board.team, self.board.start)
            results = in_parallel(self._work, workers, aims, odds, outside, moves, halt, hint)
            for aim, improved in (outcome for outcomes in results for outcome in outcomes):
                self.failures[aim] = 0 if improved else self.failures[aim] + 1
            for worker in workers[1:]:
                merge_into(self.plant, self.board, worker.board, worker.move)
            left -= moves
            yield

    def _aims(self, outside: Array, hint: Hint | None, tidy_only: bool) -> tuple[Array, Array]:
        """Jobs to place or bring home and teams to close, with the odds of each. Teams count on after the jobs."""
        ticks, load, away = self.ticks, self.board.load, self.away()
        if tidy_only:
            return away, np.full(len(away), 1 / max(1, len(away)))
        teams = np.flatnonzero((load > 0) & (self.plant.cost > 0))
        if self.focus is not None and self.focus[outside].any():
            outside, teams = outside[self.focus[outside]], teams[:0]
        pools = ticks.pool[teams]
        opened = np.bincount(pools, minlength=len(ticks.pools))
        lightest = np.full(len(ticks.pools), len(ticks.penalty))
        np.minimum.at(lightest, pools, load[teams])
        team_odds = np.where(opened[pools] > 1, 2.0, 0.3) * (lightest[pools] / load[teams]) ** 2
        job_odds = np.ones(len(outside))
        if hint is not None:
            team_odds *= np.where(opened[pools] > hint.quota[pools], 10, 0.05)
            job_odds *= np.where(hint.wanted[outside], 3, 0.3)
        aims = np.concatenate([outside, len(ticks.penalty) + teams, away])
        odds = np.concatenate([job_odds, team_odds, np.full(len(away), 0.5)]) / np.sqrt(1 + self.failures[aims])
        return aims, odds / max(odds.sum(), 1e-300)

    def _work(
        self, worker: _Worker, aims: Array, odds: Array, outside: Array, moves: int, halt: Array, hint: Hint | None
    ) -> list[tuple[int, bool]]:
        rng, outcomes = worker.rng, []
        worker.move.weight[:] = self.plant.penalty
        if hint is not None and rng.random() < 0.5:
            worker.move.weight[~hint.wanted] *= rng.uniform(0.3, 1)
        for number in rng.choice(aims, 500, p=odds).tolist():
            if moves <= 0 or halt[0]:
                break
            # Mostly short episodes, and now and then one as long as all the failed ones together.
            stretch = min(1 / (1 - rng.random()), 1 + self.failures[number] ** 2, 400)
            aim = self._aim(worker, number, int(SHORTEST_PATIENCE * stretch * (1 + self.failures[number]) ** 0.5))
            if aim is not None:
                involved = np.flatnonzero(worker.board.team == aim.close) if aim.close >= 0 else outside
                spent = episode(self.plant, worker.board, worker.move, worker.journal, aim, involved, halt)
                moves -= abs(spent) + 10
                outcomes.append((number, spent < 0))
        return outcomes

    def _aim(self, worker: _Worker, number: int, patience: int) -> Aim | None:
        ticks, board, rng = self.ticks, worker.board, worker.rng
        job, close = (number, -1) if number < len(ticks.penalty) else (-1, number - len(ticks.penalty))
        if job >= 0 and board.team[job] >= 0:
            return Aim(job, -1, -1, patience) if self.home[0][job] >= 0 else None
        if close >= 0 and board.load[close] == 0:
            return None
        gift = -1
        if rng.random() < 0.25:  # offer an idle team: for the job, or in exchange for a team that is not like it
            example = job if job >= 0 else rng.choice(np.flatnonzero(board.team == close))
            pools = [q for q in ticks.options[example] if close < 0 or q != ticks.pool[close]]
            idle = [k for q in pools for k in ticks.pools[q].teams if board.load[k] == 0]
            gift = int(rng.choice(idle)) if idle else -1
        return Aim(job, close, gift, patience * (3 if close >= 0 else 1))
