"""The runs command on four runs of 2,500 trees of 100 tips: 2 minutes and 2 GB at most.

python -m tests.benchmarks.runs [TREES_IN_A_RUN]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from tests import simulate
from tests.benchmarks.common import duration, once, row, table
from tests.benchmarks.scale import python

COMMAND = """
import re, sys
from skbio_geodesic._cli import main
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def main(folder, count=2500, runs=4, tips=100):
    table("Edges changed from one tree", "Trees compared, of each run", "Time", "Peak memory")
    for swaps in (0.05, 0.5):
        trees = list(simulate.relatives(np.random.default_rng(0), runs * count, tips, swaps))
        files = [folder / f"run{run}" for run in range(runs)]
        for run, file in enumerate(files):
            file.write_text("\n".join(trees[run::runs]))
        python("-c", COMMAND, "runs", files[0], "--thin", count // 25)  # compiles
        elapsed, words = once(python, "-c", COMMAND, "runs", *files, "-o", folder / "out")
        compared = int((folder / "out/runs.tsv").read_text().splitlines()[1].split("\t")[1])
        peak = 1024 * int(words[-1])
        row(f"about {swaps:.0%}", f"{compared:,}", duration(elapsed), f"{peak / 1e6:,.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), *map(int, sys.argv[1:]))
