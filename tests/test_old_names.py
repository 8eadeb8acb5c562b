"""What release 0.3.0 could import and pickle. tests/data/names_v3.json lists the former."""

import json
import pickle
from importlib import import_module

import pytest
import released
from support import ROOT

import horizon_alloc as ha

NAMES = json.loads((ROOT / "tests/data/names_v3.json").read_text())


def test_every_module_imports_with_the_public_names_that_it_defined():
    for module, names in NAMES.items():
        found = import_module(module)
        for name in names:
            assert getattr(found, name) is getattr(ha, name)


@pytest.mark.parametrize("name", ["nothing", "online.learned.nothing", "online.run.nothing"])
def test_a_name_that_never_was_is_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(f"horizon_alloc.{name}")


def test_pickles_of_every_public_class_open_and_go_on():
    old = pickle.loads((ROOT / "tests/data/objects_v3.pickle").read_bytes())
    new = released.objects()
    assert old.keys() == new.keys()
    for name in ("rules", "ticket", "dialect", "constants"):
        assert old[name] == new[name]
    assert old["plan"].to_dict() == new["plan"].to_dict()
    assert old["comparison"].summary() == new["comparison"].summary()
    assert old["comparison"].spending().episode == new["comparison"].spending().episode
    for name in ("learned", "own policy"):
        assert (old[name].spent, old[name].steps) == (new[name].spent, 3)
        assert old[name].next_episode().offer(9.0, 0.1)
