"""Download a published file, or copy it from a folder, and check its hash."""

import io
import shutil
import time
from pathlib import Path
from typing import Any

from horizon_alloc._files import replacing, sha256
from horizon_alloc.pipeline.project import WEB

MAX_BYTES = 64 * 2**20  # the largest published file has 4 MB
_PAUSES = (1, 2, 4)  # seconds before each new attempt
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

    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            with _Limited(path, "w") as file:
                HTTPDownloader(timeout=60)(address, file, None)
            return
        except OSError as error:
            reply = getattr(error, "response", None)
            cause = type(error).__name__ if reply is None else f"{reply.status_code} {reply.reason}"
            if (
                reply is not None
                and reply.status_code < 500
                and reply.status_code not in (408, 429)
            ):
                break  # asking again would get the same answer
    raise ValueError(f"cannot download {address} ({cause}); the config key {_ADVICE}")
