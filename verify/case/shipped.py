"""The cases that come with the package."""

import shutil
import tomllib
from pathlib import Path

from propagators import InputError
from propagators.shipped import shipped_folder


def shipped_cases() -> dict[str, Path]:
    """Their files by name: `thaichote/ground-track` is cases/thaichote/ground-track.toml."""
    root = shipped_folder("cases")
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(root.glob("*/*.toml"))}


def summaries() -> list[dict[str, str]]:
    tables = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in shipped_cases().items()}
    return [
        {"name": name, "expect": table.get("expect", "pass"), "description": table.get("description", "")}
        for name, table in tables.items()
    ]


def copy_case(name: str, folder: Path) -> list[Path]:
    """Copy a shipped case and the files that it names into `folder`. Nothing is overwritten."""
    cases = shipped_cases()
    if name not in cases:
        raise InputError(f"{name} is not a shipped case. Use one of: {', '.join(cases)}.")
    table = tomllib.loads(cases[name].read_text(encoding="utf-8"))
    named = [value for key, value in table.items() if key.endswith("_file")]
    named += [table["initial"].get("file"), *table.get("determination", {}).get("measurements", [])]
    sources = [cases[name], *(cases[name].parent / value for value in dict.fromkeys(named) if value)]
    targets = [folder / source.name for source in sources]
    try:
        for target in targets:
            if target.exists():
                raise InputError(f"{target} exists already. Remove it, or choose another folder with --out.")
        folder.mkdir(parents=True, exist_ok=True)
        for source, target in zip(sources, targets, strict=True):
            shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}). Choose another folder with --out.") from None
    return targets
