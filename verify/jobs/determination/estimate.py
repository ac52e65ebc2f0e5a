"""`determine` turns a case's measurements into a state with its covariance, or says why there is none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from propagators import InputError, Leg, Spacecraft, State
from propagators.arrays import Array
from propagators.burns import frame_axes, schedule
from propagators.constants import EARTH_RADIUS
from propagators.earth import GCRF_TO_EME2000
from propagators.elements import apsides
from propagators.orekit.estimator import DivergenceError, OrbitEstimator
from propagators.tracking import Kind, Measurement
from verify.case.determination_table import SIGMA_KEYS, DeterminationTable
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.formats.exported_flight import ExportedFlight
from verify.formats.measurements import MeasurementReader
from verify.jobs.determination.correction import LARGEST_LAST_STEP, Corrector, Solution
from verify.jobs.determination.fit_checks import fit_checks, rejection_warnings, unobservable
from verify.jobs.determination.simulated_tracking import exact_measurements, first_guess, with_noise
from verify.simulation.setup import Setup
from verify.verdict.provenance import provenance
from verify.verdict.result import json_head, plain
from verify.verdict.result_tables import state_entry

_LOW_PERIGEE = EARTH_RADIUS + 350e3
_UNITS = {"range": ("m", 1.0), "range_rate": ("m/s", 1.0), "position": ("m", 1.0)}
_DEGREES = ("deg", 180 / math.pi)
_RESIDUAL_COLUMNS = ("epoch_utc", "elapsed_s", "kind", "source", "residual", "sigma", "unit", "used")


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate is what `determine` returns. Unless every check passed, `state` and `covariance` are None."""

    case: Case
    checks: tuple[Check, ...]
    """The checks of the fit."""
    state: dict[str, Any] | None
    """It has the keys of a result's `final_state`."""
    covariance: Array | None
    """Of position and velocity in EME2000, in m and m/s."""
    residuals: pd.DataFrame
    """A pandas table, as in residuals.csv."""
    figures: dict[str, Any]
    """Those of the fit. With simulated measurements they include its true error."""
    warnings: tuple[str, ...]
    """What a reader should know, though it changes no verdict."""
    provenance: dict[str, Any]
    """As that of a run."""
    _measurements: tuple[Measurement, ...]
    _exported: ExportedFlight | None = None

    @property
    def verdict(self) -> Literal["pass", "fail"]:
        """Return "pass" if the fit gave a state. It does not depend on the case's `expect`."""
        return "fail" if self.state is None else "pass"

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        head = json_head("determine", self.case, self.verdict)
        body = {name: getattr(self, name) for name in ("state", "covariance", "figures", "warnings", "provenance")}
        return plain(head | {"checks": [check.to_dict() for check in self.checks]} | body)

    def __repr__(self) -> str:
        failed = [check.name for check in self.checks if not check.passed]
        return f"<Estimate of {self.case.name}: verdict {self.verdict}, failed {failed}>"


def determination_table(case: Case) -> DeterminationTable:
    """Return the `[determination]` table, once it is known to fit the rest of the case."""
    table, forces = case.determination, case.force_model
    if table is None:
        raise InputError("there is nothing to determine from. Add [determination].")
    for name, acts in (("drag_coefficient", forces.drag != "none"), ("reflectivity_coefficient", forces.srp)):
        if name in table.estimate and not acts:
            raise InputError(f"determination.estimate has {name}, but that force is off. Remove it, or see [forces].")
    if table.epoch and not case.start <= table.epoch <= case.end:
        raise InputError(f"determination.epoch is {table.epoch}. Put it within the run, {case.start} to {case.end}.")
    return table


