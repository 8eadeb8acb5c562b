"""However a policy is written, it scores what it does in a plain loop, or the run says why not."""

import threading

import numpy as np
import pytest
from spellings import (
    HONEST,
    LEAKY,
    MADE_AFRESH,
    MISTAKEN,
    RANDOM,
    SEEDED,
    defined,
    every_second,
)

import horizon_alloc as ha

PLAN = ha.plan(10, (15, 40))
REWARDS = np.random.default_rng(0).random((40, 12))
RIGHT = np.array([every_second(run, 10) for run in REWARDS.T]).T


def live(allocator, rewards):
    return np.cumsum([reward * allocator.offer(reward, 1) for reward in rewards])


def test_runs_do_not_share_an_iterator():
    class Rising(ha.Policy):
        def __init__(self):
            levels = (step / 100 for step in range(10**6))
            self.level = lambda: next(levels)

        def wants(self, now, resources):
            return now.reward > self.level()

    with pytest.raises(ValueError, match="share the iterator levels"):
        ha.simulate(PLAN, Rising(), REWARDS)
    with pytest.raises(ValueError, match="share the iterator levels"):
        backtest(0, policies={"mine": Rising()})
    by_hand = live(ha.Allocator(PLAN, Rising()), REWARDS[:, -1])
    assert np.array_equal(ha.simulate(PLAN, Rising, REWARDS)[:, -1], by_hand)


def backtest(run, **options):
    log = ha.Log(rewards=REWARDS[:, run], costs=np.ones(40), starts=[0, 40], ids=["a"])
    found = ha.compare_policies(log, 10, window=(15, 40), backtest=True, warm_up=0, **options)
    return [earned[0] for earned in found.rewards.values()]


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_policy_scores_the_same_everywhere(name):
    policy = defined(HONEST[name])()
    assert np.array_equal(ha.simulate(PLAN, policy, REWARDS), RIGHT)
    assert backtest(1, policies={"a": policy, "b": policy}) == [RIGHT[-1, 1]] * 2
    allocator = ha.Allocator(PLAN, policy)
    assert np.array_equal(live(allocator, REWARDS[:, 2]), RIGHT[:, 2])
    if "start" not in name:  # the next episode counts on, and leaves this one alone
        twins = allocator.next_episode(), allocator.next_episode()
        assert np.array_equal(*(live(twin, REWARDS[:, 3]) for twin in twins))


@pytest.mark.parametrize("name", MADE_AFRESH)
def test_what_cannot_be_copied_is_made_afresh(name):
    kind = defined(MADE_AFRESH[name])
    assert np.array_equal(ha.simulate(PLAN, kind, REWARDS), RIGHT)
    with pytest.raises(ValueError, match=r"cannot be copied|still read the original"):
        ha.simulate(PLAN, kind(), REWARDS)


@pytest.mark.parametrize("name", LEAKY)
def test_state_that_changes_a_later_run_is_refused(name):
    for rule in (defined(LEAKY[name]), defined(LEAKY[name])()):
        with pytest.raises(ValueError, match=r"Mine: it keeps state .* \(in \w"):
            ha.simulate(PLAN, rule, REWARDS)


def test_policies_of_one_backtest_may_not_share_state():
    class Rising(ha.Policy):
        seen = []  # noqa: RUF012

        def wants(self, now, resources):
            self.seen.append(now.reward)
            return now.reward >= max(self.seen)

    with pytest.raises(ValueError, match=r"in Rising\.seen"):
        backtest(0, policies={"a": Rising(), "b": Rising()})


@pytest.mark.parametrize("name", RANDOM | SEEDED)
def test_each_run_draws_new_numbers(name):
    policy, same = defined((RANDOM | SEEDED)[name])(), REWARDS[:, [0] * 6]
    assert len(set(ha.simulate(PLAN, policy, same)[-1])) == 6
    assert len({live(ha.Allocator(PLAN, policy), same[:, 0])[-1] for _ in range(3)}) == 3


@pytest.mark.parametrize("made", [False, True])
def test_the_checks_leave_no_trace_in_a_log_or_a_generator(made):
    rng, log = np.random.default_rng(5), []

    class Logged(ha.Policy):
        def __init__(self, rng):
            self.rng = rng

        def wants(self, now, resources):
            log.append(self.rng.random())
            return log[-1] < 0.2

    earned = ha.simulate(PLAN, (lambda: Logged(rng)) if made else Logged(rng), REWARDS)
    coins = np.random.default_rng(5).random((12, 40))
    assert log == coins.ravel().tolist()
    taken = (coins.T < 0.2) & ((coins.T < 0.2).cumsum(axis=0) <= 10)
    assert np.array_equal(earned, (REWARDS * taken).cumsum(axis=0))


