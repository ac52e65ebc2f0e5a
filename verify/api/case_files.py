"""These functions tell which files of a folder are cases."""

from pathlib import Path

_NOT_CASES = ("pyproject.toml", "pytest.toml", "ruff.toml", "tox.toml", "uv.toml", "pixi.toml")


def is_case_file(path: Path) -> bool:
    """Tell whether a path names a TOML file that is neither hidden nor the settings of a well-known tool."""
    return path.suffix.lower() == ".toml" and path.name.lower() not in _NOT_CASES and not path.name.startswith(".")


def cases_under(folder: Path) -> list[Path]:
    """Find the case files at any depth. Hidden folders and virtual environments are left out, as by pytest."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            if not path.name.startswith(".") and not (path / "pyvenv.cfg").exists():
                found += cases_under(path)
        elif is_case_file(path):
            found.append(path)
    return found
