"""A user's constraints may make any valid schedule the best, so the model must hold them all."""

import logging
import math
import os
import signal

import highspy
import pyomo.environ as pyo
import pytest

import maintopt
from maintopt.errors import SolverError
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.deterioration import Deterioration
from maintopt.instances.technicians import Technicians
from maintopt.models import highs
from maintopt.runtime import isolation


def one_job(latest=100, **rules):
    job = {"id": "a", "skill": "s", "machine": "M", "earliest": 0, "latest": latest, "duration": 2, "penalty": 50}
    team = {"id": "T", "skills": ["s"], "cost": 10}
    return AnnualPlan(version=2 if rules else 1, jobs=[job | rules], teams=[team])


def workshop(*durations):
    return Technicians(
        alpha=0.5,
        jobs=[{"id": str(j), "duration": duration, "due": 10} for j, duration in enumerate(durations)],
        maintenance={"duration": 1, "period": 5, "occurrences": 1, "first_window": [5, 7]},
        technicians=[{"id": "T", "competence": 1, "available": [[0, 1000]]}],
    )


def solved_with(instance, constraint):
    formulation = maintopt.formulate(instance)
    formulation.model.own = pyo.Constraint(expr=constraint(formulation.model))
    result = maintopt.solve(formulation)
    assert result.schedule == formulation.schedule()
    return result


@pytest.mark.parametrize(("latest", "end"), [(100, 20), (100, 100), (1e6, 5000), (1e9, 20), (1e9, 3e5)])
def test_a_job_may_be_put_off_to_anywhere_in_its_window(latest, end):
    result = solved_with(one_job(latest), lambda m: m.c["a", "T"] >= end * m.y["a", "T"])
    assert (result.status, result.objective) == ("optimal", 10)
    assert result.schedule.jobs[0].start >= end - 2


def test_a_job_cannot_be_put_off_past_its_window():
    result = solved_with(one_job(), lambda m: m.c["a", "T"] >= 101 * m.y["a", "T"])
    assert (result.status, result.objective) == ("optimal", 50)


@pytest.mark.parametrize("start", [3.005, 90])
def test_a_job_with_a_due_date_may_be_late_by_any_time(start):
    plan = one_job(due=5, late_penalty=7)
    result = solved_with(plan, lambda m: m.start["a"] == start * m.y["a", "T"])
    assert (result.status, result.objective, result.schedule.jobs[0].start) == ("optimal", 17, start)


def test_a_bound_on_a_variable_counts_as_a_constraint():
    formulation = maintopt.formulate(one_job(1e6))
    formulation.model.c["a", "T"].setlb(900)
    assert maintopt.solve(formulation).objective == 10


def test_a_row_added_to_one_of_the_models_own_lists_counts():
    formulation = maintopt.formulate(one_job(1e6))
    m = formulation.model
    m.inside_window.add(m.c["a", "T"] >= 900 * m.y["a", "T"])
    assert maintopt.solve(formulation).objective == 10


def test_the_model_holds_the_whole_window_for_a_solver_of_ones_own(tmp_path):
    m = maintopt.formulate(one_job()).model
    m.own = pyo.Constraint(expr=m.c["a", "T"] >= 99 * m.y["a", "T"])
    path = str(tmp_path / "own.lp")
    m.write(path)
    solver = highspy.Highs()
    for option, value in highs.OPTIONS.items():
        solver.setOptionValue(option, value)
    solver.readModel(path)
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(10)


@pytest.mark.parametrize("start", [60, 900, 5000])
def test_a_technicians_job_may_be_put_off_past_every_date(start):
    result = solved_with(workshop(3, 2), lambda m: m.t[0] / start >= 1)
    assert result.objective == pytest.approx(0.5 * (start + 3 - 10))
    assert result.objective - 0.02 < result.bound <= result.objective


def test_a_maintenance_may_be_put_off_to_the_end_of_its_interval():
    result = solved_with(workshop(3, 2), lambda m: m.t[2] >= 500 * m.x[2, 0])
    assert result.objective == pytest.approx(0.5 * (501 - 7))
    assert result.objective - 0.02 < result.bound <= result.objective


@pytest.mark.parametrize("alpha", [0, 1e-12])
def test_where_tardiness_is_free_the_maintenance_alone_bounds_the_cost(alpha):
    # The window is 5 to 7. From 2 to 3 the maintenance is early by 3, and from 20 to 21 it would be late by 14.
    shop = workshop(3, 2)
    technician = shop.technicians[0].model_copy(update={"available": ((0, 3), (20, 1000))})
    result = solved_with(shop.model_copy(update={"alpha": alpha, "technicians": (technician,)}), lambda m: m.t[0] >= 1)
    assert result.status == "optimal"
    assert result.bound == pytest.approx(3)


def test_a_job_of_no_duration_may_lie_inside_another():
    formulation = maintopt.formulate(workshop(4, 0))
    formulation.model.t[0].fix(0)
    formulation.model.t[1].fix(2)
    assert maintopt.solve(formulation).objective == 0


@pytest.mark.parametrize(
    ("slots", "blocks", "makespan"), [([0], ((), ("a",)), 7), ([0, 1], ((), (), ("a",)), 9), ([], (("a",),), 5)]
)
def test_a_machine_may_be_maintained_where_no_optimum_would(slots, blocks, makespan):
    shop = Deterioration(
        machines=[{"id": "M", "maintenance_time": 2}], jobs=[{"id": "a", "durations": [5], "factors": [1.5]}]
    )
    formulation = maintopt.formulate(shop)
    for slot in slots:
        formulation.model.s["M", slot].fix(1)
    result = maintopt.solve(formulation)
    assert (result.status, result.objective, result.schedule.machines[0].blocks) == ("optimal", makespan, blocks)


