"""The programs that the rules run, one module each, so that each depends on only what it uses."""

import json
import sys
from collections.abc import Callable
from pathlib import Path

from horizon_alloc._errors import plain_errors


def run(job: Callable[..., None]) -> None:
    """Call a job with the output folder and the parameters on its command line."""
    folder, parameters = sys.argv[1:]
    with plain_errors():
        job(Path(folder), **json.loads(parameters))
