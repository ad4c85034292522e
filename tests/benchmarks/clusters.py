"""How well groups of genes are found, beside plain baselines, and how fast.

python -m tests.benchmarks.clusters [real] [simulated] [nothing] [speed]

None of the seeds here was used to tune the method.
"""

import resource
import sys
import warnings
from collections import defaultdict

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from skbio.tree import rf_dists

from skbio_geodesic import cluster_trees, complete_trees, geodesic_dists, read_trees
from tests import challenges, simulate
from tests.benchmarks.common import duration, once, real_set, row, table

SETS = {
    "Mammals": "mammals_song_424.nwk",
    "Prevotella": "prevotella_genes.nwk",
    "Bees": "bees_uce_853.nwk",
}
RECIPES = {
    "Raw geodesic": {},
    "sqrt, norm": {"transform": "sqrt", "normalize": "norm"},
    "saturate": {"transform": "saturate"},
    "unit": {"transform": "unit"},
}


def baselines(trees, cuts, recipes=RECIPES):
    """Cut Ward's tree of the completed trees, in each of some numbers of clusters."""
    completed = complete_trees(trees)
    matrices = {"Robinson-Foulds": rf_dists(list(completed.values()))}
    matrices |= {
        name: geodesic_dists(completed, **options) for name, options in recipes.items()
    }
    for name, matrix in matrices.items():
        merges = linkage(matrix.condensed_form(), "ward")
        for words, k in cuts.items():
            yield f"Ward, {words}: {name}", fcluster(merges, k, "maxclust")


def real():
    scores = defaultdict(lambda: defaultdict(list))
    for name, file in SETS.items():
        genes = list(read_trees(real_set(file)).values())
        for task, plant in challenges.GROUP_TASKS.items():
            for seed in range(100, 105):
                trees, truth = plant(genes, seed)
                ours = cluster_trees(trees).labels
                scores[f"`cluster_trees`, {task}"][name].append(
                    challenges.agreement(ours, truth)
                )
                for method, labels in [
                    ("`cluster_trees`", ours),
                    *baselines(trees, {"given k": max(truth) + 1, "cut in 8": 8}),
                ]:
                    scores[method][name].append(challenges.agreement(labels, truth))
    table("Method", *SETS, "Mean")
    for method, by_set in sorted(scores.items()):
        means = [np.mean(values) for values in by_set.values()]
        row(method, *(f"{mean:.2f}" for mean in [*means, np.mean(means)]))
    runs = sorted(real_set("").with_name("chains").glob("salamander*"))
    labels = cluster_trees(read_trees(runs, burnin=50)).labels
    genes = labels.index.str.extract(r"_(\w+)", expand=False)
    print("\nSalamander genes by cluster:", labels.groupby(genes).value_counts().to_dict())


def simulated():
    table("Groups", "Missing", "Agreement", "Right count", "Robinson-Foulds and Ward, given k")
    for groups in (2, 3, 4):
        for missing in (0, 0.15):
            scores = []
            for seed in range(15):
                seed += 8000 + 100 * groups + 50 * bool(missing)
                trees, truth = challenges.simulated_groups(seed, groups, missing=missing)
                ours, [(_, plain)] = (
                    cluster_trees(trees).labels,
                    baselines(trees, {"": groups}, {}),
                )
                agreements = [challenges.agreement(labels, truth) for labels in (ours, plain)]
                scores.append([*agreements, ours.max() == groups])
            ours, plain, right = np.mean(scores, axis=0)
            row(groups, f"{missing:.0%}", f"{ours:.2f}", f"{right:.0%}", f"{plain:.2f}")


def one_history(seed):
    rng = np.random.default_rng(seed)
    sizes = {"genes": int(rng.integers(60, 201)), "taxa": int(rng.integers(12, 61))}
    height, missing = rng.uniform(3, 12), rng.choice([0, 0, 0.15, 0.25])
    return challenges.simulated_groups(seed, 1, height=height, missing=missing, **sizes)[0]


def nothing():
    table("One history", "Sets", "One cluster")
    for name, spoil, count in [
        ("as simulated", lambda trees, _: trees, 200),
        ("with 8% random trees", challenges.with_wild_trees, 40),
        ("40% of genes lacking the same taxa", challenges.with_a_gap, 40),
    ]:
        sets = (spoil(one_history(seed), seed) for seed in range(7000, 7000 + count))
        row(name, count, f"{np.mean([cluster_trees(s).labels.max() == 1 for s in sets]):.1%}")


def speed():
    trees, _ = challenges.simulated_groups(100, genes=10_000, taxa=50)
    warm = cluster_trees(list(simulate.relatives(np.random.default_rng(0), 20, 50, 0.2)))
    assert warm.means
    assert warm.distances.shape
    table(
        "Genes of 50 taxa", "Clusters", "Found", "With `.means` and `.distances`", "Peak memory"
    )
    for count in (1000, 10_000):
        found, result = once(cluster_trees, list(trees.values())[:count])
        rest, _ = once(lambda result=result: (result.means, result.distances))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        clusters = result.labels.max()
        row(f"{count:,}", clusters, duration(found), duration(found + rest), f"{peak:.2f} GB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for section in sys.argv[1:] or ["real"] * bool(real_set("")) + [
        "simulated",
        "nothing",
        "speed",
    ]:
        globals()[section]()
        print()
