"""Vectors of LANES unsigned integers, as a numba type with a few plain operations.

This is the only module that writes LLVM. The vectors are generic: LLVM lowers one to a single AVX-512 register,
two AVX2 registers, or four of SSE2 or NEON. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba.core.cgutils
import numba.extending
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target

LANES = 64
TILE = 16  # columns that `transpose` turns into rows at once
TABLE = 2 * LANES  # entries that `look_up` chooses from
CAN_LOOK_UP = "+avx512vbmi" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")

_BYTE, _INDEX, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_BYTES = ir.VectorType(_BYTE, LANES)

# numba's extension interface has no type annotations.
_extending: Any = numba.extending
_cgutils: Any = numba.core.cgutils
_Type: Any = types.Type
_PrimitiveModel: Any = _extending.models.PrimitiveModel
_intrinsic: Callable[[Callable[..., Any]], Any] = _extending.intrinsic


class _Lanes(_Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.vector = ir.VectorType(ir.IntType(bits), LANES)
        super().__init__(f"lanes{bits}")


@_extending.register_model(_Lanes)
class _LanesModel(_PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, of: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), of.as_pointer())


def _shuffle(builder: Any, left: Any, right: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.VectorType(_INDEX, len(picks))(picks))


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of an array that has LANES columns."""
    lanes = _Lanes(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        offset = builder.mul(args[1], _WORD(LANES))
        return builder.load(_address(context, builder, array, args[0], offset, lanes.vector), align=1)

    return lanes(array, types.int64), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Set row `row` of an array that has LANES columns."""
    lanes = _Lanes(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        offset = builder.mul(args[1], _WORD(LANES))
        builder.store(args[2], _address(context, builder, array, args[0], offset, lanes.vector), align=1)

    return types.none(array, types.int64, lanes), emit


@_intrinsic
def broadcast(_: Any, value: Any, like: Any) -> Any:
    """`value` in every lane, as wide as the items of the array `like`."""
    lanes = _Lanes(like.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(lanes.vector(None), builder.trunc(args[0], lanes.vector.element), _INDEX(0))
        return _shuffle(builder, first, first, [0] * LANES)

    return lanes(types.int64, like), emit


@_intrinsic
def widen(_: Any, value: Any, like: Any) -> Any:
    """The same numbers, as wide as the items of the array `like`."""
    lanes = _Lanes(like.dtype.bitwidth)
    return lanes(value, like), lambda context, builder, signature, args: builder.zext(args[0], lanes.vector)


@_intrinsic
def popcount(_: Any, value: Any) -> Any:
    """The number of set bits in each lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(value.vector, [value.vector])
        name = f"llvm.ctpop.v{LANES}i{value.bits}"
        return builder.call(_cgutils.get_or_insert_function(builder.module, kind, name), args)

    return value(value), emit


@_intrinsic
def any_nonzero(_: Any, value: Any) -> Any:
    """Whether some lane is not 0."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.bitcast(builder.icmp_unsigned("!=", args[0], value.vector(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(value), emit


@_intrinsic
def look_up(_: Any, tables: Any, table: Any, indices: Any) -> Any:
    """For each lane's index, its entry in one of the tables of TABLE bytes. Needs CAN_LOOK_UP."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = builder.mul(args[1], _WORD(TABLE))
        low, high = (
            builder.load(_address(context, builder, tables, args[0], builder.add(start, _WORD(half)), _BYTES), align=1)
            for half in (0, LANES)
        )
        kind, name = ir.FunctionType(_BYTES, [_BYTES] * 3), "llvm.x86.avx512.vpermi2var.qi.512"
        return builder.call(_cgutils.get_or_insert_function(builder.module, kind, name), [low, args[2], high])

    return indices(tables, types.int64, indices), emit


def _binary(build: Callable[[Any, Any, Any], Any]) -> Any:
    @_intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda context, builder, signature, args: build(builder, *args)

    return operation


def _overload(symbol: Any, operation: Any) -> None:
    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares these annotations with the lambda's
        return (lambda left, right: operation(left, right)) if isinstance(left, _Lanes) else None

    _extending.overload(symbol)(choose)


without = _binary(lambda builder, x, y: builder.and_(x, builder.not_(y)))
smaller = _binary(lambda builder, x, y: builder.select(builder.icmp_unsigned("<", x, y), x, y))
_overload(operator.add, _binary(lambda builder, x, y: builder.add(x, y)))
_overload(operator.sub, _binary(lambda builder, x, y: builder.sub(x, y)))


def _copier(size: int) -> Any:
    chunk = ir.VectorType(_BYTE, size)

    @_intrinsic
    def copy(_: Any, target: Any, to: Any, source: Any, start: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
            items = ir.VectorType(ir.IntType(source.dtype.bitwidth), size)
            value = builder.trunc(
                builder.load(_address(context, builder, source, args[2], args[3], items), align=1), chunk
            )
            builder.store(value, _address(context, builder, target, args[0], args[1], chunk), align=1)

        return types.none(target, types.int64, source, types.int64), emit

    return copy


# copyN(target, to, source, start) copies the low bytes of N integers to a byte array, at flat offsets.
copy1, copy8, copy16, copy64 = _copier(1), _copier(8), _copier(16), _copier(64)


@_intrinsic
def transpose(_: Any, target: Any, row: Any, source: Any, column: Any, stride: Any) -> Any:
    """Make TILE columns of `source`, whose LANES rows are `stride` bytes apart, into rows of `target`."""
    piece = ir.VectorType(_BYTE, TILE)
    # Interleaving stays within 16-byte groups, where every instruction set does it in one step.
    low = [group + i + side for group in range(0, LANES, TILE) for i in range(TILE // 2) for side in (0, LANES)]
    high = [pick + TILE // 2 for pick in low]

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def read(lane: int) -> Any:
            offset = builder.add(args[3], builder.mul(args[4], _WORD(lane)))
            return builder.load(_address(context, builder, source, args[2], offset, piece), align=1)

        def join(left: Any, right: Any) -> Any:
            return _shuffle(builder, left, right, list(range(2 * left.type.count)))

        rows = [join(join(read(i), read(i + 16)), join(read(i + 32), read(i + 48))) for i in range(TILE)]
        for _round in range(4):
            rows = [_shuffle(builder, rows[i], rows[i + 8], half) for i in range(8) for half in (low, high)]
        for i, value in enumerate(rows):
            offset = builder.mul(builder.add(args[1], _WORD(i)), _WORD(LANES))
            builder.store(value, _address(context, builder, target, args[0], offset, _BYTES), align=1)

    return types.none(target, types.int64, source, types.int64, types.int64), emit


@_intrinsic
def is_set(_: Any, flag: Any) -> Any:
    """Whether flag[0] is set. Another thread sets it, so the read must not be lifted out of a loop."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = builder.load_atomic(_address(context, builder, flag, args[0], _WORD(0), _BYTE), "monotonic", 1)
        return builder.icmp_unsigned("!=", value, _BYTE(0))

    return types.boolean(flag), emit


@_intrinsic
def peek(_: Any, array: Any, index: Any) -> Any:
    """The item at a flat index, without the test for a negative index that keeps a loop from being vectorised."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], context.get_data_type(array.dtype)))

    return array.dtype(array, types.int64), emit


@_intrinsic
def bits8(_: Any, array: Any, index: Any) -> Any:
    """Eight 32-bit items from a flat index, as a bit set. One that is not from 0 to 62 sets bit 63."""
    items, words = ir.VectorType(_INDEX, 8), ir.VectorType(_WORD, 8)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value, last = builder.load(_address(context, builder, array, args[0], args[1], items), align=1), items(63)
        value = builder.select(builder.icmp_unsigned("<", value, last), value, last)
        kind, name = ir.FunctionType(_WORD, [words]), "llvm.vector.reduce.or.v8i64"
        bits = builder.shl(words(1), builder.zext(value, words))
        return builder.call(_cgutils.get_or_insert_function(builder.module, kind, name), [bits])

    return types.int64(array, types.int64), emit


@_intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch the item at a flat index into the cache. An index past the end does no harm."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, array, args[0], args[1], _BYTE)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = _cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # to read, from the second level, data

    return types.none(array, types.int64), emit
