"""The optimal strategy joins the planner to a kind of orbit, and remembers what one look hands on to the next."""

import math
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import Field

from propagators import Epoch, InputError
from propagators.constants import DAY
from verify.case.schema import Case
from verify.case.section import Number, Positive
from verify.comparators.built_in_prediction import prediction_of
from verify.dynamics.geo.slot_propagation import SlotPropagation
from verify.dynamics.leo.learned_model import Experience
from verify.plans.interface import Plan, Situation
from verify.strategies.burn_calendar import BurnCalendar
from verify.strategies.optimal.arc_planner import ArcPlanner
from verify.strategies.optimal.binding_limit import why_not_held
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.geostationary import Geostationary
from verify.strategies.optimal.low_orbit import LowOrbit
from verify.strategies.optimal.motion import Motion
from verify.strategies.optimal.planner import Planner
from verify.strategies.optimal.slot_refusals import require_a_slot_to_hold
from verify.strategies.optimal.thrusters import Thrusters
from verify.strategies.optimal.vector_circles import EccentricityCircle, InclinationCircle
from verify.strategies.optimal.watch import Decision
from verify.strategies.registry import BuiltIn, built_ins


class _Memory(NamedTuple):
    experience: Experience | None = None
    last_burn: float = -math.inf
    last_cycle: float = 7 * DAY  # a first guess, which the planner corrects
    leaves: frozenset[str] = frozenset()
    cycle_end: float = -math.inf


class OptimalStrategy(BuiltIn):
    """Holds all boxes of a low or a geostationary orbit together, with the cheapest burns."""

    holds = ("ground_track", "tube", "altitude", "local_time", "eccentricity", "longitude", "latitude")
    plans_for_fixed_thrusters = True

    burn_price_m_s: Positive | None = None
    """The delta-v that it will spend to save one burn. By default 0.1, and 0.05 in GEO. It is 0.01 where burns are
    small: with `[[thrusters]]`, and in GEO without north-south control."""
    review_hours: Annotated[Number, Field(ge=2, le=72)] = 4.0
    """The least time between two looks at the tracking. It looks only as often as it must, and at least every three
    days."""
    eccentricity: EccentricityCircle | None = None
    """In GEO: a circle that holds the eccentricity vector, to keep clear of neighbours."""
    inclination: InclinationCircle | None = None
    """In GEO: a circle that holds the inclination vector."""

    def plan(self, situation: Situation) -> Plan:
        """Look at the tracking, burn if that cannot wait for the next look, and say when that is."""
        case, memory = situation.case, situation.memory or _Memory()
        if situation.memory is None:
            self._require_its_boxes(case)
            if case.is_geo:
                require_a_slot_to_hold(situation, self.eccentricity, self.inclination)
        low = None if case.is_geo else LowOrbit(situation, memory.experience)
        decide = partial(self._decide, low or Geostationary(situation, self.eccentricity, self.inclination), memory)
        burns, next_look, leaves, cycle, cycle_end = decide(situation)
        warnings = [why_not_held(situation, box, decide) for box in sorted(leaves - memory.leaves)]
        until = max(next_look, situation.epoch.seconds + case.planning.lead_days * DAY) + 600
        if low:
            prediction = prediction_of(situation, low.model.nodes(burns, until), burns)
            figures = {"drag_decay_m_per_day": low.model.decay_rate * DAY, "drag_scale": low.model.experience.scale}
        else:
            prediction, figures = SlotPropagation.of(situation, burns, until).prediction(), {}
        last_burn = burns[-1].epoch.seconds if burns else memory.last_burn
        return Plan(
            burns,
            prediction,
            Epoch.from_seconds(math.floor(next_look)),
            figures | {"cycle_days": (cycle or 0.0) / DAY} if burns else {},
            memory=_Memory(
                low.model.experience if low else None,
                last_burn,
                cycle or memory.last_cycle,
                leaves,
                cycle_end or memory.cycle_end,
            ),
            warnings=warnings,
        )

    def _decide(self, motion: Motion, memory: _Memory, situation: Situation) -> Decision:
        case, limits = situation.case, situation.case.operations
        price = self.burn_price_m_s or _usual_price(case, motion)
        windows_for = partial(BurnWindows, situation, motion.period, 3600 * self.review_hours, memory.last_burn)
        burns_freely = limits.burns_in_eclipse and not (case.thrusters or limits.max_firing_hours_per_day)
        if isinstance(motion, LowOrbit) and burns_freely:
            windows = windows_for()
            decision = Planner(motion, windows, situation.error_spreads, price).decide(memory.last_cycle)
        else:
            windows, thrusters = windows_for(holds_arcs=True), Thrusters(situation, motion.directions)
            planner = ArcPlanner(situation, motion, windows, thrusters, price)
            decision = planner.decide(memory.last_cycle, memory.cycle_end)
        return _within_the_run(decision, windows.calendar, case)

    def _require_its_boxes(self, case: Case) -> None:
        self.require_only_one(case)
        if not case.boxes:
            raise InputError("it holds the case's boxes, such as [ground_track], [altitude] or [geo_box]. Add one.")
        if not case.is_geo and (self.eccentricity or self.inclination):
            raise InputError("its circles are for GEO. Remove them. In a low orbit, add the box [eccentricity].")
        boxed = {*case.boxes, *(name for box in case.boxes.values() for name in box.quantities)}
        for other in built_ins(case):
            if other.kind() != self.kind() and set(other.holds) & set(self.holds) & boxed:
                raise InputError(
                    f'it holds all boxes, so it and kind = "{other.kind()}" would undo each other\'s work. Keep one.'
                )


def _usual_price(case: Case, motion: Motion) -> float:
    """Return the price of a burn, in m/s. One far above the burns themselves wastes delta-v and saves none of them."""
    if case.thrusters or (case.is_geo and not motion.directions[:, 2].any()):
        return 0.01
    return 0.05 if case.is_geo else 0.1


def _within_the_run(decision: Decision, calendar: BurnCalendar, case: Case) -> Decision:
    """Leave out the burns that the run has no time for. The next plan is then due where they would have begun."""
    flown = calendar.within_run(decision.burns)
    starts = (burn.epoch.seconds - calendar.half_duration(burn.size) for burn in decision.burns if burn not in flown)
    next_look = min(decision.next_look, max(min(starts, default=math.inf), case.end.seconds + 1))
    return decision._replace(burns=flown, next_look=next_look)
