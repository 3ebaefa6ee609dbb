"""How compiled code reads its bound arguments.

A bound named tuple is only the address of its words, and a field is loaded where it is used. numba would pass
every field of every array to every helper, which takes several times as long to compile.
"""

import functools
import itertools
from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.extending import lower_getattr_generic, register_model

from solver_core.jit.arrays import WORD, AddressModel, ArrayType, Fields, made

_serial_numbers = itertools.count()


class Bound(types.Type):
    """The type of a named tuple among the bound arguments, with each field's type and offset."""

    def __init__(self, owner: Any, parts: list[Any]) -> None:
        self.instance_class, self.size = owner, sum(map(size_of, parts))
        offsets = itertools.accumulate(map(size_of, parts), initial=0)
        self.members = dict(zip(owner._fields, zip(parts, offsets, strict=False), strict=True))
        super().__init__(name=f"{owner.__name__}{next(_serial_numbers)}")


register_model(Bound)(AddressModel)


@functools.cache
def _entry_type(dtype: Any) -> Any:
    if not dtype.names:
        return numba.from_dtype(dtype)
    return Fields({name: numba.from_dtype(dtype[name]) for name in dtype.names}, f"Record{next(_serial_numbers)}")


@functools.cache
def type_of(kind: tuple[type, Any]) -> Any:
    """Return numba's type for an argument of this kind."""
    owner, detail = kind
    if issubclass(owner, tuple):
        parts = [type_of(part) for part in detail]
        return types.Tuple(parts) if owner is tuple else Bound(owner, parts)
    if owner is np.ndarray:
        return ArrayType(_entry_type(detail[0]), detail[1])
    if owner is np.void:  # A record.
        return _entry_type(detail)
    return types.float64 if owner is float else types.int64


def size_of(kind: Any) -> int:
    """Return how many words a value of this type takes."""
    if isinstance(kind, types.BaseTuple):
        return sum(map(size_of, kind))
    if isinstance(kind, Bound):
        return int(kind.size)
    return int(1 + kind.ndim) if isinstance(kind, ArrayType) else 1  # An array has its address and its shape.


def _read(context: Any, builder: Any, kind: Any, words: Any, offset: int) -> Any:
    """Load one value of this type from `words`, starting at `offset`."""

    def word(k: int) -> Any:
        loaded = builder.load(builder.gep(words, [WORD(offset + k)], inbounds=True))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))  # No store can change it.
        return loaded

    if isinstance(kind, Bound):
        return builder.gep(words, [WORD(offset)], inbounds=True)
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, read_all(context, builder, kind, words, offset))
    if isinstance(kind, Fields):
        return builder.inttoptr(word(0), context.get_value_type(kind))
    if not isinstance(kind, ArrayType):
        return builder.bitcast(word(0), context.get_value_type(kind))
    address = builder.inttoptr(word(0), context.get_value_type(kind).elements[0])
    return made(context, builder, kind, address, *(word(1 + axis) for axis in range(kind.ndim)))


def read_all(context: Any, builder: Any, kinds: Any, words: Any, start: int = 0) -> list[Any]:
    """Load values of these types, which lie one after the other in `words`."""
    offsets = itertools.accumulate(map(size_of, kinds), initial=start)
    return [_read(context, builder, kind, words, offset) for kind, offset in zip(kinds, offsets, strict=False)]


@lower_getattr_generic(Bound)
def _field(context: Any, builder: Any, owner: Bound, words: Any, name: str) -> Any:
    kind, offset = owner.members[name]
    return _read(context, builder, kind, words, offset)
