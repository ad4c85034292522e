"""How many planted errors `find_outliers` finds, how many tips it flags, and its time.

python -m tests.benchmarks.outliers [SEEDS | speed]

The scores were tuned on seeds up to 100, and these start at 200.
"""

import random
import sys
import warnings

import numpy as np
import pandas as pd
from skbio import TreeNode

from skbio_geodesic import complete_trees, cross_dists, find_outliers, frechet_mean, read_trees
from skbio_geodesic._trees.adapters import from_skbio
from tests import challenges
from tests.benchmarks.common import duration, once, real_set, row, table

FIRST_SEED = 200
# The file, and how many runs stand for one seed: a run plants in a tenth of the genes.
SETS = {
    "Mammals": ("mammals_song_424.nwk", 1),
    "Prevotella": ("prevotella_genes.nwk", 3),
    "Bees": ("bees_uce_853.nwk", 1),
}
VIEWS = {
    "moved": {"transform": "saturate", "include_tips": False},
    "long": {"normalize": "length"},
}


def thinned(trees, truth, seed):
    """Delete 10% to 55% of each tree's tips, but no planted one."""
    rng, result = random.Random(seed), {}
    for name, text in trees.items():
        tree, share = TreeNode.read([text]), rng.uniform(0.1, 0.55)
        tips = [tip.name for tip in tree.tips()]
        result[name] = tree.shear(
            [t for t in tips if rng.random() > share or (name, t) in truth]
        )
    return result


def baseline(trees, kind, mean, count):
    """Flag the tips whose pruning most shortens the geodesic to the mean, for their taxon.

    It is told the kind of error, and how many tips to flag.
    """

    def squared(taxa):
        return cross_dists(trees, mean, shared_by_all=False, taxa=taxa, **VIEWS[kind]) ** 2

    trees = {name: from_skbio(tree) for name, tree in read_trees(trees).items()}  # read once
    taxa = sorted(mean.subset())
    whole = squared(taxa)
    falls = pd.DataFrame({t: (whole - squared(set(taxa) - {t})).iloc[:, 0] for t in taxa})
    falls -= falls.median()
    spread = falls.abs().mean()
    return set((falls / (spread + spread.median())).stack().nlargest(count).index)


def flagged(outliers):
    return set(zip(outliers.tips["id"], outliers.tips["taxon"], strict=True))


def planted(genes, kind, seeds, mean=None, thin=False):
    """Return the shares of the errors found, found by the baseline, and of tips flagged."""
    totals = np.zeros(5)
    for seed in seeds:
        trees, truth = challenges.planted_errors(genes, seed, kind)
        outliers = find_outliers(thinned(trees, truth, seed) if thin else trees)
        found = flagged(outliers)
        plain = baseline(trees, kind, mean, len(found)) if mean else set()
        tips = outliers.trees["tips"].sum()
        totals += len(found & truth), len(plain & truth), len(found), len(truth), tips
    return totals[:3] / totals[[3, 3, 4]]


def real_sets(count):
    table("Trees", "Moved: found", "baseline", "flagged", "Long: found", "baseline", "flagged")
    for name, (file, runs) in SETS.items():
        genes = list(read_trees(real_set(file)).values())
        mean = frechet_mean(complete_trees(genes[:100])).tree
        seeds = range(FIRST_SEED, FIRST_SEED + count * runs)
        for thin in (False, True) if name != "Bees" else (False,):
            cells = []
            for kind in VIEWS:
                found, plain, share = planted(genes, kind, seeds, None if thin else mean, thin)
                cells += f"{found:.2f}", "" if thin else f"{plain:.2f}", f"{share:.2%}"
            row(name + ", a third of the tips deleted" * thin, *cells)
    print()


def clean_sets(count):
    table("Clean simulated genes", "Tips flagged", "Outlying genes")
    for taxa, missing in (30, 0.0), (30, 0.2), (100, 0.0):
        trees = pd.concat(
            find_outliers(
                challenges.simulated_groups(seed, 1, taxa=taxa, missing=missing)[0]
            ).trees
            for seed in range(FIRST_SEED, FIRST_SEED + count)
        )
        share = trees["flagged"].sum() / trees["tips"].sum()
        row(
            f"{taxa} taxa, {missing:.0%} missing",
            f"{share:.2%}",
            f"{trees['outlier'].mean():.2%}",
        )
    print()


def speed():
    genes = list(challenges.simulated_groups(FIRST_SEED, 1, genes=10_000, taxa=100)[0].values())
    find_outliers(genes[:20])  # compiles
    table("Genes of 100 taxa", "Time, with reading")
    for size in 1000, 2000, 10_000:
        row(f"{size:,}", duration(once(find_outliers, genes[:size])[0]))


def main(task="1"):
    warnings.simplefilter("ignore", UserWarning)
    if task == "speed":
        speed()
        return
    if real_set(""):
        real_sets(int(task))
    clean_sets(int(task))


if __name__ == "__main__":
    main(*sys.argv[1:])
