"""A matrix product whose sums run in one fixed order, so that its bits do not depend on the CPU.

BLAS gives no such promise, and Numba does not keep a tile of running sums in vector registers by
itself. So this file teaches Numba one type, a row of float32 lanes, which LLVM maps to the registers that
the CPU has. `multiply` and `mirror` are all that the rest of the library uses: each is
written first in NumPy, which is what runs in a debugger, and then in lanes.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen, types
from numba.extending import intrinsic, models, register_model

from .jit import CONFIG, compile_instead, inline

ROWS, LANES = 4, 16

# AVX-512 has the registers for two tiles side by side, which then share their loads. Each sum keeps its order.
WIDE = "+avx512f" in (codegen.get_host_cpu_features() if CONFIG.CPU_FEATURES is None else CONFIG.CPU_FEATURES)


def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, row: int, width: int, start: int, stop: int) -> None:
    """Four rows of left @ right, as far as `width`: terms `start` to `stop`, added to the earlier ones."""
    band = out[row : row + ROWS, :width]
    if start == 0:
        band[:] = 0
    for k in range(start, stop):
        band += np.outer(left[row : row + ROWS, k], right[k, :width])


def mirror(matrix: np.ndarray, row: int, column: int) -> None:
    """Copy the 4 x 16 tile at (row, column) across the diagonal."""
    matrix[column : column + LANES, row : row + ROWS] = matrix[row : row + ROWS, column : column + LANES].T


class Lanes(types.Type):
    def __init__(self, count: int) -> None:
        super().__init__(name=f"Lanes({count})")
        self.vector = ir.VectorType(ir.FloatType(), count)


@register_model(Lanes)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def address(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, args[0])
    item = cgutils.get_item_pointer(context, builder, signature.args[0], matrix, args[1:3])
    return builder.bitcast(item, vector.as_pointer())


@intrinsic(prefer_literal=True)
def zeros(_: Any, count: Any) -> Any:
    lanes = Lanes(count.literal_value)
    return lanes(count), lambda *_: lanes.vector(None)


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any, like: Any) -> Any:
    """matrix[row, column : column + len(like)]"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(address(context, builder, signature, args, like.vector), align=4, typ=like.vector)

    return like(matrix, types.intp, types.intp, like), emit


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    """matrix[row, column : column + len(lanes)] = lanes"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[3], address(context, builder, signature, args, lanes.vector), align=4)

    return types.void(matrix, types.intp, types.intp, lanes), emit


@intrinsic
def add_scaled(_: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """total + factor * lanes"""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(lanes.vector(None), args[1], ir.IntType(32)(0))
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.vector.count)(None))
        return builder.fadd(args[0], builder.fmul(spread, args[2]))

    return total(total, types.float32, lanes), emit


@inline
def tile(
    left: np.ndarray, right: np.ndarray, out: np.ndarray, row: int, column: int, start: int, stop: int, zero: Any
) -> None:
    """Four rows of the product, for as many columns as `zero` has lanes."""
    sum0 = sum1 = sum2 = sum3 = zero
    if start:
        sum0, sum1 = load(out, row, column, zero), load(out, row + 1, column, zero)
        sum2, sum3 = load(out, row + 2, column, zero), load(out, row + 3, column, zero)
    top = np.uint64(row)  # unsigned, which spares the test for a negative index
    for k in range(np.uint64(start), np.uint64(stop)):
        lanes = load(right, k, column, zero)
        sum0 = add_scaled(sum0, left[top, k], lanes)
        sum1 = add_scaled(sum1, left[top + np.uint64(1), k], lanes)
        sum2 = add_scaled(sum2, left[top + np.uint64(2), k], lanes)
        sum3 = add_scaled(sum3, left[top + np.uint64(3), k], lanes)
    store(out, row, column, sum0)
    store(out, row + 1, column, sum1)
    store(out, row + 2, column, sum2)
    store(out, row + 3, column, sum3)


def multiply_in_lanes(
    left: np.ndarray, right: np.ndarray, out: np.ndarray, row: int, width: int, start: int, stop: int
) -> None:
    done = 0
    if WIDE:
        done = width - width % (2 * LANES)
        for column in range(0, done, 2 * LANES):
            tile(left, right, out, row, column, start, stop, zeros(32))
    for column in range(done, width, LANES):
        tile(left, right, out, row, column, start, stop, zeros(16))


@intrinsic
def transpose_tile(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    vector = Lanes(LANES).vector

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def at(first: Any, offset: int, second: Any) -> Any:
            place = args[0], builder.add(first, first.type(offset)), second
            return address(context, builder, signature, place, vector)

        def pick(one: Any, other: Any, lanes: Any) -> Any:
            return builder.shuffle_vector(one, other, ir.VectorType(ir.IntType(32), len(lanes))(list(lanes)))

        rows = [builder.load(at(args[1], k, args[2]), align=4, typ=vector) for k in range(ROWS)]
        halves = pick(rows[0], rows[1], range(2 * LANES)), pick(rows[2], rows[3], range(2 * LANES))
        for lane in range(LANES):
            four = pick(*halves, range(lane, ROWS * LANES, LANES))
            builder.store(four, builder.bitcast(at(args[2], lane, args[1]), four.type.as_pointer()), align=4)

    return types.void(matrix, types.intp, types.intp), emit


def mirror_in_lanes(matrix: np.ndarray, row: int, column: int) -> None:
    transpose_tile(matrix, row, column)


compile_instead(multiply, multiply_in_lanes, inlined=True)
compile_instead(mirror, mirror_in_lanes, inlined=True)
