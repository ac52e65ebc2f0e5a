"""The parametric analyser plans acquisitions over injection errors, launch dates and planners. Nothing is flown."""

import datetime
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, get_args

import numpy as np
import xarray as xr

from propagators import Epoch, InputError
from propagators.constants import EARTH_RADIUS
from propagators.data.catalog import Catalog
from propagators.environment import Environment
from propagators.epoch import utc_datetimes
from verify.case.initial_table import Initial
from verify.case.schema import Case
from verify.dynamics.leo.drag_table import decay_rate
from verify.dynamics.leo.repeat_orbit import RepeatOrbit, reference_node
from verify.inputs.spelling import suggestion
from verify.simulation.reference_choice import reference_of
from verify.strategies.acquisition.acquisition_keys import AcquisitionOptions, Planner, track_box
from verify.strategies.acquisition.linear_drift import Injection, LinearDrift, Response
from verify.strategies.acquisition.outline import Outliner
from verify.strategies.acquisition.solve import NoPlan
from verify.strategies.acquisition.strategy import AcquisitionStrategy
from verify.strategies.strategy_loading import require_permission_for_code

SWEEP_FORMAT = 1
ERROR_UNITS = {"semi_major_axis_offset_m": "m", "inclination_offset_deg": "deg", "local_time_offset_s": "s"}
UNITS = {
    "duration_days": "days",
    "delta_v_m_s": "m/s",
    "plane_delta_v_m_s": "m/s",
    "burns": "1",
    "target_tracks_east": "1",
    "local_time_drift_s": "s",
}

_MOST_CELLS = 100_000


def analyse_injections(
    case: Case,
    errors: Sequence[float],
    vary: str = "semi_major_axis_offset_m",
    launch_days: int = 7,
    planners: Sequence[str] | None = None,
    data: str | os.PathLike[str] | None = None,
    progress: Callable[[float], None] | None = None,
    allow_code: bool = False,
) -> xr.Dataset:
    """Plan each cell of the grid. A cell without a plan holds NaN, the `limit` that binds and the `reason`."""
    require_permission_for_code(case, allow_code)
    options = _planners(case, planners)
    require_size(len(errors), launch_days, len(options))
    starts = [_varied(case.initial, vary, error) for error in errors]
    epochs = [_days_later(case.start, day) for day in range(launch_days)]
    last = epochs[-1] + (case.end - case.start)
    catalog = Catalog.open(os.fspath(data or ""))
    environment, box = Environment.load(case.force_model, case.start, last, catalog), track_box(case)
    track = reference_of(case, environment, catalog)[0] if box.reference_file else None
    inclination = track.mean_orbit[1] if track else case.reference_inclination
    orbit = RepeatOrbit.design(environment.gravity, box.repeat_revolutions, box.repeat_days, inclination)
    response, cells = Response(orbit), list[dict[str, Any]]()
    launches = [_Launch.at(epoch, case, environment, response.orbit) for epoch in epochs]
    for initial, launch, planner in product(starts, launches, options):
        cells.append(_cell(planner, launch, initial, response))
        if progress:
            progress(len(cells) / (len(starts) * len(launches) * len(options)))
    coords = {
        vary: (vary, np.array(errors, dtype=float), {"units": ERROR_UNITS[vary]}),
        "launch": utc_datetimes([epoch.seconds for epoch in epochs]).astype("datetime64[ns]"),
        "planner": [planner.planner for planner in options],
    }
    attrs = {"schema_version": SWEEP_FORMAT, "case": case.name, "model": options[0].model}
    attrs |= {"spacecraft": case.identity.label, "mass_kg": case.spacecraft.mass_kg}
    return _dataset(cells, coords).assign_attrs(attrs, warnings="\n".join(environment.warnings))


def require_size(errors: int, launch_days: int, planners: int = 1) -> None:
    """Refuse a grid that is empty, or has too many cells."""
    if min(errors, launch_days) < 1 or errors * launch_days * planners > _MOST_CELLS:
        raise InputError(
            f"{errors} errors and {launch_days} launch days make no grid that can be planned. "
            f"Give at least one of each, and at most {_MOST_CELLS:,} cells."
        )


