"""What all tables of a case share: strict keys, number types, and messages that give the remedy."""

import ast
import datetime
import difflib
import inspect
import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from propagators import Epoch, InputError

_MOST_PROBLEMS = 8


def _epoch(value: Any) -> Epoch:
    if isinstance(value, Epoch):
        return value
    if isinstance(value, datetime.date):  # TOML's own dates
        value = value.isoformat()
    if not isinstance(value, str):
        raise InputError(f'{value!r} is not an epoch. Write it like "2024-03-07T12:00:00".')
    return Epoch.parse(value)


def _existing_file(path: Path, info: ValidationInfo) -> Path:
    try:
        path = ((info.context or {}).get("folder", Path()) / path.expanduser()).resolve()
        found = path.is_file()
    except (OSError, RuntimeError):
        found = False
    if not found:
        raise InputError(f"there is no file {path}. Paths are relative to the case file.")
    return path


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-360, le=360)]
Whole = Annotated[int, Field(strict=True)]
Switch = Annotated[bool, Field(strict=True)]
Vector = Annotated[list[Number], Field(min_length=3, max_length=3)]
EccentricityVector = Annotated[list[Annotated[Number, Field(ge=-0.02, le=0.02)]], Field(min_length=2, max_length=2)]
EpochValue = Annotated[Epoch, PlainValidator(_epoch), PlainSerializer(str)]
ExistingFile = Annotated[Path, AfterValidator(_existing_file)]


def suggestion(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(word.lower(), known, 1, 0.7) or [k for k in known if k.startswith(f"{word}_")]
    return f"Did you mean {close[0]}?" if close else f"Remove it, or use one of: {', '.join(known)}."


class Section(BaseModel):
    """A table of a case. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and cls.model_config["extra"] == "forbid":
            known = list(cls.model_fields)
            unknown = {str(key): suggestion(str(key), known) for key in table if key not in known}
            if unknown:
                raise PydanticCustomError("unknown_keys", "unknown keys", {"keys": unknown})
        return table

    @classmethod
    def descriptions(cls) -> dict[str, str]:
        """The docstring under each field. Pydantic can collect them too, but does so at every start, in 0.15 s."""
        found = {}
        for base in reversed(cls.__mro__[: cls.__mro__.index(Section)]):
            table = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]
            assert isinstance(table, ast.ClassDef)
            for pair in pairwise(table.body):
                match pair:
                    case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                        found[name] = " ".join(text.split())
        return {name: text for name, text in found.items() if name in cls.model_fields}

    @classmethod
    def read(cls, table: Any, prefix: str = "", folder: Path = Path()) -> Self:
        """Validate a table that stands at the key `prefix`."""
        try:
            return cls.model_validate(table, context={"folder": folder})
        except ValidationError as error:
            problems = [line for details in error.errors() for line in _describe(details, prefix)]
            if len(problems) > _MOST_PROBLEMS:
                problems[_MOST_PROBLEMS:] = [f"And {len(problems) - _MOST_PROBLEMS} more."]
            raise InputError("\n".join(problems)) from None


def _describe(details: ErrorDetails, prefix: str) -> list[str]:
    key = (prefix + "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in details["loc"])).lstrip(".")
    kind, context = details["type"], details.get("ctx", {})
    if kind == "unknown_keys":
        return [f"{f'{key}.{name}'.lstrip('.')} is not a known key. {hint}" for name, hint in context["keys"].items()]
    if kind == "missing":
        return [f"{key} is missing. Add it; it has no default."]
    if kind == "value_error":
        return [f"{key}: {context['error']}" if key else str(context["error"])]
    wanted = {
        "model_type": f"It should be a table, such as [{key}]",
        "tuple_type": f"It should be a list of tables, each under [[{key}]]",
        "too_short": f"It should have at least {context.get('min_length')} entries",
        "too_long": f"It should have at most {context.get('max_length')} entries",
        "float_type": "It should be a number, without quotes or unit",
        "int_type": "It should be a whole number, without quotes",
        "bool_type": "It should be true or false, without quotes",
    }.get(kind, details["msg"].replace("Input should", "It should"))
    value = repr(details["input"])
    return [f"{key} is {value if len(value) <= 80 else value[:77] + '...'}. {wanted}."]
