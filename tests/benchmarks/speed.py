"""Our time per pair beside tree_distance's, in one run.

python -m tests.benchmarks.speed [--plot]
"""

import itertools
import sys

import numpy as np
from tree_distance import PhyloTree, getGeodesicDistance

from skbio_geodesic import geodesic_distance, geodesic_dists, read_trees
from tests import simulate
from tests.benchmarks.common import (
    FIGURES,
    branch_score_seconds,
    duration,
    peer_distances,
    plain_newick,
    real_set,
    row,
    seconds,
    table,
)

PEER_SECONDS = 4


def workloads(rng):
    """Yield (name, Newick or path, rooted, least speed-up)."""
    for name, rooted, floor in [
        ("pythonidae_beast.trees", True, 1000),
        ("mammals_song_424.nwk", False, 250),
        ("prevotella_genes.nwk", False, 80),
        ("flu_h3n2_165.nwk", True, 250),
    ]:
        if path := real_set(name):
            yield path.stem, path, rooted, floor
    if not real_set(""):
        yield "gene-like", simulate.relatives(rng, 400, 37, 0.2), False, 250
    for tips in (400, 1000):
        yield "posterior-like", simulate.relatives(rng, 100, tips, 0.05), True, 1000
    for count, tips, floor in (200, 40, 60), (12, 1000, 1000):
        yield ("random", [simulate.random_tree(rng, tips) for _ in range(count)], True, floor)


def compare(rng, trees, rooted):
    """Return the seconds per pair of ours, the peer and the branch score."""
    pairs = rng.permutation(list(itertools.combinations(range(len(trees)), 2))).tolist()
    ours = seconds(geodesic_dists, trees, rooted=rooted, n_jobs=1, progress=False)
    trial, _ = peer_distances(trees, pairs[:1], rooted)
    sample = pairs[: max(3, int(PEER_SECONDS / trial))]
    peer, expected = peer_distances(trees, sample, rooted)
    matrix = geodesic_dists(trees, rooted=rooted)
    np.testing.assert_allclose([matrix[i, j] for i, j in sample], expected, rtol=1e-9)
    return ours / len(pairs), peer, branch_score_seconds(trees, rooted) / len(pairs)


def one_pair(rng):
    texts = list(simulate.relatives(rng, 200, 37, 0.2))
    trees = list(read_trees(real_set("mammals_song_424.nwk") or texts).values())[:200]
    plain = [plain_newick(tree, False).encode() for tree in trees]
    ours = seconds(lambda: list(map(geodesic_distance, trees[::2], trees[1::2])))
    peer = seconds(
        lambda: [
            getGeodesicDistance(PhyloTree(first, False), PhyloTree(second, False), False)
            for first, second in zip(plain[::2], plain[1::2], strict=True)
        ]
    )
    print(
        f"\nOne pair of 37 tips: geodesic_distance {duration(ours / 100)}, "
        f"tree_distance with its parsing {duration(peer / 100)}"
    )


def plot(results):
    import matplotlib.pyplot as plt

    _, axes = plt.subplots(figsize=(7.5, 3.8), layout="constrained")
    ours, peer, floor = np.array(list(results.values())).T
    rows = np.arange(len(results))
    axes.hlines(rows, ours, peer, color="0.85", zorder=0)
    axes.scatter(ours, rows, color="#0072B2", label="skbio-geodesic")
    axes.scatter(peer, rows, color="#D55E00", marker="s", label="tree_distance")
    axes.scatter(floor, rows, color="0.4", marker="|", label="branch score alone")
    for y, fast, slow in zip(rows, ours, peer, strict=True):
        axes.text(np.sqrt(fast * slow), y - 0.1, f"{slow / fast:,.0f} times", ha="center")
    axes.set(
        xscale="log", xlabel="Seconds per pair, on one thread", ylim=(len(rows) - 0.5, -0.7)
    )
    axes.set_yticks(rows, results)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper right")
    plt.savefig(FIGURES / "speed.png", dpi=120)


def main():
    rng = np.random.default_rng(0)
    results = {}
    table("Trees", "Count", "Ours", "tree_distance", "Times as fast", "Target", "Branch score")
    for name, source, rooted, target in workloads(rng):
        trees = list(read_trees(source).values())
        label = f"{name}, {trees[0].count(tips=True):,} tips"
        ours, peer, floor = results[label] = compare(rng, trees, rooted)
        label += ", rooted" if rooted else ""
        times = f"{peer / ours:,.0f}"
        row(
            label,
            len(trees),
            duration(ours),
            duration(peer),
            times,
            f"{target:,}",
            duration(floor),
        )
    one_pair(rng)
    if "--plot" in sys.argv:
        plot(results)


if __name__ == "__main__":
    main()
