"""Users' subclasses, as they could write them against the release or the manual."""

import copy
import pickle
import threading

import pytest

import horizon_alloc as ha

PLAN = ha.plan(50, (10, 100))


class Wrapped(ha.Allocator):
    __slots__ = ("note",)

    def to_dict(self):
        return {"allocator": super().to_dict()}


class TwoOnly(ha.Policy):
    __slots__ = ("taken",)

    def __init__(self):
        self.taken = 0

    def wants(self, now, resources):
        return self.taken < 2

    def observe(self, now, resources):
        self.taken += now.taken


def test_an_allocator_may_have_its_own_lock_and_state():
    class Locked(ha.Allocator):
        def __init__(self, plan):
            super().__init__(plan)
            self._lock, self._state, self._run = threading.Lock(), "open", 0

        def offer(self, reward, cost):
            with self._lock:
                return super().offer(reward, cost)

    answers = []
    thread = threading.Thread(target=lambda: answers.append(Locked(PLAN).offer(3, 1)), daemon=True)
    thread.start()
    thread.join(60)
    assert answers == [True]


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_slots_and_an_own_saved_format_survive_a_copy(again):
    allocator = Wrapped(PLAN, TwoOnly())
    allocator.note = "mine"
    assert [allocator.offer(1, 1) for _ in range(2)] == [True, True]
    twin = again(allocator)
    assert (twin.note, twin.spent, twin.offer(1, 1)) == ("mine", (2,), False)


def test_a_policys_slots_are_saved():
    allocator = ha.Allocator(PLAN, TwoOnly())
    allocator.offer(1, 1)
    restored = ha.Allocator.from_dict(allocator.to_dict(), TwoOnly())
    assert [restored.offer(1, 1) for _ in range(2)] == [True, False]


def test_a_price_that_is_not_a_number_is_refused():
    class ByTheClock(ha.Policy):
        def price(self, now, resources):
            resources[0].price = 2 * now.at

    allocator = ha.Allocator(PLAN, ByTheClock())
    with pytest.raises(ValueError, match=r"ByTheClock\.price set a price to nan"):
        allocator.offer(1, 1)
    assert (allocator.steps, allocator.prices) == (0, (0,))
    assert allocator.offer(1, 1, at=0.25)


def test_choose_one_may_compute_its_costs():
    class Computed(ha.ChooseOne):
        def __init__(self):
            self.rewards = [3.0, 5.0]

        @property
        def costs(self):
            return [[1.0], [4.0]]

    assert ha.Allocator(PLAN, ha.Euclidean(0.1, 1.0)).decide(Computed()) == 0
