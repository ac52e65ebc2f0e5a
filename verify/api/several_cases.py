"""Several cases are run side by side in worker processes, so that one that fails does not stop the others."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from verify.api.results import Result
from verify.api.single_case import Options, do_job
from verify.case.schema import Case
from verify.jobs.workers import local_pool, next_in
from verify.report.run.files import write_result


def run_all(
    cases: Sequence[Case], folders: Sequence[Path], options: Options, workers: int
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Yield each case's number with its result, or with what stopped it, as they finish. Close it to stop the rest.

    Only this process writes, so a worker that is killed leaves no file behind.
    """
    fly = partial(do_job, "run", options=options, progress=None, write=False)
    # Low orbits cost some twenty times as much a day. With the long ones first, no core ends up alone on one.
    order = sorted(range(len(cases)), key=lambda row: -cases[row].duration_days * (1 if cases[row].is_geo else 20))
    if workers == 1:
        for row, (case, folder) in enumerate(zip(cases, folders, strict=True)):
            yield row, _written(partial(fly, case, folder), folder)
        return
    with local_pool(workers) as pool:
        rows = {pool.submit(fly, cases[row], folders[row]): row for row in order}
        finished = SimpleQueue[Future[Result]]()
        for future in rows:
            future.add_done_callback(finished.put)
        while rows:
            row = rows.pop(future := next_in(finished))
            yield row, _written(future.result, folders[row])


def _written(outcome: Callable[[], Result], folder: Path) -> Result | Exception:
    try:
        write_result(result := outcome(), folder)
    except Exception as error:
        return error
    return result
