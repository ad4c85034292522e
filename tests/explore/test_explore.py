"""What explore finds, says and writes."""

import sys
from pathlib import Path

import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from skbio import DistanceMatrix

from skbio_geodesic import explore, geodesic_distance, geodesic_dists, read_trees
from tests import simulate

DATA = Path(__file__).parents[2] / "tutorials" / "data"
AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"
FEW = [AB, AB.replace("3", "1"), AC]


def table(name):
    return pd.read_csv(f"out/{name}.tsv", sep="\t", index_col=0)


@pytest.fixture
def tables_only(monkeypatch):
    """Hide the packages of the plot extra, which also saves their time."""
    for name in ("matplotlib", "plotly"):
        monkeypatch.setitem(sys.modules, name, None)


def mcmc_run(rng, newick, count=40):
    trees = (newick.replace("D:1", f"D:{rng.normal(1, 0.05)}") for _ in range(count))
    lines = [f"tree gen.{100 * k} = {tree}" for k, tree in enumerate(trees)]
    return ["#NEXUS", "begin trees;", *lines, "end;"]


def test_the_example_gives_what_was_planted(run):
    status, _, said = run(
        f"explore {DATA}/carnivores.nwk --metadata {DATA}/carnivores.csv -o out"
    )
    assert status == 0
    assert "No taxon is in every tree, so the trees were completed." in said
    assert "Snow_leopard sits" in said
    assert "Mostly chromosome = X" in said
    truth = pd.read_csv(DATA / "carnivores.csv", index_col=0)
    groups = truth.simulated_as.map({"usual": 1, "introgressed": 2, "fast seals": 3})
    assert (table("clusters").cluster == groups).mean() > 0.9
    assert len({*truth.wrong_tip.items()} & {*table("tips").taxon.items()}) >= 6
    assert {"(Snow_leopard)", "(Harbour_seal,Sea_lion,Walrus)"} <= {
        *table("differences")[["moved", "taxa"]].to_numpy().ravel()
    }
    assert [mean.count(tips=True) for mean in read_trees("out/means.nwk").values()] == [28] * 3
    assert Path("out/overview.png").read_bytes().startswith(b"\x89PNG")
    assert Path("out/report.html").stat().st_size < 6e6


def test_three_trees_keep_the_tables_and_skip_outliers(run, tables_only):
    status, _, said = run("explore genes -o out", genes=FEW)
    assert status == 0
    assert "Outliers were not looked for" in said
    assert 'install the "plot" extra: pip install matplotlib plotly' in said
    assert {path.suffix for path in Path("out").iterdir()} == {".tsv", ".nwk"}
    assert DistanceMatrix.read("out/distances.tsv").condensed_form().tolist() == [2, 7, 5]
    assert pdist(table("pcoa")) == pytest.approx([2, 7, 5])
    assert table("outliers").mean_distance.to_dict() == {2: 6, 0: 4.5, 1: 3.5}
    assert list(table("outliers")) == ["mean_distance", "isolation", "extreme"]


def test_a_small_tight_group_is_a_cluster(run, rng, tables_only):
    trees = [tree.replace("D:1", f"D:{rng.normal(1, 0.05)}") for tree in [AB] * 190 + [AC] * 10]
    assert "2 clusters" in run("explore genes -o out", genes=trees)[2]
    assert geodesic_distance(read_trees("out/means.nwk")["1"], AC) < 0.1


def test_saturated_genes_are_extreme(run, data, tables_only):
    run(f"explore {data}/sets/apicomplexa.nwk -o out --no-matrix")
    assert table("outliers").extreme.iloc[:9].all()
    assert not Path("out/distances.tsv").exists()


