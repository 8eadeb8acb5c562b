"""Notes are strings and errors are ValueErrors, whoever they are worded for."""

import copy
import json
import pickle

import numpy as np
import pytest

from horizon_alloc._notes import InputError, Note, kind_of, message_of, option, worded

COPIES = [lambda x: x, copy.copy, copy.deepcopy]
COPIES += [lambda x, p=p: pickle.loads(pickle.dumps(x, p)) for p in (0, pickle.HIGHEST_PROTOCOL)]


@pytest.mark.parametrize("copied", COPIES)
def test_a_note_is_a_string_that_keeps_its_kind_and_wordings(copied):
    note = copied(Note("'--x {0}': ", Note("add ", option("drop_edges")), kind="edges"))
    text = "'--x {0}': add drop_edges=True"
    assert (note, json.loads(json.dumps(note)), note in {text}) == (text, text, True)
    assert (kind_of(note), kind_of(text)) == ("edges", "")
    assert worded(note, "command") == "'--x {0}': add --drop-edges"
    assert worded(note, "config") == "'--x {0}': add drop_edges: true"
    error = copied(InputError("so ", note))
    assert isinstance(error, ValueError)
    assert str(error) == f"so {text}"
    assert worded(message_of(error), "command") == "so '--x {0}': add --drop-edges"


@pytest.mark.parametrize(
    ("name", "value", "wordings"),
    [
        ("window", (np.int64(5), 9), ["window=(5, 9)", "--window 5 9", "window: [5, 9]"]),
        ("warm_up", 1, ["warm_up=1", "--warm-up 1", "warm_up: 1"]),
        ("decimal", "point", ['Dialect(decimal="point")', "--decimal point", "decimal: point"]),
        ("time", ..., ["time=...", "--time", "the key time"]),
    ],
)
def test_an_option_is_spelt_as_each_reader_would_give_it(name, value, wordings):
    said = option(name, value)
    assert [worded(said, edge) for edge in ("python", "command", "config")] == wordings
