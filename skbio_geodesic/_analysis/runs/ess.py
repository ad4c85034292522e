"""Effective sample sizes (ESS): how many independent trees a run is worth."""

import math

import numpy as np

from skbio_geodesic._compile import Floats

_FEWEST_PAIRS = 6  # at the longest lag
_TRACES_AT_ONCE = 128


def autocorrelation(squares: Floats) -> Floats:
    """Return the Fréchet correlation at each lag from 0, given squared distances in order."""
    count = len(squares)
    lags = np.arange(1, count - _FEWEST_PAIRS + 1)
    left = count - lags
    to_earlier = np.cumsum([row[:tree].sum() for tree, row in enumerate(squares)])
    to_later = np.cumsum([row[tree:].sum() for tree, row in enumerate(squares)][::-1])
    first, last = (sums[left - 1] / (left * (left - 1)) for sums in (to_earlier, to_later))
    apart = np.array([squares.trace(lag) for lag in lags.tolist()]) / left
    scale = 2 * np.sqrt(first) * np.sqrt(last)
    correlation = np.divide(first + last - apart, scale, np.ones(len(lags)), where=scale > 0)
    return np.append(1.0, correlation)


def frechet_ess(squares: Floats) -> float:
    """Sum the correlations by Geyer's initial monotone sequence."""
    if not squares.any():
        return 1.0
    correlation = autocorrelation(squares)
    pairs = correlation[:-1:2] + correlation[1::2]
    initial = pairs[np.logical_and.accumulate(pairs >= 0)]
    time = 2 * float(np.minimum.accumulate(initial).sum()) - 1
    return len(squares) / (time if time > 0 else 1)


def trace_ess(traces: Floats) -> Floats:
    """Return the ESS of each row, as R's coda finds it, or 1 if the row is constant."""
    sizes = np.ones(len(traces))
    varying = np.flatnonzero(np.ptp(traces, axis=1))
    for start in range(0, len(varying), _TRACES_AT_ONCE):
        rows = varying[start : start + _TRACES_AT_ONCE]
        sizes[rows] = _autoregressive_ess(traces[rows])
    return sizes


def _autoregressive_ess(traces: Floats) -> Floats:
    """Fit each order by the Levinson-Durbin recursion, and take the one of least AIC.

    scipy and statsmodels fit one trace at a time, and a run has thousands.
    """
    rows, count = traces.shape
    centred = traces - traces.mean(axis=1, keepdims=True)
    orders = np.arange(min(count - 2, int(10 * math.log10(count))) + 1)
    covariance = np.array(
        [np.einsum("ij,ij->i", centred[:, : count - lag], centred[:, lag:]) for lag in orders]
    )
    correlation = covariance / covariance[0]
    unexplained, total = np.ones((len(orders), rows)), np.zeros((len(orders), rows))
    weights = np.zeros((0, rows))
    for order in orders[1:]:
        predicted = (weights * correlation[order - 1 : 0 : -1]).sum(axis=0)
        partial = (correlation[order] - predicted) / unexplained[order - 1]
        weights = np.vstack([weights - partial * weights[::-1], partial])
        unexplained[order] = unexplained[order - 1] * (1 - partial**2)
        total[order] = weights.sum(axis=0)
    best = (count * np.log(unexplained) + 2 * orders[:, None]).argmin(axis=0)
    fit = best, np.arange(rows)
    freedom = (count - best - 1) / (count - 1)
    sizes: Floats = count * freedom * (1 - total[fit]) ** 2 / unexplained[fit]
    return sizes