def _planners(case: Case, names: Sequence[str] | None) -> list[AcquisitionOptions]:
    kind = AcquisitionStrategy.kind()
    index = next((index for index, table in enumerate(case.strategies) if table.kind == kind), None)
    if index is None:
        raise InputError(f'there is nothing to analyse. Add [[strategies]] with kind = "{kind}".')
    if not case.initial.on_reference:
        raise InputError(
            "injection errors are offsets from the reference orbit. Start with initial.on_reference = true."
        )
    track_box(case)
    table, key, known = dict(case.strategies[index].model_extra or {}), f"strategies[{index}]", list(get_args(Planner))
    own, limits = AcquisitionOptions.read(table, key), case.operations
    possible = {"continuous": own.daily_limit_m_s, "stepwise": limits.max_burn_m_s and limits.min_burn_interval_hours}
    for name in names or ():
        if name not in known:
            raise InputError(f"{name!r} is not a planner. {suggestion(name, known)}")
    chosen = names or [name for name in known if possible[name.partition("-")[0]] or name == own.planner]
    return [AcquisitionOptions.read(table | {"planner": name}, key) for name in dict.fromkeys(chosen)]


def _varied(initial: Initial, key: str, error: float) -> Initial:
    if key not in ERROR_UNITS:
        raise InputError(f"{key!r} is not an injection error that can be varied. {suggestion(key, list(ERROR_UNITS))}")
    return Initial.read(initial.model_dump(exclude_none=True) | {key: float(error)}, "initial")


def _days_later(epoch: Epoch, days: int) -> Epoch:
    """Return the same time of day some days later, since a sun-synchronous orbit's launch window recurs so."""
    date, _, time = epoch.iso().partition("T")
    return Epoch.parse(f"{datetime.date.fromisoformat(date) + datetime.timedelta(days)}T{time}")


@dataclass(frozen=True)
class _Launch:
    case: Case
    environment: Environment
    decay_rate: float  # on the reference orbit, over the first day

    @classmethod
    def at(cls, epoch: Epoch, case: Case, environment: Environment, orbit: RepeatOrbit) -> "_Launch":
        case = case.model_copy(update={"initial": case.initial.model_copy(update={"epoch": epoch})})
        known = environment.as_known_at(epoch, case.planning.weather == "observed")
        if known.forces.drag == "none":
            return cls(case, known, 0.0)
        node = reference_node(case, known, orbit)
        return cls(case, known, decay_rate(known, case.spacecraft.build(), case.spacecraft.mass_kg, node))


def _cell(options: AcquisitionOptions, launch: _Launch, initial: Initial, response: Response) -> dict[str, Any]:
    case = launch.case.model_copy(update={"initial": initial.model_copy(update={"epoch": launch.case.start})})
    box, extended = track_box(case), options.model == "extended"
    offset = (initial.ground_track_offset_km or 0) * 1e3 / EARTH_RADIUS
    node = reference_node(case, launch.environment, response.orbit, offset)
    track = float(box.errors(node.times, node.longitude(launch.environment.earth), case.start)[0])
    injection = Injection.stated(initial, track, box.spacing * EARTH_RADIUS)
    model = LinearDrift(response, injection, launch.decay_rate * extended, options.hold)
    tolerance = math.radians(options.inclination_tolerance_deg) if extended else None
    problem = options.problem(case, model.drift((), ()), response.orbit.period)
    try:
        return Outliner(options, case, model, tolerance).outline(problem).figures()
    except NoPlan as error:
        return {"limit": error.limit or "several", "reason": str(error)}


def _dataset(cells: Sequence[dict[str, Any]], coords: dict[str, Any]) -> xr.Dataset:
    dataset = xr.Dataset(coords=coords)
    shape = [dataset.sizes[name] for name in coords]
    for name, unit in UNITS.items():
        values = np.reshape([float(cell.get(name, math.nan)) for cell in cells], shape)
        dataset[name] = list(coords), values, {"units": unit}
    for name in ("limit", "reason"):
        dataset[name] = list(coords), np.array([cell.get(name, "") for cell in cells], dtype=object).reshape(shape)
    return dataset
