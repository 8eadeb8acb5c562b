"""Tables in JSON and JSON Lines.

The standard library parses them, because it keeps each value's own type. One "NA" among numbers
then spoils only its own row, and a field that is not wanted may hold anything.
"""

import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, TextIO

from horizon_alloc.reading.errors import Slip
from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.frames import read_columns
from horizon_alloc.reading.formats.header import (
    by_position,
    header_row,
    locate,
    refuse_lists,
    shortfall,
)
from horizon_alloc.reading.labels import ENDS
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.table import Table, label_place

_NAMING = 1000  # the fields of this many records are the table's columns
_INK = re.compile(r"[^\s\ufeff]")


def read_json(raw: bytes, wanted: Wanted, dialect: Dialect, *, glance: bool = False) -> Table:
    """Read records, a row each. A nested field is named by its path, as in `order.total`."""
    lines = source.lines(raw, next(source.encodings(raw, dialect.encoding)))
    try:
        records = map(_shortened, _records(lines, wanted))
        early = list(islice(records, _NAMING))
        if not early:
            raise Slip("it is empty")
        rest: Iterator[Any] = chain(early, () if glance else records)
        if isinstance(early[0], dict):
            rest = map(_flattened, rest)
            names = list(dict.fromkeys(name for row in early for name in _flattened(row)))
            fields = (field for row in early for field in _flattened(row).items())
            if shortfall(wanted, names):
                refuse_lists(wanted, dict.fromkeys(n for n, value in fields if type(value) is list))
        elif not isinstance(early[0], list):
            raise ValueError('in JSON, a log is like [{"value": 3, "cost": 1}, ...]')
        else:
            if dialect.header:
                header_row([names := list(map(str, next(rest)))], wanted)
            else:
                names = by_position(len(early[0]), wanted)
            rest = (_titled(row, names) for row in rest)
        columns: list[list[Any]] = [[] for _ in names]
        needed = {*locate(wanted, names).values(), label_place(names)} if names else set()
        first: list[Any] = []
        last: deque[Any] = deque(maxlen=ENDS)
        for count, record in enumerate(rest, start=1):
            (first if count <= ENDS else last).append((count, record))
            source.check_rows(count)
            for place in needed:
                columns[place].append(record.get(names[place]))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({str(error).partition(' (char')[0]})") from None
    sample = [(count, list(map(record.get, names))) for count, record in chain(first, last)]
    return read_columns(names, columns, wanted, sample)


def _documents(lines: TextIO) -> Iterator[Any]:
    """Yield each value of a file. While each has a line to itself, one line is held at a time."""
    decoder, text, end = json.JSONDecoder(), "", 0
    for number, line in enumerate(lines):
        try:
            yield decoder.decode(line)
        except json.JSONDecodeError:
            if line.strip():
                text = "\n" * number + line + lines.read()  # an error then names the right line
                break
    while start := _INK.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        yield document


def _shortened(record: Any) -> Any:
    """Cut a record's lists short. No column can use one, and they may be large."""
    if type(record) is not dict or {dict, list}.isdisjoint(map(type, record.values())):
        return record
    return {k: v[:3] if type(v) is list else _shortened(v) for k, v in record.items()}


def _records(lines: TextIO, wanted: Wanted) -> Iterator[Any]:
    """Yield the rows of one document, or of many, such as one a line."""
    documents = _documents(lines)
    opening = list(islice(documents, 2))
    alone = len(opening) == 1
    for document in chain(opening, documents):
        if isinstance(document, list) and all(isinstance(row, dict | list) for row in document):
            yield from document
        elif alone and isinstance(document, dict) and not _is_request(document, wanted):
            yield from _unwrapped(document, wanted)
        else:
            yield document


def _is_request(document: dict[str, Any], wanted: Wanted) -> bool:
    plain = [name for name, value in _flattened(document).items() if not isinstance(value, list)]
    return bool(wanted.required()) and not shortfall(wanted, plain)


def _unwrapped(document: dict[str, Any], wanted: Wanted) -> Iterable[Any]:
    """Return the rows of the layouts that pandas and web services write."""
    parts = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    tables = [part for part in _flattened(document).values() if isinstance(part, list) and part]
    tables = [part for part in tables if isinstance(part[0], dict)]
    missing = [shortfall(wanted, _flattened(table[0])) for table in tables]
    if missing.count(0) > 1:
        raise Slip("it holds several lists of records; load one, and pass it as a DataFrame")
    if tables:
        return tables[missing.index(min(missing))]
    if parts and all(isinstance(part, list) for part in parts):  # {name: column}
        if len(set(map(len, parts))) > 1:
            raise ValueError("its columns differ in length")
        if len(parts[0]) > source.MAX_JSON_PARTS:
            raise ValueError(
                f"it has more than the limit of {source.MAX_JSON_PARTS:,} rows of JSON"
            )
        return (dict(zip(document, row, strict=True)) for row in zip(*parts, strict=True))
    if parts and all(isinstance(part, dict) for part in parts):
        rows = dict.fromkeys(chain.from_iterable(parts))
        by_name = shortfall(wanted, document) < shortfall(wanted, rows)
        if by_name or all(map(str.isdigit, rows)):  # {name: {row: cell}}
            return [{name: part.get(row) for name, part in document.items()} for row in rows]
        return parts  # {row: record}
    return [document]


def _flattened(record: Any) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise ValueError(f"among its records stands {json.dumps(record)[:40]}")
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for name, value in record.items():
        inner = _flattened(value).items() if isinstance(value, dict) else None
        flat |= {name: value} if inner is None else {f"{name}.{k}": v for k, v in inner}
    return flat


def _titled(row: Any, names: list[str]) -> dict[str, Any]:
    if not isinstance(row, list) or len(row) != len(names):
        raise ValueError(f"among its rows of {len(names)} cells stands {json.dumps(row)[:40]}")
    return dict(zip(names, row, strict=True))
