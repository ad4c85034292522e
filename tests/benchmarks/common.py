"""Timing, real data and the peer, for all benchmarks."""

import os
import time
from pathlib import Path

from skbio_geodesic import SplitSet

FIGURES = Path(__file__).parents[2] / "docs" / "figures"


def real_set(name):
    """Return the path of a set of real trees, or None without the data folder."""
    folder = os.environ.get("SKBIO_GEODESIC_DATA")
    return Path(folder, "sets", name) if folder else None


def seconds(function, *arguments, repeats=5, **options):
    """Return the best of some warm runs."""
    function(*arguments, **options)
    return min(once(function, *arguments, **options)[0] for _ in range(repeats))


def once(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def plain_newick(tree, rooted):
    """Write a tree as the peers need it: plain names, and no false two-child root."""
    splits = SplitSet.from_tree(tree, rooted=rooted)
    numbers = {name: f"t{number}" for number, name in enumerate(splits.taxa)}
    copy = splits.to_skbio()
    for tip in copy.tips():
        tip.name = numbers[tip.name]
    return str(copy).strip()


def peer_distances(trees, pairs, rooted):
    """Return tree_distance's seconds per pair on parsed trees, and its distances."""
    from tree_distance import PhyloTree, getGeodesicDistance

    parsed = {
        tree: PhyloTree(plain_newick(trees[tree], rooted).encode(), rooted)
        for tree in {tree for pair in pairs for tree in pair}
    }
    elapsed, distances = once(
        lambda: [getGeodesicDistance(parsed[i], parsed[j], False) for i, j in pairs]
    )
    return elapsed / len(pairs), distances


def branch_score_seconds(trees, rooted):
    """Return how long rapidtrees takes merely to compare all pairs' splits, on one thread."""
    os.environ["RAYON_NUM_THREADS"] = "1"
    import rapidtrees

    texts = [plain_newick(tree, rooted) for tree in trees]
    names = list(map(str, range(len(trees))))
    return seconds(
        lambda: rapidtrees.pairwise_kf_from_newick_iter(
            names, iter(texts), [{}], [0] * len(texts), rooted
        )
    )


def duration(value):
    unit, size = ("s", 1) if value >= 1 else ("ms", 1e-3) if value >= 1e-3 else ("µs", 1e-6)
    return f"{float(f'{value / size:.3g}'):g} {unit}"


def table(*headings):
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
