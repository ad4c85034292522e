"""The report: one page that holds its own styles, scripts and data."""

import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import PurePath

from skbio_geodesic import __version__
from skbio_geodesic._report import methods, tables, words
from skbio_geodesic._report.data import page_data
from skbio_geodesic._report.findings import Findings

_ASSETS = files(__package__) / "assets"
_SCRIPTS = ("trees.js", "drawing.js", "colours.js", "plots.js", "viewer.js", "main.js")
_MOST_ROWS = 2000  # of outliers; the files have all


def report_html(found: Findings, spell: Callable[[str], str] = str) -> str:
    """Return the page. It words options as `spell` does, and needs the "plot" extra."""
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    data = page_data(found, spell)
    number_of = {name: number for number, name in enumerate(data["taxa"])}
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = "{:,}".format
    return environment.from_string(_asset("report.html.jinja")).render(
        title=_title(found),
        version=__version__,
        noun=data["noun"],
        ids=data["ids"],
        drawn=sum(tree is not None for tree in data["trees"]),
        read=[*map(spell, words.on_input(found.trees)), *words.on_ids(found)],
        on_clusters=spell(words.on_clusters(found)),
        clusters=words.on_each_cluster(found),
        undecided=[*words.on_undecided(found)],
        on_outliers=[*map(spell, words.on_outliers(found))],
        runs=found.diagnosis and tables.runs(found.diagnosis, number_of),
        differences=[*tables.differences(found, number_of)],
        outliers=tables.faults(found.outliers),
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
