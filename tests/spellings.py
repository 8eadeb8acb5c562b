"""Ordinary ways to write a policy, each as the source of a module that defines `Mine`.

Unless its name says otherwise, each takes every second request that is worth over 0.3, or (in
`RANDOM`) each request by a fair coin. So the right result is known without any of our code.
"""

import numpy as np

HEAD = """\
import collections, dataclasses, functools, itertools, operator, random, types, weakref
import numpy as np
import horizon_alloc as ha
"""


def counting(init, count="self.count()", step="self.step()", before="", body=""):
    """A policy that counts the good requests, by some means."""
    return f"""{HEAD}{before}
class Mine(ha.Policy):
    {body}
    def __init__(self):
        {init}
    def wants(self, now, resources):
        return now.reward > 0.3 and {count} % 2 == 0
    def observe(self, now, resources):
        if now.reward > 0.3:
            {step}
    def get(self, *_):
        return self.n
"""


def on_self(init, **more):
    return counting(f"self.n = 0\n        {init}", step="self.n += 1", **more)


def coin(draw, init="pass", before="", body="", parameters=""):
    return f"""{HEAD}{before}
class Mine(ha.Policy):
    {body}
    def __init__(self{parameters}):
        {init}
    def wants(self, now, resources):
        return {draw} < 0.5
"""


HONEST = {
    "attribute": on_self("pass", count="self.n"),
    "lambda": on_self("self.count = lambda: self.n"),
    "lambda's default": on_self("self.count = lambda me=self: me.n"),
    "nested closures": on_self("f = lambda: self.n; self.count = lambda: f()"),
    "lambda in a table": on_self("self.t = {1: [lambda: self.n]}", count="self.t[1][0]()"),
    "bound method": on_self("self.count = self.get"),
    "partial": on_self("self.count = functools.partial(lambda me, _: me.n, self, 1)"),
    "partial of a lambda": on_self("self.count = functools.partial(lambda _: self.n, 1)"),
    "vectorize": on_self("self.f = np.vectorize(lambda x: self.n)", count="int(self.f(1))"),
    "defaultdict": on_self(
        "self.d = collections.defaultdict(lambda: self.n)", count="self.d[now.step]"
    ),
    "cache of its own": on_self("self.f = functools.lru_cache(self.get)", count="self.f(now.step)"),
    "closure from a helper": on_self(
        "self.count = reader(self)", before="def reader(p): return lambda: p.n"
    ),
    "closure over a part": on_self(
        "view = View(self); self.count = lambda: view.p.n",
        before="class View:\n    def __init__(self, p): self.p = p",
    ),
    "method of a list": counting(
        "self.seen = []; self.add = self.seen.append", "len(self.seen)", "self.add(1)"
    ),
    "view of an array": counting(
        "self.a = np.zeros((2, 2)); self.row = self.a[1]", "self.a[1, 1]", "self.row[1] += 1"
    ),
    "local list": counting(
        "seen = []; self.count, self.step = lambda: len(seen), lambda: seen.append(1)"
    ),
    "nonlocal": counting(
        "n = 0\n        def step():\n            nonlocal n; n += 1\n        "
        "self.count, self.step = lambda: n, step"
    ),
    "numba's function": on_self(
        "self.f = f", count="self.n", before="import numba\nf = numba.njit(lambda n: n)"
    ),
    "sentinel": on_self("self.s = S", count="(self.n + (self.s is not S))", before="S = object()"),
    "module as attribute": on_self("self.xp = np", count="self.xp.abs(self.n)"),
    "lru_cache": on_self(
        "pass",
        count="twice(self.n) // 2",
        before="@functools.lru_cache\ndef twice(n): return 2 * n",
    ),
    "cache on the class": on_self(
        "pass", count="self.memo.setdefault(self.n, self.n)", body="memo = {}"
    ),
    "log in the module": on_self(
        "ALL.append(self)", count="(LOG.append(1) or self.n)", before="LOG, ALL = [], []"
    ),
    "module state that start resets": counting(
        "pass",
        "len(SEEN)",
        "SEEN.append(1)",
        "SEEN = []",
        "def start(self, now, resources): SEEN.clear()",
    ),
    "mutable default": counting(
        "self.seen = seen", "len(self.seen)", "self.seen.append(1)"
    ).replace("__init__(self)", "__init__(self, seen=[])"),
    "price as a helper": on_self(
        "pass",
        count="self.price(now, resources)",
        body="def price(self, now, resources): return self.n",
    ),
    "helper by name": on_self(
        "pass",
        count="getattr(self, 'odd')(now, resources)",
        body="def odd(self, now, resources): return self.n",
    ),
}

