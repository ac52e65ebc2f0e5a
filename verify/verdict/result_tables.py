"""A flight is laid out as pandas tables and an xarray dataset, with the unit in each name."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from propagators import Epoch, State, States, Trajectory
from propagators.arrays import Array, wrap
from propagators.constants import EARTH_RADIUS
from propagators.earth import Earth
from verify.case.schema import Case
from verify.comparators.burn_effects import BurnEffect
from verify.comparators.check import Comparison
from verify.comparators.evidence import NODE_SLACK
from verify.comparators.registry import course_histories
from verify.comparators.track_distance import LONGEST_SAMPLE_STEP
from verify.dynamics.leo.mean_altitude import flown_altitudes
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.dynamics.leo.track_course import Course
from verify.formats.burns.burn_columns import ACHIEVED, COMPONENTS, EXPECTED, FIRING, PLANNED, RTN
from verify.plans.prediction import PredictionLog
from verify.simulation.flight_record import FlightRecord
from verify.simulation.setup import Setup
from verify.verdict.result import Job, Result

TRAJECTORY_FORMAT = 1

_TO_EDGE_UNITS = np.array([1, 1, 180 / math.pi])
_GEO_PREDICTION_STEP = 1800.0


def tabulated(
    job: Job,
    setup: Setup,
    record: FlightRecord,
    flight: Trajectory,
    comparisons: list[Comparison],
    effects: list[BurnEffect],
) -> Result:
    """Return a result with the flight's tables and warnings. The job adds its checks, figures and provenance."""
    case, earth, log, flown = setup.case, setup.environment.earth, record.predictions, job != "plan"
    predicted = record.legs if job == "assess" else comparisons  # `assess` plans only where the case needs it
    return Result(
        job=job,
        case=case,
        checks=(),
        burns=_burn_table(case, effects, flown),
        nodes=None if case.is_geo else _node_table(setup, flight.nodes, comparisons, flown),
        prediction=_prediction_table(case, flight, comparisons, log) if predicted else None,
        trajectory=_trajectory_dataset(setup, flight, record) if flown else None,
        final_state=state_entry(flight.final, earth) if flown else None,
        figures={},
        warnings=(*setup.warnings, *record.warnings),
        provenance={},
        _comparisons=tuple(comparisons),
        _reference=setup.reference,
    )


def _timed(case: Case, times: Array) -> dict[str, Any]:
    epochs = [Epoch.from_seconds(time).iso(6) for time in times]
    return {"epoch_utc": epochs, "elapsed_s": np.round(times - case.start.seconds, 6)}


def burn_columns(case: Case) -> list[str]:
    """Name the columns of burns.csv."""
    commanded = ["epoch", *["thruster"] * bool(case.thrusters), "frame", *COMPONENTS]
    return [*commanded, "delta_v_m_s", *RTN, *FIRING, "label", *PLANNED, *EXPECTED, *ACHIEVED]


def _burn_table(case: Case, effects: list[BurnEffect], flown: bool) -> pd.DataFrame:
    rows = []
    for effect in effects:
        done, burn = effect.flown, effect.flown.commanded
        declared = np.array([burn.planned_delta_a, burn.planned_delta_e, burn.planned_delta_i], dtype=float)
        changes = np.array([declared, effect.planned, effect.achieved if flown else np.full(3, np.nan)])
        commanded = [str(burn.epoch), *[burn.thruster] * bool(case.thrusters), burn.frame, *burn.delta_v]
        firing = [done.delta_v, *done.delta_v_rtn, str(done.start), done.duration, done.propellant]
        rows.append([*commanded, *firing, burn.label, *(changes * _TO_EDGE_UNITS).ravel()])
    return pd.DataFrame(rows, columns=burn_columns(case))


