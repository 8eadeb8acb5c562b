"""The LPs of Proposition 2, Proposition 3 and Remark 4 as printed, solved by HiGHS."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from horizon_alloc._arrays import Floats
from horizon_alloc.planning.inputs import Forecast, Window, check_size


class LpResult(NamedTuple):
    """An optimal solution, and what it took."""

    value: float
    targets: Floats
    nonzeros: int
    iterations: int


def solve_lp(
    budget: Sequence[float],
    window: Window,
    gamma: float = 0.0,
    forecast: Forecast | None = None,
    *,
    time_limit: float,
    method: str = "highs-ipm",
) -> LpResult:
    """Maximise z, or with a forecast the expected guarantee subject to z = gamma.

        z <= (1/T) sum over t <= T of y_Tt      for T in the window
        y_Tt <= lambda_tj / rho_Tj              for every resource j and t <= T
        y_Tt <= 1,    sum of lambda_t <= B,    lambda >= 0

    Proposition 3 is the forecast with one horizon. Raises TimeoutError after `time_limit`
    seconds in the solver, and ValueError if gamma is unattainable.
    """
    check_size("lp", window)
    amounts, (tau1, tau2) = np.asarray(budget, dtype=float), window
    horizons = np.arange(tau1, tau2 + 1)
    horizon_of = np.repeat(horizons, horizons)  # the T and t of each y
    step_of = np.concatenate([np.arange(horizon) for horizon in horizons])
    each_y, resources = np.arange(len(step_of)), len(amounts)

    # Columns: z, then y, then lambda by resource.
    averages = sparse.csr_array((1 / horizon_of, (horizon_of - tau1, each_y)))
    picks = sparse.csr_array((horizon_of, (each_y, step_of)), dtype=float)
    caps = sparse.kron(sparse.diags_array(1 / amounts), picks)
    totals = sparse.kron(sparse.eye_array(resources), np.ones((1, tau2)))
    matrix = sparse.block_array(
        [
            [np.ones((len(horizons), 1)), -averages, None],
            [None, sparse.vstack([sparse.eye_array(len(each_y))] * resources), -caps],
            [None, None, totals],
        ],
        format="csc",
    )
    matrix.eliminate_zeros()
    limits = np.concatenate((np.zeros(matrix.shape[0] - resources), amounts))
    ys, lambdas = slice(1, 1 + len(each_y)), slice(1 + len(each_y), None)
    bounds = np.tile([-np.inf, np.inf], (matrix.shape[1], 1))
    bounds[ys, 1], bounds[lambdas, 0] = 1.0, 0.0
    objective = np.zeros(matrix.shape[1])
    if forecast is None:
        objective[0] = 1.0
    else:
        bounds[0] = gamma
        objective[ys] = averages[forecast.horizons - tau1].T @ forecast.weights

    # HiGHS's interior point method runs unbounded if the limit has passed before it starts. So
    # skip presolve, which gains nothing here, and leave it the time to read the matrix.
    options = {
        "presolve": False,
        "time_limit": max(time_limit, 0.05 + 5e-7 * matrix.nnz),
        "primal_feasibility_tolerance": 1e-10,
        "dual_feasibility_tolerance": 1e-10,
    }
    started = time.perf_counter()
    found = linprog(-objective, matrix, limits, bounds=bounds, method=method, options=options)
    if found.status == 1 or time.perf_counter() - started > time_limit:
        raise TimeoutError(
            f"HiGHS reached its time limit of {time_limit:g} s on the window {list(window)}; "
            "raise the limit, or use the method 'chain'"
        )
    if found.status != 0:
        raise ValueError(f"HiGHS found no plan with gamma = {gamma:g}: {found.message}")
    targets = np.maximum(found.x[lambdas], 0).reshape(resources, tau2).T
    return LpResult(-found.fun, targets, matrix.nnz, found.nit)
