"""scikit-bio and DendroPy trees to and from `FlatTree`.

The hosts' own traversals and bipartitions recurse, cache or edit the tree, so only
children, lengths and names are read here.
"""

from typing import TYPE_CHECKING, Any

from skbio import TreeNode

from skbio_geodesic._trees.flat import FlatTree

if TYPE_CHECKING:
    import dendropy


def from_skbio(root: TreeNode) -> FlatTree:
    """Flatten the subtree below a scikit-bio node."""
    tree = parents, lengths, tips, labels, _ = FlatTree([], [], [], {})
    pending = [(root, -1)]
    while pending:
        node, parent = pending.pop()
        if children := node.children:
            number = len(parents)
            for child in reversed(children):
                pending.append((child, number))
            if node.name is not None:
                labels[number] = node.name
        else:
            tips.append(node.name)
        parents.append(parent)
        lengths.append(node.length)
    return tree


def grafted_tips(root: TreeNode) -> tuple[int, ...]:
    """Return the places, left to right, of the tips that `complete_trees` grafted."""
    first = root
    while first.children:
        first = first.children[0]
    if not hasattr(first, "grafted"):
        return ()
    return tuple(k for k, tip in enumerate(root.tips()) if getattr(tip, "grafted", False))


def from_dendropy(source: "dendropy.Tree") -> FlatTree:
    """Flatten a DendroPy tree."""
    tree = parents, lengths, tips, labels, _ = FlatTree([], [], [], {})
    pending = [(source.seed_node, -1)]
    while pending:
        node, parent = pending.pop()
        if children := node.child_nodes():
            number = len(parents)
            for child in reversed(children):
                pending.append((child, number))
            if node.label is not None:
                labels[number] = node.label
        else:
            name = getattr(node.taxon, "label", None)
            tips.append(node.label if name is None else name)
        parents.append(parent)
        lengths.append(node.edge.length)
    return tree


def to_skbio(tree: FlatTree) -> TreeNode:
    """Build a scikit-bio tree."""
    nodes = list(map(TreeNode, tree.names(), tree.lengths))
    # TreeNode.append walks to the root each time, which is quadratic on a ladder.
    for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
        node.parent = nodes[parent]
        node.parent.children.append(node)
    return nodes[0]


def to_dendropy(tree: FlatTree, *, rooted: bool) -> "dendropy.Tree":
    """Build a DendroPy tree, in a case-sensitive namespace of its own."""
    import dendropy  # slow to import, and many programs never need it

    namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    nodes: list[Any] = [dendropy.Node(edge_length=length) for length in tree.lengths]
    for node, parent in zip(nodes[1:], tree.parents[1:], strict=True):
        nodes[parent].add_child(node)
    for tip, name in zip(tree.tip_nodes(), tree.tips, strict=True):
        nodes[tip].taxon = namespace.new_taxon(name)
    return dendropy.Tree(seed_node=nodes[0], taxon_namespace=namespace, is_rooted=rooted)
