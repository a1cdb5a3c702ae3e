"""No command replaces an input, and no fault at the end costs the plan."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import maintopt
from tests.support import cli, write_files

JOBS = "id,skill,machine,earliest,latest,duration,penalty\na,m,A,0,10,2,50\n"
EXPORT = "Order,Work center,Due date,Hours\n1001,MECH,2027-03-10,2\n"
TEAMS = "id,skills\nT,m\n"
needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def run_with_fault(fault, *arguments, cwd, **streams):
    """The command line, after some lines of Python that inject a fault."""
    line = [sys.executable, "-c", f"{fault}\nfrom maintopt.cli.app import main; main()", *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    done = subprocess.run(line, cwd=cwd, text=True, timeout=300, check=False, **streams)
    assert "Traceback" not in (done.stderr or "")
    return done


def signal_when_the_plan_is_explained(name):
    """A fault: the signal comes once, after the search, when the plan's views are first asked for."""
    return (
        "import signal\n"
        "from maintopt.problems.registry import PROBLEMS\n"
        "problem = PROBLEMS['annual-plan']\n"
        "def views():\n"
        "    del problem.views\n"
        f"    signal.raise_signal(signal.{name})\n"
        "    return problem.views()\n"
        "problem.views = views"
    )


def is_the_best_plan(file):
    return maintopt.check("example:four-jobs", file).objective == 2


@pytest.mark.parametrize(
    "command",
    [
        "convert export/jobs.csv --today 2027-03-01 -o export",
        "convert export/jobs.csv --today 2027-03-01 -o nowhere/../export",
        "convert plant -o link",
        "convert plant.json --site plant/teams.csv -o plant",
        "convert plant.json --site plant -o plant",
        "convert plant.json -o nowhere/../plant.json",
        "convert plant -o linked",
        "solve plant -o link/jobs.csv",
        "solve plant -o link/Machines.csv",
        "solve plant -o linked/jobs.csv",
        "solve plant.json --site plant -o plant/teams.csv",
        "solve plant.json --initial study/results.csv -o study/results.csv",
        "study plant.json --methods jpa --site study/results.csv -o study",
        "study study/study.json --methods jpa -o study",
    ],
)
def test_no_output_replaces_an_input(tmp_path, command):
    plant = maintopt.read(write_files(tmp_path / "plant", jobs=JOBS, teams=TEAMS))
    maintopt.write(plant, tmp_path / "plant.json")
    maintopt.write(plant, write_files(tmp_path / "study", results=TEAMS) / "study.json")
    write_files(tmp_path / "export", jobs=EXPORT)
    (tmp_path / "link").symlink_to("plant")
    (write_files(tmp_path / "linked") / "jobs.csv").symlink_to("../plant/jobs.csv")
    before = contents(tmp_path)
    assert "never overwritten" in cli(*command.split(), cwd=tmp_path, code=2).stderr
    assert contents(tmp_path) == before


def test_tables_may_be_written_beside_an_input_of_another_name(tmp_path):
    maintopt.write("example:four-jobs", tmp_path / "plant.json")
    cli("convert", "plant.json", "-o", ".", cwd=tmp_path)
    assert maintopt.read(tmp_path).fingerprint() == maintopt.read(tmp_path / "plant.json").fingerprint()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_while_reasons_are_worked_out_keeps_the_plan(tmp_path, name):
    fault = signal_when_the_plan_is_explained(name)
    assert run_with_fault(fault, "solve", "example:four-jobs", cwd=tmp_path).returncode == 130
    assert is_the_best_plan(tmp_path / "maintopt-interrupted.json")


def test_under_nohup_a_closed_terminal_stops_nothing(tmp_path):
    fault = (
        "import signal, maintopt\n"
        "signal.signal(signal.SIGHUP, signal.SIG_IGN)\n"
        "honest = maintopt.read\n"
        "maintopt.read = lambda *given, **named: signal.raise_signal(signal.SIGHUP) or honest(*given, **named)"
    )
    assert run_with_fault(fault, "solve", "example:four-jobs", cwd=tmp_path).returncode == 0


