"""The policy that learns from its history and its clock. Ours: Theorem 1 does not cover it.

    settings.py    `Learned`, which is what a user passes to `Allocator`
    policy.py      the policy at work: when it plans, and how it prices a request from a plan
    sample.py      a bounded sample of past requests
    curve.py       from the sample: what a request spends and earns, on average, at each price
    volume.py      how many requests may remain
    hedge.py       from the curve and those scenarios: prices for a good mean ratio
    worst_case.py  from the curve and only a window: prices for the best worst ratio

docs/learned.md explains the method.
"""
