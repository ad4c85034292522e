"""What counts as a tree, what it means, and what is refused."""

import copy
import gc
import gzip
import io
import pickle
import weakref

import dendropy
import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from skbio import DistanceMatrix, TreeNode
from skbio.stats.distance import mantel, permanova
from skbio.stats.ordination import pcoa
from skbio.tree import nj, wrf_dists

from skbio_geodesic import SplitSet, cross_dists, geodesic_distance, geodesic_dists, read_trees
from skbio_geodesic._trees.adapters import from_skbio
from skbio_geodesic._trees.newick import to_newick
from tests import naive, simulate

AB = "((A:1,B:1):3,C:1,D:1);"
AC = "((A:1,C:1):4,B:1,D:1);"
NEXUS = f"#NEXUS\nbegin trees;\ntree x = {AB}\ntree y = {AC}\ntree z = {AB}\nend;\n"


def dendro(text):
    return dendropy.Tree.get(data=text, schema="newick")


@pytest.mark.parametrize(
    ("other", "options", "expected"),
    [
        ("((A:1,B:1):1,(C:1,D:1):2);", {}, 0),
        ("(D:0.25,(C:1,(B:1,A:1):3):0.75);", {}, 0),
        ("((A:1,B:1):3,(C:1,D:1):2);", {"rooted": True}, 2),
        ("((((A:1,B:1):1):2,C:1,(D:0.5):0.5):-9):nan;", {"rooted": True}, 0),
        ("((A:1,C:1):0,B:1,D:1);", {}, 3),
        ("((A:9,B):1,C,D);", {"include_tips": False}, 2),
        ("(A,(B,(C,D):1));", {"include_tips": False}, 2),
        ("((A,B),C,D);", {"missing_length": 1}, 2),
        ("((A,B),(C,D));", {"missing_length": 1}, 2),
        ("((A:1,B:1):-1,C:1,D:-1);", {"clip_negative": True}, 10**0.5),
        ("((A:2,B:2):6,C:2,D:2);", {"normalize": "norm"}, 0),
        ("(A:1,B:1,C:1,D:1);", {"normalize": "length"}, (9 / 49 + 4 * (3 / 28) ** 2) ** 0.5),
        ("((A:9,C:1):5,B:1,D:1);", {"normalize": "norm", "include_tips": False}, 2),
        ("((A:1,B:1):3,C:1,(D:0.5,E,F:-1):0.5);", {"taxa": [*"ABCD"]}, 0),
    ],
)
def test_what_a_tree_means(other, options, expected):
    for tree in (other, naive.node(other), dendro(other)):
        assert geodesic_distance(AB, tree, **options) == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (
            "((A:1,B:1),C:1,D:1);",
            {},
            "'tree2', the edge above 'A', 'B' has no .*missing_length=",
        ),
        ("((A:1,B:1):1,C,D:1);", {}, "tip 'C' has no length"),
        ("((A:1,B:1):1,C:-2,D:1);", {}, r"tip 'C' .* -2\.0.*clip_negative=True"),
        ("((A:1,B:1):nan,C:1,D:1);", {"missing_length": 1}, "length nan"),
        ("((A:1,B:1):-inf,C:1,D:1);", {"clip_negative": True}, "length -inf"),
        ("((A:1,B:1):1,:1,D:1);", {}, "'tree2' has a tip with no name"),
        ("((x_y:1,'x y':1):1,C:1,D:1);", {}, "more than one tip named 'x_y'"),
        ("((a:1,B:1):1,C:1,D:1);", {}, "Only 3 .*complete_trees.*shared_by_all.*'A' and 'a'"),
        ("(A:0,B:0,C:0,D:0);", {"normalize": "norm"}, "'tree2' has no length to scale"),
        ("((A:1,B:1):1,C:1,D:1", {}, "Tree 'tree2'"),
        (AB + AC, {}, "holds 2 trees"),
        (AC, {"taxa": [*"ABCd"]}, "'d', which no tree has.*'D' and 'd'"),
        (AC, {"taxa": [*"ABC"]}, "at least 4"),
        (AC, {"normalize": True}, "None, 'length' or 'norm'"),
        (AC, {"missing_length": -1}, "0 or more"),
        (AC, {"method": "fast"}, "'gtp', 'dynamic' or 'divide'"),
        ("(A:1.7e308,B:1.7e308,C:1,D:1);", {}, "too large for a float"),
    ],
)
def test_bad_values(other, options, message):
    with pytest.raises(ValueError, match=message):
        geodesic_distance(AB, other, **options)


