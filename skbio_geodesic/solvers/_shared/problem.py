"""The question that every solver answers, and the form of its answer."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from skbio_geodesic._bits import WORD, Words, width_for
from skbio_geodesic._compile import Floats, Ints, bundle

NONE = -1


class StoppedError(Exception):
    """The run was called off."""


@bundle
class Problem(NamedTuple):
    """The essential problem (section 2.3): two sets of splits with none in common.

    The splits ``e`` of the first tree are dropped, and the splits ``f`` of the second
    are added. The arrays may be longer than the problem.
    """

    a_squares: Floats  # by e: its squared length
    b_squares: Floats  # by f
    crossings: Words  # row f is its crossing set X(f), with a bit for each e


# A problem of up to 64 splits a side is a record, whose fields one register can find.
WordProblem: TypeAlias = Any
WORD_PROBLEM = np.dtype(
    [
        ("a_squares", np.float64, WORD),
        ("b_squares", np.float64, WORD),
        ("crossings", np.int64, WORD),
        ("padding", np.int64, 8),  # so that many of them spread over the CPU's cache
    ],
    align=True,
)


@bundle
class Support(NamedTuple):
    """The blocks (A, B) of a geodesic, in no particular order."""

    wanted: bool  # a distance alone needs none of this
    size: Ints  # one number: how many blocks there are
    of_dropped: Ints  # each split's block, or -1 if it crosses nothing
    of_added: Ints


def empty_problem(dropped: int, added: int) -> Problem:
    """Make room for a problem of up to this many splits."""
    crossings = np.zeros((added, width_for(dropped)), np.int64)
    return Problem(np.zeros(dropped), np.zeros(added), crossings)


def empty_support(splits: int, wanted: bool) -> Support:
    """Make room for a support of up to this many splits on each side."""
    labels = np.zeros((2, splits), np.int32)
    return Support(wanted, np.zeros(1, np.int32), labels[0], labels[1])
