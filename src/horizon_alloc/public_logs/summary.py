"""The benchmark's results, as a table and as a page. They hold no data, only scores."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from horizon_alloc.paper.tables import Row
from horizon_alloc.public_logs.sources import SOURCES
from horizon_alloc.replay.verdict import Gap, judge

OURS = "learned"


@dataclass(frozen=True)
class Score:
    """One log's backtest.

    Attributes:
        episodes: how many were scored; for the average, the number of logs.
        ratios: each policy's mean and worst ratio.
        rival: the other policy with the highest mean.
        lead: the mean of `learned` less that of the rival, which is negative where we lose.
    """

    log: str
    episodes: int
    ratios: Mapping[str, Mapping[str, float]]
    rival: str
    lead: Gap

    @classmethod
    def of(cls, log: str, result: Mapping[str, Any]) -> "Score":
        """Read what `Comparison.to_dict` returned."""
        verdict = result["verdict"]
        if verdict["best"] == OURS:
            rival, lead = verdict["runner_up"], Gap(**verdict["gaps"][verdict["runner_up"]])
        elif OURS in verdict["tied"]:
            rival, lead = verdict["best"], Gap(0.0, 0.0, 0.0)
        else:
            ends = verdict["gaps"][OURS]
            negated = (end and -end for end in (ends["mean"], ends["high"], ends["low"]))
            rival, lead = verdict["best"], Gap(*negated)
        return cls(log, len(result["episodes"]), result["summary"], rival, lead)

    @property
    def outcome(self) -> str:
        """Whether we win or lose on the mean, and whether by more than noise."""
        lead = self.lead
        side = "ahead" if lead.mean > 0 else "behind" if lead.mean < 0 else "level"
        if lead.high is None:
            return side
        return side if lead.clear or lead.high < 0 else f"{side}, within noise"


def average(scores: Sequence[Score]) -> Score:
    """Average the ratios over the logs, best policy first. In its interval, a log counts once."""
    means, worsts = (
        {policy: np.array([s.ratios[policy][key] for s in scores]) for policy in scores[0].ratios}
        for key in ("mean", "worst")
    )
    ranked = sorted(means, key=lambda policy: -means[policy].mean())
    ratios = {p: {"mean": means[p].mean(), "worst": worsts[p].mean()} for p in ranked}
    verdict = judge(means, ordered=False)
    result = {"episodes": scores, "summary": ratios, "verdict": verdict.to_dict()}
    return Score.of("Average", result)


def rows(scores: Sequence[Score]) -> Iterator[Row]:
    """Yield a row for each log and policy."""
    for score in scores:
        for policy, ratios in score.ratios.items():
            yield {
                "log": score.log,
                "budget": SOURCES[score.log].budget,
                "scored_episodes": score.episodes,
                "policy": policy,
                "mean": round(ratios["mean"], 6),
                "worst": round(ratios["worst"], 6),
                "credit": SOURCES[score.log].credit,
            }


def page(scores: Sequence[Score]) -> str:
    """Return the results in Markdown."""
    *_, overall = every = [*scores, average(scores)]
    ratios = _table(
        ["Log", *(f"`{policy}`" for policy in overall.ratios)],
        ([s.log, *(_pair(s.ratios[policy]) for policy in overall.ratios)] for s in every),
    )
    leads = _table(
        ["Log", "Best other policy", "Lead", "95% interval", f"`{OURS}` is", "Higher worst ratio"],
        map(_standing, every),
    )
    credits = _table(
        ["Log", "Budget", "Scored episodes", "Data, and its terms"],
        ([s.log, f"{SOURCES[s.log].budget:,}", str(s.episodes), _credit(s.log)] for s in scores),
    )
    return f"""\
# A backtest on public logs

`snakemake public_logs` writes this page. A ratio is a policy's reward in an episode, divided by the
hindsight bound. Each cell is the mean and the worst ratio. Every policy knew only earlier episodes,
and a warm-up of five usual episodes is not scored.

{ratios}

## Where we win and lose

The lead is the mean ratio of `{OURS}`, less that of the best other policy on the same log. Its
interval is over the episodes, and for the average it is over the logs. The last column names each
policy whose worst episode was better than that of `{OURS}`.

{leads}

## The data

The choice of reward, cost and budget is ours.

{credits}
"""


def _pair(ratios: Mapping[str, float]) -> str:
    return f"{ratios['mean']:.3f}, {ratios['worst']:.3f}"


def _standing(score: Score) -> list[str]:
    lead, worst = score.lead, round(score.ratios[OURS]["worst"], 3)
    safer = [f"`{name}`" for name, r in score.ratios.items() if round(r["worst"], 3) > worst]
    interval = "too few episodes" if lead.low is None else f"{lead.low:+.3f} to {lead.high:+.3f}"
    figures = [f"`{score.rival}`", f"{lead.mean:+.3f}", interval]
    return [score.log, *figures, score.outcome, ", ".join(safer) or "none"]


def _credit(log: str) -> str:
    return f"[{SOURCES[log].file}]({SOURCES[log].address}). {SOURCES[log].credit}"


def _table(header: list[str], body: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body))
