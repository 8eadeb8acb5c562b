"""The guarantee c(lambda, T) of Theorem 1, for any target sequence."""

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc._checks import as_array
from horizon_alloc.planning.inputs import MAX_ARRAY_ENTRIES, as_budget, as_window


def as_targets(targets: ArrayLike, resources: int) -> Floats:
    """Return targets with a row per step and a column per resource."""
    table = as_array(targets, "targets")
    if table.ndim == 1:
        table = table[:, None]
    if table.ndim != 2 or table.shape[1] != resources:
        raise ValueError(
            f"targets need a row per step and {resources} column(s), one per budget; "
            f"got shape {np.shape(targets)}"
        )
    if not (np.isfinite(table).all() and (table >= 0).all()):
        raise ValueError("targets must be finite and not negative")
    return table


def guarantee(targets: ArrayLike, budget: ArrayLike, window: tuple[int, int]) -> Floats:
    """Return the share of the hindsight optimum that some targets secure at each horizon.

    A target is the amount that you aim to spend on one request, and the horizon T is the number
    of requests that come. Theorem 1 shows that tracking the targets earns about the share

        c(lambda, T) = sum_(t <= T) min(u_t, 1/T)
        u_t = min_j lambda_(t,j) / B_j

    of the best reward in hindsight. Here u_t is the target of step t as a share of the budget,
    for the resource j where that share is least. A step counts for at most 1/T, which is what it
    would get if the horizon were known. The least value over the window is the competitiveness.

    Args:
        targets: lambda, with a row per step and a column per resource, or a flat list for one
            resource. They need not decrease. Steps past the last row have the target 0.
        budget: B, a number or one number per resource.
        window: the shortest and the longest horizon. It may hold up to 100 million horizons.

    Returns:
        c(lambda, T) for every T in the window, from the shortest to the longest.

    Examples:
        >>> import horizon_alloc as ha
        >>> ha.guarantee([2, 1, 1], budget=4, window=(1, 3)).round(4).tolist()
        [0.5, 0.75, 0.8333]
    """
    amounts, (tau1, tau2) = as_budget(budget), as_window(window)
    if (width := tau2 - tau1 + 1) > MAX_ARRAY_ENTRIES:
        raise ValueError(
            f"the window holds {width:,} horizons, and guarantee returns a value for each; "
            f"the limit is {MAX_ARRAY_ENTRIES:,}, so ask for a part of the window"
        )
    given = (as_targets(targets, len(amounts))[:tau2] / amounts).min(axis=1)
    steps = np.arange(1, len(given) + 1)
    shares = np.minimum(np.abs(given), 1 / steps)  # abs, because a target may be -0.0
    # Step t counts in full until the horizon at which 1/T falls to its share, then as 1/T.
    with np.errstate(divide="ignore", over="ignore"):
        capped_from = np.clip(np.ceil(1 / shares), steps, tau2 + 1).astype(np.int64)

    def within_window(horizons: Ints, weights: Floats | None = None) -> Floats:
        """Add up by horizon. What comes before the window is counted at its start."""
        sums = np.bincount(np.maximum(horizons - tau1, 0), weights, minlength=width)
        return sums[:width].astype(float, copy=False)

    # Leaving out the steps that are capped by the window's start avoids cancelling large sums.
    shares[capped_from <= tau1] = 0
    curve = within_window(steps, shares)
    curve -= within_window(capped_from, shares)
    np.cumsum(curve, out=curve)
    capped = within_window(capped_from)
    np.cumsum(capped, out=capped)
    capped /= np.arange(tau1, tau2 + 1)
    curve += capped
    return curve
