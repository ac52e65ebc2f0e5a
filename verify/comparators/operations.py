"""The burns, as commanded, must keep to the limits of `[operations]`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Epoch, FlownBurn
from propagators.arrays import Array
from verify.case.operations_table import Operations
from verify.comparators.check import Check

_ROUNDING = 1e-9  # relative: a burn planned right on a limit keeps to it


def check_operations(limits: Operations, burns: Sequence[FlownBurn]) -> list[Check]:
    """Return a check for each limit that the case states. Attitude control is exempt."""
    burns = [flown for flown in burns if not flown.commanded.is_attitude_control]
    times = np.array([flown.commanded.epoch.seconds for flown in burns])
    sizes = np.array([flown.commanded.size for flown in burns])
    checks = []
    if limits.min_burn_interval_hours:
        hours = np.round(np.diff(times), 6) / 3600
        checks.append(_limit("burn_interval", times[1:], hours, limits.min_burn_interval_hours, "h", least=True))
    if limits.min_burn_m_s:
        checks.append(_limit("smallest_burn", times, sizes, limits.min_burn_m_s, "m/s", least=True))
    if limits.max_burn_m_s:
        checks.append(_limit("largest_burn", times, sizes, limits.max_burn_m_s, "m/s", least=False))
    if limits.days_without_burns:
        closed = [flown for flown in burns if limits.is_closed(flown.start.seconds, flown.after.epoch.seconds)]
        count, first = float(len(closed)), closed[0].commanded.epoch if closed else None
        checks.append(Check("constraint.days_without_burns", not closed, count, 0.0, "burns", first, first))
    return checks


def _limit(name: str, times: Array, values: Array, limit: float, unit: str, least: bool) -> Check:
    check = Check(f"constraint.{name}", True, None, limit, unit, limit_is_minimum=least)
    if not values.size:
        return replace(check, message="Too few burns were flown to break it.")
    excess = (limit - values if least else values - limit) / limit
    worst, broken = int(np.argmax(excess)), np.flatnonzero(excess > _ROUNDING)
    first = Epoch.from_seconds(times[broken[0]]) if broken.size else None
    at = Epoch.from_seconds(times[worst])
    return replace(check, passed=first is None, value=float(values[worst]), worst_epoch=at, first_violation_epoch=first)
