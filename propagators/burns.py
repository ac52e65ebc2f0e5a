"""Burns: as planned, as placed in time for a thruster, and as flown."""

import math
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from propagators.arrays import Array, cross, rotate, unit
from propagators.earth import GCRF_TO_EME2000
from propagators.epoch import Epoch
from propagators.errors import InputError
from propagators.spacecraft import Spacecraft
from propagators.state import State, States

INERTIAL_FRAMES = ("EME2000", "GCRF")
_FRAMES = ("RTN", "TNW", "VNC", "LVLH_CCSDS", *INERTIAL_FRAMES)
_ALIASES = dict.fromkeys(("QSW", "RSW", "RIC", "UVW"), "RTN")
_NTW_TO_TNW = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])  # the N of NTW points outward, and that of TNW inward

# Back-to-back burns are given by rounded centroids, so they may overlap by this many seconds.
TIMING_SLACK = 0.05

ATTITUDE_LABEL = "attitude"


def is_attitude_label(label: str) -> bool:
    """Whether it is "attitude" or starts with "attitude:". Such thrusting is no manoeuvre."""
    return label.partition(":")[0] == ATTITUDE_LABEL


def burn_frame(name: str) -> str:
    """The standard name of a burn frame."""
    frame = str(name).strip().upper()
    if frame == "LVLH":
        raise InputError(
            "the frame LVLH is ambiguous: tools disagree on its axes. "
            "Write RTN (x away from the Earth) or LVLH_CCSDS (z toward the Earth)."
        )
    if frame not in (known := (*_FRAMES, "NTW", *_ALIASES)):
        raise InputError(f"{name!r} is not a burn frame. Use one of {', '.join(known)}.")
    return _ALIASES.get(frame, frame)


def local_frame_named(name: str) -> tuple[str, Array] | None:
    """Return the burn frame that a CCSDS name of a local frame stands for, and the matrix that turns a vector to it."""
    local = name.upper().removesuffix("_ROTATING").removesuffix("_INERTIAL")
    frame = (_ALIASES | {"LVLH": "LVLH_CCSDS", "NTW": "TNW"}).get(local, local)
    if frame not in _FRAMES or frame in INERTIAL_FRAMES:
        return None
    return frame, _NTW_TO_TNW if local == "NTW" else np.eye(3)


def frame_axes(frame: str, position: Array, velocity: Array) -> Array:
    """Matrices whose rows are the axes of a burn frame, in GCRF."""
    if frame in INERTIAL_FRAMES:
        return np.broadcast_to(np.eye(3) if frame == "GCRF" else GCRF_TO_EME2000, (*position.shape, 3))
    radial, forward, normal = unit(position), unit(velocity), unit(cross(position, velocity))
    if frame == "RTN":
        axes = (radial, cross(normal, radial), normal)
    elif frame == "TNW":
        axes = (forward, cross(normal, forward), normal)
    elif frame == "VNC":
        axes = (forward, normal, cross(forward, normal))
    else:
        axes = (cross(normal, radial), -normal, -radial)
    return np.stack(axes, axis=-2)


@cache
def axes_on_a_circle(frame: str) -> Array:
    """Return the frame's axes in RTN on a circular orbit, or in GCRF if they are fixed in space."""
    outward, forward, _ = np.eye(3)
    return frame_axes(frame, outward, forward)


