"""The CSV tables between experiments, notebooks and the audit."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Literal, NamedTuple

from horizon_alloc._files import FilePath, replacing

if TYPE_CHECKING:
    import polars as pl

Row = Mapping[str, object]


class Chart(NamedTuple):
    """How a sweep draws a table: a panel for each column of `y` and each value of `by`."""

    x: str
    y: tuple[str, ...]
    by: tuple[str, ...] = ()
    logarithmic: Literal["", "x", "y", "xy"] = ""
    marks: bool = False  # one mark a row, and no line
    unless: str | None = None  # a column that is 1 in the rows to leave out


def write_table(path: FilePath, rows: Iterable[Row]) -> None:
    """Write rows atomically. Floats keep 12 digits, which leaves out most rounding noise."""
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        # The writer quotes a cell only for the characters of its own line end, so it is given both.
        unix = SimpleNamespace(write=lambda line: file.write(line.removesuffix("\r\n") + "\n"))
        writer = csv.writer(unix, lineterminator="\r\n")
        for index, row in enumerate(rows):
            if index == 0:
                writer.writerow(map(_cell, row))
            writer.writerow(map(_cell, row.values()))


def read_table(path: FilePath) -> "pl.DataFrame":
    """Read a table that `write_table` wrote. An episode's id is text, even if all digits."""
    import polars as pl  # slow to load, and writing does without it

    with open(path, "rb") as file:  # noqa: PTH123  (polars would read [ and * in a path as a glob)
        try:
            names = file.readline().decode(errors="replace").strip().split(",")
            text = {
                name: pl.String
                for name in names
                if name in ("episode", "spending", "case", "against")
            }
            file.seek(0)
            return pl.read_csv(file.read(), infer_schema_length=None, schema_overrides=text)
        except pl.exceptions.PolarsError as error:
            raise ValueError(
                f"{path} is not a readable table: {str(error).splitlines()[0]}"
            ) from None


class _Written(str):
    """The text of a cell in a table that is already written."""


def written_rows(path: Path) -> Iterator[Row]:
    """Yield a table's rows so that `write_table` copies each cell as it stands."""
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            yield {column: _Written(cell) for column, cell in row.items()}


def _cell(value: object) -> object:
    if isinstance(value, _Written):
        return value
    if isinstance(value, float):
        return repr(float(f"{value:.12g}") + 0.0)
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r", "\n")):
        return f"'{value}"  # so that a spreadsheet shows a user's text, and does not run it
    return value
