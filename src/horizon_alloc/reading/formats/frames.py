"""Tables that come in columns: DataFrames, arrays, Parquet and Arrow."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from horizon_alloc.reading.errors import Slip
from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.header import locate, refuse_lists, shortfall
from horizon_alloc.reading.labels import ENDS, Sample, end_rows
from horizon_alloc.reading.options import Wanted
from horizon_alloc.reading.table import Table, label_place, table_of

POLARS_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def read_frame(given: Any, wanted: Wanted) -> Table:
    """Read a Polars or pandas DataFrame, a mapping of names to arrays, or a structured array."""
    if isinstance(given, pl.DataFrame | pl.LazyFrame):
        try:
            return read_lazily(given.lazy(), wanted)
        except pl.exceptions.PolarsError as error:
            raise ValueError(f"Polars cannot compute it: {error}") from None
    if isinstance(given, np.ndarray) and given.dtype.names:
        columns = [(name, given[name]) for name in given.dtype.names]
    elif isinstance(given, Mapping):
        columns = list(given.items())
    elif hasattr(given, "iloc") and hasattr(given, "columns"):
        levels = [level for level in given.index.names if level not in (None, *given.columns)]
        columns = [*given.items(), *((n, given.index.get_level_values(n)) for n in levels)]
        if given.index.names == [None] and given.index.dtype.kind == "O":  # as with .loc["Total"]
            columns.append(("", given.index))
    else:
        raise ValueError(
            "a log is a file's name, a list of them, a DataFrame or {name: array}; "
            f"not a {type(given).__name__}"
        )
    return read_columns([str(name) for name, _ in columns], [c for _, c in columns], wanted)


def read_columns(
    names: list[str], columns: Sequence[Any], wanted: Wanted, sample: Sample | None = None
) -> Table:
    """Convert those of some columns that are needed. The `sample` is that of `table_of`."""
    places = locate(wanted, names)
    if not names:
        raise Slip("it is empty")
    cells = {p: _as_series(columns[p], names[p]) for p in places.values() or [0]}
    if len(lengths := {len(column) for column in cells.values()}) > 1:
        sizes = ", ".join(f"{names[place]!r} has {len(cells[place]):,}" for place in cells)
        raise ValueError(f"its columns differ in length: {sizes}")
    source.check_rows(count := lengths.pop())
    with suppress(ValueError):  # a column that is not wanted is no obstacle
        if (first := label_place(names)) not in cells:
            labels = _as_series(columns[first], names[first])
            cells |= {first: labels} if len(labels) == count else {}
    sample = _sample(columns, count) if sample is None else sample
    return table_of(cells, pl.int_range(1, count + 1, eager=True), names, places, sample)


def _sample(columns: Sequence[Any], count: int) -> Sample:
    """Return the rows near either end, with the cells of every column that may hold text."""
    indices, texts = end_rows(count), []
    for column in columns:
        with suppress(TypeError, ValueError, LookupError):  # it may be no column at all
            if getattr(getattr(column, "dtype", None), "kind", "O") in "OUT":
                cells = getattr(column, "iloc", column)
                ends = [*cells[:ENDS], *cells[max(ENDS, count - ENDS) :]]
                texts += [[c if isinstance(c, str) else None for c in ends]] * (
                    len(column) == count
                )
    return [(index + 1, row) for index, *row in zip(indices, *texts, strict=True)]


def _as_series(values: Any, name: str) -> pl.Series:
    """Convert without pyarrow, which Polars would need for most of pandas' types."""
    if isinstance(values, pl.Series):
        return values
    if not isinstance(values, list | tuple | range) and getattr(values, "ndim", None) != 1:
        raise ValueError(f"column {name!r} must be a list or an array of one dimension")
    kind = getattr(values, "dtype", None)
    if isinstance(kind, np.dtype) and kind.kind in "biufmM" and not np.ma.isMaskedArray(values):
        array = np.asarray(values, float if kind.kind == "f" else kind.newbyteorder("="))
        if kind.kind in "mM" and np.datetime_data(kind)[0] != "ns":
            array = array.astype(f"{kind.kind}8[us]")
        return pl.Series(array)
    if hasattr(values, "isna"):
        values = values.to_numpy(dtype=object, na_value=None) if values.hasnans else values
    values = values.tolist() if hasattr(values, "tolist") else list(values)
    kinds = set(map(type, values)) - {type(None)}
    with suppress(OverflowError, TypeError):  # a number that is too large stays as it is written
        if kinds <= {int}:
            return pl.Series(values, dtype=pl.Int64)
        if kinds == {timedelta}:
            return pl.Series(values)
        if all(issubclass(one, int | float | np.floating) for one in kinds):
            return pl.Series([None if v is None else float(v) for v in values], dtype=pl.Float64)
    return pl.Series(list(map(_as_text, values)), dtype=pl.String)


def _as_text(value: Any) -> str | None:
    if isinstance(value, float | Decimal):  # the added 0 keeps 1.234 from being taken for thousands
        return None if str(value) == "nan" else re.sub(r"\.[0-9]{3}$", r"\g<0>0", str(value))
    return None if value is None else str(value)


@contextmanager
def scanning(found: source.Format, content: bytes | io.BufferedReader) -> Iterator[pl.LazyFrame]:
    """Yield a Parquet or Arrow file as a frame, and name any damage that reading it shows."""
    file = io.BytesIO(content) if isinstance(content, bytes) else content
    try:
        if found == "Parquet":
            yield pl.scan_parquet(file)
        elif isinstance(content, bytes) and not content.startswith(b"ARROW1"):
            yield pl.read_ipc_stream(file).lazy()
        else:
            yield pl.scan_ipc(file)
    except (*POLARS_ERRORS, OSError) as error:
        raise ValueError(f"its {found} data is damaged ({str(error)[:200]!r})") from None


def read_lazily(frame: pl.LazyFrame, wanted: Wanted) -> Table:
    schema = frame.collect_schema()
    if shortfall(wanted, schema.names()):
        refuse_lists(wanted, [name for name, kind in schema.items() if kind in (pl.List, pl.Array)])
    names, places = schema.names(), locate(wanted, schema.names())
    source.check_rows(count := frame.select(pl.len()).collect().item())
    needed = set(places.values())
    if names and schema[names[label_place(names)]] == pl.String:
        needed.add(label_place(names))
    cells = frame.select(pl.nth(sorted(needed))).collect().get_columns() if needed else []
    rows = pl.int_range(1, count + 1, eager=True)
    text = frame.select(pl.col(pl.String, pl.Categorical))
    ends = pl.concat([text.head(ENDS), text.slice(max(ENDS, count - ENDS))]).collect().rows()
    sample = [(index + 1, row) for index, row in zip(end_rows(count), ends, strict=False)]
    return table_of(dict(zip(sorted(needed), cells, strict=True)), rows, names, places, sample)
