"""The explore command."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from skbio_geodesic import geodesic_distance, read_trees
from tests import simulate

EXAMPLE = Path(__file__).parents[2] / "tutorials" / "data" / "gene_trees.nwk"
AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"


def test_explore_keeps_a_small_tight_group_as_a_cluster(run, rng):
    trees = [tree.replace("D:1", f"D:{rng.normal(1, 0.05)}") for tree in [AB] * 190 + [AC] * 10]
    assert "2 clusters" in run("explore genes -o out", genes=trees)[2]
    assert geodesic_distance(read_trees("out/means.nwk")["1"], AC) < 0.1


def test_saturated_genes_do_not_become_a_cluster(run, data):
    genes = (data / "sets" / "apicomplexa.nwk").read_text()
    assert "No real cluster structure" in run("explore genes -o out", genes=[genes])[2]
    assert pd.read_csv("out/outliers.tsv", sep="\t").extreme[:9].all()


def test_explore_finds_the_simulated_groups_and_outliers(run):
    assert "3 clusters" in run("explore genes -o out", genes=[EXAMPLE.read_text()])[2]
    clusters = pd.read_csv("out/clusters.tsv", sep="\t", index_col=0).cluster
    history = clusters.index.str[:-4].map({"main": 1, "hybrid": 2, "transfer": 3})
    assert (clusters == history).all()
    outliers = pd.read_csv("out/outliers.tsv", sep="\t")
    assert (
        set(outliers.id[outliers.extreme]) == set(outliers.id[:2]) == {"main_007", "hybrid_012"}
    )
    means = list(read_trees("out/means.nwk").values())
    for mean, sisters in zip(means, ["FG", "DG", "CJ"], strict=True):
        assert any(
            {tip.name for tip in node.tips()} == set(sisters) for node in mean.non_tips()
        )
    assert Path("out/overview.png").read_bytes().startswith(b"\x89PNG")


def test_explore_compares_runs_and_sees_no_structure_in_one_cloud(run, rng):
    trees = [f"((A:1,B:1):{rng.normal(9)},C:1,D:{rng.normal(1, 0.1)});" for _ in range(200)]
    said = run("explore run1 run2 -o out", run1=trees[:100], run2=trees[100:])[2]
    assert "No real cluster structure" in said
    table = pd.read_csv("out/clusters.tsv", sep="\t")
    assert table.value_counts(["file", "cluster"]).to_dict() == {
        ("run1", 1): 100,
        ("run2", 1): 100,
    }
    assert (
        "2 clusters, but no real structure" in run("explore run1 run2 -o out --clusters 2")[2]
    )


@pytest.mark.parametrize("way", ["pairwise", "complete"])
def test_explore_with_missing_taxa_and_without_matplotlib(run, rng, monkeypatch, way):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    trees = [simulate.random_tree(rng, np.delete(simulate.names(9), k)) for k in range(9)]
    status, _, said = run(f"explore genes -o out --missing-taxa {way}", genes=trees)
    assert status == 0
    assert "pip install matplotlib" in said
    assert read_trees("out/means.nwk")["0"].count(tips=True) == 9
    assert not Path("out/overview.png").exists()
