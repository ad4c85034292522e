"""Cutting genes in two, again and again, while the parts are distinct."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.clusters.contrast import View
from skbio_geodesic._compile import Floats, Ints

MOST_CLUSTERS = 8
_DETAIL = 0.2  # a cut of less extent than this, beside the greatest, is a detail
_LATER = 1.15  # each further search is a further chance of an accident


class Cut(NamedTuple):
    """A way to part some genes."""

    view: int
    first: Ints
    second: Ints
    clarity: float
    extent: float

    @property
    def smaller(self) -> int:
        """The size of the smaller part."""
        return min(len(self.first), len(self.second))

    @property
    def merit(self) -> float:
        """Large parts go first, as cutting off a small one may tear them."""
        return float(self.clarity * (1 / len(self.first) + 1 / len(self.second)) ** -0.25)

    def within(self, genes: Ints) -> "Cut":
        """Return the same cut of fewer genes."""
        first, second = (np.intersect1d(part, genes) for part in (self.first, self.second))
        return self._replace(first=first, second=second)


class _Part(NamedTuple):
    genes: Ints
    cuts: list[Cut]


class Comparison(NamedTuple):
    """Every gene against every pair of groups."""

    beliefs: Floats  # by group and gene: how likely the gene is of it; they sum to about 1
    places: Floats  # by pair and gene
    clarities: dict[tuple[int, int], float]
    alike: list[tuple[int, int]]  # the pairs that no view tells apart


def fewest_in_a_cluster(genes: int) -> int:
    """Among many genes, rare accidents of lineage sorting recur, so it takes more."""
    return int(max(np.clip(genes // 8, 3, 5), min(0.04 * genes, 0.8 * genes**0.5)))


def divide(
    views: Sequence[View], genes: int, k: int | None, advance: Callable[[int], object]
) -> list[Ints]:
    """Make the best cut of any group, until none is distinct, or else there are `k`."""
    fewest = fewest_in_a_cluster(genes)
    parts = [_Part(np.arange(genes), [])]
    searched, greatest = 0, [0.0] * len(views)

    def is_distinct(cut: Cut) -> bool:
        return cut.clarity >= 1 and cut.extent >= _DETAIL * greatest[cut.view]

    while len(parts) < (k or MOST_CLUSTERS):
        for group, cuts in parts[searched:]:
            doubt = 1 if len(parts) == 1 else _LATER
            cuts += [c._replace(clarity=c.clarity / doubt) for c in _cuts(views, group, fewest)]
            advance(1)
        open_cuts = [
            (place, cut)
            for place, part in enumerate(parts)
            for cut in part.cuts
            if k or is_distinct(cut)
        ]
        if not open_cuts:
            break
        place, best = max(open_cuts, key=lambda pair: (is_distinct(pair[1]), pair[1].merit))
        greatest[best.view] = max(greatest[best.view], best.extent)
        # A cut by other taxa still holds in each half, where there may be too few to show it.
        others = list(filter(is_distinct, parts.pop(place).cuts))
        searched = len(parts)
        for half in (best.first, best.second):
            within = (cut.within(half) for cut in others)
            parts.append(_Part(half, [cut for cut in within if cut.smaller >= fewest]))
    return [part.genes for part in parts]


def _cuts(views: Sequence[View], genes: Ints, fewest: int) -> list[Cut]:
    """Refine each view's suggestions, by moving each gene to the likelier side."""
    found = []
    for number, view in enumerate(views if len(genes) >= 2 * fewest else ()):
        seen = set()
        for first, second in view.cuts(genes, fewest):
            for turn in range(6):
                if min(len(first), len(second)) < fewest or first.tobytes() in seen:
                    break
                contrast = view.contrast(first, second, genes)
                upper = contrast.log_odds + np.log(len(first) / len(second)) > 0
                is_whole = len(first) + len(second) == len(genes)
                if is_whole:
                    seen |= {first.tobytes(), second.tobytes()}
                if is_whole and (turn == 5 or np.array_equal(genes[upper], first)):
                    found.append(Cut(number, first, second, contrast.clarity, contrast.extent))
                    break
                first, second = genes[upper], genes[~upper]
    return found


def settle(views: Sequence[View], groups: list[Ints], fixed: bool) -> list[Ints]:
    """Move each gene to its likeliest group; unless their number is `fixed`, merge the alike.

    An early cut cannot place a gene that lacks the taxa which it turned on.
    """
    fewest, turns = fewest_in_a_cluster(sum(map(len, groups))), 2
    while len(groups) > 1 and turns:
        beliefs, _, clarities, alike = compare(views, groups)
        if alike and not fixed:
            a, b = min(alike, key=clarities.__getitem__)
            others = [group for number, group in enumerate(groups) if number not in (a, b)]
            groups = [*others, np.union1d(groups[a], groups[b])]
            continue
        stays = np.bincount(beliefs.argmax(axis=0), minlength=len(groups)) >= fewest
        if fixed and not stays.all():
            break
        labels = beliefs[stays].argmax(axis=0)
        groups, turns = [np.flatnonzero(labels == k) for k in range(stays.sum())], turns - 1
    return groups


def compare(views: Sequence[View], groups: list[Ints]) -> Comparison:
    """Contrast each pair of groups, by the views in which they are distinct."""
    genes = sum(map(len, groups))
    odds, places, clarities = np.zeros((len(groups), len(groups), genes)), [], {}
    alike = []
    for a, b in combinations(range(len(groups)), 2):
        contrasts = [view.judge(groups[a], groups[b]) for view in views]
        best, *others = sorted(contrasts, key=lambda contrast: -contrast.clarity)
        clarities[a, b] = best.clarity
        places.append(best.place)
        if all(c.clarity < view.alike for c, view in zip(contrasts, views, strict=True)):
            alike.append((a, b))
        # Lengths echo a move, so they must not speak for a gene that lacks the moved taxa.
        informed = best.place != 0
        evidence = best.log_odds + informed * sum(c.log_odds for c in others if c.clarity >= 1)
        sizes = [informed[groups[k]].sum() + 1 for k in (a, b)]
        odds[a, b] = evidence + np.log(sizes[0] / sizes[1])
        odds[b, a] = -odds[a, b]
    beliefs = 1 / np.exp(-odds.clip(-50, 50)).sum(axis=1)
    return Comparison(beliefs, np.reshape(places, (-1, genes)), clarities, alike)
