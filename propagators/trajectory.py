"""This module holds the result of a flight."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from propagators.burns import FlownBurn
from propagators.earth import Earth
from propagators.epoch import Epoch, utc_datetimes
from propagators.state import State, States

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Stop:
    """A stop says why and when a flight ended early."""

    reason: Literal["reentry", "propellant", "escape"]
    epoch: Epoch


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A trajectory is a flight, in time order. Continue it from `final`.

    `samples` holds both ends of the flight and of every burn, so an impulse gives two rows with one time.
    An engine may add rows between those of the grid that was asked for.
    `nodes` are the ascending crossings of the Earth-fixed equator, found by root finding.
    `shadow_edges` are the crossings of the penumbra's outer edge, if the leg asked for them and sunlight acts.
    """

    samples: States
    nodes: States
    final: State
    burns: Sequence[FlownBurn] = ()
    stop: Stop | None = None
    shadow_edges: States = field(default_factory=States.of)

    @classmethod
    def join(cls, parts: Sequence["Trajectory"]) -> "Trajectory":
        """Join consecutive trajectories into one, without the samples and crossings that they have twice."""
        samples = States.join([part.samples for part in parts])
        changes = np.diff(np.column_stack([samples.times, samples.velocity]), axis=0, prepend=np.nan)
        return cls(
            samples[np.any(changes != 0, axis=1)],
            join_nodes([part.nodes for part in parts]),
            parts[-1].final,
            tuple(burn for part in parts for burn in part.burns),
            parts[-1].stop,
            join_nodes([part.shadow_edges for part in parts]),
        )

    def to_dataset(self, earth: Earth) -> "xr.Dataset":
        """Return the samples as an xarray dataset, in EME2000, with units on every variable."""
        import xarray as xr  # slow to import, and engines do not need it

        samples = self.samples
        position, velocity = earth.from_gcrf("EME2000", samples.times, samples.position, samples.velocity)
        longitude, latitude = np.degrees(earth.longitude_latitude(samples.times, samples.position))
        return xr.Dataset(
            {
                "position_km": (("time", "axis"), position / 1e3, {"units": "km", "frame": "EME2000"}),
                "velocity_km_s": (("time", "axis"), velocity / 1e3, {"units": "km/s", "frame": "EME2000"}),
                "mass_kg": ("time", samples.mass, {"units": "kg"}),
                "longitude_deg": ("time", longitude, {"units": "deg", "long_name": "Earth-fixed longitude"}),
                "latitude_deg": ("time", latitude, {"units": "deg", "long_name": "geocentric latitude"}),
            },
            coords={
                "time": ("time", utc_datetimes(samples.times), {"long_name": "UTC"}),
                "elapsed_s": ("time", np.round(samples.times - samples.times[0], 6), {"units": "s"}),
                "axis": ["x", "y", "z"],
            },
            attrs={"start_epoch_utc": str(Epoch.from_seconds(samples.times[0]))},
        )


def join_nodes(parts: Sequence[States]) -> States:
    """Join consecutive lists of crossings. One that was found twice, at a boundary or a restart, counts once."""
    nodes = States.join(parts)
    twice = nodes.times[1:] - nodes.times[:-1] <= 1.0
    return nodes[np.append(True, ~twice)] if twice.any() else nodes
