"""Writing a matrix as text, against Python's own formatting of each number.

python -m tests.benchmarks.writing [TREES]
"""

import os
import sys
from pathlib import Path

import numpy as np
from skbio import DistanceMatrix

from skbio_geodesic._writing.tables import write_matrix, write_table
from tests.benchmarks.common import duration, row, seconds, table

SAMPLED = 20  # Python formats one row in this many, and its time is scaled


def number_by_number(file, dm, kind):
    for i in range(0, len(dm.ids), SAMPLED):
        name, values = dm.ids[i], dm[dm.ids[i]].tolist()
        later = zip(dm.ids[i + 1 :], values[i + 1 :], strict=True)
        write_table(
            file, ((name, *pair) for pair in later) if kind == "long" else [[name, *values]]
        )


def main(trees=10_000):
    values = np.random.default_rng(0).lognormal(size=trees * (trees - 1) // 2)
    dm = DistanceMatrix(values, condensed=True, validate=False)
    table(f"Format, {trees:,} trees", "Time", "Number by number (scaled)", "Ratio")
    with Path(os.devnull).open("wb") as file:
        for kind in ("lsmat", "phylip", "long"):
            ours = seconds(write_matrix, file, dm, kind, dm.ids, repeats=1)
            plain = SAMPLED * seconds(number_by_number, file, dm, kind, repeats=1)
            row(kind, duration(ours), duration(plain), f"{plain / ours:.1f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
