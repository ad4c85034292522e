"""Where a tree's text ends, found without parsing it, and where to go on if it is broken."""

import re
from collections.abc import Callable, Iterable, Iterator

from skbio_geodesic._reading.entries import Entry, State
from skbio_geodesic._reading.errors import CutShortError, ReadError
from skbio_geodesic._reading.newick import Newick
from skbio_geodesic._reading.scanner import Scanner
from skbio_geodesic._reading.syntax import SPACE, simplify

# What follows balanced parentheses on a later line, yet belongs to the same tree.
_TAIL = re.compile(
    r"""\s*+(?:
        [:,)]
        | (?!end(?:block)?\s*;)
          [^\s(;]*+ \s*+ (?::\s*+[^\s(;]*+\s*+)? ;  # the root's label and length
          (?![ ]*["(\[])                             # but not the next row's name
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_HALF_A_NUMBER = re.compile(r":(?:-|[-0-9.]++[eE][+-]?)\Z")
_SECOND_TREE = re.compile(r"[^\s(,]\s*+\(")
_TO_LINE_WITH_SEMICOLON = re.compile(r'(?:[^;]++|;(?!"?[ \t]*+(?:\n|\Z)|\t))*+[^\n]*+')
_LINE = re.compile(r"[^\n]*+\n?")
_MOST_FAULTS = 100  # as each may cost a pass over the rest of the file


def take_tree(scanner: Scanner) -> Newick:
    """Take the tree that comes next.

    It ends at a semicolon or, lacking one, with the line or table cell in which its
    parentheses balance.
    """
    place = scanner.place
    pieces = []
    depth = 0
    while True:
        pieces.append(scanner.take_until(";\n\t"))
        if scanner.peek() == ";":
            scanner.take_character()
            return delimited(Newick("".join(pieces), place))
        plain, _ = simplify(pieces[-1])
        depth += plain.count("(") - plain.count(")")
        if not scanner.peek() or (depth <= 0 and not scanner.sees(_TAIL)):
            break
        pieces.append(scanner.take(SPACE))
    text = "".join(pieces)
    if not scanner.peek() and _is_half_written(text, depth):
        raise CutShortError(place)
    return delimited(Newick(text, place))


def delimited(newick: Newick) -> Newick:
    """Raise if a tree is broken and may have run on into the next, even if it is skipped."""
    if "\n" in newick.text and newick.state is State.SUSPECT:
        newick.parse()
    return newick


def _is_half_written(text: str, depth: int) -> bool:
    """Tell the start of one tree from a broken tree that ran on into the next ones."""
    plain, _ = simplify(text)
    unfinished = depth > 0 or "(" not in plain or bool(_HALF_A_NUMBER.search(plain))
    return unfinished and not _SECOND_TREE.search(plain)


def recovering(
    scanner: Scanner,
    read_next: Callable[[], Iterable[Entry]],
    skip_broken: Callable[[Scanner, ReadError], Entry],
) -> Iterator[Entry]:
    """Read piece by piece. After a fault, go back and pass over that piece as bare text."""
    faults = 0
    while scanner.peek():
        scanner.mark()
        try:
            yield from read_next()
        except CutShortError:
            raise
        except ReadError as fault:
            if (faults := faults + 1) > _MOST_FAULTS:
                raise
            scanner.rewind()
            yield skip_broken(scanner, fault)


def skip_broken_lines(scanner: Scanner, fault: ReadError) -> Entry:
    """Pass over one line of a list of trees, or more if its trees take several each."""
    line = scanner.place.line
    lines = scanner.take(_TO_LINE_WITH_SEMICOLON).split("\n")
    scanner.rewind()
    count, depth = len(lines), 0
    for start in range(len(lines) - 1, 0, -1):
        depth += lines[start].count(")") - lines[start].count("(")
        if depth == 0 and "(" in lines[start]:  # a whole tree starts here
            count = start if any(map(str.strip, lines[start + 1 :])) else 1
            break
    for _ in range(count):
        scanner.take(_LINE)
    return Entry.lost(State.BROKEN, fault, line)
