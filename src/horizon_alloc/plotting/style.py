"""One print style, and files whose bytes depend on nothing but the figure."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from horizon_alloc._files import FilePath, replacing

# Okabe and Ito's colour-blind safe palette. Each colour has its own dashes, for grey print.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#666666"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))

_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib, so it is the same everywhere
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "figure.titlesize": 10,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.title_fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers reject the default, Type 3
    "svg.hashsalt": "horizon-alloc",
}
_CHANGES: dict[Any, Any] = {}
_METADATA: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    ".svg": {"Date": None, "Creator": None},
}


def line(index: int) -> dict[str, Any]:
    """Return the colour and dashes of the index-th series. The first 36 all differ."""
    lap, place = divmod(index, len(COLOURS))
    return {"color": COLOURS[place], "linestyle": DASHES[(place + lap) % len(DASHES)]}


def use_style(changes: Mapping[str, Any]) -> None:
    """Lay some of matplotlib's rcParams over our style, for every later figure.

    A later call replaces these, so `use_style({})` returns to our style.
    """
    try:
        checked = mpl.RcParams(changes)
    except KeyError as error:
        raise ValueError(f"use_style: {error.args[0]}") from None
    _CHANGES.clear()
    _CHANGES.update(checked)


def panels(
    count: int = 1, *, wide: bool = False, columns: int = 3, **shared: Any
) -> tuple[Figure, list[Any]]:
    """Return a figure with `count` axes, in rows. Resets the rcParams, but for `use_style`'s."""
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE | _CHANGES)
    columns, rows = min(count, columns), -(-count // columns)
    size = (7.0, 0.5 + 2.3 * rows) if count > 1 else (7.0 if wide else 4.8, 3.3)
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def legend_below(figure: Figure, ax: Any, columns: int = 4, title: str | None = None) -> None:
    """Put one panel's legend under the whole figure, where it covers nothing."""
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=columns, title=title
    )


def check_suffix(path: FilePath) -> str:
    """Return the suffix of a figure's file, if it is one that we write."""
    suffix = Path(path).suffix.lower()
    if suffix not in _METADATA:
        raise ValueError(f"cannot draw {path}: the name must end in .png, .pdf or .svg")
    return suffix


def settle(figure: Figure) -> None:
    """Lay a figure out once, so that saving one format cannot shift it for the next."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def render(figure: Figure, suffix: str) -> bytes:
    """Return the bytes of a figure's file, with no date or version in them."""
    file = io.BytesIO()
    figure.savefig(file, format=suffix[1:], metadata=_METADATA[suffix])
    return file.getvalue()


def save(figure: Figure, path: FilePath) -> None:
    """Write a figure atomically."""
    content = render(figure, check_suffix(path))
    with replacing(path) as partial:
        partial.write_bytes(content)
