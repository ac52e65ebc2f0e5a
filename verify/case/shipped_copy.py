"""A shipped case is copied as a start for the user's own, with each key's meaning and the files that it names."""

import re
import textwrap
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from propagators import InputError
from verify.case.json_schema import Schema, entry_of, kinds_of
from verify.case.shipped_cases import shipped_cases
from verify.inputs.spelling import suggestion

_WIDTH, _COLUMN, _FARTHEST_COLUMN = 120, 40, 70
# Left out of a copy, which then takes the name of its file and has results of its own.
_SHIPPED_NAME = re.compile(r'^name = "[\w-]+/[\w-]+"\n', re.MULTILINE)


def copy_case(name: str, folder: Path, schema: Schema) -> list[Path]:
    """Write all of the files into `folder`, or none. Nothing is overwritten."""
    cases, name = shipped_cases(), name.removesuffix(".toml")
    if name not in cases:
        hint = suggestion(name, list(cases)).replace("Remove it, or use", "Use")
        raise InputError(f"{name} is not a shipped case. {hint}")
    contents: dict[str, bytes] = {}
    _gather(cases[name], schema, contents)
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, content in contents.items():
            with (folder / file).open("xb") as stream:
                written.append(folder / file)
                stream.write(content)
    except OSError as error:
        for path in written:
            path.unlink()
        if isinstance(error, FileExistsError):
            raise InputError(f"{error.filename} exists already. Move it, or choose a folder with --out.") from None
        raise InputError(f"cannot write to {folder} ({error.strerror}). Choose another folder with --out.") from None
    return written


def _gather(source: Path, schema: Schema, contents: dict[str, bytes]) -> None:
    """Add a case's copy to the `contents`, with the files that it names. Its neighbours may name it in turn."""
    text = _SHIPPED_NAME.sub("", source.read_text(encoding="utf-8"), count=1)
    name, table = f"{source.parent.name}/{source.stem}", tomllib.loads(text)
    heading = f"# A copy of {name}. `orbit-verify cases keys` describes all keys, and those that are left out here.\n"
    contents[source.name] = (heading + commented(text, schema)).encode()
    neighbours = [each.get("case") for each in table.get("neighbours", ())]
    for file in _named_files(table, schema):
        if file not in neighbours:
            contents[file] = (source.parent / file).read_bytes()
        elif file not in contents:
            _gather(source.parent / file, schema, contents)


def _named_files(value: Any, schema: Schema) -> Iterator[str]:
    forms = schema.get("anyOf", [schema])  # a key may take a file or one of some words
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _named_files(inner, entry_of(schema, key, value.get("kind")))
    elif isinstance(value, list):
        for inner in value:
            yield from _named_files(inner, schema.get("items", {}))
    elif any(form.get("format") == "path" for form in forms):
        yield from () if any(value in form.get("enum", ()) for form in forms) else [value]


def commented(text: str, schema: Schema) -> str:
    """Return the TOML with the meaning of each key and table beside its first use. The file's own comments stay."""
    lines: list[str] = []
    table, kind, explained = schema, None, set[int]()
    for statement, comment in _statements(text):
        parsed = tomllib.loads(statement)
        if not parsed:
            lines.append(statement + comment)
            continue
        if statement.startswith("["):
            entry = _follow(schema, statement.strip("[] ").split("."), kind)
            table, entries = entry.get("items", entry), [("", entry)]
        else:
            kind = parsed.get("kind", kind)
            entries = list(_entries(parsed, table, kind))
        meanings = []
        for depth, (key, entry) in enumerate(entries):
            if id(entry) not in explained and "description" in entry:
                meanings.append(f"{key}: " * bool(depth) + " ".join(entry["description"].replace("`", "").split()))
            explained.add(id(entry))
        meaning, own = " ".join(meanings), comment.removeprefix("#").strip()
        lines += _beside(statement.rstrip(), f"{meaning} ({own})" if meaning and own else meaning or own)
    return "\n".join(lines) + "\n"


def _statements(text: str) -> Iterator[tuple[str, str]]:
    """Yield each header, assignment or other line, and the comment after it. A value may take several lines."""
    pending = ""
    for line in text.splitlines():
        for end in (*(mark.start() for mark in re.finditer("#", line)), len(line)):
            try:
                tomllib.loads(pending + line[:end])
            except tomllib.TOMLDecodeError:
                continue
            yield pending + line[:end], line[end:]
            pending = ""
            break
        else:
            pending += line + "\n"


def _entries(values: dict[str, Any], table: Schema, kind: object) -> Iterator[tuple[str, Schema]]:
    """Yield the keys of one assignment, which may be dotted or hold a table. A built-in kind describes itself."""
    for key, value in values.items():
        entry = entry_of(table, key, kind)
        yield key, kinds_of(table).get(str(value), entry) if key == "kind" else entry
        if isinstance(value, dict):
            yield from _entries(value, entry, kind)


def _follow(table: Schema, keys: list[str], kind: object) -> Schema:
    for key in keys:
        table = entry_of(table.get("items", table), key.strip(), kind)
    return table


def _beside(statement: str, note: str) -> list[str]:
    """Put the note beside the statement, or above a long one."""
    if len(statement) + 2 > _FARTHEST_COLUMN or "\n" in statement:
        return [*(f"# {line}" for line in textwrap.wrap(note, _WIDTH - 2)), statement]
    column = max(_COLUMN, len(statement) + 2)
    notes = textwrap.wrap(note, _WIDTH - 2 - column)
    return [f"{'' if row else statement:{column}}# {line}" for row, line in enumerate(notes)] or [statement]
