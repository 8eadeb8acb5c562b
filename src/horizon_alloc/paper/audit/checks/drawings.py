"""Our checks of the last step: each saved figure, and each notebook's numbers, against the table.

Each check lays the figure out afresh, from the table and the settings. Its number counts faults.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl

from horizon_alloc.paper.audit.checks.series import at_level
from horizon_alloc.paper.audit.context import Context, Drawn, Finding
from horizon_alloc.paper.audit.drawn.panels import misstated, picture_faults
from horizon_alloc.paper.audit.drawn.rows import row_faults
from horizon_alloc.paper.audit.drawn.sentences import sentence_faults
from horizon_alloc.paper.audit.drawn.wanted import Name, Series, Wanted
from horizon_alloc.paper.audit.drawn.wording import plain

# The axes.
SPREAD = Name(r"tau2/tau1|\bk\b|spread|window|uncertainty", never="tau1/tau2|competitive")
RATIO = Name("competitive|ratio|guarantee|gamma", never="tau2/tau1|consisten|performance ratio")
STEP = Name(r"step|time|\bt\b|period|round|request", never="target|lambda|horizon")
TARGET = Name("target|lambda|spend|consum", never=r"^step|c\(")
HORIZON = Name(r"horizon|^t\b|requests", never=r"ratio|^step|\btp\b|predict")
EARNED = Name(r"performance|ratio|reward|share|opt\b", never="^horizon|competitive|regret")
GAMMA = Name("competitive|gamma|robust", never="^consisten|beta")
BETA = Name("consisten|beta", never="^competitive|gamma")
SIZE = Name("^tau1|^(?!tau2).*(size|shortest|tau1)", never="second|operation|^tau2")

# The series that several figures have.
_AT_MOST, _AT_LEAST = "at most|upper", "at least|lower bound"
_THEOREM2 = Name(
    r"any (online )?algorithm|upper|(theorem|thm\.?) ?2|impossib",
    never=f"proxy|guess|ours|{_AT_LEAST}",
    facts=["theorem 2", "thm 2"],
)
_PROXY = Name("proxy|guess|known.horizon|pacing", never=_AT_LEAST)
_SIMPLE = Name("simple|closed.form|ln", never="^optimal|ln ln", facts=["1/(1 + ln"])
_UPPER = Name(f"any algorithm|{_AT_MOST}", never=f"theorem|proxy|{_AT_LEAST}")
_LOWER = Name(f"attain|achiev|{_AT_LEAST}", never=f"paper|{_AT_MOST}")
_PAPERS = Name("paper|algorithm 1|optimal targets", never="ours")
_STOPPED = "stop|limit|time.?out"
_METHODS = {
    "lp": Name(r"\blp\b|linear prog|highs", never=f"{_STOPPED}|chain|updates|^(?!.*highs).*gurobi"),
    "greedy": Name(r"alg(orithm|\.)? ?2|greedy", never="chain|nonzeros|visited"),
    "chain": Name("chain", never=r"algorithm 2|\blp\b|nonzeros|updates"),
    "simple": Name("simple"),
    "curve": Name("for the rewards|curve|our plan|ours", never="paper"),
}
_POLICIES = {
    "learned": Name("learn"),
    "robust": Name("robust|paper"),
    "resolve": Name("re.?solv"),
    "clock_pid": Name("clock"),
    "pid": Name("pid", never="clock"),
    "fcfs": Name("fcfs|first.come"),
    "even_shortest": Name("shortest"),
    "even_median": Name("median"),
    "even_longest": Name("longest"),
}


def judged(
    study: Drawn, panels: Sequence[Wanted], facts: Sequence[str] = (), more: Iterable[str] = ()
) -> Finding:
    """Count what is wrong. `facts` are for the texts outside the panels, and `more` are faults."""
    picture = study.drawing.picture
    facts = [*facts, *(panels[0].facts if len(panels) == 1 else ())]
    facts += [f"Figure {number}" for number in re.findall(r"^fig(\d)", study.name)]
    faults = study.drawing.faults or [
        *picture_faults(picture, panels),
        *misstated([*picture.texts, *(panel.title for panel in picture.panels)], facts),
        *more,
    ]
    faults = list(dict.fromkeys([*faults, *sentence_faults(study)]))
    if faults:
        return Finding(len(faults), [{"fault": f"{study.name}: {fault}"} for fault in faults])
    cases = [{"panel": p.what, "series": ", ".join(s.what for s in p.series)} for p in panels]
    return Finding(0, cases)


def _named(sequence: str) -> Name:
    """A user's own sequence goes by its setting."""
    return _METHODS.get(sequence) or Name(rf"(?<![\w/]){re.escape(plain(sequence))}(?!\w)")


