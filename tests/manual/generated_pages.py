"""The reference of the Python API and of the command line is made from the code.

Renew it, and that of the case keys, with: python -m tests.manual.generated_pages
"""

import inspect
import re
from functools import cached_property
from pathlib import Path

import typer

import propagators
import verify
from tests.sample_cases import command
from verify.case.section import field_docstrings
from verify.cli import app

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "reference"
RENEW = "python -m tests.manual.generated_pages"

_SECTIONS = {
    "Jobs": ("run", "plan", "propagate", "assess", "campaign", "determine", "analyse", "design"),
    "Cases": ("load_case", "Case", "InputError"),
    "Results": ("load_result", "Result", "Campaign", "Check", "Estimate", "Design"),
    "Strategies": ("Situation", "Plan", "Burn", "Epoch", "Prediction", "Promise", "Arrival", "predict"),
}
# Whatever the page shows is promised for good, so of these classes it shows only some members.
_ONLY = {
    "Case": ("replace", "to_table", "path", "start", "end"),
    "Burn": (),
    "Epoch": ("parse", "from_seconds", "seconds", "iso"),
    "Prediction": (),
    "InputError": (),
}
_LEFT_OUT = ("to_record", "from_record", "surprises")
_MADE_BY_USERS = ("Plan", "Burn", "Prediction", "Promise", "Arrival")


def pages():
    """The text of each page, by its name."""
    keys = command("cases", "keys").stdout
    return {"case-keys.md": keys, "python-api.md": python_api(), "command-line.md": command_line()}


def python_api():
    assert sorted(name for names in _SECTIONS.values() for name in names) == sorted(verify.__all__)
    lines = [
        "# Python API",
        f"Every name of `verify`. This page is generated from the docstrings: renew it with `{RENEW}`.\n"
        "[Work in a notebook](../how-to/work-in-a-notebook.md) shows them in use.",
    ]
    for title, names in _SECTIONS.items():
        lines.append(f"## {title}")
        for name in names:
            each = getattr(verify, name)
            is_called = inspect.isfunction(each) or name in _MADE_BY_USERS
            lines += [f"### `{name}`", *([f"    verify.{name}{_signature(each)}"] if is_called else []), _prose(each)]
            lines += filter(None, ["\n".join(_members(each))] if inspect.isclass(each) else [])
    others = (name for name in propagators.__all__ if name not in verify.__all__)
    summaries = (f"- `{name}`: {inspect.getdoc(getattr(propagators, name)).splitlines()[0]}" for name in others)
    return "\n\n".join([*lines, "## The package `propagators`", "\n".join(summaries)]) + "\n"


def _members(owner):
    only = _ONLY.get(owner.__name__)
    for name, text in field_docstrings(owner).items() if only is None else ():
        yield f"- `{name}`: {text}"
    for name in dir(owner) if only is None else only:
        member = inspect.getattr_static(owner, name)
        if name.startswith("_") or name in _LEFT_OUT:
            continue
        if isinstance(member, property | cached_property):
            text = _one_line(member).removeprefix("Return ")
            yield f"- `{name}`: {text[0].upper()}{text[1:]}"
        elif inspect.isroutine(member):
            yield f"- `{name}{_signature(getattr(owner, name))}`: {_one_line(getattr(owner, name))}"


def _signature(function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace("<factory>", "{}")


def _prose(thing):
    """The docstring, with its examples set as code."""
    return re.sub(r"^>>> .*(\n.+)*", lambda found: re.sub("(?m)^", "    ", found[0]), inspect.getdoc(thing), flags=re.M)


def _one_line(thing):
    return " ".join(inspect.getdoc(thing).partition(">>>")[0].split())


def command_line():
    lines = [
        "# Command line",
        f"Every verb of `orbit-verify`. This page is generated: renew it with `{RENEW}`.\n"
        "[Results](results.md#exit-status) has the exit status.",
    ]
    for name, verb in _verbs(typer.main.get_command(app)):
        rows = [f"| `{_spelling(each, verb)}` | {_help(each)} |" for each in verb.params]
        lines += [f"## `{name}`", " ".join(verb.help.split())]
        lines += ["\n".join(["| Argument or option | Meaning |", "|---|---|", *rows])] * bool(rows)
    return "\n\n".join(lines) + "\n"


def _verbs(group, prefix=""):
    for name, verb in group.commands.items():
        yield prefix + name, verb
        yield from _verbs(verb, f"{name} ") if hasattr(verb, "commands") else ()


def _spelling(parameter, verb):
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    # Releases of Typer bracket the choices differently.
    choices = re.findall(r"[\w-]+(?:\|[\w-]+)+", parameter.get_help_record(typer.Context(verb))[0])
    return " ".join([parameter.opts[0], *([parameter.metavar] if parameter.metavar else choices)]).replace("|", r"\|")


def _help(parameter):
    text = re.sub(r"\[default: (.*)\]", r"By default \1.", parameter.help)
    default = getattr(parameter.default, "value", parameter.default)
    return text + (f" By default {default}." if default and "By default" not in text else "")


if __name__ == "__main__":
    for page, content in pages().items():
        (FOLDER / page).write_text(content, encoding="utf-8")
