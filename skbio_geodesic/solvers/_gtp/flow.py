"""Dinic's maximum flow, for the blocks of GTP that do not fit in a machine word.

The crossings are bit sets, as they can be dense. The flow uses few of them, so each
``e`` keeps a linked list of the arcs that send to it.
"""

from typing import NamedTuple

import numpy as np

from skbio_geodesic._bits import WORD, Words, clear, lowest, toggle, unsigned, width_for
from skbio_geodesic._compile import Flags, Floats, Ints, bundle, inline, routine
from skbio_geodesic.solvers._shared.problem import NONE, StoppedError

_SENDER, _NEXT = 0, 1


class OutOfArcsError(Exception):
    """The flow needs a network with more arcs."""


@bundle
class Network(NamedTuple):
    """A flow from the f of a block to its e, with scratch space."""

    stop: Flags  # one flag, which another thread may set
    supply: Floats  # by f: what it has yet to send
    demand: Floats  # by e: what it still lacks
    first_arc: Ints  # by e
    arcs: Ints  # rows of (sender, next arc)
    amounts: Floats  # by arc
    spare: Ints  # the first freed arc, and the first never used
    level: Ints  # by f: its distance from an unemptied f, or NONE
    layers: Words  # by level: the e that are first reached there
    unseen: Words  # the block's e that no search has reached
    cursor: Ints  # by f: the word at which to go on looking for an e
    current_arc: Ints  # by e: the arc at which to go on looking for an f
    queue: Ints
    path: Ints  # rows of (f, e), from an unemptied f onwards


def empty_network(splits: int, arcs_per_split: int, stop: Flags) -> Network:
    """Make room for blocks of up to this many splits on each side."""
    floats, ints = np.zeros((2, splits)), np.zeros((3, splits), np.int32)
    return Network(
        stop=stop,
        supply=floats[0],
        demand=floats[1],
        first_arc=ints[0],
        arcs=np.empty((splits * arcs_per_split, 2), np.int32),
        amounts=np.empty(splits * arcs_per_split),
        spare=np.zeros(2, np.int32),
        level=ints[1],
        layers=np.empty((splits + 1, width_for(splits)), np.int64),
        unseen=np.zeros(width_for(splits), np.int64),
        cursor=np.zeros(splits, np.uint32),
        current_arc=ints[2],
        queue=np.zeros(splits, np.uint32),
        path=np.zeros((splits + 1, 2), np.uint32),
    )


@routine
def maximize_flow(net: Network, crossings: Words, a: Ints, b: Ints) -> None:
    """Send all that can be sent; then `level` and `unseen` tell the minimum cut."""
    net.spare[0], net.spare[1] = NONE, 0
    width = a[-1] // WORD + 1
    for e in a:
        net.first_arc[e] = NONE
    while True:
        reached = _find_levels(net, crossings, a, b, width)
        if not reached:
            return
        if net.stop[0]:
            raise StoppedError
        _drop_dead_ends(net, crossings, reached, width)
        for source in b:
            if net.level[source] == 0:
                _drain(net, crossings, source, width)


@inline
def _find_levels(net: Network, crossings: Words, a: Ints, b: Ints, width: int) -> int:
    """Search breadth-first from the unemptied f; count those reached, if any e is hungry."""
    clear(net.unseen, width)
    for e in a:
        toggle(net.unseen, e)
    tail = 0
    for f in b:
        net.cursor[f] = 0
        net.level[f] = NONE
        if net.supply[f] > 0:
            net.level[f] = 0
            net.queue[tail] = f
            tail += 1
    head, level, reaches_hungry = 0, 0, False
    while head < tail:
        layer = net.layers[level]
        clear(layer, width)
        for f in net.queue[head:tail]:
            for w in range(width):
                layer[w] |= crossings[f, w]
        head = tail
        level += 1
        for w in range(width):
            layer[w] &= net.unseen[w]
            net.unseen[w] ^= layer[w]
            members = layer[w]
            while members:
                e = unsigned(w * WORD + lowest(members))
                members &= members - 1
                reaches_hungry |= net.demand[e] > 0
                tail = _enqueue_senders(net, e, level, tail)
    return tail if reaches_hungry else 0


