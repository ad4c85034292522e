"""From any solver's blocks to the unique ascending support of the geodesic."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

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

    def log_ratio(block: Block) -> float:
        a, b = norms(graph, block)
        return math.log(a) - math.log(b)

    ordered = sorted(blocks, key=log_ratio)
    # Rounding can misplace a block that is too light to affect the length. Joining it
    # to the block that it crosses keeps every tree on the path a tree.
    while clash := _first_clash(graph, ordered):
        others = [block for k, block in enumerate(ordered) if k not in clash]
        ordered = sorted([*others, _union([ordered[k] for k in clash])], key=log_ratio)
    return combine(graph, ordered)


def _union(blocks: Sequence[Block]) -> Block:
    return (sorted(e for a, _ in blocks for e in a), sorted(f for _, b in blocks for f in b))


def _first_clash(graph: Crossings, blocks: Sequence[Block]) -> tuple[int, int] | None:
    """Find a block that adds a split before another drops one that it crosses."""
    kept = (1 << len(graph.dropped)) - 1
    for early, (a, b) in enumerate(blocks):
        kept ^= sum(1 << e for e in a)
        for f in b:
            if crossed := graph.rows[f] & kept:
                e = crossed.bit_length() - 1
                return early, next(k for k, block in enumerate(blocks) if e in block[0])
    return None
