"""Vectors of LANES unsigned integers, as a numba type with a few plain operations.

An operation does the same in every lane. The vectors are generic: LLVM turns one of bytes into a
single AVX-512 register, two AVX2 registers, or four of SSE2 or NEON. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target

from solvers.compiled.llvm import BYTE, INT32, INT64, address, call, extending, intrinsic

Lanes: TypeAlias = Any  # a vector, which exists in compiled code only

LANES = 64  # the bytes of the widest register
TILE = 16  # the columns that `transpose` turns into rows at once
TABLE = 2 * LANES  # the entries that `look_up` chooses from

_CPU_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
CAN_LOOK_UP = "+avx512vbmi" in _CPU_FEATURES

_BYTES = ir.VectorType(BYTE, LANES)
_Type: Any = types.Type
_PrimitiveModel: Any = extending.models.PrimitiveModel


class _LanesType(_Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.vector = ir.VectorType(ir.IntType(bits), LANES)
        super().__init__(f"lanes{bits}")


@extending.register_model(_LanesType)
class _LanesModel(_PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _pick(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    """A vector of the items at these indices, counting through `left` and then `right`."""
    return builder.shuffle_vector(left, right, ir.VectorType(INT32, len(picks))(picks))


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of an array that has LANES columns."""
    lanes = _LanesType(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        index = builder.mul(args[1], INT64(LANES))
        return builder.load(address(context, builder, array, args[0], index, lanes.vector), align=1)

    return lanes(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Set row `row` of an array that has LANES columns."""
    lanes = _LanesType(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        index = builder.mul(args[1], INT64(LANES))
        pointer = address(context, builder, array, args[0], index, lanes.vector)
        builder.store(args[2], pointer, align=1)

    return types.none(array, types.int64, lanes), emit


@intrinsic
def broadcast(_: Any, value: Any, like: Any) -> Any:
    """`value` in every lane, as wide as the items of the array `like`."""
    lanes = _LanesType(like.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        item = builder.trunc(args[0], lanes.vector.element)
        in_first_lane = builder.insert_element(lanes.vector(None), item, INT32(0))
        return _pick(builder, in_first_lane, in_first_lane, [0] * LANES)

    return lanes(types.int64, like), emit


@intrinsic
def widen(_: Any, value: Any, like: Any) -> Any:
    """The same numbers, as wide as the items of the array `like`."""
    lanes = _LanesType(like.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(args[0], lanes.vector)

    return lanes(value, like), emit


@intrinsic
def popcount(_: Any, value: Any) -> Any:
    """The number of set bits in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, f"llvm.ctpop.v{LANES}i{value.bits}", value.vector, [args[0]])

    return value(value), emit


@intrinsic
def any_nonzero(_: Any, value: Any) -> Any:
    """Whether some lane is not 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.icmp_unsigned("!=", args[0], value.vector(None))
        bits = builder.bitcast(flags, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(value), emit


@intrinsic
def look_up(_: Any, tables: Any, table: Any, indices: Any) -> Any:
    """For each lane's index, its entry in one of the tables of TABLE bytes. Needs CAN_LOOK_UP."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def half_table(offset: int) -> Any:
            index = builder.add(builder.mul(args[1], INT64(TABLE)), INT64(offset))
            return builder.load(address(context, builder, tables, args[0], index, _BYTES), align=1)

        operands = [half_table(0), args[2], half_table(LANES)]
        return call(builder, "llvm.x86.avx512.vpermi2var.qi.512", _BYTES, operands)

    return indices(tables, types.int64, indices), emit


@intrinsic
def transpose(_: Any, target: Any, row: Any, source: Any, column: Any, stride: Any) -> Any:
    """Turn TILE columns of `source` into rows of `target`. Its LANES rows are `stride` apart."""
    piece = ir.VectorType(BYTE, TILE)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        to, first_row, rows, first_column, step = args

        def read(lane: int) -> Any:
            index = builder.add(first_column, builder.mul(step, INT64(lane)))
            return builder.load(address(context, builder, source, rows, index, piece), align=1)

        def join(left: Any, right: Any) -> Any:
            return _pick(builder, left, right, list(range(2 * left.type.count)))

        vectors = []
        for lane in range(TILE):
            first, second, third, fourth = map(read, range(lane, LANES, TILE))
            vectors.append(join(join(first, second), join(third, fourth)))
        for offset, vector in enumerate(_transposed_squares(builder, vectors)):
            index = builder.mul(builder.add(first_row, INT64(offset)), INT64(LANES))
            builder.store(vector, address(context, builder, target, to, index, _BYTES), align=1)

    return types.none(target, types.int64, source, types.int64, types.int64), emit


def _transposed_squares(builder: Any, vectors: list[Any]) -> list[Any]:
    """The vectors hold four squares of TILE × TILE bytes side by side. Transpose each square.

    Interleaving the upper rows with the lower ones log2(TILE) times does it. That stays within
    groups of 16 bytes, where every instruction set interleaves in one step.
    """
    half = TILE // 2
    columns = [square + column for square in range(0, LANES, TILE) for column in range(half)]
    left_halves = [pick for column in columns for pick in (column, column + LANES)]
    right_halves = [pick + half for pick in left_halves]
    for _ in range(TILE.bit_length() - 1):
        vectors = [
            _pick(builder, upper, lower, picks)
            for upper, lower in zip(vectors[:half], vectors[half:], strict=True)
            for picks in (left_halves, right_halves)
        ]
    return vectors


def _binary(build: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda context, builder, signature, args: build(builder, *args)

    return operation


def _overload(symbol: Any, operation: Any) -> None:
    # It has no annotations because numba requires those of the lambda to be the same.
    def choose(left, right):  # type: ignore[no-untyped-def]
        if not isinstance(left, _LanesType):
            return None
        return lambda left, right: operation(left, right)

    extending.overload(symbol)(choose)


without = _binary(lambda builder, x, y: builder.and_(x, builder.not_(y)))  # x's bits that y lacks
smaller = _binary(lambda builder, x, y: builder.select(builder.icmp_unsigned("<", x, y), x, y))
_overload(operator.add, _binary(lambda builder, x, y: builder.add(x, y)))
_overload(operator.sub, _binary(lambda builder, x, y: builder.sub(x, y)))
