"""The best lengths for a set of compatible splits."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._mean.objective import Blocks, Objective

# Both are relative to each split's average length in the sample.
_GRADIENT_TOLERANCE = 1e-11
_VANISHED = 1e-10
_ROUNDING = 1e-14  # relative to the whole tree
_MOST_STEPS = 200


class Point(NamedTuple):
    """A tree without its leaf edges: ids of splits, small to large, and their lengths."""

    splits: Ints
    x: Floats


class _State(NamedTuple):
    x: Floats
    blocks: Blocks
    resistance: Floats
    value: float  # F, less its constant


def _evaluate(objective: Objective, splits: Ints, x: Floats) -> _State:
    blocks = objective.blocks(splits, x)
    resistance = objective.weights @ blocks.ratios
    value = x @ (x * (1 + 2 * resistance) - 2 * objective.average[splits])
    return _State(x, blocks, resistance, float(value))


def settle(objective: Objective, point: Point) -> tuple[Point, bool]:
    """Minimise within an orthant, dropping what vanishes; tell if the gradient did too.

    Setting x to m / (1 + R) always descends, and mends the proportions of short edges.
    Newton's steps, in between, make the convergence fast.
    """
    splits, x = point
    for _ in range(_MOST_STEPS):
        alive = x > _VANISHED * objective.average[splits]
        splits, x = splits[alive], x[alive]
        average = objective.average[splits]
        state = _evaluate(objective, splits, x)
        gradient = x * (1 + state.resistance) - average
        allowed = _GRADIENT_TOLERANCE * average + _ROUNDING * np.linalg.norm(average)
        if (np.abs(gradient) <= allowed).all():
            return Point(splits, x), True
        step = _newton_step(objective.weights, state, gradient)
        x = average / (1 + _line_search(objective, splits, state, step).resistance)
    return Point(splits, x), False


def _newton_step(weights: Floats, state: _State, gradient: Floats) -> Floats:
    """Solve by conjugate gradients, as one large block would fill the whole Hessian.

    To that, each block adds |B|/|A| times the projection away from its own direction.
    """
    labels, ratios = state.blocks
    trees, columns = np.nonzero(labels >= 0)
    rows = trees * len(state.x) + labels[trees, columns]
    x = state.x[columns]
    a_squared = np.bincount(rows, x**2)[rows]
    entries = x * np.sqrt(weights[trees] * ratios[trees, columns] / a_squared)
    directions = sparse.csr_array((entries, (rows, columns)), (labels.size, len(state.x)))
    back, scale = directions.T, 1 + state.resistance * (1 + _ROUNDING)
    hessian = LinearOperator(
        (len(scale), len(scale)), lambda v: scale * v - back @ (directions @ v), dtype=float
    )
    diagonal = np.maximum(scale - np.bincount(columns, entries**2, len(scale)), 1)
    step, _ = cg(hessian, -gradient, rtol=1e-9, maxiter=500, M=sparse.diags_array(1 / diagonal))
    return step


def _line_search(objective: Objective, splits: Ints, state: _State, step: Floats) -> _State:
    for scale in (1, 1 / 4, 1 / 16):
        # An edge on its way to 0 gets a few steps in which to turn round.
        x = np.maximum(state.x + scale * step, state.x / 100)
        trial = _evaluate(objective, splits, x)
        if trial.value <= state.value + _ROUNDING * abs(state.value):
            return trial
    return state


def grow(objective: Objective, point: Point, new: Point) -> Point:
    """Add splits along which F descends, going no farther than it keeps descending."""
    splits = np.concatenate([point.splits, new.splits])
    order = objective.order_by_size(splits)
    splits, is_new = splits[order], order >= len(point.splits)
    x, average = np.concatenate([point.x, new.x])[order], objective.average[splits]
    for _ in range(12):
        gradient = x * (1 + _evaluate(objective, splits, x).resistance) - average
        if (x * gradient)[is_new].sum() <= _GRADIENT_TOLERANCE * (x * average)[is_new].sum():
            break
        x[is_new] /= 4
    return Point(splits, x)
