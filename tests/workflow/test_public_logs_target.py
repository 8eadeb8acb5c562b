"""`snakemake public_logs`, on invented files: from a folder, and from a server on loopback."""

import pytest
from invented_logs import serving, write_all

from horizon_alloc._files import sha256
from horizon_alloc.public_logs.sources import SOURCES

pytestmark = pytest.mark.slow


def test_the_benchmark_runs_beside_the_default_target_and_leaves_it_alone(finished, tmp_path):
    folder, summary = tmp_path / "mes données", finished.path / "benchmarks/public_logs"
    files = write_all(folder)
    local = ("public_logs", "--config", f"public_logs_from={folder}")
    assert "is not the file that was published" in finished.snakemake(*local, ok=False)
    assert not summary.exists()

    for log, path in files.items():
        sources = "src/horizon_alloc/public_logs/sources.py"
        finished.edit(sources, SOURCES[log].sha256, sha256(path))
    assert "Drawing" not in finished.snakemake()  # only the manifest notices that edit
    verified = finished.verify()
    with serving(folder) as address:
        mirror = ("public_logs", "--config", f"public_logs_from={address}")
        assert f"Fetching {address}/" in finished.snakemake(*mirror, env={"no_proxy": "127.0.0.1"})
        assert "Nothing to be done" in finished.snakemake(*mirror)
    made = {path.name for path in summary.iterdir()}
    assert made == {"summary.csv", "summary.md", "figure.pdf", "figure.png"}
    assert len((summary / "summary.csv").read_text().splitlines()) == 1 + 8 * 9

    copy = "results/public_logs/published/flights-20k.json"
    assert f"Fetching {folder}/" in finished.snakemake(copy, *local[1:])
    assert sha256(finished.path / copy) == sha256(files["flight_delays"])
    assert "Nothing to be done" in finished.snakemake()
    assert finished.verify() == verified
