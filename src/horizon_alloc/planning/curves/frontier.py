"""The best consistency of any algorithm at a competitiveness gamma, from below and from above.

Ours; docs/proofs.md has the proofs. Both are limits, as the budget, the window and the prediction P
grow together.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from horizon_alloc._arrays import Floats

_CELLS = 2000


def link(level: ArrayLike, q: ArrayLike, sigma: float = 1.0) -> Floats:
    """Return M_s(level, q), the most that a link weighs; sigma is the stretch s before it."""
    a, q = np.minimum(level, 1.0), np.asarray(q)
    return np.asarray(np.maximum(np.sqrt(a * (1 - q)) - np.sqrt(sigma * q * (1 - a)), 0) ** 2)


def _links(gamma: float, spread: ArrayLike) -> Floats:
    """Return Psi(spread): the most that any number of links at the level gamma weigh together."""
    most = 1 + int(np.log(np.max(spread)) / -np.log(gamma)) if 0 < gamma < 1 else 1
    counts = np.arange(1, most + 1)[:, None]  # with more, each q would be above gamma
    return np.asarray((counts * link(gamma, np.asarray(spread) ** (-1 / counts))).max(axis=0))


def attainable_consistency(window: tuple[int, int], prediction: int, gamma: float) -> float:
    """Return a consistency that some algorithm has, if any can keep gamma.

    A chain may reach P from any longer horizon T. Both weights that depend on T are monotone in it,
    so their worst ends bound a whole cell of horizons, and the result does not rest on the grid.
    """
    tau1, tau2 = window
    after = float(_links(gamma, prediction / tau1)[0])
    edges = np.geomspace(prediction, tau2, _CELLS + 1)
    before = _links(gamma, np.maximum(tau2 / edges[:-1], 1))
    through = link(gamma + before + after, np.minimum(prediction / edges[1:], 1)).max()
    return max(1 - max(after, float(through)), gamma)


def consistency_limit(window: tuple[int, int], prediction: int, gamma: float) -> float:
    """Return a consistency that no algorithm exceeds, by the chains among tau2, P and tau1.

    >>> round(consistency_limit((10, 100), 55, 0.4), 6)
    0.941538
    """
    q1, q2 = prediction / window[1], window[0] / prediction

    def by_all_three(rho: float) -> float:
        """Every rho gives a bound, so the search need not find the best."""
        sigma = (1 - q1) / (1 - rho)
        return rho + (1 - gamma - float(link(gamma, q2, sigma))) / (sigma - q1 / rho)

    limit = 1 - float(link(gamma, min(q1, q2)))
    if q1 == 1:
        return limit
    found = minimize_scalar(by_all_three, bounds=(q1, 1), options={"xatol": 1e-10})
    return min(limit, float(found.fun))