def _sequence_faults(study: Drawn) -> Iterable[str]:
    """Released notebooks name no sequence in the picture. One that does names the right one."""
    for text in study.drawing.picture.texts:
        named = re.search(r"(?:targets|sequence)(?: from|:)([^;]*)", plain(text))
        if named and not _named(study.settings.sequence).fits(named[1]):
            yield f"it says '{text}', and the sequence is {study.settings.sequence}"


def _symbols(**values: float) -> list[str]:
    """Return the phrases in which a figure may give these values."""
    words = {"tp": ["prediction"], "gamma": ["competitiveness"], "beta": ["consistency"]}
    return [f"{w} = {value}" for key, value in values.items() for w in (key, *words.get(key, []))]


def _simulation_facts(settings: Any) -> list[str]:
    level = f"{settings.confidence}"
    runs = [f"{settings.runs} runs", f"with {level} confidence", f"{settings.resources} resources"]
    return [*runs, f"with {level} bands", f"{level} ci"]


def _with_band(what: str, name: Name, part: pl.DataFrame, x: str = "horizon") -> list[Series]:
    band = Series(f"the band of {what}", part[x], part["high"], low=part["low"], beside=what)
    return [Series(what, part[x], part["ratio"], name), band]


def _by_spread(study: Drawn, columns: dict[str, Name]) -> Finding:
    settings, table = study.settings, study.table
    series = [Series(key, table["spread"], table[key], name) for key, name in columns.items()]
    facts, last = _symbols(tau1=settings.tau1), settings.max_spread
    return judged(study, [Wanted("", SPREAD, RATIO, series, facts=facts, until=last)])


def fig1_drawn(context: Context) -> Finding:
    optimal = Name(
        r"alg(orithm|\.)? ?1|optimal|paper|ours",
        "proxy|^any|simple",
        facts=["algorithm 1", "proposition 2"],
    )
    columns = {"upper_bound": _THEOREM2, "optimal": optimal, "proxy_horizon": _PROXY}
    return _by_spread(context.drawn("fig1_competitive_ratio"), columns)


def fig4_drawn(context: Context) -> Finding:
    optimal = Name(r"optimal|\blp\b|proposition", never="^simple", facts=["proposition 2"])
    columns = {"optimal": optimal, "simple": _SIMPLE}
    return _by_spread(context.drawn("fig4_optimal_vs_simple"), columns)


def wide_windows_drawn(context: Context) -> Finding:
    columns = {
        "upper_bound": _THEOREM2,
        "optimal": Name("closed.form|formula|optimal", never="simple|planned|plans"),
        "planned": Name("planned|plans|planner|computed", never="simple|closed.form"),
        "rate": Name(r"(ln|log) ?(ln|log) k\)?/\(? ?(ln|log) k|rate"),
        "simple": _SIMPLE,
    }
    return _by_spread(context.drawn("extra_wide_windows"), columns)