def estimate_orbit(setup: Setup) -> Estimate:
    """Read or simulate the measurements, fit an orbit to them, and judge the fit."""
    case, table = setup.case, determination_table(setup.case)
    warnings = [*setup.input_warnings, *setup.environment.warnings]
    estimator = OrbitEstimator(setup.environment, setup.integration)
    origin = provenance(setup, measurements=table.measurements)
    origin["seed"] = table.simulation.seed if table.simulation else None
    _require_no_reentry(setup)
    guess = setup.start
    if table.simulation:
        exact = exact_measurements(table, estimator, setup.start, case.true_spacecraft(), case.end)
        measurements, guess = with_noise(exact, table.simulation.seed), first_guess(table.simulation, setup.start)
    else:
        measurements = _read(setup, table, warnings.append)
    measurements.sort(key=lambda each: each.epoch)
    _require_no_burn(setup, table, measurements)
    solution, checks = _solved(setup, table, Corrector(estimator, table, measurements), guess)
    state = covariance = exported = None
    figures = {"fit": _fit_figures(solution)} if solution else {}
    if solution and solution.covariance is not None and all(check.passed for check in checks):
        state, turn = state_entry(solution.fit.state, setup.environment.earth), np.kron(np.eye(2), GCRF_TO_EME2000)
        covariance = turn @ solution.covariance[:6, :6] @ turn.T
        warnings += rejection_warnings(solution, measurements)
        figures |= _state_figures(setup, table, solution.fit.state, solution.fit.spacecraft, solution.covariance)
        fitted = {key: getattr(solution.fit.spacecraft, key) for key in table.estimate}
        spacecraft = case.spacecraft.model_dump() | fitted
        exported = ExportedFlight(case.exported_identity, spacecraft, solution.fit.state, covariance=covariance)
    residuals = _residual_table(case, measurements, solution)
    found = tuple(checks), state, covariance, residuals, plain(figures), tuple(warnings)
    return Estimate(case, *found, origin, tuple(measurements), exported)


def _read(setup: Setup, table: DeterminationTable, warn: Callable[[str], None]) -> list[Measurement]:
    case, sigmas = setup.case, table.sigmas

    def sigma(kind: Kind) -> float:
        if kind not in sigmas:
            raise InputError(f"the noise of its {kind} is not given. Add determination.{SIGMA_KEYS[kind]}.")
        return sigmas[kind]

    stations, span = [station.build() for station in table.stations], (case.start, case.end)
    options = table.position_step_s, table.object, table.two_way, table.carrier_hz
    reader = MeasurementReader(stations, sigma, setup.environment.earth, span, *options)
    found: list[Measurement] = []
    for path in table.measurements:
        if not (read := reader.read(path, warn)):
            warn(f"{path.name} gives no measurement within the run.")
        found += read
    distinct = list(dict.fromkeys(found))
    within = [each for each in distinct if case.start + -1e-3 <= each.epoch <= case.end + 1e-3]
    if not within:
        raise InputError(
            f"no measurement lies within the run, {case.start.iso(0)} to {case.end.iso(0)}. "
            "Check determination.measurements, initial.epoch and duration_days."
        )
    if len(distinct) < len(found):
        warn(f"{len(found) - len(distinct)} measurements are given twice, and used once.")
    if len(within) < len(distinct):
        warn(f"{len(distinct) - len(within)} of {len(distinct)} measurements lie outside the run and are not used.")
    return within


def _require_no_reentry(setup: Setup) -> None:
    """Look for a re-entry with the engine first, since the estimator's flights do not stop at one."""
    if apsides(setup.start)[0] < _LOW_PERIGEE:
        (flown,) = setup.engine.propagate([Leg(setup.start, setup.case.end, setup.case.true_spacecraft())])
        if stop := flown.stop:
            raise InputError(f"the initial orbit re-enters at {stop.epoch.iso(0)}. Check it, or end the run sooner.")


def _require_no_burn(setup: Setup, table: DeterminationTable, measurements: Sequence[Measurement]) -> None:
    last = max(measurements[-1].epoch, table.epoch or setup.case.start)
    spacecraft, finite = setup.case.believed_spacecraft(), setup.case.burn_model == "finite"
    for burn in setup.burns:
        if any(firing.start <= last for firing in schedule([burn], spacecraft, setup.case.spacecraft.mass_kg, finite)):
            raise InputError(
                f"the burn at {burn.epoch} lies within the arc to fit, which must be a coast. "
                "Determine the orbits before and after it apart; `assess` then calibrates it."
            )


