"""The claims of Owen's paper, and the agreement of all solvers."""

import itertools
import math

import numpy as np
import pytest

from skbio_geodesic import geodesic_distance, geodesic_dists, geodesic_path
from skbio_geodesic.solvers import (
    IncompatibilityPoset,
    PathPoset,
    PathSpace,
    StateBudgetError,
    _pairs,
    closure,
    compatibility_set,
    crossing_set,
    geodemaps_divide,
    geodemaps_dynamic,
    path_space_geo,
    state_budget,
)
from skbio_geodesic.solvers._paper import path_space_geo as _path_space_geo
from tests import naive, simulate

GEODEMAPS = ["dynamic", "divide"]


def essential_pairs(rng, count, tips, make=simulate.awkward_tree):
    """Yield the lengths of two trees' splits that are not common, and their poset."""
    while count:
        first, second = (naive.edges(make(rng, tips), rooted=True) for _ in range(2))
        poset = PathPoset(first, second)
        if poset.splits1:
            count -= 1
            yield (
                {e: first[e] for e in poset.splits1},
                {f: second[f] for f in poset.splits2},
                poset,
            )


def carrier_through(space, first, second):
    path = path_space_geo(space.ratios(first, second))
    merged = (zip(*space.steps[run.start : run.stop], strict=True) for run in path.blocks)
    return path.length, tuple(
        tuple(frozenset().union(*sets) for sets in step) for step in merged
    )


def test_all_solvers_agree_with_the_best_maximal_chain(rng):
    for number in range(2000):
        rooted = bool(number % 2)
        trees = [simulate.awkward_tree(rng, 5 + number % 5) for _ in range(2)]
        first, second = (naive.edges(tree, rooted) for tree in trees)
        poset = PathPoset(first, second)
        length, support = min(
            (carrier_through(space, first, second) for space in poset.maximal_path_spaces()),
            key=lambda carrier: carrier[0],
        )
        common = {*first, *second} - poset.splits1 - poset.splits2
        length = math.hypot(length, *(first.get(e, 0) - second.get(e, 0) for e in common))
        for method in ["gtp", *GEODEMAPS]:
            path = geodesic_path(*trees, rooted=rooted, method=method)
            assert path.support == support
            assert path.length == pytest.approx(length, rel=1e-12)
        if number % 10 == 0:
            assert (
                geodemaps_dynamic(first, second)
                == geodemaps_divide(first, second)
                == (support,)
            )


@pytest.mark.parametrize("method", GEODEMAPS)
def test_geodemaps_on_larger_trees_without_gtp(rng, method, monkeypatch):
    near_ladder = simulate.names(150)
    collections = [
        [simulate.awkward_tree(rng, 24) for _ in range(8)],
        list(simulate.relatives(rng, 4, 140, 0.2)),
        [simulate.ladder(np.roll(near_ladder, k), iter(rng.random(300))) for k in range(3)],
    ]
    expected = [geodesic_dists(trees).data for trees in collections]
    supports = [geodesic_path(*trees[:2]).support for trees in collections]
    monkeypatch.delattr(_pairs, "fill_distances")
    monkeypatch.delattr("skbio_geodesic._pairwise.job.fill_distances")
    for trees, matrix, support in zip(collections, expected, supports, strict=True):
        np.testing.assert_allclose(
            geodesic_dists(trees, method=method).data, matrix, rtol=1e-12
        )
        assert geodesic_path(*trees[:2], method=method).support == support


@pytest.mark.parametrize("method", GEODEMAPS)
def test_the_budget(rng, method):
    trees = {name: simulate.random_tree(rng, 25) for name in ("oak", "elm")}
    with (
        state_budget(20),
        pytest.raises(StateBudgetError, match=r"'oak' and tree 'elm'.* 20 .*method=\"gtp\""),
    ):
        geodesic_dists(trees, method=method, n_jobs=2)
    with state_budget(20), pytest.raises(StateBudgetError, match="'tree1' and tree 'tree2'"):
        geodesic_path(*trees.values(), method=method)
    assert geodesic_dists(trees, method=method)[0, 1] == pytest.approx(
        geodesic_dists(trees)[0, 1]
    )


def test_theorem_2_1_divides_at_a_common_split(rng):
    for _ in range(30):
        above = [simulate.awkward_tree(rng, [*"abcdefg", "Y"]) for _ in range(2)]
        below = [simulate.awkward_tree(rng, [*"hijklmn"]) for _ in range(2)]
        edge = rng.exponential(size=2)
        whole = [
            x.replace("Y", f"({y[:-1]}:{e},z:1)")
            for x, y, e in zip(above, below, edge, strict=True)
        ]
        above = [x.replace("Y", "(y:1,z:1)") for x in above]
        parts = [geodesic_distance(*pair, rooted=True) for pair in (above, below)]
        expected = math.hypot(*parts, edge[0] - edge[1])
        assert geodesic_distance(*whole, rooted=True) == pytest.approx(expected, rel=1e-13)


