"""The report, used in a real browser."""

import importlib.util
import os

import numpy as np
import pandas as pd
import pytest

from skbio_geodesic import explore
from skbio_geodesic._explore import analyses
from skbio_geodesic._report import shapes
from skbio_geodesic._report.page import report_html
from tests import simulate
from tests.browser import PHONE, chromium, find_chromium, opened

SCRIPT, BOLD = "</script><img src=x onerror=alert(1)>", "<b>x</b> &amp; %{x} <!--"
USUAL = "(((A:1,B:1):1,C:2):1,((D:1,E:1):1,I:2):1,((F:1,G:1):1,(H:1,J:1):1):1);"
OTHER = "(((A:1,B:1):1,C:2):1,((D:1,E:1):1,(I:1,J:1):1):1,((F:1,G:1):1,H:2):1);"
A_MOVED = "((B:2,C:2):1,((D:1,E:1):1,I:2):1,(((F:1,A:1):1,G:1):1,(H:1,J:1):1):1);"
NO_D = "(((A:1,B:1):1,C:2):1,(E:2,I:2):1,((F:1,G:1):1,(H:1,J:1):1):1);"
OTHERS = [f"other{k}" for k in range(12)]


def noisy(rng, newick):
    first, *pieces = newick.split(":")
    return first + "".join(f":{int(x[0]) * rng.lognormal(0, 0.1)}{x[1:]}" for x in pieces)


def saved(folder, found):
    path = folder / "report.html"
    path.write_text(report_html(found._findings), "utf-8")
    return path


