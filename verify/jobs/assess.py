"""`assess` judges an orbit that was really flown, or that another tool computed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.arrays import Array
from propagators.elements import period_of
from verify.case.neighbour_loading import load_neighbours, own_name, require_other_satellites
from verify.case.schema import ANY_BOX, Case
from verify.comparators.check import Check, Comparison, judge, without_a_pass
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.formats.orbit_file import OrbitFile
from verify.jobs.determination.calibration import Calibration, Calibrator, groups
from verify.jobs.ephemeris_input import bridged, covered, gaps, trajectory_of
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.closed_loop import ClosedLoop
from verify.simulation.flight_record import FlightRecord
from verify.simulation.neighbour_flights import fly_neighbours
from verify.simulation.planning_run import planning_run
from verify.simulation.setup import Setup
from verify.strategies.registry import built_ins
from verify.verdict.basis import arrival_statement, lead_statement, stated, weather_statement
from verify.verdict.judge import compare
from verify.verdict.needs import NO_BURN_EFFECTS, NotJudged, not_judged
from verify.verdict.provenance import provenance
from verify.verdict.result import Result, plain
from verify.verdict.result_tables import tabulated
from verify.verdict.shared_slot import SharedSlot

_TWO_STATES = (
    "Only two states are known. The flight between them is modelled: forward from the first with the burns as planned, "
    "and back from the second to the last burn."
)
_CAUSES = (
    "A burn was at another time, erred unlike the others, or is not listed; "
    "or the orbit is too rough; or the case's drag or radiation pressure is wrong."
)
_ROUGH_PERCENT = 1.0  # of a burn; more than this would be taken for an error of thrust


def require_something_to_assess(case: Case) -> None:
    """Refuse a case that has neither a box nor `[burn_effects]`."""
    if not case.boxed_quantities and not case.burn_effects:
        raise InputError(
            f"there is nothing to check. Add {ANY_BOX}, or [burn_effects] to judge the calibration of the listed burns."
        )


def assess_orbit(setup: Setup, orbit: OrbitFile, paths: Sequence[Path]) -> Result:
    """Judge the orbit by the case's boxes, and calibrate the listed burns on it. It was read from `paths`."""
    case, earth, two_states = setup.case, setup.environment.earth, orbit.is_single_state
    origin = provenance(setup, ephemeris=paths)
    known_until, notes = case.end, list(orbit.warnings)
    # In parts, as they were commanded.
    burns = setup.commander.split(setup.burns, [], setup.start, notes.append) if setup.commander else setup.burns
    if two_states:
        orbit, known_until = bridged(orbit, setup, burns)
    spans = covered(orbit, case)
    spans = spans[spans[:, 0] < known_until.seconds]
    spans[:, 1] = np.minimum(spans[:, 1], known_until.seconds)
    trajectory, missing, record = trajectory_of(orbit, spans, case, earth), gaps(spans, case), _expected(setup)
    for note in notes:
        record.warn(note)
    comparisons = [_without(missing, comparison) for comparison in compare(setup, trajectory, record)]
    calibrations = _calibrations(setup, burns, orbit, known_until, two_states, record)
    checks = [check for comparison in comparisons for check in comparison.checks()]
    slot = _shared_slot(setup, orbit, paths, min(known_until, case.end)) if case.neighbours else None
    checks += slot.checks(None) if slot else []
    if case.burn_effects:
        checks.append(_delta_v_check(calibrations, case.burn_effects.tolerance_percent))
    if two_states:
        checks = [_modelled(check) for check in checks]
    if len(missing) or not two_states:
        checks = _with_coverage(checks, missing)
    figures: dict[str, Any] = {"ephemeris": _summary(orbit, () if two_states else comparisons)}
    if setup.reference:
        figures["reference_track"] = setup.reference.figures()
    if calibrations:
        figures["calibration"] = [_calibration_entry(each) for each in calibrations]
    result = tabulated("assess", setup, record, trajectory, comparisons, [])
    final_state = plain(result.final_state)  # an ephemeris gives no mass
    unjudged = not_judged(case, "assess", {check.name for check in checks}, any(map(is_manoeuvre, burns)))
    if calibrations and not case.burn_effects:
        unjudged.append(NotJudged("delta_v.agreement", NO_BURN_EFFECTS))
    basis = stated(
        orbit={"text": _TWO_STATES} if two_states else None,
        weather=weather_statement(setup, case.end) if record.legs else None,
        arrival=arrival_statement(case, record.arrival),
        lead=lead_statement(case, comparisons),
    )
    if two_states and not len(missing):
        unjudged.insert(0, NotJudged("ephemeris.coverage", "two states are no ephemeris"))
    if two_states and result.trajectory is not None:
        result = replace(result, trajectory=result.trajectory.assign_attrs(comment=_TWO_STATES))
    result = replace(result, checks=tuple(checks), not_judged=tuple(unjudged), basis=basis)
    result = replace(result, final_state=final_state, figures=plain(figures), provenance=origin)
    return slot.reported_in(result) if slot else result


