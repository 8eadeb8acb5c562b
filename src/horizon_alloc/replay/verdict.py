"""Which policy did best, by how much, and whether that is more than noise."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import comb, inf, sqrt
from typing import Any

import numpy as np

from horizon_alloc._arrays import Floats

CONFIDENCE = 0.95
FEWEST_EPISODES = 5  # with fewer, there is no interval
_FEWEST_FOR_TREND = 10
_TREND_SHARE = 0.25  # of the chance of an error, what goes to the interval around a trend


@dataclass(frozen=True)
class Gap:
    """How far a policy's mean ratio is behind the best one's, with the ends of its interval."""

    mean: float
    low: float | None
    high: float | None

    @property
    def clear(self) -> bool:
        """Whether the gap is more than noise."""
        return self.low is not None and self.low > 0


@dataclass(frozen=True)
class Verdict:
    """The outcome of a comparison.

    Attributes:
        best: the policy with the highest mean ratio.
        tied: the others that earned the same as it in every episode.
        gaps: for each of the rest, from the nearest to the furthest, how far it is behind.
    """

    best: str
    tied: list[str]
    gaps: dict[str, Gap]

    @property
    def runner_up(self) -> str | None:
        """The nearest policy that is not tied with the best, if there is one."""
        return next(iter(self.gaps), None)

    @property
    def clear(self) -> bool:
        """Whether the best policy leads each of the rest by more than noise."""
        return bool(self.gaps) and all(gap.clear for gap in self.gaps.values())

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict in JSON's types."""
        derived = {"runner_up": self.runner_up, "clear": self.clear, "confidence": CONFIDENCE}
        return asdict(self) | derived


def judge(ratios: Mapping[str, Floats], *, ordered: bool = True) -> Verdict:
    """Compare each policy with the best one, episode by episode.

    Any policy could have come first, so the chance of an error is shared between all the pairs of
    policies (Bonferroni's correction). The intervals then hold all at once. If the ratios are
    `ordered` in time, the intervals allow for neighbours being alike, and for trends.
    """
    best, tied, behind = ranking(ratios)
    pairs = comb(len({values.tobytes() for values in ratios.values()}), 2)
    gaps = {
        name: _gap(ratios[best] - ratios[name], (1 - CONFIDENCE) / pairs, ordered)
        for name in behind
    }
    return Verdict(best, tied, gaps)


def ranking(ratios: Mapping[str, Floats]) -> tuple[str, list[str], list[str]]:
    """Return the policy with the best mean, those that always earned the same, and the rest."""
    best, *rest = sorted(ratios, key=lambda name: -ratios[name].mean())
    tied = [name for name in rest if np.array_equal(ratios[name], ratios[best])]
    return best, tied, [name for name in rest if name not in tied]


def _gap(differences: Floats, risk: float, ordered: bool) -> Gap:
    """Return an interval for the mean, which should miss it with at most the chance `risk`."""
    count, mean = len(differences), float(differences.mean())
    if count < FEWEST_EPISODES:
        return Gap(mean, None, None)
    worth = effective_count(differences) if ordered else count
    if worth == count or count < _FEWEST_FOR_TREND:
        reach = steady_reach(differences, worth, risk)
    else:  # neighbours are alike, either by chance or because of a trend
        reach = min(
            steady_reach(differences, worth, (1 - _TREND_SHARE) * risk),
            _trend_reach(differences, _TREND_SHARE * risk),
        )
    return Gap(mean, max(mean - reach, -1.0), min(mean + reach, 1.0))  # ratios lie in [0, 1]


def steady_reach(differences: Floats, worth: float, risk: float) -> float:
    """Return half the width of Student's interval, for `worth` independent values."""
    # Fewer degrees of freedom would make an interval uselessly wide, and hardly safer.
    freedom = max(worth - 1, sqrt(len(differences)))
    return _quantile(freedom, risk) * float(differences.std()) / sqrt(worth - 1)


def _trend_reach(differences: Floats, risk: float) -> float:
    """Return half the width of an interval for which only the scatter around a trend is noise.

    A lead that the trend does not keep from start to end gets none. A spell of luck can look like a
    trend, above all in a short log, so Student's interval is widened. The factor is not derived: it
    was set by simulation, with correlations up to 0.9. benchmarks/verdict.py measures the errors.
    """
    trend = min(_parabola(differences), _jump(differences), key=lambda t: (differences - t).var())
    scatter = differences - trend
    freedom = effective_count(scatter) - 3  # either trend has three parameters
    if trend.min() <= 0 or freedom < 1:
        return inf
    caution = 3 + 30 / len(differences)
    return caution * _quantile(freedom, risk) * float(scatter.std()) / sqrt(freedom)


def _parabola(series: Floats) -> Floats:
    powers = np.vander(np.linspace(-1, 1, len(series)), 3)
    return np.asarray(powers @ np.linalg.lstsq(powers, series, rcond=None)[0])


def _jump(series: Floats) -> Floats:
    """Return the best fit that has one level up to some episode, and another from then on."""
    count = len(series)
    before, excess = np.arange(1, count), np.cumsum(series - series.mean())[:-1]
    cut = int(np.argmax(excess**2 / (before * (count - before)))) + 1
    return np.repeat([series[:cut].mean(), series[cut:].mean()], [cut, count - cut])


def _quantile(freedom: float, risk: float) -> float:
    from scipy.special import stdtrit  # slow to load

    return float(stdtrit(freedom, 1 - risk / 2))


def effective_count(series: Floats) -> float:
    """Return how many independent values a series is worth, which is at least 2.

    Neighbouring episodes are often alike, and then each says less. The count is divided by 1 plus
    twice the sum of the autocorrelations, up to the first that is not positive.

    >>> effective_count(np.tile([0.0, 1.0], 50)), round(effective_count(np.repeat([0.0, 1.0], 50)))
    (100.0, 3)
    """
    count = len(series)
    spectrum = np.abs(np.fft.rfft(series - series.mean(), 2 * count)) ** 2
    covariances = np.fft.irfft(spectrum)[:count]
    if covariances[0] <= 0:
        return float(count)
    # Taking off the series' own mean lowers each correlation by about 1 / count.
    correlations = covariances[1:] / covariances[0] + 1 / count
    leading = np.logical_and.accumulate(correlations > 0)
    return max(count / (1 + 2 * float(correlations[leading].sum())), 2.0)
