"""Commands are written and read as rows of a table. The commands.csv or .json of a result can be read again."""

import json
import math
import re
from pathlib import Path
from typing import Any

from propagators import InputError
from propagators.arrays import norm
from propagators.burns import Firing
from propagators.errors import located
from verify.formats.tables.csv_header import column_names
from verify.formats.tables.csv_table import Row, read_rows
from verify.inputs.limits import LARGEST_TABLE_MB, MOST_BURNS, require_few_burns
from verify.inputs.text import read_text
from verify.propulsion.attitude import CONVENTION
from verify.propulsion.blowdown import BAR
from verify.propulsion.commands import Command, Order

COMMANDS_FORMAT = 1
QUATERNION = ("quaternion_w", "quaternion_x", "quaternion_y", "quaternion_z")
_REQUIRED = ("start_epoch", "pulses", *QUATERNION)
# The others are what the tank model expects. They are ignored on reading.
COLUMNS = (
    *_REQUIRED,
    "duration_s",
    "centroid_epoch",
    "delta_v_m_s",
    "mean_thrust_n",
    "initial_pressure_bar",
    "final_pressure_bar",
    "initial_mass_kg",
    "final_mass_kg",
    "label",
)


def command_row(order: Order) -> dict[str, Any]:
    """Return a command and what the tank model expects of it, under the names of `COLUMNS`."""
    command, thrusting = order.command, order.thrusting
    cells = (
        command.start.iso(),
        command.pulses,
        *command.quaternion,
        round(thrusting.duration, 6),
        (command.start + thrusting.centroid).iso(3),
        round(float(norm(thrusting.delta_v)), 9),
        round(thrusting.mean_thrust, 6),
        round(thrusting.initial_pressure / BAR, 6),
        round(thrusting.final_pressure / BAR, 6),
        round(thrusting.initial_mass, 6),
        round(thrusting.final_mass, 6),
        order.burn.label,
    )
    return dict(zip(COLUMNS, cells, strict=True))


def timed_row(firing: Firing) -> dict[str, Any]:
    """Return the command of a steady thruster, which is a start, a duration and, of a fixed one, its name."""
    burn = firing.burn
    head: dict[str, Any] = {"thruster": burn.thruster} if burn.thruster else dict.fromkeys(COLUMNS)
    return head | {
        "start_epoch": firing.start.iso(3),
        "duration_s": round(firing.duration, 3),
        "centroid_epoch": burn.epoch.iso(3),
        "delta_v_m_s": round(burn.size, 9),
        "mean_thrust_n": round(firing.propellant * firing.exhaust_speed / firing.duration, 6),
        "initial_mass_kg": round(firing.mass, 6),
        "final_mass_kg": round(firing.mass - firing.propellant, 6),
        "label": burn.label,
    }


def read_commands(path: Path) -> list[Command]:
    """Return the commands of a CSV or JSON file, in time order."""
    text = read_text(path, LARGEST_TABLE_MB)
    if re.search(r'^\s*\{|"commands"\s*:', text):
        with located(path):
            entries = _json_entries(text)
        rows = [Row(f"{path}, command {number}", number, cells) for number, cells in enumerate(entries, 1)]
    else:
        rows = read_rows(path, (*COLUMNS, "decision", "comment"), _REQUIRED, MOST_BURNS)
    return sorted(map(_command, rows), key=lambda command: command.start)


def _json_entries(text: str) -> list[dict[str, str]]:
    """Return the keys that are sent, as the cells of a table."""
    try:
        content = json.loads(text, object_pairs_hook=_json_object)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}. Correct it, and save it as UTF-8.") from None
    if not isinstance(content, dict):
        raise InputError("it is a list. Give one object, with the list under the key commands.")
    if str(version := content.get("schema_version", COMMANDS_FORMAT)).removesuffix(".0") != str(COMMANDS_FORMAT):
        raise InputError(f"schema_version is {version!r}, but this release reads {COMMANDS_FORMAT}. Upgrade it.")
    if _words(str(content.get("quaternion_convention", CONVENTION))) != _words(CONVENTION):
        raise InputError(f"its quaternion_convention is another than ours. Convert the quaternions to: {CONVENTION}")
    entries = content.get("commands")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"it has no list of commands. Give one, each with {', '.join(_REQUIRED)}.")
    require_few_burns(len(entries))
    return [{name: str(entry[name]).strip() for name in _REQUIRED if entry.get(name) is not None} for entry in entries]


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    known = ("schema_version", "quaternion_convention", "commands", *_REQUIRED)
    names = column_names([name for name, _ in pairs], known)
    if twice := [name for name in known if names.count(name) > 1]:
        raise InputError(f"the key {twice[0]} stands twice in one object. Remove one.")
    return {name: value for name, (_, value) in zip(names, pairs, strict=True)}


def _command(row: Row) -> Command:
    pulses, (w, x, y, z) = row.number("pulses"), map(row.number, QUATERNION)
    if pulses < 0 or not pulses.is_integer():
        raise InputError(f"{row.place}: pulses is {pulses:g}. Give a whole number, zero or more.")
    if abs((length := math.hypot(w, x, y, z)) - 1) > 1e-4:
        raise InputError(f"{row.place}: the quaternion has the length {length:.6g}, not 1. Check its four parts.")
    return Command(row.epoch("start_epoch"), int(pulses), (w, x, y, z))
