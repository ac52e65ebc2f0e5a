"""The watch finds by when a burn is due: when the free motion would use up a margin."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.motion import Motion, Outlook
from verify.strategies.optimal.safety_margins import WATCHED, affordable, wanted_margins, with_recovery

_ROUNDING = 1e-9
_LONGEST_WAIT = 3 * DAY  # between two looks
_WATCH = 8 * DAY  # that a look sees ahead


class Decision(NamedTuple):
    """A decision is the burns to commit to, if any, and when to look again."""

    burns: list[Burn]
    next_look: float
    leaves: frozenset[str]  # the boxes that it expects to be left all the same
    cycle: float | None = None  # for how long the burns should hold, in s
    cycle_end: float | None = None  # the time of the window in which the plan has its next burns


class Look(NamedTuple):
    """A look finds the last `window` that comes in time, and whether a later look would be too late for it."""

    outlook: Outlook
    window: float
    is_due: bool
    waiting: Decision  # the one that makes no burn


def watched_room(outlook: Outlook, margins: Array) -> Array:
    """Return the room, indexed [time, face], that the free motion leaves. A way back from outside may take its time."""
    room = 1 - WATCHED - outlook.scatter - margins - outlook.loads
    return with_recovery(outlook.times, room, outlook.times[0], patience=2) + _ROUNDING


def last_time_inside(outlook: Outlook, room: Array) -> float:
    """Return the last time before any room is used up, or infinity if none is."""
    broken = np.flatnonzero(room.min(axis=1) < 0)
    return float(outlook.times[broken[0] - 1]) if broken.size else math.inf


def look(
    motion: Motion, windows: BurnWindows, deadline_of: Callable[[Outlook, Array], float] = last_time_inside
) -> Look:
    """Look at the free motion. `deadline_of` gives the time by which to burn, for an outlook and its room."""
    now = windows.calendar.now
    latest_look = min(now + _LONGEST_WAIT, windows.next_surprise - windows.notice)
    until = max(windows.first_from(latest_look) + windows.spacing, now + _WATCH)
    outlook = motion.outlook(until, windows.known_burns)
    wanted = wanted_margins(outlook, math.inf)
    deadline = deadline_of(outlook, watched_room(outlook, affordable(outlook, wanted)))
    window = windows.last_before(deadline) if deadline < until else math.inf
    is_due = window < min(now + windows.review + windows.notice, windows.next_surprise)
    # A look costs nothing, so it comes in time for the whole margin, affordable or not.
    due = min(window, last_time_inside(outlook, watched_room(outlook, wanted)) - windows.period) - windows.notice
    leaves = boxes_left(outlook, outlook.loads, min(window, latest_look) + windows.time_to_act)
    return Look(outlook, window, is_due, Decision([], min(max(due, now + windows.review), latest_look), leaves))


def burn_deadline(motion: Motion, windows: BurnWindows, outlook: Outlook, room: Array) -> float:
    """Return the time by which to burn. Where one burn cannot stop a drift, a train of the largest starts earlier."""
    times, deadline = outlook.times, last_time_inside(outlook, room)
    if math.isinf(deadline) or math.isinf(windows.largest_burn):
        return deadline
    face, lead = room[times.searchsorted(deadline) + 1].argmin(), times - times[0]
    controls = motion.later_controls(times[:1])
    effects = outlook.faces[face] @ motion.response(times, controls.times, controls.directions)
    strongest = windows.largest_burn * effects[:, effects.sum(axis=0).argmin()]
    delays = np.arange(0, lead[-1], windows.spacing)[:, None]
    train = np.interp(lead - delays, lead, strongest, left=0).sum(axis=0)
    while deadline > times[0]:
        if np.all(np.interp(times - deadline + motion.period, lead, train, left=0) <= room[:, face]):
            break
        deadline -= motion.period
    return deadline


def boxes_left(outlook: Outlook, loads: Array, until: float) -> frozenset[str]:
    """Return the boxes that these loads leave by the time `until`."""
    outside = loads[outlook.times <= until] + outlook.scatter > 1
    return frozenset(outlook.boxes[outside.any(axis=0)].tolist())
