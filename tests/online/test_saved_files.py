"""tests/data holds a file of each released format version. Never regenerate them."""

import json
import os
from datetime import datetime

import numpy as np
import pytest
from support import ROOT, holds

import horizon_alloc as ha
from horizon_alloc.online import live_state
from horizon_alloc.planning import result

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


def test_version_1_allocator_goes_on_at_its_price():
    loaded = ha.Allocator.load(DATA / "allocator_v1.json")
    (price,) = loaded.prices
    assert not loaded.offer(0.99 * price, 1.0)
    assert loaded.offer(1.01 * price, 1.0)


FORMATS = {"plan": (ha.Plan, result._VERSION), "allocator": (ha.Allocator, live_state._VERSION)}
VERSIONS = [(name, v) for name, (_, newest) in FORMATS.items() for v in range(1, newest + 1)]


@pytest.mark.parametrize(("name", "version"), VERSIONS)
def test_every_version_of_every_format_has_a_file_that_loads(name, version):
    path = DATA / f"{name}_v{version}.json"
    saved = json.loads(path.read_text())
    assert (saved["format"], saved["version"]) == (f"horizon-alloc {name}", version)
    assert holds(json.loads(json.dumps(FORMATS[name][0].load(path).to_dict())), path)


def test_no_format_is_missing_from_that_list():
    sources = (path.read_text() for path in (ROOT / "src").rglob("*.py"))
    assert sum(text.count(".check_format(") for text in sources) == len(FORMATS)


@pytest.mark.parametrize(("name", "version"), VERSIONS)
def test_damage_to_any_field_is_a_clear_error(name, version, tmp_path):
    kind, newest = FORMATS[name]
    text, path = (DATA / f"{name}_v{version}.json").read_text(), tmp_path / "damaged.json"
    saved = json.loads(text)
    damaged = [[], saved | {"version": newest + 1}]
    for key in saved:
        damaged += [{k: v for k, v in saved.items() if k != key}, saved | {key: [[-1]]}]
    for content in [text[:200], "", *map(json.dumps, damaged)]:
        path.write_text(content)
        with pytest.raises(ValueError, match=r"cannot load .*damaged\.json: "):
            kind.load(path)


def variations(saved):
    """Yield copies with one field, at any depth, left out or given another form."""
    for key, value in saved.items():
        yield {k: v for k, v in saved.items() if k != key}
        others = [None, "x", [], {}, 1e300, *(variations(value) if type(value) is dict else ())]
        yield from (saved | {key: other} for other in others)


@pytest.mark.parametrize(("name", "version"), VERSIONS)
def test_from_dict_raises_nothing_but_value_errors(name, version):
    refused = 0
    for saved in variations(json.loads((DATA / f"{name}_v{version}.json").read_text())):
        try:
            FORMATS[name][0].from_dict(saved)
        except ValueError:
            refused += 1
    assert refused > 50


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


def test_version_3_floor_opens_whole():
    path = DATA / "allocator_v3_floor.json"
    assert holds(json.loads(json.dumps(ha.Allocator.load(path).to_dict())), path)


@pytest.mark.parametrize(
    ("name", "spent", "ends"),
    [
        # Its origin of 1 April had no effect, and taking that up would fund some months twice.
        ("year", 0.25, ["2025-01-01 00:00:00+00:00", "2026-01-01 00:00:00+00:00"]),
        # Its period is 60M, and late stamps had pulled it back to the hour before its own.
        ("lagging", 0.75, ["2024-05-06 10:00:00+02:00", "2024-05-06 11:00:00+02:00"]),
    ],
)
def test_version_3_keeps_its_calendar_and_funds_no_period_again(name, spent, ends):
    loaded = ha.Allocator.load(DATA / f"allocator_v3_{name}.json")
    assert loaded.spent == (spent,)
    assert [str(loaded.period_end), str(loaded.next_episode().period_end)] == ends


def test_version_4_allocator_pays_what_it_owes():
    loaded = ha.Allocator.load(DATA / "allocator_v4.json")
    loaded.offer(0, 1, at=datetime(2024, 5, 6, 8, 41))
    assert loaded.spent == (0.25,)