def _shared_slot(setup: Setup, orbit: OrbitFile, paths: Sequence[Path], known_until: Epoch) -> SharedSlot:
    """Set the orbit among the case's neighbours, of which those that are cases are flown."""
    case, sources = setup.case, [(path.resolve(), orbit.identity) for path in paths]
    require_other_satellites(load_neighbours(case), sources, "the satellite that is assessed")
    name, earth = orbit.identity.label or own_name(case), setup.environment.earth
    own = InterpolatedOrbit.of_file(name, orbit, earth, case.start.seconds, known_until.seconds)
    return SharedSlot(setup, own, fly_neighbours([setup], [case.end])[0])


def _modelled(check: Check) -> Check:
    """Mark a check of a box as resting on a model of the flight between two states."""
    if check.name == "delta_v.agreement":
        return check
    return replace(check, message=f"On a modelled flight between two states, not an ephemeris. {check.message}".strip())


def _expected(setup: Setup) -> FlightRecord:
    """Return what `plan` predicts, if the case judges agreement or needs the arrival. It never sees the ephemeris."""
    case, record = setup.case, FlightRecord()
    judges_agreement = any(case.boxed_quantities.values()) or case.prediction_file
    if judges_agreement or case.arrival or case.boxes_apply_from == "arrival":
        loop = ClosedLoop(setup, planning_run=True)
        planning_run(loop)
        record = loop.record
        if case.strategies:
            record.warn("The prediction holds only if the burns that `plan` shows were the ones flown.")
    elif any(strategy.announces_arrival for strategy in built_ins(case)):
        record.warn("The ground track is measured from the nearest track. Name the target in [arrival].")
    if case.burn_effects and case.strategies:
        record.warn("Only listed burns are calibrated. Give those of the strategies in burns_file.")
    return record


def _without(missing: Array, comparison: Comparison) -> Comparison:
    """Blank the flown values within the gaps, since a curve drawn across a gap is no evidence."""
    if not comparison.continuous:
        return comparison
    in_gap = np.searchsorted((missing + np.array([1e-3, -1e-3])).ravel(), comparison.times) % 2 == 1
    return replace(comparison, flown=np.where(in_gap, np.nan, comparison.flown))


def _with_coverage(checks: list[Check], missing: Array) -> list[Check]:
    """Add the check of coverage. With a gap no check can pass, since none says anything of the time left out."""
    if not len(missing):
        return [*checks, Check("ephemeris.coverage", True, 0.0, 0.0, "h")]
    lengths = missing[:, 1] - missing[:, 0]
    start, end = map(Epoch.from_seconds, missing[lengths.argmax()])
    which = "" if len(missing) == 1 else f", the longest of {len(missing)} gaps"
    message = f"The ephemeris has no states, or too few to interpolate, from {start.iso(0)} to {end.iso(0)}{which}."
    first = Epoch.from_seconds(missing[0, 0])
    note = "It holds where the ephemeris has states, but part of the run is missing."
    checks = without_a_pass(checks, note)
    return [*checks, Check("ephemeris.coverage", False, lengths.sum() / 3600, 0.0, "h", start, first, message)]


