"""CP-SAT on a benchmark plan: optional intervals, a cumulative for each pool of like teams, a no-overlap a machine.

Usage: annual_plan.py INSTANCE.json SECONDS WORKERS. The time to build the model is not counted against it.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

SCALE = 10  # the benchmark's times have one decimal


def solve(instance: dict, seconds: float, workers: int) -> dict:
    model = cp_model.CpModel()
    pools = defaultdict(list)
    for team in instance["teams"]:
        pools[frozenset(team["skills"]), round(team["available_until"] * SCALE), round(team["cost"])].append(team["id"])
    opened = {pool: model.new_int_var(0, len(teams), "") for pool, teams in pools.items()}
    in_pool, on_machine, costs = defaultdict(list), defaultdict(list), [pool[2] * n for pool, n in opened.items()]
    for job in instance["jobs"]:
        earliest, latest, duration = (round(job[key] * SCALE) for key in ("earliest", "latest", "duration"))
        ways = []
        for pool in pools:
            if job["skill"] in pool[0] and earliest + duration <= min(latest, pool[1]):
                start, done = model.new_int_var(earliest, min(latest, pool[1]) - duration, ""), model.new_bool_var("")
                interval = model.new_optional_fixed_size_interval_var(start, duration, done, "")
                model.add(opened[pool] >= done)
                in_pool[pool].append((job["id"], start, duration, done, interval))
                on_machine[job["machine"]].append(interval)
                ways.append(done)
        model.add_at_most_one(ways)
        costs.append(round(job["penalty"]) * (1 - sum(ways)))
    for pool, jobs in in_pool.items():
        model.add_cumulative([job[-1] for job in jobs], [1] * len(jobs), opened[pool])
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"schedule": None, "bound": solver.best_objective_bound}
    entries = []
    for pool, jobs in in_pool.items():
        free = dict.fromkeys(pools[pool], 0)
        for start, duration, name in sorted(
            (solver.value(s), p, name) for name, s, p, done, _ in jobs if solver.value(done)
        ):
            team = next(team for team, time in free.items() if time <= start)
            free[team] = start + duration
            entries.append({"job": name, "team": team, "start": start / SCALE})
    return {"schedule": {"jobs": entries}, "bound": solver.best_objective_bound}


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2]), int(sys.argv[3]))))
