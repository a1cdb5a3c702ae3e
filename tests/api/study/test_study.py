import csv
import json

import psutil
import pytest

import maintopt
from maintopt.api.study.outputs import FILE_NAMES
from maintopt.errors import InputError
from tests.support import SMALL, cli, solved, start_cli, wait_for

NAME = "a_b & 5%"  # Markdown and LaTeX must both escape parts of it


def results(folder):
    with (folder / "results.csv").open() as file:
        return list(csv.DictReader(file))


def test_a_study_with_references_outside_solutions_and_failures(tmp_path):
    for folder in ("in", "mine"):
        (tmp_path / folder).mkdir()
    maintopt.write(SMALL["weibull"](), tmp_path / "in" / f"{NAME}.json")
    other = maintopt.generate("weibull", 5, seed=1)
    maintopt.write(other, tmp_path / "in/other.xlsx")
    maintopt.write(solved("weibull"), tmp_path / "in/ignored.json")
    (tmp_path / "in/broken.txt").write_text("1 2 3\n")
    (tmp_path / "mine" / f"{NAME}.solution.json").write_text(json.dumps(solved("weibull").to_dict() | {"objective": 1}))
    (tmp_path / "mine/other.json").write_text('{"problem": "weibull", "schedule": {"machines": []}}')
    (tmp_path / "known.csv").write_text("file,best_known\nother.xlsx,100\nelse.txt,\n")
    options = "--methods fifo,sa,bh2c --seeds 2 --param sa.steps=50 --reference known.csv --solutions mine=mine -o out"
    cli("study", "in", *options.split(), cwd=tmp_path)

    rows = {(row["instance"], row["method"], row["seed"]): row for row in results(tmp_path / "out")}
    assert len(rows) == len(results(tmp_path / "out")) == 3 * (3 * 2 + 1)
    assert float(rows[NAME, "mine", ""]["objective"]) == solved("weibull").objective
    assert rows[NAME, "mine", ""]["proven"] == "True"
    assert rows["other", "mine", ""]["status"] == "invalid"
    assert "has no method 'bh2c'" in rows[NAME, "bh2c", "0"]["reason"]
    assert "ends too early" in rows["broken", "sa", "1"]["reason"]
    fifo = rows["other", "fifo", "1"]
    objective = maintopt.solve(other, "fifo").objective
    assert float(fifo["deviation"]) == pytest.approx(objective / 100 - 1)
    assert float(fifo["gap"]) == pytest.approx(1 - maintopt.solve(other).objective / objective, abs=1e-5)
    assert r"| a\_b \& 5% |" in (tmp_path / "out/tables.md").read_text()
    assert r"a\_b \& 5\% & fifo" in (tmp_path / "out/tables.tex").read_text()
    report = (tmp_path / "out/report.html").read_text()
    assert all(title in report for title in ("Friedman", "Wilcoxon", "Performance profiles"))


def test_finished_runs_survive_a_kill_and_are_not_repeated(tmp_path):
    line = "study example:plastics --methods search --seeds 4 --time-limit 1 --no-bound --processes 1 -o out"
    process = start_cli(*line.split(), cwd=tmp_path)
    kept = {path: path.read_bytes() for path in wait_for(lambda: list(tmp_path.glob("out/runs/[!.]*.json")))}
    children = process.children(recursive=True)
    process.kill()
    process.communicate()
    wait_for(lambda: all(not child.is_running() or child.status() == psutil.STATUS_ZOMBIE for child in children))
    cli(*line.split(), cwd=tmp_path)
    assert [row["seed"] for row in results(tmp_path / "out")] == list("0123")
    assert len(kept) < 4 and all(path.read_bytes() == content for path, content in kept.items())


def test_a_crashed_process_fails_only_its_own_run(tmp_path):
    line = "study example:plastics --methods search --seeds 2 --time-limit 2 --no-bound --processes 1 -o out"
    process = start_cli(*line.split(), cwd=tmp_path)
    wait_for(process.children)[0].kill()
    process.communicate()
    assert [row["status"] for row in results(tmp_path / "out")] == ["failed", "feasible"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["fast"]}, "no method 'fast'"),
        ({"instances": "nothing*.json"}, "names no instance"),
        ({"params": {"x": 1}}, "--param x"),
        ({"methods": []}, "needs instances, and methods"),
        ({"classes": "("}, "not a regular expression"),
        ({"solutions": {"mine": "nowhere"}}, "is not a folder"),
        ({"solutions": {"gls": "."}}, "that name is a method's"),
    ],
)
def test_a_mistake_is_refused_before_any_run(tmp_path, options, message):
    with pytest.raises(maintopt.InputError, match=message):
        maintopt.study(**{"instances": "example:press", "methods": ["gls"], "output": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()


def outsource_all(instance, seed, time_limit):
    return {"jobs": []}


@pytest.mark.parametrize("name", FILE_NAMES)
def test_a_file_that_cannot_be_replaced_is_rescued_and_costs_no_other(name, tmp_path):
    def block_the_file(row, num_done, num_rows):
        (tmp_path / name).unlink(missing_ok=True)
        (tmp_path / name).mkdir()

    with pytest.raises(InputError, match="it is saved as .*-rescued.*\nthe finished runs are kept in"):
        maintopt.study(
            "example:four-jobs", [outsource_all], tmp_path, bound=False, processes=1, progress=block_the_file
        )
    saved = {file.name for file in tmp_path.iterdir() if file.is_file()}
    assert saved == {other.replace(".", "-rescued.") if other == name else other for other in FILE_NAMES}


def test_a_file_that_is_rescued_does_not_hide_an_interrupt(tmp_path):
    def block_the_results_and_interrupt(row, num_done, num_rows):
        (tmp_path / "results.csv").mkdir()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        maintopt.study(
            "example:four-jobs",
            [outsource_all],
            tmp_path,
            bound=False,
            processes=1,
            progress=block_the_results_and_interrupt,
        )
    assert (tmp_path / "results-rescued.csv").is_file()


def test_a_run_that_cannot_be_stored_is_rescued_and_counts_in_the_tables(tmp_path):
    options = {"bound": False, "processes": 1}
    (row,) = maintopt.study("example:four-jobs", [outsource_all], tmp_path, **options)
    (tmp_path / row.solution).unlink()
    (tmp_path / row.solution).mkdir()
    (tmp_path / "results.csv").unlink()
    with pytest.raises(InputError, match="it is saved as .*-rescued.json instead"):
        maintopt.study("example:four-jobs", [outsource_all], tmp_path, **options)
    assert [line["status"] for line in results(tmp_path)] == ["feasible"]
