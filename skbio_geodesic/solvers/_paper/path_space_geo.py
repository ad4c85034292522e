"""PathSpaceGeo (section 4.2.1): the shortest path through one path space."""

import math
from collections.abc import Iterable
from typing import NamedTuple

Ratio = tuple[float, float]

# Ratios this close, relatively, differ by rounding alone. Combining them changes the
# length by the square of this.
_TIE = 1e-12


class PathSpaceGeodesic(NamedTuple):
    """The answer of `path_space_geo`.

    Attributes
    ----------
    length : float
        The length of the shortest path.
    ratios : list of (float, float)
        The unique ascending ratio sequence: that of the carrier.
    blocks : list of range
        Which of the given ratios were combined into each of those.
    """

    length: float
    ratios: list[Ratio]
    blocks: list[range]


def path_space_geo(ratios: Iterable[Ratio]) -> PathSpaceGeodesic:
    """Find the shortest path through a path space, in linear time (section 4.2.1).

    On plain numbers this solves the touring problem (Problem 2): the shortest path
    from ``(a_1, ..., a_k)`` to ``(-b_1, ..., -b_k)`` along which the coordinates pass
    through 0 in order.

    Parameters
    ----------
    ratios : iterable of (float, float)
        The ratio sequence ``a_i / b_i``, as pairs of non-negative numbers.

    Returns
    -------
    PathSpaceGeodesic
        Ratios that are equal, to 12 digits, are combined too.

    Examples
    --------
    >>> path = path_space_geo([(4, 3), (3, 4), (7, 1)])
    >>> path.ratios, path.blocks
    ([(5.0, 5.0), (7.0, 1.0)], [range(0, 2), range(2, 3)])
    """
    carrier: list[Ratio] = []
    blocks: list[range] = []
    for position, (a, b) in enumerate(ratios):
        if not (0 <= a < math.inf and 0 <= b < math.inf):
            raise ValueError(
                f"Ratio {position} is ({a!r}, {b!r}); give finite numbers, 0 or more."
            )
        start = position
        while carrier and not _ascends(carrier[-1], (a, b)):
            earlier_a, earlier_b = carrier.pop()
            a, b = math.hypot(earlier_a, a), math.hypot(earlier_b, b)
            start = blocks.pop().start
        carrier.append((float(a), float(b)))
        blocks.append(range(start, position + 1))
    return PathSpaceGeodesic(math.hypot(*map(sum, carrier)), carrier, blocks)


def _ascends(first: Ratio, second: Ratio) -> bool:
    scale = max(first) or 1.0  # keeps the products in range
    return first[0] / scale * second[1] < first[1] / scale * second[0] * (1 - _TIE)
