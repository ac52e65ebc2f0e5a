"""A case that is written in Python may hold values that a file cannot: NumPy's, burns, and strategies themselves."""

import copy
import math
from collections.abc import Mapping
from itertools import chain, count
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_jsonable_python

from propagators import Burn, InputError

# The kind of a strategy that was given as an object ends in this, since its name is not enough to make it again.
OF_AN_OBJECT = "(...)"


def plain_value(value: Any) -> Any:
    """Return a value, a table or a list with NumPy's and pandas' values and any `Burn` as a case file has them.

    >>> plain_value({"days": np.int64(3), "at": np.datetime64("2024-03-01T12"), "m_s": np.float32([0, 0.05])})
    {'days': 3, 'at': '2024-03-01T12:00:00', 'm_s': [0.0, 0.05]}
    """
    match value:
        case Mapping():
            return {key: plain_value(item) for key, item in value.items()}
        case list():
            return list(map(plain_value, value))
        case tuple() if type(value) is tuple:
            return tuple(map(plain_value, value))
        case Burn():
            return _burn_table(value)
        case np.datetime64():
            return str(value.astype("M8[s]") if value.dtype in ("M8[h]", "M8[m]") else value)
        case np.timedelta64():  # NumPy takes it for an integer, though it has a unit of its own
            return value
        case np.floating():  # as it is written: in double precision, 0.05 of single precision is 0.0500000007
            return float(str(value))
        case np.generic():
            return value.item()
        case _ if hasattr(value, "__array__") and not isinstance(value, type):
            array = np.asarray(value)
            return list(map(plain_value, array)) if array.ndim else plain_value(array[()])
    return value


def _burn_table(burn: Burn) -> dict[str, Any]:
    table = {
        "epoch": burn.epoch,
        "frame": burn.frame,
        "delta_v_m_s": list(burn.delta_v),
        "planned_delta_a_m": burn.planned_delta_a,
        "planned_delta_e": burn.planned_delta_e,
        "planned_delta_i_deg": None if burn.planned_delta_i is None else math.degrees(burn.planned_delta_i),
        "label": burn.label or None,
        "thruster": burn.thruster or None,
    }
    return {key: plain_value(value) for key, value in table.items() if value is not None}


def with_strategies_named(tables: Any, given: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return `strategies` with a name in place of each class or object, and those by their names.

    `given` are the ones that the tables may name already.
    """
    if not isinstance(tables, list | tuple):
        return tables, {}
    tables = [{"kind": table} if _is_code(table) else table for table in tables]
    kinds = [table.get("kind") if isinstance(table, dict) else None for table in tables]
    found = {kind: given[kind] for kind in kinds if isinstance(kind, str) and kind in given}
    for row, kind in enumerate(kinds):
        name = kind
        if _is_code(kind):
            name = _name(kind, found)
            found[name] = kind if isinstance(kind, type) else _copied(kind, row)
            tables[row] = tables[row] | {"kind": name}
        if isinstance(name, str) and name in found:
            _require_fitting_keys(tables[row], row)
    return tables, found


def _is_code(value: Any) -> bool:
    return isinstance(value, type) or hasattr(value, "plan")


def _name(code: Any, taken: Mapping[str, Any]) -> str:
    """Name a class or an object as "module:Class". Another one of the same name is numbered."""
    own_class, ending = (code, "") if isinstance(code, type) else (type(code), OF_AN_OBJECT)
    stem = f"{own_class.__module__}:{own_class.__name__}"
    names = chain([stem + ending], (f"{stem}#{number}{ending}" for number in count(2)))
    return next(name for name in names if taken.get(name, code) is code)


def _copied(strategy: Any, row: int) -> Any:
    """Copy an object, so that nothing that happens to it later changes the case."""
    try:
        return copy.deepcopy(strategy)
    except Exception as error:
        raise InputError(
            f"strategies[{row}] cannot be copied ({error}), and every flight needs a fresh one. "
            'Give its class instead, with the arguments as keys: {"kind": YourClass, ...}.'
        ) from None


def _require_fitting_keys(table: dict[str, Any], row: int) -> None:
    """Refuse keys for an object, and for a class those that a result could not record."""
    for key in table.keys() - {"kind", "after_arrival"}:
        if table["kind"].endswith(OF_AN_OBJECT):
            raise InputError(
                f"strategies[{row}].{key} would go to a constructor, but the strategy is an object that is made "
                "already. Set it on the object, or give the class."
            )
        try:
            to_jsonable_python(table[key])
        except PydanticSerializationError:
            raise InputError(f"strategies[{row}].{key} cannot be stored in a result, so give an object.") from None
