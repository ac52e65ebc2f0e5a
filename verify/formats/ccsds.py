"""Tells the type of a file from its content, and screens it before a parser sees it."""

import re

from propagators import InputError

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_KVN_KEY = re.compile(r"^[ \t]*(\w+(?=[ \t]*=)|(?:\w+_(?:START|STOP)|COMMENT)\b)", re.MULTILINE | re.IGNORECASE)
_BURN_KEYS = ("EPOCH_IGNITION", "DURATION", "DELTA_MASS", "REF_FRAME", "DV_1", "DV_2", "DV_3")
# A key of a burn or of the state, with nothing after its "=" or between its tags.
_EMPTY_KEY = re.compile(
    r"(?:^[ \t]*|<)(MAN_\w+|[XYZ](?:_DOT)?)\b(?:[ \t]*=[ \t]*(?:\[|$)|[^>\n]*(?:/>|>\s*</))", re.MULTILINE
)


def file_type(text: str) -> str | None:
    """The three letters of a CCSDS message, "SP3", "TLE" or "Earth Explorer"."""
    if text.lstrip().startswith("<"):
        # Only a document type can name an outside resource, and none of these formats has one.
        if re.search(r"<!\s*(DOCTYPE|ENTITY)", text, re.IGNORECASE):
            raise InputError("it has a DOCTYPE, which could load other files. Remove that declaration.")
        if re.search(r"<Earth_(Explorer|Observation)_File\b", text):
            return "Earth Explorer"
    if message := re.search(r"""(?:^[ \t]*|id\s*=\s*["'])CCSDS_([A-Z]{3})_VERS""", text, re.MULTILINE | re.IGNORECASE):
        return message[1].upper()
    if re.match(r"\s*#[a-d][PV ]\d{4}", text):
        return "SP3"
    return "TLE" if re.search(r"^[^\S\n]*1\s+\w{1,5}[UCS\s]\s.*\d{5}\.\d{4}", text, re.M | re.I) else None


def messages(kind: str, text: str) -> list[str]:
    """The CCSDS messages of a file, which may hold several, each as a document of its own."""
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
    """With keys in capitals and plain spaces and signs, as the standard wants them. Line numbers stay."""
    kvn = kvn.replace("\t", " ").replace("\u00a0", " ").replace("\u2212", "-")
    kvn = re.sub(r"t(?<=\dt)\d\d:[\d:.]+z?", lambda time: time[0].upper(), kvn)
    return _KVN_KEY.sub(lambda key: key[1].upper(), kvn)


def count_whole_burns(opm: str) -> int:
    """Orekit merges a burn that lacks a key into the next one, without a word. So the keys are counted first."""
    if empty := _EMPTY_KEY.search(opm):
        line = opm.count("\n", 0, empty.start()) + 1
        raise InputError(f"line {line}: {empty[1]} has no value. Give one.")
    burns: list[set[str]] = []
    for key in re.findall(rf"(?:^[ \t]*|<)MAN_({'|'.join(_BURN_KEYS)})\b", opm, re.MULTILINE):
        if not burns or key in burns[-1] or key == _BURN_KEYS[0]:
            burns.append(set())
        burns[-1].add(key)
    for number, keys in enumerate(burns, 1):
        if missing := [f"MAN_{key}" for key in _BURN_KEYS if key not in keys]:
            raise InputError(f"burn {number} has no {' and no '.join(missing)}. Give every key; an impulse lasts 0 s.")
    return len(burns)
