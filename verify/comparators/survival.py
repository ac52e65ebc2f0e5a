"""These checks ask whether the spacecraft could fly the plan at all."""

from collections.abc import Sequence

from propagators import Burn, Trajectory
from propagators.burns import schedule
from propagators.constants import DAY, FARTHEST_APOGEE, REENTRY_ALTITUDE
from verify.case.schema import Case
from verify.comparators.check import Check, without_a_pass


def survival_checks(case: Case, trajectory: Trajectory, planned: Sequence[Burn]) -> list[Check]:
    """Check the tank, where the case states its load or it ran dry, and whatever else ended the flight."""
    stop, checks = trajectory.stop, []
    ran_dry = stop is not None and stop.reason == "propellant"
    if case.spacecraft.propellant_kg is not None or ran_dry:
        spacecraft, mass = case.believed_spacecraft(), case.spacecraft.mass_kg
        needed = sum(firing.propellant for firing in schedule(planned, spacecraft, mass, finite=False))
        needed = max(needed, mass - trajectory.final.mass)  # burns may come out larger than planned
        load = mass - spacecraft.dry_mass
        when = stop.epoch if stop and ran_dry else None
        message = f"The tank is empty at {when.iso(0)}." if when else ""
        enough = not ran_dry and needed <= load + 1e-9
        checks.append(Check("constraint.propellant", enough, float(needed), load, "kg", when, when, message))
    if stop and not ran_dry:
        what = {
            "reentry": f"Re-entry: the spacecraft falls below {REENTRY_ALTITUDE / 1e3:g} km",
            "escape": f"A burn takes the apogee beyond {FARTHEST_APOGEE / 1e3:,.0f} km",
        }[stop.reason]
        # The value is the part of the run that is lost.
        lost, message = (case.end - stop.epoch) / DAY, f"{what} at {stop.epoch.iso(0)}."
        checks.append(Check(f"constraint.{stop.reason}", False, lost, 0.0, "days", stop.epoch, stop.epoch, message))
    return checks


def cut_short(checks: Sequence[Check], trajectory: Trajectory) -> list[Check]:
    """Fail the checks of a flight that ended early, since they say nothing of the rest of the run."""
    if trajectory.stop is None:
        return list(checks)
    message = f"The flight ended at {trajectory.stop.epoch.iso(0)}; the rest of the run is missing."
    return without_a_pass(checks, message)
