"""Handing a log to the reader of its format. Each reader is loaded only when it is needed."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.header import find_header, locate
from horizon_alloc.reading.options import Dialect, Wanted

if TYPE_CHECKING:
    from horizon_alloc.reading.table import Table


@source.naming_the_limit()
def read_table(
    given: Any, wanted: Wanted, dialect: Dialect, notes: list[str], progress: Callable[[str], None]
) -> "Table":
    """Return the wanted columns of a file, or of a table in memory."""
    from horizon_alloc.reading.formats import delimited, frames, records

    if not isinstance(given, str | os.PathLike):
        return frames.read_frame(given, wanted)
    found, raw = source.read_file(given, dialect, notes)
    if found == "text":
        header, convert = find_header(raw, wanted, dialect, notes), dialect.decimal != "comma"
        return delimited.read_delimited(raw, header, wanted, progress, convert=convert)
    if found == "JSON":
        return records.read_json(raw, wanted, dialect)
    if found == "workbook":
        from horizon_alloc.reading.formats.workbook import read_workbook

        return read_workbook(raw, wanted, dialect, notes)
    with frames.scanning(found, raw) as frame:
        return frames.read_lazily(frame, wanted)


def check_columns(path: Path, wanted: Wanted, dialect: Dialect) -> None:
    """Refuse a file that lacks a wanted column, after reading as little of it as will do."""
    with path.open("rb") as file:
        if (start := file.peek(8)).startswith((b"PAR1\x15", b"ARROW1\0")):
            from horizon_alloc.reading.formats.frames import scanning

            with scanning("Parquet" if start.startswith(b"PAR1") else "Arrow", file) as frame:
                locate(wanted, frame.collect_schema().names())
            return
    found, raw = source.read_file(path, dialect, [], glance=True)
    if found == "text":
        find_header(raw, wanted, dialect, [], whole=False)
    elif found == "JSON":
        from horizon_alloc.reading.formats.records import read_json

        read_json(raw, wanted, dialect, glance=True)
    else:
        read_table(path, wanted, dialect, [], lambda _: None)
