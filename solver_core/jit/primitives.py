"""What kernels cannot say in Python, in LLVM's language: vectors, and a call through an address.

Each definition takes the arguments' types, and returns the signature and what builds the instructions.
"""

import inspect
import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

from solver_core.jit import simd as stubs
from solver_core.jit.arrays import WORD, check_bounds
from solver_core.jit.indirect_call import invoke

_SHORT = 16


class Lanes(types.Type):
    """The type of a vector of whole numbers, each of `bits` bits."""

    def __init__(self, bits: int, most: int = stubs.MAX_WIDTH) -> None:
        self.bits, self.width = bits, min(most, stubs.BITS // bits)
        self.vector = ir.VectorType(ir.IntType(bits), self.width)
        super().__init__(name=f"Lanes{bits}x{self.width}")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _shuffle(builder: Any, vector: Any, sources: range | list[int]) -> Any:
    """Build a vector from the lanes of another that `sources` name."""
    return builder.shuffle_vector(
        vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(sources)), list(sources))
    )


def _spread(builder: Any, lanes: Lanes, word: Any) -> Any:
    """Build a vector with the same value in every lane."""
    first = builder.insert_element(lanes.vector(None), builder.trunc(word, lanes.vector.element), ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * lanes.width)


def _address(context: Any, builder: Any, lanes: Lanes, array: Any, offset: Any) -> Any:
    """Compute the address of the vector that starts at an array's entry."""
    check_bounds(context, builder, offset, builder.extract_value(array, 1), lanes.width)
    return builder.bitcast(builder.gep(builder.extract_value(array, 0), [offset]), lanes.vector.as_pointer())


def _width(array: Any, most: int = stubs.MAX_WIDTH) -> Any:
    return types.int64(array), lambda context, builder, args: WORD(Lanes(array.dtype.bitwidth, most).width)


def _short_width(array: Any) -> Any:
    return _width(array, _SHORT)


def _splat(array: Any, value: Any) -> Any:
    lanes = Lanes(array.dtype.bitwidth)
    return lanes(array, types.int64), lambda context, builder, args: _spread(builder, lanes, args[1])


def _load(array: Any, offset: Any, most: int = stubs.MAX_WIDTH) -> Any:
    lanes = Lanes(array.dtype.bitwidth, most)
    return lanes(array, types.int64), lambda context, builder, args: builder.load(
        _address(context, builder, lanes, *args), align=1
    )


def _load_short(array: Any, offset: Any) -> Any:
    return _load(array, offset, _SHORT)


def _store(array: Any, offset: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, lanes, args[0], args[1]), align=1)
        return context.get_dummy_value()

    return types.none(array, types.int64, lanes), build


def _mirrored(lanes: Any) -> Any:
    return lanes(lanes), lambda context, builder, args: _shuffle(builder, args[0], range(lanes.width)[::-1])


def _leading(lanes: Any, count: Any) -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        kept = builder.icmp_signed("<", lanes.vector(list(range(lanes.width))), _spread(builder, lanes, args[1]))
        return builder.select(kept, args[0], lanes.vector(None))

    return lanes(lanes, types.int64), build


def _maximum(a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, args: builder.select(builder.icmp_signed(">", *args), *args)


def _minimum(a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, args: builder.select(builder.icmp_signed("<", *args), *args)


def _least(lanes: Any) -> Any:
    return _total(lanes, "smin")


def _products(a: Any, b: Any) -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        if a.bits > 16:
            return builder.mul(*args)
        each = builder.mul(*(builder.sext(factor, ir.VectorType(ir.IntType(32), a.width)) for factor in args))
        return builder.add(_shuffle(builder, each, range(0, a.width, 2)), _shuffle(builder, each, range(1, a.width, 2)))

    return (a if a.bits > 16 else Lanes(32, a.width // 2))(a, b), build


def _total(lanes: Any, operation: str = "add") -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        kind, name = ir.FunctionType(lanes.vector.element, [lanes.vector]), f"v{lanes.width}i{lanes.bits}"
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.{operation}.{name}")
        return builder.sext(builder.call(reduce, args), WORD)

    return types.int64(lanes), build


def _at_most(lanes: Any, bound: Any) -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        top = WORD(2 ** (lanes.bits - 1) - 1)
        held = builder.select(builder.icmp_signed("<", args[1], top), args[1], top)
        passing = builder.icmp_signed("<=", args[0], _spread(builder, lanes, held))
        return builder.zext(builder.bitcast(passing, ir.IntType(lanes.width)), WORD)

    return types.int64(lanes, types.int64), build


def _first_of(bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, args: builder.cttz(args[0], ir.IntType(1)(1))


def _invoke(*words: Any) -> Any:
    def build(context: Any, builder: Any, args: Any) -> Any:
        return builder.call(builder.inttoptr(args[0], ir.FunctionType(WORD, [WORD] * 3).as_pointer()), args[1:])

    return types.int64(*[types.int64] * 4), build


def _define_function(stub: Any, definition: Any) -> None:
    """Teach numba to compile calls of `stub` as its `definition` says."""

    class Template(AbstractTemplate):
        key = stub

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return definition(*map(types.unliteral, arguments))[0]

    infer_global(stub, types.Function(Template))
    lower_builtin(stub, types.VarArg(types.Any))(
        lambda context, builder, signature, args: definition(*signature.args)[1](context, builder, args)
    )


def _define_operator(function: Any) -> None:
    """Teach numba an arithmetic operator for two vectors of one type."""
    type_callable(function)(lambda context: lambda a, b: a if isinstance(a, Lanes) and a == b else None)
    lower_builtin(function, Lanes, Lanes)(lambda context, builder, _, args: getattr(builder, function.__name__)(*args))


def define() -> None:
    """Teach numba the functions of `simd`, the arithmetic of vectors, and `invoke`."""
    for function in (operator.add, operator.sub, operator.mul):
        _define_operator(function)
    _define_function(invoke, _invoke)
    for name, stub in vars(stubs).items():
        if inspect.isfunction(stub) and f"_{name}" in globals():
            _define_function(stub, globals()[f"_{name}"])
