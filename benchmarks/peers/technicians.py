"""CP-SAT on a benchmark instance: one no-overlap, and a domain of starts for each technician and occurrence.

Usage: technicians.py INSTANCE.json SECONDS WORKERS. The benchmark's times are whole, and so are its maintenance lengths.
"""

import json
import sys
from pathlib import Path

from ortools.sat.python import cp_model

SCALE = 100  # of alpha


def solve(instance: dict, seconds: float, workers: int) -> dict:
    model, rule, jobs = cp_model.CpModel(), instance["maintenance"], instance["jobs"]
    staff = {}
    for technician in instance["technicians"]:
        length = round(rule["duration"] / technician["competence"])
        starts = [[round(a), round(b) - length] for a, b in technician["available"] if b - a >= length]
        staff[technician["id"]] = length, cp_model.Domain.from_intervals(starts)
    horizon = round(
        max(b for t in instance["technicians"] for _, b in t["available"]) + sum(j["duration"] for j in jobs)
    )

    def number(most: int = horizon) -> cp_model.IntVar:
        return model.new_int_var(0, most, "")

    intervals, starts, tardiness, visits, deviations = [], [], [], [], []
    for job in jobs:
        starts.append(start := number())
        intervals.append(model.new_fixed_size_interval_var(start, round(job["duration"]), ""))
        tardiness.append(late := number())
        model.add(late >= start + round(job["duration"] - job["due"]))
    opens, width, free = round(rule["first_window"][0]), round(rule["first_window"][1] - rule["first_window"][0]), 0
    for _ in range(rule["occurrences"]):
        start, end, early, late = number(), number(), number(), number(round(rule.get("max_lateness", horizon)))
        length = model.new_int_var_from_domain(cp_model.Domain.from_values([own for own, _ in staff.values()]), "")
        chosen = {name: model.new_bool_var("") for name in staff}
        model.add_exactly_one(chosen.values())
        model.add(length == sum(own * chosen[name] for name, (own, _) in staff.items()))
        for name, (_, domain) in staff.items():
            model.add_linear_expression_in_domain(start, domain).only_enforce_if(chosen[name])
        intervals.append(model.new_interval_var(start, length, end, ""))
        model.add(start >= free)
        model.add(early >= opens - start)
        model.add(late >= end - opens - width)
        visits.append((start, chosen))
        deviations += [early, late]
        opens, free = end + round(rule["period"]), end
    model.add_no_overlap(intervals)
    weight = round(SCALE * instance["alpha"])
    model.minimize(weight * sum(tardiness) + (SCALE - weight) * sum(deviations))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"schedule": None, "bound": solver.best_objective_bound / SCALE}
    schedule = {
        "jobs": [{"job": job["id"], "start": solver.value(start)} for job, start in zip(jobs, starts, strict=True)],
        "maintenance": [
            {"technician": next(name for name in staff if solver.value(chosen[name])), "start": solver.value(start)}
            for start, chosen in visits
        ],
    }
    return {"schedule": schedule, "bound": solver.best_objective_bound / SCALE}


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2]), int(sys.argv[3]))))
