"""Matrices as text."""

import io

import numpy as np
import pytest
from skbio import DistanceMatrix

from skbio_geodesic._writing.tables import matrix_ids, write_matrix

IDS = ["a,b", "é", "100%s"]


def written(values, kind, ids, condensed=True):
    file = io.BytesIO()
    write_matrix(file, DistanceMatrix(np.array(values), condensed=condensed), kind, ids)
    return file.getvalue().decode()


@pytest.mark.parametrize("condensed", [False, True])
def test_the_layout_of_each_format(condensed):
    rows = ["0.0\t7.0\t0.1", "7.0\t0.0\t1234.5", "0.1\t1234.5\t0.0"]
    for kind, expected in {
        "lsmat": "\ta,b\té\t100%s\na,b\t{}\né\t{}\n100%s\t{}\n".format(*rows),
        "phylip": "3\na,b       \t{}\né         \t{}\n100%s     \t{}\n".format(*rows),
        "long": "tree1\ttree2\tdistance\na,b\té\t7.0\na,b\t100%s\t0.1\né\t100%s\t1234.5\n",
    }.items():
        assert written([7, 0.1, 1234.5], kind, IDS, condensed) == expected


def test_any_float_reads_back_to_the_bit(rng):
    values = rng.integers(np.float64(np.inf).view(np.int64), size=100 * 99 // 2).view(float)
    values[:1000] = 10 ** rng.uniform(-8, 18, 1000)
    values[:3] = 5e-324, np.finfo(float).max, 0
    lines = written(values, "long", list(map(str, range(100)))).splitlines()[1:]
    cells = [line.split("\t")[2] for line in lines]
    assert list(map(float, cells)) == values.tolist()
    ordinary = np.flatnonzero((values >= 1e-4) & (values < 1e16))
    assert [cells[k] for k in ordinary] == list(map(repr, values[ordinary].tolist()))


@pytest.mark.parametrize("name", ["elevenchars", "éééééé", "genes:0"])
def test_ids_that_phylip_cannot_read_get_a_warning(name):
    with pytest.warns(UserWarning, match=f"PHYLIP's own programs cannot read.*'{name}'"):
        assert matrix_ids(["a", name], "phylip") == ["a", name]
    assert matrix_ids(["ten_letter"], "phylip") == ["ten_letter"]
    assert matrix_ids([name], "lsmat") == [name]
