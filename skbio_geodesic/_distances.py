"""The public distance functions: validate, run the array core, convert."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

import pandas as pd
from skbio import DistanceMatrix

from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._pairwise.tiles import Grid
from skbio_geodesic._sources import Tree, Trees, is_text, is_tree_object
from skbio_geodesic._splits.options import (
    TreeKeywords,
    parse_flag,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.sample import Sample, SampleBuilder, collect, collect_pair
from skbio_geodesic.solvers._pairs import MethodName, parse_method

if TYPE_CHECKING:
    from distributed import Client


@takes_tree_options
def geodesic_dists(
    trees: Trees,
    ids: Iterable[object] | None = None,
    shared_by_all: bool = True,
    *,
    method: MethodName = "gtp",
    condensed: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    client: "Client | None" = None,
    **options: Unpack[TreeKeywords],
) -> DistanceMatrix:
    r"""Compute the geodesic distance between every pair of trees.

    It can stand in for `skbio.tree.wrf_dists`.

    Parameters
    ----------
    trees : collection of trees
        An iterable of trees (see `geodesic_distance`), a mapping of id to tree, a
        `dendropy.TreeList`, a `tskit.TreeSequence`, text with several trees, a path, or
        a list of paths.
    ids : iterable of str, optional
        One id per tree. By default a mapping's keys, or the labels in a file or
        `TreeList` if they are all distinct, or else "0", "1", and so on.
    shared_by_all : bool, default True
        If the trees differ in their taxa: prune all to the taxa that all have (True),
        or each pair to those that it shares (False), which need not give a metric.
    method : {"gtp", "dynamic", "divide"}, default "gtp"
        The solver. All are exact. GTP takes polynomial time, and
        GeodeMaps-Dynamic and GeodeMaps-Divide exponential time.
    condensed : bool, default False
        Store only the upper triangle, in half the memory.
    checkpoint : path, optional
        A folder in which to save progress, and from which to resume.
    n_jobs : int, optional
        The number of threads, which does not affect the result. By default the cores
        that this process may use, or ``OMP_NUM_THREADS`` if that is fewer.
    progress : bool, optional
        Show a progress bar. By default, on a terminal or in a notebook after 2 s.
    client : dask.distributed.Client, optional
        Compute on this cluster.
    rooted : bool, default False
        Count the root as a leaf. It is never inferred from the trees.
    include_tips : bool, default True
        Count the lengths of the edges that end in tips.
    taxa : iterable of str, optional
        First prune the trees to these taxa.
    normalize : {None, "length", "norm"}, default None
        After pruning, scale each tree so that the edges that count have a sum
        ("length") or a Euclidean norm ("norm") of 1.
    missing_length : float, optional
        The length of an edge that has none. By default such an edge is an error.
    clip_negative : bool, default False
        Make negative lengths 0. By default they are an error.
    transform : {None, "sqrt", "saturate", "unit"}, default None
        After pruning and before `normalize`, change each edge :math:`x` that counts: to
        :math:`\sqrt{x}`; to :math:`1 - e^{-4x/m}`, where :math:`m` is the tree's mean
        internal edge; or to 1 unless it is 0, for which trees need no lengths.
    min_support : float, optional
        Before pruning, contract the internal edges that have less support than this.
    rename : mapping or function, optional
        Before all else, turn each tip's name into its taxon.

    Returns
    -------
    skbio.DistanceMatrix

    Notes
    -----
    The distance is the length of the shortest path through tree space. That path
    drops the splits :math:`A_i` of one tree and adds the splits :math:`B_i` of the
    other, for :math:`i = 1, \dots, k`, while the common splits and leaf edges
    :math:`e` change steadily:

    .. math::

       d^2 = \sum_i (\lVert A_i \rVert + \lVert B_i \rVert)^2
           + \sum_e (|e|_1 - |e|_2)^2

    References
    ----------
    Billera, L. J., Holmes, S. P. and Vogtmann, K. (2001). Geometry of the space of
    phylogenetic trees. Advances in Applied Mathematics 27, 733-767.

    Owen, M. and Provan, J. S. (2011). A fast algorithm for computing geodesic
    distances in tree space. IEEE/ACM Transactions on Computational Biology and
    Bioinformatics 8, 2-13.

    Owen, M. (2011). Computing geodesic distances in tree space. SIAM Journal on
    Discrete Mathematics 25, 1506-1529.

    Examples
    --------
    >>> trees = ["((A:1,B:1):3,C:1,D:1);", "((A:1,B:1):1,C:1,D:1);",
    ...          "((A:1,C:1):2,B:1,D:1);"]
    >>> geodesic_dists(trees, ids=["x", "y", "z"]).to_data_frame()
         x    y    z
    x  0.0  2.0  5.0
    y  2.0  0.0  3.0
    z  5.0  3.0  0.0
    """
    parsed = parse_options(options)
    shared_by_all = parse_flag("shared_by_all", shared_by_all)
    condensed = parse_flag("condensed", condensed)
    run = Run(parsed, parse_method(method), shared_by_all, n_jobs, progress, client, checkpoint)
    lone = TypeError(
        "Expected a collection of trees, but got one tree. Put it in a list, or compare "
        "two with geodesic_distance(tree1, tree2)."
    )
    if is_tree_object(trees):
        raise lone
    sample = collect(trees, parsed, ids)
    if len(sample) == 1 and isinstance(trees, str) and is_text(trees):
        raise lone
    return distance_matrix(sample, run, condensed)


def distance_matrix(sample: Sample, run: Run, condensed: bool = False) -> DistanceMatrix:
    """Compare all the trees of a sample."""
    everyone = range(len(sample))
    values = run.distances(sample, Grid(everyone, everyone), condensed)
    # It is symmetric by construction, and checking would take as much memory again.
    return DistanceMatrix(values, sample.ids, validate=False, condensed=condensed)


@takes_tree_options
def cross_dists(
    trees1: Trees,
    trees2: Trees,
    *,
    shared_by_all: bool = True,
    method: MethodName = "gtp",
    n_jobs: int | None = None,
    progress: bool | None = None,
    client: "Client | None" = None,
    **options: Unpack[TreeKeywords],
) -> pd.DataFrame:
    """Compute the geodesic distance from each of some trees to each of some others.

    Parameters
    ----------
    trees1, trees2 : collection of trees, or tree
        As for `geodesic_dists`; a lone tree is a collection of one.
    shared_by_all : bool, default True
        Prune to the taxa in all trees of both collections (True), or pair by pair.
    method, n_jobs, progress, client, **options
        As for `geodesic_dists`.

    Returns
    -------
    pandas.DataFrame
        A row for each of `trees1`, and a column for each of `trees2`.

    Examples
    --------
    >>> genes = {"g1": "((A:1,B:1):3,C:1,D:1);", "g2": "((A:1,C:1):2,B:1,D:1);"}
    >>> cross_dists(genes, {"species": "((A:1,B:1):1,C:1,D:1);"})
        species
    g1      2.0
    g2      3.0
    """
    parsed = parse_options(options)
    shared_by_all = parse_flag("shared_by_all", shared_by_all)
    run = Run(parsed, parse_method(method), shared_by_all, n_jobs, progress, client)
    builder = SampleBuilder(parsed)
    rows, columns = (builder.add(trees1, role="trees1"), builder.add(trees2, role="trees2"))
    sample = builder.build()
    grid = Grid(range(len(rows)), range(len(rows), len(sample)))
    return pd.DataFrame(run.distances(sample, grid), rows, columns, copy=False)


@takes_tree_options
def geodesic_distance(
    tree1: Tree,
    tree2: Tree,
    *,
    method: MethodName = "gtp",
    **options: Unpack[TreeKeywords],
) -> float:
    """Compute the geodesic distance between two trees.

    For many pairs, `geodesic_dists` and `cross_dists` are far faster.

    Parameters
    ----------
    tree1, tree2 : tree
        A tree of scikit-bio, DendroPy, Biopython, ETE, toytree, cogent3, TreeSwift or
        tskit; a `SplitSet`; Newick text; or the path of a file with one tree. They are
        pruned to the taxa that they share.
    method, **options
        As for `geodesic_dists`.

    Returns
    -------
    float

    Examples
    --------
    One edge shrinks from 3 to nothing, and another grows to 4:

    >>> geodesic_distance("((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);")
    7.0
    """
    parsed = parse_options(options)
    run = Run(parsed, parse_method(method))
    sample = collect_pair(tree1, tree2, parsed)
    return float(run.distances(sample, Grid(range(1), range(1, 2)))[0, 0])
