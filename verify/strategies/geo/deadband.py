"""The longitude deadband is shared out, and drift cycles are designed to go with it (sections 3, 3.1 and 5).

Angles are in rad and times in s. Errors are at 2.58 sigma, which is 99 %.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from propagators.constants import DAY, MEAN_SUN_RATE

# The Moon's twice-daily and half-monthly swings of the longitude, which no burn opposes.
_TWICE_DAILY, _HALF_MONTHLY = math.radians(0.0025), math.radians(0.005)
_LUNAR_DRIFT = _HALF_MONTHLY * math.tau / (13.66 * DAY)
UNCONTROLLED = 2 * (_TWICE_DAILY + _HALF_MONTHLY)
TRACKING_ARC = 2 * DAY  # from a burn until its effect is known


@dataclass(frozen=True)
class Errors:
    """The design leaves room for these errors."""

    longitude: float  # of tracking
    drift: float  # of tracking
    execution: float  # a fraction of the burn
    libration: float  # from the error of the eccentricity correction

    @property
    def indent(self) -> float:
        """Return C of figure 11."""
        return self.longitude / math.sqrt(2)

    def of_initial_drift(self, rate: float) -> float:
        """Return the error of a cycle's initial drift. The burn reverses the drift, so its error counts twice."""
        return math.hypot(self.drift, 2 * self.execution * rate)


@dataclass(frozen=True)
class Cycles:
    """These are the minimum, nominal and maximum cycle. Rates are the sizes of the initial drift."""

    side: int  # where burns are made: +1 east, -1 west, 0 on both sides
    acceleration: float  # its size
    lengths: tuple[float, float, float]
    rates: tuple[float, float, float]
    width: float  # that the mean longitude needs

    @classmethod
    def one_sided(cls, acceleration: float, shortest: float, errors: Errors, slack: float = 0.0) -> "Cycles":
        """Design the cycles of section 3.1, at least `slack` apart, which lets a burn wait for its time of day."""
        size, spread = abs(acceleration), (2 * errors.execution) ** 2
        least = 2 * errors.indent / shortest + size * shortest / 2
        # The root of: nominal = least + of_initial_drift(nominal).
        nominal = (least + math.sqrt(spread * least**2 + (1 - spread) * errors.drift**2)) / (1 - spread)
        nominal = max(nominal, size * (shortest + slack) / 2)
        most = nominal + errors.of_initial_drift(nominal)
        longest = (most + math.sqrt(most**2 + 4 * size * errors.indent)) / size
        lengths = shortest, 2 * nominal / size, max(longest, 2 * nominal / size + slack)
        width = most**2 / (2 * size) + errors.indent
        return cls(1 if acceleration > 0 else -1, size, lengths, (least, nominal, most), width)

    @classmethod
    def two_sided(cls, acceleration: float, shortest: float, errors: Errors, circle: float, slack: float) -> "Cycles":
        """Design cycles for a null, where each aims at the middle and ends at whichever edge is reached.

        The band holds the drift error of a cycle, the bend of the path, and the step in longitude that two opposed
        burns make in the half day between them. The paper names this case without working it out.
        """
        size, nominal = abs(acceleration), shortest + slack
        step = 3 * math.pi / 4 * circle * MEAN_SUN_RATE * nominal
        width = 2 * (errors.drift * nominal + errors.indent) + size * nominal**2 / 8 + step
        rate = width / 2 / nominal
        rates = max(rate - errors.of_initial_drift(rate), 0.0), rate, rate + errors.of_initial_drift(rate)
        return cls(0, size, (shortest, nominal, nominal + slack), rates, width)

    def window(self, coupling: float, errors: Errors) -> tuple[float, float] | None:
        """Return when in the cycle a north-south burn may add an unknown drift of up to `coupling` (section 5).

        It opens once that drift cannot turn the maximum cycle back toward the far edge. It closes one tracking arc
        before that drift takes the nominal cycle through the switching boundary.
        """
        if not self.side:
            return None
        _, nominal, most = self.rates
        discriminant = nominal**2 - 2 * self.acceleration * (coupling * TRACKING_ARC - errors.indent)
        opens = (most + coupling) / self.acceleration
        closes = (nominal + math.sqrt(max(discriminant, 0.0))) / self.acceleration - TRACKING_ARC
        return (opens, closes) if discriminant > 0 and opens < closes else None


def is_near_null(acceleration: float, shortest: float, errors: Errors) -> bool:
    """Return whether the Moon and the errors can outrun a one-sided cycle's drift, so that either edge may be met."""
    return abs(acceleration) * shortest / 2 < _LUNAR_DRIFT + 2 * errors.drift


@dataclass(frozen=True)
class Allocation:
    """The deadband is shared out as in figure 11. What the other terms leave goes to the daily libration."""

    half_width: float
    cycles: Cycles
    errors: Errors
    figure_of_eight: float = 0.0  # peak to peak

    @cached_property
    def near_error(self) -> float:
        """Return B, at an edge where burns are made."""
        return math.hypot(self.errors.longitude, self.errors.libration)

    @cached_property
    def far_error(self) -> float:
        """Return D, at the other edge."""
        return self.errors.libration if self.cycles.side else self.near_error

    @cached_property
    def libration(self) -> float:
        """Return the room for it, peak to peak, which is negative if the other terms alone do not fit."""
        room = 2 * self.half_width - self.figure_of_eight
        return room - UNCONTROLLED - self.cycles.width - self.near_error - self.far_error

    @cached_property
    def eccentricity_limit(self) -> float:
        """Return the eccentricity whose libration fills that room."""
        return self.libration / 4

    @cached_property
    def switching_boundary(self) -> float:
        """Return X, as a distance from the middle of the box."""
        return self.half_width - (UNCONTROLLED + self.figure_of_eight) / 2 - self.libration / 2 - self.near_error

    @cached_property
    def aim(self) -> float:
        """Return where a cycle should end: at the switching boundary, or near a null in the middle."""
        return self.cycles.side * self.switching_boundary
