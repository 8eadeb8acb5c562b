"""tests/data holds a file of each released format version. Never regenerate them."""

import json
import os

import numpy as np
import pytest
from support import ROOT, holds

import horizon_alloc as ha

DATA = ROOT / "tests" / "data"


@pytest.mark.parametrize(
    "question",
    [
        {},
        {"prediction": 55, "gamma": 0.4},
        {"forecast": {20: 1, 90: 3}, "gamma": 0.5},
        {"window": (10**9, 10**12)},
    ],
)
def test_a_plan_survives_saving(question, tmp_path):
    original = ha.plan(**{"budget": [50, 0.1], "window": (10, 100)} | question)
    original.save(tmp_path / "plan.json")
    loaded = ha.Plan.load(tmp_path / "plan.json")
    assert loaded.to_dict() == original.to_dict()
    assert ha.verify(loaded) == ha.verify(original)
    assert np.array_equal(loaded.target([1, 60]), original.target([1, 60]))


def test_version_1_plan_opens_whole():
    loaded = ha.Plan.load(DATA / "plan_v1.json")
    assert loaded.to_dict() == json.loads((DATA / "plan_v1.json").read_text())
    assert ha.verify(loaded).consistency == pytest.approx(loaded.upper_bound)


def test_version_1_allocator_opens_whole():
    loaded = ha.Allocator.load(DATA / "allocator_v1.json")
    assert holds(loaded.to_dict(), DATA / "allocator_v1.json")
    (price,) = loaded.prices
    assert not loaded.offer(0.99 * price, 1.0)
    assert loaded.offer(1.01 * price, 1.0)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (ha.Plan, "plan_v1"),
        (ha.Allocator, "allocator_v1"),
        (ha.Allocator, "allocator_v2"),
        (ha.Allocator, "allocator_v3"),
    ],
)
def test_damage_to_any_field_is_a_clear_error(kind, name, tmp_path):
    text, path = (DATA / f"{name}.json").read_text(), tmp_path / "damaged.json"
    saved = json.loads(text)
    damaged = [text[:200], "", "[]", json.dumps(saved | {"version": 4})]
    for key in saved:
        damaged.append(json.dumps({k: v for k, v in saved.items() if k != key}))
        damaged.append(json.dumps(saved | {key: [[-1]]}))
    for content in damaged:
        path.write_text(content)
        with pytest.raises(ValueError, match=r"cannot load .*damaged\.json: "):
            kind.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "state.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"cannot write .*state\.json: No space"):
        ha.Allocator(ha.plan(1, (2, 3))).save(path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_version_2_allocator_opens_whole():
    loaded = ha.Allocator.load(DATA / "allocator_v2.json")
    assert holds(loaded.to_dict(), DATA / "allocator_v2.json")
    assert (loaded.budget, loaded.spent, loaded.max_bid) == ((25,), (3,), 3)
    assert [(ticket.id, ticket.value) for ticket in loaded.tickets] == [(2, 4), (3, 2)]
    loaded.settle(False)
    loaded.settle(True, 2, ticket=2)
    assert (loaded.spent, loaded.reward, loaded.open_bid(1).id) == ((5,), 6, 4)


@pytest.mark.parametrize(
    "tickets", [[[2, 1, 1], [2, 1, 1]], [[9, 1, 1]], [[2, 1, 99]], [[2, 1, -1]], [[2, 1]]]
)
def test_impossible_tickets_are_refused(tickets):
    saved = json.loads((DATA / "allocator_v2.json").read_text())
    with pytest.raises(ValueError, match=r"tickets|bid|values"):
        ha.Allocator.from_dict(saved | {"tickets": tickets})


def test_a_save_syncs_the_file_and_then_the_folder_with_its_new_name(tmp_path, monkeypatch):
    path, synced = tmp_path / "state.json", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, path.exists())))
    ha.Allocator(ha.plan(1, (2, 3))).save(path)
    assert synced == [(path.stat().st_ino, False), (tmp_path.stat().st_ino, True)]


@pytest.mark.parametrize("name", ["allocator_v3.json", "allocator_v3_floor.json"])
def test_version_3_allocator_opens_whole(name):
    assert holds(json.loads(json.dumps(ha.Allocator.load(DATA / name).to_dict())), DATA / name)
