"""Explicit vectors of 64 bytes for numba.

LLVM splits them into whatever registers the processor has. Unlike automatic vectorisation they
need no scalar remainder loops, as arrays are padded, and they fix the order of every sum.
Nothing here checks bounds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

from lassodag.compiled import kernel

VECTOR_BYTES = 64
DOUBLES = VECTOR_BYTES // 8
SINGLES = VECTOR_BYTES // 4

# Options for kernels that only other kernels may call. They compile faster without wrappers for
# Python and, if they allocate nothing, run faster without reference counts.
ALLOCATING = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INNER = {**ALLOCATING, "_nrt": False}

# numba would compile a kernel once more for each integer literal passed to it.
plain_int: Any = np.intp
intrinsic: Callable[..., Any] = extending.intrinsic  # callers do not pass the first argument


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = VECTOR_BYTES * 8 // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, mask)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at `array[index]`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=1)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def load_as_singles(_: Any, array: Any, index: Any) -> Any:
    """The integers that start at `array[index]`, as a vector of float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integers = ir.VectorType(context.get_value_type(array.dtype), SINGLES)
        address = builder.bitcast(
            _address(context, builder, array, *arguments), integers.as_pointer()
        )
        singles = context.get_value_type(signature.return_type)
        return builder.sitofp(builder.load(address, align=1), singles)

    return Vector(types.float32)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=1)

    return types.void(array, types.intp, Vector(array.dtype)), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring `array[index]` into the cache. It may be out of bounds."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *arguments), cgutils.voidptr_t)
        signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [cgutils.int32_t] * 3)
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        read, keep_close, data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(function, [address, read, keep_close, data])

    return types.void(array, types.intp), generate


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank = ir.Constant(context.get_value_type(signature.return_type), None)
        first = builder.insert_element(blank, arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * signature.return_type.lanes)

    return Vector(value)(value), generate


@intrinsic
def multiply(_: Any, left: Any, right: Any) -> Any:
    return left(left, left), lambda _, builder, __, arguments: builder.fmul(*arguments)


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.fmuladd.v{left.lanes}f{left.dtype.bitwidth}"
        signature = ir.FunctionType(vector, [vector] * 3)
        function = cgutils.get_or_insert_function(builder.module, signature, name)
        return builder.call(function, arguments)

    return left(left, left, left), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        sums, lanes = arguments[0], list(range(vector.lanes))
        while len(lanes) > 1:
            lanes, upper = lanes[: len(lanes) // 2], lanes[len(lanes) // 2 :]
            sums = builder.fadd(_shuffle(builder, sums, lanes), _shuffle(builder, sums, upper))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return vector.dtype(vector), generate


def aligned_zeros(rows: int, columns: int, dtype: type) -> np.ndarray:
    """A matrix whose rows start on cache lines, if `columns` fills whole vectors."""
    size = rows * columns * np.dtype(dtype).itemsize
    memory = np.zeros(size + VECTOR_BYTES, np.uint8)
    start = -memory.ctypes.data % VECTOR_BYTES
    return memory[start : start + size].view(dtype).reshape(rows, columns)


@kernel(**ALLOCATING)
def scratch_matrix(rows: int, columns: int) -> np.ndarray:
    """Unset, aligned rows of at least `columns` doubles.

    Each is an odd number of vectors long, so that a column is spread over all sets of the cache.
    """
    width = ((columns + DOUBLES - 1) // DOUBLES | 1) * DOUBLES
    memory = np.empty(rows * width + DOUBLES)
    start = -np.intp(memory.ctypes.data) % VECTOR_BYTES // 8
    return memory[start : start + rows * width].reshape(rows, width)
