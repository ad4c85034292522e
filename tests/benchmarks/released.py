"""Our speed beside the released commit's, by turns, each in processes of its own.

SKBIO_GEODESIC_BASELINE=CHECKOUT python -m tests.benchmarks.released [SECTION ...]

The sections are pairs, first-dists, first-explore, help and many. The default is all.
"""

import contextlib
import itertools
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from skbio_geodesic import read_trees
from tests import simulate
from tests.benchmarks.common import branch_score_seconds, duration, once, real_set, row, table

TURNS = 7

# Reads a line of [path, options] at a time; times a whole call on TreeNodes, and saves it.
WORKER = """
import functools, json, sys, time, warnings
import numpy as np
from skbio_geodesic import geodesic_dists, read_trees
warnings.simplefilter("ignore")
read = functools.lru_cache(1)(lambda path: list(read_trees(path).values()))
for line in sys.stdin:
    path, options = json.loads(line)
    trees = read(path)
    start = time.perf_counter()
    matrix = geodesic_dists(trees, n_jobs=1, progress=False, **options)
    elapsed = time.perf_counter() - start
    np.save(sys.argv[1], matrix.condensed_form())
    print(elapsed, flush=True)
"""


def checkouts():
    """Return the released checkout and this one."""
    baseline = os.environ.get("SKBIO_GEODESIC_BASELINE")
    if not baseline or not Path(baseline, "skbio_geodesic").is_dir():
        sys.exit("Set SKBIO_GEODESIC_BASELINE to a checkout of the released commit.")
    return Path(baseline).resolve(), Path(__file__).resolve().parents[2]


def inside(checkout, **environment):
    """Return the keywords that make a subprocess import a checkout's package."""
    return {"cwd": checkout, "env": os.environ | {"PYTHONPATH": str(checkout)} | environment}


def command(checkout, *arguments, **environment):
    """Return the seconds that a command takes from start to finish."""
    line = [sys.executable, "-m", "skbio_geodesic", *map(str, arguments)]
    elapsed, done = once(
        subprocess.run, line, capture_output=True, text=True, **inside(checkout, **environment)
    )
    if done.returncode:
        sys.exit(f"{line} failed in {checkout}:\n{done.stderr}")
    return elapsed


def saved(path, trees):
    path.write_text("\n".join(trees))
    return path


def genes(folder):
    """Return a file of the mammal genes, or of trees like them."""
    like_them = simulate.relatives(np.random.default_rng(0), 424, 37, 0.3)
    return real_set("mammals_song_424.nwk") or saved(folder / "genes.nwk", like_them)


def workloads(folder):
    """Yield (name, path, options, least speed-up)."""
    rooted, rng = {"rooted": True}, np.random.default_rng(0)
    for name, options, target in [
        ("flu_h3n2_165.nwk", rooted, 2),
        ("mammals_song_424.nwk", {}, 1.5),
        ("prevotella_genes.nwk", {}, 1.5),
        ("pythonidae_beast.trees", rooted, 1),
        ("apicomplexa.nwk", {}, 1),
        ("wol_1000taxa.nwk", {}, 1),
    ]:
        if path := real_set(name):
            yield path.stem, path, options, target
    if path := real_set("bees_uce_853.nwk"):
        some = saved(folder / "bees.nwk", path.read_text().splitlines()[:300])
        yield "bees_uce, pruned pair by pair", some, {"shared_by_all": False}, 1
    simulated = [
        ("gene-like", simulate.relatives(rng, 400, 37, 0.2)),
        ("posterior-like", simulate.relatives(rng, 100, 400, 0.05)),
        ("posterior-like", simulate.relatives(rng, 100, 1000, 0.05)),
        ("random", (simulate.random_tree(rng, 40) for _ in range(200))),
        ("random", (simulate.random_tree(rng, 200) for _ in range(30))),
        ("random", (simulate.random_tree(rng, 1000) for _ in range(8))),
        ("shuffled ladders", (simulate.shuffled_ladder(rng, 500) for _ in range(20))),
    ]
    for number, (name, trees) in enumerate(simulated):
        yield name, saved(folder / f"{number}.nwk", trees), rooted, 1


