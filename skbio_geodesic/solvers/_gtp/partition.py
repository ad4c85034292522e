"""Dividing a large problem into blocks: by connected component, or along a cut."""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, clear, lowest, toggle, width_for
from skbio_geodesic._compile import Ints, bundle, inline, routine
from skbio_geodesic.solvers._shared.problem import NONE

# A block is a run of the partition's `a` and a run of its `b`: (start, stop, start, stop).
Runs = tuple[int, int, int, int]


@bundle
class Partition(NamedTuple):
    """The blocks of a problem, with scratch space."""

    a: Ints  # all e, block by block, ascending within each
    b: Ints  # all f, likewise
    pending: Ints  # a stack of the runs of blocks
    group_of: Ints  # by side (0 for e, 1 for f) and split
    ends: Ints  # by side and group: where it ends, once sorted
    members: Words  # the e of the block in hand
    leader: Ints  # by e: a union-find forest
    united: Words  # by leader: the e of its component
    spare: Ints


def empty_partition(splits: int) -> Partition:
    """Make room for this many splits on each side."""
    ints = np.zeros((4, splits + 2), np.int32)
    indices = np.zeros((4, splits + 2), np.uint32)  # unsigned, so never tested for a minus
    return Partition(
        a=indices[0],
        b=indices[1],
        pending=np.zeros((splits, 4), np.int64),
        group_of=ints[:2],
        ends=ints[2:],
        members=np.zeros(width_for(splits), np.int64),
        leader=indices[2],
        united=np.empty((splits, width_for(splits)), np.int64),
        spare=indices[3],
    )


@inline
def mark_members(members: Words, a: Ints) -> range:
    """Make a bit set of `a`, and return the range of the words that it occupies."""
    words = range(a[0] // WORD, a[-1] // WORD + 1)
    clear(members, words.stop)
    for e in a:
        toggle(members, e)
    return words


@routine
def sort_by_group(partition: Partition, a: Ints, b: Ints, groups: int) -> None:
    """Sort both sides of a block stably by `group_of`, and fill in `ends`."""
    for side in range(2):
        splits = b if side else a
        group_of, ends = partition.group_of[side], partition.ends[side]
        for group in range(groups):
            ends[group] = 0
        for i in range(len(splits)):
            partition.spare[i] = splits[i]
            ends[group_of[splits[i]]] += 1
        start = 0
        for group in range(groups):
            ends[group], start = start, start + ends[group]
        for i in range(len(splits)):
            split = partition.spare[i]
            splits[ends[group_of[split]]] = split
            ends[group_of[split]] += 1


@routine
def push_components(partition: Partition, crossings: Words, block: Runs, waiting: int) -> int:
    """Put the components of a block on the pending stack, and return its height."""
    a_start, a_stop, b_start, b_stop = block
    a, b = partition.a[a_start:a_stop], partition.b[b_start:b_stop]
    groups = _group_by_component(partition, crossings, a, b)
    sort_by_group(partition, a, b, groups)
    ends = partition.ends
    for group in range(1, groups):
        row = partition.pending[waiting]
        row[0], row[1] = a_start + ends[0, group - 1], a_start + ends[0, group]
        row[2], row[3] = b_start + ends[1, group - 1], b_start + ends[1, group]
        waiting += 1
    return waiting


@inline
def _group_by_component(partition: Partition, crossings: Words, a: Ints, b: Ints) -> int:
    """Make a group of each component; group 0 is for splits that cross nothing."""
    words = mark_members(partition.members, a)
    group_of, group_of_leader = partition.group_of, partition.spare
    for e in a:
        partition.leader[e], group_of_leader[e] = e, 0
        clear(partition.united[e], words.stop)
        toggle(partition.united[e], e)
    for f in b:
        group_of[1, f] = _unite(partition, crossings[f], words)
    groups = 1
    for f in b:
        if group_of[1, f] == NONE:
            group_of[1, f] = 0
            continue
        leader = _find(partition.leader, group_of[1, f])
        if not group_of_leader[leader]:
            group_of_leader[leader] = groups
            groups += 1
        group_of[1, f] = group_of_leader[leader]
    for e in a:
        group_of[0, e] = group_of_leader[_find(partition.leader, e)]
    return groups


@inline
def _unite(partition: Partition, row: Words, words: range) -> int:
    """Join the components that one f crosses, and return their leader, or NONE."""
    united, leader = partition.united, NONE
    for w in words:
        crossed = row[w] & partition.members[w]
        if leader != NONE:
            crossed &= ~united[leader, w]
        while crossed:
            other = _find(partition.leader, w * WORD + lowest(crossed))
            if leader == NONE:
                leader = other
            else:
                partition.leader[other] = leader
                for v in words:
                    united[leader, v] |= united[other, v]
            crossed &= ~united[leader, w]
    return leader


@inline
def _find(leader: Ints, e: int) -> int:
    while leader[e] != e:
        leader[e] = leader[leader[e]]
        e = leader[e]
    return e
