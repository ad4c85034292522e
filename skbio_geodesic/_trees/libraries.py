"""The trees of other libraries, which are known by their classes' names, not imported."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from operator import attrgetter
from typing import Any, TypeAlias

from skbio_geodesic._trees.annotations import first_support, support_among, weight_in
from skbio_geodesic._trees.flat import FlatTree, UnusableTreeError

# Its second argument asks for supports.
Adapter: TypeAlias = Callable[[Any, bool], FlatTree]


@dataclass(frozen=True)
class _Linked:
    """How to read a tree of linked nodes, without the library's recursion or caches."""

    root: Callable[[Any], Any]
    name: Callable[[Any], Any]
    length: Callable[[Any], Any]
    support: Callable[[Any], float | None]
    children: Callable[[Any], Sequence[Any]] = attrgetter("children")

    def __call__(self, source: Any, with_supports: bool) -> FlatTree:
        supports: dict[int, float] = {}
        tree = parents, lengths, tips, labels, _ = FlatTree([], [], [], {}, supports)
        name_of, length_of, children_of = self.name, self.length, self.children
        pending = [(self.root(source), -1)]
        while pending:
            node, parent = pending.pop()
            if children := children_of(node):
                number = len(parents)
                for child in reversed(children):
                    pending.append((child, number))
                if (label := name_of(node)) not in (None, ""):
                    labels[number] = label
                if with_supports and (support := self.support(node)) is not None:
                    supports[number] = support
            else:
                tips.append(name_of(node))
            parents.append(parent)
            lengths.append(length_of(node))
        return tree


def _itself(node: Any) -> Any:
    return node


def _attributes(*names: str) -> Callable[[Any], float | None]:
    return lambda node: first_support(getattr(node, name, None) for name in names)


def _dendropy_name(node: Any) -> Any:
    name = getattr(node.taxon, "label", None)
    return name if name is not None and node.is_leaf() else node.label


def _dendropy_support(node: Any) -> float | None:
    holders = [part for part in (node, node.edge) if part.has_annotations]
    fields = {note.name: note.value for part in holders for note in part.annotations}
    return first_support([support_among(vars(node) | fields), *node.comments])


def _unless_default(value: float, constant: str) -> float | None:
    """ETE 3 puts 1.0 where nothing was written, but always the same object."""
    return None if value is getattr(sys.modules["ete3.coretype.tree"], constant) else value


def _ete3_support(node: Any) -> float | None:
    return support_among(
        vars(node) | {"support": _unless_default(node.support, "DEFAULT_SUPPORT")}
    )


def _cogent3_support(node: Any) -> float | None:
    own = getattr(node, "support", None)
    return first_support([own, support_among(node.params), *(node.params.get("other") or ())])


def _from_tskit(source: Any, _: bool) -> FlatTree:
    """Flatten the ancestry of the samples, each named as in tskit's own Newick."""
    if source.index < 0:
        raise UnusableTreeError(
            "no position, as list(ts.trees()) repeats one object. Pass the tree sequence"
        )
    if source.num_roots != 1:
        raise UnusableTreeError(
            f"{source.num_roots:,} roots, as its samples have not all coalesced. "
            "Recapitate it, or leave it out"
        )
    tree = parents, lengths, tips, _labels, _supports = FlatTree([], [], [], {})
    pending = [(source.root, -1)]
    while pending:
        node, parent = pending.pop()
        number = len(parents)
        children = [child for child in source.children(node) if source.num_samples(child)]
        pending += [(child, number) for child in reversed(children)]
        parents.append(parent)
        lengths.append(source.branch_length(node))
        if source.is_sample(node):
            tips.append(f"n{node}")
            if children:  # a sampled ancestor hangs from its place, on an edge of length 0
                parents.append(number)
                lengths.append(0.0)
    return tree


_NAME, _DIST = attrgetter("name"), attrgetter("dist")

from_dendropy = _Linked(
    attrgetter("seed_node"),
    _dendropy_name,
    attrgetter("edge.length"),
    _dendropy_support,
    lambda node: node.child_nodes(),
)
_BIOPYTHON = _Linked(
    attrgetter("root"),  # a clade's is itself
    _NAME,
    attrgetter("branch_length"),
    _attributes("confidence", "comment"),
    attrgetter("clades"),
)
_TOYTREE = _Linked(
    _itself, _NAME, _DIST, lambda node: support_among(vars(node) | {"support": node.support})
)
_TREESWIFT = _Linked(
    _itself,
    attrgetter("label"),
    attrgetter("edge_length"),
    _attributes("node_params", "edge_params"),
)

_ADAPTERS: dict[tuple[str, str], Adapter] = {
    ("Bio", "TreeMixin"): _BIOPYTHON,
    ("cogent3", "PhyloNode"): _Linked(_itself, _NAME, attrgetter("length"), _cogent3_support),
    ("dendropy", "Tree"): from_dendropy,
    ("ete3", "TreeNode"): _Linked(
        _itself, _NAME, lambda node: _unless_default(node.dist, "DEFAULT_DIST"), _ete3_support
    ),
    ("ete4", "Tree"): _Linked(_itself, _NAME, _DIST, lambda node: support_among(node.props)),
    ("toytree", "Node"): _TOYTREE,
    ("toytree", "ToyTree"): replace(_TOYTREE, root=attrgetter("treenode")),
    ("treeswift", "Node"): _TREESWIFT,
    ("treeswift", "Tree"): replace(_TREESWIFT, root=attrgetter("root")),
    ("tskit", "Tree"): _from_tskit,
}


def is_of(value: object, library: str, name: str) -> bool:
    """Tell if a value is of a library's class, or of a subclass."""
    return (library, name) in _lineage(type(value))


@cache
def adapter_for(kind: type) -> Adapter | None:
    """Return what flattens a class's objects, if they are trees of one of these libraries."""
    return next((_ADAPTERS[base] for base in _lineage(kind) if base in _ADAPTERS), None)


def _lineage(kind: type) -> list[tuple[str, str]]:
    return [(str(base.__module__).partition(".")[0], base.__name__) for base in kind.__mro__]


def weight_of(tree: object) -> float | None:
    """Return the weight that a tree object has kept from its file."""
    if (weight := getattr(tree, "weight", None)) is not None and isinstance(weight, Real):
        return float(weight)
    comments = getattr(tree, "comments", None)  # where DendroPy leaves it by default
    return weight_in("]".join(map(str, comments))) if isinstance(comments, list) else None
