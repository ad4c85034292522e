"""Trees as vectors in the tangent space at a base tree."""

from typing import Unpack

import numpy as np
import pandas as pd

from skbio_geodesic._mean.tangent import tangents
from skbio_geodesic._means import Weights, parse_weights
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._sources import Tree, Trees
from skbio_geodesic._splits.options import (
    TreeKeywords,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import SampleBuilder
from skbio_geodesic._trees.newick import quote


@takes_tree_options
def log_map(
    trees: Trees,
    base: "Tree | None" = None,
    *,
    weights: Weights = None,
    progress: bool | None = None,
    **options: Unpack[TreeKeywords],
) -> pd.DataFrame:
    """Map trees to vectors, for PCA, regression or scikit-learn.

    A tree's vector is the velocity with which the geodesic to it leaves the base, so
    its norm is the tree's distance from the base.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`.
    base : tree, optional
        By default the trees' `frechet_mean`. The options act on a given base as on
        the trees; the default one, a mean of normalized trees, is not rescaled.
    progress, **options
        As for `geodesic_dists`.
    weights : sequence or mapping of float, or "file", optional
        The weights of the default base, as for `frechet_mean`.

    Returns
    -------
    pandas.DataFrame
        A row for each tree. The columns are the base's splits, named like ``(A,B)``,
        then any splits that resolve its polytomies, then the tips.

    Notes
    -----
    At a polytomy, a geodesic may grow a split that the base lacks. Each such split of
    `trees` gets a column, which holds its length in the trees that have it and 0 in the
    others. No length is lost, but these columns depend on the sample, are never
    negative, and do not average to 0 at the mean.

    Examples
    --------
    >>> trees = {"longer": "((A:1,B:1):5,C:1,D:3);", "other": "((A:1,C:1):1,B:1,D:1);"}
    >>> log_map(trees, base="((A:1,B:1):2,C:1,D:1);")
            (C,D)    A    B    C    D
    longer    3.0  0.0  0.0  0.0  2.0
    other    -3.0  0.0  0.0  0.0  0.0
    """
    parsed = parse_options(options)
    builder = SampleBuilder(parsed)
    ids = builder.add(trees)
    if base is not None:
        if weights is not None:
            raise ValueError("weights= only shapes the default base; drop it or base=.")
        builder.add({"base": base})
    sample = builder.build()
    if base is None:
        shares = parse_weights(weights, ids, sample.origins)
    else:
        shares = np.append(np.full(len(ids), 1 / len(ids)), 0)
    with compile_notice(progress), progress_bar(progress, None, "geodesics") as advance:
        packed = pack(sample, parsed)
        sides, vectors, tips = tangents(packed.forest, shares, base is not None, advance)
    space = packed.space
    columns = list(map(space.label, sides))
    if parsed.include_tips:
        vectors = np.hstack([vectors, tips[:, space.rooted :]])
        taken = set(columns)
        columns += [quote(name) if name in taken else name for name in space.taxa]
    return pd.DataFrame(vectors * packed.unit, ids, columns, copy=False)
