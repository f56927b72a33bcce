"""A value for compiled kernels that holds one number for each of `WIDTH` replications.

A kernel that is written with `Lanes` reads like a simulation of one replication, and compiles to
vector instructions on any processor. Loops over replications would vectorize too, but every
intermediate result would pass through memory. This way they stay in registers.

Lanes take `+ - * /`, `min` and `max`, with each other or with plain numbers, which are
cast to their precision. A comparison gives 1 or 0 in each lane, to multiply with: no branches.
"""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from simopt_cli.core.arrays import Reals, aligned

WIDTH = 32

# Lanes exist only inside compiled code, where Numba checks their types.
Lanes: TypeAlias = Any


def rows(*shape: int, real: DTypeLike) -> Reals:
    """Zeros with a last axis of lanes."""
    return aligned((*shape, WIDTH), real)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, WIDTH))


def _cast(context: Any, builder: Any, value: Any, source: Any, target: _LanesType) -> Any:
    """Lanes of the target's precision, from a number or from lanes."""
    vector = context.get_value_type(target)
    if source == target:
        return value
    if isinstance(source, _LanesType):
        resize = builder.fpext if target.dtype == types.float64 else builder.fptrunc
        return resize(value, vector)
    number = context.cast(builder, value, source, target.dtype)
    first = builder.insert_element(vector(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    """Call one of LLVM's intrinsics, whose last argument is lanes."""
    bits = 32 if arguments[-1].type.element == ir.FloatType() else 64
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, f"{name}.v{WIDTH}f{bits}")
    return builder.call(function, arguments, **options)


def _define(operations: list[Callable[..., Any]], emit: Callable[[Any, Any, Any], Any]) -> None:
    def typer(left: Any, right: Any) -> Any:
        lanes = [side for side in (left, right) if isinstance(side, _LanesType)]
        return max(lanes, key=lambda side: side.dtype.bitwidth, default=None)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_cast(context, builder, *p, signature.return_type) for p in pairs))

    for operation in operations:
        type_callable(operation)(lambda _: typer)
        lower_builtin(operation, _LanesType, _LanesType)(lower)
        for number in (types.Number, types.Boolean):
            lower_builtin(operation, _LanesType, number)(lower)
            lower_builtin(operation, number, _LanesType)(lower)


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda b, x, y: b.select(b.fcmp_ordered(symbol, x, y), x.type(1.0), x.type(0.0))


_define([operator.add, operator.iadd], lambda b, x, y: b.fadd(x, y))
_define([operator.sub, operator.isub], lambda b, x, y: b.fsub(x, y))
_define([operator.mul, operator.imul], lambda b, x, y: b.fmul(x, y))
_define([operator.truediv], lambda b, x, y: b.fdiv(x, y))
_define([min], lambda b, x, y: _call(b, "llvm.minnum", x.type, x, y, fastmath=["nnan", "nsz"]))
_define([max], lambda b, x, y: _call(b, "llvm.maxnum", x.type, x, y, fastmath=["nnan", "nsz"]))
_define([operator.lt], _comparison("<"))
_define([operator.le], _comparison("<="))
_define([operator.gt], _comparison(">"))
_define([operator.ge], _comparison(">="))


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    vector = context.get_value_type(_LanesType(signature.args[0].dtype))
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, vector.as_pointer()), [index], inbounds=True)


def _is_rows(array: Any) -> bool:
    return isinstance(array, types.Array) and array.ndim == 2 and array.layout == "C"


def _load(_: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=4)

    return (_LanesType(array.dtype)(array, row), emit) if _is_rows(array) else None


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _cast(context, builder, values[2], signature.args[2], _LanesType(array.dtype))
        builder.store(lanes, _row(context, builder, signature, values), align=4)
        return context.get_dummy_value()

    return (types.none(array, row, value), emit) if _is_rows(array) else None


def _floor(_: Any, lanes: Any) -> Any:
    return lanes(lanes), lambda _, b, __, x: _call(b, "llvm.floor", x[0].type, x[0])


def _total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        element = values[0].type.element
        arguments = (element(-0.0), values[0])
        return _call(builder, "llvm.vector.reduce.fadd", element, *arguments, fastmath=["reassoc"])

    return lanes.dtype(lanes), emit


def _largest(_: Any, lanes: Any) -> Any:
    name = "llvm.vector.reduce.fmax"
    return lanes.dtype(lanes), lambda _, b, __, x: _call(b, name, x[0].type.element, x[0])


if TYPE_CHECKING:

    def load(array: Reals, row: int) -> Lanes:
        """One row of an array from `rows`. As everywhere in kernels, bounds are not checked."""

    def store(array: Reals, row: int, value: Lanes | float) -> None:
        """Set one row."""

    def floor(lanes: Lanes) -> Lanes:
        """The whole part of each lane."""

    def total(lanes: Lanes) -> float:
        """The sum over the lanes."""

    def largest(lanes: Lanes) -> float:
        """The maximum over the lanes."""

else:
    load, store, floor, total, largest = map(intrinsic, (_load, _store, _floor, _total, _largest))
