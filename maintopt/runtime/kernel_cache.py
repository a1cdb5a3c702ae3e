"""numba's cache of compiled kernels, made so that nothing found in it, and no failure to write it, can harm a solve.

numba has no public way to do this. tests/runtime/test_kernel_cache.py shows whether it works with the installed version.
"""

import functools
import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

from maintopt.runtime import clock
from maintopt.runtime.scratch import try_writing_in

_LAYERS_OF_KERNELS = ("heuristics", "models", "kernels", "runtime", "instances")


@functools.cache
def _sources_digest() -> str:
    """Of every file that a kernel can draw code or a constant from. numba looks at the kernel's own file alone."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for pattern in ("*.py", *(f"{layer}/**/*.py" for layer in _LAYERS_OF_KERNELS)):
        for file in sorted(package.glob(pattern)):
            digest.update(file.read_bytes())
    return digest.hexdigest()


class _WithoutTempfile:
    """For numba's locators, which would try a folder with `tempfile`: see runtime.scratch."""

    def ensure_cache_path(self: Any) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        try_writing_in(folder)


class _Folders(caching.CompileResultCacheImpl):
    _locator_classes = [
        type(locator.__name__, (_WithoutTempfile, locator), {}) for locator in caching.CacheImpl._locator_classes
    ]


class _SealedFiles(caching.IndexDataCacheFile):
    """Each kernel is stored with its own key and a checksum.

    numba numbers a function's files in an index, so two processes that compile at once can point it at the wrong one.
    """

    def save(self, key: Any, kernel: Any) -> None:
        content = serialize.dumps((self._source_stamp, key, kernel))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        try:
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() != checksum:
                return None
            source_stamp, own_key, kernel = pickle.loads(content)
        except Exception:  # it is missing, or damaged in any of the ways in which a pickle can be
            return None
        return kernel if (source_stamp, own_key) == (self._source_stamp, key) else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # as above; the next `save` replaces it
            return {}


class KernelCache(caching.FunctionCache):
    """Raises RuntimeError where no folder can hold it."""

    _impl_class = _Folders

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        source_stamp = self._impl.locator.get_source_stamp(), _sources_digest()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, source_stamp)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Say at once that a kernel is missing.

        numba would first spend seconds to set up its compiler, on the solve's clock. Left to the compilation that follows,
        that happens while the clock is paused.
        """
        if self._cache_file.load(self._index_key(signature, target_context.codegen())) is None:
            return None
        return super().load_overload(signature, target_context)

    def save_overload(self, signature: Any, kernel: Any) -> None:
        with clock.all_paused(), suppress(OSError):  # the next process then compiles it anew
            super().save_overload(signature, kernel)
