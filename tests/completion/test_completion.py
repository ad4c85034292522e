"""Completing trees."""

import pytest

from skbio_geodesic import (
    SplitSet,
    complete_trees,
    geodesic_distance,
)
from skbio_geodesic._completion import reference
from tests import naive, simulate


def some_of(rng, tips, keep):
    return rng.choice(simulate.names(tips), keep, replace=False).tolist()


def names(tree):
    return {tip.name for tip in tree.tips()}


@pytest.mark.parametrize("rooted", [False, True])
@pytest.mark.parametrize("given", [False, True])
def test_pruning_grafts_gives_back_the_tree(rng, rooted, given):
    texts = [
        simulate.awkward_tree(rng, some_of(rng, 12, rng.integers(2, 13))) for _ in range(60)
    ]
    texts = [f"({text[:-1]}:7):8;" if k % 5 == 0 else text for k, text in enumerate(texts)]
    guide = simulate.random_tree(rng, 14, polytomies=0.3) if given else None
    completed = complete_trees(texts, guide, rooted=rooted)
    for text, tree in zip(texts, completed.values(), strict=True):
        own = names(naive.node(text))
        assert sorted(tip.name for tip in tree.tips()) == simulate.names(12)
        assert {tip.name for tip in tree.tips() if not tip.grafted} == own
        assert naive.edges(tree, rooted, own) == pytest.approx(naive.edges(text, rooted))
        assert min(naive.edges(tree).values(), default=0) >= 0
    again = complete_trees(texts, guide, rooted=rooted)
    assert list(map(str, again.values())) == list(map(str, completed.values()))


def test_complete_trees_come_back_as_they_were():
    whole = "((D:1.0,(C:0.0)x:1.0)95:0.0,B:2.0,A:1.0)top:3.0;"
    for rooted in (False, True):
        assert (
            str(complete_trees([whole, "(A:1,B:1,C:1);"], rooted=rooted)["0"]).strip() == whole
        )


@pytest.mark.parametrize("rooted", [False, True])
def test_a_scaled_part_of_the_reference_is_restored(rng, rooted):
    for _ in range(30):
        guide = naive.node(simulate.random_tree(rng, 12, polytomies=0.1))
        doubled = guide.copy()
        for node in doubled.traverse(include_self=False):
            node.length *= 2
        [tree] = complete_trees(
            [doubled.shear(some_of(rng, 12, 5))], guide, rooted=rooted
        ).values()
        assert geodesic_distance(tree, doubled, rooted=rooted) < 1e-12


@pytest.mark.parametrize("values_at_once", [2**24, 1])
def test_taxa_never_seen_together(monkeypatch, values_at_once):
    monkeypatch.setattr(reference, "_VALUES_AT_ONCE", values_at_once)
    truth = naive.node("(((X:1,A:2):3,B:1):1,(C:2,F:1):2,((Y:2,D:1):2,E:3):1);")
    genes = [truth.shear(names(truth) - {absent}) for absent in "XY" * 20]
    for tree in complete_trees(genes).values():
        assert geodesic_distance(tree, truth) < 1e-12


def test_what_completion_refuses():
    genes = ["(A:1,B:1,C:1);", "(D:1,E:1,F:1);"]
    with pytest.raises(ValueError, match=r"No chain of shared taxa.*reference="):
        complete_trees(genes)
    with pytest.raises(ValueError, match=r"reference lacks 'F'.*'F' and 'f'"):
        complete_trees(genes, "(A:1,B:1,C:1,D:1,E:1,f:1);")
    with pytest.raises(ValueError, match="'reference', the edge"):
        complete_trees(genes, "(A,B,C,D,E,F);")
    with pytest.raises(ValueError, match="lost its root"):
        complete_trees([SplitSet.from_tree(genes[0])], rooted=True)
    with pytest.warns(UserWarning, match="misspellings.*'C' and 'c'"):
        complete_trees([genes[0], "(A:1,B:1,c:1);"])
