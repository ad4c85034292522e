"""What the page's script is given. Trees and taxa are known there by their numbers."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from skbio_geodesic._report import words
from skbio_geodesic._report.colourings import colourings
from skbio_geodesic._report.findings import Findings, Map
from skbio_geodesic._report.shapes import mean_shape, to_draw, tree_shapes

_ON_CLUSTER_SPACE = (
    "This space is stretched along what parts the {noun}s, so they look cleaner here than "
    "they would to a method that does not know them."
)
_ON_ONE_CLUSTER = "This space compares topologies, with doubtful edges counting little."
_ON_PLAIN_SPACE = "These are the geodesic distances of distances.tsv and pcoa.tsv."


def page_data(found: Findings, spell: Callable[[str], str]) -> dict[str, Any]:
    """Gather it, ready for JSON."""
    sample, noun = to_draw(found), words.group_noun(found)
    number_of = {name: number for number, name in enumerate(sample.taxa)}
    faults = _faults(found, number_of)
    several = found.clusters.labels.nunique() > 1
    on_clusters = _ON_CLUSTER_SPACE.format(noun=noun) if several else _ON_ONE_CLUSTER
    on_plain = " ".join([_ON_PLAIN_SPACE, *map(spell, words.on_plain_map(found))])
    return {
        "ids": sample.ids,
        "taxa": sample.taxa,
        "rooted": found.trees.analysed.options.rooted,
        "noun": noun,
        "labels": found.clusters.labels.tolist(),
        "maps": [
            _points(words.CLUSTER_SPACE, on_clusters, found.cluster_map),
            _points(words.PLAIN_SPACE, on_plain, found.plain_map),
        ],
        "colourings": colourings(found, noun),
        "trees": tree_shapes(sample, [*faults]),
        "means": {
            int(label): mean_shape(mean, number_of)
            for label, mean in found.clusters.means.items()
        },
        "faults": faults,
        "traces": [*_traces(found)],
    }


def _points(name: str, note: str, space: Map) -> dict[str, Any]:
    """Scale the points to a span of 1, and pull the extreme ones in to the edge."""
    coordinates, explained, _, extreme = space.ordination
    core = coordinates[~extreme]
    span = np.ptp(core, axis=0).max() or 1.0
    points = np.clip(coordinates, core.min(axis=0) - span / 12, core.max(axis=0) + span / 12)
    return {
        "name": name,
        "note": note,
        "trees": space.trees.tolist(),
        "axes": (points / span).T.round(4).tolist(),
        "explained": explained.round(4).tolist(),
        "extreme": space.trees[extreme].tolist(),
    }


def _faults(found: Findings, number_of: dict[str, int]) -> dict[int, dict[str, Any]]:
    """Say what is wrong with each tree that has a fault: as a whole, and tip by tip."""
    if found.outliers is None:
        return {}
    trees, tips = found.outliers.trees, found.outliers.tips
    faults: dict[int, dict[str, Any]] = {
        tree: {"whole": words.on_outlying_tree(trees.iloc[tree]), "tips": []}
        for tree in np.flatnonzero(trees["outlier"]).tolist()
    }
    numbers = trees.index.get_indexer(tips["id"]).tolist()
    for tree, tip in zip(numbers, tips.to_dict("records"), strict=True):
        fault = faults.setdefault(tree, {"whole": "", "tips": []})
        fault["tips"].append([number_of[tip["taxon"]], tip["reason"], words.on_tip(tip)])
    return faults


def _traces(found: Findings) -> Iterator[dict[str, Any]]:
    if found.diagnosis is None:
        return
    origins, trace = found.trees.analysed.given.origins, found.diagnosis.trace
    for name, trees in found.runs.items():
        tree_at = {origins[tree].position: tree for tree in trees.tolist()}
        rows = trace[trace["run"] == name]
        yield {
            "name": name,
            "burnin": found.diagnosis.runs["burnin"].to_dict()[name],
            "trees": [tree_at[position] for position in rows["sample"]],
            "samples": rows["sample"].tolist(),
            "distances": [float(f"{x:.4g}") for x in rows["distance"]],
        }
