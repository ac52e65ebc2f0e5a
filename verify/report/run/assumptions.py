"""This module puts into words what a verdict takes for granted."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from verify.case.forces_table import VERSION_1_FORCES
from verify.case.schema import Case
from verify.report import wording
from verify.verdict.result import Result

_ATMOSPHERES = {"nrlmsise00": "NRLMSISE-00", "harris-priester": "Harris-Priester", "jb2008": "JB2008"}
_REFERENCES = {
    "grid": "The repeat orbit with evenly spaced nodes, as the zonal terms of gravity fly it",
    "gravity": "The repeat orbit as the gravity field alone flies it",
}


def assumptions(result: Result) -> list[tuple[str, str]]:
    """Return pairs of a subject and what is assumed of it."""
    case, table = result.case, result.provenance["case"]
    if result.job == "assess":
        files = [file["file"] for file in result.provenance["inputs"] if file["set"] == "ephemeris"]
        orbit = f"Taken as true from {', '.join(files)}. The rest serves predictions and calibration."
        return [("Orbit", orbit), *_models(case, table)]
    errors = case.errors.model_dump(mode="json", exclude_defaults=True)
    return [*flight_assumptions(case, table), ("Errors", _errors(errors))]


def flight_assumptions(case: Case, table: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return what any flight of a case assumes, apart from errors. `table` is the case with its forces filled in."""
    burns = "Finite, each placed about its centroid." if case.burn_model == "finite" else "Impulsive."
    return [("Start", wording.settings(table["initial"])), *_models(case, table), ("Burns", burns)]


def _models(case: Case, table: Mapping[str, Any]) -> list[tuple[str, str]]:
    rows = [("Spacecraft", wording.settings(table["spacecraft"]))]
    rows += [("Thruster", wording.settings(thruster)) for thruster in table.get("thrusters", ())]
    rows += _forces(VERSION_1_FORCES | table["forces"])
    if (box := case.ground_track) and case.has_reference_track:
        source = _REFERENCES.get(str(box.reference_track), f"The first cycle of {Path(box.reference_track).name}")
        rows.append(("Reference track", f"{source}, closed on itself. A run writes it to reference.oem."))
    return rows + [("Strategy", wording.settings(strategy)) for strategy in table["strategies"]]


def _forces(forces: Mapping[str, Any]) -> list[tuple[str, str]]:
    degree, order, drag, tides = (forces[key] for key in ("gravity_degree", "gravity_order", "drag", "tides"))
    has_tides = tides != "none" and (forces["sun"] or forces["moon"])
    others = {
        f"drag ({_ATMOSPHERES.get(drag, drag)})" if drag != "none" else "drag": drag != "none",
        "radiation pressure": forces["srp"],
        "the Sun's pull": forces["sun"],
        "the Moon's pull": forces["moon"],
        {"solid": "solid tides", "solid-and-ocean": "solid and ocean tides"}.get(tides, "tides"): has_tides,
    }
    gravity = f"Gravity to degree {degree} and order {order}" if degree else "The Earth as a point mass"
    text = ", ".join([gravity, *(name for name, acts in others.items() if acts)]) + "."
    if left_out := [name for name, acts in others.items() if not acts]:
        text += f" Left out: {', '.join(left_out)}."
    if drag in ("none", "harris-priester"):
        return [("Forces", text)]
    return [("Forces", text), ("Space weather", _weather(forces))]


def _weather(forces: Mapping[str, Any]) -> str:
    if "f107" in forces:
        return f"Constant: F10.7 = {forces['f107']:g}, Ap = {forces['ap']}."
    if forces["drag"] == "jb2008":
        return "JB2008's own indices, for the run's own dates."
    flown = f"what followed {forces['weather_from'][:10]}" if "weather_from" in forces else "the run's own dates"
    text = f"From the file, for {flown}, with {forces['geomagnetic']} ap and radio bursts {forces['radio_bursts']}."
    level = forces.get("solar_activity")
    return f"{text} Past its observations, NASA's {level} forecast." if level else text


def _errors(errors: Mapping[str, Any]) -> str:
    if not errors.keys() - {"seed"}:
        return "None: burns come out as commanded, and the orbit and the spacecraft are known exactly."
    is_random = bool(errors.keys() & {"each_burn", "knowledge"})
    drawn = " Random errors are drawn once; `campaign` gives their odds." * is_random
    return f"{wording.settings(errors)}.{drawn}"
