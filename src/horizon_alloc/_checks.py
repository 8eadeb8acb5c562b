"""Checks on the numbers, flags and lists that callers pass in."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats


def as_number(value: Any, name: str) -> float:
    """Return a finite float. Text and booleans are refused."""
    try:
        number = math.nan if isinstance(value, (str, bytes, bool)) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return number


def as_array(values: Any, name: str) -> Floats:
    """Return an array of floats, of any shape. NaN is left for the caller to refuse."""
    try:
        if getattr(getattr(values, "dtype", None), "kind", "f") in "cmM":
            raise TypeError(f"they are {values.dtype}")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be numbers, with none missing ({error})") from None


def as_flag(value: Any, name: str) -> bool:
    """Return True or False, for Python's or NumPy's booleans, or for 1 or 0."""
    with suppress(TypeError, ValueError):  # pandas' NA and arrays are neither true nor false
        if value in (True, False):
            return bool(value)
    raise ValueError(f"{name} must be True or False, not {value!r}")


def as_list(given: Any) -> list[Any]:
    """Return the entries of a sequence or of a table's only row, or a list of one lone value."""
    if isinstance(given, str | bytes | Mapping):
        return [given]
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):  # it would yield its labels
        rows = given.to_numpy().tolist()
        return rows[0] if len(rows) == 1 else [given]
    try:
        return list(given)
    except TypeError:  # a number, or an array with no dimensions
        return [given]


def as_positive(value: Any, name: str) -> float:
    """Return a finite float above zero."""
    number = as_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, not {number:g}")
    return number


def as_whole(value: Any, name: str) -> int:
    """Return an int. A float with nothing after the point, such as 1e9, will do."""
    if type(value) is int:
        return value
    number = as_number(value, name)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {number!r}")
    return int(number)


def as_ratio(value: Any, name: str) -> float:
    """Return a ratio between 0 and 1."""
    number = as_number(value, name)
    if not 0 <= number <= 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {number:g}")
    return number
