"""Installs the package as a user would, outside the checkout, and runs it without a system Java."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def call(*arguments, **options):
    outcome = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, check=False, **options)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout


@pytest.mark.skipif(not (ROOT / ".git").exists() or not shutil.which("git"), reason="needs a git checkout")
@pytest.mark.slow(seconds=120)
def test_from_a_wheel_and_from_a_git_url(tmp_path):
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    scripts = tmp_path / "venv" / "bin"
    call(scripts / "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("orbit_verify-*.whl")
    bare = {"PATH": str(scripts), "HOME": str(tmp_path)}

    # The second installation finds the dependencies in place.
    for source, case, *options in (
        (wheel, "thaichote/ground-track", "--quick"),
        (f"git+{ROOT.as_uri()}", "qzs-3/free-drift"),
    ):
        call(scripts / "pip", "install", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
        assert str(tmp_path) in call(scripts / "python", "-c", "import verify; print(verify.__file__)", env=bare)
        assert list((tmp_path / "venv").glob("lib/*/site-packages/pytest_orbit_verify/hooks.py"))
        content = json.loads(call(scripts / "orbit-verify", "run", case, *options, "--json", "--out", "out", env=bare))
        assert (content["case"], content["verdict"]) == (case, "pass")
        assert (tmp_path / "out" / "report.html").stat().st_size > 1e6
        call(scripts / "pip", "uninstall", "--yes", "orbit-verify")
