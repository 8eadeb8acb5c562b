"""The guarantee c(lambda, T) of Theorem 1, for any target sequence."""

import numpy as np
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc.planning.inputs import as_budget, as_window


def as_targets(targets: ArrayLike, resources: int) -> Floats:
    """Return targets with a row per step and a column per resource."""
    table = np.asarray(targets, dtype=float)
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
    """Return c(lambda, T) for T = tau1, ..., tau2, in O(tau2) time.

        c(lambda, T) = sum over t <= T of min(u_t, 1/T),    u_t = min over j of lambda_tj / B_j

    Args:
        targets: lambda, with a row per step and a column per resource, in any order of size.
            Steps past the last row have target 0.
        budget: B, a number or one per resource.
        window: (tau1, tau2).

    >>> guarantee([2, 1, 1], budget=4, window=(1, 3)).round(4).tolist()
    [0.5, 0.75, 0.8333]
    """
    amounts, (tau1, tau2) = as_budget(budget), as_window(window)
    given = (as_targets(targets, len(amounts))[:tau2] / amounts).min(axis=1)
    steps = np.arange(1, tau2 + 1)
    shares = np.minimum(np.pad(given, (0, tau2 - len(given))), 1 / steps)
    # Step t counts in full until the horizon at which 1/T falls to its share, then as 1/T.
    with np.errstate(divide="ignore", over="ignore"):
        capped_from = np.clip(np.ceil(1 / shares), steps, tau2 + 1).astype(np.int64)
    newly_capped = np.bincount(capped_from, minlength=tau2 + 2)[1:-1]
    their_shares = np.bincount(capped_from, shares, minlength=tau2 + 2)[1:-1]
    curve: Floats = np.cumsum(shares - their_shares) + np.cumsum(newly_capped) / steps
    return curve[tau1 - 1 :]
