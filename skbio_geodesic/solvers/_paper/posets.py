"""The combinatorics of path spaces (section 3), written as the paper defines it.

A split is the frozenset of the leaves on its side without leaf 0.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from skbio_geodesic.solvers._paper.path_space_geo import Ratio

Split: TypeAlias = frozenset[Hashable] | frozenset[Any]
Splits: TypeAlias = frozenset[Split]


def crosses(e: Split, f: Split) -> bool:
    """Tell whether two splits are incompatible; both other sides hold leaf 0."""
    return not (e.isdisjoint(f) or e <= f or f <= e)


def crossing_set(splits: Iterable[Split], within: Iterable[Split]) -> Splits:
    """Return X_B(A): the splits `within` B that cross at least one of `splits`, A.

    Examples
    --------
    >>> ab, bc, abc = frozenset("ab"), frozenset("bc"), frozenset("abc")
    >>> crossing_set([ab], [bc, abc]) == {bc}
    True
    """
    a = list(splits)
    return frozenset(f for f in within if any(crosses(e, f) for e in a))


def compatibility_set(splits: Iterable[Split], within: Iterable[Split]) -> Splits:
    """Return C_B(A): the splits `within` B that are compatible with all of `splits`, A."""
    b = frozenset(within)
    return b - crossing_set(splits, b)


def closure(
    splits: Iterable[Split], splits1: Iterable[Split], splits2: Iterable[Split]
) -> Splits:
    """Return the splits of the second tree that can be added once `splits` can.

    They are those whose crossing set in `splits1` lies within that of `splits`.
    """
    return compatibility_set(compatibility_set(splits, splits1), splits2)


class IncompatibilityPoset:
    """P(S1, S2): the second tree's splits, ordered by crossing set (Definition 3.1).

    Parameters
    ----------
    splits1, splits2 : iterable of frozenset
        The splits of the two trees.

    Attributes
    ----------
    crossing_sets : dict
        From each element, a class of splits with one crossing set, to that set.
    """

    def __init__(self, splits1: Iterable[Split], splits2: Iterable[Split]) -> None:
        sigma1 = frozenset(splits1)
        classes: dict[Splits, set[Split]] = {}
        for f in in_order(splits2):
            classes.setdefault(crossing_set([f], sigma1), set()).add(f)
        self.crossing_sets = {frozenset(fs): crossed for crossed, fs in classes.items()}

    def __iter__(self) -> Iterator[Splits]:
        return iter(self.crossing_sets)

    def less(self, lower: Splits, upper: Splits) -> bool:
        """Tell whether one element is strictly below another."""
        return self.crossing_sets[lower] < self.crossing_sets[upper]

    def minimal_elements(self) -> list[Splits]:
        """Return the elements with nothing below them."""
        return [x for x in self if not any(self.less(y, x) for y in self)]


class PathSpace(NamedTuple):
    """A sequence of orthants from one tree to another (Definition 3.3).

    Attributes
    ----------
    steps : tuple of (frozenset, frozenset)
        The splits A_i that are dropped, and B_i that are added, at each step.
    """

    steps: tuple[tuple[Splits, Splits], ...]

    def orthants(self) -> list[tuple[Splits, Splits]]:
        """Return (E_i, F_i), the splits of each tree in each orthant."""
        orthants: list[tuple[Splits, Splits]] = [
            (frozenset(e for dropped, _ in self.steps for e in dropped), frozenset())
        ]
        for dropped, added in self.steps:
            orthants.append((orthants[-1][0] - dropped, orthants[-1][1] | added))
        return orthants

    def ratios(
        self, lengths1: Mapping[Split, float], lengths2: Mapping[Split, float]
    ) -> list[Ratio]:
        """Return the ratio sequence of two trees' lengths, for `path_space_geo`."""
        return [
            (math.hypot(*(lengths1[e] for e in a)), math.hypot(*(lengths2[f] for f in b)))
            for a, b in self.steps
        ]


class PathPoset:
    """K(S1, S2): the closed sets of the second tree's splits (Definition 3.2).

    It can be exponentially large (Remark 3.8), so it is generated as it is walked.
    Iterating gives each closed set once, from the empty one.

    Parameters
    ----------
    splits1, splits2 : iterable of frozenset
        The splits of the two trees. Those that cross nothing in the other tree are
        common, and are set aside.

    Attributes
    ----------
    splits1, splits2 : frozenset
        The splits that are not common.

    Examples
    --------
    >>> poset = PathPoset(map(frozenset, ["ab", "de"]), map(frozenset, ["bc", "ef"]))
    >>> len(list(poset)), len(list(poset.maximal_chains()))
    (4, 2)
    """

    def __init__(self, splits1: Iterable[Split], splits2: Iterable[Split]) -> None:
        sigma1, sigma2 = frozenset(splits1), frozenset(splits2)
        self.splits1 = crossing_set(sigma2, sigma1)
        self.splits2 = crossing_set(sigma1, sigma2)

    def covers(self, closed: Splits) -> list[Splits]:
        """Return the closed sets that cover one: it, plus a minimal element of the rest."""
        kept = compatibility_set(closed, self.splits1)
        rest = IncompatibilityPoset(kept, self.splits2 - closed)
        return [closed | minimal for minimal in rest.minimal_elements()]

    def cover_relations(self) -> Iterator[tuple[Splits, Splits]]:
        """Yield each pair (lower, upper) in which the upper covers the lower."""
        return ((lower, upper) for lower in self for upper in self.covers(lower))

    def __iter__(self) -> Iterator[Splits]:
        queue: list[Splits] = [frozenset()]
        seen = set(queue)
        for closed in queue:
            yield closed
            unseen = [upper for upper in self.covers(closed) if upper not in seen]
            seen.update(unseen)
            queue += unseen

    def maximal_chains(self) -> Iterator[tuple[Splits, ...]]:
        """Yield each chain of covers from the empty set to all of `splits2`."""
        pending: list[tuple[Splits, ...]] = [(frozenset(),)]
        while pending:
            chain = pending.pop()
            if chain[-1] == self.splits2:
                yield chain
            pending += [(*chain, upper) for upper in reversed(self.covers(chain[-1]))]

    def maximal_path_spaces(self) -> Iterator[PathSpace]:
        """Yield the path space of each maximal chain, in the same order (Theorem 3.7)."""
        for chain in self.maximal_chains():
            yield PathSpace(
                tuple(
                    (crossing_set(up, compatibility_set(low, self.splits1)), up - low)
                    for low, up in pairwise(chain)
                )
            )


def in_order(splits: Iterable[Split]) -> list[Split]:
    """Sort splits from small to large, the same way in every process."""
    return sorted(splits, key=lambda split: (len(split), sorted(map(repr, split))))
