"""From the names of tips to the numbers of taxa."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from typing import Any

from skbio_geodesic._messages import InPython, Message, Option
from skbio_geodesic._splits.options import Rename
from skbio_geodesic._trees.flat import UnusableTreeError
from skbio_geodesic._trees.names import taxon_key

RENAME = Message(Option("rename"), InPython("", " or --name-pattern"))


class TaxonNumbers(dict[Any, int]):
    """The number of the taxon that each name means, once it is renamed.

    Attributes
    ----------
    by_key : dict
        The same numbers, by `taxon_key` of the taxon.
    spellings : list of str
        Each taxon, as first spelled.
    """

    def __init__(self, rename: Rename | None) -> None:
        self.by_key: dict[str, int] = {}
        self.spellings: list[str] = []
        self._rename = _lookup(rename) if isinstance(rename, Mapping) else rename

    def of(self, tips: Sequence[str | None]) -> list[int]:
        """Return the taxon of each tip of one tree."""
        taxa = list(map(self.__getitem__, tips))
        if len(set(taxa)) < len(taxa):
            raise self._repeated(tips, taxa)
        return taxa

    def __missing__(self, name: object) -> int:
        if name is None or not (taxon := str(name)).strip():
            raise UnusableTreeError("a tip with no name. Name it, or remove it")
        if self._rename is not None:
            taxon = _renamed(taxon, self._rename)
        number = self.by_key.setdefault(taxon_key(taxon), len(self.by_key))
        if number == len(self.spellings):
            self.spellings.append(taxon)
        self[name] = number
        return number

    def _repeated(self, tips: Sequence[str | None], taxa: list[int]) -> UnusableTreeError:
        last = {taxon: str(tip) for tip, taxon in zip(tips, taxa, strict=True)}
        seen = Counter(taxa)
        taxon = next(taxon for taxon in taxa if seen[taxon] > 1)
        first = str(tips[taxa.index(taxon)])
        if taxon_key(first) == taxon_key(last[taxon]):
            return UnusableTreeError(
                f"more than one tip named {first!r}. Rename or remove the copies"
            )
        return UnusableTreeError(
            f"the tips {first!r} and {last[taxon]!r}, which are both renamed to "
            f"{self.spellings[taxon]!r}. Keep one tip per taxon, or leave the tree out"
        )


def _lookup(table: Mapping[Any, Any]) -> Callable[[str], Any]:
    """Match a mapping's keys as names are matched, and leave other names alone."""
    exact = {str(name): taxon for name, taxon in table.items()}
    by_key = {taxon_key(name): taxon for name, taxon in exact.items()}
    return lambda name: exact[name] if name in exact else by_key.get(taxon_key(name), name)


def _renamed(name: str, rename: Callable[[str], Any]) -> str:
    start = f"the tip {name!r}, for which "
    try:
        taxon = rename(name)
    except Exception as error:
        raise UnusableTreeError(
            Message(start, RENAME, f" fails with {error!r}. Make it give a name for every tip")
        ) from error
    if not isinstance(taxon, str | Integral) or not str(taxon).strip():
        raise UnusableTreeError(
            Message(start, RENAME, f" gives {taxon!r}. Make it give a name for every tip")
        )
    return str(taxon)
