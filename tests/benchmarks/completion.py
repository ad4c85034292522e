"""How well completion and pair-by-pair pruning recover distances, and what they cost.

python -m tests.benchmarks.completion [accuracy | speed]

If SKBIO_GEODESIC_BASELINE names another checkout, that is timed on the same files.
"""

import math
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

from skbio_geodesic import complete_trees, geodesic_dists, read_trees, taxon_coverage
from tests import challenges, naive, simulate
from tests.benchmarks.common import duration, real_set, row, seconds, table

SEEDS = 10
HERE = Path(__file__).parents[2]
SIZES = (1_000, 100), (200, 500), (20, 2_000)
TIMER = """
import sys, time
from skbio_geodesic import complete_trees
complete_trees(["((A:1,B:1):2,C:1,(D:1,E:1):2);", "((A:1,B:1):2,C:1,D:3);"])
start = time.perf_counter()
completed = complete_trees(sys.argv[1])
print(time.perf_counter() - start)
"""


def thinned(rng, trees):
    """Delete a fifth of each tree's tips."""
    for tree in trees:
        tips = [tip.name for tip in tree.tips()]
        yield tree.shear(rng.choice(tips, round(0.8 * len(tips)), replace=False).tolist())


def median_errors(trees, truth, seed):
    partial = list(thinned(np.random.default_rng(seed), trees))
    estimates = (
        geodesic_dists(partial, shared_by_all=False),
        geodesic_dists(complete_trees(partial)),
    )
    return [np.median(np.abs(dm.condensed_form() / truth - 1)) for dm in estimates]


def cost_of_pruning(trees):
    """Time the pruning loop, and complete trees pruned to what a random pair shares."""
    rng, completed = np.random.default_rng(0), complete_trees(trees).values()
    coverage, times = taxon_coverage(trees), []
    for _ in range(8):
        shared = coverage.columns[coverage.sample(2, random_state=rng).all()]
        pruned = [tree.shear(shared) for tree in completed]
        in_loop = seconds(geodesic_dists, trees, shared_by_all=False, n_jobs=1, repeats=1)
        times.append((in_loop, seconds(geodesic_dists, pruned, n_jobs=1, repeats=1)))
    return np.mean(times, axis=0) / math.comb(len(trees), 2)


def whole_sets():
    """Yield named sets of trees that lack no taxon."""
    if real_set(""):
        for name in "mammals_song_424.nwk", "prevotella_genes.nwk", "apicomplexa.nwk":
            yield name, real_set(name)
    yield "coalescent, simulated", challenges.simulated_groups(20, groups=1, genes=100)[0]


def accuracy():
    table("Trees", "Pair by pair", "Completed", "Ratio")
    for name, source in whole_sets():
        trees = list(read_trees(source).values())
        truth = geodesic_dists(trees).condensed_form()
        errors = [median_errors(trees, truth, seed) for seed in range(SEEDS)]
        pruned, completed = np.mean(errors, axis=0)
        row(name, f"{pruned:.1%}", f"{completed:.1%}", f"{completed / pruned:.2f}")


def seconds_in(checkout, path):
    """Time `complete_trees` on a file, warm, in a process that runs some checkout."""
    command = [sys.executable, "-c", TIMER, path]
    environment = {**os.environ, "PYTHONPATH": str(Path(checkout).resolve())}
    return float(subprocess.check_output(command, cwd=checkout, env=environment))


def gene_file(path, genes, taxa):
    rng = np.random.default_rng(0)
    trees = map(naive.node, simulate.relatives(rng, genes, taxa, 0.2))
    path.write_text("".join(map(str, thinned(rng, trees))))
    return path


def speed():
    baseline, times = os.environ.get("SKBIO_GEODESIC_BASELINE"), {}
    table("Genes", "Taxa", "Time", "Baseline", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        for genes, taxa in SIZES:
            path = gene_file(Path(folder, f"{genes}.nwk"), genes, taxa)
            ours = times[genes] = seconds_in(HERE, path)
            theirs = baseline and seconds_in(baseline, path)
            beside = (duration(theirs), f"{theirs / ours:.1f}") if theirs else ("", "")
            row(f"{genes:,}", f"{taxa:,}", duration(ours), *beside)
        path.write_text(10 * Path(folder, "1000.nwk").read_text())
        tenfold = seconds_in(HERE, path)
    row("10,000", 100, duration(tenfold), "", "")
    print(f"\nTen times the genes take {tenfold / times[1_000]:.1f} times as long.")
    if bees := real_set("bees_uce_853.nwk"):
        print(f"Completing the bees: {duration(seconds(complete_trees, bees, repeats=1))}")
        in_loop, before = cost_of_pruning(list(read_trees(bees).values()))
        print(
            f"Per pair: {duration(in_loop)} pruned in the loop, {duration(before)} beforehand"
        )


def main():
    warnings.simplefilter("ignore", UserWarning)
    parts = {"accuracy": accuracy, "speed": speed}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()


if __name__ == "__main__":
    main()
