"""From a log's files, or tables in memory, to one list of requests and the notes on them."""

import io
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from horizon_alloc._periods import Period
from horizon_alloc.reading.cells.times import ELAPSED
from horizon_alloc.reading.duplicates import duplicates
from horizon_alloc.reading.formats import read_table, source
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.rows import ParsedRows, Skipped, join, read_requests
from horizon_alloc.reading.table import Table

_WAY_OUT = ". To read it in your own way, pass read_log a DataFrame"
#: These need no way out. A header of one column is not among them: its delimiter may be unknown.
_PLAIN_SLIPS = re.compile(
    r"there is no column .*(', '|columns are 1 to)|there is no sheet|it is empty|limit of \S+ GiB"
    r"|--skip-invalid passes|DataFrame"
)


def read_files(
    path: Any,
    wanted: Wanted,
    dialect: Dialect,
    period: Period | None,
    skipped: Skipped | None,
    drop_duplicates: bool,
    report: Callable[[str], None],
) -> tuple[ParsedRows, list[str]]:
    sources, files, headers, count = _named(path), {}, {}, 0
    noted: dict[str, list[str]] = {}  # each note, and the files that it is about
    for name, given in sources.items():
        notes: list[str] = []
        if skipped and len(sources) > 1:
            skipped.file = name
        try:
            table = read_table(given, wanted, dialect, notes, report)
            source.check_rows(count := count + len(table.rows))
            report("reading numbers and times")
            if found := read_requests(table, wanted, dialect, notes, skipped, dated=bool(period)):
                files[name], headers[name] = found, table.names
            del table, found  # frees the cells
        except ValueError as error:
            cause = str(error)
            if period and period.months:  # elapsed times would be refused next
                cause = cause.replace(ELAPSED, "")
            if _is_a_file(given) and not _PLAIN_SLIPS.search(cause):
                cause += _WAY_OUT
            # A judgement made on the way, such as a code page, may be the cause.
            raise ValueError("\nnote: ".join([f"{name}: {cause}", *notes])) from None
        for note in notes:
            noted.setdefault(note, []).append(name)
    notes = [_about(note, names, len(sources)) for note, names in noted.items()]
    notes += skipped.notes() if skipped else []
    if not files:
        cause = "no row is a request" + _WAY_OUT if count else "it has a header but no rows"
        raise ValueError("\nnote: ".join([f"{', '.join(sources)}: {cause}", *notes]))

    def reread(name: str, more: Wanted) -> Table | None:
        if _is_a_file(given := sources[name]) and not Path(given).is_file():
            return None
        try:
            return read_table(given, more, dialect, [], report)
        except ValueError:
            return None

    if again := duplicates(files, headers, wanted, reread):
        name, flags = next(iter(again.items()))
        notes.append(
            f"{sum(map(np.count_nonzero, again.values())):,} row(s) stand in more than one file, "
            f"first at row {files[name].rows.filter(flags).min()!s} of {name}. "
            + ("They count once." if drop_duplicates else "--drop-duplicates counts them once.")
        )
    if drop_duplicates:
        files |= {name: files[name].taking(np.flatnonzero(~flags)) for name, flags in again.items()}
    return join(files), notes


def _is_a_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _named(given: Any) -> dict[str, Any]:
    """Return each file or table, by what a message calls it."""
    several = isinstance(given, list | tuple | Iterator) and not isinstance(given, io.IOBase)
    named, seen = {}, set()
    for number, one in enumerate(given if several else [given], start=1):
        if not _is_a_file(one):
            named[f"table {number}" if several else "the table"] = one
        elif (real := os.path.realpath(one)) in seen:
            raise ValueError(f"{one} is given twice, so its requests would count twice")
        else:
            named[str(one)] = one
            seen.add(real)
    if not named:
        raise ValueError("a log needs at least one file")
    return named


def _about(note: str, names: list[str], files: int) -> str:
    if len(names) >= files:
        return note
    return f"{names[0]}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {note}"
