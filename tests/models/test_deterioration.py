import random

import pytest

import maintopt
from maintopt.instances.deterioration import Deterioration
from tests.support import SEEDS, assert_three_way, best_split


def random_instance(seed):
    rng = random.Random(seed)
    machines = [{"id": k, "maintenance_time": rng.choice([0, 0.5, 2, 9])} for k in range(rng.choice([1, 2, 2, 3]))]
    jobs = [
        {
            "id": j,
            "durations": [rng.choice([0, 1, 4, 4, 7.3, 20]) for _ in machines],
            "factors": [rng.choice([1, 1, 1.05, 1.3, 2]) for _ in machines],
        }
        for j in range(rng.choice([1, 3, 4, 4]))
    ]
    return Deterioration(machines=machines, jobs=jobs)


def brute_force(instance):
    def end(k, order, maintained):
        time = 0
        wear = 1
        for job, renewed in zip(order, maintained, strict=True):
            if renewed:
                time += instance.machines[k].maintenance_time
                wear = 1
            time += job.durations[k] * wear
            wear *= job.factors[k]
        return time

    return best_split(instance, end)


@pytest.mark.parametrize("seed", SEEDS)
def test_three_way_check_finds_brute_force_milp_and_exact_agree(seed, in_process):
    instance = random_instance(seed)
    assert_three_way(instance, brute_force(instance), [("ils-lptf", None), ("ils-ldf", None), ("bh2c", None)])


@pytest.mark.parametrize("seed", sorted({*SEEDS, 50, 61, 120}))  # on these three, no prices give a bound above 0
def test_three_way_check_holds_for_column_generation(seed, in_process, monkeypatch):
    monkeypatch.setattr("maintopt.models.deterioration.subsets.in_reach", lambda *_: False)
    instance = random_instance(seed)
    assert_three_way(instance, brute_force(instance), milp=False)


def test_a_published_instance_is_proven(benchmarks):
    result = maintopt.solve(maintopt.read(benchmarks / "deterioration/m2_j10_d1_mt3_r0.txt"), time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(520.30))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2\n2\n5 6\n1 1\n1.1 1.2\n1.1 0.9\n", "line 6, factor 2: should be greater than or equal to 1"),
        ("2\n2\n5 6\n1 1\n1.1\n1.1 1.2\n", "line 5: the row of factors of job 1 needs 2 values"),
        ("2\n2\n5 -6\n1 1\n1 1\n1 1\n", "line 3, duration 2"),
    ],
)
def test_a_faulty_text_file_is_refused_with_its_place(tmp_path, text, fault):
    (tmp_path / "instance.txt").write_text(text)
    with pytest.raises(maintopt.InputError, match=fault):
        maintopt.read(tmp_path / "instance.txt")


def test_the_bound_holds_where_no_milp_follows(in_process):
    instance = maintopt.generate("deterioration", 130, params={"machines": 4, "unrelated": 0.3})
    result = maintopt.solve(instance, iterations=300_000, time_limit=100, workers=1)
    assert not result.warnings and result.bound_method == "column generation over blocks"
    assert 0 <= result.gap < 0.02
    scheduled = [job for plan in result.schedule.machines for block in plan.blocks for job in block]
    assert sorted(scheduled) == sorted(job.id for job in instance.jobs)
