"""First come, first served: the baseline that does not pace."""

from collections.abc import Sequence
from dataclasses import dataclass

from horizon_alloc._jit.flat import compilable
from horizon_alloc.online.policy import Moment, Policy, Resource


@compilable
@dataclass(slots=True)
class FirstCome(Policy):
    """Take every request that still fits."""

    def wants(self, now: Moment, resources: Sequence[Resource]) -> bool:
        return True
