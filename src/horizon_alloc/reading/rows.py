"""From a table's rows to requests: what is passed over, what is refused, and what is left."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc._notes import message_of
from horizon_alloc._periods import Period
from horizon_alloc.reading.cells.numbers import checked_amounts, with_values
from horizon_alloc.reading.cells.times import Times, read_times
from horizon_alloc.reading.formats.header import simplify
from horizon_alloc.reading.options import Dialect, Wanted
from horizon_alloc.reading.table import InvalidRows, Table
from horizon_alloc.reading.totals import without_totals


class ParsedRows(NamedTuple):
    """The requests of a file, in its order. `amounts` holds the rewards, and then each cost."""

    amounts: list[Floats]
    labels: pl.Series | None
    times: Times | None
    rows: pl.Series  # the row of the file that each came from

    def taking(self, index: Any) -> "ParsedRows":
        """Return some of the requests, by a slice or by their places."""
        amounts, labels, times, rows = self
        if times:
            parts: list[Any] = [None if part is None else part[index] for part in times[1:4]]
            times = times._replace(clock=parts[0], offsets=parts[1], fine=parts[2])
        labels = None if labels is None else labels[index]
        return ParsedRows([column[index] for column in amounts], labels, times, rows[index])


@dataclass
class Skipped:
    """The invalid rows that were passed over: by reason, how many, and where the first is.

    They are passed over even if that is not `allowed`, so that the error can count them all.
    """

    allowed: bool
    reasons: dict[str, tuple[int, str]] = field(default_factory=dict)
    file: str = ""  # where there are several, the one that is being read
    first: str = ""  # what is wrong with the first rows that were found

    def add(self, invalid: InvalidRows, rows: pl.Series) -> None:
        """Count some rows."""
        rows = rows.filter(invalid.where)
        place = f"row {rows[0]}" + f" of {self.file}" * bool(self.file)
        count, place = self.reasons.get(invalid.reason, (0, place))
        self.reasons[invalid.reason] = count + len(rows), place
        self.first = self.first or message_of(invalid)

    def count(self) -> int:
        """Return the number of rows."""
        return sum(count for count, _ in self.reasons.values())

    def why(self) -> str:
        """Return the number of rows for each reason."""
        return "; ".join(
            f"{n:,} where {why} (first at {at})" for why, (n, at) in self.reasons.items()
        )


def read_requests(
    table: Table,
    wanted: Wanted,
    dialect: Dialect,
    notes: list[str],
    skipped: Skipped,
    period: Period | None,
) -> ParsedRows | None:
    """Return a table's requests, if it has any, and count its invalid rows in `skipped`."""
    table = without_headers(table, notes)
    table = with_values(table, wanted.amounts, dialect.decimal, notes, typos=True)
    table = without_totals(table, wanted, notes)
    for place, name in enumerate(wanted.amounts):
        if name not in table.columns:
            verb = "costs" if place else "earns"
            notes.append(f"No column is named {name!r}, so every request {verb} {name}.")
    while len(table.rows):
        judgements: list[str] = []
        try:
            requests = _convert(table, wanted, dialect, judgements, period)
        except InvalidRows as invalid:
            skipped.add(invalid, table.rows)
            table = table.without(invalid.where)
        else:
            notes += judgements
            return _oldest_first(requests, notes)
    return None


