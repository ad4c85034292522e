"""The tree options as keywords, the transforms, and stored split sets."""

import inspect
import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import skbio_geodesic
from skbio_geodesic import SplitSet, geodesic_distance, geodesic_dists
from tests import naive, simulate

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"
DEFAULTS = {"rooted": False, "include_tips": True, "clip_negative": False} | dict.fromkeys(
    ["taxa", "normalize", "missing_length", "transform", "min_support", "rename"]
)


@pytest.mark.parametrize(
    "name",
    [
        "geodesic_dists",
        "cross_dists",
        "geodesic_distance",
        "geodesic_path",
        "frechet_mean",
        "log_map",
    ],
)
def test_signatures_show_each_option_with_its_default(name):
    for function in (getattr(skbio_geodesic, name), SplitSet.from_tree):
        parameters = inspect.signature(function).parameters
        assert {option: parameters[option].default for option in DEFAULTS} == DEFAULTS


def test_unknown_options_and_choices():
    with pytest.raises(TypeError, match="unexpected keyword argument 'root'"):
        geodesic_distance(AB, AC, root=True)
    with pytest.raises(ValueError, match="'saturate' or 'unit', not 'log'"):
        geodesic_distance(AB, AC, transform="log")


def transformed(tree, taxa, rooted, transform):
    edges = naive.edges(tree, rooted, taxa)
    leaves = len(taxa) + rooted
    mean = sum(x for side, x in edges.items() if 1 < len(side) < leaves - 1) / (leaves - 3)
    change = {
        "sqrt": math.sqrt,
        "saturate": lambda x: 1 - math.exp(-4 * x / mean) if mean else 1,
        "unit": lambda _: 1,
    }[transform]
    return {side: change(x) for side, x in edges.items()}


@pytest.mark.filterwarnings("ignore:Some trees lack")
@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("transform", ["sqrt", "saturate", "unit"])
def test_pieces_are_summed_then_transformed_then_normalized(rng, rooted, transform):
    taxa = [set(rng.choice(simulate.names(7), 6, replace=False).tolist()) for _ in range(8)]
    trees = [simulate.awkward_tree(rng, sorted(own)) for own in taxa]
    for normalize in (None, "length"):
        expected = []
        options = {"rooted": rooted, "transform": transform, "normalize": normalize}
        for i, j in itertools.combinations(range(len(trees)), 2):
            shared = taxa[i] & taxa[j]
            pair = [transformed(trees[k], shared, rooted, transform) for k in (i, j)]
            if normalize:
                pair = [{e: x / sum(t.values()) for e, x in t.items()} for t in pair]
            expected.append(naive.distance(*pair))
            alone = geodesic_distance(trees[i], trees[j], taxa=shared, **options)
            assert alone == pytest.approx(expected[-1], rel=1e-12)
        found = geodesic_dists(trees, shared_by_all=False, **options)
        np.testing.assert_allclose(found.condensed_form(), expected, rtol=1e-12)


def test_trees_without_lengths():
    bare = ["((A,B),(C,D));", "((A,C),B,D);"]
    with pytest.raises(ValueError, match='no lengths at all, transform="unit"'):
        geodesic_dists(bare)
    assert geodesic_distance(*bare, transform="unit") == 2


def test_a_checkpoint_knows_its_transform(tmp_path):
    assert geodesic_dists([AB, AC], transform="unit", checkpoint=tmp_path)[0, 1] == 2
    for transform in (None, "sqrt"):
        with pytest.raises(ValueError, match="other trees or options"):
            geodesic_dists([AB, AC], transform=transform, checkpoint=tmp_path)


def test_split_sets_pickled_by_commit_46fa372_open():
    stored = pickle.loads((Path(__file__).parents[1] / "stored/split_sets.pickle").read_bytes())
    assert stored["unrooted"].splits == {frozenset("CD"): 9}
    assert stored["unrooted"].tip_lengths == {"A": 1, "B b": 2, "C": 4, "D": 5}
    assert stored["rooted"].splits == {frozenset(["A", "B b"]): 3, frozenset("CD"): 6}
    assert (stored["rooted"].rooted, stored["rooted"].tip_lengths) == (True, {})
