"""What the policies of one comparison share, and the ways in which one is played."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from horizon_alloc._arrays import Floats, Ints
from horizon_alloc.online.own.leaks import Watch
from horizon_alloc.online.own.runs import check_copy, check_iterators, fresh
from horizon_alloc.online.policies import Rule
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.planning.inputs import Window
from horizon_alloc.planning.planner import plan
from horizon_alloc.replay.crew import Crew
from horizon_alloc.replay.crew import Report as Report
from horizon_alloc.replay.estimates import HorizonEstimates, changes_in
from horizon_alloc.replay.feed import Change, Flags, LogArrays, get_ready, replay

Changes = Sequence[tuple[int, Change]]
Gains = tuple[float, ...]

# The rows that make up for starting a thread, and for each change, which is made in Python.
_ROWS_FOR_A_THREAD, _ROWS_FOR_A_CHANGE = 20_000, 2_000


class Played(NamedTuple):
    """What a policy did with the log."""

    earned: Floats  # in each episode
    taken: Flags  # for each request


Playing = Callable[[], Played]  # waits for the end of a play
Result = tuple[Playing, str]  # with a line on the policy
PolicyRunner = Callable[["BacktestContext", Report], Result]


def ratios_of(earned: Floats, hindsight: Floats) -> Floats:
    """Return reward over the bound. With nothing to earn, the ratio is 1."""
    return np.divide(earned, hindsight, out=np.ones_like(earned), where=hindsight > 0)


@dataclass
class BacktestContext:
    """A log, and what its policies may know of it.

    Attributes:
        schedule_for: returns the targets of `robust` for a window.
        window: what is known of every episode beforehand. A backtest has one only if it was given.
        used: which of the plan, the median and the gains the policies have asked for so far.
    """

    requests: LogArrays
    budget: Floats
    rule: Rule
    estimates: HorizonEstimates
    schedule_for: Callable[[Window], Schedule]
    window: Window | None
    hindsight: Floats
    backtest: bool
    warm_up: int
    crew: Crew
    used: set[str] = field(default_factory=set)
    _even: dict[bytes, Playing] = field(default_factory=dict)
    _watch: Watch = field(default_factory=Watch)
    _results: dict[PolicyRunner, Result] = field(default_factory=dict)

    def once(self, runner: PolicyRunner, report: Report) -> Result:
        """Return a policy's result. One policy may stand in for another, so it is kept."""
        if runner not in self._results:
            self._results[runner] = runner(self, report)
        return self._results[runner]

    def play(
        self, state: PolicyState, report: Report, changes: Changes = (), to_come: int | None = None
    ) -> Playing:
        """Begin to feed the log to a started state. `to_come` is as in `get_ready`.

        Compiled code runs beside other plays. It holds no code of the user's, which may share state
        and so is played here and now.
        """
        rows = len(self.requests.rewards)

        def job(tell: Report) -> Played:
            taken = np.zeros(rows, dtype=bool)
            return Played(replay(state, self.requests, tell, taken=taken, changes=changes), taken)

        get_ready(state, self.requests, to_come)  # in this thread, where Ctrl-C ends compiling
        is_long = rows >= _ROWS_FOR_A_THREAD + _ROWS_FOR_A_CHANGE * len(changes)
        return self.crew.start(job, report, apart=state.is_compiled and is_long)

    def start(self, rule: Rule) -> PolicyState:
        """Return a started state, on the first episode's plan."""
        return PolicyState.started(rule, self.schedule_for(self.estimates.window(0)))

    def track(self, rule: Rule, report: Report) -> Playing:
        """Play a rule on the plans of `robust`."""

        self.used.add("plan")

        def replan(episode: int, state: PolicyState) -> None:
            state.follow(self.schedule_for(self.estimates.window(episode)))

        episodes = changes_in(self.estimates.shortest, self.estimates.longest)
        changes = [(e, partial(replan, e)) for e in episodes]
        return self._play_apart(rule, self.schedule_for(self.estimates.window(0)), report, changes)

    def _play_apart(self, rule: Rule, first: Schedule, report: Report, changes: Changes) -> Playing:
        """Play a rule that may be the user's, and so may share its state with another of theirs."""

        def play() -> Playing:
            return self.play(PolicyState.started(fresh(rule), first, is_new=True), report, changes)

        check_copy(rule)
        check_iterators(rule, lambda: play()().taken.tolist())
        return self._watch.play(rule, play, lambda a, b: np.array_equal(a().taken, b().taken))

    def pace_evenly(self, horizons: Ints, report: Report) -> Playing:
        """Play the comparison's rule, with equal targets up to each episode's horizon."""
        if (key := horizons.tobytes()) not in self._even:
            even = {T: Schedule.of(plan(self.budget, (T, T)), None) for T in set(horizons.tolist())}
            changes = [
                (e, partial(PolicyState.follow, schedule=even[horizons[e]]))
                for e in changes_in(horizons)
            ]
            self._even[key] = self._play_apart(self.rule, even[horizons[0]], report, changes)
        return self._even[key]

    def tune(
        self,
        pacer: Callable[..., Rule],
        choices: Sequence[Gains],
        first: Gains,
        report: Report,
        changes: Changes = (),
    ) -> tuple[Playing, Gains]:
        """Play a pacer with each choice of gains, and return the best, with its latest gains.

        A backtest takes, for each episode, the gains with the best mean ratio over the earlier
        ones, and begins with `first`. Otherwise the gains are the best over the scored episodes.
        """
        self.used.add("gains")
        sizes = np.diff(self.requests.starts)
        best = Played(np.zeros(len(sizes)), np.zeros(sizes.sum(), dtype=bool))
        records, latest = np.full(len(sizes), -np.inf), first
        for gains, tried in zip(choices, self._each(pacer, choices, report, changes), strict=True):
            ratios = ratios_of(tried.earned, self.hindsight)
            if self.backtest:
                means = np.cumsum(ratios[:-1]) / np.arange(1, len(ratios))
                scores = np.append(gains == first, means.round(12))
            else:
                scores = np.full(len(ratios), ratios[self.warm_up :].mean().round(12))
            if (better := scores > records).any():
                records[better], best.earned[better] = scores[better], tried.earned[better]
                np.copyto(best.taken, tried.taken, where=better.repeat(sizes))
                latest = gains if better[-1] else latest
        return (lambda: best), latest

    def _each(
        self, pacer: Callable[..., Rule], choices: Sequence[Gains], report: Report, changes: Changes
    ) -> Iterator[Played]:
        """Yield the play of each choice in order. Only a few are begun ahead, to bound memory."""
        begun: deque[Playing] = deque()
        for index, gains in enumerate(choices):
            tell = labelled(report, f"gains {index + 1} of {len(choices)}, ")
            begun.append(self.play(self.start(pacer(*gains)), tell, changes, len(choices) - index))
            if len(begun) > self.crew.cores:
                yield begun.popleft()()
        while begun:
            yield begun.popleft()()


def labelled(report: Report, label: str) -> Report:
    """Return a reporter that puts a label before each stage."""
    return lambda stage: report(label + stage)
