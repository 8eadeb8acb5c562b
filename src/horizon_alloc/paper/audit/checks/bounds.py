"""Our own observations on the subjects of claims/bounds.py."""

import math

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc.paper.audit.claims.bounds import LINEAR, linear_instance_excess, solve
from horizon_alloc.paper.audit.context import Context, Finding, largest
from horizon_alloc.planning import bounds


def _lemma3_thresholds(budget: float) -> Floats:
    """Lemma 3's policy: each step earns one share of what it adds to the expected optimum."""
    (_, tau2), r = LINEAR
    steps = np.arange(1, tau2 + 1)
    added = np.diff(steps * np.minimum(budget / steps, r) ** r, prepend=0)  # a step costs up to r
    share = (budget / np.sum(added ** (1 / r))) ** r
    return np.asarray(share * added[:, None] / r**r)


def linear_instance_keeps_the_order(context: Context) -> Finding:
    """No request costs more than r on average, so a step earns at most min(x, r)^r."""
    cases, r = [], 0.5
    for tau1, tau2 in ((2, 8), (2, 40), (5, 40)):  # B = tau1, and each step is scaled to B = tau2
        horizons, scale = np.arange(tau1, tau2 + 1)[:, None], (tau1 / tau2) ** r
        optimum = horizons * np.minimum(tau1 / horizons, r) ** r
        rows = scale * (np.arange(1, tau2 + 1) <= horizons) / optimum
        best = solve(rows, r, most=r**r / scale)[0]
        bound = bounds.theorem2_bound((math.ceil(tau1 / r), tau2), r)
        cases.append({"tau1": tau1, "tau2": tau2, "best ratio": best, "bound": bound})
    return Finding(largest(case["best ratio"] - case["bound"] for case in cases), cases)


def linear_instance_smaller_budget(context: Context) -> float:
    return linear_instance_excess(context, budget=5_000, threshold=_lemma3_thresholds(5_000))