def fig2_drawn(context: Context) -> Finding:
    study, panels = context.drawn("fig2_window_targets"), []
    for tau1, tau2 in study.settings.windows:
        part = study.table.filter(tau1=tau1, tau2=tau2)
        ratio = part["competitiveness"][0]
        panels.append(
            Wanted(
                f"the window [{tau1}, {tau2}]",
                STEP,
                TARGET,
                [Series("target", part["t"], part["target"])],
                title=Name(never="beta|consisten", numbers=[tau1, tau2], scores=[ratio]),
                facts=[f"[tau1, tau2] = [{tau1}, {tau2}]", *_symbols(gamma=ratio)],
                window=(tau1, tau2) if study.caption_has("shaded") else None,
            )
        )
    return judged(study, panels, more=_sequence_faults(study))


def fig3_drawn(context: Context) -> Finding:
    study = context.drawn("fig3_simple_sequence")
    (tau1, tau2), table = study.settings.window, study.table
    first, last = (table.filter(t=t)["target"].item() for t in (tau1, tau2))
    panel = Wanted(
        "",
        STEP,
        TARGET,
        [Series("target", table["t"], table["target"])],
        facts=_symbols(tau1=tau1, tau2=tau2),
        notes=[f"b/tau1 = {first}", f"b/tau2 = {last}"],
        levels=[first, last],
    )
    return judged(study, [panel])


def fig5_drawn(context: Context) -> Finding:
    study, panels = context.drawn("fig5_prediction_targets"), []
    prediction = study.settings.prediction
    for gamma in study.settings.gammas:
        part = at_level(study.table, gamma)
        panels.append(
            Wanted(
                f"gamma = {gamma:g}",
                STEP,
                TARGET,
                [Series("target", part["t"], part["target"])],
                title=Name(numbers=[gamma], scores=[part["consistency"][0]]),
                facts=_symbols(gamma=gamma, beta=part["consistency"][0], tp=prediction),
                notes=_symbols(tp=prediction),
                window=study.settings.window if study.caption_has("shaded") else None,
                upright=prediction,
            )
        )
    return judged(study, panels, _symbols(tp=prediction), _sequence_faults(study))


def _for_prediction(prediction: int, x: Name, y: Name, series: list[Series]) -> Wanted:
    title, facts = (
        Name(never=r"^(tau|t\b|gamma|b\b)", numbers=[prediction]),
        _symbols(tp=prediction),
    )
    return Wanted(f"T_P = {prediction}", x, y, series, title, facts)


def fig6_drawn(context: Context) -> Finding:
    study, panels = context.drawn("fig6_frontier"), []
    best = Name(r"optimal|\blp\b|proposition", never="^simple", facts=["proposition 3"])
    promised = Name("simple|promised|nominal", never="^optimal|attain|achiev|actual")
    attained = Name("attain|achiev|actual", never="^optimal|promised")
    twice = study.caption_has("attain")  # the first releases drew the simple sequence once
    for prediction in study.settings.predictions:
        optimal, simple = (
            study.table.filter(prediction=prediction, sequence=s) for s in ("optimal", "simple")
        )
        beta = simple["consistency"]
        series = [
            Series("optimal", optimal["gamma"], optimal["consistency"], best),
            Series("simple, as promised", simple["gamma"], beta, promised),
            Series("simple, as attained", simple["competitiveness"], beta, attained, needed=twice),
        ]
        panels.append(_for_prediction(prediction, GAMMA, BETA, series))
    return judged(study, panels)


def best_frontier_drawn(context: Context) -> Finding:
    study, panels = context.drawn("extra_best_frontier"), []
    columns = {"upper": _UPPER, "lower": _LOWER, "paper": _PAPERS}
    for prediction in study.settings.predictions:
        part = study.table.filter(prediction=prediction)
        series = [Series(key, part["gamma"], part[key], name) for key, name in columns.items()]
        panels.append(_for_prediction(prediction, GAMMA, BETA, series))
    return judged(study, panels)


