"""Named columns of a delimited or Parquet file, each cell tied to its row.

Unless the table is regular, its rows are split by the standard library's reader, which gives the
line of every one and hides none that is too short or too long. Polars works on whole columns.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

import polars as pl

from horizon_alloc.reading import source
from horizon_alloc.reading.options import Column, Dialect
from horizon_alloc.reading.regular import Kind, read_regular

DELIMITERS = ",;\t|"
PREAMBLE = 100  # the header is looked for in this many lines

SUMMARY_WORDS = "(?:sub)?totals?|sum|summe|gesamt|average|mean"

_BATCH = 100_000
_AMOUNT = re.compile(r"\W*\d[\d.,\s]*\W*")


class Table(NamedTuple):
    """The columns asked for, by the names asked for."""

    columns: dict[str, Column]
    delimiter: str | None
    others: list[str]  # early cells of the other columns, which can show how numbers are written
    labels: dict[int, str]  # by row: a first cell that speaks of a total, or a last row's empty one


class Header(NamedTuple):
    """Where a table starts, and how its text is split."""

    encoding: str
    delimiter: str
    line: int  # 0 for a table with no header row
    names: list[str]


def simplify(name: str) -> str:
    """Return a column name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


def split(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line, without empty ones at its end."""
    try:
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != " ")
        cells = [cell.strip() for cell in next(reader, [])]
    except csv.Error:
        return []
    while cells and not cells[-1]:
        cells.pop()
    return cells


def read_table(
    raw: bytes,
    kinds: Sequence[tuple[str, Kind]],
    dialect: Dialect,
    notes: list[str],
    progress: Callable[[str], None],
) -> Table:
    """Find the header that has the wanted columns, and read them.

    `kinds` says which columns may come back as floats or datetimes instead of text.
    """
    wanted = [name for name, _ in kinds]
    if raw.startswith(b"PAR1"):
        return _read_parquet(raw, wanted)
    header = _find_header(raw, wanted, dialect)
    if header.encoding in source.CODE_PAGES and not dialect.encoding:
        notes.append(f"The file is not UTF-8 and was read as {header.encoding} (see --encoding).")
    if header.line > 1:
        notes.append(f"The header is on line {header.line}; what is above it was not read.")
    return _read_regular(raw, header, kinds, progress) or read_rows(raw, header, wanted, progress)


def _locate(name: str, present: list[str]) -> int:
    exact = [i for i, other in enumerate(present) if other == name]
    matches = exact or [i for i, other in enumerate(present) if simplify(other) == simplify(name)]
    if not matches:
        listed = ", ".join(repr(other[:40]) for other in present[:60])
        raise ValueError(f"there is no column {name!r}; the columns are {listed}")
    if len(matches) > 1:
        places = " and ".join(str(index + 1) for index in matches)
        raise ValueError(f"columns {places} are both named {name!r}; rename one of them")
    return matches[0]


def _find_header(raw: bytes, wanted: Sequence[str], dialect: Dialect) -> Header:
    """Return the first line with every wanted name, or else the line most like a header."""
    keys, best, best_score = {simplify(name) for name in wanted}, None, (0, 0)
    for encoding in source.encodings(raw, dialect.encoding):
        top = list(islice(source.lines(raw, encoding), PREAMBLE))
        for number, line in enumerate(top, start=1):
            for delimiter in dialect.delimiter or DELIMITERS:
                names = split(line, delimiter)
                words = sum(bool(name) and not _AMOUNT.fullmatch(name) for name in names)
                score = len(keys & set(map(simplify, names))), words
                if names and (best is None or score > best_score):
                    best, best_score = Header(encoding, delimiter, number, names), score
            if best and best_score[0] == len(keys):
                _check_above(top[: number - 1], best, _locate(wanted[0], best.names))
                return best
    if best is None:
        raise ValueError("it is empty")
    return best


def _check_above(lines: list[str], header: Header, amount: int) -> None:
    for number, line in enumerate(lines, start=1):
        cells = split(line, header.delimiter)
        if len(cells) == len(header.names) and _AMOUNT.fullmatch(cells[amount]):
            raise ValueError(f"row {number} looks like data, above the header on row {header.line}")


def _read_regular(
    raw: bytes, header: Header, kinds: Sequence[tuple[str, Kind]], progress: Callable[[str], None]
) -> Table | None:
    places = {name: _locate(name, header.names) for name, _ in kinds}
    wanted = {places[name]: kind for name, kind in kinds}
    if any(wanted[places[name]] != kind for name, kind in kinds):  # a column has two uses
        wanted = dict.fromkeys(wanted, "text")
    text = raw if header.encoding in ("utf-8", "utf-8-sig") else _as_utf8(raw, header.encoding)
    start = next(islice(re.finditer(rb"\r\n?|\n|\Z", text), header.line - 1, None)).end()
    wanted.setdefault(0, "text")  # where a total would be labelled
    frame = read_regular(text, start, header.delimiter, len(header.names), wanted, progress)
    if frame is None:
        return None
    rows = pl.int_range(header.line + 1, header.line + 1 + len(frame), dtype=pl.Int32, eager=True)
    offsets = frame.get_column("offset", default=None)
    columns = {
        name: Column(header.names[place], frame[str(place)], rows, offsets)
        for name, place in places.items()
    }
    labels = _labels(frame["0"], rows) if frame["0"].dtype == pl.String else {}
    return Table(columns, header.delimiter, _others(raw, header, places), labels)


def _as_utf8(raw: bytes, encoding: str) -> bytes:
    return raw.decode(encoding).encode(errors="replace")


def _labels(firsts: pl.Series, rows: pl.Series) -> dict[int, str]:
    """Return, by row, the first cells that speak of a total."""
    summing = firsts.str.contains(rf"(?i)\b(?:{SUMMARY_WORDS})\b")
    pairs = zip(rows.filter(summing), firsts.filter(summing), strict=True)
    return {row: cell.strip()[:60] for row, cell in pairs}


def _rows(raw: bytes, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each row under the header, with the line on which the row starts."""
    text = source.lines(raw, header.encoding)
    for _ in range(header.line):
        text.readline()
    spaced = header.delimiter != " "
    reader = csv.reader(text, delimiter=header.delimiter, skipinitialspace=spaced, strict=True)
    number = header.line + 1
    try:
        for row in reader:
            yield number, row
            number = header.line + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"row {number} cannot be split into cells; is a quote left open? ({error})"
        ) from None


