"""Small logs in the forms of real exports, through the commands. Their values are invented."""

import inspect
import json
import shlex
import sys
from pathlib import Path

import pytest
from support import ROOT, public_data

import horizon_alloc as ha
from horizon_alloc.cli import main
from horizon_alloc.cli.replay import replay as command
from horizon_alloc.cli.replay_text import describe
from horizon_alloc.paper.settings import listed
from horizon_alloc.paper.studies import parse_settings, settings_model
from horizon_alloc.pipeline.notebooks.destination import compute_table

USUAL = {"reward": "value", "cost": "cost", "budget": 5, "time": "time", "period": "day"}


@pytest.fixture
def run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "tests/data/exports")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["horizon-alloc", *shlex.split(line), "--json"])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def replay(run):
    def replay(line, policy="fcfs", **changes):
        options = (f"--{key} {value}" for key, value in (USUAL | changes).items() if value)
        return run(f"replay {line} --policy {policy} {' '.join(options)}")

    return replay


def horizons(result):
    return [episode["horizon"] for episode in result["episodes"]]


def earned(result):
    return [episode["rewards"]["fcfs"] for episode in result["episodes"]]


def note(result, word):
    (found,) = (note for note in result["notes"] if word in note)
    return found


def test_an_advertising_reports_totals_are_not_requests(replay):
    result = replay(
        "ads_totals.csv", reward="Conversions", cost="Cost", budget=30, time="", period=""
    )
    assert (horizons(result), earned(result)) == ([4], [4])
    assert note(result, "otal") == (
        "Rows 8 ('Total: Search terms'), 9 ('Total: Account'), 10 ('Total: Search') are totals, "
        "and were passed over."
    )
    assert "kayak" not in str(result)


def test_a_partial_period_that_sets_the_window_is_named_with_the_remedy(replay):
    result = replay("stray_first_day.csv", "robust", budget=30)
    said = note(result, "2024-02-29")
    assert result["window"] == [1, 52]
    assert "--drop-edges" in said
    for remedy in ("--drop-edges", said[said.index("--window") : said.index(" keeps")]):
        mended = replay(f"stray_first_day.csv {remedy}", "robust", budget=30)
        assert mended["window"][0] == min(horizons(result)[1:])
        assert not any("--drop-edges" in note for note in mended["notes"])


@pytest.mark.parametrize("columns", ["Date --time Time", "Time --time Date"])
def test_a_date_and_a_time_are_joined(replay, columns):
    assert earned(replay("date_and_time.csv", time=columns)) == [1, 1]


def test_ties_are_reversed_with_the_file(replay):
    result = replay("newest_first_dates.csv")
    assert earned(result) == [1, 1]
    assert note(result, "newest rows come first")


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("empty_cell", "'value' is empty"),
        ("na_cell", "'cost' is not a number"),
        ("refund", "'value' is negative"),
        ("refund_parentheses", "'value' is negative"),
    ],
)
def test_an_invalid_row_stops_the_run_unless_it_is_skipped(replay, name, reason):
    assert "--skip-invalid" in replay(f"{name}.csv")
    result = replay(f"{name}.csv --skip-invalid")
    assert horizons(result) == [1, 2]
    assert (
        note(result, "Skipped") == f"Skipped 1 invalid row(s): 1 where {reason} (first at row 3)."
    )


def test_a_total_in_place_of_a_time(replay):
    result = replay("total_row.csv")
    assert horizons(result) == [2, 2]
    assert note(result, "Row 6 ('Totals')")


def test_constants(replay):
    result = replay("unit_cost.csv", cost=1, budget=1)
    assert (horizons(result), earned(result)) == ([2, 1], [3, 4])
    assert earned(replay("unit_cost.csv", reward=1, cost=1)) == [2, 1]


