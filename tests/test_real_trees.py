"""Real trees with right answers, which are not in the repository."""

import contextlib
import json
import re

import dendropy
import numpy as np
import pandas as pd
import pytest
from skbio import TreeNode

from skbio_geodesic import (
    SplitSet,
    complete_trees,
    cross_dists,
    frechet_mean,
    geodesic_distance,
    geodesic_dists,
    read_trees,
    taxon_coverage,
)

pytestmark = pytest.mark.filterwarnings("ignore:(Dropped|Some trees lack)")


def answers(data, shared_by_all):
    table = pd.read_csv(data / "distances.tsv", sep="\t")
    return table[table.shared_by_all == shared_by_all].groupby("file")


def assert_matches(trees, rows, shared_by_all):
    for (rooted, include_tips), part in rows.groupby(["rooted", "include_tips"]):
        dm = geodesic_dists(
            trees, None, shared_by_all, rooted=rooted, include_tips=include_tips
        )
        np.testing.assert_allclose(dm.data[part.i, part.j], part.distance, rtol=1e-12)


def test_through_both_adapters(data):
    for file, rows in answers(data, True):
        schema = "nexus" if file.endswith(".trees") else "newick"
        read = dendropy.TreeList.get(
            path=data / file, schema=schema, extract_comment_metadata=False
        )
        used = np.union1d(rows.i, rows.j)
        rows = rows.assign(i=used.searchsorted(rows.i), j=used.searchsorted(rows.j))
        trees = [read[number] for number in used.tolist()]
        assert_matches(trees, rows, True)
        plain = {"suppress_rooting": True, "suppress_item_comments": True}
        texts = (tree.as_string("newick", **plain) for tree in trees)
        assert_matches([TreeNode.read([t], format="newick") for t in texts], rows, True)


@pytest.mark.parametrize("shared_by_all", [True, False])
def test_from_files(data, shared_by_all):
    for file, rows in answers(data, shared_by_all):
        assert_matches(data / file, rows, shared_by_all)


@pytest.mark.parametrize("method", ["dynamic", "divide"])
@pytest.mark.parametrize(
    "name", ["apicomplexa.nwk", "mammals_song_424.nwk", "pythonidae_beast.trees"]
)
def test_geodemaps(data, name, method):
    trees = list(read_trees(data / "sets" / name).values())
    for row in answers(data, True).get_group(f"sets/{name}").itertuples():
        options = {"rooted": row.rooted, "include_tips": row.include_tips, "method": method}
        found = geodesic_distance(trees[row.i], trees[row.j], **options)
        assert found == pytest.approx(row.distance, rel=1e-12)


@pytest.mark.filterwarnings("error:Dropped")
def test_reported_cases(data):
    for case in json.loads((data / "cases.json").read_text()):
        with contextlib.ExitStack() as stack:
            for word in case.get("error_holds", []):
                stack.enter_context(pytest.raises(ValueError, match=word))
            for word in case.get("warning_holds", []):
                stack.enter_context(pytest.warns(UserWarning, match=word))
            found = geodesic_distance(case["tree1"], case["tree2"], **case["options"])
            assert found == pytest.approx(case.get("distance"), rel=1e-12), case["name"]


def test_supports_of_real_programs(data):
    """The expected counts are of what a regular expression finds in the text."""
    for name, written, threshold in [
        ("fasttree.nwk", r"\)([0-9.]+):", 0.9),
        ("raxml_bipartitionsBranchLabels.nwk", r"\[([0-9]+)\]", 70),
        ("treeannotator_mcc.tree", r"posterior=([0-9.]+)", 0.99),
    ]:
        path = data / "formats" / name
        weak = sum(float(x) < threshold for x in re.findall(written, path.read_text()))
        whole = SplitSet.from_tree(path, rooted=True)
        for tree in (path, *read_trees(path).values()):
            contracted = SplitSet.from_tree(tree, rooted=True, min_support=threshold)
            assert len(whole.splits) - len(contracted.splits) == weak > 0, name


@pytest.mark.parametrize(
    ("name", "rooted", "sturm"),
    [
        ("mammals_song_424.nwk", False, 0.1166474312),
        ("pythonidae_beast.trees", True, 2516.515697),
        ("apicomplexa.nwk", False, 328.9327407),
    ],
)
def test_means_beat_sturms_iteration(data, name, rooted, sturm):
    trees = read_trees(data / "sets" / name)
    first, second = (frechet_mean(trees, rooted=rooted, seed=seed) for seed in (1, 2))
    assert first.converged
    assert (cross_dists(trees, first.tree, rooted=rooted) ** 2).mean().item() < sturm
    assert first.tree.compare_rfd(second.tree) == 0
    assert geodesic_distance(first.tree, second.tree, rooted=rooted) < 1e-9


def test_the_bees_can_be_completed(data):
    bees = data / "sets" / "bees_uce_853.nwk"
    with pytest.raises(ValueError, match="Only 0 of the 32 taxa are in all 853 trees"):
        geodesic_dists(bees)
    assert taxon_coverage(complete_trees(bees)).all(axis=None)
