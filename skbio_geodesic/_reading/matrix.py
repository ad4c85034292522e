"""The names of the rows of a NEXUS matrix, to which tip numbers may refer."""

import re
from collections.abc import Iterable

from skbio_geodesic._reading.syntax import restore, simplify

_SETTING = re.compile(r"(\w++)(?:\s*+=\s*+(\w++))?")
_STATES = r"\([^()]*+\)|\{[^{}]*+\}"  # several, for one character
_STATE_SET = re.compile(_STATES)
_WORD = re.compile(rf"(?:{_STATES}|\S)++")


def row_names(lines: Iterable[str], layout: str) -> list[str]:
    """Name a matrix's taxa, or none if it does not fit its DIMENSIONS and FORMAT."""
    settings = dict(_SETTING.findall(layout.lower()))
    on = {name for name, value in settings.items() if value not in ("no", "false")}
    width = int(settings["nchar"]) if settings.get("nchar", "").isdecimal() else 0
    by_word = "tokens" in on or settings.get("datatype") == "continuous"
    firsts: dict[str, None] = {}
    counted: list[str] = []
    lacking = 0  # the characters that the current row has yet to give
    for words in map(_words, lines):
        firsts.update(dict.fromkeys(words[:1]))
        for word in words if "interleave" not in on else ():
            if lacking > 0:
                lacking -= 1 if by_word else len(_STATE_SET.sub("x", word))
            else:
                counted.append(word)
                lacking = width
    if on & {"transpose", "nolabels"} or settings.get("labels") == "no":
        return []
    if count := settings.get("ntax"):
        return next((list(n) for n in (counted, firsts) if str(len(n)) == count), [])
    return counted if counted and width and not lacking else list(firsts)


def _words(line: str) -> list[str]:
    plain, quoted = simplify(line)
    words = _WORD.findall(plain) if "(" in plain or "{" in plain else plain.split()
    return [restore(word, quoted) for word in words] if quoted else words