def test_runs_that_all_draw_the_same_numbers_are_pointed_out():
    kind = defined(SEEDED["random.Random"])
    with pytest.warns(UserWarning, match="same random numbers"):
        ha.simulate(PLAN, kind, REWARDS)
    kind.copy = lambda self: kind()
    with pytest.raises(ValueError, match="same random numbers"):
        ha.simulate(PLAN, kind(), REWARDS)


@pytest.mark.parametrize("name", MISTAKEN)
def test_a_method_that_would_have_no_effect_is_refused(name):
    policy = defined(MISTAKEN[name])()
    for use in (
        lambda: ha.simulate(PLAN, policy, REWARDS),
        lambda: backtest(0, policies=[policy]),
        lambda: live(ha.Allocator(PLAN, policy), REWARDS[:, 0]),
    ):
        with pytest.raises(ValueError, match=r"Mine\.\w+.*(wants\(now|start and update)"):
            use()


def test_a_price_that_is_set_may_also_be_returned_and_other_methods_may_stand_by():
    class Tidy(ha.Policy):
        def price(self, now, resources):
            resources[0].price = 0.5
            return resources[0].price * resources[0].cost * 2

        def price_as_it_was(self, now, resources): ...
        def fit(self, rewards, costs): ...
        def summary(self): ...

    assert ha.simulate(PLAN, Tidy(), [0.4, 0.6, 0.7]) == pytest.approx([0, 0.6, 1.3])


class Slowing:
    """A price rule whose `start` does not reset its step size."""

    def __init__(self, lock=None):
        self.moves, self.lock = 0, lock

    def start(self, resources):
        return [0.5]

    def update(self, prices, subgradient):
        self.moves += 1
        return [max(prices[0] - subgradient[0] / self.moves, 0)]


def test_a_price_rule_begins_each_run_as_it_was_given():
    right = np.array([live(ha.Allocator(PLAN, Slowing()), run) for run in REWARDS.T]).T
    assert np.array_equal(ha.simulate(PLAN, rule := Slowing(), REWARDS), right)
    assert (
        backtest(0, rule=rule, policies=["even_longest", "robust", rule])[1:] == [right[-1, 0]] * 2
    )
    with pytest.raises(ValueError, match=r"keeps state .*\(in moves"):
        ha.simulate(PLAN, Slowing(threading.Lock()), REWARDS)


def test_a_callback_still_reaches_the_service_that_gave_it():
    class Telling(ha.Policy):
        def __init__(self, tell, seen):
            self.tell, self.keep = tell, lambda step: seen.append(step)

        def observe(self, now, resources):
            self.tell(now.step)
            self.keep(now.step)

    class Service:
        def __init__(self):
            self.told = []
            self.policy = Telling(lambda step: self.told.append(step), seen)

    seen = []
    service = Service()
    live(ha.Allocator(PLAN, service.policy).next_episode(), [1, 1])
    assert service.told == seen == [1, 2]


@pytest.mark.parametrize(
    "method",
    [
        "set_price(self, now, res): res[0].price = 0.6",
        "accept(self, now, res): return now.reward > res[0].price + 0.6",
        "step(self, now, resources): return now.reward > 1 / now.step",
        "__call__(self, now, resources): return now.reward > 0.6",
    ],
)
def test_a_method_that_nothing_calls_cannot_vouch_for_itself(method):
    exec(f"class Mine(ha.Policy):\n    def {method}", found := {"ha": ha, "__name__": "mine"})
    with pytest.raises(ValueError, match="nothing calls Mine"):
        ha.simulate(PLAN, found["Mine"](), REWARDS)


def test_a_working_policy_with_a_method_for_its_owner_runs_and_is_warned_of():
    class Explains(ha.Policy):
        def wants(self, now, resources):
            return now.reward > 0.6

        def explain(self, now, resources):
            return f"{now.reward} against 0.6"

    class Recorder(ha.Policy):
        def observe(self, now, resources):
            self.last = now.reward

        def save(self, path):
            path.write_text(str(self.last))

    for kind in (Explains, Recorder):
        with pytest.warns(UserWarning, match=f"nothing calls {kind.__name__}"):
            assert ha.Allocator(PLAN, kind()).offer(0.7, 1)
