"""What must not matter to a log, and notes and errors that are true of the run that gives them."""

import ast
import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from support import ROOT, seeds

import horizon_alloc as ha
from horizon_alloc._notes import message_of, worded
from horizon_alloc.paper.studies import parse_settings
from horizon_alloc.reading.formats import xlsx

START = datetime(2024, 3, 13)


def read(files, **options):
    return ha.read_log(files, **{"reward": "value", "cost": 1, "time": "time"} | options)


def said(log, pattern):
    """Return the numbers in the one note that fits a pattern, or None if none does."""
    (found,) = [m for note in log.notes if (m := re.search(pattern, note))] or [None]
    return found and [int(number.replace(",", "")) for number in found.groups()]


def workbook(path, columns, **options):
    """Write cells, or (cell, number format). Text that starts with # is an error value."""
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        for place, (name, cells) in enumerate(columns.items()):
            for row, cell in enumerate([name, *cells]):
                if isinstance(cell, tuple):
                    sheet.write(row, place, cell[0], book.add_format({"num_format": cell[1]}))
                else:
                    sheet.write(row, place, cell)
    return path


def test_the_spelling_of_times_changes_no_score(tmp_path):
    rng = np.random.default_rng(0)
    times = [START + timedelta(minutes=int(m)) for m in np.sort(rng.integers(0, 8 * 1440, 160))]
    values = rng.lognormal(size=len(times)).round(2).tolist()
    layouts = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"]
    layouts += ["%b %d, %Y %H:%M:%S", "%Y%m%d%H%M%S", "%Y-%m-%d %H:%M+05:30"]
    tables = [{"time": [f"{t:{layout}}" for t in times]} for layout in layouts]
    tables += [{"time": [(t - datetime(1970, 1, 1)) // timedelta(seconds=1) for t in times]}]
    logs = [read(table | {"value": values}, period="day") for table in tables]
    for from_1904, zero in ((False, datetime(1899, 12, 30)), (True, datetime(1904, 1, 1))):
        days = [(t - zero) / timedelta(1) for t in times]
        columns = {"value": values, "number": days, "moment": [(d, "d-mmm h:mm") for d in days]}
        columns["date"] = [(d // 1, "yyyy-mm-dd") for d in days]
        columns |= {layout: [(d % 1, layout) for d in days] for layout in ("hh:mm", "[h]:mm")}
        path = workbook(tmp_path / f"{from_1904}.xlsx", columns, date_1904=from_1904)
        for time in ("number", "moment", ["date", "hh:mm"], ["[h]:mm", "date"]):
            logs.append(read(path, time=time, period="day"))
    policies = ["clock_pid", "robust"]
    first, *others = (
        ha.compare_policies(log, 5, policies=policies, backtest=True).to_dict()["episodes"]
        for log in logs
    )
    assert len(first) == 4
    assert others == [first] * len(others)


MONTHS = [datetime(2024, 10, 1), datetime(2023, 5, 1), datetime(2024, 1, 1), datetime(2024, 9, 1)]
WRITTEN = ["%Y-%m", "%Y/%m", "%m/%Y", "%m-%Y", "%b %Y", "%B %Y", "%b-%Y", "%B, %Y", "%b. %Y"]
WRITTEN += ["%Y-%b", "%Y %B", "%YM%m", "%Y年%m月", "%b%Y"]


@pytest.mark.parametrize("layout", [*WRITTEN, "%Y%m", "%Y.%m", "%m.%Y"])
def test_months_in_any_spelling(layout):
    cells = [f"{month:{layout}}" for month in MONTHS]
    table = {"time": cells, "value": [4, 1, 2, 3]}
    assert read(table, period="quarter").ids == read(table | {"time": MONTHS}, period="quarter").ids
    assert read(table, period="month").times.tolist() == sorted(MONTHS)
    if layout in WRITTEN:
        short = [re.sub(r"\b0", "", cell).upper() for cell in cells]
        assert read(table | {"time": short}).rewards.tolist() == [1, 2, 3, 4]
        with pytest.raises(ValueError, match=r'only a month.*period="month"'):
            read(table, period="week")


@pytest.mark.parametrize(
    "cells",
    ["2024-11 2024-12 2024-13", "2011-12 2012-13", "Jan-24 Feb-24", "01/24 02/24", "Mai-2024"],
)
def test_weeks_school_years_and_days_are_not_taken_for_months(cells):
    with pytest.raises(ValueError, match=r"is not a (month|date)"):
        read({"time": cells.split()}, reward=1, period="month", skip_invalid=True)


def test_a_month_among_dates_is_a_date_that_was_cut_short():
    log = read({"time": ["2024-03-14", "2024-03", "2024-03-15"]}, reward=1, skip_invalid=True)
    assert said(log, r"Skipped (\d) .* row (\d)") == [1, 2]


ERRORS = "#SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! #BUSY! #UNKNOWN! #PYTHON! #TIMEOUT! #EXTERNAL!"
ERRORS += " #GETTING_DATA #DIV/0! #N/A #NAME? #NULL! #NUM! #REF! #VALUE!"


@pytest.mark.parametrize("error", ERRORS.split())
def test_an_error_value_is_an_empty_cell_in_any_column(tmp_path, monkeypatch, error):
    monkeypatch.setattr(xlsx, "_PIECE", 97)
    with xlsxwriter.Workbook(tmp_path / "old.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["value", "time", "shop", "unread"])
        for row in range(1, 6):
            sheet.write_row(row, 0, [row / 3, row, "a", "x"])
        for place in range(4):
            sheet.write_formula(place + 1, place, "=1/0", None, "#NUM!")
        sheet.write_formula(5, 2, "=C1", None, "#SALE!")  # text, and no error
        book.add_worksheet().write_formula(0, 0, "=1/0", None, "#NUM!")
    path = tmp_path / "new.xlsx"
    with zipfile.ZipFile(tmp_path / "old.xlsx") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#NUM!", error.encode()))
    log = read(path, episode="shop", skip_invalid=True)
    assert (log.ids, log.rewards.tolist()) == (
        ["a", "#SALE!"],
        pytest.approx([4 / 3, 5 / 3], 1e-15),
    )
    with pytest.raises(ValueError, match=r"row 2, column 'value'.* drop 3 of the 5 rows"):
        read(path, episode="shop")


FAULTS = {
    "time": ["", "soon", "2024-03-13 25:00", "09:30"],
    "value": ["", "n/k", "-1", "(2.50)", '"2,5"'],
    "cost": ["", "NA", "-3", "1,too,many"],
    "shop": [""],
}


@settings(max_examples=25)
@given(seeds)
def test_the_advice_to_skip_counts_what_skipping_drops(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("logs")
    paths, good, bad = [folder / f"{n}.csv" for n in range(rng.integers(1, 4))], [], []
    for path in paths:
        lines = [",".join(FAULTS)]
        for row in range(12):
            value = len(good) + len(bad) + 0.5
            cells = {"time": f"{START + timedelta(hours=value)}", "value": f"{value}"}
            cells |= {"cost": "1", "shop": "a"}
            spoilt = [name for name in FAULTS if row > 6 and rng.random() < 0.2]
            cells |= {name: rng.choice(FAULTS[name]) for name in spoilt}
            (bad if spoilt else good).append(value)
            lines.append(",".join(cells.values()))
        path.write_text("\n".join([*lines, ",,,", *["Total,1000,10,"] * (seed % 2)]))
    options = {"cost": "cost", "episode": "shop", "dialect": ha.Dialect(decimal="point")}
    log = read(paths, **options, skip_invalid=True)
    assert log.rewards.tolist() == good
    assert said(log, r"Skipped (\d+) invalid") == ([len(bad)] if bad else None)
    assert sum(map(int, re.findall(r"(\d+) where", "".join(log.notes)))) == len(bad)
    if bad:
        with pytest.raises(ValueError, match=f"drop {len(bad)} of the {12 * len(paths)} rows"):
            read(paths, **options)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([{"time": [1, 2], "value": ["", "-1"]}], "row 1.* is empty"),
        ([{"time": [1, 2], "value": [1, -1]}, {"time": [3]}], "negative.*table 2: .*no column"),
        ([{"time": ["1/2/2024"] * 2, "value": [1, -1]}], "negative.*not be enough.*ambiguous"),
    ],
)
def test_skipping_is_not_advised_where_it_would_not_help(tables, message):
    with pytest.raises(ValueError, match=message) as error:
        read(tables)
    assert "skip_invalid" not in str(error.value)


def traffic(rng, count, seconds, prices):
    """Rows at random times. With no list of `prices`, nearly every value is different."""
    moments = pd.Timestamp(START) + pd.to_timedelta(np.sort(rng.random(count)) * seconds, "s")
    values = rng.choice(prices, count) if prices else rng.lognormal(3, size=count).round(2)
    return pd.DataFrame({"time": moments.floor("100us"), "value": values})


LOSSES = [(how, unit) for how in ("floor", "round") for unit in ("1min", "1s", "10ms")]


@pytest.mark.parametrize(("how", "unit"), [*LOSSES, ("floor", "1D")])
@pytest.mark.parametrize(("per_unit", "prices"), [(0.01, None), (0.5, [1]), (15, [1, 2, 5])])
def test_an_overlap_is_counted_whatever_one_file_has_lost(how, unit, per_unit, prices):
    rng = np.random.default_rng(0)
    rows = traffic(rng, 300, 300 / per_unit * pd.Timedelta(unit).total_seconds(), prices)
    rows["time"] = rows["time"].dt.floor("s") if unit == "1min" else rows["time"]  # many ties
    rows = rows.assign(shipped=rows["time"] + pd.Timedelta(hours=5), id=range(300))
    lost = rows.assign(**{c: getattr(rows[c].dt, how)(unit) for c in ("time", "shipped")})
    for exact, coarse in ((rows[:200], lost[80:]), (rows[80:], lost[:200])):
        for files in ([exact, coarse], [coarse[::-1], exact]):
            assert said(read(files), r"(\d+) row\(s\) seem to stand") == [120]
            once = read(files, drop_duplicates=True)
            right = pd.concat([exact, coarse.drop(exact.index, errors="ignore")])
            assert once.times.tolist() == sorted(right["time"])


@pytest.mark.parametrize("prices", [None, [1], [1, 2, 5]])
@pytest.mark.parametrize("per_minute", [0.05, 1, 5, 100])
def test_rounding_makes_no_overlap_of_two_shops_or_of_consecutive_exports(per_minute, prices):
    rng = np.random.default_rng(0)
    for _ in range(5):
        one, other = (traffic(rng, 600, 600 * 60 / per_minute, prices) for _ in range(2))
        for exact, coarse in ((one, other), (one, other[::9]), (one[:300], one[300:])):
            coarse = coarse.assign(time=coarse["time"].dt.floor("min"))
            assert not said(read([exact, coarse]), r"(\d+) row\(s\)")


def test_three_copies_of_three_precisions_leave_the_most_exact():
    rows = traffic(np.random.default_rng(0), 50, 9000, None)
    files = [rows.assign(time=rows["time"].dt.floor(unit)) for unit in ("min", "us", "s")]
    assert read(files, drop_duplicates=True).times.tolist() == rows["time"].tolist()


ADVISED = [
    ("value\n1\n-1", {}, ["skip_invalid=True", "--skip-invalid", "skip_invalid: true"]),
    ("7,8\n9,10", {}, ["Dialect(header=False)", "--no-header", "no_header: true"]),
    (
        "value,time\n1,3/4/2024",
        {"time": "time"},
        ['Dialect(date_order="mdy")', "--date-order mdy", "date_order: mdy"],
    ),
    (
        "value,time\n1,5",
        {"time": "time", "period": "day"},
        ['Dialect(time_unit="seconds")', "--time-unit seconds", "time_unit: seconds"],
    ),
    ("value\n1.234\n-1", {}, ["Dialect(decimal=...)", "--decimal", "the key decimal"]),  # a note
]


@pytest.mark.parametrize(("content", "options", "advice"), ADVISED)
def test_advice_is_worded_for_each_reader(tmp_path, content, options, advice):
    (path := tmp_path / "--a=b.csv").write_text(content)
    with pytest.raises(ValueError, match=r"--a=b.csv") as error:
        ha.read_log(path, reward="value", cost=1, **options)
    for edge, right in zip(("python", "command", "config"), advice, strict=True):
        message = worded(message_of(error.value), edge)
        assert [words for words in advice if words in message] == [right]


def test_the_reader_names_no_flag_but_through_the_type_of_notes():
    for path in (ROOT / "src/horizon_alloc/reading").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        allowed = [n.value for n in nodes if isinstance(n, ast.keyword) and n.arg == "command"]
        texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in allowed]
        assert not [text for text in texts if re.search(r"--[a-z]{3}", str(text))], path


def test_a_column_named_like_one_of_our_messages_changes_no_advice(tmp_path):
    (path := tmp_path / "a.csv").write_text("DataFrame,no column 'value'\n1.5,1\n\"2,5\",1")
    with pytest.raises(ValueError, match="pass read_log a DataFrame"):
        ha.read_log(path, reward="DataFrame", cost=1)
    block = {"log": str(path), "reward": "DataFrame", "cost": "DataFrame's", "budget": 1}
    (fault,) = parse_settings("replay", block, "replay").file_faults([path])
    assert fault.startswith("cost: ")
