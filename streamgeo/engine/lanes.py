"""Sixteen float32 values that compiled code treats as one, using vector instructions.

`+ - * /` and `<=` work on lanes, and on lanes with numbers. The Python bodies below define what
each function means, and run when compilation is off; the code under each emits the same for LLVM,
which fits the vectors to any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16
Lanes = Any
Mask = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class _VectorType(types.Type):
    def __init__(self, name: str, llvm_type: ir.VectorType) -> None:
        super().__init__(name)
        self.llvm_type = llvm_type


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, vector.llvm_type)


_lanes, _mask = _VectorType("lanes", _FLOATS), _VectorType("mask", _FLAGS)


def _compiles(function: Any, result: types.Type, *kinds: str) -> Callable[[Any], None]:
    """Register `emit(builder, *arguments)` as the compiled form of `function`.

    An argument's kind is "lanes" (a number is spread over all), "mask", "index" or "array".
    """
    accepted = {
        "lanes": (_VectorType, types.Number),
        "mask": (_VectorType,),
        "index": (types.Integer,),
        "array": (types.Array,),
    }

    def typed(*given: types.Type) -> types.Type | None:
        if not all(isinstance(one, accepted[kind]) for one, kind in zip(given, kinds, strict=True)):
            return None
        is_ours = any(isinstance(one, _VectorType) for one in given)
        return result if is_ours or function.__module__ == __name__ else None

    typers: dict[int, Callable[..., Any]] = {
        1: lambda a: typed(a),
        2: lambda a, b: typed(a, b),
        3: lambda a, b, c: typed(a, b, c),
    }

    def register(emit: Any) -> None:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = zip(kinds, signature.args, values, strict=True)
            return emit(builder, *(_converted(context, builder, *one) for one in arguments))

        type_callable(function)(lambda context: typers[len(kinds)])
        if function.__module__ == __name__:
            lower_builtin(function, types.VarArg(types.Any))(lower)
        else:
            for pair in ((_VectorType, _VectorType), (_VectorType, types.Number)):
                for order in {pair, pair[::-1]}:
                    lower_builtin(function, *order)(lower)

    return register


def _converted(context: Any, builder: Any, kind: str, given: types.Type, value: Any) -> Any:
    if kind == "array":
        return context.make_array(given)(context, builder, value).data
    if kind == "index":
        return context.cast(builder, value, given, types.intp)
    if isinstance(given, _VectorType):
        return value
    number = context.cast(builder, value, given, types.float32)
    first = builder.insert_element(ir.Constant(_FLOATS, ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _all(0))


def _all(number: int) -> ir.Constant:
    return ir.Constant(_INTEGERS, [number] * WIDTH)


def _address(builder: Any, data: Any, row: Any) -> Any:
    first = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(first, _FLOATS.as_pointer())


def load(rows: np.ndarray, row: int) -> Lanes:
    """One row of a C-ordered float32 array that is `WIDTH` wide."""
    return rows[row].copy()


def store(rows: np.ndarray, row: int, values: Lanes) -> None:
    rows[row] = values


def spread(number: float) -> Lanes:
    return np.full(WIDTH, number, np.float32)


def where(mask: Mask, if_set: Lanes, if_clear: Lanes) -> Lanes:
    return np.asarray(np.where(mask, if_set, if_clear), np.float32)


def lesser(first: Lanes, second: Lanes) -> Lanes:
    return where(first < second, first, second)


def greater(first: Lanes, second: Lanes) -> Lanes:
    return where(first > second, first, second)


def largest(values: Lanes) -> float:
    return values.max()


def bits_of(mask: Mask) -> int:
    """The mask as an integer whose lowest bit is the first lane."""
    return sum(1 << int(lane) for lane in np.flatnonzero(mask))


def mask_of(bits: int) -> Mask:
    return (int(bits) >> np.arange(WIDTH)) & 1 == 1


def lowest_bit(bits: int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1


def nearest_whole(values: Lanes) -> Lanes:
    return np.rint(values)


def times_power_of_two(values: Lanes, whole_exponents: Lanes) -> Lanes:
    """For results that are normal float32 numbers."""
    return np.ldexp(values, whole_exponents.astype(np.int32))


def binary_exponent(values: Lanes) -> Lanes:
    """floor(log2(value)) of positive, normal numbers."""
    return (np.frexp(values)[1] - 1).astype(np.float32)


def significand(values: Lanes) -> Lanes:
    """What is left of them beside that power of two, from 1 to 2."""
    return 2 * np.frexp(values)[0]


for _operator, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _compiles(_operator, _lanes, "lanes", "lanes")(
        lambda builder, a, b, name=_instruction: getattr(builder, name)(a, b, flags=("contract",))
    )
_compiles(operator.le, _mask, "lanes", "lanes")(lambda ll, a, b: ll.fcmp_ordered("<=", a, b))
_compiles(operator.or_, _mask, "mask", "mask")(lambda ll, a, b: ll.or_(a, b))
_compiles(operator.and_, _mask, "mask", "mask")(lambda ll, a, b: ll.and_(a, b))
_compiles(spread, _lanes, "lanes")(lambda ll, a: a)
_compiles(where, _lanes, "mask", "lanes", "lanes")(lambda ll, mask, a, b: ll.select(mask, a, b))
for _function, _comparison in ((lesser, "<"), (greater, ">")):
    _compiles(_function, _lanes, "lanes", "lanes")(
        lambda ll, a, b, holds=_comparison: ll.select(ll.fcmp_ordered(holds, a, b), a, b)
    )


@_compiles(load, _lanes, "array", "index")
def _emit_load(builder: Any, data: Any, row: Any) -> Any:
    return builder.load(_address(builder, data, row), align=4)


@_compiles(store, types.none, "array", "index", "lanes")
def _emit_store(builder: Any, data: Any, row: Any, values: Any) -> Any:
    builder.store(values, _address(builder, data, row), align=4)
    return cgutils.voidptr_t(None)


@_compiles(largest, types.float32, "lanes")
def _emit_largest(builder: Any, values: Any) -> Any:
    for half in (8, 4, 2, 1):
        partners = ir.Constant(_INTEGERS, [lane ^ half for lane in range(WIDTH)])
        other = builder.shuffle_vector(values, values, partners)
        values = builder.select(builder.fcmp_ordered(">", values, other), values, other)
    return builder.extract_element(values, ir.IntType(32)(0))


@_compiles(bits_of, types.int64, "mask")
def _emit_bits_of(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@_compiles(mask_of, _mask, "index")
def _emit_mask_of(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.trunc(bits, ir.IntType(WIDTH)), _FLAGS)


@_compiles(lowest_bit, types.intp, "index")
def _emit_lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, cgutils.true_bit)


@_compiles(nearest_whole, _lanes, "lanes")
def _emit_nearest_whole(builder: Any, values: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    rint = cgutils.get_or_insert_function(builder.module, kind, f"llvm.rint.v{WIDTH}f32")
    return builder.call(rint, [values])


@_compiles(times_power_of_two, _lanes, "lanes", "lanes")
def _emit_times_power_of_two(builder: Any, values: Any, exponents: Any) -> Any:
    shift = builder.shl(builder.fptosi(exponents, _INTEGERS), _all(23))
    return builder.bitcast(builder.add(builder.bitcast(values, _INTEGERS), shift), _FLOATS)


@_compiles(binary_exponent, _lanes, "lanes")
def _emit_binary_exponent(builder: Any, values: Any) -> Any:
    biased = builder.lshr(builder.bitcast(values, _INTEGERS), _all(23))
    return builder.sitofp(builder.sub(biased, _all(127)), _FLOATS)


@_compiles(significand, _lanes, "lanes")
def _emit_significand(builder: Any, values: Any) -> Any:
    fraction = builder.and_(builder.bitcast(values, _INTEGERS), _all(2**23 - 1))
    return builder.bitcast(builder.or_(fraction, _all(127 << 23)), _FLOATS)
