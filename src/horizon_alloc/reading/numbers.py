"""Amounts: decimal points or commas, thousands separators, currency signs and percentages."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from horizon_alloc._arrays import Floats
from horizon_alloc.reading.options import Column, Decimal
from horizon_alloc.reading.table import Table

_CODES = "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|KRW|ZAR"
_CURRENCY = rf"[A-Z]{{0,2}}\p{{Sc}}|{_CODES}|kr\.?|Fr\.?|zł|Kč|Ft|円|元"

# The minus sign, and the full-width forms of East Asian keyboards.
_PLAIN = {"\u2212": "-"} | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,+-"}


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


def read_amounts(
    table: Table, names: Sequence[str], decimal: Decimal | None, notes: list[str]
) -> list[Floats]:
    """Return the named columns as numbers that are finite and not negative."""
    columns = [table.columns[name] for name in names]
    readings = {c.name: _read(c) for c in columns if not c.cells.dtype.is_numeric()}
    elsewhere = set().union(*(reading.marks() for reading in readings.values()))
    elsewhere = elsewhere or _Readings.of(pl.Series(table.others, dtype=pl.String)).marks()
    amounts = []
    for column in columns:
        if reading := readings.get(column.name):
            mark = decimal or _choose_mark(column, reading, elsewhere, table.delimiter, notes)
            fits, sign = (reading.point, ".") if mark == "point" else (reading.comma, ",")
            column.refuse(~fits, f"is not a number with a decimal {mark}")
            plain = reading.digits.str.replace_all(rf"[^0-9eE+\-{sign}]", "").str.replace(",", ".")
            values = plain.cast(pl.Float64) / (1 + 99 * reading.percent.cast(pl.Float64))
        else:
            values = column.cells.cast(pl.Float64)
            column.refuse(values.is_null(), "is empty")
        column.refuse(~values.is_finite(), "is not a finite number")
        column.refuse(values < 0, "is negative")
        amounts.append(values.to_numpy() + 0.0)
    return amounts


def _read(column: Column) -> _Readings:
    if column.cells.dtype == pl.Boolean:
        return _Readings.of(column.text().replace({"true": "1", "false": "0"}))
    text = column.text()
    reading = _Readings.of(text)
    column.refuse(~(reading.point | reading.comma), "is not a number")
    signs = text.str.extract(f"({_CURRENCY})")
    if len(seen := signs.drop_nulls()):
        column.refuse((signs != seen[0]).fill_null(False), f"is not in {seen[0]}, as others are")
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
        raise ValueError(
            f"{column.cite(~reading.comma)} has a decimal point, but "
            f"{column.cite(~reading.point)} has a decimal comma"
        )
    if len(own or elsewhere) == 1:
        return next(iter(own or elsewhere))
    unclear = reading.digits.str.contains("[.,]")
    if not unclear.any():
        return "point"
    commas = reading.digits.str.contains(",")
    if delimiter != ";" and (not commas.any() or (delimiter == "," and not unclear.all())):
        cited = column.cite(commas if commas.any() else unclear)
        notes.append(f"In {cited} was read with a decimal point (see --decimal).")
        return "point"
    raise ValueError(
        f"{column.cite(unclear)} is ambiguous: its separator could mark decimals or thousands; "
        "settle it with --decimal point or --decimal comma"
    )