def _calibrations(
    setup: Setup, burns: Sequence[Burn], orbit: OrbitFile, until: Epoch, two_states: bool, record: FlightRecord
) -> list[Calibration]:
    """Calibrate each group of listed burns. Where the ephemeris cannot tell, give NaN and a warning."""
    period = period_of(setup.start)
    calibrator = Calibrator(setup, orbit, burns, period, two_states)
    # Between two states there is no orbit to fit one burn to, so all are fitted together.
    seen = groups([burn for burn in burns if burn.epoch <= until], math.inf if two_states else period)
    calibrations = []
    for group in seen + groups([burn for burn in burns if burn.epoch > until], period):
        try:
            if orbit.element_sets:
                raise InputError("element sets are fitted over days, across the burns. Give an ephemeris or an OPM.")
            if group not in seen:
                raise InputError("they come after the given state.")
            calibrations += calibrator.calibrate(group)
        except InputError as error:
            record.warn(f"The burns from {group[0].epoch.iso(0)} are not calibrated: {error}")
            calibrations.append(Calibration.unknown(group))
    for each in calibrations:
        if each.burns[1:] and not math.isnan(each.achieved):
            epochs = ", ".join(burn.epoch.iso(0) for burn in each.burns)
            record.warn(
                f"The orbit cannot tell the burns at {epochs} apart. They share one figure, in which errors can cancel."
            )
    if rough := [each for each in calibrations if each.unexplained_percent > _ROUGH_PERCENT]:
        worst = max(rough, key=lambda each: each.unexplained_percent)
        record.warn(
            f"The fit leaves as much unexplained as {worst.unexplained_percent:.2g} % of the burn at "
            f"{worst.burns[0].epoch.iso(0)}, so that figure is no more exact. {_CAUSES}"
        )
    planned = sum(burn.size for group in seen for burn in group)
    for each in calibrations[:1]:  # two states have one slip, and an ephemeris has none
        # A burn along the track that is late by some time shifts the orbit by three times delta-v times that time.
        if abs(each.slip) > 3 * planned * period / 4:
            record.warn(
                f"The later state is {each.slip:+.0f} m along the track from where the burns put it. "
                "Drag or an error of either orbit can do that, but so can a burn on another revolution."
            )
    return calibrations


def _delta_v_check(calibrations: Sequence[Calibration], tolerance_percent: float) -> Check:
    """Judge the whole error, so that a burn of the right size in the wrong direction fails."""
    times = np.array([each.burns[0].epoch.seconds for each in calibrations])
    errors = np.array([each.whole_error_percent for each in calibrations])
    check = judge("delta_v.agreement", times, errors, tolerance_percent, "%")
    if not calibrations:
        return replace(check, message="The case lists no burn, so there is nothing to judge.")
    if np.isnan(errors).any():
        return replace(check, message="Some burns are not calibrated; see the warnings.")
    worst = calibrations[int(errors.argmax())]
    if not check.passed and worst.unexplained > math.hypot(worst.achieved - worst.planned, worst.across):
        return replace(check, message=f"The listed burns leave {worst.rms:.3g} m of the orbit unexplained. {_CAUSES}")
    if not check.passed and worst.burns[1:]:
        return replace(check, message="Burns that the orbit cannot tell apart are held to a share of the smallest.")
    return check


def _calibration_entry(calibration: Calibration) -> dict[str, Any]:
    return {
        "epoch": calibration.burns[0].epoch.iso(0),
        "burns": len(calibration.burns),
        "planned_m_s": calibration.planned,
        "achieved_m_s": calibration.achieved,
        "error_percent": calibration.error_percent,
        "across_m_s": calibration.across,
        "fit_rms_m": calibration.rms,
        "unexplained_m_s": calibration.unexplained,
    }


def _summary(orbit: OrbitFile, comparisons: Sequence[Comparison]) -> dict[str, Any]:
    summary: dict[str, Any] = {"type": orbit.kind, "object": orbit.identity.label or "unnamed"}
    for each in comparisons:
        values = (errors := each.boxed()[1])[~np.isnan(errors)]
        if values.size and each.half_width is not None:
            summary[f"{each.quantity}_inside_percent"] = 100 * np.mean(np.abs(values) <= each.half_width)
    return summary
