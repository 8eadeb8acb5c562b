"""What must hold for every policy, live and compiled."""

import dataclasses
import pickle
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from support import seeds

import horizon_alloc as ha
from horizon_alloc._jit.flat import compilable
from horizon_alloc.online.policy_state import PolicyState
from horizon_alloc.online.schedule import Schedule
from horizon_alloc.replay import feed
from horizon_alloc.replay.baselines.clock_pid import ClockPid
from horizon_alloc.replay.baselines.first_come import FirstCome
from horizon_alloc.replay.baselines.pid import PID_GAINS, PidPacer


class ByTheClock(ha.Policy):
    """A user's policy: it keeps spending behind the clock, and counts its episodes."""

    def __init__(self):
        self.episodes = np.zeros(1)

    def start(self, now, resources):
        self.episodes += 1

    def wants(self, now, resources):
        allowed = now.at + 0.01 * self.episodes[0]
        return all(resource.spent <= allowed * resource.budget for resource in resources)


@compilable
@dataclasses.dataclass(slots=True)
class WithHistory(ha.Policy):
    """A compiled policy that uses the clock, and an array that outlives its episodes."""

    best: np.ndarray = dataclasses.field(default_factory=lambda: np.zeros(4))

    def price(self, now, resources):
        for resource in resources:
            resource.price = self.best[int(now.at * 4)] / 20

    def observe(self, now, resources):
        quarter = int(now.at * 4)
        self.best[quarter] = max(0.9 * self.best[quarter], now.reward)


POLICIES = {
    "adaptive": ha.Adaptive(),
    "forgetful": ha.Adaptive(carry=False, memory=0),
    "euclidean": ha.Euclidean(0.1, 0.5),
    "entropy": ha.Entropy(0.1),
    "fcfs": FirstCome(),
    "pid": PidPacer(40, 4.0, 4.0, 0.25),
    "clock_pid": ClockPid(1.0, 2.0),
    "learned": ha.Learned([3.0, 4.1]),
    "clock": ByTheClock(),
    "history": WithHistory(),
}
every_policy = pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
PLAN = ha.plan([3.0, 4.1], (20, 60))


def random_log(seed):
    """Costs are tenths, whose sums round, and which often meet the budget exactly."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 80, 4)
    rewards = rng.lognormal(0, 1, sizes.sum()) * (rng.random(sizes.sum()) < 0.9)
    costs = rng.integers(0, 5, (sizes.sum(), 2)) / 10
    at = np.concatenate([np.sort(rng.random(size)) for size in sizes])
    return ha.Log(rewards, costs, np.cumsum([0, *sizes]), list("abcd"), at=at)


def live(policy, log, between=lambda allocator: allocator):
    """Return every decision, and each episode's reward."""
    allocator, taken, earned = ha.Allocator(PLAN, policy), [], []
    for start, stop in zip(log.starts, log.starts[1:], strict=False):
        for row in range(start, stop):
            taken.append(allocator.offer(log.rewards[row], log.costs[row], at=log.at[row]))
        earned.append(allocator.reward)
        allocator = between(allocator).next_episode()
    return np.array(taken), earned


def replayed(policy, log, compiled):
    run = PolicyState.of(policy, Schedule.of(PLAN, None))
    run.start()
    return feed.replay(run, feed.LogArrays.of(log), compiled=compiled).tolist()


@every_policy
@given(seeds)
@settings(max_examples=15)
def test_no_policy_overspends(policy, seed):
    log = random_log(seed)
    taken, _ = live(policy, log)
    for costs in np.split(log.costs * taken[:, None], log.starts[1:-1]):
        for column, budget in zip(costs.T, PLAN.budget, strict=True):
            assert sum(map(Fraction, column)) <= budget


