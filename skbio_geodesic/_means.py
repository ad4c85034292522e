"""The Fréchet mean."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from skbio import TreeNode

from skbio_geodesic._compile import Floats
from skbio_geodesic._ids import Origin, in_order_of
from skbio_geodesic._mean.search import Seed, find_mean
from skbio_geodesic._messages import Message, Option, some, warn
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._sources import Trees
from skbio_geodesic._splits.options import (
    TreeKeywords,
    TreeOptions,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import Sample, collect
from skbio_geodesic._trees.adapters import to_skbio

Weights: TypeAlias = Iterable[float] | Mapping[Any, float] | Literal["file"] | None

_FROM_FILE = Option("weights", python='weights="file"')


@dataclass(frozen=True)
class FrechetMean:
    """The answer of `frechet_mean`.

    Attributes
    ----------
    tree : skbio.TreeNode
        The mean. With ``include_tips=False`` its tips have length 0.
    variance : float
        The weighted mean of the squared distances from it to the trees.
    converged : bool
        Whether it passed the checks that `frechet_mean` describes.
    """

    tree: TreeNode
    variance: float
    converged: bool


@takes_tree_options
def frechet_mean(
    trees: Trees,
    weights: Weights = None,
    *,
    seed: Seed = None,
    progress: bool | None = None,
    **options: Unpack[TreeKeywords],
) -> FrechetMean:
    r"""Find the tree with the least mean squared distance to some trees.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`.
    weights : sequence or mapping of float, or "file", optional
        A weight of 0 or more for each tree, in order or by id, on any scale. "file"
        takes them from the trees' ``[&W]`` comments. By default all count alike.
    progress, **options
        As for `geodesic_dists`. With `normalize`, the mean itself is not scaled.
    seed : int or numpy.random.Generator, optional
        Sets the order in which trees are used to screen splits. The mean is unique,
        so this affects only rounding and running time.

    Returns
    -------
    FrechetMean

    Warns
    -----
    UserWarning
        If it did not converge, or if unequal ``[&W]`` weights are left unused.

    Notes
    -----
    The mean minimises :math:`\sum_i w_i\,d(x, T_i)^2 / \sum_i w_i`, which is convex
    along geodesics, so a tree from which no direction descends is the mean.
    ``converged`` says that all of these were found true:

    1. The gradient in the mean's own edges is zero, to 11 digits.
    2. No other split of the sample descends when added alone, to 9 digits.
    3. At each polytomy, no compatible set of splits descends when added together.

    If the search is cut short, as it can be at a near tie among very many splits,
    ``converged`` is False.

    Examples
    --------
    >>> mean = frechet_mean(["((A:1,B:1):8,C:1,D:1);", "((A:1,C:1):1,B:1,D:1);",
    ...                      "((A:1,D:1):1,B:1,C:1);", "(A:1,B:1,C:1,D:1);"])
    >>> print(mean.tree, end="")
    (A:1.0,B:1.0,(C:1.0,D:1.0):1.5);
    >>> mean.variance, mean.converged
    (14.25, True)
    """
    parsed = parse_options(options)
    return mean_of(collect(trees, parsed), parsed, weights, seed, progress)


def mean_of(
    sample: Sample,
    options: TreeOptions,
    weights: Weights = None,
    seed: Seed = 0,
    progress: bool | None = None,
) -> FrechetMean:
    """Find the mean of a sample."""
    shares = parse_weights(weights, sample.ids, sample.origins)
    with compile_notice(progress), progress_bar(progress, None, "geodesics") as advance:
        packed = pack(sample, options)
        mean = find_mean(packed, shares, seed, advance)
    tree = to_skbio(packed.space.tree(mean.splits, mean.tips))
    return FrechetMean(tree, mean.variance, mean.converged)


def parse_weights(weights: Weights, ids: list[str], origins: Sequence[Origin]) -> Floats:
    """Return a share for each tree; they sum to 1."""
    written = [origin.weight for origin in origins]
    if weights is None:
        if len({1 if weight is None else weight for weight in written}) > 1:
            warn(
                Message(
                    "The trees have unequal [&W] weights, which are not used. Pass ",
                    _FROM_FILE,
                    " to use them.",
                )
            )
        return np.full(len(ids), 1 / len(ids))
    if isinstance(weights, str):
        weights = _written_weights(weights, written, ids)
    listed = in_order_of(ids, weights, "weights")
    if not all(isinstance(weight, Real | np.bool_) for weight in listed):
        raise TypeError("weights must be numbers, one for each tree.")
    values = np.array(listed, float)
    if (bad := ~((values >= 0) & np.isfinite(values))).any():
        tree = int(bad.argmax())
        raise ValueError(
            f"The weight of tree {ids[tree]!r} is {values[tree]}; weights must be finite "
            "and 0 or more."
        )
    if not values.any():
        raise ValueError("The weights are all 0; make at least one positive.")
    values /= values.max()
    values /= values.sum()
    return values


def _written_weights(choice: str, written: list[float | None], ids: list[str]) -> list[float]:
    if choice != "file":
        raise TypeError(f'weights must be "file", or a list with one per tree, not {choice!r}.')
    lacking = [name for name, weight in zip(ids, written, strict=True) if weight is None]
    if len(lacking) == len(ids):
        raise ValueError(
            Message(
                "No tree has a weight, such as [&W 0.25]. Add them, or drop ", _FROM_FILE, "."
            )
        )
    if lacking:
        warn(f"Trees with no [&W] weight get the weight 1: {some(lacking)}.")
    return [1 if weight is None else weight for weight in written]
