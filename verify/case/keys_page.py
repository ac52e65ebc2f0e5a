"""The reference of every case key is written here, in Markdown."""

import json
from collections.abc import Iterator

from verify.case.json_schema import Schema, keys_of, kinds_of
from verify.case.spread import Spread

_INTRODUCTION = """\
# Case keys

Every key of a [case](../how-to/write-a-case.md). This page is generated from the schema: renew it with
`orbit-verify cases keys > docs/reference/case-keys.md`. Where the default is blank, the key may be left out unless its
meaning says that it is needed. [Conventions](conventions.md) has the epochs, frames and signs.
"""
_NOUNS = {"number": "number", "integer": "whole number", "string": "text", "epoch": "epoch", "path": "file"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def keys_page(case: Schema) -> str:
    """Return the text of docs/reference/case-keys.md, from the JSON Schema of a case."""
    without_file = case["else"]["properties"]
    keys = {key: entry | without_file.get(key, {}) for key, entry in keys_of(case).items()}
    top = case | {"properties": keys, "required": [*case["required"], *case["else"]["required"]]}
    sections = [*_sections("## Top level", "", top, "")]
    sections.append(_section("## Spread", "A random error, such as `{ sigma = 2 }`.", _find_spread(case)))
    return "\n".join([_INTRODUCTION, *sections])


def _sections(heading: str, about: str, table: Schema, prefix: str) -> Iterator[str]:
    yield _section(heading, about, table)
    for kind, own in kinds_of(table).items():
        yield from _sections(f'### `kind = "{kind}"`', own["description"], own, prefix)
    for key, entry in keys_of(table).items():
        if inner := _inner_table(entry):
            name = prefix + key + ".NAME" * (inner is entry.get("additionalProperties"))
            level = "#" * (heading.count("#") + 1 if prefix else 2)
            title = f"[[{name}]]" if "items" in entry else f"[{name}]"
            about = entry.get("description", "")
            if names := entry.get("propertyNames"):
                about += f" NAME is {_value(names)}."
            if key in table.get("required", ()):
                about += " Required."
            yield from _sections(f"{level} `{title}`", about, inner, f"{name}.")


def _section(heading: str, about: str, table: Schema) -> str:
    rows = [
        (f"`{key}`", _value(entry), _default(entry, key in table.get("required", ())), entry.get("description", ""))
        for key, entry in keys_of(table).items()
        if not _inner_table(entry)
    ]
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    keys = "\n".join(["| Key | Value | Default | Meaning |", "|---|---|---|---|", *lines]) if lines else ""
    return "\n\n".join(filter(None, (heading, about, keys))) + "\n"


def _inner_table(entry: Schema) -> Schema | None:
    """Return the table that a key holds, alone, in a list or under names. A spread counts as a value."""
    for inner in (entry, entry.get("items"), entry.get("additionalProperties"), *entry.get("anyOf", ())):
        if isinstance(inner, dict) and "properties" in inner and inner["title"] != Spread.__name__:
            return inner
    return None


def _find_spread(table: Schema) -> Schema:
    if table.get("title") == Spread.__name__:
        return table
    return next(filter(None, map(_find_spread, keys_of(table).values())), {})


def _default(entry: Schema, required: bool) -> str:
    if required:
        return "required"
    return "" if entry.get("default") in (None, "", [], {}) else f"`{json.dumps(entry['default'])}`"


def _value(entry: Schema) -> str:
    if entry.get("title") == Spread.__name__:
        return "[spread](#spread)"
    if choices := entry.get("enum") or ([entry["const"]] if "const" in entry else []):
        return _either([f"`{json.dumps(choice)}`" for choice in choices])
    if "anyOf" in entry:
        return _either([_value(choice) for choice in entry["anyOf"]])
    kind: str = entry.get("format") or entry["type"]
    if kind == "array":
        count = entry.get("minItems")
        size = f" of {count}" if count and count == entry.get("maxItems") else ""
        return f"list{size}: {_value(entry['items'])}"
    if kind in ("boolean", "object"):
        return "`true` or `false`" if kind == "boolean" else "table"
    bounds = ", ".join(f"{sign} {entry[name]:.8g}" for name, sign in _BOUNDS.items() if name in entry)
    return f"{_NOUNS[kind]} {bounds}".strip()


def _either(choices: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(choices[:-1]), choices[-1])))
