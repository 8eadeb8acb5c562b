"""Tables in Excel and OpenDocument workbooks, which fastexcel reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import fastexcel
import polars as pl

from horizon_alloc._notes import InputError, Note, option, see
from horizon_alloc.reading.errors import Slip
from horizon_alloc.reading.formats import source
from horizon_alloc.reading.formats.extent import check_extent
from horizon_alloc.reading.formats.header import (
    PREAMBLE,
    by_position,
    header_row,
    locate,
    shortfall,
)
from horizon_alloc.reading.formats.xlsx import counts_from_1904, with_known_errors
from horizon_alloc.reading.labels import MENTION, inner_labels, labels_in, nameless_first
from horizon_alloc.reading.options import Decimal, Dialect, Wanted
from horizon_alloc.reading.table import Table, label_place, table_of

_DAY_ZERO = r"^(?:1899-12-3[01]|1904-01-01) "  # a time of day is stored as a moment on that day
_DAYS_TO_1904 = 1462


@contextmanager
def opened(raw: bytes) -> Iterator[fastexcel.ExcelReader]:
    """Yield a workbook, and name any damage that reading it shows."""
    try:
        check_extent(raw)
        yield fastexcel.read_excel(with_known_errors(raw))
    except BaseException as error:  # the class of a Rust library's panic cannot be imported
        panic = type(error).__name__ == "PanicException"
        if not (panic or isinstance(error, fastexcel.FastExcelError)):
            raise
        raise ValueError(
            "it is a damaged or locked workbook, or another kind of Office document "
            f"({str(error).splitlines()[0][:200]!r})"
        ) from None


def choose_sheet(
    book: fastexcel.ExcelReader, wanted: Wanted, given: str | None, notes: list[str]
) -> tuple[str, pl.DataFrame]:
    """Return the name and the text of the one sheet that is most like the wanted table."""
    if given is not None and given not in book.sheet_names:
        sheets = source.listing(book.sheet_names)
        raise Slip(f"there is no sheet {given!r}; the sheets are {sheets}")
    best: dict[str, pl.DataFrame] = {}
    least = shortfall(wanted, [])
    for name in book.sheet_names if given is None else [given]:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if sheet.width and (given is not None or sheet.visible == "visible"):
            text = sheet.to_polars()
            missing = min(shortfall(wanted, row) for row in _top(text))
            best, least = {} if missing < least else best, min(missing, least)
            best |= {name: text} if missing == least else {}
    if not best:
        raise Slip("it is empty")
    if len(best) > 1 and not least:
        sheets = source.listing(list(best))
        raise InputError(
            f"the sheets {sheets} could each be meant; name one with ", option("sheet", ...)
        )
    name = next(iter(best))
    if given is None and len(book.sheet_names) > 1:
        notes.append(Note(f"Of the workbook's sheets, {name!r} was read", see("sheet"), "."))
    return name, best[name]


def _top(text: pl.DataFrame) -> list[list[str]]:
    return [[(cell or "").strip() for cell in row] for row in text.head(PREAMBLE).rows()]


def read_workbook(raw: bytes, wanted: Wanted, dialect: Dialect, notes: list[str]) -> Table:
    """Read the sheet that has the wanted columns. Rows are numbered as in a spreadsheet."""
    with opened(raw) as book:
        among = wanted if dialect.header else Wanted([])
        sheet, text = choose_sheet(book, among, dialect.sheet, notes)
        top = _top(text)
        if not any(map(any, top)):
            raise Slip("it is empty")
        line = header_row(top, wanted) + 1 if dialect.header else 0
        names = top[line - 1] if line else by_position(text.width, wanted)
        if any(map(any, top[: max(line - 1, 0)])):
            notes.append(f"The header is on row {line}; what is above it was not read.")
        places, text = locate(wanted, names), text[line:]
        cells = {place: text[:, place].str.replace(_DAY_ZERO, "") for place in places.values()}
        amounts = {
            text.columns[places[name]]: places[name] for name in places.keys() & wanted.amounts
        }

        def load(**options: Any) -> pl.DataFrame:
            options |= {"header_row": None, "skip_rows": line, "use_columns": list(amounts)}
            return pl.DataFrame(book.load_sheet(sheet, **options).to_polars())

        if amounts and len(text):
            try:
                typed = load(schema_sample_rows=None)
            except fastexcel.CalamineCellError:  # #NAME? leaves a column with no type
                typed = text.select(list(amounts))
            for column in typed:
                place = amounts[column.name]
                if column.dtype.is_numeric() or column.dtype == pl.Duration:
                    cells[place] = column
                else:  # a cell of text is neither true nor false, even if it reads "1.234"
                    numbers, truths = (load(dtypes=k)[column.name] for k in ("float", "boolean"))
                    numbers = numbers.set(truths.is_null(), None)
                    cells[place] = _in_full(cells[place], numbers, dialect.decimal)

    rows = pl.int_range(line + 1, line + 1 + len(text), eager=True)
    # A remark beside the table is in none of its rows.
    text = text[:, : max(place for place, name in enumerate(names) if name) + 1]
    firsts = text.select(pl.coalesce(pl.all().str.strip_chars().replace("", None))).to_series()
    filled = firsts.is_not_null()
    telling = text.select(pl.any_horizontal(pl.all().str.contains(MENTION)))
    sampled = filled & (telling.to_series().fill_null(False) | (rows <= line + PREAMBLE))
    sample = list(zip(rows.filter(sampled), text.filter(sampled).rows(), strict=True))
    table = table_of(cells, rows, names, places).without(~filled)
    if counts_from_1904(raw):
        later = {name: replace(c, day_zero=_DAYS_TO_1904) for name, c in table.columns.items()}
        table = replace(table, columns=later)
    labels = labels_in(text[:, label_place(names)].filter(filled), table.rows)
    labels |= labels_in(firsts.drop_nulls(), table.rows)
    return replace(table, labels=nameless_first(sample) | labels | inner_labels(sample))


def _in_full(text: pl.Series, numbers: pl.Series, decimal: Decimal | None) -> pl.Series:
    """Among text, numbers come rounded. Restore them, in a form that cannot be taken for 1,234."""
    exact = numbers.cast(pl.String).str.replace(r"\.0$", "").str.replace(r"(\.[0-9]{3})$", "${1}0")
    exact = exact.str.replace(".", ",", literal=True) if decimal == "comma" else exact
    numeric = text.str.contains(r"^-?[0-9.]+$") & numbers.is_not_null()  # a date is no amount
    return exact.zip_with(numeric.fill_null(False), text)
