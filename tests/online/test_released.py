"""Released calls, files and pickles, against what version 0.1.0 answered."""

import json
import pickle

import pytest
import released
from support import ROOT

import horizon_alloc as ha

DATA = ROOT / "tests" / "data"
RECORDED = json.loads((DATA / "decisions_v1.json").read_text())


def recorded(name):
    """Another C library may round exp and log differently in the last digit."""
    return pytest.approx(RECORDED[name], rel=1e-12)


OURS = ("adaptive", "plain")  # heuristics, whose decisions may improve


@pytest.mark.parametrize(("name", "resources"), [c for c in released.CASES if c[0] not in OURS])
def test_released_calls_keep_their_answers(name, resources):
    answers = released.play(released.fresh(name, resources), resources)
    assert answers == recorded(f"{name} {resources}")


def test_a_version_1_file_goes_on_from_its_open_auction():
    allocator = ha.Allocator.load(DATA / "allocator_v1_auction.json")
    with pytest.raises(ValueError, match="still open"):
        allocator.offer(1, 1)
    pickled = pickle.loads((DATA / "allocators_v1.pickle").read_bytes())["adaptive"]
    saved = json.loads((DATA / "allocator_v1_auction.json").read_text())
    assert pickled.to_dict()["pricer"]["levels"] == saved["pricer"]["levels"]
    assert released.resume(allocator) == released.resume(pickled)


@pytest.mark.parametrize("name", released.RULES)
def test_pickles_old_and_new_go_on_as_before(name):
    old = pickle.loads((DATA / "allocators_v1.pickle").read_bytes())[name]
    new = pickle.loads(pickle.dumps(released.paused(name)))
    assert (old.steps, old.reward, old.spent) == (new.steps, new.reward, new.spent)
    answers = released.resume(new)
    assert answers == released.resume(released.paused(name))
    if name in OURS:
        assert len(released.resume(old)) == len(answers)
    else:
        assert released.resume(old) == answers == recorded(f"{name} resumed")


def test_old_pickles_of_requests():
    options, offer = pickle.loads((DATA / "allocators_v1.pickle").read_bytes())["requests"]
    assert options.best_response([1.0, 1.5]) == (0, 3, [1, 0])
    assert offer.best_response([1.0, 1.5]) == (True, 2, [1, 0])


def test_released_attributes_can_still_be_assigned():
    request = ha.ChooseOne([3, 5], [[1, 0], [1, 2]])
    assert (request.rewards, request.costs) == ([3, 5], [[1, 0], [1, 2]])
    request.costs[1][1] = 0.0
    assert request.best_response([1.0, 1.5]).action == 1
    allocator = ha.Allocator([2.0, 1.0], ha.Euclidean(1, 5), budget=3)
    allocator.steps, allocator.reward, allocator.campaign = 1, 4.0, "spring"
    copy = pickle.loads(pickle.dumps(allocator))
    assert not copy.offer(0, 1)
    assert (copy.prices, copy.reward, copy.campaign) == ((4,), 4, "spring")  # the second target
