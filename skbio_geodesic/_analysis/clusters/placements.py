"""Groups of genes in which a taxon or clade sits elsewhere."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.clusters.contrast import (
    Contrast,
    cut_in_two,
    is_wild,
    measure_line,
    no_contrast,
)
from skbio_geodesic._analysis.clusters.genes import VALUES_AT_ONCE, Genes, Singles
from skbio_geodesic._analysis.clusters.neighbourhoods import (
    departures,
    gaps,
    leading_axes,
    neighbourhoods,
    on_taxa,
    scatters,
    tally,
)
from skbio_geodesic._compile import Flags, Floats, Ints

_MOST_CLADES, _MOST_VALUES = 128, 2**25
_CLADES_TRIED, _CUTS_TRIED, _CLADES_WEIGHED = 30, 6, 6

# Lineage sorting swaps near branches in any set of genes. With this added to the spread,
# so small a gap is never distinct, unless next to no gene lies between the groups.
_FLOOR = 0.2
_DISTINCT, _SMALL_GROUP = 2.65, 4.5  # the separation needed is the first + the second / size
_CLEAN, _CLEAN_FLOOR, _CLEAN_GAP = 12.0, 0.05, 0.2
_WORTH_HEARING = 0.5  # a clarity
_WILD = 0.25  # a variance


class _Witness(NamedTuple):
    """What one clade says of two groups."""

    separation: float
    gap: float
    size: int  # of the smaller group, in genes that have the clade
    tightness: float
    lean: Floats
    weight: Floats


def varied_clades(sides: Flags, few: Genes, genes: int) -> Flags:
    """Choose the sides of the usual tree whose place varies most in a few of the genes."""
    clades: Flags = np.vstack([sides, ~sides])
    clades = np.asarray(clades[clades.sum(axis=1) <= 0.7 * few.leaves], bool)
    room = int(np.clip(_MOST_VALUES // (genes * few.leaves), _CLADES_TRIED, _MOST_CLADES))
    if len(clades) <= room:
        return clades
    spreads = [
        leading_axes(departures(neighbourhoods(few, batch), few.present))[0]
        for batch in np.array_split(
            clades, 1 + len(clades) * few.present.size // VALUES_AT_ONCE
        )
    ]
    return clades[np.sort(np.argsort(-np.concatenate(spreads), kind="stable")[:room])]


class Placements:
    """The neighbourhoods of some clades in every gene."""

    alike = 0.5

    def __init__(self, genes: Genes, clades: Flags) -> None:
        self.clades, self._genes, self._present = clades, genes, genes.present
        self._places = neighbourhoods(genes, clades)
        self._known: Flags = np.asarray(self._places.any(axis=2))

    def cuts(self, genes: Ints, fewest: int) -> Iterator[tuple[Ints, Ints]]:
        """Cut along the leading axes of the clades that vary most, the clearest first."""
        points = departures(self._places.take(genes, axis=1), self._present[genes])
        spreads, axes = leading_axes(points)
        found = []
        for clade in np.argsort(-spreads, kind="stable")[:_CLADES_TRIED]:
            known = self._known[clade, genes]
            for axis in axes[clade, known].T if known.sum() >= 2 * fewest else ():
                merit, upper = _two_means(
                    points[clade, known], cut_in_two(axis, fewest), fewest
                )
                found.append((merit, genes[known][upper], genes[known][~upper]))
        seen: set[bytes] = set()
        for merit, first, second in sorted(found, key=lambda cut: -cut[0]):
            if merit > 0 and len(seen) < 2 * _CUTS_TRIED and first.tobytes() not in seen:
                seen |= {first.tobytes(), second.tobytes()}
                yield first, second

    def contrast(self, first: Ints, second: Ints, genes: Ints) -> Contrast:
        """Contrast two groups, and doubt what rests on wild trees or on absent taxa."""
        groups = self._marked(first, second)
        sums, counts = tally(self._places, self._present, groups)
        contrast, heard = self._contrast(sums, counts, groups, genes)
        if is_wild(
            first, second, scatters(sums, counts, np.dot(groups, self._known.T * 1.0)), _WILD
        ):
            return contrast._replace(clarity=0)
        shares = np.array([self._present[group].mean(axis=0) for group in (first, second)])
        lopsided = shares.min(axis=0) < shares.max(axis=0) / 3
        if heard[:1].sum() == 1:  # one taxon is only ever judged where it is present
            lopsided &= ~heard[0]
        if contrast.clarity < _WORTH_HEARING or not lopsided.any():
            return contrast
        members = np.concatenate([first, second])
        fair = Placements(self._genes.take(members).without(lopsided), heard & ~lopsided)
        groups = groups[:, members]
        sums, counts = tally(fair._places, fair._present, groups)
        check, _ = fair._contrast(sums, counts, groups, np.arange(len(members)))
        return contrast._replace(clarity=min(contrast.clarity, check.clarity))

    def judge(self, first: Ints, second: Ints) -> Contrast:
        """Judge a gene that lacks the clearest clade by what differs once that is pruned."""
        everyone = np.arange(len(self._present))
        contrast = self.contrast(first, second, everyone)
        apart = gaps(*tally(self._places, self._present, self._marked(first, second)))
        clearest, *others = np.argsort(-apart, kind="stable")[:_CLADES_TRIED].tolist()
        lacking, pruned = ~self._known[clearest], self.clades[clearest]
        if not (others and lacking.any() and contrast.separation):
            return contrast
        rest = Placements(self._genes.without(pruned), self.clades[others] & ~pruned)
        left = rest.contrast(first, second, everyone)
        place = left.log_odds / contrast.separation**2 * (left.clarity > _WORTH_HEARING)
        return contrast._replace(place=np.where(lacking, place, contrast.place))

    def _marked(self, first: Ints, second: Ints) -> Flags:
        groups = np.zeros((2, len(self._present)), bool)
        groups[0, first] = groups[1, second] = True
        return groups

    def _contrast(
        self, sums: Singles, counts: Singles, groups: Flags, genes: Ints
    ) -> tuple[Contrast, Flags]:
        """Hear the few clades whose place differs most, the clearest loudest; name them."""
        apart = gaps(sums, counts)
        heard = np.argsort(-apart, kind="stable")[:_CLADES_WEIGHED]
        witnesses = [
            self._hear(clade, apart[clade], (sums[clade], counts[clade]), groups, genes)
            for clade in heard
            if apart[clade] > 1e-3
        ]
        best = max(witnesses, key=lambda witness: witness.separation, default=None)
        if best is None or not best.separation:
            return no_contrast(genes), self.clades[heard]
        says = np.array([witness.separation**4 for witness in witnesses])
        place = np.average([witness.lean for witness in witnesses], 0, says)
        weight = np.average([witness.weight for witness in witnesses], 0, says)
        clarity = best.tightness * best.separation / (_DISTINCT + _SMALL_GROUP / best.size)
        line = measure_line(place, weight, groups[:, genes], _CLEAN_FLOOR)
        valley = line.smaller - line.between > 3 * math.sqrt(line.smaller + line.between)
        if best.gap > _CLEAN_GAP and (valley or not line.between):
            clarity = max(clarity, line.separation / _CLEAN)
        separation = max(best.separation, line.separation / 2)
        return Contrast(place, separation, clarity, float(apart @ apart)), self.clades[heard]

    def _hear(
        self,
        clade: int,
        gap: float,
        tallies: tuple[Singles, Singles],
        groups: Flags,
        genes: Ints,
    ) -> _Witness:
        places, known = self._places[clade, genes], self._known[clade, genes]
        present, groups = self._present[genes], groups[:, genes] & known
        own, (sums, counts) = groups[:, :, None] & present, tallies
        centres = (sums[:, None] - own * places) / np.maximum(counts[:, None] - own, 1)
        centres = on_taxa(centres, present) * known[:, None]
        squares = np.square(places - centres).sum(axis=2, dtype=float)
        lean = (squares[1] - squares[0]) / (2 * gap**2)
        weight = np.square(centres[0] - centres[1]).sum(axis=1, dtype=float) / gap**2
        separation = measure_line(lean, weight, groups, _FLOOR / gap).separation
        size = int(groups.sum(axis=1).min())
        return _Witness(separation, gap, size, _tightness(squares, groups, gap), lean, weight)


def _tightness(squares: Floats, groups: Flags, gap: float) -> float:
    """Return less than 1 if the smaller group shares no place, as with wild trees."""
    sizes = groups.sum(axis=1)
    small, large = (np.median(squares[k, groups[k]]) for k in np.argsort(sizes, kind="stable"))
    allowed = max(0.4 * gap**2, 1.2 * large)
    return float(allowed / max(small, allowed))


def _two_means(points: Singles, upper: Flags, fewest: int) -> tuple[float, Flags]:
    """Improve a cut, each point left out of its own centre, and say how promising it is."""
    norms = np.square(points).sum(axis=1, dtype=float)
    for _ in range(8):
        groups = np.array([upper, ~upper])
        sizes = groups.sum(axis=1, keepdims=True)
        if sizes.min() < max(fewest, 2):
            return 0.0, upper
        centres = (groups / sizes).astype(np.float32) @ points
        squares = norms - 2 * centres @ points.T + np.square(centres).sum(axis=1, keepdims=True)
        # A centre of few points is noisy, and nearer to those than to others like them.
        noise = (squares * groups).sum(axis=1, keepdims=True) / (sizes * (sizes - 1))
        away = np.where(groups, sizes / (sizes - 1), 1)
        fair = (squares * away - noise) * away
        lean = (fair[1] - fair[0]) / 2
        if ((lean > 0) == upper).all():
            break
        upper = lean > 0
    gap = float(np.linalg.norm(centres[0] - centres[1]))
    if gap < 1e-3:
        return 0.0, upper
    line = measure_line(lean, np.full(len(lean), gap**2), groups, _FLOOR / gap)
    return line.separation * _tightness(squares, groups, gap) * sizes.min() ** 0.15, groups[0]
