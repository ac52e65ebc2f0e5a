"""A burn list is a table in CSV or in a workbook. The burns.csv of a result is one. See docs/reference/formats.md."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from propagators import InputError, Spacecraft
from propagators.errors import located
from verify.formats.burns.burn_columns import REQUIRED, column_of, is_unit
from verify.formats.burns.burn_layout import Layout
from verify.formats.burns.burn_rows import ListedBurn, cell_value, listed_burn
from verify.formats.burns.extra_columns import objection
from verify.formats.tables.csv_header import Header, header_cells, is_value, locate_header, require_titles_above
from verify.formats.tables.csv_table import Record, misplaced_cells, records_below, rows_of
from verify.formats.tables.workbook import Sheet, is_workbook, read_sheets
from verify.inputs.limits import LARGEST_TABLE_MB, MOST_BURNS
from verify.inputs.text import read_text

_MOST_PROBLEMS = 20
_NO_THRUSTERS = Spacecraft()
_OTHER_SCALE = re.compile(r"\b(TAI|TT|TDB|UT1|GPST?|CES?T|(?i:local time|time ?zone)|(UTC|GMT) ?[-+] ?0?[1-9]\d*)\b")


@dataclass(frozen=True)
class BurnList:
    burns: list[ListedBurn]
    warnings: list[str]
    is_flown: bool  # it is a result's burns.csv, whose durations are those of that flight


def read_burn_list(path: Path, spacecraft: Spacecraft = _NO_THRUSTERS) -> BurnList:
    """Read a burn list whole, or refuse it with all that is wrong. It may name the spacecraft's fixed thrusters."""
    has_thrusters = bool(spacecraft.thrusters)
    if is_workbook(path):
        with located(path):
            sheet, notes = _sheet_of_burns(read_sheets(path), has_thrusters)
        place, lines = f"{path}, sheet {sheet.name!r}", sheet.lines
    else:
        place, lines, notes = str(path), read_text(path, LARGEST_TABLE_MB).split("\n"), []
    with located(place):
        header, layout = _header(lines, has_thrusters)
        require_titles_above(lines, header)
        records = records_below(lines, header, MOST_BURNS)
    problems = [f"line {header.line}: {problem}" for problem in (*_objections(records, layout), *layout.problems())]
    doubts = list(_doubts_of_scale(lines[: header.line - 1], layout))
    (notes if layout.is_own else problems).extend(doubts)
    burns = _burns(records, header, layout, spacecraft, problems)
    if problems:
        raise InputError(_refusal(place, problems))
    notes += _notes(burns, layout)
    return BurnList(burns, [f"{path.name}: {note}" for note in notes], layout.is_flown)


def _sheet_of_burns(sheets: Sequence[Sheet], has_thrusters: bool) -> tuple[Sheet, list[str]]:
    """Return the sheet to read, and warnings of what is left out or hidden."""
    shown, lists = [sheet for sheet in sheets if not sheet.is_hidden], []
    for sheet in shown:
        with suppress(InputError):
            layout = _header(sheet.lines, has_thrusters)[1]
            lists += [sheet] if layout.components or (layout.is_by_thruster and layout.times) else []
    if len(lists) > 1:
        raise InputError(f"the sheets {_named([each.name for each in lists])} all list burns. Keep or show only one.")
    if not shown:
        raise InputError(f"it is empty. Start its first sheet with a row such as: {', '.join(REQUIRED)}")
    chosen, notes = (lists or shown)[0], []
    if others := [sheet.name for sheet in sheets if sheet is not chosen]:
        notes.append(f"only the sheet {chosen.name!r} is read, and not {_named(others)}.")
    if hidden := [str(number) for number, line in enumerate(chosen.lines, 1) if line and number in chosen.hidden_rows]:
        notes.append(f"hidden rows are read too ({_listed(hidden)}). Delete those that are not to be flown.")
    return chosen, notes


def _header(lines: Sequence[str], has_thrusters: bool) -> tuple[Header, Layout]:
    header = locate_header(lines, lambda title: bool(column_of(title).role), ",".join(REQUIRED))
    below = header_cells("".join(lines[header.line : header.line + 1]), header.delimiter)
    has_units = any(map(is_unit, below)) and not any(map(is_value, below))
    layout = Layout.of(header.titles, below if has_units else [], has_thrusters)
    roles = [column.role or ("comment" if column.title else "") for column in layout.columns]
    return replace(header, columns=roles, has_units=has_units), layout


