"""Whether a reader who goes by an axis's ticks reads the right values."""

import re
from collections.abc import Iterator, Sequence

from horizon_alloc.paper.audit.drawn.wanted import close
from horizon_alloc.paper.audit.drawn.wording import agreements, numbers_in, plain
from horizon_alloc.plotting.drawing import Axis

_UNITS = {"k": 1e3, "m": 1e6, "ms": 1e-3, "μs": 1e-6, "us": 1e-6, "min": 60.0}


def tick_faults(axis: Axis, others: Sequence[Axis], facts: Sequence[str]) -> Iterator[str]:
    """`others` are the other panels' axes, whose ticks a reader uses if this one has none."""
    lenders = [other for other in others if other.ticks]
    same = (close(o.limits, axis.limits) and o.scale == axis.scale for o in lenders)
    if not axis.ticks and lenders and not any(same):
        yield "has no ticks, and another range than the panels that have"
    factor, shift = _offset(axis.offset)
    for place, label in axis.ticks:
        if numbers := numbers_in(label):
            unit = factor * _UNITS.get(re.split(r"[\d ]", plain(label))[-1], 1)
            if "%" not in label and re.search("%|per ?cent", plain(axis.label)):
                unit /= 100
            width = abs(axis.limits[1] - axis.limits[0]) if axis.scale == "linear" else place
            allowed = min(numbers[-1].slack * unit, 0.06 * width) + 1e-8 * abs(place)
            right = abs(numbers[-1].value * unit + shift - place) <= allowed
        else:  # a symbol alone, such as tau_1
            right = all(all(agreements(f"{label} = {place}", fact)) for fact in facts)
        if not right:
            yield f"has the tick '{label}' at {place:g}"
            return


def _offset(text: str) -> tuple[float, float]:
    """Return the factor and the shift of a text such as 1e-5+9.9e-1."""
    factor, shift = 1.0, 0.0
    for sign, number in re.findall(r"([-+]?) ?([\d.]+(?:e[-+]?\d+)?)", plain(text)):
        if sign:
            shift = float(sign + number)
        else:
            factor = float(number)
    return factor, shift
