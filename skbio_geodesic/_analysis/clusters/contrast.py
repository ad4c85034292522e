"""What a view of the genes says of two groups of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from skbio_geodesic._compile import Flags, Floats, Ints


class Contrast(NamedTuple):
    """How two groups differ. Each member is judged without its own say in its group."""

    place: Floats  # by gene: 1/2 at the first group's centre, and -1/2 at the second's
    separation: float  # the gap between the centres, over the spread of the places
    clarity: float  # the separation over what it takes to be distinct
    extent: float  # the squared gap over all of the tree, in the view's own unit

    @property
    def log_odds(self) -> Floats:
        """By gene: the evidence that it is of the first group."""
        return self.place * self.separation**2


def no_contrast(genes: Ints) -> Contrast:
    """Say that two groups do not differ."""
    return Contrast(np.zeros(len(genes)), 0.0, 0.0, 0.0)


class View(Protocol):
    """One respect in which genes can differ."""

    alike: float  # the clarity below which two clusters are merged

    def cuts(self, genes: Ints, fewest: int) -> Iterator[tuple[Ints, Ints]]:
        """Suggest ways to cut some genes in two. A cut may leave genes out."""

    def contrast(self, first: Ints, second: Ints, genes: Ints) -> Contrast:
        """Set two groups against each other, and judge some genes, which include both."""

    def judge(self, first: Ints, second: Ints) -> Contrast:
        """Do the same for all genes, with more care for those that lack taxa."""


class Line(NamedTuple):
    """Genes on the line through two groups' centres."""

    separation: float
    between: int  # how many genes lie about halfway
    smaller: int  # how many lie with the smaller group


def measure_line(lean: Floats, weight: Floats, groups: Flags, floor: float) -> Line:
    """Take ``lean / weight`` as each gene's place, and add a `floor` to their spread.

    A gene's weight is how much it could say, given the taxa that it has.
    """
    totals = groups @ weight
    if not totals.all():
        return Line(0.0, 0, 0)
    high, low = groups @ lean / totals
    if high <= low:
        return Line(0.0, 0, 0)
    weight = weight * groups.any(axis=0)
    place = np.divide(lean, weight, out=np.zeros(len(lean)), where=weight > 0)
    variance = weight @ (place - np.where(groups[0], high, low)) ** 2 / weight.sum()
    along = ((place - low) / (high - low))[weight > weight.max() / 4]
    ends = int((along < 0.3).sum()), int((along > 0.7).sum())
    separation = float((high - low) / np.sqrt(variance + floor**2))
    return Line(separation, len(along) - sum(ends), min(ends))


def is_wild(first: Ints, second: Ints, scatters: Sequence[float], least: float) -> bool:
    """Tell if the smaller group is a few trees that differ from each other all over."""
    small, large = scatters if len(first) < len(second) else scatters[::-1]
    few = min(len(first), len(second)) < 0.25 * max(len(first), len(second))
    return few and small > max(2.5 * large, least)


def cut_in_two(values: Floats, fewest: int) -> Flags:
    """Mark the values above the threshold that leaves the least variance."""
    ordered, count = np.sort(values), len(values)
    below = np.arange(fewest, count - fewest + 1)
    gains = np.cumsum(ordered - ordered.mean())[below - 1] ** 2 / (below * (count - below))
    gains[np.diff(ordered)[below - 1] <= 1e-5 * np.ptp(ordered)] = 0  # ties stay together
    if not gains.any():
        return np.zeros(count, bool)
    return np.asarray(values > ordered[below[gains.argmax()] - 1])
