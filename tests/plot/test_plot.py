"""What the figures show."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from skbio import DistanceMatrix

from skbio_geodesic import geodesic_path, plot
from skbio_geodesic._analysis import extremes, ordination
from tests import simulate


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 1, 1e200])
@pytest.mark.parametrize("full_spectrum", [2000, 10])
def test_pcoa_recovers_a_plane_at_any_scale(rng, monkeypatch, scale, full_spectrum):
    monkeypatch.setattr(ordination, "_MOST_FOR_A_FULL_SPECTRUM", full_spectrum)
    points = rng.random((30, 2)) * [3, 1]
    ax = plot.pcoa(DistanceMatrix(pdist(points) * scale))
    np.testing.assert_allclose(pdist(ax.collections[0].get_offsets().data), pdist(points))
    variances = np.linalg.eigvalsh(np.cov(points.T))
    assert f"({variances[1] / variances.sum():.1%} of variance)" in ax.get_xlabel()
    assert ("units of 1e" in ax.get_xlabel()) == (scale != 1)


def test_pcoa_states_the_negative_eigenvalues():
    # A tripod with legs of 1 has the eigenvalues 2, 2, 0 and -1/4.
    ax = plot.pcoa(DistanceMatrix([1, 1, 1, 2, 2, 2]))
    assert ax.get_title("right") == f"Negative eigenvalues: {0.25 / 4.25:.1%}"
    assert "50.0%" in ax.get_xlabel()


def test_an_extreme_tree_is_projected_and_does_not_flatten_the_rest(rng):
    points = np.vstack([rng.random((40, 2)), [500, 0]])
    distances = squareform(pdist(points))
    extreme = extremes.find_extremes(distances)
    assert np.flatnonzero(extreme).tolist() == [40]
    placed = ordination.ordinate(distances, extreme).coordinates
    np.testing.assert_allclose(pdist(placed), pdist(points))
    assert np.ptp(plot.pcoa(DistanceMatrix(distances)).get_xlim()) < 3


def test_names_stay_text():
    names = [r"$\bad$", "_hidden", "c"]
    _, ax = plt.subplots()
    assert plot.pcoa(DistanceMatrix([1, 1, 1], names), {n: n for n in names}, ax=ax) is ax
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        f"{n} (1)" for n in names
    ]
    trees = r"(('$\a$':1,b:1):1,c:1);", r"(('$\a$':1,c:1):1,b:1);"
    path = geodesic_path(*trees, rooted=True)
    for figure in (ax.figure, plot.geodesic(path), plot.path_poset(path).figure):
        figure.canvas.draw()  # as mathematics, these names would fail here


def test_the_geodesic_marks_what_shrinks_and_grows():
    path = geodesic_path("((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):1,B:1,D:1);")
    drawn = [
        [
            [float(np.ptp(line[:, 0])) for line in lines.get_segments()]
            for lines in ax.collections[1:]
        ]
        for ax in plot.geodesic(path, [0.25, 0.75, 1]).axes
    ]
    assert drawn == [[[], [2]], [[], []], [[1], []]]


def test_the_hasse_diagram_marks_the_geodesics_chain(rng):
    first, second = (
        "(((a:1,b:1):1,c:1):1,((d:1,e:1):9,f:1):1);",
        "((a:1,(b:1,c:1):9):1,(d:1,(e:1,f:1):1):1);",
    )
    ax = plot.path_poset(geodesic_path(first, second, rooted=True))
    names = {text.get_position(): text.get_text() for text in ax.texts}
    marked = [
        [names[tuple(end)] for end in line.get_xydata()]
        for line in ax.lines
        if line.get_linewidth() > 1
    ]
    assert len(ax.lines) == 4
    assert marked == [["none", "1"], ["1", "1 2"]]
    assert "1: b, c" in ax.texts[-1].get_text()
    with pytest.raises(ValueError, match="too many to draw"):
        plot.path_poset(geodesic_path(*(simulate.random_tree(rng, 30) for _ in range(2))))
