"""Caveats name what a campaign's verdict might be taken to cover, and does not."""

from collections.abc import Iterator, Sequence

import numpy as np

from propagators.constants import DAY
from propagators.data.survey import burst_warnings
from verify.comparators.promises import far_from_budget
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.members import WEATHER_DAY, is_random, neighbour_cells, noises
from verify.jobs.campaign.weather_draws import first_days
from verify.simulation.setup import Setup

_MOST_WARNINGS = 5  # of those that members raise
_OF_BURNS = ("thrust_percent", "delta_v_m_s", "pointing_deg", "timing_s")


def caveats(setups: Sequence[Setup], cells: Sequence[Cell]) -> tuple[str, ...]:
    """Return a campaign's warnings: those of its cells, set-ups and members."""
    of_cells = across_cells([[*_of_cell(cell), *_of_budgets(cell)] for cell in cells])
    of_setups = dict.fromkeys(
        warning
        for setup, cell in zip(setups, cells, strict=True)
        for warning in setup.warnings
        if not (cell.settings.dispersions.weather and warning.startswith("Space weather"))  # no member flies in that
    )
    of_weather = dict.fromkeys(
        warning for setup, cell in zip(setups, cells, strict=True) for warning in _of_drawn_weather(setup, cell)
    )
    of_members = list(dict.fromkeys(warning for cell in cells for life in cell.lives for warning in life.warnings))
    if len(of_members) > _MOST_WARNINGS:
        of_members[_MOST_WARNINGS:] = [f"The members raised {len(of_members) - _MOST_WARNINGS} more warnings."]
    return (*of_cells, *of_setups, *of_weather, *of_members)


def across_cells(texts: Sequence[Sequence[str]]) -> list[str]:
    """Merge the texts of each cell. One that does not hold for all is led by the numbers of its cells."""
    places: dict[str, list[str]] = {}
    for number, own in enumerate(texts):
        for text in dict.fromkeys(own):
            places.setdefault(text, []).append(str(number))
    return [
        text if len(numbers) == len(texts) else f"Cell{'s' * bool(numbers[1:])} {', '.join(numbers)}: {text}"
        for text, numbers in places.items()
    ]


def _of_drawn_weather(setup: Setup, cell: Cell) -> Iterator[str]:
    days = [each[WEATHER_DAY] for each in cell.draws if WEATHER_DAY in each]
    if days and (weather := setup.environment.recorded_weather):
        yield from burst_warnings(weather, [(day, day + cell.case.duration_days) for day in days])
    if cell.settings.dispersions.weather == "future":
        cycles = 1 + int((np.diff(first_days("future", cell.case)) > 1).sum())
        yield (
            f"The members' weather comes from only {cycles} past solar cycles, however many members there are. "
            "The probability holds for those, and the Sun to come may be unlike all of them."
        )


def _of_budgets(cell: Cell) -> Iterator[str]:
    """Set the median of each strategy's budgets against that of what its burns were to give."""
    of_lives = [life.budget.budgeted_and_commanded for life in cell.lives if life.budget_is_whole]
    for kind in dict.fromkeys(kind for by_kind in of_lives for kind in by_kind):
        budget, commanded = np.median([by_kind[kind] for by_kind in of_lives if kind in by_kind], axis=0)
        yield from far_from_budget(kind, budget, commanded, " in the median life")


def _of_cell(cell: Cell) -> Iterator[str]:
    case = cell.case
    if cell.close_calls:
        yield (
            f"{len(cell.close_calls)} of the members that count as inside were not flown again, and have less margin "
            "than the engines differ by. Raise recheck_worst to have Orekit fly them."
        )
    for row, other in neighbour_cells(case).items():
        if is_random(case) and not is_random(other):
            yield f"neighbours[{row}] has no random errors or dispersions of its own, so it is alike in every life."
    for why, keys in _idle_errors(cell).items():
        if keys:
            yield f"{why}, so the verdict says nothing of {', '.join(keys)}."
    if arrivals := {life.member: time for life in cell.lives if (time := life.arrival_time) and life.finished}:
        last = max(arrivals, key=arrivals.__getitem__)
        yield (
            f"The boxes are judged from each member's arrival, however late. Member {last} is the last to arrive, "
            f"with {(case.end.seconds - arrivals[last]) / DAY:.3g} of {case.duration_days:g} days left."
        )


def _idle_errors(cell: Cell) -> dict[str, list[str]]:
    """Return the random errors that have nothing to act on, by the reason."""
    case, forces = cell.case, cell.case.force_model

    def dispersed(*keys: str) -> list[str]:
        return [f"campaign.dispersions.{key}" for key in keys if getattr(cell.settings.dispersions, key)]

    def noisy(table: str) -> list[str]:
        return [f"errors.{key}" for key in noises(case) if key.startswith(table)]

    coasts = {life.delta_v for life in cell.lives if life.finished} == {0.0}
    return {
        "There is no drag": dispersed("density_percent") * (forces.drag == "none"),
        "There is no radiation pressure": dispersed("reflectivity_percent") * (not forces.srp),
        "No life has a burn": (dispersed(*_OF_BURNS) + noisy("each_burn")) * coasts,
        "No strategy looks at the orbit": noisy("knowledge") * (case.initial.on_reference and not case.strategies),
    }