def test_section_3_1_closure_and_the_path_poset(rng):
    for first, second, poset in essential_pairs(rng, 30, 8):
        closed = {frozenset()}
        for subset in naive.subsets(second):
            crossed = {e for e in first if any(naive.crosses(e, f) for f in subset)}
            assert crossing_set(subset, first) == crossed
            assert compatibility_set(subset, first) == first.keys() - crossed
            expected = {
                f for f in second if all(e in crossed for e in first if naive.crosses(e, f))
            }
            assert closure(subset, first, second) == expected
            closed.add(frozenset(expected))
        assert sorted(poset, key=hash) == sorted(closed, key=hash)
        assert set(poset.cover_relations()) == {
            (x, y)
            for x in closed
            for y in closed
            if x < y and not any(x < z < y for z in closed)
        }


def test_theorem_3_6_holds_on_every_chain(rng):
    for first, second, poset in essential_pairs(rng, 30, 8):
        for space in poset.maximal_path_spaces():
            orthants = space.orthants()
            for kept, added in orthants:
                assert kept == compatibility_set(added, first)
                assert added == compatibility_set(kept, second)
            for (kept, added), (_, step) in zip(orthants, space.steps, strict=False):
                assert (
                    step in IncompatibilityPoset(kept, second.keys() - added).minimal_elements()
                )


def test_theorem_3_7_chains_are_the_maximal_path_spaces(rng):
    def within(inner, outer):
        return all(any(e <= p and f <= q for p, q in outer) for e, f in inner)

    for first, second, poset in essential_pairs(rng, 30, 6):
        steps = naive.path_spaces(frozenset(first), frozenset(second))
        spaces = {space: PathSpace(space).orthants() for space in steps}
        maximal = [
            space
            for space, own in spaces.items()
            if not any(own != other and within(own, other) for other in spaces.values())
        ]
        found = [space.steps for space in poset.maximal_path_spaces()]
        assert sorted(found, key=hash) == sorted(maximal, key=hash)


@pytest.mark.parametrize("n", [4, 6, 10, 14])
def test_remark_3_8_exponentially_many_closed_sets(n):
    first = [frozenset(range(1, k + 1)) for k in range(2, n)]
    cherries = [frozenset([k, k + 1]) for k in range(2, n, 2)]
    second = cherries + [frozenset(range(k, n + 1)) for k in range(2, n - 1, 2)]
    assert len(IncompatibilityPoset(first, second).minimal_elements()) == (n - 2) // 2
    assert len(list(PathPoset(first, second))) >= 2 ** ((n - 2) // 2)


def test_maximal_chains_are_walked_lazily():
    poset = PathPoset(*([frozenset([k, k + d]) for k in range(0, 90, 3)] for d in (1, 2)))
    assert len(next(poset.maximal_chains())) == 31  # of 30! chains


def test_path_space_geo_against_every_grouping_of_its_steps(rng):
    for k in [1, 2, 3, 4, 5, 6] * 4:
        a, b = rng.uniform(0.2, 2, (2, k))
        lengths = []
        for cuts in [(), *naive.subsets(range(1, k))]:
            norms = [list(map(np.linalg.norm, np.split(x, sorted(cuts)))) for x in (a, b)]
            if (np.diff(np.divide(*norms)) >= 0).all():  # else it is no path of the space
                lengths.append(np.linalg.norm(np.add(*norms)))
        path = path_space_geo(zip(a, b, strict=True))
        assert path.length == pytest.approx(min(lengths), rel=1e-14)


def test_path_space_geo_combines_ties_and_takes_zeros():
    assert path_space_geo([(0.1, 0.3), (0.7, 2.1), (2, 1)]).blocks == [range(2), range(2, 3)]
    assert path_space_geo([(0, 3), (0, 0), (4, 0)]).length == 5
    assert path_space_geo([(4, 0), (0, 3)]).length == 7
    assert path_space_geo([(1e-200, 2e-200), (2e-200, 1e-200)]).blocks == [
        range(1),
        range(1, 2),
    ]
    with pytest.raises(ValueError, match="Ratio 1 is"):
        path_space_geo([(1, 1), (-1, 1)])


def test_theorem_4_11_bounds_the_comparisons(rng, monkeypatch):
    calls, compare = [], _path_space_geo._ascends
    monkeypatch.setattr(
        _path_space_geo, "_ascends", lambda *pair: calls.append(1) or compare(*pair)
    )
    rising = [(a, 1) for a in range(1, 500)]
    for ratios in (rising, rising[::-1], [*rising, (0, 1e9)], rng.random((500, 2))):
        calls.clear()
        path_space_geo(ratios)
        assert len(ratios) - 1 <= len(calls) <= 2 * (len(ratios) - 1)


def test_theorem_5_2_a_truncation_carries_a_smaller_geodesic(rng):
    for first, second, poset in essential_pairs(rng, 40, 7, simulate.random_tree):
        lengths = []
        for lower, upper in poset.cover_relations():
            if upper == poset.splits2:
                dropped = crossing_set(lower, first)
                smaller = {e: first[e] for e in dropped}, {f: second[f] for f in lower}
                last = first.keys() - dropped, upper - lower
                space = PathSpace((*geodemaps_divide(*smaller).steps, last))
                lengths.append(path_space_geo(space.ratios(first, second)).length)
        assert min(lengths) == pytest.approx(naive.distance(first, second), rel=1e-13)


def test_orthants_of_a_carrier_are_trees(rng):
    for first, second, _ in essential_pairs(rng, 20, 15):
        for kept, added in geodemaps_dynamic(first, second).orthants():
            assert not any(itertools.starmap(naive.crosses, itertools.product(kept, added)))
