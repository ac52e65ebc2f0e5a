"""Two checks are made of every quantity: containment and agreement."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from propagators import Epoch
from propagators.arrays import Array


@dataclass(frozen=True)
class Check:
    """A check sets the worst value of one quantity against its limit."""

    name: str
    """Such as "longitude.containment"."""
    passed: bool
    """False also where evidence is missing."""
    value: float | None
    """The worst absolute excursion or difference, or None if there was none to measure."""
    limit: float
    """In the same unit."""
    unit: str
    """It is "1" for a plain number."""
    worst_epoch: Epoch | None = None
    """When the value was worst."""
    first_violation_epoch: Epoch | None = None
    """When the limit was first broken."""
    message: str = ""
    """Says who predicted, or what is missing."""
    limit_is_minimum: bool = False
    """If so, `value` is the lowest one."""

    @property
    def margin(self) -> float | None:
        """Return what is left of the limit, which is negative when that is broken."""
        if self.value is None:
            return None
        return self.value - self.limit if self.limit_is_minimum else self.limit - self.value

    def to_dict(self) -> dict[str, Any]:
        """Return the check as results show it, with epochs to the millisecond."""
        fields = vars(self) | {"margin": self.margin}
        return {name: value.iso(3) if isinstance(value, Epoch) else value for name, value in fields.items()}

    def to_record(self) -> dict[str, Any]:
        """Return the check in the types of JSON, without loss."""
        return {name: str(value) if isinstance(value, Epoch) else value for name, value in vars(self).items()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Check":
        """Read what `to_record` or `to_dict` gave."""
        epochs = {name: Epoch.parse(text) for name, text in record.items() if name.endswith("_epoch") and text}
        fields: dict[str, Any] = {name: value for name, value in record.items() if name != "margin"} | epochs
        return cls(**fields)


def without_a_pass(checks: Iterable[Check], why: str) -> list[Check]:
    """Return the checks with every pass turned into a failure, for the reason given."""
    return [replace(check, passed=False, message=why) if check.passed else check for check in checks]


def judge(name: str, times: Array, values: Array, limit: float, unit: str, continuous: bool = False) -> Check:
    """Check that all `values` are within ±`limit`. No value, or any NaN, is never a pass."""
    sizes = np.abs(values)
    known = ~np.isnan(sizes)
    if not known.any():
        return Check(name, False, None, limit, unit)
    worst, outside = int(np.nanargmax(sizes)), np.flatnonzero(sizes > limit)
    first = None
    if outside.size:
        row = outside[0]
        crosses = continuous and row > 0 and known[row - 1]
        time = np.interp(limit, sizes[row - 1 : row + 1], times[row - 1 : row + 1]) if crosses else times[row]
        first = Epoch.from_seconds(time)
    passed = bool(known.all()) and first is None
    return Check(name, passed, float(sizes[worst]), limit, unit, Epoch.from_seconds(times[worst]), first)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A comparison has one quantity, flown and predicted, as offsets from its reference. NaN marks what is missing."""

    quantity: str
    unit: str
    times: Array
    flown: Array
    predicted: Array
    half_width: float | None
    tolerance: float | None
    source: str  # says who predicted it
    continuous: bool = False  # rather than known at nodes only
    applies_from: float = -np.inf  # the time from which the box holds
    centre: complex = 0j  # of the box, for the eccentricity vector
    furthest: Array | None = None  # the worst of the predictions that are judged at each time, older ones included
    lead: float = 0.0  # how far ahead the predictions were judged on average, in s
    at_nodes: "Comparison | None" = None  # of a continuous one: its errors there, for agreement and for nodes.csv

    @property
    def parts(self) -> list["Comparison"]:
        """Return this comparison, and the one at the nodes that goes with it."""
        return [self, self.at_nodes] if self.at_nodes else [self]

    @property
    def foreseen(self) -> "Comparison":
        """Return this comparison, or the one at the nodes if nothing was predicted between them."""
        return self.at_nodes if self.at_nodes and np.isnan(self.predicted).all() else self

    @property
    def residuals(self) -> Array:
        """Return the flown values less the predicted ones, as agreement judges them."""
        return self.flown - (self.predicted if self.furthest is None else self.furthest)

    def during(self, after: float = -np.inf, until: float = np.inf) -> "Comparison":
        """Return the flown values of a span of time."""
        rows = slice(*self.times.searchsorted([after, until], side="right"))
        times, flown, predicted = self.times[rows], self.flown[rows], self.predicted[rows]
        return replace(self, times=times, flown=flown, predicted=predicted, furthest=None, at_nodes=None)

    def columns(self, values: Array) -> dict[str, Array]:
        """Return `flown` or `predicted` under the names that tables and predictions use."""
        if np.iscomplexobj(values):
            return {
                f"{self.quantity}_x": (values + self.centre).real,
                f"{self.quantity}_y": (values + self.centre).imag,
            }
        return {f"{self.quantity}_error_{self.unit}": values}

    def boxed(self) -> tuple[Array, Array]:
        """Return the times at which the box holds, and the flown errors then. A vector is given by its length."""
        rows = slice(self.times.searchsorted(self.applies_from), None)
        return self.times[rows], np.abs(self.flown[rows]) if np.iscomplexobj(self.flown) else self.flown[rows]

    def containment(self) -> list[Check]:
        """Return the check against the box, if there is one."""
        return [] if self.half_width is None else [self._check("containment", *self.boxed(), self.half_width)]

    def checks(self) -> list[Check]:
        """Return containment if there is a box, and agreement if there is a tolerance."""
        agreements = [part._agreement(part.tolerance) for part in self.parts if part.tolerance is not None]
        worst_last = sorted(agreements, key=lambda check: (not check.passed, (check.value or 0.0) / check.limit))
        return self.containment() + worst_last[-1:]

    def _agreement(self, tolerance: float) -> Check:
        note = f"{self._gap('prediction', self.predicted)} {self.source}".strip()
        return self._check("agreement", self.times, self.residuals, tolerance, note)

    def _check(self, question: str, times: Array, values: Array, limit: float, note: str = "") -> Check:
        check = judge(f"{self.quantity}.{question}", times, values, limit, self.unit, self.continuous)
        if not self.times.size:
            note = "No ascending node falls within the run, so there is nothing to judge. Raise duration_days."
        elif not times.size:
            note = "The box applies from the arrival, and the run ends before it. Raise duration_days."
        elif times.size < self.times.size:
            note = f"Judged from the arrival at {Epoch.from_seconds(self.applies_from).iso(0)}."
        return replace(check, message=self._gap("flown history", self.flown) or note)

    def _gap(self, what: str, values: Array) -> str:
        missing = self.times[np.isnan(values)]
        if not missing.size:
            return ""
        first, last = (Epoch.from_seconds(time).iso(0) for time in missing[[0, -1]])
        return f"The {what} is missing for {missing.size} of {self.times.size} points, from {first} to {last}."
