"""The command line."""

import io
from pathlib import Path

import dendropy
import numpy as np
import pandas as pd
import pytest
from skbio import DistanceMatrix

from skbio_geodesic import cross_dists, geodesic_distance, geodesic_dists
from tests import simulate

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"


@pytest.mark.parametrize(
    ("output", "kind"), [("d.tsv", "lsmat"), ("d.phy", "phylip_dm"), ("d.h5", "binary_dm")]
)
def test_matrices_read_back_to_the_bit(run, rng, output, kind):
    trees = [simulate.random_tree(rng, 9) for _ in range(5)]
    status, _, said = run(f"dists genes --rooted --no-tips -o {output}", genes=trees)
    assert (status, said) == (0, "Read 5 trees with 9 taxa: rooted, without tip edges.\n")
    expected = geodesic_dists(trees, rooted=True, include_tips=False)
    assert DistanceMatrix.read(output, format=kind) == expected


def test_long_form_with_burn_in_and_taxa(run):
    trees = [AB, AB, AC.replace("D:1", "(D:1,E:1):0"), AB, AC]
    command = "dists genes --format long --burnin 0.2 --thin 3 --taxa names"
    assert run(command, genes=trees, names="ABCD")[1] == "tree1\ttree2\tdistance\n1\t4\t7.0\n"


def test_ids_stay_text(run):
    ids = ["#a", "=1+1", "+x", "-x", "@x", "a\tb", "''=1+1", '"q', "$x^$"]
    trees = [f"tree '{name}' = {AB}" for name in ids]
    nexus = ["#NEXUS", "begin trees;", *trees, "end;"]
    _, written, said = run("dists genes", genes=nexus)
    expected = ("'#a", "'=1+1_", "'+x", "'-x", "'@x", "a\\tb", "'=1+1", "'\"q", "$x^$")
    assert DistanceMatrix.read(io.StringIO(written)).ids == expected
    assert "'#a' is written '#a" in said
    assert run("explore genes -o out")[0] == 0
    assert tuple(pd.read_csv("out/clusters.tsv", sep="\t").id) == expected


def test_mean_and_path_write_newick(run):
    trees = [tree.replace("A", "'it''s (A)'") for tree in (AB, AC)]
    mean = dendropy.Tree.get(data=run("mean genes", genes=trees)[1], schema="newick")
    assert geodesic_distance(mean, trees[0]) == 3.5
    for command in ("path genes", "path one two", "path genes one --between genes:0 genes:1"):
        written = run(f"{command} --steps 2", one=trees[:1], two=trees[1:])[1]
        np.testing.assert_allclose(cross_dists(trees[0], written), [[0, 3.5, 7]])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("dists bare", "--missing-length to supply"),
        ("dists negative", "--clip-negative"),
        ("dists apart", "--missing-taxa complete"),
        ("dists apart --missing-taxa pairwise", "--missing-taxa complete"),
        ("dists apart --missing-taxa complete", "Pass --reference"),
        ("dists good --reference good", "--reference is for"),
        ("dists good --taxa A,B,C,X", "--taxa names 'X'"),
        ("dists good --burnin 9", "--burnin 9 leaves none"),
        ("dists good --burnin 1.5", "--burnin: '1.5' is not"),
        ("dists good --checkpoint .", "give --checkpoint a new"),
        ("dists large --method divide --max-states 2", "--method gtp"),
        ("dists good *.tre", "No file matches *.tre"),
        ("dists absent", "absent: No such file"),
        ("dists good -o ./good", "is an input too"),
        ("dists bare -o nowhere/out", "Cannot write nowhere/out"),
        ("dists bare -o .", "Cannot write ."),
        ("dists bare -o good", "--missing-length"),
        ("path good", "--between"),
        ("explore good -o bare", "Cannot make the folder"),
        ("explore good -o out --clusters 9", "no fewer than --clusters 9"),
    ],
)
def test_bad_input_gets_a_message_and_changes_nothing(run, rng, command, words):
    files = {
        "good": [AB, AC, AB],
        "bare": [AB, "(A,B,C,D);"],
        "negative": [AB, AC.replace("4", "-4")],
        "apart": [AB, AB.lower()],
        "large": [simulate.random_tree(rng, 15) for _ in range(2)],
    }
    status, written, said = run(command, **files)
    assert status in (1, 2)
    assert not written
    assert words in said.splitlines()[-1]
    assert "=" not in said
    assert {path.name: path.read_text().split("\n") for path in Path().iterdir()} == files


def test_completing_trees_without_tip_lengths_on_some_taxa(run):
    trees = ["((A,B):2,C,(D,E,X):1);", "((A,B):2,C,D);", "((A,B):2,C,(D,E):1);"]
    command = "dists genes --no-tips --missing-taxa complete --taxa A,B,C,D,E --reference ref"
    status, written, said = run(command, genes=trees, ref=trees[2:])
    assert (status, "1 grafted" in said) == (0, True)
    assert DistanceMatrix.read(io.StringIO(written))["0", "2"] == 0


def test_flags_between_files_and_standard_output_by_name(run):
    written = run("dists one --format long two -o /dev/stdout", one=[AB], two=[AC])[1]
    assert written.endswith("one\ttwo\t7.0\n")


def test_patterns_are_expanded_in_order(run):
    files = {"b.nwk": [AB], "a.nwk": [AC], "c[1].nwk": [AB], "c1.nwk": [AB]}

    def ids(patterns):
        return run(f"dists {patterns}", **files)[1].splitlines()[0].split()

    assert ids("*.nwk") == ["a", "b", "c1", "c[1]"]
    assert ids("c[1].nwk [ba].nwk") == ["c[1]", "a", "b"]
    assert "is an input too" in run("dists ?.nwk -o a.nwk")[2]


def test_time_trees_are_pointed_out(run, rng):
    level = [simulate.birth_death_tree(rng, 6) for _ in range(3)]
    dated = [f"((A:{k},B:{k + 1}):{k},C:{2 * k + 3},D:{2 * k});" for k in (1, 2, 3)]
    for trees in (level, dated):
        assert "consider --rooted" in run("dists genes", genes=trees)[2]
        assert "consider" not in run("dists genes --rooted")[2]
    assert "consider" not in run("dists genes", genes=[AB, AB, AC])[2]
