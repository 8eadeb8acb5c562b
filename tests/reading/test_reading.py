import gzip
import re
from datetime import UTC, datetime, timedelta

import pandas as pd
import polars as pl
import pytest
from test_formats import workbook, written

import horizon_alloc as ha
from horizon_alloc.planning.inputs import Window
from horizon_alloc.reading.forecast import read_forecast
from horizon_alloc.reading.formats import source

# Out of order in the file. 2011-01-02 was a Sunday, so the first two weeks have a row each.
ROWS = [
    (datetime(2011, 1, 13, 12, 5), 3, 1234.5),
    (datetime(2011, 1, 2, 23, 59), 1200, 0.25),
    (datetime(2011, 1, 3, 0, 0), 7, 20.0),
    (datetime(2011, 1, 13, 0, 30), 0, 1234567.75),
]
COLUMNS = {"reward": "gain", "cost": "unit cost", "time": "when", "period": "week"}


def text(
    sep=",",
    when="{:%Y-%m-%d %H:%M:%S}",
    number="{}",
    header=("when", "unit cost", "gain"),
    end="\n",
):
    show = [f if callable(f) else f.format for f in (when, number, number)]
    rows = [header, *([f(value) for f, value in zip(show, row, strict=True)] for row in ROWS)]
    return "".join(sep.join(f'"{c}"' if sep in c else c for c in row) + end for row in rows)


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "log [1].csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ha.read_log(path, **COLUMNS | options)

    return read


def assert_clean(log):
    assert log.ids == ["2010-12-27", "2011-01-03", "2011-01-10"]
    assert log.starts.tolist() == [0, 1, 2, 4]
    assert log.rewards.tolist() == [0.25, 20.0, 1234567.75, 1234.5]
    assert log.costs.tolist() == [[1200], [7], [0], [3]]


