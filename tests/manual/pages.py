"""Follows a page of the manual as a reader would, in the working directory.

A block that starts with `# name.ext` is a file, and `# add to name.ext` lengthens one. Python blocks and the commands
of `sh` blocks are run. A command must exit with 0, unless its line ends in `# exits with N`.
`exemption` has the only commands that are not run.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

import typer

from tests.sample_cases import command
from verify import load_case
from verify.case.shipped_cases import shipped_cases
from verify.cli import app

ROOT = Path(__file__).resolve().parents[2]

_NOT_CODE = ("toml", "csv", "json", "ini", "xml", "text")
_LONG_FLIGHT_DAYS = 10


@dataclass(frozen=True)
class Command:
    words: list[str]
    line: str

    @property
    def remark(self):
        return self.line.partition(" # ")[2].strip()


def blocks(page):
    """Language and text of each fenced block. Another name for a language would hide a block from the tests."""
    for _, language, block in re.findall(r"^( *)```(\w*)\n(.*?)^\1```", page, re.DOTALL | re.MULTILINE):
        assert language in ("sh", "python", *_NOT_CODE), f"mark this block sh, python or one of {_NOT_CODE}:\n{block}"
        yield language, textwrap.dedent(block)


def commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        for part in line.partition(" # ")[0].split(" && "):
            if words := shlex.split(part, comments=True):
                yield Command(words, line)


def parse(words):
    """The parameters that the command line makes of an `orbit-verify` command, which is not run."""
    verb, words = typer.main.get_command(app), words[1 : words.index(">") if ">" in words else None]
    while hasattr(verb, "commands") and words and not words[0].startswith("-"):
        verb = verb.commands[words.pop(0)]
    try:
        with verb.make_context(verb.name, words) as context:
            return context.params
    except typer.Exit:  # --help and --version
        return {}


def exemption(step):
    """Why a command is not run, or None."""
    match step.words:
        case ["pip", "install", *_] | ["python" | "python3", "-m", "venv", _] | [".", ".venv/bin/activate"]:
            return "an installation: tests/test_install.py makes one"
        case ["bash", ".ci/run"]:
            return "the tests themselves"
        case ["pytest", *arguments] if "pip install -e" in step.line or any(a.startswith("tests/") for a in arguments):
            assert all((ROOT / a.partition("::")[0]).exists() for a in arguments if a.startswith("tests/")), step.line
            return "the tests themselves"
        case ["python", "-m", script, *_] | ["python", script, *_] if re.match("tests[./]benchmarks[./]", script):
            assert (ROOT / f"{script.removesuffix('.py').replace('.', '/')}.py").is_file(), step.line
            return "a benchmark"
        case ["dask", "scheduler" | "worker", *_]:
            return "a cluster"
        case ["orbit-verify", "campaign", *arguments] if "--scheduler" in arguments:
            return "a cluster"
        case ["orbit-verify", "campaign", *_] if step.remark == "full size":
            return "a full-size campaign"
        case ["orbit-verify", "data", "update", *_]:
            return "a download: tests/propagators/update/test_update.py makes them, on loopback"
        case ["orbit-verify", "run", *names] if step.remark == "a long flight":
            assert set(names) <= set(shipped_cases()), f"only shipped cases, and no options: {step.line}"
            assert all(load_case(name).duration_days >= _LONG_FLIGHT_DAYS for name in names), step.line
            return "a long flight: the suite of shipped cases flies it"
    return None


def follow(page):
    """Do all that the page does, and return how many commands and Python blocks were run."""
    namespace, done = {"__name__": "__main__"}, 0
    for language, block in blocks(page):
        if file := re.match(r"# (\S+\.\w+)\n", block):
            assert language != "sh", "the commands of a script would not be run"
            Path(file[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(file[1]).write_text(block, encoding="utf-8")
            if language == "python":
                runpy.run_path(file[1])
        elif file := re.match(r"# add to (\S+)\n", block):
            Path(file[1]).write_text(Path(file[1]).read_text(encoding="utf-8") + block, encoding="utf-8")
        elif language == "python":
            exec(block, namespace)
            done += 1
        elif language == "sh":
            done += sum(map(_take, commands(block)))
    return done


def _take(step):
    if exemption(step):
        if step.words[0] == "orbit-verify":
            parameters = parse(step.words)
            for case in filter(None, (parameters.get("case"), *parameters.get("cases", ()))):
                load_case(case)
        return False
    words, target = (step.words[:-2], step.words[-1]) if step.words[-2:-1] == [">"] else (step.words, None)
    status, printed, complaints = _run(words)
    expected = re.match(r"exits with (\d)", step.remark)
    assert status == (int(expected[1]) if expected else 0), f"{step.line}\n{printed}{complaints}"
    if target:
        Path(target).write_text(printed, encoding="utf-8")
    return True


def _run(words):
    match words:
        case ["orbit-verify", *arguments]:
            outcome = command(*arguments)
            return outcome.exit_code, outcome.stdout, outcome.stderr
        case ["cd", folder]:
            os.chdir(folder)
            return 0, "", ""
        case ["pytest", *arguments]:
            words = [sys.executable, "-m", "pytest", *arguments]
        case ["python", *arguments]:
            words = [sys.executable, *arguments]
        case _:
            assert words[0] in ("mkdir", "cp"), f"the tests cannot run this: {shlex.join(words)}"
    outcome = subprocess.run(words, capture_output=True, text=True, check=False)
    return outcome.returncode, outcome.stdout, outcome.stderr
