"""Round trips, agreement with DendroPy, damaged files and extreme sizes."""

import bz2
import gzip
import io
import lzma
import random
import warnings
from contextlib import suppress

import dendropy
import pytest

from skbio_geodesic._reading import read_file, read_text
from skbio_geodesic._trees.flat import FlatTree, preorder
from skbio_geodesic._trees.libraries import from_dendropy
from skbio_geodesic._trees.newick import quote, to_newick

AWKWARD = "aB1_ \t\n'\"()[]{},:;=#&<>\\é中"
SAMPLES = [
    "title\n(('a b':0.1,B:2e-3)95:1,[x[y]]C:3):1e-2;\n((B:1,C:2)'[q;r]':1,\n'a b':1);\n",
    'name,tree\n"x","((A:1,B:2):3,C:4);"\n"y","((A:1,C:2):3,B:4);"\n',
    "#NEXUS\nbegin taxa; title t; taxlabels A 'B b' C; end;\nbegin trees;\n"
    "link taxa = t; translate 1 A, 2 'B b', 3 C;\n"
    'tree one [&lnP=-1] = [&R] ((1:[&r=1]1,2[&s="x]"]:2):3,3:4);\n'
    "tree two = ((1:1,3:2)1:3,2:4);\nend;\n",
    '<nexml><otus><otu id="a"/></otus><tree><node id="1"/><node id="2" otu="a"/>'
    '<node id="3" label="b"/><edge source="1" target="2" length="1"/>'
    '<edge source="1" target="3"/></tree></nexml>',
]


def random_name(rng, alphabet):
    return "".join(rng.choices(alphabet, k=rng.randint(1, 6)))


def random_tree(rng, names):
    children = [[] for _ in names]
    roots = list(range(len(names)))
    while len(roots) > 1:
        rng.shuffle(roots)
        children.append([roots.pop() for _ in range(min(len(roots), rng.randint(1, 3)))])
        roots.append(len(children) - 1)
    nodes, parents = preorder(children, roots[0])
    return FlatTree(
        parents,
        [rng.lognormvariate(0, 9) for _ in nodes],
        [names[node] for node in nodes if not children[node]],
        {
            position: rng.choice(names)
            for position, node in enumerate(nodes)
            if children[node] and rng.random() < 0.3
        },
    )


def trees(text):
    return [record.tree for record in read_text(text)]


def test_round_trip_with_awkward_names():
    rng = random.Random(1)
    for _ in range(300):
        names = [random_name(rng, AWKWARD) for _ in range(rng.randint(2, 9))]
        written = [random_tree(rng, names) for _ in range(3)]
        texts = list(map(to_newick, written))
        assert trees("".join(texts)) == written
        assert trees("\n".join(text[:-1] for text in texts)) == written


def test_round_trip_through_a_translate_table():
    rng = random.Random(2)
    for _ in range(300):
        names = {str(key): random_name(rng, AWKWARD) for key in range(6)}
        tree = random_tree(rng, list(names))
        rows = ",".join(f"{key} {quote(name)}" for key, name in names.items())
        text = f"#NEXUS begin trees; translate {rows}; tree t = {to_newick(tree)}"
        assert trees(text) == [tree._replace(tips=[names[key] for key in tree.tips])]


@pytest.mark.parametrize(
    ("schema", "options"),
    [("newick", {}), ("nexus", {}), ("nexus", {"translate_tree_taxa": True}), ("nexml", {})],
)
def test_agreement_with_dendropy(schema, options):
    rng = random.Random(3)
    names = [f"t{number}_{random_name(rng, 'ab_()[],:;')}" for number in range(12)]
    source = "\n".join(to_newick(random_tree(rng, names)) for _ in range(20))
    theirs = dendropy.TreeList.get(data=source, schema="newick", preserve_underscores=True)
    expected = [from_dendropy(tree, False) for tree in theirs]
    assert trees(source) == expected
    assert trees(theirs.as_string(schema, **options)) == expected


def damage(rng, content):
    damaged = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(damaged) + 1)
        patch = rng.choice(
            [
                b"",
                rng.randbytes(2),
                bytes(rng.choices(b"()[]'\",:;=\n\t\0 1", k=rng.randint(1, 2))),
                content[rng.randrange(len(content)) :][:20],
            ]
        )
        damaged[start : start + rng.choice([0, 0, 1, 1, 5, 500])] = patch
    return damaged


@pytest.mark.filterwarnings("ignore:.*(half.written|keep their positions|new header)")
@pytest.mark.parametrize("sample", SAMPLES, ids=["newick", "table", "nexus", "nexml"])
def test_damage_gives_trees_or_a_value_error(sample):
    rng = random.Random(4)
    plain = sample.encode()
    packed = [pack(plain) for pack in (bz2.compress, lzma.compress)]
    forms = [*[plain] * 8, *packed, gzip.compress(plain, mtime=0), sample.encode("utf-16")]
    for _ in range(1500):
        stream = io.BytesIO(damage(rng, rng.choice(forms)))
        records = []
        with suppress(ValueError):
            records.extend(read_file(stream))
        for tree, *_ in records:
            assert len(tree.lengths) == len(tree.parents)
            assert len(tree.tips) == len(tree.tip_nodes())
            assert tree.parents.count(-1) == 1


@pytest.mark.parametrize("sample", SAMPLES[:3], ids=["newick", "table", "nexus"])
def test_a_run_killed_at_any_point(sample):
    first, second = trees(sample)
    end_of_first = sample.index("\n", sample.index(")"))
    for size in range(end_of_first, len(sample)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = trees(sample[:size])
        assert found in ([first], [first, second])
        if len(found) == 1 and "(" in sample[end_of_first:size]:
            assert len(caught) == 1


def test_long_files_are_cut_anywhere_by_the_buffer():
    newick = "('a;\nb':1[c;\n[d]],B[&e=\"];\"]:2);\n"
    records = list(read_text(newick * 20_000, thin=7))
    assert [record.line for record in records] == list(range(1, 60_000, 21))
    assert all(record.tree.tips == ["a;\nb", "B"] for record in records)


def test_deep_ladder():
    size = 20_000
    text = "(" * (size - 1) + "t0" + "".join(f",t{n}):1" for n in range(1, size))
    (tree,) = trees(text)
    assert tree.tips == [f"t{n}" for n in range(size)]
    assert tree.parents[:size] == list(range(-1, size - 1))


def test_deep_comment():
    assert trees("(A" + "[" * 20_000 + "]" * 20_000 + ",B);")[0].tips == ["A", "B"]


@pytest.mark.parametrize("opener", ["'", "[", "[" * 100_000], ids=len)
def test_unclosed_at_the_start_of_a_long_file(opener):
    with pytest.raises(ValueError, match=r"line 1, column 2.*never closed"):
        trees(f"({opener}A,B);\n" + "(A:1,B:2);\n" * 200_000)
