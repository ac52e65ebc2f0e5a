"""Some cases come with the package."""

import tomllib
from pathlib import Path

from propagators.folders import shipped_folder


def shipped_cases() -> dict[str, Path]:
    """Return their files by name: `thaichote/ground-track` is cases/thaichote/ground-track.toml."""
    root = shipped_folder("cases")
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(root.glob("*/*.toml"))}


def summaries() -> list[dict[str, str]]:
    """Return the name, the expected verdict and the description of each shipped case, without validating it."""
    tables = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in shipped_cases().items()}
    return [
        {"name": name, "expect": table.get("expect", "pass"), "description": table.get("description", "")}
        for name, table in tables.items()
    ]
