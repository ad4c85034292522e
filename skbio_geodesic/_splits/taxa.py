"""Choosing the taxa on which trees are compared."""

import numpy as np

from skbio_geodesic._compile import Flags
from skbio_geodesic._messages import COMPLETE, PAIRWISE, InPython, Message, Option, some, warn
from skbio_geodesic._splits.naming import RENAME
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.names import near_misses, taxon_key

_PAIRS_AT_ONCE = 2**22


def chosen_taxa(sample: Sample, options: TreeOptions) -> Flags:
    """Mark the taxa that `taxa=` keeps."""
    if options.taxa is None:
        return np.ones(len(sample.taxa), bool)
    keys = [taxon_key(name) for name in sample.taxa]
    wanted = {taxon_key(name): name for name in options.taxa}
    if unknown := sorted(wanted[key] for key in wanted.keys() - keys):
        raise ValueError(
            Message(
                Option("taxa"),
                f" names {some(unknown)}, which no tree has; correct or "
                f"remove these names.{near_misses(unknown, sample.taxa)}",
                naming_hint(sample),
            )
        )
    if len(wanted) < min(options.fewest_taxa, len(keys)):
        raise ValueError(
            Message(
                Option("taxa"),
                f" leaves {len(wanted)} of the {len(keys):,} taxa; name at least "
                f"{options.fewest_taxa}.",
            )
        )
    return np.array([key in wanted for key in keys])


def in_every_tree(sample: Sample) -> Flags:
    """Mark the taxa that all trees have."""
    counts = np.bincount(sample.nodes.taxa + 1, minlength=len(sample.taxa) + 1)
    everywhere: Flags = counts[1:] == len(sample)
    return everywhere


def naming_hint(sample: Sample) -> str:
    """Return a sentence to end an error with, if the tips seem to be named by gene."""
    if len(sample) < 2 or (sample.nodes.taxa >= 0).sum() > len(sample.taxa):
        return ""
    return Message(
        f" No name is in two trees: if tips such as {sample.taxa[0]!r} are named by gene, "
        "give their taxa with ",
        RENAME,
        ".",
    )


def shared_taxa(sample: Sample, options: TreeOptions) -> Flags:
    """Mark the chosen taxa that all trees have, and warn of the others."""
    chosen = chosen_taxa(sample, options)
    shared = chosen & in_every_tree(sample)
    dropped = [sample.taxa[taxon] for taxon in np.flatnonzero(chosen & ~shared)]
    if not dropped:
        return shared
    hint = near_misses(dropped, sample.taxa)
    if shared.sum() < options.fewest_taxa:
        counts = np.add.reduceat(
            np.append(chosen, False)[sample.nodes.taxa], sample.nodes.offsets[:-1]
        )
        raise ValueError(
            Message(
                f"Only {shared.sum()} of the {chosen.sum():,} taxa are in all {len(sample):,} "
                f"trees, and {options.fewest_taxa} are needed; the smallest is "
                f"{sample.describe(int(counts.argmin()))}, with {counts.min():,}. Leave "
                "out small trees, graft the missing taxa with ",
                COMPLETE,
                ", or, for a distance matrix, prune pair by pair with ",
                PAIRWISE,
                f".{hint}",
                naming_hint(sample),
            )
        )
    warn(
        f"Dropped {len(dropped):,} of {chosen.sum():,} taxa, as some trees lack them: "
        f"{some(dropped)}.{hint}"
    )
    return shared


def check_pairs(
    sample: Sample, options: TreeOptions, present: Flags, rows: range, columns: range
) -> None:
    """Raise if a pair shares too few of the `present` taxa; else warn of the pruning."""
    partial = np.flatnonzero(present.any(axis=0) & ~present.all(axis=0))
    hint = near_misses([sample.taxa[taxon] for taxon in partial], sample.taxa)
    table = present.astype(np.float32)
    count, example = 0, ""
    step = max(1, _PAIRS_AT_ONCE // len(columns))
    for start in rows[::step]:
        shared = table[start : min(start + step, rows.stop)] @ table[columns.start :].T
        too_few = shared < options.fewest_taxa
        if rows == columns:
            too_few = np.triu(too_few, start + 1)
        count += int(too_few.sum())
        if count and not example:
            row, column = np.argwhere(too_few)[0]
            example = (
                f"{sample.describe(start + row)} and {sample.describe(columns[column])} "
                f"share {int(shared[row, column])}"
            )
    if count:
        raise ValueError(
            Message(
                f"In {count:,} of the pairs, the trees share fewer than the "
                f"{options.fewest_taxa} taxa that are needed: {example}. Graft the missing "
                "taxa with ",
                COMPLETE,
                ", or leave out the trees ",
                InPython("that taxon_coverage() shows to be sparse", "with few taxa"),
                ", which ",
                PAIRWISE,
                f" cannot compare.{hint}",
                naming_hint(sample),
            )
        )
    warn(
        Message(
            f"Some trees lack taxa ({len(partial):,} in all), so each pair is pruned to those "
            "that it shares. The result need not be a metric; ",
            COMPLETE,
            f" gives one.{hint}",
        )
    )
