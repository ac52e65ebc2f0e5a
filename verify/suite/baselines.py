"""A case's key results are stored to notice when they move. They are our own output, and prove nothing else."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from propagators import Epoch, InputError
from propagators.burns import is_attitude_label
from verify.case.forces_table import VERSION_1_FORCES
from verify.case.schema import CASE_FORMAT
from verify.inputs.text import read_text
from verify.report.side_by_side import flat_origin
from verify.report.staging import replace_file

BASELINE_FORMAT = 1

# Rounding differs between machines, and steers an adaptive integrator. A result may move by this share of itself,
_SHARE = 1e-4
# and by this much of its unit for each month of the run or part of one.
_FLOORS = {"km": 2e-4, "m": 1e-2, "s": 1e-3, "h": 1e-4, "deg": 1e-6, "%": 1e-3, "m/s": 1e-6, "kg": 1e-6}
_OTHER_FLOOR, _EPOCH_FLOOR_S, _POSITION_FLOOR_KM = 1e-9, 0.1, 5e-3
# An agreement is a small difference of large numbers, taken at instants that rounding moves.
_SHARE_OF_TOLERANCE = 5e-3
_MOST_LINES = 12
_ORIGINS = {
    "case": "The case",
    "inputs": "Its files",
    "data": "The data",
    "engine": "The engine",
    "versions": "Versions",
}


@dataclass(frozen=True)
class Baseline:
    """`results` are named with their unit in brackets. `origin` has flat tables of what they came from."""

    results: dict[str, Any]
    origin: dict[str, dict[str, Any]]

    @classmethod
    def of(cls, content: Mapping[str, Any]) -> "Baseline":
        """Take the key results and their origin from the content of a result.json."""
        return cls(dict(_key_results(content)), flat_origin(content["provenance"]))

    @classmethod
    def read(cls, path: Path) -> "Baseline":
        """Read a stored baseline. Raise `InputError` if the file is none, or is of a later format."""
        try:
            table = json.loads(read_text(path))
            if (version := table["schema_version"]) <= BASELINE_FORMAT:
                return cls(dict(table["results"]), {part: dict(table["origin"][part]) for part in _ORIGINS})
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{path} is not a baseline. Restore it, or delete it and use --orbit-accept.") from None
        newest = f"this release reads up to {BASELINE_FORMAT}"
        raise InputError(f"{path} has schema_version {version}; {newest}. Upgrade it.")

    def write(self, path: Path) -> None:
        """Write the baseline as JSON with an entry on each line, which reads well in a review."""

        def text(value: Any, indent: str) -> str:
            if not isinstance(value, dict) or not value:
                return json.dumps(value)
            entries = (f"{indent}  {json.dumps(key)}: {text(item, indent + '  ')}" for key, item in value.items())
            return "{\n" + ",\n".join(entries) + f"\n{indent}}}"

        content = text({"schema_version": BASELINE_FORMAT} | asdict(self), "") + "\n"
        replace_file(path, content)

    def difference_from(self, stored: "Baseline") -> str:
        """Say what moved, by how much, and what else is not as it was. The text is empty if the results stand."""
        months = math.ceil(self.origin["case"]["duration_days"] / 30)
        # A check that the baseline lacks is no difference by itself. If it fails, the verdict moves.
        of_new_checks = {name for name in self.results.keys() - stored.results.keys() if "." in name.partition(" ")[0]}
        names = [name for name in stored.results | self.results if name not in of_new_checks]
        moves = [f"{name}: {move}" for name in names if (move := _move(name, stored.results, self.results, months))]
        if not moves:
            return ""
        lines, same = ["results have moved from the baseline.", *_indented(moves), *self._new_forces(stored)], []
        for part, title in _ORIGINS.items():
            old, new = stored.origin[part], self.origin[part]
            changed = [key for key in old | new if old.get(key) != new.get(key)]
            changes = [f"{key}: {old.get(key, 'absent')} -> {new.get(key, 'absent')}" for key in changed]
            lines += [f"{title} changed:", *_indented(changes)] if changes else []
            same += [] if changes else [title.lower()]
        if len(same) == len(_ORIGINS):
            same[-1] += ". So the code changed under the same version, or this machine rounds differently"
        return "\n".join(lines + [f"Unchanged: {', '.join(same)}."] * bool(same))

    def _new_forces(self, stored: "Baseline") -> list[str]:
        """Say so if the baseline was made with the forces of version 1, and the case now gets others."""
        case = self.origin["case"]
        has_weather = case["forces.drag"] in ("nrlmsise00", "jb2008") and "forces.f107" not in case
        corrected = ["tides"] + ["geomagnetic", "radio_bursts"] * has_weather
        now = [f'{key} = "{value}"' for key in corrected if (value := case[f"forces.{key}"]) != VERSION_1_FORCES[key]]
        if not now or (stored.origin["case"].get("schema_version"), case["schema_version"]) != (1, CASE_FORMAT):
            return []
        # A key that only one of them has may be just a new default, so it is not counted.
        pairs = [(stored.origin[part], self.origin[part]) for part in _ORIGINS if part != "versions"]
        changed = {key for old, new in pairs for key in old.keys() & new.keys() if old[key] != new[key]}
        others = changed - {"schema_version", *(f"forces.{key}" for key in VERSION_1_FORCES)}
        cause = "Besides the changes below," if others else "That is because"
        return [
            f"{cause} the default forces have been corrected since it was stored: now {', '.join(now)}.",
            "To keep the old forces, put schema_version = 1 at the top of the case.",
        ]


def _key_results(content: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    yield "verdict", content["verdict"]
    seen = Counter[str]()
    for check in content["checks"]:
        seen[check["name"]] += 1
        name = check["name"] + f" #{seen[check['name']]}" * (seen[check["name"]] > 1)
        yield f"{name} passed", check["passed"]
        yield f"{name} [{check['unit']}]", check["value"]
        yield f"{name} limit", check["limit"]
    if state := content.get("final_state") or content.get("state"):
        yield "final position [km]", state["position_km"]
        yield "final mass used [kg]", content["provenance"]["case"]["spacecraft"]["mass_kg"] - state["mass_kg"]
    if "burns" in content:
        # Attitude-control impulses come in thousands, and count in the total only.
        burns = [burn for burn in content["burns"] if not is_attitude_label(burn["label"])]
        yield "total delta-v [m/s]", content["total_delta_v_m_s"]
        yield "burns", len(burns)
        for number, burn in enumerate(burns, 1):
            yield f"burn {number} [UTC]", burn["epoch"]
            yield f"burn {number} RTN [m/s]", burn["delta_v_rtn_m_s"]


def _move(name: str, stored: Mapping[str, Any], results: Mapping[str, Any], months: int) -> str:
    """Say how a result has moved. The text is empty if it moved by no more than is allowed."""
    old, new = stored.get(name, "absent"), results.get(name, "absent")
    if old == new:
        return ""
    unit = name.partition("[")[2].removesuffix("]")
    try:
        if unit == "UTC":
            distance, allowed, unit = Epoch.parse(new) - Epoch.parse(old), _EPOCH_FLOOR_S * months, "s"
        elif name == "final position [km]":
            distance, allowed = math.dist(old, new), _POSITION_FLOOR_KM * months**2
        else:
            distance, size = (math.dist(old, new), math.hypot(*old)) if isinstance(old, list) else (new - old, abs(old))
            allowed = _SHARE * size + _FLOORS.get(unit, _OTHER_FLOOR) * months
            if ".agreement [" in name:
                allowed += _SHARE_OF_TOLERANCE * stored.get(f"{name.partition(' [')[0]} limit", 0.0)
    except (TypeError, ValueError, InputError):  # one of them is missing
        unit = ""
    change = f"{_shown(old)} -> {_shown(new)}"
    if not unit:
        return change
    return "" if abs(distance) <= allowed < math.inf else f"{change}, by {distance:.3g} {unit} ({allowed:.2g} allowed)"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(_shown, value))})"
    return f"{value:.8g}" if isinstance(value, float) else str(value)


def _indented(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [f"  {line}" for line in lines[:_MOST_LINES] + [f"and {more} more"] * (more > 0)]
