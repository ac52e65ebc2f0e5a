"""The satellites that share a slot are judged pair by pair, for runs, assessments, cross-checks and campaigns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

from propagators import Epoch, States, Trajectory
from verify.case.check_names import LOOK_AHEAD, SEPARATION
from verify.case.neighbour_loading import own_name
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.comparators.registry import compare_boxes
from verify.comparators.separation import Separation
from verify.simulation.flight_record import FlightRecord
from verify.simulation.look_ahead import LookAhead
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.simulation.setup import Setup
from verify.verdict.basis import Statement
from verify.verdict.result import Result, plain


@dataclass(frozen=True, eq=False)
class SharedSlot:
    """A shared slot has the orbits of the case's satellite, of the neighbours that were flown, and of the others."""

    setup: Setup
    own: InterpolatedOrbit
    flights: NeighbourFlights

    @classmethod
    def of(cls, setup: Setup, legs: Sequence[States], flights: NeighbourFlights) -> "SharedSlot":
        """Take the case's own orbit from the samples of its `legs`."""
        return cls(setup, InterpolatedOrbit.of_flight(own_name(setup.case), States.join(legs)), flights)

    @cached_property
    def orbits(self) -> list[InterpolatedOrbit]:
        """Return all orbits, with the case's own first and the ephemerides last."""
        samples = {name: States.join([leg.samples for leg in each.judged_legs]) for name, each in self.flights.items()}
        flown = [InterpolatedOrbit.of_flight(*each) for each in samples.items()]
        return [self.own, *flown, *self.setup.neighbour_ephemerides]

    @cached_property
    def in_the_run(self) -> list[Separation]:
        """Return the separation of every pair during the run."""
        first, last = self.setup.case.start.seconds, self.setup.case.end.seconds
        return [Separation(*pair, first, last) for pair in combinations(self.orbits, 2)]

    def is_judged(self, pair: Separation) -> bool:
        """Return whether a pair counts. Nothing that is flown here can part two neighbours with ephemerides."""
        return pair.one not in self.setup.neighbour_ephemerides

    def judged(self, ahead: LookAhead | None) -> dict[str, list[Separation]]:
        """Return the pairs on which each check rests, by its name: for the run, and for any look-ahead."""
        found = {SEPARATION: list(filter(self.is_judged, self.in_the_run))}
        return found | ({LOOK_AHEAD + SEPARATION: self._between(ahead.since, ahead.until)} if ahead else {})

    def checks(self, ahead: LookAhead | None) -> list[Check]:
        """Check the least separation, if the case has `[separation]`."""
        if (limit := self.setup.case.separation) is None:
            return []
        return [_closest(name, pairs, limit.min_km) for name, pairs in self.judged(ahead).items()]

    def first_broken_after_the_run(self, until: Epoch) -> Epoch | None:
        """Return when a separation that held to the end of the run is first too small, as far as that is known."""
        case = self.setup.case
        if case.separation is None or not self.checks(None)[0].passed:
            return None
        return _closest(SEPARATION, self._between(case.end, until), case.separation.min_km).first_violation_epoch

    def reported_in(self, result: Result) -> Result:
        """Add to a result the figures of every pair, what they rest on, and the neighbours' warnings."""
        return replace(
            result,
            figures=result.figures | {"separation": plain(self._figures())},
            basis=result.basis | {"neighbours": self._statement()},
            warnings=(*self.warnings(), *result.warnings),
            _separations=tuple(self.in_the_run),
        )

    def _figures(self) -> list[dict[str, Any]]:
        """Return for each pair its least separation in the run, in all and across the track."""
        entries = []
        for pair in self.in_the_run:
            entry = {"pair": pair.names, "judged": bool(self.setup.case.separation) and self.is_judged(pair)}
            for name, history in (("least", pair.distance), ("least_across_track", pair.across_track)):
                km, epoch = history.least
                entry |= {f"{name}_km": km, f"{name}_epoch": epoch and epoch.iso(0)}
            entries.append(entry)
        return entries

    def _statement(self) -> Statement:
        """Say how close the satellites come across the track, and which of them were simulated."""
        pairs, sentences = self.judged(None)[SEPARATION], []
        for words, least in (
            ("The least separation is", [(pair.distance.least[0], pair.names) for pair in pairs]),
            ("Across the track it is", [(pair.across_track.least[0], pair.names) for pair in pairs]),
        ):
            if known := [(km, names) for km, names in least if km is not None]:
                km, names = min(known)
                sentences.append(f"{words} {round(km, 3):.3g} km, between {names}.")
        sentences += filter(None, [next((pair.lack for pair in pairs if pair.lack), "")])
        sentences.append(neighbours_statement(self.setup)["text"])
        for name, neighbour in self.setup.flown_neighbours.items():
            if (errors := neighbour.case.errors).is_random:
                sentences.append(f"{name} has one draw of its random errors, with the seed {errors.seed}.")
        return {"text": " ".join(sentences)}

    def warnings(self) -> list[str]:
        """Return what the neighbours' flights have to say, and name two ephemerides that come too close."""
        found = [
            f"The neighbour {name}: {text}"
            for name, record in self.flights.items()
            for text in (*_misfortunes(self.setup.flown_neighbours[name], record, self.setup.case), *record.warnings)
        ]
        if limit := self.setup.case.separation:
            for pair in (pair for pair in self.in_the_run if not self.is_judged(pair)):
                if (check := pair.check(SEPARATION, limit.min_km)).first_violation_epoch:
                    found.append(f"{pair.names} come within {check.value:.3g} km. Two ephemerides are not judged.")
        return found

    def _between(self, first: Epoch, last: Epoch) -> list[Separation]:
        pairs = filter(self.is_judged, self.in_the_run)
        return [replace(pair, first=first.seconds, last=last.seconds) for pair in pairs]


