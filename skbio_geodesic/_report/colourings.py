"""The ways in which the page can colour the trees."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from skbio_geodesic._compile import Floats
from skbio_geodesic._report.findings import Findings
from skbio_geodesic._splits.taxa import chosen_taxa

Colouring: TypeAlias = dict[str, Any]

_MOST_NUMBERED_CATEGORIES = 12  # more are easier to read on a scale


def colourings(found: Findings, noun: str) -> list[Colouring]:
    """Return them all, the one to open with first."""
    clusters = _by_level(noun.capitalize(), [str(label) for label in found.clusters.labels])
    clusters["prefix"] = f"{noun.capitalize()} "
    own = [
        _by_level(str(name), levels)
        if (levels := categories(column)) is not None
        else _by_value(str(name), column.to_numpy(float))
        for name, column in found.metadata.items()
    ]
    built_in = [clusters, *_of_trees(found)]
    if len(found.runs) == 1:  # a run that mixes well has its early and late trees mingled
        built_in.insert(0, built_in.pop(1))
    if (sources := found.sources()) is not None:
        by_source = _by_level("Run" if found.runs else "File", sources)
        built_in.insert(0 if found.runs else 1, by_source)
    return built_in + [colouring | {"own": True} for colouring in own]


def categories(column: "pd.Series[Any]") -> list[str | None] | None:
    """Return a column of metadata as names, unless it measures something."""
    if not pd.api.types.is_float_dtype(column):
        return [None if pd.isna(value) else value for value in column]
    distinct = column.dropna().unique()
    if len(distinct) > _MOST_NUMBERED_CATEGORIES or (distinct.round() != distinct).any():
        return None
    return [None if np.isnan(value) else f"{value:.0f}" for value in column]


def _of_trees(found: Findings) -> Iterator[Colouring]:
    given, options = found.trees.analysed.given, found.trees.analysed.options
    if found.diagnosis is not None:
        positions = np.array([origin.position for origin in given.origins])
        yield _by_value("Sample number", positions.astype(float))
    elif found.clusters.labels.nunique() > 1:
        yield _by_value("Confidence", np.array(found.clusters.confidence, float))
    if found.outliers is not None:
        trees = found.outliers.trees
        yield _by_value("Outlier score", trees["score"].to_numpy(float))
        yield _by_value("Flagged tips", trees["flagged"].to_numpy(float))
    lengths = found.trees.lengths()
    if lengths.any():
        yield _by_value("Tree length", lengths)
    lacking = ~given.coverage(grafts=False) & chosen_taxa(given, options)
    yield _by_value("Missing taxa", lacking.sum(axis=1).astype(float))


def _by_level(name: str, values: Sequence[str | None]) -> Colouring:
    def naturally(level: str) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), level)

    levels = sorted({value for value in values if value is not None}, key=naturally)
    codes: dict[str | None, int] = {level: code for code, level in enumerate(levels)}
    return {"name": name, "levels": levels, "values": [codes.get(value) for value in values]}


def _by_value(name: str, values: Floats) -> Colouring:
    rounded = [
        None if not np.isfinite(x) else int(x) if x % 1 == 0 and x < 1e15 else float(f"{x:.6g}")
        for x in values.tolist()
    ]
    return {"name": name, "values": rounded}
