"""Everything that a user's object holds, and everything that its code can get at."""

import dis
import gc
import io
import logging
import sys
import sysconfig
import weakref
from collections import deque
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, partial
from pathlib import Path
from types import (
    BuiltinMethodType,
    CellType,
    CodeType,
    FrameType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

import numpy as np

PACKAGE = __name__.partition(".")[0]
CachedFunction: Any = type(cache(print))
CONTAINERS = (list, dict, set, deque)

_PLAIN = frozenset((type(None), bool, int, float, str, bytes, np.float64, np.int64))
_DEAD_ENDS = (logging.Logger, io.IOBase, CodeType, FrameType)  # these lead to the whole process
_WRAPPERS = (
    *(tuple, frozenset, CellType, SimpleNamespace, partial, MethodType, BuiltinMethodType),
    *(staticmethod, classmethod, property),
)
_HEAP_TYPE = 1 << 9
_MOST_IN_LIBRARIES = 5000  # objects looked at inside libraries' objects, nearest first


class Variable(NamedTuple):
    """A global variable that some function names. It need not exist yet."""

    namespace: dict[str, Any]
    name: str


class Part(NamedTuple):
    """Something that was reached, with a name that its owner would know it by."""

    item: Any
    name: str
    own: bool  # False inside a library's object, whose insides are the library's business

    @property
    def key(self) -> Any:
        item = self.item
        return (id(item.namespace), item.name) if type(item) is Variable else id(item)


def is_ours(item: object) -> bool:
    """Say whether an object's class is this package's own."""
    return type(item).__module__.startswith(f"{PACKAGE}.")


@cache
def is_users_file(file: str) -> bool:
    """Say whether a file is outside Python, this package and the installed libraries."""
    path = Path(file)
    if file.startswith("<") or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    standard = (
        Path(sysconfig.get_path("stdlib")),
        Path(dis.__file__).parent,
        Path(__file__).parents[2],
    )
    libraries = Path(np.__file__).parents[1]  # `pip install --target` gives this any name
    return not any(path.is_relative_to(folder) for folder in (*standard, libraries))


def _is_users_namespace(namespace: Mapping[str, Any]) -> bool:
    name, file = str(namespace.get("__name__")), namespace.get("__file__")
    if isinstance(file, str) and name != "__main__":
        return is_users_file(file)
    return name.partition(".")[0] not in sys.stdlib_module_names


def is_users(code: Any) -> bool:
    """Say whether the user wrote a function, a class or a module."""
    if isinstance(code, FunctionType):
        return _is_users_namespace(code.__globals__)
    if not isinstance(code, type):
        return _is_users_namespace(namespace_of(code))
    module = None if code.__module__ == "builtins" else sys.modules.get(code.__module__)
    return is_users(module) if module else bool(code.__flags__ & _HEAP_TYPE)


def namespace_of(module: Any) -> dict[str, Any]:
    """Return a module's variables. Asking a lazy module in the usual way would load it."""
    try:
        variables: dict[str, Any] = object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}
    return variables


def attributes_of(instance: object) -> dict[str, Any]:
    """Return an object's attributes, those in slots too."""
    state: Any = object.__getstate__(instance)
    in_dict, in_slots = state if isinstance(state, tuple) else (state, None)
    return {**(in_dict or {}), **(in_slots or {})}


def variables_of(owner: Any) -> dict[str, Any]:
    """Return what a module, class, function or instance has by name, less Python's own entries."""
    named = dict(vars(owner) if isinstance(owner, type) else namespace_of(owner))
    if not isinstance(owner, type) and hasattr(type(owner), "__slots__"):
        named = attributes_of(owner)
    return {k: v for k, v in named.items() if callable(v) or not str(k).startswith("__")}


