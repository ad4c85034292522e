"""The trees of other libraries, made by those libraries."""

import importlib
import io
import os
import re
from pathlib import Path

import dendropy
import pytest
from dendropy.calculate.treecompare import symmetric_difference

import skbio_geodesic
from skbio_geodesic import SplitSet, geodesic_distance, geodesic_dists

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

TEXT = "(((A_a:1,B:2)20:3,C:4)90:5,(D:6,E:7):8,F:9);"
STAR = "(A_a:1,B:2,C:4,D:6,E:7,F:9);"
READERS = {
    "Bio.Phylo": lambda phylo, text: phylo.read(io.StringIO(text), "newick"),
    "cogent3": lambda cogent3, text: cogent3.make_tree(text),
    "dendropy": lambda dendropy, text: dendropy.Tree.get(data=text, schema="newick"),
    "ete3": lambda ete, text: ete.Tree(text),
    "ete4": lambda ete, text: ete.Tree(text),
    "toytree": lambda toytree, text: toytree.tree(text),
    "treeswift": lambda treeswift, text: treeswift.read_tree_newick(text),
}


def library(name):
    """Import a library, which only CI must have."""
    if os.environ.get("CI") == "true":
        return importlib.import_module(name)
    return pytest.importorskip(name, exc_type=ImportError)


def read(name, text):
    return READERS[name](library(name), text)


@pytest.mark.parametrize("name", READERS)
def test_a_tree_means_what_its_newick_does(name):
    tree = read(name, TEXT)
    for options in ({}, {"rooted": True}, {"min_support": 50}):
        assert SplitSet.from_tree(tree, **options) == SplitSet.from_tree(TEXT, **options)
    distance = geodesic_dists([tree, read(name, STAR)])[0, 1]
    assert distance == pytest.approx((3**2 + 5**2 + 8**2) ** 0.5)
    with pytest.raises(TypeError, match="one tree"):
        geodesic_dists(tree)
    with pytest.warns(UserWarning, match="No edge has a support"):
        SplitSet.from_tree(read(name, re.sub(r"\)\d+", ")", TEXT)), min_support=50)


@pytest.mark.parametrize("name", READERS)
def test_supports_in_comments(name):
    comment = r"\2[&&NHX:B=\1]" if name.startswith("ete") else r"[&posterior=\1]\2"
    tree = read(name, re.sub(r"(?<=\))(\d+)(:\d)", comment, TEXT))
    assert geodesic_distance(tree, TEXT, min_support=50) == 0


@pytest.mark.parametrize("name", sorted(READERS.keys() - {"toytree"}))  # which fills in 1
def test_a_missing_length_stays_missing(name):
    with pytest.raises(ValueError, match="tip 'F' has no length"):
        SplitSet.from_tree(read(name, TEXT.replace("F:9", "F")))


@pytest.mark.parametrize(
    ("name", "root"), [("Bio.Phylo", "clade"), ("toytree", "treenode"), ("treeswift", "root")]
)
def test_a_node_is_a_tree(name, root):
    assert geodesic_distance(getattr(read(name, TEXT), root), TEXT) == 0


def test_the_libraries_collections():
    text = f"{TEXT}\n{STAR}"
    parsed = library("Bio.Phylo").parse(io.StringIO(text), "newick")
    for trees in (parsed, library("toytree").mtree(text)):
        assert geodesic_dists(trees) == geodesic_dists(text)


def test_a_network_that_a_library_took_for_a_tree():
    tree = read("dendropy", "((A:1,(B:1)#H1:1):1,(#H1:1,C:1):1,D:1);")
    with pytest.raises(ValueError, match="'tree2' has a node with two parents, '#H1'"):
        geodesic_distance(TEXT, tree)


def tree_sequence(edges, samples=4):
    """Nodes 0 to 3 are at time 0, and each later node is one unit older than the last."""
    tables = library("tskit").TableCollection(3)
    for node in range(8):
        tables.nodes.add_row(flags=int(node < samples), time=max(0, node - 3))
    for left, right, parent, children in edges:
        for child in children:
            tables.edges.add_row(left, right, parent, child)
    tables.sort()
    return tables.tree_sequence()


FIRST = [(0, 1, 4, [0, 1]), (0, 1, 6, [2, 3, 4])]
LAST = [(2, 3, 5, [0, 2]), (2, 3, 6, [1, 3, 5])]


def test_a_tree_sequence_is_a_collection():
    sequence = tree_sequence(FIRST + LAST)
    with pytest.warns(UserWarning, match="no edges at position '1'"):
        found = geodesic_dists(sequence, rooted=True)
    texts = {n: sequence.at_index(n).as_newick() for n in (0, 2)}
    assert found == geodesic_dists(texts, rooted=True)
    assert geodesic_distance(sequence.first(), texts[0]) == 0
    with pytest.raises(ValueError, match="Pass the tree sequence"):
        geodesic_dists(list(sequence.trees()))
    with pytest.raises(ValueError, match="tree '0' has 3 roots"):
        geodesic_dists(tree_sequence(FIRST[:1]))


def test_the_tips_of_a_tskit_tree_are_its_samples():
    tree = tree_sequence([*FIRST, (0, 1, 6, [5])], samples=5).first()
    assert geodesic_distance(tree, "((n0:1,n1:1,n4:0):2,n2:3,n3:3);", rooted=True) == 0


def test_no_library_is_imported():
    imports = re.compile(r"(?:import|from) (?:Bio|cogent3|ete[34]|toytree|treeswift|tskit)\b")
    sources = Path(skbio_geodesic.__file__).parent.rglob("*.py")
    assert [path for path in sources if imports.search(path.read_text("utf-8"))] == []


def test_trees_for_dendropy_share_a_namespace():
    theirs = read("dendropy", TEXT.replace("B", "b"))
    namespace = theirs.taxon_namespace
    ours = SplitSet.from_tree(STAR).to_dendropy(taxon_namespace=namespace)
    assert (symmetric_difference(ours, theirs), len(namespace)) == (3, 6)
    empty = dendropy.TaxonNamespace()
    assert SplitSet.from_tree("(a:1,A:1,'b c':1);").to_dendropy(empty).taxon_namespace is empty
    SplitSet.from_tree("(A:1,a:1,b_c:1,D:1);").to_dendropy(empty)
    assert empty.labels() == ["A", "a", "b c", "D"]
    with pytest.raises(TypeError, match="TaxonNamespace"):
        SplitSet.from_tree(STAR).to_dendropy(theirs)
