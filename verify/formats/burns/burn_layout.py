"""The columns of a burn list must together say when each burn is, and what its delta-v is, in one way only."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from propagators import InputError
from verify.formats.burns.burn_axes import are_numbered, fitting_frames, implied_frame, standard_frame
from verify.formats.burns.burn_columns import (
    COMPONENTS,
    OWN_COLUMNS,
    REQUIRED,
    RTN,
    TIMES,
    Column,
    column_of,
    names_a_thruster,
)
from verify.formats.tables.csv_header import column_names

_THREE_AXES = (
    f"A burn needs dV R (m/s), dV T (m/s) and dV N (m/s), or else frame and {', '.join(COMPONENTS)}. "
    "An axis that is not used needs its column too, with zeros."
)


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    is_own: bool  # it has the five columns of a result's burns.csv
    is_flown: bool  # it also has those that a run adds

    @classmethod
    def of(cls, titles: Sequence[str], units: Sequence[str], has_thrusters: bool) -> "Layout":
        """Read a header, and the row of units below it, which may be empty. Only fixed thrusters have names."""
        columns = [column_of(title, "".join(units[index : index + 1])) for index, title in enumerate(titles)]
        if has_thrusters:
            columns = [Column(c.title, "thruster") if names_a_thruster(c.title) else c for c in columns]
        names = column_names(titles, OWN_COLUMNS)
        if is_own := set(REQUIRED) <= set(names):
            # Whoever moves or resizes a burn by hand leaves these two as they were.
            stale = ("start_epoch", "delta_v_m_s")
            columns = [Column(c.title, name) if name in stale else c for c, name in zip(columns, names, strict=True)]
        clocks = {column.role for column in columns if column.role in TIMES and not column.is_date}
        for index, column in enumerate(columns):
            if column.is_date and (column.role in clocks or (column.role == "time" and clocks)):
                columns[index] = replace(column, role=f"{column.role} date")
        return cls(columns, is_own, is_own and bool(set(RTN) & set(names)))

    @cached_property
    def roles(self) -> dict[str, Column]:
        """Return the columns by what they hold."""
        return {column.role: column for column in self.columns}

    @cached_property
    def components(self) -> list[Column]:
        """Return the columns of the delta-v's components."""
        return [column for column in self.columns if column.role == "component"]

    @cached_property
    def is_by_thruster(self) -> bool:
        """Return whether each burn's direction is that of its thruster, since the list has no components."""
        return "thruster" in self.roles and not self.components

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """Return the names of the components' axes, in the order of their columns."""
        return tuple(column.axis for column in self.components)

    @cached_property
    def times(self) -> list[Column]:
        """Return the columns of instants, and those of their dates."""
        return [column for column in self.columns if column.role.removesuffix(" date") in TIMES]

    @cached_property
    def scales(self) -> set[str]:
        """Return the time scales that the header names."""
        return {column.unit for column in self.times if column.unit}

    def frame(self, cell: str) -> str:
        """Return a burn's frame, from its cell in the column frame and from the titles. It is empty if none tells."""
        frames = {standard_frame(name) for name in (cell, *(column.frame for column in self.components)) if name}
        if len(frames) > 1:
            raise InputError(f"the frame is given as both {' and '.join(sorted(frames))}. Keep the one that is right.")
        return frames.pop() if frames else implied_frame(self.axes)

    def problems(self) -> Iterator[str]:
        """Yield all that is wrong with the known columns."""
        yield from (column.problem for column in self.columns if column.problem)
        seen: dict[tuple[str, str], Column] = {}
        for column in self.columns:
            first = seen.setdefault((column.role, column.axis), column)
            if first is not column and column.role not in ("", "comment"):
                yield f"the column {first.title} stands twice, the second time as {column.title}. Remove one."
            if column.role == "component" and not column.unit and not column.problem:
                yield f"{column.title!r} has no unit. Add the one that it is in, in brackets or in a row below."
        yield from self._problems_of_time()
        if self.is_by_thruster:
            yield from self._problems_of_size()
        elif len(set(self.axes)) == len(self.axes):
            yield from self._problems_of_axes()

    def _problems_of_size(self) -> Iterator[str]:
        size = self.roles.get("size")
        if size and not size.unit and not size.problem:
            yield f"{size.title!r} has no unit. Add the one that it is in, in brackets or in a row below."
        if not size and "duration" not in self.roles and not {"start", "end"} <= self.roles.keys():
            yield "it does not say how much each thruster fires. Add duration (s), or dV (m/s)."

    def _problems_of_time(self) -> Iterator[str]:
        roles = self.roles
        instants = [roles[role] for role in TIMES if role in roles]
        if not instants:
            yield "it has no column epoch. Add one for the burns' centroids, or else start time and duration."
        elif "time" in roles and (instants[1:] or "duration" in roles):
            yield (
                f"{roles['time'].title!r} is ambiguous: it could be the start of a burn or its centroid. "
                "Name it start time or centroid, whichever it is, or comment if it is neither."
            )
        elif instants[0].role in ("start", "end") and not instants[1:] and "duration" not in roles:
            yield f"{instants[0].title!r} alone does not give a burn's centroid. Add duration (s), 0 for an impulse."
        if len(self.scales) > 1 and any(not column.unit or column.is_date for column in self.times):
            yield f"the header names both {' and '.join(sorted(self.scales))}. Give all times on one scale."

    def _problems_of_axes(self) -> Iterator[str]:
        titles, frames = ", ".join(column.title for column in self.components), fitting_frames(self.axes)
        if not self.axes:
            yield f"it has no column {COMPONENTS[0]}, nor any other component. {_THREE_AXES}"
        elif not frames and not are_numbered(self.axes):
            yield f"the delta-v columns {titles} are not the three axes of one frame. {_THREE_AXES}"
        else:
            try:
                if not self.frame("") and "frame" not in self.roles:
                    doubt = f" They could be {' or '.join(frames)}, whose N point opposite ways." * bool(frames)
                    yield f"it has no column frame, which {titles} need.{doubt} Add it."
            except InputError as error:
                yield str(error)
