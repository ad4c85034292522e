import os
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest

from skbio_geodesic import _progress
from skbio_geodesic._cli import main

mpl.use("Agg")


@pytest.fixture(scope="session")
def data():
    """The folder of real trees and right answers, which is not in the repository."""
    folder = os.environ.get("SKBIO_GEODESIC_DATA")
    if not folder:
        pytest.skip("SKBIO_GEODESIC_DATA is not set")
    return Path(folder)


@pytest.fixture
def rng():
    return np.random.default_rng(2011)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run a command in an empty folder, after writing some files there."""
    monkeypatch.chdir(tmp_path)

    def run(command, **files):
        for name, trees in files.items():
            Path(name).write_text("\n".join(trees), encoding="utf-8")
        try:
            status = main(command.split())
        except SystemExit as exit_:
            status = exit_.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture(autouse=True)
def _no_compile_notice(monkeypatch):
    """Keep what a test reads on stderr from depending on a warm cache."""
    monkeypatch.setattr(_progress._CompileNotice, "given", True)