@every_policy
@given(seeds)
@settings(max_examples=15)
def test_live_and_replayed_decisions_are_the_same(policy, seed):
    log = random_log(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(feed, "_BATCH", 17)
        assert live(policy, log)[1] == replayed(policy, log, False) == replayed(policy, log, True)


@every_policy
@given(seeds)
@settings(max_examples=10)
def test_no_policy_looks_ahead(policy, seed):
    """Whatever follows a row, and if nothing does, the decisions up to it are the same."""
    log = random_log(seed)
    cut = np.random.default_rng(seed).integers(1, len(log.rewards))
    starts = [*log.starts[log.starts < cut], cut]
    past = ha.Log(log.rewards[:cut], log.costs[:cut], starts, log.ids[: len(starts) - 1])
    past = dataclasses.replace(past, at=log.at[:cut])
    worthless = dataclasses.replace(log, rewards=log.rewards * (np.arange(len(log.at)) < cut))
    assert replayed(policy, worthless, True)[: len(past.ids)] == replayed(policy, past, True)
    assert np.array_equal(live(policy, log)[0][:cut], live(policy, past)[0])


@every_policy
def test_every_policy_survives_saving_and_pickling(policy, tmp_path):
    def reloaded(allocator):
        allocator.save(tmp_path / "state.json")
        own = policy if isinstance(policy, ha.Policy) else None
        return pickle.loads(pickle.dumps(ha.Allocator.load(tmp_path / "state.json", own)))

    log = random_log(0)
    assert live(policy, log, reloaded)[1] == live(policy, log)[1]


@pytest.mark.parametrize("name", ["adaptive", "entropy", "history"])
def test_an_allocator_with_many_resources_is_compiled_and_decides_the_same(name, monkeypatch):
    def session():
        rng = np.random.default_rng(0)
        allocator = ha.Allocator(ha.plan([2] * 40, (20, 60)), POLICIES[name])
        for step in range(150):
            costs = rng.random((3, 40)) * (rng.random((3, 40)) < 0.1)
            allocator.offer(rng.random(), costs[0], at=step / 150)
            allocator.decide(ha.ChooseOne(rng.random(3), costs))
            if step % 50 == 10:
                allocator.top_up(costs[1])
                allocator.charge(costs[2])
                allocator = pickle.loads(pickle.dumps(allocator))
            if step == 100:
                allocator = allocator.next_episode()
        return (
            type(allocator._live_state().advance),
            allocator.reward,
            allocator.prices,
            allocator.remaining,
        )

    compiled = session()
    monkeypatch.setattr("horizon_alloc.online.live_state._MANY_RESOURCES", 99)
    plain = session()
    assert compiled[0] != plain[0]
    assert compiled[1:] == plain[1:]


def pid_oracle(log, budget, horizon, gains):
    """The pacer from its description: every term is worked out afresh from the history."""
    set_point, samples, earned = None, [], []
    for rewards, costs in log.episodes():
        shares, errors, levels = costs / budget, [np.zeros(len(budget))], []
        level, integral, spent, total = set_point, 0, [Fraction(0)] * len(budget), 0
        for step, (reward, cost, share) in enumerate(zip(rewards, costs, shares, strict=True), 1):
            after = [before + Fraction(amount) for before, amount in zip(spent, cost, strict=True)]
            charge = 0 if level is None else np.exp(level) @ share
            if reward > charge and all(after <= budget):
                spent, total = after, total + reward
            if set_point is None and reward > 0 and share.any():
                samples.append(np.log(reward / share.sum()))
            errors.append(np.array(spent, dtype=float) / budget - min(step / horizon, 1))
            integral = np.clip(integral + errors[-1] / horizon, -0.5, 0.5)
            weight = min(1, 20 / horizon)
            weights = weight * (1 - weight) ** np.arange(step)[::-1]
            slope = weights @ np.diff(errors, axis=0) * horizon
            if samples:
                centre = np.mean(samples) if set_point is None else set_point
                levels.append(level := centre + np.array(gains) @ [errors[-1], integral, slope])
        set_point = np.mean(levels, axis=0) if levels else set_point
        earned.append(total)
    return earned


@given(seeds)
@settings(max_examples=4)
def test_the_pid_pacer_and_its_tuning_against_an_oracle(seed):
    log, budget = random_log(seed), np.array([30.0, 41.0])
    log = dataclasses.replace(log, costs=(log.costs * 10).round())
    result = ha.compare_policies(log, budget, policies="pid")
    horizon = round(np.median(result.horizons))
    trials = {gains: pid_oracle(log, budget, horizon, gains) for gains in PID_GAINS}
    pacers = {str(gains): PidPacer(horizon, *gains) for gains in PID_GAINS}
    each = ha.compare_policies(log, budget, policies=pacers)
    for gains, earned in trials.items():
        assert each.rewards[str(gains)] == pytest.approx(earned)
    best = max(ratios["mean"] for ratios in each.summary().values())
    assert result.summary()["pid"]["mean"] == pytest.approx(best)


def test_first_come_goes_through_the_ledger():
    log = ha.Log(np.ones(10), np.full(10, 0.1), [0, 10], ["tenths"])
    assert ha.compare_policies(log, 1, policies="fcfs").rewards["fcfs"] == [9]


class Told(ha.Policy):
    def __init__(self, seen):
        self.seen = seen

    def copy(self):
        return self

    def observe(self, now, resources):
        self.seen.append((now.episode, now.step, now.at, now.time))


def test_a_replay_tells_a_policy_the_times(tmp_path):
    path, seen = tmp_path / "log.csv", []
    path.write_text("t,x\n1970-01-02 18:00,1\n1970-01-01 06:00,1\n1970-01-02 12:00,1\n")
    log = ha.read_log(path, reward="x", cost="x", time="t", period="day")
    ha.compare_policies(log, 1, policies=Told(seen))
    assert seen == [(0, 1, 0.25, 21_600), (1, 1, 0.5, 129_600), (1, 2, 0.75, 151_200)]


def test_every_live_call_tells_a_policy_the_times():
    seen, paris = [], timezone(timedelta(hours=1))
    allocator = ha.Allocator(ha.plan(9, (5, 9)), Told(seen))
    allocator.offer(1, 1, at=0.1, time=datetime(1970, 1, 1, 2, tzinfo=paris))
    allocator.decide(ha.AcceptReject(1, 1), at=0.2, time=np.datetime64("1970-01-01T02"))
    allocator.bid(1, at=0.3, time=datetime(1970, 1, 1, 3, tzinfo=UTC))
    allocator.settle(False)
    allocator.settle(False, ticket=allocator.open_bid(1, time=14_400))
    assert [told[2:] for told in seen] == [(0.1, 3600), (0.2, 7200), (0.3, 10_800), (0.3, 14_400)]
    before = allocator.to_dict()
    for bad in ({"at": 1.5}, {"at": 0.5, "time": "noon"}, {"time": np.datetime64("NaT", "s")}):
        with pytest.raises(ValueError, match=r"^(at|time)"):
            allocator.offer(1, 1, **bad)
    assert allocator.to_dict() == before


def test_a_policy_that_fails_spends_nothing_and_frees_the_lock():
    class Failing(ha.Policy):
        def observe(self, now, resources):
            if now.reward == 13:
                raise RuntimeError

    allocator = ha.Allocator(ha.plan(9, (5, 9)), Failing())
    with pytest.raises(RuntimeError):
        allocator.offer(13, 1)
    assert (allocator.spent, allocator.steps) == ((0,), 0)
    assert not allocator._Allocator__locks.state._is_owned()


@pytest.mark.parametrize("method", ["price", "wants", "observe"])
@pytest.mark.parametrize("field", ["spent", "budget", "cost"])
def test_a_policy_that_writes_in_the_books_is_stopped(method, field):
    def meddle(self, now, resources):
        setattr(resources[0], field, 0.5)

    meddler = type("Meddler", (ha.Policy,), {method: meddle})()
    allocator = ha.Allocator(ha.plan(9, (5, 9)), meddler).next_episode()
    with pytest.raises(ValueError, match=f"Meddler.{method} changed {field}"):
        allocator.offer(1, 1)
    assert (allocator.budget, allocator.spent, allocator.steps) == ((9,), (0,), 0)
    with pytest.raises(ValueError, match="may only read"):
        ha.compare_policies(random_log(0), [9, 9], policies=meddler)


def test_a_policy_must_say_yes_or_no():
    def answering(answer):
        policy = type("Mine", (ha.Policy,), {"wants": lambda *_: answer})()
        return ha.Allocator(ha.plan(9, (5, 9)), policy).offer(1, 1)

    assert answering(np.False_) is False
    with pytest.raises(ValueError, match="must return True or False, not None"):
        answering(None)


def test_a_users_own_numba_records_can_have_fields_named_like_a_policys_methods():
    rows = np.array([(2.0, 3.0)], dtype=[("price", float), ("start", float)])
    assert numba.njit(lambda rows: rows[0].price * rows[0].start)(rows) == 6
