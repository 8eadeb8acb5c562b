"""From a log's files, or tables in memory, to one list of requests and the notes on them."""

import io
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from horizon_alloc._notes import InputError, Note, message_of, option
from horizon_alloc._periods import Period
from horizon_alloc.reading.duplicates import Duplicates, duplicates
from horizon_alloc.reading.errors import MissingColumn, Slip
from horizon_alloc.reading.formats import read_table, source
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.rows import ParsedRows, Skipped, join, read_requests
from horizon_alloc.reading.table import Table

_WAY_OUT = ". To read it in your own way, pass read_log a DataFrame"


def read_files(
    path: Any,
    wanted: Wanted,
    dialect: Dialect,
    period: Period | None,
    skipped: Skipped,
    drop_duplicates: bool,
    report: Callable[[str], None],
) -> tuple[ParsedRows, list[str]]:
    sources, files, headers, count = _named(path), {}, {}, 0
    noted: dict[str, list[str]] = {}  # each note, and the files that it is about
    refused: _Fault | None = None  # the first invalid rows, unless they may be passed over
    for name, given in sources.items():
        notes: list[str] = []
        skipped.file, stop = name * (len(sources) > 1), None
        try:
            table = read_table(given, wanted, dialect, notes, report)
            source.check_rows(count := count + len(table.rows))
            report("reading numbers and times")
            if found := read_requests(table, wanted, dialect, notes, skipped, period):
                files[name], headers[name] = found, table.names
            del table, found  # frees the cells
        except ValueError as error:
            way_out = _WAY_OUT if _is_a_file(given) and not _is_plain(error) else ""
            stop = _Fault(Note(f"{name}: ", message_of(error), way_out), notes)
        if skipped.first and not (skipped.allowed or refused):
            refused = _Fault(Note(f"{name}: ", skipped.first), notes)
        if stop and refused:
            raise refused.error(". Passing over such rows would not be enough: ", stop.cause)
        if stop:
            raise stop.error()
        for note in notes:
            noted.setdefault(note, []).append(name)
    if refused and not files:
        raise refused.error(_WAY_OUT * any(map(_is_a_file, sources.values())))
    if refused:
        total = skipped.count() + sum(len(found.rows) for found in files.values())
        raise refused.error(
            "; ",
            option("skip_invalid"),
            f" would drop {skipped.count():,} of the {total:,} rows",
            f": {skipped.why()}" * (len(skipped.reasons) > 1),
        )
    notes = [_about(note, names, len(sources)) for note, names in noted.items()]
    if skipped.count():
        notes.append(f"Skipped {skipped.count():,} invalid row(s): {skipped.why()}.")
    if not files:
        cause = "no row is a request" + _WAY_OUT if count else "it has a header but no rows"
        raise _Fault(f"{', '.join(sources)}: {cause}", notes).error()

    def reread(name: str, more: Wanted) -> Table | None:
        if _is_a_file(given := sources[name]) and not Path(given).is_file():
            return None
        try:
            return read_table(given, more, dialect, [], report)
        except ValueError:
            return None

    again = duplicates(files, headers, wanted, reread)
    if again.flags:
        notes.append(_overlap_note(again, files, drop_duplicates))
    if drop_duplicates:
        for name, flags in again.flags.items():
            files[name] = files[name].taking(np.flatnonzero(~flags))
    return join(files), notes


class _Fault(NamedTuple):
    """What stops the reading. A judgement made on the way, such as a code page, may explain it."""

    cause: str
    notes: list[str]

    def error(self, *advice: str) -> InputError:
        return InputError(self.cause, *advice, *(Note("\nnote: ", note) for note in self.notes))


def _is_plain(error: ValueError) -> bool:
    """Whether a fault needs no way out. A header of one column may have an unknown delimiter."""
    return isinstance(error, Slip) or (isinstance(error, MissingColumn) and len(error.present) > 1)


def _overlap_note(again: Duplicates, files: dict[str, ParsedRows], dropped: bool) -> Note:
    name, flags = next(iter(again.flags.items()))
    return Note(
        f"{sum(map(np.count_nonzero, again.flags.values())):,} row(s) "
        f"{'seem to ' * bool(again.coarse)}stand in more than one file, "
        f"first at row {files[name].rows.filter(flags).min()!s} of {name}. ",
        f"The times in {again.coarse} are less exact, which was allowed for. " * bool(again.coarse),
        "They count once." if dropped else Note(option("drop_duplicates"), " counts them once."),
    )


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
    return Note(names[0], f" and {len(names) - 1:,} more" * (len(names) > 1), ": ", note)
