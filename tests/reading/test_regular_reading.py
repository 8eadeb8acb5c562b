"""The quick reader of regular tables against the general one, and the times that a log keeps."""

from datetime import datetime, timedelta
from random import Random

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from support import seeds

import horizon_alloc as ha
from horizon_alloc.reading.formats import delimited, regular

TIMES = [
    *("{:%F}", "{:%F %R}", "{:%FT%T}", "{:%F %T.%f}", "{:%FT%T}.5Z", "{:%F %T}-03:30"),
    *("{:%FT%R}+0{zone}:00", "{:%d.%m.%Y %R}", "{:%j}"),
]
AMOUNTS = ["{:.0f}", "{:.2f}", "{:.3f}", "{!r}", "{:.2e}", '"{:.1f}"', " {:.1f}", '"{:,.0f}"']
ODDITIES = [
    *("", " ", '""', "-1", "1e999", "1.234", '"1,5"', "1,5", "n/a", "Total", '"a ""b"""', 'a"b'),
    *(
        '"two\nlines"',
        '"open',
        "\r",
        "\0",
        "\x1a",
        "é",
        "\ufeff1",
        "2024-02-30",
        "2024-01-01 24:00",
    ),
]


def random_file(random):
    """A table that is regular, or has one odd cell or line. Returns its bytes and the options."""
    gap, end = random.choice(",,;\t|"), random.choice(["\n", "\n", "\r\n"])
    time, zones = random.choice(TIMES), random.choice([[1], [1, 2], [1, 9]])
    reward, cost = random.choices(AMOUNTS, [5, 5, 2, 2, 1, 1, 1, 1], k=2)
    rows = [["shop", "t", "r", "c"]]
    for _ in range(random.randint(1, 12)):
        moment = datetime(2024, 1, 1) + timedelta(random.uniform(0, 70))
        amounts = (style.format(random.uniform(1, 1200)) for style in (reward, cost))
        shop = random.choice(["a", "b c", '"d,e"'])
        rows.append([shop, time.format(moment, zone=random.choice(zones)), *amounts])
    if random.random() < 0.5:
        random.choice(rows[1:])[random.randrange(4)] = random.choice(ODDITIES)
    order = random.sample(range(4), 4)
    lines = [gap.join(row[place] for place in order) for row in rows]
    if random.random() < 0.2:
        lines.insert(random.randrange(len(lines) + 1), random.choice(["", "Orders", gap * 3]))
    text = end.join(lines) + end * random.randrange(3)
    options = random.choice(
        [
            {},
            {"episode": "shop"},
            {"episode": "c", "time": "t"},
            {"time": "t", "period": "week"},
            {"time": "t", "period": "day", "dialect": ha.Dialect(decimal="comma")},
            {"time": "t", "period": "month"},
        ]
    )
    return text.encode(random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])), options


def outcome(path, options):
    try:
        log = ha.read_log(path, reward="r", cost="c", **options)
    except ValueError as error:
        return str(error)
    return [np.asarray(part).tolist() for part in vars(log).values()]


@given(seeds)
@settings(max_examples=300)
def test_the_quick_reader_gives_the_general_readers_log_notes_and_errors(tmp_path_factory, seed):
    random, path = Random(seed), tmp_path_factory.getbasetemp() / "regular.csv"
    content, options = random_file(random)
    path.write_bytes(content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regular, "_PIECE", random.choice([1, 100, 10**6]))
        quick = outcome(path, options)
        patch.setattr(delimited, "read_regular", lambda *_: None)
        assert quick == outcome(path, options)


@pytest.mark.parametrize("time", TIMES[:7])
def test_a_plain_log_is_converted_as_it_is_read(time):
    row = f'"a,b",{time.format(datetime(2024, 1, 1), zone=1)},1.5,2\r\n'
    kinds = {1: "time", 2: "amount", 3: "amount"}
    frame = regular.read_regular(row.encode() * 3, 0, ",", 4, kinds, lambda _: None)
    assert frame.dtypes[:3] == [pl.Datetime("us"), pl.Float64, pl.Float64]


@pytest.mark.parametrize(
    ("period", "at"),
    [("hour", 0.5), ("day", 12.5 / 24), ("week", 84.5 / 168), ("month", 348.5 / 696)],
)
def test_a_log_keeps_its_times_in_utc_and_the_share_of_the_period_by_the_clock(
    tmp_path, period, at
):
    path = tmp_path / "log.csv"
    path.write_text("t,x\n2024-02-15 12:30+01:00,1\n2024-01-01 00:00+01:00,2\n")
    log = ha.read_log(path, reward="x", cost="x", time="t", period=period)
    assert log.times.tolist() == [datetime(2023, 12, 31, 23), datetime(2024, 2, 15, 11, 30)]
    assert log.at.tolist() == pytest.approx([0, at])


def test_times_follow_their_rows_and_plain_numbers_stay_numbers(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("t,x,e\n7.5,1,a\n2,2,b\n1,3,a\n")
    log = ha.read_log(path, reward="x", cost="x", time="t", episode="e")
    assert (log.rewards.tolist(), log.times.tolist(), log.at) == ([3, 1, 2], [1, 7.5, 2], None)
    assert ha.read_log(path, reward="x", cost="x").times is None
