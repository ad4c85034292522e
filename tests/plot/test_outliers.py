"""What the figure of outliers shows."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from skbio_geodesic import find_outliers, plot

USUAL = "((($A^$:1,B:1):1,C:2):1,(D:1,E:1):2,((F:1,G:1):1,H:2):1);"


def test_flagged_and_missing_tips_and_outlying_genes_are_in_their_places():
    trees = [USUAL] * 100
    trees[3] = USUAL.replace("G:1", "G:15")
    trees[50] = USUAL.replace("(D:1,E:1):2", "D:3")
    trees[77] = USUAL.replace(":", ":10")
    ax = plot.outliers(find_outliers(trees))
    ax.figure.canvas.draw()
    plt.close(ax.figure)
    taxa = [label.get_text() for label in ax.get_yticklabels()]
    assert taxa == ["G", "$A^$", *"BCDEFH"]
    moved, long = (points.get_offsets().tolist() for points in ax.collections)
    assert (moved, long) == ([], [[3, 0]])
    assert np.argwhere(~ax.images[0].get_array()).tolist() == [[taxa.index("E"), 50]]
    assert [patch.get_x() for patch in ax.patches] == [76.5]
    assert {"3", "77"} < {label.get_text() for label in ax.get_xticklabels()}


def test_it_takes_only_outliers():
    with pytest.raises(TypeError, match="find_outliers"):
        plot.outliers([USUAL])
