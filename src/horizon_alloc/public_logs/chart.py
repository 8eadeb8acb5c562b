"""The benchmark's figure."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from horizon_alloc.plotting.comparison import WORDS
from horizon_alloc.plotting.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, panels
from horizon_alloc.public_logs.sources import SOURCES
from horizon_alloc.public_logs.summary import OURS, Score, average

_MARKS = {
    OURS: ("o", BLUE, -0.09),
    "resolve": ("D", PURPLE, -0.27),
    "clock_pid": ("s", ORANGE, 0.09),
    "robust": ("^", GREEN, 0.27),
}
_LOGS = {
    "retail": "Online shop",
    "ipinyou": "Ad auctions",
    "azure_llm_code": "Language model, code",
    "azure_llm_chat": "Language model, chat",
    "cdnow": "CD shop",
    "grocery_discounts": "Grocery discounts",
    "ev_fast_charging": "Car charging",
    "flight_delays": "Flight delays",
}


def draw(scores: Sequence[Score]) -> Figure:
    """Draw each log's mean and worst ratios, and our lead over the best other policy."""
    every = [*scores, average(scores)]
    rows = {score.log: score.ratios for score in every}
    figure, (means, worsts, leads) = panels(3, sharey=True)
    figure.set_figheight(2.0 + 0.3 * len(rows))
    _draw_ratios(means, [*rows.values()], "mean")
    _draw_ratios(worsts, [*rows.values()], "worst")
    means.set(title="Mean ratio", ylim=(len(rows) - 0.5, -0.5))
    means.set_yticks(range(len(rows)), [_LOGS.get(log, log) for log in rows])
    means.get_yticklabels()[-1].set_fontweight("bold")
    worsts.set_title("Worst ratio")
    _draw_leads(leads, every)
    for ax in (means, worsts, leads):
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="y", visible=False)
        for row in range(0, len(rows), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="#F4F4F4", linewidth=0, zorder=0)
    figure.legend(*means.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    credits = dict.fromkeys(SOURCES[score.log].credit for score in scores)
    footnote = textwrap.fill(f"Data: {' | '.join(credits)}", 168)
    figure.supxlabel(footnote, x=0.01, ha="left", fontsize=6.5, color=GREY)
    return figure


def _draw_ratios(ax: Any, rows: Sequence[Mapping[str, Mapping[str, float]]], key: str) -> None:
    for policy in (policy for policy in _MARKS if policy in rows[0]):
        marker, colour, shift = _MARKS[policy]
        places = [row + shift for row in range(len(rows))]
        size, layer = (5.5, 4) if policy == OURS else (4, 3)
        values = [ratios[policy][key] for ratios in rows]
        looks = {"color": colour, "markersize": size, "zorder": layer}
        ax.plot(values, places, marker, label=WORDS[policy], **looks)
    rest = [policy for policy in rows[0] if policy not in _MARKS]
    highest = [max(ratios[policy][key] for policy in rest) for ratios in rows]
    label = f"Best of the other {len(rest)}"
    ax.plot(highest, range(len(rows)), "|", color="black", markersize=11, label=label)
    ax.set(xlabel="Reward / hindsight bound", xlim=(None, 1))
    ax.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])


def _draw_leads(ax: Any, scores: Sequence[Score]) -> None:
    ax.axvline(0, color="black", linewidth=0.8)
    for row, score in enumerate(scores):
        lead = score.lead
        colour = RED if lead.mean < 0 else BLUE
        if lead.low is not None:
            ax.plot([lead.low, lead.high], [row, row], color=colour, linewidth=1.2)
        ax.plot(lead.mean, row, "o", color=colour, markersize=4)
    ax.set(title="Our lead over the\nbest other policy", xlabel="Mean, with a 95% interval")
