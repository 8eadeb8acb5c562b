"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile with numba, caching on disk where some folder is writable.

    A kernel may call only kernels of its own file: numba's cache does not notice when a callee
    in another file changes. There is no fast-math, so results match plain Python to the bit.
    """
    try:
        compiled = numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:  # numba found nowhere to cache
        compiled = numba.njit(function, error_model="numpy")
    return cast(Callable[P, R], compiled)
