"""This module flies one unbroken stretch in Orekit's numerical propagator."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from propagators.arrays import Array, cross, unit
from propagators.burns import Firing
from propagators.constants import EARTH_MU, EARTH_RADIUS, REENTRY_ALTITUDE
from propagators.elements import apsides, is_geosynchronous
from propagators.environment import Environment
from propagators.epoch import Epoch
from propagators.orekit.context import context_for
from propagators.orekit.force_models import ForceModels
from propagators.orekit.jvm import java, motion_of, orekit
from propagators.propagator import Leg
from propagators.spacecraft import Spacecraft
from propagators.state import State, States
from propagators.trajectory import Stop, Trajectory

_GRAZING_PERIGEE = EARTH_RADIUS + REENTRY_ALTITUDE + 30e3


@dataclass(frozen=True)
class Integration:
    """These settings of the Dormand-Prince 8(5,3) integrator follow the convergence tests in docs/validation.md."""

    tolerance: float  # m, for each step
    max_step: float  # s

    @classmethod
    def default_for(cls, state: State) -> "Integration":
        """Return the settings that suit an orbit. Steps last 3 h at most, and 1/32 of a revolution outside GEO."""
        if is_geosynchronous(state):
            return cls(1e-5, 10800.0)
        # The error is made at the shadow's edges, with the same sign on every revolution. Only a tight tolerance
        # shortens the steps there; a lower step limit costs more and gains less.
        period = math.tau * math.sqrt((sum(apsides(state)) / 2) ** 3 / EARTH_MU)
        return cls(1e-7, float(round(min(period / 32, 10800.0))))


class Integrator:
    """An integrator sets up a new Orekit propagator for each stretch, with the forces of one environment."""

    def __init__(self, environment: Environment, settings: Integration) -> None:
        self._environment, self._settings = environment, settings
        self._context = context_for(environment)
        self._models = ForceModels(environment, self._context)

    def fly(self, leg: Leg, start: State, end: Epoch, offsets: Array, firing: Firing | None = None) -> Trajectory:
        """Fly from `start` to `end`, thrusting all the way if there is a `firing`. The steps ignore the samples."""
        initial = self._context.spacecraft_state(start, self._environment.gravity.mu)
        if self._has_reentered(initial):  # the detector sees only a crossing
            return Trajectory(States.of(start), States.of(), start, stop=Stop("reentry", start.epoch))
        propagator = self._propagator(start, initial, abs(end - start.epoch), leg.spacecraft, firing)
        node_log = orekit("propagation.events.EventsLogger")()
        if leg.find_nodes:
            propagator.addEventDetector(node_log.monitorDetector(self._node_detector()))
        shadow_log = orekit("propagation.events.EventsLogger")()
        if leg.find_shadow_edges:
            _log_shadow_edges(propagator, shadow_log)
        generator = propagator.getEphemerisGenerator() if offsets.size else None
        last = propagator.propagate(self._context.date(end))

        origin = initial.getDate()
        flown = last.getDate().durationFrom(origin)
        stopped = abs(flown - (end - start.epoch)) > 1e-6
        _, *motion, mass = _row(0.0, last)
        final = State(start.epoch + flown if stopped else end, np.array(motion[:3]), np.array(motion[3:]), float(mass))

        seconds, rows = start.epoch.seconds, []
        if generator is not None:
            ephemeris = generator.getGeneratedEphemeris()
            reached = offsets[np.abs(offsets) < abs(flown)].tolist()
            rows = [_row(seconds + offset, ephemeris.propagate(origin.shiftedBy(offset))) for offset in reached]

        def in_order(states: list[Any]) -> States:
            return States.from_rows(sorted(_row(seconds + s.getDate().durationFrom(origin), s) for s in states))

        nodes = in_order([event.getState() for event in node_log.getLoggedEvents() if event.isIncreasing()])
        edges = in_order([event.getState() for event in shadow_log.getLoggedEvents() if self._at_night(event)])
        earlier, later = (start, final) if flown >= 0 else (final, start)
        samples = States.join([States.of(earlier), States.from_rows(rows), States.of(later)])
        stop = Stop("reentry", final.epoch) if stopped else None
        return Trajectory(samples, nodes, final, stop=stop, shadow_edges=edges)

    def _has_reentered(self, state: Any) -> bool:
        if state.getPosition().getNorm() > EARTH_RADIUS + REENTRY_ALTITUDE:
            return False
        return bool(self._reentry_detector(1.0).g(state) < -1.0)  # a flight may end right at the limit

    def _at_night(self, event: Any) -> bool:
        """Say whether an event is at night. Orekit's shadow cones also reach toward the Sun, where they dim nothing."""
        sun = self._context.sun.getPosition(event.getDate(), self._context.gcrf)
        return bool(event.getState().getPosition().dotProduct(sun) < 0)

    def _propagator(
        self, start: State, initial: Any, span: float, spacecraft: Spacecraft, firing: Firing | None
    ) -> Any:
        coasting_in_geo = is_geosynchronous(start) and firing is None
        variables = getattr(
            orekit("orbits.OrbitType"), "EQUINOCTIAL" if _suits_elements(start, firing) else "CARTESIAN"
        )
        tolerances = orekit("propagation.ToleranceProvider").getDefaultToleranceProvider(self._settings.tolerance)
        absolute, relative = tolerances.getTolerances(initial.getOrbit(), variables)
        # Near the ground a long trial step would reach below the density models' floor.
        grazing = apsides(start)[0] < _GRAZING_PERIGEE
        max_step = min(self._settings.max_step, 10.0) if grazing else self._settings.max_step
        method = java("org.hipparchus.ode.nonstiff.DormandPrince853Integrator")(1e-9, max_step, absolute, relative)
        if coasting_in_geo:
            # Pulse trains cut a day into stretches of a few steps. Growing each from a tiny first one triples the work.
            method.setInitialStepSize(min(max_step, max(span, 1e-9)))
        attitude = orekit("attitudes.FrameAlignedProvider")(self._context.gcrf)
        propagator = orekit("propagation.numerical.NumericalPropagator")(method, attitude)
        propagator.setOrbitType(variables)
        propagator.setInitialState(initial)

        search = orekit("propagation.events.EventDetectionSettings")(20000.0 if coasting_in_geo else 60.0, 1e-3, 100)
        for model in self._models.natural(spacecraft, search):
            propagator.addForceModel(model)
        if firing is not None:
            propagator.addForceModel(self._models.thrust(firing))
        if coasting_in_geo and self._environment.forces.srp:
            propagator.addEventDetector(self._midnight_detector())
        if not coasting_in_geo:
            propagator.addEventDetector(self._reentry_detector(30.0 if grazing or firing else 600.0))
        return propagator

    def _midnight_detector(self) -> Any:
        """Make the sparse search for the shadow look at local midnight, where even the shortest eclipse lies."""
        detector = orekit("propagation.events.AlignmentDetector")(20000.0, 1.0, self._context.sun, 0.0)
        return detector.withHandler(orekit("propagation.events.handlers.ContinueOnEvent")())

    def _node_detector(self) -> Any:
        detector = orekit("propagation.events.NodeDetector")(self._context.itrf).withMaxCheck(900.0).withThreshold(1e-6)
        return detector.withHandler(orekit("propagation.events.handlers.ContinueOnEvent")())

    def _reentry_detector(self, interval: float) -> Any:
        detector = orekit("propagation.events.AltitudeDetector")(
            interval, 1e-3, REENTRY_ALTITUDE, self._context.ellipsoid
        )
        return detector.withHandler(orekit("propagation.events.handlers.StopOnEvent")())


def _suits_elements(start: State, firing: Firing | None) -> bool:
    """Test for equinoctial elements, whose slow change allows long steps. They fail on open orbits and at i = 180°."""
    perigee, apogee = apsides(start)
    cos_inclination = unit(cross(start.position, start.velocity))[2]
    return firing is None and perigee > _GRAZING_PERIGEE and apogee < 20 * perigee and cos_inclination > -0.9


def _log_shadow_edges(propagator: Any, log: Any) -> None:
    """Log the penumbra's edges with a copy of the force model's detector, since its own cannot be monitored."""
    for model in propagator.getAllForceModels():
        if isinstance(model, orekit("forces.radiation.RadiationPressureModel")):
            _, penumbra = model.getLightFluxModel().getEclipseConditionsDetector()
            propagator.addEventDetector(log.monitorDetector(penumbra))


def _row(time: float, state: Any) -> tuple[float, ...]:
    return time, *motion_of(state.getPVCoordinates()), state.getMass()
