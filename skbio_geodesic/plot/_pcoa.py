"""The ordination of a distance matrix."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from skbio import DistanceMatrix

from skbio_geodesic._analysis.extremes import find_extremes
from skbio_geodesic._analysis.ordination import Ordination, ordinate
from skbio_geodesic._compile import Flags, Floats
from skbio_geodesic._ids import in_order_of
from skbio_geodesic.plot._style import (
    COLOURS,
    LITERAL,
    MARKERS,
    new_figure,
    open_frame,
    require,
    shorten,
)

_MOST_NAMED_TREES = 20
_MOST_NAMED_GROUPS = 14


def pcoa(
    dm: DistanceMatrix,
    groups: "Iterable[Any] | Mapping[Any, Any] | pd.Series[Any] | None" = None,
    *,
    set_aside: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the first two principal coordinates of a distance matrix.

    Each axis states its share of the positive eigenvalues. Tree space is not Euclidean,
    so the figure also states the share of the negative ones, by absolute value; past
    2,000 trees that is measured on evenly spaced ones.

    Parameters
    ----------
    dm : skbio.DistanceMatrix
        The distances, on any scale.
    groups : sequence or mapping, optional
        Each tree's group, in order or by id.
    set_aside : bool, default True
        Fit the axes without the few extreme trees, if there are any. Those are drawn
        hollow, or as crosses at the edge if they are off the scale.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    require(dm, DistanceMatrix, "geodesic_dists")
    distances = dm.redundant_form()
    labels = None if groups is None else in_order_of(dm.ids, groups, "groups")
    extreme = find_extremes(distances) if set_aside else np.zeros(len(distances), bool)
    ax = ax or new_figure(6.8, 5).add_subplot()
    draw_ordination(ax, ordinate(distances, extreme), dm.ids, labels)
    return ax


def draw_ordination(
    ax: Axes, ordination: Ordination, ids: Sequence[str], groups: Sequence[Any] | None
) -> None:
    """Draw points by group, with a legend beside them."""
    points, off_scale, unit = _in_frame(ordination)
    hollow = ordination.extreme & ~off_scale
    size = float(np.clip(900 / len(points) ** 0.7, 7, 50))
    alpha = 0.9 if len(points) < 300 else 0.6
    names = np.array([str(group) for group in groups or [""] * len(points)])
    keys = []
    for number, (name, count) in enumerate(_in_natural_order(Counter(names.tolist()))):
        lap, place = divmod(number, len(COLOURS))
        colour, marker = COLOURS[place], MARKERS[(place + lap) % len(MARKERS)]
        styles: list[tuple[Flags, dict[str, Any]]] = [
            (~ordination.extreme, {"s": size, "c": colour, "alpha": alpha, "lw": 0}),
            (hollow, {"s": size + 25, "c": "white", "ec": colour, "lw": 1.2, "zorder": 3}),
            (off_scale, {"s": size + 25, "c": colour, "marker": "x", "zorder": 3}),
        ]
        for shown, style in styles:
            x, y = points[shown & (names == name)].T
            ax.scatter(x, y, **{"marker": marker, **style})
        if groups:
            keys.append(_key(f"{shorten(name)} ({count:,})", marker, colour, colour))
    if len(keys) > _MOST_NAMED_GROUPS:
        others = len(keys) - _MOST_NAMED_GROUPS
        keys[_MOST_NAMED_GROUPS:] = [_key(f"and {others:,} more", "", "none", "none")]
    for shown, label, marker in (hollow, "extreme", "o"), (off_scale, "off the scale", "x"):
        if shown.any():
            keys.append(_key(f"{label} ({shown.sum():,})", marker, "0.2", "none"))
    if keys:
        _add_legend(ax, keys)
    if len(points) <= _MOST_NAMED_TREES:
        _name_points(ax, points, ids)
    first, second = ordination.explained[:2]
    ax.set_xlabel(f"PCo 1{unit} ({first:.1%} of variance)")
    ax.set_ylabel(f"PCo 2{unit} ({second:.1%} of variance)")
    ax.set_title(f"Negative eigenvalues: {ordination.negative:.1%}", loc="right", size=9)
    ax.set_aspect("equal", adjustable="datalim")
    open_frame(ax)


def _in_frame(ordination: Ordination) -> tuple[Floats, Flags, str]:
    """Pull far trees in to the edge and mark them; rescale numbers that axes cannot show."""
    true = ordination.coordinates[:, :2]
    core = true[~ordination.extreme]
    span = np.ptp(core, axis=0).max()
    points = np.clip(true, core.min(axis=0) - span / 12, core.max(axis=0) + span / 12)
    moved = np.asarray((points != true).any(axis=1))
    if span == 0 or 1e-3 < span < 1e5:
        return points, moved, ""
    exponent = int(np.floor(np.log10(span)))
    return points / 10.0**exponent, moved, f", in units of 1e{exponent}"


def _add_legend(ax: Axes, keys: list[Line2D]) -> None:
    labels = [str(key.get_label()) for key in keys]
    columns = len(labels) if sum(len(label) + 5 for label in labels) < 66 else 2
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
    # The text is set afterwards, as matplotlib may drop a label that starts with "_".
    legend = ax.legend(
        keys, [" "] * len(keys), frameon=False, ncols=columns, fontsize=9, **place
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **LITERAL)


def _in_natural_order(counts: Counter[str]) -> list[tuple[str, int]]:
    def key(item: tuple[str, int]) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), item[0])

    return sorted(counts.items(), key=key)


def _key(label: str, marker: str, edge: str, face: str) -> Line2D:
    return Line2D([], [], ls="", marker=marker, mec=edge, mfc=face, label=label)


def _name_points(ax: Axes, points: Floats, ids: Sequence[str]) -> None:
    """Name the points, except where one name would cover another."""
    room = np.ptp(points, axis=0).max() * np.array([0.015, 0.035])
    named: list[Floats] = []
    for point, name in zip(points, ids, strict=True):
        text = shorten(name, 16)
        if all((np.abs(point - other) > room * [len(text) + 1, 1]).any() for other in named):
            named.append(point)
            offset: dict[str, Any] = {"xytext": (5, 3), "textcoords": "offset points"}
            ax.annotate(text, (point[0], point[1]), size=8, **offset, **LITERAL)
    ax.margins(0.12)
