"""Sixteen integers or floats at once, for compiled code.

LLVM makes vector instructions of these, as wide as the processor has. The result is the
same on all. A set of lanes is the low 16 bits of an integer, and the operators + - * & | ^
take lanes on the left, and lanes or one number on the right.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types

LANES = 16
Lanes: TypeAlias = Any

_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"lanes({item})")


class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        item = manager.lookup(kind.item).get_value_type()
        super().__init__(manager, kind, ir.VectorType(item, LANES))  # type: ignore[no-untyped-call]


extending.register_model(_LanesType)(_Model)
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


@_intrinsic
def load(_context: Any, array: Any, _start: Any) -> Any:
    """Read from a contiguous array, which must have 16 items from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector = context.get_value_type(signature.return_type)
        first = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        return builder.load(first, align=8)

    return (_LanesType(array.dtype)(array, types.intp), generate) if array.is_c_contig else None


@_intrinsic
def only(_context: Any, _chosen: Any, value: Any) -> Any:
    """Put a number, or keep some lanes, in a set of lanes, with 0 in the others."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.trunc(arguments[0], ir.IntType(LANES))
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
        lanes = _spread(builder, arguments[1])
        return builder.select(chosen, lanes, lanes.type(None))

    result = value if isinstance(value, _LanesType) else _LanesType(value)
    return result(types.int64, value), generate


@_intrinsic
def nonzero(_context: Any, integers: Any) -> Any:
    """Return the set of the lanes that are not 0."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        [lanes] = arguments
        return _as_set(builder, builder.icmp_signed("!=", lanes, lanes.type(None)))

    return types.int64(integers), generate


@_intrinsic
def greatest(_context: Any, floats: Any) -> Any:
    """Return the set of the lanes that no other exceeds, which is never empty."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        [lanes] = arguments
        most = _fold(
            builder, lanes, lambda x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y)
        )
        return _as_set(builder, builder.fcmp_unordered(">=", lanes, _spread(builder, most)))

    return types.int64(floats), generate


@_intrinsic
def add_up(_context: Any, floats: Any) -> Any:
    """Return the sum of the lanes."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _fold(builder, arguments[0], builder.fadd)

    return floats.item(floats), generate


@_intrinsic
def lane(_context: Any, lanes: Any, _index: Any) -> Any:
    """Return the number in one lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return lanes.item(lanes, types.int64), generate


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INDEX(0))
    return _pick(builder, first, [0] * LANES)


def _pick(builder: Any, lanes: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(_INDEX, len(places))(places))


def _fold(builder: Any, lanes: Any, combine: Callable[[Any, Any], Any]) -> Any:
    while half := lanes.type.count // 2:
        low, high = list(range(half)), list(range(half, 2 * half))
        lanes = combine(_pick(builder, lanes, low), _pick(builder, lanes, high))
    return builder.extract_element(lanes, _INDEX(0))


def _as_set(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


def _define(function: Any, instruction: str, item: Any) -> None:
    lanes = _LanesType(item)

    def result_type(left: Any, right: Any) -> Any:
        return lanes if left == lanes and right in (lanes, item) else None

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(arguments[0], _spread(builder, arguments[1]))

    extending.type_callable(function)(lambda _context: result_type)
    for right in lanes, item:
        extending.lower_builtin(function, lanes, right)(generate)


_define(operator.add, "fadd", types.float64)
_define(operator.sub, "fsub", types.float64)
_define(operator.mul, "fmul", types.float64)
_define(operator.and_, "and_", types.int64)
_define(operator.or_, "or_", types.int64)
_define(operator.xor, "xor", types.int64)
