"""Runs kernels as plain Python, so that a test can call any one of them and need not wait for the compiler."""

import types

import numpy as np
from numba.core.dispatcher import Dispatcher


class _PlainGlobals(dict):
    """A module's names, with each kernel, and each module of kernels, replaced by its plain twin when it is looked up."""

    def __init__(self, module_globals):
        super().__init__(__builtins__=module_globals["__builtins__"])
        self._module_globals = module_globals

    def __missing__(self, name):
        return _plain(self._module_globals[name])


class _PlainModule:
    def __init__(self, module):
        self._module = module

    def __getattr__(self, name):
        return _plain(getattr(self._module, name))


def _plain(value):
    if isinstance(value, types.ModuleType) and value.__name__.startswith("maintopt."):
        return _PlainModule(value)
    if not isinstance(value, Dispatcher):
        return value
    source = value.py_func
    return types.FunctionType(source.__code__, _PlainGlobals(source.__globals__), source.__name__, source.__defaults__)


def as_python(kernel):
    """The kernel, or a module of kernels, as plain Python. So are the kernels that it calls."""
    plain = _plain(kernel)
    if isinstance(plain, _PlainModule):
        return plain

    def call(*arguments, **keywords):
        with np.errstate(over="ignore"):  # the random generator wraps around on purpose
            return plain(*arguments, **keywords)

    return call
