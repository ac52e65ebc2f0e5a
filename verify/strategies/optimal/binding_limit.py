"""Where a box cannot be held, the limit that binds is the one without which it could be."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from verify.case.operations_table import Operations
from verify.plans.interface import Situation
from verify.strategies.optimal.watch import Decision

_LIMITS = (
    "days_without_burns",
    "min_burn_interval_hours",
    "max_burn_m_s",
    "min_burn_m_s",
    "burns_in_eclipse",
    "max_firing_hours_per_day",
)


def why_not_held(situation: Situation, quantity: str, decide: Callable[[Situation], Decision]) -> str:
    """Return a warning for a box that is about to be left. `decide` plans again, for another situation."""
    box = f"The optimal strategy may not hold {quantity}"
    for keys, lifted in _without_limits(situation):
        if quantity not in decide(lifted).leaves:
            return f"{box}: the limit that binds is {keys}. Relax that, or widen the box."
    return (
        f"{box}, and no limit on its burns is the cause. The orbit is at or past the edge before a burn can act: by "
        f"the start, another's burn, or {'an error' if situation.case.is_geo else 'drag'} that was not foreseen. "
        "It steers back" + (", if [[thrusters]] can push that way." if situation.case.thrusters else ".")
    )


def _without_limits(situation: Situation) -> Iterator[tuple[str, Situation]]:
    """Yield the situation without each stated limit, and then without all of them."""
    case, free = situation.case, Operations()
    stated = {key: getattr(free, key) for key in _LIMITS if getattr(case.operations, key) != getattr(free, key)}
    lifts = {f"operations.{key}": _with_limits(situation, {key: none}) for key, none in stated.items()}
    if case.burn_model == "finite" or case.thrusters:
        lifts["thrusters.thrust_n" if case.thrusters else "spacecraft.thrust_n"] = _with_any_thrust(situation)
    if len(lifts) > 1:
        lifts[" together with ".join(lifts)] = _with_any_thrust(_with_limits(situation, stated))
    yield from lifts.items()


def _with_limits(situation: Situation, limits: dict[str, object]) -> Situation:
    operations = situation.case.operations.model_copy(update=limits)
    return replace(situation, case=situation.case.model_copy(update={"operations": operations}))


def _with_any_thrust(situation: Situation) -> Situation:
    strong = tuple(replace(thruster, thrust=math.inf) for thruster in situation.spacecraft.thrusters)
    case = situation.case.model_copy(update={"burn_model": "impulsive"})
    return replace(situation, case=case, spacecraft=replace(situation.spacecraft, thrusters=strong))
