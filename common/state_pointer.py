"""A `State` as kernels hold it: one pointer, with each field at a fixed offset from it.

numba can take such a record as it is, but then builds a whole array, with its shape, strides and
reference count, each time that a field is named. That is most of the time of compiling. Here an
array field is a bare pointer. It takes only whole indices, from 0 and unchecked, and has no `len`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
    type_callable,
)

from esehe.common.compiled import Record
from esehe.common.state import CACHE_LINE, Declared, State, dtype_of, fields_of

_INDEX = ir.IntType(64)


def opener(cls: type[Declared]) -> Callable[[Record], Declared]:
    """A function for kernels that gives the first of an array of `cls` records."""

    layout = dtype_of(cast(type, cls))

    def first(records: Record) -> Any:
        return records[0]

    @intrinsic
    def address(_: Any, records: Any) -> tuple[Any, Any]:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            array = context.make_array(records)(context, builder, values[0])
            return builder.bitcast(array.data, cgutils.voidptr_t)

        return _StateType(cls)(records), generate

    @overload(first, strict=False)
    def _(records: Any) -> Any:
        if records.dtype == from_dtype(layout):
            return lambda records: address(records)
        return None

    return first


def scratch(cls: type[Declared]) -> Callable[[], Declared]:
    """A function for kernels that gives a `cls` of zeros on the call stack."""

    layout = dtype_of(cast(type, cls))

    def fresh() -> Any:
        return np.zeros(1, layout).view(np.recarray)[0]

    @lower_builtin(fresh)
    def _(context: Any, builder: Any, *_: Any) -> Any:
        # numba's own `alloca_once` zeroes it byte by byte, which takes LLVM seconds to undo.
        with builder.goto_entry_block():
            room = builder.alloca(ir.IntType(8), layout.itemsize)
        room.align = CACHE_LINE
        cgutils.memset(builder, room, _INDEX(layout.itemsize), 0)
        return room

    type_callable(fresh)(lambda _: lambda: _StateType(cls))
    return fresh


class _StateType(types.Type):
    def __init__(self, declared: type) -> None:
        self.declared = declared
        super().__init__(f"{declared.__module__}.{declared.__name__}")

    def field(self, name: str) -> tuple[Any, int]:
        """Its numba type, and its offset in bytes."""
        declared = fields_of(self.declared)[name]
        dtype, offset = cast(Any, dtype_of(self.declared).fields)[name]
        if isinstance(declared, type) and issubclass(declared, State):
            return _StateType(declared), offset
        return _ArrayType(dtype) if dtype.shape else from_dtype(dtype), offset


class _ArrayType(types.Type):
    def __init__(self, dtype: np.dtype) -> None:
        self.element, self.shape = from_dtype(dtype.base), dtype.shape
        super().__init__(f"{self.element}{list(self.shape)}")

    def takes(self, index: Any) -> bool:
        indices = index.types if isinstance(index, types.BaseTuple) else (index,)
        whole = all(isinstance(each, types.Integer) for each in indices)
        return whole and len(indices) == len(self.shape)


register_model(_StateType)(models.OpaqueModel)
register_model(_ArrayType)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _StateType

    def generic_resolve(self, state: _StateType, name: str) -> Any:
        return state.field(name)[0] if name in fields_of(state.declared) else None


def _field_pointer(context: Any, builder: Any, state: _StateType, base: Any, name: str) -> Any:
    kind, offset = state.field(name)
    pointer = builder.gep(base, [_INDEX(offset)], inbounds=True)
    if isinstance(kind, types.Number):
        return builder.bitcast(pointer, context.get_value_type(kind).as_pointer())
    return pointer


@lower_getattr_generic(_StateType)
def _get_field(context: Any, builder: Any, state: _StateType, base: Any, name: str) -> Any:
    pointer = _field_pointer(context, builder, state, base, name)
    return builder.load(pointer) if isinstance(state.field(name)[0], types.Number) else pointer


@lower_setattr_generic(_StateType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    state, given = signature.args
    value = context.cast(builder, values[1], given, state.field(name)[0])
    builder.store(value, _field_pointer(context, builder, state, values[0], name))


@type_callable(operator.getitem)
def _type_of_get(_: Any) -> Any:
    def typer(array: Any, index: Any) -> Any:
        return array.element if isinstance(array, _ArrayType) and array.takes(index) else None

    return typer


@type_callable(operator.setitem)
def _type_of_set(_: Any) -> Any:
    def typer(array: Any, index: Any, value: Any) -> Any:
        return types.none if isinstance(array, _ArrayType) and array.takes(index) else None

    return typer


def _item_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, index), (base, given) = signature.args[:2], values[:2]
    several = isinstance(index, types.BaseTuple)
    indices = cgutils.unpack_tuple(builder, given) if several else [given]
    pointer = builder.bitcast(base, context.get_value_type(array.element).as_pointer())
    for axis, (kind, value) in enumerate(zip(index if several else [index], indices, strict=True)):
        stride = _INDEX(math.prod(array.shape[axis + 1 :]))
        place = builder.mul(context.cast(builder, value, kind, types.int64), stride, flags=["nsw"])
        pointer = builder.gep(pointer, [place], inbounds=True)
    return pointer


@lower_builtin(operator.getitem, _ArrayType, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_item_pointer(context, builder, signature, values))


@lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = context.cast(builder, values[2], signature.args[2], signature.args[0].element)
    builder.store(value, _item_pointer(context, builder, signature, values))
    return context.get_dummy_value()
