"""Run one job, and write its record."""

import argparse
import gc
import inspect
import json
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from horizon_alloc._errors import plain_errors
from horizon_alloc.paper.own_code import UserCodeError
from horizon_alloc.pipeline.jobs import Outcome
from horizon_alloc.pipeline.provenance import beginning
from horizon_alloc.pipeline.provenance.records import COMPUTING, Recorder


def _common_options(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Return the options that every job has, and the other words."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--inputs", nargs="*", required=True, help="all that the job reads")
    parser.add_argument("--outputs", nargs="*", required=True, help="all the rule's outputs")
    parser.add_argument("--record", required=True)
    parser.add_argument("--output-folder", required=True)
    return parser.parse_known_args(words)


def _options(name: str, job: Callable[..., Any], words: list[str]) -> dict[str, Any]:
    """Read the job's arguments by their annotations. All but text, numbers and paths are JSON."""
    parser = argparse.ArgumentParser(prog=name, allow_abbrev=False)
    for key, parameter in inspect.signature(job).parameters.items():
        kind = parameter.annotation
        if kind == list[Path]:
            parser.add_argument(f"--{key}", type=Path, nargs="*", required=True)
        else:
            reader = kind if kind in (str, int, Path) else json.loads
            parser.add_argument(f"--{key}", type=reader, required=True)
    return vars(parser.parse_args(words))


def _parameters(job: Callable[..., Any], options: dict[str, Any], inputs: list[str]) -> Any:
    """Return the options that are values or single inputs. Other files are recorded by hash."""
    kinds = inspect.get_annotations(job)
    values = {key: value for key, value in options.items() if kinds[key] not in (Path, list[Path])}
    files = {key: str(value) for key, value in options.items() if kinds[key] is Path}
    return values | {key: path for key, path in files.items() if path in inputs}


def _warning_line(
    message: Warning | str, category: type, filename: str, lineno: int, line: str | None = None
) -> str:
    """The run ends by repeating each line of a log that begins with `warning:`."""
    return f"warning: {' '.join(str(message).split())} ({filename}, line {lineno})\n"


@contextmanager
def _tracebacks_in_the_log() -> Iterator[None]:
    """Log the whole traceback of a user's code or of a bug, ahead of the line of the error."""
    try:
        yield
    except UserCodeError as error:
        traceback.print_exception(error.__cause__ or error)
        raise
    except (ValueError, OSError, MemoryError):
        raise
    except Exception as error:
        traceback.print_exception(error)
        raise ValueError(f"{type(error).__name__}: {error}") from None


def main() -> None:
    gc.set_threshold(100_000, 50)  # a job is short, and loading libraries makes many objects
    name, *words = sys.argv[1:]
    common, words = _common_options(words)
    recorder = Recorder(name, common.output_folder, common.inputs)
    job = import_module(f"{__package__}.{name}").main
    options = _options(name, job, words)

    outcome: Outcome = job(**options) or Outcome()

    outputs = [path for path in common.outputs if path != common.record]
    parameters = _parameters(job, options, common.inputs)
    record = recorder.write(common.record, parameters, outputs, **outcome._asdict())
    if name in COMPUTING:
        beginning.require_same_code(record)
    gc.freeze()  # or Python would search all those objects once more on its way out


if __name__ == "__main__":
    warnings.formatwarning = _warning_line
    with plain_errors(), _tracebacks_in_the_log():
        main()
