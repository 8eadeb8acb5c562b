"""The figure of a sweep, for any study: a panel for each series, and a line for each point."""

import json
import textwrap
from contextlib import suppress
from typing import Any

import matplotlib as mpl
import numpy as np
import polars as pl
from matplotlib.figure import Figure

from horizon_alloc.paper.experiments import sweep
from horizon_alloc.paper.studies import experiment, kind_of
from horizon_alloc.paper.tables import Chart
from horizon_alloc.plotting.style import COLOURS, line, panels

_MOST_IN_A_LEGEND = 12
_MARKERS = "oxv^sD+"
_NAMES = {"horizon": "Horizon $T$", "ratio": "Performance ratio"}
_BANDS = {"ratio": ("low", "high"), "difference": ("difference_low", "difference_high")}


def draw_sweep(table: pl.DataFrame, settings: sweep.Settings) -> Figure:
    """Draw a sweep's table as its study's `CHART` says."""
    chart, keys = _chart(table, settings), settings.keys
    labels = ["; ".join(map(_shown, point.values.values())) for point in settings.points]
    table = table.with_columns(_point=pl.struct(keys).rle_id(), _x=chart.x)
    across, simulated = _NAMES.get(chart.x, chart.x), {"ratio", "low", "high"} <= {*table.columns}
    if simulated and len(set(starts := [_tau1(point) for point in settings.points])) > 1:
        tau1 = pl.col("_point").replace_strict(dict(enumerate(starts)))
        table, across = table.with_columns(_x=pl.col(chart.x) / tau1), across + r" / $\tau_1$"
    groups = _groups(table, chart.by)
    series = [(y, *group) for y in chart.y for group in groups]
    if "against" in table.columns:
        series += [("difference", title, part) for title, part in groups if part["against"].count()]
    columns = 2 if len(series) == 4 else 3
    figure, axes = panels(len(series), wide=True, columns=columns)
    lines: dict[int, Any] = {}
    firsts: dict[str, Any] = {}
    for place, (ax, (y, title, part)) in enumerate(zip(axes, series, strict=True)):
        for (index,), rows in part.partition_by("_point", as_dict=True).items():
            rows = rows.filter(pl.col(chart.unless) == 0) if chart.unless else rows
            curve = rows.select(x="_x", y=y).drop_nulls().unique(maintain_order=True)
            if y == "difference" and curve.is_empty():
                continue
            style = _style(index, len(labels), marks=chart.marks or len(curve) == 1)
            if getattr(settings.points[index].settings, "horizons", None) and 1 < len(curve) <= 20:
                style |= {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 3}
            lines.setdefault(index, *ax.plot(curve["x"], curve["y"], **style))
            if simulated and y in _BANDS:
                band = rows.select("_x", *_BANDS[y]).drop_nulls().get_columns()
                if len(curve) == 1:  # a band of no width would not show
                    ax.vlines(*band, color=style["color"], alpha=0.5)
                else:
                    ax.fill_between(*band, color=style["color"], alpha=0.25, linewidth=0)
        name = _NAMES.get(y, y)
        if y == "difference":
            ax.axhline(0, color="black", linewidth=0.6)
            rivals = table["against"].drop_nulls().unique(maintain_order=True)
            whom = " or ".join(rivals) if len(rivals) <= 2 else "the first on the same requests"
            name = textwrap.fill(f"Lead over {whom}", 28)
        if (first := firsts.setdefault(y, ax)) is not ax:
            ax.sharey(first)
        ax.set_title(textwrap.fill(title, 34), parse_math=False)
        ax.set_xlabel(across)
        ax.set_ylabel(name if first is ax or place % columns == 0 else "", parse_math=False)
        ax.set(**{f"{axis}scale": "log" for axis in chart.logarithmic})
    for ax in axes:
        ax.autoscale_view()
    if not settings.cases:  # named cases are the user's own figure, which needs no word from us
        figure.suptitle(f"Ours, not in the paper: a sweep of {settings.study}")
    title = "; ".join(settings.vary or [])
    if simulated and len(levels := {_level(point) for point in settings.points}) == 1:
        title += ", with " * bool(title) + f"{100 * levels.pop():g}% confidence bands"
    if len(labels) <= _MOST_IN_A_LEGEND:
        _legend(figure, [lines[index] for index in range(len(labels))], labels, title)
    else:
        _colour_bar(figure, axes, labels, title)
    return figure


def _tau1(point: Any) -> int:
    return int(point.settings.window[0])


def _level(point: Any) -> float:
    return float(point.settings.confidence)


def _groups(table: pl.DataFrame, by: tuple[str, ...]) -> list[tuple[str, pl.DataFrame]]:
    """Return each panel's title and rows.

    Where every point has as many values of a column as the others, the first of each share a panel,
    and so on. That puts predictions that grow with the window side by side. If two points have one
    value in different places, each value gets its own panel.
    """
    places = []
    for column in by:
        own = table.group_by("_point").agg(pl.col(column).n_unique())[column]
        differ = own.n_unique() == 1 and own[0] < table[column].n_unique()
        rank = pl.col(column).rank("dense").over("_point")
        in_step = table.select(column, _rank=rank).n_unique() == table[column].n_unique()
        place = rank if differ and in_step else pl.col(column)
        places.append(place.alias(f"_{column}"))
    parts = table.with_columns(places).partition_by([f"_{c}" for c in by]) if by else [table]

    def title(part: pl.DataFrame) -> str:
        values = (" / ".join(map(_shown, part[c].unique(maintain_order=True))) for c in by)
        return ", ".join(f"{column} = {value}" for column, value in zip(by, values, strict=True))

    return [(title(part), part) for part in parts]


def _chart(table: pl.DataFrame, settings: sweep.Settings) -> Chart:
    """Without a `CHART`, draw every other column of numbers against the first."""
    if chart := getattr(experiment(kind_of(settings.study)), "CHART", None):
        y, by = (tuple(map(settings.column, names)) for names in (chart.y, chart.by))
        return Chart(settings.column(chart.x), y, by, *chart[3:])
    own = table.drop(settings.keys)
    x, *others = [name for name, kind in own.schema.items() if kind.is_numeric()] or own.columns
    return Chart(x, tuple(others or [x]), marks=own.n_unique(x) * len(settings.points) < len(own))


def _style(index: int, count: int, *, marks: bool) -> dict[str, Any]:
    style = line(index) | {"linewidth": 1.2}
    if index == len(COLOURS):  # the colours would begin again
        style["color"] = "black"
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
    """Return a cell for a label. The table holds a list or a mapping as JSON."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(ValueError):
            value = json.loads(value)
    if isinstance(value, dict):
        name = value.pop("distribution", "")
        inside = ", ".join(f"{key} = {_shown(item)}" for key, item in value.items())
        return f"{name}({inside})" if name and inside else name or inside
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:g}" if isinstance(value, float) else str(value)
