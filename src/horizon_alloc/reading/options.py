"""What settles an ambiguous file, and what every reader shares."""

from dataclasses import dataclass
from typing import Literal, get_args

import polars as pl

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True)
class Dialect:
    """How a file is written. Each part is worked out from the file unless it is given."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None

    def __post_init__(self) -> None:
        if self.delimiter in ("tab", "\\t"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise ValueError(f"delimiter must be one character or 'tab', not {self.delimiter!r}")
        for name, allowed in (("decimal", get_args(Decimal)), ("date_order", get_args(DateOrder))):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise ValueError(f"{name} must be one of {', '.join(allowed)}; not {value!r}")
        if self.encoding is not None:
            try:
                "".encode(self.encoding)
                b"0000".decode(self.encoding, "ignore")
            except LookupError:
                raise ValueError(f"{self.encoding!r} is not a known encoding") from None


@dataclass(frozen=True)
class Column:
    """A column's cells, with the row of the file that each came from."""

    name: str
    cells: pl.Series
    rows: pl.Series
    offsets: pl.Series | None = None  # for datetimes with no zone of their own: minutes from UTC

    def cite(self, where: pl.Series) -> str:
        """Name the first cell at which `where` is true."""
        index = int(where.arg_true()[0])
        cell = self.cells[index]
        cell = cell.lstrip(" ") if isinstance(cell, str) else cell
        shown = "the cell" if cell in (None, "") else repr(str(cell)[:60])
        return f"row {self.rows[index]}, column {self.name!r}: {shown}"

    def refuse(self, where: pl.Series, problem: str) -> None:
        """Raise a ValueError for the first cell at which `where` is true, if there is one."""
        if count := int(where.sum()):
            more = f" (and {count - 1:,} more like it)" if count > 1 else ""
            raise ValueError(f"{self.cite(where)} {problem}{more}")

    def text(self) -> pl.Series:
        """Return the cells as trimmed text, refusing empty ones."""
        if self.cells.dtype.is_nested() or self.cells.dtype in (pl.Binary, pl.Duration):
            raise ValueError(f"column {self.name!r} holds {self.cells.dtype}, which is not usable")
        text = self.cells.cast(pl.String).str.strip_chars("\0").str.strip_chars()
        self.refuse(text.fill_null("") == "", "is empty")
        return text
