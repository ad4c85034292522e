"""Reading a file, beside DendroPy, and how the time grows with broken files.

python -m tests.benchmarks.reading
"""

import contextlib
import tempfile
import warnings
from pathlib import Path

import dendropy
import numpy as np

from skbio_geodesic import SplitSet, read_trees
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import collect
from tests import simulate
from tests.benchmarks.common import duration, once, real_set, row, seconds, table


def try_reading(path):
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        collect(path, TreeOptions())


def main(scratch):
    text = "\n".join(simulate.relatives(np.random.default_rng(0), 1000, 33, 0.1)) + "\n"
    scratch.write_text(text)
    path = real_set("pythonidae_beast.trees") or scratch
    schema = "newick" if path == scratch else "nexus"
    peer = seconds(dendropy.TreeList.get, path=path, schema=schema, repeats=2)
    table(path.name, "Time", "Times as fast as DendroPy")
    row("`dendropy.TreeList.get`", duration(peer), 1)
    for name, ours in {
        "path to split sets": seconds(
            lambda: pack(collect(path, TreeOptions()), TreeOptions())
        ),
        "`read_trees`": seconds(read_trees, path),
        "`read_trees`, then `SplitSet.from_tree`": seconds(
            lambda: list(map(SplitSet.from_tree, read_trees(path).values()))
        ),
    }.items():
        row(name, duration(ours), f"{peer / ours:.0f}")
    print()
    sizes = [copies * len(text) / 1e6 for copies in (8, 32, 128)]
    table("Time per MB", *(f"{size:.0f} MB" for size in sizes))
    starts = {"sound": "", "unclosed quote": "(A,'", "unclosed comment": "(A,["}
    for name, start in starts.items():
        rates = []
        for size in sizes:
            scratch.write_text(start + text * round(size * 1e6 / len(text)))
            rates.append(min(once(try_reading, scratch)[0] for _ in range(2)) / size)
        row(name, *map(duration, rates))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "simulated.nwk"))
