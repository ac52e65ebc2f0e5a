"""Parsing a data file takes longer than a short run, so each content is parsed once."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from propagators.data.reading import read_bytes

_Parsed = TypeVar("_Parsed")


def remembered(read: Callable[..., _Parsed], path: Path, *arguments: Any) -> _Parsed:
    """`read(path, *arguments)`, or its earlier answer if the file has not changed by a byte."""
    return _parsed(read, path, hash(read_bytes(path)), *arguments)


@lru_cache(maxsize=32)
def _parsed(read: Callable[..., Any], path: Path, content: int, *arguments: Any) -> Any:
    return read(path, *arguments)
