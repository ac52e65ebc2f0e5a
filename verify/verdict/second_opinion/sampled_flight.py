"""Orekit flies short arcs of a flight again, and what it would have flown between them is estimated.

Within an arc an error of 3 % in drag moves the track by less than a metre, though it comes to hundreds in a month.
So the fast engine flies once more, with the differences at the arcs' ends added at their rate all along the way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from propagators import Epoch, State, States, Trajectory
from propagators.arrays import Array
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.engines import REFERENCE
from verify.verdict.second_opinion.arc_choice import chosen_arcs
from verify.verdict.second_opinion.element_differences import element_difference, with_elements_changed
from verify.verdict.second_opinion.recorded_flight import RecordedFlight, Stretch
from verify.verdict.second_opinion.stretch_flights import fly_side_by_side, fly_stretch

_NEAREST_ARCS = 4  # their mean keeps what lasts for months, and little of what changes from day to day
_STEPS_A_SPAN = 10
_SHORT_LEGS = 70  # to an arc: in a low orbit, ten to a revolution


@dataclass(frozen=True, eq=False)
class SampledFlight:
    """A sampled flight is a recorded one with its `arcs`, as both engines fly them from the same states."""

    recorded: RecordedFlight
    arcs: list[Stretch]
    in_first_engine: list[Trajectory]
    in_orekit: list[Trajectory]
    in_short_legs: list[State]  # where the first engine ends each arc if it must take short steps

    @classmethod
    def of(cls, recorded: RecordedFlight, tightest: Sequence[Epoch]) -> "SampledFlight":
        """Choose the arcs and fly them. `tightest` says when the margins were least."""
        setup, manoeuvres = recorded.setup, list(filter(is_manoeuvre, recorded.record.planned))
        cuts = chosen_arcs(recorded, manoeuvres, tightest, setup.case.errors.seed)
        arcs = [recorded.stretch(*ends) for ends in cuts]
        # The record will not do for an arc's end: its samples are interpolated, to some millimetres of height.
        again = [fly_stretch(arc, setup.engine) for arc in arcs]
        short = [fly_stretch(_in_short_legs(recorded, *ends), setup.engine).final for ends in cuts]
        return cls(recorded, arcs, again, fly_side_by_side(setup, REFERENCE, arcs), short)

    @cached_property
    def spans(self) -> Array:
        """Return rows of the first and the last time of each arc."""
        return np.array([(arc[0].start.epoch.seconds, arc[-1].end.seconds) for arc in self.arcs])

    @cached_property
    def differences(self) -> Array:
        """Return for each arc Orekit's final elements less the first engine's, as far as that adds up over time.

        The first engine's long steps leave a millimetre of height on each arc, which can exceed what the forces differ
        by. That is left out, unless it is clearly alike on all arcs.
        """
        usual, orekits = ([flown.final for flown in flights] for flights in (self.in_first_engine, self.in_orekit))
        of_steps = np.array(list(map(element_difference, usual, self.in_short_legs)))
        of_forces = np.array(list(map(element_difference, self.in_short_legs, orekits)))
        bias, standard_error = of_steps.mean(axis=0), of_steps.std(axis=0) / np.sqrt(len(self.arcs))
        return of_forces + np.where(np.abs(bias) > 3 * standard_error, bias, 0.0)

    def spliced(self) -> Trajectory:
        """Return the recorded flight, with Orekit's samples and nodes in place of its own within the arcs."""
        whole, starts, ends = self.recorded.whole, *self.spans.T

        def with_orekits(own: States, orekits: list[States]) -> States:
            latest = starts.searchsorted(own.times, side="right") - 1
            both = States.join([own[(latest < 0) | (own.times > ends[latest])], *orekits])
            return both[np.argsort(both.times, kind="stable")]

        samples = with_orekits(whole.samples, [flown.samples for flown in self.in_orekit])
        return Trajectory(samples, with_orekits(whole.nodes, [flown.nodes for flown in self.in_orekit]), whole.final)

    def estimated(self, fresh_starts: Sequence[int], deviations: float = 0.0) -> list[Trajectory]:
        """Estimate Orekit's flight of the stretches between these cuts, each from the recorded state.

        The difference grows at its mean rate on the nearest arcs, plus so many standard `deviations` of that rate.
        """
        recorded = self.recorded
        cuts = sorted({*fresh_starts, *recorded.cuts_every(recorded.agreement_span / _STEPS_A_SPAN)})
        stretches: list[list[Trajectory]] = []
        for first, last in pairwise(cuts):
            legs, times = recorded.stretch(first, last), recorded.times[[first, last]]
            if first in fresh_starts:
                stretches.append([])
            elif stretches[-1][-1].stop:
                continue
            start = stretches[-1][-1].final if stretches[-1] else legs[0].start
            gained = self._rate(times.mean(), deviations) * np.ptp(times)
            stretches[-1].append(fly_stretch(legs, recorded.setup.engine, with_elements_changed(start, gained)))
        return list(map(Trajectory.join, stretches))

    def estimates_either_side(self, fresh_starts: Sequence[int]) -> list[Trajectory]:
        """Return two estimates of Orekit's flight, one on either side, since the arcs are only a sample."""
        return [Trajectory.join(self.estimated(fresh_starts, deviations)) for deviations in (-1.0, 1.0)]

    def _rate(self, time: float, deviations: float) -> Array:
        near = np.argsort(np.abs(self.spans.mean(axis=1) - time), kind="stable")[:_NEAREST_ARCS]
        rates = self.differences[near] / np.diff(self.spans[near])
        scatter = rates.std(axis=0, ddof=1) if len(near) > 1 else np.abs(rates[0])
        return np.asarray(rates.mean(axis=0) + deviations * scatter)

    def cuts_at_corrections(self, quantity: str) -> tuple[int, ...]:
        """Return the cuts at which a strategy that keeps the quantity planned a manoeuvre from the orbit as it was.

        Such a plan makes good what the engines have differed by so far. Of a user's strategy that is not known.
        """
        setup, record = self.recorded.setup, self.recorded.record
        kinds = {strategy.kind for strategy in setup.strategies if quantity in strategy.holds}
        flown = set(filter(is_manoeuvre, record.planned))
        plans = [made for made in record.plans if made.kind in kinds and flown.intersection(made.plan.burns)]
        return tuple(self.recorded.cuts_at([made.epoch.seconds for made in plans]))


def _in_short_legs(recorded: RecordedFlight, first: int, last: int) -> Stretch:
    cuts = [*range(first, last, max((last - first) // _SHORT_LEGS, 1)), last]
    return [leg for stretch in recorded.stretches(cuts) for leg in stretch]