def _others(raw: bytes, header: Header, places: Mapping[str, int]) -> list[str]:
    """Return the early cells of the columns that were not asked for."""
    early = takewhile(lambda numbered: numbered[0] < 1000, _rows(raw, header))
    return [cell for _, row in early for i, cell in enumerate(row) if i not in places.values()]


def read_rows(
    raw: bytes, header: Header, wanted: Sequence[str], progress: Callable[[str], None]
) -> Table:
    """Read every row under a header. Only rows with nothing in them are passed over."""
    places = {name: _locate(name, header.names) for name in wanted}
    width = len(header.names)
    cells: dict[str, list[str]] = {name: [] for name in places}
    takers = [(cells[name].append, place) for name, place in places.items()]
    rows: list[int] = []
    parts: list[pl.DataFrame] = []
    schema = {"row": pl.Int64} | {str(i): pl.String for i in range(len(cells))}

    firsts: list[str] = []
    labels: dict[int, str] = {}

    def flush() -> None:
        labels.update(_labels(pl.Series(firsts, dtype=pl.String), pl.Series(rows)))
        firsts.clear()
        parts.append(pl.DataFrame([rows, *cells.values()], schema, orient="col"))
        rows.clear()
        for gathered in cells.values():
            gathered.clear()

    last: list[str] = []
    for number, row in _rows(raw, header):
        if len(row) != width or not row[0].strip():
            if not "".join(row).strip().strip("\x1a"):
                continue
            if len(row) < width or "".join(row[width:]).strip():
                raise ValueError(
                    f"row {number} has {len(row)} cell(s) where {width} are expected: "
                    f"{header.delimiter.join(row)[:80]!r}"
                )
        for take, place in takers:
            take(row[place])
        rows.append(number)
        firsts.append(row[0].strip() or next(filter(str.strip, row)))
        last = row
        if len(rows) == _BATCH:
            flush()
            source.check_rows(_BATCH * len(parts))
            progress(f"reading: {_BATCH * len(parts):,} rows")
    flush()
    frame = pl.concat(parts, rechunk=True)
    source.check_rows(len(frame))
    if last and not last[0].strip():
        labels.setdefault(frame["row"][-1], "")
    columns = {
        name: Column(header.names[place], frame[str(i)], frame["row"])
        for i, (name, place) in enumerate(places.items())
    }
    return Table(columns, header.delimiter, _others(raw, header, places), labels)


def _read_parquet(raw: bytes, wanted: Sequence[str]) -> Table:
    try:
        scan = pl.scan_parquet(io.BytesIO(raw))
        present = scan.collect_schema().names()
        names = {name: present[_locate(name, present)] for name in wanted}
        source.check_rows(scan.select(pl.len()).collect().item())
        frame = pl.read_parquet(
            io.BytesIO(raw), columns=sorted(map(present.index, {*names.values()}))
        )
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ValueError(f"its Parquet data is damaged ({error})") from None
    rows = pl.int_range(1, len(frame) + 1, eager=True)
    columns = {key: Column(name, frame[name], rows) for key, name in names.items()}
    return Table(columns, None, [], {})
