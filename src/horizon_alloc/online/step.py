"""Algorithm 1: dual mirror descent with variable targets. `advance` is one round of its loop.

    For t = 1, ..., T:
        Receive the request (f_t, b_t, X_t).
        x~_t     in argmax over X_t of f_t(x) - mu_t . b_t(x)       policy.wants
        x_t      = x~_t if b_t(x~_t) <= B_t, and otherwise 0        ledger.fits
        B_{t+1}  = B_t - b_t(x_t)                                   ledger.spend
        g_t      = lambda_t - b_t(x~_t)                             mirror.subgradient
        mu_{t+1} = argmin over mu >= 0 of g_t . mu + V_h(mu, mu_t) / eta       policy.observe

With `Euclidean` or `Entropy` this is the paper's box as printed. Other policies replace its first
and last lines. The caller has put f_t in `now.reward`, and b_t in each resource's `cost`.

`wants` is in policy.py, `fits` and `spend` in ledger.py, and `observe` and `subgradient` in
policies/mirror.py. The allocator, the replay and the simulator all call `advance`, except that
Figure 7's case has a quicker copy of the whole loop, `_unit_costs` in batch.py.
"""

import sys
from collections.abc import Sequence
from math import nan

from horizon_alloc._jit import inlined
from horizon_alloc.online import ledger
from horizon_alloc.online.policy import Moment, Policy, Resource
from horizon_alloc.online.schedule import Schedule

_LARGEST = sys.float_info.max
_FOREVER = 2**62


@inlined
def advance(
    policy: Policy, now: Moment, resources: Sequence[Resource], schedule: Schedule, offer: bool
) -> bool:
    """Take step t, and say whether the wanted action was taken.

    An `offer` is an accept/reject request. For any other request, the caller has already asked the
    policy for x~_t. A won auction always fits, because its bid was set aside.
    """
    if offer:
        now.bidding = False
        policy.price(now, resources)  # mu_t
        now.wanted = policy.wants(now, resources)  # x~_t
    taken = now.taken = now.wanted and (now.bidding or ledger.fits(resources))  # x_t
    policy.observe(now, resources)  # g_t and mu_{t+1}; first, so that an error spends nothing
    if taken:
        ledger.spend(resources)  # B_{t+1}
        earned = now.earned + now.reward
        now.earned = earned if earned < _LARGEST else _LARGEST
    now.step += 1
    if now.step > now.segment_end:
        set_targets(now, resources, schedule)  # lambda_{t+1}
    return taken


@inlined
def set_targets(now: Moment, resources: Sequence[Resource], schedule: Schedule) -> None:
    """Look up the targets of the step to come, which are 0 past the end of the plan."""
    segments = len(schedule.ends)
    while now.segment < segments and schedule.ends[now.segment] < now.step:
        now.segment += 1
    planned = now.segment < segments
    now.segment_end = int(schedule.ends[now.segment]) if planned else _FOREVER
    for j in range(len(resources)):
        target = schedule.targets[now.segment, j] if planned else 0.0
        if resources[j].budget != schedule.budget[j]:  # there was a top-up
            target = target / schedule.budget[j] * resources[j].budget
        resources[j].target = float(target)


@inlined
def start_episode(
    policy: Policy, now: Moment, resources: Sequence[Resource], schedule: Schedule
) -> None:
    """B_1 = B, and mu_1."""
    now.step, now.segment, now.earned = 1, 0, 0.0
    now.at = now.time = nan
    ledger.clear(resources)
    set_targets(now, resources, schedule)
    policy.start(now, resources)
