"""The versions that a certificate or a study rests on."""

import functools
import hashlib
import platform
from pathlib import Path

VERSION = "0.1.0"
LIBRARIES = ("highspy", "pulp", "pyomo", "numba", "numpy")  # those that can change a schedule or a bound


def versions() -> dict[str, str]:
    """Of maintopt, Python and the libraries, by name."""
    from importlib import metadata

    libraries = {name: metadata.version(name) for name in LIBRARIES}
    return {"maintopt": VERSION, "python": platform.python_version(), **libraries}


@functools.cache
def build_id() -> str:
    """The version with a digest of the package's code, which also tells changes between two releases apart."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for file in sorted(package.rglob("*.py")):
        digest.update(file.read_bytes())
    return f"{VERSION}+{digest.hexdigest()[:10]}"
