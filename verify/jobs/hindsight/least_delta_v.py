"""The least delta-v becomes figures of a run, with a sentence that says how the flight compares, or why it cannot."""

from collections.abc import Sequence
from typing import Any

from propagators import Trajectory
from verify.comparators.check import Comparison
from verify.jobs.hindsight.hindsight_problem import Problem, manoeuvres
from verify.jobs.hindsight.primer_programme import least_burns
from verify.simulation.setup import Setup

_NEGLIGIBLE = 1e-3  # of what was spent; the linear model cannot tell less from nothing


def hindsight_figures(setup: Setup, flight: Trajectory, comparisons: Sequence[Comparison]) -> dict[str, Any]:
    """Return `least_delta_v_m_s`, and under `hindsight` what was spent, its ratio to that, and a text."""
    spent = sum((burn.delta_v for burn in manoeuvres(flight)), 0.0)

    def figures(text: str, least: float | None = None, ratio: float | None = None) -> dict[str, Any]:
        return {"least_delta_v_m_s": least, "hindsight": {"manoeuvres_m_s": spent, "ratio": ratio, "text": text}}

    if reason := _obstacle(setup, flight, comparisons):
        return figures(f"No least delta-v is given: {reason}")
    has_pulses = any(flown.burn.is_attitude_control for flown in flight.burns)
    aside = " Attitude control is left out." * has_pulses
    if not spent:
        return figures(f"The boxes held with no manoeuvre, so the least delta-v is 0.{aside}", 0.0)
    if (found := least_burns(Problem.of(setup, flight, comparisons))) is None:
        return figures("No least delta-v is given: its linear programme did not settle. Please report the case.")
    least, took = found.delta_v, f"The manoeuvres took {spent:.4g} m/s"
    if least < _NEGLIGIBLE * spent:
        return figures(f"{took}. Almost none was needed to hold the boxes and end in the same state.{aside}", least)
    text = (
        f"{took}, {spent / least:.3f} times the least delta-v: {least:.4g} m/s would have held the same boxes "
        f"with hindsight, and ended in the same state.{aside}"
    )
    return figures(text, least, spent / least)


def _obstacle(setup: Setup, flight: Trajectory, comparisons: Sequence[Comparison]) -> str:
    """Say why a flight cannot be set against the least delta-v. The text is empty if it can."""
    boxes = [check for each in comparisons for check in each.containment()]
    if not boxes:
        return "the case has no box to hold."
    if flight.stop:
        return f"the flight ended early, at {flight.stop.epoch.iso(0)}."
    if failed := [check.name for check in boxes if not check.passed]:
        return f"{', '.join(failed)} failed, and what was spent is not the cost of holding the boxes."
    if not (setup.case.geo_box or len(flight.nodes)):
        return "no ascending node falls within the run. Raise duration_days."
    return ""
