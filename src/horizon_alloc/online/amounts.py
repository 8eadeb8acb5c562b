"""Checks on rewards and costs, quick enough to run on every request."""

import math
from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc._checks import as_array, as_list, as_number, as_whole

Usage = dict[int, float]  # the positive amounts of a cost, by resource, in order

_NUMBERS = frozenset((float, int, np.float64, np.int64))
_NOT_SEQUENCES = (str, bytes, dict, set)
_LONG = 12  # in a longer cost, it pays to find the amounts that are not 0 before checking them


def as_amount(value: Any, name: str) -> float:
    """Return a reward or a cost: a finite float, 0 or more."""
    if type(value) in _NUMBERS and 0.0 <= value < 1e308:
        return float(value)
    amount = as_number(value, name)
    if amount < 0:
        raise ValueError(f"{name} must not be negative, but is {amount:g}")
    return amount


def as_count(value: Any, name: str) -> int:
    """Return a whole number from 0 up."""
    if not 0 <= (count := as_whole(value, name)) < 2**62:
        raise ValueError(f"{name} must be a count from 0 up, not {count}")
    return count


def as_amounts(given: ArrayLike, name: str) -> Floats:
    """Return an array of rewards or costs."""
    array = np.ascontiguousarray(as_array(given, name))
    if array.size and not 0 <= array.min() <= array.max() < math.inf:
        raise ValueError(f"{name} must be finite and not negative")
    return array


def as_cost(cost: Any, resources: int | None = None) -> list[float]:
    """Return one amount per resource, for a number or a sequence of numbers."""
    return [as_amount(amount, "cost") for amount in as_entries(cost, resources)]


def as_entries(given: Any, resources: int | None = None, name: str = "cost") -> list[Any]:
    """Return the unchecked entries of a sequence, or a list of the one number given."""
    entries: list[Any]
    if type(given) is list:
        entries = given
    elif type(given) in _NUMBERS or isinstance(given, _NOT_SEQUENCES):
        entries = [given]
    elif _is_numeric(given, 1):
        entries = given.tolist()
    else:
        entries = as_list(given)
    if resources is not None and len(entries) != resources:
        raise wrong_length(len(entries), resources, name)
    return entries


def wrong_length(length: int, resources: int, name: str = "cost") -> ValueError:
    return ValueError(f"{name} needs {resources} amount(s), one per resource, not {length}")


def _is_numeric(given: Any, dimensions: int) -> bool:
    return type(given) is np.ndarray and given.ndim == dimensions and given.dtype.kind in "fiu"


def as_usage(cost: Any, resources: int) -> Usage:
    """Return the amounts of a cost that are not 0."""
    if resources > _LONG and _is_numeric(cost, 1) and len(cost) == resources:
        return {j: as_amount(cost.item(j), "cost") for j in cost.nonzero()[0].tolist()}
    entries, usage = as_entries(cost, resources), {}
    for j in _places_to_check(entries) if resources > _LONG else range(resources):
        if amount := as_amount(entries[j], "cost"):
            usage[j] = amount
    return usage


def _places_to_check(entries: list[Any]) -> list[int] | range:
    places = range(len(entries))
    try:
        used = list(compress(places, entries))
        return used if len(used) + entries.count(0.0) == len(entries) else places  # None is false
    except (TypeError, ValueError):  # an entry is neither true nor false
        return places


def as_usages(costs: Any) -> tuple[list[Usage], list[int | None]]:
    """Return the usage of each of several costs, and its length unless it was a mapping."""
    usages: list[Usage] = []
    if _is_numeric(costs, 2):
        usages += [{} for _ in range(len(costs))]
        width, places = costs.shape[1], np.flatnonzero(costs != 0)
        for place, amount in zip(places.tolist(), costs.take(places).tolist(), strict=True):
            usages[place // width][place % width] = as_amount(amount, "cost")
        return usages, [width] * len(usages)
    if hasattr(costs, "columns"):  # a DataFrame has a row for each cost
        return as_usages(as_array(costs, "costs"))
    lengths: list[int | None] = []
    for cost in as_list(costs):
        if type(cost) is not list and type(cost) not in _NUMBERS and isinstance(cost, Mapping):
            amounts = {_as_index(j): as_amount(amount, "cost") for j, amount in cost.items()}
            usages.append({j: amounts[j] for j in sorted(amounts) if amounts[j]})
            lengths.append(None)
        else:
            entries = cost if _is_numeric(cost, 1) else as_entries(cost)
            usages.append(as_usage(entries, len(entries)))
            lengths.append(len(entries))
    return usages, lengths


def _as_index(key: Any) -> int:
    if (index := as_whole(key, "a cost's resource")) < 0:
        raise ValueError(f"a cost's resource must be an index from 0 up, not {index}")
    return index


def to_dense(usage: Usage, resources: int) -> list[float]:
    """Return a usage as an amount per resource."""
    cost = [0.0] * resources
    for j, amount in usage.items():
        cost[j] = amount
    return cost
