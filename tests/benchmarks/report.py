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
from tests.browser import chromium, loaded_markup, opened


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
    """Return the seconds until the page is ready, alone and driven, and those of a click."""
    alone = re.search(r'<body data-ready="(\d+)"', loaded_markup(path))[1]
    with opened(browser, path) as page:
        driven = page.get_attribute("body", "data-ready")
        return int(alone) / 1000, int(driven) / 1000, once(page.click, "tr[data-cluster]")[0]


def main(folder, counts):
    def explore(count, *flags):
        (folder / "trees.nwk").write_text("\n".join(genes(count)))
        out = folder / f"{count}{''.join(flags)}"
        command = ("-c", COMMAND, "explore", folder / "trees.nwk", "-o", out, *flags)
        elapsed, words = once(python, *command)
        return out / "report.html", elapsed, 1024 * int(words[-1])

    explore(30)  # compiles
    table(
        "Trees",
        "Flag",
        "`explore`",
        "Peak memory",
        "Report",
        "Ready in",
        "Under Playwright",
        "A click",
    )
    for count, flag in [(count, "") for count in counts] + [(counts[-1], "--no-matrix")]:
        report, elapsed, peak = explore(count, *flag.split())
        with chromium() as browser:
            times = np.median([in_browser(browser, report) for _ in range(5)], axis=0)
        sizes = f"{peak / 1e6:,.0f} MB", f"{report.stat().st_size / 1e6:.1f} MB"
        row(f"{count:,}", flag, duration(elapsed), *sizes, *map(duration, times))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), [*map(int, sys.argv[1:])] or [1000, 10_000])
