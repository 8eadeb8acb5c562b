"""A PID pacer, the baseline that is common in practice. It is not from the paper."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, inf, log

from horizon_alloc._jit import inlined
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online.policy import Moment, Policy, Resource

#: The (proportional, integral, derivative) gains that a replay chooses from.
PID_GAINS = tuple(itertools.product((0.25, 1.0, 4.0, 16.0, 64.0), (0.0, 4.0, 32.0), (0.0, 0.25)))


@dataclass(slots=True)
class _Resource(Resource):
    set_point: float = 0.0  # the log price of the whole budget when the controller is silent
    error: float = 0.0
    integral: float = 0.0
    slope: float = 0.0
    log_price_sum: float = 0.0
    whole_price: float = 0.0  # of the whole budget


@inlined
def _set_log_price(resource: _Resource, log_price: float) -> None:
    resource.whole_price = exp(min(log_price, 690.0))
    resource.price = min(resource.whole_price / resource.budget, 1e300)


@inlined
def break_even(now: Moment, resources: Sequence[Resource]) -> float:
    """Return the log price of the whole budget at which the request just pays, or inf if none."""
    share = 0.0
    for resource in resources:
        share += resource.cost / resource.budget
    return log(now.reward) - log(share) if now.reward > 0 and 0 < share < inf else inf


@compilable
@dataclass(slots=True)
class PidPacer(Policy):
    """Hold spending to an even pace that ends at `horizon`.

    The error is the share of the budget spent less the share of `horizon` gone, and the output
    is the log price, so there are no units. The integral is clipped to 1/2, and the slope is
    smoothed over a twentieth of the horizon. An episode's set point is the last one's mean log
    price; the first uses the running mean of log(reward / cost).
    """

    horizon: int
    proportional: float
    integral: float
    derivative: float
    warm: bool = False  # an earlier episode has given the set point
    samples: int = 0
    priced: int = 0  # the terms in each log_price_sum

    resource_type = _Resource

    def start(self, now: Moment, resources: Sequence[_Resource]) -> None:
        for resource in resources:
            if self.priced:
                self.warm, resource.set_point = True, resource.log_price_sum / self.priced
                _set_log_price(resource, resource.set_point)
            resource.error = resource.integral = resource.slope = resource.log_price_sum = 0.0
        self.priced = 0

    def wants(self, now: Moment, resources: Sequence[_Resource]) -> bool:
        charge = 0.0  # in shares of the budget, so that the units cannot tip a tie
        for resource in resources:
            charge += resource.whole_price * (resource.cost / resource.budget)
        return now.reward > (charge if self.samples else 0.0)

    def observe(self, now: Moment, resources: Sequence[_Resource]) -> None:
        sample = inf if self.warm else break_even(now, resources)
        if sample < inf:
            self.samples += 1
            for resource in resources:
                resource.set_point += (sample - resource.set_point) / self.samples
        horizon = self.horizon
        smoothing, gone = min(1.0, 20 / horizon), min(now.step / horizon, 1.0)
        self.priced += self.samples > 0
        for resource in resources:
            spent = resource.spent + resource.cost if now.taken else resource.spent
            error = spent / resource.budget - gone
            resource.slope += smoothing * ((error - resource.error) * horizon - resource.slope)
            resource.integral = min(max(resource.integral + error / horizon, -0.5), 0.5)
            resource.error = error
            if self.samples:
                log_price = resource.set_point + (
                    self.proportional * error
                    + self.integral * resource.integral
                    + self.derivative * resource.slope
                )
                resource.log_price_sum += log_price
                _set_log_price(resource, log_price)