@pytest.mark.parametrize(
    ("trees", "options", "message"),
    [
        (naive.node(AB), {}, "one tree"),
        (dendro(AB), {}, "one tree"),
        (AB, {}, "one tree"),
        ([AB, None], {}, "'1' is of type NoneType"),
        (3, {}, "Expected trees"),
        ([AB], {"taxa": "ABCD"}, "list of names"),
        ([AB], {"rooted": "False"}, "True or False"),
        ([AB], {"client": "localhost"}, "dask.distributed.Client"),
    ],
)
def test_bad_types(trees, options, message):
    with pytest.raises(TypeError, match=message):
        geodesic_dists(trees, **options)


def test_names_match_across_unicode_forms_and_underscores():
    first, second = "(('é_1':1,B:1):1,C:1,D:1);", "(('e\u0301 1':1,B:1):3,C:1,D:1);"
    assert geodesic_distance(first, second) == 2


def test_a_node_means_its_subtree_and_a_tip_is_refused():
    tree = naive.node(f"({AC[:-1]}inner:5,X:1,Y:1);")
    assert geodesic_distance(AB, tree.find("inner")) == 7
    with pytest.raises(ValueError, match="single tip"):
        geodesic_distance(tree.find("X"), tree.find("X"))


def test_the_callers_trees_are_left_alone():
    def state(nodes):
        return [
            {
                key: copy.copy(value) if isinstance(value, list) else id(value)
                for key, value in vars(node).items()
            }
            for node in nodes
        ]

    first, second = naive.node("(((A:1,B:1):1):1,(C:1,(D:1,E:1):0):2);"), dendro(AC)
    nodes = [*first.traverse(), *second, *second.edges(), second]
    before = state(nodes)
    with pytest.warns(UserWarning, match="Dropped 1 of 5 taxa.*'E'") as caught:
        geodesic_dists([first, second], normalize="norm")
    assert [warning.filename for warning in caught] == [__file__]
    assert state(nodes) == before


def test_a_generator_is_consumed_tree_by_tree():
    alive = []

    def trees():
        for text in [AB, AC] * 3:
            gc.collect(0)
            tree = naive.node(text)
            alive.append(weakref.ref(tree))
            yield tree
        gc.collect()
        assert sum(reference() is not None for reference in alive) == 1

    assert geodesic_dists(trees())[4, 5] == 7


def test_ids(tmp_path):
    files = {
        "a/run.nex": NEXUS,
        "b/run.nex": NEXUS,
        "one.nwk": AB,
        "one.tre": AC,
        "two": AB + AC,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "g.nwk.gz").write_bytes(gzip.compress(AB.encode()))

    def ids(*names, **options):
        return " ".join(read_trees([tmp_path / name for name in names], **options))

    assert ids("a/run.nex") == "x y z"
    assert ids("two", burnin=1) == "1"
    assert ids("g.nwk.gz", "one.nwk", "two") == "g one two:0 two:1"
    assert ids("one.nwk", "one.tre") == "one.nwk one.tre"
    assert ids("a/run.nex", "b/run.nex", thin=2) == "a/run:x a/run:z b/run:x b/run:z"
    with pytest.raises(ValueError, match="given twice"):
        ids("two", "two")
    mixed = [AB, tmp_path / "one.tre", dendro(AB), SplitSet.from_tree(AC)]
    assert geodesic_dists(mixed).ids == ("0", "1", "2", "3")
    assert geodesic_dists({7: AB, "b": AC}).ids == ("7", "b")
    assert geodesic_dists(dendropy.TreeList.get(data=NEXUS, schema="nexus")).ids == tuple("xyz")
    with pytest.warns(UserWarning, match="positions, from 0, as the label 'x' is repeated"):
        assert geodesic_dists(NEXUS.replace("z =", "x =")).ids == ("0", "1", "2")
    with pytest.warns(UserWarning, match="only some have labels"):
        assert geodesic_dists(NEXUS.replace("z =", "=")).ids == ("0", "1", "2")
    assert geodesic_dists(NEXUS.replace("z =", "x ="), ids=[*"pqr"]).ids == tuple("pqr")
    assert geodesic_dists(io.StringIO(NEXUS), ids=range(3, 6)).ids == ("3", "4", "5")
    assert geodesic_dists(map(io.StringIO, [AB, AC])).ids == ("0", "1")
    for bad, message in (["p"], "1 ids for 2 trees"), ([1, "1"], "'1' is repeated"):
        with pytest.raises(ValueError, match=message):
            geodesic_dists([AB, AC], bad)


