"""The numbers that each notebook prints, or states in its text.

Each function yields true phrases, from the inputs that the notebook's text names. A notebook that
has the words of a phrase must have its numbers, to the digits that it shows. Other sentences are
not judged. The values come from `literal`, from the table, or else from a call of our own to the
library, which other claims check.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import polars as pl

import horizon_alloc as ha
from horizon_alloc.paper.audit.context import Drawn
from horizon_alloc.paper.audit.drawn.wording import agreements, short
from horizon_alloc.paper.audit.oracles import literal

Phrases = Iterator[str]
_FIGURE7 = {"budget": 500, "window": [400, 1600], "step_size": 0.03, "initial_price": 0.5}
_FIGURE7 |= {"runs": 100, "seed": 1, "rule": "euclidean", "resources": 1}
_FIGURE7 |= {"rewards": {"distribution": "uniform"}, "requests": None, "horizons": None}
_FIGURE7 |= {"rule_arguments": None}


def sentence_faults(study: Drawn) -> Iterator[str]:
    """Yield a fault for each phrase that a notebook has only with other numbers."""
    said = lines_of(study)
    for truth in PHRASES[study.name](study):
        verdicts = [(line, right) for line in said for right in agreements(line, truth)]
        if verdicts and not any(right for _, right in verdicts):
            lines = "' or '".join(dict.fromkeys(short(line) for line, _ in verdicts))
            yield f"the notebook says '{lines}', where '{short(truth)}' is true"


def lines_of(study: Drawn) -> list[str]:
    """Return the printed lines, and the paragraphs and items of the text."""
    parts = (part for cell in study.drawing.text for part in re.split(r"\n(?=\n|[-#])", cell))
    return [*study.drawing.printed, *(part.strip().removeprefix("- ") for part in parts)]


def _has(study: Drawn, **values: Any) -> bool:
    """The text is about the default settings, so a table made with others cannot judge it."""
    return all(study.settings.plain().get(key) == value for key, value in values.items())


def _closed_form(k: float) -> float:
    return min((1 + n * math.pow(k, -1 / n)) / (n + 1) for n in range(1, 300))


def _simple(k: float) -> float:
    return 1 / (1 + math.log(k))


def _optimum(window: tuple[int, int], prediction: int = 0, gamma: float = 0) -> float:
    """Return the largest gamma, or beta for a prediction, at which Algorithm 2 fits the budget."""
    low, width = gamma, 1 - gamma
    for _ in range(5):
        levels = low + width * np.arange(65) / 64
        targets = literal.algorithm2(window, gamma if prediction else levels, prediction, levels)
        low, width = levels[(targets.sum(axis=1) <= 1 + 1e-12) & (levels <= 1)].max(), width / 64
    return float(low)


def _listed(values: Any) -> str:
    return " ".join(f"{value:.9f}" for value in np.ravel(values))


def _fig1(study: Drawn) -> Phrases:
    yield f"Between 100 and 1000 requests will come, so k = {1000 / 100}"
    yield f"the geometric mean, {math.sqrt(100 * 1000)}"
    yield f"a guess of 316: {min(100 / 316, 316 / 1000)}"
    yield f"the best plan: {_closed_form(10)}"
    yield f"no algorithm exceeds: {literal.theorem2((100, 1000), 0.7)}"
    yield "At k = 1 the horizon is known, and all three curves are 1"
    yield f"leads by {_closed_form(2) - 2**-0.5} at k = 2"
    yield f"and by {_closed_form(20) - 20**-0.5} at k = 20"


def _fig2(study: Drawn) -> Phrases:
    yield "a budget of 8 and 2 to 4 requests"
    yield "evenly over 4 steps"
    yield "for T = 2, 3 and 4"
    for targets in ([2, 2, 2, 2], [4, 4, 0, 0], [3, 3, 2, 0]):
        yield f"targets {targets} guarantee {_listed(literal.curve(targets, 8, (2, 4)))}"


def _fig3(study: Drawn) -> Phrases:
    targets = literal.simple_sequence(100, (10, 40))
    first, last = (literal.c(targets, 100, horizon) for horizon in (10, 40))
    yield "a budget of 100 and 10 to 40 requests"
    yield f"spends {targets.sum()}"
    yield f"guarantee at T = 10: {first}, at T = 40: {last}"
    yield f"1 / (1 + ln 4) = {_simple(4)}"


def _fig4(study: Drawn) -> Phrases:
    yield "Take 10 to 40 requests"
    yield "more by step 10"
    # At its worst horizon, tau1, each has spent just what it guarantees.
    for name, ratio in (("simple", _simple(4)), ("optimal", _optimum((10, 40)))):
        yield f"{name} spends {ratio} by step 10, and guarantees {ratio}"
    yield f"{_closed_form(2)} against {_simple(2)} at tau2/tau1 = 2"
    yield "At tau2/tau1 = 20 they guarantee almost twice"


def _fig5(study: Drawn) -> Phrases:
    yield "Between 2 and 10 requests will come, and we expect 8"
    yield "exactly 8 steps"
    for gamma in (0, 0.4, 0.6):
        targets = ha.plan(8, (2, 10), prediction=8, gamma=gamma).targets
        yield f"gamma {gamma} beta {_optimum((2, 10), 8, gamma)} {_listed(targets)}"


def _fig6(study: Drawn) -> Phrases:
    window = 10, 100
    curve = literal.curve(literal.simple_sequence(1, window, 55, 0.5), 1, window)
    yield "With 10 to 100 requests and a prediction of 55"
    yield f"gamma: {0.5 * _simple(10)} promised, {curve.min()} attained"
    if any("attained" in line for line in study.drawing.printed):  # 0.3.0 asked for less
        yield f"optimal: beta {_optimum(window, 55, curve.min())}"
    yield f"simple: beta {curve[55 - 10]}"
    curve = literal.curve(literal.simple_sequence(1, window, 20, 0.1 / _simple(10)), 1, window)
    seems, really = (_optimum(window, 20, gamma) - curve[20 - 10] for gamma in (0.1, curve.min()))
    yield f"At T_P = 20 and a promised gamma of 0.1, it seems to lose {seems}"
    yield f"really loses {really}"
    yield "costs 1 or 2 units"


def _fig7(study: Drawn) -> Phrases:
    yield "We expect 400 requests, and 1200 come"
    stream = np.random.default_rng(0).random(1200)
    respond = literal.accept_or_reject(stream, np.ones((1200, 1)))
    for gamma in (0, 0.6):
        targets = ha.plan(500, (400, 1600), prediction=400, gamma=gamma).targets[:1200]
        start = np.array([0.5])
        earned, _ = literal.algorithm1(respond, targets, 500 + 0 * start, "euclidean", 0.03, start)
        yield f"gamma {gamma} earns {earned.sum() / literal.best_of(stream.tolist(), 500)[-1]}"
    yield "With gamma = 0, each curve peaks"
    yield "gamma = 0.6 gives up"
    yield "points to T_P = 400 and T = 1200"


def _fig8(study: Drawn) -> Phrases:
    yield from (f"{planner} {_optimum((20, 60))}" for planner in ("greedy", "chain"))


def _fig8_work(study: Drawn) -> Phrases:
    ratio, middle = min(((1 + 10 / t + t / 100) / 3, t) for t in range(10, 101))
    yield f"the chain (10, {middle}, 100) gives {ratio}"
    yield f"the plan attains {_optimum((10, 100))}"
    yield "gives p = 2 for Algorithm 2"
    yield "has p = 1"
    yield "Algorithm 2 has slope 2, and the chain planner slope 1"


def _wide_windows(study: Drawn) -> Phrases:
    yield "stays above 1"
    for k in (1e3, 1e12, 1e100):
        rate = math.log(math.log(k)) / math.log(k)
        yield f"k = {k} optimal {_closed_form(k) / rate}, simple {_simple(k) / rate}"


def _forecast(study: Drawn) -> Phrases:
    yield f"2 days in 3 have 20 requests, and the third has 80. The mean is {(20 + 20 + 80) / 3}"
    plans = {
        "mean": np.append(np.full(40, 1 / 40), np.zeros(40)),
        "forecast": ha.plan(1, (20, 80), forecast={20: 2, 80: 1}).targets,
    }
    for name, targets in plans.items():
        expected = (2 * literal.c(targets, 1, 20) + literal.c(targets, 1, 80)) / 3
        yield f"planned for the {name}: expected guarantee {expected}"


def _sequence_choice(study: Drawn) -> Phrases:
    beta = _optimum((4, 16), 4, 0.6)
    sequences = {
        "greedy": 5 * literal.algorithm2((4, 16), 0.6, 4, beta)[0],
        "chain": ha.plan(5, (4, 16), prediction=4, gamma=0.6).targets,
    }
    for name, targets in sequences.items():
        yield f"{name} gamma 0.6, beta {beta}, first targets {_listed(targets[:5])}"
    yield "over the 400 steps"
    if _has(study, **_FIGURE7, prediction=400, gamma=0.6, sequences=["greedy", "chain"]):
        spent = study.table.filter(pl.col("t") <= 400, sequence="chain")["target"].sum()
        yield f"by T_P = 400, and both guarantee {float(spent) / 500} there"
        first, second = study.table.filter(t=400)["ratio"]
        yield f"at T = 400 is {first} with the first, and {second} with the second"


def _best_ratio(study: Drawn) -> Phrases:
    yield "Take k = 4. 1 request in 4 is worth 3 and the others 1, and each costs 1"
    yield f"earns only {(1 + 4**-0.5) / 2}"
    yield f"plan guarantees: {_closed_form(4)}"
    yield f"no algorithm exceeds: {(1 + 4**-0.5) / 2}"
    best = (1 + 10**-0.5) / 2
    limit = literal.theorem2((10**12, 10**13), np.linspace(0.01, 0.99, 981)).min()
    yield f"At k = 10 the paper leaves the best ratio between {_closed_form(10)} and {limit}"
    yield f"and {limit}. It is {best}"
    yield f"has {_closed_form(10) / best} of the best possible ratio at k = 10"
    for row in study.table.filter(spread=100).rows(named=True):
        yield f"At k = 100 both are {row['upper']}"
    for row in study.table.filter(spread=10**6).rows(named=True):
        yield f"and {row['paper'] / row['upper']} at k = 1000000"
    if any("three kinds" in cell for cell in study.drawing.text):  # 0.3.0 had proved less
        yield "equal up to tau2/tau1 = 9000"
        yield r"for k \le 86 it is"
        yield "From there to k = 9000, the hardest have 3 kinds"


def _best_frontier(study: Drawn) -> Phrases:
    papers, q = _optimum((10, 100), 55, 0.4), 10 / 55
    best = 1 - (math.sqrt(0.4 * (1 - q)) - math.sqrt(q * 0.6)) ** 2
    yield "the window [10, 100], a prediction of 55 and gamma = 0.4"
    yield "a consistency of 1"
    yield f"plan guarantees: {papers}"
    yield f"on these requests, no algorithm exceeds: {best}"
    yield f"At T_P = 55 and gamma = 0.4, the paper's algorithm has {papers}"
    yield f"and the best algorithm {best}"
    if _has(study, window=[10, 100], predictions=[20, 55, 90], gamma_step=0.01):
        gaps = study.table.group_by("prediction").agg(gap=(pl.col("upper") - pl.col("lower")).max())
        *equal, (parting, gap) = sorted(gaps.rows(), key=lambda row: (round(row[1], 6), row[0]))
        yield f"equal for T_P = {equal[0][0]} and {equal[1][0]}. For T_P = {parting} they part"
        yield f"by at most {math.ceil(100 * gap) / 100}"


def _curve_plan(study: Drawn) -> Phrases:
    fitted = ha.plan(500, (400, 1600), requests=(np.linspace(0, 1, 1001), 1))
    yield "uniform on [0, 1]"
    yield f"for uniform rewards: {fitted.curve_ratio}"
    yield f"for any requests: {literal.curve(fitted.targets, 500, (400, 1600)).min()}"
    yield f"where the paper's plan has {_closed_form(4)}"
    yield "tau2/tau1 is at most 64"
    yield "1 request in 4 is worth 3 times"
    yield f"worst ratio is near {(1 + 4**-0.5) / 2}"
    if _has(study, **_FIGURE7, sequences=["greedy", "chain"]):
        worst = dict(
            study.table.filter(instance="given").group_by("plan").agg(pl.min("ratio")).rows()
        )
        yield f"the worst ratio is {worst['curve']} with"
        yield f"The paper's plan has {worst['chain']} or {worst['greedy']}"


def _replay(study: Drawn) -> Phrases:
    yield "has 300 requests of unit cost, and a budget for 30 of them"
    yield "only that 100 to 400 will come"
    values = np.random.default_rng(0).lognormal(size=300).tolist()
    allocator, best = ha.Allocator(ha.plan(30, (100, 400))), literal.best_of(values, 30)[-1]
    yield f"first served: {sum(values[:30]) / best}"
    yield f"the allocator: {sum(v for v in values if allocator.offer(v, cost=1)) / best}"


PHRASES: dict[str, Callable[[Drawn], Phrases]] = {
    "fig1_competitive_ratio": _fig1,
    "fig2_window_targets": _fig2,
    "fig3_simple_sequence": _fig3,
    "fig4_optimal_vs_simple": _fig4,
    "fig5_prediction_targets": _fig5,
    "fig6_frontier": _fig6,
    "fig7_multisecretary": _fig7,
    "fig8_runtime": _fig8,
    "fig8_work": _fig8_work,
    "extra_wide_windows": _wide_windows,
    "extra_forecast": _forecast,
    "extra_sequence_choice": _sequence_choice,
    "extra_best_ratio": _best_ratio,
    "extra_best_frontier": _best_frontier,
    "extra_curve_plan": _curve_plan,
    "replay_synthetic": _replay,
}
