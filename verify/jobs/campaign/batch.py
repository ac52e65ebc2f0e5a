"""Members are flown together in a batch, and one of them may be flown again by itself in both engines."""

from collections.abc import Sequence
from typing import Any

from propagators import InputError, Leg, Trajectory
from propagators.constants import DAY
from verify.case.schema import Case
from verify.comparators.registry import longest_sample_step
from verify.jobs.campaign.member_monitor import MemberMonitor
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import cycle_kind, member_case, member_cases, period_days
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.engines import ENGINES, REFERENCE
from verify.simulation.flight_record import FlightRecord
from verify.simulation.neighbour_flights import NeighbourFlights, fly_neighbours
from verify.simulation.setup import Setup
from verify.verdict.judge import in_and_beyond
from verify.verdict.second_opinion.member_check import check_member
from verify.verdict.second_opinion.recorded_flight import RecordedFlight
from verify.verdict.shared_slot import SharedSlot, last_judged

# A batch holds its plans and nodes until it ends. More members take more memory, and fly no faster.
_MOST_GEO_MEMBER_DAYS = 41_000  # 16 lives of seven years
_MOST_LEO_MEMBER_DAYS = 6_000  # 16 lives of a year


def batch_size(case: Case, engine: str) -> int:
    """Return how many members fly together. It never depends on the workers, so neither can the numbers."""
    member_days = _MOST_GEO_MEMBER_DAYS if case.is_geo else _MOST_LEO_MEMBER_DAYS
    return max(min(ENGINES[engine].batch_size, int(member_days / case.duration_days)), 1)


def sparsely_sampled(case: Case) -> Case:
    """Return the case with no more samples than its boxes need."""
    return case.model_copy(update={"output_step_s": longest_sample_step(case) or DAY, "export": None})


class _Member(ClosedLoop):
    """A member's loop keeps no legs, and ends only its own flight when its planning fails."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, predicts=False, looks_ahead=True)
        self.monitor, self.crash = MemberMonitor(setup, self.record), ""

    def next_leg(self) -> Leg | None:
        try:
            return super().next_leg()
        except Exception as error:
            self.crash = _crash_reason(error)
            return None

    def complete_leg(self, flown: Trajectory) -> None:
        super().complete_leg(flown)
        self.monitor.see(self.record.coast or self.record.legs.pop())


def fly_batch(cell: Setup, members: Sequence[int], without: str | None = None) -> list[MemberSummary]:
    """Fly the members together. A fault that cannot be put down to one member is narrowed down by halves."""
    try:
        setups = list(map(cell.member, member_cases(cell.case, members, without)))
        loops = list(map(_Member, setups))
        fly(loops, cell.engine)
        for loop, flights in zip(loops, _neighbours(setups, [loop.record for loop in loops]), strict=True):
            loop.monitor.see_neighbours(flights)
        kind, period = cycle_kind(cell.case), period_days(cell.case) * DAY
        return [loop.monitor.summary(n, kind, period, loop.crash) for n, loop in zip(members, loops, strict=True)]
    except Exception as error:
        reason = _crash_reason(error)
    if len(members) == 1:
        return [MemberSummary(members[0], "crashed", reason)]
    loops, half = [], len(members) // 2
    return fly_batch(cell, members[:half], without) + fly_batch(cell, members[half:], without)


def recheck(cell: Setup, member: int) -> dict[str, Any]:
    """Return the `worst` errors of the member's whole flight, as `run` finds them, and what Orekit says of it."""
    try:
        # It is sampled as a run is, since Orekit's arcs start and end at samples.
        setup = cell.member(member_case(cell.case, member).model_copy(update={"output_step_s": None}))
        loop = ClosedLoop(setup, predicts=False, looks_ahead=True)
        fly([loop], setup.engine)
        recorded = RecordedFlight(setup, loop.record)
        flight = recorded.whole
        found, (neighbours,) = in_and_beyond(setup, loop.record, flight), _neighbours([setup], [loop.record])
        if setup.case.separation:
            found += SharedSlot.of(setup, [flight.samples], neighbours).checks(loop.record.look_ahead)
        worst = {check.name.removesuffix(".containment"): check.value for check in found}
        in_orekit = setup.engine_name == REFERENCE
        checks, share = ([], 100.0) if in_orekit else check_member(recorded, neighbours, found)
    except Exception as error:
        return {"error": _crash_reason(error)}
    return {"worst": worst, "checks": [check.to_record() for check in checks], "orekit_share_percent": share}


def _neighbours(setups: Sequence[Setup], records: Sequence[FlightRecord]) -> list[NeighbourFlights]:
    """Fly each member's neighbours for as long as it is judged, or none if its separation is not."""
    case = setups[0].case
    if case.separation is None:
        return [{} for _ in setups]
    return fly_neighbours(setups, [last_judged(case, record) for record in records])


def _crash_reason(error: Exception) -> str:
    """Describe why a member crashed. A lack of memory is the machine's fault, and is raised again instead."""
    if isinstance(error, MemoryError):
        raise error
    return str(error) if isinstance(error, InputError) and str(error) else f"{type(error).__name__}: {error}"
