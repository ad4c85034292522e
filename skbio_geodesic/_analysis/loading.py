"""Reading a collection once, and saying how its trees will be treated."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from skbio_geodesic._compile import Floats
from skbio_geodesic._completion.complete import complete
from skbio_geodesic._messages import Message, Option, counted
from skbio_geodesic._sources import Tree, Trees
from skbio_geodesic._splits.options import TreeOptions, one_of
from skbio_geodesic._splits.sample import Sample, SampleBuilder
from skbio_geodesic._splits.taxa import chosen_taxa, in_every_tree

MissingTaxa: TypeAlias = Literal["prune", "pairwise", "complete"]

_CLOCK_TOLERANCE = 1e-3  # of a tree's height


@dataclass(frozen=True)
class Loaded:
    """A collection, ready to compare."""

    given: Sample
    sample: Sample  # the same trees, completed if that was asked for
    options: TreeOptions
    missing_taxa: MissingTaxa

    def summary(self) -> Message:
        """Say what was read, and what the options make of it."""
        given, options = self.given, self.options
        notes = ["rooted" if options.rooted else "unrooted"]
        notes.append("with tip edges" if options.include_tips else "without tip edges")
        if self.missing_taxa == "complete":
            notes.append(f"completed with {counted(self.sample.grafted.sum(), 'grafted tip')}")
        chosen = chosen_taxa(self.sample, options)
        shared = chosen & in_every_tree(self.sample)
        if self.missing_taxa == "pairwise" and (shared != chosen).any():
            notes.append("pruned pair by pair")
        elif 0 < shared.sum() < len(given.taxa):
            notes.append(f"pruned to {shared.sum():,} taxa")
        if options.transform:
            notes.append(f"lengths transformed by {options.transform}")
        if options.normalize:
            notes.append(f"scaled to {options.normalize} 1")
        read = f"Read {counted(len(given), 'tree')} with {len(given.taxa):,} taxa"
        text = Message(f"{read}: {', '.join(notes)}.")
        if options.rooted or not _look_like_time_trees(given):
            return text
        return Message(
            text, " They look like time trees: consider ", Option("rooted", True), "."
        )


def load(
    trees: Trees,
    options: TreeOptions,
    missing_taxa: MissingTaxa = "prune",
    reference: "Tree | None" = None,
    keep_written: bool = False,
    progress: bool | None = None,
) -> Loaded:
    """Collect some trees, and complete them if asked."""
    one_of(*get_args(MissingTaxa))("missing_taxa", missing_taxa)
    if reference is not None and missing_taxa != "complete":
        raise ValueError(
            Message(
                Option("reference"),
                " is for ",
                Option("missing_taxa", "complete"),
                "; add that, or drop it.",
            )
        )
    builder = SampleBuilder(options, keep_written)
    count = len(builder.add(trees))
    if reference is not None:
        builder.add({"reference": reference}, contract=False)
    both = builder.build()
    given = sample = both if reference is None else both.take(range(count))
    if missing_taxa == "complete":
        sample = complete(both, options, reference is not None, progress).sample
    return Loaded(given, sample, options, missing_taxa)


def _look_like_time_trees(sample: Sample) -> bool:
    """Tell if the tips are level, or have the same dates in trees that differ."""
    picks = sorted({len(sample) // 3, len(sample) // 2, len(sample) - 1})
    depths = np.array([_tip_depths(sample, tree) for tree in picks])
    depths = depths[:, np.isfinite(depths).all(axis=0)]
    if depths.shape[1] < 3 or sample.missing.any() or depths.max() <= 0:
        return False
    ages = depths.max(axis=1, keepdims=True) - depths
    tolerance = _CLOCK_TOLERANCE * depths.max()
    level, same_dates = ages.max() < tolerance, np.ptp(ages, axis=0).max() < tolerance
    return bool(level or (same_dates and np.ptp(depths.max(axis=1)) > tolerance))


def _tip_depths(sample: Sample, tree: int) -> Floats:
    span = sample.nodes.of(tree)
    above = sample.nodes.lengths[span].tolist()
    for node, parent in enumerate(sample.nodes.parents[span][1:].tolist(), 1):
        above[node] += above[parent]
    depths = np.full(len(sample.taxa) + 1, np.nan)  # the last is for internal nodes
    depths[sample.nodes.taxa[span]] = above
    return depths[:-1]