@dataclass(frozen=True)
class Burn:
    """A planned burn: `delta_v` in m/s on the axes of `frame`, with its centroid at `epoch`.

    The `planned_*` fields state what it is meant to do: the change of semi-major axis in m, the length of the change
    of the eccentricity vector, and the change of inclination in rad. `label` says what it is for; a strategy's burns
    get its kind unless they have one. `thruster` names the one of the case's `[[thrusters]]` that gives it.
    """

    epoch: Epoch
    frame: str
    delta_v: tuple[float, float, float]
    planned_delta_a: float | None = None
    planned_delta_e: float | None = None
    planned_delta_i: float | None = None
    label: str = ""
    thruster: str = field(default="", kw_only=True)
    size: float = field(init=False, repr=False, compare=False)
    is_attitude_control: bool = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.epoch, Epoch):
            raise InputError(f"a burn's epoch is {self.epoch!r}. Give an Epoch, such as Epoch.parse('2024-03-07').")
        try:
            x, y, z = map(float, self.delta_v)
        except (TypeError, ValueError):
            x = y = z = math.nan
        if not math.isfinite(size := math.hypot(x, y, z)):
            raise InputError(f"the burn at {self.epoch} has the delta-v {self.delta_v}. Give three finite numbers.")
        frame = self.frame if self.frame in _FRAMES else burn_frame(self.frame)
        if frame == "NTW":
            frame, (x, y, z) = "TNW", (_NTW_TO_TNW @ (x, y, z)).tolist()
        object.__setattr__(self, "delta_v", (x, y, z))
        object.__setattr__(self, "frame", frame)
        object.__setattr__(self, "size", size)
        object.__setattr__(self, "is_attitude_control", is_attitude_label(str(self.label)))

    @cached_property
    def packed(self) -> bytes:
        """Time and delta-v as four doubles. Joining these is the quickest way from many burns to an array."""
        return struct.pack("4d", self.epoch.seconds, *self.delta_v)


@dataclass(frozen=True)
class ExecutedBurn(Burn):
    """An executed burn is what comes out of a `commanded` one, with its errors of size, direction and time."""

    commanded: Burn = field(kw_only=True)

    @classmethod
    def of(cls, burn: Burn, epoch: Epoch, frame: str, delta_v: tuple[float, float, float]) -> "ExecutedBurn":
        """Return `burn` as it comes out, with the same purpose and label."""
        planned = burn.planned_delta_a, burn.planned_delta_e, burn.planned_delta_i
        return cls(epoch, frame, delta_v, *planned, burn.label, thruster=burn.thruster, commanded=as_commanded(burn))


def scaled(burn: Burn, factor: float) -> Burn:
    """Multiply a burn, and what it is meant to do, by a positive factor."""
    x, y, z = (factor * component for component in burn.delta_v)
    planned = burn.planned_delta_a, burn.planned_delta_e, burn.planned_delta_i
    a, e, i = (None if change is None else factor * change for change in planned)
    return replace(burn, delta_v=(x, y, z), planned_delta_a=a, planned_delta_e=e, planned_delta_i=i)


def as_commanded(burn: Burn) -> Burn:
    """Return the burn that was commanded, which is `burn` itself if it has no error."""
    return burn.commanded if isinstance(burn, ExecutedBurn) else burn


def with_thruster(burn: Burn, spacecraft: Spacecraft) -> Burn:
    """Give a burn that names no thruster the fixed one that points most nearly its way. Refuse an unknown name."""
    if burn.thruster:
        spacecraft.thruster(burn.thruster)
    if burn.thruster or not spacecraft.thrusters:
        return burn
    if burn.frame in INERTIAL_FRAMES and len(spacecraft.thrusters) > 1:
        raise InputError(
            f"the burn at {burn.epoch} is in {burn.frame}, in which the thrusters turn with the orbit. "
            "Name its thruster, or give it in RTN."
        )
    wanted = burn.delta_v @ axes_on_a_circle(burn.frame)
    return replace(burn, thruster=max(spacecraft.thrusters, key=lambda each: wanted @ each.direction).name)


def with_thrust_for(burn: Burn, spacecraft: Spacecraft) -> Spacecraft:
    """Return the spacecraft with the thrust and the Isp with which it gives a burn."""
    if not (burn.thruster or spacecraft.thrusters):
        return spacecraft
    return spacecraft.with_thrust_of(burn.thruster or with_thruster(burn, spacecraft).thruster)


def mean_exhaust_speed(burns: Sequence[Burn], spacecraft: Spacecraft) -> float:
    """Return the one exhaust speed, in m/s, at which the burns together would use the propellant that they do."""
    if not spacecraft.thrusters or not (total := sum(burn.size for burn in burns)):
        return spacecraft.weakest.exhaust_speed
    return total / sum(burn.size / with_thrust_for(burn, spacecraft).exhaust_speed for burn in burns)


