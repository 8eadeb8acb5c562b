"""Oracles written straight from the paper's definitions, and what several test files share."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from horizon_alloc.pipeline.provenance.pictures import DRAWING_LIBRARIES

ROOT = Path(__file__).resolve().parents[1]


def public_data(name):
    """The public data sets are not part of the project: tests/README.md says where they go."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the public data set {name} is not beside this checkout")
    return path


def packing_problems():
    """Yield rewards, costs and budgets of the 30 OR-Library problems."""
    numbers = np.array(public_data("mknapcb1.txt").read_text().split(), dtype=float)
    for row in numbers[1:].reshape(30, -1):
        yield row[3:103], row[103:603].reshape(5, 100).T, row[603:]


def c(targets, budget, horizon):
    """c(lambda, T), as Theorem 1 defines it."""
    rho = np.atleast_1d(budget) / horizon
    return np.minimum((targets[:horizon] / rho).min(axis=1), 1).sum() / horizon


def curve(targets, budget, window):
    return np.array([c(targets, budget, T) for T in range(window[0], window[1] + 1)])


def windows(longest):
    return st.lists(st.integers(1, longest), min_size=2, max_size=2).map(sorted).map(tuple)


budgets = st.lists(st.floats(1e-6, 1e9), min_size=1, max_size=3)
seeds = st.integers(0, 2**32 - 1)
fractions = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


def config_with(overlay):
    """The shipped config, with an overlay given as YAML or as a dictionary."""
    from horizon_alloc.pipeline.config import read_config
    from horizon_alloc.pipeline.config.files import parse_yaml

    changes = parse_yaml(overlay, "overlay") if isinstance(overlay, str) else overlay
    return read_config([ROOT / "config.yaml"], changes)


def settings_of(study, **changes):
    return config_with({study: changes}).studies[study].settings


def holds(state, path):
    """Does a state hold every field of an allocator that was saved in an earlier format?"""

    def within(old, new):
        if isinstance(old, dict):
            return all(key in new and within(value, new[key]) for key, value in old.items())
        return old == new

    return within(json.loads(path.read_text()) | {"version": state["version"]}, state)


def draws_as_the_reference():
    drawn_with = json.loads((ROOT / "reference/hashes.json").read_bytes())["packages"]
    return all(version(library) == drawn_with[library] for library in DRAWING_LIBRARIES)
