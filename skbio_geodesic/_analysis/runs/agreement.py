"""Whether runs differ by more than their autocorrelation explains, and enough to matter.

Each test returns a p-value, which is 1 if the difference is too small to matter.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import chdtrc, rel_entr

from skbio_geodesic._analysis.runs.ess import frechet_ess, trace_ess
from skbio_geodesic._analysis.runs.frequencies import RAREST
from skbio_geodesic._compile import Flags, Floats

Cause: TypeAlias = Literal["topology", "lengths", "spread"]

_LEVEL = 0.01  # of each test, for all pairs of runs together
_LEAST_RATIO = 1.01
_LEAST_FREQUENCY_GAP = 0.1
_LEAST_VARIANCE_RATIO = 2.0
_LEAST_ESS_FOR_A_VARIANCE = 20
_WAVES = 6


class Cloud:
    """Evenly spaced trees of one run, as a block of a matrix of squared distances."""

    def __init__(self, squares: Floats, span: slice) -> None:
        self._rows, self._span = squares[span], span
        self.squares = squares[span, span]
        self.variance = float(self.squares.mean()) / 2
        self.ess = frechet_ess(self.squares)

    def __len__(self) -> int:
        return len(self.squares)

    def mean_square_to(self, other: "Cloud") -> float:
        """Return the mean squared distance between a tree of each."""
        return float(self._rows[:, other._span].mean())

    @cached_property
    def drift(self) -> float:
        """Estimate the squared error of the run's centre from the run's slowest waves.

        In a stationary run, the weight of each slow cosine varies as the mean does. This
        sees a few slow directions among many quick ones, which the Fréchet ESS misses.
        """
        waves, times = np.arange(1, _WAVES + 1), (np.arange(len(self)) + 0.5) / len(self)
        cosines = np.cos(np.pi * np.outer(waves, times)) / len(self)
        powers = -np.einsum("ij,ij->i", cosines @ self.squares, cosines)
        return float((np.cumsum(powers) / waves).max())


class Evidence(NamedTuple):
    """What is known of one run, or of one half of a lone run."""

    topology: Cloud
    lengths: Cloud | None  # None if only topologies are compared
    frequencies: Floats  # by split
    split_times: Floats  # by split: the trees that it takes to get an independent one
    trees: int

    @property
    def time(self) -> float:
        """The same for whole topologies or, if there is just one, for the lengths."""
        cloud = self.topology if self.topology.variance else self.lengths
        return max(self.trees / cloud.ess, 1) if cloud else 1


class Disagreement(NamedTuple):
    """Two runs that differ, and in what."""

    first: int
    second: int
    causes: frozenset[Cause]


def ratio(first: Cloud, second: Cloud) -> float:
    """Return the root mean square distance between two runs, over that within them."""
    if first is second:
        return 1.0
    between = first.mean_square_to(second)
    within = sum(run.variance * len(run) / (len(run) - 1) for run in (first, second))
    if not within:
        return np.inf if between else 1.0
    return float(np.sqrt(between / within))


def disagreements(runs: Sequence[Evidence]) -> list[Disagreement]:
    """Test all pairs together and, if they fail, name each pair that fails alone."""
    tests = {
        pair: _tests(*(runs[k] for k in pair)) for pair in combinations(range(len(runs)), 2)
    }
    if min(min(chances.values()) for chances in tests.values()) * len(tests) >= _LEVEL:
        return []
    return [
        Disagreement(*pair, causes)
        for pair, chances in tests.items()
        if (causes := frozenset(cause for cause, p in chances.items() if p < _LEVEL))
    ]


def _tests(first: Evidence, second: Evidence) -> dict[Cause, float]:
    chances: dict[Cause, float] = {"topology": 1.0}
    differing = np.abs(first.frequencies - second.frequencies) >= _LEAST_FREQUENCY_GAP
    if differing.any():
        chances["topology"] = min(
            _same_splits(first, second, differing),
            _same_centre(first.topology, second.topology),
        )
    if first.lengths and second.lengths:
        chances["lengths"] = _same_centre(first.lengths, second.lengths)
        chances["spread"] = _same_spread(first.lengths, second.lengths)
    return chances


def _same_centre(first: Cloud, second: Cloud) -> float:
    """Compare the squared distance between the centres with their squared errors.

    It is taken to have one degree of freedom, as if all the error lay in one direction,
    which gives the longest tail.
    """
    if ratio(first, second) < _LEAST_RATIO:
        return 1.0
    gap = first.mean_square_to(second) - first.variance - second.variance
    moving = [run for run in (first, second) if run.variance]
    if not moving:
        return 0.0
    # A short run understates its own variance and stickiness, so the other has a say.
    variance = max(run.variance for run in moving)
    pooled_time = sum(map(len, moving)) / sum(run.ess for run in moving)
    error = 0.0
    for run in first, second:
        size = min(len(run) / pooled_time, run.ess if run.variance else np.inf)
        error += max(run.drift, variance / max(size - 1, 1))
    return float(chdtrc(1, gap / error))


def _same_splits(first: Evidence, second: Evidence, differing: Flags) -> float:
    """Test each split's frequency on effective counts, and join the tests by Simes' rule."""
    runs = first, second
    frequencies = np.array([run.frequencies for run in runs])
    uncertain = (frequencies.max(axis=0) >= RAREST) & (frequencies.min(axis=0) <= 1 - RAREST)
    pooled_time = sum(run.trees for run in runs) / sum(run.trees / run.time for run in runs)
    times = np.maximum(first.split_times, second.split_times)[differing]
    counts = np.array(
        [run.trees / np.maximum(times, max(run.time, pooled_time)) for run in runs]
    )
    seen = frequencies[:, differing]
    common = (counts * seen).sum(axis=0) / counts.sum(axis=0)
    divergence = rel_entr(seen, common) + rel_entr(1 - seen, 1 - common)
    chances = np.sort(chdtrc(1, 2 * (counts * divergence).sum(axis=0)))
    return float((chances * uncertain.sum() / np.arange(1, len(chances) + 1)).min())


def _same_spread(first: Cloud, second: Cloud) -> float:
    """Compare the mean squared distances of two runs from their own centres."""
    low, high = sorted([first.variance, second.variance])
    if (
        high < _LEAST_VARIANCE_RATIO * low
        or min(first.ess, second.ess) < _LEAST_ESS_FOR_A_VARIANCE
    ):
        return 1.0
    error = 0.0
    for run in first, second:
        from_centre = run.squares.mean(axis=1) - run.variance
        error += from_centre.var() / min(run.ess, trace_ess(from_centre[None])[0])
    return float(chdtrc(1, (high - low) ** 2 / error)) if error else 0.0
