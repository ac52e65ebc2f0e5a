"""CSV tables with named columns, read so that every error can give its line."""

import csv
import difflib
import io
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from propagators import Epoch, InputError
from propagators.errors import located
from verify.formats.text import read_text

_FREE_TEXT = ("label", "comment")
_DECIMAL = re.compile(r"[-+−]?\d*(?P<mark>[.,])\d+([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    cells: dict[str, str]
    decimal_comma: bool

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.line}"

    def text(self, column: str) -> str:
        if not self.cells.get(column):
            raise InputError(f"{self.place}: {column} is missing. Fill it in.")
        return self.cells[column]

    def number(self, column: str) -> float:
        text = self.text(column).replace("−", "-")
        try:
            value = float(text.replace(",", ".") if self.decimal_comma else text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.place}: {column} is {text!r}, which is not a number. Give one, without a unit.")
        return value

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.cells.get(column) else None

    def epoch(self, column: str) -> Epoch:
        text = self.text(column)
        with located(f"{self.place}: {column}"):
            return Epoch.parse(text)


def _column_name(cell: str) -> str:
    name = re.sub(r"\s+", "_", cell.strip().lower())
    return "epoch" if name == "epoch_utc" else name


def read_table(path: Path, known: Collection[str], example: str) -> tuple[list[str], list[Row]]:
    """The columns and the rows. A title above the header, blank rows and # comments are skipped."""
    text = read_text(path)
    # The right delimiter is the one under which a header shows the most known names.
    delimiter = max(
        ",;\t|", key=lambda mark: max(_known_names(line, mark, known) for line in text.split("\n", 50)[:50])
    )
    columns: list[str] = []
    rows = []
    for line, cells in _records(path, text, delimiter):
        names = [_column_name(cell) for cell in cells]
        if not columns:
            if any(name in known for name in names):
                columns = _checked_header(f"{path}, line {line}", names, known)
            elif re.match(r"\d{4}-\d\d", cells[0]):
                break  # data before any header, which must not pass for a title
        elif any(cell and (index >= len(columns) or not columns[index]) for index, cell in enumerate(cells)):
            raise InputError(
                f"{path}, line {line}: there is a value under no column. "
                "Use decimal points, or separate the columns by semicolons."
            )
        else:
            rows.append(Row(path, line, dict(zip(columns, cells, strict=False)), delimiter != ","))
    if not columns:
        raise InputError(f"{path} has no header. Start it with a line such as: {example}")
    if delimiter != ",":
        _require_one_decimal_mark(rows)
    return columns, rows


def _require_one_decimal_mark(rows: list[Row]) -> None:
    """Beside 0,5 the value 86.400 is probably 86400, and so is 86,400 beside 0.5."""
    examples: dict[str, str] = {}
    for row in rows:
        for column, cell in row.cells.items():
            if column not in _FREE_TEXT and (number := _DECIMAL.fullmatch(cell)):
                examples.setdefault(number["mark"], f"{cell} on line {row.line}")
        if len(examples) > 1:
            raise InputError(
                f"{row.place}: the file has both {examples['.']} and {examples[',']}. "
                "Use one decimal mark, and no thousands separator."
            )


def _known_names(line: str, delimiter: str, known: Collection[str]) -> int:
    return sum(_column_name(cell.strip().strip('"')) in known for cell in line.split(delimiter))


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = ("\n" if line.lstrip().startswith("#") else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any("\n" in cell for cell in cells):
                raise csv.Error("a quoted value runs over several lines")  # it would swallow the rows in between
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check the quotes.") from None


def _checked_header(place: str, names: list[str], known: Collection[str]) -> list[str]:
    for name in filter(None, names):
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f"Did you mean {close[0]}?" if close else "Remove it, or name it comment to have it ignored."
            raise InputError(f"{place}: {name!r} is not a known column. {hint}")
        if names.count(name) > 1:
            raise InputError(f"{place}: the column {name} stands twice. Remove one.")
    return names
