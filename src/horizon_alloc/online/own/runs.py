"""A user's rule in `simulate` and in a backtest: a new one for each run."""

import io
import operator
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from horizon_alloc.online.own import chance
from horizon_alloc.online.own.copies import UNCOPYABLE, copy_of
from horizon_alloc.online.own.leaks import Draws, Watch
from horizon_alloc.online.own.reach import is_ours, points_to, reach
from horizon_alloc.online.policies import copy_for_use
from horizon_alloc.online.policy import Policy

SAME_DRAWS = "every run draws the same random numbers, so their mean is that of a single draw"
_WAY_OUT = "make it afresh: give simulate or the study its class, or a function that returns one"


def is_maker(given: Any) -> bool:
    """Say whether something makes rules, and is not one itself."""
    is_a_rule = isinstance(given, Policy) or hasattr(given, "update")
    return isinstance(given, type) or (callable(given) and not is_a_rule)


def fresh(rule: Any) -> Any:
    """Return a rule for one run, which leaves the user's own as it is."""
    if isinstance(rule, Policy):
        return copy_for_use(rule, offline=True)
    with suppress(*UNCOPYABLE):  # then its `start` must reset it, which a `Watch` checks
        return rule if is_ours(rule) else copy_of(rule, share_generators=True, offline=True)
    return rule


def check_copy(rule: Any) -> None:
    """Refuse a rule whose copies would still read it, through a global name or a weak reference."""
    if not is_ours(rule) and (copy := fresh(rule)) is not rule:
        weak = (part for part in reach(rule) if type(part.item) in weakref.ProxyTypes)
        for part in chain(weak, reach(copy, code=True)):
            if part.own and points_to(part.item, rule):
                raise ValueError(
                    f"a copy of {type(rule).__name__} would still read the original, through "
                    f"{part.name}; use self there, or {_WAY_OUT}"
                )


def check_iterators(rule: Any, play: Callable[[], list[float]]) -> None:
    """Refuse a rule whose runs use up one iterator, which a `Watch` can neither read nor rewind."""
    if is_ours(rule):
        return
    parts, kept = list(reach(fresh(rule), code=True)), {p.key: p for p in reach(rule, code=True)}
    shared = [
        part.name
        for part in parts
        if part.own and part.key in kept and issubclass(type(part.item), Iterator)
        if not issubclass(type(part.item), io.IOBase)
    ]
    if not shared:
        return
    states = [(one, chance.state_of(one)) for one in chance.generators(parts)]

    def trial() -> list[float]:
        try:
            return play()
        finally:
            for generator, state in states:
                chance.set_state(generator, state)

    if trial() != trial():
        raise ValueError(
            f"the runs of {type(rule).__name__} would share the iterator {shared[0]}; {_WAY_OUT}"
        )


def each_run(
    given: Any, runs: int, play: Callable[[Any, int], list[float]]
) -> Iterator[list[float]]:
    """Yield `play(rule, run)` for each run, with a new rule from a user's rule or its maker."""
    watch, draws, made = Watch(), Draws(), is_maker(given)
    if not made:
        check_copy(given)
        if runs > 1:
            check_iterators(given, lambda: play(fresh(given), 0))

    def once(source: Any, run: int) -> list[float]:
        rule = source if made else fresh(source)
        return draws.play(run, rule, partial(play, rule, run)) if runs > 1 else play(rule, run)

    for run in range(runs):
        source = given() if made else given
        # A check can cost a whole run and a cache's contents, so the checks thin out.
        if runs > 1 and (run < 4 or run.bit_count() == 1 or run == runs - 1):
            yield watch.play(source, partial(once, source, run), operator.eq)
        else:
            yield once(source, run)
        if run == 1 and draws.repeated:
            name = type(source).__name__
            if not made:
                raise ValueError(f"with copies of {name}, {SAME_DRAWS}; {_WAY_OUT}")
            warnings.warn(f"{name}: {SAME_DRAWS}; share one generator between them", stacklevel=3)
