"""From findings to the three tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skbio_geodesic._analysis.outliers.gene import FEWEST_TIPS
from skbio_geodesic._analysis.outliers.result import Cells, Outliers
from skbio_geodesic._analysis.outliers.tips import Cleaned
from skbio_geodesic._compile import Flags, Ints
from skbio_geodesic._splits.sample import Sample

_COLUMNS = ["id", "taxon", "reason", "score", "sits_with", "usually_with"]
_NAMES_SHOWN = 3


def tip_table(
    cleaned: Sequence[Cleaned], ids: Sequence[str], names: Sequence[str], threshold: float
) -> pd.DataFrame:
    """List the flagged tips, the worst first."""

    def group(taxa: Ints) -> str:
        shown, others = ", ".join(names[k] for k in taxa[:_NAMES_SHOWN]), taxa[_NAMES_SHOWN:]
        return f"{shown} and {len(others):,} more" if len(others) else shown

    rows = [
        (name, names[taxon], reason, score, group(sits_with), group(usually_with))
        for name, gene in zip(ids, cleaned, strict=True)
        for taxa, reason, score, _, sits_with, usually_with in gene.findings
        for taxon in sorted(taxa)
        if score >= threshold
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"score": float})
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True)


def tabulate(
    sample: Sample, chosen: Flags, present: Flags, tips: pd.DataFrame, verdicts: pd.DataFrame
) -> Outliers:
    """Count the flagged tips by tree and by taxon. Only judged trees have `verdicts`."""
    ids, names = pd.Index(sample.ids, name="id"), pd.Index(sample.taxa, name="taxon")
    moved, long = np.zeros((2, *present.shape), bool)
    for table, reason in (moved, "moved"), (long, "long"):
        for tree, taxon in tips.loc[tips["reason"] == reason, ["id", "taxon"]].to_numpy():
            table[ids.get_loc(tree), names.get_loc(taxon)] = True
    flagged = moved | long
    defaults: dict[str, Any] = {"score": 0.0, "outlier": False, "reason": "", "rate": np.nan}
    trees = pd.DataFrame(
        {name: verdicts[name].reindex(ids, fill_value=fill) for name, fill in defaults.items()}
    )
    trees["tips"], trees["flagged"] = present.sum(axis=1), flagged.sum(axis=1)
    trees["kept"] = ~trees["outlier"] & (trees["tips"] - trees["flagged"] >= FEWEST_TIPS)
    counts = {"trees": present, "flagged": flagged, "moved": moved, "long": long}
    taxa = pd.DataFrame({name: table.sum(axis=0) for name, table in counts.items()}, names)
    return Outliers(tips, trees, taxa[chosen], sample, Cells(chosen, present, flagged))
