"""Rows that stand in more than one of a log's files, as they do where two exports overlap."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.cells.numbers import TRUTHS
from horizon_alloc.reading.formats.header import simplify
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.rows import ParsedRows
from horizon_alloc.reading.strays import Flags
from horizon_alloc.reading.table import Table

#: Reads a file again, for other columns. It returns None if that cannot be done, as with a pipe.
Rereader = Callable[[str, Wanted], Table | None]

_ISO_TIME = r"^([0-9]{4}-[0-9-]{5})[T ]([0-9:]{8})(?:(\.[0-9]*[1-9])0*|\.0+)?(?:Z|\+00:?00)?$"
_FRACTION = r"^-?[0-9]+(?:[.,][0-9]*[1-9][0-9]*|(?:[.,][0-9]+)?[eE]-[0-9]+)$"
_DECIMALS = 9  # as many as a workbook's numbers have when they are read as text


def duplicates(
    files: Mapping[str, ParsedRows],
    headers: Mapping[str, list[str]],
    wanted: Wanted,
    reread: Rereader,
) -> dict[str, Flags]:
    """Flag, in each file, the rows that an earlier file has too.

    A row that stands twice in one file, and once in another, is there twice. The named columns are
    compared first. Only files in which those repeat are read again, so that each pair can be
    compared in the other columns that the two share.
    """
    if len(files) < 2:
        return {}
    by_column = zip(*(rows.amounts for rows in files.values()), strict=True)
    kinds = [pl.Float32 if any(map(_is_single, parts)) else pl.Float64 for parts in by_column]
    keys = {name: _named_columns(rows, kinds) for name, rows in files.items()}
    distinct = pl.concat([key.unique() for key in keys.values()])
    repeated = distinct.filter(distinct.is_duplicated()).unique().to_numpy()
    suspects, cells = {}, {}
    for name, key in keys.items():
        if (suspect := _among(key.to_numpy(), repeated)).any():
            suspects[name] = suspect
    for name, suspect in suspects.items():
        elsewhere = {simplify(c) for other in suspects if other != name for c in headers[other]}
        elsewhere -= {"", *(simplify(column) for column, _ in wanted.kinds())}
        counts = Counter(map(simplify, headers[name]))
        others = sorted(column for column in elsewhere if counts[column] == 1)
        table = reread(name, wanted._replace(others=others)) if others else None
        cells[name] = _cells(table, others, files[name].rows.filter(suspect)) if table else {}

    @cache
    def marks(name: str, columns: frozenset[str]) -> NDArray[np.uint64]:
        """Hash each suspect row, with the number of equal rows above it."""
        parts = [keys[name].filter(suspects[name]), *(cells[name][c] for c in sorted(columns))]
        key = _hashed(parts).to_frame("key")
        return key.with_columns(n=pl.int_range(pl.len()).over("key")).hash_rows().to_numpy()

    found = {name: np.zeros(len(keys[name]), dtype=bool) for name in suspects}
    for earlier, name in combinations(suspects, 2):
        shared = frozenset(cells[earlier].keys() & cells[name].keys())
        found[name][suspects[name]] |= _among(marks(name, shared), marks(earlier, shared))
    return {name: flags for name, flags in found.items() if flags.any()}


def _among(hashes: NDArray[np.uint64], others: NDArray[np.uint64]) -> Flags:
    return np.isin(hashes, others, kind="sort")  # the other kind overflows in NumPy 2.0


def _hashed(columns: list[Any]) -> pl.Series:
    return pl.DataFrame({str(i): column for i, column in enumerate(columns)}).hash_rows()


def _is_single(amounts: Floats) -> bool:
    """Whether a file kept these in single precision. The others' are then rounded to match."""
    return bool(
        (amounts % 1).any() and (pl.Series(amounts).cast(pl.Float32).to_numpy() == amounts).all()
    )


def _named_columns(rows: ParsedRows, kinds: list[Any]) -> pl.Series:
    columns: list[Any] = [pl.Series(a, dtype=k) for a, k in zip(rows.amounts, kinds, strict=True)]
    columns += [] if rows.labels is None else [rows.labels]
    if times := rows.times:
        fine = np.zeros(len(times.clock), int) if times.fine is None else times.fine
        columns += [times.instants(), fine]
    return _hashed(columns)


def _cells(table: Table, columns: list[str], rows: pl.Series) -> dict[str, pl.Series]:
    """Return some rows of each column that can be compared, which one of lists cannot."""
    places, found = table.rows.search_sorted(rows), {}
    for column in columns:
        with suppress(ValueError):
            found[column] = _spelled_alike(table.columns[column].trimmed().gather(places)).hash()
    return found


def _spelled_alike(text: pl.Series) -> pl.Series:
    """Spell numbers, truths and ISO times in one way, whatever the file's format."""
    text = text.replace(TRUTHS)
    text = text.str.replace(_ISO_TIME, "${1} ${2}${3}").str.replace(r"^(\S{10}) 00:00:00$", "${1}")
    fractions = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    rounded = fractions.round(_DECIMALS).cast(pl.String)
    text = rounded.zip_with(text.str.contains(_FRACTION), text)
    return text.str.replace(r"^(-?[0-9]+)[.,]0+$", "${1}")
