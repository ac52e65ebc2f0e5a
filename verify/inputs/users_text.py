"""A name or a label is kept from being taken for something else: a formula in a spreadsheet, or a path."""

import re
import unicodedata

import pandas as pd

# A spreadsheet may also start a cell after a semicolon, whatever the file's own separator.
_CELL_START, _FORMULA = r"(^|;)", r"""(?=['"\s]*[-=+@\uff0d\uff1d\uff0b\uff20])"""
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)
_LONGEST_NAME_BYTES = 100


def _as_cell(text: str) -> str:
    """Put text on one line, with an apostrophe before whatever would start a formula. `from_cell` takes that away.

    >>> print(_as_cell("=1+1"), from_cell(_as_cell("-X thruster")))
    '=1+1 -X thruster
    """
    return re.sub(_CELL_START + _FORMULA, r"\1'", re.sub(r"[\x00-\x1f]+", " ", text).strip())


def from_cell(cell: str) -> str:
    """Remove the apostrophes that kept a cell from being taken for a formula."""
    return re.sub(f"{_CELL_START}'{_FORMULA}", r"\1", cell)


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV that is safe to open in a spreadsheet. Numbers stay numbers."""

    def guarded(cell: object) -> object:
        return _as_cell(cell) if isinstance(cell, str) else cell

    table = table.rename(columns=guarded)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(guarded)
    return str(table.to_csv(index=False, lineterminator="\n"))


def file_name(text: str) -> str:
    """Return the text as one plain part of a path, on any system.

    >>> file_name("../Plan 7: east/west"), file_name("NUL")
    ('Plan-7-east-west', 'NUL-')
    """
    # Marks are kept, since many scripts write their vowels with them.
    kept = "".join(c if c in "._-" or unicodedata.category(c)[0] in "LMN" else " " for c in text)
    name = "-".join(kept.split()).strip(".-").encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore").rstrip(".-")
    return _DEVICE.sub(r"\1-", name, count=1) if _DEVICE.match(name) else name or "case"