def two_machines():
    machines = [{"id": "M", "maintenance_time": 10}, {"id": "N", "maintenance_time": 1}]
    return Deterioration(machines=machines, jobs=[{"id": "a", "durations": [5, 8], "factors": [1.5, 1.5]}])


def test_a_maintenance_after_the_last_job_costs_nothing_and_only_the_one_asked_for_is_kept():
    result = solved_with(two_machines(), lambda m: m.s["M", 1] >= m.x["a", "M", 0])
    assert (result.status, result.objective) == ("optimal", 5)
    assert [plan.blocks for plan in result.schedule.machines] == [(("a",), ()), ()]


def test_a_job_that_must_be_second_keeps_the_maintenance_before_it():
    result = solved_with(two_machines(), lambda m: m.x["a", "N", 1] == 1)
    assert (result.status, result.objective, result.schedule.machines[1].blocks) == ("optimal", 9, ((), ("a",)))


def test_a_job_that_must_be_late_takes_its_follower_along():
    plan = one_job(due=50, late_penalty=1)
    follower = plan.jobs[0].model_copy(update={"id": "b", "after": ("a",), "due": None, "late_penalty": None})
    result = solved_with(plan.model_copy(update={"jobs": (*plan.jobs, follower)}), lambda m: m.late["a"] == 1)
    assert (result.status, result.objective) == ("optimal", 11)


def quarter_hours(latest):
    plan = one_job(latest)
    jobs = tuple(plan.jobs[0].model_copy(update={"id": name, "duration": 0.25}) for name in "abcd")
    return plan.model_copy(update={"jobs": jobs})


def test_times_that_are_made_whole_numbers_get_the_room_for_that():
    formulation = maintopt.formulate(quarter_hours(100))
    formulation.model.c.domain = pyo.Integers
    result = maintopt.solve(formulation)
    assert (result.status, result.objective) == ("optimal", 10)


def test_a_deadline_needs_no_wider_horizon_and_so_keeps_its_proof():
    result = solved_with(quarter_hours(1e9), lambda m: m.c["a", "T"] <= 0.1)
    assert (result.status, result.objective) == ("optimal", 60)


def test_a_solver_of_ones_own_gets_big_ms_that_it_can_carry_and_a_warning(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("maintopt"), "propagate", True)
    formulation = maintopt.formulate(quarter_hours(1e9))
    # Quarters of an hour lie on whole minutes. A tenth of a minute, over 4 jobs and a tolerance of 1e-6, is 417 hours.
    assert formulation.model.c["a", "T"].ub == 417
    assert "the model ends at 417" in caplog.text


def optimum_at_default_tolerances(instance, path):
    maintopt.write(instance, path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", highs.OPTIONS["threads"])  # HiGHS keeps one number of threads for a process
    solver.readModel(str(path))
    solver.run()
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("latest", "duration", "due", "num_late"), [(1e5, 0.08, 0.16, 2), (8760, 1, 1.995, 3), (1e6, 2, 3.95, 3)]
)
def test_an_exported_model_lets_no_jobs_overlap_at_default_tolerances(
    latest, duration, due, num_late, suffix, tmp_path
):
    plan = one_job(latest, duration=duration, due=due, late_penalty=7)
    jobs = tuple(plan.jobs[0].model_copy(update={"id": name, "machine": None}) for name in "abcd")
    optimum = optimum_at_default_tolerances(plan.model_copy(update={"jobs": jobs}), tmp_path / f"plan{suffix}")
    assert optimum == pytest.approx(10 + 7 * num_late)


@pytest.mark.parametrize(
    ("durations", "horizon"),
    [
        ((3, 2), 50_000),  # a tenth of the step of 1, over 2 jobs and a tolerance of 1e-6
        ((0.25, 0.1), 2500),  # the step is 0.05
        ((3, 2**0.5), 5 + 3 + 2**0.5 + 2 * (5 + 1) + 1),  # no step: the first window, the work, two cycles and 1
    ],
)
def test_the_finer_the_times_the_sooner_a_technicians_model_ends(durations, horizon):
    shop = workshop(*durations)
    technician = shop.technicians[0].model_copy(update={"available": ((0, 1e6),)})
    model = maintopt.formulate(shop.model_copy(update={"technicians": (technician,)})).model
    latest_start_of_maintenance = pyo.value(model.latest_start[0])
    assert latest_start_of_maintenance == math.ceil(horizon) - 1


@pytest.fixture
def crashing_solver(monkeypatch):
    honest = isolation.start
    monkeypatch.setattr(isolation, "start", lambda function, **environment: honest(os.abort, **environment))


def test_a_solvers_crash_does_not_take_the_users_program_along(crashing_solver):
    formulation = maintopt.formulate(one_job())
    result = maintopt.solve(formulation)
    assert result.status == "unknown" and "ended without an answer" in result.warnings[0]
    with pytest.raises(SolverError):
        formulation.solve()


@pytest.fixture
def ctrl_c_is_heeded():
    """A shell that starts the tests in the background has them ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_returns_the_best_schedule_so_far(ctrl_c_is_heeded):
    def interrupt_once_there_is_one(progress):
        if progress.objective is not None:
            signal.raise_signal(signal.SIGINT)

    formulation = maintopt.formulate(maintopt.generate("deterioration", 12, params={"machines": 2}))
    result = maintopt.solve(formulation, time_limit=300, progress=interrupt_once_there_is_one)
    assert (result.interrupted, result.status) == (True, "feasible")
