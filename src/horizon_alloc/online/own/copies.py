"""Copying a user's policy.

`deepcopy` leaves functions as they are, so a lambda over `self` would go on reading the original.
It also parts an array from its views, and makes a random generator repeat its numbers.
"""

import inspect
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache
from types import BuiltinMethodType, CellType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from horizon_alloc.online.own.chance import SOURCES
from horizon_alloc.online.own.reach import CachedFunction, Part, is_ours, is_users, reach

T = TypeVar("T")
Memo = dict[int, Any]  # deepcopy's: from the id of each original to its copy

#: What `deepcopy` raises for a lock, an open file, a solver's model or a running generator.
UNCOPYABLE = (TypeError, ValueError, RuntimeError)


def copy_of(original: T, *, share_generators: bool = False, offline: bool = False) -> T:
    """Return a deep copy. A function that holds a part of the original holds the copy's instead.

    Args:
        share_generators: the copy draws from the original's random generators, and so gets new
            numbers each time.
        offline: also copy an object through which such a function reaches the original. In a live
            service that object may be the service itself, which must not be copied.
    """
    if is_ours(original):
        return deepcopy(original)
    parts = list(reach(original))
    shared = (ModuleType, *SOURCES) if share_generators else ModuleType
    memo: Memo = {id(item): item for item, _, _ in parts if issubclass(type(item), shared)}
    memo |= {id(item): item for item, _, _ in parts if type(item) is object}  # such as a sentinel
    _keep_views(parts, memo)
    kinds = FunctionType, BuiltinMethodType, CachedFunction
    if not (functions := [p.item for p in parts if type(p.item) in kinds and _may_be_stale(p)]):
        return deepcopy(original, memo)

    trial = dict(memo)
    plain = deepcopy(original, trial)
    own = {id(p.item) for p in parts if trial.get(id(p.item), p.item) is not p.item}
    for function in functions:
        own.update(map(id, _locals_of(function, type(original), memo)))

    def is_stale(item: Any) -> bool:
        return any(id(part.item) in own for part in reach(item, instances=offline))

    if not (stale := list(filter(is_stale, functions))):
        return plain

    def follow(item: Any) -> Any:
        return deepcopy(item, memo) if is_stale(item) else item

    # A function and the policy hold each other, so it is made empty first, and filled in last.
    stale.sort(key=lambda function: type(function) is BuiltinMethodType)
    fills = [_remake(function, memo, is_stale, follow) for function in stale]
    copy = deepcopy(original, memo)
    for fill in fills:
        fill()
    return copy


def _may_be_stale(function: Part) -> bool:
    """Say whether a function is the user's to hold, and not a library's inside its own object."""
    return function.own or (type(function.item) is FunctionType and is_users(function.item))


def _keep_views(parts: list[Part], memo: Memo) -> None:
    """Copy arrays that share their memory so that the copies do."""
    arrays = [p.item for p in parts if p.own and type(p.item) is np.ndarray]
    sharers = Counter(id(array if array.base is None else array.base) for array in arrays)
    for view in arrays:
        base: Any = view.base
        is_shared = type(base) is np.ndarray and sharers[id(base)] > 1
        if is_shared and view.size and base.flags.forc and not base.dtype.hasobject:
            memory, start = deepcopy(base, memo).ravel("K"), view.ctypes.data - base.ctypes.data
            memo[id(view)] = np.ndarray(view.shape, view.dtype, memory, start, view.strides)


def _locals_of(function: Any, kind: type, memo: Memo) -> list[Any]:
    """Return the variables that a function keeps from the policy's method that made it.

    They are the policy's own state, with their values, unless a value was passed in from outside.
    """
    maker, inner, _ = getattr(function, "__qualname__", "").rpartition(".<locals>.")
    if not (inner and type(function) is FunctionType):
        return []
    methods = (m for base in kind.__mro__ for m in vars(base).values() if type(m) is FunctionType)
    if not (method := next((m for m in methods if m.__qualname__ == maker), None)):
        return []
    found, passed = [], inspect.signature(method).parameters
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(*UNCOPYABLE):  # ValueError also means an empty cell
            value = cell.cell_contents
            copied = name not in passed and deepcopy(value, dict(memo)) is not value
            found += [cell, value] if copied else [cell]
    return found


def _remake(
    function: Any, memo: Memo, is_stale: Callable[[Any], bool], follow: Callable[[Any], Any]
) -> Callable[[], None]:
    """Put a new function in the memo, and return what fills it in."""
    new: Any
    if type(function) is BuiltinMethodType:  # such as self.seen.append
        memo[id(function)] = getattr(follow(function.__self__), function.__name__)
        return lambda: None
    if type(function) is CachedFunction:
        cached = lru_cache(**function.cache_parameters())
        new = memo[id(function)] = cached(lambda *args, **named: new.__wrapped__(*args, **named))
        return lambda: setattr(new, "__wrapped__", follow(function.__wrapped__))

    old = function.__closure__ or ()
    cells = tuple(memo.setdefault(id(c), CellType()) if is_stale(c) else c for c in old)
    new = FunctionType(function.__code__, function.__globals__, function.__name__, None, cells)
    memo[id(function)], new.__qualname__ = new, function.__qualname__

    def fill() -> None:
        for cell, was in zip(cells, old, strict=True):
            if cell is not was:
                cell.cell_contents = follow(was.cell_contents)
        new.__defaults__ = tuple(map(follow, function.__defaults__ or ()))
        new.__kwdefaults__ = {k: follow(v) for k, v in (function.__kwdefaults__ or {}).items()}
        vars(new).update({key: follow(value) for key, value in vars(function).items()})

    return fill
