"""From a caller's runs to one sample, of no more trees than can be compared."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from skbio_geodesic._analysis.runs.thinning import most_trees
from skbio_geodesic._compile import Ints
from skbio_geodesic._ids import Origin, distinct_stems
from skbio_geodesic._messages import Message, Option, counted, some
from skbio_geodesic._progress import progress_bar
from skbio_geodesic._reading.sampling import parse_sampling
from skbio_geodesic._sources import TreeStream, is_text, is_tree_object
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import Sample, SampleBuilder
from skbio_geodesic._splits.taxa import chosen_taxa
from skbio_geodesic._trees.flat import FlatTree

FEWEST_TREES = 20

_Placed = tuple[FlatTree, Origin]


class Chains(NamedTuple):
    """Runs that have been read."""

    sample: Sample
    runs: dict[str, Ints]
    thinned: dict[str, int]  # by how much more than was asked, to fit


def read_runs(
    runs: Any, burnin: float, thin: int, options: TreeOptions, progress: bool | None
) -> Chains:
    """Read each run, after a burn-in."""
    parse_sampling(burnin, thin)
    builder = SampleBuilder(options)
    trees: dict[str, Ints] = {}
    thinned, start = {}, 0
    with progress_bar(progress, None, "trees") as advance:
        for name, run in _named(runs).items():
            kept: list[_Placed] = []
            step = most = 0
            for number, placed in enumerate(_selected(name, run, burnin, thin)):
                if not number:
                    step, most = 1, most_trees(len(placed[0].tips))
                if number % step == 0:
                    kept.append(placed)
                if len(kept) > most:  # the length of a stream is not known beforehand
                    kept, step = kept[::2], 2 * step
                advance(1)
            _require_enough(name, len(kept))
            builder.add(_Replay(kept))
            trees[name], thinned[name] = np.arange(start, start + len(kept)), step
            start += len(kept)
    return Chains(builder.build(), trees, thinned)


def _require_enough(name: str, count: int) -> None:
    """Raise if a run is too short to judge."""
    if count < FEWEST_TREES:
        raise ValueError(
            Message(
                f"The run {name!r} is too short to judge: it has {counted(count, 'tree')} "
                f"after any burn-in and thinning, and at least {FEWEST_TREES} are needed. "
                "Run it for longer, or lower ",
                Option("burnin"),
                " or ",
                Option("thin"),
                ".",
            )
        )


def require_same_taxa(sample: Sample, options: TreeOptions) -> None:
    """Raise if the trees cannot be from one analysis."""
    present = sample.coverage() & chosen_taxa(sample, options)
    if not (odd := np.flatnonzero((present != present[0]).any(axis=1))).size:
        return
    has, lacks = (0, odd[0]) if (present[0] & ~present[odd[0]]).any() else (odd[0], 0)
    names = [sample.taxa[k] for k in np.flatnonzero(present[has] & ~present[lacks]).tolist()]
    raise ValueError(
        Message(
            f"The runs must all be on the same taxa, but the {sample.describe(lacks)} lacks "
            f"{some(names)}, which the {sample.describe(has)} has. Give runs of one "
            "analysis, match their names with ",
            Option("rename"),
            ", or choose taxa that all have with ",
            Option("taxa"),
            ".",
        )
    )


def _named(runs: Any) -> dict[str, Any]:
    """Name each run. A path, or a collection of single trees, is one run."""
    if is_tree_object(runs) or isinstance(runs, bytes) or not _is_collection(runs):
        raise TypeError(
            f"Expected runs, but got {type(runs).__name__}. Pass a list of paths or of "
            "collections of trees, or a mapping of name to one."
        )
    keyed = hasattr(runs, "items")
    items = [runs] if _is_file(runs) else [run for _, run in runs.items()] if keyed else [*runs]
    if not items:
        raise ValueError("There are no runs; pass at least one.")
    if all(map(_is_one_tree, items)):
        return {"run1": items}
    if keyed:
        names = [str(name) for name, _ in runs.items()]
    else:
        paths = {k: os.fspath(item) for k, item in enumerate(items) if _is_path(item)}
        stems = dict(zip(paths, distinct_stems([*paths.values()]), strict=True))
        names = [stems.get(k, f"run{k + 1}") for k in range(len(items))]
    if len(set(names)) < len(names):
        raise ValueError(
            f"Two runs have the same name, among {some(names)}; give each its own."
        )
    return dict(zip(names, items, strict=True))


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or hasattr(value, "readline")


def _is_collection(value: object) -> bool:
    return _is_file(value) or isinstance(value, Iterable)


def _is_path(value: object) -> bool:
    return not is_text(value) if isinstance(value, str) else isinstance(value, os.PathLike)


def _is_one_tree(value: object) -> bool:
    return value.count(";") == 1 if isinstance(value, str) else is_tree_object(value)


def _selected(name: str, run: Any, burnin: float, thin: int) -> Iterator[_Placed]:
    """Yield the trees after the burn-in, with their positions in the whole run."""
    role = f"run {name!r}"
    if _is_file(run):  # the reader need not parse what it skips
        stream = TreeStream(run, burnin, thin, role)
        return ((tree, stream.origins[-1]) for tree in stream)
    stream, sampling = TreeStream(run, role=role), parse_sampling(burnin, thin)
    placed = ((tree, stream.origins[-1]._replace(position=k)) for k, tree in enumerate(stream))
    if sampling.needs_count:
        listed = list(placed)
        return islice(listed, sampling.first_kept(len(listed)), None, sampling.thin)
    return islice(placed, sampling.first_kept(0), None, sampling.thin)


class _Replay(TreeStream):
    """Trees that have been read, known by their positions."""

    def __init__(self, placed: list[_Placed]) -> None:
        super().__init__(())
        self._placed = placed

    def __iter__(self) -> Iterator[FlatTree]:
        for tree, origin in self._placed:
            self.origins.append(origin)
            yield tree

    def ids(self) -> list[str]:
        return [str(origin.position) for origin in self.origins]
