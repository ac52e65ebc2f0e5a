"""This module puts into words how a campaign's lives differ, and what they all take for granted."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from verify.case.campaign_table import History
from verify.case.spread import Spread
from verify.jobs.campaign.caveats import across_cells
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.result import Campaign
from verify.report import wording
from verify.report.labels import label
from verify.report.run.assumptions import flight_assumptions

_Row = tuple[str, str]


def dispersions(result: Campaign) -> list[_Row]:
    """Return pairs of a random error and how it is drawn."""
    return rows_across_cells(result.cells, _dispersions)


def assumptions(result: Campaign) -> list[_Row]:
    """Return pairs of a subject and what is assumed of it."""
    return rows_across_cells(result.cells, _assumptions)


def rows_across_cells(cells: Sequence[Cell], rows: Callable[[Cell], Iterable[_Row]]) -> list[_Row]:
    """Give each row once, with the numbers of its cells unless it holds for all."""
    found = [list(rows(cell)) for cell in cells]
    return [
        (subject, text)
        for subject in dict.fromkeys(name for own in found for name, _ in own)
        for text in across_cells([[text for name, text in own if name == subject] for own in found])
    ]


def _dispersions(cell: Cell) -> Iterator[_Row]:
    for prefix, when, table in (
        ("", "once a life", cell.settings.dispersions),
        ("burn_", "for each manoeuvre", cell.case.errors.each_burn),
        ("knowledge_of_", "for each day's orbit solution", cell.case.errors.knowledge),
    ):
        for key, source in table or ():
            if source is not None:
                yield label(prefix + key), f"Drawn {when}, {_distribution(source)}."
    for row, neighbour in enumerate(cell.case.neighbours if cell.case.separation else ()):
        if neighbour.case:
            yield f"neighbours[{row}]", f"Drawn as {neighbour.case.name} states, if it has any random errors."


def _distribution(source: object) -> str:
    if isinstance(source, Spread):
        return f"normal with σ = {source.sigma:g}" if source.within is None else f"uniform within ±{source.within:g}"
    if isinstance(source, History):
        return f"from what was observed between {source.first.iso(0)[:10]} and {source.last.iso(0)[:10]}"
    return "from past solar cycles, at the run's phase" if source == "future" else f"from the covariance in {source}"


def _assumptions(cell: Cell) -> Iterator[_Row]:
    case = cell.case
    table = case.model_dump(mode="json", exclude_none=True)
    defaults = {key: value for key, value in vars(case.force_model).items() if value is not None}
    table["forces"] = defaults | table["forces"]
    for subject, text in flight_assumptions(case, table):
        is_drawn = subject == "Space weather" and cell.settings.dispersions.weather
        yield subject, "Each life has its own, as stated under the dispersions." if is_drawn else text
    biases = case.errors.model_dump(mode="json", exclude_defaults=True, exclude={"seed", "each_burn", "knowledge"})
    yield "Biases", f"{wording.settings(biases)}." if biases else "None."
