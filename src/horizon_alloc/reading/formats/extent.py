"""How far a workbook's cells reach. fastexcel fills that whole rectangle, or else aborts."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO
from xml.parsers import expat

from horizon_alloc.reading.formats import source

MAX_CELLS, MAX_SPARSE_CELLS = 200_000_000, 50_000_000

Extent = tuple[int, int, int]  # some cells' last row and last column, and how many are filled

_FILLED = re.compile(rb"<(?:\w+:)?c(?:\s[^>]*)?(?<!/)>")
_PLACED = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})([0-9]{1,10})[^>]*(?<!/)>""")
_TAG = re.compile(
    rb"""<(?:\w+:)?(row|c)(?=[\s/>])(?:[^>]*?\br=["']([A-Za-z]{0,7})([0-9]{1,10}))?[^>]*"""
)


def check_extent(raw: bytes) -> None:
    """Refuse a workbook whose sheets span too many cells, whatever size they declare."""
    area = filled = 0
    with suppress(*source.DAMAGE, expat.ExpatError), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        for name in archive.namelist():
            walk = _ods if name == "content.xml" else _xlsb if name.endswith(".bin") else _xlsx
            if not (name.endswith(".xml") or re.search(r"sheets/[^/]*\.bin$", name)):
                continue
            with archive.open(name) as part:
                for height, width, count in walk(part):
                    area, filled = area + height * width, filled + count
    if area > (limit := MAX_CELLS if 4 * filled > area else MAX_SPARSE_CELLS):
        raise ValueError(
            f"its sheets span more than the limit of {limit:,} cells; delete any stray cell that "
            "lies far from the table"
        )


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _xlsx(part: IO[bytes]) -> Iterator[Extent]:
    height = width = count = row = column = 0
    rest, implied = b"", False
    while text := rest + (more := part.read(2**23)):
        cut = max(text.rfind(b"<"), 1) if more else len(text)
        text, rest = text[:cut], text[cut:]
        source.check_line(len(rest))
        placed, filled = _PLACED.findall(text), len(_FILLED.findall(text))
        count, implied = count + filled, implied or filled > len(placed)
        if implied:  # a cell that does not give its place follows the one before
            for tag in _TAG.finditer(text):
                if tag[1] == b"row":
                    row, column = int(tag[3] or row + 1), 0
                else:
                    column = _column(tag[2]) if tag[2] else column + 1
                    if not tag[0].endswith(b"/"):
                        height, width = max(height, row, int(tag[3] or 0)), max(width, column)
        elif placed:
            letters, rows = zip(*placed, strict=True)
            row, column = int(rows[-1]), _column(letters[-1])
            height, width = (
                max(height, *map(int, set(rows))),
                max(width, *map(_column, set(letters))),
            )
    yield height, width, count


def _ods(part: IO[bytes]) -> Iterator[Extent]:
    """One row or cell can stand for many, and the sheets follow each other in one part."""
    sheets, row, rows, column = [[0, 0, 0]], 0, 1, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, rows, column
        if tag == "table:table":
            sheets.append([0, 0, 0])
            row = 0
        elif tag == "table:table-row":
            rows, column = int(attributes.get("table:number-rows-repeated", 1)), 0
            row += rows
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") for name in attributes):
                sheets[-1] = [row, max(sheets[-1][1], column), sheets[-1][2] + 1]

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)
    yield from ((height, width, count) for height, width, count in sheets)


def _xlsb(part: IO[bytes]) -> Iterator[Extent]:
    """A record has a type and a length, seven bits a byte. Type 0 is a row, and 2 to 11 values."""
    height = width = count = row = 0
    stream = io.BufferedReader(part)  # type: ignore[type-var]

    def number() -> int:
        value = shift = 0
        while (byte := (stream.read(1) or b"\0")[0]) > 127 and shift < 21:
            value, shift = value | (byte & 127) << shift, shift + 7
        return value | byte << shift

    while stream.peek(1):
        kind, place = number(), 1 + int.from_bytes(stream.read(number())[:4], "little")
        if kind == 0:
            row = place
        elif 2 <= kind <= 11:
            height, width, count = max(height, row), max(width, place), count + 1
    yield height, width, count
