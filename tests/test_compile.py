"""The compile cache and its fallbacks, on a tiny package of kernels."""

import errno
import gc
import importlib
import os
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from skbio_geodesic import _compile, _progress
from skbio_geodesic._compile import cache, fingerprint, lanes, pipeline

CALLEE = """
from typing import NamedTuple
from skbio_geodesic._compile import bundle, inline
from tiny import constants

@bundle
class Pair(NamedTuple):
    values: object
    extra: int

@inline
def scaled(x):
    return x * constants.FACTOR

def plain_python():
    return 1
"""
CALLER = """
from skbio_geodesic._compile import kernel
from tiny.callee import Pair, scaled

@kernel
def triple(x):
    return scaled(x)

@kernel
def first(pair):
    return scaled(pair.values[0]) + pair.extra
"""


class Tiny:
    """A package that can be edited, and imported again as a new process would."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        files = {"__init__": "", "constants": "FACTOR = 3", "callee": CALLEE, "caller": CALLER}
        for name, text in files.items():
            (folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.folder / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]
        fingerprint.of_machine.cache_clear()
        fingerprint.of_folder.cache_clear()

    def load(self):
        self.forget()
        return importlib.import_module("tiny.caller")

    def run(self):
        """Return triple(5), and whether it had to be compiled."""
        triple = self.load().triple
        return triple(5), not triple.stats.cache_hits

    def files(self):
        return sorted(self.folder.glob("__pycache__/*"))


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    package = Tiny(tmp_path / "tiny")
    yield package
    package.forget()


def test_only_an_edit_to_what_a_kernel_uses_compiles_it_again(tiny):
    assert tiny.run() == (15, True)
    tiny.edit("callee", "return 1", "return 2")
    tiny.edit("caller", "@kernel", "# A comment.\n@kernel")
    assert tiny.run() == (15, False)
    tiny.edit("constants", "3", "4")
    assert tiny.run() == (20, True)
    tiny.edit("callee", "x * ", "x + ")
    assert tiny.run() == (9, True)
    assert len(tiny.files()) == 1
    assert gc.isenabled()


def test_a_bundle_is_known_by_the_order_of_its_fields(tiny):
    for _ in range(2):
        module = tiny.load()
        assert module.first(module.Pair(values=np.array([5]), extra=1)) == 16
        tiny.edit("callee", "values: object\n    extra: int", "extra: int\n    values: object")


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-99], lambda data: data[:999] + bytes(99) + data[1098:]],
    ids=["empty", "cut", "overwritten"],
)
def test_a_damaged_file_is_replaced(tiny, damage):
    tiny.run()
    for path in tiny.files():
        path.write_bytes(damage(path.read_bytes()))
    assert [tiny.run(), tiny.run()] == [(15, True), (15, False)]


def test_a_full_disk_costs_only_the_cache(tiny, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    assert tiny.run() == (15, True)
    assert not tiny.files()


def test_no_folder_need_be_writable(tiny, monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert tiny.run() == (15, True)
    assert not tiny.files()


def test_unlike_processors_share_no_file(tiny, monkeypatch):
    tiny.run()
    [ours] = tiny.files()
    with monkeypatch.context() as patch:
        patch.setattr(fingerprint.binding, "get_host_cpu_name", lambda: "another")
        assert tiny.run() == (15, True)
    [theirs] = set(tiny.files()) - {ours}
    theirs.unlink()
    assert tiny.run() == (15, False)


def test_stale_files_are_removed(tiny):
    folder = tiny.folder / "__pycache__"
    folder.mkdir()
    for name in "old.kernel", "recent.kernel", "f_0123-9.py311.nbi", "f.1.nbc", "old.pyc":
        (folder / name).touch()
        if name.startswith("old"):
            os.utime(folder / name, (0, 0))
    tiny.run()
    assert [path.name for path in tiny.files()][1:] == ["old.pyc", "recent.kernel"]


def test_kernels_compile_although_the_jit_is_disabled(tiny, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    tiny.edit("callee", "x * constants.FACTOR", "max(x, 1) << 63")
    assert tiny.run() == (-(2**63), True)
    assert numba.config.DISABLE_JIT


def test_the_public_parts_of_numba_are_enough(tiny, monkeypatch):
    monkeypatch.setattr(pipeline, "cpu", None)
    monkeypatch.setattr(pipeline, "_CHECKED_RELEASES", ((0, 0), (0, 0)))
    monkeypatch.setattr(cache, "compiler", None)
    assert not _compile.known_options(_nrt=False)
    assert [tiny.run(), tiny.run()] == [(15, True), (15, False)]
    tiny.edit("constants", "3", "4")
    module = tiny.load()
    assert module.triple(5) == 20
    assert module.first(module.Pair(np.array([5]), 1)) == 21
    assert {path.suffix for path in tiny.files()} == {".nbi", ".nbc"}


def test_lanes_against_numpy(rng):
    @numba.njit
    def compute(floats, integers):
        x, bits = lanes.load(floats, 2), lanes.load(integers, 1)
        odd = lanes.nonzero(bits & 1)
        return (
            odd,
            lanes.add_up(lanes.only(odd, x * x - 1.0)),
            lanes.greatest(x),
            lanes.lane(x, 3),
        )

    floats, integers = rng.integers(-5, 5, 18).astype(float), rng.integers(99, size=17)
    x, odd, as_set = floats[2:], integers[1:] % 2 == 1, 1 << np.arange(16)
    expected = as_set @ odd, (x[odd] ** 2 - 1).sum(), as_set @ (x == x.max()), x[3]
    assert compute(floats, integers) == expected


def test_the_real_kernels_have_the_same_digest_in_any_process():
    from skbio_geodesic._pairwise.job import _fill_pruned

    parts = list(fingerprint._describe(_fill_pruned, "skbio_geodesic", set()))
    assert " at 0x" not in repr(parts)
    assert str(Path(_compile.__file__).parents[1]) not in repr(parts)
    assert "cttz" in parts  # from deep within an intrinsic


@pytest.mark.parametrize(("progress", "notices"), [(None, 1), (True, 1), (False, 0)])
def test_compiling_is_announced_once(tiny, monkeypatch, capsys, progress, notices):
    monkeypatch.setattr(_progress, "__package__", "tiny")
    monkeypatch.setattr(_progress._CompileNotice, "given", False)
    triple = tiny.load().triple
    for value in 5, 5.0:
        with _progress.compile_notice(progress):
            assert triple(value) == 15
    said = capsys.readouterr()
    assert (said.out, said.err.count("Compiling")) == ("", notices)


def test_the_notice_needs_no_standard_error(tiny, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "__package__", "tiny")
    monkeypatch.setattr(_progress._CompileNotice, "given", False)
    monkeypatch.setattr(sys, "stderr", None)
    with _progress.compile_notice(True):
        assert tiny.run() == (15, True)
    assert not capsys.readouterr().out