def _objections(records: Sequence[Record], layout: Layout) -> Iterator[str]:
    table = [
        (column, ["".join(cells[index : index + 1]) for _, cells in records])
        for index, column in enumerate(layout.columns)
    ]
    has_time_of_day = any(":" in cell for column, cells in table if column in layout.times for cell in cells)
    for column, cells in table:
        if column.title and not column.role and (reason := objection(column.title, cells, layout, has_time_of_day)):
            yield reason


def _doubts_of_scale(above: Sequence[str], layout: Layout) -> Iterator[str]:
    for number, line in enumerate(above, 1):
        if not layout.scales and (scale := _OTHER_SCALE.search(line)):
            yield (
                f"line {number}: it says {scale[0]}, but only the header is read, and there a time is UTC by default. "
                "Add the times' scale to their titles, in brackets."
            )


def _burns(
    records: Sequence[Record], header: Header, layout: Layout, spacecraft: Spacecraft, problems: list[str]
) -> list[ListedBurn]:
    """Return the burns, and add what is wrong with any row to `problems`."""
    can_build, misplaced = not any(layout.problems()), misplaced_cells(records, header)
    problems += misplaced.values()
    read = [column for column in layout.columns if column.role not in ("", "comment", "label", "frame", "thruster")]
    epochs = [column.title for column in read if column in layout.times or column.role == "start_epoch"]
    numeric = [column.title for column in read if column.title not in epochs]
    try:
        sound = [record for record in records if record[0] not in misplaced]
        titles = [column.title if column.role else "" for column in layout.columns]
        rows = rows_of(sound, replace(header, columns=titles), numeric, epochs)
    except InputError as error:
        problems.append(str(error))
        return []
    burns, columns = [], [column for column in layout.columns if column.role and not column.problem]
    for row in rows:
        values, known_problems = {}, len(problems)
        for column in columns:
            try:
                values[column] = cell_value(row, column, layout)
            except InputError as error:
                problems.append(str(error))
        try:
            burns += (
                [listed_burn(row, values, layout, spacecraft)] if can_build and len(problems) == known_problems else []
            )
        except InputError as error:
            problems.append(str(error))
    return burns


def _refusal(place: str, problems: Sequence[str]) -> str:
    """List the problems. One that many rows have is told once, so that it does not crowd out the others."""
    alike: dict[str, list[str]] = {}
    for problem in problems:
        alike.setdefault(re.sub(r"^line \d+: ", "", problem), []).append(problem)
    told = []
    for first, *more in alike.values():
        lines = [problem.partition(":")[0].removeprefix("line ") for problem in more]
        told.append(f"{first} The same holds for line{'s' * bool(more[1:])} {_listed(lines)}." if more else first)
    if len(told) == 1:
        return f"{place}{',' if told[0].startswith('line') else ':'} {told[0]}"
    if len(told) > _MOST_PROBLEMS:
        told[_MOST_PROBLEMS:] = [f"And {len(told) - _MOST_PROBLEMS} more."]
    return "\n".join((f"{place} has several problems:", *told))


def _notes(burns: Sequence[ListedBurn], layout: Layout) -> Iterator[str]:
    if not burns:
        yield "it has a header but no burns, so it adds none to the flight."
    if extra := [column.title for column in layout.columns if column.title and not column.role]:
        yield f"these columns are not read: {_named(extra)}."
    epoch = layout.roles.get("centroid")
    is_in_doubt = epoch and "epoch" in epoch.title.lower() and not {"start", "end", "start_epoch"} & layout.roles.keys()
    if is_in_doubt and any(burn.duration for burn in burns):
        yield "the epoch is taken as each burn's centroid. Name that column centroid, or start time if it is that."


def _named(names: Sequence[str]) -> str:
    return _listed([repr(name[:40]) for name in names])


def _listed(words: Sequence[str]) -> str:
    more = len(words) - _MOST_PROBLEMS
    return ", ".join(words[:_MOST_PROBLEMS]) + f" and {more} more" * (more > 0)
