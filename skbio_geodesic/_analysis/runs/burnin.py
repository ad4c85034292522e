"""Choosing a burn-in from each run's trace.

Rules that maximise the ESS, or minimise the standard error, also cut ordinary wandering
from a sticky run. What is left then looks better mixed than it is, and sound runs seem to
disagree. So only a start that lies outside the run's later range is cut.
"""

from collections.abc import Sequence

import numpy as np

from skbio_geodesic._compile import Floats

_BAND = 2.5  # standard deviations
_SHARE_OUTSIDE = 0.3  # of a stretch, for it to be burn-in
_ROUNDING = 1e-9


def settling_points(traces: Sequence[Floats]) -> list[int]:
    """Return where each trace has come to the level of its second half: half-way at most."""
    scale = max(trace.max() for trace in traces) or 1
    traces = [trace / scale for trace in traces]
    spreads = np.array([_spread(trace[len(trace) // 2 :]) for trace in traces])
    # A sticky run may hardly move in its second half, so the others have a say.
    spreads = np.maximum(spreads, np.sqrt(np.mean(spreads**2))) + _ROUNDING
    return [_settling_point(*pair) for pair in zip(traces, spreads, strict=True)]


def _spread(trace: Floats) -> float:
    """Take the standard deviation without the 0 of the central tree itself."""
    return float(np.maximum(trace, np.quantile(trace, 0.02, method="higher")).std())


def _settling_point(trace: Floats, spread: float) -> int:
    half = len(trace) // 2
    away = np.abs(trace - trace[half:].mean()) / spread
    end = int(np.append(0, np.cumsum((away[:half] > _BAND) - _SHARE_OUTSIDE)).argmax())
    return end and min(end + int(np.argmax(away[end:] <= 1)), half)
