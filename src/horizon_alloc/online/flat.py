"""Moving the step's state into flat memory, where compiled code can work on it.

The step is written for dataclasses. numba runs the same source on NumPy records with the same
field names. `flatten` makes such records, together with twins that Python can go on using.
"""

import ctypes
import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from numba import types
from numba.core.typing.templates import make_overload_method_template
from numba.extending import infer_getattr, overload

from horizon_alloc._jit import INLINED, kernel

T = TypeVar("T")

_C_TYPES: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_bool}
_COMPILABLE: dict[str, type] = {}  # by the name of the field that marks their records


def compilable(policy: type[T]) -> type[T]:
    """Declare that numba can compile a policy's `start`, `price`, `wants` and `observe`.

    The policy must be a dataclass of floats, ints, bools and float arrays of a fixed shape, and
    those methods may call only `shared` functions.
    """
    _COMPILABLE[_mark(policy)] = policy
    return policy


def can_compile(policy: object) -> bool:
    return _COMPILABLE.get(_mark(type(policy))) is type(policy)


def _mark(kind: type) -> str:
    return f"is_{kind.__name__}"


def _policy_of(record: Any) -> type | None:
    return next((_COMPILABLE[name] for name in record.fields if name in _COMPILABLE), None)


def _let_kernels_call(method: str) -> None:
    """As numba's `overload_method`, which would hide the fields of this name in every record."""

    def look_up(self: Any, now: Any, resources: Any) -> Any:
        return getattr(_policy_of(self), method)

    options = {"jit_options": INLINED, "strict": False}
    overload(look_up, **options)(look_up)
    every_record = make_overload_method_template(types.Record, method, look_up, "never", **options)

    @infer_getattr
    class PoliciesOnly(every_record):  # type: ignore[misc, valid-type]
        def _resolve(self, record: Any, name: str) -> Any:
            return super()._resolve(record, name) if _policy_of(record) else None


for _method in ("start", "price", "wants", "observe"):
    _let_kernels_call(_method)


@cache
def kernel_for(function: Any, policy: type) -> Callable[..., Any]:
    """Return a function compiled for one kind of policy.

    Each gets its own name: numba's symbols for record types can clash between cached kernels.
    """
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = f"{function.__name__}_{policy.__name__}"
    return kernel(copy)


def flatten(items: Sequence[T]) -> tuple[list[T], Any]:
    """Return twins of dataclass instances, and the array of records whose memory they share."""
    first: Any = items[0]
    shapes = tuple(np.shape(getattr(first, field.name)) for field in fields(first))
    twin_type, record = _layout(type(first), shapes)  # type: ignore[arg-type]
    rows = [(*(getattr(item, field.name) for field in fields(first)), True) for item in items]
    records = np.array(rows, record)
    return list((twin_type * len(items)).from_buffer(records)), records


def unflatten(item: T) -> T:
    """Return an ordinary copy of a twin, or of any dataclass instance of numbers."""
    kind: Any = getattr(item, "twin_of", type(item))
    values = {field.name: getattr(item, field.name) for field in fields(kind)}
    arrays = {name: np.array(v) for name, v in values.items() if isinstance(v, ctypes.Array)}
    copy: T = kind(**values | arrays)
    return copy


@cache
def _layout(kind: type, shapes: tuple[tuple[int, ...], ...]) -> tuple[Any, Any]:
    """Return a C structure with a dataclass's fields and methods, and its NumPy type."""
    layout = [
        (f.name, np.ctypeslib.as_ctypes_type((float, shape)) if shape else _C_TYPES[f.type])
        for f, shape in zip(fields(kind), shapes, strict=True)
    ]
    methods = {
        name: member
        for name, member in inspect.getmembers(kind)
        if isinstance(member, FunctionType | property) and not name.startswith("__")
    }
    members = methods | {"_fields_": [*layout, (_mark(kind), ctypes.c_bool)], "twin_of": kind}
    twin_type = type(kind.__name__, (ctypes.Structure,), members)
    return twin_type, np.dtype(twin_type)