@pytest.mark.parametrize(
    ("line", "changes", "expected"),
    [
        ("minutes.csv", {"period": "minute"}, [2, 1]),
        ("zone_go_style.csv", {}, [1, 1]),
        ("elapsed_seconds.csv --time-unit seconds", {}, [2, 2]),
        ("no_header.csv --no-header", {"time": 1, "reward": 2, "cost": 3}, [2, 2]),
        ("part1.csv part2.csv", {}, [2, 2, 2, 2]),
        ("parts_joined.csv", {}, [2, 2, 2, 2]),
        *(
            (name, {}, [1, 1])
            for name in ("aligned.txt", "r_row_names.tsv", "log.json", "log.jsonl", "log.arrow")
        ),
        *((name, {}, [2, 2]) for name in ("book.xlsx", "one_csv.zip", "log.csv.bz2")),
    ],
)
def test_the_episodes(replay, line, changes, expected):
    assert horizons(replay(line, **changes)) == expected


def test_the_guarantee_that_a_replay_prints_can_be_typed_back(replay):
    line = "part1.csv --window 1000 9000"  # whose guarantee is 5/9
    log = ha.read_log("part1.csv", reward="value", cost="cost")
    text = describe(ha.compare_policies(log, 5, window=(1000, 9000), policies=["robust"]))
    assert "guarantees 0.555 " in text
    for gamma in ("0.555", "55.5%"):
        result = replay(f"{line} --prediction 1000 --gamma {gamma}", "robust")
        assert result["window"] == [1000, 9000]
    assert "not attainable" in replay(f"{line} --prediction 1000 --gamma 55.6%", "robust")


def test_a_refusal_names_the_option_that_gets_past_it(replay):
    assert "--time-unit seconds" in replay("elapsed_seconds.csv")
    for changes in ({}, {"reward": 2, "cost": 3, "time": "", "period": ""}):
        message = replay("no_header.csv", **changes)
        assert "it has no header" in message
        assert "add --no-header, and name the columns by position" in message


@pytest.mark.parametrize("name", ["extra_number", "remarks", "thousands"])
def test_forecasts(run, name):
    found = run(f"plan --window 1000 9000 --budget 500 --gamma 0.4 --forecast forecast_{name}.csv")
    assert found["consistency"] == pytest.approx(0.638889, abs=5e-7)


@pytest.mark.parametrize(
    ("name", "columns", "options", "requests", "episodes"),
    [
        (
            "AzureLLMInferenceTrace_code.csv",
            ("GeneratedTokens", "ContextTokens", "TIMESTAMP", "minute"),
            {"drop_edges": True},
            8519,
            43,
        ),
        ("Session_data.xlsx", ("Energy (Wh)", "Stay (min)", "Arrival", "month"), {}, 1878, 14),
        ("CDNOW_master.txt", ("dollar_value", "number_of_cds", "date", "quarter"), {}, 69659, 6),
        ("flights-20k.json", ("distance", 1, "date", "day"), {}, 20000, 90),
        ("test.theta.txt", (3, 2, None, None), {"dialect": ha.Dialect(header=False)}, 156063, 1),
    ],
)
def test_public_logs_as_their_owners_saved_them(name, columns, options, requests, episodes):
    named = dict(zip(("reward", "cost", "time", "period"), columns, strict=True))
    log = ha.read_log(public_data(f"raw/{name}"), **named, **options)
    assert (len(log.rewards), len(log.ids)) == (requests, episodes)


def test_a_study_has_every_option_of_the_command():
    options = set(inspect.signature(command).parameters) - {"plot", "as_json"}
    assert options == set(settings_model("replay").model_fields) - {"title"}


