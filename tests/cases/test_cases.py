"""Small inputs that are easy to get wrong. Each folder's cases.json has a command, and what is right."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import maintopt
from maintopt.instances.annual_plan.calendar import to_moment
from tests.support import cli

HERE = Path(__file__).parent


def cases(*kinds):
    listed = [(kind, case) for kind in kinds for case in json.loads((HERE / kind / "cases.json").read_text())]
    return [pytest.param(kind, case["command"], case["right"], id=case["command"]) for kind, case in listed]


@pytest.mark.parametrize(("kind", "command", "right"), cases("claims", "replanning", "faults"))
def test_a_claim_is_true(tmp_path, kind, command, right):
    folder, words = shutil.copytree(HERE / kind, tmp_path / kind), shlex.split(command)
    if "unchanged" in right:
        assert "never overwritten" in cli(*words, cwd=folder, code=2).stderr
        assert all((folder / name).read_bytes() == (HERE / kind / name).read_bytes() for name in right["unchanged"])
        return
    if words[0] == "convert":
        cli(*words, cwd=folder)
        assert (folder / words[-1]).stat().st_size
        return
    found = json.loads(cli(*words, "--json", cwd=folder).stdout)
    if "optimum" in right:
        assert (found["status"], found["objective"]) == ("optimal", pytest.approx(right["optimum"]))
    if "bound_at_most" in right:
        assert found["bound"] <= right["bound_at_most"] + 1e-6
    if "starts" in right:
        assert {entry["job"]: entry["start"] for entry in found["schedule"]["jobs"]}.items() >= right["starts"].items()
    for job, wrong in right.get("reason_is_not", {}).items():
        assert {entry["job"]: entry["reason"] for entry in found["outsourced"]}[job] != wrong
    if "says" in right:
        assert right["says"] in " ".join(found["warnings"])
    else:
        assert not found["warnings"]


def assert_jobs(plan, right):
    jobs = {job.id: job for job in plan.jobs}
    assert len(jobs) == right.get("count", len(jobs)) and not jobs.keys() & right.get("absent", ())
    for name, fields in right.get("jobs", {}).items():
        job = jobs[name]
        found = dict(job) | {"crew": job.teams_needed, "after": list(job.predecessors)}
        found |= {key: str(to_moment(found[key], plan.origin)) for key in ("due", "latest") if found[key] is not None}
        assert {key: found[key] for key in fields} == fields, name


@pytest.mark.parametrize(("kind", "command", "right"), cases("sheets", "exports"))
def test_a_file_is_read_as_it_was_meant(tmp_path, kind, command, right):
    folder, words = shutil.copytree(HERE / kind, tmp_path / kind), shlex.split(command.replace("limit 2", "limit 30"))
    is_refused = right.get("exit") or right.get("or_says") == "encoding"
    done = cli(*words, *["--json"] * (words[0] == "solve"), cwd=folder, code=2 * bool(is_refused))
    assert right.get("says", "") in done.stderr
    if is_refused:
        assert right.get("or_says", "") in done.stderr
    elif words[0] == "convert":
        assert_jobs(maintopt.read(folder / "out.json"), right)
    else:
        found = json.loads(done.stdout)
        if "optimum" in right:
            assert (found["status"], found["objective"]) == ("optimal", right["optimum"])
        reasons = {entry["job"]: entry["reason"] for entry in found["outsourced"]}
        assert len(reasons) == right.get("left_out", len(reasons))
        assert all(reasons.get(job) != wrong for job, wrong in right.get("reason_is_not", {}).items())
