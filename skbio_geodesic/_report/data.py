"""What the page's script is given. Trees and taxa are known there by their numbers."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from skbio_geodesic._compile import Ints
from skbio_geodesic._report import tables, words
from skbio_geodesic._report.colourings import colourings
from skbio_geodesic._report.findings import Findings, Map
from skbio_geodesic._report.shapes import mean_shape, to_draw, tree_shapes

_ON_PLAIN_SPACE = "These are the geodesic distances of distances.tsv and pcoa.tsv."


def page_data(found: Findings, spell: Callable[[str], str]) -> dict[str, Any]:
    """Gather it, ready for JSON."""
    sample, noun = to_draw(found), words.group_noun(found)
    number_of = {name: number for number, name in enumerate(sample.taxa)}
    faults: dict[int, list[dict[str, Any]]] = {}
    for tree, taxon, reason, text, _ in tables.faults(found.outliers):
        number = None if taxon is None else number_of[taxon]
        faults.setdefault(tree, []).append({"taxon": number, "reason": reason, "text": text})
    turns = np.arange(len(sample))
    if found.runs:  # or the last run, and its last trees, would cover the others
        np.random.default_rng(0).shuffle(turns)
    on_plain = " ".join([_ON_PLAIN_SPACE, *map(spell, words.on_plain_map(found))])
    return {
        "ids": sample.ids,
        "taxa": sample.taxa,
        "rooted": found.trees.analysed.options.rooted,
        "noun": noun,
        "labels": found.clusters.labels.tolist(),
        "maps": [
            _points(*words.cluster_space(found), found.cluster_map, turns),
            _points(words.PLAIN_SPACE, on_plain, found.plain_map, turns),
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


def _points(name: str, note: str, space: Map, turns: Ints) -> dict[str, Any]:
    """Scale the points to a span of 1, and pull the extreme ones in to the edge.

    They are drawn in the order of their trees' `turns`.
    """
    coordinates, explained, _, extreme = space.ordination
    core = coordinates[~extreme]
    span = np.ptp(core, axis=0).max() or 1.0
    points = np.clip(coordinates, core.min(axis=0) - span / 12, core.max(axis=0) + span / 12)
    order = np.argsort(turns[space.trees])
    return {
        "name": name,
        "note": note,
        "trees": space.trees[order].tolist(),
        "axes": (points[order] / span).T.round(4).tolist(),
        "explained": explained.round(4).tolist(),
        "extreme": space.trees[extreme].tolist(),
    }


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
