import random

import pytest

import maintopt
from maintopt.instances.weibull import Machine, Weibull
from tests.support import SEEDS, assert_three_way, best_split

PAPERS = ["constructive", "chsa", "sa", "fifo", "periodic", "release-lpt", "first-free"]


def random_instance(seed):
    rng = random.Random(seed)
    machines = [
        {
            "id": k,
            "shape": rng.choice([0.5, 1, 2, 2, 3.5]),
            "scale": rng.choice([8, 20]),
            "maintenance_time": rng.choice([0, 1, 3]),
            "repair_time": rng.choice([0, 4, 10, {"shape": 1.4, "scale": 6}]),
            "age": rng.choice([0, 5, 30]),
        }
        for k in range(rng.choice([1, 2, 2]))
    ]
    machines += [machine | {"id": "twin"} for machine in machines[: rng.randrange(2)]]
    count = rng.choice([1, 4, 5, 5])
    jobs = [
        {"id": j, "duration": rng.choice([0, 3, 3, 7.5, 12]), "release": rng.choice([0, 0, 6, 15])}
        for j in range(count)
    ]
    return Weibull(machines=machines, jobs=jobs)


def brute_force(instance):
    def end(k, order, maintained):
        machine = instance.machines[k]
        time = 0
        age = machine.age
        for job, renewed in zip(order, maintained, strict=True):
            time = max(time, job.release)
            if renewed:
                time += machine.maintenance_time
                age = 0
            failures = ((age + job.duration) / machine.scale) ** machine.shape - (age / machine.scale) ** machine.shape
            time += job.duration + machine.mean_repair_time * failures
            age += job.duration
        return time

    return best_split(instance, end)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way_check_finds_brute_force_milp_and_exact_agree(seed, in_process):
    instance = random_instance(seed)
    assert_three_way(instance, brute_force(instance), [(method, None) for method in PAPERS])


def test_constructive_builds_the_published_schedule(benchmarks):
    instance = maintopt.read(benchmarks / "weibull/plastics.json")
    published = maintopt.read_schedule(benchmarks / "weibull/plastics.published-solution.json", instance)
    assert maintopt.check(instance, published).objective == pytest.approx(1242.94, abs=0.005)
    assert maintopt.solve(instance, "constructive").schedule == published


@pytest.mark.parametrize(("method", "makespan"), [("constructive", 1242.9), ("fifo", 1291.4)])
def test_the_example_gives_the_papers_figures(method, makespan):
    assert maintopt.solve(maintopt.read("example:plastics"), method).objective == pytest.approx(makespan, abs=0.06)


def test_a_repair_distribution_and_the_optimal_interval_match_table_2():
    repair = {"shape": 1.42, "scale": 127.62}
    machine = Machine(id="M", shape=2.06, scale=585.97, maintenance_time=33.45, repair_time=repair)
    assert (machine.mean_repair_time, machine.optimal_interval) == pytest.approx((116.06, 311.41), abs=0.05)


def test_the_real_makespan_is_the_planned_one_on_one_machine_and_higher_on_many():
    single = maintopt.generate("weibull", 5, params={"machines": 1, "releases": 0})
    outcome = maintopt.simulate(single, maintopt.solve(single, "fifo"), samples=20_000)
    assert outcome.mean == pytest.approx(outcome.planned, abs=2 * (outcome.interval[1] - outcome.mean))
    plant = maintopt.read("example:plastics")
    outcome = maintopt.simulate(plant, maintopt.solve(plant, "constructive"))
    assert outcome.interval[0] > outcome.planned + 50


@pytest.mark.parametrize(("shape", "scale", "failures"), [(1, 8, 1.25e-4), (2, 1e6, 2e-6), (0.5, 10, 5e-9)])
def test_a_short_job_on_a_very_old_machine_keeps_its_digits(shape, scale, failures, in_process):
    machine = {"id": "old", "shape": shape, "scale": scale, "age": 1e9, "repair_time": 1e9, "maintenance_time": 1e6}
    instance = Weibull(machines=[machine], jobs=[{"id": "short", "duration": 1e-3}])
    for method in ("exact", "milp"):
        result = maintopt.solve(instance, method)
        assert result.objective == pytest.approx(1e-3 + 1e9 * failures, rel=1e-11) and not result.warnings
        assert result.objective * (1 - 1e-6) < result.bound <= result.objective
