"""Newick trees among other text: plain lists, tables, logs and simulators' output."""

import re
from collections.abc import Iterator

from skbio_geodesic._reading.entries import Entry
from skbio_geodesic._reading.errors import CutShortError, Place, ReadError, excerpt
from skbio_geodesic._reading.extent import delimited, recovering, skip_broken_lines, take_tree
from skbio_geodesic._reading.faults import NUMBER
from skbio_geodesic._reading.gaps import NO_TREE, Gaps
from skbio_geodesic._reading.newick import Newick
from skbio_geodesic._reading.scanner import Scanner
from skbio_geodesic._reading.syntax import FLAT_COMMENT, QUOTED
from skbio_geodesic._trees.annotations import weight_in

_TEXT = re.compile(r"[^(\[\n]*")
_REMARK_LINE = re.compile(r" *#(?!\S*\t|N/A\b)[^\n]*")
_LONE_TIP = re.compile(r" *(?:'[^'\n]*+'|(?!:)[^\s(),;'\[]++) *;[ \t]*(?:\n|\Z)")
_ONE_LINE = re.compile(r"[^\n]*+\s*+\Z")
_QUOTED_CELL = re.compile(r'(?:[^"]++|"")*+')

# Parentheses with no others inside, but for any in quotes or comments.
_GROUP = re.compile(rf"\((?:{QUOTED}|{FLAT_COMMENT}|[^()\n])*+\)")
_GROUP_AND_SEMICOLON = re.compile(rf'{_GROUP.pattern}[^\s(),;]*+\s*+; *(?![^\t\n(\[",;])')
_LAST_LENGTH = re.compile(rf": *{NUMBER} *\)", re.IGNORECASE)
_DEBRIS = re.compile(rf"\)[^\s(),;:]*+[,;:]|: *{NUMBER}[,)]", re.IGNORECASE)

_CELL_START = re.compile(r'(?:^|[\t,;:="]) *+\Z')
_LAST_CELLS = re.compile(r"[\t,;][^(\[\n]*+(?=\n|\Z)")
_CELL = re.compile(r'"[^"]*"|[^,;]+')
_NOT_A_NAME = re.compile(rf"{NUMBER}|NA", re.IGNORECASE)


def listed_trees(scanner: Scanner) -> Iterator[Entry]:
    """Find each tree, and the name that it has in its row."""
    return recovering(scanner, _Rows(scanner).read_next, skip_broken_lines)


class _Rows:
    """Reads up to the next tree or the end of a line, whichever comes first."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._gaps = Gaps()
        self._weight: float | None = None  # which may be on a line above its tree

    def read_next(self) -> Iterator[Entry]:
        """Yield the tree, if any, after the gaps that are now known to precede it."""
        scanner = self._scanner
        line, starts_row = scanner.place.line, scanner.place.column == 1
        if starts_row and scanner.peek() != "(":
            if _sees_lone_tip(scanner):
                yield self._entry(take_tree(scanner), None)
            scanner.take(_REMARK_LINE)
        lead = self._take_lead()
        if scanner.peek() != "(":
            scanner.take_character()
            yield from map(Entry.absent, self._gaps.after_row(lead, line) if starts_row else ())
            return
        yield from map(Entry.absent, self._gaps.before_tree(lead) if starts_row else ())
        in_quotes = lead.endswith('"') and lead.count('"') % 2
        newick = _take_quoted_tree(scanner) if in_quotes else take_tree(scanner)
        trail = scanner.sees(_LAST_CELLS)
        label = _label(lead[:-1] if in_quotes else lead, trail[0] if trail else "")
        if scanner.peek() == "\n":
            scanner.take_character()
        yield self._entry(newick, label)

    def _entry(self, newick: Newick, label: str | None) -> Entry:
        weight, self._weight = self._weight, None
        return Entry(newick.parse, label, newick.place.line, weight, newick.state)

    def _take_lead(self) -> str:
        """Take all before the next tree or the line's end, and return it less comments."""
        scanner = self._scanner
        place = scanner.place
        pieces = [scanner.take(_TEXT)]
        outside = pieces.copy()
        while scanner.peek() == "[" or _sees_aside(scanner, pieces[-1]):
            if scanner.peek() != "[":
                pieces.append(scanner.take(_GROUP))
            elif (weight := weight_in(scanner.take_comment())) is not None:
                self._weight = weight
            pieces.append(scanner.take(_TEXT))
            outside.append(pieces[-1])
        _reject_debris("".join(outside), place)
        return "".join(pieces)


def _sees_lone_tip(scanner: Scanner) -> bool:
    """Recognise a tree such as ``A;``, unless it could be a title above others."""
    if not (tip := scanner.sees(_LONE_TIP)) or NO_TREE.fullmatch(tip[0]):
        return False
    return scanner.place.line > 1 or bool(scanner.sees(_ONE_LINE))


def _sees_aside(scanner: Scanner, before: str) -> bool:
    """Tell words in parentheses, as in a title, from a tree."""
    group = scanner.sees(_GROUP)
    if not group or scanner.sees(_GROUP_AND_SEMICOLON):
        return False
    if _LAST_LENGTH.search(group[0]):
        return False
    if "," not in group[0]:
        return True
    if _CELL_START.search(before):
        return False
    return " " in group[0] or before[-1].isalnum()


def _reject_debris(text: str, place: Place) -> None:
    """Refuse to pass over what is left of a tree that lost its beginning."""
    if _DEBRIS.search(text):
        raise ReadError(
            f"{excerpt(text.strip())} seems to be part of a tree that has lost its "
            "start. Add the missing '(', or put '#' before a line that is not a tree.",
            place,
        )


def _take_quoted_tree(scanner: Scanner) -> Newick:
    """Take a tree that fills a quoted cell of a CSV file."""
    place = scanner.place
    cell = scanner.take(_QUOTED_CELL)
    if not scanner.take_character():
        if "\n" not in cell.strip():
            raise CutShortError(place)
        raise ReadError('this cell is never closed. Add the missing "', place)
    return delimited(Newick(cell.replace('""', '"').rstrip().removesuffix(";"), place))


def _label(lead: str, trail: str) -> str | None:
    """Choose a tree's name: the first word in its row, or else a leading counter."""
    if not lead and not trail:
        return None
    before = _cells(lead)
    for cell in before + _cells(trail):
        if not _NOT_A_NAME.fullmatch(cell):
            return cell
    return before[0] if before and before[0].isdecimal() else None


def _cells(text: str) -> list[str]:
    cells = text.split("\t") if "\t" in text else _CELL.findall(text)
    return list(filter(None, map(_trim, cells)))


def _trim(cell: str) -> str:
    name = cell.strip().rstrip(":=;").rstrip()
    quote = name[:1]
    return name[1:-1] if quote in ("'", '"') and name.endswith(quote) else name
