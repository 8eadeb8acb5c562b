"""Amounts: decimal points or commas, thousands separators, currency signs and percentages."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc._notes import InputError, Note, option, see
from horizon_alloc.reading.options import Decimal
from horizon_alloc.reading.table import Column, Table

_CODES = "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|KRW|ZAR"
_CURRENCY = rf"[A-Z]{{0,2}}\p{{Sc}}|{_CODES}|kr\.?|Fr\.?|zł|Kč|Ft|円|元"

# The minus sign, and the full-width forms of East Asian keyboards.
_PLAIN = {"\u2212": "-"} | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,+-"}

TRUTHS = dict.fromkeys(("true", "True", "TRUE"), "1") | dict.fromkeys(
    ("false", "False", "FALSE"), "0"
)

SETTLE_MARK = Note(
    "; settle it with ", option("decimal", "point"), " or ", option("decimal", "comma")
)


def _pattern(mark: str, grouping: str) -> str:
    western = rf"[1-9]\d?\d?(?:(?:{grouping}\d{{3}})+|(?:[\s'\x{{2019}}_]\d{{3}})+)"
    indian = rf"[1-9]\d?(?:{grouping}\d\d)+{grouping}\d{{3}}"
    number = rf"(?:(?:\d+|{western}|{indian})(?:{mark}\d*)?|{mark}\d+)"
    return rf"^[+-]?{number}(?:[eE][+-]?\d+)?$".replace(r"\d", "[0-9]")


_POINT, _COMMA = _pattern(r"\.", ","), _pattern(",", r"\.")


class _Readings(NamedTuple):
    """A column's digits, and which cells make sense with each decimal mark."""

    digits: pl.Series
    percent: pl.Series
    point: pl.Series
    comma: pl.Series

    @classmethod
    def of(cls, text: pl.Series) -> "_Readings":
        digits = (
            text.str.replace_many(_PLAIN)
            # Accountants write a negative amount as ($11.00), $(11.00) or 11.00-.
            .str.replace(r"^([^0-9()]*)\(([^()]*)\)([^0-9()]*)$|^(.*[0-9])-$", "-${1}${2}${3}${4}")
            .str.replace(rf"^'?([+-]?)\s*(?:(?:{_CURRENCY})\s*)?", "${1}")
            .str.replace(rf"\s*(?:{_CURRENCY}|%)$", "")
        )
        percent = text.str.ends_with("%")
        return cls(digits, percent, digits.str.contains(_POINT), digits.str.contains(_COMMA))

    def marks(self) -> set[Decimal]:
        """The decimal marks that some cell cannot do without."""
        point, comma = self.point & ~self.comma, self.comma & ~self.point
        found: dict[Decimal, bool] = {"point": point.any(), "comma": comma.any()}
        return {mark for mark, needed in found.items() if needed}


def with_values(
    table: Table,
    names: Sequence[str],
    decimal: Decimal | None,
    notes: list[str],
    *,
    typos: bool = False,
) -> Table:
    """Return the table with the `values` of those of the named columns that it has.

    If the decimal mark is given and `typos` are allowed, a few cells that have the other mark are
    left without a value.
    """
    columns = {name: table.columns[name] for name in names if name in table.columns}
    readings = {name: _read(c) for name, c in columns.items() if not c.cells.dtype.is_numeric()}
    elsewhere = set().union(*(reading.marks() for reading in readings.values()))
    if readings and not elsewhere:
        elsewhere = _Readings.of(pl.Series(table.others, dtype=pl.String)).marks()
    for name, column in columns.items():
        if reading := readings.get(name):
            mark = decimal or _choose_mark(column, reading, elsewhere, table.delimiter, notes)
            fits, sign = (reading.point, ".") if mark == "point" else (reading.comma, ",")
            numeric = reading.point | reading.comma
            if not (typos and decimal and (numeric & ~fits).sum() < fits.sum()):
                column.refuse(numeric & ~fits, f"is not a number with a decimal {mark}")
            plain = reading.digits.str.replace_all(rf"[^0-9eE+\-{sign}]", "").str.replace(",", ".")
            values = plain.set(~fits, None).cast(pl.Float64)
            values /= 1 + 99 * reading.percent.cast(pl.Float64)
        else:
            values = column.cells.cast(pl.Float64)
        columns[name] = replace(column, values=values)
    return replace(table, columns=table.columns | columns)


def checked_amounts(column: Column, decimal: Decimal | None = None) -> Floats:
    """Return a column's `values`, if all are finite and none is negative."""
    values = column.values
    assert values is not None
    if values.has_nulls():
        column.text()  # refuses the empty ones
    problem = "is not a number" + f" with a decimal {decimal}" * bool(decimal)
    column.refuse(values.is_nan().fill_null(True), problem, skippable=True)
    column.refuse(values.is_infinite(), "is not a finite number", skippable=True)
    column.refuse(values < 0, "is negative", skippable=True)
    return values.to_numpy() + 0.0


def _read(column: Column) -> _Readings:
    text = column.trimmed()
    reading = _Readings.of(text.replace(TRUTHS))
    signs = text.str.extract(f"({_CURRENCY})")
    if len(seen := signs.filter(numeric := reading.point | reading.comma).drop_nulls()):
        column.refuse(numeric & (signs != seen[0]), f"is not in {seen[0]}, as others are")
    return reading


def _choose_mark(
    column: Column,
    reading: _Readings,
    elsewhere: set[Decimal],
    delimiter: str | None,
    notes: list[str],
) -> Decimal:
    """Go by the column, then by the rest of the file, then by what its delimiter implies."""
    own = reading.marks()
    if len(own) == 2:
        raise InputError(
            f"{column.cite(reading.point & ~reading.comma)} has a decimal point, but "
            f"{column.cite(reading.comma & ~reading.point)} has a decimal comma; if one is a typo, "
            "give the right mark with ",
            option("decimal", ...),
        )
    if len(own or elsewhere) == 1:
        return next(iter(own or elsewhere))
    numeric = reading.point | reading.comma
    unclear, commas = (numeric & reading.digits.str.contains(marks) for marks in ("[.,]", ","))
    if not unclear.any():
        return "point"
    if delimiter != ";" and (not commas.any() or (delimiter == "," and (numeric != unclear).any())):
        cited = column.cite(commas if commas.any() else unclear)
        notes.append(Note(f"In {cited} was read with a decimal point", see("decimal"), "."))
        return "point"
    raise InputError(
        f"{column.cite(unclear)} is ambiguous: its separator could mark decimals or thousands",
        SETTLE_MARK,
    )