def pairs(folder):
    """Time the best of some whole, warm calls on one thread, and compare their results."""
    results = [folder / "released.npy", folder / "ours.npy"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", WORKER, out], **pipes, **inside(checkout)
                )
            )
            for checkout, out in zip(checkouts(), results, strict=True)
        ]
        table(
            *("Trees", "Count", "Released", "Now", "Times as fast", "Target"),
            *("Times the branch score", "Largest relative difference"),
        )
        for name, path, options, target in workloads(folder):
            times = [[ask(worker, path, options) for worker in workers] for _ in range(TURNS)]
            expected, found = map(np.load, results)
            np.testing.assert_allclose(found, expected, rtol=1e-12, atol=0)
            released, now = np.min(times, axis=0) / len(found)
            trees = list(read_trees(path).values())
            tips = {frozenset(tip.name for tip in tree.tips()) for tree in trees}
            floor = len(tips) == 1 and branch_score_seconds(trees, "rooted" in options)
            row(
                f"{name}, {max(map(len, tips)):,} tips",
                *(
                    len(trees),
                    duration(released),
                    duration(now),
                    f"{released / now:.2f}",
                    target,
                ),
                f"{now * len(found) / floor:.1f}" if floor else "",
                f"{np.max(abs(found - expected)[expected > 0] / expected[expected > 0]):.0e}",
            )


def ask(worker, path, options):
    print(json.dumps([str(path), options]), file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def compare(name, target, run, turns):
    """Report the best of some turns of `run(checkout)`."""
    released, now = np.min([list(map(run, checkouts())) for _ in range(turns)], axis=0)
    row(name, duration(released), duration(now), f"{released / now:.2f}", target)


def cold(folder, name):
    """Make a function that runs a command on the genes with an empty compile cache."""

    def run(checkout):
        fresh = Path(tempfile.mkdtemp(dir=folder))
        cache = {"NUMBA_CACHE_DIR": str(fresh / "cache")}
        return command(checkout, name, genes(folder), "-o", fresh / "out", **cache)

    return run


def first_dists(folder):
    compare("First `dists` on a machine", 1.6, cold(folder, "dists"), turns=2)


def first_explore(folder):
    compare("First `explore` on a machine", 1, cold(folder, "explore"), turns=1)


def help_text(_folder):
    compare("`--help`", 5, lambda checkout: command(checkout, "--help"), turns=3)


def many(folder):
    """Time `dists` on the genes, repeated with new noise in every length."""
    rng = np.random.default_rng(0)
    trees = itertools.islice(itertools.cycle(genes(folder).read_text().splitlines()), 4000)
    path = saved(
        folder / "many.nwk",
        (
            re.sub(
                r"(?<=:)[\d.eE+-]+", lambda x: f"{float(x[0]) * rng.lognormal(0, 0.2):.8g}", t
            )
            for t in trees
        ),
    )
    out = folder / "many.tsv"
    for checkout in checkouts():  # this may compile
        command(checkout, "dists", genes(folder), "-o", out)
    compare(
        "`dists` on 4,000 genes", 2, lambda c: command(c, "dists", path, "-o", out), turns=1
    )


COMMANDS = {
    "first-dists": first_dists,
    "first-explore": first_explore,
    "help": help_text,
    "many": many,
}


def main(sections, folder):
    if unknown := set(sections) - {"pairs", *COMMANDS}:
        sys.exit(f"No section {unknown.pop()}. {__doc__.splitlines()[-1]}")
    if "pairs" in sections:
        pairs(folder)
        print()
    if chosen := [run for name, run in COMMANDS.items() if name in sections]:
        table("From start to finish", "Released", "Now", "Times as fast", "Target")
        for run in chosen:
            run(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:] or ["pairs", *COMMANDS], Path(temporary))
