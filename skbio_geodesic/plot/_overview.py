"""The figure of the explore command: the findings, above some ordinations."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from skbio_geodesic._analysis.ordination import Ordination
from skbio_geodesic.plot._pcoa import draw_ordination
from skbio_geodesic.plot._style import LITERAL

_PANEL_INCHES, _LINE_INCHES, _LETTERS_PER_INCH = 5.8, 0.2, 11


class Panel(NamedTuple):
    """One ordination, by group."""

    title: str
    ordination: Ordination
    ids: Sequence[str]
    groups: Sequence[str]


def overview(sentences: Sequence[str], panels: Sequence[Panel]) -> Figure:
    """Draw the panels side by side."""
    width = _PANEL_INCHES * len(panels)
    letters = int(width * _LETTERS_PER_INCH)
    lines = [line for text in sentences for line in textwrap.wrap(text, letters, max_lines=3)]
    figure = Figure((width, _PANEL_INCHES + _LINE_INCHES * len(lines)), layout="constrained")
    for ax, panel in zip(figure.subplots(1, len(panels)), panels, strict=True):
        draw_ordination(ax, panel.ordination, panel.ids, panel.groups)
        ax.set_title(panel.title, loc="left", size=11)
    figure.suptitle("\n".join([*lines, ""]), x=0.01, ha="left", size=11, **LITERAL)
    return figure
