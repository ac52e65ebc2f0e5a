"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from propagators import InputError

_LARGEST_FILE = 200 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, with any line ends."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path} is larger than {_LARGEST_FILE // 2**20} MB. Check that it is the right file.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path and its permissions.") from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    text = content.decode(encoding, errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text (UTF-8).")
    for number, line in enumerate(text.split("\n"), 1):
        # A legacy code page cannot be told from another, so it is let through only where nothing is read.
        if "\N{REPLACEMENT CHARACTER}" in line and not line.lstrip().startswith("#"):
            raise InputError(
                f"{path}, line {number}: it has a character that is not UTF-8. "
                'Save the file as UTF-8 (in a spreadsheet, as "CSV UTF-8").'
            )
    return text
