"""A valid schedule of each problem, broken in each way that its rules allow. `certify` has to name the break."""

import copy

import pytest

import maintopt
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.deterioration import Deterioration
from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.technicians import Technicians
from maintopt.instances.weibull import Weibull

JOB = {"skill": "s", "earliest": 1, "latest": 30, "duration": 2, "penalty": 10}
PLAN = AnnualPlan(
    jobs=[
        JOB | {"id": "a", "machine": "M"},
        JOB | {"id": "b", "machine": "M"},
        JOB | {"id": "c", "machine": "N", "pinned": {"team": "U", "start": 7}},
    ],
    teams=[
        {"id": "T", "skills": ["s"], "available_until": 20, "unavailable": [[10, 12]]},
        {"id": "U", "skills": ["s"]},
        {"id": "V", "skills": []},
    ],
    machines=[{"id": "M", "unavailable": [[14, 16]]}],
)
BLOCKS = {"machines": [{"machine": "M", "blocks": [["a"], ["b"]]}, {"machine": "N", "blocks": [["c"]]}]}
STOP = {"machine": "M", "before": "b", "activities": ["A", "B"]}
VISITS = [{"technician": "T", "start": 2}, {"technician": "T", "start": 20}]
# By problem: an instance, a valid schedule, and its objective.
CASES = {
    "annual-plan": (
        PLAN,
        {
            "jobs": [
                {"job": "a", "team": "T", "start": 1},
                {"job": "b", "team": "U", "start": 3},
                {"job": "c", "team": "U", "start": 7},
            ]
        },
        2,  # Two teams are used, and nothing is outsourced.
    ),
    "deterioration": (
        Deterioration(
            machines=[{"id": name, "maintenance_time": 3} for name in "MN"],
            jobs=[{"id": name, "durations": [4, 5], "factors": [1.5, 1]} for name in "abc"],
        ),
        BLOCKS,
        4 + 3 + 4,
    ),
    "weibull": (
        Weibull(
            machines=[
                {"id": name, "shape": 2, "scale": 10, "maintenance_time": 3, "repair_time": 4, "age": 5}
                for name in "MN"
            ],
            jobs=[{"id": name, "duration": 5, "release": 20 if name == "b" else 0} for name in "abc"],
        ),
        BLOCKS,
        20 + 3 + 5 + 4 * 0.25,
    ),
    "flow-shop": (
        FlowShop(
            labour_rate=10,
            health_factors=[1],
            activities=["A", "B"],
            combinations=[{"activities": ["A", "B"], "time_factor": 0.5, "parts_factor": 0.8}],
            machines=[{"id": "M", "intervals": [6, None], "parts_costs": [2, 3]}],
            jobs=[{"id": name, "due": 8, "penalty": 2} for name in "ab"],
            scenarios=[{"probability": 0.5, "processing": [[hours, 3]], "maintenance": [[1, 3]]} for hours in (1, 5)],
        ),
        {"sequence": ["a", "b"], "maintenance": [STOP]},
        0.8 * 5 + 10 * 2 + 0.5 * 2 * 2,
    ),
    "technicians": (
        Technicians(
            alpha=0.25,
            jobs=[{"id": name, "duration": 2, "due": 4} for name in "ab"],
            maintenance={"duration": 6, "period": 10, "occurrences": 2, "first_window": [3, 8], "max_lateness": 20},
            technicians=[{"id": "T", "competence": 2, "available": [[0, 10], [10, 60]]}],
        ),
        {"jobs": [{"job": "a", "start": 0}, {"job": "b", "start": 5}], "maintenance": VISITS},
        0.25 * 3 + 0.75 * (1 + 3),
    ),
}
# A problem, one of its rules, and the change to its valid schedule that breaks it: a path, and a new value.
BREAKS = [
    ("annual-plan", "unknown-job", ("jobs", 0, "job"), "x"),
    ("annual-plan", "duplicate-job", ("jobs", 0, "job"), "b"),
    ("annual-plan", "unknown-team", ("jobs", 0, "team"), "x"),
    ("annual-plan", "skill", ("jobs", 0, "team"), "V"),
    ("annual-plan", "window", ("jobs", 0, "start"), 0.99999),
    ("annual-plan", "window", ("jobs", 1, "start"), 28.5),
    ("annual-plan", "horizon", ("jobs", 0, "start"), 19),
    ("annual-plan", "team-overlap", ("jobs", 1, "start"), 6),
    ("annual-plan", "machine-overlap", ("jobs", 0, "start"), 2),
    ("annual-plan", "team-unavailable", ("jobs", 0, "start"), 9),
    ("annual-plan", "machine-unavailable", ("jobs", 1, "start"), 15),
    ("annual-plan", "pinned", ("jobs", 2, "start"), 8),
    ("annual-plan", "pinned", ("jobs",), []),
    *(
        (name, rule, path, value)
        for name in ("deterioration", "weibull")
        for rule, path, value in [
            ("unknown-machine", ("machines", 1, "machine"), "x"),
            ("duplicate-machine", ("machines", 1, "machine"), "M"),
            ("missing-job", ("machines", 1, "blocks"), []),
            ("duplicate-job", ("machines", 1, "blocks"), [["c", "a"]]),
            ("unknown-job", ("machines", 1, "blocks"), [["c", "x"]]),
        ]
    ),
    ("flow-shop", "missing-job", ("sequence",), ["a"]),
    ("flow-shop", "duplicate-job", ("sequence",), ["a", "b", "a"]),
    ("flow-shop", "unknown-job", ("maintenance", 0, "before"), "x"),
    ("flow-shop", "unknown-machine", ("maintenance", 0, "machine"), "x"),
    ("flow-shop", "unknown-activity", ("maintenance", 0, "activities"), ["A", "x"]),
    ("flow-shop", "duplicate-activity", ("maintenance", 0, "activities"), ["A", "A"]),
    ("flow-shop", "duplicate-maintenance", ("maintenance",), [STOP, STOP]),
    ("flow-shop", "maintenance-before-first", ("maintenance", 0, "before"), "a"),
    ("flow-shop", "interval", ("maintenance", 0, "activities"), ["B"]),
    ("technicians", "missing-job", ("jobs",), []),
    ("technicians", "duplicate-job", ("jobs", 1, "job"), "a"),
    ("technicians", "unknown-job", ("jobs", 1, "job"), "x"),
    ("technicians", "unknown-technician", ("maintenance", 0, "technician"), "x"),
    ("technicians", "occurrences", ("maintenance",), VISITS[:1]),
    ("technicians", "negative-start", ("jobs", 0, "start"), -1),
    ("technicians", "overlap", ("jobs", 1, "start"), 0),
    ("technicians", "overlap", ("jobs", 1, "start"), 4),
    ("technicians", "overlap", ("maintenance", 1, "start"), 2),
    ("technicians", "maintenance-order", ("maintenance",), VISITS[::-1]),
    ("technicians", "availability", ("maintenance", 1, "start"), 8),
    ("technicians", "max-lateness", ("maintenance", 1, "start"), 38),
]


@pytest.mark.parametrize("name", CASES)
def test_the_objective_is_the_one_worked_out_from_the_rules(name):
    instance, schedule, objective = CASES[name]
    verdict = maintopt.check(instance, schedule)
    assert verdict.feasible and verdict.objective == pytest.approx(objective)
    assert sum(verdict.breakdown.values()) == pytest.approx(objective)


@pytest.mark.parametrize(("name", "rule", "path", "value"), BREAKS)
def test_each_break_is_named(name, rule, path, value):
    instance, schedule, _ = CASES[name]
    schedule = copy.deepcopy(schedule)
    part = schedule
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    certificate = maintopt.certify(instance, {"status": "optimal", "objective": 0, "schedule": schedule})
    assert certificate.status == "invalid" and rule in {violation.rule for violation in certificate.violations}


def test_a_violation_has_its_jobs_resource_and_amount():
    schedule = {"jobs": [{"job": "b", "team": "U", "start": 6.5}, {"job": "c", "team": "U", "start": 7}]}
    (violation,) = maintopt.check(PLAN, schedule).violations
    assert (violation.jobs, violation.resource, violation.amount) == (("b", "c"), "U", 1.5)
