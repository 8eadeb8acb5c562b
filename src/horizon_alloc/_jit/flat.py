"""Moving the step's state into flat memory, where compiled code can work on it.

The step is written for dataclasses. numba runs the same source on records with the same field
names. `flatten` makes such records, together with twins that Python can go on using.
"""

import ctypes
import inspect
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import fields
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numpy as np
from numba import config, from_dtype, types
from numba.extending import models, overload_method, register_model, typeof_impl

from horizon_alloc._jit import INLINED

T = TypeVar("T")

_C_TYPES: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_bool}
_COMPILABLE: set[type] = set()


def compilable(policy: type[T]) -> type[T]:
    """Declare that numba can compile a policy's `start`, `price`, `wants` and `observe`.

    The policy must be a dataclass of floats, ints, bools and float arrays of a fixed shape. Those
    methods cannot create arrays, and may call only `inlined` functions and kernels.
    """
    _COMPILABLE.add(policy)
    return policy


def can_compile(policy: object) -> bool:
    return type(policy) in _COMPILABLE


class _Record(types.Record):  # type: ignore[misc]
    """numba's type for the twin of a dataclass, which remembers the class."""

    def __init__(self, kind: type, dtype: Any) -> None:
        plain = from_dtype(dtype)
        layout = [(name, field._asdict()) for name, field in plain.fields.items()]
        super().__init__(layout, plain.size, plain.aligned)
        self.kind, self.label = kind, f"{kind.__module__}.{kind.__qualname__}"
        self.name = self.label + plain.name

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Name symbols by the class. numba's own numbering can clash between cached kernels."""
        return self.label, ()


class _PolicyRecord(_Record):
    """A record on which compiled code can call the methods of a policy."""


def _let_kernels_call(method: str) -> None:
    @overload_method(_PolicyRecord, method, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
    def look_up(self: Any, now: Any, resources: Any) -> Any:
        return getattr(self.kind, method)


for _type in (_Record, _PolicyRecord):
    register_model(_type)(models.RecordModel)
for _method in ("start", "price", "wants", "observe"):
    _let_kernels_call(_method)


class _Records(np.ndarray[Any, Any]):
    """An array that tells numba the type of its records."""

    __numba_array_subtype_dispatch__ = True
    _numba_type_: Any


class _Twin(ctypes.Structure):
    """A record whose fields Python reads and writes as those of an ordinary object."""

    data = property(memoryview)  # where numba looks for a record's memory


for _class in (_Records, _Twin):
    typeof_impl.register(_class, lambda value, _: value._numba_type_)


def flatten(items: Sequence[T]) -> tuple[list[T], Any]:
    """Return twins of dataclass instances, and the array of records whose memory they share.

    A kernel takes either: a twin as one record, or the array.
    """
    first: Any = items[0]
    names = [field.name for field in fields(first)]
    twin_type = _twin_type(type(first), tuple(np.shape(getattr(first, name)) for name in names))  # type: ignore[arg-type]
    twins = (twin_type * len(items))()
    records = np.frombuffer(twins, twin_type.dtype)
    for name in names:
        records[name] = [getattr(item, name) for item in items]
    return list(twins), _typed(records, twin_type)


def repeat(items: Sequence[Any], count: int) -> Any:
    """Return `count` rows for a kernel, each with a copy of the items as records."""
    if config.DISABLE_JIT:  # the kernel will run as Python, which needs twins
        return [flatten(items)[0] for _ in range(count)]
    twins, records = flatten(items)
    return _typed(records[None].repeat(count, axis=0), type(twins[0]))


def _typed(records: Any, twin_type: Any) -> _Records:
    typed: _Records = records.view(_Records)
    typed._numba_type_ = types.Array(twin_type._numba_type_, records.ndim, "C")
    return typed


def unflatten(item: T) -> T:
    """Return an ordinary copy of a twin, or of any dataclass instance."""
    kind: Any = getattr(item, "twin_of", None)
    if kind is None:
        return deepcopy(item)
    values = {field.name: getattr(item, field.name) for field in fields(kind)}
    arrays = {name: np.array(v) for name, v in values.items() if isinstance(v, ctypes.Array)}
    copy: T = kind(**values | arrays)
    return copy


@cache
def _twin_type(kind: type, shapes: tuple[tuple[int, ...], ...]) -> Any:
    """Return a C structure with a dataclass's fields and methods."""
    layout = [
        (f.name, np.ctypeslib.as_ctypes_type((float, shape)) if shape else _C_TYPES[f.type])
        for f, shape in zip(fields(kind), shapes, strict=True)
    ]
    layout = layout or [("unused", ctypes.c_bool)]  # NumPy has no records of size 0
    methods = {
        name: member
        for name, member in inspect.getmembers(kind)
        if isinstance(member, FunctionType | property) and not name.startswith("__")
    }
    twin_type: Any = type(kind.__name__, (_Twin,), methods | {"_fields_": layout})
    twin_type.twin_of, twin_type.dtype = kind, np.dtype(twin_type)
    record = _PolicyRecord if kind in _COMPILABLE else _Record
    twin_type._numba_type_ = record(kind, twin_type.dtype)
    return twin_type
