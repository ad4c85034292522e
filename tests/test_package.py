"""The public surface, the direction of imports, and the examples in the docs."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import skbio_geodesic
from skbio_geodesic._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("tutorials/*.md")),
]

# A module may import from its own room and from those before it.
ROOMS = [
    *("_messages", "_atomic", "_cgroups", "_memory", "_progress", "_compile", "_bits"),
    *("_trees", "_reading", "_writing", "_ids", "_sources", "_splits", "solvers", "_pairwise"),
    *("_distances", "_path", "_mean", "_means", "_log_map", "_completion", "_complete_trees"),
    *("_analysis", "plot", "_report", "_explore", "_cli", "__init__", "__main__"),
]


def test_the_public_names():
    public = {name for name in dir(skbio_geodesic) if not name.startswith("_")} - {"plot"}
    assert public == set(skbio_geodesic.__all__)
    assert public == {
        *("geodesic_dists", "cross_dists", "geodesic_distance", "geodesic_path", "Geodesic"),
        *("SplitSet", "read_trees", "taxon_coverage", "complete_trees"),
        *("frechet_mean", "FrechetMean", "log_map", "solvers"),
        *("cluster_trees", "TreeClusters", "find_outliers", "Outliers"),
        *("diagnose_runs", "RunDiagnosis", "explore", "Exploration"),
    }


def test_imports_run_one_way():
    package = ROOT / "skbio_geodesic"
    for path in package.rglob("*.py"):
        room = path.relative_to(package).parts[0].removesuffix(".py")
        for other in re.findall(
            r"^ *from skbio_geodesic\.(\w+)", path.read_text("utf-8"), re.M
        ):
            assert ROOMS.index(other) <= ROOMS.index(room), f"{path} imports {other}"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:python|pycon|console)")],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    """Run a page's python and pycon blocks in order, and its commands."""
    for folder in ("data", "figures"):
        shutil.copytree(ROOT / "tutorials" / folder, tmp_path / "tutorials" / folder)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(page, "(?:python|pycon)"):
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, namespace, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(test, clear_globs=False).failed
            namespace = test.globs
        else:
            exec(block, namespace)
    plt.close("all")
    for block in blocks(page, "console"):
        for command in re.findall(r"(?:^\$ |/)skbio-geodesic (.*)", block, re.M):
            assert main(shlex.split(command)) == 0
        said = capsys.readouterr().err
        assert all(line in said for line in block.splitlines() if not line.startswith("$"))
