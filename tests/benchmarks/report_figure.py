"""Redraw docs/figures/report.png, the picture of the example's report.

python -m tests.benchmarks.report_figure
"""

import tempfile
from pathlib import Path

import pandas as pd

from skbio_geodesic import explore
from tests.benchmarks.common import FIGURES
from tests.browser import chromium, opened

DATA = FIGURES.parents[1] / "tutorials" / "data"


def main(folder):
    metadata = pd.read_csv(DATA / "carnivores.csv", index_col=0)[["chromosome"]]  # no answers
    explore(DATA / "carnivores.nwk", metadata=metadata).write(folder)
    with (
        chromium() as browser,
        opened(browser, folder / "report.html", {"width": 1340, "height": 777}) as page,
    ):
        page.click("#outliers tbody tr")
        page.click("#clear")
        page.mouse.move(0, 0)
        page.evaluate("scrollTo(0, 0)")
        boxes = [page.locator(part).bounding_box() for part in ("#overview", "#viewer")]
        bottom = max(box["y"] + box["height"] for box in boxes)
        clip = {"x": 12, "y": 6, "width": 1316, "height": bottom}
        page.screenshot(path=FIGURES / "report.png", clip=clip, full_page=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
