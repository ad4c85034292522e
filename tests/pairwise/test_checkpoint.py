"""Saving finished tiles, and resuming."""

import errno
import itertools
import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from skbio import DistanceMatrix

from skbio_geodesic import geodesic_dists
from skbio_geodesic._pairwise import checkpoint
from tests.pairwise.processes import linux_only, python


@pytest.fixture
def save_each_tile(monkeypatch):
    monkeypatch.setattr(checkpoint, "_SAVE_VALUES", 0)


@linux_only
def test_resuming_after_sigkill(trees, expected, tmp_path, solved):
    (tmp_path / "trees.nwk").write_text("\n".join(trees))
    result = python(
        "import os, sys, skbio_geodesic, skbio_geodesic._pairwise.checkpoint as checkpoint\n"
        "checkpoint._SAVE_VALUES, writes = 0, iter(range(99))\n"
        "os.fsync = lambda _: next(writes) == 6 and os.kill(os.getpid(), 9)\n"
        "skbio_geodesic.geodesic_dists(sys.argv[1], checkpoint=sys.argv[2], n_jobs=1)",
        tmp_path / "trees.nwk",
        tmp_path / "saved",
    )
    assert result.returncode == -signal.SIGKILL
    assert (
        geodesic_dists(trees, checkpoint=tmp_path / "saved", n_jobs=2).data == expected
    ).all()
    assert 0 < sum(tile.pairs for tile in solved) < 150 * 149 / 2
    solved.clear()
    again = geodesic_dists(trees, checkpoint=tmp_path / "saved", condensed=True)
    assert (again.redundant_form() == expected).all()
    assert not solved


@pytest.mark.usefixtures("save_each_tile")
def test_torn_tiles_are_computed_again(rng, trees, expected, tmp_path, solved):
    geodesic_dists(trees, checkpoint=tmp_path, n_jobs=1)
    files = sorted(tmp_path.glob("*.npz"))
    for number, file in enumerate(files):
        data = bytearray(file.read_bytes())
        data[rng.integers(len(data))] ^= 0xFF
        file.write_bytes(data[: len(data) * number // 9] if number < 9 else data)
    solved.clear()
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()
    assert len(solved) >= 9


def test_another_jobs_folder_is_refused_untouched(trees, tmp_path):
    def assert_refused(message, trees, **options):
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        with pytest.raises(ValueError, match=message):
            geodesic_dists(trees, checkpoint=tmp_path, **options)
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

    geodesic_dists(trees[:5], checkpoint=tmp_path)
    assert_refused("other trees or options", trees[4::-1])
    assert_refused("other trees or options", trees[:5], rooted=True)
    manifest = tmp_path / "checkpoint.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 2}))
    assert_refused("version 2", trees[:5])
    manifest.unlink()
    assert_refused("holds other files", trees[:5])


@pytest.mark.usefixtures("save_each_tile")
def test_a_full_disk_loses_nothing_saved(trees, expected, tmp_path, monkeypatch):
    writes = itertools.count()

    def fsync(_):
        if next(writes) > 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match=r"No space left.*saved is intact"):
            geodesic_dists(trees, checkpoint=tmp_path, n_jobs=1)
    assert len(list(tmp_path.iterdir())) == 4
    assert (geodesic_dists(trees, checkpoint=tmp_path).data == expected).all()


def test_a_checkpoint_of_format_1_still_resumes(tmp_path, solved):
    stored = shutil.copytree(
        Path(__file__).parents[1] / "stored/checkpoint_v1", tmp_path / "saved"
    )
    trees = ["((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);", "(A:1,B:1,C:1,D);"]
    dm = geodesic_dists(trees, missing_length=1, checkpoint=stored)
    assert dm.condensed_form().tolist() == [7, 3, 4]
    assert not solved


@linux_only
@pytest.mark.usefixtures("save_each_tile")
@pytest.mark.parametrize(
    ("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)]
)
def test_a_signal_keeps_the_checkpoint_and_cleans_up(
    run, trees, expected, solved, monkeypatch, request, name, status
):
    number, writes = getattr(signal, name), itertools.count()
    before = signal.signal(number, signal.SIG_DFL)
    request.addfinalizer(lambda: signal.signal(number, before))

    def fsync(_):
        if next(writes) in (3, 4):  # and once more, as it cleans up
            assert signal.getsignal(number) != signal.SIG_DFL
            signal.raise_signal(number)

    command = "dists genes -o out --checkpoint saved --threads 1"
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert run(command, genes=trees)[0] == status
    assert signal.getsignal(number) == signal.SIG_DFL
    assert sorted(path.name for path in Path().iterdir()) == ["genes", "saved"]
    assert not list(Path("saved").glob(".*"))
    assert run(command)[0] == 0
    assert len(solved) == len(set(solved))
    assert (DistanceMatrix.read("out").data == expected).all()
