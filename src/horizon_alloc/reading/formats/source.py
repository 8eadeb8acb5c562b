"""From a path to its content: archives, the kind of file, size limits and character encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from horizon_alloc._files import MAX_BYTES, FilePath
from horizon_alloc._notes import InputError, Note, option, see
from horizon_alloc.reading.errors import Slip
from horizon_alloc.reading.options import Dialect

MAX_ROWS, MAX_COLUMNS = 20_000_000, 100_000
MAX_LINES = 50_000_000  # of text, where a line may be blank or a part of a cell
MAX_LINE = 16 * 2**20  # bytes
#: JSON takes far more time and memory than text. A document is parsed whole, and JSON Lines are
#: not.
MAX_JSON_LINES, MAX_JSON_BYTES, MAX_JSON_PARTS = 5_000_000, 256 * 2**20, 10_000_000

Format = Literal["text", "JSON", "Parquet", "Arrow", "workbook"]

#: What unpacking a damaged file raises.
DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_CHUNK = 2**20
_HEAD = 2000  # bytes that show what a file is
_MEASURED_FROM = 2**30  # bytes; before more is unpacked into memory, the rest is only counted
_PACKINGS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_ZIP = rb"PK(\x03\x04|\x05\x06)"
_FORMATS: dict[Format, bytes] = {
    "Parquet": rb"PAR1(?![,;\t|])",
    "Arrow": rb"ARROW1\0|\xff{4}..\0\0",
    "workbook": _ZIP + rb"|\xd0\xcf\x11\xe0",  # any other zip archive has been unpacked by then
}
_FOREIGN = {
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "an SQLite database": rb"SQLite format 3",
    "a DuckDB database": rb".{8}DUCK.\0",
    "an R data file": rb"RD[ABX][23]\n|X\n\0\0\0",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a NumPy array": rb"\x93NUMPY",
    "an HDF5 file": rb"\x89HDF",
    "an Avro file": rb"Obj\x01",
    "a Stata or SPSS file": rb"<stata_dta>|\$FL[23]@",
    "a tar archive": rb".{257}ustar[\0 ]",
    "a 7-Zip or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "a web page or an XML document": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)\b",
    "a Git LFS pointer, and not the data": rb"version https://git-lfs",
}
# A comment or a Markdown fence above JSON is a fault in it, and not the title of a table.
_JSON = r'\ufeff?((//|#|```).*)?\s*(\{\s*["}]|\[\s*([\[\]{"]|[\d.]+\s*[,\]]))'
_JSON_LINES = rb"[^\r\n]*[}\]][ \t]*[\r\n]\s*[{\[]"
_TABLE_NAME = r"(?i)\.(csv|tsv|jsonl?|ndjson|parquet|arrow|feather|xls[xmb]?|ods)(\.\w+)?$"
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


def read_file(
    path: FilePath, dialect: Dialect, notes: list[str], *, glance: bool = False
) -> tuple[Format, bytes]:
    """Return a file's format and its unpacked content, whatever its name says.

    A `glance` at a text file reads only its start.
    """
    with ExitStack() as stack:
        stream = file = stack.enter_context(Path(path).open("rb"))
        _check_size(os.fstat(file.fileno()).st_size)
        packing, sheet = "", dialect.sheet
        try:
            for _ in range(3):  # as in a zip archive that holds log.csv.gz
                head = stream.peek(_HEAD)
                if name := _first_match({k: magic for k, (magic, _) in _PACKINGS.items()}, head):
                    packing, inner = name, _PACKINGS[name][1](stream)
                elif re.match(_ZIP, head):
                    packing = "zip"
                    if not file.seekable():  # an archive's list of files is at its end
                        stream = file = io.BufferedReader(
                            io.BytesIO(_read_all(stream, "workbook", False))
                        )
                    archive = stack.enter_context(zipfile.ZipFile(stream))
                    if not (member := _member(archive, sheet, notes)):
                        stream.seek(0)
                        break
                    inner, sheet = archive.open(member), None if sheet == member else sheet
                else:
                    break
                stream = stack.enter_context(io.BufferedReader(inner))
            found = _format(stream.peek(_HEAD)[:_HEAD], dialect.encoding)
            if sheet is not None and found != "workbook":
                raise ValueError(f"it has no sheet {sheet!r}, since it is not a workbook")
            if glance and found == "text":
                return found, stream.read(_CHUNK)
            return found, _read_all(stream, found, bool(packing) and file.seekable())
        except DAMAGE as error:
            if not packing:
                raise
            raise ValueError(f"its {packing} data is damaged or cut short ({error})") from None
        except RuntimeError:  # what zipfile raises for both causes
            raise ValueError(
                "it is a zip archive with a password, or of an unknown method; unpack it first"
            ) from None


def _first_match(patterns: dict[Any, bytes], head: bytes) -> Any:
    return next((key for key, magic in patterns.items() if re.match(magic, head, re.DOTALL)), None)


def _member(archive: zipfile.ZipFile, given: str | None, notes: list[str]) -> str | None:
    """Return the name of the table in an archive, or None if the archive is a workbook."""
    names = [info.filename for info in archive.infolist() if not info.filename.endswith("/")]
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(names):
        _check_size(sum(info.file_size for info in archive.infolist()))
        return None
    if "[Content_Types].xml" in names:
        raise ValueError("it is an Office document other than a workbook")
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    tables = [name for name in names if re.search(_TABLE_NAME, name)] or names
    if given in names:
        tables = [given]
    elif len(tables) != 1:
        choice = Note(f": {listing(names)}; name one with ", option("sheet", ...)) if names else ""
        raise InputError(f"it is a zip archive of {len(names)} files", choice)
    elif len(names) > 1:
        notes.append(
            Note(f"Of the files in the archive, {tables[0]!r} was read", see("sheet"), ".")
        )
    _check_size(archive.getinfo(tables[0]).file_size)
    return tables[0]


def _format(head: bytes, encoding: str | None) -> Format:
    found: Format | None = _first_match(_FORMATS, head)
    if found:
        return found
    text = head.decode(encoding or _marked_encoding(head) or "latin-1", "ignore")
    foreign = _first_match(_FOREIGN, head)
    inner = text.rstrip("\0") or text  # some programs pad the end of a text file
    if not foreign and len(re.findall(r"[\0\x02-\x08\x0e-\x19]", inner)) > 2 + len(inner) // 50:
        foreign = "binary data of a kind that is not known"
    if foreign:
        raise ValueError(
            f"it is {foreign}; a table must be text, JSON, a workbook, Parquet or Arrow"
        )
    return "JSON" if re.match(_JSON, text) else "text"


def _chunks(stream: io.BufferedReader, found: Format) -> Iterator[bytes]:
    """Yield a file in pieces, and refuse it as soon as it passes a limit of its format."""
    size = line = count = 0
    chunk = stream.read(_CHUNK + MAX_LINE * (found == "JSON"))  # enough to see a first line end
    document = found == "JSON" and not re.match(_JSON_LINES, chunk)
    while chunk:
        size += len(chunk)
        if document:
            count += chunk.count(b"{") + chunk.count(b"[")
            if size > MAX_JSON_BYTES or count > MAX_JSON_PARTS:
                raise ValueError(
                    f"it is past the limit for a JSON document: {MAX_JSON_BYTES >> 20} MiB, and "
                    f"{MAX_JSON_PARTS:,} objects and arrays"
                )
        elif found in ("text", "JSON"):
            last = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            check_line(line := line + len(chunk) if last < 0 else len(chunk) - last - 1)
            most = MAX_JSON_LINES if found == "JSON" else MAX_LINES
            if (count := count + (chunk.count(b"\n") or chunk.count(b"\r"))) > most:
                raise ValueError(f"it has more than the limit of {most:,} lines of {found}")
        yield chunk
        chunk = stream.read(_CHUNK)


def _read_all(stream: io.BufferedReader, found: Format, measure: bool) -> bytes:
    content = io.BytesIO()
    with naming_the_limit():
        for chunk in _chunks(stream, found):
            _check_size(size := content.tell() + len(chunk))
            if measure and size > _MEASURED_FROM:
                _check_size(stream.seek(MAX_BYTES + 1))
                stream.seek(size)
                measure = False
            content.write(chunk)
        return content.getvalue()


@contextmanager
def naming_the_limit() -> Iterator[None]:
    """Turn a lack of memory into a refusal of the file."""
    try:
        yield
    except MemoryError:
        raise Slip(
            f"it does not fit in memory; with enough, the limit is {MAX_BYTES / 2**30:g} GiB"
        ) from None


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Slip(f"it is larger than the limit of {MAX_BYTES / 2**30:g} GiB")


def check_rows(count: int) -> None:
    """Refuse a table that is too long."""
    if count > MAX_ROWS:
        raise ValueError(f"it has more than the limit of {MAX_ROWS:,} rows")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise ValueError(f"it has more than the limit of {MAX_COLUMNS:,} columns")


def check_line(size: int) -> None:
    if size > MAX_LINE:
        raise ValueError(f"it has a line that is longer than the limit of {MAX_LINE >> 20} MiB")


def listing(names: list[str]) -> str:
    """Return names from a file, for a message."""
    return ", ".join(repr(name[:40]) for name in names[:60])


def encodings(raw: bytes, given: str | None, *, whole: bool = True) -> Iterator[str]:
    """Yield the encodings in which the content is valid text, likeliest first."""
    if known := given or _marked_encoding(raw[:_HEAD]):
        if not _decodes(raw, known, whole):
            raise InputError(
                f"it is not valid {known} text; name its encoding with ", option("encoding", ...)
            )
        yield known
    elif raw.isascii() or _decodes(raw, "utf-8", whole):
        yield "utf-8"
    else:
        yield from (page for page in CODE_PAGES if _decodes(raw, page, whole))


def _marked_encoding(head: bytes) -> str | None:
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.rstrip(b"\0").count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _decodes(raw: bytes, encoding: str, whole: bool) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(raw), _CHUNK):
            decoder.decode(raw[start : start + _CHUNK])
        decoder.decode(b"", whole)
    except UnicodeError:
        return False
    return True


def lines(raw: bytes, encoding: str) -> io.TextIOWrapper:
    """Return the content as a stream of lines, with any kind of line end."""
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, "replace", newline="")
    if text.read(1) != "\ufeff":
        text.seek(0)
    return text