@pytest.fixture(scope="module")
def browser():
    if not (find_chromium() and importlib.util.find_spec("playwright")):
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("These need Playwright, and Chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def found():
    trees = {SCRIPT: A_MOVED, BOLD: NO_D} | {f"usual{k}": USUAL for k in range(28)}
    trees |= dict.fromkeys(OTHERS, OTHER)
    rng = np.random.default_rng(0)
    trees = {name: noisy(rng, tree) for name, tree in trees.items()}
    places = [BOLD if name in OTHERS else "autosome" for name in trees]
    metadata = pd.DataFrame({SCRIPT: places, "gc": np.linspace(0.3, 0.6, 42)}, list(trees))
    return explore(trees, metadata=metadata, rename={"A": SCRIPT, "J": BOLD})


@pytest.fixture(scope="module")
def laptop(browser, found, tmp_path_factory):
    path = saved(tmp_path_factory.mktemp("report"), found)
    with opened(browser, path, permissions=["clipboard-read"]) as page:
        yield page


@pytest.fixture
def page(laptop):
    yield laptop
    assert laptop.locator("img").count() == 0
    laptop.select_option("#colour", label="Cluster")
    laptop.locator("#clear").dispatch_event("click")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def conflicts(page):
    return [page.locator(f"#{side} circle").count() for side in ("left", "right")]


def search(page, text, status):
    page.fill("#search", text)
    page.locator("#status", has_text=status).wait_for()


def point(page, number):
    """Return the middle of a point, in view."""
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map .point").nth(number).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_it_opens_with_the_findings(page):
    findings = page.inner_text("#findings")
    assert "Read 42 trees with 10 taxa" in findings
    assert f"Cluster 2 (12 trees): {BOLD} sits next to I (12 of 12" in findings
    assert f"Mostly {SCRIPT} = {BOLD} (12 of 12, against 0 of 30 others)" in findings
    assert "Flagged 1 of the 419 tips" in findings
    assert page.locator("#map .point").count() == 42
    assert "of the variance in the distances" in page.inner_text("#caption")
    assert "rename=" in page.inner_text("#methods")


def test_hover_names_a_tree_and_a_click_draws_it(page):
    page.mouse.move(*point(page, 0))
    assert page.text_content(".hovertext") == f"{SCRIPT}Cluster: 1"
    page.mouse.click(*point(page, 0))
    page.locator("#viewer-title", has_text=SCRIPT).wait_for()
    assert texts(page, "#map .annotation-text") == [SCRIPT]
    assert texts(page, "#left text.flagged") == [f"{SCRIPT} ← moved"]
    assert texts(page, "#beside :checked") == ["Mean of cluster 1"]
    assert conflicts(page) == [4, 4]  # AF, AFG, AFGHJ and BC; AB, ABC, FG and FGHJ


def test_conflicts_are_the_edges_that_cross(page):
    search(page, "other3", "1 tree selected")
    assert conflicts(page) == [0, 0]
    page.select_option("#beside", label="Mean of cluster 1")
    assert conflicts(page) == [3, 3]  # IJ, DEIJ and FGH; HJ, FGHJ and DEI


def test_search_finds_a_tree_and_tells_its_grafts_apart(page):
    search(page, BOLD, "1 tree selected")
    assert page.text_content("#viewer-title") == BOLD
    assert texts(page, "#map .annotation-text") == [BOLD]
    assert texts(page, "#left text.grafted") == ["D"]
    assert conflicts(page) == [0, 0]
    search(page, "OTHER1", "3 trees selected")
    page.click("#next")
    assert page.text_content("#viewer-title") == "other10"
    search(page, "D", "Missing from 1 tree")
    search(page, "nothing", "No tree or taxon matches")


def test_a_difference_selects_its_trees_to_copy_or_save(page):
    page.click("#differences tr[data-cluster='2']")
    assert page.text_content("#status") == "12 trees selected."
    assert page.text_content("#left-name").startswith("Mean of cluster 2")
    page.click("#copy")
    assert page.evaluate("navigator.clipboard.readText()").splitlines() == OTHERS
    with page.expect_download() as download:
        page.click("#save")
    assert download.value.path().read_text().splitlines() == OTHERS


def test_an_outlier_row_draws_its_tree(page):
    search(page, "usual1", "1 tree selected")
    page.click("#outliers tbody tr")
    assert page.text_content("#viewer-title") == SCRIPT
    assert f"{SCRIPT} sits with F, but usually with B." in page.inner_text("#facts")


def test_a_lasso_selects(page):
    points = np.array([point(page, number) for number in range(30, 42)])
    (left, top), (right, bottom) = points.min(axis=0) - 8, points.max(axis=0) + 8
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in (right, top), (right, bottom), (left, bottom):
        page.mouse.move(*corner, steps=2)
    page.mouse.up()
    page.locator("#status", has_text="12 trees selected").wait_for()


def test_colours_and_spaces(page):
    def fills():
        return page.eval_on_selector_all("#map .point", "all => all.map(p => p.style.fill)")

    names = {"Cluster", "Outlier score", "Tree length", "Missing taxa", SCRIPT, "gc"}
    assert names <= set(texts(page, "#colour option"))
    page.select_option("#colour", label="gc")
    assert len(set(fills())) > 35
    page.select_option("#colour", label=SCRIPT)
    assert texts(page, "#legend button") == [f"{BOLD} (12)", "autosome (30)"]
    assert len({*fills()[2:30]}) == len({*fills()[30:]}) == 1
    assert fills()[2] != fills()[30]
    before = point(page, 5)
    page.select_option("#space", label="Plain distances")
    assert point(page, 5) != before
    page.select_option("#space", index=0)


def test_a_thinned_report_in_a_notebook_says_so(browser, rng, tmp_path, monkeypatch):
    monkeypatch.setattr(analyses, "_MOST_IN_CLUSTER_SPACE", 6)
    monkeypatch.setattr(shapes, "MOST_NODES", 4 * 18)
    path = tmp_path / "notebook.html"
    frame = explore([noisy(rng, USUAL) for _ in range(12)])._repr_html_()
    path.write_text(f"<meta charset='utf-8'>{frame}", "utf-8")
    with opened(browser, path) as notebook:
        page = notebook.frames[-1]
        assert page.evaluate("origin") == "null"
        assert page.locator("#map .point").count() == 6
        assert "thinned evenly, to 6 of the 12 trees" in page.inner_text("#caption")
        assert "it can draw 4 of the 12 trees" in page.inner_text("#viewer")
        search(page, "1", "1 tree selected")
        assert "left out" in page.inner_text("#left")


def test_runs_of_300_tips_on_a_phone(browser, rng, tmp_path):
    files = [tmp_path / name for name in ("<i>a.t", "b.t")]
    for file in files:
        trees = enumerate(simulate.relatives(rng, 20, 300, 0))
        lines = "".join(f"tree gen.{k} = {tree}\n" for k, tree in trees)
        file.write_text(f"#NEXUS\nbegin trees;\n{lines}end;\n")
    path = saved(tmp_path, explore(files, burnin=0))
    with opened(browser, path, PHONE, is_mobile=True, has_touch=True) as page:
        assert page.inner_text("#findings").split()[:3] == ["Verdict", "Not", "converged:"]
        assert page.locator("#outliers, #differences").count() == 0
        assert texts(page, "#legend button") == ["<i>a (20)", "b (20)"]
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        page.tap("#runs tr[data-run='1']")
        assert page.text_content("#viewer-title") == "b:gen.19"
        page.tap("#splits tbody tr")
        assert page.locator("#left rect").count() == page.locator("#right rect").count() > 1
        tops = page.eval_on_selector_all(
            "#left [data-taxon]", "all => all.map(name => name.getBoundingClientRect().top)"
        )
        assert len(tops) == 300
        assert np.diff(tops).min() > 11
