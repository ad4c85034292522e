"""The names that a file's tips stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence

from skbio_geodesic._reading.errors import ReadError, excerpt
from skbio_geodesic._reading.newick import Newick
from skbio_geodesic._trees.flat import FlatTree
from skbio_geodesic._trees.names import taxon_key

_DIGITS = re.compile("[0-9]+")
_SUFFIX = re.compile(r"[\s<{#$].*")


class TipNames:
    """Resolves tips by a table of keys, then as names, then as taxon numbers.

    Case counts only where it tells two keys, two declared taxa, or two tips apart.
    """

    def __init__(self, taxa: Sequence[str], table: Mapping[str, str], origin: str = "") -> None:
        numbered = {str(number): name for number, name in enumerate(taxa, start=1)}
        declared = numbered | _by_folded((name, name) for name in taxa)
        exact = set(map(taxon_key, taxa))
        table = {
            key: name if taxon_key(name) in exact else declared.get(folded(name), name)
            for key, name in table.items()
        }
        names = [*taxa, *table.values()]
        self._names: dict[str | None, str] = {}
        # A table's numbers need not be those of the TAXA block, so the two never mix.
        if not any(map(_DIGITS.fullmatch, table)):
            self._names.update(numbered.items())
        for name in names:
            for spelling in name.replace("_", " "), name.replace(" ", "_"), name:
                self._names[spelling] = spelling
        self._names.update(table.items())
        self._in_any_case = _by_folded((n, n) for n in names) | _by_folded(table.items())
        self._undeclared: dict[str, str] = {}  # as first spelled, by folded name
        self._key_shapes = set(map(_shape, [*table, "1"])) if names else set()
        self._origin = origin or ("TRANSLATE table" if table else "TAXA block or matrix")

    def parse(self, newick: Newick, supports: bool) -> FlatTree:
        """Parse a tree, and name its tips."""
        tree = newick.parse(supports)
        names = list(map(self._names.get, tree.tips))
        if None in names:
            alike = _by_folded((tip, tip) for tip in tree.tips if tip)
            for position, tip in enumerate(tree.tips):
                if tip and names[position] is None:
                    names[position] = self._resolve(tip, folded(tip) in alike)
                    if names[position] is None:
                        raise ReadError(
                            f"tip {excerpt(tip)} is not in the {self._origin}. Add it there, "
                            "or correct the tree.",
                            newick.place_of_tip(position),
                        )
        return tree._replace(tips=names)

    def _resolve(self, tip: str, alone: bool) -> str | None:
        """Name a new spelling, which is `alone` if no other tip differs only in case."""
        if name := self._in_any_case.get(folded(tip)):
            return name
        # A key that is not in the table, even with a mark or another key stuck to it.
        if _shape(_SUFFIX.sub("", tip)) in self._key_shapes:
            return None
        first = self._undeclared.setdefault(folded(tip), tip)
        if alone and taxon_key(first) != taxon_key(tip):
            return first
        self._names[tip] = tip
        return tip


def folded(name: str) -> str:
    """Return what NEXUS matches a word by."""
    return taxon_key(name).lower()


def _by_folded(meanings: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Index some words' meanings, less those that would then have two."""
    found: dict[str, list[str]] = {}
    for word, meaning in meanings:
        found.setdefault(folded(word), []).append(meaning)
    return {word: m[0] for word, m in found.items() if len(set(map(taxon_key, m))) == 1}


def _shape(key: str) -> str:
    """Return what keys such as t1 and T25 have in common."""
    return _DIGITS.sub("0", key).lower()
