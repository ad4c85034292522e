"""What may be given as runs, and what is taken for MCMC output."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

from skbio_geodesic import SplitSet, _memory, diagnose_runs, read_trees
from skbio_geodesic._analysis.runs import diagnose_sample, find_runs, thinning
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._sources import TreeStream
from skbio_geodesic._splits.options import TreeOptions
from skbio_geodesic._splits.sample import collect
from skbio_geodesic.solvers._pairs import parse_method
from tests import simulate
from tests.chains import chain, swapped


@pytest.fixture
def trees(rng):
    return chain(rng, 60, [0.5, 0.5], phi=0.5)


def saved(path, lines):
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize("burnin", [15, 0.25])
def test_burnin_and_thinning_apply_to_any_collection(trees, tmp_path, burnin):
    path = saved(tmp_path / "a.t", trees)
    runs = {
        "path": path,
        "texts": trees,
        "mapping": read_trees(path),
        "iterator": map(SplitSet.from_tree, trees),
        "continued": [saved(tmp_path / "b", trees[:10]), saved(tmp_path / "c", trees[10:])],
    }
    found = diagnose_runs(runs, burnin=burnin, thin=2)
    expected = diagnose_runs(trees[15::2], burnin=0).runs.iloc[0].to_dict() | {"burnin": 15}
    assert found.runs.to_dict("index") == dict.fromkeys(runs, pytest.approx(expected))
    assert found.trace["sample"].tolist() == [*range(15, 60, 2)] * 5


def test_a_file_that_is_still_being_written(trees, tmp_path):
    path = saved(tmp_path / "x.run1.t", [*trees[:40], trees[40][:30]])
    with pytest.warns(UserWarning, match="40 trees"):
        found = diagnose_runs([path, trees], burnin=0.25)
    assert found.runs.trees.to_dict() == {"x.run1": 30, "run2": 45}
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


def test_runs_on_different_taxa(trees):
    runs = {"mine": trees, "yours": [tree.replace("out", "other") for tree in trees]}
    with pytest.raises(ValueError, match=r"same taxa.*'yours' lacks 'out'.*'mine'.*taxa="):
        diagnose_runs(runs)
    assert diagnose_runs(runs, rename={"other": "out"}).runs_agree
    assert diagnose_runs(runs, taxa=["a0", "b0", "c0", "a1"]).runs_agree


def test_bad_arguments(trees):
    with pytest.raises(ValueError, match=r"'run2' is too short.*19 trees.*burnin="):
        diagnose_runs([trees, trees[:29]], burnin=10)
    with pytest.raises(ValueError, match="no runs"):
        diagnose_runs([])
    with pytest.raises(TypeError, match="Expected runs"):
        diagnose_runs(SplitSet.from_tree(trees[0]))
    with pytest.raises(ValueError, match="burnin must be"):
        diagnose_runs([trees], burnin=-1)
    with pytest.raises(ValueError, match=r"tree '7' of run 'run2'.*negative"):
        diagnose_runs([trees, [*trees[:7], trees[7].replace("a0:", "a0:-"), *trees[8:]]])


def test_runs_that_do_not_fit_are_thinned_evenly(trees, monkeypatch):
    monkeypatch.setattr(thinning, "_ALWAYS_TAKEN", 20)
    monkeypatch.setattr(_memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(_memory, "_available", lambda: 10**5)
    with pytest.warns(UserWarning, match="thinned evenly, to 1 tree in 2 of 'run1'\\."):
        found = diagnose_runs([trees, trees[:35]], burnin=0)
    assert "thinned evenly" in str(found)
    pd.testing.assert_frame_equal(
        found.runs, diagnose_runs([trees[::2], trees[:35]], burnin=0).runs
    )


def runs_in(source, burnin=0):
    sample = collect(TreeStream(source, burnin), TreeOptions())
    return {name: len(trees) for name, trees in find_runs(sample).items()}


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("#NEXUS\nbegin trees;", "tree gen.{}00 = [&U] {}"),
        ("#NEXUS\nbegin trees;", "tree rep.{} = {}"),
        ("#NEXUS\nbegin trees;", "tree STATE_{}000 [&lnP=-1] = [&R] {}"),
        ("Iteration\tPosterior\tpsi", "{}\t-12.5\t{}"),
    ],
)
def test_samplers_are_known_by_their_labels(rng, tmp_path, head, line):
    lines = [line.format(*row) for row in enumerate(chain(rng, 30, [0, 0]))]
    end = ["end;"] if "NEXUS" in head else []
    files = [
        saved(tmp_path / name, [head, *lines[:n], *end]) for name, n in (("a", 30), ("b", 25))
    ]
    assert runs_in(files) == {"a": 30, "b": 25}


def test_plain_newick_is_known_by_its_memory(rng, tmp_path):
    path = saved(tmp_path / "a", chain(rng, 200, phi=0.8))
    sample = collect(path, TreeOptions())
    found = diagnose_sample(
        sample, find_runs(sample), Run(TreeOptions(), parse_method("gtp")), True
    )
    pd.testing.assert_frame_equal(found.runs, diagnose_runs(path).runs)


def test_other_trees_are_not_taken_for_runs(rng, tmp_path):
    independent = chain(rng, 120)
    sorted_genes = independent[:60] + swapped(independent[60:], "a0", "a3")
    assert not runs_in(saved(tmp_path / "sorted", sorted_genes))
    assert not runs_in([saved(tmp_path / name, chain(rng, 60)) for name in "ab"])
    assert not runs_in([saved(tmp_path / f"run{k}", [independent[k]]) for k in range(25)])
    estimates = [
        simulate.random_tree(rng, 30, lambda: max(rng.normal(1), 1e-6)) for _ in range(40)
    ]
    assert not runs_in(saved(tmp_path / "run1", estimates))
    assert not runs_in(["((A:1,B:1):1,C:1,D:1);"] * 30 + ["((A:1,C:1):1,B:1,D:1);"] * 20)
    assert not runs_in(Path(__file__).parents[3] / "tutorials/data/gene_trees.nwk")


def test_real_files_are_told_apart(data):
    assert len(runs_in(sorted(data.glob("chains/fungus*"))[:2], burnin=200)) == 2
    assert len(runs_in(sorted(data.glob("chains/*run1*"))[1:], burnin=200)) == 3
    for name in "sets/mammals_song_424.nwk", "formats/raxml_bootstrap.nwk":
        assert not runs_in(data / name)
