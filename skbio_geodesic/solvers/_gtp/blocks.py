"""GTP, the polynomial algorithm of Owen and Provan (2011).

The connected components of the crossing graph are independent, and each starts as one
block (A, B). Each f in B supplies its share of |B|**2, and each e in A demands its
share of |A|**2, along crossings. If a maximum flow moves everything, the block is
final. Otherwise what the unemptied f still reach is an earlier block, and the rest a
later one. A block only ever splits into two non-empty ones, so no tolerance is needed.
"""

import math
from typing import Any, NamedTuple

from skbio_geodesic._bits import WORD, Words, below, lowest
from skbio_geodesic._compile import (
    Flags,
    Floats,
    Ints,
    Records,
    aligned_records,
    bundle,
    inline,
    routine,
)
from skbio_geodesic.solvers._gtp.flow import Network, empty_network, maximize_flow
from skbio_geodesic.solvers._gtp.partition import (
    Partition,
    empty_partition,
    mark_members,
    push_components,
    sort_by_group,
)
from skbio_geodesic.solvers._gtp.regions import empty_regions
from skbio_geodesic.solvers._gtp.word import WORD_SOLVER, solve_word
from skbio_geodesic.solvers._shared.problem import (
    NONE,
    WORD_PROBLEM,
    Problem,
    Support,
    WordProblem,
    empty_support,
)
from skbio_geodesic.solvers._shared.reduction import SMALL_TREE_SPLITS

# Keeps a share positive where it would underflow.
_LEAST_SHARE = 1e-300


@bundle
class Gtp(NamedTuple):
    """The solver's answer, and its scratch space. Code for a part that is None is not built."""

    stop: Flags  # one flag, which another thread may set
    support: Support
    small: Records  # one WORD_PROBLEM, for a small block of a large problem
    word: Records  # one WORD_SOLVER
    regions: Any  # Regions; None on up to 64 leaves, or if the support is wanted
    network: Any  # a Network, for `solve`; None if it has no arcs
    partition: Any  # a Partition, with the network


def gtp_solver(splits: int, support: bool, arcs_per_split: int, stop: Flags) -> Gtp:
    """Make room for problems of up to this many splits on each side."""
    return Gtp(
        stop,
        empty_support(splits, support),
        aligned_records(1, WORD_PROBLEM),
        aligned_records(1, WORD_SOLVER),
        None if support or splits <= SMALL_TREE_SPLITS else empty_regions(splits),
        empty_network(splits, arcs_per_split, stop) if arcs_per_split else None,
        empty_partition(splits) if arcs_per_split else None,
    )


@routine
def solve(gtp: Gtp, problem: Problem, n_dropped: int, n_added: int) -> float:
    """Return the sum of |A||B| over the blocks of a problem of this many splits."""
    support, word, network, partition = gtp.support, gtp.word[0], gtp.network, gtp.partition
    cost, waiting = 0.0, _start(partition, support, problem, n_dropped, n_added)
    while waiting:
        waiting -= 1
        runs = partition.pending[waiting]
        a, b = partition.a[runs[0] : runs[1]], partition.b[runs[2] : runs[3]]
        if len(a) <= WORD and len(b) <= WORD:
            _load_block(gtp.small[0], partition, problem, a, b)
            block_cost, count = solve_word(word, gtp.small[0], below(len(a)), below(len(b)))
            cost += block_cost
            _record_words(support, word.blocks[:count], a, b)
            continue
        a_squared = _share_out(network.demand, problem.a_squares, a)
        b_squared = _share_out(network.supply, problem.b_squares, b)
        maximize_flow(network, problem.crossings, a, b)
        _group_by_cut(partition.group_of, network, a, b)
        after = _split(partition, problem.crossings, a, b, waiting)
        if after == waiting:
            cost += math.sqrt(a_squared) * math.sqrt(b_squared)
            _record(support, a, b)
        waiting = after
    return cost


@inline
def _start(
    partition: Partition, support: Support, problem: Problem, n_dropped: int, n_added: int
) -> int:
    """Make a pending block of each component, and count them."""
    support.size[0] = 0
    for e in range(n_dropped):
        partition.a[e], support.of_dropped[e] = e, NONE
    for f in range(n_added):
        partition.b[f], support.of_added[f] = f, NONE
    if n_dropped == 0:
        return 0
    return push_components(partition, problem.crossings, (0, n_dropped, 0, n_added), 0)


@inline
def _share_out(shares: Floats, weights: Floats, splits: Ints) -> float:
    """Give each split its share of their total weight, and return that."""
    whole = 0.0
    for split in splits:
        whole += weights[split]
    for split in splits:
        shares[split] = weights[split] / whole + _LEAST_SHARE
    return whole


@inline
def _group_by_cut(group_of: Ints, network: Network, a: Ints, b: Ints) -> None:
    """Put what the last search reached in group 0, and the rest in group 1."""
    for e in a:
        group_of[0, e] = network.unseen[e // WORD] >> (e % WORD) & 1
    for f in b:
        group_of[1, f] = network.level[f] == NONE


@inline
def _split(partition: Partition, crossings: Words, a: Ints, b: Ints, waiting: int) -> int:
    """Push both groups of the block last popped, unless one is empty; return the height."""
    runs = partition.pending[waiting]
    sort_by_group(partition, a, b, 2)
    early_a, early_b = partition.ends[0, 0], partition.ends[1, 0]
    if not 0 < early_a < len(a) or early_b == len(b):
        return waiting
    early = (runs[0], runs[0] + early_a, runs[2], runs[2] + early_b)
    late = (early[1], runs[1], early[3], runs[3])
    waiting = push_components(partition, crossings, early, waiting)
    return push_components(partition, crossings, late, waiting)


@inline
def _load_block(
    small: WordProblem, partition: Partition, problem: Problem, a: Ints, b: Ints
) -> None:
    """Hand a small block to the word solver, renumbered from 0."""
    number, words = partition.spare, mark_members(partition.members, a)
    for i in range(len(a)):
        small.a_squares[i], number[a[i]] = problem.a_squares[a[i]], i
    for j in range(len(b)):
        row = 0
        for w in words:
            crossed = problem.crossings[b[j], w] & partition.members[w]
            while crossed:
                row |= 1 << number[w * WORD + lowest(crossed)]
                crossed &= crossed - 1
        small.b_squares[j], small.crossings[j] = problem.b_squares[b[j]], row


@inline
def _record(support: Support, a: Ints, b: Ints) -> None:
    for e in a:
        support.of_dropped[e] = support.size[0]
    for f in b:
        support.of_added[f] = support.size[0]
    support.size[0] += 1


@inline
def _record_words(support: Support, blocks: Words, a: Ints, b: Ints) -> None:
    if support.wanted:
        for block in range(len(blocks)):
            _label(support.of_dropped, a, blocks[block, 0], support.size[0])
            _label(support.of_added, b, blocks[block, 1], support.size[0])
            support.size[0] += 1


@inline
def _label(labels: Ints, splits: Ints, chosen: int, block: int) -> None:
    while chosen:
        labels[splits[lowest(chosen)]] = block
        chosen &= chosen - 1
