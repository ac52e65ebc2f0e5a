"""A burn that is too large is cut into equal parts at the same place in the orbit."""

import math
from collections.abc import Sequence
from dataclasses import replace

from propagators import Burn, Epoch
from propagators.burns import scaled
from verify.case.propulsion_table import ConstraintsTable
from verify.case.schema import Case
from verify.propulsion.blowdown import BlowDown, Thrusting
from verify.propulsion.constraints import size_readings

_MOST_PARTS = 200
_SPARE = 2e-3  # of a limit: the command is made later, for the tank as it is then


def fewest_parts(size: float, limits: ConstraintsTable, system: BlowDown, mass: float) -> list[Thrusting] | None:
    """Return the fewest firings of equal delta-v that keep to the limits of size, or None. The last is the longest."""
    whole = system.thrusting(system.pulses_for(size, mass), mass)
    excess = max((reading.value / reading.limit for reading in size_readings(limits, whole, 0.0)), default=0.0)
    if excess <= 1:
        return [whole]
    for count in range(math.ceil(excess), _MOST_PARTS + 1):
        parts, left = list[Thrusting](), mass
        while len(parts) < count:
            part = system.thrusting(system.pulses_for(size / count, left), left)
            if any(reading.margin < _SPARE * reading.limit for reading in size_readings(limits, part, 0.0)):
                break
            parts.append(part)
            left = part.final_mass
        else:
            return parts
    return None


def spread(burn: Burn, parts: Sequence[Thrusting], period: float, others: Sequence[Epoch], case: Case) -> list[Burn]:
    """Return a part at the burn's epoch and the others on the next free revolutions, or none if they do not fit."""
    assert case.constraints
    limits, longest, epochs, epoch = case.constraints, parts[-1].duration * (1 + _SPARE), [burn.epoch], burn.epoch
    slews = 2 * 180 / limits.slew_rate_deg_s + limits.settling_s if limits.slew_rate_deg_s else 0.0
    spacing = max(longest + max(limits.min_gap_s or 0.0, slews), case.operations.min_interval)
    while len(epochs) < len(parts):
        epoch = Epoch.from_seconds(round((epoch + period).seconds, 3))
        if epoch + longest > case.end:
            return []
        closed = case.operations.is_closed(epoch.seconds - longest, epoch.seconds + longest)
        if not closed and all(abs(epoch - other) >= spacing for other in (epochs[-1], *others)):
            epochs.append(epoch)
    count, share = len(parts), scaled(burn, 1 / len(parts))
    return [
        replace(share, epoch=epoch, label=f"{burn.label} (part {number} of {count})".strip())
        for number, epoch in enumerate(epochs, 1)
    ]
