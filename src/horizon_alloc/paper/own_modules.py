"""Loading a user's files apart from all other code of theirs, as a new process would."""

import ast
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import invalidate_caches
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from horizon_alloc.online.own import chance
from horizon_alloc.online.own.leaks import Snapshot
from horizon_alloc.online.own.reach import is_users_file, namespace_of, reach
from horizon_alloc.paper.own_chance import Dice

_COMPILED = tuple(EXTENSION_SUFFIXES)


class Modules:
    """One load of the user's modules. They are in `sys.modules` only while it is `active`.

    Args:
        folder: holds the files that the settings name.
        seed: the study's.
        sources: the bytes of each file that has been read, which later loads use again.

    Attributes:
        as_loaded: the state that the modules had before any run.
    """

    def __init__(self, folder: Path, seed: int, sources: dict[str, bytes]) -> None:
        self.folder, self.seed, self.sources = folder, seed, sources
        self.as_loaded, self.dice = Snapshot(), Dice()
        self._modules: dict[str, Any] = {}
        self._path = [str(folder), *sys.path]  # the user's code may add to it
        self._imported: list[ModuleType] | None = None  # by the import that is under way
        invalidate_caches()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Put these modules in the place of any others of the user's."""
        hidden, path, bytecode = _take_users_modules(), sys.path[:], sys.dont_write_bytecode
        sys.modules.update(self._modules)
        sys.path[:], sys.dont_write_bytecode = self._path, True
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        try:
            with self.dice.in_charge():
                yield
        finally:
            sys.meta_path.remove(self)
            self._modules, self._path = _take_users_modules(), sys.path[:]
            sys.modules.update(hidden)
            sys.path[:], sys.dont_write_bytecode = path, bytecode
            for module in self._modules.values():  # some may have come by another loader
                if (file := namespace_of(module).get("__file__")) and file not in self.sources:
                    with suppress(OSError):
                        self.read(file)

    def read(self, file: str) -> bytes:
        """Return a file's bytes as they were when it was first read."""
        if (path := str(Path(file).resolve())) not in self.sources:
            self.sources[path] = Path(path).read_bytes()
        return self.sources[path]

    def load(self, file: Path) -> ModuleType:
        """Import a file under its own name, and as a part of its package if it has one."""
        for module in self._modules.values():
            if namespace_of(module).get("__file__") == str(file):
                return module  # type: ignore[no-any-return]
        tree = ast.walk(ast.parse(self.read(str(file)), file))
        levels = max((node.level for node in tree if isinstance(node, ast.ImportFrom)), default=0)
        packages: list[Path] = []
        for folder in file.parents[:-1]:
            if len(packages) >= levels and not (folder / "__init__.py").is_file():
                break
            packages.insert(0, folder)
        if packages and str(packages[0].parent) not in sys.path:
            sys.path.insert(1, str(packages[0].parent))
        name = ""
        for place in packages if file.name == "__init__.py" else [*packages, file]:
            name = self._import(place, name)
        return sys.modules[name]

    def _import(self, place: Path, parent: str) -> str:
        """Import a file or a package's folder, and return its name. That is the same each time."""
        is_folder = place.is_dir()
        file = place / "__init__.py" if is_folder else place
        name = f"{parent}." * bool(parent) + (place.name if is_folder else place.stem).replace(
            ".", "_"
        )
        while name in sys.stdlib_module_names or name in sys.modules:
            found = namespace_of(sys.modules.get(name))
            if found.get("__file__") == str(file) or str(place) in found.get("__path__", ()):
                return name
            name += "_"  # such as a folder code/, or a file random.py
        if file.is_file():
            spec: Any = spec_from_file_location(name, file, loader=_Loader(name, str(file), self))
        else:
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [str(place)]
        module = sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            sys.modules.pop(name, None)
            raise
        if parent:
            vars(sys.modules[parent]).setdefault(name.rpartition(".")[2], module)
        return name

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Find a module as Python would, and see to it that we load it if it is the user's."""
        spec = PathFinder.find_spec(name, path)
        if not (spec and type(spec.loader) is SourceFileLoader and is_users_file(str(spec.origin))):
            return None
        spec.loader = _Loader(name, str(spec.origin), self)
        return spec

    @contextmanager
    def importing(self, module: ModuleType) -> Iterator[None]:
        """Keep an import from the random numbers of the run that happens to cause it."""
        if self._imported is not None:
            self._imported.append(module)
            yield
            return
        imported = self._imported = [module]
        try:
            with (dice := Dice()).in_charge():
                dice.roll((self.seed, module.__name__))
                yield
        finally:
            self._imported = None
        parts = [part for one in imported for part in reach(one, code=True)]
        self.as_loaded.add(parts)
        self.dice.adopt(chance.generators(parts))


class _Loader(SourceFileLoader):
    """Python's cache of bytecode goes by date and size, so it can miss an edit. This has none."""

    def __init__(self, name: str, path: str, modules: Modules) -> None:
        super().__init__(name, path)
        self._modules = modules

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._modules.read(self.path), self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        with self._modules.importing(module):
            super().exec_module(module)


def _take_users_modules() -> dict[str, Any]:
    """Remove the user's modules from `sys.modules`, and return them."""
    found = {}
    for name, module in list(sys.modules.items()):
        variables = namespace_of(module)
        place = variables.get("__file__")
        if place is None and (folders := variables.get("__path__")) is not None:
            # A folder with no __init__.py. Asking for its places would search sys.path again.
            place = next(
                iter(folders if type(folders) is list else getattr(folders, "_path", ())), None
            )
        if isinstance(place, str) and not name.startswith("__") and is_users_file(place):
            found[name] = place
    # Compiled code cannot be loaded twice, so a package that has some counts as a library.
    compiled = {name.partition(".")[0] for name, file in found.items() if file.endswith(_COMPILED)}
    return {name: sys.modules.pop(name) for name in found if name.partition(".")[0] not in compiled}
