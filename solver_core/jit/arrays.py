"""Arrays and records as kernels see them: an address, and for an array its shape.

Indices are never negative and slices have no step, so an access is one instruction where numba's own takes dozens.
That halves the time to compile. Entries of different types are declared not to overlap, which frees registers.
A narrow whole number is widened to 64 signed bits as it is read, so arithmetic on entries never wraps early.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, errors, types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import lower_builtin, lower_getattr_generic, lower_setattr_generic, models, register_model

from solver_core.jit import bounds

WORD = ir.IntType(64)


class Fields(types.Type):
    """The type of a record of 64-bit numbers, as numba's type inference knows it."""

    def __init__(self, members: dict[str, Any], name: str) -> None:
        self.members = members
        super().__init__(name=name)


class ArrayType(types.Type):
    """A contiguous array, as numba's type inference knows it."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(name=f"{dtype}_{ndim}d")

    def indexed(self, index: Any) -> Any:
        """Return the type that indexing gives. An index is whole numbers, and then perhaps one slice."""
        parts = list(index) if isinstance(index, types.BaseTuple) else [index]
        numbers = parts[:-1] if isinstance(parts[-1], types.SliceType) else parts
        if len(parts) > self.ndim or not all(isinstance(part, types.Integer | types.Boolean) for part in numbers):
            raise errors.TypingError(
                f"A kernel indexes this array by up to {self.ndim} whole numbers, of which the last may be a slice."
            )
        left = self.ndim - len(numbers)
        return ArrayType(self.dtype, left) if left else self.dtype


@register_model(Fields)
class AddressModel(models.PrimitiveModel):
    """Represents a value in LLVM by the address of its words alone."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@register_model(ArrayType)
class _ArrayModel(models.PrimitiveModel):
    def __init__(self, manager: Any, view: ArrayType) -> None:
        entry = WORD if isinstance(view.dtype, Fields) else manager[view.dtype].get_value_type()
        super().__init__(manager, view, ir.LiteralStructType([entry.as_pointer(), *[WORD] * view.ndim]))


def made(context: Any, builder: Any, view: ArrayType, *parts: Any) -> Any:
    """Build an array value from its `parts`: the address, and then the shape."""
    value = context.get_value_type(view)(ir.Undefined)
    for k, part in enumerate(parts):
        value = builder.insert_value(value, part, k)
    return value


def _tagged(builder: Any, access: Any, family: object) -> Any:
    """Mark a load or store with its `family`, so that LLVM knows that other families never overlap with it."""
    add = builder.module.add_metadata
    kind = add([str(family), add(["kernel data"])])
    access.set_metadata("tbaa", add([kind, kind, WORD(0)]))
    return access


def check_bounds(context: Any, builder: Any, index: Any, length: Any, extent: int = 1) -> None:
    """Emit a check that `extent` entries from `index` on lie within `length`, if the checked mode is on."""
    if bounds.CHECKED:
        beyond = builder.icmp_signed(">", builder.add(index, WORD(extent)), length)
        with cgutils.if_unlikely(builder, builder.or_(builder.icmp_signed("<", index, WORD(0)), beyond)):
            where = context.insert_const_string(builder.module, builder.source_line)
            kind = ir.FunctionType(ir.VoidType(), [where.type, WORD, WORD])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, bounds.REPORTER), [where, index, length])
            context.call_conv.return_exc(builder)


def _locate(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, list[Any]]:
    """Compute the address that an index leads to, and the shape of what lies there. A single entry has none."""
    (view, index), (array, key) = kinds[:2], values[:2]
    several = isinstance(index, types.BaseTuple)
    parts = [(kind, builder.extract_value(key, k)) for k, kind in enumerate(index)] if several else [(index, key)]
    shape = [builder.extract_value(array, 1 + axis) for axis in range(view.ndim)]
    offset, left = None, shape[len(parts) :]
    for length, (kind, value) in zip(shape, parts, strict=False):
        if isinstance(kind, types.SliceType):
            value, stop = builder.extract_value(value, 0), builder.extract_value(value, 1)
            check_bounds(context, builder, value, length, 0)
            left.insert(0, builder.sub(builder.select(builder.icmp_signed("<", stop, length), stop, length), value))
        else:
            value = context.cast(builder, value, kind, types.int64)
            check_bounds(context, builder, value, length)
        offset = value if offset is None else builder.add(builder.mul(offset, length), value)
    for length in shape[len(parts) :] + ([WORD(len(view.dtype.members))] if isinstance(view.dtype, Fields) else []):
        offset = builder.mul(offset, length)
    return builder.gep(builder.extract_value(array, 0), [offset], inbounds=True), left


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        view, index = arguments
        if not isinstance(view, ArrayType):
            return None
        found = view.indexed(index)
        narrow = isinstance(found, types.Integer) and found.bitwidth < 64
        return (types.int64 if narrow else found)(view, types.unliteral(index))


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        view, index, _ = arguments
        if not isinstance(view, ArrayType):
            return None
        if isinstance(view.indexed(index), ArrayType):
            raise errors.TypingError("A kernel assigns one entry at a time: use copy_into for a row or a slice.")
        return types.none(view, types.unliteral(index), view.dtype)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], ArrayType) else None


@lower_builtin(operator.getitem, ArrayType, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (address, shape), kind = _locate(context, builder, signature.args, arguments), signature.return_type
    if shape:
        return made(context, builder, kind, address, *shape)
    if isinstance(kind, Fields):
        return address
    entry = signature.args[0].dtype
    return context.cast(builder, _tagged(builder, builder.load(address), entry), entry, kind)


@lower_builtin(operator.setitem, ArrayType, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    address, _ = _locate(context, builder, signature.args, arguments)
    _tagged(builder, builder.store(arguments[2], address), signature.args[2])


@lower_builtin(len, ArrayType)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@infer_getattr
class _EntryType(AttributeTemplate):
    key = ArrayType

    def resolve_dtype(self, view: ArrayType) -> Any:
        return types.DType(view.dtype)


@lower_getattr_generic(ArrayType)
def _entry_type(context: Any, builder: Any, view: ArrayType, value: Any, name: str) -> Any:
    return context.get_dummy_value()


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Fields

    def generic_resolve(self, fields: Fields, name: str) -> Any:
        return fields.members.get(name)


def _field(context: Any, builder: Any, fields: Fields, record: Any, name: str) -> Any:
    """Compute the address of a record's field."""
    address = builder.gep(record, [WORD(list(fields.members).index(name))], inbounds=True)
    return builder.bitcast(address, context.get_value_type(fields.members[name]).as_pointer())


@lower_getattr_generic(Fields)
def _get_field(context: Any, builder: Any, fields: Fields, record: Any, name: str) -> Any:
    return _tagged(builder, builder.load(_field(context, builder, fields, record, name)), f"field {name}")


@lower_setattr_generic(Fields)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    fields, kind = signature.args
    value = context.cast(builder, arguments[1], kind, fields.members[name])
    _tagged(builder, builder.store(value, _field(context, builder, fields, arguments[0], name)), f"field {name}")
