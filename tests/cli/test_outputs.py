"""Where commands write: streams, long names, and tables that a spreadsheet will open."""

import csv
import json
import os
import subprocess
import sys

import pytest

from horizon_alloc._files import write_text
from horizon_alloc.paper.tables import read_table, write_table, written_rows

PLAN = [sys.executable, "-m", "horizon_alloc", "plan", "--window", "10", "100", "--budget", "50"]


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/stderr", "/dev/fd/{}", "run.log"])
def test_a_stream_that_the_shell_opened_keeps_what_it_held(tmp_path, name):
    log = tmp_path / "run.log"
    log.write_text("earlier\n")
    with log.open("a") as file:
        streams = {"/dev/stderr": {"stderr": file}, "/dev/fd/{}": {"pass_fds": [file.fileno()]}}
        command = [*PLAN, "--out", name.format(file.fileno())]
        subprocess.run(command, cwd=tmp_path, check=True, **streams.get(name, {"stdout": file}))
    first, rest = log.read_text().split("\n", 1)
    saved, end = json.JSONDecoder().raw_decode(rest)
    assert (first, saved["window"]) == ("earlier", [10, 100])
    assert ("Guarantee" in rest[end:]) == (name not in streams)


@pytest.mark.parametrize("more", [[], ["--json"], ["--out", "/dev/stdout"], ["--help"]])
def test_a_closed_pipe_ends_the_command_quietly(more):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*PLAN, *more], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.stderr == b""


@pytest.mark.parametrize("name", ["予" * 85, "a" + "é" * 127, "\udce9" * 255])
def test_the_longest_names_can_be_written(tmp_path, name):
    write_text(tmp_path / name, "whole")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "whole")]


def test_an_id_stays_one_cell_of_text(tmp_path):
    ids = ["a\r=1+1", "b\n=1+1", "c\r\n", 'd,"e', "\uff11\uff12", "1" * 45, "007"]
    table, copy = tmp_path / "table.csv", tmp_path / "copy.csv"
    write_table(table, ({"episode": name, "ratio": 0.5} for name in ids))
    with table.open(newline="", encoding="utf-8") as file:
        assert list(csv.reader(file))[1:] == [[name, "0.5"] for name in ids]
    write_table(copy, written_rows(table))
    assert copy.read_bytes() == table.read_bytes()
    for name in ids:
        write_table(table, [{"ratio": 0.5, "episode": name}])
        assert read_table(table).rows() == [(0.5, name)]
