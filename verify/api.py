"""The three jobs, for Python and for the command line alike."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, get_args

from propagators import Epoch, InputError
from propagators.errors import located
from verify.case.loading import load_case
from verify.case.schema import BurnModel, Case
from verify.flight.jobs import perform, require_something_to_check
from verify.flight.result import Job, Result
from verify.flight.setup import Setup
from verify.report.files import require_usable, write_result

PathLike: TypeAlias = str | os.PathLike[str]
CaseLike: TypeAlias = Case | PathLike | Mapping[str, Any]
Progress: TypeAlias = Callable[[float], None]


def run(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Plan, fly and judge a case. A failed check is in the result; bad input raises `InputError`.

    `case` is a `Case`, or anything that `load_case` takes. `out` is a folder for the result files; without it nothing
    is written. `burn_model` overrides the case's. `data` is an Orekit data folder. `progress` is called with the
    fraction done.
    """
    return Task.prepare("run", case, out, burn_model, data).perform(progress)


def plan(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """The analytical side alone: burns, prediction and design figures. The arguments are those of `run`."""
    return Task.prepare("plan", case, out, burn_model, data).perform(progress)


def propagate(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Plan and fly a case without a verdict. The arguments are those of `run`."""
    return Task.prepare("propagate", case, out, burn_model, data).perform(progress)


@dataclass(frozen=True)
class Task:
    """A job whose input has been read and accepted. The command line prepares all of its cases before it flies one."""

    job: Job
    setup: Setup
    out: Path | None

    @classmethod
    def prepare(
        cls, job: Job, source: CaseLike, out: PathLike | None, burn_model: BurnModel | None, data: PathLike | None
    ) -> "Task":
        case = source if isinstance(source, Case) else load_case(source)
        if burn_model is not None:
            if burn_model not in get_args(BurnModel):
                raise InputError(f'burn_model is {burn_model!r}. Use "impulsive" or "finite".')
            case = case.model_copy(update={"burn_model": burn_model})
        folder = None if out is None else Path(out)
        with located(case.path or case.name):
            if job == "run":
                require_something_to_check(case)
            if folder:
                require_usable(folder, case)
            return cls(job, Setup.of(case, data), folder)

    def perform(self, progress: Progress | None = None) -> Result:
        case = self.setup.case

        def report(reached: Epoch) -> None:
            if progress:
                progress((reached - case.start) / (case.end - case.start))

        with located(case.path or case.name):
            result = perform(self.job, self.setup, report)
        if self.out:
            write_result(result, self.out)
        return result
