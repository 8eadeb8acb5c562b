"""The policy that learns from its history and its clock. Ours: Theorem 1 does not cover it.

docs/learned.md explains the method, and leaves out these details:

- A request that is large beside the budget is judged at the price that would hold once half of its
  cost is spent.
- Requests with the same reward per unit of cost are spread slightly apart, so that the policy can
  take some of them and refuse the rest.
- With several resources, each has its own price. A plan ranks requests by the last plan's prices.
- An outlier, such as a day of outage, is left out of the forecast. An episode that is twelve times
  as long as every earlier one counts as the first, so a few trial calls do little harm.

The files, in the order of reading:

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
