"""The follower of pages misses no broken example."""

from pathlib import Path

import pytest

from propagators import InputError
from tests.manual.pages import follow


def page(*lines, language="sh"):
    return "\n".join([f"```{language}", *lines, "```", ""])


def test_files_commands_and_python_follow_each_other():
    text = page("# mine/note.toml", "a = 1", language="toml")
    text += page("cd mine && orbit-verify cases --json > list.json", "orbit-verify run absent.toml  # exits with 2")
    text += "1. In a list:\n\n   ```python\n   open('seen', 'w').close()\n   ```\n"
    assert follow(text) == 4
    assert sorted(path.name for path in Path().iterdir()) == ["list.json", "note.toml", "seen"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (page("orbit-verify run absent.toml"), "neither a case file"),
        (page("pip install . && orbit-verify run absent.toml"), "neither a case file"),
        (page("orbit-verify cases  # exits with 1"), "exits with 1"),
        (page("orbit-verify cases", language="bash"), "mark this block"),
        (page("make all"), "cannot run this"),
        (page("assert 1 == 2, 'wrong'", language="python"), "wrong"),
        (page("python tests/benchmarks/absent.py"), "absent.py"),
        (page("pytest tests/absent.py"), "absent.py"),
        (page("orbit-verify run qzs-3/free-drift  # a long flight"), "free-drift"),
        (page("orbit-verify run lsat/one-year --absent  # a long flight"), "no options"),
        (page("orbit-verify run absent.toml  # full size"), "neither a case file"),
    ],
)
def test_a_broken_example_fails(text, error):
    with pytest.raises(AssertionError, match=error):
        follow(text)


def test_a_command_that_is_not_run_is_still_parsed():
    assert follow(page("orbit-verify data update", "orbit-verify campaign lsat/acceptance  # full size")) == 0
    with pytest.raises(Exception, match="--absent"):
        follow(page("orbit-verify data update --absent"))
    with pytest.raises(InputError, match="neither a case file"):
        follow(page("orbit-verify campaign lsat/absent  # full size"))