@pytest.mark.parametrize(
    "settings",
    [
        {"log": ["part1.csv", "part2.csv"], "drop_edges": "true", "period": "2h"},
        {"log": "date_and_time.csv", "time": ["Date", "Time"]},
        {"log": "refund.csv", "skip_invalid": "true", "cost": 1},
        {"log": "no_header.csv", "no_header": "true", "time": 1, "reward": 2, "cost": 3},
        {"log": "elapsed_seconds.csv", "time_unit": "seconds"},
        {"log": "book.xlsx", "sheet": "Sheet"},
        {"log": "parts_joined.csv", "backtest": "true", "warm_up": 1},
    ],
    ids=str,
)
def test_a_study_gives_what_the_command_gives(run, tmp_path, settings):
    settings, line = USUAL | settings | {"policy": "fcfs"}, "replay"
    for key, values in settings.items():
        flag = "" if key == "log" else f"--{key.replace('_', '-')}"
        line += "".join(f" {flag} {value}".removesuffix(" true") for value in listed(values))
    checked = parse_settings("replay", parse_settings("replay", settings).plain())
    assert checked.file_faults([Path(name) for _, name in checked.files()]) == []
    table = compute_table("replay_mine", checked, Path, tmp_path / "table.csv")
    assert table.select("policy", "episode", "reward").rows() == [
        ("fcfs", episode["id"], episode["rewards"]["fcfs"]) for episode in run(line)["episodes"]
    ]


DAILY = {"cost": 1, "budget": 6}


def test_stray_dates_are_named_and_can_be_left_out(replay):
    messy, mended, clean = (
        replay(f"{line} --backtest", "robust", **DAILY)
        for line in ("stray_dates.csv", "stray_dates.csv --drop-strays", "stray_dates_clean.csv")
    )
    assert "9 episode(s) lie far in time from the rest: '2004-03-01'" in messy["notes"][1]
    assert horizons(messy) == horizons(clean) == [20] * 5
    assert mended["episodes"] == clean["episodes"]


def test_overlapping_exports(replay):
    both = "overlap_a.csv overlap_b.csv"
    assert "2 row(s) stand in more than one file" in replay(both, **DAILY)["notes"][1]
    once = replay(f"{both} --drop-duplicates", **DAILY)
    assert (sum(horizons(once)), sum(earned(once))) == (4, 26)


@pytest.mark.parametrize("order", [1, -1])
def test_an_overlap_with_a_file_that_has_lost_its_seconds(replay, order):
    both = " ".join(["with_seconds.csv", "lost_seconds.csv"][::order])
    said = note(replay(both, **DAILY), "--drop-duplicates")
    assert said.startswith("4 row(s) seem to stand in more than one file, first at row 2 of lost_")
    assert horizons(replay(f"{both} --drop-duplicates", **DAILY)) == [8]


def test_the_advice_to_skip_says_how_much(replay):
    assert "--skip-invalid would drop 21 of the 40 rows" in replay("bad_rows.csv", **DAILY)


def test_months_and_unusual_workbooks(replay):
    assert horizons(replay("months.csv", cost=1, period="month")) == [2, 2, 1]
    columns = {"reward": "r", "cost": "c", "time": ""}
    assert horizons(replay("error_cell.xlsx", **columns, period="")) == [4]
    (day,) = replay("dates_1904.xlsx --time d --time h", **columns)["episodes"]
    assert (day["id"], day["horizon"]) == ("2024-03-01", 4)


def test_one_typo_and_a_dash(replay):
    typo = replay(
        "one_typo.csv --skip-invalid --decimal point", reward="amount", time="date", **DAILY
    )
    assert (horizons(typo), sum(earned(typo))) == ([2, 2, 1], pytest.approx(40.04))
    assert earned(replay("dash_time.csv", **DAILY)) == [12, 2]


def test_a_dead_end_points_to_dataframes(replay):
    lists = replay("list_field.json", reward="kwh", cost="inputs.minutes")
    assert "'inputs' is a list" in lists
    days = replay(
        "day_numbers.csv", reward="jobs", cost="amount", time="approved", period="quarter"
    )
    assert "--time-unit" not in days
    assert all("DataFrame" in message for message in (lists, days))
