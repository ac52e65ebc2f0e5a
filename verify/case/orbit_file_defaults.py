"""A case may leave its epoch, mass, areas and coefficients to its orbit file."""

from pathlib import Path
from typing import Any

from propagators.errors import located
from verify.case.initial_table import InitialFile
from verify.formats.orbit_reading import read_orbit


def with_file_spacecraft(table: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """Return the case with what its orbit file says of the spacecraft, and the keys that were left to that file."""
    initial, spacecraft = table.get("initial"), table.get("spacecraft", {})
    if not isinstance(initial, dict) or "file" not in initial or not isinstance(spacecraft, dict):
        return table, []
    source = InitialFile.read({k: v for k, v in initial.items() if k in InitialFile.model_fields}, "initial", folder)
    with located("initial.file"):
        defaults = read_orbit(source.file, source.object).spacecraft
    left = [f"spacecraft.{key}" for key in defaults if key not in spacecraft] + ["initial.epoch"] * (not source.epoch)
    return table | {"spacecraft": defaults | spacecraft}, left
