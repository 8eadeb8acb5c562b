"""Plans for a sample of requests as dense LPs, which use neither the curve nor its closed form."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from horizon_alloc._arrays import Floats

_PRECISE = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def _reward_a_step(rewards: Floats, costs: Floats, limits: Floats) -> Floats:
    """For each row of limits on the mean cost: the most mean reward. One LP holds them all."""
    count, cases = len(rewards), len(limits)
    usage = sparse.kron(sparse.eye(cases), costs.T / count)
    worth = np.tile(rewards / count, cases)
    taken = linprog(-worth, usage, limits.ravel(), bounds=(0, 1), options=_PRECISE).x
    earned: Floats = (worth * taken).reshape(cases, count).sum(axis=1)
    return earned


def _optimum(rewards: Floats, costs: Floats, budget: Floats, window: tuple[int, int]) -> Floats:
    horizons = np.arange(window[0], window[1] + 1)
    return horizons * _reward_a_step(rewards, costs, budget / horizons[:, None])


def ratios_by_lp(
    rewards: Floats, costs: Floats, budget: Floats, window: tuple[int, int], targets: Floats
) -> Floats:
    """Return what some targets earn by each horizon of the window, over the optimum."""
    earned = np.cumsum(_reward_a_step(rewards, costs, targets))
    return earned[window[0] - 1 :] / _optimum(rewards, costs, budget, window)


def best_ratio_by_lp(
    rewards: Floats,
    costs: Floats,
    budget: Floats,
    window: tuple[int, int],
    prediction: int | None = None,
    gamma: float = 0.0,
) -> float:
    """Return the best worst ratio of any targets u_t B, or the best at a prediction given gamma.

    The variables are the ratio, the shares u_t, and the chance of taking request i at step t.
    """
    count, (tau1, tau2) = len(rewards), window
    optimum = _optimum(rewards, costs, budget, window)
    each_step, so_far = sparse.eye(tau2), np.tri(tau2)[tau1 - 1 :] / optimum[:, None]
    counts = (
        np.ones(len(optimum)) if prediction is None else np.eye(len(optimum))[prediction - tau1]
    )
    rows = sparse.bmat(
        [
            [counts[:, None], None, -sparse.kron(so_far, rewards[None] / count)],
            [
                None,
                -sparse.kron(each_step, budget[:, None]),
                sparse.kron(each_step, costs.T / count),
            ],
            [None, np.ones((1, tau2)), None],
        ]
    )
    limits = np.append(np.zeros(rows.shape[0] - 1), 1.0)
    limits[: len(optimum)] = -gamma * (1 - counts)
    objective = np.append(-1.0, np.zeros(rows.shape[1] - 1))
    return float(-linprog(objective, rows, limits, bounds=(0, 1), options=_PRECISE).fun)
