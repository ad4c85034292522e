"""scikit-bio trees to and from `FlatTree`, and DendroPy trees from it.

The hosts' own traversals and bipartitions recurse, cache or edit the tree, so only
children, lengths, names and supports are read here.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from skbio import TreeNode

from skbio_geodesic._trees.annotations import support_in
from skbio_geodesic._trees.flat import FlatTree
from skbio_geodesic._trees.names import taxon_key

if TYPE_CHECKING:
    import dendropy


def from_skbio(root: TreeNode) -> FlatTree:
    """Flatten the subtree below a scikit-bio node."""
    supports: dict[int, float] = {}
    tree = parents, lengths, tips, labels, _ = FlatTree([], [], [], {}, supports)
    unvisited, parent = [iter([root])], -1
    while unvisited:
        for node in unvisited[-1]:
            parents.append(parent)
            lengths.append(node.length)
            if children := node.children:
                parent = len(parents) - 1
                if node.name is not None:
                    labels[parent] = node.name
                if node.support is not None and (x := support_in(node.support)) is not None:
                    supports[parent] = x
                unvisited.append(iter(children))
                break
            tips.append(node.name)
        else:
            unvisited.pop()
            parent = parents[parent]
    return tree


def grafted_tips(root: TreeNode) -> tuple[int, ...]:
    """Return the places, left to right, of the tips that `complete_trees` grafted."""
    first = root
    while first.children:
        first = first.children[0]
    if not hasattr(first, "grafted"):
        return ()
    return tuple(k for k, tip in enumerate(root.tips()) if getattr(tip, "grafted", False))


def to_skbio(tree: FlatTree) -> TreeNode:
    """Build a scikit-bio tree."""
    nodes = list(map(TreeNode, tree.names(), tree.lengths))
    # TreeNode.append walks to the root each time, which is quadratic on a ladder.
    for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
        node.parent = nodes[parent]
        node.parent.children.append(node)
    for number, support in tree.supports.items():
        nodes[number].support = support
    return nodes[0]


def to_dendropy(
    tree: FlatTree, *, rooted: bool, namespace: "dendropy.TaxonNamespace | None" = None
) -> "dendropy.Tree":
    """Build a DendroPy tree, by default in a case-sensitive namespace of its own."""
    import dendropy  # slow to import, and many programs never need it

    if namespace is None:
        namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    elif not isinstance(namespace, dendropy.TaxonNamespace):
        raise TypeError(
            "taxon_namespace must be a dendropy.TaxonNamespace, such as another tree's "
            f".taxon_namespace, not {type(namespace).__name__}."
        )
    nodes: list[Any] = [dendropy.Node(edge_length=length) for length in tree.lengths]
    for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
        nodes[parent].add_child(node)
    taxa = _taxa_in(namespace, list(map(str, tree.tips)))
    for tip, taxon in zip(tree.tip_nodes(), taxa, strict=True):
        nodes[tip].taxon = taxon
    return dendropy.Tree(seed_node=nodes[0], taxon_namespace=namespace, is_rooted=rooted)


def _taxa_in(namespace: Any, names: list[str]) -> list[Any]:
    """Give each name a taxon of its own: the one spelled most like it, or a new one."""
    spellings: list[Callable[[str], str]] = [
        str,
        taxon_key,
        lambda name: taxon_key(name).lower(),
    ]
    found: dict[str, Any] = {}
    for spell in spellings[:2] if namespace.is_case_sensitive else spellings:
        taken = set(found.values())
        free = {spell(str(t.label)): t for t in reversed(namespace) if t not in taken}
        for name in names:
            if name not in found and spell(name) in free:
                found[name] = free.pop(spell(name))
    return [found[name] if name in found else namespace.new_taxon(name) for name in names]
