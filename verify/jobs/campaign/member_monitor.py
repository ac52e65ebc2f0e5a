"""A monitor reduces a member's legs to a summary as they are flown, with the comparators and the checks of `run`."""

import math
from dataclasses import replace

import numpy as np

from propagators import FlownBurn, States, Trajectory
from propagators.arrays import Array, true_runs
from propagators.constants import DAY
from propagators.trajectory import join_nodes
from verify.case.check_names import LOOK_AHEAD, SEPARATION
from verify.comparators.check import Check, Comparison
from verify.comparators.registry import boxes_apply_from, compare_boxes
from verify.comparators.survival import survival_checks
from verify.comparators.thruster_limits import limits_firings
from verify.jobs.campaign.member_budget import BudgetTally
from verify.jobs.campaign.member_summary import ENVELOPE_BINS, Cycles, Excursion, MemberSummary, Outcome
from verify.propulsion.firing_path import thinned
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.simulation.setup import Setup
from verify.verdict.after_the_burn import why_no_look_ahead
from verify.verdict.command_checks import measured_manoeuvres
from verify.verdict.judge import limit_checks
from verify.verdict.shared_slot import SharedSlot

_CHUNK = 112 * DAY  # of samples that wait to be judged


class MemberMonitor:
    """Samples are judged some weeks at a time. Nodes are few, and are judged all together at the end."""

    def __init__(self, setup: Setup, record: FlightRecord) -> None:
        self._setup, self._case, self._record = setup, setup.case, record
        self._start, self._end = self._case.start.seconds, self._case.end.seconds
        self._bin_edges = np.linspace(self._start, self._end, ENVELOPE_BINS + 1)
        self._bin_edges[[0, -1]] = -np.inf, np.inf
        self._samples: list[States] = []
        self._nodes: list[States] = []
        self._last: Trajectory | None = None
        self._last_longitude = 0.0
        self._boxes: dict[str, Excursion] = {}
        self._beyond: dict[str, Excursion] = {}
        self._envelopes: dict[str, Array] = {}
        self._outside: dict[str, list[Array]] = {}
        self._burns: list[FlownBurn] = []
        self._judges_firings = limits_firings(self._case)
        self._judges_manoeuvres = self._case.operations.limit_manoeuvres or bool(self._case.constraints)
        self._missing: set[str] = set()
        self._tally = BudgetTally(self._case)
        self._whole_flight: list[States] = []  # only if the separation is judged
        self._separations: list[Check] = []
        self._lack_of_an_orbit = ""

    def see(self, leg: Trajectory) -> None:
        """Take in the next leg."""
        if leg is not self._record.coast:
            assert isinstance(leg, FlownLeg)
            self._last = leg
            self._tally.add(leg)
        # An engine builds the flown burns only when they are first read.
        if self._judges_firings:
            self._burns += map(thinned, leg.burns)
        elif self._judges_manoeuvres:
            self._burns += [flown for flown in leg.burns if not flown.commanded.is_attitude_control]
        self._nodes += [leg.nodes] if len(leg.nodes) else []
        self._samples.append(leg.samples)
        if leg.final.epoch.seconds - self._samples[0].times[0] > _CHUNK:
            self._judge_samples()
        if self._case.separation:
            self._whole_flight.append(leg.samples)

    def see_neighbours(self, flights: NeighbourFlights) -> None:
        """Judge the separation, once all legs are in. To be too close counts as to be outside a box."""
        if not (self._case.separation and self._whole_flight):
            return
        slot, ahead = SharedSlot.of(self._setup, self._whole_flight, flights), self._record.look_ahead
        self._separations, self._whole_flight = slot.checks(ahead), []
        for pair in (pair for pairs in slot.judged(ahead).values() for pair in pairs):
            times, km = pair.distance
            self._outside.setdefault(SEPARATION, []).append(_stretches(times, km < self._case.separation.min_km))
            self._lack_of_an_orbit = self._lack_of_an_orbit or pair.lack
        for warning in slot.warnings():
            self._record.warn(warning)

    def summary(self, member: int, cycle_kind: str | None, period: float, crash: str = "") -> MemberSummary:
        """Judge what is left, and sum the flight up. `period` is in s. `crash` says why its planning gave up."""
        last, record = self._last, self._record
        if last is None:
            return MemberSummary(member, "crashed", crash or "Nothing was flown.")
        for comparison in self._compared(States.of(), sampled=False):
            self._judge(comparison)
        self._judge_samples()
        survival = survival_checks(self._case, last, record.planned)
        reason, reached = crash or self._why_unfinished(last, survival), (record.coast or last).final.epoch.seconds
        outside = np.concatenate([np.empty((0, 2)), *(rows for parts in self._outside.values() for rows in parts)])
        first = boxes_apply_from(self._case, record.arrival)
        since, short_of = max(self._start, first), self._end if reason else None
        starts = [start.seconds for start, _ in record.account(cycle_kind).cycles()] if cycle_kind else []
        cycles = Cycles.of(starts, outside, since, reached, short_of)
        periods = Cycles.of_periods(period, outside, since, reached, short_of)
        manoeuvres = measured_manoeuvres(self._setup, record.orders, self._burns, advice=False)
        limits = limit_checks(self._setup, record, self._burns, manoeuvres)
        passed = self._boxes_held(not reason) | {check.name: check.passed for check in (*limits, *survival)}
        passed |= {check.name: check.passed and not reason for check in self._separations}
        outcome: Outcome = "crashed" if crash else "unfinished" if reason else "outside" if outside.size else "inside"
        state = np.r_[last.final.position, last.final.velocity].tolist()
        arrival = first if math.isfinite(first) else None
        ahead, budget = self._look_ahead_days(), self._tally.budget(last, record.accounts())
        found = self._boxes, cycles, record.delta_v, state, self._envelopes, record.warnings, arrival
        life = MemberSummary(member, outcome, reason, *found, periods, passed, limits, self._beyond, ahead, budget)
        return replace(life, separations=self._separations)

    def _look_ahead_days(self) -> float | None:
        """Return for how long after the last manoeuvre every box was judged."""
        ahead = self._record.look_ahead
        return (min(map(ahead.end_for, self._boxes), default=ahead.until) - ahead.since) / DAY if ahead else None

    def _boxes_held(self, finished: bool) -> dict[str, bool]:
        """Return whether each box held through the run and through its look-ahead, by the names of the checks."""
        spans, held = {("", name): (self._start, self._end) for name in self._boxes}, {}
        if ahead := self._record.look_ahead:
            spans |= {(LOOK_AHEAD, name): (ahead.since.seconds, ahead.end_for(name).seconds) for name in self._boxes}
        for (prefix, name), (first, last) in spans.items():
            left = any(((rows[:, 0] <= last) & (rows[:, 1] >= first)).any() for rows in self._outside.get(name, ()))
            held[f"{prefix}{name}.containment"] = finished and not left
        return held

    def _why_unfinished(self, last: Trajectory, survival: list[Check]) -> str:
        for check in survival:
            if not check.passed:
                return check.message or f"{check.name}: {check.value:.4g} against {check.limit:.4g} {check.unit}."
        if last.final.epoch < self._case.end or not np.isfinite(last.final.position).all():
            return f"The flight has no state after {last.final.epoch.iso(0)}."
        if self._missing:
            return f"The flown history of {' and '.join(sorted(self._missing))} has gaps."
        if not self._boxes:
            return "No part of the flight could be judged: it has no node, or ends before the arrival."
        return why_no_look_ahead(self._record) or self._lack_of_an_orbit

    def _compared(self, samples: States, sampled: bool) -> list[Comparison]:
        # All nodes so far, since a track is followed from the first of the run.
        self._nodes = [join_nodes(self._nodes)]
        return compare_boxes(self._setup.evidence(samples, self._nodes[0], self._record.arrival), sampled)

    def _judge_samples(self) -> None:
        waiting, self._samples = self._samples, []
        for comparison in self._compared(States.join(waiting), sampled=True) if waiting else ():
            if comparison.quantity == "longitude":
                # Each chunk starts within half a turn of the slot, wherever the last one ended.
                east = comparison.flown + 360 * np.round((self._last_longitude - comparison.flown[0]) / 360)
                comparison, self._last_longitude = replace(comparison, flown=east), east[-1]
            self._judge(comparison)

    def _judge(self, comparison: Comparison) -> None:
        if comparison.half_width is None:
            return
        if self._record.coast and (ahead := self._record.look_ahead):
            self._note(ahead.part_after(self._case.end, comparison), self._beyond)
            comparison = comparison.during(until=self._end)
        self._note(comparison, self._boxes)
        times, errors = comparison.boxed()
        if comparison.quantity in self._boxes:
            envelope = self._envelopes.setdefault(comparison.quantity, np.full((2, ENVELOPE_BINS), np.nan))
            self._widen(envelope, times, errors / self._boxes[comparison.quantity].limit)

    def _note(self, comparison: Comparison, excursions: dict[str, Excursion]) -> None:
        (check,), name = comparison.containment(), comparison.quantity
        times, errors = comparison.boxed()
        if times.size and not check.passed:
            self._outside.setdefault(name, []).append(_stretches(times, ~(np.abs(errors) <= check.limit)))
            if np.isnan(errors).any():
                self._missing.add(name)
        if check.value is None or check.worst_epoch is None:
            return
        violation = check.first_violation_epoch.seconds if check.first_violation_epoch else None
        worst = Excursion(check.value, check.limit, check.unit, check.worst_epoch.seconds, violation)
        if earlier := excursions.get(name):
            violation = violation if earlier.first_violation_time is None else earlier.first_violation_time
            worst = replace(max(earlier, worst, key=lambda each: each.worst), first_violation_time=violation)
        excursions[name] = worst

    def _widen(self, envelope: Array, times: Array, errors: Array) -> None:
        rows = times.searchsorted(self._bin_edges)
        bins = np.flatnonzero(rows[1:] > rows[:-1])
        for side, extreme in zip(envelope, (np.fmin, np.fmax), strict=True):
            side[bins] = extreme(side[bins], extreme.reduceat(errors, rows[bins]))


def _stretches(times: Array, marked: Array) -> Array:
    """Return rows of the first and the last time of each unbroken run of marked times."""
    return times[true_runs(marked) - np.array([0, 1], int)]
