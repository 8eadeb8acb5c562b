"""The CSV tables between experiments, notebooks and the audit."""

import csv
from collections.abc import Iterable, Mapping

import polars as pl

from horizon_alloc._files import FilePath, replacing

Row = Mapping[str, object]


def write_table(path: FilePath, rows: Iterable[Row]) -> None:
    """Write rows atomically. Floats keep 12 digits, which leaves out most rounding noise."""
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for index, row in enumerate(rows):
            if index == 0:
                writer.writerow(row)
            writer.writerow(map(_cell, row.values()))


def read_table(path: FilePath) -> pl.DataFrame:
    """Read a table that `write_table` wrote."""
    with open(path, "rb") as file:  # noqa: PTH123  (polars would read [ and * in a path as a glob)
        try:
            return pl.read_csv(file, infer_schema_length=None)
        except pl.exceptions.PolarsError as error:
            raise ValueError(
                f"{path} is not a readable table: {str(error).splitlines()[0]}"
            ) from None


def _cell(value: object) -> object:
    if isinstance(value, float):
        return repr(float(f"{value:.12g}") + 0.0)
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"  # so that a spreadsheet shows a user's text, and does not run it
    return value
