"""What fastexcel cannot read in an Excel workbook, or does not tell."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from horizon_alloc.reading.formats import source

_PIECE = 2**23  # bytes
#: A cell of the type "error", up to its value, and then a value that fastexcel does not know.
_NEWER_ERROR = re.compile(
    rb"""(t=["']e["'][^<>]*(?<!/)>\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?)?<(?:\w+:)?v>)"""
    rb"(?!#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)<)[^<]*"
)


def with_known_errors(raw: bytes) -> bytes:
    """Return a workbook with #N/A in place of each newer error value, such as #SPILL!."""
    with suppress(*source.DAMAGE), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sheets = [name for name in archive.namelist() if re.search(r"sheets/[^/]*\.xml$", name)]
        if not any(_NEWER_ERROR.search(rows) for name in sheets for rows in _rows(archive, name)):
            return raw
        mended = io.BytesIO()
        with zipfile.ZipFile(mended, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for name in dict.fromkeys(archive.namelist()):
                with copy.open(name, "w", force_zip64=True) as part:
                    if name in sheets:
                        part.writelines(
                            _NEWER_ERROR.sub(rb"\1#N/A", r) for r in _rows(archive, name)
                        )
                    else:
                        part.write(archive.read(name))
        return mended.getvalue()
    return raw


def _rows(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield a sheet in pieces that end between rows."""
    rest = b""
    with archive.open(name) as part:
        while more := part.read(_PIECE):
            rows, end, rest = (rest + more).rpartition(b"row>")
            yield rows + end
    yield rest


def counts_from_1904(raw: bytes) -> bool:
    """Whether a workbook's day numbers start in 1904, as those from older Macs do."""
    with suppress(*source.DAMAGE, KeyError), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return bool(re.search(rb"""\bdate1904=["'](1|true)""", archive.read("xl/workbook.xml")))
    return False
