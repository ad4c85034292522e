"""The log map."""

import numpy as np
import pytest

from skbio_geodesic import (
    cross_dists,
    frechet_mean,
    geodesic_distance,
    log_map,
)
from tests import naive, simulate

QUARTETS = ["((A:1,B:1):{},C:1,D:1);", "((A:1,C:1):{},B:1,D:1);", "((A:1,D:1):{},B:1,C:1);"]

# No split outweighs what it crosses, but AB and ABC share the cost of crossing AD.


@pytest.mark.parametrize("tips", [8, 70])
@pytest.mark.parametrize("options", [{}, {"rooted": True, "include_tips": False}])
def test_a_vectors_norm_is_the_distance(rng, tips, options):
    trees = [simulate.awkward_tree(rng, tips) for _ in range(10)]
    for base in (
        simulate.random_tree(rng, tips),
        simulate.random_tree(rng, tips, polytomies=0.6),
        None,
    ):
        vectors = log_map(trees, base, **options)
        distances = cross_dists(trees, base or frechet_mean(trees, **options).tree, **options)
        np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), distances["0"], rtol=1e-12)
        assert vectors.columns.is_unique


def test_vectors_are_half_the_gradient_by_finite_differences(rng):
    trees = [simulate.random_tree(rng, 12) for _ in range(5)]
    base = naive.node(simulate.random_tree(rng, 12))
    vectors = log_map(trees, base, rooted=True)
    for node in base.traverse(include_self=False):
        column = node.name or f"({','.join(sorted(tip.name for tip in node.tips()))})"
        values = []
        for step in (1e-6, -2e-6, 1e-6):
            node.length += step
            values.append(cross_dists(trees, base, rooted=True)["0"] ** 2)
        np.testing.assert_allclose(
            (values[0] - values[1]) / 2e-6, -2 * vectors[column], atol=1e-5
        )


def test_weighted_vectors_sum_to_zero_at_a_binary_mean(rng):
    trees, weights = list(simulate.relatives(rng, 60, 10, 0.1)), rng.random(60)
    vectors = log_map(trees, weights=weights)
    assert vectors.shape == (60, 7 + 10)
    np.testing.assert_allclose(weights @ vectors, 0, atol=1e-9)


def test_at_a_polytomy_each_resolution_gets_a_column():
    trees = list(map(str.format, QUARTETS, [1, 2, 3]))
    vectors = log_map(trees, "(A:1,B:1,C:1,D:1);", include_tips=False)
    assert vectors.columns.tolist() == ["(C,D)", "(B,D)", "(B,C)"]
    np.testing.assert_array_equal(vectors, np.diag([1, 2, 3]))
    assert geodesic_distance(frechet_mean(trees).tree, "(A:1,B:1,C:1,D:1);") == 0