def last_judged(case: Case, record: FlightRecord) -> Epoch:
    """Return the end of the run or of its look-ahead, whichever is later."""
    return max(case.end, record.look_ahead.until) if record.look_ahead else case.end


def neighbours_statement(setup: Setup) -> Statement:
    """Say where the neighbours' orbits come from, and which pairs are judged."""
    flown, read = list(setup.flown_neighbours), [orbit.name for orbit in setup.neighbour_ephemerides]
    sentences = []
    if flown:
        sentences.append(f"Simulated, with no burn after the end of its own case: {', '.join(flown)}.")
    if read:
        sentences.append(f"Taken as true from an ephemeris: {', '.join(read)}.")
    if setup.case.separation and setup.case.neighbours[1:]:
        sentences.append("Every pair is judged" + ", but for those of two ephemerides" * bool(read[1:]) + ".")
    return {"text": " ".join(sentences)}


def _closest(name: str, pairs: Sequence[Separation], min_km: float) -> Check:
    """Return the check of the closest pair, with the first violation of any. It fails if any pair does."""
    checks = [pair.check(name, min_km) for pair in pairs]
    closest = min(checks, key=lambda check: float("inf") if check.value is None else check.value)
    first = min(filter(None, (check.first_violation_epoch for check in checks)), default=None)
    message = " ".join(dict.fromkeys([closest.message, *(pair.lack for pair in pairs if pair.lack)]))
    return replace(closest, passed=all(check.passed for check in checks), first_violation_epoch=first, message=message)


def _misfortunes(setup: Setup, record: FlightRecord, case: Case) -> list[str]:
    """Say whether a neighbour's flight ends early, and which of its own boxes it leaves during the run of `case`."""
    flight = Trajectory.join(record.legs)
    found = [f"Its flight ends at {stop.epoch.iso(0)} ({stop.reason})."] if (stop := flight.stop) else []
    for comparison in compare_boxes(setup.evidence(flight.samples, flight.nodes, record.arrival)):
        for check in comparison.during(case.start.seconds, case.end.seconds).containment():
            if first := check.first_violation_epoch:
                found.append(
                    f"It leaves its own box at {first.iso(0)}, which this verdict does not judge: "
                    f"{check.name} is {check.value:.3g} against {check.limit:g} {check.unit}."
                )
    return found
