"""Tracking data are simulated from a known orbit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Epoch, InputError, Spacecraft, State
from propagators.burns import frame_axes
from propagators.orekit.estimator import OrbitEstimator
from propagators.tracking import Measurement
from verify.case.determination_table import DeterminationTable, SimulationTable

_MOST_READINGS = 500_000


def exact_measurements(
    table: DeterminationTable, estimator: OrbitEstimator, truth: State, spacecraft: Spacecraft, end: Epoch
) -> list[Measurement]:
    """Measure every kind that has a sigma, at every step, from every station that sees the spacecraft."""
    simulation, sigmas = table.simulation, table.sigmas
    assert simulation
    count = int((end - truth.epoch) / simulation.step_s) + 1
    if count * max(len(table.stations), 1) > _MOST_READINGS:
        raise InputError(f"determination.simulation.step_s gives {count:,} epochs. Raise it, or lower duration_days.")
    epochs = [truth.epoch + step * simulation.step_s for step in range(count)]
    stations = [station.build() for station in table.stations]
    looks = [Measurement("elevation", epoch, (0.0,), 1.0, station) for epoch in epochs for station in stations]
    elevations = estimator.computed(truth, spacecraft, looks) if looks else []
    blanks = [
        replace(look, kind=kind, sigma=sigma, two_way=table.two_way is not False)
        for look, (elevation,) in zip(looks, elevations, strict=True)
        if elevation >= math.radians(simulation.min_elevation_deg)
        for kind, sigma in sigmas.items()
        if kind != "position"
    ]
    if "position" in sigmas:
        blanks += [Measurement("position", epoch, (0.0, 0.0, 0.0), sigmas["position"]) for epoch in epochs]
    if not blanks:
        raise InputError("no station sees the spacecraft. Raise duration_days, or lower min_elevation_deg.")
    values = estimator.computed(truth, spacecraft, blanks)
    return [replace(blank, values=tuple(value.tolist())) for blank, value in zip(blanks, values, strict=True)]


def with_noise(measurements: Sequence[Measurement], seed: int) -> list[Measurement]:
    """Add Gaussian noise of its own sigma to each measurement."""
    generator = np.random.default_rng(seed)
    return [replace(each, values=tuple(generator.normal(each.values, each.sigma).tolist())) for each in measurements]


def first_guess(simulation: SimulationTable, truth: State) -> State:
    """Return the true state, moved by the simulation's errors on its RTN axes."""
    axes = frame_axes("RTN", truth.position, truth.velocity)
    position = truth.position + 1e3 * np.array(simulation.guess_error_rtn_km) @ axes
    return replace(truth, position=position, velocity=truth.velocity + np.array(simulation.guess_error_rtn_m_s) @ axes)
