"""The trees of a NEXUS file."""

import re
from collections.abc import Iterator
from functools import partial

from skbio_geodesic._reading.entries import Entry, State
from skbio_geodesic._reading.errors import CutShortError, Place, ReadError, excerpt
from skbio_geodesic._reading.extent import recovering, take_tree
from skbio_geodesic._reading.gaps import NO_TREE
from skbio_geodesic._reading.matrix import row_names
from skbio_geodesic._reading.scanner import Scanner
from skbio_geodesic._reading.syntax import SPACE, restore, simplify
from skbio_geodesic._reading.taxa import TipNames, folded
from skbio_geodesic._trees.annotations import weight_in

_TITLE_LINES = re.compile(r"(?:[^\n\[;]*+\n){1,20}?(?=#nexus)", re.IGNORECASE)
_KEYWORD = re.compile(r"#?\w*")
_REST_OF_LINE = re.compile(r"[^;\n\[]*;?")
_TREE_INSIDE = re.compile(r"[=(]\s*+\(|:[0-9.]++\)")
_TABLE_ROW = re.compile(r"([^\s,]++)\s*+([^,\n]*+)")
_LINKED_TAXA = re.compile(r"\btaxa\s*=\s*(\S+)", re.IGNORECASE)

# Where reading can go on after damage. A resumed run may write these in mid-line.
_CLOSE_OR_HEADER = r"#nexus\b|(?<![a-z_])(?:end(?:block)?\s*+;|begin\s++trees\s*+;)"
_RESTART = rf"{_CLOSE_OR_HEADER}|(?<![a-z_])u?tree\s[^=;(\n]*+="
_AT_CLOSE_OR_HEADER = re.compile(rf"\s*+(?:{_CLOSE_OR_HEADER})", re.IGNORECASE)
_AT_RESTART = re.compile(_RESTART, re.IGNORECASE)
_UP_TO_RESTART = re.compile(rf"(?s:.+?)(?={_RESTART}|\Z)", re.IGNORECASE)
_FINISHED = re.compile(r"; *$", re.MULTILINE)
_TREE_COMMAND = re.compile(r"u?tree\b[\s*]*+('[^'\n]*+'|[^\s=\[#]*+)|u?t(?:re?)?\b|\(", re.I)


def nexus_trees(scanner: Scanner) -> Iterator[Entry]:
    """Find the trees of every TREES block."""
    reader = _Commands(scanner)
    scanner.take(_TITLE_LINES)
    return recovering(scanner, reader.read_next, reader.skip_broken)


