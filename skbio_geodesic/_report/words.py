"""The findings in plain sentences, for the terminal, the figure and the page alike."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from skbio_geodesic._messages import Message, Option, counted, some
from skbio_geodesic._report.colourings import categories
from skbio_geodesic._report.findings import Findings, Prepared

PLAIN_SPACE = "Plain distances"

_MOST_SOURCES = 4


def on_input(trees: Prepared) -> list[str]:
    """Say what was read, and how it is treated."""
    return [trees.analysed.summary(), *trees.notes]


def on_ids(found: Findings) -> Iterator[str]:
    """Warn a reader who would count from 1."""
    given = found.trees.analysed.given
    pairs = zip(given.ids, given.origins, strict=True)
    if all(name.rpartition(":")[2] == str(o.position) != o.label for name, o in pairs):
        yield "The trees have no names, so they are numbered from 0."


def on_findings(found: Findings) -> list[str]:
    """Say all that was found, with any verdict on runs first."""
    if found.diagnosis:
        return [*str(found.diagnosis).splitlines(), on_clusters(found), *on_plain_map(found)]
    clusters = [f"  {name}{text}" for name, text in on_each_cluster(found).values()]
    return [on_clusters(found), *clusters, *on_outliers(found), *on_plain_map(found)]


def caption(found: Findings) -> list[str]:
    """Say what a figure has room for."""
    _, caveat = cluster_space(found)
    if found.diagnosis:
        return [str(found.diagnosis).partition("\n")[0], on_clusters(found), caveat]
    clusters = [f"{name}{text}" for name, text in on_each_cluster(found).values()]
    return [on_clusters(found), *clusters, " ".join(on_outliers(found)), caveat]


def group_noun(found: Findings) -> str:
    """Keep the word "cluster", which suggests biology, for genes."""
    return "region" if found.runs else "cluster"


def cluster_space(found: Findings) -> tuple[str, str]:
    """Name the space in which the clusters show, and say what to make of it."""
    noun = group_noun(found)
    name = f"{noun.capitalize()} space"
    if found.clusters.labels.nunique() == 1:
        return name, (
            f"{name} compares topologies, with doubtful edges counting little. One uncertain "
            "edge can be enough to part two clouds there."
        )
    return name, (
        f"{name} is stretched along what parts the {noun}s, so they look cleaner there than "
        "they would to a method that does not know them."
    )


def on_clusters(found: Findings) -> str:
    """Say how many clusters there are."""
    if not found.runs:
        return found.clusters._headline
    count = found.clusters.labels.nunique()
    if count == 1:
        return "The sampled trees lie in one region of tree space."
    return (
        f"The sampled trees lie in {count} regions of tree space. These show where the "
        "sampler went, and are not groups of genes."
    )


def on_each_cluster(found: Findings) -> dict[int, tuple[str, str]]:
    """Return each cluster's name, and what follows it in a sentence, if there are several."""
    sizes = found.clusters.labels.value_counts().sort_index()
    sentences = {}
    for label, size in zip(sizes.index.tolist(), sizes.tolist(), strict=True):
        facts = _sources(found, label) if found.runs else _traits(found, label)
        name = f"{group_noun(found).capitalize()} {label} ({counted(size, 'tree')})"
        sentences[label] = name, f": {'. '.join(facts)}." if facts else "."
    return sentences if len(sentences) > 1 else {}


def _sources(found: Findings, label: int) -> list[str]:
    if len(found.runs) < 2:
        return []
    counts = Counter(compress(found.sources() or (), found.clusters.labels == label))
    parts = [f"{count:,} of {name!r}" for name, count in counts.most_common(_MOST_SOURCES)]
    if others := len(counts) - len(parts):
        parts.append(f"some of {counted(others, 'other run')}")
    return [", ".join(parts)]


def _traits(found: Findings, label: int) -> list[str]:
    """Give the clearest difference, and the first of the user's columns that goes with it."""
    differences = found.clusters.differences
    clearest = differences.loc[differences["cluster"] == label, "description"].head(1)
    facts = [text.removesuffix(".") for text in clearest]
    if label == 1:
        return facts or ["the usual trees"]
    return (facts or ["no few taxa set it apart"]) + [*_shared_values(found, label)][:1]


def _shared_values(found: Findings, label: int) -> Iterator[str]:
    """Yield the values that most of a cluster has, and that few other trees have."""
    inside = (found.clusters.labels == label).to_numpy()
    columns = [(name, categories(column)) for name, column in found.metadata.items()]
    for name, values in [*columns, ("file", found.files)]:
        own = Counter(filter(None, compress(values or (), inside)))
        for value, count in own.most_common(1):
            elsewhere = sum(other == value for other in compress(values or (), ~inside))
            if count >= 5 and count / inside.sum() - elsewhere / (~inside).sum() >= 0.5:
                yield (
                    f"Mostly {name} = {value} ({count:,} of {inside.sum():,}, against "
                    f"{elsewhere:,} of {(~inside).sum():,} others)"
                )


def on_undecided(found: Findings) -> Iterator[str]:
    """Account for the trees that lack a taxon which tells clusters apart."""
    given, differences = found.trees.analysed.given, found.clusters.differences
    present = pd.DataFrame(given.coverage(grafts=False), columns=given.taxa)
    for moved in dict.fromkeys(differences.drop_duplicates("cluster")["moved"]):
        names = [name for name in moved if name in present]
        if names and (count := (~present[names].any(axis=1)).sum()) >= max(2, len(given) / 20):
            yield (
                f"{count:,} trees lack {some(names, 3)}. They cannot show where it sits, so "
                "they may lie between the clusters, and are no group of their own."
            )


def on_outliers(found: Findings) -> list[str]:
    """Say which tips and genes are wrong, or why that was not judged."""
    if found.outliers is not None:
        return str(found.outliers).splitlines()
    if found.why_no_outliers:
        return [Message("Outliers were not looked for. ", found.why_no_outliers)]
    return []


def on_plain_map(found: Findings) -> Iterator[str]:
    """Name the extreme trees, and say if the first axis is just the trees' size."""
    ordination, ids = found.plain_map.ordination, found.distances.ids
    extreme = ordination.extreme
    remoteness = found.distances.data[extreme].sum(axis=1)
    if farthest := [ids[k] for k in np.flatnonzero(extreme)[np.argsort(-remoteness)]]:
        names = some(farthest, 5)
        yield f"Extreme in plain distance, and so kept from shaping its axes: {names}."
    sizes = found.trees.lengths()[~extreme]
    with np.errstate(all="ignore"):  # either may be constant
        correlation = np.corrcoef(sizes, ordination.coordinates[~extreme, 0])[0, 1]
    if abs(correlation) > 0.8 and len(sizes) >= 10 and not found.trees.plain.options.normalize:
        yield Message(
            "In plain distances, PCo 1 mostly follows tree length; ",
            Option("normalize", "length"),
            " compares shapes alone.",
        )