def fig7_drawn(context: Context) -> Finding:
    study, panels = context.drawn("fig7_multisecretary"), []
    for prediction in study.settings.predictions:
        series = []
        for gamma in study.settings.gammas:
            name = Name(never="beta|^tp", numbers=[gamma], facts=_symbols(gamma=gamma))
            part = at_level(study.table.filter(prediction=prediction), gamma)
            series += _with_band(f"gamma = {gamma:g}", name, part)
        panel = _for_prediction(prediction, HORIZON, EARNED, series)
        panels.append(panel._replace(upright=prediction))
    return judged(study, panels, _simulation_facts(study.settings), _sequence_faults(study))


def _by_method(study: Drawn, table: pl.DataFrame, column: str, y: Name) -> Wanted:
    parts = {method: table.filter(method=method) for method in ("lp", "greedy", "chain")}
    series = [Series(m, part["tau1"], part[column], _METHODS[m]) for m, part in parts.items()]
    return Wanted("", SIZE, y, series, facts=[f"tau2 = {study.settings.spread} tau1"])


def fig8_drawn(context: Context) -> Finding:
    study = context.drawn("fig8_runtime")
    seconds = Name(r"second|time|\(s\)", never=r"tau1|milli|micro|\bms\b|minute|hour")
    panel = _by_method(study, study.table.filter(timed_out=0), "seconds", seconds)
    stopped, limit = study.table.filter(timed_out=1), study.settings.time_limit
    name = Name(_STOPPED, never="algorithm 2|chain", facts=[f"{limit} s"])
    triangle = Series("stopped", stopped["tau1"], stopped["seconds"], name, beside="lp")
    return judged(study, [panel._replace(series=[*panel.series, triangle])])


def fig8_work_drawn(context: Context) -> Finding:
    study, work = context.drawn("fig8_work"), Name("operation|work|count|ops", never="second|tau1")
    return judged(study, [_by_method(study, study.table, "operations", work)])


def best_ratio_drawn(context: Context) -> Finding:
    study, panels = context.drawn("extra_best_ratio"), []
    columns = {"theorem2": _THEOREM2, "upper": _UPPER, "lower": _LOWER, "paper": _PAPERS}
    columns["proxy_horizon"] = _PROXY
    for last in (study.settings.max_spread, study.settings.widest):
        part = study.table.filter(pl.col("spread") <= last)
        series = [Series(key, part["spread"], part[key], name) for key, name in columns.items()]
        panels.append(Wanted(f"k up to {last:g}", SPREAD, RATIO, series))
    # The note is true of any k at which the bounds still meet, as is an earlier release's.
    apart = study.table.filter(pl.col("upper") - pl.col("lower") > 1e-9)["spread"].to_list()
    faults = []
    for panel in study.drawing.picture.panels:
        upright = [m.x[0] for m in panel.marks if m.kind == "line" and m.x[:1] * 2 == m.x]
        for note in panel.notes:
            if said := re.search(r"equal up to k = ([\d.e]+\d)", plain(note.text)):
                k = float(said[1])
                if k >= min(apart, default=np.inf) or k not in (upright or [k]):
                    faults.append(f"it says '{plain(note.text)}', against the table or its line")
    return judged(study, panels, more=faults)


def forecast_drawn(context: Context) -> Finding:
    study = context.drawn("extra_forecast")
    shown, by_horizon, by_gamma = study.settings.shown_gamma, [], []
    for plan in ("forecast", "median", "mean"):
        part = study.table.filter(plan=plan)
        curve = at_level(part, shown)
        means = part.filter(horizon=study.settings.window[0]).sort("gamma")
        facts = _symbols(tp=part["prediction"][0]) if plan != "forecast" else []
        name = Name(plan, facts=facts) if facts else Name("forecast|distribution", "mean|median")
        by_horizon.append(Series(plan, curve["horizon"], curve["guarantee"], name))
        by_gamma.append(Series(plan, means["gamma"], means["expected"], name))
    forecast = Series("probability", curve["horizon"], curve["probability"])
    guarantee, facts = Name(r"c\(|guarantee", never="expected"), _symbols(gamma=shown)
    panels = [
        Wanted("the forecast", HORIZON, Name("probab|forecast|density"), [forecast]),
        Wanted("the guarantee", HORIZON, guarantee, by_horizon, facts=facts),
        Wanted("the expected guarantee", GAMMA, Name(r"expected|mean|\be ?\["), by_gamma),
    ]
    return judged(study, panels)


