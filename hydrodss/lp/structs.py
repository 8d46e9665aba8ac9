"""Structs of arrays and counts, which reach the simplex's compiled functions as one pointer.

A tuple of arrays would be copied whole into every call, which takes most of the time of compiling. It could not hold
a count that changes, either.
"""

from typing import Any, ClassVar

import numpy as np
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from hydrodss.arrays import Flags, Floats, Ints

Indices = np.ndarray[Any, np.dtype[np.int32]]
Words = np.ndarray[Any, np.dtype[np.uint64]]
ELEMENTS = {Floats: np.float64, Ints: np.int64, Flags: np.int8, Indices: np.int32, Words: np.uint64}
SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class Struct:
    """A subclass declares its fields by annotations: numbers, arrays and other structs.

    Compiled code sees an array flat, as a bare pointer, with no length, slices or negative indices. It may set the
    numbers, and what it sets is not seen from Python.
    """

    address: int
    _words: Ints
    _fields: ClassVar[dict[str, tuple[int, Any]]]

    def __init_subclass__(cls) -> None:
        cls._fields = {name: (n, kind) for n, (name, kind) in enumerate(cls.__annotations__.items())}

    def __init__(self, **fields: Any) -> None:
        """A number that is not given is zero."""
        words = np.zeros(len(self._fields), np.int64)
        vars(self).update(_words=words, address=words.ctypes.data)
        zeros = {name: 0 for name, (_, kind) in self._fields.items() if kind in SCALARS}
        for name, value in (zeros | fields).items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        n, kind = self._fields[name]
        if kind is float:
            self._words.view(float)[n] = value
        elif kind is int or kind is bool:
            self._words[n] = value
        elif isinstance(value, Struct):
            self._words[n] = value.address
        else:
            value = np.ascontiguousarray(value, ELEMENTS[kind]).ravel()
            self._words[n] = value.ctypes.data
        vars(self)[name] = value  # which keeps it alive


class _Pointer(types.Type):
    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(struct.__name__)


register_model(_Pointer)(models.OpaqueModel)


def _type_of(pointer: _Pointer, name: str) -> Any:
    kind = pointer.struct._fields[name][1]
    if kind in ELEMENTS:
        return types.CPointer(from_dtype(np.dtype(ELEMENTS[kind])))
    return SCALARS.get(kind) or _Pointer(kind)


def _field(context: Any, builder: Any, pointer: _Pointer, value: Any, name: str) -> Any:
    offset = context.get_constant(types.intp, 8 * pointer.struct._fields[name][0])
    held = context.get_data_type(_type_of(pointer, name))
    return builder.bitcast(builder.gep(value, [offset], inbounds=True), held.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Pointer

    def generic_resolve(self, pointer: _Pointer, name: str) -> Any:
        return _type_of(pointer, name)


@lower_getattr_generic(_Pointer)
def _get(context: Any, builder: Any, pointer: _Pointer, value: Any, name: str) -> Any:
    kind = _type_of(pointer, name)
    loaded = builder.load(_field(context, builder, pointer, value, name))
    if kind not in SCALARS.values():  # a pointer never changes, so loops need not read it again
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.data_model_manager[kind].from_data(builder, loaded)


@lower_setattr_generic(_Pointer)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    pointer, given = signature.args
    kind = _type_of(pointer, name)
    value = context.cast(builder, arguments[1], given, kind)
    context.pack_value(builder, kind, value, _field(context, builder, pointer, arguments[0], name))


def opener(struct: type[Struct]) -> Any:
    """A function by which compiled code gets such a struct from its `address`."""

    def at(_: Any, address: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return _Pointer(struct)(address), lower

    return intrinsic(at)
