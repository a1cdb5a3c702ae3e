"""The cache leans on numba's private classes. These tests show that it takes effect with the installed numba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import maintopt

pytestmark = pytest.mark.needs_compiler

KERNEL = "from maintopt.runtime.jit import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
CALL = "from own import twice; print(twice({}), 'loaded' if twice.stats.cache_hits else 'compiled')"


def python(folder, program, **environment):
    """What a program prints in a fresh interpreter. By default its kernels are cached beside their sources."""
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=folder, env=inherited | environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def folder(tmp_path):
    """It holds a module `own` with one kernel."""
    (tmp_path / "own.py").write_text(KERNEL)
    return tmp_path


def cut_short(content):
    return content[: len(content) // 2]


def with_a_bit_flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(("ending", "damage"), [("nbi", cut_short), ("nbc", cut_short), ("nbc", with_a_bit_flipped)])
def test_a_damaged_cache_is_replaced(folder, ending, damage):
    assert python(folder, CALL.format(21)) == "42 compiled"
    (file,) = folder.glob(f"__pycache__/*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert python(folder, CALL.format(21)) == "42 compiled"
    assert python(folder, CALL.format(21)) == "42 loaded"


def test_a_file_that_another_process_has_written_for_other_types_is_not_taken(folder):
    python(folder, "from own import twice; twice(1); twice(0.5)")
    for_integers, for_floats = sorted(folder.glob("__pycache__/*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert python(folder, CALL.format(0.25)) == "0.5 compiled"


def test_a_cache_that_cannot_be_written_costs_only_the_compilation(folder):
    python(folder, CALL.format(21))
    for file in folder.glob("__pycache__/*.nb?"):
        file.unlink()
        file.mkdir()  # not even root can read or replace that
    assert python(folder, CALL.format(21)) == "42 compiled"


def test_a_script_needs_no_main_guard_and_no_folder_for_the_cache(tmp_path):
    program = (
        "import numba.core.caching as c\n"
        "c.CacheImpl._locator_classes = []\n"  # what numba is left with where no folder is writable
        "import maintopt\n"
        "print(maintopt.solve(maintopt.generate('weibull', 5)).status)\n"
    )
    (tmp_path / "script.py").write_text(program)
    assert python(tmp_path, "import runpy; runpy.run_path('script.py', run_name='__main__')") == "optimal"


def test_no_folder_is_tried_with_tempfile_which_loops_on_windows(folder):
    program = "import tempfile; tempfile.TemporaryFile = None; " + CALL.format(21)
    assert [python(folder, program) for _ in range(2)] == ["42 compiled", "42 loaded"]


def test_a_cached_kernel_is_compiled_anew_when_a_helper_in_another_file_changes(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    kernels = shutil.copytree(Path(maintopt.__file__).parent, tmp_path / "maintopt", ignore=ignored) / "kernels"
    (kernels / "outer.py").write_text(
        "from maintopt.kernels.helper import helper\nfrom maintopt.runtime.jit import kernel\n"
        "@kernel\ndef outer():\n    return helper()\n"
    )
    for answer in ("1", "22"):
        helper = f"from maintopt.runtime.jit import inner\n@inner\ndef helper():\n    return {answer}\n"
        (kernels / "helper.py").write_text(helper)
        assert python(tmp_path, "from maintopt.kernels.outer import outer; print(outer())") == answer
        assert list(kernels.glob("__pycache__/outer*.nbi"))


def test_loading_the_compiler_does_not_eat_the_time_limit(tmp_path):
    program = (
        "import sys, time, maintopt\n"
        "class SlowDisk:\n"
        "    def find_spec(self, name, *_):\n"
        "        time.sleep(3 if name == 'numba' else 0)\n"
        "sys.meta_path.insert(0, SlowDisk())\n"
        "print(maintopt.solve(maintopt.generate('flow-shop', 3), time_limit=1).bound is not None)\n"
    )
    assert python(tmp_path, program, NUMBA_CACHE_DIR=str(tmp_path)) == "True"
