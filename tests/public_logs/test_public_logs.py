"""The benchmark on public logs. No test contacts the addresses at which they are published."""

import contextlib
import csv
import hashlib
import http.server
import re
import threading
from datetime import UTC, datetime

import numpy as np
import polars as pl
import pytest
from invented_logs import serving, write_file
from scipy import stats
from support import ROOT, public_data

import horizon_alloc as ha
from horizon_alloc._files import sha256, write_json
from horizon_alloc.pipeline.config.workflow import WorkflowConfig
from horizon_alloc.pipeline.jobs import fetch, public_logs
from horizon_alloc.public_logs import summary
from horizon_alloc.public_logs.sources import SOURCES
from horizon_alloc.replay.registry import KNOWN
from horizon_alloc.replay.verdict import judge

COMMITTED = ROOT / "benchmarks/public_logs"


def utc(*texts):
    return [datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp() for text in texts]


#: For each format: a file's columns, and the episode, reward, cost and `at` of each request.
RECIPES = {
    "retail": (
        {
            "InvoiceNo": ["2", "2", "2", "C3", "1", "4"],
            "InvoiceDate": utc(*["2011-01-09 00:00"] * 4, "2011-01-10 00:00", "2011-01-11 00:00"),
            "Quantity": [2.0, 3.0, -1.0, 1.0, 1.0, 5.0],
            "UnitPrice": [0.1, 2.0, 9.0, 9.0, 4.0, 0.0],
        },
        [("2011-01-03", 6.2, 5, 6 / 7), ("2011-01-10", 4, 1, 0)],
    ),
    "azure_llm_code": (
        {
            "TIMESTAMP": [f"2023-11-16 18:0{minute}:15.0000000" for minute in (0, 1, 3, 4)],
            "ContextTokens": [1, 20, 30, 4],
            "GeneratedTokens": [5, 6, 7, 8],
        },
        [("2023-11-16T18:01", 6, 26, 0.25), ("2023-11-16T18:03", 7, 37, 0.25)],
    ),
    "cdnow": (
        {
            "customer_id": [1, 1, 2, 2],
            "date": [19970105, 19980628, 19970106, 19980629],
            "number_of_cds": [1, 2, 3, 4],
            "dollar_value": [5.0, 6.0, 7.0, 8.0],
        },
        [("1997-01-06", 7, 3, 0), ("1998-06-22", 6, 2, 6 / 7)],
    ),
    "grocery_discounts": (
        {
            "transaction_timestamp": utc(
                "2017-01-01 04:00", "2018-01-01 02:00", "2017-05-05 12:00"
            ),
            "sales_value": [1.0, 2.0, 3.0],
            "retail_disc": [1.0, 0.1, 0.0],
            "coupon_disc": [0.0, 0.2, 0.0],
            "coupon_match_disc": [0.0, 0.4, 0.0],
        },
        [("2017-12-31", 2, 0.7, 21 / 24)],
    ),
    "ev_fast_charging": (
        {
            "Arrival": [datetime(2023, 2, 15), datetime(2022, 4, 4)],
            "Energy (Wh)": [1500.0, 250.0],
            "Stay (min)": [5, 6],
        },
        [("2022-04", 0.25, 6, 0.1), ("2023-02", 1.5, 5, 0.5)],
    ),
    "flight_delays": (
        {"date": [f"2001/01/02 {hour}:00" for hour in (12, 15, 18)], "delay": [0, -5, 66]},
        [("2001-01-02", 66, 1, 0.75)],
    ),
}


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_on_an_invented_file(name, tmp_path):
    columns, expected = RECIPES[name]
    write_file(tmp_path / SOURCES[name].file, **columns)
    log = SOURCES[name].read(tmp_path)
    assert log.ids == [request[0] for request in expected]
    found = np.column_stack([log.rewards, log.costs, log.at])
    assert found == pytest.approx(np.array([request[1:] for request in expected]))


