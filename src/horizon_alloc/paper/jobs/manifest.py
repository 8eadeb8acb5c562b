"""Record each output's hash, inputs and parameters, and the package versions."""

import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from horizon_alloc import __version__
from horizon_alloc._files import sha256, write_json
from horizon_alloc.paper.config import Config
from horizon_alloc.paper.jobs import run
from horizon_alloc.paper.sources import PACKAGE
from horizon_alloc.paper.steps import Steps

_PACKAGES = (
    *("numpy", "scipy", "numba", "llvmlite", "polars", "matplotlib", "pillow", "fonttools"),
    *("snakemake", "papermill", "nbformat", "ipykernel", "jinja2"),
)


def main(folder: Path, config: dict[str, Any]) -> None:
    steps, outputs = Steps(Config.model_validate(config)), {}
    for step in steps.listed():
        # A shard's code counts as its table's, so the number of shards leaves no trace.
        after = [path for path in step.after if not path.startswith("results/shards/")]
        sources = step.sources + (steps.shard(0).sources if after != step.after else [])
        inputs = {_name(path): sha256(path) for path in sources} | {
            p: sha256(folder / p) for p in after
        }
        for output in step.outputs:
            outputs[output] = {
                "sha256": sha256(folder / output),
                "measured": step.measured,
                "parameters": {k: v for k, v in step.parameters.items() if k != "shards"},
                "inputs": dict(sorted(inputs.items())),
            }
    packages = {"python": platform.python_version(), "horizon-alloc": __version__}
    manifest = {
        "packages": packages | {name: version(name) for name in _PACKAGES},
        "machine": f"{platform.system()} {platform.machine()}",
        "measured": [
            *(name for name in outputs if outputs[name]["measured"]),
            "results/manifest.json",
        ],
        "outputs": outputs,
    }
    write_json(folder / "results" / "manifest.json", manifest)


def _name(path: Path) -> str:
    return (path.relative_to(PACKAGE.parent) if path.is_relative_to(PACKAGE) else path).as_posix()


if __name__ == "__main__":
    run(main)
