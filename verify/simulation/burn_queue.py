"""The burns that one spacecraft is committed to, and which of them fall into the next leg."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from propagators import Burn, Epoch, Spacecraft, State
from propagators.burns import Firing, require_within, schedule
from verify.simulation.execution_errors import BurnError, BurnErrors

# The commanded epoch in ns, to sort by, the burn, and its error. A plain tuple is five times quicker to make.
_Entry: TypeAlias = tuple[int, Burn, BurnError]


class Cut(NamedTuple):
    """The end of a leg, its burns as they will come out, and the commanded burn behind each."""

    until: Epoch
    burns: tuple[Burn, ...]
    commanded: tuple[Burn, ...]


_WHEN, _COMMANDED = itemgetter(0), itemgetter(1)


class BurnQueue:
    def __init__(self, errors: BurnErrors, finite: bool, end: Epoch) -> None:
        self._errors, self._finite, self._end = errors, finite, end
        self._entries: list[_Entry] = []
        self._burns: tuple[Burn, ...] | None = ()

    @property
    def burns(self) -> tuple[Burn, ...]:
        """As commanded, in time order."""
        if self._burns is None:
            self._burns = tuple(map(_COMMANDED, self._entries))
        return self._burns

    def add(self, burns: Sequence[Burn], believed: Spacecraft, now: State) -> None:
        """Refuses burns that could not be flown as planned."""
        if not burns:
            return
        self._entries += [(burn.epoch.nanoseconds, burn, self._errors.draw(burn)) for burn in burns]
        self._entries.sort(key=_WHEN)
        self._burns = None
        # Impulses cannot overlap, so only the first and the last can be wrong.
        doubtful = self.burns if self._finite else (self._entries[0][1], self._entries[-1][1])
        require_within(schedule(doubtful, believed, now.mass, self._finite), now.epoch, self._end)

    def error_of(self, row: int) -> BurnError:
        return self._entries[row][2]

    def remove(self, count: int) -> None:
        del self._entries[:count]
        self._burns = self._burns and self._burns[count:]

    def cut(self, until: Epoch, spacecraft: Spacecraft, now: State, most: int | None = None) -> Cut:
        """A leg to `until`, or a little longer: no strategy is asked while a burn is on, overdue or early."""
        entries = self._entries if most is None else self._entries[:most]
        if not self._finite and not self._errors.shifts_burns:
            count = len(entries) if until >= self._end else bisect_left(entries, until.nanoseconds, key=_WHEN)
            burns = tuple([error.spoil(burn) if error.matters else burn for _, burn, error in entries[:count]])
            return Cut(until, burns, self.burns[:count])
        firings = self._firings(entries, spacecraft, now)
        count, latest = 0, until
        for row, ((_, commanded, _), firing) in enumerate(zip(entries, firings, strict=True)):
            early, late = max(commanded.epoch - firing.burn.epoch, 0.0), max(firing.burn.epoch - commanded.epoch, 0.0)
            latest = max(latest, firing.end + early)
            if firing.start + -late < until or until >= self._end:
                count, until = row + 1, min(latest, self._end)
        rows = sorted(range(count), key=lambda row: firings[row].burn.epoch)
        return Cut(until, tuple(firings[row].burn for row in rows), tuple(entries[row][1] for row in rows))

    def _firings(self, entries: list[_Entry], spacecraft: Spacecraft, now: State) -> list[Firing]:
        """In the order of the entries. Errors cannot put a burn into the past, past the end, or on top of another."""
        burns = [error.spoil(burn) for _, burn, error in entries]
        if all(burn is commanded for burn, (_, commanded, _) in zip(burns, entries, strict=True)):
            return schedule(burns, spacecraft, now.mass, self._finite)
        firings, free, mass = {}, now.epoch, now.mass
        for row in sorted(range(len(burns)), key=lambda row: burns[row].epoch):
            (firing,) = schedule([burns[row]], spacecraft, mass, self._finite)
            if shift := max(free - firing.start, min(self._end - firing.end, 0.0)):
                burn = replace(firing.burn, epoch=firing.burn.epoch + shift)
                firing = replace(firing, burn=burn, start=firing.start + shift)
            firings[row], free, mass = firing, firing.end, mass - firing.propellant
        return [firings[row] for row in range(len(burns))]
