"""Paths, streams, compression, encodings, burn-in and thinning."""

import bz2
import csv
import gzip
import io
import lzma
import os
import threading

import numpy as np
import pytest

from skbio_geodesic._reading import read_file, read_text

TEXT = "(Müller:1,Œnanthe:2);\n(B:3,\nC:4);\n"
TIPS = [["Müller", "Œnanthe"], ["B", "C"]]
HUNDRED = "".join(f"(A:{number},B:1);\n" for number in range(100))
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


class Pipe(io.RawIOBase):
    """A stream that cannot seek, and gives a few bytes at a time."""

    def __init__(self, content, most=3):
        self.content = io.BytesIO(content)
        self.most = most

    def read(self, size):
        return self.content.read(min(size, self.most))


def tips(source, **options):
    return [record.tree.tips for record in read_file(source, **options)]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_bytes(tmp_path, compress, line_end, encoding):
    path = tmp_path / "no_extension"
    path.write_bytes(compress(TEXT.replace("\n", line_end).encode(encoding)))
    assert tips(path) == tips(str(path)) == tips(Pipe(path.read_bytes())) == TIPS
    assert [record.line for record in read_file(path)] == [1, 2]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
def test_joined_files(compress):
    assert tips(io.BytesIO(compress(TEXT.encode("utf-8-sig")) * 2)) == TIPS * 2


@pytest.mark.parametrize(
    "stream", [io.StringIO(TEXT), io.BytesIO(TEXT.encode()), Pipe(TEXT.encode())]
)
def test_streams_are_read_once_and_left_open(stream):
    assert tips(stream, burnin=0.5) == TIPS[1:]
    assert not stream.closed


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_named_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    content = gzip.compress(TEXT.encode())
    threading.Thread(target=path.write_bytes, args=[content], daemon=True).start()
    assert tips(path, burnin=0.5) == TIPS[1:]


@pytest.mark.parametrize("line", [b"(A:1,B:2);", b"(A:1,B:2)\n"])
def test_reading_is_lazy(line):
    pipe = Pipe(line * 1_000_000, most=10_000)
    next(read_file(pipe))
    assert pipe.content.tell() < 1_000_000


def test_compressed_data_cut_short():
    content = gzip.compress(HUNDRED.encode())
    with pytest.warns(UserWarning, match="half written") as caught:
        records = list(read_file(io.BytesIO(content[:-50])))
    assert 50 < len(records) < 100
    assert records == list(read_text(HUNDRED))[: len(records)]
    assert len(caught) == 1


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compressed_data_corrupt(compress):
    content = bytearray(compress(HUNDRED.encode()))
    content[-8] ^= 0xFF
    with pytest.raises(ValueError, match="corrupt"):
        tips(io.BytesIO(content))


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(ValueError, match="is a folder"):
        tips(tmp_path)
    with pytest.raises(FileNotFoundError):
        tips(tmp_path / "absent.nwk")
    with pytest.raises(TypeError, match="path or an open file"):
        read_file(3)


def test_errors_name_the_file(tmp_path):
    (path := tmp_path / "genes.nwk").write_text("(A,B);\n(A:x,B);\n")
    with pytest.raises(ValueError, match=r"genes\.nwk, line 2, column 4"):
        tips(path)


@pytest.mark.parametrize(
    ("burnin", "thin", "positions"),
    [
        (0, 1, range(100)),
        (1, 1, range(1, 100)),
        (10.0, 40, [10, 50, 90]),
        (0.29, 1, range(29, 100)),
        (0.999, 1, [99]),
        (np.float32(0.25), np.int64(50), [25, 75]),
    ],
)
def test_burnin_and_thin(burnin, thin, positions):
    records = list(read_text(HUNDRED, burnin=burnin, thin=thin))
    assert [record.position for record in records] == list(positions)
    assert [record.tree.lengths[1] for record in records] == list(positions)


def test_skipped_trees_are_not_parsed():
    text = "(A:x,B);(A,B);((A,B);(C,D);"
    assert tips(io.StringIO(text), burnin=1, thin=2) == [["A", "B"], ["C", "D"]]


def test_burnin_that_leaves_nothing():
    with pytest.raises(ValueError, match="burnin=100 leaves none of its 100 trees"):
        list(read_text(HUNDRED, burnin=100))


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        *[("burnin", value, ValueError) for value in (-1, 1.5, np.nan, np.inf)],
        *[("thin", value, ValueError) for value in (0, -2, 2.5, np.nan)],
        ("burnin", "10%", TypeError),
        ("burnin", True, TypeError),
        ("thin", None, TypeError),
    ],
)
def test_bad_options_fail_at_once(option, value, error):
    with pytest.raises(error, match=option):
        read_text(HUNDRED, **{option: value})


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file, delimiter="\t"))[1:]


def test_real_formats(data):
    for name, count, size, length in table(data / "formats.tsv"):
        records = list(read_file(data / name))
        first = records[0].tree
        assert (len(records), len(first.tips)) == (int(count), int(size)), name
        assert sum(filter(None, first.lengths[1:])) == pytest.approx(float(length))
    with pytest.raises(ValueError, match="phyloXML"):
        tips(data / "formats/phyloxml_apaf.xml")


def test_real_sets(data):
    for name, *_, count, fewest, most, in_all, _ in table(data / "SOURCES.tsv"):
        if name.startswith("sets/"):
            taxa = list(map(set, tips(data / name)))
            sizes = list(map(len, taxa))
            found = len(taxa), min(sizes), max(sizes), len(set.intersection(*taxa))
            assert found == tuple(map(int, (count, fewest, most, in_all))), name
