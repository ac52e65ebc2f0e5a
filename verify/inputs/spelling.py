"""Names are matched as people type them: in another letter case, or with a slip."""

import difflib
import re
import unicodedata
from collections.abc import Collection

_UNIT = re.compile(r"_(?:[kcm]?m(?:_?s|2)?|k?g|m?s|min|h|hours|days?|deg|rad|m?n|bar|pa|[km]?hz|l|percent)$")


def caseless(name: str) -> str:
    """Return the name without letter case, and with one code for letters that Unicode can write in several ways."""
    return unicodedata.normalize("NFKC", name).casefold()


def folded(name: str) -> str:
    """Return the name without letter case and punctuation, so that `Delta-V (m/s)` matches `delta_v_m_s`."""
    return re.sub(r"[\s_\-/()\[\]]+", "", caseless(name))


def spelled(word: str, known: Collection[str]) -> str:
    """Return the known name that `word` stands for, or else `word` itself."""
    if word in known:
        return word
    same = [name for name in known if folded(name) == folded(word)]
    return same[0] if len(same) == 1 else word


def did_you_mean(word: str, known: Collection[str]) -> str:
    """Return a question that names the nearest known word, or nothing if none is near."""
    word, names = word.strip().lower(), {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100], names, 1, 0.7)
    close = close or [name for name in names if len(word) > 2 and (name.startswith(word) or name.endswith(f"/{word}"))]
    if not close:
        return ""
    # Renaming alone would turn km/s into m/s.
    given, wanted = _UNIT.search(re.sub(r"\W+", "_", word).strip("_")), _UNIT.search(close[0])
    other_unit = given and wanted and folded(given[0]).rstrip("s") != folded(wanted[0]).rstrip("s")
    return f"Did you mean {names[close[0]]}?" + " Its unit differs, so convert the value." * bool(other_unit)


def suggestion(word: str, known: Collection[str]) -> str:
    """Return a question that names the nearest known word, or else advice that lists them all."""
    return did_you_mean(word, known) or f"Remove it, or use one of: {', '.join(known)}."
