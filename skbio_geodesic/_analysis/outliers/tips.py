"""Taking the wrong tips out of one gene, the worst first."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skbio_geodesic._analysis.outliers.gene import FEWEST_TIPS, Gene
from skbio_geodesic._analysis.outliers.long import Stretch, long_scores, stretch
from skbio_geodesic._analysis.outliers.moved import neighbours, worst_move
from skbio_geodesic._analysis.outliers.panel import Panel
from skbio_geodesic._analysis.outliers.view import View
from skbio_geodesic._compile import Flags, Floats, Ints

THRESHOLD = 1.0


class Finding(NamedTuple):
    """A wrong tip, or a wrong clade of two or three."""

    taxa: Ints
    reason: str
    score: float
    excess: float  # of its edge, in usual distances between two tips
    sits_with: Ints = np.zeros(0, int)
    usually_with: Ints = np.zeros(0, int)


class Cleaned(NamedTuple):
    """What was wrong with a gene, and what is left of it."""

    findings: list[Finding]
    rest: Gene  # with the lengths that count
    rate: float  # of the rest


def clean(
    gene: Gene, panel: Panel, usual_excess: Floats, threshold: float, is_free: Flags
) -> Cleaned:
    """Prune and look again, as a wrong tip raises the scores of those around it.

    A taxon that is not free to be flagged is set aside all the same, but not reported.
    """
    findings: list[Finding] = []
    fewest = max(FEWEST_TIPS, gene.tip_count // 2)
    while True:
        view = View(gene, panel.options)
        lengths = stretch(view, panel)
        if gene.tip_count < fewest or not (
            worst := _worst(view, panel, lengths, usual_excess, threshold)
        ):
            return Cleaned(findings, replace(gene, lengths=view.lengths), lengths.rate)
        if len(free := worst.taxa[is_free[worst.taxa]]):
            findings.append(worst._replace(taxa=free))
        gene = gene.without(worst.taxa)


def _worst(
    view: View, panel: Panel, lengths: Stretch, usual_excess: Floats, threshold: float
) -> Finding | None:
    sides = view.small_sides
    scores = excess = np.zeros(len(sides))
    if panel.options.transform != "unit":
        scores, excess = long_scores(view, lengths, usual_excess), lengths.excess
    # A move comes first, as it can leave a long edge above the tip that it went to.
    if (move := worst_move(view, panel)) and move.score >= threshold:
        worst = int(np.searchsorted(sides, move.side))
        if move.score >= scores[worst]:
            taxa = view.taxa[view.members[move.side]]
            return Finding(taxa, "moved", move.score, excess[worst], *neighbours(view, move))
    else:
        worst = int(scores.round(9).argmax())
    if scores[worst] < threshold:
        return None
    return Finding(view.taxa[view.members[sides[worst]]], "long", scores[worst], excess[worst])
