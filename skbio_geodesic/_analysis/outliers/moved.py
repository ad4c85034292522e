"""Tips and small clades that sit away from their usual place."""

import math
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.outliers.panel import (
    FEWEST_GENES,
    Panel,
    fewest_in_a_cluster,
    log_paths,
    middle,
)
from skbio_geodesic._analysis.outliers.view import View
from skbio_geodesic._compile import Floats, Ints

_LEAST_GAIN = 0.7  # a swap across one edge gains at most 0.5, and has no one culprit
_MOST_CANDIDATES = 3
_LEAST_UNREST = 0.04  # of the gain of a gene's other tips
_LEAST_SPREAD = 0.03
_ALIKE = 0.25  # of the way back to the usual place
_OF_USUAL = 0.75  # leaving home counts for less, as deep coalescence does that too
_BAR = 35.0
_BAR_WITHOUT_LENGTHS = 75.0  # then gain and rarity are the same evidence, counted twice


class Move(NamedTuple):
    """A side of an edge, and the edge on which it would fit best."""

    score: float
    side: int
    home: int


def worst_move(view: View, panel: Panel) -> Move | None:
    """Score the few sides that would gain most by moving, and return the worst."""
    sides = view.small_sides
    gains, homes = regrafting_gains(view, panel.steps_for(view))
    if not (gains >= _LEAST_GAIN).any():
        return None
    unrest = view.mean_of_other_tips(gains) + _LEAST_UNREST
    bar = _BAR_WITHOUT_LENGTHS if panel.options.transform == "unit" else _BAR
    by_topology = gains**1.5 / (unrest * np.sqrt(view.sizes[sides]) * bar)
    order = np.argsort(-by_topology.round(9), kind="stable")
    scale, moves = middle(view.paths), []
    for k in order[gains[order] >= _LEAST_GAIN][:_MOST_CANDIDATES].tolist():
        rarity = _rarity(view, panel, scale, sides[k], homes[k])
        moves.append(Move(math.sqrt(by_topology[k] * rarity), sides[k], homes[k]))
    return max(moves, key=lambda move: round(move.score, 9))


def regrafting_gains(view: View, usual: Floats) -> tuple[Floats, Ints]:
    """For each small side: how much nearer it could be to the rest, and on which edge.

    By the four-point condition, a clade C is (d(C, A) + d(C, B) - d(A, B)) / 2 from an edge
    with the sides A and B. Here d is the `usual` distance between the ends of two walks.
    """
    edges, sides = view.edge_count, view.small_sides
    below, above, inward = view.walks[:edges], view.walks[edges:], view.walks[sides]
    both, to_clade = below + above, inward @ usual
    across = np.vecdot(below @ usual, above)
    # The walks that end in the clade are taken out: at most half of them, unless the
    # edge is the clade's own. This is in place, as these tables take most of the time.
    members = view.members[sides].astype(float)
    to_clade -= members * np.vecdot(to_clade, inward)[:, None]
    reach, left = to_clade @ both.T, members @ both.T
    np.subtract(1, left, out=left)
    reach -= across
    is_own = left < 0.25
    left[is_own], reach[is_own] = 1, np.inf
    reach /= left
    # A clade is now on any of the edges that meet its own.
    rows, here = np.nonzero(view.joints[sides, None] == view.joints)
    now = np.full(len(sides), np.inf)
    np.minimum.at(now, rows, reach[rows, here % edges])
    least = reach.min(axis=1)
    homes = (reach <= least[:, None] + 1e-9).argmax(axis=1)  # rounding decides no tie
    return ((now - least) / 2).round(9), homes


def _rarity(view: View, panel: Panel, scale: float, side: int, home: int) -> float:
    """Compare, between genes, how much nearer a clade is to this place than to its home.

    The answer is in standard deviations, and 0 if many genes have it here.
    """
    clade = view.members[side]
    at_home = view.walks[[home, home + view.edge_count]] * ~clade
    at_home = (at_home / at_home.sum(axis=1, keepdims=True)).mean(axis=0)
    places = np.stack([at_home, view.walks[view.opposite(side)]], axis=1)
    here = float(np.mean(log_paths(view.paths[clade], scale) @ places @ [1, -1]))
    leanings = panel.mean_log_paths(view.taxa[clade], view.taxa, places) @ [1, -1]
    if len(leanings) < FEWEST_GENES:
        return 0.0
    usual = np.sort(leanings)[len(leanings) // 2]
    if (leanings > here - _ALIKE * (here - usual)).sum() >= fewest_in_a_cluster(len(leanings)):
        return 0.0
    deviations = np.abs(leanings - usual)
    of_others = deviations.sum() - deviations[np.abs(leanings - here).argmin()]
    spread = math.sqrt(math.pi / 2) * of_others / (len(leanings) - 1)
    return max(float((here - _OF_USUAL * usual) / (spread + _LEAST_SPREAD)), 0.0)


def neighbours(view: View, move: Move) -> tuple[Ints, Ints]:
    """Return a clade's sister group here and at its home, each with the nearest first."""
    clade = view.members[move.side]
    beside = np.flatnonzero(view.joints == view.joints[move.side])

    def smallest(sides: Ints) -> Ints:
        tips = view.members[sides] & ~clade
        best = tips.sum(axis=1).argmin()
        chances = view.walks[sides[best], tips[best]].round(12)
        taxa: Ints = view.taxa[tips[best]]
        return taxa[np.lexsort((taxa, -chances))]

    home = np.array([move.home, move.home + view.edge_count])
    return smallest(beside[beside != move.side]), smallest(home)
