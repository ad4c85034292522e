"""How often runs are said to disagree, when they should be and when they should not.

python -m tests.benchmarks.runs_accuracy [REPLICATES [SEED]]

The baseline calls runs different if their ASDSF is above 0.05.
"""

import sys

import numpy as np

from skbio_geodesic import diagnose_runs, read_trees
from tests.benchmarks.common import real_set, row, table
from tests.chains import chain, held, swapped


def stay_for(time):
    return (time - 1) / (time + 1)


def kinds():
    """Yield ways to make a run of a given autocorrelation time, and two distant taxa."""
    far = "a0", "a3"
    yield "Sticky topology", lambda rng, n, p: chain(rng, n, [p] * 4), far
    yield "One sticky clade of 4", lambda rng, n, p: chain(rng, n, [p, 0, 0, 0]), far
    yield "Sticky lengths", lambda rng, n, p: chain(rng, n, phi=p), far
    yield "The same, one topology", lambda rng, n, p: chain(rng, n, phi=p, odds=(1, 0, 0)), far
    if path := real_set("pythonidae_beast.trees"):
        trees = list(read_trees(path, burnin=200).values())
        pool = [str(tree).strip() for tree in trees]
        hops = trees[-1].cophenet(use_length=False)
        ends = np.unravel_index(hops.data.argmax(), hops.shape)
        far = [hops.ids[k].replace(" ", "_") for k in ends]
        yield (
            "Real trees, repeated",
            lambda rng, n, p: [pool[k] for k in held(rng, n, p, len(pool))],
            far,
        )


# The trees in each run, and how many of them it takes to get an independent one.
DESIGNS = {
    "2 of 200, ESS 100": ([200] * 2, 2),
    "2 of 200, ESS 10": ([200] * 2, 20),
    "2 of 200, ESS 5": ([200] * 2, 40),
    "2 of 40, ESS 10": ([40] * 2, 4),
    "60 and 300, ESS 6 and 30": ([60, 300], 10),
    "8 of 80, ESS 10": ([80] * 8, 8),
    "1 of 300, ESS 20": ([300], 15),
    "2 of 200, ESS 2": ([200] * 2, 100),
}


def verdicts(rng, make, far, counts, time, burnin):
    """Return whether the baseline and we object to sound runs, and we to one with a swap."""
    runs = [make(rng, count, stay_for(time)) for count in counts]
    sound = diagnose_runs(map("\n".join, runs), burnin=burnin, n_jobs=1)
    start = counts[0] // 2 if len(runs) == 1 else 0
    runs[0][start:] = swapped(runs[0][start:], *far)
    wrong = diagnose_runs(map("\n".join, runs), burnin=burnin, n_jobs=1)
    return sound._findings.asdsf > 0.05, not sound.runs_agree, not wrong.runs_agree


def main(replicates=2, seed=2):
    rng, makers = np.random.default_rng(seed), list(kinds())
    burnins = 0, None
    results = np.array(
        [
            [
                [
                    [verdicts(rng, make, far, *design, burnin) for _ in range(replicates)]
                    for burnin in burnins
                ]
                for _, make, far in makers
            ]
            for design in DESIGNS.values()
        ]
    )

    def report(name, part):
        baseline, false, caught = part.mean(axis=(0, 2)).T
        shares = baseline.mean(), *false, *caught
        row(name, part[:, 0, :, 0].size, *(f"{share:.1%}" for share in shares))

    columns = (
        "Baseline",
        "False alarms",
        "with chosen burn-in",
        "Swaps caught",
        "with chosen burn-in",
    )
    table("Runs", "Trials", *columns)
    for name, part in zip(DESIGNS, results, strict=True):
        report(name, part)
    print()
    table("Chain, at an ESS of 5 or more", "Trials", *columns)
    for k, (name, *_) in enumerate(makers):
        report(name, results[:-1, k])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
