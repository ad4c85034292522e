"""The runs command, and its figure."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from skbio_geodesic import diagnose_runs, plot
from tests.chains import chain, swapped


def test_only_a_check_changes_the_status(run, rng):
    first, second = (chain(rng, 150, [0, 0]) for _ in range(2))
    status, out, _ = run("runs a b --check", a=first, b=second, c=swapped(second, "a0", "a1"))
    assert (status, "frechet_ess" in out, "\nConverged:" in out) == (0, True, True)
    assert run("runs a c --check --thin 3")[0] == 3
    status, out, _ = run("runs a c --thin 3")
    assert (status, "Not converged: the runs disagree" in out) == (0, True)
    status, _, err = run("runs a b --check --burnin 0.9 -o out")
    assert (status, "too short" in err, "--burnin" in err) == (1, True, True)
    assert not Path("out").exists()


def test_the_folder_holds_what_the_library_finds(run, rng):
    files = {name: chain(rng, 40, [0, 0]) for name in ("=a", "b")}
    status, out, _ = run("runs =a b --burnin 5 --no-tips -o out", **files)
    found = diagnose_runs(files, burnin=5, include_tips=False)
    runs, between, trace, splits = (
        pd.read_csv(f"out/{name}.tsv", sep="\t", index_col=0)
        for name in ("runs", "between", "trace", "splits")
    )
    assert status == 0
    assert list(runs.index) == list(between) == list(splits) == ["'=a", "b"]
    np.testing.assert_allclose(runs.iloc[:, :5], found.runs)
    np.testing.assert_allclose(between, found.between)
    np.testing.assert_allclose(trace, found.trace[["sample", "distance"]])
    shares = [len(re.findall(r"\(a1:[\d.]+,b1", "".join(t[5:]))) / 35 for t in files.values()]
    assert splits.loc["(a1,b1)"].tolist() == pytest.approx(shares)
    assert Path("out/verdict.txt").read_text() == out
    assert Path("out/runs.png").read_bytes().startswith(b"\x89PNG")


def test_the_figure_and_the_notebook_show_each_run(rng):
    names = ["_$a^$", "<b>"]
    found = diagnose_runs({name: chain(rng, 30, [0, 0]) for name in names}, burnin=0)
    figure = plot.runs(found)
    trace, _, ordination = figure.axes[:3]
    drawn = np.concatenate(
        [line.get_ydata() for line in trace.lines if len(line.get_ydata()) > 1]
    )
    np.testing.assert_array_equal(drawn, found.trace.distance)
    assert [len(points.get_offsets()) for points in ordination.collections] == [30, 30]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == names
    plt.close(figure)
    assert "&#x27;&lt;b&gt;&#x27; is too short" in found._repr_html_()
    assert "<th>&lt;b&gt;</th>" in found._repr_html_()
    with pytest.raises(TypeError, match="diagnose_runs"):
        plot.runs(found.runs)
