"""numba's disk cache, with a key that covers callees and a checksum on the machine code.

This extends numba's private classes. Whatever fails here, even the import, costs a compilation and
nothing more.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba.core import caching, serialize
from numba.core.runtime import rtsys


def _hash_kernel_sources() -> str:
    package, digest = Path(__file__).parents[1], sha256()
    for path in sorted(package.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file, which is a broken link
            source = path.read_bytes()
            whole = path.relative_to(package).parts[0] in ("online", "_jit")
            if whole or b"horizon_alloc._jit" in source:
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


class _Cache:
    """What a compiled function asks of its cache. It goes through `_CheckedFile`, or not at all."""

    def __init__(self, function: Callable[..., Any]) -> None:
        inner = self._inner = caching.FunctionCache(function)
        self.cache_path = inner.cache_path
        del (
            inner._cache_file
        )  # this fails if numba keeps its own, unchecked file under another name
        inner._cache_file = _CheckedFile(self.cache_path, inner._impl.filename_base, _SOURCES)

    def load_overload(self, signature: object, context: object) -> Any:
        try:
            # numba would first load all that compiling needs, which takes 0.3 s in every process.
            # Finished code needs only the runtime.
            rtsys.initialize(context)
            return self._inner._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):
            self._inner.save_overload(signature, compiled)

    def flush(self) -> None:
        with suppress(Exception):
            self._inner.flush()


def attach(compiled: Any, function: Callable[..., Any]) -> None:
    """Give a compiled function this cache, or raise an exception and leave it without one."""
    asked = {name for name in vars(type(compiled._cache)) if name[0] != "_"} - {"enable", "disable"}
    # In a zip archive, the sources cannot be hashed.
    if Path(__file__).is_file() and all(hasattr(_Cache, n) or n == "cache_path" for n in asked):
        compiled._cache = _Cache(function)
