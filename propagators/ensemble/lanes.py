"""These Numba types hold one number, or one 3-vector, for each point of a segment.

They are LLVM vectors, so arithmetic on them is made of the widest instructions that the processor has, whatever the
optimiser thinks of a loop. Scalars broadcast. Nothing here can be called from Python.

A formula over all the points would not fit in the registers of most processors. So it stands in a loop over `BLOCKS`,
and gives `load` and `store` the block. Without one, they take the whole row.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias, TypeVar

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable


def _block_width() -> int:
    """Return the number of points for which 16 values in single precision fill the registers of Numba's target."""
    *_, features = cpu_target.target_context.codegen().magic_tuple()
    return 32 if "+avx512f" in features else 8  # AVX2 has 16 registers of 8, and NEON 32 of 4


WIDTH = 32
_BLOCK_WIDTH = _block_width()
BLOCKS = WIDTH // _BLOCK_WIDTH

Lanes: TypeAlias = Any
Vectors: TypeAlias = Any
_Function = TypeVar("_Function", bound=Callable[..., Any])
_INT = ir.IntType(32)
_OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def compiled(function: _Function) -> _Function:
    """Compile a part of the kernel. It may not allocate, so it need not count references."""
    return njit(**_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """Compile a part of the kernel as `compiled` does, and have it inlined into its callers."""
    return njit(forceinline=True, **_OPTIONS)(function)


class _Packed(types.Type):  # type: ignore[misc]
    """Each axis of a value covers a segment or a block. With a width of 1 it is the same at all points."""

    def __init__(self, number: Any, axes: int, width: int) -> None:
        self.number, self.axes, self.width = number, axes, width
        super().__init__(f"Packed({number}, {axes}, {width})")

    def unify(self, _: Any, other: Any) -> "_Packed | None":
        return _common(self, other) if isinstance(other, _Packed) and other.axes == self.axes else None


@register_model(_Packed)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: _Packed) -> Any:
    row = ir.VectorType(manager.lookup(kind.number).get_value_type(), kind.width)
    return models.PrimitiveModel(manager, kind, ir.ArrayType(row, kind.axes))


def _common(*kinds: Any, axes: int = 1) -> _Packed | None:
    """Return the type to which all these broadcast, if there is one."""
    packed = [kind for kind in kinds if not isinstance(kind, types.Number)]
    if not all(isinstance(kind, _Packed) for kind in packed):
        return None
    numbers, widths = {kind.number for kind in packed}, {kind.width for kind in packed} - {1}
    if len(numbers) != 1 or len(widths) > 1:
        return None
    return _Packed(numbers.pop(), max(axes, *(kind.axes for kind in packed)), max(widths, default=1))


def _stored(array: Any, block: Any, axes: int = 1) -> _Packed:
    return _Packed(array.dtype, axes, _BLOCK_WIDTH if isinstance(block, types.Integer) else WIDTH)


