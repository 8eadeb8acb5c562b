"""The policy that learns from its history and its clock. Ours: Theorem 1 does not cover it.

docs/learned.md explains the method. In the order of reading:

    settings.py    `Learned`, which is what a user passes to `Allocator`
    memory.py      all that the policy knows, and its saved format
    policy.py      the policy at work: it prices each request from its last plan
    sample.py      keeps a bounded sample of past requests
    menus.py       turns a request with several options into entries of the sample
    planner.py     makes a plan, from the parts below
    relevance.py   weighs the sample, so that it stands for the requests still to come
    curve.py       what a request spends and earns, on average, at each price
    trend.py       the horizon to expect of the next episode
    volume.py      scenarios for how many requests remain
    hedge.py       prices for a good mean ratio over those scenarios
    worst_case.py  prices for the best worst ratio, when only a window is known

The last six hold numba kernels. They use plain loops, which compile far sooner than NumPy's
functions do.
"""
