import dataclasses
import json
import re
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest
from plans import KINDS, weakened
from support import ROOT

import horizon_alloc as ha
from horizon_alloc.cli import main
from horizon_alloc.cli.reproduce import lay_out

PLAN = "plan --window 10 100 --budget 50"
REPLAY = "replay log.csv --reward revenue --cost units --budget 400"


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    shutil.copy(ROOT / "examples/synthetic_orders.csv", tmp_path / "log.csv")
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["horizon-alloc", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        code, (out, err) = ended.value.code, capsys.readouterr()
        return Result(1, out, err + code) if isinstance(code, str) else Result(code, out, err)

    return run


def test_the_summary_compares_with_even_pacing(cli):
    out = cli(PLAN).out
    assert "0.544167" in out
    assert "0.3125 guaranteed when paced to 32" in out


def test_json_and_numbers_as_typed(cli):
    found = json.loads(cli("plan --window 1e9 4_000_000_000 --budget 1,000 --budget 5 --json").out)
    assert (found["budget"], found["chain"]) == ([1000, 5], [10**9, 4 * 10**9])
    assert found["competitiveness"] == pytest.approx(0.625, abs=1e-5)
    assert (found["consistency"], found["upper_bound"]) == (None, pytest.approx(0.625))


def test_a_point_that_may_mark_thousands_is_noted(cli):
    result = cli("replay log.csv --reward revenue --cost units --budget 25.000")
    assert "--budget 25.000 was read as 25," in result.err
    assert re.search(r"budget 25\b(?![.,]\d)", result.out)


def test_a_saved_plan_verifies_until_it_is_altered(cli, tmp_path):
    (tmp_path / "past.txt").write_text("55\n")
    assert cli(f"{PLAN} --forecast past.txt --gamma 0.4 --out p.json --plot p.pdf").status == 0
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert ha.Plan.load("p.json").consistency == pytest.approx(0.78181818)
    assert cli("verify p.json").out.count("ok") == 4
    saved = json.loads((tmp_path / "p.json").read_text())
    saved["segments"]["shares"][0] *= 1.01
    (tmp_path / "p.json").write_text(json.dumps(saved))
    failed = cli("verify p.json")
    assert failed.status == 1
    assert "times the budget" in failed.err


@pytest.mark.parametrize(("budget", "question"), KINDS)
def test_the_command_fails_a_plan_that_is_worse_than_its_method(cli, budget, question):
    best = ha.plan(budget, (10, 100), **question)
    for found, status, answer in (
        (best, 0, "yes"),
        (weakened(best, 0.99), 1, "NOT PROVED"),
        (weakened(best, 0), 1, "NOT PROVED"),
        (dataclasses.replace(weakened(best, 0), method="mine"), 0, "NOT PROVED"),
    ):
        found.save("p.json")
        result = cli("verify p.json")
        assert result.status == status
        assert result.out.splitlines()[-1].startswith(f"Optimal      {answer}:")


@pytest.mark.parametrize(
    "question",
    [{"prediction": 10**6, "gamma": 0.15}, {"forecast": [10**3, 10**6, 10**9], "gamma": 0.15}],
)
def test_the_planners_own_gap_is_shown_and_passes(cli, question):
    ha.plan(1, (10, 10**10), **question).save("p.json")
    result = cli("verify p.json")
    assert result.status == 0
    assert "Optimal      nearly:" in result.out


def test_a_samples_plan_passes_where_the_margin_on_the_budget_costs_much(cli):
    requests = [1e-5] * 3, [1e-8, 100, 10]
    question = {"budget": 10**6, "window": (25, 9 * 10**7), "requests": requests}
    gamma = ha.plan(**question).curve_ratio
    found = ha.plan(**question, prediction=9 * 10**7, gamma=gamma)
    found.save("p.json")
    assert ha.verify(found).gap > 0.01
    assert cli("verify p.json").status == 0


def test_replay(cli, tmp_path):
    result = cli(f"{REPLAY} --time time --period week --json")
    found = json.loads(result.out)
    assert [episode["id"] for episode in found["episodes"]] == [
        "2024-01-01",
        "2024-01-08",
        "2024-01-15",
    ]
    rows = len((tmp_path / "log.csv").read_text().splitlines()) - 1
    assert sum(episode["horizon"] for episode in found["episodes"]) == rows
    for policy, summary in found["summary"].items():
        ratios = [e["rewards"][policy] / e["hindsight"] for e in found["episodes"]]
        assert summary == pytest.approx({"mean": sum(ratios) / 3, "worst": min(ratios)})
    assert "is in-sample" in result.err


def test_replay_of_chosen_policies(cli):
    usual = json.loads(cli(f"{REPLAY} --json").out)["summary"]
    chosen = json.loads(cli(f"{REPLAY} --policy fcfs --policy robust --json").out)["summary"]
    assert list(chosen.items()) == [(name, usual[name]) for name in ("fcfs", "robust")]


def test_a_file_name_need_not_be_utf8(cli, tmp_path):
    (tmp_path / "log.csv").rename(tmp_path / "caf\udce9.csv")
    line = REPLAY.replace("log.csv", "caf\udce9.csv")
    assert cli(f"{line} --policy fcfs --plot r.svg").status == 0


def test_a_file_name_in_a_plot_stays_text(cli, tmp_path):
    (tmp_path / "log.csv").rename(tmp_path / r"$\frac{$.csv")
    result = cli(REPLAY.replace("log.csv", r"'$\frac{$.csv'") + " --plot r.png")
    assert (result.status, "upper bound" in result.out) == (0, True)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan --window 100 10 --budget 5", "reversed"),
        ("plan --window 10 lots --budget 5", "--window: 'lots' is not a number"),
        ("plan --window 10 1e13 --budget 5", "limit"),
        ("plan --window 10 inf --budget 5", "not a whole number"),
        (f"{PLAN} --budget nan", "finite"),
        (f"{PLAN} --gamma 0,4", "--gamma"),
        (f"{PLAN} --gamma 0.6", "best attainable gamma is 0.5441"),
        (f"{PLAN} --method lp --time-limit 1e-6", "time limit"),
        (f"{PLAN} --forecast absent.csv", "absent.csv: No such file"),
        (f"{PLAN} --out no/plan.json", "there is no folder no"),
        (f"{PLAN} --out .", "it is a folder"),
        (f"{PLAN} --forecast log.csv --out log.csv", "already uses"),
        (f"{PLAN} --out plan.json --plot plan.bmp", ".png, .pdf or .svg"),
        ("verify log.csv", "not valid JSON"),
        (f"{REPLAY} --cost revenue", "one --budget for each --cost"),
        (f"{REPLAY} --period week", "needs a time column: name it with --time"),
        (f"{REPLAY} --time time --period 6x", "week, month, quarter, year, or a length"),
        (f"{REPLAY} --episode shop", "the columns are 'time', 'units', 'revenue'"),
        (f"{REPLAY} --encoding klingon", "not a known encoding"),
        (f"{REPLAY} --encoding hex", "not a known encoding"),
        (f"{REPLAY} --prediction 5", "outside the window"),
        (f"{REPLAY} --policy best", "no policy 'best'; the names are robust"),
        ("reproduce .", "holds other files"),
        ("reproduce new -c2", "write --cores in place of -c2"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(cli, tmp_path, line, message):
    result = cli(line)
    assert (result.status, result.out) == (1, "")
    assert message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_laying_out_twice_keeps_the_users_edits(tmp_path):
    lay_out(tmp_path)
    (tmp_path / "config.yaml").write_text("mine")
    (tmp_path / "Snakefile").unlink()
    lay_out(tmp_path)
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert (tmp_path / "Snakefile").read_bytes() == (ROOT / "Snakefile").read_bytes()


def loaded_by(*arguments):
    report = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True
    )
    return {line.split("|")[-1].strip().split(".")[0] for line in report.stderr.splitlines()}


def test_help_is_light():
    loaded = loaded_by("-m", "horizon_alloc", "--help")
    assert "typer" in loaded
    assert not loaded & {"numba", "matplotlib", "numpy", "polars"}


def test_the_library_needs_no_pipeline():
    loaded = loaded_by("-c", "from horizon_alloc import *")
    assert "numba" in loaded
    assert not loaded & {"matplotlib", "snakemake", "papermill", "IPython"}


@pytest.mark.parametrize(
    "line",
    [
        f"{PLAN} --window 20 30",
        f"{PLAN} --gamma=0.1 --gamma 0.2",
        f"{REPLAY} --reward units",
        "reproduce new --cores 1 --cores 2",
    ],
)
def test_a_repeated_option_is_refused(cli, line):
    result = cli(line)
    assert (result.status, result.out) == (2, "")
    assert "is given 2 times" in result.err
