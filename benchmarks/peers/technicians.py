"""CP-SAT on a benchmark instance: one no-overlap, and a domain of starts for each technician and occurrence.

Usage: technicians.py INSTANCE.json SECONDS WORKERS. The benchmark's times are whole, and so are its maintenance lengths.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from ortools.sat.python import cp_model

SCALE = 100  # makes alpha a whole number


class Technician(NamedTuple):
    id: str
    length: int  # of the maintenance
    starts: cp_model.Domain


class JobVariables(NamedTuple):
    id: str
    start: cp_model.IntVar
    interval: cp_model.IntervalVar
    tardiness: cp_model.IntVar


class OccurrenceVariables(NamedTuple):
    start: cp_model.IntVar
    interval: cp_model.IntervalVar
    deviation: cp_model.LinearExpr  # earliness plus lateness
    is_done_by: dict[str, cp_model.IntVar]


def read_technicians(instance: dict) -> list[Technician]:
    technicians = []
    for technician in instance["technicians"]:
        length = round(instance["maintenance"]["duration"] / technician["competence"])
        available = technician["available"]
        starts = [[round(opens), round(closes) - length] for opens, closes in available if closes - opens >= length]
        technicians.append(Technician(technician["id"], length, cp_model.Domain.from_intervals(starts)))
    return technicians


def add_job(model: cp_model.CpModel, job: dict, horizon: int) -> JobVariables:
    start = model.new_int_var(0, horizon, "")
    interval = model.new_fixed_size_interval_var(start, round(job["duration"]), "")
    tardiness = model.new_int_var(0, horizon, "")
    model.add(tardiness >= start + round(job["duration"] - job["due"]))
    return JobVariables(id=job["id"], start=start, interval=interval, tardiness=tardiness)


def add_occurrences(model: cp_model.CpModel, instance: dict, horizon: int) -> list[OccurrenceVariables]:
    maintenance = instance["maintenance"]
    technicians = read_technicians(instance)
    lengths = cp_model.Domain.from_values([technician.length for technician in technicians])
    window_opens = round(maintenance["first_window"][0])
    window_width = round(maintenance["first_window"][1] - maintenance["first_window"][0])
    previous_end = 0
    occurrences = []
    for _ in range(maintenance["occurrences"]):
        start = model.new_int_var(0, horizon, "")
        end = model.new_int_var(0, horizon, "")
        earliness = model.new_int_var(0, horizon, "")
        lateness = model.new_int_var(0, round(maintenance.get("max_lateness", horizon)), "")
        length = model.new_int_var_from_domain(lengths, "")
        is_done_by = {technician.id: model.new_bool_var("") for technician in technicians}
        model.add_exactly_one(is_done_by.values())
        model.add(length == sum(technician.length * is_done_by[technician.id] for technician in technicians))
        for technician in technicians:
            model.add_linear_expression_in_domain(start, technician.starts).only_enforce_if(is_done_by[technician.id])
        interval = model.new_interval_var(start, length, end, "")
        model.add(start >= previous_end)
        model.add(earliness >= window_opens - start)
        model.add(lateness >= end - window_opens - window_width)
        occurrences.append(OccurrenceVariables(start, interval, deviation=earliness + lateness, is_done_by=is_done_by))
        window_opens = end + round(maintenance["period"])
        previous_end = end
    return occurrences


def read_schedule(solver: cp_model.CpSolver, jobs: list[JobVariables], occurrences: list[OccurrenceVariables]) -> dict:
    visits = []
    for occurrence in occurrences:
        technician = next(name for name, is_chosen in occurrence.is_done_by.items() if solver.value(is_chosen))
        visits.append({"technician": technician, "start": solver.value(occurrence.start)})
    return {"jobs": [{"job": job.id, "start": solver.value(job.start)} for job in jobs], "maintenance": visits}


def solve(instance: dict, seconds: float, workers: int) -> dict:
    last_closing = max(closes for technician in instance["technicians"] for _, closes in technician["available"])
    horizon = round(last_closing + sum(job["duration"] for job in instance["jobs"]))
    model = cp_model.CpModel()
    jobs = [add_job(model, job, horizon) for job in instance["jobs"]]
    occurrences = add_occurrences(model, instance, horizon)
    model.add_no_overlap([activity.interval for activity in (*jobs, *occurrences)])
    tardiness = sum(job.tardiness for job in jobs)
    deviation = sum(occurrence.deviation for occurrence in occurrences)
    weight = round(SCALE * instance["alpha"])
    model.minimize(weight * tardiness + (SCALE - weight) * deviation)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    has_schedule = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    schedule = read_schedule(solver, jobs, occurrences) if has_schedule else None
    return {"schedule": schedule, "bound": solver.best_objective_bound / SCALE}


if __name__ == "__main__":
    path, seconds, workers = sys.argv[1:]
    print(json.dumps(solve(json.loads(Path(path).read_text()), float(seconds), int(workers))))
