"""A scratch copy of the project, for tests that really run the pipeline."""

import os
import platform
import re
import shutil
import subprocess
import sys

from support import ROOT, config_with

from horizon_alloc._files import sha256
from horizon_alloc.pipeline.layout import PARTS

#: Settings that make NumPy, OpenBLAS and numba round as they would on older x86 processors.
OLDER, OLDEST = {}, {}
if platform.machine() == "x86_64":
    OLDER = {"NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}
    OLDER |= {"OPENBLAS_CORETYPE": "Sandybridge"}
    OLDEST = {"NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR"}
    OLDEST |= {"OPENBLAS_CORETYPE": "Nehalem", "NUMBA_CPU_NAME": "nehalem"}


class Project:
    def __init__(self, path, source=None):
        """Copy the checkout, with no results, or another Project. A folder that exists is kept."""
        self.path = path
        if path.exists():
            return
        if source:
            shutil.copytree(source.path, path, symlinks=True)
            return
        path.mkdir()
        for part in (*PARTS, "src", "figures", "Makefile", "pyproject.toml"):
            (shutil.copytree if (ROOT / part).is_dir() else shutil.copy2)(ROOT / part, path / part)
        (path / ".venv").symlink_to(sys.prefix)

    def edit(self, name, old, new):
        text = (self.path / name).read_text(encoding="utf-8")
        assert old in text
        (self.path / name).write_text(text.replace(old, new), encoding="utf-8")

    def run(self, *command, ok=True, env=None, cwd=None, **options):
        done = subprocess.run(
            command,
            cwd=cwd or self.path,
            env=os.environ | {"PYTHONPATH": str(self.path / "src")} | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=1200,
            **options,
        )
        assert (done.returncode == 0) == ok, done.stdout[-6000:]
        return done.stdout

    def snakemake(self, *arguments, **options):
        return self.run(sys.executable, "-m", "snakemake", "--cores=4", *arguments, **options)

    def make(self, *arguments, **options):
        flags = ("--old-file=.venv/installed", "--no-print-directory")  # tests may run under make
        return self.run("make", *flags, *arguments, **options)

    def verify(self, *arguments, **options):
        return self.run(
            sys.executable, "-m", "horizon_alloc.paper.reference", *arguments, **options
        )

    def keep_only(self, *studies):
        """Return the words of a command line that leave out every other figure."""
        others = set(config_with({}).studies) - {*studies, "replay_synthetic"}
        return "--config", *(f"{name}=null" for name in sorted(others))

    def would_draw(self, *arguments, **options):
        planned = self.snakemake("--dry-run", *arguments, **options)
        return set(re.findall(r"Drawing (\w+)", planned))

    def hashes(self, folder="."):
        """The outputs that should repeat: all but logs, shards, records and what is measured."""
        base, varying = (
            self.path / folder,
            r"^results/(logs|shards|records|report|manifest)|fig8_runtime|/\.",
        )
        files = [*base.glob("figures/*"), *base.glob("results/**/*")]
        names = [path.relative_to(base).as_posix() for path in files if path.is_file()]
        return {name: sha256(base / name) for name in names if not re.search(varying, name)}
