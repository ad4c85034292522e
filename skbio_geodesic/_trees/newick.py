"""Newick text from trees, in which any name stays a name."""

import re

from skbio_geodesic._trees.flat import FlatTree

_PLAIN_NAME = re.compile(r"[\w.][\w.|/-]*", re.ASCII)


def quote(name: str) -> str:
    """Quote a name unless it is a plain word."""
    return name if _PLAIN_NAME.fullmatch(name) else _in_quotes(name)


def _in_quotes(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


def to_newick(tree: FlatTree, bare_underscores: bool = False) -> str:
    """Write a tree, with its supports, and its lengths at full precision.

    DendroPy and scikit-bio read a bare underscore as a space, but ASTRAL refuses quotes.
    """
    names = [
        _in_quotes(name) if "_" in name and not bare_underscores else name and quote(name)
        for name in (name or "" for name in tree.names())
    ]
    for node, support in tree.supports.items():
        number = repr(float(support)).removesuffix(".0")
        names[node] += f"[&support={number}]" if names[node] else number
    endings = [
        name if length is None else f"{name}:{float(length)!r}"
        for name, length in zip(names, tree.lengths, strict=True)
    ]
    pieces = []
    for node, next_parent in enumerate([*tree.parents[1:], -1]):
        if next_parent == node:
            pieces.append("(")
            continue
        pieces.append(endings[node])
        ancestor = tree.parents[node]
        while ancestor != next_parent:
            pieces += ")", endings[ancestor]
            ancestor = tree.parents[ancestor]
        pieces.append(";" if next_parent < 0 else ",")
    return "".join(pieces)
