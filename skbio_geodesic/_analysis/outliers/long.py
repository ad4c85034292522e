"""Tips and small clades on an edge far longer than usual."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.outliers.panel import FEWEST_GENES, Panel, quantiles
from skbio_geodesic._analysis.outliers.view import View
from skbio_geodesic._compile import Floats

_QUANTILE = 0.85
_LEAST_SPREAD, _SHORT = 0.08, 0.1  # of the usual distance between two tips
_LEAST_UNREST = 0.5
_BAR = 6.9


class Stretch(NamedTuple):
    """A gene's rate and, in usual distances between two tips, its small sides' edges."""

    rate: float
    expected: Floats
    excess: Floats


def stretch(view: View, panel: Panel) -> Stretch:
    """Compare the edges of small sides with what the usual distances make them."""
    usual, rate = panel.paths_for(view)
    edges = view.small_sides % view.edge_count
    expected = np.maximum(fitted_lengths(view, usual)[edges], 0)
    excess = (view.lengths[1:][edges] - rate * expected) / max(rate, panel.least_rate)
    return Stretch(rate, expected, excess)


def fitted_lengths(view: View, paths: Floats) -> Floats:
    """Fit a length to each edge, as balanced minimum evolution does.

    That is the mean path across the edge, less the height of each side. A side's height
    is half of the mean path between two of its branches.
    """
    to_sides = view.walks @ paths
    within = np.vecdot(to_sides, view.walks)
    opposite = view.opposite(np.arange(len(within)))
    in_branches = np.bincount(view.joints, within)[view.heads] - within[opposite]
    branches = view.degrees[view.heads] - 1
    pairs = np.maximum(branches * (branches - 1), 1)
    heights = (branches**2 * within - in_branches) / (2 * pairs)
    edges = view.edge_count
    across = np.vecdot(to_sides[:edges], view.walks[edges:])
    lengths: Floats = across - heights[:edges] - heights[edges:]
    return lengths


def usual_excess(panel: Panel, advance: Callable[[int], object]) -> Floats:
    """By taxon: the excess that few genes pass, on its own edge (row 0) and just above.

    It is infinite for a taxon in too few genes to tell.
    """
    table = np.full((len(panel.genes), 2, len(panel.paths)), np.nan)
    for row, gene in zip(table, panel.genes, strict=True):
        view = View(gene, panel.options)
        members = view.members[view.small_sides]
        excess = members * stretch(view, panel).excess[:, None]
        is_clade = view.sizes[view.small_sides] > 1
        row[:, view.taxa] = [excess[k].max(axis=0, initial=0) for k in (~is_clade, is_clade)]
        advance(1)
    is_known = (~np.isnan(table)).sum(axis=0) >= FEWEST_GENES
    return np.where(is_known, quantiles(table, _QUANTILE), np.inf)


def long_scores(view: View, lengths: Stretch, usual: Floats) -> Floats:
    """Score each small side by its excess, against the `usual_excess` of its taxa."""
    members = view.members[view.small_sides]
    sizes, spread = view.sizes[view.small_sides], np.zeros(len(members))
    sides, tips = np.nonzero(members)
    np.maximum.at(spread, sides, usual[(sizes[sides] > 1).astype(int), view.taxa[tips]])
    spread += _LEAST_SPREAD
    misfits = np.abs(lengths.excess) / (lengths.expected + _SHORT)
    unrest = view.mean_of_other_tips(misfits) + _LEAST_UNREST
    scores: Floats = lengths.excess / (spread * unrest * np.sqrt(sizes) * _BAR)
    return scores
