"""A forecast of the horizon: past horizons, or horizons with weights, as a table or as JSON."""

import json
import re
from collections import defaultdict
from itertools import islice
from typing import Any

from horizon_alloc._files import FilePath
from horizon_alloc.planning.inputs import Window, as_horizon, as_number
from horizon_alloc.reading import source
from horizon_alloc.reading.numbers import read_amounts
from horizon_alloc.reading.options import Dialect
from horizon_alloc.reading.table import DELIMITERS, PREAMBLE, Header, read_rows, simplify, split

_HORIZONS = ("horizon", "horizons", "t", "requests")
_WEIGHTS = ("weight", "weights", "probability", "prob", "p", "count", "frequency")
_NUMBER = re.compile(r"\W*\d[\d.,_'\s]*([eE][+-]?\d+)?\W*")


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
        entries = _json(text) if text[0] in "[{" else _table(raw, encoding, dialect, notes)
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
        if isinstance(horizon, str) and re.fullmatch(r"\d+(_\d+)*(\.\d*)?([eE]\+?\d+)?", horizon):
            horizon = float(horizon)
        entries.append((f"entry {number}", horizon, weight))
    return entries


def _table(
    raw: bytes, encoding: str, dialect: Dialect, notes: list[str]
) -> list[tuple[str, Any, Any]]:
    top = list(islice(source.lines(raw, encoding), PREAMBLE))
    header, wanted, guess = _layout(top, encoding, dialect)
    table = read_rows(raw, header, wanted, lambda _: None)
    if guess:
        notes.append(f"{guess}; the headers 'horizon' and 'weight' settle it.")
    if len(header.names) == 1:  # no delimiter was seen, so none hints at a decimal comma
        table = table._replace(delimiter=",")
    if not header.line and header.delimiter == "," and len(wanted) == 2:
        second = table.columns[wanted[1]]
        second.refuse(
            second.text().str.contains(r"^0\d\d$"),
            "looks like the thousands of one number; put the header 'horizon' above past "
            "horizons, or 'horizon,weight' above pairs",
        )
    horizons, *weights = (a.tolist() for a in read_amounts(table, wanted, dialect.decimal, notes))
    rows = [f"row {row}" for row in table.columns[wanted[0]].rows]
    return list(zip(rows, horizons, weights[0] if weights else [1] * len(rows), strict=True))


def _layout(top: list[str], encoding: str, dialect: Dialect) -> tuple[Header, list[str], str]:
    """Return the header, the horizon's and any weight's column, and what had to be guessed.

    Go by a header that names the horizon; else by position, from the first row of numbers.
    """
    delimiters = dialect.delimiter or DELIMITERS[::-1]
    for number, line in enumerate(top, start=1):
        for delimiter in delimiters:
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
                return Header(encoding, delimiter, number, names), horizon + weight, guess
    for number, line in enumerate(top):
        delimiter = next((d for d in delimiters if d in line), " " if " " in line.strip() else ",")
        cells = split(line, delimiter)
        if cells and (_NUMBER.fullmatch(cells[0]) or _NUMBER.fullmatch(cells[-1])):
            above = [split(earlier, delimiter) for earlier in top[:number] if earlier.strip()]
            if len(cells) > 2 or any(row and row[0][:1].isdigit() for row in above):
                break
            names = ["horizon", "weight"][: len(cells)]
            guess = "Each row was read as a horizon, then its weight" if len(cells) == 2 else ""
            return Header(encoding, delimiter, number, names), names, guess
    raise ValueError(
        "a forecast needs one past horizon a row, or the columns 'horizon' and 'weight'"
    )
