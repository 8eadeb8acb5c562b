"""From a path to text: compression, size limits and character encodings."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from horizon_alloc._files import FilePath

MAX_ROWS = 20_000_000
MAX_BYTES = 4 * 2**30

_CHUNK = 2**24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = (
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874)),
    *("cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"),
)


def read_bytes(path: FilePath) -> bytes:
    """Return a file's content, unpacked if it is gzip, whatever its name says."""
    with Path(path).open("rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        content = io.BytesIO()
        try:
            while chunk := stream.read(_CHUNK):
                if content.tell() + len(chunk) > MAX_BYTES:
                    raise ValueError(f"it is larger than the limit of {MAX_BYTES / 2**30:g} GiB")
                content.write(chunk)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"its gzip data is damaged or cut short ({error})") from None
    raw = content.getvalue()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook or a zip archive; save the table as CSV")
    return raw


def check_rows(count: int) -> None:
    """Refuse a table that is too long."""
    if count > MAX_ROWS:
        raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows")


def encodings(raw: bytes, given: str | None) -> Iterator[str]:
    """Yield the encodings in which the whole content is valid text, likeliest first."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    head = raw[:2000]
    if not marked and head.count(0) > len(head) // 8:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if known := given or marked:
        if not _decodes(raw, known):
            raise ValueError(f"it is not valid {known} text; name its encoding with --encoding")
        yield known
    elif _decodes(raw, "utf-8"):
        yield "utf-8"
    else:
        yield from (page for page in CODE_PAGES if _decodes(raw, page))


def lines(raw: bytes, encoding: str) -> io.TextIOWrapper:
    """Return the content as a stream of lines, with any kind of line end."""
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    if text.read(1) != "\ufeff":
        text.seek(0)
    return text


def _decodes(raw: bytes, encoding: str) -> bool:
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    try:
        while text.read(_CHUNK):
            pass
    except UnicodeError:
        return False
    return True
