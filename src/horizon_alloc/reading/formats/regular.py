"""The quick way to read a regular table: one row a line, each of the header's width.

A pattern first proves that a piece of the file is regular, and Polars then splits it. Amounts and
times that are in their plainest spelling are converted on the way, which saves most of the time and
memory. Any other file is left to the general reader, which names the faults.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import product

import polars as pl

from horizon_alloc.reading.formats import source
from horizon_alloc.reading.options import Kind

_PIECE = 2**23  # bytes
_AMOUNT = r"[0-9]{1,20}(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?"  # which is always finite
_DATE = "[12][0-9]{3}-[0-9]{2}-[0-9]{2}"
_MINUTE = "(?:[01][0-9]|2[0-3]):[0-5][0-9]"
_CLOCKS = {  # a later spelling is preferred, and whole seconds are the quickest to convert
    _MINUTE: "%H:%M",
    _MINUTE + r":[0-5][0-9](?:\.[0-9]{1,6})?": "%H:%M:%S%.f",
    _MINUTE + ":[0-5][0-9]": "%H:%M:%S",
}
_OFFSET = "[+-](?:0[0-9]|1[0-4]):[0-5][0-9]"
#: The spellings of a time, as patterns, each with its format and the length of its zone.
_TIMES = {
    _DATE: ("%Y-%m-%d", 0),
    **{
        f"{_DATE}{gap}{clock}{zone}": (f"%Y-%m-%d{gap}{layout}", length)
        for gap in " T"
        for clock, layout in _CLOCKS.items()
        for zone, length in (("", 0), ("Z", 1), (_OFFSET, 6))
    },
}
# What shows that points mark decimals: one that cannot be a thousands separator.
_SURE_POINT = r"^(?:0|[0-9]{4})[0-9]*\.|\.(?:[0-9]{1,2}|[0-9]{4,})(?:[eE]|$)"


def read_regular(
    text: bytes,
    start: int,
    delimiter: str,
    width: int,
    kinds: Mapping[int, Kind],
    progress: Callable[[str], None],
) -> pl.DataFrame | None:
    """Return the columns at the places in `kinds`, named by place, or None if a row is irregular.

    A converted amount is a float. A converted time is a datetime as the clock showed it, with any
    offset from UTC, in minutes, in the column "offset". The rows begin at the byte `start` of the
    UTF-8 `text`.
    """
    first = next(pieces(text, start), None)
    if first is None:
        return None
    spellings = _plain_spellings(first, delimiter, width, kinds)
    for plain in ([spellings] if spellings else []) + [{}]:
        parts, rows = [], 0
        for piece in pieces(text, start):
            cells = _split(piece, delimiter, width, kinds, plain)
            if cells is None or (part := _convert(cells, plain)) is None:
                break
            parts.append(part)
            source.check_rows(rows := rows + len(part))
            progress(f"reading: {rows:,} rows")
        else:
            return pl.concat(parts)
    return None


def pieces(text: bytes, start: int) -> Iterator[bytes]:
    """Yield whole lines, each with its end, and none of the empty ones that close the file."""
    end = len(text)
    while end > start and text[end - 1] in b"\r\n":
        end -= 1
    while start < end:
        stop = text.find(b"\n", start + _PIECE, end) + 1 or end
        yield text[start:stop] + (b"\n" if stop == end else b"")
        start = stop


def _plain_spellings(
    piece: bytes, delimiter: str, width: int, kinds: Mapping[int, Kind]
) -> dict[int, str]:
    """Return the pattern of each column that is in its plainest spelling in this piece."""
    cells = _split(piece, delimiter, width, kinds, {})
    if cells is None:
        return {}
    amounts, times = ([p for p in kinds if kinds[p] == kind] for kind in ("amount", "time"))
    spellings = {}
    for place, pattern in product(times, _TIMES):
        column = cells[str(place)]
        if re.fullmatch(pattern, column[0]) and column.str.contains(f"^{pattern}$").all():
            spellings[place] = pattern
    if amounts:
        # One amount can settle how another is read, so they are converted all or none.
        numbers = pl.concat([cells[str(place)] for place in amounts])
        if numbers.str.contains(f"^{_AMOUNT}$").all():
            if numbers.str.contains(_SURE_POINT).any():
                spellings |= dict.fromkeys(amounts, _AMOUNT)
            elif not numbers.str.contains("[.eE]").any():
                spellings |= dict.fromkeys(amounts, "[0-9]{1,20}")
    return spellings


def _split(
    piece: bytes, delimiter: str, width: int, kinds: Mapping[int, Kind], plain: Mapping[int, str]
) -> pl.DataFrame | None:
    """Return the wanted cells as text, if every line is regular and spelled as `plain` says."""
    gap = rf"\x{ord(delimiter):02x}"
    bare, quoted = rf'[^"\r\n\x00{gap}]*', r'(?:[^"\r\n\x00]|"")*'
    ink = rf'[^\s\x00-\x1f"\u{{feff}}{gap}]'  # a row whose first cell is empty needs more care
    patterns = [f'(?:{ink}{bare}|"{ink}{quoted}")'] + [f'(?:{bare}|"{quoted}")'] * (width - 1)
    for place, pattern in plain.items():
        patterns[place] = f'(?:{pattern}|"{pattern}")'
    rows = rf"\A(?:{gap.join(patterns)}\r?\n)*\z"
    places = sorted(kinds)
    try:
        if not pl.Series([piece]).cast(pl.String).str.contains(rows).item():
            return None
        cells = pl.read_csv(
            piece, has_header=False, separator=delimiter, columns=places, infer_schema=False
        )
    except (pl.exceptions.PolarsError, OSError):  # too wide for a pattern, or taken for an archive
        return None
    cells.columns = list(map(str, places))
    others = pl.exclude(list(map(str, plain)))
    return cells.with_columns(others.fill_null(""))


def _convert(cells: pl.DataFrame, plain: Mapping[int, str]) -> pl.DataFrame | None:
    """Convert the plain columns. Return None for a day that the calendar does not have."""
    converted = []
    for place, pattern in plain.items():
        column = pl.col(str(place))
        if pattern not in _TIMES:
            converted.append(column.cast(pl.Float64))
            continue
        layout, zone = _TIMES[pattern]
        if zone > 1:
            hours, minutes = (column.str.slice(at, 2).cast(pl.Int16) for at in (-5, -2))
            sign = pl.when(column.str.slice(-6, 1) == "-").then(-1).otherwise(1)
            converted.append((sign * (60 * hours + minutes)).cast(pl.Int16).alias("offset"))
        clock = column.str.head(-zone) if zone else column
        converted.append(clock.str.to_datetime(layout, time_unit="us", strict=False, cache=False))
    part = cells.with_columns(converted)
    return None if any(part.null_count().row(0)) else part