class _Commands:
    """Reads commands, and remembers what they say about the trees that follow."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._block: str | None = None
        self._keyword = ""  # of the current command
        self._title = ""  # of the current block
        self._layout = ""  # of the current block's matrix
        self._taxa_by_title: dict[str, list[str]] = {}
        self._taxa: list[str] = []
        self._rows: list[str] = []  # of the last matrix that named the taxa
        self._table: dict[str, str] = {}
        self._names = TipNames([], {})

    def read_next(self) -> Iterator[Entry]:
        """Read one command, and yield its tree if it has one."""
        scanner = self._scanner
        self._keyword = ""
        comments = scanner.skip_space()
        scanner.mark()
        place = scanner.place
        keyword = self._keyword = scanner.take(_KEYWORD).lower()
        # A resumed run appends trees after END, so no block is as good as TREES.
        match self._block, keyword:
            case "trees" | None, "tree" | "utree":
                yield self._take_tree(*self._take_tree_name(place))
            case "trees" | None, "" if scanner.peek() == "(":
                yield self._take_tree(None, comments)
            case _, "#nexus" | "begin":
                resumed = self._block == "trees"
                self._start(keyword)
                if resumed and self._block in ("trees", None):
                    yield Entry.mark(State.RESUMED, place.line)
            case _, "end" | "endblock":
                self._block = None
            case _:
                self._declare(keyword, place)

    def skip_broken(self, scanner: Scanner, fault: ReadError) -> Entry:
        """Pass over a command that failed, unless the trees that follow depend on it."""
        if self._block not in ("trees", None) or self._keyword in ("translate", "link"):
            raise fault
        scanner.take(SPACE)
        line = scanner.place.line
        text = scanner.take(_UP_TO_RESTART).rstrip()
        command = _TREE_COMMAND.match(text)
        if command and not _FINISHED.search(text) and scanner.sees(_AT_CLOSE_OR_HEADER):
            return Entry.lost(State.CUT, fault, line, (command[1] or "").strip("'"))
        was_tree = command or any(mark in text for mark in "()\0")
        return Entry.lost(State.BROKEN if was_tree else State.STRAY, fault, line)

    def _declare(self, keyword: str, place: Place) -> None:
        """Read a command that may say what the tips are."""
        match self._block, keyword:
            case "trees" | None, "translate":
                self._table = self._take_table(place)
                self._names = TipNames(self._taxa, self._table)
            case "trees", "link":
                self._link(*self._take_arguments(place))
            case "taxa", "title":
                self._title = folded(" ".join(self._take_words()))
            case "taxa" | "data" | "characters", "taxlabels":
                self._taxa = self._taxa_by_title[self._title] = self._take_words()
            case "data" | "characters", "dimensions" | "format":
                self._layout += f" {self._take_command()[0]}"
            case "data" | "characters", "matrix" if self._needs_rows():
                self._taxa = self._rows = row_names(self._take_lines(), self._layout)
            case _:
                self._skip(keyword, place)

    def _needs_rows(self) -> bool:
        """Tell if a matrix names the taxa: TAXLABELS outrank it, but earlier DATA do not."""
        return not self._taxa or (self._block == "data" and self._taxa is self._rows)

    def _start(self, keyword: str) -> None:
        """Begin a file or a block."""
        if keyword == "#nexus":
            self._block, self._taxa = None, []
            return
        self._scanner.skip_space()
        block = self._scanner.take(_KEYWORD).lower()
        self._block = "trees" if block == "smptrees" else block  # SIMMAP's name for it
        self._title = self._layout = ""
        if self._block == "trees":
            self._table = {}
            self._names = TipNames(self._taxa, self._table)

    def _link(self, plain: str, quoted: dict[str, str]) -> None:
        if link := _LINKED_TAXA.search(plain):
            title = folded(restore(link[1], quoted))
            self._taxa = self._taxa_by_title.get(title, self._taxa)
            self._names = TipNames(self._taxa, self._table)

    def _take_tree_name(self, place: Place) -> tuple[str | None, str]:
        """Take all up to the '=', and return the name in it, and all of it."""
        text = self._scanner.take_until("=;")
        plain, quoted = simplify(text)
        if not (stop := self._scanner.take_character()):
            raise CutShortError(place)
        if stop != "=" or ("\n" in plain and _AT_RESTART.search(f"{plain.strip()}=", 1)):
            raise ReadError("this TREE has no '='. Write: TREE name = (...);", place)
        return restore(plain.strip().removeprefix("*").lstrip(), quoted) or None, text

    def _take_tree(self, label: str | None, before: str) -> Entry:
        scanner = self._scanner
        try:
            before += scanner.skip_space()
            if scanner.peek() != "(" and scanner.sees(_AT_RESTART):
                raise ReadError("the tree is empty. Remove it, or fill it in.", scanner.place)
            newick = take_tree(scanner)
        except CutShortError as cut:
            if label:
                cut.problem = cut.problem.replace("last tree", f"last tree, {label!r},")
            raise
        if NO_TREE.fullmatch(newick.text):
            return Entry.absent(newick.place.line)
        state = newick.state
        if state is State.SUSPECT and _AT_RESTART.search(f"{newick.text};"):
            newick.parse()  # it has run on into what follows, unless this passes
        parse = partial(self._names.parse, newick)
        return Entry(parse, label, newick.place.line, weight_in(before), state)

    def _take_table(self, place: Place) -> dict[str, str]:
        plain, quoted = self._take_arguments(place)
        if not self._scanner.peek():  # cut short, perhaps, and no tree needs it
            return {}
        table: dict[str, str] = {}
        for row in _TABLE_ROW.findall(plain):
            key, name = (restore(word.strip(), quoted) for word in row)
            if not name or table.setdefault(key, name) != name:
                raise ReadError(
                    f"the TRANSLATE table gives {excerpt(key)} "
                    f"{'two names' if name else 'no name'}. Give each key one name, "
                    "in quotes if it holds a comma.",
                    place,
                )
        return table

    def _take_words(self) -> list[str]:
        plain, quoted = self._take_command()
        return [restore(word, quoted) for word in plain.split()]

    def _take_arguments(self, place: Place) -> tuple[str, dict[str, str]]:
        """Take the rest of a TREES block's command, which must not swallow a tree."""
        plain, quoted = self._take_command()
        _reject_tree(plain, place)
        return plain, quoted

    def _take_command(self) -> tuple[str, dict[str, str]]:
        text = self._scanner.take_until(";")
        self._scanner.take_character()
        return simplify(text)

    def _take_lines(self) -> Iterator[str]:
        """Take the rest of a command line by line, as a matrix can be huge."""
        scanner = self._scanner
        while scanner.peek() not in ("", ";"):
            scanner.mark()
            yield scanner.take_until(";\n")
            if scanner.peek() == "\n":
                scanner.take_character()
        scanner.take_character()

    def _skip(self, keyword: str, place: Place) -> None:
        scanner = self._scanner
        if self._block is None:  # free text, in which a quote means nothing
            _reject_tree(scanner.take(_REST_OF_LINE), place)
        elif self._block != "trees":
            for _ in self._take_lines():
                pass
        elif keyword and "tree".startswith(keyword) and not scanner.peek():
            raise CutShortError(place)
        elif keyword and "tree".startswith(keyword) and scanner.sees(_AT_CLOSE_OR_HEADER):
            raise ReadError("this TREE is only half written. Remove it.", place)
        else:
            self._take_arguments(place)


def _reject_tree(plain: str, place: Place) -> None:
    if _TREE_INSIDE.search(plain):
        raise ReadError(
            "this command holds a tree but does not start with TREE. Correct its "
            "first word, or add the ';' that should end it.",
            place,
        )
