"""All tables of a case share strict keys, and the types of their values."""

import ast
import datetime
import inspect
import math
import re
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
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
from pydantic_core import PydanticCustomError

from propagators import Epoch, InputError
from verify.case.refusals import refusal, unknown_key_hint
from verify.case.respelling import respelled
from verify.inputs.limits import MOST_KEYS
from verify.inputs.spelling import did_you_mean


def _epoch(value: Any) -> Epoch:
    if isinstance(value, Epoch):
        return value
    if isinstance(value, datetime.date):  # TOML's own dates
        value = value.isoformat()
    if not isinstance(value, str):
        raise InputError(f'{value!r} is not an epoch. Write it like "2024-03-07T12:00:00".')
    return Epoch.parse(value)


def existing_file(path: Path, info: ValidationInfo) -> Path:
    """Return the whole path of a file that a case names, and refuse one that is not there."""
    if (info.context or {}).get("stored_start"):  # a stored result opens without the files that made it
        return path
    hint = ""
    for written in (path, Path(str(path).replace("\\", "/"))):  # as on Windows
        with suppress(OSError, RuntimeError):
            path = ((info.context or {}).get("folder", Path()) / written.expanduser()).resolve()
            if path.is_file():
                return path
            hint = did_you_mean(path.name, [each.name for each in path.parent.iterdir() if each.is_file()])
    if re.search("[\b\t\n\f\r]", str(path)):  # as from "\\nas\team\burns.csv"
        hint = "In double quotes a backslash starts an escape, so write the path in single quotes."
    raise InputError(f"there is no file {path}. Paths are relative to the case file. {hint}".rstrip())


def direction(example: str) -> AfterValidator:
    """Return the validator that refuses a zero vector. The `example` names its axes, and gives a good one."""

    def not_zero(vector: list[float]) -> list[float]:
        if not math.hypot(*vector) > 1e-9:
            raise InputError(f"{vector} is no direction. Give one {example}.")
        return vector

    return AfterValidator(not_zero)


Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-360, le=360)]
Whole = Annotated[int, Field(strict=True)]
Switch = Annotated[bool, Field(strict=True)]
Vector = Annotated[list[Number], Field(min_length=3, max_length=3)]
EccentricityVector = Annotated[list[Annotated[Number, Field(ge=-0.02, le=0.02)]], Field(min_length=2, max_length=2)]
EpochValue = Annotated[Epoch, PlainValidator(_epoch), PlainSerializer(str)]
ExistingFile = Annotated[Path, AfterValidator(existing_file)]


def field_docstrings(owner: type) -> dict[str, str]:
    """Return the docstring under each field of one of our classes, and of those of ours that it inherits from."""
    found = {}
    for base in (each for each in reversed(owner.__mro__) if each.__module__.startswith(("verify", "propagators"))):
        definition = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]
        assert isinstance(definition, ast.ClassDef)
        for pair in pairwise(definition.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = " ".join(text.split())
    return found


class Section(BaseModel):
    """A section is a table of a case. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and cls.model_config["extra"] == "forbid":
            if len(table) > MOST_KEYS:  # a hint for each would take minutes
                raise InputError(
                    f"the table has {len(table):,} keys, far more than are known. Check that it is a case."
                )
            known = list(cls.model_fields)
            unknown = {str(key): unknown_key_hint(str(key), known, table) for key in table if key not in known}
            if unknown:
                raise PydanticCustomError("unknown_keys", "unknown keys", {"keys": unknown})
        return table

    def __hash__(self) -> int:
        """Hash the values, lists included, so that a table can be the key of a cache."""
        return hash(self._as_json)

    @cached_property
    def _as_json(self) -> str:
        return self.model_dump_json()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Copy the table without its cached properties, which the update may outdate."""
        copy = super().model_copy(update=update, deep=deep)
        for name in copy.__dict__.keys() - type(self).model_fields.keys():
            if isinstance(getattr(type(self), name, None), cached_property):
                del copy.__dict__[name]
        return copy

    @classmethod
    def descriptions(cls) -> dict[str, str]:
        """Return the docstring under each field. Pydantic can collect them too, but takes 0.15 s at every start."""
        return {name: text for name, text in field_docstrings(cls).items() if name in cls.model_fields}

    @classmethod
    def read(cls, table: Any, prefix: str = "", folder: Path = Path(), stored_start: Any = None) -> Self:
        """Validate a table that stands at the key `prefix`. Keys and choices may be in any letter case.

        With a `stored_start`, which has the keys of a Cartesian state, no file is read or looked for.
        """
        try:
            return cls.model_validate(respelled(cls, table), context={"folder": folder, "stored_start": stored_start})
        except ValidationError as error:
            raise InputError(refusal(error, prefix, cls)) from None
