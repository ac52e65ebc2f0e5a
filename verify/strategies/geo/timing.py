"""How long burns take, and what keeps them clear of each other and inside the run."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.plan.interface import Situation

NOTICE = 60.0  # s from a plan to its first thrust


def manoeuvres(burns: Iterable[Burn]) -> list[Burn]:
    return [burn for burn in burns if not burn.is_attitude_control]


def as_rows(burns: Iterable[Burn]) -> Array:
    """Of time and delta-v."""
    return np.frombuffer(b"".join([burn.packed for burn in burns])).reshape(-1, 4)


@compilable
def size_of_row(burns: Array, row: int) -> float:
    return math.sqrt(burns[row, 1] ** 2 + burns[row, 2] ** 2 + burns[row, 3] ** 2)


def pace(situation: Situation) -> float:
    """How long a burn lasts, in s for each m/s."""
    thrust = situation.spacecraft.thrust if situation.case.burn_model == "finite" else None
    return float(situation.state.mass) / thrust if thrust else 0.0


@compilable
def reach(pace: float, delta_v: float) -> float:
    """How long before and after its epoch a burn needs the thrusters, with some room, in s."""
    return 0.5 + 0.52 * abs(delta_v) * pace


def made_clear(situation: Situation, burns: Sequence[Burn]) -> list[Burn]:
    """The burns, each put off by the moments it takes not to fire during a committed one or an earlier of these."""
    placed, taken = list(burns), situation.committed_burns
    if placed:
        delays = _delays(as_rows((*taken, *placed)), len(taken), pace(situation))
        for row in delays.nonzero()[0].tolist():
            placed[row] = replace(placed[row], epoch=placed[row].epoch + delays[row])
    return placed


@compiled
def _delays(burns: Array, fixed: int, pace: float) -> Array:
    """Of all rows but the first `fixed` ones."""
    times, reaches, delays = np.empty(len(burns)), np.empty(len(burns)), np.empty(len(burns) - fixed)
    for row in range(len(burns)):
        own = reach(pace, size_of_row(burns, row))
        time, other = burns[row, 0], 0
        while row >= fixed and other < row:
            if abs(times[other] - time) < reaches[other] + own:
                time, other = math.floor(times[other] + reaches[other] + own) + 1.0, 0
            else:
                other += 1
        times[row], reaches[row] = time, own
        if row >= fixed:
            delays[row - fixed] = time - burns[row, 0]
    return delays


def within_run(situation: Situation, burns: Sequence[Burn]) -> list[Burn]:
    """Plans are made as if the mission went on. Only what ends before the run does is flown."""
    end, each = situation.case.end, pace(situation)
    safe = end.nanoseconds - 10**9 * int(DAY)
    return [burn for burn in burns if burn.epoch.nanoseconds < safe or end - burn.epoch >= reach(each, burn.size)]
