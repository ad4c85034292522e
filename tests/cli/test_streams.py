"""Standard streams that are closed or no longer read, and outputs that exist already."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")

AB, AC = "((A:1,B:1):3,C:1,D:1);", "((A:1,C:1):4,B:1,D:1);"
COMMAND = [sys.executable, "-m", "skbio_geodesic"]
PAIRS = "tree1\ttree2\tdistance\n0\t1\t7.0\n"


@pytest.fixture
def unread_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_standard_input_and_a_closed_pipe():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "dists", "-"], **pipes) as process:
        process.stdin.write((AB + AC).encode() * 200)
        process.stdin.close()
        assert process.stdout.read(6) == b"\t0\t1\t2"
        process.stdout.close()
        said = [line for line in process.stderr if not line.startswith(b"Compiling")]
    assert (process.returncode, len(said)) == (0, 1)


def test_remarks_that_nobody_reads_lose_no_work(tmp_path, unread_pipe):
    command = [*COMMAND, "dists", "-", "--format", "long", "-o", tmp_path / "out"]
    streams = {"stdout": unread_pipe, "stderr": unread_pipe}
    subprocess.run(command, input=(AB + AC).encode(), check=True, **streams)
    assert (tmp_path / "out").read_text() == PAIRS


def test_with_standard_error_closed_remarks_stay_out_of_the_results(run, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert run("dists genes --format long", genes=[AB, AC])[:2] == (0, PAIRS)
    assert run("dists absent")[:2] == (1, "")
    assert run("dists genes --wrong")[:2] == (2, "")


def test_a_result_never_takes_the_number_of_a_closed_stream(run, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: os.write(2, b"from a C library"))
    monkeypatch.setattr(sys, "stderr", None)
    saved = os.dup(2)
    Path("genes").write_text(AB + AC)
    os.close(2)
    try:
        status = run("dists genes --format long -o out")[0]
    finally:
        os.dup2(saved, 2)
        os.close(saved)
    assert (status, Path("out").read_text()) == (0, PAIRS)


@pytest.mark.parametrize(
    ("stream", "command"), [("stdin", "dists -"), ("stdout", "dists genes")]
)
def test_a_closed_stream_that_is_needed_is_an_error(run, monkeypatch, stream, command):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        status, _, said = run(command, genes=[AB, AC])
        assert run("dists genes -o out")[0] == 0
    assert (status, "is closed" in said) == (1, True)


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o750])
def test_an_output_keeps_its_mode(run, mode):
    Path("out").touch()
    Path("out").chmod(mode)
    Path("link").symlink_to("out")
    assert run("dists genes --format long -o link", genes=[AB, AC])[0] == 0
    assert (stat.S_IMODE(Path("out").stat().st_mode), Path("out").read_text()) == (mode, PAIRS)


@pytest.mark.parametrize("linked", [False, True])
def test_a_descriptor_is_written_where_it_stands(run, linked):
    with Path("log").open("wb", buffering=0) as log:
        name = f"/dev/fd/{log.fileno()}"
        Path("link").symlink_to(name)
        log.write(b"before\n")
        run(f"dists genes --format long -o {'link' if linked else name}", genes=[AB, AC])
        log.write(b"after\n")
    assert Path("log").read_text() == f"before\n{PAIRS}after\n"


def test_a_descriptor_that_cannot_be_written_is_refused_at_once(run):
    Path("log").write_text("kept")
    with Path("log").open() as log:
        status, _, said = run(f"dists genes -o /dev/fd/{log.fileno()}", genes=[AB, AC])
    assert (status, Path("log").read_text()) == (1, "kept")
    assert said.startswith("error: Cannot write")
