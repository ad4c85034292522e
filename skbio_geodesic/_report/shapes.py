"""Trees in the few bytes that it takes to draw them.

A tree is [codes, lengths, unit], by node in preorder. A code is minus the number of children,
or for a tip twice its taxon, plus 1 if it is grafted. Lengths are whole numbers of the unit.
"""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from skbio import TreeNode

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._report.findings import Findings
from skbio_geodesic._splits.lengths import checked_lengths
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.adapters import from_skbio

Shape: TypeAlias = list[Any]

MOST_NODES = 1_200_000  # about 7 MB
_STEPS = 999  # to the longest edge, which is finer than a screen


def to_draw(found: Findings) -> Sample:
    """Return the trees on the taxa that count, with lengths as the options make them."""
    loaded, kept = found.trees.analysed, found.trees.kept_taxa()
    lengths = checked_lengths(loaded.sample, loaded.options, kept)
    nodes = loaded.sample.nodes._replace(lengths=lengths)
    return replace(loaded.sample, nodes=nodes).pruned(kept)


def tree_shapes(sample: Sample, first: list[int]) -> list[Shape | None]:
    """Encode all trees, or if that is too much, the `first` ones and evenly spaced others."""
    room = max(1, MOST_NODES * len(sample) // len(sample.nodes.taxa))
    chosen = set(first[: room // 2])
    others = [tree for tree in range(len(sample)) if tree not in chosen]
    places = np.linspace(0, len(others) - 1, min(room - len(chosen), len(others)))
    chosen.update(others[place] for place in places.round().astype(int).tolist())
    _, parents, lengths, taxa = sample.nodes
    tips = 2 * taxa + sample.grafted
    spans = map(sample.nodes.of, range(len(sample)))
    return [
        _shape(parents[span], lengths[span], tips[span]) if tree in chosen else None
        for tree, span in enumerate(spans)
    ]


def mean_shape(mean: TreeNode, number_of: dict[str, int]) -> Shape:
    """Encode a tree whose tips are numbered taxa."""
    flat = from_skbio(mean)
    tips = np.zeros(len(flat.parents), int)
    tips[flat.tip_nodes()] = [2 * number_of[str(name)] for name in flat.tips]
    return _shape(np.array(flat.parents), np.array([x or 0.0 for x in flat.lengths]), tips)


def _shape(parents: Ints, lengths: Floats, tips: Ints) -> Shape:
    children = np.bincount(parents[1:], minlength=len(parents))
    longest = float(lengths.max()) or 1.0
    steps = np.ceil(lengths / longest * _STEPS).astype(int)  # up, so that no edge vanishes
    codes = np.where(children > 0, -children, tips)
    return [codes.tolist(), steps.tolist(), float(f"{longest / _STEPS:.4g}")]
