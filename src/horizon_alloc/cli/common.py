"""What the subcommands share: numbers as people type them, options, and progress."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

from horizon_alloc._notes import worded

Prediction = Annotated[
    str | None, typer.Option(metavar="T", help="The number of requests that you expect.")
]
Gamma = Annotated[
    str | None,
    typer.Option(
        metavar="G",
        help="The share of the optimum to guarantee if the prediction is wrong. By default, none.",
    ),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .png, .pdf or .svg.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of the summary.")]
SkipInvalid = Annotated[
    bool,
    typer.Option(
        "--skip-invalid", help="Pass over rows with an empty, negative or unreadable cell."
    ),
]
_FILE = "Only if the file is ambiguous"
Sheet = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="A workbook's sheet, or a file in a zip.", rich_help_panel=_FILE
    ),
]
NoHeader = Annotated[
    bool,
    typer.Option("--no-header", help="The columns are called 1, 2, 3...", rich_help_panel=_FILE),
]
TimeUnit = Annotated[
    str | None,
    typer.Option(
        metavar="UNIT",
        help="Times count from the start, in days, hours, minutes, seconds, ms, us or ns.",
        rich_help_panel=_FILE,
    ),
]
Encoding = Annotated[
    str | None, typer.Option(help="The text's encoding, such as cp1250.", rich_help_panel=_FILE)
]
Delimiter = Annotated[
    str | None,
    typer.Option(help="Between cells: a character, tab, or spaces.", rich_help_panel=_FILE),
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark.", rich_help_panel=_FILE)
]
DateOrder = Annotated[
    str | None,
    typer.Option(
        metavar="dmy|mdy|ymd", help="The order of day, month and year.", rich_help_panel=_FILE
    ),
]


def number(text: str, option: str) -> float:
    """Read 1e9, 1_000_000, 1,000,000, 10^12 or 5/8, and for gamma also 54.4%.

    >>> [number(text, "--budget") for text in ("1e9", "1_000", "25,000", "10^3", "5/8")]
    [1000000000.0, 1000.0, 25000.0, 1000.0, 0.625]
    """
    plain = text.strip()
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", plain):
        plain = plain.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", plain):  # in some countries, that marks thousands
        show_notes([f"{option} {plain} was read as {float(plain):g}, with a decimal point."])
    plain = re.sub(r"^10(\^|\*\*)", "1e", plain)
    plain = re.sub(r"^([0-9.]+) ?%$", r"\1e-2", plain) if option == "--gamma" else plain
    try:
        return float(Fraction(plain) if re.fullmatch(r"\d+/\d+", plain) else plain)
    except (ValueError, ArithmeticError):
        raise ValueError(f"{option}: {text!r} is not a number such as 0.4, 1e9 or 1_000") from None


def amounts(values: Iterable[float]) -> str:
    """Show one amount per resource."""
    return ", ".join(f"{value:,.6g}" if value < 1e6 else f"{value:,.0f}" for value in values)


def whole(text: str, option: str) -> int:
    """Read a whole number, in any of the spellings of `number`."""
    value = number(text, option)
    if not value.is_integer():
        raise ValueError(f"{option}: {text!r} is not a whole number")
    return int(value)


def check_outputs(
    inputs: Iterable[Path | None], *, plot: Path | None, out: Path | None = None
) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy another file."""
    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, (out, plot)):
        if path.resolve() in taken:
            raise ValueError(f"cannot write {path}: this command already uses that file")
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else f"there is no folder {path.parent}"
            raise ValueError(f"cannot write {path}: {cause}")
        taken.append(path.resolve())
    if plot:
        from horizon_alloc.plotting.style import check_suffix

        check_suffix(plot)


def show_notes(notes: Iterable[str]) -> None:
    """Print notes on standard error, which keeps standard output for the result."""
    for note in notes:
        print(f"note: {worded(note, 'command')}", file=sys.stderr)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a reporter: a spinner on a terminal, and otherwise a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("starting") as status:
            yield lambda stage: status.update(Text(stage))
        return
    shown = monotonic()

    def report(stage: str) -> None:
        nonlocal shown
        if monotonic() - shown > 5:
            shown = monotonic()
            print(stage, file=sys.stderr, flush=True)

    yield report
