"""The figure of MCMC runs: traces, autocorrelation and ordination."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from skbio_geodesic._analysis.ordination import ordinate
from skbio_geodesic._analysis.runs import RunDiagnosis
from skbio_geodesic._analysis.runs.findings import Findings, View
from skbio_geodesic.plot._style import (
    COLOURS,
    GREY,
    LITERAL,
    MARKERS,
    new_figure,
    open_frame,
    require,
    shorten,
)

_MOST_NAMED = 24


def runs(diagnosis: RunDiagnosis) -> Figure:
    """Draw the traces of MCMC runs, their autocorrelation, and their trees by run.

    The upper row follows the options of the diagnosis, and the lower one is of topology
    alone. Runs that have converged give flat traces at one level, correlations that fall
    to 0 at once, and one cloud of mixed colours.

    Parameters
    ----------
    diagnosis : RunDiagnosis
        From `diagnose_runs`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    require(diagnosis, RunDiagnosis, "diagnose_runs")
    return draw_runs(new_figure(*_size(diagnosis)), diagnosis)


def runs_figure(diagnosis: RunDiagnosis) -> Figure:
    """Draw the same without pyplot, for a file."""
    return draw_runs(Figure(_size(diagnosis), layout="constrained"), diagnosis)


def _size(diagnosis: RunDiagnosis) -> tuple[float, float]:
    return 14, 8 if diagnosis._findings.has_lengths else 4.5


def draw_runs(figure: Figure, diagnosis: RunDiagnosis) -> Figure:
    """Fill an empty figure, and return it."""
    found = diagnosis._findings
    views = {"With branch lengths": found.asked} if found.has_lengths else {}
    views["Topology alone"] = found.topology
    rows = figure.subplots(len(views), 3, squeeze=False, width_ratios=[3, 2, 2])
    for (name, view), axes in zip(views.items(), rows, strict=True):
        panels = {"trace": _traces, "autocorrelation": _correlations, "ordination": _ordination}
        for ax, (title, draw) in zip(axes, panels.items(), strict=True):
            draw(ax, found, view)
            ax.set_title(f"{name}: {title}", loc="left")
            open_frame(ax)
    names = [shorten(name) for name in found.parts[:_MOST_NAMED]]
    keys = [Line2D([], [], color=_colour(k), marker=_marker(k)) for k in range(len(names))]
    legend = figure.legend(
        keys,
        [""] * len(keys),
        loc="outside lower center",
        ncols=min(len(keys), 6),
        frameon=False,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, **LITERAL)  # set late, as a legend drops names that start with _
    figure.suptitle(str(diagnosis).partition("\n")[0], **LITERAL)
    return figure


def _colour(part: int) -> str:
    return COLOURS[part % len(COLOURS)]


def _marker(part: int) -> str:
    return MARKERS[part % len(MARKERS)]


def _traces(ax: Axes, found: Findings, view: View) -> None:
    kept = []
    for k, (run, trace) in enumerate(zip(found.runs, view.traces, strict=True)):
        early = slice(run.cut + 1)
        ax.plot(run.positions[early], trace[early], color=_colour(k), lw=0.8, alpha=0.3)
        pieces = np.array_split(
            np.arange(run.cut, len(trace)), len(found.parts) // len(found.runs)
        )
        for part, trees in enumerate(pieces, k):
            ax.plot(
                run.positions[trees],
                trace[trees],
                color=_colour(part),
                lw=0.7,
                alpha=0.8,
            )
        if run.cut:
            ax.axvline(run.burnin, color=_colour(k), lw=1, ls=":")
        kept.append(trace[run.cut :])
    # A starting tree would flatten the rest, and so would the central tree's own 0.
    distances = np.concatenate(kept)
    low, high = np.quantile(distances, 2 / len(distances)), distances.max()
    if high > low:
        ax.set_ylim(max(low - 0.1 * (high - low), -0.02 * high), high + 0.3 * (high - low))
    faded = any(run.cut for run in found.runs)
    ax.set(xlabel="Sample" + " (burn-in faded)" * faded, ylabel="Distance to the central tree")


def _correlations(ax: Axes, found: Findings, view: View) -> None:
    ax.axhline(0, color=GREY, lw=0.6)
    for k, (run, mixing) in enumerate(zip(found.runs, view.mixing, strict=True)):
        if view is found.asked or not run.certain:
            colour = _colour(k) if len(found.runs) > 1 else GREY
            ax.plot(mixing.lags, mixing.autocorrelation, color=colour, lw=1.2)
    if len(ax.lines) == 1:
        ax.text(0.5, 0.6, "Each run keeps to one topology", ha="center", transform=ax.transAxes)
    ax.set(xlabel="Lag, in samples", ylabel="Fréchet correlation", ylim=(-0.3, 1.05))


def _ordination(ax: Axes, found: Findings, view: View) -> None:
    ordination = ordinate(view.distances, np.zeros(len(view.distances), bool))
    for part in range(len(found.parts)):
        # Trees of one topology coincide, so a larger, paler marker stands for them all.
        points = ordination.coordinates[view.part_of == part].round(6)
        places, counts = np.unique(points, axis=0, return_counts=True)
        ax.scatter(
            places[:, 0],
            places[:, 1],
            s=14 * counts**0.8,
            marker=_marker(part),
            facecolors=to_rgba_array(_colour(part), alpha=np.where(counts == 1, 0.6, 0.1)),
            edgecolors=_colour(part),
            linewidths=np.where(counts == 1, 0, 1).tolist(),
        )
    ax.margins(0.12)
    first, second = ordination.explained
    ax.set(xlabel=f"PCo 1 ({first:.0%})", ylabel=f"PCo 2 ({second:.0%})", xticks=[], yticks=[])
    ax.set_aspect("equal", "datalim")
