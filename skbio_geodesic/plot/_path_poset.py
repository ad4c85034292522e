"""The Hasse diagram of a path poset."""

from collections import defaultdict
from itertools import islice, pairwise
from statistics import fmean

from matplotlib.axes import Axes

from skbio_geodesic._path import Geodesic
from skbio_geodesic.plot._style import LITERAL, VERMILION, new_figure, require, shorten
from skbio_geodesic.solvers._paper.posets import PathPoset, Splits, in_order

_MOST_ELEMENTS = 64


def path_poset(path: Geodesic, *, ax: Axes | None = None) -> Axes:
    """Draw the path poset of two trees, and mark a maximal chain that holds the geodesic.

    Each element lists the splits of the second tree that have been added. The filled
    ones are the orthants that the geodesic passes through; it only touches the others.

    Parameters
    ----------
    path : Geodesic
        From `geodesic_path`. Its poset may have up to 64 elements.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    require(path, Geodesic, "geodesic_path")
    poset = PathPoset(
        (e for dropped, _ in path.support for e in dropped),
        (f for _, added in path.support for f in added),
    )
    if len(list(islice(poset, _MOST_ELEMENTS + 1))) > _MOST_ELEMENTS:
        raise ValueError(
            f"The path poset has more than {_MOST_ELEMENTS} elements, too many to draw. "
            "Choose fewer taxa with geodesic_path(..., taxa=)."
        )
    covers = list(poset.cover_relations())
    places = _lay_out(covers)
    carrier, chain = _chain_of(path, poset)
    numbers = {f: number for number, f in enumerate(in_order(poset.splits2), 1)}
    xs, ys = zip(*places.values(), strict=True)
    width = (2 * max(xs) + 1) * (0.5 + 0.11 * len(numbers))
    ax = ax or new_figure(max(width, 3) + 2.5, 1.6 + 0.65 * max(ys)).add_subplot()
    on_chain = set(pairwise(chain))
    for cover in covers:
        colour, thickness = (VERMILION, 3) if cover in on_chain else ("0.7", 1)
        (x0, y0), (x1, y1) = (places[closed] for closed in cover)
        ax.plot([x0, x1], [y0, y1], color=colour, lw=thickness, zorder=thickness)
    for closed, (x, y) in places.items():
        text = " ".join(map(str, sorted(numbers[f] for f in closed))) or "none"
        box = {
            "boxstyle": "round",
            "fc": "#FBD9BF" if closed in carrier else "white",
            "ec": VERMILION if closed in chain else "0.6",
        }
        ax.text(x, y, text, ha="center", va="center", size=9, bbox=box, zorder=4)
    key = [f"{n}: {shorten(', '.join(sorted(map(str, f))), 36)}" for f, n in numbers.items()]
    ax.text(
        1,
        0.5,
        "\n".join(["Splits added", *key]),
        size=9,
        va="center",
        transform=ax.transAxes,
        **LITERAL,
    )
    ax.set(xlim=(min(xs) - 0.7, max(xs) + 0.7), ylim=(-0.4, max(ys) + 0.4))
    ax.set_title("Path poset, with the geodesic's chain", size=11)
    ax.set_axis_off()
    return ax


def _chain_of(path: Geodesic, poset: PathPoset) -> tuple[list[Splits], list[Splits]]:
    """Return the closed sets of the carrier, and a maximal chain through them."""
    carrier: list[Splits] = [frozenset()]
    chain = carrier.copy()
    for _, added in path.support:
        carrier.append(goal := carrier[-1] | added)
        while within := [upper for upper in poset.covers(chain[-1]) if upper <= goal]:
            chain.append(within[0])
    return carrier, chain


def _lay_out(covers: list[tuple[Splits, Splits]]) -> dict[Splits, tuple[float, int]]:
    """Put each element above all that it covers, and near their middle."""
    below = defaultdict(list)
    for lower, upper in covers:
        below[upper].append(lower)
    levels: dict[Splits, int] = {frozenset(): 0}
    for closed in sorted(below, key=len):
        levels[closed] = 1 + max(levels[lower] for lower in below[closed])
    places: dict[Splits, tuple[float, int]] = {frozenset(): (0, 0)}
    for level in range(1, max(levels.values()) + 1):
        row = [closed for closed in levels if levels[closed] == level]
        row.sort(key=lambda closed: fmean(places[lower][0] for lower in below[closed]))
        # A slight sway keeps a cover that skips a level from hiding behind an element.
        start = (1 - len(row)) / 2 + 0.08 * (-1) ** level
        places |= {closed: (start + k, level) for k, closed in enumerate(row)}
    return places