def sequence_choice_drawn(context: Context) -> Finding:
    study = context.drawn("extra_sequence_choice")
    settings, targets, ratios = study.settings, [], []
    for sequence in settings.sequences:
        part = study.table.filter(sequence=sequence)
        scored = part.filter(t=settings.prediction)["ratio"].drop_nulls()
        name = _named(sequence)._replace(facts=[f"{ratio} at T = T_P" for ratio in scored])
        targets.append(Series(sequence, part["t"], part["target"], name))
        ratios += _with_band(sequence, name, part, x="t")
    panels = [Wanted("targets", STEP, TARGET, targets), Wanted("ratios", HORIZON, EARNED, ratios)]
    facts = _symbols(tp=settings.prediction, gamma=settings.gamma) + _simulation_facts(settings)
    return judged(study, panels, facts)


def curve_plan_drawn(context: Context) -> Finding:
    study, panels = context.drawn("extra_curve_plan"), []
    # A title lists the worst ratios in the order of the legend.
    legend = study.drawing.picture.legend
    plans = sorted(
        ["curve", *study.settings.sequences],
        key=lambda plan: [*(_named(plan).fits(entry.text) for entry in legend), True].index(True),
    )
    for instance, title in (("given", Name(never="hardest")), ("hardest", Name("hard|worst.case"))):
        series, worst = [], []
        for plan in plans:
            part = study.table.filter(instance=instance, plan=plan)
            limit = Series(f"the limit of {plan}", part["horizon"], part["predicted"], beside=plan)
            series += [*_with_band(plan, _named(plan), part), limit]
            worst.append(part["ratio"].to_numpy().min())
        facts = [f"worst: {worst}", "Figure 7"]
        scored = title._replace(scores=worst)
        panels.append(Wanted(f"the {instance} rewards", HORIZON, EARNED, series, scored, facts))
    return judged(study, panels, _simulation_facts(study.settings))


def replay_drawn(context: Context) -> Finding:
    study = context.drawn("replay_synthetic")
    policies = study.table["policy"].unique(maintain_order=True)
    ratios = {policy: study.table.filter(policy=policy)["ratio"].to_numpy() for policy in policies}
    across = Name("reward|ratio|hindsight", never="^hindsight.*/|regret")
    faults = list(row_faults(study.drawing.picture, ratios, _POLICIES, across))
    if not study.caption_has("spen[dt]") and len(study.drawing.picture.panels) == 1:
        return judged(study, [], more=faults)  # the first release drew the ratios alone

    def curve(what: str, cell: str, name: Name, *, needed: bool) -> Series:
        shares = np.array(cell.split(), dtype=float)
        return Series(what, np.linspace(0, 1, len(shares)), shares, name, needed=needed)

    rows = study.table.drop_nulls("spending").rows(named=True)
    best = max(ratios, key=lambda policy: ratios[policy].mean())
    series = [
        curve(
            row["policy"], row["spending"], _POLICIES[row["policy"]], needed=row["policy"] == best
        )
        for row in rows
    ]
    if arrived := rows[0]["arrived"]:
        series.append(curve("arrived", arrived, Name("so far|arriv|traffic"), needed=True))
    x = Name("time|day" if arrived else "request", never="budget|spent")
    episode = rows[0]["episode"]
    quoted = re.fullmatch(r"[\w :-]{1,22}", episode, re.ASCII)  # a longer one is shortened
    title = Name(never=f'"(?!{re.escape(plain(episode))}").*"') if quoted else Name()
    return judged(study, [Wanted("spending", x, Name("budget|spen"), series, title)], more=faults)
