"""This module reads data files, plain or compressed."""

import gzip
import hashlib
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from propagators.errors import InputError

_Parsed = TypeVar("_Parsed")


def read_bytes(path: Path, size: int = -1) -> bytes:
    """Return a file's content, or its first `size` bytes. A file whose name ends in .gz is decompressed."""
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as stream:
            return stream.read(size)
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}). Check the path, or replace the file.") from None


def read_lines(path: Path) -> list[str]:
    """Return a text file's lines, without their line ends or a byte-order mark."""
    # Headers carry authors' names in any encoding; the numbers are ASCII.
    return [line.decode("latin-1") for line in read_bytes(path).removeprefix(b"\xef\xbb\xbf").splitlines()]


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file as it is stored, in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def bad_line(path: Path, number: int, expected: str) -> InputError:
    """Return the error for a line, counted from 1, that is not what was `expected`."""
    return InputError(f"{path}, line {number}: this is not {expected}. Replace the file with a sound copy.")


@contextmanager
def parsing(path: Path, expected: str) -> Iterator[None]:
    """Turn the failures of reading a malformed file into a refusal."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, IndexError, KeyError):
        raise InputError(f"{path} is not {expected}. Replace the file with a sound copy.") from None


def remembered(read: Callable[..., _Parsed], path: Path, *arguments: Any) -> _Parsed:
    """Return `read(path, *arguments)`, parsing each content only once, since that takes longer than a short run."""
    return _parsed(read, path, hash(read_bytes(path)), *arguments)


@lru_cache(maxsize=32)
def _parsed(read: Callable[..., Any], path: Path, content: int, *arguments: Any) -> Any:
    return read(path, *arguments)
