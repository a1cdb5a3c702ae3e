"""A researcher's way from their own method to the tables of a paper."""

import json
import shutil
import subprocess

import pandas
import pytest

import maintopt
from maintopt.reports.figures import Grid
from maintopt.reports.markup import latex_table
from tests.support import SMALL


def ghost_jobs(count):
    """With none, this is a valid schedule that plans nothing."""
    return {"jobs": [{"job": "ghost", "team": "T1", "start": 0}] * count}


def test_a_function_and_variants_run_like_our_methods(tmp_path, caplog):
    plan = maintopt.read("example:four-jobs")
    options = {"variants": {"early": "jpa,jpa=direct"}, "seeds": 2, "time_limit": 1, "bound_time": 30}
    methods = [lambda instance, seed, time_limit: ghost_jobs(seed), "jpa"]
    rows = maintopt.study([plan], methods, tmp_path, **options)
    found = {(row.method, row.seed): row for row in rows}
    assert (found["<lambda>", 0].objective, found["<lambda>", 0].best_bound) == (60, 2)
    assert found["<lambda>", 1].status == "invalid"
    assert found["early", 0].objective == maintopt.solve(plan, "jpa", params={"jpa": "direct"}).objective
    assert json.loads((tmp_path / "study.json").read_text())["fingerprints"] == {"four-jobs": plan.fingerprint()}
    assert "| annual-plan, 4 jobs | jpa | 2/2 |" in (tmp_path / "tables.md").read_text()
    assert list(maintopt.to_frame(rows).method) == [row.method for row in rows]

    kept = tmp_path / found["jpa", 0].solution
    kept.write_text(json.dumps(json.loads(kept.read_text()) | {"build": "0.0.1"}))
    maintopt.study([plan], ["jpa"], tmp_path, time_limit=1, bound=False)
    assert "another version (0.0.1)" in caplog.text


def test_outside_solutions_have_seeds_and_times_and_the_bounding_run_is_named(tmp_path):
    (tmp_path / "mine").mkdir()
    for seed in (3, 10):
        solution = {"problem": "annual-plan", "schedule": {"jobs": []}, "seconds": seed / 2}
        (tmp_path / "mine" / f"four-jobs.seed{seed}.json").write_text(json.dumps(solution))
    rows = maintopt.study("example:four-jobs", [], tmp_path / "out", solutions={"mine": tmp_path / "mine"})
    assert [(row.seed, row.seconds, row.best_known_by) for row in rows] == [
        (3, 1.5, "the bounding run"),
        (10, 5, "the bounding run"),
    ]


def test_a_gap_comes_where_milp_refuses(tmp_path):
    refused, found = maintopt.study("example:plant", ["milp", "jpa"], tmp_path, iterations=1)
    assert refused.status == "failed" and 0 < found.gap < 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_a_long_table_compiles_and_breaks_over_pages(tmp_path):
    table = latex_table(
        "Long", "100 % of a_b", Grid(("name", "gap %"), [(f"n_{n} & #{{", "1.0") for n in range(1000)], 1)
    )
    (tmp_path / "paper.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}{table}\\end{{document}}")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    assert "28 pages" in log and "too large" not in log


@pytest.mark.parametrize("name", SMALL)
def test_a_schedule_and_a_certificate_are_written_and_read_back(tmp_path, name):
    instance = SMALL[name]()
    schedule = maintopt.solve(instance, "search", iterations=50).schedule
    certificate = maintopt.certify(instance, schedule, time_limit=1)
    assert certificate.bound_method == certificate.to_dict()["bound_method"]
    for subject in (schedule, certificate):
        maintopt.write(subject, tmp_path / "out.json")
        assert maintopt.read_schedule(tmp_path / "out.json", instance) == schedule


def test_frames_go_in_and_come_out():
    days = {"earliest": pandas.Timestamp("2027-03-01"), "latest": pandas.Timestamp("2027-03-01 05:00")}
    jobs = pandas.DataFrame(
        {"id": [1, 2], "skill": "m", "machine": ["P", None], "duration": [2, 9], "penalty": 10} | days
    )
    plan = maintopt.from_frames(jobs=jobs.set_index("id"), teams=pandas.DataFrame({"id": ["T"], "skills": [["m"]]}))
    result = maintopt.solve(plan, "milp", params={"warm_start": False})
    frame = maintopt.to_frame(result)
    assert (result.status, result.objective) == ("optimal", 11) and list(frame.job) == ["1", "2"]
    assert frame.outsourced[1] == "window too short"
