"""Kinds of file that people have reported against other tools, through the command."""

import re

import pytest

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):1,B:1,D:1);"
TREES = "#NEXUS\nbegin trees;\n"
GENES = "((A_g17:1,B_g3:1):3,C_g9:1,D_g1:1);\n((A_g2:1,C_g40:1):1,B_g8:1,D_g5:1);"
SUPPORTED = "((A:1,B:1){}:3,C:1,D:1);\n((A:1,C:1){}:1,B:1,D:1);"

# The text, the flags, the row that must result, and words that must be said.
READ = {
    "NA": (f"{AB}\nNA\n{AC}", "", "0 2 4", "NA"),
    "BPP": (re.sub(r"(?=[:;])", " #0.01", f"{AB}\n{AC}").replace(":", ": "), "", "0 1 4", ""),
    "SIMMAP": (
        "((A:{0,1},B:{1,0.25:0,0.75}):{0,1:1,2},C:{0,1},D:{1,1});\n"
        "((A:{0,1},C:{0,1}):{0,0.5:1,0.5},B:{1,1},D:{1,1});",
        "",
        "0 1 4",
        "",
    ),
    "ARGweaver": (
        "NAMES\tA\tB\tC\tD\nREGION\tchr\t1\t200\nTREE\t1\t100\t((0:1,1:1)4:2,(2:1,3:1)5:1)6;\n"
        "SPR\t100\t1\t0.5\t2\t0.5\nTREE\t101\t200\t((0:1,2:1)4:0.5,(1:1,3:1)5:0.5)6;\n",
        "--taxa A,B,C,D",
        "0 1 4",
        "",
    ),
    "cut short": (
        f"{TREES}tree g0 = {AB}\ntree g1 = {AC}\ntree g2 = ((A:1,B:1):1,C:\nend;\n",
        "",
        "g0 g1 4",
        "g2",
    ),
    "case": (
        f"#NEXUS\nbegin taxa; taxlabels A B C D; end;\nbegin trees;\ntree one = {AB}\n"
        f"tree two = {AC.replace('D', 'd')}\nend;\n",
        "",
        "one two 4",
        "",
    ),
    "DATA block": (
        "#NEXUS\nbegin data; dimensions ntax=4 nchar=2; format datatype=dna;\n"
        "matrix\nA AC\nB AG\nC AT\nD AA\n;\nend;\nbegin trees;\n"
        f"tree one = ((1:1,2:1):3,3:1,4:1);\ntree two = {AC}\nend;\n",
        "",
        "one two 4",
        "",
    ),
    "lone quote": (
        f'{TREES}tree one = ((A[&note="]:1,B[&note="]:1):3,C:1,D:1);\ntree two = {AC}\nend;\n',
        "",
        "one two 4",
        "",
    ),
    "genes": (GENES, "--name-pattern ^[^_]+", "0 1 4", ""),
    "a group": (GENES.replace("D_g5", "D"), r"--name-pattern (\w)_g\d", "0 1 4", ""),
    "support": (SUPPORTED.format(95, 20), "--min-support 50", "0 1 3", ""),
}

REFUSED = {
    "network": ("((A:1,(B:1)#H1:1):1,(#H1:1,C:1):1,D:1);", "", "line 1.*network"),
    "no lengths": ("((A,B),C,D);\n((A,C),B,D);", "", "--transform unit"),
    "TNT": ("tread 'trees from TNT'\n(A (B (C D )))*\n(A (C (B D )));\nproc-;\n", "", "TNT"),
    "paralogs": (GENES.replace("B_g3", "A_g3"), "--name-pattern ^[^_]+", "'A_g17' and 'A_g3'"),
    "scale": (SUPPORTED.format(0.95, 0.2), "--min-support 50", r"--min-support 0\.5\."),
    "genes": (GENES, "", "--rename or --name-pattern"),
    "genes, pair by pair": (GENES, "--missing-taxa pairwise", "--rename or --name-pattern"),
    "bad pattern": (GENES, "--name-pattern (", "not a regular expression"),
    "empty match": (GENES, "--name-pattern x*", "'A_g17'.* gives ''"),
    "both": (GENES, "--name-pattern . --rename trees", "one of them"),
}


@pytest.mark.parametrize(("text", "flags", "row", "words"), READ.values(), ids=READ)
def test_read(run, text, flags, row, words):
    status, out, err = run(f"dists trees --format long {flags}", trees=[text])
    *ids, distance = out.splitlines()[-1].split()
    assert (status, f"{' '.join(ids)} {float(distance):.12g}") == (0, row)
    assert words in err.partition("warning")[2] if words else "warning" not in err


@pytest.mark.parametrize(("text", "flags", "words"), REFUSED.values(), ids=REFUSED)
def test_refused(run, text, flags, words):
    status, out, err = run(f"dists trees {flags}", trees=[text])
    assert (status, out) == (1, "")
    assert re.search(words, err)


@pytest.mark.parametrize(
    "rows",
    [
        ["x 1\tA", "", "y\tB\t"],
        ["\ufefftip,taxon", '"x 1", A', "y,'B'", "unused,Z"],
        ["sep=;", "x_1;A", "y;B", ";"],
        ["# gene to species", "'x 1'   A", "y B", "y B"],
    ],
)
def test_a_file_of_names(run, rows):
    trees = [AB, AC.replace("A", "x_1").replace("B", "y")]
    status, out, _ = run("dists trees --format long --rename names", trees=trees, names=rows)
    assert (status, float(out.split()[-1])) == (0, 4)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["x\tA", "y"], "names, line 2: 'y' is not two columns"),
        (["x\tA\t1"], "line 1"),
        (["A\tx", "A\ty"], "line 2: 'A' is renamed to 'y', but above to 'x'"),
        ([], "no names"),
    ],
)
def test_a_bad_file_of_names(run, rows, words):
    status, _, err = run("dists trees --rename names", trees=[AB, AC], names=rows)
    assert status == 1
    assert words in err


def test_the_mean_takes_the_files_weights(run):
    trees = [f"[&W 3/4] {AB}", f"[&W 0.25] {AC}"]
    _, out, err = run("mean trees --weights", trees=trees)
    assert float(re.search(r"\):([^,)]+)", out)[1]) == pytest.approx(3 * 0.75 - 0.25)
    assert "warning" not in err
    assert "Pass --weights to" in run("mean trees")[2]


def test_errors_of_path_name_the_file_and_line(run):
    status, _, err = run("path trees", trees=[AB, "", AC.replace(":1,D", ":-1,D")])
    assert status == 1
    assert "(trees, line 3)" in err
