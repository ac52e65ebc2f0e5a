"""Prints every name, case key and flag that the installed release offers, one a line."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import propagators
import verify

COMMAND = str(Path(sys.executable).with_name("orbit-verify"))


def said(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True).stdout


def keys(node, path, definitions):
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield from keys(definitions[node["$ref"].rpartition("/")[2]], path, definitions)
    for name, child in node.get("properties", {}).items():
        yield f"{path}{name}"
        yield from keys(child, f"{path}{name}.", definitions)
    for child in (
        *node.get("anyOf", ()),
        *node.get("oneOf", ()),
        *node.get("allOf", ()),
        node.get("items"),
        node.get("then"),
    ):
        yield from keys(child, path, definitions)


offered = set()
for package in (verify, propagators):
    for name in package.__all__:
        thing = getattr(package, name)
        offered.add(f"name {package.__name__}.{name}")
        if inspect.isfunction(thing):
            offered |= {f"argument {name}({each})" for each in inspect.signature(thing).parameters}
        elif package is verify and name != "Case":
            fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            offered |= {f"member {name}.{each}" for each in (*dir(thing), *fields) if not each.startswith("_")}
schema = json.loads(said("cases", "schema"))
offered |= {f"key {key}" for key in keys(schema, "", schema.get("$defs", {}))}
for verb in (
    "run",
    "plan",
    "propagate",
    "assess",
    "determine",
    "analyse",
    "campaign",
    "cases",
    "cases copy",
    "data",
    "data update",
):
    offered |= {f"flag {verb} {flag}" for flag in re.findall(r"--[a-z-]+", said(*verb.split(), "--help"))}
offered |= {f"case {name}" for name in re.findall(r"^[a-z0-9-]+/[a-z0-9-]+", said("cases"), re.MULTILINE)}
print(*sorted(offered), sep="\n")