@dataclass(frozen=True)
class Firing:
    """A burn placed in time. An impulse has no duration. Thrust that varies is given as steady `steps`, end to end."""

    burn: Burn
    start: Epoch
    duration: float
    mass: float  # at the start
    propellant: float
    exhaust_speed: float
    steps: tuple["Firing", ...] = ()

    @property
    def end(self) -> Epoch:
        """Return when the thrust ends."""
        return self.start + self.duration


@dataclass(frozen=True, eq=False)
class Push:
    """A stretch of steady thrust, as flown: at each sample the delta-v gained so far, and its direction in GCRF."""

    samples: States
    gained: Array
    direction: Array
    axes: Callable[[str, Array, Array], Array] = frame_axes  # of a burn frame, as the engine that flew it has them

    def delta_v(self, frame: str) -> Array:
        """Added up on the turning axes of a burn frame."""
        axes = self.axes(frame, self.samples.position, self.samples.velocity)
        return np.asarray(np.trapezoid(rotate(axes, self.direction), self.gained, axis=0))


@dataclass(frozen=True, eq=False)
class FlownBurn:
    """What an engine did for a burn, in SI."""

    burn: Burn
    start: Epoch
    duration: float
    delta_v: float
    delta_v_rtn: Array
    propellant: float
    centroid: State  # at the burn's epoch, had it not fired
    coasted: State  # at the burn's end, had it not fired
    after: State
    pushes: tuple[Push, ...] = ()  # none for an impulse

    @property
    def commanded(self) -> Burn:
        """Return the burn as it was commanded, whereas `burn` is the one that the engine was given."""
        return as_commanded(self.burn)


def schedule(burns: Iterable[Burn], spacecraft: Spacecraft, mass: float, finite: bool) -> list[Firing]:
    """Place burns in time order by the rocket equation, each with the centroid of its delta-v at its epoch."""
    firings: list[Firing] = []
    for burn in sorted(burns, key=lambda burn: burn.epoch):
        firing = _place(burn, with_thrust_for(burn, spacecraft), mass, finite)
        overlap = firings[-1].end - firing.start if firings else 0.0
        if overlap > TIMING_SLACK:
            earlier = firings[-1]
            raise InputError(
                f"the finite burns at {earlier.burn.epoch} ({earlier.duration:.1f} s long) and {burn.epoch} "
                f"({firing.duration:.1f} s long) overlap by {overlap:.2f} s. "
                "Move them apart, merge them, or check their size and the thrust."
            )
        firings.append(firing)
        mass -= firing.propellant
    return firings


def _place(burn: Burn, spacecraft: Spacecraft, mass: float, finite: bool) -> Firing:
    if spacecraft.isp is None:
        raise InputError("spacecraft.isp_s is missing, and burns need it to use up propellant. Add it.")
    if finite and spacecraft.thrust is None:
        raise InputError("spacecraft.thrust_n is missing, and finite burns need it. Add it, or fly impulsive burns.")
    exhaust_speed = spacecraft.exhaust_speed
    ratio = burn.size / exhaust_speed
    propellant = -mass * math.expm1(-ratio)
    if not finite or spacecraft.thrust is None or ratio == 0:
        return Firing(burn, burn.epoch, 0.0, mass, propellant, exhaust_speed)
    flow = spacecraft.thrust / exhaust_speed
    # The acceleration grows as the mass falls, which puts the centroid past the middle.
    centroid = (mass - propellant / ratio) / flow if ratio > 1e-6 else propellant / flow / 2
    return Firing(burn, burn.epoch + -centroid, propellant / flow, mass, propellant, exhaust_speed)


def require_within(firings: Iterable[Firing], start: Epoch, end: Epoch) -> None:
    """Refuse a burn that would not be flown whole between `start` and `end`."""
    for firing in firings:
        slack = TIMING_SLACK if firing.duration else 0.0
        if start - firing.start > slack or firing.end - end > slack:
            span = f" fires from {firing.start.iso(3)} to {firing.end.iso(3)}, which" if firing.duration else ""
            raise InputError(
                f"the burn at {firing.burn.epoch}{span} is not within the flight, {start} to {end}. "
                "Move the burn, or change initial.epoch or duration_days."
            )
