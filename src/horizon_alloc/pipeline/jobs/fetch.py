"""Download a published file, or copy it from a folder, and check its hash."""

import io
import re
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

from horizon_alloc._files import replacing, sha256
from horizon_alloc.pipeline.project import WEB

MAX_BYTES = 64 * 2**20  # the largest published file has 4 MB
_PAUSES = (1, 2, 4)  # seconds before each new attempt
_LONGEST_PAUSE = 120  # that a server may ask for; three of them fit in the job's time
_ADVICE = "public_logs_from names a folder, or a mirror, that has the published files"


def main(origin: str, digest: str, file: Path) -> None:
    with replacing(file) as partial:
        if origin.lower().startswith(WEB):
            _download(origin, partial)
        elif Path(origin).is_file():
            shutil.copyfile(origin, partial)
        else:
            raise ValueError(f"there is no file {origin}; {_ADVICE}")
        if (found := sha256(partial)) != digest:
            raise ValueError(
                f"{origin} is not the file that was published: "
                f"its SHA-256 is {found}, and should be {digest}"
            )


class _Limited(io.FileIO):
    """A file that refuses to grow past the limit."""

    def write(self, chunk: Any) -> int:
        if self.tell() + len(chunk) > MAX_BYTES:
            raise ValueError(f"the download is larger than the limit of {MAX_BYTES >> 20} MiB")
        return super().write(chunk)


def _download(address: str, path: Path) -> None:
    from pooch import HTTPDownloader  # type: ignore[import-untyped]

    for pause in (*_PAUSES, None):
        try:
            with _Limited(path, "w") as file:
                HTTPDownloader(timeout=60)(address, file, None)
            return
        except OSError as error:
            reply, cause = getattr(error, "response", None), type(error).__name__
        asked = 0.0
        if reply is not None:
            cause, asked = f"{reply.status_code} {reply.reason}", _retry_after(reply.headers)
            if reply.status_code < 500 and reply.status_code not in (408, 429) and not asked:
                break  # asking again would get the same answer
        if asked > _LONGEST_PAUSE:
            cause += (
                f": the server asks for a wait of {asked:,.0f} s, and the limit is "
                f"{_LONGEST_PAUSE} s, so try again later"
            )
            break
        if pause is not None:
            time.sleep(max(pause, asked))
    raise ValueError(f"cannot download {address} ({cause}); the config key {_ADVICE}")


def _retry_after(headers: Mapping[str, str]) -> float:
    """Return the seconds that a server asks us to wait, or 0. A date is by the server's clock."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return float(text)
    until, now = _moment(text), _moment(headers.get("Date", "")) or datetime.now(UTC)
    return max((until - now).total_seconds(), 0) if until else 0


def _moment(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None
