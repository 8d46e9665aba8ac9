"""How Numba compiles the simplex."""

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

# Reordered sums let the loops vectorise. They also fold np.isfinite to true, so use np.isinf here. Nothing allocates.
OPTIONS = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy", "_nrt": False}
Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Lets compiled code call the function."""
    return register_jitable(**OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Likewise, for one so short that a call would cost more than its work."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def each(first: int, end: int) -> range:
    """A `range` whose loop is compiled as it is written.

    LLVM would unroll and vectorise it, and guard that with tests of its length. Over the few entries of a sparse
    vector those tests cost more than the work, and all that code is slow to compile.
    """
    return range(first, end)


class _Each(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("each", types.int64)


@register_model(_Each)
class _Counter(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("next", types.EphemeralPointer(types.int64)), ("end", types.int64)])


@type_callable(each)
def _type_each(_: Any) -> Any:
    return lambda first, end: _Each()(types.int64, types.int64)


@lower_builtin(each, types.int64, types.int64)
def _begin(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [cgutils.alloca_once_value(builder, arguments[0]), arguments[1]])


@lower_builtin("iternext", _Each)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, _: Any, arguments: Any, result: Any) -> None:
    counter, end = cgutils.unpack_tuple(builder, arguments[0], 2)
    now = builder.load(counter)
    result.set_valid(builder.icmp_signed("<", now, end))
    result.yield_(now)
    # An empty instruction that is said to change the count hides from LLVM how long the loop is.
    with builder.if_then(result.is_valid()):
        after = builder.add(now, now.type(1))
        hidden = builder.asm(ir.FunctionType(now.type, [now.type]), "", "=r,0", [after], side_effect=False)
        hidden.attributes.add("readnone")
        hidden.attributes.add("nounwind")
        builder.store(hidden, counter)
