"""Our own observations on the subjects of claims/duality.py."""

import numpy as np

from horizon_alloc.online.policies.mirror import Entropy, Euclidean
from horizon_alloc.online.regret import RegretConstants, regret_constants
from horizon_alloc.paper.audit.claims.duality import secretary_optimum, update_gap
from horizon_alloc.paper.audit.context import Context, least
from horizon_alloc.planning.planner import plan


def euclidean_update_halved(context: Context) -> float:
    return update_gap(context, Euclidean(0.5), lambda x: np.sum(x * x) / 2, lambda x: x)


def _experiment_constants() -> RegretConstants:
    trusting = plan(500, (400, 1600), prediction=400)
    limits = {"max_reward": 1, "max_cost": 1, "max_target": float(trusting.targets.max())}
    return regret_constants(500, (400, 1600), Euclidean(1, 0.5), **limits)


def experiment_step_size(context: Context) -> float:
    return _experiment_constants().step


def experiment_epsilon(context: Context) -> float:
    kappa = least([secretary_optimum(context)[399:] / np.arange(400, 1601)])
    return _experiment_constants().epsilon(kappa)


def entropy_strong_convexity(context: Context) -> float:
    return least(2 * Entropy.divergence([2 * x], [x]) / x**2 for x in 10.0 ** np.arange(10))
