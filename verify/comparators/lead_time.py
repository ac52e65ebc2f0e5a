"""A prediction is judged `planning.lead_days` ahead, even if a newer one has taken its place by then.

Otherwise a strategy that predicts nothing, and plans again every orbit, would always agree with its flight.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.plans.prediction import Logged

# Burns that a prediction did not know of end its trial once they could account for this share of the tolerance.
_NEGLIGIBLE = 0.1


class BurnResponse(NamedTuple):
    """This is the most that an impulse as large as the orbit's speed does to a quantity, to first order."""

    at_once: float
    per_second: float = 0.0


class Trial(NamedTuple):
    """A trial sets one prediction against the `rows` of a flight that follow its time in force."""

    logged: Logged
    rows: slice
    in_force: float  # for so many s
    lead: float  # how far ahead it is judged in all, in s


@dataclass(frozen=True)
class LeadTime:
    """The lead time is `wanted`, in s, of a flight with these `burns` as commanded, in time order."""

    wanted: float
    burns: Sequence[Burn]
    speed: float
    seconds_per_m_s: Callable[[Burn], float]  # of a burn's thrust

    def trials(self, log: Sequence[Logged], times: Array, response: BurnResponse, tolerance: float) -> Iterator[Trial]:
        """Yield a trial for each prediction: as far as it reaches, and until a burn that it did not know of."""
        for logged, replaced in zip(log, [*(later.made for later in log[1:]), times[-1]], strict=True):
            in_force = max(min(replaced, times[-1]) - logged.made, 0.0)
            until = min(logged.made + self.wanted, logged.prediction.times[-1])
            first, last = times.searchsorted([replaced, max(until, replaced)], side="right")
            if last > first:
                doubt = self._effect_of_unknown_burns(logged, times[first:last], response)
                last = first + doubt.searchsorted(_NEGLIGIBLE * tolerance)
            yield Trial(
                logged, slice(first, last), in_force, times[last - 1] - logged.made if last > first else in_force
            )

    def _effect_of_unknown_burns(self, logged: Logged, times: Array, response: BurnResponse) -> Array:
        """Bound what the burns do that were planned or withdrawn after the prediction. It only grows with time."""
        # A finite burn begins before its epoch.
        span = logged.made, times[-1] + DAY
        first, last = (bisect_left(self.burns, time, key=lambda burn: burn.epoch.seconds) for time in span)
        flown = Counter(self.burns[first:last])
        known = Counter(burn for burn in logged.known_burns if span[0] <= burn.epoch.seconds < span[1])
        effect = np.zeros(len(times))
        for burn in ((flown - known) + (known - flown)).elements():
            since = times - burn.epoch.seconds + burn.size * self.seconds_per_m_s(burn)
            effect += (since >= 0) * burn.size / self.speed * (response.at_once + response.per_second * since)
        return effect