@lru_cache(maxsize=4096)
def instructions(code: CodeType) -> list[tuple[str, Any]]:
    """Return the operations of some code and of the functions inside it, with their arguments."""
    inner = (instructions(c) for c in code.co_consts if isinstance(c, CodeType))
    own = [(one.opname, one.argval) for one in dis.get_instructions(code)]
    return [*own, *(one for listed in inner for one in listed)]


def reach(root: Any, *, code: bool = False, instances: bool = True) -> Iterator[Part]:
    """Yield each object that `root` holds at any depth, and first the root itself.

    Args:
        code: also follow the user's classes, and the global variables that their functions name.
        instances: also look inside objects other than containers and functions.
    """
    waiting, seen = deque([Part(root, "", own=True)]), {}
    allowance = _MOST_IN_LIBRARIES
    while waiting and allowance:
        part = waiting.popleft()
        if part.key in seen:
            continue
        item = seen[part.key] = part.item
        allowance -= not part.own
        yield part
        kind = type(item)
        if issubclass(kind, _DEAD_ENDS) or str(kind.__module__).startswith("numba."):
            continue
        inside = _inside(item, code=code)
        own = part.own and inside is not None
        if inside is None and instances:  # a library's object
            inside = [("", one) for one in gc.get_referents(item)]
        elif not instances and not issubclass(kind, type | FunctionType) and is_users(kind):
            continue
        for name, one in inside or ():
            if type(one) not in _PLAIN:
                (waiting.appendleft if own else waiting.append)(Part(one, name or part.name, own))


def points_to(item: Any, target: object) -> bool:
    """Say whether something is a variable or a weak reference that stands for the target."""
    if type(item) not in (Variable, CellType, weakref.ref, *weakref.ProxyTypes):
        return False
    return any(one is target for _, one in _inside(item, code=False) or ())


def _inside(item: Any, *, code: bool) -> list[tuple[str, Any]] | None:
    """Return what an object holds, by name where it has one. None stands for a library's object."""
    kind = type(item)
    if kind is Variable:
        return [(item.name, item.namespace.get(item.name))]
    if issubclass(kind, type | ModuleType):
        if not (code and is_users(item)):
            return []
        if issubclass(kind, ModuleType):
            return [*variables_of(item).items()]
        named = [(f"{item.__name__}.{key}", value) for key, value in variables_of(item).items()]
        return [*named, *(("", base) for base in item.__bases__)]
    if kind is FunctionType:
        return _in_function(item, code=code)
    if kind is CachedFunction:
        return [("", item.__wrapped__)]
    if kind in weakref.ProxyTypes or kind is weakref.ref:
        return [("", _referent(item))]
    held: list[Any] | None = None
    if issubclass(kind, np.ndarray):
        held = list(item.flat) if item.dtype == object else []
    elif issubclass(kind, CONTAINERS):
        held = list(dict.values(item) if issubclass(kind, dict) else item)
        held.append(
            getattr(item, "default_factory", None) if kind.__module__ == "collections" else None
        )
    elif kind is SimpleNamespace:
        return [*vars(item).items()]
    elif issubclass(kind, _WRAPPERS):
        held = gc.get_referents(item)
    found = None if held is None else [("", one) for one in held if type(one) not in _PLAIN]
    if is_users(kind):
        return [*(found or ()), *variables_of(item).items(), ("", kind)]
    return found


def _referent(reference: Any) -> Any:
    try:
        return reference() if type(reference) is weakref.ref else reference.__repr__.__self__
    except (ReferenceError, AttributeError):
        return None


def _in_function(function: Any, *, code: bool) -> list[tuple[str, Any]]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    found: list[tuple[str, Any]] = [*cells, *variables_of(function).items()]
    found += [(f"a default of {function.__qualname__}", value) for value in defaults]
    if code and is_users(function):
        for operation, name in instructions(function.__code__):
            if operation.endswith("_GLOBAL"):
                found.append((name, Variable(function.__globals__, name)))
            elif operation == "IMPORT_NAME":
                found.append((name, sys.modules.get(name)))
    return found
