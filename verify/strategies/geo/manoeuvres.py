"""East-west manoeuvres: the burns that `choices` finds, with their cycle and their forecast."""

import math
from typing import NamedTuple

from verify.dynamics.geo.daily_means import SIDEREAL_DAY
from verify.dynamics.geo.drift import Drift
from verify.dynamics.geo.sky_grid import sun_right_ascension
from verify.plan.interface import Situation
from verify.strategies.geo import burn_targeting as choices
from verify.strategies.geo.calendar import Calendar
from verify.strategies.geo.design import Design
from verify.strategies.geo.drift_cycle import Cycle


class Manoeuvre(NamedTuple):
    burns: list[tuple[float, float]]  # time and transverse delta-v
    cycle: Cycle
    drift: Drift  # with them


def new_cycle(situation: Situation, design: Design, drift: Drift, due: float, wait: float) -> Manoeuvre | None:
    rules, calendar = design.rules, Calendar.of(situation, wait)
    half_days = math.ceil((situation.case.operations.min_interval + 600) / (SIDEREAL_DAY / 2)) // 2 * 2 + 1
    sun = sun_right_ascension(due + rules.nominal / 2)
    excess, choice = choices.new_cycle(rules, calendar, drift, due, half_days * SIDEREAL_DAY / 2, sun)
    cycle = Cycle(choice.start, choice.length, design.window, choice.eccentricity)
    return _manoeuvre(choice, cycle, drift) if excess < math.inf else None


def correction(
    situation: Situation, design: Design, drift: Drift, cycle: Cycle, earliest: float, wait: float
) -> Manoeuvre | None:
    running = choices.Choice(0.0, 0.0, 0.0, 0.0, cycle.start, cycle.length, cycle.eccentricity)
    choice = choices.correction(design.rules, Calendar.of(situation, wait), drift, running, earliest)[1]
    return _manoeuvre(choice, cycle, drift) if choice.first else None


def _manoeuvre(choice: choices.Choice, cycle: Cycle, drift: Drift) -> Manoeuvre:
    burns = [burn for burn in ((choice.time, choice.first), (choice.time + choice.apart, choice.second)) if burn[1]]
    for time, size in burns:
        drift = drift.after(time, size)
    return Manoeuvre(burns, cycle, drift)
