"""Where a clade sits in a gene, as a vector that missing taxa disturb little.

A clade's *neighbourhood* gives each other leaf the square root of its share of nearness to
the clade. It has norm 1. Swapping near branches turns it a little, and a far move by a
right angle, whatever happens elsewhere in the tree.
"""

import numpy as np

from skbio_geodesic._analysis.clusters.genes import Genes, Singles
from skbio_geodesic._compile import Flags, Floats


def neighbourhoods(genes: Genes, clades: Flags) -> Singles:
    """By clade, gene and leaf. It is all 0 where the gene has none of the clade."""
    near = genes.nearness(clades)
    near *= ~clades[:, None]
    near /= np.maximum(near.sum(axis=2, keepdims=True), 1e-30)
    return np.sqrt(near, out=near)


def tally(places: Singles, present: Flags, groups: Flags) -> tuple[Singles, Singles]:
    """By clade, group and leaf: the sum of neighbourhoods, and the genes that had a say."""
    members = groups.astype(np.float32)
    known = places @ np.ones(places.shape[2], np.float32) > 0
    return members @ places, (members * known[:, None]) @ present.astype(np.float32)


def gaps(sums: Singles, counts: Singles) -> Floats:
    """By clade: the distance between two groups' mean neighbourhoods."""
    centres = sums / np.maximum(counts, 1) * (counts > 0).all(axis=1, keepdims=True)
    return np.asarray(np.linalg.norm(centres[:, 0] - centres[:, 1], axis=1), float)


def scatters(sums: Singles, counts: Singles, known: Floats) -> list[float]:
    """By group: the variance of a neighbourhood, given how many genes have each clade."""
    explained = (np.square(sums) / np.maximum(counts, 1)).sum(axis=(0, 2))
    return list((known.sum(axis=1) - explained) / np.maximum(known - 1, 1).sum(axis=1))


def on_taxa(centres: Singles, present: Flags) -> Singles:
    """Restrict mean neighbourhoods to each gene's taxa, keeping their norm."""
    kept: Singles = centres * present
    whole, part = (np.einsum("...i,...i", x, x)[..., None] for x in (centres, kept))
    kept *= np.sqrt(whole / np.maximum(part, 1e-12))
    return kept


def departures(places: Singles, present: Flags) -> Singles:
    """Subtract from each neighbourhood, in place, the usual one on that gene's taxa."""
    sums, counts = tally(places, present, np.ones((1, len(present)), bool))
    for own, usual in zip(places, sums / np.maximum(counts, 1), strict=True):
        own -= on_taxa(usual, present) * own.any(axis=1, keepdims=True)
    return places


def leading_axes(points: Singles) -> tuple[Floats, Singles]:
    """By clade: its greatest variance, and the genes' places on its two leading axes."""
    start = np.random.default_rng(0).normal(size=(points.shape[2], 2))
    axes = points @ start.astype(np.float32)
    for _ in range(6):
        axes = points @ np.linalg.qr(points.transpose(0, 2, 1) @ axes).Q
    return (axes[:, :, 0] ** 2).sum(axis=1, dtype=float), axes
