"""Telling MCMC output from gene trees and bootstrap trees."""

import contextlib
import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from skbio_geodesic._analysis.runs.chains import FEWEST_TREES
from skbio_geodesic._analysis.runs.frequencies import split_table
from skbio_geodesic._compile import Floats, Ints
from skbio_geodesic._ids import Origin, distinct_stems
from skbio_geodesic._reading.opening import text_chunks
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.packing import pack
from skbio_geodesic._splits.sample import Sample

_SAMPLER_LABEL = re.compile(r"(?:^|:)(?:gen\.|rep\.|STATE_)\d+$")  # MrBayes, its 3.1, BEAST
_SAMPLER_HEADER = re.compile(r"(?:#.*\n)*Iteration\t")  # RevBayes
_SAMPLER_FILE = re.compile(r"(?<![a-z])(?:run|chain)[._-]?\d|\.(?:t|treelist)(?:\.[gbx]z2?)?$")

_MOST_EXAMINED = 500
_MOST_VARIATION = 0.2  # of the log of a tree's length, as a standard deviation
_MOST_TIES = 0.02  # the share of edges that are at a lower bound
_SURE = 4.0  # standard errors


def find_runs(sample: Sample) -> dict[str, Ints]:
    """Return the trees of each run, if a sample is MCMC output that can be judged."""
    files = [
        np.array(list(trees))
        for _, trees in groupby(range(len(sample)), lambda tree: _source(sample.origins[tree]))
    ]
    if min(map(len, files)) < FEWEST_TREES or not sample.coverage().all():
        return {}
    firsts = [sample.origins[trees[0]] for trees in files]
    if not (all(map(_is_declared, firsts)) or _look_like_runs(sample, files)):
        return {}
    if all(origin.file for origin in firsts):
        names = distinct_stems([str(origin.file) for origin in firsts])
    else:
        names = [f"run{k + 1}" for k in range(len(files))]
    return dict(zip(names, files, strict=True))


def _source(origin: Origin) -> object:
    """Tell files apart, and so the runs that `read_trees` put in one mapping."""
    if origin.file or not _SAMPLER_LABEL.search(origin.label or ""):
        return origin.file
    return str(origin.label).rpartition(":")[0]


def _is_declared(origin: Origin) -> bool:
    """Tell if a tree's label, or its file's first line, is a sampler's."""
    if _SAMPLER_LABEL.search(origin.label or ""):
        return True
    if origin.file and (origin.label or "").isdecimal() and Path(origin.file).is_file():
        with contextlib.suppress(OSError), Path(origin.file).open("rb") as file:
            return bool(_SAMPLER_HEADER.match(next(text_chunks(file), "")))
    return False


def _look_like_runs(sample: Sample, files: Sequence[Ints]) -> bool:
    """Weigh the evidence in the trees themselves."""
    try:
        late = [sample.take(trees[len(trees) // 5 :][:_MOST_EXAMINED]) for trees in files]
        features = [_features(part) for part in late if _could_be_a_posterior(part)]
    except ValueError:  # bad lengths, which are for others to report
        return False
    if len(features) < len(files):
        return False
    signs = [
        _has_starting_tree(sample, int(trees[0]))
        or _is_named_as_a_run(sample.origins[trees[0]])
        or any(_remembers(table, alone=len(files) == 1) for table in tables)
        for trees, tables in zip(files, features, strict=True)
    ]
    return 2 * sum(signs) >= len(signs)


def _could_be_a_posterior(trees: Sample) -> bool:
    """Rule out genes, which differ in rate, and estimates with edges at a lower bound."""
    offsets, parents, lengths, _ = trees.nodes
    totals = np.add.reduceat(lengths, offsets[:-1])
    if trees.missing.any() or not (np.isfinite(totals) & (totals > 0)).all():
        return False
    edges = lengths[parents >= 0]
    least = edges.min()
    ties = np.mean(edges <= np.clip(np.median(edges) / 100, least, 3 * least))
    return bool(np.log(totals).std() <= _MOST_VARIATION and ties <= _MOST_TIES)


def _features(trees: Sample) -> tuple[Floats, Floats]:
    """Describe each tree by its tips' lengths, and by its common splits."""
    packed = pack(trees, TreeOptions())
    splits = split_table(packed, [np.arange(len(trees))]).present.T
    return packed.forest.tip_lengths, splits.astype(float)


def _has_starting_tree(sample: Sample, tree: int) -> bool:
    """Recognise the tree that MrBayes starts from, whose edges all have one length."""
    lengths = sample.nodes.lengths[sample.nodes.of(tree)][1:]
    return bool(np.mean(lengths == np.median(lengths)) > 0.9)


def _is_named_as_a_run(origin: Origin) -> bool:
    name = Path(origin.file or "").name.lower()
    return bool(_SAMPLER_FILE.search(name)) and not re.search(r"boot|gene|raxml", name)


def _remembers(table: Floats, alone: bool) -> bool:
    """Tell if each tree is like the next one.

    So are genes that are sorted into groups. In a file that comes `alone`, the likeness must
    therefore fade within three trees.
    """
    centred = table - table.mean(axis=0)
    ahead = centred[1:-2] - centred[3:] if alone else centred[1:-2]
    products = np.einsum("ij,ij->i", centred[:-3], ahead)
    return bool(products.sum() > _SURE * np.linalg.norm(products))