def test_a_plan_that_is_open_in_excel_is_saved_under_another_name(tmp_path):
    fault = (
        "import os\n"
        "honest = os.replace\n"
        "def replace(scratch, target):\n"
        "    if os.path.basename(target) == 'plan.xlsx':\n"
        "        raise PermissionError(13, 'Access is denied')\n"
        "    honest(scratch, target)\n"
        "os.replace = replace"
    )
    (tmp_path / "plan.xlsx").write_text("last week's")
    (tmp_path / "plan-rescued.xlsx").write_text("an earlier rescue")
    done = run_with_fault(fault, "solve", "example:four-jobs", "-o", "plan.xlsx", "--report", "r.html", cwd=tmp_path)
    assert done.returncode == 2
    assert "open in another program" in done.stderr and "saved as plan-rescued-2.xlsx" in done.stderr
    assert is_the_best_plan(tmp_path / "plan-rescued-2.xlsx")
    assert (tmp_path / "plan.xlsx").read_text() == "last week's"
    assert sorted(os.listdir(tmp_path)) == ["plan-rescued-2.xlsx", "plan-rescued.xlsx", "plan.xlsx", "r.html"]


def test_a_plan_whose_disk_is_full_is_saved_in_another_folder(tmp_path):
    fault = (
        "import os\n"
        "honest = os.fsync\n"
        "def fsync(file):\n"
        "    if os.listdir('full'):\n"
        "        raise OSError(28, 'No space left on device')\n"
        "    honest(file)\n"
        "os.fsync = fsync"
    )
    (tmp_path / "full").mkdir()
    done = run_with_fault(fault, "solve", "example:four-jobs", "-o", "full/plan.csv", cwd=tmp_path)
    assert done.returncode == 2 and "No space left on device; it is saved as plan-rescued.csv" in done.stderr
    assert is_the_best_plan(tmp_path / "plan-rescued.csv")


@needs_full_device
@pytest.mark.parametrize("command", ["list", "--help", "solve example:four-jobs", "what-if example:four-jobs --json"])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_standard_output_on_a_full_disk_is_an_error(tmp_path, command, unbuffered):
    with open("/dev/full", "w") as full:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        done = run_with_fault("", *command.split(), cwd=tmp_path, stdout=full, env=environment)
    assert done.returncode == 2 and "standard output: cannot be written: No space left" in done.stderr


@needs_full_device
def test_a_schedule_that_cannot_be_printed_is_saved(tmp_path):
    with open("/dev/full", "w") as full:
        done = run_with_fault("", "solve", "example:four-jobs", "--json", cwd=tmp_path, stdout=full)
    assert done.returncode == 2 and "saved as maintopt-not-printed.json" in done.stderr
    assert is_the_best_plan(tmp_path / "maintopt-not-printed.json")


@needs_full_device
def test_progress_that_cannot_be_shown_does_not_stop_a_solve(tmp_path):
    with open("/dev/full", "w") as full:
        done = run_with_fault("", "solve", "example:four-jobs", "--json", cwd=tmp_path, stderr=full)
    assert done.returncode == 0 and json.loads(done.stdout)["objective"] == 2


def test_a_closed_standard_output_is_an_error_and_the_schedule_is_saved(tmp_path):
    done = run_with_fault("import sys; sys.stdout = None", "solve", "example:four-jobs", "--json", cwd=tmp_path)
    assert done.returncode == 2 and is_the_best_plan(tmp_path / "maintopt-not-printed.json")


def test_an_interrupted_certify_saves_the_better_schedule(tmp_path):
    fault = signal_when_the_plan_is_explained("SIGTERM")
    (tmp_path / "poor.json").write_text('{"schedule": {"jobs": []}}')
    done = run_with_fault(fault, "certify", "example:four-jobs", "poor.json", cwd=tmp_path)
    assert done.returncode == 130 and is_the_best_plan(tmp_path / "maintopt-interrupted.json")


def test_an_export_is_read_with_the_days_of_a_result(tmp_path):
    export = tmp_path / "export.csv"
    export.write_text(EXPORT)
    result = maintopt.solve(maintopt.read(export, today="2020-03-02", until="2027-04-01"))
    assert result.schedule.jobs and maintopt.check(export, result).objective == result.objective


def test_a_plan_may_be_saved_in_its_instances_folder(tmp_path):
    write_files(tmp_path / "plant", jobs=JOBS, teams=TEAMS)
    cli("solve", "plant", "-o", "plant/plan.csv", cwd=tmp_path)
    assert maintopt.check(tmp_path / "plant", tmp_path / "plant/plan.csv").objective == 1


def test_a_new_file_has_the_rights_of_any_other_in_its_folder(tmp_path):
    (tmp_path / "other").touch()
    maintopt.write("example:four-jobs", tmp_path / "plant.json")
    assert (tmp_path / "plant.json").stat().st_mode == (tmp_path / "other").stat().st_mode
