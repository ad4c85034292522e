"""The text of one tree to a `FlatTree`."""

import re
from typing import NamedTuple

from skbio_geodesic._reading import dialects, faults
from skbio_geodesic._reading.entries import State
from skbio_geodesic._reading.errors import Place, ReadError
from skbio_geodesic._reading.syntax import hidden_spans, restore, simplify
from skbio_geodesic._trees.flat import FlatTree
from skbio_geodesic._trees.networks import not_a_tree

_PUNCTUATION = re.compile(r"([(),:])")
_NARROWEST_WRAP = 10


class Newick(NamedTuple):
    """A tree as written, without its semicolon, and where it starts."""

    text: str
    place: Place

    @property
    def state(self) -> State:
        """How it looks at a glance."""
        text = self.text
        return (
            State.SUSPECT if text.count("(") != text.count(")") or "\0" in text else State.WHOLE
        )

    def parse(self, supports: bool = False) -> FlatTree:
        """Build the tree, or raise a `ReadError` that points at its fault."""
        if (
            "{" in self.text
            and (text := dialects.with_summed_histories(self.text)) != self.text
        ):
            return Newick(text, self.place).parse(supports)
        if (zero := self.text.find("\0")) >= 0:
            raise ReadError(
                "the tree holds zero bytes, so the file is damaged. Copy it again.",
                self.place.after(self.text[:zero]),
            )
        plain, quoted = _simplified(self.text)
        if hybrid := dialects.hybrid_in(self.text, plain, quoted):
            raise ReadError(f"this tree has {not_a_tree(hybrid)}.", self.place)
        try:
            tree = _build(plain)
        except ValueError:
            raise self._error(plain, faults.in_structure(plain, quoted)) from None
        if fault := faults.in_names(tree, plain, quoted):
            raise self._error(plain, fault)
        if supports:
            tree = tree._replace(
                supports=dialects.supports_in_comments(self.text, tree.parents)
            )
        return _with_quoted_names(tree, quoted) if quoted else tree

    def place_of_tip(self, tip: int) -> Place:
        """Find a tip, given its position among the tips."""
        plain, _ = _simplified(self.text)
        starts = [match.end() for match in re.finditer(r"(?:^|,)\(*", plain)]
        return self._locate(plain, starts[tip])

    def _error(self, plain: str, fault: faults.Fault) -> ReadError:
        return ReadError(fault.problem, self._locate(plain, fault.offset))

    def _locate(self, plain: str, offset: int) -> Place:
        """Find a point of the simplified text, by the punctuation that precedes it."""
        masked = list(self.text)
        for start, end in hidden_spans(self.text):
            masked[start:end] = (" " if masked[start] == "[" else "x") * (end - start)
        parts = _PUNCTUATION.split("".join(masked))
        *before, begun = _PUNCTUATION.split(plain[:offset])
        current = "".join(parts[len(before) : len(before) + 1])
        if begun and _PUNCTUATION.match(plain, offset):
            inside = len(current)
        else:
            inside = len(current) - len(current.lstrip()) + len(begun)
        passed = sum(map(len, parts[: len(before)]))
        return self.place.after(self.text[: passed + inside])


def _simplified(text: str) -> tuple[str, dict[str, str]]:
    """Return the text in the form that `_build` and `faults` work on."""
    plain, quoted = simplify(text)
    if "\n" in plain and _is_wrapped(text):
        plain, quoted = simplify(text.replace("\n", ""))
    plain = _tighten(plain)
    return dialects.without_thetas(plain) if "#" in plain else plain, quoted


def _is_wrapped(text: str) -> bool:
    """Recognise lines cut at a fixed width, through names and numbers alike."""
    first, *middle, last = map(len, text.split("\n"))
    return set(middle) == {max(_NARROWEST_WRAP, first, *middle, last)}


def _tighten(plain: str) -> str:
    """Remove the white space around punctuation."""
    plain = plain.strip()
    if len(plain.split(maxsplit=1)) < 2:
        return plain
    return "".join(map(str.strip, _PUNCTUATION.split(plain)))


def _build(plain: str) -> FlatTree:
    """Build a tree, leaving it to `faults` to explain a bare ValueError.

    Commas are added so that each piece opens a node, closes one, or is a tip.
    """
    parents: list[int] = []
    lengths: list[str] = []
    tips: list[str | None] = []
    labels: dict[int, str] = {}
    parent = -1
    for piece in plain.replace("(", "(,").replace(")", ",)").split(","):
        if piece == "(":
            parents.append(parent)
            parent = len(lengths)
            lengths.append("")
            continue
        name, _, length = piece.partition(":")
        if ")" not in name:
            parents.append(parent)
            lengths.append(length)
            tips.append(name or None)
        elif parent >= 0:
            lengths[parent] = length
            if name != ")":
                labels[parent] = name[1:]
            parent = parents[parent]
        else:
            raise ValueError
    all_opened = len(parents) - len(tips) == plain.count("(")  # none came after a name
    if parent >= 0 or not plain or parents.count(-1) > 1 or not all_opened:
        raise ValueError
    return FlatTree(parents, _numbers(lengths), tips, labels)


def _numbers(lengths: list[str]) -> list[float | None]:
    together = "".join(lengths)
    # Python alone takes 1_0, or the digits of any script, for a number.
    if "_" not in together and together.isascii():
        try:
            if "" not in (edges := lengths[1:]):
                return [float(lengths[0]) if lengths[0] else None, *map(float, edges)]
            return [float(length) if length else None for length in lengths]
        except ValueError:
            pass
    return [_tagged_number(length) if length else None for length in lengths]


def _tagged_number(length: str) -> float:
    if match := faults.LENGTH.fullmatch(length):
        return float(match["number"])
    raise ValueError


def _with_quoted_names(tree: FlatTree, quoted: dict[str, str]) -> FlatTree:
    labels = {node: restore(label, quoted) for node, label in tree.labels.items()}
    return tree._replace(
        tips=[(name and restore(name, quoted)) or None for name in tree.tips],
        labels={node: label for node, label in labels.items() if label},
    )
