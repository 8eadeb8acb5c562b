"""A pacer that follows the clock, as advertising and quota systems do. It is not from the paper."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp, inf, log

import numpy as np

from horizon_alloc._arrays import Floats
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.replay.baselines.pid import break_even

#: The (proportional, integral) gains that a replay chooses from.
CLOCK_GAINS = tuple(itertools.product((0.125, 0.25, 0.5, 1.0, 2.0, 4.0), (0.0, 2.0)))

_SLOTS = 48  # the equal parts of an episode's time in which traffic is counted
_MEMORY = 10  # episodes
_SLACK = 0.02  # keeps the error finite when the budget or the traffic runs out


def _slots() -> Floats:
    return np.zeros(_SLOTS)


@dataclass(slots=True)
class _Resource(Resource):
    set_point: float = 0.0  # the log price of the whole budget when spending is on course
    log_price: float = 0.0  # the same, as the controller has moved it
    log_price_sum: float = 0.0
    integral: float = 0.0


@compilable
@dataclass(slots=True)
class ClockPid(Policy):
    """Spend the budget in step with the traffic that earlier episodes had at each time.

    Let g be the share of a usual episode's requests that have come by this time, and s the share
    of the budget that is spent. With the gains P and I:

        e = ln((1.02 - g) / (1.02 - s))
        ln(price * budget) = set point + P * e + I * (the integral of e over g)

    The integral is clipped to 1/2. The usual traffic and the set point, which is the mean log
    price, are averages over about ten episodes. A first episode takes the traffic to be even,
    and its set point is the running mean of log(reward / cost).
    """

    proportional: float
    integral: float
    episodes: int = 0  # that have ended with some price
    samples: int = 0  # of log(reward / cost), in the first episode
    priced: int = 0  # the terms in each log_price_sum
    gone: float = 0.0  # g
    last_at: float = -1.0
    ties: int = 0  # earlier requests with this very time
    volume: float = 0.0  # the sum of `usual`
    usual: Floats = field(default_factory=_slots)  # requests in each slot
    before: Floats = field(default_factory=_slots)  # the sum of `usual` over earlier slots
    today: Floats = field(default_factory=_slots)

    resource_type = _Resource

    def start(self, now: Moment, resources: Sequence[_Resource]) -> None:
        weight = 0.0
        if self.priced:
            self.episodes += 1
            weight = 1 / min(self.episodes, _MEMORY)
        self.volume = 0.0
        for slot in range(_SLOTS):
            self.usual[slot] += weight * (self.today[slot] - self.usual[slot])
            self.before[slot], self.today[slot] = self.volume, 0.0
            self.volume += float(self.usual[slot])
        for resource in resources:
            mean = resource.log_price_sum / max(self.priced, 1)
            resource.set_point += weight * (mean - resource.set_point)
            resource.log_price_sum = resource.integral = 0.0
        self.priced, self.gone, self.last_at = 0, 0.0, -1.0

    def price(self, now: Moment, resources: Sequence[_Resource]) -> None:
        gone = at = now.at if now.at > 0 else 0.0
        self.ties = self.ties + 1 if at == self.last_at else 0
        slot = min(int(at * _SLOTS), _SLOTS - 1)
        self.today[slot] += 1
        if self.volume:
            # A coarse clock, such as a date, stands still while requests come. Then they count.
            usual = float(self.usual[slot])
            in_slot = min((at * _SLOTS - slot) * usual + self.ties, usual)
            gone = (float(self.before[slot]) + in_slot) / self.volume
        gone = max(gone, self.gone)
        passed, self.gone, self.last_at = gone - self.gone, gone, at
        for resource in resources:
            left = max(1 - resource.spent / resource.budget, 0.0)
            error = log((1 - gone + _SLACK) / (left + _SLACK))
            resource.integral = min(max(resource.integral + error * passed, -0.5), 0.5)
            resource.log_price = resource.set_point + (
                self.proportional * error + self.integral * resource.integral
            )
            if self.samples:
                resource.price = exp(min(resource.log_price - log(resource.budget), 690.0))

    def observe(self, now: Moment, resources: Sequence[_Resource]) -> None:
        if self.samples:
            self.priced += 1
            for resource in resources:
                resource.log_price_sum += resource.log_price
        sample = inf if self.episodes else break_even(now, resources)
        if sample < inf:
            self.samples += 1
            for resource in resources:
                resource.set_point += (sample - resource.set_point) / self.samples
