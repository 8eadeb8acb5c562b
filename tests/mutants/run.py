"""Plant each bug of bugs.yaml in a scratch copy, and see what catches it: `make mutants`.

The audit goes first, with every table computed afresh and no comparison with the reference. Only
if it passes do the tests run. Words on the command line select the bugs whose names hold them.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
REQUIRED_SHARE = 0.9

#: Stops at the first surprise. Figure 8 is timed at one size, since the rest only adds waiting.
AUDIT = """
import sys
from pathlib import Path
from horizon_alloc.paper.audit.catalogue import Catalogue
from horizon_alloc.pipeline.config import read_config
from horizon_alloc.pipeline.recheck import recheck

config = read_config([Path("config.yaml")], {"fig8_runtime": {"sizes": [40], "repeats": 1}})
claims = Catalogue.load(Path("workflow/claims.yaml")).claims
likely = set(sys.argv[1:])
quick_first = sorted(
    claims, key=lambda c: (c.figure not in likely, c.group not in likely, c.group == "drawings")
)
try:
    for claim, entry in recheck([claim.id for claim in quick_first], config, Path.cwd()):
        if claim.surprise(entry):
            sys.exit(f"caught by {claim.id}")
except ValueError as error:
    sys.exit(f"caught by {str(error).removeprefix('the audit could not observe ')}")
"""
#: Only an order: the groups that look at a folder's code go first, as do the claims of a figure.
LIKELY = {
    "online": ["library"],
    "planning": ["planning", "library"],
    "paper": ["variations", "series", "simulations"],
    "notebooks": ["drawings"],
    "plotting": ["drawings"],
}


def bugs():
    """Return the file, name, old text and new text of every bug."""
    listed = yaml.safe_load(Path(__file__).with_name("bugs.yaml").read_bytes())
    return [(file, name, *edit) for file, named in listed.items() for name, edit in named.items()]


def place_of(file):
    """Return where a file of bugs.yaml is in the project."""
    return Path(file) if file.endswith(".ipynb") else Path("src/horizon_alloc", file)


def likely(file):
    """Return the groups, and the figure, whose claims are tried first."""
    figure = Path(file).stem.replace("comparison", "replay").replace("replay", "replay_synthetic")
    return [*LIKELY[file.partition("/")[0]], figure]


def planted(file, name, old, new):
    """Return the source of a file with a bug in it."""
    source = (ROOT / place_of(file)).read_text(encoding="utf-8")
    if file.endswith(".ipynb"):
        old, new = (json.dumps(text, ensure_ascii=False)[1:-1] for text in (old, new))
    if source.count(old) != 1:
        raise SystemExit(f"error: the text of '{name}' stands {source.count(old)} times in {file}")
    source = source.replace(old, new)
    cells = json.loads(source)["cells"] if file.endswith(".ipynb") else []
    for code in ["".join(c["source"]) for c in cells if c["cell_type"] == "code"] or [source]:
        compile(code, file, "exec")
    return source


def trial(bug=None):
    """Return what fails with a bug: 'audit', 'tests' or 'nothing', and the claim or test."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "project")
        left_out = shutil.ignore_patterns(".*", "results", "variations", "__pycache__")
        shutil.copytree(ROOT, copy, ignore=left_out)
        if bug:
            (copy / place_of(bug[0])).write_text(planted(*bug), encoding="utf-8")
        threads = dict.fromkeys(
            ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
        )
        env = os.environ | threads | {"PYTHONPATH": str(copy / "src")}

        def python(*words):
            return subprocess.run(
                [sys.executable, *words],
                cwd=copy,
                env=env,
                capture_output=True,
                text=True,
                timeout=3600,
            )

        audit = python("-c", AUDIT, *(likely(bug[0]) if bug else []))
        if caught := re.search(r"^caught by (\w+)", audit.stderr, re.MULTILINE):
            return "audit", caught[1]
        if audit.returncode:  # a crash of this script must not count as a catch
            raise SystemExit(f"error: the audit did not run:\n{audit.stderr}")
        if not bug:
            return "nothing", ""
        # The list of bugs would notice its own edit, and the pages' examples add little but time.
        skipped = "--ignore=tests/paper/test_mutants.py", "--ignore=tests/manual/test_docs.py"
        for selection in (["tests/paper/test_experiments.py"], skipped):
            tests = python("-m", "pytest", "--exitfirst", "--quiet", *selection)
            if failed := re.search(r"^FAILED \S+::(\w+)", tests.stdout, re.MULTILINE):
                return "tests", failed[1]
        return "nothing", ""


def main():
    words = sys.argv[1:]
    chosen = [bug for bug in bugs() if not words or any(word in bug[1] for word in words)]
    if not chosen:
        raise SystemExit("error: no bug's name holds those words")
    for bug in chosen:
        planted(*bug)
    catches = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        control, results = pool.submit(trial), pool.map(trial, chosen)
        if control.result()[0] != "nothing":
            pool.shutdown(cancel_futures=True)
            raise SystemExit(f"error: with no bug planted, {control.result()[1]} already fails")
        for (_, name, *_), (catcher, which) in zip(chosen, results, strict=True):
            print(f"{catcher:8}{name:52}{which}", flush=True)
            catches.append(catcher)
    alone, missed = catches.count("audit"), catches.count("nothing")
    print(
        f"Of {len(chosen)} bugs, the audit alone catches {alone} ({alone / len(chosen):.0%}), "
        f"and the audit and the tests together {len(chosen) - missed}."
    )
    sys.exit(bool(missed) or (not words and alone < REQUIRED_SHARE * len(chosen)))


if __name__ == "__main__":
    main()
