"""The report's size and time to ready, and the peak memory of explore, on trees of 50 tips.

python -m tests.benchmarks.report [COUNT ...]
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests import simulate
from tests.benchmarks.common import duration, once, row, table
from tests.benchmarks.runs import COMMAND
from tests.benchmarks.scale import python
from tests.browser import chromium, opened


def genes(count, tips=50):
    """Two histories, in 70% and 30% of the genes, and a rate for each gene."""
    rng = np.random.default_rng(0)
    for number, tree in enumerate(simulate.relatives(rng, count, tips, 0.1)):
        if number % 10 < 3:
            first, last = simulate.names(tips)[:: tips - 1]
            tree = tree.replace(first, "?").replace(last, first).replace("?", last)
        rate = rng.lognormal(0, 0.5)
        yield re.sub(r"(?<=:)[^,)]+", lambda x, rate=rate: f"{float(x[0]) * rate:.6g}", tree)


def in_browser(browser, path):
    """Return the seconds until the page is ready, and until a row's trees are selected."""
    with opened(browser, path) as page:
        ready = page.evaluate("performance.getEntriesByName('ready')[0].startTime") / 1000
        return ready, once(page.click, "tr[data-cluster]")[0]


def main(folder, counts):
    def explore(count, *flags):
        (folder / "trees.nwk").write_text("\n".join(genes(count)))
        out = folder / f"{count}{''.join(flags)}"
        command = ("-c", COMMAND, "explore", folder / "trees.nwk", "-o", out, *flags)
        elapsed, words = once(python, *command)
        return out / "report.html", elapsed, 1024 * int(words[-1])

    explore(30)  # compiles
    table("Trees", "Flag", "`explore`", "Peak memory", "Report", "Ready in", "A click")
    for count, flag in [(count, "") for count in counts] + [(counts[-1], "--no-matrix")]:
        report, elapsed, peak = explore(count, *flag.split())
        with chromium() as browser:
            times = min(in_browser(browser, report) for _ in range(2))
        sizes = f"{peak / 1e6:,.0f} MB", f"{report.stat().st_size / 1e6:.1f} MB"
        row(f"{count:,}", flag, duration(elapsed), *sizes, *map(duration, times))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), [*map(int, sys.argv[1:])] or [1000, 10_000])
