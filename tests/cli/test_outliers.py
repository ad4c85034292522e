"""The files of the outliers command."""

from pathlib import Path

USUAL = (
    "(((A_a:1.0,B:1.0)91:1.0,C:2.0)92:1.0,(D:1.0,E:1.0)93:2.0,"
    "((F:1.0,G:1.0)94:1.0,H:2.0)95:1.0);"
)
GENES = [
    f"{name}\t{tree}"
    for name, tree in {
        "z": USUAL,
        "=long": USUAL.replace("C:2.0", "C:20.0"),
        "small": "(A_a:1,C:30,D:4,F:4);",
        "fast": USUAL.replace(".0", "00"),
        **dict.fromkeys("abcdefghijklmnop", USUAL),
    }.items()
]


def lines(name):
    return Path("out", name).read_text("utf-8").splitlines()


def test_the_tables_and_the_cleaned_trees(run):
    status, out, err = run("outliers genes -o out", genes=GENES)
    assert (status, out) == (0, "")
    assert "0 moved and 2 long" in err
    assert "Kept 18 trees" in err
    cleaned = USUAL.replace("((A_a:1.0,B:1.0)91:1.0,C:2.0)92:1.0", "(A_a:1.0,B:1.0)92:2.0")
    assert lines("cleaned.nwk") == [USUAL, cleaned, *[USUAL] * 16]
    assert lines("removed.tsv") == ["id\ttip", "'=long\tC", "small\tC"]
    assert lines("left_out.tsv") == ["id\treason", "small\tfew tips", "fast\trate"]
    assert [row.split("\t")[-1] for row in lines("trees.tsv")[:6]] == [
        *("line", "1", "2", "", "", "3")
    ]
    assert lines("tips.tsv")[0] == "id\ttaxon\treason\tscore\tsits_with\tusually_with"
    assert "C\t20\t2\t0\t2" in lines("taxa.tsv")


def test_removed_tips_and_cleaned_trees_keep_the_inputs_names(run):
    genes = [gene.replace("C:", "C.1:") for gene in GENES]
    assert run("outliers genes -o out --rename names", genes=genes, names=["C.1\tCow"])[0] == 0
    assert lines("removed.tsv")[2] == "small\tC.1"
    assert lines("tips.tsv")[1].split("\t")[1] == "Cow"
    assert "C.1:" in lines("cleaned.nwk")[0]


def test_keep_and_threshold(run):
    for flags in "--keep C", "--threshold 1000":
        assert run(f"outliers genes -o out {flags}", genes=GENES)[0] == 0
        assert lines("removed.tsv") == ["id\ttip"]


def test_errors_leave_nothing_behind(run):
    status, _, err = run("outliers genes -o out --keep Z", genes=GENES)
    assert status == 1
    assert "--keep names 'Z'" in err
    assert "Too few genes" in run("outliers genes -o out", genes=GENES[:3])[2]
    assert not Path("out").exists()


def test_an_input_is_not_overwritten(run):
    status, _, err = run("outliers cleaned.nwk -o .", **{"cleaned.nwk": GENES})
    assert status == 1
    assert "is an input too" in err
    assert Path("cleaned.nwk").read_text("utf-8").splitlines() == GENES
