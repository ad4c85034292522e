"""From a sample to its wrong tips and genes."""

from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Unpack

import numpy as np

from skbio_geodesic._analysis.outliers.gene import FEWEST_TIPS, Gene
from skbio_geodesic._analysis.outliers.long import usual_excess
from skbio_geodesic._analysis.outliers.panel import FEWEST_GENES, Panel, panel_size
from skbio_geodesic._analysis.outliers.result import Outliers
from skbio_geodesic._analysis.outliers.tables import tabulate, tip_table
from skbio_geodesic._analysis.outliers.tips import THRESHOLD, clean
from skbio_geodesic._analysis.outliers.whole import judge
from skbio_geodesic._compile import Flags
from skbio_geodesic._messages import Message, Option, some
from skbio_geodesic._progress import compile_notice, progress_bar
from skbio_geodesic._sources import Trees
from skbio_geodesic._splits.options import (
    TreeKeywords,
    TreeOptions,
    parse_options,
    takes_tree_options,
)
from skbio_geodesic._splits.packing import usable_nodes
from skbio_geodesic._splits.sample import Sample, collect
from skbio_geodesic._splits.taxa import chosen_taxa, naming_hint
from skbio_geodesic._trees.names import near_misses, taxon_key


class TooFewGenesError(ValueError):
    """The trees cannot say what is usual."""


@takes_tree_options
def find_outliers(
    trees: Trees,
    *,
    keep: Iterable[str] = (),
    threshold: float = THRESHOLD,
    progress: bool | None = None,
    **options: Unpack[TreeKeywords],
) -> Outliers:
    """Find the wrong tips of some gene trees, and the genes that are wrong as a whole.

    Parameters
    ----------
    trees : collection of trees
        As for `geodesic_dists`; at least five, with four or more tips. Their taxa may
        differ, and each is judged on its own.
    keep : iterable of str, optional
        Taxa that are never flagged.
    threshold : float, default 1
        The score from which a tip is flagged. Raise it to flag fewer.
    progress : bool, optional
        As for `geodesic_dists`.
    **options
        The tree options of `geodesic_dists`. With ``transform="unit"``, only topology
        is judged; the other transforms change nothing. With `normalize`, no gene is an
        outlier by its rate.

    Returns
    -------
    Outliers

    Notes
    -----
    A tip, or a clade of two or three, is *moved* if the other genes put it several
    edges away, and few put it here. It is *long* if its edge is far longer than the
    gene's rate and that taxon's habits explain. The worst of a gene is pruned, and the
    gene is looked at again. What is left is an outlier if its rate, or its geodesic to
    the usual tree, is far out of the ordinary. The manual gives the scores.

    Examples
    --------
    >>> usual = "(((A:1,B:1):1,C:2):1,(D:1,E:1):2,((F:1,G:1):1,H:2):1);"
    >>> odd = "((B:2,C:2):1,(D:1,E:1):2,(((F:.5,A:.5):.5,G:1):1,H:2):1);"
    >>> outliers = find_outliers([usual] * 9 + [odd])
    >>> outliers.tips.drop(columns="score")
      id taxon reason sits_with usually_with
    0  9     A  moved         F            B
    >>> print(outliers.pruned()["9"], end="")
    ((B:2.0,C:2.0):1.0,(D:1.0,E:1.0):2.0,((F:1.0,G:1.0):1.0,H:2.0):1.0);
    """
    parsed = parse_options(options)
    sample = collect(trees, parsed, keep_written=True)
    return outliers_of(sample, parsed, keep=keep, threshold=threshold, progress=progress)


