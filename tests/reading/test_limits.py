"""Oversized files, each in a process that has 6 GB. They are read, or refused by a named limit."""

import gzip
import io
import re
import resource
import struct
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from horizon_alloc.reading.formats.extent import check_extent

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")


def replay(path):
    words = f"-m horizon_alloc replay {path} --reward value --cost 1 --budget 1 --policy fcfs"
    done = subprocess.run(
        [sys.executable, *words.split()],
        capture_output=True,
        text=True,
        timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (6 * 10**9,) * 2),
    )
    assert done.returncode in (0, 1), done.stderr[-500:]
    assert not re.search("Traceback|panic", done.stderr)
    return done.stderr if done.returncode else done.stdout


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(stray, *edits):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["value", 1, 2])
        sheet.write(stray, 7)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for edit in edits:
        parts["xl/worksheets/sheet1.xml"] = re.sub(*edit, parts["xl/worksheets/sheet1.xml"])
    return zipped(parts)


@pytest.mark.parametrize(
    ("stray", "edits"),
    [
        ("XFD1048576", [("<dimension[^>]*>", "")]),
        ("XFD1048576", [("A1:XFD1048576", "A1:A3")]),
        ("GH1048576", []),
        ("XFD12000", []),
        ("XFD12000", [('<c r="(\\w+)"', "<c s='0' r='\\1'")]),
        (
            "XFD12000",
            [("<(/?)(c|row|v)\\b", "<\\1x:\\2"), ("<worksheet", '<worksheet xmlns:x="x"')],
        ),
        ("A1048576", [('<c r="A1048576">', "<c/>" * 200 + "<c>")]),
    ],
)
def test_a_stray_cell(tmp_path, stray, edits):
    (path := tmp_path / "book.xlsx").write_bytes(workbook(stray, *edits))
    assert "limit of 50,000,000 cells" in replay(path)


@pytest.mark.slow
@pytest.mark.parametrize("stray", ["AU1048576", "XFD3000"])
def test_a_stray_cell_just_within_the_limit(tmp_path, stray):
    (path := tmp_path / "book.xlsx").write_bytes(workbook(stray))
    assert "of 2 requests" in replay(path)


@pytest.mark.parametrize("row", [10, 1_000_000])
def test_a_stray_cell_in_the_other_kinds_of_workbook(row):
    ods = (
        '<d><table:table><table:table-row table:number-rows-repeated="{}"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="999"/>'
        '<table:table-cell office:value="1"/></table:table-row>'
        '<table:table-row table:number-rows-repeated="999999"><table:table-cell/></table:table-row>'
        "</table:table></d>"
    )
    xlsb = struct.pack("<BBIBBIId", 0, 4, row, 5, 16, 999, 0, 1.0)
    for parts in ({"content.xml": ods.format(row)}, {"xl/worksheets/sheet1.bin": xlsb}):
        if row == 10:
            assert check_extent(zipped(parts)) is None
        else:
            with pytest.raises(ValueError, match="stray cell"):
                check_extent(zipped(parts))


@pytest.mark.parametrize("gap", [",", "\t", " "])
@pytest.mark.parametrize(
    ("count", "said"), [(10**6, "limit of 100,000 columns"), (20_000, "of 2 requests")]
)
def test_many_columns(tmp_path, gap, count, said):
    lines = [["value", *(f"c{i}" for i in range(count))], *[["1"] * (count + 1)] * 2]
    (path := tmp_path / "wide.csv").write_text("\n".join(map(gap.join, lines)))
    assert said in replay(path)


def packed(path, start, piece, megabytes, end=b""):
    """Members of a gzip file are read as one, so a large one takes no time to make."""
    block = gzip.compress(piece * (2**20 // len(piece)))
    path.write_bytes(gzip.compress(start) + block * megabytes + gzip.compress(end))
    return path


@pytest.mark.parametrize(
    ("start", "piece", "said"),
    [
        (b"", b"x", "limit of 16 MiB"),
        (b"value\n1\n2\n", b"1,", "limit of 16 MiB"),
        (b'{"value":1}\n{"value":2}\n{"value":"', b"x", "limit of 16 MiB"),
        (b"[", b'{"value":1},', "limit for a JSON document"),
        (b"[", b"[],", "limit for a JSON document"),
        (b'{"value":[', b"1,", "limit for a JSON document"),
        (b"", b'{"value":1}\n', "limit of 5,000,000 lines"),
        (b"value\n1\n", b"\n", "limit of 50,000,000 lines"),
        (b"value\r1\r", b"\r", "limit of 50,000,000 lines"),
    ],
)
def test_a_gigabyte_in_a_small_file(tmp_path, start, piece, said):
    assert said in replay(packed(tmp_path / "log.gz", start, piece, 1024))


def test_a_long_line_that_is_not_packed(tmp_path):
    with (path := tmp_path / "log.csv").open("wb") as file:
        file.write(b"value,text\n" + b"1,a\n" * 1000)
        file.truncate(10**9)
    assert "limit of 16 MiB" in replay(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "piece", "megabytes", "end", "said"),
    [
        (b'value,text\n1,a\n2,"', b"x,", 15, b'"\n', "of 2 requests"),
        (b'value,text\n1,a\n2,"', b"x\n", 200, b'"\n', "limit"),
        (b'{"value":[', b"1.5,", 250, b"1]}", "limit of 10,000,000 rows"),
        (b"[", b'{"value":1,"text":"' + b"x" * 200 + b'"},', 250, b'{"value":1}]', "Replay of"),
        (b"", b'{"value":1,"text":"' + b"x" * 250_000 + b'"}\n', 2500, b"", "of 10,000 requests"),
        (b"", b'{"value":1,"list":[' + b"0.5," * 250_000 + b"0]}\n", 700, b"", "of 700 requests"),
        (b'{"value":1,"text":"', b"x", 14, b'"}\n{"value":2}\n', "of 2 requests"),
    ],
    ids=["cell", "tall cell", "column", "records", "long texts", "long lists", "first line"],
)
def test_files_near_the_limits(tmp_path, start, piece, megabytes, end, said):
    assert said in replay(packed(tmp_path / "log.gz", start, piece, megabytes, end))
