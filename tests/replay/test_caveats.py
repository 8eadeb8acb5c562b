"""What must change no score of a backtest, and that each note is true of the run that prints it."""

import re
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from support import ROOT, seeds

import horizon_alloc as ha
from horizon_alloc._notes import worded
from horizon_alloc.cli.replay_text import describe
from horizon_alloc.replay.order import backward_step

DAILY = {"reward": "value", "cost": 1, "time": "time", "period": "day"}


def case(name, budget, policies=None, **options):
    log = ha.read_log(ROOT / f"tests/data/backtests/{name}.csv", **DAILY | options)
    return ha.compare_policies(log, budget, policies=policies, backtest=True)


def said(result):
    return " ".join(worded(note, "command") for note in result.notes)


def scores(result):
    rewards = {policy: earned.tolist() for policy, earned in result.rewards.items()}
    return result.ids, result.hindsight.tolist(), rewards, result.plan.window, result.coverage()


def orders(sizes, rng):
    """Return a table with so many requests on each of these days, counted from 1 March 2024."""
    days = np.repeat(list(sizes), list(sizes.values()))
    seconds = np.sort(86400 * days + rng.integers(0, 86400, len(days)))
    time = np.datetime64("2024-03-01", "us") + seconds.astype("timedelta64[s]")
    value, (a, b) = rng.lognormal(size=len(days)), rng.integers(1, 4, (2, len(days)))
    return pl.DataFrame({"time": time, "value": value, "a": a, "b": b})


def test_trial_days_do_not_set_the_window():
    kept, dropped = (case("trial_days", 30, "robust", drop_strays=drop) for drop in (False, True))
    assert scores(kept) == scores(dropped)
    assert (kept.summary()["robust"]["mean"] > 0.96, kept.warm_up) == (True, 7)
    assert "'2024-03-05'. They come before the first scored episode, and were not" in said(kept)
    assert not re.search("window starts?|counts as much|--drop", said(kept))


@given(seeds, st.booleans(), st.sampled_from([{}, {"window": (9, 60)}, {"prediction": 35}]))
@settings(max_examples=8)
def test_unscored_strays_the_direction_and_the_spelling_change_no_score(seed, two, question):
    rng = np.random.default_rng(seed)
    clean = orders({2 * day: rng.integers(30, 40) for day in range(10)}, rng).unique("time")
    days = rng.choice([-9000, -400, -3, -2, -1, 1, 3, 7], rng.integers(1, 6), replace=False)
    strays = orders({day: rng.integers(1, 40 if day < -99 else 3) for day in days}, rng)
    spelling = (
        rng.choice(["%s", "%d %b %Y %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ"])
        if -9000 not in days
        else "%F %T"
    )
    messy = pl.concat([clean, strays]).sort("time", descending=bool(rng.integers(2)))
    messy = messy.with_columns(pl.col("time").dt.strftime(spelling))
    reading = DAILY | {"cost": ["a", "b"][: 1 + two]}
    one, other = (
        ha.compare_policies(
            ha.read_log(rows, **reading), [20] * (1 + two), backtest=True, **question
        )
        for rows in (clean, messy)
    )
    assert scores(one) == scores(other)
    assert other.warm_up == 5 + len(days)


@pytest.mark.parametrize(("backtest", "warm_up"), [(True, 2), (True, 3), (False, 2)])
def test_a_given_warm_up_keeps_its_length_and_its_strays_set_no_later_window(backtest, warm_up):
    log = ha.read_log(ROOT / "tests/data/backtests/trial_days.csv", **DAILY)
    result = ha.compare_policies(log, 30, policies="robust", backtest=backtest, warm_up=warm_up)
    assert (result.warm_up, result.ids, result.plan.window) == (
        warm_up,
        log.ids[warm_up:],
        (95, 105),
    )
    assert ("expected to have 3 request(s)" in said(result)) == (backtest and warm_up == 2)


@given(seeds, st.booleans(), st.sampled_from([None, (5, 50)]), st.sampled_from([None, 1, 4]))
@settings(max_examples=40)
def test_each_note_is_true_of_its_run(seed, backtest, window, warm_up):
    """The windows are worked out here by a plain loop."""
    rng = np.random.default_rng(seed)
    count = int(rng.choice([12, 45]))
    sizes = {day: rng.integers(30, 40) for day in range(count)}
    for day in (0, rng.integers(2, count - 1), count - 1):
        sizes[day] = rng.choice([sizes[day], 2, 3, 8] if day in (0, count - 1) else [sizes[day], 1])
    log = ha.read_log(orders(sizes, rng), **DAILY)
    question = {"backtest": backtest, "window": window, "warm_up": warm_up}
    result = ha.compare_policies(log, 9, policies="robust", **question)
    size = dict(zip(log.ids, map(int, sizes.values()), strict=True))
    played = [name for name in log.ids if name in result.ids or size[name] > 3]
    windows = {}
    for name in result.ids:
        seen = played[: played.index(name)][-30:] if backtest else played
        horizons = [size[other] for other in seen or log.ids[:1]]
        windows[name] = window or (min(horizons), max(horizons))
    assert result.plan.window == windows[result.ids[-1]]

    outside = sum(not low <= size[name] <= high for name, (low, high) in windows.items())
    assert re.findall(r"(\d+) episode\(s\) lie outside", said(result)) == [str(outside)][:outside]
    assert all(name in said(result) for name in log.ids if size[name] <= 3)
    for note in result.notes:
        names = re.findall(r"2024-\d\d-\d\d", note)
        for name, fate in re.findall(r"(2024\S+) \(.*?which is (scored|played)", note):
            assert (name in played, name in result.ids) == (True, fate == "scored")
        if "were not played" in note:
            assert not set(names) & set(played)
        elif "Each is scored" in note:
            assert set(names) <= set(result.ids)
        own = {size[name] for name in names if name in played}
        own -= {size[name] for name in played if name not in names}
        lowered = [low for name, (low, _) in windows.items() if low in own and not window]
        if "expected to have" not in said(result):
            claim = f"for {len(lowered)} scored" if backtest else f"start at {min(own, default=0)}."
            assert (claim in note) if lowered else not re.search("start (at|of the)", note)


