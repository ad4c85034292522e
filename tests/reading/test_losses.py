"""Trees that are absent, cut short or damaged, and the positions of the others."""

import pytest

from skbio_geodesic._reading import read_text

HEADER = "#NEXUS\n[ID: 1]\nbegin trees;\n translate 1 A, 2 'B b', 3 C;\n"


def newick(number):
    """A tree that holds its own position."""
    return f"((A:{number},'B b':1)[&rate=1]:1,C:1);"


def command(number):
    return f"  tree gen.{number} = [&U] ((1:{number},2:1)[&rate=1]:1,3:1);"


def positions(text, words, **options):
    with pytest.warns(UserWarning, match=words):
        records = list(read_text(text, **options))
    assert all(record.tree.tips == ["A", "B b", "C"] for record in records)
    assert all(record.tree.lengths[2] == record.position for record in records)
    return [record.position for record in records]


@pytest.mark.parametrize("absent", ["NA", "NA;", " na ", "NaN", "None", "N/A", '"NA"', "#N/A"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{1}"),
        ("Trees by window\n", "[100]{1}"),
        ("model\tNA\nchrom\tstart\ttree\tsites\n", "chr 1\t{0}\t{1}\tNA"),
        ("", "{1}\tw{0}"),
        ("", "chr1 {0} {1}"),
        ("", "w{0}: {1}"),
        ("window,tree\n", "w{0},{1}"),
        ("#NEXUS\nbegin trees;\n", "tree w{0} = {1};"),
    ],
)
def test_a_window_with_no_tree_keeps_its_position(header, row, absent):
    cells = [absent, newick(1), absent, absent, newick(4), absent]
    text = header + "\n".join(row.format(*cell) for cell in enumerate(cells))
    assert positions(text, "NA .* 4 trees, on lines") == [1, 4]
    assert positions(text, "NA .* 2 trees", burnin=0.5) == [4]


def test_an_empty_cell_is_a_window_with_no_tree():
    text = f'Windows,,\nname,tree,n\na,"{newick(0)}",5\nb,,0\n,,\n\nc,"{newick(2)}",5\n'
    assert positions(text, "1 tree, on line 4") == [0, 2]


@pytest.mark.parametrize("line_end", ["\n", " "])
def test_a_run_cut_anywhere_and_then_closed_or_resumed(line_end):
    start = f"{HEADER}{command(0)}\n"
    for size in range(len("  t"), command(1).rindex(")") + 1):
        cut = start + command(1)[:size] + line_end
        named = "'gen.1' .*" if "=" in cut[len(start) :] else ""
        assert positions(f"{cut}End;\n", f"{named}half written", burnin=0.5) == [0]
        resumed = f"{cut}{HEADER}{command(2)}\nend;\n"
        assert positions(resumed, "half written|new header") == [0, 2]
        glued = resumed.replace(f"{line_end}#NEXUS", "#NEXUS")
        assert positions(glued, "half written|new header") == [0, 2]


def test_a_second_header_among_whole_trees():
    text = f"{HEADER}{command(0)}\n{HEADER}{command(1)}\n"
    assert positions(text, "new header starts on line 6") == [0, 1]
    assert positions(text.replace("\n#NEXUS", ""), "new header starts on line 7") == [0, 1]


def damaged_forms(line):
    """The line cut short, without its start, and with zero bytes."""
    first, last = line.index("("), line.rindex(")")
    yield from (line[:size] for size in range(first + 1, last + 1))
    yield from (line[size:] for size in range(first + 1, line.index(":1)")))
    yield line[:first] + "(\0\0\0" + line[first + 4 :]


@pytest.mark.parametrize(("header", "write"), [("", newick), (HEADER, command)])
def test_damage_is_borne_only_in_the_burnin(header, write):
    for damaged in damaged_forms(write(1)):
        text = header + "\n".join([write(0), damaged, *map(write, range(2, 6))])
        for burnin in (2, 0.4):
            assert positions(text, "burn-in is damaged", burnin=burnin) == [2, 3, 4, 5]
        with pytest.raises(ValueError, match=r"line \d"):
            list(read_text(text, burnin=1))


def test_damage_in_neighbours_and_in_trees_of_several_lines():
    text = "\n".join(["((A:0,", "((A:1,'B b':1", newick(2), newick(3)])
    assert positions(text, "lines 1, 2", burnin=3) == [3]
    spread = [newick(number).replace(",", ",\n") for number in range(3)]
    for damaged in (spread[0][:-4], spread[0].replace(")", "", 1)):
        assert positions("\n".join([damaged, *spread[1:]]), "line 1", burnin=1) == [1, 2]


def test_text_that_was_no_tree_takes_no_position():
    text = f"{HEADER}{command(0)}\nresuming\n{command(1)}\n{command(2)}"
    assert positions(text, "damaged on line 6", burnin=2) == [2]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"{HEADER}{command(0)}\ntree last = ((1:1,2:1):1,3:1;\nend;", {}),
        (f"{HEADER}{command(0)}\ntree cut = ((1:1,\n{command(2)}\nend;", {}),
        (f"{HEADER}{command(0)}\ntree cut\n{command(2)}\nend;", {}),
        (f"{newick(0)}\n((A:1,\n{newick(2)}\n{newick(3)}", {"thin": 2}),
        (HEADER.replace("3 C", "1 C") + command(0) + command(1), {"burnin": 1}),
        ("(A[,B);\n" * 200 + newick(200), {"burnin": 200}),
    ],
    ids=["finished", "in the middle", "no tree", "thinned out", "table", "everywhere"],
)
def test_other_damage_is_an_error(text, options):
    with pytest.raises(ValueError, match=r"line \d"):
        list(read_text(text, **options))
