"""Eight numbers that a kernel keeps in one vector register.

numba vectorises long loops, but not a recursion that carries a few values side by side. These operations let a kernel
say so itself, and LLVM fits them to the processor. They work only inside kernels, and check no bounds. numba's cache
does not notice a change to this file, so touch the kernels' files after one. This is built on numba's internals,
so import it only if `NUMBA_INTERNALS_TESTED`, and keep a plain kernel for other releases.
"""

from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic  # kernels call these without their first argument, which mypy cannot follow

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)
_LANES = type("Lanes", (types.Type,), {})("lanes")
_TABLE = types.float64[:, ::1]  # (rows, WIDTH)

register_model(type(_LANES))(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _row_pointer(context: Any, builder: Any, table: Any, row: Any) -> Any:
    start = context.make_array(_TABLE)(context, builder, table).data
    return builder.bitcast(builder.gep(start, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


@intrinsic
def load(typing: Any, table: Any, row: Any) -> Any:
    """table[row]"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, *values), align=8)

    return _LANES(_TABLE, types.intp), build


@intrinsic
def store(typing: Any, table: Any, row: Any, lanes: Any) -> Any:
    """table[row] = lanes"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row_pointer(context, builder, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(_TABLE, types.intp, _LANES), build


@intrinsic
def add_scaled(typing: Any, base: Any, scale: Any, lanes: Any) -> Any:
    """base + scale * lanes, for one number `scale`."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        scales = _shuffled(builder, builder.insert_element(_VECTOR(None), values[1], _INDEX(0)), [0] * WIDTH)
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f64")
        return builder.call(fused, [scales, values[2], values[0]])

    return _LANES(_LANES, types.float64, _LANES), build


@intrinsic
def zeros(typing: Any) -> Any:
    return _LANES(), lambda *_: _VECTOR(None)


@intrinsic
def lane(typing: Any, lanes: Any, index: Any) -> Any:
    """lanes[index]"""
    return types.float64(_LANES, types.intp), lambda context, builder, _, values: builder.extract_element(*values)


@intrinsic
def push(typing: Any, first: Any, lanes: Any) -> Any:
    """[first, *lanes[:-1]]"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_element(_shuffled(builder, values[1], [0, *range(WIDTH - 1)]), values[0], _INDEX(0))

    return _LANES(types.float64, _LANES), build
