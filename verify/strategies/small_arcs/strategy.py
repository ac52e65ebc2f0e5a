"""The small-arcs strategy reaches a circular orbit, an inclination, or both, by one short arc of thrust an orbit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from propagators import Burn, Epoch, InputError
from propagators.arrays import rotate
from propagators.constants import DAY, EARTH_RADIUS, REENTRY_ALTITUDE
from propagators.elements import Keplerian, mean_anomaly_of
from verify.case.section import Number, Whole
from verify.dynamics.kernels.oblateness import mean_of, secular_rates
from verify.plans.interface import Plan, Situation
from verify.strategies.registry import BuiltIn
from verify.strategies.small_arcs.control import hohmann, tilt, yaw_on_inclination, yaw_on_semi_major_axis
from verify.strategies.small_arcs.sizing import Apsides, ApsisArc, Coplanar, PlaneChange, Thruster

Count = Annotated[Whole, Field(ge=1, le=1000)]

_DEGREE = math.radians(1)
_NEGLIGIBLE = 1e-6  # m/s
_CIRCULAR = 1e-5  # an eccentricity too small to prefer one node
_GAP = 1.0  # s between arcs, at least


class SmallArcsStrategy(BuiltIn):
    """Reaches a circular orbit, an inclination, or both, by one short arc of thrust an orbit."""

    model: Literal["published", "extended"] = "extended"
    """The control equations. `"extended"` takes Gauss's for any e, on the changing orbit and mass; `"published"` keeps
    the first orbit's n and e and the first mass."""
    semi_major_axis_km: Annotated[Number, Field(gt=(EARTH_RADIUS + REENTRY_ALTITUDE) / 1e3, le=1e5)] | None = None
    """Mean radius of the circular orbit to reach. Give it, `inclination_deg`, or both."""
    perigee_burns: Count = 1
    """Arcs at the perigee. One at each apsis is the paper's full correction."""
    apogee_burns: Count = 1
    """Arcs at the apogee."""
    inclination_deg: Annotated[Number, Field(gt=0, lt=180)] | None = None
    """Mean inclination to reach, on the true equator. Without it the plane is left alone."""
    node_burns: Count = 1
    """Arcs at a node, for the change of plane."""

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.semi_major_axis_km is None and self.inclination_deg is None:
            raise InputError("it has no target. Add semi_major_axis_km for a circular orbit, inclination_deg, or both.")
        targets = {"semi_major_axis_km": ("apogee_burns", "perigee_burns"), "inclination_deg": ("node_burns",)}
        for target, counts in targets.items():
            if getattr(self, target) is None and (idle := [key for key in counts if getattr(self, key) > 1]):
                raise InputError(f"{idle[0]} has no target to reach. Add {target}, or remove it.")
        return self

    def plan(self, situation: Situation) -> Plan:
        """Plan all arcs at once: first those at the apsides, then those at a node."""
        planner = _Planner(situation, self.model == "published")
        if self.semi_major_axis_km:
            planner.circularise(self.semi_major_axis_km * 1e3, self.perigee_burns, self.apogee_burns)
        if self.inclination_deg:
            planner.turn(math.radians(self.inclination_deg), self.node_burns)
        return planner.plan()