def outliers_of(
    sample: Sample,
    options: TreeOptions,
    *,
    keep: Iterable[str] = (),
    threshold: float = THRESHOLD,
    progress: bool | None = None,
) -> Outliers:
    """Do as `find_outliers` does, or raise `TooFewGenesError`."""
    _check_threshold(threshold)
    protected = _protected(sample, keep)
    chosen = chosen_taxa(sample, options)
    present = sample.coverage(grafts=False) & chosen
    core = _judged(sample, present)
    names = [*core.taxa, *["the root"] * options.rooted]
    is_free = np.array([taxon_key(name) not in protected for name in core.taxa] + [False])
    steps = 2 * len(core) + 2 * panel_size(len(core), len(names))
    with compile_notice(progress), progress_bar(progress, steps, "steps") as advance:
        genes = list(_genes(core, options, advance))
        panel = Panel(genes, len(names), options, advance)
        excess = usual_excess(panel, advance)
        cleaned = []
        for gene in genes:
            # A higher threshold only hides findings, so that it changes no score.
            cleaned.append(clean(gene, panel, excess, min(threshold, THRESHOLD), is_free))
            advance(1)
        verdicts = judge(cleaned, panel, advance).set_axis(core.ids)
    tips = tip_table(cleaned, core.ids, names, threshold)
    return tabulate(sample, chosen, present, tips, verdicts)


def _judged(sample: Sample, present: Flags) -> Sample:
    """Return the trees that are large enough to judge, with only the `present` tips."""
    large = np.flatnonzero(present.sum(axis=1) >= FEWEST_TIPS)
    if len(large) < FEWEST_GENES:
        raise TooFewGenesError(
            f"Too few genes to judge: it takes at least {FEWEST_GENES} trees of "
            f"{FEWEST_TIPS} or more tips to tell what is usual, and there "
            f"{'is' if len(large) == 1 else 'are'} {len(large)}. Give more trees."
        )
    if (present[large].sum(axis=0) >= FEWEST_GENES).sum() < FEWEST_TIPS:
        raise TooFewGenesError(
            Message(
                f"Too few genes share their taxa to tell what is usual: at least {FEWEST_TIPS} "
                f"taxa must each be in {FEWEST_GENES} or more trees.",
                naming_hint(sample) or " Give more trees, or check the tips' names.",
            )
        )
    return sample.pruned(present).take(large)


def _check_threshold(threshold: object) -> None:
    if isinstance(threshold, bool) or not isinstance(threshold, Real):
        raise TypeError(f"threshold must be a number, not {threshold!r}.")
    if not float(threshold) > 0:
        raise ValueError(
            Message(
                Option("threshold"), f" must be above 0, not {threshold}; 1 is the default."
            )
        )


def _protected(sample: Sample, keep: Iterable[str]) -> set[str]:
    """Return the keys of the taxa to keep."""
    if isinstance(keep, str | bytes) or not isinstance(keep, Iterable):
        raise TypeError(f"keep must be a list of names, not {keep!r}.")
    wanted = {taxon_key(str(name)): str(name) for name in keep}
    if unknown := sorted(wanted[key] for key in wanted.keys() - map(taxon_key, sample.taxa)):
        raise ValueError(
            Message(
                Option("keep"),
                f" names {some(unknown)}, which no tree has; correct or remove these "
                f"names.{near_misses(unknown, sample.taxa)}",
            )
        )
    return set(wanted)


def _genes(
    sample: Sample, options: TreeOptions, advance: Callable[[int], object]
) -> Iterator[Gene]:
    """Tidy each tree. A root that counts becomes one more taxon."""
    nodes, _ = usable_nodes(sample, options, np.ones(len(sample.taxa), bool))
    for tree in range(len(sample)):
        span = nodes.of(tree)
        parents, lengths, taxa = nodes.parents[span], nodes.lengths[span], nodes.taxa[span]
        if options.rooted:
            fork = int(np.flatnonzero(np.bincount(parents[1:]) > 1)[0])
            parents, lengths = np.append(parents, fork), np.append(lengths, 0)
            taxa = np.append(taxa, len(sample.taxa))
        yield Gene.of(parents, lengths, taxa)
        advance(1)
