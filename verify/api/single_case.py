"""These functions do the jobs on one case."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, get_args

import xarray as xr

from propagators import Epoch, InputError
from propagators.errors import located
from verify.api.results import Result
from verify.case.loading import load_case
from verify.case.schema import BurnModel, Case
from verify.formats.orbit_reading import read_orbits
from verify.jobs.assess import assess_orbit, require_something_to_assess
from verify.jobs.compile_ahead import compile_ahead
from verify.jobs.determination.estimate import Estimate, determination_table, estimate_orbit
from verify.jobs.injection_analysis import analyse_injections
from verify.jobs.run import perform, require_something_to_check
from verify.report.determination.fit_report import ESTIMATE_FILES, estimate_files, write_estimate
from verify.report.folder import require_folder
from verify.report.injection_maps import ANALYSIS_FILES, write_analysis
from verify.report.run.files import files_of, require_usable, write_result
from verify.simulation.engines import ENGINES, FAST, REFERENCE
from verify.simulation.setup import Setup
from verify.verdict.result import Job

PathLike: TypeAlias = str | os.PathLike[str]
CaseLike: TypeAlias = Case | PathLike | Mapping[str, Any]
Progress: TypeAlias = Callable[[float], None]


def run(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    engine: str = REFERENCE,
    allow_code: bool = False,
    cross_check: bool = False,
    explain: bool = False,
    least_delta_v: bool = False,
    quick: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Plan, fly and judge a case. A failed check is in the result; bad input raises `InputError`.

    `case` is a `Case`, or anything that `load_case` takes. `out` is a folder for the result files; without it nothing
    is written. `burn_model` overrides the case's. `data` is an Orekit data folder. `allow_code` lets the case import
    the Python classes that it names. `cross_check` flies the burns again in the other engine, and checks that the two
    agree. `explain` ranks the causes of the gap between prediction and flight. `least_delta_v` adds to the
    figures the least that would have held the same boxes with hindsight. `quick` flies in the ensemble engine,
    whatever `engine` is, and has Orekit fly again the short arcs that the verdict rests on. `progress` is called with
    the fraction done.
    """
    options = Options(burn_model, data, engine, allow_code, cross_check, explain, least_delta_v, quick)
    return do_job("run", case, out, options, progress)


def plan(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    engine: str = REFERENCE,
    allow_code: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Plan a case without flying it, for its burns, prediction and design figures. The arguments are those of `run`."""
    return do_job("plan", case, out, Options(burn_model, data, engine, allow_code), progress)


def propagate(
    case: CaseLike,
    *,
    out: PathLike | None = None,
    burn_model: BurnModel | None = None,
    data: PathLike | None = None,
    engine: str = REFERENCE,
    allow_code: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Plan and fly a case without a verdict. The arguments are those of `run`."""
    return do_job("propagate", case, out, Options(burn_model, data, engine, allow_code), progress)


def assess(
    case: CaseLike,
    ephemeris: PathLike | Sequence[PathLike],
    *,
    object: str | None = None,
    out: PathLike | None = None,
    data: PathLike | None = None,
    allow_code: bool = False,
) -> Result:
    """Judge an orbit from elsewhere by the case's boxes, and calibrate the case's listed burns on it.

    `ephemeris` is an orbit file, or several of one object. `object` names it where a file holds several.
    """
    case = as_case(case)
    paths = [Path(path) for path in ([ephemeris] if isinstance(ephemeris, str | os.PathLike) else ephemeris)]
    if not paths:
        raise InputError("there is no ephemeris. Name at least one orbit file.")
    with located(case.path or case.name):
        require_something_to_assess(case)
        if out is not None:
            require_usable(Path(out), case, files_of("assess", case), also_read=paths)
        setup = Setup.of(case, data, allow_code=allow_code)
    orbit = read_orbits(paths, object or case.initial.object)
    with located(case.path or case.name):
        result = assess_orbit(setup, orbit, paths)
    if out is not None:
        write_result(result, Path(out))
    return Result._of(result)


def determine(
    case: CaseLike, *, out: PathLike | None = None, data: PathLike | None = None, allow_code: bool = False
) -> Estimate:
    """Fit an orbit to the measurements of the case's `[determination]`. A fit that fails gives no state."""
    case = as_case(case)
    with located(case.path or case.name):
        table = determination_table(case)
        if out is not None:
            require_usable(Path(out), case, estimate_files(case), ESTIMATE_FILES, table.measurements)
        estimate = estimate_orbit(Setup.of(case, data, allow_code=allow_code))
    if out is not None:
        write_estimate(estimate, Path(out))
    return estimate


def analyse(
    case: CaseLike,
    errors: Sequence[float],
    *,
    vary: str = "semi_major_axis_offset_m",
    launch_days: int = 7,
    planners: Sequence[str] | None = None,
    out: PathLike | None = None,
    data: PathLike | None = None,
    allow_code: bool = False,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Plan a case's acquisition for each of the `errors` of the key `vary`, each launch date and each planner."""
    case = as_case(case)
    if out is not None:
        require_folder(Path(out), ANALYSIS_FILES, ANALYSIS_FILES)
    with located(case.path or case.name):
        result = analyse_injections(case, errors, vary, launch_days, planners, data, progress, allow_code)
    if out is not None:
        write_analysis(result, Path(out))
    return result


def as_case(source: CaseLike) -> Case:
    """Return a case that is ready to fly, from a `Case` or from anything that `load_case` takes."""
    return source._with_its_files() if isinstance(source, Case) else load_case(source)


@dataclass(frozen=True)
class Options:
    """The options say how a job is done, apart from its case and its folder. `run` says what each means."""

    burn_model: BurnModel | None = None
    data: PathLike | None = None
    engine: str = REFERENCE
    allow_code: bool = False
    cross_check: bool = False
    explain: bool = False
    least_delta_v: bool = False
    quick: bool = False

    def __post_init__(self) -> None:
        if self.burn_model not in (None, *get_args(BurnModel)):
            raise InputError(f'burn_model is {self.burn_model!r}. Use "impulsive" or "finite".')
        if self.engine not in ENGINES:
            raise InputError(f"engine is {self.engine!r}. Use {' or '.join(map(json.dumps, ENGINES))}.")
        if self.quick and self.cross_check:
            raise InputError(
                "--quick has Orekit fly short arcs again, and --cross-check the whole flight. "
                f"Leave out one of them. For the whole flight, --engine {FAST} --cross-check is the faster way."
            )


def do_job(
    job: Job, source: CaseLike, out: PathLike | None, options: Options, progress: Progress | None, write: bool = True
) -> Result:
    """Do `run`, `plan` or `propagate`. Without `write`, the folder `out` is checked but left for the caller to fill."""
    case = as_case(source)
    if options.burn_model is not None:
        case = case.model_copy(update={"burn_model": options.burn_model})

    def report(reached: Epoch) -> None:
        if progress:
            progress((reached - case.start) / (case.end - case.start))

    with located(case.path or case.name):
        if job == "run":
            require_something_to_check(case)
        if out is not None:
            require_usable(Path(out), case, files_of(job, case))
        setup = Setup.without_reference_track(
            case, options.data, FAST if options.quick else options.engine, options.allow_code
        )
        compile_ahead(job, [setup])
        result = perform(
            job,
            setup.with_reference_track(),
            report,
            cross_check=options.cross_check,
            explain=options.explain,
            least_delta_v=options.least_delta_v,
            quick=options.quick,
        )
    if out is not None and write:
        write_result(result, Path(out))
    return Result._of(result)
