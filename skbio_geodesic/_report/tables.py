"""The rows of the page's tables."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from skbio_geodesic._analysis.outliers import Outliers
from skbio_geodesic._analysis.runs import RunDiagnosis
from skbio_geodesic._messages import some
from skbio_geodesic._report.findings import Findings

_MOST_SPLITS, _NOTABLE_GAP = 30, 0.1
_RUN_HEADINGS = {
    "trees": "Trees",
    "burnin": "Burn-in",
    "frechet_ess": "Fréchet ESS",
    "median_pseudo_ess": "Median pseudo-ESS",
    "min_pseudo_ess": "Least pseudo-ESS",
    "topology_ess": "ESS of topology",
}


class Fault(NamedTuple):
    """A flagged tip, or an outlying tree."""

    tree: int
    taxon: str | None  # None for the whole tree
    reason: str
    text: str  # to follow the name
    score: float


def faults(outliers: Outliers | None) -> list[Fault]:
    """List them, the worst first."""
    if outliers is None:
        return []
    number_of = {name: number for number, name in enumerate(outliers.trees.index)}
    trees = outliers.trees[outliers.trees["outlier"]].reset_index()
    rows = [*trees.to_dict("records"), *outliers.tips.to_dict("records")]
    return [
        Fault(number_of[row["id"]], row.get("taxon"), row["reason"], _told(row), row["score"])
        for row in sorted(rows, key=lambda row: -row["score"])
    ]


def _told(row: Mapping[Any, Any]) -> str:
    if row["reason"] == "moved":
        return f"sits with {row['sits_with']}, but usually with {row['usually_with']}"
    if row["reason"] == "rate":
        return f"evolves at {float(format(row['rate'], '.2g')):g} times the usual rate"
    return "has a far longer branch than usual" if "taxon" in row else "has an unusual shape"


def differences(found: Findings, number_of: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    """Yield what sets clusters of genes apart, with the numbers of the taxa to mark."""
    for row in () if found.runs else found.clusters.differences.to_dict("records"):
        marked = [number_of[name] for name in row["moved"] or row["taxa"] if name in number_of]
        shown = {name: row[name] for name in ("cluster", "kind", "description")}
        yield {"taxa": marked, **shown}


def runs(diagnosis: RunDiagnosis, number_of: Mapping[str, int]) -> dict[str, Any]:
    """Take the verdict apart."""
    headline, *lines = str(diagnosis).splitlines()
    table, measured = diagnosis._overview(), diagnosis._findings
    notable = np.flatnonzero(np.ptp(measured.frequencies, axis=1) >= _NOTABLE_GAP).tolist()
    return {
        "converged": diagnosis.converged,
        "headline": headline,
        # The verdict's list of splits, with the line that leads to it, is a table here.
        "details": [line for line in lines if not (line.startswith(" ") or line.endswith(":"))],
        "headings": [_RUN_HEADINGS.get(name, name) for name in table.columns],
        "rows": [
            [name, *("certain" if np.isnan(x) else f"{np.floor(x):,.0f}" for x in numbers)]
            for name, *numbers in table.itertuples()
        ],
        "parts": measured.parts,
        "splits": [
            {
                "text": some(measured.splits[split], 4),
                "taxa": [number_of[name] for name in measured.splits[split]],
                "frequencies": measured.frequencies[split].round(4).tolist(),
            }
            for split in ([] if diagnosis.converged else notable[:_MOST_SPLITS])
        ],
    }
