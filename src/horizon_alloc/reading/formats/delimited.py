"""The rows of a text file.

Unless the table is regular, its rows are split by the standard library's reader, which gives the
line of every one and hides none that is too short or too long. Polars works on whole columns.
"""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, takewhile

import polars as pl

from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.header import (
    ALIGNED,
    DELIMITERS,
    RULE,
    Header,
    cells_of,
    cut_at,
    locate,
)
from horizon_alloc.reading.formats.regular import pieces, read_regular
from horizon_alloc.reading.labels import (
    LAST_ROWS,
    MENTION,
    inner_labels,
    labels_in,
    nameless_first,
)
from horizon_alloc.reading.options import Kind, Wanted
from horizon_alloc.reading.table import Table, label_place, table_of

_BATCH = 100_000
_WIDEST = 1000  # columns; the quick reader needs a pattern for each
#: What psql, MySQL, SQL Server and Oracle print under a table.
_COUNT = re.compile(r"\(?([0-9]{1,9}) rows?(?:\)| affected\)| in set .*| selected\.)")
_UTF8 = ("utf-8", "utf-8-sig")


def read_delimited(
    raw: bytes, header: Header, wanted: Wanted, progress: Callable[[str], None], *, convert: bool
) -> Table:
    """Read every row under a header. If it may `convert`, plain cells come back typed."""
    places = locate(wanted, header.names)
    kinds: dict[int, Kind] = {}
    for name, kind in wanted.kinds():
        if name in places:
            kinds[places[name]] = kind if kinds.get(places[name], kind) == kind else "text"
    if not convert or any(kinds[places[name]] == "text" for name in places.keys() & wanted.amounts):
        kinds = {place: "text" if kind == "amount" else kind for place, kind in kinds.items()}
    limit = csv.field_size_limit(source.MAX_LINE)  # a cell may hold a whole document
    try:
        table = _read_quickly(raw, header, places, kinds, progress)
        if table is None:
            header = header._replace(quotes=not _is_bare(raw, header))
            table = _read_by_row(raw, header, places, progress)
        last = min(1000, header.line + 10**6 // len(header.names))
        early = list(takewhile(lambda numbered: numbered[0] < last, _rows(raw, header)))
    finally:
        csv.field_size_limit(limit)
    others = [c for _, row in early for i, c in enumerate(row) if i not in kinds and len(c) < 40]
    whole = [(number, row) for number, row in early if len(row) >= len(header.names)]
    labels = nameless_first(whole) | table.labels | inner_labels(_speaking_of_totals(raw, header))
    return replace(table, delimiter=header.delimiter, others=others, labels=labels)


def _speaking_of_totals(raw: bytes, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and the cells of each line that has a word such as "Total"."""
    if header.encoding in _UTF8:  # this search is far quicker than going line by line
        parts = (pl.Series([piece]) for piece in pieces(raw, _start_of_rows(raw, header)))
        if not any(part.cast(pl.String).str.contains(MENTION).item() for part in parts):
            return
    lines, number = islice(source.lines(raw, header.encoding), header.line, None), header.line + 1
    while batch := list(islice(lines, _BATCH)):
        for index in pl.Series(batch).str.contains(MENTION).arg_true():
            yield number + index, cells_of(batch[index], header.delimiter)
        number += len(batch)


def _start_of_rows(utf8: bytes, header: Header) -> int:
    ends = re.finditer(rb"\A(?:\xef\xbb\xbf)?|\r\n?|\n|\Z", utf8)
    return next(islice(ends, header.line, None)).end()


def _read_quickly(
    raw: bytes,
    header: Header,
    places: Mapping[str, int],
    kinds: dict[int, Kind],
    progress: Callable[[str], None],
) -> Table | None:
    if header.delimiter not in set(DELIMITERS):  # none of these is part of a plain amount or time
        return None
    if len(header.names) > _WIDEST:
        return None
    if header.encoding not in _UTF8:
        raw = raw.decode(header.encoding).encode(errors="replace")
    start = _start_of_rows(raw, header)
    kinds = {label_place(header.names): "text", **kinds}
    frame = read_regular(raw, start, header.delimiter, len(header.names), kinds, progress)
    if frame is None:
        return None
    rows = pl.int_range(header.line + 1, header.line + 1 + len(frame), dtype=pl.Int32, eager=True)
    table = table_of({place: frame[str(place)] for place in kinds}, rows, header.names, places)
    offsets = frame.get_column("offset", default=None)
    return replace(
        table, columns={k: replace(c, offsets=offsets) for k, c in table.columns.items()}
    )


def _is_bare(raw: bytes, header: Header) -> bool:
    """Whether each line is one row between tabs. Databases write those without minding quotes."""
    lines = islice(source.lines(raw, header.encoding), header.line, None)
    gaps = (line.count("\t") for line in lines if line.strip())
    return header.delimiter == "\t" and all(count == len(header.names) - 1 > 0 for count in gaps)


def _rows(raw: bytes, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each row under the header, with the line on which the row starts."""
    text = islice(source.lines(raw, header.encoding), header.line, None)
    number = header.line + 1
    if header.delimiter in ALIGNED:
        yield from enumerate((_aligned_cells(line, header) for line in text), number)
        return
    if not header.quotes:
        for number, line in enumerate(text, header.line + 1):
            row = line.rstrip("\r\n").split("\t")
            yield number, list(map(_unquoted, row)) if '"' in line else row
        return
    spaced = header.delimiter != " "
    reader = csv.reader(text, delimiter=header.delimiter, skipinitialspace=spaced, strict=True)
    try:
        for row in reader:
            yield number, row
            number = header.line + reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"row {number} cannot be split into cells; is a quote left open? ({error})"
        ) from None


def _aligned_cells(line: str, header: Header) -> list[str]:
    cells = cut_at(line, header.edges) if header.edges else None
    if cells and len(cells) < len(header.names):  # the row's number has run into the first cell
        return [*cells[0].split(maxsplit=1), *cells[1:]]
    return cells or cells_of(line, header.delimiter)


def _unquoted(cell: str) -> str:
    quoted = re.fullmatch(r' *"((?:[^"]|"")*)"', cell)
    return quoted[1].replace('""', '"') if quoted else cell


def _read_by_row(
    raw: bytes, header: Header, places: Mapping[str, int], progress: Callable[[str], None]
) -> Table:
    """Only empty rows, ruled lines and a true count of the rows are passed over."""
    width, first = len(header.names), label_place(header.names)
    cells: dict[int, list[str]] = {place: [] for place in places.values()}
    takers = [(gathered.append, place) for place, gathered in cells.items()]
    schema = {"row": pl.Int64} | {str(place): pl.String for place in cells}
    rows: list[int] = []
    firsts: list[str] = []
    parts: list[pl.DataFrame] = []
    labels: dict[int, str] = {}
    ragged: dict[int, str] = {}

    def flush() -> None:
        labels.update(labels_in(pl.Series(firsts, dtype=pl.String), pl.Series(rows)))
        parts.append(pl.DataFrame([rows, *cells.values()], schema, orient="col"))
        rows.clear()
        for gathered in (firsts, *cells.values()):
            gathered.clear()

    unlabelled: set[int] = set()
    for number, row in _rows(raw, header):
        if len(row) != width or not (label := row[first].strip()):
            ruled = len(row) == 1 and RULE.fullmatch(row[0])
            if ruled or not "".join(row).strip().strip("\x1a\0"):
                continue
            count = _COUNT.fullmatch(" ".join(row).strip())
            if count and int(count[1]) == _BATCH * len(parts) + len(rows):
                continue
            label = next(filter(str.strip, row[first:] + row))
            if len(row) < width or "".join(row[width:]).strip():
                ragged[number] = _describe(number, row, header) if len(ragged) < 1000 else ""
                row = [""] * width
            elif not row[first].strip():
                unlabelled.add(number)
        for take, place in takers:
            take(row[place])
        rows.append(number)
        firsts.append(label)
        if len(rows) == _BATCH:
            flush()
            source.check_rows(_BATCH * len(parts))
            progress(f"reading: {_BATCH * len(parts):,} rows")
    flush()
    frame = pl.concat(parts, rechunk=True)
    source.check_rows(len(frame))
    ends = unlabelled.intersection([*frame["row"].head(1), *frame["row"].tail(LAST_ROWS)])
    labels = dict.fromkeys(ends, "") | labels
    table = table_of({p: frame[str(p)] for p in cells}, frame["row"], header.names, places)
    return replace(table, labels=labels, ragged=ragged)


def _describe(number: int, row: list[str], header: Header) -> str:
    shown = (" " if header.delimiter in ALIGNED else header.delimiter).join(row)[:80]
    return f"row {number} has {len(row)} cell(s) where {len(header.names)} are expected: {shown!r}"
