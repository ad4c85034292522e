"""The public `explore`, and its answer."""

import html
import os
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard, Unpack

from skbio import DistanceMatrix

from skbio_geodesic._analysis.clusters import TreeClusters
from skbio_geodesic._analysis.loading import MissingTaxa
from skbio_geodesic._analysis.outliers import Outliers
from skbio_geodesic._analysis.runs import RunDiagnosis
from skbio_geodesic._explore.analyses import analyse
from skbio_geodesic._explore.files import REPORT, lacking, open_results, what_to_install
from skbio_geodesic._explore.metadata import Metadata, by_tree, parse_metadata
from skbio_geodesic._explore.preparing import prepare
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._reading.sampling import parse_sampling
from skbio_geodesic._report import words
from skbio_geodesic._report.findings import Choices, Findings
from skbio_geodesic._report.page import report_html
from skbio_geodesic._sources import Tree, Trees, TreeStream, is_text
from skbio_geodesic._splits.options import (
    TreeKeywords,
    parse_flag,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic.solvers._pairs import MethodName, parse_method

if TYPE_CHECKING:
    from distributed import Client

# With no allow-same-origin, the report and the notebook cannot reach each other.
_FRAME = (
    '<iframe title="Report" sandbox="allow-scripts allow-downloads" allow="clipboard-write" '
    'style="width:100%;height:850px;border:1px solid #ccc" srcdoc="{}"></iframe>'
)


@dataclass(frozen=True, eq=False, repr=False)
class Exploration:
    """The answer of `explore`. It prints its findings, and shows its report in a notebook.

    Attributes
    ----------
    clusters : TreeClusters
        As from `cluster_trees`. For MCMC output they are regions that the runs visited.
    outliers : Outliers or None
        As from `find_outliers`. None for MCMC output, and for too few trees to judge.
    runs : RunDiagnosis or None
        As from `diagnose_runs`, if the trees are MCMC output.
    distances : skbio.DistanceMatrix
        The plain geodesic distances, under the given options.
    """

    clusters: TreeClusters
    outliers: Outliers | None
    runs: RunDiagnosis | None
    distances: DistanceMatrix
    _findings: Findings
    _inputs: list[str]

    def write(self, folder: str | os.PathLike[str], *, matrix: bool = True) -> None:
        """Write what the ``explore`` command does, and never over an input.

        Parameters
        ----------
        folder : path
            It is made if need be.
        matrix : bool, default True
            Write ``distances.tsv``, which takes 2 GB for 10,000 trees.
        """
        path = Path(folder).expanduser()
        with open_results(path, self._inputs, parse_flag("matrix", matrix)) as results:
            results.fill(self._findings)

    def __repr__(self) -> str:
        found = self._findings
        return "\n".join([*words.on_input(found.trees), *words.on_findings(found)])

    def _repr_html_(self) -> str:
        if lacking(REPORT):
            lines = [*repr(self).splitlines(), what_to_install([REPORT])]
            return "".join(f"<p>{html.escape(line)}</p>" for line in lines)
        return _FRAME.format(html.escape(report_html(self._findings)))


@takes_tree_options
def explore(
    trees: Trees,
    k: int | None = None,
    *,
    metadata: Metadata = None,
    missing_taxa: MissingTaxa | None = None,
    reference: "Tree | None" = None,
    burnin: float | None = None,
    thin: int = 1,
    keep_extremes: bool = False,
    seed: int = 0,
    method: MethodName = "gtp",
    checkpoint: str | os.PathLike[str] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    client: "Client | None" = None,
    **options: Unpack[TreeKeywords],
) -> Exploration:
    """Find the clusters and outliers of some trees, or tell if MCMC runs converged.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`; at least three. MCMC output is recognised, and each of
        its files is a run.
    k : int, optional
        The number of clusters. By default, as many as are found.
    metadata : pandas.DataFrame or path, optional
        Your own columns, to colour the report by. The trees' ids are its index, or one of
        its columns. A path is read as CSV or TSV.
    missing_taxa : {"prune", "pairwise", "complete"}, optional
        What to do if the trees' taxa differ. By default the clusters and outliers use all
        taxa, and `distances` those that all trees have, or completed trees if those are
        too few.
    reference : tree, optional
        The tree to complete from. It implies ``missing_taxa="complete"``.
    burnin, thin
        As for `read_trees`, for files. With no `burnin` all trees are kept, and the
        verdict on runs chooses its own.
    keep_extremes : bool, default False
        Let trees that are far from all others shape the axes of the ordinations too.
    seed : int, default 0
        As for `cluster_trees`.
    method, checkpoint, client
        As for `geodesic_dists`, for `distances`.
    n_jobs, progress, **options
        As for `geodesic_dists`.

    Returns
    -------
    Exploration

    Examples
    --------
    >>> first = "((A:1,B:1):1,(C:1,D:1):1,(E:2,F:3):2);"
    >>> second = "((A:1,C:1):1,(B:1,D:1):1,(E:2,F:3):2);"
    >>> found = explore([first] * 30 + [second] * 20)
    >>> found.clusters.labels.value_counts().to_dict()
    {1: 30, 2: 20}
    >>> found.runs is None
    True
    """
    parsed = parse_options(options)
    pairwise = isinstance(missing_taxa, str) and missing_taxa == "pairwise"
    run = Run(parsed, parse_method(method), not pairwise, n_jobs, progress, client, checkpoint)
    keep_extremes = parse_flag("keep_extremes", keep_extremes)
    choices = Choices(_parse_k(k), missing_taxa, burnin, thin, keep_extremes, seed)
    table = parse_metadata(metadata)
    prepared = prepare(_stream(trees, burnin, thin), parsed, missing_taxa, reference, progress)
    given = prepared.analysed.given
    found = analyse(prepared, run, choices, by_tree(table, given.ids))
    read = [*{origin.file for origin in given.origins}, metadata, reference]
    inputs = [str(Path(file).expanduser().absolute()) for file in read if _is_path(file)]
    return Exploration(
        found.clusters, found.outliers, found.diagnosis, found.distances, found, inputs
    )


def _parse_k(k: object) -> int | None:
    if k is None:
        return None
    if isinstance(k, bool) or not isinstance(k, Integral):
        raise TypeError(f"k must be a whole number or None, not {k!r}.")
    if int(k) < 1:
        raise ValueError(f"k must be 1 or more, not {k}.")
    return int(k)


def _stream(trees: Trees, burnin: float | None, thin: int) -> TreeStream:
    """Refuse a burn-in that the reader would not apply."""
    burnin = 0 if burnin is None else burnin
    sampling = parse_sampling(burnin, thin)
    if sampling.burnin or sampling.thin > 1:
        files = trees if isinstance(trees, list | tuple) else [trees]
        if not isinstance(trees, str) and not all(
            _is_path(file) or hasattr(file, "readline") for file in files
        ):
            raise ValueError(
                "burnin and thin apply to each file, but these trees are not a file or a "
                "list of files. Give the paths, or slice the trees first."
            )
    return TreeStream(trees, burnin, thin)


def _is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    return not is_text(value) if isinstance(value, str) else isinstance(value, os.PathLike)