def test_a_last_day_that_is_cut_short_is_scored_and_sets_no_window():
    result = case("last_day_cut", 12, "robust")
    assert "cut short the last episode, 2024-03-15 (6 request(s)), which is scored." in said(result)
    assert (result.plan.window, "window start" in said(result)) == ((40, 40), False)


def test_ordinary_days_are_scored_beside_a_weekly_sale():
    result = case("sale_days", 5, "fcfs")
    assert (len(result.ids), "tenth" in said(result)) == (30, False)


def test_a_newest_first_file_gets_a_note_whose_advice_settles_it():
    rows = pl.read_csv(ROOT / "tests/data/backtests/newest_first.csv")
    backwards, advised, forwards = (
        ha.compare_policies(
            ha.read_log(table, reward="value", cost=1, episode="day", time=time),
            8,
            policies=["robust", "learned"],
            backtest=True,
        )
        for table, time in ((rows, None), (rows, "day"), (rows.reverse(), None))
    )
    assert re.search("'2024-03-15' before '2024-03-14'.* --time ", said(backwards))
    assert scores(advised) == scores(forwards) != scores(backwards)
    texts = [" ".join(describe(run).split()) for run in (backwards, advised, forwards)]
    assert ["knew only the past" in text for text in texts] == [False, True, True]


@pytest.mark.parametrize("first", [date(2024, 3, 1), date(2023, 12, 27)])
@pytest.mark.parametrize(
    ("spelling", "step"),
    [
        *(
            (s, 1)
            for s in ("%F", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%y/%m/%d", "%Y%m%d", "%d %b")
        ),
        *((s, 1) for s in ("%a, %d %B %Y", "%F 06:00", "%A", "%d", "%j", "day %-j", "run_%F")),
        *((s, 7) for s in ("%G-W%V", "W%V %G", "week %-V")),
        *((s, 31) for s in ("%Y-%m", "%b %Y", "%B", "%m/%Y", "%Y%m", "%b-%y")),
    ],
)
def test_names_that_run_backwards_are_seen_in_any_spelling(spelling, step, first):
    names = [(first + timedelta(step * n)).strftime(spelling) for n in range(10)]
    assert (backward_step(names), bool(backward_step(names[::-1]))) == (None, True)


def test_dates_out_of_place_are_seen_but_arbitrary_names_are_not():
    assert backward_step(["2024-03-01", "2024-03-03", "2024-03-02"]) == ("2024-03-03", "2024-03-02")
    for names in (["7", "2", "9", "4", "8"], ["2017", "2002", "2009"], ["north", "east"], ["all"]):
        assert backward_step(names) is None


def test_a_request_that_can_never_fit_is_named_and_not_in_the_bound():
    result = case("too_large", 8, cost="cost")
    assert re.search(r"1 request\(s\) in '2024-03-\d\d' cost more than the whole", said(result))
    assert result.summary()["learned"]["worst"] > 0.7


@given(seeds, st.integers(1, 3))
@settings(max_examples=15)
def test_the_bound_is_the_linear_program_over_the_requests_that_fit(seed, resources):
    rng = np.random.default_rng(seed)
    rewards, costs = rng.lognormal(size=24), rng.integers(0, 8, (24, resources))
    log, budget = ha.Log(rewards, costs, [0, 1, 12, 24], list("abc")), rng.integers(4, 9, resources)
    result = ha.compare_policies(log, budget, policies="fcfs", warm_up=1)
    unfit = 0
    for bound, (values, amounts) in zip(result.hindsight, list(log.episodes())[1:], strict=True):
        shares = [(0, int(all(cost <= budget))) for cost in amounts]
        assert bound == pytest.approx(-linprog(-values, amounts.T, budget, bounds=shares).fun)
        unfit += shares.count((0, 0))
    assert re.findall(r"(\d+) request\(s\) in", said(result)) == [str(unfit)][:unfit]


def test_a_budget_that_is_too_small_for_any_request_is_not_said_never_to_bind():
    log = ha.Log(np.ones(12), np.full(12, 9.0), np.arange(0, 13, 2), list("abcdef"))
    notes = said(ha.compare_policies(log, 5, policies="fcfs"))
    assert "12 request(s)" in notes
    assert "never binds" not in notes
