"""Genes against taxa, with the flagged and the missing tips."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from skbio_geodesic._analysis.outliers import Outliers
from skbio_geodesic._compile import Ints
from skbio_geodesic.plot._style import BLUE, LITERAL, VERMILION, new_figure, require, shorten

_MISSING, _OUTLYING = "#d0d0d0", "#f0c42090"
_MOST_TREE_NAMES, _MOST_TAXON_NAMES = 70, 110
_INCHES_PER_NAME = 0.125


def outliers(result: Outliers, *, ax: Axes | None = None) -> Axes:
    """Draw a column for each gene and a row for each taxon, and mark what is wrong.

    Genes are in the input's order, and the taxa flagged most often are at the top. If
    there are too many to name, the worst are named.

    Parameters
    ----------
    result : Outliers
        From `find_outliers`.
    ax : matplotlib.axes.Axes, optional
        By default, that of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    require(result, Outliers, "find_outliers")
    trees, tips = result.trees, result.tips
    order = np.argsort(-result.taxa["flagged"].to_numpy(), kind="stable")
    taxa = result.taxa.index[order]
    if ax is None:
        rows = min(len(taxa), _MOST_TAXON_NAMES)
        ax = new_figure(11, 2.2 + _INCHES_PER_NAME * max(rows, 12)).add_subplot()
    present = result._cells.present[:, result._cells.chosen].T[order]
    colours = ListedColormap([_MISSING, "white"])
    ax.imshow(present, cmap=colours, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    # Outlines and markers, unlike cells, stay visible among thousands of genes.
    for gene in np.flatnonzero(trees["outlier"]).tolist():
        ax.axvspan(gene - 0.5, gene + 0.5, color=_OUTLYING, linewidth=0.8)
    size = float(np.clip(1000 / len(trees), 2.5, 6)) ** 2
    for reason, colour, marker in ("moved", VERMILION, "o"), ("long", BLUE, "^"):
        found = tips[tips["reason"] == reason]
        x = trees.index.get_indexer(pd.Index(found["id"]))
        y = taxa.get_indexer(pd.Index(found["taxon"]))
        label = f"{reason} ({len(found):,})"
        ax.scatter(x, y, size, colour, marker=marker, linewidths=0, label=label, clip_on=False)
    key = [
        Patch(color=_OUTLYING, label=f"outlying gene ({trees['outlier'].sum():,})"),
        Patch(color=_MISSING, label=f"missing ({(~present).sum():,})"),
    ]
    ax.legend(
        handles=[*ax.collections[-2:], *key],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=4,
        frameon=False,
        markerscale=7 / size**0.5,
    )
    worst = np.lexsort((-trees["score"], -trees["flagged"], ~trees["outlier"]))
    _name(ax.xaxis, list(trees.index), worst, _MOST_TREE_NAMES)
    _name(ax.yaxis, list(taxa), np.arange(len(taxa)), _MOST_TAXON_NAMES)
    ax.tick_params("x", labelrotation=90)
    ax.set_xlabel("Gene")
    return ax


def _name(axis: Axis, names: list[str], by_priority: Ints, most: int) -> None:
    """Label the places that there is room for."""
    reach = -(-len(names) // most) - 1
    taken, places = np.zeros(len(names), bool), []
    for place in by_priority.tolist():
        if not taken[place]:
            taken[max(place - reach, 0) : place + reach + 1] = True
            places.append(place)
    places.sort()
    axis.set_ticks(places, [shorten(names[place]) for place in places], fontsize=7, **LITERAL)
