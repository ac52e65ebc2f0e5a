"""A cell is the case with its swept values. A member is a cell with what its seed and number draw."""

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from propagators import InputError
from propagators.epoch import midnight_of
from propagators.errors import located
from verify.case.campaign_table import CampaignTable
from verify.case.errors_table import ErrorsTable
from verify.case.neighbour_loading import neighbour_cases
from verify.case.schema import Case
from verify.case.spread import Spread
from verify.inputs.nested import put
from verify.jobs.campaign.weather_draws import first_days
from verify.simulation.navigation_errors import with_start_covariance
from verify.strategies.registry import holder

WEATHER_DAY = "weather_day"  # among the draws: the MJD of forces.weather_from

_USUAL_PERIOD_DAYS = 30.0
_POINTING = ("pointing_x_deg", "pointing_y_deg", "pointing_z_deg")


def settings(case: Case) -> CampaignTable:
    """Return the `[campaign]` table, and refuse a case that has none."""
    if case.campaign is None:
        raise InputError("it has no [campaign] table. Add one, with dispersions or a sweep; or use `run`.")
    return case.campaign


def period_days(case: Case) -> float:
    """Return the length of the periods into which a life is divided."""
    stated = settings(case).period_days
    if stated and stated > case.duration_days:
        raise InputError(f"campaign.period_days is {stated:g}, longer than the run. Lower it, or raise duration_days.")
    return stated or min(_USUAL_PERIOD_DAYS, case.duration_days)


def cycle_kind(case: Case) -> str | None:
    """Return the kind of the strategy whose manoeuvres divide a life into cycles, or None without strategies."""
    campaign, kinds = settings(case), [table.kind for table in case.strategies]
    if campaign.cycle_of is not None and campaign.cycle_of not in kinds:
        raise InputError(
            f"campaign.cycle_of is {campaign.cycle_of!r}, which is not the kind of any of the case's strategies "
            f"({', '.join(kinds) or 'it has none'}). Correct it, or remove it."
        )
    if campaign.per == "cycle" and not kinds:
        raise InputError('campaign.per is "cycle", but without a strategy there are no cycles. Use "lifetime".')
    usual = holder(case, "ground_track", "longitude")
    return campaign.cycle_of or (usual.kind() if usual else next(iter(kinds), None))


def swept_case(case: Case, values: dict[str, Any]) -> Case:
    """Return the case with one combination of the swept values put in, and without its sweep."""
    return case.replace({"campaign.sweep": None, "campaign.expect": None} | values)


def cell_case(case: Case, values: dict[str, Any]) -> Case:
    """Return the `swept_case`, with the covariance of its start if it is to prove a probability."""
    cell = swept_case(case, values)
    return with_start_covariance(cell) if settings(cell).per else cell


def stream(seed: int, member: int, purpose: str) -> np.random.Generator:
    """Return a generator for one purpose, so that adding or removing a dispersion leaves the other draws alone."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(member, zlib.crc32(purpose.encode()))))


def draws(cell: Case, member: int) -> dict[str, float]:
    """Return the values that are drawn once for a member's life, by their keys."""
    campaign, drawn = settings(cell), {}
    for key, spread in campaign.dispersions:
        if isinstance(spread, Spread):
            for name in _POINTING if key == "pointing_deg" else (key,):
                drawn[name] = float(spread.at(stream(campaign.seed, member, name).standard_normal()))
    if dispersion := campaign.dispersions.weather:
        days = first_days(dispersion, cell)
        drawn[WEATHER_DAY] = int(days[int(stream(campaign.seed, member, "weather").random() * len(days))])
    return drawn


def member_case(cell: Case, member: int, without: str | None = None) -> Case:
    """Return the cell with a member's draws and seed. `without` names one of the `noises`, to be switched off."""
    return member_cases(cell, [member], without)[0]


def member_cases(cell: Case, members: Iterable[int], without: str | None = None) -> list[Case]:
    """Return `member_case` for each of the members, and read the neighbours' files only once."""
    others = neighbour_cells(cell)
    return [_drawn_case(cell, member, without, others) for member in members]


def _drawn_case(cell: Case, member: int, without: str | None, others: dict[int, Case]) -> Case:
    drawn, errors, forces = draws(cell, member), cell.errors.model_dump(exclude_unset=True), cell.forces
    if WEATHER_DAY in drawn:
        day = midnight_of(int(drawn.pop(WEATHER_DAY)))
        forces = forces.model_copy(update={"weather_from": day})
    if _POINTING[0] in drawn:
        errors["pointing_deg"] = np.add(cell.errors.pointing_deg, [drawn.pop(name) for name in _POINTING]).tolist()
    errors |= {key: getattr(cell.errors, key) + value for key, value in drawn.items()}
    errors["seed"] = int(stream(settings(cell).seed, member, "seed").integers(2**53))  # exact in any JSON reader
    if cell.errors.knowledge and not cell.initial.on_reference:
        errors["uncertain_start"] = True
    if without:
        put(errors, without, None)
    with located(f"member {member} draws too much from campaign.dispersions; use a smaller sigma, or `within`"):
        table = ErrorsTable.read(errors, "errors")
    own: dict[str, Any] = {"errors": table, "forces": forces, "campaign": None}
    if others:
        neighbours = list(cell.neighbours)
        for row, other in others.items():
            with located(f"neighbours[{row}]"):
                neighbours[row] = neighbours[row].model_copy(update={"errors": member_case(other, member).errors})
        own["neighbours"] = tuple(neighbours)
    return cell.model_copy(update=own)


def neighbour_cells(cell: Case) -> dict[int, Case]:
    """Return by their rows the neighbours that members fly, each with its own dispersions and a seed of its own."""
    cells = {}
    for row, other in (neighbour_cases(cell) if cell.separation else {}).items():
        seed = int(stream(settings(cell).seed, row, "neighbour").integers(2**53))
        campaign = CampaignTable(seed=seed, dispersions=(other.campaign or CampaignTable()).dispersions)
        alone = {"campaign": campaign, "neighbours": (), "separation": None}
        cells[row] = with_start_covariance(other).model_copy(update=alone)
    return cells


def _acts(source: object) -> bool:
    return bool(source.sigma or source.within) if isinstance(source, Spread) else source is not None


def noises(case: Case) -> list[str]:
    """Return the keys of `[errors]` that are drawn anew during a life."""
    tables = {"each_burn": case.errors.each_burn, "knowledge": case.errors.knowledge}
    return [f"{name}.{key}" for name, table in tables.items() for key, source in table or () if _acts(source)]


def is_random(cell: Case) -> bool:
    """Return whether the cell, or a neighbour that it flies, has any noise or dispersion that is not zero."""
    dispersed = any(_acts(source) for _, source in settings(cell).dispersions)
    return bool(noises(cell)) or dispersed or any(map(is_random, neighbour_cells(cell).values()))


def saved_member(cell: Case, member: int, cell_number: int | None) -> Case:
    """Return a member's case under a name of its own, and expected to pass like any case."""
    campaign = settings(cell)
    if member not in range(campaign.members):
        raise InputError(f"there is no member {member}. They are numbered from 0 to {campaign.members - 1}.")
    name = f"{cell.name}-member-{member}" + ("" if cell_number is None else f"-cell-{cell_number}")
    description = f"Member {member} of the campaign {cell.name}, with the seed {campaign.seed}."
    # A member is one draw. A chance about that draw would count the random errors twice.
    operations = cell.operations.model_copy(update={"min_chance_percent": 0.0})
    own = {"name": name, "description": description, "expect": "pass", "operations": operations}
    return member_case(cell, member).model_copy(update=own)
