"""Write the locks and environment.yml from pyproject.toml. `make lock` runs this; it needs uv.

All extras are resolved together, so the locks agree. A version that is locked already stays.
"""

import re
import subprocess
import tempfile
from pathlib import Path

from make_venv import LOCKS, entries

#: What `make figures` installs. Each other lock adds the extra of its own name.
BASE = ("pipeline", "slurm", "editable")
CONDA = """\
# Written by `make lock`, with the versions of workflow/requirements.lock.
#   conda env create -f environment.yml && conda activate horizon-alloc && snakemake --cores 4
name: horizon-alloc
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - jupyter
  - pip:
      - -e .
"""


def resolve(extras: list[str], preferred: list[str]) -> list[str]:
    """Return the entries of a lock for some extras."""
    with tempfile.TemporaryDirectory() as scratch:
        lock = Path(scratch, "lock.txt")
        lock.write_text("".join(preferred))
        command = "uv pip compile --quiet pyproject.toml --universal --python-version 3.11"
        options = ["--generate-hashes", "--no-header", "--no-annotate", f"--output-file={lock}"]
        subprocess.run([*command.split(), *options, *(f"--extra={e}" for e in extras)], check=True)
        return entries(lock)


def main() -> None:
    tools = [name for name in LOCKS if name != "figures"]
    before = [entry for lock in LOCKS.values() if lock.exists() for entry in entries(lock)]
    everything = resolve([*BASE, *tools], before)
    base = resolve([*BASE], everything)
    LOCKS["figures"].write_text("".join(base))
    for name in tools:
        added = [entry for entry in resolve([*BASE, name], everything) if entry not in base]
        LOCKS[name].write_text("".join(added))
    pins = re.findall(r"^(\w.*) \\$", "".join(base), re.MULTILINE)
    Path("environment.yml").write_text(CONDA + "".join(f"      - {pin}\n" for pin in pins))


if __name__ == "__main__":
    main()
