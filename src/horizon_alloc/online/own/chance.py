"""The random generators that a user's code can hold: NumPy's two kinds, and Python's."""

import pickle
import random
from collections.abc import Iterable
from typing import Any

import numpy as np

from horizon_alloc.online.own.reach import Part

#: What `np.random.random()`, `random.random()` and scipy's `rvs()` draw from.
GLOBAL: list[Any] = [np.random.random.__self__, random.random.__self__]  # type: ignore[attr-defined]
#: A copy of one of these would repeat its numbers.
SOURCES = (
    *(np.random.Generator, np.random.BitGenerator, np.random.RandomState),
    *(np.random.SeedSequence, random.Random),
)


def generators(parts: Iterable[Part]) -> list[Any]:
    """Return the generators among some parts whose state can be read, and the global ones."""
    found = {id(one): one for one in GLOBAL}
    for item, _, _ in parts:
        kind = type(item)
        if issubclass(kind, np.random.Generator):
            found[id(item.bit_generator)] = item.bit_generator
        elif issubclass(kind, SOURCES) and kind not in (
            np.random.SeedSequence,
            random.SystemRandom,
        ):
            found[id(item)] = item
    return list(found.values())


def state_of(generator: Any) -> bytes:
    """Return all that decides a generator's next numbers."""
    if isinstance(generator, np.random.RandomState):
        return pickle.dumps(generator.get_state(legacy=False))
    is_pythons = isinstance(generator, random.Random)
    return pickle.dumps(generator.getstate() if is_pythons else generator.state)


def set_state(generator: Any, state: bytes) -> None:
    """Put a generator where `state_of` found it."""
    if isinstance(generator, np.random.RandomState):
        generator.set_state(pickle.loads(state))
    elif isinstance(generator, random.Random):
        generator.setstate(pickle.loads(state))
    else:
        generator.state = pickle.loads(state)
