"""Episodes and rows that would mislead a backtest."""

import itertools
import re

import numpy as np
import pandas
import polars as pl
import pytest
from hypothesis import given
from support import seeds

import horizon_alloc as ha
from horizon_alloc.reading.strays import tiny

START = np.datetime64("2024-03-01T00:00")


def days(sizes, offsets=None):
    offsets = range(len(sizes)) if offsets is None else offsets
    minutes = [1440 * d + np.arange(n) * 1440 // n for d, n in zip(offsets, sizes, strict=True)]
    times = START + np.concatenate(minutes).astype("timedelta64[m]")
    return pl.DataFrame(
        {"time": times.astype("datetime64[us]"), "value": 1.0 + np.arange(len(times)) % 7}
    )


def read(frames, period="day", **options):
    return ha.read_log(frames, reward="value", cost=1, time="time", period=period, **options)


@pytest.mark.parametrize("period", ["day", "3d", "12h"])
@pytest.mark.parametrize(
    ("sizes", "offsets"),
    [
        ([1], [-7304]),
        ([400], [-19783]),  # a missing date, written as 1970
        ([1] * 40, range(-8000, -7960)),
        ([40, 40], [-45_000, 27_000]),
        ([1, 2, 1], [-365, -3650, 400]),
    ],
)
def test_far_episodes_are_named_and_dropping_them_gives_the_clean_log(period, sizes, offsets):
    clean = days([40] * 30)
    messy = pl.concat([clean, days(sizes, offsets)])
    assert any(
        "far in time" in note and "drop_strays" in note for note in read(messy, period).notes
    )
    mended, wanted = read(messy, period, drop_strays=True), read(clean, period)
    assert (mended.ids, mended.at.tolist()) == (wanted.ids, wanted.at.tolist())
    assert not any("drop_strays" in note for note in mended.notes)
    assert set(wanted.ids) < set(read(messy, period).ids)  # they shift no other period


@pytest.mark.parametrize(
    ("sizes", "offsets"),
    [
        ([40] * 20, [*range(10), *range(365, 375)]),  # two seasons
        ([40] * 20, [d for d in range(28) if d % 7 < 5]),
        ([40] * 40, [*range(10), *range(30, 60)]),
        (np.geomspace(20, 1400, 30).astype(int), None),
        ([40] * 20 + [1400], None),
        ([40] * 20 + [1400] * 4, None),
        ([200, 200, 200, 200, 200, 30, 30] * 3, None),
        ([1] * 9, None),
        ([200, 200, 200, 200, 200, 12, 9] * 4, None),  # quiet weekends
        ([10] * 15 + [150] * 5 + [10] * 15, None),  # a week of sales
        ([10] * 30 + [9000], None),
    ],
)
def test_ordinary_logs_have_no_strays(sizes, offsets):
    assert read(days(sizes, offsets)).notes[1:] == ()  # the first is about the constant cost


@given(seeds)
def test_ordinary_days_are_no_strays_beside_peaks_but_trial_days_are(seed):
    rng = np.random.default_rng(seed)
    cycle, length = rng.choice([7, 14, 30]), rng.integers(1, 4)
    peak = (np.arange(cycle * rng.integers(3, 9)) + rng.integers(cycle)) % cycle < length
    sizes = rng.integers(30, 40, len(peak)) * np.where(peak, rng.choice([6, 15, 100]), 1)
    trial = rng.integers(1, 3, rng.integers(4))
    assert np.flatnonzero(tiny(np.append(trial, sizes))).tolist() == list(range(len(trial)))


@pytest.mark.parametrize("before", [0, 3650])
@pytest.mark.parametrize(("count", "size"), [(9, 1), (30, 3), (100, 1), (100, 5), (300, 1)])
def test_strays_that_outnumber_the_real_days(count, size, before):
    clean = days([55, 60, 65, 60, 70] * 2)
    messy = pl.concat([days([size] * count, range(-before - count, -before)), clean])
    assert any(note.startswith(f"{count} episode(s)") for note in read(messy).notes)
    assert read(messy, drop_strays=True).ids == read(clean).ids


@pytest.mark.parametrize("backtest", [False, True])
@pytest.mark.parametrize(
    ("sizes", "first", "last", "cut"),
    [
        ([120] * 19, 15, 9, "first last"),
        ([120, 120, 120, 120, 120, 30, 30] * 2 + [120] * 5, 15, 9, "first last"),
        ([120, 30, 120, 120] * 4, 0, 12, "last"),
        ([120, 30, 120, 120] * 4, 0, 24, ""),
        ([300, *range(301, 311)], 0.1, 24, ""),
    ],
)
def test_cut_off_periods_are_named(sizes, first, last, cut, backtest):
    hours = (pl.col("time") - START.item()).dt.total_minutes() / 60
    log = read(days(sizes).filter(hours.is_between(first, 24 * (len(sizes) - 1) + last)))
    result = ha.compare_policies(log, 9, policies=["fcfs"], backtest=backtest)
    said = " ".join(note for note in result.notes if "drop_edges" in note)
    assert re.findall(r"the (\w+) episode, 2024", said) == cut.split()


@pytest.mark.parametrize("years", [-10, 10])
def test_the_episode_with_a_mistyped_year_is_named(years):
    frame = days([20] * 12).with_columns(day=pl.col("time").dt.day())
    frame[130, "time"] = frame[130, "time"].replace(year=2024 + years)
    log = read(frame, None, episode="day")
    notes = ha.compare_policies(log, 5, policies=["fcfs"], backtest=True).notes
    assert any("mistyped time" in note and note.endswith("'7'.") for note in notes)


def test_tiny_episodes_do_not_use_up_the_warm_up_even_in_a_log_of_arrays():
    sizes = [2, 1, 50, 1, *[50] * 11]
    log = ha.Log(
        np.ones(sum(sizes)), np.ones(sum(sizes)), np.cumsum([0, *sizes]), list("abcdefghijklmno")
    )
    result = ha.compare_policies(log, 5, policies=["fcfs"], backtest=True)
    assert result.warm_up == 8
    assert (
        "3 episode(s) have at most a tenth of the usual requests: 'a', 'b', 'd'" in result.notes[0]
    )
    assert ha.compare_policies(log, 5, policies=["fcfs"], backtest=True, warm_up=2).warm_up == 2
    assert len(read(days([1, *[50] * 5, 1]), drop_strays=True, drop_edges=True).ids) == 5


@given(seeds)
def test_duplicates_against_counting(seed):
    rng = np.random.default_rng(seed)
    pool = (
        days([6])
        .with_columns(value=1.0)
        .gather([0, 0, 1, 1, 2, 3])
        .with_columns(id=pl.Series(list("abcdef")))
    )
    picks = [np.sort(rng.integers(0, 6, rng.integers(1, 7))) for _ in range(rng.integers(2, 5))]
    once = np.max([np.bincount(pick, minlength=6) for pick in picks], axis=0).sum()
    frames = [pool[pick[:: rng.choice([1, -1])]] for pick in picks]
    log, extra = read(frames), sum(map(len, picks)) - once
    assert len(log.rewards) == once + extra
    assert [n.split()[0] for n in log.notes if "drop_duplicates" in n] == [str(extra)] * int(
        extra > 0
    )
    assert len(read(frames, drop_duplicates=True).rewards) == once


@pytest.mark.parametrize("form", ["csv", "parquet", "ndjson", "excel"])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"float_format": "%.12f"}])
def test_duplicates_are_found_across_formats(tmp_path, form, style):
    n = pl.int_range(10)
    frame = days([10]).with_columns(
        value=pl.col("value") + 0.1,
        id=n,
        note=pl.lit("x"),
        paid=n % 2 == 0,
        share=n / 7,
        tiny=n * 1e-7,
        shipped=pl.col("time").dt.offset_by("1d"),
        day=pl.col("time").dt.date(),
    )
    pandas.DataFrame(frame[:6].to_dict(as_series=False)).to_csv(
        tmp_path / "a", index=False, **style
    )
    later = frame[4:, ::-1].cast({"value": pl.Float32} if form == "parquet" else {})
    getattr(later, f"write_{form}")(tmp_path / "b.xlsx")
    assert len(read([tmp_path / "a", tmp_path / "b.xlsx"], drop_duplicates=True).rewards) == 10


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_each_pair_of_files_is_compared_in_the_columns_that_the_two_share(order):
    rows = days([3])
    first, second = (rows.with_columns(id=pl.Series(list(ids))) for ids in ("abc", "xyc"))
    frames = [first, second, days([2], [1]), days([2], [1]).with_columns(note=pl.lit("x"))]
    assert len(read([frames[i] for i in order], drop_duplicates=True).rewards) == 5 + 2


