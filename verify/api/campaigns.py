"""A campaign flies many lives of one case."""

import os
from pathlib import Path

from propagators import InputError
from propagators.cores import usable_cores
from propagators.errors import located
from propagators.folders import named_folder
from verify.api.results import Campaign
from verify.api.single_case import CaseLike, Options, PathLike, Progress, as_case
from verify.case.campaign_table import CampaignTable
from verify.case.python_values import plain_value
from verify.case.schema import Case
from verify.jobs.campaign.executor import cluster_executor, local_executor
from verify.jobs.campaign.members import settings
from verify.jobs.campaign.preparation import prepare
from verify.jobs.campaign.runner import run_campaign
from verify.jobs.campaign.store import Store
from verify.report.campaign.files import BATCH_FOLDER, CAMPAIGN_FILES, write_campaign
from verify.report.run.files import require_usable
from verify.simulation.engines import FAST

_MOST_WORKERS = 1024


def campaign(
    case: CaseLike,
    *,
    members: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    engine: str = FAST,
    out: PathLike | None = None,
    data: PathLike | None = None,
    allow_code: bool = False,
    progress: Progress | None = None,
) -> Campaign:
    """Fly the lives that the case's `[campaign]` describes, and judge the probability of staying in the box.

    `members` and `seed` override the case's. `workers` is the number of processes, by default one for each core; with
    0 this process does the work. `scheduler` is the address of a Dask cluster to use instead. `out` also keeps the
    finished batches, from which the same call goes on after a kill. The other arguments are those of `run`.
    """
    Options(engine=engine)
    members, seed, workers = plain_value([members, seed, workers])
    if workers is not None and scheduler is not None:
        raise InputError("a cluster brings its own workers. Give workers or scheduler, not both.")
    if workers is not None and (type(workers) is not int or not 0 <= workers <= _MOST_WORKERS):
        raise InputError(f"workers is {workers!r}. Give a whole number from 0 to {_MOST_WORKERS}.")
    case, data = overridden(case, members, seed), named_folder(os.fspath(data or ""))
    folder = None if out is None else Path(out)
    store = Store(folder and folder / BATCH_FOLDER)
    with located(case.path or case.name):
        if folder:
            require_usable(folder, case, CAMPAIGN_FILES)
        cells = prepare(case, engine, str(data) if data else None, allow_code)
        local = local_executor(usable_cores() if workers is None else workers)
        with local if scheduler is None else cluster_executor(scheduler) as executor:
            result = run_campaign(case, cells, executor, store, progress)
    if folder:
        write_campaign(result, folder)
        store.drop_unused()
    return Campaign._of(result)


def overridden(source: CaseLike, members: int | None, seed: int | None) -> Case:
    """Return the case with these members and this seed in its `[campaign]`. None keeps the case's own."""
    case = as_case(source)
    changes = {key: value for key, value in (("members", members), ("seed", seed)) if value is not None}
    CampaignTable.read(changes)
    with located(case.path or case.name):
        return case.model_copy(update={"campaign": settings(case).model_copy(update=changes)})
