#!/usr/bin/env bash
# Install the lowest version of each dependency that pyproject.toml allows, in a scratch copy of the
# last commit. Then run the quick tests, the pipeline, `verify`, and a dry run of the Slurm profile.
# It takes about twenty minutes, and neither `make test` nor CI needs it.
set -euo pipefail
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git archive HEAD | tar -x -C "$scratch"
cd "$scratch"

"${PYTHON:-python3}" -m venv .lowest
python=$PWD/.lowest/bin/python
"$python" - >lowest.txt <<'PYTHON'
import tomllib

project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
for need in project["dependencies"] + extras["pipeline"] + extras["slurm"]:
    print(need.replace(">=", "=="))
PYTHON
cat lowest.txt
PIP_USER=false "$python" -m pip install --quiet --requirement lowest.txt --editable ".[pipeline,slurm,docs,dev]"

"$python" -m pytest --quiet --numprocesses auto --dist worksteal
"$python" -m snakemake --cores 4 --quiet all
"$python" -m horizon_alloc.paper.reference --strict
"$python" -m snakemake --profile workflow/profiles/slurm --dry-run --quiet all
echo "The lowest declared versions pass."
