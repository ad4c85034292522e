"""The answer of `find_outliers`."""

import html
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from skbio import TreeNode

from skbio_geodesic._analysis.outliers.pruning import pruned
from skbio_geodesic._compile import Flags
from skbio_geodesic._messages import counted, some
from skbio_geodesic._splits.sample import Sample
from skbio_geodesic._trees.adapters import to_skbio
from skbio_geodesic._trees.flat import FlatTree

_ROWS_SHOWN = 10


class Cells(NamedTuple):
    """Tables by tree and by the sample's taxon."""

    chosen: Flags  # by taxon alone
    present: Flags  # and chosen, and not grafted
    flagged: Flags


@dataclass(frozen=True, eq=False, repr=False)
class Outliers:
    """The answer of `find_outliers`. It prints as a summary.

    Attributes
    ----------
    tips : pandas.DataFrame
        The flagged tips, the worst first: ``id``, ``taxon``, ``reason`` ("moved" or
        "long") and ``score``. For a moved tip, ``sits_with`` names its sister group in
        that tree, and ``usually_with`` the one that the other trees suggest.
    trees : pandas.DataFrame
        By id: ``score``; ``outlier``, for a score of 1 or more; an outlier's ``reason``
        ("shape" or "rate"); the ``rate``, 1 being usual; the numbers of ``tips`` and of
        ``flagged`` tips; and whether it is ``kept`` by `pruned`.
    taxa : pandas.DataFrame
        By taxon: in how many ``trees`` it is, and in how many it is ``flagged``,
        ``moved`` and ``long``.
    """

    tips: pd.DataFrame
    trees: pd.DataFrame
    taxa: pd.DataFrame
    _sample: Sample
    _cells: Cells

    def pruned(self) -> dict[str, TreeNode]:
        """Return the trees without their flagged tips, by id and in the input's order.

        Outlying trees are left out, as are those with fewer than four tips left. The
        others keep the input's names, lengths, roots and support values. Where two edges
        become one, it has the sum of their lengths and the greater support.
        """
        trees = {}
        for name, tree, grafted in self._cleaned():
            trees[name] = to_skbio(tree)
            if grafted.any():
                for tip, mark in zip(trees[name].tips(), grafted.tolist(), strict=True):
                    tip.grafted = mark
        return trees

    def _written(self, tree: int) -> FlatTree:
        sample = self._sample
        return sample.flat(tree) if sample.written is None else sample.written[tree]

    def _cleaned(self) -> Iterator[tuple[str, FlatTree, Flags]]:
        """Yield each kept tree's id, what is left of it, and which tips are grafts."""
        sample, cells = self._sample, self._cells
        for tree in np.flatnonzero(self.trees["kept"]).tolist():
            span = sample.nodes.of(tree)
            is_tip = sample.nodes.taxa[span] >= 0
            stays = (cells.chosen & ~cells.flagged[tree])[sample.nodes.taxa[span][is_tip]]
            left = pruned(self._written(tree), stays.tolist())
            yield sample.ids[tree], left, sample.grafted[span][is_tip][stays]

    def _removed(self) -> Iterator[tuple[str, str]]:
        """Yield the id and the written name of each flagged tip, in the input's order."""
        sample, flagged = self._sample, self._cells.flagged
        for tree in np.flatnonzero(flagged.any(axis=1)).tolist():
            taxa = sample.nodes.taxa[sample.nodes.of(tree)]
            for name, taxon in zip(self._written(tree).tips, taxa[taxa >= 0], strict=True):
                if flagged[tree, taxon]:
                    yield sample.ids[tree], str(name)

    def _too_small(self) -> list[str]:
        return list(self.trees.index[~(self.trees["kept"] | self.trees["outlier"])])

    def __repr__(self) -> str:
        lines = [self._on_tips(), self._on_trees()]
        if small := self._too_small():
            lines.append(f"Left with fewer than four tips: {some(small, 5)}.")
        return "\n".join(lines)

    def _on_tips(self) -> str:
        count, total = len(self.tips), int(self.trees["tips"].sum())
        among = f"the {total:,} tips in {len(self.trees):,} trees"
        if not count:
            return f"Flagged none of {among}."
        moved = int(self.taxa["moved"].sum())
        text = (
            f"Flagged {count:,} of {among} ({count / total:.2%}): {moved:,} moved and "
            f"{count - moved:,} long."
        )
        worst = self.taxa.iloc[int(self.taxa["flagged"].argmax())]
        if (times := worst["flagged"]) > 2:
            text += f" Most often {worst.name!r}, in {times:,} of its {worst['trees']:,} trees."
        return text

    def _on_trees(self) -> str:
        far = self.trees[self.trees["outlier"]]
        if far.empty:
            return "No whole tree is an outlier."
        far = far.sort_values("score", ascending=False, kind="stable")
        kinds = [
            f"{some(list(group.index), 5)} by {reason}"
            for reason, group in far.groupby("reason")
        ]
        return f"{counted(len(far), 'outlying tree')}: {'; '.join(kinds)}."

    def _repr_html_(self) -> str:
        text = "".join(f"<p>{html.escape(line)}</p>" for line in repr(self).splitlines())
        if self.tips.empty:
            return text
        return text + self.tips.head(_ROWS_SHOWN).to_html(float_format="{:.2f}".format)
