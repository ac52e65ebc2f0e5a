"""Where a box cannot be held, the limit that binds is the one without which it could be."""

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
        "It steers back."
    )


def _without_limits(situation: Situation) -> Iterator[tuple[str, Situation]]:
    """Yield the situation without each stated limit, and then without all of them."""
    case, free = situation.case, Operations()
    stated = {key: getattr(free, key) for key in _LIMITS if getattr(case.operations, key) != getattr(free, key)}
    lifts: dict[str, dict[str, object]] = {
        f"operations.{key}": {"operations": case.operations.model_copy(update={key: none})}
        for key, none in stated.items()
    }
    impulses: dict[str, object] = {"burn_model": "impulsive"}
    if case.burn_model == "finite":
        lifts["thrusters.thrust_n" if case.thrusters else "spacecraft.thrust_n"] = impulses
    if len(lifts) > 1:
        lifts[" together with ".join(lifts)] = {"operations": case.operations.model_copy(update=stated), **impulses}
    for keys, changes in lifts.items():
        yield keys, replace(situation, case=case.model_copy(update=changes))
    if case.thrusters:
        steered = case.model_copy(update={"thrusters": (), **impulses})
        yield (
            "thrusters.direction_rtn",
            replace(situation, case=steered, spacecraft=replace(situation.spacecraft, thrusters=())),
        )
