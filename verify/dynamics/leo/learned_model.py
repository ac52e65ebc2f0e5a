"""The learned model is the low-orbit model with the drag that tracking shows, and with the errors of its forecast.

It is flown through the last days in the mean weather. What the tracked nodes differ by corrects it, and it starts
again from the last of them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from propagators import Burn, InputError
from propagators.arrays import Array, wrap
from propagators.burns import axes_on_a_circle
from propagators.constants import DAY, EARTH_ROTATION_RATE
from propagators.data.weather import AVERAGING_DAYS
from verify.dynamics.impulses import Impulses
from verify.dynamics.kernels.columns import AXIS, DECAY, E_COS, E_SIN, INCLINATION, NODE, TIME
from verify.dynamics.kernels.node_step import DragTable
from verify.dynamics.kernels.oblateness import phasor
from verify.dynamics.leo.burn_response import BurnResponse
from verify.dynamics.leo.drag_estimate import Tracking, estimate_drag
from verify.dynamics.leo.drag_variability import (
    DURATIONS,
    Variability,
    forecast_variability,
    in_mean_weather,
    is_forecast,
)
from verify.dynamics.leo.node_fit import forces_at
from verify.dynamics.leo.node_orbits import NodeOrbits, observed_table
from verify.dynamics.leo.node_propagation import PIECE, NodePropagation
from verify.plans.interface import Situation

_TRACKED = 5 * DAY
_FEWEST_NODES = 8  # for a fit, and over which the inclination is averaged
_NODE_NOISE = 0.002  # s by which the model misses a node's time
_FIRST_DOUBT = 0.3  # of the drag, before any tracking
_LEAST_BURN_DOUBT = 0.05  # of a past burn's effect, since nobody states a bias of the thrust
_STORM = DAY  # for which the worst one lasts


class Experience(NamedTuple):
    """This is what one look at the tracking hands on to the next."""

    time: float
    span: float = 0.0  # s of tracking behind `scale`
    scale: float = 1.0  # of the real drag to the modelled one
    period_bias: float = 0.0
    drag: DragTable | None = None  # which serves again on the same day


class LearnedModel:
    """Fitted to a situation, it predicts the nodes for any further burns. `experience` is for the next such fit."""

    def __init__(self, situation: Situation, before: Experience | None) -> None:
        environment, nodes = situation.environment, situation.nodes
        seen = observed_table(environment, nodes[int(nodes.times.searchsorted(situation.epoch.seconds - _TRACKED)) :])
        if len(seen) < _FEWEST_NODES:
            raise InputError("the drift model needs a day or more of past node crossings, and this orbit has too few.")
        self._situation, self._variability = situation, Variability()
        if environment.weather and is_forecast(environment, situation.epoch.utc_day):
            self._variability = forecast_variability(environment.weather, seen[-1, AXIS])
            environment = in_mean_weather(environment)
        before = before or Experience(seen[0, TIME])
        self._world, forces = forces_at(environment, situation.spacecraft, seen[-1])
        self._forces = forces._replace(drag_area=forces.drag_area * before.scale, period_bias=before.period_bias)
        self.response = BurnResponse(self._world.field, float(seen[-1, AXIS]), float(seen[-1, INCLINATION]))

        drag = before.drag if before.drag and seen[0, TIME] - before.drag.start < DAY else self._world.drag_at(seen[0])
        impulses = Impulses.of(replace(situation, committed_burns=()), (), seen[0, TIME], PIECE)
        hindcast = NodePropagation(self._world, self._forces, impulses, seen[:1], drag)
        modelled = hindcast.up_to(seen[-1, TIME] - self.response.period / 2)[: len(seen)]
        if len(modelled) < len(seen):
            raise InputError("the orbit decays too fast for the drift model.")
        self._drag = hindcast.drag
        self.experience = self._learn(seen, modelled, before)._replace(drag=drag)

    def nodes(self, burns: Sequence[Burn], until: float, situation: Situation | None = None) -> NodeOrbits:
        """Return the nodes from the last past one to the first after the time `until`, or to re-entry.

        `burns` come on top of those that the model's situation has committed, or else the one given.
        """
        impulses = Impulses.of(situation or self._situation, burns, self._latest[0, TIME], PIECE)
        modelled = NodePropagation(self._world, self._forces, impulses, self._latest, self._drag).up_to(until)
        nodes, response, lead = NodeOrbits.of(modelled), self.response, modelled[:, TIME] - modelled[0, TIME]
        rise, summed_rise = (part @ self._passing for part in self._after_passing_errors(lead))
        delay, (node_rate, perigee_rate, _) = self._delay_rate * summed_rise, response.rates
        turned = perigee_rate * lead
        return NodeOrbits(
            nodes.times + delay,
            nodes.semi_major_axis + rise,
            nodes.eccentricity + self._push * lead * np.sinc(turned / math.tau) * phasor(turned / 2),
            nodes.inclination,
            nodes.raan + response.rate_changes[0, 0] * summed_rise + node_rate * delay,
        )

    def without_scatter(self, nodes: NodeOrbits) -> NodeOrbits:
        """Return the smooth course of the nodes, about which the gravity field scatters them."""
        gravity, forces = self._world.gravity, self._forces
        longitude = nodes.raan - forces.rotation_angle - EARTH_ROTATION_RATE * (nodes.times - forces.time)
        (east, raan), (a, inclination, x, y) = gravity.scatter(longitude), gravity.element_scatter(longitude)
        return NodeOrbits(
            nodes.times - (raan - east) / EARTH_ROTATION_RATE,
            nodes.semi_major_axis - a,
            nodes.eccentricity - (x + 1j * y),
            nodes.inclination - inclination,
            nodes.raan - raan,
        )

    def deviations(self, lead: Array) -> Array:
        """Return the standard deviations of the offsets at ascending leads, in s from the last past node on."""
        noise = 2 * np.square([self._variability.solar, self._variability.geomagnetic]) / DURATIONS
        steady = [np.ones_like(lead), -self._decay * lead], [lead, -self._decay * lead**2 / 2]
        deviations = []
        for by_steady, by_passing in zip(steady, self._after_passing_errors(lead), strict=True):
            effects = np.column_stack([*by_steady, by_passing])
            from_now = np.sum(effects @ self._covariance * effects, axis=1)
            deviations.append(np.sqrt(from_now + cumulative_trapezoid(by_passing**2 @ noise, lead, initial=0)))
        return np.abs(self.response.to_height(*deviations))

    def after_a_storm(self, lead: Array) -> Array:
        """Return the offsets at some leads, in s, if the worst storm begins at the last past node."""
        stormy, extra = np.minimum(lead, _STORM), self._decay * self._variability.storm
        return self.response.to_height(-extra * stormy, -extra * stormy * (lead - stormy / 2))

    @property
    def decay_rate(self) -> float:
        """Return how fast drag lowers the orbit now, in m/s and positive."""
        return self._decay * (1 + float(self._passing.sum()))

    @property
    def _delay_rate(self) -> float:
        """Return how many seconds a second the nodes come later for a metre of height."""
        return -float(self.response.rate_changes[2, 0] / self.response.rates[2])

    def _after_passing_errors(self, lead: Array) -> tuple[Array, Array]:
        """Return the rise and its integral, indexed [lead, error], that each passing error brings as it fades."""
        lasted = -np.expm1(-lead[:, None] / DURATIONS) * DURATIONS
        return -self._decay * lasted, -self._decay * (lead[:, None] - lasted) * DURATIONS

    def _learn(self, seen: Array, modelled: Array, before: Experience) -> Experience:
        """Correct the forces, and set the node to start from."""
        times, gaps, response, variability = seen[:, TIME], seen - modelled, self.response, self._variability
        (node_changes, _, latitude_changes), steps = response.rate_changes, np.diff(times, prepend=times[0])
        per_tilt = latitude_changes[1] / latitude_changes[0]  # m of height that change the period as much
        summed_tilt = np.cumsum(gaps[:, INCLINATION] * response.a * steps)
        burns = [*takewhile(lambda burn: burn.epoch.seconds > times[0], reversed(self._situation.past_burns))]
        tracking = Tracking(
            times,
            gaps[:, TIME] / self._delay_rate - per_tilt * summed_tilt,
            _NODE_NOISE / self._delay_rate,
            np.diff(modelled[:, DECAY], prepend=0),
            np.array([burn.epoch.seconds for burn in burns]),
            np.array([self._doubt_of(burn) for burn in burns]),
        )
        doubt = math.hypot(variability.lasting, _FIRST_DOUBT * _TRACKED / (_TRACKED + before.span))
        found = estimate_drag(tracking, doubt, np.array([variability.solar, variability.geomagnetic]))

        # The scale is the mean of all errors seen, over as long as the mean weather is one.
        fresh = times > before.time
        span = min(before.span + steps[fresh].sum(), AVERAGING_DAYS * DAY)
        growth = max(1 + steps[fresh] @ found.errors[fresh] / span, 0.5)
        # What the last days show beyond that fades as the Sun turns.
        self._passing = (found.passing + np.array([1 + found.lasting - growth, 0])) / growth
        self._decay = growth * modelled[-1, DECAY] / np.ptp(times)
        self._covariance = found.covariance + np.diag([0, variability.lasting**2, 0, 0])

        last_burn = burns[0].epoch.seconds if burns else -math.inf
        tilts = gaps[-_FEWEST_NODES:, INCLINATION][times[-_FEWEST_NODES:] >= min(last_burn, times[-1])]
        self._latest = seen[-1:].copy()
        self._latest[0, INCLINATION] = modelled[-1, INCLINATION] + tilts.mean()
        turned = wrap(gaps[:, NODE]) - response.rates[0] * gaps[:, TIME]
        turned -= node_changes[0] * np.cumsum(gaps[:, AXIS] * steps) + node_changes[1] * summed_tilt
        node_rate, x_rate, y_rate = np.polyfit(times - times[0], np.c_[turned, gaps[:, [E_COS, E_SIN]]], 1)[0]
        self._push = complex(x_rate, y_rate)
        period_bias = before.period_bias + (found.rise - gaps[-1, AXIS]) * self._delay_rate * response.period
        self._forces = self._forces._replace(
            drag_area=float(self._forces.drag_area * growth),
            period_bias=float(period_bias),
            raan_bias=float(node_rate * response.period),
        )
        return Experience(float(times[-1]), float(span), before.scale * float(growth), float(period_bias))

    def _doubt_of(self, burn: Burn) -> float:
        """Return the standard deviation of the height, in m, that a past burn gave."""
        spreads, along = self._situation.error_spreads, abs((burn.delta_v @ axes_on_a_circle(burn.frame))[1])
        sideways = max(spreads.pointing, _LEAST_BURN_DOUBT**2) * burn.size
        doubt = math.hypot(max(spreads.burn_share, _LEAST_BURN_DOUBT) * along, sideways, spreads.burn_size)
        return 2 * doubt / float(self.response.rates[2])
