"""Where each tree came from, the id that it gets, and values given by id."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import pandas as pd

from skbio_geodesic._messages import some, warn

_COMPRESSED = (".gz", ".bz2", ".xz")


class Origin(NamedTuple):
    """Where a tree came from."""

    item: int  # of the caller's iterable
    position: int  # in its file or text if it has one, else the same as `item`
    label: str | None = None
    file: str | None = None
    line: int | None = None
    root_known: bool = True
    role: str | None = None  # the argument that held it, if there are several
    grafted: tuple[int, ...] = ()  # the places of the tips that are marked so
    weight: float | None = None  # from [&W]

    def describe(self, name: str) -> str:
        """Point the user to the tree, which they know as `name`."""
        line = f", line {self.line}" if self.line else ""
        name += f" of {self.role}" if self.role else ""
        return f"{name} ({self.file}{line})" if self.file else name


def labels_or_positions(origins: Sequence[Origin]) -> list[str]:
    labels = [str(origin.label) for origin in origins if origin.label]
    if len(set(labels)) == len(origins):
        return labels
    if labels:
        label, count = Counter(labels).most_common(1)[0]
        cause = f"the label {label!r} is repeated" if count > 1 else "only some have labels"
        source = f" of {origins[0].file}" if origins[0].file else ""
        warn(f"The ids of the trees{source} are their positions, from 0, as {cause}.")
    return [str(origin.position) for origin in origins]


def ids_in_files(origins: Sequence[Origin]) -> list[str]:
    files = [list(group) for _, group in groupby(origins, lambda origin: origin.item)]
    if len(files) == 1:
        return labels_or_positions(origins)
    ids = []
    stems = distinct_stems([str(trees[0].file) for trees in files])
    for stem, trees in zip(stems, files, strict=True):
        if len(trees) == 1 and trees[0].position == 0:
            ids.append(stem)
        else:
            ids += [f"{stem}:{name}" for name in labels_or_positions(trees)]
    return ids


def distinct_stems(files: Sequence[str]) -> list[str]:
    """Name files by their stems, with as much more of the path as tells them apart."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (keeps links)
    if len(set(paths)) < len(paths):
        twice = next(path for path in paths if paths.count(path) > 1)
        raise ValueError(f"The file {twice} is given twice; give each file once.")
    by_stem: dict[str, list[Path]] = {}
    for path in paths:
        by_stem.setdefault(_stem(path), []).append(path)
    names = {}
    for stem, alike in by_stem.items():
        # An ending may be all that differs, as in RAxML_bestTree.gene1.
        one_ending = len({path.name for path in alike}) == 1
        parts = [(*path.parent.parts, stem if one_ending else path.name) for path in alike]
        depth = 1
        while len({part[-depth:] for part in parts}) < len(alike):
            depth += 1
        for path, part in zip(alike, parts, strict=True):
            names[path] = PurePath(*part[-depth:]).as_posix()
    return [names[path] for path in paths]


def _stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem


def require_distinct(ids: Sequence[str]) -> None:
    """Raise if two trees have one id."""
    seen = set()
    for name in ids:
        if name in seen:
            raise ValueError(f"The id {name!r} is repeated; give each tree its own.")
        seen.add(name)


def in_order_of(ids: Sequence[str], values: Any, name: str) -> list[Any]:
    """Return one value per tree, from a sequence or from a mapping by id."""
    if isinstance(values, Mapping | pd.Series):
        by_id = {str(key): value for key, value in values.items()}
        absent = [tree for tree in ids if tree not in by_id]
        if not absent:
            return [by_id[tree] for tree in ids]
        unlabelled = isinstance(values, pd.Series) and list(values.index) == [*range(len(ids))]
        if not unlabelled:
            raise ValueError(f"{name} has no entry for {some(absent)}; give one per tree.")
    return one_per_tree(values, len(ids), name)


def one_per_tree(values: object, trees: int, name: str) -> list[Any]:
    """List some values, and check their number."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list with one per tree, not {values!r}.")
    if len(listed := list(values)) != trees:
        raise ValueError(
            f"There are {len(listed):,} {name} for {trees:,} trees; give one per tree."
        )
    return listed
