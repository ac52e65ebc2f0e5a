"""A queue holds the burns that one spacecraft is committed to, and says which of them fall into the next leg."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

from propagators import Burn, Epoch, Spacecraft, State
from propagators.burns import require_within, schedule
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.execution_errors import ExecutionError, ExecutionErrors, executed_firings


@dataclass(slots=True, eq=False)
class _Entry:
    nanoseconds: int  # of the commanded epoch
    commanded: Burn
    executed: Burn
    error: ExecutionError
    owner: object  # the strategy that planned it; None for a listed burn


class Cut(NamedTuple):
    """A cut is the end of a leg, and its burns as they will be executed."""

    until: Epoch
    burns: tuple[Burn, ...]


_WHEN = attrgetter("nanoseconds")


class BurnQueue:
    """`burns` are those still to come, as commanded and in time order. `revision` counts the changes to the plan."""

    def __init__(self, errors: ExecutionErrors, finite: bool, end: Epoch) -> None:
        self._errors, self._finite, self._end = errors, finite, end
        self._entries: list[_Entry] = []
        self.burns: tuple[Burn, ...] = ()
        self.revision = 0
        self.last_manoeuvres: dict[object, Epoch] = {}  # that were flown, by their owners

    def burns_of(self, owner: object) -> tuple[Burn, ...]:
        """Return those of the burns that one strategy planned."""
        return tuple([entry.commanded for entry in self._entries if entry.owner is owner])

    def error_of(self, row: int) -> ExecutionError:
        """Return the error that one of the burns will have."""
        return self._entries[row].error

    def add(self, burns: Sequence[Burn], owner: object, believed: Spacecraft, now: State) -> None:
        """Commit to burns, and refuse those that could not be flown as planned."""
        if not burns:
            return
        self._revise(sorted(self._entries + [self._entry(burn, owner, believed) for burn in burns], key=_WHEN))
        # Impulses cannot overlap, so they need only an Isp, and to lie within the flight.
        first, last = self.burns[0], self.burns[-1]
        if self._finite or believed.isp is None or first.epoch < now.epoch or self._end < last.epoch:
            doubtful = self.burns if self._finite else (first, last)
            require_within(schedule(doubtful, believed, now.mass, self._finite), now.epoch, self._end)

    def _entry(self, burn: Burn, owner: object, spacecraft: Spacecraft) -> _Entry:
        error = self._errors.draw(burn)
        if spacecraft.thrusters:
            error = replace(error, thruster=spacecraft.thruster(burn.thruster))
        return _Entry(burn.epoch.nanoseconds, burn, error.apply(burn), error, owner)

    def withdraw(self, burn: Burn, owner: object) -> None:
        """Take back one of an owner's burns."""
        found = next(entry for entry in self._entries if entry.owner is owner and entry.commanded == burn)
        self._revise([entry for entry in self._entries if entry is not found])

    def _revise(self, entries: list[_Entry]) -> None:
        self._entries, self.burns = entries, tuple([entry.commanded for entry in entries])
        self.revision += 1

    def remove_first(self, count: int) -> None:
        """Drop the burns that a leg has flown."""
        for entry in self._entries[:count]:
            if is_manoeuvre(entry.commanded):
                self.last_manoeuvres[entry.owner] = entry.commanded.epoch
        del self._entries[:count]
        self.burns = self.burns[count:]

    def cut(self, until: Epoch, spacecraft: Spacecraft, now: State, most: int | None = None) -> Cut:
        """Cut a leg at `until`, or a little later: no strategy is asked while a burn is on, overdue or early."""
        entries = self._entries if most is None else self._entries[:most]
        if not self._finite and not self._errors.shifts_burns:
            count = len(entries) if until >= self._end else bisect_left(entries, until.nanoseconds, key=_WHEN)
            return Cut(until, tuple([entry.executed for entry in entries[:count]]))
        executed = [entry.executed for entry in entries]
        firings, count, latest = executed_firings(executed, spacecraft, now, self._end, self._finite), 0, until
        for row, (entry, firing) in enumerate(zip(entries, firings, strict=True)):
            delay = firing.burn.epoch - entry.commanded.epoch
            latest = max(latest, firing.end + max(-delay, 0.0))
            if firing.start + -max(delay, 0.0) < until or until >= self._end:
                count, until = row + 1, min(latest, self._end)
        return Cut(until, tuple(sorted((firing.burn for firing in firings[:count]), key=lambda burn: burn.epoch)))
