"""Signals that come at awkward moments."""

import signal
import time
from pathlib import Path

import pytest

from skbio_geodesic._cli.commands import dists


class Destructor:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)


def swallowed(*_, **__):
    Destructor()
    for _ in range(1000):
        time.sleep(0.01)


def disguised(*_, **__):
    try:
        signal.raise_signal(signal.SIGTERM)
    except KeyboardInterrupt:
        raise ImportError from None


@pytest.mark.parametrize("work", [swallowed, disguised])
def test_a_signal_stops_the_command_wherever_it_lands(run, monkeypatch, work):
    monkeypatch.setattr(dists, "read", work)
    assert run("dists genes -o out") == (143, "", "Interrupted.\n")
    assert not list(Path().iterdir())