SPELLINGS = {
    "plain": text(),
    "bom": text().encode("utf-8-sig"),
    "utf-16": text("\t").encode("utf-16"),
    "utf-16 with no mark": text().encode("utf-16-be"),
    "utf-32": text().encode("utf-32"),
    "cp1252 with signs": text(number="£{:,}").encode("cp1252"),
    "gzip": gzip.compress(text().encode()),
    "crlf": text(end="\r\n"),
    "cr": text(end="\r"),
    "pipes": text("|"),
    "decimal commas": text(";", number=european),
    "quoted decimal commas": text(number=european),
    "spaces and euros": text(";", number=lambda v: european(v).replace(".", "\u202f") + "\u00a0€"),
    "swiss": text(";", number=lambda v: "CHF " + f"{v:,}".replace(",", "'")),
    "exponents": text(number="{:.12E}"),
    "full width": text(number=lambda v: "".join(chr(ord(c) + 0xFEE0) for c in str(v))),
    "headers": text(header=(" WHEN ", "Unit_Cost", "Gain ")),
    "empty rows": text(end="\n\n,,\n  \n"),
    "trailing separators": text(end=",,\n"),
    "title": 'sep=,\nOrders of 2011, by "gain"\n\n' + text(),
    "iso with zone": text(when="{:%Y-%m-%dT%H:%M:%S}.000+01:00"),
    "zulu": text(when="{:%Y-%m-%dT%H:%MZ}"),
    "british": text(when="{:%d/%m/%Y %H:%M}"),
    "american": text(when=lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "german": text(when="{:%d.%m.%Y, %H:%M}"),
    "named month": text(when="{:%d-%b-%y %H:%M}"),
    "long": text(when="{:%A, %B %d, %Y at %I:%M%p}"),
    "ctime": text(when="{:%a %b %d %H:%M:%S %Y}"),
    "japanese": text(when="{:%Y年%m月%d日 %H:%M}"),
    "compact": text(when="{:%Y%m%d%H%M%S}000"),
    "compact to the minute": text(when="{:%Y%m%d%H%M}"),
    "compact to the hour": text(when="{:%Y%m%d%H}"),
    "web server": text(when="{:%d/%b/%Y:%H:%M:%S} -0700"),
    "finnish": text(when="{:%d.%m.%Y %H.%M}"),
    "zone's abbreviation": text(when="{:%F %R} EST"),
    "zone's name": text(when="{:%F %T} Europe/Paris"),
    "zone in words": text(when="{:%F %R} Pacific Standard Time"),
    "boxed": "+---+\n" + text("|", end="|\n").replace("\n", "\n+---+\n"),
    "go": text(when="{:%F %T}.000000001 -0700 MST m=+0.004"),
    "java": text(when="{:%FT%R}+01:00[Europe/Paris]"),
    "javascript": text(when="{:%a %b %d %Y %T} GMT+0100 (Central European Standard Time)"),
    "date command": text(when="{:%a %b %d %T} CET 2011"),
    "a total": text() + "Total,1210,9\n",
    "padded with nul": text() + "\0" * 300,
    "markdown": text("|", end="|\n").replace("\n", "\n---|--:|---|\n", 1),
    "commented header": "# " + text(),
    "midnight left off": text().replace(" 00:00:00", ""),
    "unix": text(when=lambda t: f"{t.replace(tzinfo=UTC).timestamp():.0f}"),
    "unix ms": text(when=lambda t: f"{t.replace(tzinfo=UTC).timestamp() * 1000:.0f}"),
    "spreadsheet days": text(when=lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f}"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_result(read, name):
    assert_clean(read(SPELLINGS[name]))


@pytest.mark.parametrize(
    ("name", "page"), [("выручка", "cp1251"), ("tržba ř", "cp1250"), ("売上", "cp932")]
)
def test_the_code_page_is_the_one_that_spells_the_header(read, name, page):
    log = read(text(header=("when", "unit cost", name)).encode(page), reward=name)
    assert_clean(log)
    assert page in log.notes[0]


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_parquet(tmp_path, zone):
    frame = pl.DataFrame(ROWS, ["When", "unit_cost", "gain"], orient="row")
    frame.with_columns(pl.col("When").dt.replace_time_zone(zone)).write_parquet(tmp_path / "log")
    assert_clean(ha.read_log(tmp_path / "log", **COLUMNS))
    frame.with_columns(gain=pl.Series([1.0, None, 2, 3])).write_parquet(tmp_path / "log")
    with pytest.raises(ValueError, match="row 2, column 'gain': the cell is empty"):
        ha.read_log(tmp_path / "log", **COLUMNS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace("20.0", "n/a"), "row 4, column 'gain': 'n/a' is not a number"),
        ("Title\n\n" + text().replace("20.0", ""), "row 6, column 'gain': the cell is empty"),
        (text().replace("20.0", "-1"), "row 4, column 'gain': '-1' is negative"),
        (text().replace("20.0", "1e999"), "row 4, .* is not a finite number"),
        (text().replace("20.0", "2 0"), "row 4, .* is not a number"),
        (text().replace("20.0", "20k"), "row 4, .* is not a number"),
        (text().replace("20.0", "20,5"), r"row 4 has 4 cell\(s\) where 3"),
        (text().replace(",7,", ","), r"row 4 has 2 cell\(s\) where 3"),
        (text().replace("20.0", '"20,5"'), "decimal point, but row 4.* has a decimal comma"),
        (text().replace("20.0", '"20'), "row 4 .* quote left open"),
        (text(number="${}").replace("$20", "€20"), r"row 4, .* is not in \$"),
        (text().replace("01-03", "02-30"), "row 4, column 'when': .* is not a date"),
        (text().replace("23:59", "25:59"), "row 3, .* is not a time of day"),
        (text().replace("12:05:00", "12:05:00Z"), "row 3, .* has no time zone"),
        (text(when="{:%b %Y}"), "row 2, .* names only a month"),
        (text(when="{:%F %R} in the morning"), "row 2, .* is not a date in a known spelling"),
        (text(when="{:%B %d, %Y} 9 in the evening"), "row 2, .* is not a date in a known spelling"),
        (text(when="{:%H:%M}"), "row 2, .* is not a date but a time of day"),
        (text(when=lambda t: str(28_800 + 2000 * t.hour)), "not a date, a Unix time or a"),
        (text(when="{0.day}"), "not a date, a Unix time or a spreadsheet day"),
        (
            text().replace("gain", "loss"),
            "no column 'gain'; the columns are 'when', 'unit cost', 'loss'",
        ),
        ("when,unit cost,gain,gain\n2011-01-01,1,2,3", "columns 3 and 4 are both named"),
        ("id,when,unit cost,gain\n\u00a0,Total,1,1\n", "no row is a request"),
        ("2011-01-01,1,2\n" + text(), "row 1 looks like data"),
        ("", "it is empty"),
        ("when,unit cost,gain\n", "no rows"),
        (gzip.compress(text().encode())[:-20], "gzip data is damaged"),
        (b"PAR1 and no more", "Parquet data is damaged"),
        (b"PK\x03\x04", "zip data is damaged"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_wrong_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


ORDERS = "a,2,1\nb,4,3\nc,1,5\n"
UNGROUPED = {"time": None, "period": None}


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        (ORDERS + ",7,9", [5]),
        (ORDERS + "Total (all orders),7,9", [5]),
        (ORDERS + "Total,7,9\nAverage,2.33,3", [5, 6]),
        (ORDERS + "Gesamtergebnis,7,9", [5]),
        (ORDERS + "Total for March,7,9", [5]),
        (ORDERS + "All,7,9", [5]),
        (ORDERS + "--,7,9", [5]),
        (ORDERS + "Total,2.33,9", [5]),
        (ORDERS + "Total / Average,7,9", [5]),
        ("a,2,1\nb,4,3\nOst Ergebnis,6,4\nc,1,5\nWest Ergebnis,1,5", [4, 6]),
        (ORDERS + "Grand total,70,90", [5]),
        (ORDERS + "Total,--,9", [5]),
        (ORDERS + "Total,7", [5]),
        (ORDERS + "Total: Display,0,0\nTotal: Account,70,90", [5, 6]),
        ("Total,7,9\n" + ORDERS, [2]),
        (",7,9\n" + ORDERS, [2]),
        (ORDERS + "Total,7,9\nAverage,2,3", [5, 6]),
        ("a,2,1\nb,4,3\nEast Total,6,4\nc,1,5\nWest Total,1,5\nGrand Total,7,9", [4, 6, 7]),
        ("a,2,1\nSubtotal,2,1\nb,4,3\nc,1,5\nSubtotal,5,8", [3, 6]),
        ("Total,2,1\na,2,1\nTotal,5,8\nb,4,3\nc,1,5", [2, 4]),
    ],
)
def test_totals_are_passed_over_and_named(read, rows, named):
    log = read("id,unit cost,gain\n" + rows, **UNGROUPED)
    assert log.rewards.tolist() == [1, 3, 5]
    (note,) = log.notes
    assert list(map(int, re.findall(r"(\d+) \(", note))) == named


@pytest.mark.parametrize("total", ["Totals", "2011-01-13 Total", "Yhteensä", ""])
def test_a_total_needs_no_time(read, total):
    assert_clean(read(text() + f"{total},1210,1235822.5\n"))


@pytest.mark.parametrize(
    ("rows", "notes"),
    [
        (ORDERS + "d,7,9", ["Row 5 is the sum of all the others"]),
        (ORDERS + "Total,5,6", ["Row 5 ('Total') may be a total, but was read as data"]),
        (
            ORDERS + "Total for May,9,9",
            ["Row 5 ('Total for May') may be a total, but was read as data"],
        ),
        ("a,1,1\nb,1,1\ntotal gym,2,2\nc,5,5", []),
        ("a,1,1\nb,1,1\nTotal Gym,2,2\nc,5,5", []),
        ("a,1,1\nTotal,1,1\nb,5,5", ["Row 3 ('Total') may be a total, but was read as data"]),
        (
            "Good,1,3\nAverage,1,3\nGood,1,5\nAverage,1,5\nPoor,1,2\nAverage,1,4\nGood,1,9\nAverage,1,1\nGood,1,2",
            [
                "Rows 3 ('Average'), 5 ('Average'), 7 ('Average'), 9 ('Average') "
                "may be a total, but was read as data"
            ],
        ),
        (ORDERS + "total,1,1", ["Row 5 ('total') may be a total, but was read as data"]),
        (
            ORDERS + "Total: War,9,9\nd,1,1",
            ["Row 5 ('Total: War') may be a total, but was read as data"],
        ),
        (ORDERS + "Total Gas Ltd,50,50", []),
        (ORDERS + "car total,50,50", ["Row 5 ('car total') may be a total, but was read as data"]),
        ("total (oil) prices,9,9\n" + ORDERS, []),
        (
            ORDERS + "mean: girls,1,1",
            ["Row 5 ('mean: girls') may be a total, but was read as data"],
        ),
        (ORDERS + "average price of a kayak,2.33,3", []),
        ("a,1,1\ntotal gym,1,1\nb,5,5", []),
        (ORDERS + "Summers,1,1\n,2,2", []),
        ("a,0,0\nb,0,0\nc,0,0\n,0,0", []),
    ],
)
def test_a_request_that_resembles_a_total_is_kept(read, rows, notes):
    log = read("id,unit cost,gain\n" + rows, **UNGROUPED)
    assert len(log.rewards) == len(rows.splitlines())
    assert [note.split(".")[0] for note in log.notes] == notes


@pytest.mark.parametrize(
    "rows",
    [
        "2011-01-01,a,2,1\n2011-01-01,b,4,3\n2011-01-01,Total,6,4\n2011-01-02,c,1,5\n2011-01-02,TOTAL,1,5",
        "2011-01-01,a,2,1\n2011-01-01,b,4,3\n2011-01-02,c,1,5\n"
        "2011-01-01,Total: Account,60,40\n2011-01-02,Total: Account,0,0",
        "2011-01-01,Total,2,1\n2011-01-01,Total,4,3\n2011-01-02,Total,1,5",
    ],
)
@pytest.mark.parametrize("options", [{}, UNGROUPED])
def test_labels_in_a_later_column(read, rows, options):
    assert read("when,id,unit cost,gain\n" + rows, **options).rewards.tolist() == [1, 3, 5]


LABELS = [
    "Total \u2014 {}",
    "Total\u00a0: {}",
    "总计\uff1a{}",
    "Gesamt: {}",
    "Łącznie: {}",
    "총계: {}",
]
FORMS = {
    "text": pl.DataFrame.write_csv,
    "utf-16": lambda frame: frame.write_csv(separator="\t").encode("utf-16"),
    "json": pl.DataFrame.write_ndjson,
    "parquet": lambda frame: written(frame.write_parquet),
    "workbook": lambda frame: written(frame.write_excel),
    "polars": lambda frame: frame,
    "pandas": lambda frame: pd.DataFrame(frame.to_dict(as_series=False)),
    "lists": lambda frame: frame.to_dict(as_series=False),
}


@pytest.fixture(params=FORMS)
def rewards_of(request, read):
    """Read some columns, after saving them in one of the forms."""

    def rewards_of(columns, **options):
        given, options = FORMS[request.param](pl.DataFrame(columns)), UNGROUPED | options
        reader = read if isinstance(given, str | bytes) else ha.read_log
        return reader(given, **COLUMNS | options).rewards.tolist()

    return rewards_of


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize("order", [1, -1])
def test_a_reports_totals_in_any_language_and_column(rewards_of, label, order):
    terms = ["total gym", "Sum of All Fears", "total", label.format("a"), label.format("b")]
    named = [("status", ["on", "on", "off", "--", "--"]), ("term", terms)][::order]
    assert rewards_of(dict(named) | {"unit cost": [2, 1, 4, 7, 70], "gain": [1, 3, 5, 9, 90]}) == [
        1,
        3,
        5,
    ]


def test_a_total_at_the_end_of_a_long_table(rewards_of):
    columns = {"id": range(2501), "term": ["a"] * 2500 + ["Total: Account"]}
    assert rewards_of(columns | {"gain": [1] * 2500 + [9000]}, cost=1) == [1] * 2500


@pytest.mark.parametrize("time", [None, "when"])
def test_a_first_row_with_no_name_that_sums_the_rest(rewards_of, time):
    columns = {"when": ["2024-03-01"] * 4, "unit cost": [7, 2, 4, 1], "gain": [9, 1, 3, 5]}
    assert rewards_of(columns | {"name": [None, *"abc"]}, time=time) == [1, 3, 5]
    assert rewards_of(columns | {"name": [*"dabc"]}, time=time) == [9, 1, 3, 5]


def test_a_total_in_pandas_index():
    frame = pd.DataFrame({"gain": [1, 3, 5]})
    frame.loc["Total"] = frame.sum()
    assert ha.read_log(frame, reward="gain", cost=1).rewards.tolist() == [1, 3, 5]


def test_a_remark_beside_a_sheets_table_labels_no_row(read):
    book = workbook(one=[["gain", "unit cost"], [9, 9, None, "Total", 14], [2, 1], [3, 1]])
    assert read(book, **UNGROUPED).rewards.tolist() == [9, 2, 3]


@pytest.mark.parametrize("total", ["Total: Account,8,10", "Total,7,9"])
def test_each_of_the_joined_files_has_its_own_total(read, total):
    log = read(f"id,unit cost,gain\n{ORDERS}{total}\n" * 3, **UNGROUPED)
    assert log.rewards.tolist() == [1, 3, 5] * 3


def test_a_sum_of_many_rows_needs_no_label(read):
    assert len(read("id,unit cost,gain\nall,14,18\n" + ORDERS * 2, **UNGROUPED).rewards) == 6


@pytest.mark.parametrize("total", ["Total - all,70,90", ",7,9"])
def test_a_footnote_does_not_hide_a_total(read, total):
    content = f"id,unit cost,gain\n{ORDERS}{total}\n\nExported today"
    assert read(content, skip_invalid=True, **UNGROUPED).rewards.tolist() == [1, 3, 5]


def test_a_customer_called_total_has_a_time(read):
    log = read("id,when,unit cost,gain\na,2011-01-01,1,1\nb,2011-01-01,1,1\nTotal,2011-01-02,9,9")
    assert log.rewards.tolist() == [1, 1, 9]


def test_any_numbers_order_the_rows_when_no_period_is_cut(read):
    log = read("when,unit cost,gain\n10,1,3\n2.5,1,2\n0,1,1\n", period=None)
    assert log.rewards.tolist() == [1, 2, 3]


@pytest.mark.parametrize("period", [None, "day"])
@pytest.mark.parametrize(
    ("good", "bad"), [("1700000000", "1700000001000"), ("20240101080000", "20241301080000")]
)
def test_a_bad_numeric_time_is_named(read, period, good, bad):
    with pytest.raises(ValueError, match=f"row 3, column 'when': '{bad[:8]}"):
        read(f"when,unit cost,gain\n{good},1,1\n{bad},1,1\n{good},1,1\n", period=period)


def test_ambiguous_dates_need_the_option(read):
    content = "when,unit cost,gain\n03/04/2011,1,1\n05/04/2011,1,1\n"
    with pytest.raises(
        ValueError, match=r"'03/04/2011' is ambiguous.*date_order=.dmy.* or .*date_order=.mdy"
    ):
        read(content)
    for order, ids in (("dmy", ["2011-04"]), ("mdy", ["2011-03", "2011-05"])):
        assert read(content, period="month", dialect=ha.Dialect(date_order=order)).ids == ids
    with pytest.raises(ValueError, match=r"date_order=.ymd"):
        read("when,unit cost,gain\n24-03-15,1,1\n24-03-16,1,1\n")


def test_ambiguous_separators_need_the_option(read):
    content = "when;unit cost;gain\n2011-01-01;1;1.234\n2011-01-02;2;5\n"
    with pytest.raises(ValueError, match=r"'1.234' is ambiguous.*decimal="):
        read(content)
    for mark, value in (("point", 1.234), ("comma", 1234)):
        assert read(content, dialect=ha.Dialect(decimal=mark)).rewards[0] == value
    assert read(content.replace(";2;", ";2,5;")).rewards[0] == 1234


def test_episodes_keep_file_order_unless_there_is_a_time(read):
    content = "shop,when,unit cost,gain\nb,2011-01-09,1,1\na,2011-01-02,1,2\nb,2011-01-05,1,3\n"
    by_file, by_time = (read(content, episode="shop", period=None, time=t) for t in (None, "when"))
    assert (by_file.ids, by_file.rewards.tolist()) == (["b", "a"], [1, 3, 2])
    assert (by_time.ids, by_time.rewards.tolist()) == (["a", "b"], [2, 3, 1])
    assert read(content, period=None, time=None).starts.tolist() == [0, 3]
    assert read("e,unit cost,gain\n7,1,1\n7.0,1,1\n", episode="e", period=None, time=None).ids == [
        "7"
    ]


def test_the_hour_that_summer_time_repeats_is_put_in_order(read):
    log = read("when,unit cost,gain\n2011-10-30 02:10+01:00,1,2\n2011-10-30 02:50+02:00,1,1\n")
    assert log.rewards.tolist() == [1, 2]


@pytest.mark.parametrize(("limit", "value"), [("MAX_ROWS", 3), ("MAX_BYTES", 50)])
def test_size_limits(read, monkeypatch, limit, value):
    monkeypatch.setattr(source, limit, value)
    with pytest.raises(ValueError, match="the limit of"):
        read(gzip.compress(text().encode()))


def forecast(tmp_path, content, notes=None):
    (tmp_path / "f").write_text(content, encoding="utf-8-sig")
    return read_forecast(
        tmp_path / "f", Window(1, 5000), ha.Dialect(), [] if notes is None else notes
    )


@pytest.mark.parametrize(
    "content",
    [
        "20\n1000\n20\n",
        "orders seen\n20\n1e3\n20",
        "horizon\n20\n1,000\n20\n",
        "day,horizon\nMon,20\nTue,1_000\nWed,20\n",
        "day,horizon\nMon,20\nTue,1000\nWed,20\nTotal,1040\n",
        "horizon\n20.000\n1000.000\n20.000\n",
        "horizon  weight\n     20       2\n   1000       1\n",
        "Past requests\n20\n1000\n20\n",
        "t,horizon\n1,20\n2,1000\n3,20\n",
        "t,requests\n1,20\n2,1000\n3,20\n",
        "horizon;\n20;\n1000;\n20;\n",
        "# horizon forecast\nT\tp\n20\t2\n1000\t1\n",
        "   horizon  weight\n0       20       2\n1     1000       1\n",
        "horizon,share\n20,2\n1000,1\n",
        "20,2\n1000,1\n",
        "20 2\n1000 1\n",
        "Weight;Horizon\n1,5;20\n1;1.000\n0,5;20\n",
        "[20, 1000, 20]",
        '{"20": 2, "1e3": 1}',
        '{"20": "2", "1000": "1.0"}',
        "```csv\nhorizon,weight\n20,2\n1000,1\n```\n",
    ],
)
def test_forecast_files(tmp_path, content):
    assert forecast(tmp_path, content) == {20: 2, 1000: 1}


@pytest.mark.parametrize(
    ("content", "guesses"),
    [
        (
            "horizon,odds\n20,0.3\n30,0.7\n",
            ["Column 'odds' adds up to 100%, and was read as the weights"],
        ),
        (
            "horizon,year\n20,2024\n",
            ["Only column 'horizon' was read, and each row counts once"],
        ),
        ("orders,count\n20,1\n", ["Each row was read as a horizon, then its weight"]),
        ("note,weight,horizon\nx,3,20\n", []),
        ("20\n30\n", []),
    ],
)
def test_a_guess_at_a_forecasts_columns_is_noted(tmp_path, content, guesses):
    notes = []
    forecast(tmp_path, content, notes)
    assert [note.split(";")[0] for note in notes] == guesses


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("20\nmany\n", "row 2, .* is not a number"),
        ("2O\n30\n", "one past horizon a row"),
        ("20\n6000\n", "row 2: horizon 6000 lies outside"),
        ("20.5\n", "whole number"),
        ("1,000\n2,500\n", "thousands"),
        ("orders\n1,200\n2,300\n", "thousands"),
        pytest.param("20,1\n" * 150 + "1,050\n", "row 151, .* thousands", id="late thousands"),
        ("1, 050\n", "thousands"),
        ("week,orders\n11,20\n", "its columns are 'week' and 'orders'"),
        ("date,orders\n2024-01-01,20\n", "its columns are 'date' and 'orders'"),
        ('[{"horizon": 20, "weight": 0.7}]', "in JSON, a forecast is like"),
        ('{"horizon": [20], "weight": [0.7]}', "in JSON, a forecast is like"),
        ('{"20": -1}', "negative"),
        ("[20,", "not valid JSON"),
        ("horizon\n", "no horizon"),
    ],
)
def test_bad_forecast_files(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        forecast(tmp_path, content)
