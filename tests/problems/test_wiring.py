import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_mypy_reports_a_search_that_is_wired_to_the_wrong_problem(tmp_path):
    pytest.importorskip("mypy")
    right = (ROOT / "maintopt/problems/weibull.py").read_text("utf-8")
    wrong = tmp_path / "miswired.py"
    wrong.write_text(right.replace("heuristics.weibull.search", "heuristics.deterioration.search"), "utf-8")
    done = subprocess.run([sys.executable, "-m", "mypy", wrong], cwd=ROOT, capture_output=True, text=True)
    assert 'Argument 1 to "search" has incompatible type "Weibull"; expected "Deterioration"' in done.stdout
    assert "Found 1 error" in done.stdout
