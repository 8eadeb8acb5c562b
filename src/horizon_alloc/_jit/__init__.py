"""The one way that kernels are compiled and cached.

The kernel sources are the files of online/ and every other file that imports this module. The cache
is keyed on the content of all of them, so a kernel may use functions and constants from any. There
is no fast-math, so compiled results match plain Python to the bit.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys
from numba.extending import register_jitable

P = ParamSpec("P")
R = TypeVar("R")

#: For functions that kernels call. Only the kernel itself is called from Python.
INLINED = {"error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True, "_nrt": False}


def _hash_kernel_sources() -> str:
    here = Path(__file__).parent
    digest = sha256()
    for path in sorted(here.parent.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file, which is a broken link
            source = path.read_bytes()
            if path.is_relative_to(here.parent / "online") or b"horizon_alloc._jit" in source:
                digest.update(source)
    return digest.hexdigest()


_SOURCES = _hash_kernel_sources()


class _CheckedFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    """numba's cache files, with a checksum: damaged machine code would crash the process."""

    def save(self, key: object, data: object) -> None:
        payload = serialize.dumps((_SOURCES, key, data))
        super().save(key, (sha256(payload).digest(), payload))

    def load(self, key: object) -> Any:
        if (entry := super().load(key)) is None:
            return None
        checksum, payload = entry
        if sha256(payload).digest() != checksum:
            return None
        # After a failed write, the index can point at the code of other sources or arguments.
        sources, saved_key, data = pickle.loads(payload)
        return data if (sources, saved_key) == (_SOURCES, key) else None


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache whose every failure costs a compilation and nothing more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFile(self.cache_path, self._impl.filename_base, _SOURCES)

    def load_overload(self, signature: object, context: object) -> Any:
        try:
            # numba would first load all that compiling needs, which takes 0.3 s in every process.
            # Finished code needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Callable[P, R], *, allocates: bool = True) -> Callable[P, R]:
    """Compile with numba on the first call, caching on disk where some folder is writable.

    A kernel that `allocates` no arrays need not count references, which makes short loops quicker.
    """
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates)
    if Path(__file__).is_file():  # in a zip archive, the sources cannot be hashed
        with suppress(RuntimeError, OSError):  # numba found nowhere to cache
            compiled._cache = _Cache(function)
    return cast(Callable[P, R], compiled)


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call a function that may create arrays. Only compiled code should call it."""
    return cast(Callable[P, R], register_jitable(error_model="numpy")(function))


def shared(function: Callable[P, R]) -> Callable[P, R]:
    """Leave a function as plain Python, and let kernels call it too.

    It counts no references. So it cannot create an array, and one that it got from a kernel would
    never be freed.
    """
    return cast(Callable[P, R], register_jitable(**INLINED)(function))


def shared_with_arrays(function: Callable[P, R]) -> Callable[P, R]:
    """Like `shared`, but slower to call, because it frees the arrays that kernels return to it."""
    options = INLINED | {"forceinline": False, "_nrt": True}
    return cast(Callable[P, R], register_jitable(**options)(function))