class _Emitter:
    """An emitter writes the instructions of one operation."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.kinds, self.result = signature.args, signature.return_type

    def rows(self, argument: int, like: _Packed | None = None) -> list[Any]:
        """Return an argument's LLVM vector for each axis, broadcast to the type `like` or else to the result's."""
        kind, value, like = self.kinds[argument], self.values[argument], like or self.result
        if isinstance(kind, _Packed):
            rows = [self.row(value, axis) for axis in range(kind.axes)]
        else:
            scalar = self.context.cast(self.builder, value, kind, like.number)
            rows = [self.builder.insert_element(ir.VectorType(scalar.type, 1)(ir.Undefined), scalar, _INT(0))]
        return [row if row.type.count == like.width else self.pick(row, [0] * like.width) for row in rows]

    def row(self, packed: Any, axis: int) -> Any:
        """Return the instruction that made an axis if it is in sight, so that `_fused` can tell a product."""
        while isinstance(packed, ir.InsertValue):
            if list(packed.indices) == [axis]:
                return packed.value
            packed = packed.aggregate
        return self.builder.extract_value(packed, axis)

    def pick(self, row: Any, lanes: Any) -> Any:
        return self.builder.shuffle_vector(row, row, ir.VectorType(_INT, len(lanes))(list(lanes)))

    def pack(self, rows: list[Any]) -> Any:
        return cgutils.pack_array(self.builder, rows)

    def data(self) -> Any:
        """Return the address of the contiguous array that is the first argument."""
        return self.context.make_array(self.kinds[0])(self.context, self.builder, self.values[0]).data

    def address(self, axis: int) -> Any:
        """Return the address of an axis in that array. The second argument is the first row, and the last the block."""
        kind = _stored(self.kinds[0], self.kinds[-1])
        row = self.context.cast(self.builder, self.values[1], self.kinds[1], types.intp)
        first = self.builder.mul(self.builder.add(row, row.type(axis)), row.type(WIDTH))
        if kind.width < WIDTH:
            first = self.builder.add(first, self.builder.mul(self.values[-1], row.type(kind.width)))
        lanes = self.context.get_value_type(kind).element
        return self.builder.bitcast(self.builder.gep(self.data(), [first]), lanes.as_pointer())

    def elementwise(self, combine: Callable[..., Any]) -> Any:
        left, right = self.rows(0), self.rows(1)
        axes = range(self.result.axes)
        return self.pack([combine(self.builder, left[axis % len(left)], right[axis % len(right)]) for axis in axes])

    def fold(self, combine: Callable[..., Any]) -> Any:
        (row,), count = self.rows(0, self.kinds[0]), self.kinds[0].width
        while count := count // 2:
            row = combine(self.builder, self.pick(row, range(count)), self.pick(row, range(count, 2 * count)))
        return self.builder.extract_element(row, _INT(0))


def _emit(write: Callable[[_Emitter], Any]) -> Any:
    return lambda *arguments: write(_Emitter(*arguments))


def _call(builder: Any, name: str, *rows: Any) -> Any:
    kind = rows[0].type
    name = f"llvm.{name}.v{kind.count}{kind.element.intrinsic_name}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind] * len(rows)), name)
    return builder.call(function, rows)


def _fused(builder: Any, left: Any, right: Any, subtract: bool = False) -> Any:
    """Add or subtract. If a term is a product, that is one instruction on processors that have a fused multiply-add.

    The source alone decides what is fused. Left to the optimiser, it would depend on what happens to be inlined.
    """
    signed = builder.fneg if subtract else lambda row: row
    if getattr(left, "opname", None) == "fmul":
        return _call(builder, "fmuladd", *left.operands, signed(right))
    if getattr(right, "opname", None) == "fmul":
        return _call(builder, "fmuladd", signed(right.operands[0]), right.operands[1], left)
    return builder.fadd(left, signed(right))


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _define(symbol: Any, instruction: Callable[..., Any]) -> None:
    """Define an operator on lanes, without fast-math flags for the reason that `Compiler` gives."""
    type_callable(symbol)(lambda context: lambda left, right: _common(left, right))
    for operands in ((_Packed, _Packed), (_Packed, types.Number), (types.Number, _Packed)):
        lower_builtin(symbol, *operands)(_emit(lambda code: code.elementwise(instruction)))


_ARITHMETIC = {
    "add": _fused,
    "sub": partial(_fused, subtract=True),
    "mul": ir.IRBuilder.fmul,
    "truediv": ir.IRBuilder.fdiv,
}
for _name, _instruction in _ARITHMETIC.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


@lower_cast(_Packed, _Packed)  # type: ignore[untyped-decorator]
def _broadcast(context: Any, builder: Any, source: _Packed, target: _Packed, value: Any) -> Any:
    code = _Emitter(context, builder, target(source), [value])
    return code.pack(code.rows(0))


def loading(axes: int) -> Any:
    """Return a function of an array, a row and perhaps a block, which loads so many rows from there on."""
    write = _emit(lambda code: code.pack([code.builder.load(code.address(axis), align=4) for axis in range(axes)]))
    return intrinsic(lambda _, array, row, block=types.none: (_stored(array, block, axes)(array, row, block), write))


def broadcasting(axes: int) -> Any:
    """Return a function of an array and a row of so many numbers, which gives them to all points as axes."""

    def write(code: _Emitter) -> Any:
        rows = code.builder.bitcast(code.data(), code.context.get_value_type(code.result).as_pointer())
        return code.builder.load(code.builder.gep(rows, [code.values[1]]), align=4)

    return intrinsic(lambda _, array, row: (_Packed(array.dtype, axes, 1)(array, types.intp), _emit(write)))


def _store(_: Any, array: Any, row: Any, value: Any, block: Any = types.none) -> Any:
    kind = _stored(array, block)

    def write(code: _Emitter) -> None:
        for axis, lanes in enumerate(code.rows(2, kind)):
            code.builder.store(lanes, code.address(axis), align=4)

    return (types.void(array, row, value, block), _emit(write)) if _common(kind, value) else None


def _vectors(_: Any, x: Any, y: Any, z: Any) -> Any:
    kind = _Packed(x, 3, 1) if all(isinstance(axis, types.Number) for axis in (x, y, z)) else _common(x, y, z, axes=3)
    return kind and (kind(x, y, z), _emit(lambda code: code.pack([code.rows(axis)[0] for axis in range(3)])))


def _components(_: Any, value: Any) -> Any:
    write = _emit(lambda code: code.pack([code.pack([row]) for row in code.rows(0, value)]))
    return types.UniTuple(_Packed(value.number, 1, value.width), value.axes)(value), write


def _dot(_: Any, left: Any, right: Any) -> Any:
    def write(code: _Emitter) -> Any:
        x, y, z = (code.builder.fmul(*pair) for pair in zip(code.rows(0), code.rows(1), strict=True))
        return code.pack([_fused(code.builder, _fused(code.builder, x, y), z)])

    kind = _common(left, right)
    return kind and (_Packed(kind.number, 1, kind.width)(left, right), _emit(write))


def _converted(_: Any, value: Any, like: Any) -> Any:
    kind = _Packed(like.dtype, getattr(value, "axes", 1), getattr(value, "width", 1))

    def write(code: _Emitter) -> Any:
        target = code.context.get_value_type(kind).element
        change = code.builder.fpext if kind.number == types.float64 else code.builder.fptrunc
        return code.pack([row if row.type == target else change(row, target) for row in code.rows(0)])

    return kind(value, like), _emit(write)


def _power_of_two(_: Any, exponent: Any) -> Any:
    def write(code: _Emitter) -> Any:
        (row,), integers = code.rows(0), ir.VectorType(_INT, exponent.width)
        biased = code.builder.add(code.builder.fptosi(row, integers), integers(127))
        return code.pack([code.builder.bitcast(code.builder.shl(biased, integers(23)), row.type)])

    return exponent(exponent), _emit(write)


def _unary(name: str) -> Any:
    write = _emit(lambda code: code.pack([_call(code.builder, name, row) for row in code.rows(0)]))
    return intrinsic(lambda _, x: (x(x), write))


def _reduction(combine: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x: (x.number(x), _emit(lambda code: code.fold(combine))))


load = loading(1)  # (array, row, [block])
load_vectors = loading(3)  # (array, the first of three rows, [block])
store = intrinsic(_store)  # (array, row, a scalar, lanes or vectors, [block])
vectors = intrinsic(_vectors)  # (x, y, z)
components = intrinsic(_components)
dot = intrinsic(_dot)
converted = intrinsic(_converted)  # (value, an array or a NumPy type that has the precision wanted)
power_of_two = intrinsic(_power_of_two)  # of whole numbers from -126 to 127, in single precision
maximum = intrinsic(lambda _, x, y: (x(x, y), _emit(lambda code: code.elementwise(_larger))))
sqrt, rounded = _unary("sqrt"), _unary("rint")
total, largest = _reduction(ir.IRBuilder.fadd), _reduction(_larger)


@inlined
def cross(left: Vectors, right: Vectors) -> Vectors:
    """Return the vector product at each point."""
    (a, b, c), (x, y, z) = components(left), components(right)
    return vectors(b * z - c * y, c * x - a * z, a * y - b * x)


@inlined
def unit(value: Vectors) -> Vectors:
    """Return the unit vector at each point."""
    return value * (1.0 / sqrt(dot(value, value)))


@inlined
def cos_sin(angle: Lanes) -> tuple[Lanes, Lanes]:
    """Return cosine and sine by Taylor's series, to 1e-13 within a quarter turn of zero and 1e-7 within half a turn."""
    square = angle * angle
    cos, sin = 1.0 - square * (1 / 306), 1.0 - square * (1 / 342)
    for n in range(16, 0, -2):
        cos, sin = 1.0 - square * cos * (1 / (n * (n - 1))), 1.0 - square * sin * (1 / (n * (n + 1)))
    return cos, sin * angle
