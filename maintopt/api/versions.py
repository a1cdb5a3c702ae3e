"""The versions that a certificate or a study rests on."""

import platform

VERSION = "0.1.0"


def versions() -> dict[str, str]:
    from importlib import metadata

    libraries = {name: metadata.version(name) for name in ("highspy", "pulp", "pyomo", "numba", "numpy")}
    return {"maintopt": VERSION, "python": platform.python_version(), **libraries}