class _Planner:
    """The planner follows the mean orbit from arc to arc."""

    def __init__(self, situation: Situation, published: bool) -> None:
        self._situation, self._published, self._field = situation, published, situation.environment.gravity
        state, spacecraft = situation.state, situation.spacecraft
        if spacecraft.thrust is None or spacecraft.isp is None:
            raise InputError("the arcs follow from the thrust. Add spacecraft.thrust_n and spacecraft.isp_s.")
        self._papers_thruster = Thruster(spacecraft.thrust / state.mass)
        acceleration = spacecraft.thrust / state.mass if situation.case.burn_model == "finite" else math.inf
        self._thruster = Thruster(acceleration, math.inf if published else spacecraft.exhaust_speed)
        to_equator = situation.environment.earth.true_equator(state.epoch.seconds)
        vectors = rotate(to_equator, state.position), rotate(to_equator, state.velocity)
        self._orbit = mean_of(self._field, Keplerian.from_cartesian(*vectors, self._field.mu))
        self._time = self._free_from = state.epoch.seconds
        self._burns: list[Burn] = []
        self._figures: dict[str, Any] = {}

    def plan(self) -> Plan:
        case = self._situation.case
        if self._free_from > case.end.seconds:
            days = math.ceil((self._free_from - case.start.seconds) / DAY * 100) / 100
            raise InputError(
                "the arcs outlast the run. "
                f"duration_days is {case.duration_days:g}, and the least that would do is {days:g}."
            )
        return Plan(self._burns, figures=self._figures)

    def circularise(self, radius: float, at_perigee: int, at_apogee: int) -> None:
        a, e, mu = float(self._orbit.semi_major_axis), float(self._orbit.eccentricity), self._field.mu
        transfer = Coplanar(mu, Apsides(a * (1 - e), a * (1 + e)), radius, self._thruster, self._published)
        arcs = transfer.arcs(at_perigee, at_apogee)
        if arcs is None:
            raise InputError(_too_few_arcs(transfer, at_perigee, at_apogee))
        speed, yawed = math.sqrt(mu / a), 0.0
        for arc in arcs:
            self._fire_at_apsis(arc)
            latitude = self._orbit.argument_of_perigee + self._orbit.mean_anomaly
            yawed += _DEGREE * tilt(speed, arc.delta_v, arc.half_arc) * math.cos(latitude)
        as_published, total = replace(transfer, thruster=self._papers_thruster, published=True), _total(arcs)
        self._figures |= {
            "perigee_error_km": (transfer.start.perigee - radius) / 1e3,
            "apogee_error_km": (transfer.start.apogee - radius) / 1e3,
            "coplanar_delta_v_m_s": total,
            "coplanar_published_m_s": _total(as_published.arcs(at_perigee, at_apogee)),
            "coplanar_full_correction_m_s": _total(transfer.arcs(1, 1)),
            "coplanar_full_correction_published_m_s": _total(as_published.arcs(1, 1)),
            "coplanar_impulsive_m_s": hohmann(mu, *transfer.start, radius),
            "delta_i_deg_per_deg_of_yaw": abs(math.degrees(yawed)),
            "worst_delta_i_deg_per_deg_of_yaw": math.degrees(yaw_on_inclination(speed, total, _DEGREE)),
        }

    def turn(self, inclination: float, count: int) -> None:
        orbit = self._orbit
        if math.sin(orbit.inclination) < math.sin(_DEGREE):
            raise InputError("within 1 deg of the equator the nodes move too much in an arc. Remove inclination_deg.")
        change, motion = inclination - float(orbit.inclination), math.sqrt(self._field.mu / orbit.semi_major_axis**3)
        speed = motion * float(orbit.semi_major_axis)
        # The node that is further out, where the orbit is slower and turns more cheaply.
        e_cos_perigee = orbit.eccentricity * math.cos(orbit.argument_of_perigee)
        side = -1 if e_cos_perigee > _CIRCULAR else 1
        closeness = (1 - abs(e_cos_perigee)) / math.sqrt(1 - orbit.eccentricity**2)
        plane = PlaneChange(speed if self._published else speed * closeness, motion, change, self._thruster)
        if (sizes := plane.arcs(count)) is None:
            least = plane.fewest_arcs()
            raise InputError(
                f"half orbits of thrust fall short. node_burns is {count}, and the least that would do is {least}."
            )
        for delta_v in sizes:
            self._fire_at_node(side, delta_v, change / count)
        as_published, total = PlaneChange(speed, motion, change, self._papers_thruster), _total(sizes)
        self._figures |= {
            "inclination_error_deg": -math.degrees(change),
            "plane_delta_v_m_s": total,
            "plane_published_m_s": _total(as_published.arcs(count)),
            "plane_full_correction_burns": as_published.fewest_arcs(),
            "plane_full_correction_m_s": as_published.full_correction(),
            "plane_impulsive_m_s": 2 * speed * abs(math.sin(change / 2)),
            "delta_a_m_per_deg_of_yaw": yaw_on_semi_major_axis(motion, total, _DEGREE),
        }

    def _fire_at_apsis(self, arc: ApsisArc) -> None:
        if abs(arc.delta_v) > _NEGLIGIBLE:
            epoch = self._coast(arc.delta_v, lambda _: 0.0 if arc.side > 0 else math.pi)
            changes = arc.after.a - arc.before.a, abs(arc.after.e - arc.before.e), 0.0
            label = "perigee arc" if arc.side > 0 else "apogee arc"
            self._burns.append(Burn(epoch, "RTN", (0.0, arc.delta_v, 0.0), *changes, label))
        self._orbit = replace(self._orbit, semi_major_axis=arc.after.a, eccentricity=arc.after.e)

    def _fire_at_node(self, side: int, delta_v: float, change: float) -> None:
        if abs(delta_v) > _NEGLIGIBLE:
            node = 0.0 if side > 0 else math.pi
            epoch = self._coast(delta_v, lambda at: mean_anomaly_of(node - at.argument_of_perigee, at.eccentricity))
            # An arc's thrust turns with the plane. An impulse must lean back, or it would raise the orbit.
            lean = 0.0 if self._thruster.duration(delta_v) else -abs(delta_v * change) / 2
            self._burns.append(Burn(epoch, "RTN", (0.0, lean, side * delta_v), 0.0, 0.0, change, "node arc"))
        self._orbit = replace(self._orbit, inclination=self._orbit.inclination + change)

    def _coast(self, delta_v: float, anomaly_of: Callable[[Keplerian], float]) -> Epoch:
        """Go on to the next pass of a mean anomaly at which a burn may be centred, and take the thruster past it."""
        operations, half_duration = self._situation.case.operations, 0.51 * self._thruster.duration(delta_v) + _GAP
        time = max(self._free_from + half_duration, self._time + operations.min_interval if self._burns else -math.inf)
        _, rate = self._rates()
        while True:
            self._advance(time)
            self._advance(time + (anomaly_of(self._orbit) - self._orbit.mean_anomaly) % math.tau / rate)
            # A node has moved against the perigee meanwhile.
            rest = math.remainder(anomaly_of(self._orbit) - self._orbit.mean_anomaly, math.tau)
            self._advance(self._time + rest / rate)
            if self._time >= time and not operations.is_closed(self._time - half_duration, self._time + half_duration):
                break
            time = self._time + 1 / rate
        self._free_from, self._thruster = self._time + half_duration, self._thruster.after(delta_v)
        return Epoch.from_seconds(round(self._time, 3))

    def _rates(self) -> tuple[float, float]:
        """Return the secular rates of the perigee and of the mean anomaly, in rad/s."""
        orbit = self._orbit
        _, perigee, latitude = secular_rates(self._field, orbit.semi_major_axis, orbit.inclination, orbit.eccentricity)
        return float(perigee), float(latitude - perigee)

    def _advance(self, time: float) -> None:
        orbit, (perigee, anomaly) = self._orbit, (rate * (time - self._time) for rate in self._rates())
        turned, moved = orbit.argument_of_perigee + perigee, orbit.mean_anomaly + anomaly
        self._orbit, self._time = replace(orbit, argument_of_perigee=turned, mean_anomaly=moved), float(time)


def _total(arcs: Sequence[ApsisArc | float] | None) -> float | None:
    return None if arcs is None else sum(abs(arc.delta_v if isinstance(arc, ApsisArc) else arc) for arc in arcs)


def _too_few_arcs(transfer: Coplanar, at_perigee: int, at_apogee: int) -> str:
    if (fewest := transfer.fewest_arcs(at_perigee, at_apogee)) is None:
        return "hundreds of arcs would not reach the target. Check semi_major_axis_km, or raise spacecraft.thrust_n."
    return (
        f"the arcs are too few for this thrust. perigee_burns is {at_perigee} and apogee_burns {at_apogee}, "
        f"and the least that would do are {fewest[0]} and {fewest[1]}."
    )
