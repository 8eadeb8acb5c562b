"""State that outlives a run: on a class, in a module, in a closure or in a cache.

Most of it is harmless, such as a table that is computed once, or a log. So it is not forbidden. A
run is played again as if no other had come before it, and must give the same result.
"""

import operator
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from horizon_alloc.online.own import chance
from horizon_alloc.online.own.reach import (
    CONTAINERS,
    CachedFunction,
    Part,
    Variable,
    is_users,
    namespace_of,
    reach,
    variables_of,
)

T = TypeVar("T")


class _Held(NamedTuple):
    """What an object holds, one level deep: by name, in order, and as bytes."""

    named: dict[Any, Any]
    listed: list[Any]
    raw: bytes = b""

    def is_as(self, other: "_Held") -> bool:
        ours, theirs = ([*held.named, *held.named.values(), *held.listed] for held in (self, other))
        same = len(ours) == len(theirs) and all(map(operator.is_, ours, theirs))
        return same and self.raw == other.raw


def _has_variables(item: Any) -> bool:
    kind = type(item)
    is_code = issubclass(kind, type | ModuleType | FunctionType)
    return kind is SimpleNamespace or is_users(item if is_code else kind)


def _read(item: Any) -> _Held | None:
    """Return None for what cannot change, or is a library's."""
    kind = type(item)
    if kind is Variable:
        return _Held({}, [item.namespace[item.name]] if item.name in item.namespace else [])
    if kind is CellType:
        with suppress(ValueError):  # it is empty
            return _Held({}, [item.cell_contents])
        return None
    if kind is CachedFunction:
        return _Held({}, [], str(item.cache_info().currsize).encode())
    if kind is np.ndarray:
        return _Held({}, [], item.tobytes()) if item.flags.writeable and item.dtype != "O" else None
    named = variables_of(item) if _has_variables(item) else None
    if issubclass(kind, dict):
        return _Held(named or {}, [*dict.keys(item), *dict.values(item)])
    if issubclass(kind, CONTAINERS):
        return _Held(named or {}, list(item))
    return None if named is None else _Held(named, [])


def _write(item: Any, held: _Held) -> None:
    kind, (named, listed, raw) = type(item), held
    if kind is Variable:
        item.namespace.pop(item.name, None)
        item.namespace.update(zip([item.name], listed, strict=False))
    elif kind is CellType:
        (item.cell_contents,) = listed
    elif kind is CachedFunction:
        item.cache_clear()
    elif kind is np.ndarray:
        item[...] = np.frombuffer(raw, item.dtype).reshape(item.shape)
    elif issubclass(kind, CONTAINERS):
        item.clear()
        if issubclass(kind, dict):
            for key, value in zip(listed, listed[len(listed) // 2 :], strict=False):
                item[key] = value
        else:
            (item.extend if issubclass(kind, list | deque) else item.update)(listed)
    if _has_variables(item):
        base: Any = type if issubclass(kind, type) else object  # a frozen dataclass would refuse
        present = variables_of(item)
        for name in present.keys() - named.keys():
            base.__delattr__(item, name)
        for name, value in named.items():
            if name not in present or present[name] is not value:
                base.__setattr__(item, name, value)


class Snapshot:
    """The state of a user's objects, each as it was when it was first added."""

    def __init__(self, parts: Iterable[Part] = ()) -> None:
        self._saved: dict[Any, tuple[Part, _Held]] = {}
        self.add(parts)

    def add(self, parts: Iterable[Part]) -> None:
        for part in parts:
            if part.own and part.key not in self._saved and (held := _read(part.item)):
                self._saved[part.key] = part, held

    def __contains__(self, item: object) -> bool:
        return id(item) in self._saved

    def parts(self) -> list[Part]:
        return [part for part, _ in self._saved.values()]

    def changed(self, among: Iterable[Part] | None = None) -> list[str]:
        """Return the name of each thing that is no longer as it was."""
        names = []
        for key in self._saved if among is None else (p.key for p in among if p.key in self._saved):
            part, was = self._saved[key]
            if (now := _read(part.item)) and not now.is_as(was):
                moved = [k for k, v in now.named.items() if was.named.get(k, was) is not v]
                owner = namespace_of(part.item).get("__name__") or part.name
                owner = part.item.__name__ if isinstance(part.item, type) else owner
                names += [f"{owner}.{k}".lstrip(".") for k in moved] or [part.name]
        return list(dict.fromkeys(names))

    def restore(self) -> None:
        for part, was in self._saved.values():
            if (now := _read(part.item)) and not now.is_as(was):
                _write(part.item, was)


class Watch:
    """Plays users' rules in turn, and raises if one play affects another."""

    def __init__(self) -> None:
        self._first = Snapshot()

    def play(self, rule: Any, action: Callable[[], T], same: Callable[[T, T], bool]) -> T:
        """Return what an action gives, which plays `rule`. Any replay leaves no trace in it."""
        parts = list(reach(rule, code=True))
        leaked = self._first.changed(among=parts)
        self._first.add(parts)
        if not leaked:
            return action()
        generators = chance.generators(parts)

        def moment() -> Callable[[], None]:
            """Return a way back to the present."""
            # An lru_cache can only be emptied, so it stays as it is.
            snapshot = Snapshot(
                p for p in self._first.parts() if type(p.item) is not CachedFunction
            )
            states = list(map(chance.state_of, generators))

            def return_to() -> None:
                snapshot.restore()
                for generator, state in zip(generators, states, strict=True):
                    chance.set_state(generator, state)

            return return_to

        def repeats(*rewinds: Callable[[], None]) -> bool:
            for rewind in rewinds:
                rewind()
            with suppress(Exception):
                return same(result, action())
            return False

        before, result = moment(), action()
        after = moment()
        try:
            # A run that cannot be repeated as it was, such as by an unseeded coin, shows nothing.
            if repeats(before) and not repeats(before, self._first.restore):
                raise ValueError(
                    f"{type(rule).__name__}: it keeps state from one run to the next (in "
                    f"{', '.join(leaked[:4])}), and that changes its result; keep that state in "
                    "attributes of self, set in __init__"
                )
        finally:
            after()
        return result


class Draws:
    """Notices that the first two runs draw the very same random numbers."""

    def __init__(self) -> None:
        self._starts: dict[int, set[bytes]] = {}  # by run, the states that were drawn from

    def play(self, run: int, rule: Any, action: Callable[[], T]) -> T:
        """Return what an action gives, which plays `rule`."""
        if run in self._starts or len(self._starts) == 2:
            return action()
        generators = chance.generators(reach(rule))
        before = [(generator, chance.state_of(generator)) for generator in generators]
        result = action()
        self._starts[run] = {was for generator, was in before if chance.state_of(generator) != was}
        return result

    @property
    def repeated(self) -> bool:
        return len(self._starts) == 2 and bool(set.intersection(*self._starts.values()))