@pytest.mark.parametrize("amounts", [np.linspace(1, 1.0001, 2000), 10**9 + np.arange(2000)])
def test_amounts_that_are_only_close_are_no_duplicates(amounts):
    log = ha.read_log([{"v": amounts[::2]}, {"v": amounts[1::2]}], reward="v", cost=1)
    assert log.notes[1:] == ()


class Refuses(ha.Policy):
    def wants(self, now, resources):
        return now.reward != 3


@pytest.mark.parametrize(
    ("special", "size", "note"),
    [
        (
            range(0, 20, 2),
            2,
            "never binds in 10 episode(s), which decide the lead of fcfs over own",
        ),
        ([7], 9, "Just 1 episode(s), '7', decide the lead of fcfs over own"),
        (range(20), 2, "never binds in any"),
        (range(20), 9, None),
    ],
)
def test_what_decides_a_lead_is_said(special, size, note):
    episodes = [[3.0] * size if day in special else [1.0] * 9 for day in range(20)]
    rewards, starts = np.concatenate(episodes), np.cumsum([0, *map(len, episodes)])
    log = ha.Log(rewards, np.ones(len(rewards)), starts, list(map(str, range(20))))
    result = ha.compare_policies(log, 4, policies={"fcfs": "fcfs", "own": Refuses()}, window=(2, 9))
    assert [note in found for found in result.notes] == [True] * bool(note)
    assert result.coverage() == [sum(min(len(e), 4) for e in episodes) / len(rewards)]
    assert result.to_dict()["earned"]["fcfs"] == sum(sum(e[:4]) for e in episodes)


