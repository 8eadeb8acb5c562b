"""The figure of a sweep, for any study: a panel for each series, and a line for each point."""

import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.figure import Figure

from horizon_alloc.paper.experiments import sweep
from horizon_alloc.paper.studies import experiment, kind_of
from horizon_alloc.paper.tables import Chart
from horizon_alloc.plotting.style import line, panels

_MOST_IN_A_LEGEND = 12
_MARKERS = "oxv^sD+"


def draw_sweep(table: pl.DataFrame, settings: sweep.Settings) -> Figure:
    """Draw a sweep's table as its study's `CHART` says."""
    chart, keys = _chart(table, settings), list(settings.vary)
    labels = [", ".join(map(_shown, point.values.values())) for point in settings.points]
    table = table.with_columns(_point=pl.struct(keys).rle_id())
    groups = table.partition_by(chart.by, as_dict=True) if chart.by else {(): table}
    series = [(y, key, part) for y in chart.y for key, part in groups.items()]
    figure, axes = panels(len(series), wide=True, sharey=len(chart.y) == 1)
    lines: dict[int, Any] = {}
    for place, (ax, (y, key, part)) in enumerate(zip(axes, series, strict=True)):
        for (index,), rows in part.partition_by("_point", as_dict=True).items():
            rows = rows.filter(pl.col(chart.unless) == 0) if chart.unless else rows
            curve = rows.select(x=chart.x, y=y).drop_nulls().unique(maintain_order=True)
            style = _style(index, len(labels), marks=chart.marks or len(curve) == 1)
            (lines[index],) = ax.plot(curve["x"], curve["y"], **style)
        title = ", ".join(f"{k} = {_shown(v)}" for k, v in zip(chart.by, key, strict=True))
        ax.set_title(textwrap.fill(title, 34), parse_math=False)
        ax.set(xlabel=chart.x, ylabel=y if len(chart.y) > 1 or place % 3 == 0 else None)
        ax.set(**{f"{axis}scale": "log" for axis in chart.logarithmic})
    figure.suptitle(f"Ours, not in the paper: a sweep of {settings.study}")
    if len(labels) <= _MOST_IN_A_LEGEND:
        _legend(figure, [lines[index] for index in range(len(labels))], labels, ", ".join(keys))
    else:
        _colour_bar(figure, axes, labels, ", ".join(keys))
    return figure


def _chart(table: pl.DataFrame, settings: sweep.Settings) -> Chart:
    """Without a `CHART`, draw every other column of numbers against the first."""
    if chart := getattr(experiment(kind_of(settings.study)), "CHART", None):
        y, by = (tuple(map(settings.column, names)) for names in (chart.y, chart.by))
        return Chart(settings.column(chart.x), y, by, *chart[3:])
    own = table.drop(list(settings.vary))
    x, *others = [name for name, kind in own.schema.items() if kind.is_numeric()] or own.columns
    return Chart(x, tuple(others or [x]), marks=own.n_unique(x) * len(settings.points) < len(own))


def _style(index: int, count: int, *, marks: bool) -> dict[str, Any]:
    style = line(index) | {"linewidth": 1.2}
    if count > _MOST_IN_A_LEGEND:
        style = {"color": mpl.colormaps["viridis"](index / (count - 1)), "linewidth": 0.8}
    if marks:
        marker = _MARKERS[index % len(_MARKERS)]
        style |= {"linestyle": "", "marker": marker, "markersize": 4, "markerfacecolor": "none"}
    return style


def _legend(figure: Figure, lines: list[Any], labels: list[str], title: str) -> None:
    labels = [textwrap.fill(label, 90) for label in labels]
    columns = max(min(90 // (max(map(len, labels)) + 8), 6), 1)
    legend = figure.legend(lines, labels, loc="outside lower center", ncols=columns, title=title)
    for text in legend.get_texts():
        text.set_parse_math(False)  # a file's name is not a formula
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(labels) // columns))


def _colour_bar(figure: Figure, axes: list[Any], labels: list[str], title: str) -> None:
    shades = mpl.cm.ScalarMappable(mpl.colors.Normalize(0, len(labels) - 1), "viridis")
    bar = figure.colorbar(shades, ax=axes, label=title, aspect=40)
    ticks = np.unique(np.linspace(0, len(labels) - 1, 7).round().astype(int))
    shortened = [textwrap.shorten(labels[tick], 24, placeholder="…") for tick in ticks]
    bar.set_ticks(ticks.tolist(), labels=shortened, parse_math=False)


def _shown(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
