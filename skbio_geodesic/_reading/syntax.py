"""Quotes and comments, which Newick and NEXUS share and which hide punctuation."""

import re
from collections.abc import Iterator
from functools import cache

# A quote opens only at the start of a word: the one in witches'-broom is a letter.
_IN_WORD = r"[^\s(),:;=\]]"
_OPENING_QUOTE = rf"'(?<!{_IN_WORD}')"
QUOTED = rf"""{_OPENING_QUOTE}(?:[^']++|'')*+'|"(?<!{_IN_WORD}")[^"\n]*+\""""

# The value in [&note="a]b"], whose brackets do not count. If they lead out of a comment,
# along the tree and into another, as in [&a="]:1,B[&a="], the quotes are lone ones.
_ALONG_THE_TREE = r'[^"\n\[\](),:;]*+[(),:;][^"\n\[]*+\['
_VALUE = rf'"(?<=[={{,]")(?:[^"\n\]]++|\](?!{_ALONG_THE_TREE}))*+"(?=[,:}}\]])'
FLAT_COMMENT = rf'\[[^\[\]"]*+(?:(?:{_VALUE}|")[^\[\]"]*+)*+\]'

_FLAT_COMMENTS = re.compile(FLAT_COMMENT)
_BRACKETS = re.compile(rf"\[|\]|{_VALUE}")
_HIDING = re.compile(rf"{QUOTED}|{FLAT_COMMENT}|\[")

# SIMMAP may join the parts of a length, as in :{0,0.25;1,0.75}, with semicolons.
# A state here is plain, lest a quoted name in the next NEXUS command pass for a part.
_REST_OF_HISTORY = re.compile(r"(?=;)(?:[;:][\w .-]++,[ 0-9.eE+-]++)++\}")

_LONGEST_GLANCE = 1 << 16

SPACE = re.compile(r"\s*")
STAND_IN = re.compile("\0[0-9]+\0")


def comment_end(text: str, start: int) -> int | None:
    """Return the end of the comment at `start`, which may nest, or None if unclosed."""
    depth = 0
    for bracket in _BRACKETS.finditer(text, start):
        depth += (bracket[0] == "[") - (bracket[0] == "]")
        if depth == 0:
            return bracket.end()
    return None


def find_stop(text: str, start: int, stops: str) -> int:
    """Find the first of `stops` that is not in quotes, a comment or a length.

    Failing that, find an unclosed quote or comment, or else the end of the text.
    """
    stop = _next_stop(text, start, stops)
    while history := _REST_OF_HISTORY.match(text, stop):
        stop = _next_stop(text, history.end(), stops)
    return stop


def _next_stop(text: str, start: int, stops: str) -> int:
    if (stop := _plain_stop(text, start, stops)) >= 0:
        return stop
    run = _run_before(stops)
    while True:
        stop = end_of(run, text, start)
        if not text.startswith("[", stop) or not (end := comment_end(text, stop)):
            return stop
        start = end


def _plain_stop(text: str, start: int, stops: str) -> int:
    """Find the stop at once, if it is the first kind, with no quote or open comment before."""
    stop = text.find(stops[0], start, start + _LONGEST_GLANCE) if stops else -1
    if stop < 0:
        return -1
    passed = text[start:stop]
    if any(map(passed.__contains__, f"'\"{stops}")):
        return -1
    return stop if "[" not in passed or passed.count("[") == passed.count("]") else -1


@cache
def _run_before(stops: str) -> re.Pattern[str]:
    plain = rf"""[^'"\[{re.escape(stops)}]*+"""
    special = rf"""{FLAT_COMMENT}|{QUOTED}|(?<={_IN_WORD})'|\""""
    return re.compile(rf"{plain}(?:(?:{special}){plain})*+")


def end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    """Return where a match at `start` ends, which is `start` if there is none."""
    match = pattern.match(text, start)
    return match.end() if match else start


def hidden_spans(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each quoted name and each comment."""
    end: int | None = 0
    while end is not None and (match := _HIDING.search(text, end)):
        end = comment_end(text, match.start()) if match[0] == "[" else match.end()
        if end is not None:
            yield match.start(), end


def simplify(text: str) -> tuple[str, dict[str, str]]:
    """Drop the comments, and put a stand-in for each quoted name.

    Returns
    -------
    str
        The text, in which all punctuation now counts.
    dict
        What each stand-in replaced, quotes included.
    """
    plain = _FLAT_COMMENTS.sub("", text) if "[" in text else text
    if "'" not in plain and '"' not in plain and "[" not in plain:
        return plain, {}
    pieces: list[str] = []
    quoted: dict[str, str] = {}
    done = 0
    for start, end in hidden_spans(text):
        pieces.append(text[done:start])
        if text[start] != "[":
            pieces.append(f"\0{len(quoted)}\0")
            quoted[pieces[-1]] = text[start:end]
        done = end
    return "".join(pieces) + text[done:], quoted


def restore(name: str, quoted: dict[str, str]) -> str:
    """Undo the stand-ins in a name, without the quotes if they enclose all of it."""
    if written := quoted.get(name):
        return written[1:-1].replace("''", "'") if written[0] == "'" else written[1:-1]
    return STAND_IN.sub(lambda stand_in: quoted.get(stand_in[0], ""), name)
