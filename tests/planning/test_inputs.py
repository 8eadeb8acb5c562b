"""Values from NumPy, pandas and Polars are taken for what they hold, or refused by name."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import curve, windows

import horizon_alloc as ha
from horizon_alloc._checks import as_flag

PLAN = ha.plan([50, 20], (10, 100))


@pytest.mark.parametrize(
    "frame", [pd.DataFrame([[3, 4]], columns=[7, 8]), pl.DataFrame([[3], [4]])]
)
def test_a_frame_of_one_row_gives_its_values_and_not_its_labels(frame):
    assert list(ha.plan(frame, frame).budget) == [3, 4]
    assert ha.plan(1, frame).window == (3, 4)
    allocator = ha.Allocator(PLAN)
    allocator.charge(frame)
    assert allocator.spent == (3, 4)
    assert ha.ChooseOne([9], frame).costs == [[3, 4]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: ha.plan(pd.DataFrame([[1, 2], [3, 4]], columns=[7, 8]), (1, 9)),
        lambda: ha.plan(pd.NA, (1, 9)),
        lambda: ha.plan(1, (1, 9), forecast=np.array(5)),
        lambda: ha.plan(1, (1, 9), forecast=pl.DataFrame({"a": [5]})),
        lambda: ha.guarantee([1, pd.NA], 1, (1, 2)),
        lambda: ha.hindsight_bound([1, pd.NA], [1, 1], 1),
        lambda: ha.hindsight_bound(np.array([1j]), [1], 1),
        lambda: ha.Allocator(PLAN).offer(1, [1, pd.NA]),
        lambda: as_flag(pd.NA, "won"),
        lambda: as_flag("no", "won"),
    ],
)
def test_what_is_no_number_is_a_value_error(call):
    with pytest.raises(ValueError, match="must be"):
        call()


def test_an_array_with_no_dimensions_is_no_policy():
    with pytest.raises(ValueError, match="polic"):
        ha.compare_policies(ha.Log([1], [1], [0, 1], ["a"]), 1, policies=np.array(2.0))


def test_a_missing_value_is_no_episode():
    result = ha.compare_policies(ha.Log([1], [1], [0, 1], ["a"]), 1, policies="fcfs")
    with pytest.raises(ValueError, match="no scored episode"):
        result.spending(pd.NA)


def test_arrays_with_no_dimensions_are_numbers():
    allocator = ha.Allocator(ha.plan(np.array(5.0), (np.array(1), np.array(9))))
    allocator.charge(np.array(2))
    assert allocator.remaining == (3,)
    assert ha.Euclidean(1, np.array(0.5)).initial == 0.5
    assert ha.ChooseOne(np.array(3), [1]).rewards == [3]
    assert as_flag(np.True_, "won") is as_flag(np.array(True), "won") is True


@given(st.lists(st.floats(0, 1) | st.just(-0.0), max_size=30), windows(40))
def test_guarantee_against_its_definition(targets, window):
    expected = curve(np.array(targets)[:, None], 1, window)
    assert ha.guarantee(targets, 1, window) == pytest.approx(expected, abs=1e-12)


def test_guarantee_needs_no_memory_for_horizons_outside_the_window():
    tracemalloc.start()
    found = ha.guarantee([1, 1e-10], 1, (10**9, 10**9 + 1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx([1.1e-9, 1 / (10**9 + 1) + 1e-10], rel=1e-12, abs=0)
    assert peak < 10**6
    with pytest.raises(ValueError, match="the limit is 100,000,000"):
        ha.guarantee([1], 1, (1, 10**9))