#: These cannot be copied, so `simulate` needs their class.
MADE_AFRESH = {
    "generator": counting(
        "self.n, self.it = 0, (n + 1 for n in range(999))", "self.n", "self.n = next(self.it)"
    ),
    "weak reference": on_self("self.me = weakref.proxy(self)", count="self.me.n"),
}

LEAKY = {
    "list on the class": counting(
        "pass", "len(self.seen)", "self.seen.append(1)", body="seen = []"
    ),
    "number on the class": counting("pass", "Mine.n", "Mine.n += 1", body="n = 0"),
    "global": counting("pass", "N", "global N; N += 1", "N = 0"),
    "array in the module": counting("pass", "A[0]", "A[0] += 1", "A = np.zeros(1)"),
    "default of a helper": counting(
        "pass", "tally(0)", "tally(1)", "def tally(k, seen=[]): seen.append(k); return sum(seen)"
    ),
    "attribute of a function": counting("pass", "f.n", "f.n += 1", "def f(): pass\nf.n = 0"),
    "object in the module": counting("pass", "S.n", "S.n += 1", "S = types.SimpleNamespace(n=0)"),
    "cache with too short a key": on_self(
        "pass", count="self.memo.setdefault(now.step, self.n)", body="memo = {}"
    ),
    "lru_cache with too short a key": on_self(
        "Mine.me = self",
        count="(setattr(Mine, 'me', self) or at(now.step))",
        before="@functools.lru_cache\ndef at(step): return Mine.me.n",
    ),
}

RANDOM = {
    "np.random": coin("np.random.rand()"),
    "random": coin("random.random()"),
    "seeded at import": coin("np.random.rand()", before="np.random.seed(0)"),
    "unseeded generator": coin("self.rng.random()", "self.rng = np.random.default_rng()"),
    "unseeded Random": coin("self.rng.random()", "self.rng = random.Random()"),
    "unseeded in start": coin(
        "self.rng.random()", body="def start(self, *_): self.rng = np.random.default_rng()"
    ),
    "unseeded, with a cache": coin(
        "one() * np.random.default_rng().random()", before="@functools.cache\ndef one(): return 1"
    ),
    "generator in the module": coin("RNG.random()", before="RNG = np.random.default_rng(0)"),
    "Random on the class": coin("self.rng.random()", body="rng = random.Random(0)"),
    "RandomState as a default": coin(
        "self.r.rand()", "self.r = r", parameters=", r=np.random.RandomState(0)"
    ),
    "method of a generator": coin(
        "self.draw()", "self.draw = RNG.random", "RNG = np.random.default_rng(0)"
    ),
    "method of random": coin("self.draw(0, 1)", "self.draw = random.uniform"),
    "scipy": coin(
        "self.law.rvs()", "self.law = LAW", "from scipy import stats\nLAW = stats.uniform()"
    ),
    "scipy, seeded": coin(
        "self.law.rvs()",
        "self.law = LAW",
        "from scipy import stats\nLAW = stats.uniform()\nLAW.random_state = 3",
    ),
}

#: Each is right as one object. Made afresh, it has the same seed each time, as its author wrote.
SEEDED = {
    name: coin("self.rng.random()", f"self.rng = {name}(0)")
    for name in ("np.random.default_rng", "np.random.RandomState", "random.Random")
}


def policy(**methods):
    lines = "".join(f"    def {name}{rest}\n" for name, rest in methods.items())
    return f"{HEAD}class Mine(ha.Policy):\n{lines}"


_SETS = "(self, now, resources): resources[0].price = 0.5"
MISTAKEN = {
    "want": policy(want="(self, now, resources): return False"),
    "accept": policy(accept="(self, reward): return False", observe="(self, now, resources): pass"),
    "private": policy(_decide="(self, now, resources): return False"),
    "prices": policy(prices=_SETS),
    "update for observe": policy(price=_SETS, update="(self, now, resources): self.n = 1"),
    "observes": policy(price=_SETS, observes="(self, request, state): self.n = 1"),
    "returned price": policy(price="(self, now, resources): return 0.5"),
    "returned prices": policy(price="(self, now, resources): return [0.1 * (now.step > 3)]"),
    "returned from observe": policy(observe="(self, now, resources): return 0.5"),
    "price as a number": policy(__init__="(self): self.price = 0.5"),
    "wants on a price rule": policy(wants=_SETS).replace("ha.Policy", "ha.Adaptive"),
}


def defined(source):
    """Return `Mine` from a module that has just been run."""
    exec(source, namespace := {"__name__": "mine"})
    return namespace["Mine"]


def every_second(rewards, budget):
    """Return what the counting policies earn by each step of one run."""
    taken = np.flatnonzero(rewards > 0.3)[::2][:budget]
    return np.cumsum(rewards * np.isin(np.arange(len(rewards)), taken))
