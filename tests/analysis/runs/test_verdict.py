"""Verdicts on chains whose distributions are known, and on real runs."""

import re

import numpy as np
import pytest

from skbio_geodesic import diagnose_runs, geodesic_dists
from tests import simulate
from tests.chains import chain, swapped

TWO = [0, 0]


def diagnose(*runs, burnin=0, **options):
    return diagnose_runs(map("\n".join, runs), burnin=burnin, n_jobs=1, **options)


def headline(diagnosis):
    return str(diagnosis).splitlines()[0]


def test_sticky_runs_agree_until_two_taxa_are_swapped(rng):
    alarms = 0
    for trial in range(10):
        first, second = (chain(rng, n, [0.8, 0.8], phi=0.8) for n in (60, 90))
        burnin = None if trial % 2 else 0
        sound = diagnose(first, second, burnin=burnin)
        alarms += not sound.runs_agree
        assert not sound.converged
        assert not diagnose(first, swapped(second, "a0", "a1"), burnin=burnin).runs_agree
    assert alarms <= 1


def test_well_mixed_runs_converge_despite_a_negligible_difference(rng):
    assert diagnose(chain(rng, 700, [0]), chain(rng, 700, [0], scale=1.01)).converged


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"odds": (3, 6, 1)}, "topology"),
        ({"scale": 1.2}, "branch lengths"),
        ({"spread": 0.05}, "how widely their trees vary"),
    ],
)
def test_it_names_the_odd_run_and_what_differs(rng, change, cause):
    found = diagnose(chain(rng, 150, TWO), chain(rng, 150, TWO, **change), chain(rng, 150, TWO))
    assert headline(found) == f"Not converged: the runs disagree in {cause}."
    assert "'run2' disagrees with the other runs" in str(found)
    assert not found.runs_agree


def test_a_stuck_topology_is_seen_behind_lengths_that_mix(rng):
    found = diagnose(*(chain(rng, 300, [0.9, 0.9]) for _ in range(2)))
    assert (found.runs.frechet_ess > 200).all()
    assert found.runs_agree
    assert not found.converged
    advice = re.findall(r"size is \d+ in topology alone.* (\S+) times as long", str(found))
    # Their true ESS is 300 / 19, so they need to be 6.3 times as long.
    assert [3 < float(times) < 16 for times in advice] == [True, True]


def test_one_slow_split_is_seen_among_many_quick_ones(rng):
    trees = chain(rng, 200, [0] * 60, odds=(1, 1, 1))
    slow = ["(x:1,y:1):0.01,z:1"] * 40 + ["(x:1,z:1):0.01,y:1"] * 60
    found = diagnose(
        [f"({clade},{tree[:-1]}:1);" for clade, tree in zip(slow * 2, trees, strict=True)]
    )
    assert "changes so seldom" in str(found)
    assert not found.converged


@pytest.mark.parametrize("options", [{}, {"transform": "unit"}])
def test_one_certain_topology_has_converged(rng, options):
    runs = [chain(rng, 150, TWO, odds=(1, 0, 0)) for _ in range(2)]
    runs[0][70:75] = swapped(runs[0][70:75], "b0", "c0")
    assert diagnose(*runs, **options).converged
    assert not diagnose(runs[1], swapped(runs[1], "b0", "c0"), **options).runs_agree


def test_a_topology_with_only_rare_splits_is_not_certain(rng):
    pool = [simulate.random_tree(rng, 25, lambda: 1e-4) for _ in range(40)]
    lengths = rng.uniform(1, 2, 200)
    trees = [f"(x:{x},y:1,{pool[k // 5][:-1]}:1);" for k, x in enumerate(lengths)]
    assert re.search(r"too short.* is \d+ in topology alone", str(diagnose(trees)))


def test_a_run_that_never_moves_has_not():
    found = diagnose(*[["((A:1,B:1):1,C:1,D:1);"] * 30] * 2, burnin=None)
    assert found.runs.to_numpy().tolist() == [[30, 0, 1, 1, 1]] * 2
    assert (found.between == 1).all(axis=None)
    assert not found.converged
    assert "never moves" in str(found)


@pytest.mark.parametrize("burnin", [0, None])
def test_a_lone_run_is_judged_by_its_halves(rng, burnin):
    trees = chain(rng, 160, TWO)
    assert diagnose(trees, burnin=burnin).converged
    found = diagnose(trees[:80] + swapped(trees[80:], "a0", "a1"), burnin=burnin)
    assert "the two halves of the run disagree in topology" in headline(found)
    assert found.between.loc["first half", "second half"] > 1.1


def test_each_run_gets_its_own_burnin(rng):
    runs = [chain(rng, 200, TWO) for _ in range(3)]
    runs[1][:30] = chain(rng, 30, TWO, scale=3)
    runs[2][:70] = swapped(runs[2][:70], "a0", "a1")
    found = diagnose(*runs, burnin=None)
    late = found.runs.burnin - [0, 30, 70]
    assert late.between(0, 8).all()
    assert (found.runs.trees + found.runs.burnin == 200).all()
    assert "was chosen from each run's trace: {}, {} and {}.".format(*found.runs.burnin) in str(
        found
    )
    assert found.converged
    assert not diagnose(*runs).converged


def test_between_and_the_trace_follow_their_definitions(rng):
    first, second = chain(rng, 30, TWO), chain(rng, 40, TWO, scale=2)
    distances = geodesic_dists(first + second).data
    squares = distances**2
    within = squares[:30, :30].sum() / (30 * 29) + squares[30:, 30:].sum() / (40 * 39)
    found = diagnose(first, second)
    apart = np.sqrt(2 * squares[:30, 30:].mean() / within)
    np.testing.assert_allclose(found.between, [[1, apart], [apart, 1]])
    late = np.r_[15:30, 50:70]
    centre = late[squares[np.ix_(late, late)].sum(axis=0).argmin()]
    np.testing.assert_allclose(found.trace.distance, distances[centre])
    assert found.trace["sample"].tolist() == [*range(30), *range(40)]


def test_the_asdsf_counts_splits_that_reach_a_tenth_in_some_run():
    ab, ac, ad = (f"((A:1,{x}:1):1,{y}:1,{z}:1);" for x, y, z in ("BCD", "CBD", "DBC"))
    found = diagnose([ab] * 17 + [ac] * 2 + [ad], [ab] * 40)
    expected = (np.std([0.85, 1], ddof=1) + np.std([0.1, 0], ddof=1)) / 2
    assert f"(ASDSF) is {expected:.4f}, over 2 splits" in str(found)
    assert "0.85 1.00  'C', 'D'" in str(found)


def test_the_fungus_runs_disagree(data):
    found = diagnose_runs(sorted(data.glob("chains/fungus*")), thin=3)
    assert not found.runs_agree
    assert "all 4 runs are too short" in headline(found)


def test_salamander_runs_agree_gene_by_gene(data):
    found = diagnose_runs(sorted(data.glob("chains/salamander*")), thin=6)
    groups = (
        f"'salamander_{g}.run1' and 'salamander_{g}.run2'" for g in ("AMOTL2", "LHX2", "TRMT5")
    )
    assert f"3 groups that disagree: {'; '.join(groups)}." in str(found)
