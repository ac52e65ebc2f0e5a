"""A campaign flies all the lives, some again without each noise, and then the worst again in Orekit."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from verify.case.schema import Case
from verify.jobs.campaign.batch import batch_size
from verify.jobs.campaign.caveats import caveats
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.executor import Executor, completed
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import noises, settings
from verify.jobs.campaign.preparation import PreparedCell
from verify.jobs.campaign.rechecks import Recheck, chosen
from verify.jobs.campaign.result import Campaign
from verify.jobs.campaign.store import Store
from verify.jobs.campaign.tasks import CellSpec, Task
from verify.jobs.compile_ahead import compile_ahead
from verify.simulation.engines import REFERENCE
from verify.verdict.basis import weather_statement
from verify.verdict.provenance import provenance
from verify.verdict.shared_slot import neighbours_statement

_RECHECK_WEIGHT = 16  # for the progress bar: a recheck takes about as long as so many lives


def run_campaign(
    case: Case,
    cells: Sequence[PreparedCell],
    executor: Executor,
    store: Store,
    progress: Callable[[float], None] | None,
) -> Campaign:
    """Fly and judge the cells, reusing the batches in the store. `progress` is called with the fraction done."""
    campaign, first = settings(case), cells[0].setup
    origin = _provenance(case, cells)
    # Through its class or its module, a user's strategy can pass things from one member to the next.
    setups = [setup for cell in cells for setup in (cell.setup, *cell.setup.flown_neighbours.values())]
    own_code = any(not strategy.built_in for setup in setups for strategy in setup.strategies)
    needs_recheck = first.engine_name != REFERENCE or own_code
    compile_ahead("propagate", setups)  # or else every worker would compile the same at once
    flights = list(dict.fromkeys(task for cell in cells for task in _flights(cell)))
    most_rechecks = sum(min(campaign.recheck_worst + campaign.recheck_random, len(cell.draws)) for cell in cells)
    total = sum(len(task.members) for task in flights) + _RECHECK_WEIGHT * most_rechecks * needs_recheck
    done = resumed = 0

    def records(tasks: Sequence[Task]) -> Iterator[tuple[Task, int, Any]]:
        nonlocal done, resumed
        for task, found, saved in completed(tasks, executor, store):
            yield from ((task, member, record) for member, record in zip(task.members, found, strict=True))
            done += len(found) * (_RECHECK_WEIGHT if task.recheck else 1)
            resumed += len(found) * saved
            if progress:
                progress(min(done / total, 1.0))

    flown: dict[tuple[CellSpec, str | None], dict[int, MemberSummary]] = {}
    for task, member, record in records(flights):
        flown.setdefault((task.spec, task.without), {})[member] = MemberSummary.from_record(record)
    lives = {key: [found[member] for member in range(len(found))] for key, found in flown.items()}
    picks = {cell.spec: chosen(campaign, lives[cell.spec, None]) if needs_recheck else {} for cell in cells}
    tasks = [Task(spec, range(n, n + 1), recheck=True) for spec, members in picks.items() for n in members]
    second = {(task.spec, member): record for task, member, record in records(tasks)}
    judged = []
    for cell in cells:
        own, spec = lives[cell.spec, None], cell.spec
        without = {noise: found for noise in noises(cell.case) if (found := lives.get((spec, noise)))}
        rechecks = [Recheck.from_record(own[n], why, second[spec, n]) for n, why in picks[spec].items()]
        weather = weather_statement(cell.setup, cell.case.end, bool(settings(cell.case).dispersions.weather))
        basis = weather, neighbours_statement(cell.setup) if cell.case.separation else None
        judged.append(Cell(cell.values, cell.case, needs_recheck, cell.draws, own, without, rechecks, *basis))
    warnings = caveats([cell.setup for cell in cells], judged)
    return Campaign(case, tuple(judged), warnings, origin | {"flights_resumed": resumed})


def _flights(cell: PreparedCell) -> Iterator[Task]:
    size, members = batch_size(cell.case, cell.setup.engine_name), range(len(cell.draws))
    for without in (None, *noises(cell.case)):
        flown = members[: settings(cell.case).driver_members] if without else members
        yield from (Task(cell.spec, flown[first : first + size], without) for first in range(0, len(flown), size))


def _provenance(case: Case, cells: Sequence[PreparedCell]) -> dict[str, Any]:
    """Return the provenance, in which the case is the unswept one and the files are those of every cell."""
    origins = [provenance(cell.setup) for cell in cells]
    files = {kind: [file for origin in origins for file in origin[kind]] for kind in ("data", "inputs")}
    distinct = {kind: list({str(file): file for file in found}.values()) for kind, found in files.items()}
    unswept = case.model_dump(mode="json", exclude_none=True)
    return origins[0] | distinct | {"case": unswept, "seed": settings(case).seed}