@inline
def _enqueue_senders(net: Network, e: int, level: int, tail: int) -> int:
    """Queue the unseen f that send to `e`, and free its emptied arcs on the way."""
    arc, kept = net.first_arc[e], NONE
    while arc != NONE:
        row = net.arcs[unsigned(arc)]
        f, following = unsigned(row[_SENDER]), row[_NEXT]
        if net.amounts[unsigned(arc)] == 0:
            row[_NEXT], net.spare[0] = net.spare[0], arc
        else:
            row[_NEXT], kept = kept, arc
            if net.level[f] == NONE:
                net.level[f] = level
                net.queue[tail] = f
                tail += 1
        arc = following
    net.first_arc[e] = net.current_arc[e] = kept
    return tail


@inline
def _drop_dead_ends(net: Network, crossings: Words, reached: int, width: int) -> None:
    """Unmark what leads to no hungry e, which is cheaper than walking into it."""
    level = NONE
    for i in range(reached - 1, -1, -1):
        f = net.queue[i]
        if net.level[f] != level:
            level = net.level[f]
            _thin_layer(net, level, width)
        crossed = 0
        for w in range(width):
            crossed |= crossings[f, w] & net.layers[level, w]
        net.level[f] = level if crossed else NONE


@inline
def _thin_layer(net: Network, level: int, width: int) -> None:
    for w in range(width):
        members = net.layers[level, w]
        while members:
            e = unsigned(w * WORD + lowest(members))
            members &= members - 1
            if net.demand[e] == 0 and _next_sender(net, e, level + 1) == NONE:
                toggle(net.layers[level], e)


@inline
def _drain(net: Network, crossings: Words, source: int, width: int) -> None:
    """Send from `source` along rising levels, until it is empty or cut off."""
    depth = 0
    net.path[0, 0] = source
    while depth >= 0 and net.supply[source] > 0:
        f = net.path[depth, 0]
        e = _next_crossed(net, crossings, f, net.layers[depth], width)
        if e == NONE:
            net.level[f] = NONE
            depth -= 1
            continue
        net.path[depth, 1] = e
        if net.demand[e] > 0:
            depth = _augment(net, depth)
            continue
        sender = _next_sender(net, e, depth + 1)
        if sender == NONE:
            toggle(net.layers[depth], e)
        else:
            depth += 1
            net.path[depth, 0] = sender


@inline
def _next_crossed(net: Network, crossings: Words, f: int, layer: Words, width: int) -> int:
    for w in range(net.cursor[f], width):
        crossed = crossings[f, w] & layer[w]
        if crossed:
            net.cursor[f] = w
            return w * WORD + lowest(crossed)
    return NONE


@inline
def _next_sender(net: Network, e: int, level: int) -> int:
    arc = net.current_arc[e]
    while arc != NONE:
        f: int = net.arcs[arc, _SENDER]
        if net.level[f] == level and net.amounts[arc] > 0:
            net.current_arc[e] = arc
            return f
        arc = net.arcs[arc, _NEXT]
    return NONE


@inline
def _augment(net: Network, depth: int) -> int:
    """Move as much as the path can carry; return how much of it is still open."""
    source, sink = net.path[0, 0], net.path[depth, 1]
    amount = min(net.supply[source], net.demand[sink])
    for step in range(depth):
        amount = min(amount, net.amounts[net.current_arc[net.path[step, 1]]])
    net.supply[source] -= amount
    net.demand[sink] -= amount
    still_open = depth
    for step in range(depth, -1, -1):
        f, e = net.path[step, 0], net.path[step, 1]
        _send(net, f, e, amount)
        if step < depth:
            net.amounts[net.current_arc[e]] -= amount
            if net.amounts[net.current_arc[e]] == 0:
                still_open = step
    return still_open


@inline
def _send(net: Network, f: int, e: int, amount: float) -> None:
    head = net.first_arc[e]
    if head != NONE and net.arcs[head, _SENDER] == f:
        net.amounts[head] += amount
        return
    arc = net.spare[0]
    if arc != NONE:
        net.spare[0] = net.arcs[arc, _NEXT]
    elif net.spare[1] < len(net.amounts):
        arc = net.spare[1]
        net.spare[1] += 1
    else:
        raise OutOfArcsError
    net.arcs[arc, _SENDER], net.arcs[arc, _NEXT] = f, head
    net.amounts[arc] = amount
    net.first_arc[e] = arc
