"""The wanted columns of a table in any format, with each cell tied to its row."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from horizon_alloc._notes import InputError, Note
from horizon_alloc.reading.labels import Sample, inner_labels, labels_in, nameless_first


class InvalidRows(InputError):
    """Rows that cannot be requests, and that a caller may choose to pass over."""

    def __init__(self, message: str, where: pl.Series, reason: str) -> None:
        super().__init__(message)
        self.where, self.reason = where, reason


@dataclass(frozen=True)
class Column:
    """A column's cells, with the row of the file that each came from."""

    name: str
    cells: pl.Series
    rows: pl.Series
    offsets: pl.Series | None = None  # for datetimes with no zone of their own: minutes from UTC
    values: pl.Series | None = None  # for amounts, once they are read: null if a cell is no number
    day_zero: int = 0  # the usual spreadsheet's number for the day from which this one counts

    def cite(self, where: pl.Series) -> str:
        """Name the first cell at which `where` is true."""
        index = int(where.arg_true()[0])
        cell = as_shown(self.cells.slice(index, 1))[0].lstrip(" ")
        shown = repr(cell[:60]) if cell else "the cell"
        return f"row {self.rows[index]}, column {self.name!r}: {shown}"

    def refuse(self, where: pl.Series, problem: str, *advice: str, skippable: bool = False) -> None:
        """Raise a ValueError for the first cell at which `where` is true, if there is one.

        A fault is `skippable` if it casts no doubt on how the other rows were read.
        """
        if count := int(where.sum()):
            more = f" (and {count - 1:,} more like it)" if count > 1 else ""
            message = Note(f"{self.cite(where)} {problem}{more}", *advice)
            if skippable:
                raise InvalidRows(message, where.fill_null(False), f"{self.name!r} {problem}")
            raise InputError(message)

    def trimmed(self) -> pl.Series:
        """Return the cells as trimmed text, in which a missing value is empty."""
        kind = self.cells.dtype
        if kind.is_nested() or kind in (pl.Binary, pl.Duration, pl.Object):
            raise ValueError(f"column {self.name!r} holds {kind}, which is not usable")
        cells = self.cells.fill_nan(None) if kind.is_float() else self.cells
        return cells.cast(pl.String).str.strip_chars("\0").str.strip_chars().fill_null("")

    def text(self) -> pl.Series:
        """Return the cells as trimmed text, refusing empty ones."""
        text = self.trimmed()
        self.refuse(text == "", "is empty", skippable=True)
        return text


@dataclass(frozen=True)
class Table:
    """The columns asked for, by the names asked for.

    Attributes:
        names: of all the columns, as the header has them.
        labels: by row, a cell that speaks of a total, or an empty one for a nameless row at an end.
        others: early cells of the other columns, which can show how numbers are written.
        ragged: by row, what is wrong with a row of the wrong length. Its cells are left empty.
        joins: the rows on which the header stood again.
    """

    columns: dict[str, Column]
    rows: pl.Series
    names: list[str]
    labels: dict[int, str]
    delimiter: str | None = None
    others: list[str] = field(default_factory=list)
    ragged: dict[int, str] = field(default_factory=dict)
    joins: list[int] = field(default_factory=list)

    def without(self, where: pl.Series) -> "Table":
        """Return the table less some rows."""
        if not where.any():
            return self
        rows, columns = self.rows.filter(~where), {}
        for name, column in self.columns.items():
            offsets, values = (
                None if part is None else part.filter(~where)
                for part in (column.offsets, column.values)
            )
            cells = column.cells.filter(~where)
            columns[name] = replace(column, cells=cells, rows=rows, offsets=offsets, values=values)
        return replace(self, columns=columns, rows=rows)


def as_shown(cells: pl.Series) -> list[str]:
    """Return a few cells of any type as text."""
    cells = cells.to_physical() if cells.dtype in (pl.Datetime, pl.Duration) else cells
    return ["" if cell is None else str(cell) for cell in cells]


def table_of(
    cells: Mapping[int, pl.Series],
    rows: pl.Series,
    names: list[str],
    places: Mapping[str, int],
    sample: Sample = (),
) -> Table:
    """Return the table for some columns, by place. They include the one at `label_place`.

    The `sample` has some numbered rows, from the first on, with the text of the other columns too.
    """
    columns = {name: Column(names[place], cells[place], rows) for name, place in places.items()}
    firsts = cells.get(label_place(names))
    labels = {} if firsts is None else labels_in(firsts, rows)
    return Table(columns, rows, names, nameless_first(sample) | labels | inner_labels(sample))


def label_place(names: list[str]) -> int:
    """Return where a total would be labelled: in the first column, after any row numbers."""
    return next((place for place, name in enumerate(names) if name), 0)
