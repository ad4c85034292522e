"""From any solver's blocks to the unique ascending support of the geodesic."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from skbio_geodesic.solvers._paper.path_space_geo import Ratio, path_space_geo

Block = tuple[list[int], list[int]]  # the e that are dropped, and the f that are added


class Crossings(NamedTuple):
    """The essential problem in Python's own types."""

    dropped: Sequence[float]  # lengths
    added: Sequence[float]
    rows: Sequence[int]  # by f: its crossing set, with a bit for each e


def norms(graph: Crossings, block: Block) -> Ratio:
    """Return (|A|, |B|)."""
    a, b = block
    return (
        math.hypot(*(graph.dropped[e] for e in a)),
        math.hypot(*(graph.added[f] for f in b)),
    )


def combine(graph: Crossings, steps: Sequence[Block]) -> list[Block]:
    """Return the carrier of the geodesic through the path space with these steps."""
    path = path_space_geo(norms(graph, step) for step in steps)
    return [_union(steps[run.start : run.stop]) for run in path.blocks]


def carrier(graph: Crossings, blocks: Iterable[Block]) -> list[Block]:
    """Put the blocks of independent parts in order, and combine equal ratios."""
    ordered = sorted(blocks, key=lambda block: _log_ratio(graph, block))
    if _adds_too_early(graph, ordered):
        ordered = _heaviest_first(graph, ordered)
    return combine(graph, ordered)


def _log_ratio(graph: Crossings, block: Block) -> float:
    a, b = norms(graph, block)
    return math.log(a) - math.log(b)


def _union(blocks: Sequence[Block]) -> Block:
    return (sorted(e for a, _ in blocks for e in a), sorted(f for _, b in blocks for f in b))


def _adds_too_early(graph: Crossings, blocks: Sequence[Block]) -> bool:
    """Tell whether a block adds a split before another drops one that it crosses."""
    kept = (1 << len(graph.dropped)) - 1
    for a, b in blocks:
        kept ^= sum(1 << e for e in a)
        if any(graph.rows[f] & kept for f in b):
            return True
    return False


def _heaviest_first(graph: Crossings, blocks: Sequence[Block]) -> list[Block]:
    """Order the blocks so that every tree on the path is a tree.

    Rounding can give a wrong ratio to a block that is too light to affect the length.
    So each block comes as near to its own ratio as the heavier ones allow.
    """
    drops = [sum(1 << e for e in a) for a, _ in blocks]
    crossed = [reduce(or_, (graph.rows[f] for f in b)) for _, b in blocks]
    follows = np.array([[bool(row & dropped) for dropped in drops] for row in crossed])
    np.fill_diagonal(follows, True)
    for k in range(len(blocks)):  # Warshall's transitive closure
        follows[follows[:, k]] |= follows[k]
    earliest, latest = np.full(len(blocks), -np.inf), np.full(len(blocks), np.inf)
    for k in np.argsort([-math.hypot(*norms(graph, block)) for block in blocks]).tolist():
        time = min(max(_log_ratio(graph, blocks[k]), earliest[k]), latest[k])
        np.maximum(earliest, time, out=earliest, where=follows[:, k])
        np.minimum(latest, time, out=latest, where=follows[k])
    return [blocks[k] for k in np.lexsort((follows.sum(axis=1), earliest)).tolist()]
