"""A campaign's cells are set up here, and whatever can be refused is refused before any member flies."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from propagators import InputError
from propagators.data.weather import require_no_gap
from propagators.dates import date_of
from propagators.environment import WEATHER_MEMORY_DAYS
from propagators.errors import located
from verify.case.schema import ANY_BOX, Case
from verify.inputs.limits import MOST_MEMBERS
from verify.jobs.campaign.batch import sparsely_sampled
from verify.jobs.campaign.members import (
    WEATHER_DAY,
    cell_case,
    cycle_kind,
    draws,
    is_random,
    member_cases,
    period_days,
    settings,
)
from verify.jobs.campaign.tasks import CellSpec
from verify.jobs.campaign.weather_draws import first_days
from verify.jobs.compile_ahead import compile_ahead
from verify.simulation.setup import Setup


@dataclass(frozen=True, eq=False)
class PreparedCell:
    values: dict[str, Any]
    case: Case
    setup: Setup
    spec: CellSpec
    draws: list[dict[str, float]]  # of each member


def cell_cases(case: Case) -> list[tuple[dict[str, Any], Case]]:
    """Return each cell's swept values and its case."""
    campaign, cells = settings(case), []
    for values in campaign.cells:
        with located(_place(values)):
            cells.append((values, cell_case(case, values)))
    random = sum(is_random(cell) for _, cell in cells)
    if random * campaign.members > MOST_MEMBERS:
        raise InputError(
            f"{random} cells of {campaign.members:,} members are over the limit of {MOST_MEMBERS:,} lives. "
            "Lower campaign.members, or split the sweep."
        )
    if random and campaign.per is None:
        raise InputError(
            "the case has random errors, so the campaign must say what it is to prove. "
            'Add campaign.probability_percent, and campaign.per = "cycle", "period" or "lifetime".'
        )
    if not random and campaign.per:
        raise InputError(
            "nothing in the case is random, so no number of members proves a probability. Add [campaign.dispersions], "
            "[errors.each_burn] or [errors.knowledge]; or, for a plain sweep, remove probability_percent and per."
        )
    return cells


def prepare(case: Case, engine: str, data: str | None, allow_code: bool) -> list[PreparedCell]:
    """Set up every cell, and draw its members. `data` is the user's data folder."""
    prepared = []
    for values, cell in cell_cases(case):
        with located(_place(values)):
            if not cell.boxed_quantities:
                raise InputError(f"it has no box. Add {ANY_BOX}.")
            cycle_kind(cell)
            period_days(cell)
            setup = Setup.without_reference_track(sparsely_sampled(cell), data, engine, allow_code)
            if cell.has_reference_track:  # its flight would compile the engine alone, and without a word
                compile_ahead("propagate", [setup])
            setup = setup.with_reference_track()
            spec = CellSpec.of(setup, data, allow_code)
            prepared.append(PreparedCell(values, cell, setup, spec, _draws(cell, setup)))
    return prepared


def _place(values: dict[str, Any]) -> str:
    swept = ", ".join(f"{key} = {json.dumps(value, default=str)}" for key, value in values.items())
    return f"campaign.sweep, with {swept}" if values else "campaign"


def _draws(cell: Case, setup: Setup) -> list[dict[str, float]]:
    drawn = [draws(cell, member) for member in range(settings(cell).members if is_random(cell) else 1)]
    extremes: list[int] = []
    for name in drawn[0]:
        values = [each[name] for each in drawn]
        extremes += int(np.argmin(values)), int(np.argmax(values))
    member_cases(cell, extremes)  # if these have possible errors, all have
    if dispersion := settings(cell).dispersions.weather:
        weather, days = setup.environment.weather, int(np.ceil(cell.duration_days))
        if weather is None or cell.force_model.drag != "nrlmsise00" or cell.forces.f107 or cell.forces.weather_from:
            raise InputError(
                "dispersions.weather is for NRLMSISE-00 drag on the space-weather file. "
                "Remove it, or forces.f107, forces.ap, forces.weather_from and forces.drag."
            )
        first, last = first_days(dispersion, cell)[[0, -1]]
        earliest = weather.first_day + WEATHER_MEMORY_DAYS
        if first < earliest or last + cell.end.utc_day - cell.start.utc_day > weather.last_observed_day:
            remedy = "Use a space-weather file that goes back to 1957" if dispersion == "future" else "Narrow it"
            raise InputError(
                f"dispersions.weather reaches beyond the observations, which serve from {date_of(earliest)} to "
                f"{date_of(weather.last_observed_day)}. {remedy}."
            )
        require_no_gap(weather, first - WEATHER_MEMORY_DAYS, last + days)
        for each in drawn:  # a date drives nothing, but the activity that follows it does
            rows = weather.rows(each[WEATHER_DAY] + np.arange(days))
            each |= {"mean_f107": float(weather.flux[rows].mean()), "mean_ap": float(weather.ap[rows].mean())}
    return drawn
