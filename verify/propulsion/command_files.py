"""Commands as rows of a table. The commands.csv of a result can be read again, to verify what will be sent."""

import math
from pathlib import Path
from typing import Any

from propagators import InputError
from propagators.arrays import norm
from verify.formats.table import Row, read_table
from verify.propulsion.blowdown import BAR
from verify.propulsion.commands import Command, Order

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


def read_commands(path: Path) -> list[Command]:
    header = ",".join(_REQUIRED)
    columns, rows = read_table(path, (*COLUMNS, "decision", "comment"), header)
    for name in _REQUIRED:
        if name not in columns:
            raise InputError(f"{path} has no column {name}. The header needs: {header}")
    return sorted(map(_command, rows), key=lambda command: command.start)


def _command(row: Row) -> Command:
    pulses, (w, x, y, z) = row.number("pulses"), map(row.number, QUATERNION)
    if pulses < 0 or not pulses.is_integer():
        raise InputError(f"{row.place}: pulses is {pulses:g}. Give a whole number, zero or more.")
    if abs((length := math.hypot(w, x, y, z)) - 1) > 1e-4:
        raise InputError(f"{row.place}: the quaternion has the length {length:.6g}, not 1. Check its four parts.")
    return Command(row.epoch("start_epoch"), int(pulses), (w, x, y, z))
