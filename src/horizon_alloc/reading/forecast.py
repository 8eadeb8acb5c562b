"""A forecast of the horizon: past horizons, or horizons with weights, as a table or as JSON."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import polars as pl

from horizon_alloc._checks import as_number
from horizon_alloc._files import FilePath
from horizon_alloc._notes import InputError, message_of
from horizon_alloc.planning.inputs import Window, as_horizon
from horizon_alloc.reading.cells.numbers import checked_amounts, with_values
from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.delimited import read_delimited
from horizon_alloc.reading.formats.frames import scanning
from horizon_alloc.reading.formats.header import (
    ALIGNED,
    DELIMITERS,
    PREAMBLE,
    Header,
    find_header,
    simplify,
    split,
)
from horizon_alloc.reading.options import Decimal, Dialect, Wanted
from horizon_alloc.reading.rows import check_widths, without_headers
from horizon_alloc.reading.table import Column, Table
from horizon_alloc.reading.totals import without_totals

_HORIZONS = ("horizon", "horizons", "requests", "t")  # the surest name first
_WEIGHTS = re.compile(
    r"(weights?|probability|probabilities|prob|p|w|count|frequency|freq|share|mass|chance"
    r"|likelihood|percent|percentage)(\(?%\)?)?"
)
_QUOTED = re.compile(r"\d+(_\d+)*(\.\d*)?([eE][+-]?\d+)?")  # a number that JSON holds as text
_NUMBER = re.compile(r"\W*\d[\d.,_'\s]*([eE][+-]?\d+)?\W*")


class _Layout(NamedTuple):
    header: Header
    wanted: list[str]  # the horizons' column, then any weights'
    guess: str  # what the file did not say
    bare_pairs: bool = False  # two columns with no titles, so a comma may be inside one number
    unknown: bool = False  # the second column is the weights only if its values show it


def read_forecast(
    path: FilePath, window: Window, dialect: Dialect, notes: list[str]
) -> dict[int, float]:
    """Return {horizon: weight}. A horizon that stands twice counts twice."""
    weights: defaultdict[int, float] = defaultdict(float)
    try:
        found, raw = source.read_file(path, dialect, notes)
        if found not in ("text", "JSON"):
            raw = _as_text(found, raw, dialect.sheet, notes)
            dialect = replace(dialect, encoding="utf-8", delimiter=None)
        encoding = next(source.encodings(raw, dialect.encoding))
        text = source.lines(raw, encoding).read().strip()
        if not text:
            raise ValueError("it is empty")
        is_json = found == "JSON" or text[0] in "[{"
        entries = _json(text) if is_json else _table(raw, encoding, window, dialect, notes)
        for place, horizon, weight in entries:
            if as_number(weight, f"{place}: the weight") < 0:
                raise ValueError(f"{place}: the weight is negative")
            if weight:
                weights[as_horizon(horizon, window, f"{place}: horizon")] += weight
        if not weights:
            raise ValueError("it has no horizon with a positive weight")
    except ValueError as error:
        raise InputError(f"{path}: ", message_of(error)) from None
    return weights


def _as_text(found: source.Format, raw: bytes, sheet: str | None, notes: list[str]) -> bytes:
    """A forecast is small, so a table in any other format is simply written out as text."""
    if found == "workbook":
        from horizon_alloc.reading.formats.workbook import choose_sheet, opened

        with opened(raw) as book:
            _, cells = choose_sheet(book, Wanted([]), sheet, notes)
        return cells.write_csv(separator="\t", include_header=False).encode()
    with scanning(found, raw) as frame:
        return frame.collect().write_csv(separator="\t").encode()


def _json(text: str) -> list[tuple[str, Any, Any]]:
    try:
        content = json.loads(text, object_pairs_hook=lambda pairs: [list(pair) for pair in pairs])
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error})") from None
    entries = []
    for number, entry in enumerate(content, start=1):
        horizon, weight = entry if isinstance(entry, list) and len(entry) == 2 else (entry, 1)
        if isinstance(horizon, list) or isinstance(weight, list):
            raise ValueError('in JSON, a forecast is like [20, 22, 80] or {"20": 0.7, "80": 0.3}')
        horizon, weight = (
            float(part) if isinstance(part, str) and _QUOTED.fullmatch(part) else part
            for part in (horizon, weight)
        )
        entries.append((f"entry {number}", horizon, weight))
    return entries


def _table(
    raw: bytes, encoding: str, window: Window, dialect: Dialect, notes: list[str]
) -> list[tuple[str, Any, Any]]:
    top = list(islice(source.lines(raw, encoding), PREAMBLE))
    layout = _by_name(raw, top, replace(dialect, encoding=encoding)) or _by_position(
        top, encoding, dialect
    )
    wanted = Wanted(layout.wanted)
    table = read_delimited(raw, layout.header, wanted, lambda _: None, convert=False)
    table = without_headers(table, notes)
    if layout.bare_pairs and layout.header.delimiter == ",":
        _check_pairs(table.columns["horizon"], table.columns["weight"], window)
    if len(layout.header.names) == 1:  # no delimiter was seen, so none hints at a decimal comma
        table = replace(table, delimiter=",")
    guess = layout.guess
    if layout.unknown and _is_distribution(table, wanted.amounts[1], dialect.decimal):
        guess = f"Column {wanted.amounts[1]!r} adds up to 100%, and was read as the weights"
    elif layout.unknown:
        wanted = Wanted(wanted.amounts[:1])
    if guess:
        notes.append(f"{guess}; the headers 'horizon' and 'weight' settle it.")
    if mark := dialect.decimal or _whole_mark(table, wanted.amounts[0], window):
        table = with_values(table, wanted.amounts[:1], mark, notes)
    table = with_values(table, wanted.amounts[bool(mark) :], dialect.decimal, notes)
    table = without_totals(table, wanted, notes)
    check_widths(table)
    horizons, *weights = (checked_amounts(table.columns[name]).tolist() for name in wanted.amounts)
    rows = [f"row {row}" for row in table.rows]
    return list(zip(rows, horizons, weights[0] if weights else [1] * len(rows), strict=True))


def _values(table: Table, name: str, decimal: Decimal | None) -> pl.Series | None:
    with suppress(ValueError):
        return with_values(table, [name], decimal, []).columns[name].values
    return None


def _is_distribution(table: Table, name: str, decimal: Decimal | None) -> bool:
    values = _values(table, name, decimal)
    return values is not None and len(values) > 1 and abs(float(values.sum()) - 1) < 0.011


def _whole_mark(table: Table, name: str, window: Window) -> Decimal | None:
    """Return the one decimal mark, if there is one, that makes horizons whole or makes them fit."""
    marks: tuple[Decimal, ...] = ("point", "comma")
    readings = {mark: v for mark in marks if (v := _values(table, name, mark)) is not None}
    whole = [mark for mark, values in readings.items() if (values % 1 == 0).all()]
    fitting = [mark for mark in whole if readings[mark].is_between(*window).all()]
    return next((found[0] for found in (whole, fitting) if len(found) == 1), None)


def _by_name(raw: bytes, top: list[str], dialect: Dialect) -> _Layout | None:
    """Go by a header that names the horizon, if there is one. A title above it may name it too."""
    header = max(_headers(raw, top, dialect), key=lambda found: found.line, default=None)
    if header is None:
        return None
    names = list(filter(None, header.names))
    horizon = [name for known in _HORIZONS for name in names if simplify(name) == known][:1]
    weight = [name for name in names if _WEIGHTS.fullmatch(simplify(name))][:1]
    guess, unknown = "", not weight and len(names) == 2 and names[:1] == horizon
    if not weight and len(names) > 1:
        guess = f"Only column {horizon[0]!r} was read, and each row counts once"
    if len(header.names) == 1 and header.delimiter not in top[header.line - 1]:
        header = header._replace(delimiter="\t")  # a comma is then part of a number
    return _Layout(header, names if unknown else horizon + weight, guess, False, unknown)


def _headers(raw: bytes, top: list[str], dialect: Dialect) -> Iterator[Header]:
    for name in _HORIZONS:
        with suppress(ValueError):
            header = find_header(raw, Wanted([name]), dialect, [])
            below = next((line for line in top[header.line :] if line.strip()), "")
            # The words of a title, such as "Past requests", outnumber the cells below them.
            if header.delimiter not in ALIGNED or len(below.split()) >= len(header.names):
                yield header


def _by_position(top: list[str], encoding: str, dialect: Dialect) -> _Layout:
    """Go by the first row of numbers: a horizon, or a horizon and its weight."""
    given = "words" if dialect.delimiter == "spaces" else dialect.delimiter
    for number, line in enumerate(top):
        found = given or next((d for d in DELIMITERS[::-1] if d in line), None)
        delimiter = found or ("words" if " " in line.strip() else ",")
        cells = split(line, delimiter)
        if not (cells and (_NUMBER.fullmatch(cells[0]) or _NUMBER.fullmatch(cells[-1]))):
            continue
        above = [split(earlier, delimiter) for earlier in top[:number] if earlier.strip()]
        if len(cells) > 2 or any(row and row[0][:1].isdigit() for row in above):
            break
        titles = above[-1] if above and found else []
        pairs, titled = len(cells) == 2, len(titles) == 2
        if pairs and titled and not _WEIGHTS.fullmatch(simplify(titles[1])):
            raise ValueError(
                f"its columns are {titles[0]!r} and {titles[1]!r}; name the horizons "
                "'horizon', and any weights 'weight'"
            )
        names = ["horizon", "weight"][: len(cells)]
        guess = "Each row was read as a horizon, then its weight" if pairs else ""
        return _Layout(
            Header(encoding, delimiter, number, names), names, guess, pairs and not titled
        )
    raise ValueError(
        "a forecast needs one past horizon a row, or the columns 'horizon' and 'weight'"
    )


def _check_pairs(first: Column, second: Column, window: Window) -> None:
    """Refuse pairs such as 1,200 that make as much sense as one horizon."""
    joined = (first.text() + second.text()).cast(pl.Int64, strict=False).fill_null(0)
    grouped = second.text().str.contains(r"^\d{3}$")
    all_fit = (grouped & joined.is_between(*window)).all()
    second.refuse(
        grouped & (second.text().str.starts_with("0") | all_fit),
        "looks like the thousands of one number; put the header 'horizon' above past "
        "horizons, or 'horizon,weight' above pairs",
    )
