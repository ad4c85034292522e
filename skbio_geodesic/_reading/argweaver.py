"""The local trees of ARGweaver's .smc files, whose tips are places in a NAMES line."""

import re
from collections.abc import Iterator
from functools import partial

from skbio_geodesic._reading.entries import Entry
from skbio_geodesic._reading.errors import CutShortError, ReadError
from skbio_geodesic._reading.extent import recovering, skip_broken_lines, take_tree
from skbio_geodesic._reading.newick import Newick
from skbio_geodesic._reading.scanner import Scanner
from skbio_geodesic._reading.taxa import TipNames
from skbio_geodesic._trees.flat import FlatTree

_START = re.compile(
    r"(?:(?:#|REGION\s)[^\n]*+\s++)*+NAMES[ \t][^\n]*+"
    r"(?:\Z|\s++(?:#[^\n]*+\s++)*+(?:REGION\s|TREE\s++[0-9]))"
)
_TREE = re.compile(r"TREE\b[^(\n]*")
_LINE = re.compile(r"[^\n]*\s*")


def is_argweaver(head: str) -> bool:
    """Recognise the format by the start of its text."""
    return bool(_START.match(head))


def argweaver_trees(scanner: Scanner) -> Iterator[Entry]:
    """Find the TREE lines, and pass over the moves between them."""
    names = TipNames([], {})

    def read_next() -> Iterator[Entry]:
        nonlocal names
        place = scanner.place
        if not scanner.take(_TREE):
            line = scanner.take(_LINE).strip()
            keyword, *words = line.split("\t" if "\t" in line else None) or [""]
            if keyword == "NAMES":
                table = {str(number): name.strip() for number, name in enumerate(words)}
                names = TipNames([], table, "NAMES line")
        elif not scanner.peek():
            raise CutShortError(place)
        elif scanner.peek() != "(":
            raise ReadError("this TREE line has no tree. Add it, or remove the line.", place)
        else:
            newick = take_tree(scanner)
            yield Entry(partial(_parse, names, newick), None, place.line, None, newick.state)

    return recovering(scanner, read_next, skip_broken_lines)


def _parse(names: TipNames, newick: Newick, supports: bool) -> FlatTree:
    """Drop the numbers of internal nodes, which would pass for supports."""
    return names.parse(newick, supports)._replace(labels={})
