"""The figure of the explore command: ordination and dendrogram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import leaves_list

from skbio_geodesic._analysis.clusters.ward import Clusters
from skbio_geodesic._analysis.ordination import Ordination
from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic.plot._pcoa import draw_ordination
from skbio_geodesic.plot._style import COLOURS, GREY, LITERAL, open_frame, shorten

_MOST_NAMED_TREES = 45


def overview(
    title: str,
    ids: Sequence[str],
    ordination: Ordination,
    clusters: Clusters,
    files: Sequence[str] | None,
) -> Figure:
    """Draw the trees by cluster, by file if there are several, and as a dendrogram."""
    groupings = {"By cluster": [f"cluster {label}" for label in clusters.labels]}
    if files:
        groupings["By file"] = list(files)
    figure = Figure(figsize=(5.8 * (len(groupings) + 1), 5.6), layout="constrained")
    *panels, last = figure.subplots(1, len(groupings) + 1)
    for ax, (heading, groups) in zip(panels, groupings.items(), strict=True):
        draw_ordination(ax, ordination, ids, groups)
        ax.set_title(heading, loc="left")
    core = np.flatnonzero(~ordination.extreme)
    _draw_dendrogram(
        last, clusters.merges, clusters.labels[core], [ids[k] for k in core.tolist()]
    )
    figure.suptitle(title, **LITERAL)
    return figure


def _draw_dendrogram(ax: Axes, merges: Floats, labels: Ints, ids: Sequence[str]) -> None:
    """Draw it here, as scipy's own recurses once for each level."""
    order = leaves_list(merges).tolist()
    rows, heights = np.argsort(order).tolist(), [0.0] * len(order)
    colours = [COLOURS[(label - 1) % len(COLOURS)] for label in labels]
    lines = []
    for first, second, height, _ in merges:
        a, b = int(first), int(second)
        lines.append(
            [(heights[a], rows[a]), (height, rows[a]), (height, rows[b]), (heights[b], rows[b])]
        )
        rows.append((rows[a] + rows[b]) / 2)
        heights.append(height)
        colours.append(colours[a] if colours[a] == colours[b] else GREY)
    width = 1.3 if len(order) < 150 else 0.6
    ax.add_collection(LineCollection(lines, colors=colours[len(order) :], linewidths=width))
    ax.set(xlim=(0, 1.03 * max(heights) or 1), ylim=(len(order), -1), xlabel="Ward distance")
    if len(order) <= _MOST_NAMED_TREES:
        ax.set_yticks(range(len(order)), [shorten(ids[k]) for k in order], size=8, **LITERAL)
    else:
        ax.set(yticks=[], ylabel=f"{len(order):,} trees")
    ax.set_title("Dendrogram", loc="left")
    open_frame(ax)
