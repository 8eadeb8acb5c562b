"""Episodes and rows that would mislead a backtest."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from support import seeds

import horizon_alloc as ha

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
        "far in time" in note and "--drop-strays" in note for note in read(messy, period).notes
    )
    mended, wanted = read(messy, period, drop_strays=True), read(clean, period)
    assert (mended.ids, mended.at.tolist()) == (wanted.ids, wanted.at.tolist())
    assert not any("--drop-strays" in note for note in mended.notes)


@pytest.mark.parametrize(
    ("sizes", "offsets"),
    [
        ([40] * 20, [*range(10), *range(365, 375)]),  # two seasons
        ([40] * 20, [d for d in range(28) if d % 7 < 5]),
        ([40] * 40, [*range(10), *range(30, 60)]),
        (np.geomspace(20, 1400, 30).astype(int), None),
        ([40] * 20 + [1400], None),
        ([1] * 9, None),
    ],
)
def test_ordinary_logs_have_no_strays(sizes, offsets):
    assert read(days(sizes, offsets)).notes[1:] == ()  # the first is about the constant cost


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
    assert [n.split()[0] for n in log.notes if "--drop-duplicates" in n] == [str(extra)] * int(
        extra > 0
    )
    assert len(read(frames, drop_duplicates=True).rewards) == once


@pytest.mark.parametrize("form", ["csv", "parquet", "ndjson", "excel"])
def test_duplicates_are_found_across_formats(tmp_path, form):
    frame = days([10]).with_columns(id=pl.int_range(10), note=pl.lit("x"))
    frame[:6].write_csv(tmp_path / "a")
    getattr(frame[4:].select("id", "value", "time", "note"), f"write_{form}")(tmp_path / "b.xlsx")
    assert len(read([tmp_path / "a", tmp_path / "b.xlsx"], drop_duplicates=True).rewards) == 10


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
    with pytest.raises(ValueError, match=r"row 2.*--skip-invalid"):
        rewards(mark)
    with pytest.raises(ValueError, match="--decimal"):
        rewards(None, skip_invalid=True)
    with pytest.raises(ValueError, match="not a number with a decimal"):
        rewards({"point": "comma", "comma": "point"}[mark], skip_invalid=True)
