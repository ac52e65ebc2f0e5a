"""Flies some members together, or one of them again in both engines."""

from collections.abc import Sequence
from typing import Any

from propagators import InputError, Leg, Trajectory
from propagators.constants import DAY
from verify.case.schema import Case
from verify.comparators.geo_box import LONGEST_SAMPLE_STEP
from verify.jobs.campaign.cycle_counts import cycle_kind
from verify.jobs.campaign.member_monitor import Watch
from verify.jobs.campaign.member_summary import Life
from verify.jobs.campaign.members import member_case
from verify.simulation.closed_loop import Pilot, fly
from verify.simulation.setup import EngineName, Setup
from verify.verdict.cross_check import cross_check
from verify.verdict.judge import compare

_LARGEST_BATCH: dict[EngineName, int] = {"ensemble": 64, "orekit": 4}
_MOST_MEMBER_DAYS = 41_000  # in a batch, whose plans are held until it ends: 16 lives of seven years. More fly slower.


def batch_size(case: Case, engine: EngineName) -> int:
    """It never depends on the workers, so neither can the numbers."""
    return max(min(_LARGEST_BATCH[engine], int(_MOST_MEMBER_DAYS / case.duration_days)), 1)


def sparsely_sampled(case: Case) -> Case:
    """With no more samples than its boxes need."""
    return case.model_copy(update={"output_step_s": LONGEST_SAMPLE_STEP if case.geo_box else DAY, "export": None})


class _Member(Pilot):
    """Keeps no legs, and ends its own flight alone when its planning fails."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, predicts=False)
        self.watch, self.crash = Watch(setup, self.log), ""

    def next_leg(self) -> Leg | None:
        try:
            return super().next_leg()
        except MemoryError:
            raise
        except Exception as error:
            self.crash = _described(error)
            return None

    def record(self, flown: Trajectory) -> None:
        super().record(flown)
        self.watch.see(self.log.legs.pop())


def fly_batch(cell: Setup, members: Sequence[int], without: str | None = None) -> list[Life]:
    """A fault that cannot be put down to one member is narrowed down by halves."""
    try:
        pilots = [_Member(setup) for setup in cell.members([member_case(cell.case, n, without) for n in members])]
        fly(pilots, cell.engine)
        kind = cycle_kind(cell.case)
        return [pilot.watch.life(member, kind, pilot.crash) for member, pilot in zip(members, pilots, strict=True)]
    except MemoryError:
        raise
    except Exception as error:
        if len(members) == 1:
            return [Life(members[0], "crashed", _described(error))]
    pilots, half = [], len(members) // 2
    return fly_batch(cell, members[:half], without) + fly_batch(cell, members[half:], without)


def recheck(cell: Setup, member: int) -> dict[str, Any]:
    """The `worst` errors of the member's whole flight, as `run` finds them, and the `checks` of it in Orekit."""
    try:
        (setup,) = cell.members([member_case(cell.case, member)])
        pilot = Pilot(setup, predicts=False)
        fly([pilot], setup.engine)
        comparisons = compare(setup, Trajectory.join(pilot.log.legs), pilot.log)
        worst = {each.quantity: check.value for each in comparisons for check in each.containment()}
        checks = [] if setup.engine_name == "orekit" else cross_check(setup, pilot.log)
    except MemoryError:
        raise
    except Exception as error:
        return {"error": _described(error)}
    return {"worst": worst, "checks": [check.to_record() for check in checks]}


def _described(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) and str(error) else f"{type(error).__name__}: {error}"