def _node_table(setup: Setup, nodes: States, comparisons: list[Comparison], flown: bool) -> pd.DataFrame:
    environment, earth = setup.environment, setup.environment.earth
    longitude = earth.longitude_latitude(nodes.times, nodes.position)[0]
    columns = _timed(setup.case, nodes.times)
    columns["longitude_deg"] = np.degrees(longitude)
    columns["mean_local_time_h"] = earth.mean_local_time(nodes.times, longitude) / 3600
    for comparison in _at_nodes(comparisons):
        columns |= comparison.columns(comparison.flown) if flown else {}
        columns |= {f"predicted_{name}": values for name, values in comparison.columns(comparison.predicted).items()}
    mean = NodeOrbits.observed(environment, nodes)
    columns["mean_semi_major_axis_km"] = (flown_altitudes(environment, nodes) + EARTH_RADIUS) / 1e3
    columns["mean_inclination_deg"] = np.degrees(mean.inclination)
    columns["mean_eccentricity"] = np.abs(mean.eccentricity)
    return pd.DataFrame(columns)


def _at_nodes(comparisons: list[Comparison]) -> list[Comparison]:
    return [part for each in comparisons for part in each.parts if not part.continuous]


def _prediction_table(
    case: Case, trajectory: Trajectory, comparisons: list[Comparison], log: PredictionLog
) -> pd.DataFrame:
    """Tabulate the prediction in force, as far as there is one: at the nodes, or at the times that its boxes need."""
    first, last = trajectory.samples.times[[0, -1]]
    if case.is_geo:
        times = np.append(np.arange(first, last - 1e-3, _GEO_PREDICTION_STEP), last)
        histories = {name: wrap(log.at(name, times), 360) for name in ("longitude_deg", "latitude_deg")}
    elif case.follows_its_course:
        times = np.sort(np.r_[np.arange(first, last, LONGEST_SAMPLE_STEP), trajectory.nodes.times, last])
        times = times[np.diff(times, append=np.inf) > 1e-4]
        histories = {name: log.at(name, times, NODE_SLACK) for name in case.boxed_quantities}
    else:
        times, at_nodes = trajectory.nodes.times, _at_nodes(comparisons)
        histories = {name: values for each in at_nodes for name, values in each.columns(each.predicted).items()}
    return pd.DataFrame(_timed(case, times) | histories).dropna(ignore_index=True)


def output_samples(case: Case, trajectory: Trajectory) -> States:
    """Return the samples on the output step, at both ends of the run, and at both ends of each burn."""
    times = trajectory.samples.times
    edges = [edge.seconds for flown in trajectory.burns for edge in (flown.start, flown.after.epoch)]
    on_step = np.abs(wrap(times - case.start.seconds, case.output_step)) < 1e-5
    return trajectory.samples[on_step | np.isin(times, [*edges, times[-1]])]


def _trajectory_dataset(setup: Setup, trajectory: Trajectory, record: FlightRecord) -> xr.Dataset:
    """Return the content of trajectory.nc."""
    case, log = setup.case, record.predictions
    samples = output_samples(case, trajectory)
    dataset = replace(trajectory, samples=samples).to_dataset(setup.environment.earth)
    if case.follows_its_course and len(trajectory.nodes):
        distances = setup.evidence(samples, trajectory.nodes, record.arrival).track_curves[0]
        for name, values in course_histories(case, Course(samples.times, *distances)).items():
            attributes = {"units": name.rpartition("_")[2]}
            dataset[name] = "time", values, attributes
            dataset[f"predicted_{name}"] = "time", log.at(name, samples.times), attributes
    if case.geo_box:
        for name in ("longitude_deg", "latitude_deg"):
            dataset[f"predicted_{name}"] = "time", wrap(log.at(name, samples.times), 360), {"units": "deg"}
    return dataset.assign_attrs(schema_version=TRAJECTORY_FORMAT, case=case.name)


def state_entry(state: State, earth: Earth) -> dict[str, Any]:
    """Return a state as in result.json: in EME2000, in km and km/s, with its mass, longitude and latitude."""
    time = state.epoch.seconds
    position, velocity = earth.from_gcrf("EME2000", time, state.position, state.velocity)
    longitude, latitude = np.degrees(earth.longitude_latitude(time, state.position)).tolist()
    return {
        "epoch": str(state.epoch),
        "frame": "EME2000",
        "position_km": (position / 1e3).tolist(),
        "velocity_km_s": (velocity / 1e3).tolist(),
        "mass_kg": state.mass,
        "longitude_deg": longitude,
        "latitude_deg": latitude,
    }
