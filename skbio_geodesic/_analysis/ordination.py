"""Principal coordinates that hold at any scale, and that extreme trees do not bend."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh
from scipy.sparse.linalg import eigsh
from skbio import DistanceMatrix
from skbio.stats.ordination import center_distance_matrix, pcoa

from skbio_geodesic._compile import Flags, Floats

_MOST_FOR_A_FULL_SPECTRUM = 2000
_LONGEST = 2.0**10  # scikit-bio takes eigenvalues below 1e-8 for 0, so scale up to this


class Ordination(NamedTuple):
    """Trees as points."""

    coordinates: Floats
    explained: Floats  # by axis: its share of the positive eigenvalues
    negative: float  # the negative eigenvalues' share of all, by absolute value
    extreme: Flags  # the trees that were placed after the axes were fitted


def ordinate(distances: Floats, extreme: Flags, axes: int = 2) -> Ordination:
    """Fit principal coordinates without the `extreme` trees, then project those."""
    core = ~extreme
    coordinates, explained = np.zeros((len(core), axes)), np.zeros(axes)
    scaled = distances[np.ix_(core, core)]
    scale = scaled.max() / _LONGEST
    if scale == 0:
        return Ordination(coordinates, explained, 0.0, extreme)
    scaled /= scale
    mean_squares = np.einsum("ij,ij->i", scaled, scaled) / len(scaled)
    negative = _negative_share(scaled)
    points = _principal_coordinates(scaled, axes)
    values = (points**2).sum(axis=0)
    found = int((values > 1e-12 * values.max()).sum())
    points, values = points[:, :found], values[:found]
    points = points * np.sign(points[np.abs(points).argmax(axis=0), range(found)])
    coordinates[core, :found] = points
    outside = (distances[np.ix_(extreme, core)] / scale) ** 2
    coordinates[extreme, :found] = (mean_squares - outside) @ points / (2 * values)
    positive = mean_squares.sum() / 2 * (1 - negative) / (1 - 2 * negative)
    explained[:found] = values / positive
    return Ordination(coordinates * scale, explained, negative, extreme)


def _principal_coordinates(distances: Floats, axes: int) -> Floats:
    """Return the leading axes, and leave `distances` spoilt."""
    count = len(distances)
    if count <= _MOST_FOR_A_FULL_SPECTRUM:
        matrix = DistanceMatrix(distances, validate=False)
        result = pcoa(matrix, dimensions=min(axes, count), inplace=True, warn_neg_eigval=False)
        points: Floats = result.samples.to_numpy()
        return points
    # scikit-bio's exact method takes cubic time, and its quick one is approximate.
    gram = center_distance_matrix(distances, inplace=True)
    values, vectors = eigsh(gram, axes, which="LA", v0=np.sin(np.arange(count)))
    order = np.argsort(-values)
    return np.asarray(vectors[:, order] * np.sqrt(np.maximum(values[order], 0)))


def _negative_share(distances: Floats) -> float:
    """Measure it on evenly spaced trees, if there are too many for a full spectrum."""
    step = -(-len(distances) // _MOST_FOR_A_FULL_SPECTRUM)
    values = eigvalsh(center_distance_matrix(distances[::step, ::step].copy(), inplace=True))
    whole = np.abs(values).sum()
    return float(np.abs(values[values < 0]).sum() / whole) if whole else 0.0
