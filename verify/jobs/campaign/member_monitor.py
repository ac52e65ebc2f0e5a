"""Reduces a member's legs to its `Life` as they are flown, with the comparators of `run`."""

import math
from dataclasses import replace

import numpy as np

from propagators import States, Trajectory
from propagators.arrays import Array
from propagators.constants import DAY
from propagators.trajectory import join_nodes
from verify.comparators.check import Comparison, judge
from verify.comparators.geo_box import geo_extremes
from verify.comparators.survival import survival_checks
from verify.jobs.campaign.cycle_counts import Cycles, cycle_starts
from verify.jobs.campaign.member_summary import ENVELOPE_BINS, Excursion, Life, Outcome
from verify.simulation.flight_record import Logbook
from verify.simulation.setup import Setup
from verify.verdict.judge import compare

_CHUNK = 112 * DAY  # of GEO samples that wait to be judged


class Watch:
    """A GEO box is judged some weeks at a time. Nodes are few, and are judged all together at the end."""

    def __init__(self, setup: Setup, log: Logbook) -> None:
        self._setup, self._case, self._log = setup, setup.case, log
        self._start, self._end = self._case.start.seconds, self._case.end.seconds
        self._bin_edges = np.linspace(self._start, self._end, ENVELOPE_BINS + 1)
        self._bin_edges[[0, -1]] = -np.inf, np.inf
        self._waiting: list[States] = []
        self._judged_until = self._start
        self._last: Trajectory | None = None
        self._last_east = 0.0
        self._boxes: dict[str, Excursion] = {}
        self._envelopes: dict[str, Array] = {}
        self._outside: list[Array] = []
        self._missing: set[str] = set()

    def see(self, leg: Trajectory) -> None:
        self._last = leg
        self._waiting.append(leg.samples if self._case.geo_box else leg.nodes)
        if self._case.geo_box and leg.final.epoch.seconds - self._judged_until > _CHUNK:
            self._judge_waiting()

    def life(self, member: int, cycle_kind: str | None, crash: str = "") -> Life:
        last = self._last
        if last is None:
            return Life(member, "crashed", crash or "Nothing was flown.")
        self._judge_waiting()
        reason, reached = crash or self._why_unfinished(last), last.final.epoch.seconds
        outside = np.concatenate([np.empty((0, 2)), *self._outside])
        starts, first = cycle_starts(self._log, cycle_kind), max(self._start, self._applies_from())
        cycles = Cycles.of(starts, outside, first, reached, self._end if reason else None)
        outcome: Outcome = "crashed" if crash else "unfinished" if reason else "outside" if outside.size else "inside"
        position, log = last.final.position.tolist(), self._log
        arrival = self._applies_from() if math.isfinite(self._applies_from()) else None
        return Life(
            member, outcome, reason, self._boxes, cycles, log.delta_v, position, self._envelopes, log.warnings, arrival
        )

    def _why_unfinished(self, last: Trajectory) -> str:
        for check in survival_checks(self._case, last, self._log.planned):
            if not check.passed:
                return check.message or f"{check.name}: {check.value:.4g} against {check.limit:.4g} {check.unit}."
        if last.final.epoch < self._case.end or not np.isfinite(last.final.position).all():
            return f"The flight has no state after {last.final.epoch.iso(0)}."
        if self._missing:
            return f"The flown history of {' and '.join(sorted(self._missing))} has gaps."
        if not self._boxes:
            return "No part of the flight could be judged: it has no node, or ends before the arrival."
        return ""

    def _applies_from(self) -> float:
        if self._case.boxes_apply_from == "start":
            return -math.inf
        return self._log.arrival.epoch.seconds if self._log.arrival else math.inf

    def _judge_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        if not waiting or self._last is None:
            return
        self._judged_until = self._last.final.epoch.seconds
        if box := self._case.geo_box:
            east, *others = geo_extremes(box, States.join(waiting), self._setup.environment.earth)
            # Each chunk starts within half a turn of the slot, wherever the last one ended.
            east = replace(east, flown=east.flown + 360 * np.round((self._last_east - east.flown[0]) / 360))
            comparisons, self._last_east = [east, *others], east.flown[-1]
        else:
            comparisons = compare(self._setup, replace(self._last, nodes=join_nodes(waiting)), self._log)
        for comparison in comparisons:
            if comparison.half_width is not None:
                self._judge(comparison, comparison.half_width)

    def _judge(self, comparison: Comparison, limit: float) -> None:
        name, first = comparison.quantity, np.searchsorted(comparison.times, self._applies_from())
        times, errors = comparison.times[first:], comparison.flown[first:]
        errors = np.abs(errors) if np.iscomplexobj(errors) else errors
        check = judge(name, times, errors, limit, comparison.unit, comparison.continuous)
        if times.size and not check.passed:
            self._outside.append(_stretches(times, ~(np.abs(errors) <= limit)))
            if np.isnan(errors).any():
                self._missing.add(name)
        if check.value is None or check.worst_epoch is None:
            return
        violation = check.first_violation_epoch.seconds if check.first_violation_epoch else None
        worst = Excursion(check.value, limit, check.unit, check.worst_epoch.seconds, violation)
        if earlier := self._boxes.get(name):
            violation = violation if earlier.first_violation_time is None else earlier.first_violation_time
            worst = replace(max(earlier, worst, key=lambda each: each.worst), first_violation_time=violation)
        self._boxes[name] = worst
        self._widen(self._envelopes.setdefault(name, np.full((2, ENVELOPE_BINS), np.nan)), times, errors / limit)

    def _widen(self, envelope: Array, times: Array, errors: Array) -> None:
        rows = times.searchsorted(self._bin_edges)
        bins = np.flatnonzero(rows[1:] > rows[:-1])
        for side, extreme in zip(envelope, (np.fmin, np.fmax), strict=True):
            side[bins] = extreme(side[bins], extreme.reduceat(errors, rows[bins]))


def _stretches(times: Array, marked: Array) -> Array:
    """Rows of the first and the last time of each unbroken run of marked times."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return times[changes - np.array([0, 1], int)]
