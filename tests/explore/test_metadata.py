"""Reading the user's columns, and matching them to trees."""

import pandas as pd
import pytest

from skbio_geodesic._explore.metadata import by_tree, parse_metadata

IDS = ["g1", "gène 2"]


def read(tmp_path, content, ids=IDS):
    path = tmp_path / "table"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return by_tree(parse_metadata(path), ids)


@pytest.mark.parametrize(
    "content",
    [
        'id,place,gc\ngène 2,"X, short arm",0.25\ng1,7,0.5\n',
        '\ufeffid,place,gc,,\r\ng1,7,0.5,,\r\ngène 2,"X, short arm",0.25,,\r\n,,,,\r\n',
        "id;place;gc\rg1;7;0,5\rgène 2;X, short arm;0,25\r".encode("cp1252"),
        "sep=|\nid|place|gc\ng1|7|0.5\ngène 2|X, short arm|0.25",
        "gene\tplace\tgc\r\ng1\t7\t0.5\r\ngène 2\tX, short arm\t0.25\r\n".encode("utf-16"),
        '"place"\t"gc"\n"g1"\t"7"\t0.5\n"gène 2"\t"X, short arm"\t0.25\n',
        ',gene,place,gc\n1,g1,7,0.5\n2,gène 2,"X, short arm",0.25\n',
        'Table S1,,\nOur genes\n\nid,place,gc\ng1,7,0.5\ngène 2,"X, short arm",0.25\n',
        'place,gc,gene\n7,0.5, g1\n"X, short arm",0.25,gène 2\n',
    ],
)
def test_as_spreadsheets_and_r_save_them(tmp_path, content):
    expected = {"place": ["7", "X, short arm"], "gc": [0.5, 0.25]}
    assert read(tmp_path, content).to_dict("list") == expected


def test_text_that_looks_like_a_number_or_a_gap_stays_text(tmp_path):
    table = read(tmp_path, "id,code,region,size\n01,007,NA,NA\n1,7,EU,3\n", ["1", "01"])
    assert table.astype(object).fillna("none").to_dict("list") == {
        "code": ["7", "007"],
        "region": ["EU", "NA"],
        "size": [3, "none"],
    }


@pytest.mark.parametrize("gap", ["n/a", "#DIV/0!"])
def test_a_spreadsheets_gap_leaves_a_column_of_numbers(tmp_path, gap):
    column = read(tmp_path, f"id,gc\ng1,0.5\ngène 2,{gap}\n")["gc"]
    assert column.fillna(-1).tolist() == [0.5, -1]


def test_ids_that_match_nothing_are_named(tmp_path):
    with pytest.warns(UserWarning, match="metadata") as said:
        table = read(tmp_path, "id,x\ng1,1\nGène 2,2\n")
    assert "1 id matches no tree: 'Gène 2'. These differ only in case" in str(said[0].message)
    assert "no row for 1 tree: 'gène 2'" in str(said[1].message)
    assert table.x.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,x\na,1\nb,2\n", "names no tree: it has 'a', 'b', and the trees are 'g1'"),
        ("id,x\ng1,1\ng1,2\n", "more than one row for 'g1'"),
        ("g1\ngène 2\n", "needs a column of tree ids, and another"),
        ("", "needs a column"),
        (b"PK\x03\x04\x14\0\0\0\x08\0", "Save it as CSV"),
    ],
)
def test_bad_tables(tmp_path, content, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, content)


def test_a_frame_has_its_ids_in_the_index_or_a_column():
    by_index = pd.DataFrame({"on": [False, True]}, [1, 0])
    by_column = pd.DataFrame({"on": [False, True], "id": [1, 0]})
    for frame in (by_index, by_column, by_index["on"]):
        table = by_tree(parse_metadata(frame), ["0", "1"])
        assert table.to_dict("list") == {"on": ["True", "False"]}