def test_errors_name_the_file_and_line(tmp_path):
    (tmp_path / "genes.nwk").write_text(f"{AB}\n\n((A:1,B:1):-1,C:1,D:1);\n")
    with pytest.raises(ValueError, match=r"tree '1' of trees2 \(.*genes.nwk, line 3\)"):
        cross_dists(AB, tmp_path / "genes.nwk")


@pytest.mark.parametrize("condensed", [False, True])
def test_no_trees_and_one_tree(condensed):
    with pytest.raises(ValueError, match="no trees"):
        geodesic_dists([], condensed=condensed)
    assert geodesic_dists([AB], condensed=condensed).redundant_form().tolist() == [[0]]


def test_the_result_works_in_scikit_bio_and_scipy(rng, tmp_path):
    groups = [simulate.relatives(rng, 8, 12, 0.05) for _ in range(2)]
    trees = [naive.node(tree) for group in groups for tree in group]
    dm = geodesic_dists(trees)
    axis = pcoa(dm, dimensions=2).samples["PC1"]
    assert len(set(axis[:8] > 0)) == 1
    assert permanova(dm, [0] * 8 + [1] * 8, permutations=99, seed=0)["p-value"] == 0.01
    assert mantel(dm, wrf_dists(trees), permutations=0)[0] > 0.9
    assert linkage(dm.condensed_form(), "complete")[-1, 2] == dm.data.max()
    assert {tip.name for tip in nj(dm).tips()} == set(dm.ids)
    assert DistanceMatrix.read(dm.write(str(tmp_path / "dm.tsv"))) == dm


@pytest.mark.parametrize("rooted", [False, True])
def test_split_sets_hold_a_trees_edges(rng, rooted):
    for text in (simulate.awkward_tree(rng, 9) for _ in range(20)):
        splits, expected = (SplitSet.from_tree(text, rooted=rooted), naive.edges(text, rooted))
        inner = {side: x for side, x in expected.items() if 1 < len(side) < 8 + rooted}
        assert dict(splits.splits) == pytest.approx(inner)
        assert sum(splits.tip_lengths.values()) + sum(inner.values()) == pytest.approx(
            sum(expected.values())
        )
        assert naive.edges(splits.to_skbio(), rooted) == pytest.approx(expected)
        again = SplitSet.from_tree(splits.to_dendropy(), rooted=rooted)
        assert len({splits, again, pickle.loads(pickle.dumps(splits))}) == 1


def test_split_sets_are_immutable_and_claim_nothing_they_lack():
    splits = SplitSet.from_tree(AB, include_tips=False)
    assert splits != SplitSet.from_tree(AC, include_tips=False)
    with pytest.raises(AttributeError):
        splits.rooted = True
    with pytest.raises(TypeError):
        splits.splits[frozenset("AC")] = 1
    with pytest.raises(ValueError, match="has no length"):
        geodesic_distance(splits, AC)
    with pytest.raises(ValueError, match="lost its root"):
        geodesic_distance(splits, AC, rooted=True, include_tips=False)


def test_names_written_to_newick_stay_names():
    tree = naive.node(AB)
    names = ["it's (a), b: c;", "[x] y", "=1+1", "Homo_sapiens"]
    for tip, name in zip(tree.tips(), names, strict=True):
        tip.name = name
    text = to_newick(from_skbio(tree))
    assert ",Homo_sapiens:" in to_newick(from_skbio(tree), bare_underscores=True)
    written = TreeNode.read([text])
    assert [tip.taxon.label for tip in dendro(text).leaf_nodes()] == names
    assert [tip.name for tip in written.tips()] == names
    np.testing.assert_equal(
        [node.length for node in written.postorder()], [1, 1, 3, 1, 1, None]
    )
