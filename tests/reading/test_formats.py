"""One small log in every format and layout that is read, and what is said of the others."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import datetime
from decimal import Decimal
from random import Random

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import horizon_alloc as ha
from horizon_alloc.planning.inputs import Window
from horizon_alloc.reading.forecast import read_forecast
from horizon_alloc.reading.formats import check_columns, source
from horizon_alloc.reading.options import Wanted

TIMES = [datetime(2024, 3, 14, 9), datetime(2024, 3, 14, 10), datetime(2024, 3, 15, 9)]
DATA = {"shop": ["a", "b", "c"], "time": TIMES, "value": [10.5, 0.25, 12.0], "cost": [1, 2, 4]}
COLUMNS = {"reward": "value", "cost": "cost", "time": "time", "period": "day"}
POLARS, PANDAS = pl.DataFrame(DATA), pd.DataFrame(DATA)
CSV, ROWS = PANDAS.to_csv(index=False), [list(DATA), *POLARS.rows()]
RECORDS = json.loads(POLARS.write_json())


def written(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(corner=(0, 0), **sheets):
    options = {"default_date_format": "yyyy-mm-dd hh:mm", "in_memory": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(corner[0] + number, corner[1], row)
    return file.getvalue()


FILES = {
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped({"logs/": "", "logs/a.txt": CSV, "__MACOSX/logs/._a.txt": "\0\5"}),
    "zip with a readme": zipped({"README.txt": "Hello", "a.csv.gz": gzip.compress(CSV.encode())}),
    "zip of a workbook": zipped({"a.xlsx": workbook(one=ROWS)}),
    "workbook": workbook(one=ROWS),
    "workbook as a report": workbook(
        (2, 1),
        about=[["Made today"]],
        empty=[],
        log=[["Orders"], [], *ROWS, [], ["Total", None, 22.75, 7]],
    ),
    "workbook of text": workbook(
        one=[[str(cell).replace(".", ",") for cell in row] for row in ROWS]
    ),
    "parquet, packed": gzip.compress(written(POLARS.write_parquet)),
    "arrow": written(POLARS.write_ipc, compression="zstd"),
    "arrow stream": written(POLARS.write_ipc_stream),
    **{
        f"json, {orient}": PANDAS.to_json(orient=orient, date_format="iso")
        for orient in ("records", "columns", "index", "split", "table")
    },
    "json of lists": json.dumps(DATA, default=str),
    "json of rows": json.dumps(ROWS, default=str),
    "json from a service": json.dumps({"next": None, "errors": [], "data": RECORDS}).encode(
        "utf-16"
    ),
    "json lines": POLARS.write_ndjson().replace("\n", "\r\n\n").encode("utf-8-sig"),
    "json with mixed fields": json.dumps(
        [r | {"x": x} for r, x in zip(RECORDS, [1, [], {"y": "z"}], strict=True)]
    ),
    "json, wrapped twice": json.dumps({"result": {"count": 3, "rows": RECORDS}}),
    "json from jq": "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    "aligned": PANDAS.to_string(index=False),
    "aligned, with an index": PANDAS.to_string(),
    **{
        f"aligned, one space apart, index {index}": PANDAS.assign(
            shop=["St Ives", "b", "Le Puy en Velay"]
        )
        .iloc[:, [1, 0, 2, 3]]
        .to_string(index=index)
        for index in (False, True)
    },
    "json, by name and then by label": PANDAS.set_index("shop").to_json(date_format="iso"),
    "from psql": CSV.replace(",", " | ").replace("\n", "\n----+----\n", 1) + "(3 rows)\n\n",
    "from sql server": CSV + "\n(3 rows affected)\n",
    "tabs, with quotes as text": CSV.replace(",", "\t")
    .replace("a\t", '"a\t')
    .replace("c\t", 'c"\t'),
    "tabs, with a quoted word": CSV.replace(",", "\t")
    .replace("b\t", '"b" c\t')
    .replace("12.0", '"12"'),
    "tabs, with a cell of two lines": PANDAS.assign(note="a\nb").to_csv(sep="\t"),
    "aligned, with phrases": "shop name  time              value  cost\n---------  ----\n"
    + "".join(f"the {s} shop  {t:%F %R}  {v:5}  {c:4}\n" for s, t, v, c in ROWS[1:]),
    "aligned, under a title": "Each value and cost by time for the shops of the north\n"
    + PANDAS.to_string(index=False),
    "from numpy": "# time value cost\n"
    + "".join(f"{t:%Y%m%d%H%M} {v:e} {c:e}\n" for _, t, v, c in ROWS[1:]),
    "from r": '"time" "value" "cost"\n'
    + "".join(f'"{s}" "{t}" {v} {c}\n' for s, t, v, c in ROWS[1:]),
    "pandas' index": PANDAS.to_csv(),
    "joined": PANDAS[:1].to_csv(index=False) + "\ufeff" + PANDAS[1:].to_csv(index=False, quoting=1),
    "a long cell": CSV.replace("b,", '"' + "word\n" * 50_000 + '",'),
    "a long line": CSV.replace("a,", "x" * 200_000 + ","),
}


@pytest.fixture
def save(tmp_path):
    def save(content, name="log"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def assert_right(log):
    assert (log.ids, log.starts.tolist()) == (["2024-03-14", "2024-03-15"], [0, 2, 3])
    assert (log.rewards.tolist(), log.costs[:, 0].tolist()) == (DATA["value"], DATA["cost"])
    assert log.times.tolist() == TIMES


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_log_and_shows_a_mistyped_column(save, name):
    path = save(FILES[name])
    assert_right(ha.read_log(path, **COLUMNS))
    check_columns(path, Wanted(["value", "cost"], ["time"]), ha.Dialect())
    with pytest.raises(ValueError, match=r"no column 'valeu'; the columns are .*'value'"):
        check_columns(path, Wanted(["valeu", "cost"], ["time"]), ha.Dialect())


TABLES = {
    "polars": POLARS,
    "lazy": POLARS.lazy(),
    "pandas": PANDAS,
    "nullable": PANDAS.convert_dtypes(),
    "objects": PANDAS.astype(object),
    "text": PANDAS.astype(str),
    "categories": PANDAS.astype("category"),
    "indexed": PANDAS.set_index("time"),
    "zoned": PANDAS.assign(time=PANDAS["time"].dt.tz_localize("UTC")),
    "lists": DATA,
    "arrays": {name: np.array(values) for name, values in DATA.items()}
    | {"time": np.array(TIMES, "M8[m]")},
    "structured": PANDAS.to_records(index=False),
    "several": [POLARS[2:], POLARS[:0], PANDAS[:2]],
    "odd first column": {"x": 5} | DATA,
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_in_memory_is_a_log(monkeypatch, name):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert_right(ha.read_log(TABLES[name], **COLUMNS))


@pytest.mark.parametrize("kind", ["Float64", "float64", "object", "string", "category"])
def test_pandas_missing_values_are_skipped(kind):
    frame = pd.DataFrame({"v": [1.5, None, 2, 3], "e": [7, 7, None, 8]}).astype(kind)
    log = ha.read_log(frame, reward="v", cost=1, episode="e", skip_invalid=True)
    assert (log.rewards.tolist(), log.ids) == ([1.5, 3], ["7", "8"])


@pytest.mark.parametrize(
    ("given", "changes", "message"),
    [
        (np.ones((3, 2)), {}, "not a ndarray"),
        (None, {}, "not a NoneType"),
        (io.StringIO(CSV), {}, "not a StringIO"),
        (
            DATA | {"value": [Decimal("1.234")] * 3},
            {"dialect": ha.Dialect(decimal="comma")},
            "comma",
        ),
        ([], {}, "at least one file"),
        (RECORDS, {}, "must be a list or an array"),
        (DATA | {"cost": [1]}, {}, "differ in length"),
        (DATA | {"cost": np.ones((3, 1))}, {}, "one dimension"),
        (DATA, {"reward": np.ones(3)}, "reward must be a column's name"),
        (POLARS.lazy().select(pl.col("absent")), {}, "Polars cannot compute"),
        (PANDAS.assign(time=pd.to_datetime([None, *TIMES[1:]])), {}, "row 1, .* is empty"),
        (PANDAS.assign(cost=pd.to_timedelta([1, 2, 3], "s")), {}, "holds Duration"),
    ],
)
def test_what_is_no_table_is_refused(given, changes, message):
    with pytest.raises(ValueError, match=message):
        ha.read_log(given, **COLUMNS | changes)


def test_a_column_comes_before_a_constant(save):
    path = save("value,1\n5,7\n")
    assert ha.read_log(path, reward="value", cost=["1", "1.0", 2.5]).costs.tolist() == [[7, 1, 2.5]]
    assert ha.read_log(path, reward="value", cost=np.array(2)).costs.tolist() == [[2]]
    assert ha.read_log(save("2023,2024\n5,7\n"), reward="2023", cost="2024").costs.tolist() == [[7]]


@pytest.mark.parametrize(
    "content",
    [
        *(PANDAS.to_csv(index=False, header=False, sep=gap) for gap in ",;\t "),
        PANDAS.to_csv(index=False, header=False, sep=";", decimal=",").encode("utf-8-sig"),
        PANDAS.to_string(index=False, header=False),
        workbook(one=ROWS[1:]),
        json.dumps(ROWS[1:], default=str),
    ],
    ids=range(8),
)
def test_no_header(save, content):
    with pytest.raises(ValueError, match="it has no header"):
        ha.read_log(save(content), **COLUMNS)
    positions = {"time": "2", "reward": "3", "cost": "4", "dialect": ha.Dialect(header=False)}
    assert_right(ha.read_log(save(content), **COLUMNS | positions))
    for wrong in ("0", "9"):
        with pytest.raises(ValueError, match=f"no column '{wrong}'; with no header"):
            ha.read_log(save(content), **COLUMNS | positions | {"cost": wrong})


@pytest.mark.parametrize(
    "content",
    [workbook(a=ROWS[:2], b=ROWS), zipped({"a": CSV[:-20], "b": CSV})],
    ids=["workbook", "zip"],
)
def test_a_choice_of_tables_needs_the_option(save, content):
    for sheet in (None, "c"):
        with pytest.raises(ValueError, match="'a', 'b'"):
            ha.read_log(save(content), **COLUMNS, dialect=ha.Dialect(sheet=sheet))
    assert_right(ha.read_log(save(content), **COLUMNS, dialect=ha.Dialect(sheet="b")))


def test_a_workbook_keeps_its_digits_its_row_numbers_and_its_times_of_day(save):
    values, clock = [1e-11, 1.234, "n.a.", 2 / 3], TIMES[0].time()
    path = save(
        workbook((3, 0), one=[["d", "t", "v"], *([TIMES[0].date(), clock, v] for v in values)])
    )
    log = ha.read_log(path, reward="v", cost=1, time=["d", "t"], skip_invalid=True)
    assert log.rewards.tolist() == pytest.approx([1e-11, 1.234, 2 / 3], rel=1e-15, abs=0)
    assert (log.times[0], "first at row 7" in log.notes[-1]) == (TIMES[0], True)


@pytest.mark.parametrize(
    ("decimal", "cell", "value"),
    [("comma", "1.234", 1234), ("comma", "1,5", 1.5), ("point", "1.5", 1.5)],
)
def test_the_decimal_mark_is_only_for_a_workbooks_text(save, decimal, cell, value):
    path = save(workbook(one=[["v"], [1.234], [1e-12], [cell]]))
    log = ha.read_log(path, reward="v", cost=1, dialect=ha.Dialect(decimal=decimal))
    assert log.rewards.tolist() == [1.234, 1e-12, value]


def test_a_stray_cell_in_the_far_corner_of_a_sheet(save):
    def with_corner(value):
        with xlsxwriter.Workbook(file := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["value", 5])
            sheet.write(1048575, 16383, value, book.add_format({"bold": True}))
        return save(file.getvalue())

    assert ha.read_log(with_corner(None), reward="value", cost=1).rewards.tolist() == [5]
    with pytest.raises(ValueError, match="stray cell"):
        ha.read_log(with_corner("x"), reward="value", cost=1)


def test_an_empty_cell_among_aligned_ones_is_not_filled_from_its_neighbour(save):
    path = save(
        "name      value  cost\npaddle        4     2\noar           4     2\nRoute 66            2"
    )
    with pytest.raises(ValueError, match="row 4 has 2 cell"):
        ha.read_log(path, reward="value", cost="cost")


def test_one_record_is_a_request_even_if_it_holds_a_list(save):
    path = save('{"value": 3, "items": [{"value": 1}, {"value": 2}]}\n')
    assert ha.read_log(path, reward="value", cost=1).rewards.tolist() == [3]


def test_a_nested_field_is_named_by_its_path(save):
    path = save('{"order": {"total": 5}}\n{"order": {"total": "NA"}}\n{"order": null}\n')
    assert ha.read_log(path, reward="order.total", cost=1, skip_invalid=True).rewards.tolist() == [
        5
    ]


def test_several_files_may_differ_in_format_and_in_the_order_of_columns(save):
    first = save(PANDAS[:1].iloc[:, ::-1].to_csv(index=False, sep=";") + "-1;1;2024-03-14;x\n", "a")
    files = [save(POLARS[1:].write_json(), "b"), save("time,value,cost\n", "c"), first]
    log = ha.read_log(files, **COLUMNS, skip_invalid=True)
    assert_right(log)
    assert f"row 3 of {first}" in log.notes[-1]
    with pytest.raises(ValueError, match="given twice"):
        ha.read_log([first, first.parent / "." / "a"], **COLUMNS, skip_invalid=True)
    with pytest.raises(ValueError, match="cannot be compared"):
        ha.read_log([POLARS, TABLES["zoned"]], **COLUMNS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV + CSV.replace("value,cost", "cost,value"), "row 5 is another header"),
        ("id,value,cost,time\n1,10,5,1,2024-01-01\n2,11,5,1,2024-01-01", "row 2 has 5 cell"),
        (CSV.replace("0.25", '"0,25"'), "decimal point, but"),
        (json.dumps(DATA | {"value": ["1,5", 2.125, 3]}, default=str), "decimal point, but"),
    ],
)
def test_skipping_does_not_hide_a_misreading(save, content, message):
    with pytest.raises(ValueError, match=message):
        ha.read_log(save(content), **COLUMNS)
    with pytest.raises(ValueError, match=f"{message}|no row is a request"):
        ha.read_log(save(content), **COLUMNS, skip_invalid=True)


def test_skipped_rows_are_counted_by_reason(save):
    bad = ["x,,1,1", "x,2024-03-14,-1,1", "x,2024-03-14,5-,1", "x,2024-03-14,1,", "(3 rows)"]
    log = ha.read_log(save(CSV + "\n".join(bad)), **COLUMNS, skip_invalid=True)
    assert_right(log)
    assert log.notes == (
        "Skipped 5 invalid row(s): 1 where the number of cells is wrong (first at row 9); "
        "2 where 'value' is negative (first at row 6); 1 where 'cost' is empty (first at row 8); "
        "1 where 'time' is empty (first at row 5).",
    )


def database():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute("create table log (value)")
        return connection.serialize()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"%PDF-1.7\n%\xe2\xe3", "a PDF document"),
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (database(), "an SQLite database"),
        (pickle.dumps(PANDAS), "a Python pickle"),
        (lzma.compress(b"RDX3\nX\n"), "an R data file"),
        (written(np.save, arr=np.ones(3)), "a NumPy array"),
        (b"<!DOCTYPE html><title>Not found</title>", "a web page"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "an Office document"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "a damaged or locked workbook"),
        (Random(0).randbytes(3000), "binary data"),
        (bytes(3000), "binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_called_what_it_is(save, content, name):
    with pytest.raises(ValueError, match=f"it is {name}") as refusal:
        ha.read_log(save(content), **COLUMNS)
    assert str(refusal.value).isprintable()
    assert "\\x" not in str(refusal.value)


@pytest.mark.parametrize("kind", ["workbook", "parquet"])
def test_a_forecast_in_another_format(save, kind):
    frame = pl.DataFrame({"horizon": [20, 1000], "weight": [0.125, 1]})
    content = written(frame.write_excel if kind == "workbook" else frame.write_parquet)
    assert read_forecast(save(content), Window(1, 5000), ha.Dialect(), []) == {20: 0.125, 1000: 1}


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files")
def test_a_file_past_the_limit_is_refused_before_it_is_loaded(tmp_path):
    with (path := tmp_path / "huge.csv").open("w") as file:
        file.write(CSV * 100)
        file.truncate(5 * 2**30)
    done = python(
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)\n"
        "from horizon_alloc.cli import main; main()",
        *("replay", path, "--reward=value", "--cost=cost", "--budget=1"),
    )
    with pytest.raises(ValueError, match="larger than the limit of 4 GiB"):
        ha.Plan.load(path)
    path.unlink()
    assert done.stderr == f"error: {path}: it is larger than the limit of 4 GiB\n"


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda b: zipped({"a": b})]
)
def test_a_large_packed_file_is_measured_and_then_read_whole(save, monkeypatch, pack):
    content = Random(0).randbytes(20_000).hex().encode()
    monkeypatch.setattr(source, "_CHUNK", 3000)
    monkeypatch.setattr(source, "_MEASURED_FROM", 5000)
    path = save(pack(content))
    assert source.read_file(path, ha.Dialect(), []) == ("text", content)
    monkeypatch.setattr(source, "MAX_BYTES", len(content) - 1)
    with pytest.raises(ValueError, match="larger than the limit"):
        source.read_file(path, ha.Dialect(), [])


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_worker_reads_or_says_why_it_cannot(save):
    done = python(
        """
import multiprocessing, sys, polars, horizon_alloc as ha

def count():
    return len(ha.read_log(sys.argv[1], reward="value", cost="cost").rewards)

for _ in range(2):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print([pool.apply_async(count).get(60) for _ in range(2)])
    polars.read_csv(sys.argv[1])
""",
        save(CSV),
    )
    assert done.stdout == "[3, 3]\n"
    assert "ValueError: read_log would hang here" in done.stderr
