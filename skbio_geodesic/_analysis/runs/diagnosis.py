"""Diagnosing runs: cut the burn-in, measure each run, then compare them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from skbio_geodesic._analysis.loading import Loaded
from skbio_geodesic._analysis.runs.agreement import Evidence, disagreements
from skbio_geodesic._analysis.runs.burnin import settling_points
from skbio_geodesic._analysis.runs.chains import (
    FEWEST_TREES,
    read_runs,
    require_same_taxa,
)
from skbio_geodesic._analysis.runs.findings import Findings, RunFacts
from skbio_geodesic._analysis.runs.frequencies import asdsf, split_table
from skbio_geodesic._analysis.runs.measure import Ruler
from skbio_geodesic._analysis.runs.result import RunDiagnosis
from skbio_geodesic._analysis.runs.thinning import (
    differing_splits,
    evenly,
    most_trees,
    step_for,
)
from skbio_geodesic._analysis.runs.verdict import on_thinning
from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._messages import warn
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._sources import Trees
from skbio_geodesic._splits.options import TreeKeywords, parse_options, takes_tree_options
from skbio_geodesic._splits.packing import Space, pack
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic.solvers._pairs import parse_method

# Thinning to these costs little of an ESS near 100, which is where the verdict turns.
_MOST_TOPOLOGIES = 1100  # of one run, for its ESS in topology
_MOST_COMPARED = 1600  # of all runs together


@takes_tree_options
def diagnose_runs(
    runs: "Iterable[Trees] | Mapping[Any, Trees] | Trees",
    *,
    burnin: float | None = None,
    thin: int = 1,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[TreeKeywords],
) -> RunDiagnosis:
    r"""Tell whether MCMC runs found the same trees, and enough independent ones.

    Parameters
    ----------
    runs : list or mapping
        One or more runs, each a path or a collection of trees in the order in which they
        were sampled; or a mapping of name to run. A lone run is judged by its halves.
    burnin : int or float, optional
        How many trees to skip at the start of each run: a count, or a fraction below 1.
        By default it is chosen for each run, from its trace.
    thin : int, default 1
        Keep the first of every `thin` trees.
    n_jobs, progress
        As for `geodesic_dists`.
    **options
        The tree options, as for `geodesic_dists`. The tables follow them, and the verdict
        also looks at topology alone.

    Returns
    -------
    RunDiagnosis
        It prints as the verdict, with what to do next.

    Raises
    ------
    ValueError
        If the runs differ in their taxa, or one has fewer than 20 trees.

    Notes
    -----
    The Fréchet correlation at lag :math:`s` compares the mean squared distance
    :math:`D_s` between trees that are :math:`s` apart with the variances :math:`V_1` and
    :math:`V_2` of the first and the last :math:`n - s` trees:

    .. math::

       \rho_s = \frac{V_1 + V_2 - D_s}{2 \sqrt{V_1 V_2}}, \qquad
       \mathrm{ESS} = \frac{n}{1 + 2 \sum_{s \ge 1} \rho_s}

    A pseudo-ESS is the ordinary ESS of the distances to one tree of the run. Runs
    disagree if they differ by more than their autocorrelation explains, and by enough
    to matter. They have converged if they agree, and each has an ESS of 100.

    References
    ----------
    Magee, A. F., Karcher, M. D., Matsen, F. A. and Minin, V. N. How trustworthy is your
    tree? Bayesian phylogenetic effective sample size through the lens of Monte Carlo
    error.

    Examples
    --------
    Two runs whose lengths mix well, but each of which is stuck in its own topology:

    >>> import numpy as np
    >>> lengths = np.random.default_rng(0).uniform(1, 2, (2, 300))
    >>> first = [f"((A:{x},B:1):0.01,C:1,D:1);" for x in lengths[0]]
    >>> second = [f"((A:{x},C:1):0.01,B:1,D:1);" for x in lengths[1]]
    >>> diagnosis = diagnose_runs([first, second], burnin=0)
    >>> diagnosis.runs_agree
    False
    >>> print(str(diagnosis).splitlines()[0])
    Not converged: the runs disagree in topology.
    """
    run = Run(parse_options(options), parse_method("gtp"), n_jobs=n_jobs, progress=progress)
    sample, trees, thinned = read_runs(
        runs, 0 if burnin is None else burnin, thin, run.options, progress
    )
    require_same_taxa(sample, run.options)
    diagnosis = diagnose_sample(sample, trees, run, burnin is None, thinned)
    for notice in on_thinning(diagnosis._findings):
        warn(notice)
    return diagnosis


def diagnose_sample(
    sample: Sample,
    runs: Mapping[str, Ints],
    run: Run,
    choose_burnin: bool,
    thinned: Mapping[str, int] | None = None,
) -> RunDiagnosis:
    """Diagnose the runs of a sample, which may have been `thinned` as it was read."""
    ruler = Ruler(sample, replace(run, method=parse_method("gtp"), checkpoint=None))
    shapes = ruler.of_topologies()
    packed = pack(sample, shapes.run.options)
    differing = max(differing_splits(packed.forest, trees) for trees in runs.values())
    most = most_trees(packed.space.leaf_count, differing)
    steps = [step_for(len(trees), most) for trees in runs.values()]
    whole = [trees[::step] for trees, step in zip(runs.values(), steps, strict=True)]
    traces, shape_traces = ruler.traces(whole), shapes.traces(whole)
    cuts = _cuts(traces, shape_traces) if choose_burnin else [(0, True)] * len(whole)
    kept = [trees[cut:] for trees, (cut, _) in zip(whole, cuts, strict=True)]
    parts = kept if len(kept) > 1 else np.array_split(kept[0], 2)
    table = split_table(packed, parts)

    share = max(min(2 * most, _MOST_COMPARED) // len(parts), 2 * FEWEST_TREES)
    compared = [evenly(trees, share) for trees in parts]
    asked, clouds = ruler.view(traces, kept, compared)
    fewer = [evenly(trees, _MOST_TOPOLOGIES) for trees in kept]
    topology, shape_clouds = shapes.view(shape_traces, fewer, compared)

    facts = [
        RunFacts(
            name,
            np.array([sample.origins[tree].position for tree in whole[k]]),
            *cuts[k],
            steps[k] * (thinned[name] if thinned else 1),
            table.is_certain(kept[k]),
            table.largest_error(kept[k]),
        )
        for k, name in enumerate(runs)
    ]
    has_lengths = run.options.transform != "unit" and _has_lengths(sample)
    frequencies = table.frequencies(parts)
    evidence = [
        Evidence(
            shape_clouds[k],
            clouds[k] if has_lengths else None,
            frequencies[:, k],
            table.times(trees),
            len(trees),
        )
        for k, trees in enumerate(parts)
    ]
    order = np.argsort(-frequencies.std(axis=1), kind="stable")
    findings = Findings(
        summary=Loaded(sample, sample, run.options, "prune").summary(),
        runs=facts,
        burnin_chosen=choose_burnin,
        kept=np.sort(np.concatenate(kept)),
        parts=[*runs] if len(runs) > 1 else ["first half", "second half"],
        asked=asked,
        topology=topology,
        has_lengths=has_lengths,
        splits=[_smaller_side(packed.space, table.sides[k]) for k in order],
        frequencies=frequencies[order],
        asdsf=asdsf(frequencies),
        disagreements=disagreements(evidence),
    )
    return RunDiagnosis._of(findings)


def _cuts(*views: Sequence[Floats]) -> list[tuple[int, bool]]:
    """Return each run's burn-in, and whether its traces had settled by then."""
    cuts = []
    for trace, *points in zip(views[0], *map(settling_points, views), strict=True):
        cut, settled = max(points), max(points) < len(trace) // 2
        if not settled and len(views[0]) == 1:
            cut = len(trace) // 10  # no other run can vouch for its second half
        cuts.append((min(cut, len(trace) - FEWEST_TREES), settled))
    return cuts


def _has_lengths(sample: Sample) -> bool:
    return not sample.missing[sample.nodes.parents >= 0].all()


def _smaller_side(space: Space, side: Ints) -> list[str]:
    if not space.rooted and 2 * len(side) > space.leaf_count:
        side = np.setdiff1d(np.arange(space.leaf_count), side)
    return space.names(np.sort(side))