@pytest.mark.parametrize("dash", [" - ", "-", " -", "- ", "\u2013", " \u2014 "])
@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("3/14/24", "9:30 PM"),
        ("2024-03-14", "21:30:00"),
        ("14.03.2024", "21.30"),
        ("20240314", "21:30:00"),
        ("14-Mar-2024", "22:30 +01:00"),
    ],
)
def test_a_dash_between_a_date_and_its_time(date, dash, time):
    assert read({"time": [date + dash + time], "value": [1]}).times == np.datetime64(
        "2024-03-14T21:30"
    )


@pytest.mark.parametrize(
    ("mark", "cells"), [("point", "1.5 12,75 2.25 3"), ("comma", "1,5 12.75 2,25 3")]
)
def test_a_typo_is_skipped_only_if_the_mark_is_settled_and_fits_the_rest(mark, cells):
    def rewards(mark, **options):
        dialect = ha.Dialect(decimal=mark)
        return ha.read_log(
            {"v": cells.split()}, reward="v", cost=1, dialect=dialect, **options
        ).rewards

    assert rewards(mark, skip_invalid=True).tolist() == [1.5, 2.25, 3]
    with pytest.raises(ValueError, match=r"row 2.*decimal.*skip_invalid"):
        rewards(mark)
    with pytest.raises(ValueError, match="decimal="):
        rewards(None, skip_invalid=True)
    with pytest.raises(ValueError, match="not a number with a decimal"):
        rewards({"point": "comma", "comma": "point"}[mark], skip_invalid=True)


def test_following_the_advice_on_times_of_day_works():
    table = {"time": ["09:30", "10:30"], "value": [1, 2]}
    with pytest.raises(ValueError, match=r"leave time=... and period=... out"):
        read(table)
    with pytest.raises(ValueError, match=r"leave time=... out"):
        read(table, None)
    assert ha.read_log(table, reward="value", cost=1).rewards.tolist() == [1, 2]


@pytest.mark.parametrize(("header", "way_out"), [("time::value", True), ("time,valve", False)])
def test_an_unknown_delimiter_points_to_dataframes(tmp_path, header, way_out):
    (path := tmp_path / "log").write_text(f"{header}\n")
    with pytest.raises(ValueError, match="there is no column") as error:
        read(path)
    assert ("DataFrame" in str(error.value)) == way_out
