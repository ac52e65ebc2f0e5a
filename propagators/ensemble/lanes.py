"""These Numba types hold one number, or one 3-vector, for each point of a segment.

They are LLVM vectors, so arithmetic on them is made of the widest instructions that the processor has, whatever the
optimiser thinks of a loop. Scalars broadcast. Nothing here can be called from Python.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 32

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
    def __init__(self, number: Any, axes: int) -> None:
        self.number, self.axes = number, axes
        super().__init__(f"Packed({number}, {axes})")


@register_model(_Packed)  # type: ignore[untyped-decorator]
def _model(manager: Any, kind: _Packed) -> Any:
    row = ir.VectorType(manager.lookup(kind.number).get_value_type(), WIDTH)
    return models.PrimitiveModel(manager, kind, ir.ArrayType(row, kind.axes))


def _common(*kinds: Any) -> _Packed | None:
    packed = [kind for kind in kinds if isinstance(kind, _Packed)]
    if len({kind.number for kind in packed}) != 1 or not all(isinstance(k, _Packed | types.Number) for k in kinds):
        return None
    return _Packed(packed[0].number, max(kind.axes for kind in packed))


class _Emitter:
    """An emitter writes the instructions of one operation."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.kinds, self.result = signature.args, signature.return_type

    def rows(self, argument: int, number: Any = None) -> list[Any]:
        kind, value = self.kinds[argument], self.values[argument]
        if isinstance(kind, _Packed):
            return [self.builder.extract_value(value, axis) for axis in range(kind.axes)]
        scalar = self.context.cast(self.builder, value, kind, number or self.result.number)
        row = self.builder.insert_element(ir.VectorType(scalar.type, WIDTH)(ir.Undefined), scalar, _INT(0))
        return [self.pick(row, [0] * WIDTH)]

    def pick(self, row: Any, lanes: Any) -> Any:
        return self.builder.shuffle_vector(row, row, ir.VectorType(_INT, len(lanes))(list(lanes)))

    def pack(self, rows: list[Any]) -> Any:
        return cgutils.pack_array(self.builder, rows)

    def call(self, name: str, row: Any) -> Any:
        name = f"llvm.{name}.v{WIDTH}{row.type.element.intrinsic_name}"
        function = cgutils.get_or_insert_function(self.builder.module, ir.FunctionType(row.type, [row.type]), name)
        return self.builder.call(function, [row])

    def address(self, offset: int) -> Any:
        """Return the address of a row of the contiguous array that is the first argument. The second counts rows."""
        data = self.context.make_array(self.kinds[0])(self.context, self.builder, self.values[0]).data
        rows = self.builder.bitcast(
            data, ir.VectorType(self.context.get_data_type(self.kinds[0].dtype), WIDTH).as_pointer()
        )
        row = self.context.cast(self.builder, self.values[1], self.kinds[1], types.intp)
        return self.builder.gep(rows, [self.builder.add(row, row.type(offset))])

    def elementwise(self, combine: Callable[..., Any]) -> Any:
        left, right = self.rows(0), self.rows(1)
        axes = range(self.result.axes)
        return self.pack([combine(self.builder, left[axis % len(left)], right[axis % len(right)]) for axis in axes])

    def fold(self, combine: Callable[..., Any]) -> Any:
        (row,), count = self.rows(0), WIDTH
        while count := count // 2:
            row = combine(self.builder, self.pick(row, range(count)), self.pick(row, range(count, 2 * count)))
        return self.builder.extract_element(row, _INT(0))


def _emit(write: Callable[[_Emitter], Any]) -> Any:
    return lambda *arguments: write(_Emitter(*arguments))


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _define(symbol: Any, instruction: Callable[..., Any]) -> None:
    """Define an operator on lanes, without fast-math flags for the reason that `Compiler` gives."""
    type_callable(symbol)(lambda context: lambda left, right: _common(left, right))
    for operands in ((_Packed, _Packed), (_Packed, types.Number), (types.Number, _Packed)):
        lower_builtin(symbol, *operands)(_emit(lambda code: code.elementwise(instruction)))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), getattr(ir.IRBuilder, _instruction))
    _define(getattr(operator, f"i{_name}"), getattr(ir.IRBuilder, _instruction))


def _loading(axes: int) -> Any:
    write = _emit(lambda code: code.pack([code.builder.load(code.address(axis), align=4) for axis in range(axes)]))
    return intrinsic(lambda _, array, row: (_Packed(array.dtype, axes)(array, row), write))


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def write(code: _Emitter) -> None:
        for axis, lanes in enumerate(code.rows(2, array.dtype)):
            code.builder.store(lanes, code.address(axis), align=4)

    return types.void(array, row, value), _emit(write)


def _vectors(_: Any, x: Any, y: Any, z: Any) -> Any:
    number = (_common(x, y, z) or _Packed(x, 1)).number
    return _Packed(number, 3)(x, y, z), _emit(lambda code: code.pack([code.rows(axis)[0] for axis in range(3)]))


def _components(_: Any, value: Any) -> Any:
    write = _emit(lambda code: code.pack([code.pack([row]) for row in code.rows(0)]))
    return types.UniTuple(_Packed(value.number, 1), 3)(value), write


def _dot(_: Any, left: Any, right: Any) -> Any:
    def write(code: _Emitter) -> Any:
        x, y, z = (code.builder.fmul(*pair) for pair in zip(code.rows(0), code.rows(1), strict=True))
        return code.pack([code.builder.fadd(code.builder.fadd(x, y), z)])

    return _Packed(left.number, 1)(left, right), _emit(write)


def _converted(_: Any, value: Any, like: Any) -> Any:
    number = like.dtype

    def write(code: _Emitter) -> Any:
        target = ir.VectorType(code.context.get_value_type(number), WIDTH)
        change = code.builder.fpext if number == types.float64 else code.builder.fptrunc
        return code.pack([row if row.type == target else change(row, target) for row in code.rows(0)])

    return _Packed(number, getattr(value, "axes", 1))(value, like), _emit(write)


def _power_of_two(_: Any, exponent: Any) -> Any:
    def write(code: _Emitter) -> Any:
        (row,), integers = code.rows(0), ir.VectorType(_INT, WIDTH)
        biased = code.builder.add(code.builder.fptosi(row, integers), integers([127] * WIDTH))
        return code.pack([code.builder.bitcast(code.builder.shl(biased, integers([23] * WIDTH)), row.type)])

    return _Packed(types.float32, 1)(exponent), _emit(write)


def _unary(name: str) -> Any:
    return intrinsic(lambda _, x: (x(x), _emit(lambda code: code.pack([code.call(name, r) for r in code.rows(0)]))))


def _reduction(combine: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x: (x.number(x), _emit(lambda code: code.fold(combine))))


load = _loading(1)  # (array, row)
load_vectors = _loading(3)  # (array, the first of three rows)
store = intrinsic(_store)  # (array, row, a scalar, lanes or vectors)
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
