"""Compiles a function that only kernels call, without making machine code for it.

numba optimises each function together with all that it calls, and makes machine code for that. A kernel then does the
same once more. For a function that Python never calls, the first is wasted, and in a deep chain of calls it is most of
the time. numba has no public way to leave it out. tests/runtime/test_linking.py shows whether this one still works.
"""

from collections.abc import Callable

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult


class _LinkOnlyLibrary(JITCodeLibrary):
    """LLVM code that is only ever linked into that of its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnlyCompiler(Compiler):
    def compile_extra(self, function: Callable[..., object]) -> CompileResult:
        context = self.state.targetctx
        self.state.flags.no_compile = True
        self.state.library = _LinkOnlyLibrary(context.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # numba knows a function by its entry point, which must be a built-in. This one raises a KeyError if it is called.
        entry_point = f"{{only a kernel can call {function.__name__}}}".format
        context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