def test_auctions_are_cut_by_count_and_have_no_clock(tmp_path):
    write_file(tmp_path / "test.theta.txt", click=[0] * 2001, price=[7] * 2001, pctr=[0.5] * 2001)
    log = SOURCES["ipinyou"].read(tmp_path)
    assert (log.starts.tolist(), log.at) == ([0, 2000, 2001], None)
    assert (log.rewards[0], log.costs[0, 0]) == (0.5, 7)


@pytest.mark.parametrize(
    ("name", "rows", "episodes"),
    [
        pytest.param("retail", 19_959, 53, marks=pytest.mark.slow),
        ("ipinyou", 152_000, 18),
        ("azure_llm_code", 8_519, 43),
        ("azure_llm_chat", 19_338, 58),
        ("cdnow", 68_410, 77),
        pytest.param("grocery_discounts", 38_099, 364, marks=pytest.mark.slow),
        ("ev_fast_charging", 1_878, 14),
        ("flight_delays", 9_493, 90),
    ],
)
def test_a_published_file_gives_the_committed_scores(name, rows, episodes):
    source = SOURCES[name]
    path = public_data(f"raw/{source.file}")
    log = source.read(path.parent)
    assert (sha256(path), len(log.rewards), len(log.ids)) == (source.sha256, rows, episodes)
    found = ha.compare_policies(log, source.budget, policies=[*KNOWN], backtest=True).summary()
    with (COMMITTED / "summary.csv").open() as file:
        kept = {row["policy"]: row for row in csv.DictReader(file) if row["log"] == name}
    assert list(kept) == list(found)
    for policy, ratios in found.items():
        assert ratios == pytest.approx({key: float(kept[policy][key]) for key in ratios}, abs=1e-6)


