"""CP-SAT on a benchmark plant. Each way to do a job is an optional interval: a crew, and the starts that give one span.

Usage: plants.py INSTANCE.json SECONDS WORKERS. The time to build the model is not counted against it.
Time counts in half hours in which some team works. A crew's teams must have the same shifts in the job's window.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from ortools.sat.python import cp_model

import maintopt

SCALE = 2


def calendars(plan):
    """The half hours that count, and for each team whether it works in them."""
    works = {team.id: np.ones(round(plan.end() * SCALE), bool) for team in plan.teams}
    for name, absences in plan.absences().items():
        for start, end in absences:
            works[name][max(0, round(start * SCALE)) : round(end * SCALE)] = False
    times = np.flatnonzero(np.any(list(works.values()), axis=0))
    return times, {name: work[times] for name, work in works.items()}


def spans(job, may_pause, times, work):
    """For each length that the job can have on a calendar, its starts."""
    duration = round(job.duration * SCALE)
    own = np.flatnonzero(work & (times >= job.earliest * SCALE) & (times < job.latest * SCALE))
    found = defaultdict(list)
    for first, last in zip(own.tolist(), own[duration - 1 :].tolist(), strict=False):
        if may_pause or times[last] - times[first] == duration - 1:
            found[last + 1 - first].append(first)
    return found


def add_precedences(model, plan, facts):
    for job in plan.jobs:
        for name in job.predecessors:
            model.add_implication(facts[job.id][2], facts[name][2])
            model.add(facts[job.id][0] >= facts[name][1]).only_enforce_if(facts[job.id][2])


def solve(plan, seconds, workers):
    model, (times, works) = cp_model.CpModel(), calendars(plan)
    pools = defaultdict(list)
    for team in plan.teams:
        pools[team.skills, works[team.id].tobytes()].append(team.id)
    in_pool, on_machine, costs, facts = defaultdict(list), defaultdict(list), [], {}
    for job in plan.jobs:
        opens, closes = np.searchsorted(times, [job.earliest * SCALE, job.latest * SCALE]).tolist()
        start, end = model.new_int_var(opens, closes, ""), model.new_int_var(opens, closes, "")
        alike, ways = defaultdict(list), []
        for pool, teams in pools.items():
            if job.skill in pool[0]:
                alike[works[teams[0]][opens:closes].tobytes()].append(pool)
        for group in alike.values():
            for length, starts in spans(job, plan.may_pause(job), times, works[pools[group[0]][0]]).items():
                ways.append(way := model.new_bool_var(""))
                model.add_linear_expression_in_domain(start, cp_model.Domain.from_values(starts)).only_enforce_if(way)
                model.add(end == start + length).only_enforce_if(way)
                on_machine[job.machine or (job.id,)].append(
                    model.new_optional_fixed_size_interval_var(start, length, way, "")
                )
                seats = []
                for pool in group:
                    for teams in range(1 if group[1:] else job.teams_needed, job.teams_needed + 1):
                        seat = model.new_bool_var("")
                        interval = model.new_optional_fixed_size_interval_var(start, length, seat, "")
                        in_pool[pool].append((job.id, seat, teams, interval))
                        seats.append(teams * seat)
                model.add(sum(seats) == job.teams_needed * way)
        done, late = model.new_bool_var(""), model.new_bool_var("")
        model.add(sum(ways) == done)
        if job.late_penalty:
            model.add(end <= int(np.searchsorted(times, job.due * SCALE))).only_enforce_if(done, ~late)
        costs.append(round(job.penalty) * (1 - done) + round(job.late_penalty or 0) * late)
        facts[job.id] = start, end, done
    add_precedences(model, plan, facts)
    for pool, seats in in_pool.items():
        model.add_cumulative([seat[3] for seat in seats], [seat[2] for seat in seats], len(pools[pool]))
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {"schedule": None, "bound": solver.best_objective_bound}
    return {"schedule": schedule_of(solver, pools, in_pool, facts, times), "bound": solver.best_objective_bound}


def schedule_of(solver, pools, in_pool, facts, times):
    """In the order of time, each job gets the first free teams of its pools."""
    crews = defaultdict(list)
    for pool, seats in in_pool.items():
        free = dict.fromkeys(pools[pool], 0)
        taken = [
            (*map(solver.value, facts[name][:2]), name, teams) for name, seat, teams, _ in seats if solver.value(seat)
        ]
        for start, end, name, teams in sorted(taken):
            for team in [team for team, time in free.items() if time <= start][:teams]:
                free[team] = end
                crews[name].append(team)
    entries = [
        {"job": name, "team": team, "partners": partners or None, "start": times[solver.value(facts[name][0])] / SCALE}
        for name, (team, *partners) in crews.items()
    ]
    return {"jobs": entries}


if __name__ == "__main__":
    print(json.dumps(solve(maintopt.read(Path(sys.argv[1])), float(sys.argv[2]), int(sys.argv[3]))))
