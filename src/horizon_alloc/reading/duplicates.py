"""Rows that stand in more than one of a log's files, as they do where two exports overlap."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np
import polars as pl

from horizon_alloc.reading.formats.header import simplify
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.rows import ParsedRows
from horizon_alloc.reading.strays import Flags
from horizon_alloc.reading.table import Table

#: Reads a file again, for other columns. It returns None if that cannot be done, as with a pipe.
Rereader = Callable[[str, Wanted], Table | None]


def duplicates(
    files: Mapping[str, ParsedRows],
    headers: Mapping[str, list[str]],
    wanted: Wanted,
    reread: Rereader,
) -> dict[str, Flags]:
    """Flag, in each file, the rows that an earlier file has too.

    A row that stands twice in one file, and once in another, is there twice. The named columns are
    compared first. Only if they repeat are the files read again, to compare the other columns.
    """
    if len(files) < 2:
        return {}
    keys = {name: _named_columns(rows) for name, rows in files.items()}
    if not (found := _repeats(keys)):
        return {}
    shared = set.intersection(*(set(map(simplify, headers[name])) for name in files))
    shared -= {"", *(simplify(name) for name, _ in wanted.kinds())}
    plain = [list(map(simplify, headers[name])) for name in files]
    others = sorted(column for column in shared if all(names.count(column) == 1 for names in plain))
    tables = {name: reread(name, wanted._replace(others=others)) for name in files if others}
    for column in others if all(tables.values()) else []:
        with suppress(ValueError):  # a column of lists cannot be compared
            cells = {name: _cells(t, column, files[name].rows) for name, t in tables.items() if t}
            keys = {
                name: pl.DataFrame([key, cells[name]]).hash_rows().rename("key")
                for name, key in keys.items()
            }
    return _repeats(keys) if others else found


def _named_columns(rows: ParsedRows) -> pl.Series:
    columns = [*rows.amounts, *([] if rows.labels is None else [rows.labels])]
    if times := rows.times:
        columns += [
            times.instants(),
            np.zeros(len(times.clock), int) if times.fine is None else times.fine,
        ]
    return (
        pl.DataFrame({str(i): column for i, column in enumerate(columns)}).hash_rows().rename("key")
    )


def _cells(table: Table, column: str, rows: pl.Series) -> pl.Series:
    """Return some rows of a column as text, in which 7.0 is 7, whatever the file's format."""
    text = table.columns[column].trimmed().gather(table.rows.search_sorted(rows))
    return text.str.replace(r"^(-?[0-9]+)\.0+$", "${1}").rename("cell")


def _repeats(keys: Mapping[str, pl.Series]) -> dict[str, Flags]:
    distinct = pl.concat([key.unique() for key in keys.values()])
    if distinct.n_unique() == len(distinct):
        return {}
    numbered = (
        key.to_frame().with_columns(n=pl.int_range(pl.len()).over("key")) for key in keys.values()
    )
    again = ~pl.concat(numbered).hash_rows().is_first_distinct().to_numpy()
    parts = np.split(again, np.cumsum([len(key) for key in keys.values()])[:-1])
    return {name: part for name, part in zip(keys, parts, strict=True) if part.any()}
