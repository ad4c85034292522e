"""What is wrong with a Newick tree, in words.

Everything here works on simplified text: no comments, stand-ins for quoted names, and
no white space around punctuation.
"""

import re
from typing import NamedTuple

from skbio_geodesic._reading.errors import excerpt
from skbio_geodesic._reading.syntax import STAND_IN, restore
from skbio_geodesic._trees.flat import FlatTree

NUMBER = r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|inf(?:inity)?|nan)"
# PAML marks a branch with #1 or $1 after its length; HyPhy and pplacer, with {tag}.
LENGTH = re.compile(
    rf"(?P<number>{NUMBER})(?:\s*+(?:[#$] ?[0-9.]++(?:e[+-]?[0-9]++)?|\{{[^{{}}]*+\}}))*+",
    re.IGNORECASE | re.ASCII,
)

_TOKENS = re.compile(r"[(),]|:[^(),]*|[^(),:]+")
_NAMES = re.compile(r"[^(),:]+")
_NEVER_BARE = "\n\t[];"

# A number that a decimal comma cut in two leaves a false tip, named by digits. Each
# such pattern is paired with one for all tips of that look, false or not.
_DECIMALS = r"[0-9]++(?:[eE][+-]?[0-9]++)?"
_DECIMAL_COMMAS = [
    (  # in a length
        re.compile(rf":([+-]?[0-9]++,{_DECIMALS})(?![^,)])"),
        re.compile(rf"[(,]{_DECIMALS}(?![^,)])"),
    ),
    (  # in a support value
        re.compile(r"\)([0-9]++,[0-9]++):"),
        re.compile(r"[(,][0-9]++(?![^:,)])"),
    ),
]


class Fault(NamedTuple):
    """A problem, and its offset in the simplified text."""

    offset: int
    problem: str


def in_structure(plain: str, quoted: dict[str, str]) -> Fault:
    """Explain why no tree could be built."""
    depth = 0
    for match in _TOKENS.finditer(plain):
        token, offset = match[0], match.start()
        if token == "(" and offset and plain[offset - 1] not in "(,":
            return Fault(
                offset,
                "'(' cannot follow a name, a length or ')'. Add the missing ',' or "
                "';', or quote the name if the parenthesis is part of it.",
            )
        if token in ",)" and depth == 0:
            return _decimal_comma(plain) or Fault(
                offset,
                f"this {token!r} lies outside the tree's parentheses. Add the missing "
                "'(', or put ';' between two trees.",
            )
        if token[0] == ":" and token != ":" and not LENGTH.fullmatch(token, 1):
            return Fault(
                offset + 1,
                f"{excerpt(restore(token[1:], quoted))} is not a branch length. Write "
                "one number, such as 0.25, or quote the name if the colon is part "
                "of it.",
            )
        depth += (token == "(") - (token == ")")
    if not plain:
        return Fault(0, "the tree is empty. Remove it, or fill it in.")
    return Fault(
        len(plain),
        f"the tree ends with {depth} '(' still open. Add the missing ')', or remove "
        "the tree if it is incomplete.",
    )


def in_names(tree: FlatTree, plain: str, quoted: dict[str, str]) -> Fault | None:
    """Find a fault that let a tree be built, but not the tree that was meant."""
    if None in tree.lengths[1:] and (fault := _decimal_comma(plain)):
        return fault
    if not quoted and not any(mark in plain for mark in _NEVER_BARE):
        return None
    for name in _NAMES.finditer(plain):
        if name[0] not in quoted and _is_run_together(name[0], quoted):
            return Fault(
                name.start(),
                f"{excerpt(restore(name[0], quoted))} is not one name. Look for a "
                "missing comma, quote or bracket, or put the whole name in quotes.",
            )
    return None


def _is_run_together(name: str, quoted: dict[str, str]) -> bool:
    """Tell two names, or a stray quote, from the likes of 'Nostoc_azollae'_0708."""
    parts = [quoted[stand_in] for stand_in in STAND_IN.findall(name)]
    return (
        len(parts) > 1
        or any(mark in name for mark in _NEVER_BARE)
        or any(mark in part for part in parts for mark in "(),:;\n")
    )


def _decimal_comma(plain: str) -> Fault | None:
    for cut_number, numbered_tip in _DECIMAL_COMMAS:
        suspects = list(cut_number.finditer(plain))
        # One such tip where no number can have been cut shows that they are genuine.
        if suspects and len(numbered_tip.findall(plain)) <= len(suspects):
            number = suspects[0][1]
            return Fault(
                suspects[0].start(1),
                f"{excerpt(number)} seems to have a decimal comma. Write "
                f"{excerpt(number.replace(',', '.'))}, or quote what follows the comma "
                "if it is a tip's name.",
            )
    return None
