"""The one way that kernels are compiled and cached, and every use of numba's private interfaces.

The kernel sources are the files of online/ and every other file that imports this package. The
cache is keyed on the content of all of them, so a kernel may use functions and constants from any.
There is no fast-math, so compiled results match plain Python to the bit.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar, cast

import numba
from numba.extending import register_jitable

P = ParamSpec("P")
R = TypeVar("R")

#: For functions that kernels call. Only the kernel itself is called from Python.
INLINED = {"error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": True, "_nrt": False}


def kernel(
    function: Callable[P, R], *, allocates: bool = True, frees_gil: bool = False
) -> Callable[P, R]:
    """Compile with numba on the first call, caching on disk where some folder is writable.

    A kernel that `allocates` no arrays need not count references, which makes short loops quicker.
    One that `frees_gil` lets other threads run meanwhile, which pays only if its calls are long.
    """
    compiled = numba.njit(
        function, error_model="numpy", no_cfunc_wrapper=True, _nrt=allocates, nogil=frees_gil
    )
    with suppress(Exception):  # numba has changed, or it found nowhere to cache
        from horizon_alloc._jit import cache

        cache.attach(compiled, function)
    return cast(Callable[P, R], compiled)


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """Let kernels call a function that may create arrays. Only compiled code should call it."""
    return cast(Callable[P, R], register_jitable(error_model="numpy")(function))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Leave a function as plain Python, and let kernels call it too.

    It counts no references. So it cannot create an array, and one that it got from a kernel would
    never be freed.
    """
    return cast(Callable[P, R], register_jitable(**INLINED)(function))


def jitable_with_arrays(function: Callable[P, R]) -> Callable[P, R]:
    """Like `inlined`, but slower to call, because it frees the arrays that kernels return to it."""
    options = INLINED | {"forceinline": False, "_nrt": True}
    return cast(Callable[P, R], register_jitable(**options)(function))
