"""The chart of a replay: each policy's ratios, and its spending in one episode."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike

from horizon_alloc._arrays import Floats
from horizon_alloc.plotting.style import GREY, line, panels

_MOST_CURVES = 4  # more would hide each other
_MOST_DOTS = 400  # in one row
_TRAFFIC = "#E2E2E2"
#: The built-in policies, in words.
WORDS = {
    "learned": "Learned (ours)",
    "robust": "The paper's plan",
    "resolve": "Re-solving",
    "clock_pid": "PID by the clock",
    "pid": "PID by the count",
    "even_shortest": "Even, shortest horizon",
    "even_median": "Even, median horizon",
    "even_longest": "Even, longest horizon",
    "fcfs": "First come, first served",
}


def draw_comparison(
    ratios: Mapping[str, ArrayLike],
    spending: tuple[str, Mapping[str, Floats], Floats | None] | None,
    title: str,
    words: Mapping[str, str] = WORDS,
) -> Figure:
    """Draw a row of ratios for each policy, best first, beside how the best few spent.

    Args:
        ratios: as `Comparison.ratios` returns them.
        spending: as `Comparison.spending` returns it, or None to draw the ratios alone.
        title: any text, such as the name of the log's file.
        words: what to call some of the policies. The others go by their keys.
    """
    called = {key: key if words.get(key, key) in ratios else words[key] for key in ratios}
    rows = [(called[key], np.asarray(values, dtype=float)) for key, values in ratios.items()]
    ranked = dict(sorted(rows, key=lambda row: -row[1].mean()))
    figure, axes = panels(2, width_ratios=[1.1, 1]) if spending else panels(wide=True)
    figure.set_figheight(max(3.7, 1.5 + 0.2 * len(ranked)))
    figure.suptitle(_label(title, 90), parse_math=False)
    if spending is None:
        _draw_ratios(axes[0], ranked, {})
        return figure
    (left, right), (episode, shares, arrived) = axes, spending
    spent = {called[key]: shares[key] for key in ratios}
    curves = _distinct({name: spent[name] for name in ranked})
    styles = {name: line(index) for index, name in enumerate(curves)}
    _draw_ratios(left, ranked, {name: style["color"] for name, style in styles.items()})
    _draw_spending(right, curves, arrived, styles)
    right.set_title(f'Spending in episode "{_label(str(episode), 22)}"', parse_math=False)
    return figure


def _draw_ratios(ax: Any, ranked: Mapping[str, Floats], colours: Mapping[str, str]) -> None:
    for row, (name, values) in enumerate(ranked.items()):
        shown = values
        if len(values) > _MOST_DOTS:  # evenly by rank, so the worst and the best are among them
            shown = np.quantile(values, np.linspace(0, 1, _MOST_DOTS), method="nearest")
        scatter = (np.arange(len(shown)) * 0.618 + 0.5) % 1 - 0.5  # even, and the same every time
        size, opacity = (6, 0.9) if len(shown) < 5 else (3.5, 0.7) if len(shown) < 80 else (2, 0.5)
        dots = {"color": colours.get(name, GREY), "markersize": size, "alpha": opacity}
        ax.plot(shown, row + 0.5 * scatter, "o", markeredgewidth=0, **dots)
        ax.plot([values.mean()] * 2, [row - 0.36, row + 0.36], color="black", linewidth=1.3)
    lowest = min(values.min() for values in ranked.values())
    start = min(np.floor(lowest * 10) / 10, 0.9)
    ax.set_xlim(start - 0.02 * (1 - start), 1 + 0.02 * (1 - start))
    ax.set(xlabel="Reward / hindsight upper bound", ylim=(len(ranked) - 0.5, -0.5))
    ax.set_title("Each episode, and a bar at the mean")
    ax.set_yticks(range(len(ranked)), [_label(name, 24) for name in ranked], parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", visible=False)
    figures = ax.secondary_yaxis("right")
    scores = [f"{values.mean():.3f}   {values.min():.3f}" for values in ranked.values()]
    figures.set_yticks(range(len(ranked)), scores)
    figures.tick_params(length=0)
    figures.spines["right"].set_visible(False)
    where = {"xycoords": "axes fraction", "textcoords": "offset points"}
    ax.annotate("Mean   Worst", (1, 1), (3.5, 0), fontsize=9, va="center", **where)


def _draw_spending(
    ax: Any, curves: Mapping[str, Floats], arrived: Floats | None, styles: Mapping[str, Any]
) -> None:
    handles: list[Line2D | Patch] = []
    for rank, (name, shares) in enumerate(curves.items()):
        gone = np.linspace(0, 1, len(shares))
        width = 2.0 if rank == 0 else 1.3
        handles += ax.plot(gone, shares, linewidth=width, zorder=10 - rank, **styles[name])
    labels = [_label(name, 24) for name in curves]
    if arrived is not None:
        ax.fill_between(gone, arrived, color=_TRAFFIC, linewidth=0, zorder=0)
        handles, labels = [*handles, Patch(color=_TRAFFIC)], [*labels, "Requests so far"]
    ax.set(xlim=(0, 1), ylim=(0, 1.02), ylabel="Share of the budget spent")
    ax.set_xlabel(f"Share of the episode's {'requests' if arrived is None else 'time'}")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    columns = 5 if sum(map(len, labels)) < 70 else 3
    legend = ax.figure.legend(handles, [""] * len(labels), loc="outside lower right", ncols=columns)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)  # a name such as _mine$2$ is no formula


def _distinct(curves: Mapping[str, Floats]) -> dict[str, Floats]:
    """Return the first few curves, less any that would lie on top of an earlier one."""
    kept: dict[str, Floats] = {}
    for name, curve in curves.items():
        if len(kept) < _MOST_CURVES and not any(np.array_equal(curve, c) for c in kept.values()):
            kept[name] = curve
    return kept


def _label(text: str, longest: int) -> str:
    r"""Return a user's text as one short line that can be drawn.

    A file name that is not UTF-8 arrives with its bytes escaped, and most such names are Latin-1.

    >>> _label("caf\udce9\r\n２０２４.csv", 20), _label("1234567890" * 4, 12)
    ('café 2024.csv', '1234567…7890')
    """  # noqa: RUF002
    letters = (chr(ord(c) - 0xDC00) if "\udc80" <= c <= "\udcff" else c for c in text)
    plain = unicodedata.normalize("NFKC", "".join(letters))
    text = " ".join("".join(c if c.isprintable() else " " for c in plain).split())
    tail = longest // 3
    return text if len(text) <= longest else f"{text[: longest - tail - 1]}…{text[-tail:]}"
