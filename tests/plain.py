"""Runs kernels as plain Python, so that a test can call any one of them and need not wait for the compiler."""

import types

import numpy as np
from numba.core.dispatcher import Dispatcher


def as_python(kernel):
    """The kernel, or a module of kernels, as plain Python. So are the kernels that it calls."""
    if isinstance(kernel, types.ModuleType):
        return _PlainModule(kernel)
    plain_kernel = _plain(kernel)

    def call(*arguments, **keywords):
        with np.errstate(over="ignore"):  # the random generator wraps around on purpose
            return plain_kernel(*arguments, **keywords)

    return call


def _plain(value):
    """The plain twin of a kernel or of one of the package's modules. Anything else stays as it is."""
    if isinstance(value, types.ModuleType) and value.__name__.startswith("maintopt."):
        return _PlainModule(value)
    if not isinstance(value, Dispatcher):
        return value
    source = value.py_func
    return types.FunctionType(
        source.__code__,
        globals=_PlainGlobals(source.__globals__),
        name=source.__name__,
        argdefs=source.__defaults__,
        closure=source.__closure__,
    )


class _PlainGlobals(dict):
    """A module's global names, each of which is replaced by its plain twin when a function looks it up."""

    def __init__(self, module_globals):
        super().__init__(__builtins__=module_globals["__builtins__"])
        self._module_globals = module_globals

    def __missing__(self, name):
        return _plain(self._module_globals[name])


class _PlainModule:
    """A module whose kernels are plain Python."""

    def __init__(self, module):
        self._module = module

    def __getattr__(self, name):
        value = getattr(self._module, name)
        return as_python(value) if isinstance(value, Dispatcher) else _plain(value)
