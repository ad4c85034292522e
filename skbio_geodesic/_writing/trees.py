"""Writing trees."""

from collections.abc import Iterable
from typing import IO

from skbio import TreeNode

from skbio_geodesic._trees.adapters import from_skbio
from skbio_geodesic._trees.newick import to_newick
from skbio_geodesic._writing.outputs import write_lines


def write_trees(file: IO[bytes], trees: Iterable[TreeNode]) -> None:
    """Write Newick, one tree a line."""
    write_lines(file, (to_newick(from_skbio(tree)) for tree in trees))
