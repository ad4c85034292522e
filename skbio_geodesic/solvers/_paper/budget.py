"""The bound on the exponential solvers."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from numbers import Integral

_DEFAULT_STATES = 2_000_000
_DEFAULT_SPLITS = 256

current_budget: ContextVar[int | None] = ContextVar("state_budget", default=None)


class StateBudgetError(ValueError):
    """GeodeMaps would have to store more states than `state_budget` allows."""


@contextlib.contextmanager
def state_budget(states: int) -> Iterator[None]:
    """Set how many states GeodeMaps may store, within a ``with`` block.

    A state is a closed set for Dynamic, counted again when its distance improves, and
    a subproblem for Divide. The budget is for each independent part of each pair. The
    default is 2,000,000; for a part of more than 256 splits, whose states cost more,
    it falls with the square of their number.

    Parameters
    ----------
    states : int
        The budget.

    Examples
    --------
    >>> from skbio_geodesic import geodesic_distance
    >>> with state_budget(10_000_000):
    ...     geodesic_distance("((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);",
    ...                       method="dynamic")
    7.0
    """
    if isinstance(states, bool) or not isinstance(states, Integral) or states < 1:
        raise ValueError(f"The budget must be a whole number, 1 or more, not {states!r}.")
    token = current_budget.set(int(states))
    try:
        yield
    finally:
        current_budget.reset(token)


def default_budget(splits: int) -> int:
    """Return the budget for a problem of this many splits on its larger side."""
    return int(_DEFAULT_STATES * min(1, _DEFAULT_SPLITS / splits) ** 2)
