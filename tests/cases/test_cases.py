"""Small inputs that are easy to get wrong. Each folder's cases.json has a command, and what is right."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import cli

HERE = Path(__file__).parent


def cases(*kinds):
    listed = [(kind, case) for kind in kinds for case in json.loads((HERE / kind / "cases.json").read_text())]
    return [pytest.param(kind, case["command"], case["right"], id=case["command"]) for kind, case in listed]


@pytest.mark.parametrize(("kind", "command", "right"), cases("claims", "replanning"))
def test_a_claim_is_true(tmp_path, kind, command, right):
    folder, words = shutil.copytree(HERE / kind, tmp_path / kind), shlex.split(command)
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
