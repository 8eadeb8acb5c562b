"""Download a published file, or copy it from a folder, and check its hash."""

import shutil
from pathlib import Path

from horizon_alloc._files import replacing, sha256
from horizon_alloc.pipeline.project import WEB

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


def _download(address: str, path: Path) -> None:
    from pooch import HTTPDownloader  # type: ignore[import-untyped]

    try:
        HTTPDownloader(timeout=60)(address, str(path), None)
    except OSError as error:
        reply = getattr(error, "response", None)
        cause = type(error).__name__ if reply is None else f"{reply.status_code} {reply.reason}"
        raise ValueError(f"cannot download {address} ({cause}); the config key {_ADVICE}") from None
