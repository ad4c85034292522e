"""The report: one page that holds its own styles, scripts and data."""

import json
from collections.abc import Callable, Iterator
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import numpy as np

from skbio_geodesic import __version__
from skbio_geodesic._report import methods, words
from skbio_geodesic._report.data import page_data
from skbio_geodesic._report.findings import Findings

_ASSETS = files(__package__) / "assets"
_SCRIPTS = ("trees.js", "drawing.js", "colours.js", "plots.js", "viewer.js", "main.js")
_MOST_ROWS = 2000  # of a table; the files have all
_RUN_HEADINGS = {
    "trees": "Trees",
    "burnin": "Burn-in",
    "frechet_ess": "Fréchet ESS",
    "median_pseudo_ess": "Median pseudo-ESS",
    "min_pseudo_ess": "Least pseudo-ESS",
    "topology_ess": "ESS of topology",
}


def report_html(found: Findings, spell: Callable[[str], str] = str) -> str:
    """Return the page. It words options as `spell` does, and needs the "plot" extra."""
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    data = page_data(found, spell)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = "{:,}".format
    return environment.from_string(_asset("report.html.jinja")).render(
        title=_title(found),
        version=__version__,
        noun=data["noun"],
        count=len(data["ids"]),
        drawn=sum(tree is not None for tree in data["trees"]),
        read=[*map(spell, words.on_input(found.trees)), *words.on_ids(found)],
        on_clusters=spell(words.on_clusters(found)),
        clusters=words.on_each_cluster(found),
        undecided=[*words.on_undecided(found)],
        on_outliers=[*map(spell, words.on_outliers(found))],
        runs=_runs(found),
        differences=[] if found.runs else [*_differences(found, data["taxa"])][:_MOST_ROWS],
        outliers=sorted(_outliers(found), key=lambda row: -row["score"]),
        most_rows=_MOST_ROWS,
        methods=spell(methods.paragraph(found)),
        references=methods.references(found),
        styles=_asset("report.css"),
        plotly=get_plotlyjs(),
        # No "<" is left, so no name can end the element that holds it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")


def _title(found: Findings) -> str:
    """Name the input, but not its folders, as the page may be sent on."""
    given = found.trees.analysed.given
    names = {origin.file for origin in given.origins if origin.file}
    trees = f"{len(given):,} trees"
    if len(found.runs) > 1:
        return f"{trees} from {len(found.runs)} MCMC runs"
    if len(names) == 1:
        return f"{trees} from {PurePath(*names).name}"
    return f"{trees} from {len(names):,} files" if names else trees


def _differences(found: Findings, taxa: list[str]) -> Iterator[dict[str, Any]]:
    number_of = {name: number for number, name in enumerate(taxa)}
    for row in found.clusters.differences.to_dict("records"):
        marked = [number_of[name] for name in row["moved"] or row["taxa"] if name in number_of]
        yield {
            "cluster": row["cluster"],
            "kind": row["kind"],
            "text": row["description"],
            "taxa": marked,
        }


def _outliers(found: Findings) -> Iterator[dict[str, Any]]:
    """Yield the outlying trees and the flagged tips."""
    if found.outliers is None:
        return
    trees, tips = found.outliers.trees, found.outliers.tips
    for tree in np.flatnonzero(trees["outlier"]).tolist():
        row = trees.iloc[tree]
        text = words.on_outlying_tree(row)
        yield {"tree": tree, "text": text, "id": row.name, "taxon": "", "score": row["score"]}
    numbers = trees.index.get_indexer(tips["id"]).tolist()
    for tree, tip in zip(numbers, tips.to_dict("records"), strict=True):
        shown = {name: tip[name] for name in ("id", "taxon", "score")}
        yield {"tree": tree, "text": words.on_tip(tip), **shown}


def _runs(found: Findings) -> dict[str, Any] | None:
    if found.diagnosis is None:
        return None
    headline, *details = str(found.diagnosis).splitlines()
    table = found.diagnosis._overview()
    return {
        "converged": found.diagnosis.converged,
        "headline": headline,
        "details": details,
        "headings": [_RUN_HEADINGS.get(name, name) for name in table.columns],
        "rows": [
            [name, *("certain" if np.isnan(x) else f"{np.floor(x):,.0f}" for x in numbers)]
            for name, *numbers in table.itertuples()
        ],
    }
