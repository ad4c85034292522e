"""The geodesic itself: which splits it swaps and when, and the trees along it."""

import math
from collections.abc import Mapping
from functools import cached_property
from numbers import Real
from types import MappingProxyType
from typing import Unpack

import numpy as np
from skbio import TreeNode

from skbio_geodesic._compile import Floats
from skbio_geodesic._pairwise.job import PairError
from skbio_geodesic._pairwise.run import naming_pairs
from skbio_geodesic._pairwise.threads import interruptibly
from skbio_geodesic._progress import compile_notice
from skbio_geodesic._sources import Tree
from skbio_geodesic._splits.options import (
    TreeKeywords,
    TreeOptions,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.packing import TOO_LONG, Packed, pack
from skbio_geodesic._splits.sample import Sample, collect_pair
from skbio_geodesic._trees.adapters import to_skbio
from skbio_geodesic.solvers._pairs import Method, MethodName, PairSolver, parse_method
from skbio_geodesic.solvers._paper.budget import StateBudgetError
from skbio_geodesic.solvers._paper.carrier import Block

_Splits = frozenset[frozenset[str]]
_STEPS_SHOWN = 6


class Geodesic:
    """The shortest path between two trees, as `geodesic_path` returns it.

    A split is a frozenset of taxa: its side without the root or, if the trees are
    unrooted, without the first taxon in sorted order.

    Attributes
    ----------
    length : float
        The geodesic distance.
    times : tuple of float
        For each step of the `support`, the time between 0 and 1 at which it happens.
    """

    def __init__(self, packed: Packed, blocks: list[Block]) -> None:
        self._packed, self._blocks = packed, blocks
        self._splits = first, second = packed.splits(0), packed.splits(1)
        norms = [
            (math.hypot(*(first[e][1] for e in a)), math.hypot(*(second[f][1] for f in b)))
            for a, b in blocks
        ]
        self.times = tuple(a / (a + b) for a, b in norms)
        # For each common split: a tree and place where it is, and its two lengths.
        self._common: dict[int, tuple[tuple[int, int], list[float]]] = {}
        for tree, splits in enumerate(self._splits):
            swapped = {split for block in blocks for split in block[tree]}
            for split in sorted(set(range(len(splits))) - swapped):
                key = int(packed.forest.ids[tree, split])
                _, lengths = self._common.setdefault(key, ((tree, split), [0.0, 0.0]))
                lengths[tree] = splits[split][1]
        self.length = math.hypot(
            *map(sum, norms),
            *(end - start for _, (start, end) in self._common.values()),
            *(packed.tip_lengths(1) - packed.tip_lengths(0)),
        )

    def _named(self, tree: int, split: int) -> frozenset[str]:
        return frozenset(self._packed.space.names(self._splits[tree][split][0]))

    @cached_property
    def support(self) -> tuple[tuple[_Splits, _Splits], ...]:
        """The steps in order: each drops splits of tree 1, and adds splits of tree 2."""
        return tuple(
            (frozenset(self._named(0, e) for e in a), frozenset(self._named(1, f) for f in b))
            for a, b in self._blocks
        )

    @property
    def common(self) -> Mapping[frozenset[str], tuple[float, float]]:
        """The splits that last throughout, with their lengths in the two trees.

        One that is in a single tree, but compatible with the other, has length 0 there.
        """
        return MappingProxyType(
            {self._named(*place): (start, end) for place, (start, end) in self._common.values()}
        )

    def at(self, t: float) -> TreeNode:
        """Return the tree at a fraction of the way.

        Parameters
        ----------
        t : float
            From 0 for the first tree to 1 for the second.

        Returns
        -------
        skbio.TreeNode
            A new tree, without edges of length 0. With ``include_tips=False`` its tips
            have length 0.
        """
        if not isinstance(t, Real) or not 0 <= float(t) <= 1:
            raise ValueError(f"t must be a number from 0 to 1, not {t!r}.")
        t = float(t)
        first, second = self._splits
        splits = [
            (self._splits[tree][split][0], float(_between(*np.array(lengths), t)))
            for (tree, split), lengths in self._common.values()
        ]
        for (a, b), time in zip(self._blocks, self.times, strict=True):
            if t < time or t == 0:
                left = 1 - t / time if t else 1
                splits += [(first[e][0], first[e][1] * left) for e in a]
            elif t > time or t == 1:
                grown = (t - time) / (1 - time) if t < 1 else 1
                splits += [(second[f][0], second[f][1] * grown) for f in b]
        tips = _between(self._packed.tip_lengths(0), self._packed.tip_lengths(1), t)
        return to_skbio(self._packed.space.tree((s for s in splits if s[1] > 0), tips))

    def __repr__(self) -> str:
        lines = [
            f"Geodesic of length {self.length:.6g} on {len(self._packed.space.taxa)} taxa "
            f"(common splits: {len(self._common)}, steps: {len(self.times)})"
        ]
        for (a, b), time in list(zip(self._blocks, self.times, strict=True))[:_STEPS_SHOWN]:
            lines.append(f"  t={time:.3f}  drop {self._brief(0, a)}  add {self._brief(1, b)}")
        if len(self.times) > _STEPS_SHOWN:
            lines.append("  ...")
        return "\n".join(lines)

    def _brief(self, tree: int, splits: list[int]) -> str:
        label = self._packed.space.label
        text = " ".join(label(self._splits[tree][split][0]) for split in splits[:8])
        if len(text) <= 36 and len(splits) <= 8:
            return text
        return f"{len(splits)} split{'s' * (len(splits) > 1)}"


def _between(start: Floats, end: Floats, t: float) -> Floats:
    """Interpolate, exactly at both ends and where nothing changes."""
    return start + t * (end - start) if t < 0.5 else end - (1 - t) * (end - start)


@takes_tree_options
def geodesic_path(
    tree1: Tree,
    tree2: Tree,
    *,
    method: MethodName = "gtp",
    **options: Unpack[TreeKeywords],
) -> Geodesic:
    """Find the shortest path between two trees.

    Parameters
    ----------
    tree1, tree2 : tree
        As for `geodesic_distance`.
    method, **options
        As for `geodesic_dists`.

    Returns
    -------
    Geodesic
        Its support is the unique ascending one, whichever method found it. Only edges
        too short to affect the length in floating point may fall in different steps.

    Examples
    --------
    >>> path = geodesic_path("(((A:1,B:1):1,C:1):2,D:1);", "(A:1,((B:1,C:1):2,D:1):1);",
    ...                      rooted=True)
    >>> path
    Geodesic of length 4.24264 on 4 taxa (common splits: 0, steps: 2)
      t=0.333  drop (A,B)  add (B,C)
      t=0.667  drop (A,B,C)  add (B,C,D)
    >>> print(path.at(1 / 3), end="")
    ((A:1.0,B:1.0,C:1.0):1.0,D:1.0);
    """
    parsed = parse_options(options)
    chosen = parse_method(method)
    return path_of(collect_pair(tree1, tree2, parsed), parsed, chosen)


def path_of(sample: Sample, options: TreeOptions, method: Method) -> Geodesic:
    """Find the geodesic between the two trees of a sample."""
    stop = np.zeros(1, bool)
    with compile_notice(None), naming_pairs(sample):
        packed = pack(sample, options)
        solver = PairSolver(packed.forest, method, stop, support=True)
        try:
            blocks = interruptibly(lambda: solver.support(0, 1), packed.space.leaf_count, stop)
        except StateBudgetError as error:
            raise PairError(0, 1, error) from None
        path = Geodesic(packed, blocks)
        if path.length == math.inf:
            raise PairError(0, 1, ValueError(TOO_LONG))
    return path
