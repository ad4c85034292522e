"""What sets clusters apart, in the fewest taxa that account for it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from skbio_geodesic._analysis.clusters.genes import Genes, medians
from skbio_geodesic._analysis.clusters.neighbourhoods import gaps, neighbourhoods, tally
from skbio_geodesic._analysis.clusters.rates import Rates
from skbio_geodesic._compile import Flags, Floats, Ints

_MOST_MOVES, _MOST_GENES, _MOST_NAMED = 4, 150, 6
_LEAST_GAP, _LEAST_LATER_GAP = 0.2, 0.6
_LEAST_SHARE = 0.2  # by which a split must be commoner in a cluster, to be worth telling
_PRICE_OF_DOUBLING = 0.1  # the share that naming twice as many taxa must gain


class Difference(NamedTuple):
    """One row of the table."""

    clearness: float  # from 0 to 1
    cluster: int
    kind: str
    taxa: Flags
    moved: Flags
    description: str
    lengths: Floats  # by gene: 0 if it lacks the edge, and NaN if it cannot say


@dataclass(frozen=True)
class Explainer:
    """Sets each cluster against the largest, and that against the second."""

    genes: Genes
    groups: Sequence[Ints]
    clades: Flags  # that may have moved
    sides: Flags  # of the usual tree
    rates: Rates | None
    names: Sequence[str]  # by leaf

    def table(self, unit: float) -> pd.DataFrame:
        """List the differences, the clearest first."""
        found: list[Difference] = []
        mirrored: list[Difference] = []
        for cluster in range(1, len(self.groups)):
            movers = list(self._movers(cluster))
            moves = [row for mover in movers for row in self._move(mover, cluster, 0, movers)]
            found += [*moves, *self._shifts(cluster, moves)]
            if cluster == 1:
                mirrored = [row for mover in movers for row in self._move(mover, 0, 1, movers)]
        found.sort(key=lambda row: -round(row.clearness, 6))
        found += mirrored
        labels = range(1, len(self.groups) + 1)
        columns = ["cluster", "kind", "taxa", "moved", "description"]
        columns += [f"{name}_{label}" for name in ("frequency", "length") for label in labels]
        return pd.DataFrame([self._cells(row, unit) for row in found], columns=columns)

    def _cells(self, row: Difference, unit: float) -> list[object]:
        parts = [row.lengths[group] for group in self.groups]
        shares = [had / able if able else np.nan for had, able in map(_counts, parts)]
        lengths = [np.median(x[x > 0]) * unit if (x > 0).any() else np.nan for x in parts]
        names = (tuple(self._named(leaves)) for leaves in (row.taxa, row.moved))
        return [row.cluster + 1, row.kind, *names, row.description, *shares, *lengths]

    def _movers(self, cluster: int) -> Iterator[Flags]:
        """Take the clade that moved farthest, leave it out, and look again."""
        first, second = (_evenly(self.groups[number]) for number in (cluster, 0))
        genes = self.genes.take(np.concatenate([first, second]))
        in_first = np.arange(len(genes)) < len(first)
        left, least = np.ones(genes.leaves, bool), _LEAST_GAP
        for _ in range(_MOST_MOVES):
            genes, clades = genes.without(~left), self.clades & left
            groups = np.array([in_first, ~in_first])
            apart = gaps(*tally(neighbourhoods(genes, clades), genes.present, groups))
            best = np.argmax((apart / np.maximum(clades.sum(axis=1), 1) ** 0.08).round(5))
            if apart[best] < least:
                return
            yield clades[best]
            left, least = left & ~clades[best], _LEAST_LATER_GAP

    def _move(
        self, mover: Flags, cluster: int, other: int, movers: list[Flags]
    ) -> Iterator[Difference]:
        """Find the few taxa with which a clade groups in one cluster, and not in another."""
        hosts = np.vstack([self.sides, ~self.sides, *self._sisters(mover, cluster)]) & ~mover
        bystanders = hosts & ~np.any(movers, axis=0)
        hosts = np.unique(np.vstack([hosts, bystanders]), axis=0)
        hosts = hosts[hosts.any(axis=1)]
        shares = []
        for number in (cluster, other):
            lengths = _joint_edges(self.genes.take(_evenly(self.groups[number])), mover, hosts)
            shares.append((lengths > 0).sum(axis=0) / (np.isfinite(lengths).sum(axis=0) + 1))
        gains = shares[0] - shares[1]
        best = np.argmax(gains - _PRICE_OF_DOUBLING * np.log2(hosts.sum(axis=1)))
        if gains[best] < _LEAST_SHARE:
            return
        host, lengths = hosts[best], _joint_edges(self.genes, mover, hosts[[best]])[:, 0]
        here, there = (_counts(lengths[self.groups[number]]) for number in (cluster, other))
        description = (
            f"{self._listed(mover)} {'sits' if mover.sum() == 1 else 'sit'} "
            f"{'next to' if host.sum() == 1 else 'with'} {self._listed(host)} "
            f"({here[0]:,} of {here[1]:,}, against {there[0]:,} of {there[1]:,} "
            f"in cluster {other + 1})"
        )
        yield Difference(
            gains[best], cluster, "moved", mover | host, mover, description, lengths
        )

    def _sisters(self, mover: Flags, cluster: int) -> Iterator[Flags]:
        """Yield the commonest small sides around a clade, which the usual tree may lack."""
        seen: Counter[bytes] = Counter()
        for gene in _evenly(self.groups[cluster], 30).tolist():
            below, present = self.genes.sides(gene), self.genes.present[gene]
            sides = np.vstack([below, ~below & present])
            sides = sides[(sides >= (mover & present)).all(1) & (sides & ~mover).any(1)]
            seen.update(sides[k].tobytes() for k in np.argsort(sides.sum(axis=1))[:2])
        return (np.frombuffer(side, bool) for side, count in seen.items() if count > 1)

    def _shifts(self, cluster: int, moves: list[Difference]) -> Iterator[Difference]:
        """Tell of the edges that are longer in a cluster, and of those that are shorter."""
        if self.rates is None:
            return
        first, second = self.groups[cluster], self.groups[0]
        contrast = self.rates.contrast(first, second, np.union1d(first, second))
        if contrast.clarity < (1 if moves else 0.5):
            return
        shift, leaves = self.rates.shift(first, second), self.genes.leaves
        strong = (shift.weights > 0) & (shift.t_squares > shift.t_squares.max() / 4)
        here, there = (medians(self.rates.ratios[group], 0) for group in (first, second))
        comparable = (here > 0) & (there > 0)
        factors = np.divide(here, there, out=np.ones(len(strong)), where=comparable)
        if (steady := comparable & ~strong).any():  # a gene's rate is that of its other edges
            factors /= np.median(factors[steady])
        # Short edges are noisy, so they count if they have changed about as much.
        changes = np.abs(np.log(factors))
        strong |= (shift.weights > 0) & (changes > 0.6 * np.median(changes[strong]))
        explained = np.any([np.zeros(leaves, bool), *(row.taxa for row in moves)], axis=0)
        for edges in (strong & (shift.gaps > 0), strong & (shift.gaps < 0)):
            tips = edges[:leaves] & ~explained
            if not edges.any() or (moves and tips.sum() < 3):
                continue
            strength = float(shift.t_squares[edges].sum() / shift.t_squares[strong].sum())
            clearness = strength * (1 - np.exp(-(contrast.separation**2) / 8))
            yield self._shift(
                cluster, tips, int(np.argmax(shift.t_squares * edges)), factors, clearness
            )

    def _shift(
        self, cluster: int, tips: Flags, edge: int, factors: Floats, clearness: float
    ) -> Difference:
        edges = np.flatnonzero(tips) if tips.any() else np.array([edge])
        factor, side = float(np.median(factors[edges])), self.sides[edge]
        times = f"{factor:.2g}" if factor < 100 else f"{factor:,.0f}"
        if tips.any():
            verb = "evolves" if tips.sum() == 1 else "evolve"
            taxa, words = tips, f"{self._listed(tips)} {verb} {times} times as fast"
        else:
            taxa = side if 2 * side.sum() <= len(side) else ~side
            words = f"the edge to {self._listed(taxa)} is {times} times as long"
        lengths = self.genes.lengths_of(self.sides[edges])
        able = self.genes.keys_of(self.sides[edges]).any(axis=1)
        typical = np.where(able, medians(np.where(lengths > 0, lengths, np.nan), 1), np.nan)
        description = f"{words} as in cluster 1"
        return Difference(clearness, cluster, "rate", taxa, taxa & False, description, typical)

    def _named(self, leaves: Flags) -> list[str]:
        return [self.names[leaf] for leaf in np.flatnonzero(leaves).tolist()]

    def _listed(self, leaves: Flags) -> str:
        names = self._named(leaves)
        if len(names) > _MOST_NAMED + 1:
            names[_MOST_NAMED - 2 :] = [f"{len(names) - _MOST_NAMED + 2:,} more"]
        return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _joint_edges(genes: Genes, mover: Flags, hosts: Flags) -> Floats:
    """By gene and host: the edge that joins the mover to it, or NaN if taxa are lacking."""
    present = genes.present.astype(np.float32)
    able = (present @ hosts.T > 0) & (present @ ~(hosts | mover).T > 1)
    able &= (present @ mover > 0)[:, None]
    return np.where(able, genes.lengths_of(hosts | mover), np.nan)


def _counts(lengths: Floats) -> tuple[int, int]:
    """Count the genes that have an edge, and those that could."""
    return int((lengths > 0).sum()), int(np.isfinite(lengths).sum())


def _evenly(genes: Ints, most: int = _MOST_GENES) -> Ints:
    return genes[:: -(-len(genes) // most)]
