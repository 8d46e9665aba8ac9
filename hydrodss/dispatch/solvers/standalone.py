"""Having Numba turn a function into an LLVM module that needs neither Numba nor Python to run."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic, overload, register_jitable

from hydrodss.dispatch.solvers.cache import ENTRY, Function, trailing_zeros

overload(trailing_zeros, strict=False)(lambda bits: lambda bits: numbers.trailing_zeros(bits))

WORD = ir.IntType(64)
BARE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def add_helper(function: Function, options: dict[str, Any]) -> None:
    register_jitable(**options | BARE)(function)


def module_of(function: Function, options: dict[str, Any], arguments: tuple[Any, ...]) -> Any:
    """Its function `ENTRY` takes the address of the words that `cache` makes of arguments like those."""
    types = numba.typeof(arguments)
    inner = numba.njit(**options | BARE)(function)

    @intrinsic
    def unpacked(_: Any, address: Any) -> Any:
        return types(address), lambda context, builder, _, given: _value(
            context, builder, types, _words(builder, given[0])
        )

    entry = numba.njit((numba.intp,), **options | BARE)(lambda address: inner(*unpacked(address)))
    result = entry.overloads[entry.signatures[0]]
    module = llvm.parse_assembly(result.library.get_llvm_str())
    module.get_function(result.fndesc.mangled_name).name = ENTRY
    if outside := [each.name for each in module.functions if each.is_declaration and not each.name.startswith("llvm.")]:
        raise TypeError(f"{function.__name__} cannot stand alone: it calls {', '.join(outside)}.")
    return module


def _value(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Code that makes a value of that type from the next words."""
    if isinstance(kind, numba.types.BaseTuple):
        return context.make_tuple(builder, kind, [_value(context, builder, each, words) for each in kind])
    if not isinstance(kind, numba.types.Array):
        return builder.bitcast(next(words), context.get_value_type(kind))
    # After Python's header, NumPy's PyArrayObject has these four fields.
    data, _, shape, strides = islice(_words(builder, builder.add(next(words), WORD(object.__basicsize__))), 4)
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.inttoptr(data, array.data.type),
        shape=list(islice(_words(builder, shape), kind.ndim)),
        strides=list(islice(_words(builder, strides), kind.ndim)),
        itemsize=kind.dtype.bitwidth // 8,
        meminfo=None,
    )
    return array._getvalue()


def _words(builder: Any, address: Any) -> Iterator[Any]:
    """Code that loads one word after another."""
    for offset in count(0, 8):
        yield builder.load(builder.inttoptr(builder.add(address, WORD(offset)), WORD.as_pointer()))
