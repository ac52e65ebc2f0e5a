"""A result as CCSDS messages, for other tools."""

from typing import Any

import numpy as np

from propagators import Epoch
from propagators.arrays import Array
from propagators.ephemeris import Segment
from propagators.orekit.writers import Opm, OpmBurn, oem_text, opm_text
from verify.formats.burn_list import COMPONENTS
from verify.verdict.result import Result

EXPORTS = ("trajectory.oem", "burns.opm")

_TO_OPM_FRAMES = {
    "VNC": ("TNW", np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])),
    "LVLH_CCSDS": ("RTN", np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])),
}


def exports(result: Result) -> dict[str, str]:
    """The text of each file that the case's `export` asks for. An assessed orbit is in a file already."""
    case, start = result.case, result.provenance["initial_state"]
    if case.export is None or result.job == "assess":
        return {}
    opm = Opm(
        case.name,
        Epoch.parse(start["epoch"]),
        np.array(start["position_km"]) * 1e3,
        np.array(start["velocity_km_s"]) * 1e3,
        case.spacecraft.model_dump(),
        burns=[_opm_burn(row) for row in result.burns.to_dict("records")],
    )
    texts = {"burns.opm": opm_text(opm, case.export)}
    if result.trajectory is not None:
        texts["trajectory.oem"] = oem_text(case.name, _segments(result), case.export)
    return texts


def _opm_burn(row: dict[Any, Any]) -> OpmBurn:
    """In the burn's own frame, or in the standard's frame that turns with it."""
    frame, turn = _TO_OPM_FRAMES.get(row["frame"], (row["frame"], np.eye(3)))
    delta_v: Array = turn @ np.array([row[name] for name in COMPONENTS])
    return OpmBurn(Epoch.parse(row["start_epoch"]), row["duration_s"], row["propellant_kg"], frame, delta_v)


def _segments(result: Result) -> list[Segment]:
    """A new one at each impulse and at both ends of a finite burn, so that nobody interpolates across them."""
    assert result.trajectory is not None
    dataset = result.trajectory
    elapsed, position, velocity = (dataset[name].to_numpy() for name in ("elapsed_s", "position_km", "velocity_km_s"))
    times = result.case.start.seconds + elapsed
    starts = np.array([Epoch.parse(epoch) - result.case.start for epoch in result.burns["start_epoch"]])
    edges = np.unique(np.r_[0, starts, starts + result.burns["duration_s"].to_numpy(dtype=float), elapsed[-1]])
    # The last row at each edge starts a segment, and the first row at the next edge ends it.
    firsts = np.searchsorted(elapsed, edges[:-1] + 2e-6, side="right") - 1
    lasts = np.searchsorted(elapsed, edges[1:] - 2e-6)
    return [
        Segment("EME2000", times[a : b + 1], position[a : b + 1] * 1e3, velocity[a : b + 1] * 1e3)
        for a, b in zip(firsts, lasts, strict=True)
        if b > a
    ]
