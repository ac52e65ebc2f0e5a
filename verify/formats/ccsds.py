"""CCSDS messages are told apart and tidied here, before Orekit parses them."""

import re

from propagators import InputError
from propagators.orekit.readers import read_message
from propagators.orekit.records import Record

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_KVN_KEY = re.compile(r"^[ \t]*(\w+(?=[ \t]*=)|(?:\w+_(?:START|STOP)|COMMENT)\b)", re.MULTILINE | re.IGNORECASE)


def message_type(text: str) -> str | None:
    """Return the three letters of the first CCSDS message in the text, if it has one."""
    found = re.search(r"""(?:^[ \t]*|id\s*=\s*["'])CCSDS_([A-Z]{3})_VERS""", text, re.MULTILINE | re.IGNORECASE)
    return found[1].upper() if found else None


def read(kind: str, text: str, wanted: str | None) -> list[tuple[str, Record]]:
    """Return the orbits in all messages of a file, by object."""
    return [entry for message in messages(kind, text) for entry in read_message(kind, message)]


def messages(kind: str, text: str) -> list[str]:
    """Return the CCSDS messages of a file, which may hold several, each as a document of its own."""
    if not text.lstrip().startswith("<"):
        title, first, *others = re.split(rf"^(?=CCSDS_{kind}_VERS)", _tidied(text), flags=re.MULTILINE)
        if not re.search(r"=|\d\.\d{4}", title):  # or else it is the end of another message, which the parser refuses
            title = "\n" * title.count("\n")
        return [title + first, *others]
    text = re.sub(r"<!--.*?-->|<\?xml\s.*?\?>", lambda match: "\n" * match[0].count("\n"), text, flags=re.DOTALL)
    if not re.search(r"<ndm\b", text):
        return [_DECLARATION + text]
    parts = re.findall(rf"<{kind.lower()}\b.*?</{kind.lower()}>", text, re.DOTALL)
    if "</ndm>" not in text or len(parts) != len(re.findall(r"CCSDS_(?!NDM)[A-Z]{3}_VERS", text)):
        raise InputError(f"it is cut short, or holds other messages than {kind}s. Give a whole file of one type.")
    return [_DECLARATION + part for part in parts]


def _tidied(kvn: str) -> str:
    """Put the keys in capitals, and make spaces and signs plain, as the standard wants. Line numbers stay."""
    kvn = kvn.replace("\t", " ").replace("\u00a0", " ").replace("\u2212", "-")
    kvn = re.sub(r"t(?<=\dt)\d\d:[\d:.]+z?", lambda time: time[0].upper(), kvn)
    return _KVN_KEY.sub(lambda key: key[1].upper(), kvn)
