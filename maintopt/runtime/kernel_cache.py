"""numba's cache of compiled kernels, changed so that nothing found in it, and no failure to write it, can harm a solve.

A kernel is compiled anew if its file in the cache is damaged, belongs to another kernel, or is older than any source file
that it could draw on. numba has no public way to do this, so the classes here extend its private ones.
tests/runtime/test_kernel_cache.py shows whether that works with the installed version.
"""

import functools
import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from numba.core import caching, serialize
from numba.core.base import BaseContext

from maintopt.runtime import clock
from maintopt.runtime.scratch import try_writing_in

_LAYERS_OF_KERNELS = ("heuristics", "models", "kernels", "runtime", "instances")


@functools.cache
def _sources_digest() -> str:
    """A hash of every file that a kernel can draw code or a constant from. numba looks at the kernel's own file alone."""
    package = Path(__file__).parents[1]
    files = sorted(package.glob("*.py"))
    for layer in _LAYERS_OF_KERNELS:
        files += sorted(package.glob(f"{layer}/**/*.py"))
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()


def _ensure_cache_path(locator: "caching._CacheLocator") -> None:
    """Raises OSError if the locator's folder cannot be written. numba's own test uses `tempfile`: see runtime.scratch."""
    folder = Path(locator.get_cache_path())
    folder.mkdir(parents=True, exist_ok=True)
    try_writing_in(folder)


class _CacheWithoutTempfile(caching.CompileResultCacheImpl):
    """Each of numba's locators proposes a folder for the cache. These subclasses of them try it in our own way."""

    _locator_classes = [
        type(locator.__name__, (locator,), {"ensure_cache_path": _ensure_cache_path})
        for locator in caching.CacheImpl._locator_classes
    ]


class _ChecksummedFiles(caching.IndexDataCacheFile):
    """Stores each kernel with its own key and a checksum, and loads it only if both are right.

    numba numbers a function's files in an index, so two processes that compile at once can point it at the wrong one.
    """

    def save(self, key: object, kernel: object) -> None:
        content = serialize.dumps((self._source_stamp, key, kernel))
        checksum = hashlib.sha256(content).digest()
        super().save(key, (checksum, content))

    def load(self, key: object) -> object | None:
        try:
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() != checksum:
                return None
            stored_stamp, stored_key, kernel = pickle.loads(content)
        except Exception:  # it is missing, or damaged in any of the ways in which a pickle can be
            return None
        if stored_stamp != self._source_stamp or stored_key != key:
            return None
        return kernel

    def _load_index(self) -> dict[object, str]:
        try:
            return super()._load_index()
        except Exception:  # it is damaged, and the next `save` replaces it
            return {}


class KernelCache(caching.FunctionCache):
    """The cache of one function. Raises RuntimeError where no folder can hold it."""

    _impl_class = _CacheWithoutTempfile

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        source_stamp = (self._impl.locator.get_source_stamp(), _sources_digest())
        self._cache_file = _ChecksummedFiles(self.cache_path, self._impl.filename_base, source_stamp)

    def load_overload(self, signature: object, target_context: BaseContext) -> object | None:
        """The compiled kernel, or None at once if it is missing.

        numba would first spend seconds to set up its compiler, on the solve's clock. Left to the compilation that follows,
        that happens while the clock is paused.
        """
        key = self._index_key(signature, target_context.codegen())
        if self._cache_file.load(key) is None:
            return None
        return super().load_overload(signature, target_context)

    def save_overload(self, signature: object, kernel: object) -> None:
        with clock.all_paused(), suppress(OSError):  # if it cannot be saved, the next process compiles it anew
            super().save_overload(signature, kernel)
