"""Giving a user's code random numbers that depend on the seed and the run, and on nothing else."""

import hashlib
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from horizon_alloc.online.own import chance


def _digest(*key: object) -> bytes:
    return hashlib.blake2b(repr(key).encode(), digest_size=16).digest()


def _seed(generator: Any, digest: bytes) -> None:
    if isinstance(generator, random.Random):
        generator.seed(int.from_bytes(digest))
    elif isinstance(generator, np.random.RandomState):
        generator.seed(np.frombuffer(digest, "<u4"))
    else:
        generator.state = type(generator)(int.from_bytes(digest)).state


class Dice:
    """The generators that outlive a run, and the seeds of those that are made without one."""

    def __init__(self) -> None:
        self._key: object = None
        self._kept = {id(one): (one, bytes(index)) for index, one in enumerate(chance.GLOBAL)}
        self._asked: Counter[object] = Counter()

    def adopt(self, generators: list[Any]) -> None:
        """Take charge of generators that a module has made. Their own seeds still count."""
        for generator in generators:
            if id(generator) not in self._kept:
                self._kept[id(generator)] = generator, (own := _digest(self._peek(generator)))
                _seed(generator, _digest(self._key, own))

    @staticmethod
    def _peek(generator: Any) -> object:
        """Return a generator's next numbers. Its state would be other bytes in another NumPy."""
        if isinstance(generator, random.Random):
            return generator.random(), generator.random()
        is_legacy = isinstance(generator, np.random.RandomState)
        return (generator.random(2) if is_legacy else generator.random_raw(2)).tolist()

    def roll(self, key: object) -> None:
        """Begin a run."""
        self._key = key
        self._asked.clear()
        for generator, own in self._kept.values():
            _seed(generator, _digest(key, own))

    def _entropy(self, bits: int = 128) -> int:
        """Each function has seeds of its own, so a library that takes one just once shifts none."""
        frame: Any = sys._getframe(1)
        while frame.f_globals.get("__name__") in (__name__, "random"):
            frame = frame.f_back
        self._asked[who := (frame.f_globals.get("__name__"), frame.f_code.co_qualname)] += 1
        return random.Random(_digest(self._key, who, self._asked[who])).getrandbits(bits)

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        """Stand in for the system's entropy, and afterwards put the global generators back."""
        numpys: Any = np.random.bit_generator
        states = list(map(chance.state_of, chance.GLOBAL))
        randbits, seed = getattr(numpys, "randbits", None), random.Random.seed

        def seed_or_ours(generator: Any, a: Any = None, version: int = 2) -> None:
            seed(generator, self._entropy() if a is None else a, version)

        numpys.randbits, random.Random.seed = self._entropy, seed_or_ours  # type: ignore[assignment]
        try:
            yield
        finally:
            numpys.randbits, random.Random.seed = randbits, seed  # type: ignore[method-assign]
            for generator, state in zip(chance.GLOBAL, states, strict=True):
                chance.set_state(generator, state)
