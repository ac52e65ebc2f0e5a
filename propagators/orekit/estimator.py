"""Orbits are determined with Orekit's batch least squares and its measurement models."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from propagators.arrays import Array
from propagators.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, REENTRY_ALTITUDE, SOLAR_PRESSURE
from propagators.elements import apsides
from propagators.environment import Environment
from propagators.orekit.context import context_for
from propagators.orekit.force_models import ForceModels
from propagators.orekit.integrator import Integration
from propagators.orekit.jvm import java, jpype, matrix, motion_of, orekit, plain_errors, vector
from propagators.spacecraft import Spacecraft
from propagators.state import State
from propagators.tracking import SPEED_OF_LIGHT, Coefficient, Measurement, Station

_DRIVERS = {"drag_coefficient": "drag coefficient", "reflectivity_coefficient": "reflection coefficient"}
_LEAST_SQUARES = "org.hipparchus.optim.nonlinear.vector.leastsquares"
_FINEST_TOLERANCE = 1e-5  # m; over an arc of days a finer one changes nothing but the cost
_LARGEST_COEFFICIENT = 100.0
_SETTLED = 1e-3  # change of chi-square, which is the square of a step counted in standard deviations


class DivergenceError(Exception):
    """The iteration left the orbits that can be flown."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit is where the iteration ended. Rows of `jacobian` and `residuals` are divided by sigma, in no set order.

    The columns are position and velocity in GCRF, and then the fitted coefficients.
    """

    state: State
    spacecraft: Spacecraft
    jacobian: Array
    residuals: Array
    iterations: int


class OrbitEstimator:
    """An estimator computes measurements and fits orbits to them, under the forces of one environment."""

    def __init__(self, environment: Environment, settings: Integration) -> None:
        self._environment, self._settings = environment, settings
        with plain_errors():
            self._context = context_for(environment)
            self._satellite = orekit("estimation.measurements.ObservableSatellite")(0)
        self._models = ForceModels(environment, self._context)
        self._stations: dict[Station, Any] = {}

    def computed(self, state: State, spacecraft: Spacecraft, measurements: Sequence[Measurement]) -> list[Array]:
        """Return what each measurement would read without noise, allowing for light time."""
        epochs, values = [each.epoch for each in measurements], []
        with plain_errors():
            propagator = self._builder(state, spacecraft).buildPropagator()
            generator = propagator.getEphemerisGenerator()
            propagator.propagate(self._context.date(min(epochs) + -1.0), self._context.date(max(epochs) + 1.0))
            ephemeris = generator.getGeneratedEphemeris()
            states = jpype.JArray(orekit("propagation.SpacecraftState"))(1)
            for each in measurements:
                observed = self._observed(each)
                states[0] = ephemeris.propagate(observed.getDate())
                value = np.array(observed.estimateWithoutDerivatives(states).getEstimatedValue())
                if each.kind == "range_rate":
                    value /= 1 + value / SPEED_OF_LIGHT  # see `_observed`
                values.append({"azimuth": value[:1], "elevation": value[1:]}.get(each.kind, value))
        return values

    def fit(
        self,
        guess: State,
        spacecraft: Spacecraft,
        measurements: Sequence[Measurement],
        coefficients: Sequence[Coefficient],
        most_iterations: int,
    ) -> Fit:
        """Fit the orbit by Levenberg-Marquardt in equinoctial elements, which are regular at e = 0 and i = 0."""
        try:
            builder = self._builder(guess, spacecraft)
            _keep_aloft(builder, guess)
            for name in coefficients:
                driver = builder.getPropagationParametersDrivers().findByName(_DRIVERS[name])
                driver.setSelected(True)
                driver.setMaxValue(max(_LARGEST_COEFFICIENT, 2 * driver.getValue()))
            # The default first step is a hundred sigma at most, and a guess may be millions off.
            optimiser = java(f"{_LEAST_SQUARES}.LevenbergMarquardtOptimizer")().withInitialStepBoundFactor(1e8)
            estimator = orekit("estimation.leastsquares.BatchLSEstimator")(optimiser, builder)
            for each in measurements:
                estimator.addMeasurement(self._observed(each))
            estimator.setMaxIterations(most_iterations + 1)
            estimator.setMaxEvaluations(10 * most_iterations + 20)
            estimator.setConvergenceChecker(_checker(most_iterations))
            estimator.estimate()
            return self._outcome(estimator, builder, guess, spacecraft, coefficients)
        except jpype.JException as error:
            numerical = orekit("errors.OrekitException") | java("org.hipparchus.exception.MathRuntimeException")
            if isinstance(error, numerical):
                raise DivergenceError(str(error.getMessage())) from None
            raise RuntimeError(f"Java failed: {error.toString()}") from None

    def _outcome(
        self, estimator: Any, builder: Any, guess: State, spacecraft: Spacecraft, coefficients: Sequence[Coefficient]
    ) -> Fit:
        optimum = estimator.getOptimum()
        drivers = [
            *estimator.getOrbitalParametersDrivers(True).getDrivers(),
            *estimator.getPropagatorParametersDrivers(True).getDrivers(),
        ]
        # The drivers hold the last trial, which need not be the best one.
        for driver, value in zip(drivers, optimum.getPoint().toArray(), strict=True):
            driver.setNormalizedValue(value)
        orbit = builder.buildPropagator().getInitialState().getOrbit()
        to_elements = matrix(np.zeros((6, 6)))
        orbit.getJacobianWrtCartesian(orekit("orbits.PositionAngleType").MEAN, to_elements)
        jacobian = np.array(optimum.getJacobian().getData()) / [driver.getScale() for driver in drivers]
        columns = [[str(driver.getName()) for driver in drivers].index(_DRIVERS[name]) for name in coefficients]
        fitted: dict[str, Any] = {n: float(drivers[c].getValue()) for n, c in zip(coefficients, columns, strict=True)}
        position, velocity = np.reshape(motion_of(orbit.getPVCoordinates()), (2, 3))
        jacobian = np.column_stack([jacobian[:, :6] @ np.array(to_elements), jacobian[:, columns]])
        weighted = jacobian.any(axis=1)  # not the unmeasured half of a pair of angles
        return Fit(
            replace(guess, position=position, velocity=velocity),
            replace(spacecraft, **fitted),
            jacobian[weighted],
            np.array(optimum.getResiduals().toArray())[weighted],
            int(estimator.getIterationsCount()),
        )

    def _builder(self, state: State, spacecraft: Spacecraft) -> Any:
        cartesian = self._context.spacecraft_state(state, self._environment.gravity.mu).getOrbit()
        integrator = orekit("propagation.conversion.DormandPrince853IntegratorBuilder")(
            1e-6, self._settings.max_step, max(self._settings.tolerance, _FINEST_TOLERANCE)
        )
        builder = orekit("propagation.conversion.NumericalPropagatorBuilder")(
            orekit("orbits.EquinoctialOrbit")(cartesian),
            integrator,
            orekit("orbits.PositionAngleType").MEAN,
            1.0,
            orekit("attitudes.FrameAlignedProvider")(self._context.gcrf),
        )
        builder.setMass(float(state.mass))
        search = orekit("propagation.events.EventDetectionSettings")(60.0, 1e-3, 100)
        for model in self._models.natural(spacecraft, search):
            is_sunlight = isinstance(model, orekit("forces.radiation.RadiationPressureModel"))
            builder.addForceModel(self._sunlight(model.getRadiationSensitive()) if is_sunlight else model)
        return builder

    def _sunlight(self, surface: Any) -> Any:
        """Build the engine's radiation pressure in Orekit's older class: the newer has wrong derivatives in eclipse."""
        sphere = orekit("bodies.OneAxisEllipsoid")(EARTH_RADIUS, 0.0, self._context.gcrf)
        return orekit("forces.radiation.SolarRadiationPressure")(
            ASTRONOMICAL_UNIT, SOLAR_PRESSURE, self._context.sun, sphere, surface
        )

    def _observed(self, measurement: Measurement) -> Any:
        kind, sigma, values = measurement.kind, float(measurement.sigma), [float(x) for x in measurement.values]
        date, satellite = self._context.date(measurement.epoch), self._satellite
        if measurement.station is None:
            return orekit("estimation.measurements.Position")(date, vector(values), sigma, 1.0, satellite)
        station, two_way = self._station(measurement.station), measurement.two_way
        if kind == "range":
            return orekit("estimation.measurements.Range")(station, two_way, date, values[0], sigma, 1.0, satellite)
        if kind == "range_rate":
            # Orekit models the speed along the line of sight. The light time changes too: up to 0.17 m/s in a low pass.
            speed = values[0] / max(1 - values[0] / SPEED_OF_LIGHT, 0.5)
            return orekit("estimation.measurements.RangeRate")(station, date, speed, sigma, 1.0, two_way, satellite)
        # Orekit takes the angles as a pair. One at a time, either can be missing or rejected alone.
        weights = [1.0, 0.0] if kind == "azimuth" else [0.0, 1.0]
        return orekit("estimation.measurements.AngularAzEl")(station, date, values * 2, [sigma] * 2, weights, satellite)

    def _station(self, station: Station) -> Any:
        if station not in self._stations:
            point = orekit("bodies.GeodeticPoint")(station.latitude, station.longitude, float(station.altitude))
            frame = orekit("frames.TopocentricFrame")(self._context.ellipsoid, point, station.name)
            ground = self._stations[station] = orekit("estimation.measurements.GroundStation")(frame)
            # These offsets are all zero, but Orekit cannot evaluate them without a date.
            for name in ("PrimeMeridianOffset", "PolarOffsetX", "PolarOffsetY", "ClockOffset"):
                getattr(ground, f"get{name}Driver")().setReferenceDate(self._context.date(self._environment.start))
        return self._stations[station]


def _keep_aloft(builder: Any, guess: State) -> None:
    """Bound the trial orbits. One that dips into the atmosphere would take the integrator minutes."""
    room = (apsides(guess)[0] - EARTH_RADIUS - REENTRY_ALTITUDE) / 3
    if not room > 0:
        raise DivergenceError("the orbit re-enters")
    size, *shape = list(builder.getOrbitalParametersDrivers().getDrivers())[:3]
    size.setMinValue(size.getValue() - room)
    for driver in shape:
        driver.setMinValue(driver.getValue() - room / size.getValue() / 2**0.5)
        driver.setMaxValue(driver.getValue() + room / size.getValue() / 2**0.5)


def _checker(most_iterations: int) -> Any:
    """Return the test that stops the iteration. Whether it has converged is for the caller to judge from the `Fit`."""

    def stop(iteration: int, previous: Any, current: Any) -> bool:
        change = abs(previous.getChiSquare() - current.getChiSquare())
        return bool(iteration >= most_iterations or change < _SETTLED * max(1.0, current.getRMS() ** 2))

    return jpype.JProxy("org.hipparchus.optim.ConvergenceChecker", dict={"converged": stop})