def without_headers(table: Table, notes: list[str]) -> Table:
    """Pass over the header where it stands again, as it does in files that were joined."""
    columns = list(table.columns.values())
    if not columns or any(column.cells.dtype != pl.String for column in columns):
        return table
    titles = [name.lower() for name in table.names if any(map(str.isalpha, name))]

    def plain(cells: pl.Series) -> pl.Series:
        return cells.str.strip_chars('\ufeff" \t')

    titled = plain(columns[0].cells).str.to_lowercase().is_in(titles).fill_null(False)
    for index in titled.arg_true():
        cells = [plain(column.cells.slice(index, 1)).item() or "" for column in columns]
        if [simplify(cell) for cell in cells] == [simplify(column.name) for column in columns]:
            continue
        if sum(cell.lower() in titles for cell in cells) >= min(2, len(cells)):
            raise ValueError(
                f"row {table.rows[index]} is another header, with other columns or another order; "
                "give the files that were joined one by one"
            )
        titled[index] = False
    if joins := table.rows.filter(titled).to_list():
        notes.append(f"The header stands again {len(joins):,} time(s), first on row {joins[0]}.")
    return replace(table.without(titled), joins=joins)


def check_widths(table: Table) -> None:
    """Refuse rows with too few cells, or too many."""
    if table.ragged and (where := table.rows.is_in(list(table.ragged))).any():
        row = table.rows.filter(where)[0]
        message = table.ragged[row] or f"row {row} has the wrong number of cells"
        raise InvalidRows(message, where, "the number of cells is wrong")


def _convert(
    table: Table, wanted: Wanted, dialect: Dialect, notes: list[str], period: Period | None
) -> ParsedRows:
    check_widths(table)
    columns, count = table.columns, len(table.rows)
    amounts = [
        checked_amounts(columns[name], dialect.decimal)
        if name in columns
        else np.full(count, float(name))
        for name in wanted.amounts
    ]
    if amounts[0].max() > 1e290:
        raise ValueError(f"column {wanted.amounts[0]!r} has rewards too large to add up")
    labels = columns[wanted.episode].text() if wanted.episode else None
    moments = [columns[name] for name in wanted.times]
    times = read_times(moments, dialect, table.delimiter, notes, period) if moments else None
    return ParsedRows(amounts, labels, times, table.rows)


def _oldest_first(requests: ParsedRows, notes: list[str]) -> ParsedRows:
    """Turn a file that runs from the newest to the oldest, so that ties are turned with it."""
    times = requests.times
    if times is None or times.clock[0] <= times.clock[-1]:
        return requests
    steps = np.diff(times.instants())
    ties = steps == 0 if times.fine is None else (steps == 0) & (np.diff(times.fine) == 0)
    if not ties.any() or 10 * np.sum(steps > 0) > np.sum(steps < 0):  # a few may be out of place
        return requests
    notes.append("The newest rows come first, so rows of equal time were taken from the bottom up.")
    return requests.taking(slice(None, None, -1))


def join(files: dict[str, ParsedRows]) -> ParsedRows:
    """Return the requests of several files, one after another."""
    parts = list(files.values())
    if len(parts) == 1:
        return parts[0]
    amounts = [np.concatenate(column) for column in zip(*(p.amounts for p in parts), strict=True)]
    labels = [part.labels for part in parts if part.labels is not None]
    times = {name: part.times for name, part in files.items() if part.times}
    rows = pl.concat([part.rows.cast(pl.Int64) for part in parts])
    return ParsedRows(amounts, pl.concat(labels) if labels else None, _join_times(times), rows)


def _join_times(files: dict[str, Times]) -> Times | None:
    if not files:
        return None
    kinds = {t.kind + " with a zone" * (t.offsets is not None): name for name, t in files.items()}
    if len(kinds) > 1:
        raise ValueError(
            "the files' times cannot be compared: "
            + ", but ".join(f"{name} has {kind}" for kind, name in kinds.items())
        )
    parts = list(files.values())
    offsets = [part.offsets for part in parts if part.offsets is not None]
    fine = [np.zeros(len(p.clock), np.int64) if p.fine is None else p.fine for p in parts]
    clock: Any = np.concatenate([part.clock for part in parts])
    ahead = np.concatenate(offsets) if offsets else None
    zone = parts[0].zone if len({part.zone for part in parts}) == 1 else None
    return Times(parts[0].kind, clock, ahead, np.concatenate(fine), zone)
