"""What completion refuses, and what it warns of."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from skbio_geodesic._compile import Flags
from skbio_geodesic._messages import Message, Option, counted, some, warn
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._splits.taxa import naming_hint
from skbio_geodesic._trees.names import near_misses

GIVE_A_REFERENCE = Message("Pass ", Option("reference"), ".")
_SMALL = 0.25  # of the taxa


def check_reference(sample: Sample, not_in_reference: Flags) -> None:
    """Raise if the reference lacks taxa that the trees have."""
    if names := _names(sample, not_in_reference):
        raise ValueError(
            Message(
                f"The reference lacks {some(names)}. Give one with all taxa, or none, to have "
                f"it estimated.{near_misses(names, sample.taxa)}",
                naming_hint(sample),
            )
        )


def check_linked(sample: Sample, coverage: Flags) -> None:
    """Raise unless shared taxa link all trees, so that a reference can be estimated."""
    trees, taxa = np.nonzero(coverage)
    links = np.ones(len(trees)), (trees, len(coverage) + taxa)
    graph = sparse.csr_array(links, shape=(sum(coverage.shape), sum(coverage.shape)))
    groups = csgraph.connected_components(graph)[1][len(coverage) :]
    if apart := _names(sample, groups != groups[0]):
        raise ValueError(
            Message(
                f"No chain of shared taxa links {some(apart, 4)} to {sample.taxa[0]!r}, so the "
                "trees cannot say how they are related. ",
                GIVE_A_REFERENCE,
                naming_hint(sample),
            )
        )


def warn_of_misspellings(sample: Sample, lacking: Flags) -> None:
    """Warn if a taxon to be grafted is spelled almost like another."""
    if hint := near_misses(_names(sample, np.asarray(lacking.any(axis=0))), sample.taxa):
        warn(f"Some grafted taxa may be misspellings of others.{hint}")


def warn_of_small_trees(
    sample: Sample, lacking: Flags, total: int, options: TreeOptions
) -> None:
    """Warn of trees that have no split of their own, or will be mostly grafts."""
    fewest = min(max(options.fewest_taxa, math.ceil(_SMALL * total)), total)
    if small := [sample.ids[k] for k in np.flatnonzero(total - lacking.sum(axis=1) < fewest)]:
        warn(
            f"{counted(len(small), 'tree has', 'trees have')} fewer than {fewest:,} of the "
            f"{total:,} taxa: {some(small)}. A tree so small is completed to little more than "
            "a copy of the reference, and says next to nothing. Consider leaving it out."
        )


def _names(sample: Sample, taxa: Flags) -> list[str]:
    return [sample.taxa[taxon] for taxon in np.flatnonzero(taxa)]
