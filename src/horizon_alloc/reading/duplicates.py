"""Rows that stand in more than one of a log's files, as they do where two exports overlap."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.cells.numbers import TRUTHS
from horizon_alloc.reading.formats.header import simplify
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.rounding import Rounding, rounding_between, unit_of
from horizon_alloc.reading.rows import ParsedRows
from horizon_alloc.reading.strays import Flags
from horizon_alloc.reading.table import Table

#: Reads a file again, for other columns. It returns None if that cannot be done, as with a pipe.
Rereader = Callable[[str, Wanted], Table | None]

_ISO_TIME = r"^([0-9]{4}-[0-9-]{5})[T ]([0-9:]{8})(?:(\.[0-9]*[1-9])0*|\.0+)?(?:Z|\+00:?00)?$"
_DATE_OR_TIME = (
    r"^(?:[0-9]{1,4}[-/.]\w{1,3}[-/.][0-9]{2,4}|(?:.*[0-9][ ,T]+)?[0-9]{1,2}:[0-9]{2}\b.*)$"
)
_FRACTION = r"^-?[0-9]+(?:[.,][0-9]*[1-9][0-9]*|(?:[.,][0-9]+)?[eE]-[0-9]+)$"
_DECIMALS = 9  # as many as a workbook's numbers have when they are read as text


class Duplicates(NamedTuple):
    """The rows that another file has too. Of each such row, the most exact copy is not flagged."""

    flags: dict[str, Flags]
    coarse: str = ""  # a file whose times matched only once another's were rounded


def duplicates(
    files: Mapping[str, ParsedRows],
    headers: Mapping[str, list[str]],
    wanted: Wanted,
    reread: Rereader,
) -> Duplicates:
    """Flag the rows that an earlier file has too, or one with more exact times.

    A row that stands twice in one file, and once in another, is there twice. The named columns are
    compared first. Only files in which those repeat are read again, so that each pair can be
    compared in the other columns that the two share.
    """
    if len(files) < 2:
        return Duplicates({})
    by_column = zip(*(rows.amounts for rows in files.values()), strict=True)
    kinds = [pl.Float32 if any(map(_is_single, parts)) else pl.Float64 for parts in by_column]
    timeless = {name: _named_columns(rows, kinds) for name, rows in files.items()}
    order, roundings = _roundings(files, timeless)

    @cache
    def keys(name: str, rounding: Rounding | None) -> pl.Series:
        if not (times := files[name].times):
            return timeless[name]
        if rounding:
            return _hashed([timeless[name], rounding.ticks(times)])
        fine = np.zeros(len(times.clock), int) if times.fine is None else times.fine
        return _hashed([timeless[name], times.instants(), fine])

    distinct = pl.concat([keys(name, None).unique() for name in files])
    repeated = distinct.filter(distinct.is_duplicated()).unique().to_numpy()
    suspects = {name: _among(keys(name, None).to_numpy(), repeated) for name in order}
    for pair, rounded in roundings.items():
        for name, other in (pair, pair[::-1]):
            suspects[name] |= _among(
                keys(name, rounded).to_numpy(), keys(other, rounded).to_numpy()
            )
    suspects, cells = {name: flags for name, flags in suspects.items() if flags.any()}, {}
    for name, suspect in suspects.items():
        elsewhere = {simplify(c) for other in suspects if other != name for c in headers[other]}
        elsewhere -= {"", *(simplify(column) for column, _ in wanted.kinds())}
        counts = Counter(map(simplify, headers[name]))
        others = sorted(column for column in elsewhere if counts[column] == 1)
        table = reread(name, wanted._replace(others=others)) if others else None
        cells[name] = _cells(table, others, files[name].rows.filter(suspect)) if table else {}

    @cache
    def marks(name: str, columns: frozenset[str], rounding: Rounding | None) -> NDArray[np.uint64]:
        """Hash each suspect row, with the number of equal rows above it."""
        parts = [cells[name][column].hashes for column in sorted(columns)]
        key = _hashed([keys(name, rounding).filter(suspects[name]), *parts]).to_frame("key")
        return key.with_columns(n=pl.int_range(pl.len()).over("key")).hash_rows().to_numpy()

    found, coarse = {name: np.zeros(len(rows.rows), bool) for name, rows in files.items()}, ""
    for earlier, name in combinations(suspects, 2):
        shared = frozenset(cells[earlier].keys() & cells[name].keys())
        if rounding := roundings.get((earlier, name)):  # what rounded one time rewrote the others
            shared = frozenset(column for column in shared if not cells[earlier][column].are_times)
        again = _among(marks(name, shared, rounding), marks(earlier, shared, rounding))
        found[name][suspects[name]] |= again
        coarse = coarse or name * bool(rounding and again.any())
    return Duplicates({name: flags for name, flags in found.items() if flags.any()}, coarse)


def _roundings(
    files: Mapping[str, ParsedRows], timeless: Mapping[str, pl.Series]
) -> tuple[list[str], dict[tuple[str, str], Rounding]]:
    """Order the files from the most exact, and find the pairs that overlap once one is rounded."""
    times = {name: t for name, rows in files.items() if (t := rows.times)}
    if not times or any(t.kind == "plain numbers" for t in times.values()):
        return list(files), {}
    units = {name: unit_of(t) for name, t in times.items()}
    spans = {name: (t.instants().min(), t.instants().max()) for name, t in times.items()}
    order, found = sorted(files, key=units.__getitem__), {}
    for exact, coarse in combinations(order, 2):
        starts, ends = zip(spans[exact], spans[coarse], strict=True)
        if units[exact] < units[coarse] and max(starts) - min(ends) < units[coarse]:
            rows = (timeless[exact], times[exact]), (timeless[coarse], times[coarse])
            if rounding := rounding_between(*rows, units[coarse]):
                found[exact, coarse] = rounding
    return order if found else list(files), found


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
    return _hashed(columns)


class _Cells(NamedTuple):
    hashes: pl.Series
    are_times: bool


def _cells(table: Table, columns: list[str], rows: pl.Series) -> dict[str, _Cells]:
    """Return some rows of each column that can be compared, which one of lists cannot."""
    places, found = table.rows.search_sorted(rows), {}
    for column in columns:
        with suppress(ValueError):
            text = table.columns[column].trimmed().gather(places)
            are_times = (text.str.contains(_DATE_OR_TIME) | (text == "")).all()
            found[column] = _Cells(_spelled_alike(text).hash(), are_times)
    return found


def _spelled_alike(text: pl.Series) -> pl.Series:
    """Spell numbers, truths and ISO times in one way, whatever the file's format."""
    text = text.replace(TRUTHS)
    text = text.str.replace(_ISO_TIME, "${1} ${2}${3}").str.replace(r"^(\S{10}) 00:00:00$", "${1}")
    fractions = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    rounded = fractions.round(_DECIMALS).cast(pl.String)
    text = rounded.zip_with(text.str.contains(_FRACTION), text)
    return text.str.replace(r"^(-?[0-9]+)[.,]0+$", "${1}")
