"""A forecast of the horizon: past horizons, or horizons with weights, as a table or as JSON."""

import json
import re
from collections import defaultdict
from itertools import islice
from typing import Any, NamedTuple

import polars as pl

from horizon_alloc._files import FilePath
from horizon_alloc.planning.inputs import Window, as_horizon, as_number
from horizon_alloc.reading import source
from horizon_alloc.reading.numbers import read_amounts
from horizon_alloc.reading.options import Column, Dialect
from horizon_alloc.reading.table import DELIMITERS, PREAMBLE, Header, read_rows, simplify, split
from horizon_alloc.reading.totals import check_totals

_HORIZONS = ("horizon", "horizons", "t", "requests")
_WEIGHTS = ("weight", "weights", "probability", "prob", "p", "count", "frequency")
_NUMBER = re.compile(r"\W*\d[\d.,_'\s]*([eE][+-]?\d+)?\W*")


class _Layout(NamedTuple):
    header: Header
    wanted: list[str]  # the horizons' column, then any weights'
    guess: str  # what the file did not say
    bare_pairs: bool = False  # two columns with no titles, so a comma may be inside one number


def read_forecast(
    path: FilePath, window: Window, dialect: Dialect, notes: list[str]
) -> dict[int, float]:
    """Return {horizon: weight}. A horizon that stands twice counts twice."""
    weights: defaultdict[int, float] = defaultdict(float)
    try:
        raw = source.read_bytes(path)
        encoding = next(source.encodings(raw, dialect.encoding))
        text = source.lines(raw, encoding).read().strip()
        if not text:
            raise ValueError("it is empty")
        entries = _json(text) if text[0] in "[{" else _table(raw, encoding, window, dialect, notes)
        for place, horizon, weight in entries:
            if as_number(weight, f"{place}: the weight") < 0:
                raise ValueError(f"{place}: the weight is negative")
            if weight:
                weights[as_horizon(horizon, window, f"{place}: horizon")] += weight
        if not weights:
            raise ValueError("it has no horizon with a positive weight")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return weights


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
        if isinstance(horizon, str) and re.fullmatch(r"\d+(_\d+)*(\.\d*)?([eE]\+?\d+)?", horizon):
            horizon = float(horizon)
        entries.append((f"entry {number}", horizon, weight))
    return entries


def _table(
    raw: bytes, encoding: str, window: Window, dialect: Dialect, notes: list[str]
) -> list[tuple[str, Any, Any]]:
    top = list(islice(source.lines(raw, encoding), PREAMBLE))
    layout = _by_name(top, encoding, dialect) or _by_position(top, encoding, dialect)
    table = read_rows(raw, layout.header, layout.wanted, lambda _: None)
    if layout.bare_pairs and layout.header.delimiter == ",":
        _check_pairs(table.columns["horizon"], table.columns["weight"], window)
    if layout.guess:
        notes.append(f"{layout.guess}; the headers 'horizon' and 'weight' settle it.")
    if len(layout.header.names) == 1:  # no delimiter was seen, so none hints at a decimal comma
        table = table._replace(delimiter=",")
    amounts = read_amounts(table, layout.wanted, dialect.decimal, notes)
    check_totals(table, amounts, notes)
    horizons, *weights = (column.tolist() for column in amounts)
    rows = [f"row {row}" for row in table.columns[layout.wanted[0]].rows]
    return list(zip(rows, horizons, weights[0] if weights else [1] * len(rows), strict=True))


def _by_name(top: list[str], encoding: str, dialect: Dialect) -> _Layout | None:
    """Go by a header that names the horizon, if there is one."""
    for number, line in enumerate(top, start=1):
        for delimiter in dialect.delimiter or DELIMITERS[::-1]:
            names = split(line, delimiter)
            horizon = [name for name in names if simplify(name) in _HORIZONS][:1]
            weight = [name for name in names if simplify(name) in _WEIGHTS][:1]
            if horizon:
                guess = ""
                if not weight and len(names) == 2 and names[:1] == horizon:
                    weight, guess = names[1:], f"Column {names[1]!r} was read as the weights"
                elif not weight and len(names) > 1:
                    guess = f"Only column {horizon[0]!r} was read, and each row counts once"
                # With one column, a comma is part of a number, and points mean what they say.
                delimiter = "\t" if len(names) == 1 and "," not in line else delimiter
                return _Layout(Header(encoding, delimiter, number, names), horizon + weight, guess)
    return None


def _by_position(top: list[str], encoding: str, dialect: Dialect) -> _Layout:
    """Go by the first row of numbers: a horizon, or a horizon and its weight."""
    for number, line in enumerate(top):
        found = dialect.delimiter or next((d for d in DELIMITERS[::-1] if d in line), None)
        delimiter = found or (" " if " " in line.strip() else ",")
        cells = split(line, delimiter)
        if not (cells and (_NUMBER.fullmatch(cells[0]) or _NUMBER.fullmatch(cells[-1]))):
            continue
        above = [split(earlier, delimiter) for earlier in top[:number] if earlier.strip()]
        if len(cells) > 2 or any(row and row[0][:1].isdigit() for row in above):
            break
        titles = above[-1] if above and found else []
        pairs, titled = len(cells) == 2, len(titles) == 2
        if pairs and titled and simplify(titles[1]) not in _WEIGHTS:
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