@pytest.mark.parametrize(
    ("flag", "taxa_of_mean", "distance"),
    [("", 6, 2), ("prune", 4, 2), ("pairwise", 6, 5**0.5), ("complete", 6, None)],
)
def test_missing_taxa(run, tables_only, flag, taxa_of_mean, distance):
    whole = "((A:1,B:1):{},(C:1,D:1):1,(E:{},F:1):1);"
    trees = [whole.format(1, 1), whole.format(3, 2), "((A:1,B:1):2,C:1,D:1);"]
    trees += [whole.format(k, 1) for k in (4, 5, 6)]
    status, _, said = run(
        f"explore genes -o out {flag and '--missing-taxa'} {flag}", genes=trees
    )
    assert status == 0
    assert ("use only the 4 of the 6 taxa" in said) == (not flag)
    assert read_trees("out/means.nwk")["0"].count(tips=True) == taxa_of_mean
    found = DistanceMatrix.read("out/distances.tsv")["0", "1"]
    assert found == pytest.approx(distance or 5**0.5)


def test_what_cannot_be_completed_is_pruned(run, tables_only):
    trees = [*FEW * 2, "((A:1,B:1):3,C:1,D:1,E);"]
    status, _, said = run("explore genes -o out", genes=trees)
    assert status == 0
    assert "could not be grafted on, so all trees are pruned" in said
    assert "outlier" in table("outliers")


def test_taxa_of_one_tree_each_are_not_grafted_on_all(run, tables_only):
    trees = [AB.replace("D:1", f"(D:1,own{k}:1):1") for k in range(60)]
    assert "Most taxa are in very few trees" in run("explore genes -o out", genes=trees)[2]
    assert read_trees("out/means.nwk")["0"].count(tips=True) == 4


def test_runs_get_a_verdict_and_are_not_called_genes(run, rng):
    said = run("explore a b -o out", a=mcmc_run(rng, AB), b=mcmc_run(rng, AC))[2]
    assert said.index("Not converged") < said.index("2 regions of tree space")
    assert "Cluster" not in said
    assert "Flagged" not in said
    assert table("clusters").groupby("file").cluster.agg(set).map(len).tolist() == [1, 1]
    assert len(table("pcoa")) == 80
    assert list(table("runs").index) == ["a", "b"]
    assert not Path("out/tips.tsv").exists()


def test_files_of_an_earlier_analysis_are_named(run, tables_only):
    run("explore genes -o out", genes=FEW)
    assert "already in out: distances.tsv" in run("explore genes -o out --no-matrix")[2]


def test_the_function_gives_the_parts_and_a_frame(rng):
    trees = {f"g{k}": tree for k, tree in enumerate(simulate.relatives(rng, 12, 8, 0.1))}
    found = explore(trees, transform="sqrt")
    assert found.distances == geodesic_dists(trees, transform="sqrt")
    assert list(found.clusters.labels.index) == list(found.outliers.trees.index) == list(trees)
    assert found.runs is None
    assert str(found).startswith("Read 12 trees with 8 taxa")
    frame = found._repr_html_()
    assert frame.startswith("<iframe")
    assert frame.count("<") == 2
    assert "allow-same-origin" not in frame[:300]


def test_write_never_overwrites_an_input(tmp_path, monkeypatch, tables_only):
    monkeypatch.chdir(tmp_path)
    Path("means.nwk").write_text("\n".join(FEW))
    found = explore("means.nwk")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.warns(UserWarning, match="plot"), pytest.raises(ValueError, match="an input"):
        found.write(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["\n".join(FEW)]
    with pytest.warns(UserWarning, match="plot"):
        found.write(tmp_path / "out", matrix=False)
    assert (tmp_path / "out/pcoa.tsv").exists()
    assert not (tmp_path / "out/distances.tsv").exists()


@pytest.mark.parametrize(
    ("trees", "keywords", "words"),
    [
        (FEW[:2], {}, "at least 3"),
        (FEW, {"k": 4}, "no fewer than k="),
        (FEW, {"k": 0}, "1 or more"),
        (FEW, {"burnin": 0.4}, "slice the trees first"),
        (FEW, {"missing_taxa": "drop"}, "missing_taxa must be"),
    ],
)
def test_bad_arguments(trees, keywords, words):
    with pytest.raises(ValueError, match=words):
        explore(trees, **keywords)
