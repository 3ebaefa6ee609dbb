"""Explicit 64-byte vectors of int16 or int64, for loops too short for the compiler to vectorise well.

LLVM maps them to whatever the processor has. Nothing is bounds-checked, so arrays need a vector of spare
entries at both ends. Products of int16 lanes are summed in pairs into int32 lanes, which is one instruction.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_BITS = 512
MAX_WIDTH = _BITS // 16


def aligned_zeros(length: int, dtype: type) -> np.ndarray:
    room: np.ndarray = np.zeros(length + MAX_WIDTH, dtype)
    start = -room.ctypes.data % (_BITS // 8) // room.itemsize
    return room[start : start + length]


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), _BITS // bits)


def _shuffle(builder: Any, vector: Any, picks: range | list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), list(picks)))


class Lanes(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits, self.width = bits, _BITS // bits
        super().__init__(name=f"Lanes{bits}")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, _vector(lanes.bits))


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _vector(kind.dtype.bitwidth).as_pointer())


def _define_operator(function: Any, instruction: str) -> None:
    type_callable(function)(lambda context: lambda a, b: a if isinstance(a, Lanes) and a == b else None)
    lower_builtin(function, Lanes, Lanes)(lambda context, builder, sig, args: getattr(builder, instruction)(*args))


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")


@intrinsic
def width(typing: Any, array: Any) -> Any:
    return types.int64(array), lambda context, builder, sig, args: ir.IntType(64)(_BITS // array.dtype.bitwidth)


@intrinsic
def zero_sums(typing: Any, array: Any) -> Any:
    sums = Lanes(max(32, array.dtype.bitwidth))
    return sums(array), lambda context, builder, sig, args: ir.Constant(_vector(sums.bits), None)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=1)

    return Lanes(array.dtype.bitwidth)(array, types.int64), build


@intrinsic
def store(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, sig: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, args[0], args[1]), align=1)

    return types.none(array, types.int64, lanes), build


@intrinsic
def mirrored(typing: Any, lanes: Any) -> Any:
    return lanes(lanes), lambda context, builder, sig, args: _shuffle(builder, args[0], range(lanes.width)[::-1])


@intrinsic
def leading(typing: Any, lanes: Any, count: Any) -> Any:
    """The first `count` lanes, and zero in the others."""

    def build(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        zero = ir.Constant(_vector(lanes.bits), None)
        first = builder.insert_element(zero, builder.trunc(args[1], ir.IntType(lanes.bits)), ir.IntType(32)(0))
        positions = ir.Constant(_vector(lanes.bits), list(range(lanes.width)))
        return builder.select(
            builder.icmp_signed("<", positions, _shuffle(builder, first, [0] * lanes.width)), args[0], zero
        )

    return lanes(lanes, types.int64), build


@intrinsic
def products(typing: Any, a: Any, b: Any) -> Any:
    def build(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        if a.bits == 64:
            return builder.mul(*args)
        each = builder.mul(*(builder.sext(factor, ir.VectorType(ir.IntType(32), a.width)) for factor in args))
        return builder.add(_shuffle(builder, each, range(0, a.width, 2)), _shuffle(builder, each, range(1, a.width, 2)))

    return Lanes(max(32, a.bits))(a, b), build


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(lanes.bits), [_vector(lanes.bits)])
        reduce = cgutils.get_or_insert_function(
            builder.module, kind, f"llvm.vector.reduce.add.v{lanes.width}i{lanes.bits}"
        )
        return builder.sext(builder.call(reduce, args), ir.IntType(64))

    return types.int64(lanes), build