def _flown(setup: Setup, state: State, spacecraft: Spacecraft, table: DeterminationTable) -> State:
    leg = Leg(state, table.epoch or state.epoch, spacecraft, find_nodes=False)
    return setup.engine.propagate([leg])[0].final


def _solved(
    setup: Setup, table: DeterminationTable, corrector: Corrector, guess: State
) -> tuple[Solution | None, list[Check]]:
    unknowns, values = 6 + len(set(table.estimate)), sum(len(each.values) for each in corrector.measurements)
    if values <= unknowns:
        return None, [unobservable(table, f"there are {values} measured values for {unknowns} unknowns")]
    try:
        solution = corrector.solve(guess, setup.case.spacecraft.build())
        checks = fit_checks(solution, table, corrector.measurements)
        if table.epoch and table.epoch != guess.epoch and all(check.passed for check in checks):
            solution = corrector.moved(solution, _flown(setup, solution.fit.state, solution.fit.spacecraft, table))
    except DivergenceError as error:
        message = f"The fit does not converge ({error}). Start from a better guess, and check units and stations."
        return None, [Check("estimate.convergence", False, None, LARGEST_LAST_STEP, "σ", message=message)]
    return solution, fit_checks(solution, table, corrector.measurements)


def _fit_figures(solution: Solution) -> dict[str, Any]:
    used = int(solution.used.sum())
    counts = {"measurements_used": used, "measurements_rejected": len(solution.used) - used}
    return counts | {"iterations": solution.fit.iterations, "weighted_rms": solution.rms}


def _state_figures(
    setup: Setup, table: DeterminationTable, state: State, spacecraft: Spacecraft, covariance: Array
) -> dict[str, Any]:
    axes = np.kron(np.eye(2), frame_axes("RTN", state.position, state.velocity))
    names = [f"{axis}_{unit}" for unit in ("m", "m_s") for axis in ("radial", "along_track", "normal")]
    figures = {"sigma": dict(zip(names, np.sqrt(np.diag(axes @ covariance[:6, :6] @ axes.T)), strict=True))}
    for name, variance in zip(dict.fromkeys(table.estimate), np.diag(covariance)[6:], strict=True):
        figures.setdefault("coefficients", {}).update({name: getattr(spacecraft, name), f"{name}_sigma": variance**0.5})
    if table.simulation:
        truth = _flown(setup, setup.start, setup.case.true_spacecraft(), table)
        error = np.r_[state.position - truth.position, state.velocity - truth.velocity]
        figures["true_error"] = dict(zip(names, axes @ error, strict=True))
        figures["true_error"]["chi_square"] = error @ np.linalg.solve(covariance[:6, :6], error)
    return figures


def _residual_table(case: Case, measurements: Sequence[Measurement], solution: Solution | None) -> pd.DataFrame:
    """Tabulate observed less computed. Positions are split on their orbit's axes, where a model's error shows."""
    rows = []
    if solution:
        normal = np.cross(solution.fit.state.position, solution.fit.state.velocity)
        for each, residual, used in zip(measurements, solution.residuals, solution.used, strict=True):
            unit, scale = _UNITS.get(each.kind, _DEGREES)
            sources, values = [each.station.name] if each.station else ["radial", "along-track", "normal"], residual
            if not each.station:
                position = np.array(each.values)
                values = frame_axes("RTN", position, np.cross(normal, position)) @ residual
            when = each.epoch.iso(6), each.epoch - case.start
            rows += [
                (*when, each.kind, source, value * scale, each.sigma * scale, unit, bool(used))
                for source, value in zip(sources, values, strict=True)
            ]
    return pd.DataFrame(rows, columns=_RESIDUAL_COLUMNS)