@pytest.fixture(params=["folder", "server"])
def place(request, tmp_path, monkeypatch):
    """A folder that holds a.csv, or the address of a server for it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "a.csv").write_text("invented")
    (tmp_path / "out").mkdir()
    with serving(tmp_path) as address:
        yield address if request.param == "server" else str(tmp_path)


def test_a_file_is_fetched_only_if_its_hash_is_right(place, tmp_path):
    digest, copy = sha256(tmp_path / "a.csv"), tmp_path / "out/a.csv"
    with pytest.raises(ValueError, match=f"not the file that was published: .* is {digest}"):
        fetch.main(f"{place}/a.csv", "0" * 64, copy)
    with pytest.raises(ValueError, match=r"(no file .*b\.csv|b\.csv \(404 ).*public_logs_from"):
        fetch.main(f"{place}/b.csv", digest, copy)
    assert not list(copy.parent.iterdir())
    fetch.main(f"{place}/a.csv", digest, copy)
    assert copy.read_text() == "invented"


@pytest.mark.parametrize(
    ("place", "origin"),
    [(None, "pinned"), ("my data", "my data/a.csv"), ("http://mirror/", "http://mirror/a.csv")],
)
def test_the_config_says_where_the_files_come_from(place, origin):
    run = WorkflowConfig(ROOT, [], {"public_logs_from": place})
    assert run.origin("a.csv", "pinned") == origin
    assert (
        run.config_digest == WorkflowConfig(ROOT, [], {}).config_digest
    )  # so it makes no variation


def test_every_address_is_pinned_to_a_commit():
    for source in SOURCES.values():
        pinned = r"https://raw\.githubusercontent\.com/[^/]+/[^/]+/[0-9a-f]{40}/.*"
        assert re.fullmatch(pinned + re.escape(source.file), source.address)


def test_the_summary_says_where_we_lose_and_credits_the_data(tmp_path):
    wobble, results = np.tile([0.01, -0.01], 4), []
    for ours in (0.9, 0.6, 0.699):
        levels = {"robust": 0.5, "fcfs": 0.4, "clock_pid": 0.7, "learned": ours + wobble}
        rewards = {policy: np.ones(8) * level for policy, level in levels.items()}
        ones = np.ones(8)
        result = ha.Comparison(list("abcdefgh"), ones, ones, rewards, ha.plan(1, (1, 2)), {}, [])
        results.append(tmp_path / f"{ours}.json")
        write_json(results[-1], result.to_dict())
    table, page, picture = (tmp_path / name for name in ("a.csv", "a.md", "a.svg"))
    public_logs.main(["retail", "cdnow", "ipinyou"], results, table, page, [picture])
    text = page.read_text()
    assert "| Average | 0.733, 0.723 | 0.700, 0.700 | 0.500, 0.500 | 0.400, 0.400 |" in text
    assert "| retail | `clock_pid` | +0.200 | +0.186 to +0.214 | ahead | none |" in text
    assert "| cdnow | `clock_pid` | -0.100 | -0.114 to -0.086 | behind | `clock_pid` |" in text
    assert "| -0.001 | -0.015 to +0.013 | behind, within noise |" in text
    assert all("Daqing Chen" in path.read_text() for path in (table, page, picture))


def test_the_readme_quotes_the_committed_summary():
    scores = pl.read_csv(COMMITTED / "summary.csv")
    by_log = {policy: part["mean"].to_numpy() for (policy,), part in scores.group_by("policy")}
    means = {policy: ratios.mean() for policy, ratios in by_log.items()}
    readme = (ROOT / "README.md").read_text().split("A policy that learns")[1].split("- **")[0]
    ours, rivals, paper = map(float, re.findall(r"0\.\d+", readme))
    quoted = {"learned": ours, "clock_pid": rivals, "resolve": rivals, "robust": paper}
    assert quoted == pytest.approx({policy: means[policy] for policy in quoted}, abs=0.0051)
    assert set(sorted(means, key=means.get)[-4:]) == set(quoted)
    assert "within noise" in readme
    for rival in ("clock_pid", "resolve"):
        assert not judge(by_log, ordered=False).gaps[rival].clear


def test_the_interval_over_logs_is_students_whatever_their_order():
    leads = np.array([0.0, 0.01, 0.01, 0.02, 0.04, 0.05, 0.06, 0.09])
    expected = stats.ttest_1samp(leads, 0).confidence_interval()
    for order in (leads, leads[[0, 7, 1, 6, 2, 5, 3, 4]]):
        means = ({"learned": 0.8 + lead, "pid": 0.8} for lead in order)
        ratios = ({name: {"mean": x, "worst": x} for name, x in log.items()} for log in means)
        lead = summary.average([summary.Score("", 9, log, "pid", None) for log in ratios]).lead
        assert (lead.low, lead.high) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("replies", "error"),
    [
        ([503, "cut", 429, 200], None),
        ([500] * 4, "500"),
        ([403], "403"),
        (["endless"], "limit of 64 MiB"),
    ],
)
def test_a_download_is_retried_and_limited(replies, error, tmp_path, monkeypatch):
    waiting = list(replies)

    class Flaky(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            reply = waiting.pop(0)
            self.send_response(reply if isinstance(reply, int) else 200)
            if reply != "endless":
                self.send_header("Content-Length", "99" if reply == "cut" else "4")
            self.end_headers()
            with contextlib.suppress(OSError):
                self.wfile.write(b"data")
                while reply == "endless":
                    self.wfile.write(bytes(2**20))

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetch, "_PAUSES", (0, 0, 0))
    with http.server.HTTPServer(("127.0.0.1", 0), Flaky) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pytest.raises(ValueError, match=error) if error else contextlib.nullcontext():
            address = f"http://127.0.0.1:{server.server_port}/a"
            fetch.main(address, hashlib.sha256(b"data").hexdigest(), tmp_path / "a")
        server.shutdown()
    assert not waiting
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"data"] * (not error)
