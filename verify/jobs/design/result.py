"""A design holds the list of orbits that a request admits, and the one that was chosen from it."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from propagators import Forces, InputError
from propagators.constants import DAY
from propagators.data.catalog import Catalog
from propagators.environment import Environment
from verify.jobs.design.chosen_orbit import CLOSURE_TOLERANCE, ChosenOrbit, refined
from verify.jobs.design.design_request import CASE_DAYS, DesignRequest
from verify.jobs.design.orbit_entry import FRAME
from verify.jobs.design.orbit_list import can_be_frozen, first_order_entry, repeat_orbits, require_listed

DESIGN_FORMAT = 1
ACCURACY = (
    "The list is of first order in J2. In a low orbit it misses the semi-major axis by up to tens of metres, and a "
    "sun-synchronous inclination by 0.024 deg. Flown as listed, the track drifts by hundreds of metres a day."
)


@dataclass(frozen=True, eq=False)
class Design:
    """A design has the listed `orbits` as a table, and the figures and elements of the `chosen` one."""

    request: DesignRequest
    node_longitude_deg: float
    gravity_field: str
    entries: list[dict[str, Any]]
    warnings: tuple[str, ...]
    """Such as of patterns that were left out, since near the critical inclination no near-circular orbit is frozen."""
    refined_orbit: ChosenOrbit | None = None

    def __repr__(self) -> str:
        return f"<Design with {len(self.entries)} rows in `orbits`{', and one `chosen`' if self.refined_orbit else ''}>"

    @cached_property
    def orbits(self) -> pd.DataFrame:
        """Return a row for each orbit, from the lowest up, as in orbits.csv.

        `pattern` is `repeat_revolutions` over `repeat_days`, where a day is a turn of the Earth under the orbit's
        plane. `cycle_days` is the same time in days of 86400 s. Then come `altitude_km`, `nodal_period_s`,
        `track_spacing_km` on the equator, and `sub_cycle_days`, after which a track first falls next to an earlier one.
        The elements start with `mean_` and `osculating_`. They are in TOD, at or a little past an ascending node.
        """
        return pd.json_normalize(self.entries, sep="_").assign(epoch_utc=str(self.request.epoch), frame=FRAME)

    @property
    def chosen(self) -> dict[str, Any] | None:
        """Return the refined orbit's figures and elements, or None without a choice.

        Its `mean` semi-major axis, eccentricity and inclination are averages over the nodes of a cycle. It also has
        `position_km` and `velocity_km_s`; `closure_m` and `local_time_closure_s`, which say how well it repeats; and
        `node_scatter_m`, the largest distance of a node from evenly spaced tracks.
        """
        return self.refined_orbit.entry if self.refined_orbit else None

    def to_dict(self) -> dict[str, Any]:
        """Return the content of design.json."""
        box = self.request.local_time_box
        return {
            "schema_version": DESIGN_FORMAT,
            "job": "design",
            "epoch": str(self.request.epoch),
            "frame": FRAME,
            "local_time": {"node": box.node, "reference": box.reference} if box else None,
            "node_longitude_deg": self.node_longitude_deg,
            "gravity_field": self.gravity_field,
            "accuracy": ACCURACY,
            "orbits": self.entries,
            "chosen": self.chosen,
            "warnings": list(self.warnings),
        }


def design_orbits(request: DesignRequest, data: str | os.PathLike[str] | None) -> Design:
    """List the orbits of a request, and refine the one that it chooses. `data` is the user's data folder."""
    catalog, end = Catalog.open(os.fspath(data or "")), request.epoch + CASE_DAYS * DAY
    environment = Environment.load(Forces().gravity_alone(), request.epoch, end, catalog)
    field, longitude = environment.gravity, request.node_longitude_deg(environment.earth)
    repeating = repeat_orbits(request, field)
    orbits = {pattern: orbit for pattern, orbit in repeating.items() if can_be_frozen(orbit)}
    critical = "too near the critical inclination, 63.4 or 116.6 deg, to be frozen"
    if not orbits:
        raise InputError(f"every orbit at these altitudes is {critical}. Change them, or --inclination-deg.")
    warnings = list(environment.warnings)
    if left_out := len(repeating) - len(orbits):
        warnings.append(f"The list leaves out {left_out} of {len(repeating)} patterns, which are {critical}.")
    entries = [first_order_entry(request.case(each, longitude), environment, orbits[each]) for each in orbits]
    design = Design(request, longitude, f"{field.path.name} to degree {field.degree}", entries, tuple(warnings))
    if request.choose is None:
        return design

    require_listed(request.choose, list(orbits), request, field)
    chosen = refined(request, orbits[request.choose], longitude, data)
    if abs(closure := chosen.entry["closure_m"]) > CLOSURE_TOLERANCE:
        warnings.append(f"The refinement did not settle: after a cycle the track is {closure:+.0f} m off its start.")
    try:
        Environment.load(Forces(), request.epoch, end, catalog)
    except InputError as error:
        warnings.append(f"The orbit's case needs more data before it can run with all forces: {error}")
    return replace(design, warnings=tuple(warnings), refined_orbit=chosen)
