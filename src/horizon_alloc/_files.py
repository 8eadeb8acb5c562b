"""Writing files whole or not at all, and the versioned JSON that plans and allocators save."""

import errno
import hashlib
import json
import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
FilePath = str | os.PathLike[str]
MAX_BYTES = 4 * 2**30  # of any file that is read whole


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a hidden sibling to write to, which takes the place of `path` only on success."""
    if (descriptor := _open_as(path)) is not None:
        with tempfile.TemporaryDirectory() as scratch:
            yield (partial := Path(scratch, "partial"))
            sys.stdout.flush()
            with partial.open("rb") as written, open(descriptor, "wb", closefd=False) as stream:
                shutil.copyfileobj(written, stream)
        return
    final = Path(os.path.realpath(path))
    if final.exists() and not (final.is_file() or final.is_dir()):
        yield Path(path)  # a device or a pipe must be written to, never replaced
        return
    stem = os.fsencode(final.name)[:100].decode(errors="ignore")  # names are limited in bytes
    partial = final.parent / f".{stem}.{secrets.token_hex(4)}.partial"
    try:
        yield partial
        with partial.open("r+b") as written:
            _sync(written.fileno())
        if final.exists():
            partial.chmod(final.stat().st_mode)
        partial.replace(final)
        _sync_folder(final.parent)
    except OSError as error:
        raise OSError(error.errno, f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _open_as(path: FilePath) -> int | None:
    """Return the descriptor of a stream that was opened for this process, if `path` leads to one.

    After `>> run.log`, /dev/stdout is that file. Replacing it would lose what it holds.
    """
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", os.fspath(path))
    for descriptor in [int(numbered[1])] if numbered else [1, 2]:
        with suppress(OSError):
            if os.path.samestat(Path(path).stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _sync(descriptor: int) -> None:
    """On macOS, fsync leaves the data in the drive's own cache."""
    with suppress(ImportError, AttributeError, OSError):  # elsewhere, or on some file systems
        import fcntl

        fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)  # type: ignore[attr-defined, unused-ignore]
        return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    """Put a file's new name on the disk, so that a power cut cannot undo the replacement."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows opens no folders, and a drop box cannot be read
        return
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot do it
            raise
    finally:
        os.close(descriptor)


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 with Unix line ends, atomically."""
    with replacing(path) as partial:
        partial.write_bytes(text.encode())


def write_json(path: FilePath, content: object, *, indent: int | None = 1) -> None:
    """Write strict JSON, atomically."""
    write_text(path, json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def sha256(path: Path) -> str:
    """Return a file's hash."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_format(content: object, name: str, version: int) -> None:
    """Refuse a document of another kind, or one from a later release."""
    if not isinstance(content, Mapping) or content.get("format") != name:
        raise ValueError(f'it is not a saved {name}: "format" should be "{name}"')
    if content.get("version") not in range(1, version + 1):
        raise ValueError(
            f"its format version is {content.get('version')!r}, and this release of "
            f"horizon-alloc reads up to version {version}"
        )


def load_json(path: FilePath, build: Callable[[Any], T]) -> T:
    """Read a JSON file and build an object from it; any damage is a ValueError naming the file."""
    if Path(path).stat().st_size > MAX_BYTES:
        raise ValueError(
            f"cannot load {path}: it is larger than the limit of {MAX_BYTES >> 30} GiB"
        )
    raw = Path(path).read_bytes()
    try:
        with reading_saved():
            return build(json.loads(raw))
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise ValueError(f"cannot load {path}: it is not valid JSON ({error})") from None
    except ValueError as error:
        raise ValueError(f"cannot load {path}: {error}") from None


@contextmanager
def reading_saved() -> Iterator[None]:
    """Turn whatever a missing or misshapen field raises into a ValueError."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"the field {error} is missing") from None
    except (TypeError, IndexError, AttributeError, OverflowError) as error:
        raise ValueError(f"a field has the wrong form: {error}") from None
