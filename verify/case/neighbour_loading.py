"""The files of a case's neighbours are read here. Each must be another satellite, and known during the run."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, count, product
from pathlib import Path
from typing import NamedTuple

from propagators import Epoch, InputError
from propagators.constants import DAY
from propagators.errors import located
from propagators.identity import Identity
from verify.case.loading import load_case
from verify.case.schema import Case
from verify.formats.orbit_file import OrbitFile
from verify.formats.orbit_reading import read_orbit

Source = tuple[Path | None, Identity]  # a file, and the object that is taken from it


class Neighbour(NamedTuple):
    """A neighbour stands at `key` in the case. Its `name` is unlike that of any other satellite there."""

    key: str
    name: str
    orbit: Case | OrbitFile
    sources: list[Source]


def own_name(case: Case) -> str:
    """Return the name by which results tell a case's satellite from its neighbours."""
    return case.exported_identity.label


def neighbour_cases(case: Case) -> dict[int, Case]:
    """Return the neighbours that are cases, by their rows. One whose seed is taken gets the next that is free."""
    found, seeds = {}, {case.errors.seed}
    for row, table in enumerate(case.neighbours):
        if table.case:
            with located(f"neighbours[{row}].case"):
                other = load_case(table.case)
            errors = table.errors or other.errors
            seeds.add(seed := next(seed for seed in count(errors.seed) if seed not in seeds))
            found[row] = other.model_copy(update={"errors": errors.model_copy(update={"seed": seed})})
    return found


def load_neighbours(case: Case) -> list[Neighbour]:
    """Read every neighbour, and refuse one that says nothing of the run, or repeats another satellite."""
    cases, found = neighbour_cases(case), list[Neighbour]()
    for row, table in enumerate(case.neighbours):
        key = f"neighbours[{row}]"
        with located(key):
            if table.ephemeris:
                orbit = read_orbit(table.ephemeris, table.object)
                _require_part_of_the_run(orbit, table.ephemeris, case)
                name = orbit.identity.label or table.ephemeris.name
                neighbour = Neighbour(key, name, orbit, [(table.ephemeris, orbit.identity)])
            else:
                _require_the_whole_run(cases[row], case)
                neighbour = Neighbour(key, own_name(cases[row]), cases[row], _sources(cases[row]))
        taken = neighbour.name in (own_name(case), *(each.name for each in found))
        found.append(neighbour._replace(name=f"{neighbour.name} ({key})") if taken else neighbour)
    require_other_satellites(found, _sources(case), "the case's own satellite")
    for earlier, later in combinations(found, 2):
        require_other_satellites([later], earlier.sources, f"the same satellite as {earlier.key}")
    return found


def require_other_satellites(neighbours: Sequence[Neighbour], sources: Sequence[Source], what: str) -> None:
    """Refuse a neighbour that comes from one of the `sources`. Two orbits of one satellite may well lie km apart."""
    for neighbour in neighbours:
        if any(_is_one_satellite(*pair) for pair in product(neighbour.sources, sources)):
            raise InputError(
                f"{neighbour.key} is {what}, by its file, name or number. "
                "Remove it, or give another file, object or spacecraft.name."
            )


def neighbour_warnings(case: Case, neighbours: Sequence[Neighbour]) -> Iterator[str]:
    """Yield what might make a separation seem surer, or seem to cover more, than it does."""
    listed = {_sources(case)[0][0], *(table.case or table.ephemeris for table in case.neighbours)}
    for _, name, orbit, _ in neighbours:
        if isinstance(orbit, OrbitFile):
            yield from orbit.warnings
            if orbit.element_sets:
                yield f"The orbit of {name} comes from element sets, which can be some km off, and more after a burn."
            continue
        if orbit.force_model != case.force_model:
            yield f"The neighbour {name} flies under other [forces] than this case, which alone can part the two."
        for path in (table.case or table.ephemeris for table in orbit.neighbours):
            if path and path not in listed:
                yield f"The neighbour {name} names {path.name}, which is left out since this case does not."


def _sources(case: Case) -> list[Source]:
    return [(case.path and case.path.resolve(), Identity()), (case.initial.file, case.identity)]


def _is_one_satellite(one: Source, other: Source) -> bool:
    (path, first), (other_path, second) = one, other
    both_say = any(getattr(first, part) and getattr(second, part) for part in ("name", "designator", "number"))
    return first.may_be(second) and (both_say or (path is not None and path == other_path))


def _require_the_whole_run(other: Case, case: Case) -> None:
    if not other.is_geo:
        raise InputError(f"the orbit of {other.path} is not near geostationary. Give it as an ephemeris.")
    if other.start > case.start:
        raise InputError(
            f"{other.path} starts at {other.start.iso(0)}, after the run does ({case.start.iso(0)}). "
            "Give it an earlier initial.epoch, or start the run later."
        )
    if other.end < case.end:
        raise InputError(
            f"{other.path} ends at {other.end.iso(0)}, before the run does ({case.end.iso(0)}). "
            f"Raise its duration_days to {math.ceil((case.end - other.start) / DAY)} or more, or shorten the run."
        )


def _require_part_of_the_run(orbit: OrbitFile, path: Path, case: Case) -> None:
    starts, ends, _ = orbit.spans.T
    if not len(starts):
        raise InputError(f"{path} has too few states to interpolate. Give more, or a case that starts from it.")
    if not ((starts < case.end.seconds) & (ends > case.start.seconds)).any():
        first, last = (Epoch.from_seconds(time).iso(0) for time in (starts[0], ends[-1]))
        raise InputError(
            f"{path} reaches from {first} to {last}, and covers nothing of the run, "
            f"{case.start.iso(0)} to {case.end.iso(0)}. Give another file, or change initial.epoch."
        )
