"""numba's cache, in a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

CALLEE = "from horizon_alloc._jit import inlined\n\n@inlined\ndef scale(x):\n    return 2 * x\n"
CALLER = """
from horizon_alloc._jit import kernel
from horizon_alloc.callee import scale

@kernel
def twice(x):
    return scale(x)
"""
SCRIPT = "from horizon_alloc.caller import twice; print(twice(21), len(twice.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "horizon_alloc"
    folder.mkdir()
    shutil.copytree(ROOT / "src/horizon_alloc/_jit", folder / "_jit")
    for name, source in {"__init__": "", "callee": CALLEE, "caller": CALLER}.items():
        (folder / f"{name}.py").write_text(source)
    assert run(folder) == (42, "compiled")
    return folder


def run(package, before=""):
    places = {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": str(package.parent / "cache")}
    command = [sys.executable, "-B", "-c", before + SCRIPT]
    done = subprocess.run(command, env=os.environ | places, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    answer, hits = map(int, done.stdout.split())
    return answer, "cached" if hits else "compiled"


def test_the_cache_follows_the_content_of_a_callee_and_not_dates(package):
    os.utime(package / "caller.py", (1, 1))
    assert run(package) == (42, "cached")
    callee = package / "callee.py"
    dates = callee.stat()
    callee.write_text(CALLEE.replace("2", "3"))
    os.utime(callee, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    assert run(package) == (63, "compiled")


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: content[:100]),
        ("nbc", lambda content: content[:900] + bytes(600) + content[1500:]),
    ],
    ids=["empty index", "cut short", "zeroed machine code"],
)
def test_damage_costs_one_compilation(package, suffix, damage):
    (path,) = package.parent.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(package), run(package)] == [(42, "compiled"), (42, "cached")]


def test_a_failed_write_costs_a_compilation_and_leaves_no_stale_code(package):
    """The limit lets the small index through, and stops the machine code that it points at."""
    (package / "callee.py").write_text(CALLEE.replace("2", "3"))
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); "
    assert [run(package, full), run(package)] == [(63, "compiled")] * 2


def test_the_step_also_runs_with_numba_switched_off():
    call = "print(ha.simulate([1, 1], ha.Entropy(1), [[3], [0.5]], budget=2).ravel())"
    command = [sys.executable, "-c", "import horizon_alloc as ha; " + call]
    printed = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert printed == b"[3. 3.]\n"


def test_nowhere_to_cache_costs_a_compilation(package):
    nowhere = "import tempfile; tempfile.TemporaryFile = lambda **_: open('/no/such/file'); "
    assert run(package, nowhere) == (42, "compiled")


@pytest.mark.parametrize(
    "change",
    [
        "del caching.IndexDataCacheFile",
        "del caching.Cache._load_overload",
        "del caching.CacheImpl.filename_base",
        "rename('_cache_file')",
        "rename('_impl')",
        "caching.NullCache.prune = lambda self: None",
        "import sys; sys.modules['horizon_alloc._jit.cache'] = None",
    ],
)
def test_a_change_in_numbas_cache_costs_a_compilation(package, change):
    before = f"""
from numba.core import caching
def rename(name):
    init = caching.Cache.__init__
    def renamed(self, function):
        init(self, function)
        vars(self)["renamed"] = vars(self).pop(name)
    caching.Cache.__init__ = renamed
{change}
"""
    (package / "callee.py").write_text(CALLEE.replace("2", "3"))
    assert run(package, before) == (63, "compiled")
