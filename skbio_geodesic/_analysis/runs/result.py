"""The diagnosis that a caller gets."""

import html
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import pandas as pd

from skbio_geodesic._analysis.runs.findings import Findings
from skbio_geodesic._analysis.runs.verdict import verdict
from skbio_geodesic._trees.newick import quote
from skbio_geodesic._writing.tables import as_cells

TABLES = ("runs.tsv", "between.tsv", "trace.tsv", "splits.tsv")
_WIDTH = 100


@dataclass(frozen=True, eq=False, repr=False)
class RunDiagnosis:
    """What `diagnose_runs` found. It prints as the verdict, with what to do next.

    Attributes
    ----------
    runs : pandas.DataFrame
        By run: ``trees``, the number that count; ``burnin``, the number before the first
        of those; and ``frechet_ess``, ``median_pseudo_ess`` and ``min_pseudo_ess``.
    between : pandas.DataFrame
        Run by run, or half by half for a lone run: the root mean square distance between
        the two, over that within them. It is 1 if they are not apart at all.
    trace : pandas.DataFrame
        ``run``, ``sample`` (the tree's position in its run, from 0) and ``distance`` to a
        tree that is central to all runs. It includes a burn-in that was chosen from it,
        but not one that was given.
    runs_agree : bool
        Whether the runs differ no more than chance allows, or too little to matter.
    converged : bool
        Whether they agree, and each has enough independent trees.
    """

    runs: pd.DataFrame
    between: pd.DataFrame
    trace: pd.DataFrame
    runs_agree: bool
    converged: bool
    _findings: Findings

    @classmethod
    def _of(cls, found: Findings) -> Self:
        pairs = list(zip(found.runs, found.asked.mixing, strict=True))
        runs = pd.DataFrame(
            [
                (run.trees, run.burnin, of.frechet_ess, of.median_pseudo_ess, of.min_pseudo_ess)
                for run, of in pairs
            ],
            pd.Index([run.name for run in found.runs], name="run"),
            ["trees", "burnin", "frechet_ess", "median_pseudo_ess", "min_pseudo_ess"],
        )
        traces = [
            pd.DataFrame({"run": run.name, "sample": run.positions, "distance": trace})
            for run, trace in zip(found.runs, found.asked.traces, strict=True)
        ]
        between = pd.DataFrame(found.asked.between, found.parts, found.parts)
        trace = pd.concat(traces, ignore_index=True)
        return cls(runs, between, trace, not found.disagreements, found.converged, found)

    def __repr__(self) -> str:
        return "\n".join(verdict(self._findings))

    def _repr_html_(self) -> str:
        headline, *others = map(html.escape, verdict(self._findings))
        table = self._overview().to_html(
            float_format="{:.1f}".format, na_rep="certain", border=0
        )
        return f"<p><b>{headline}</b></p>{table}" + "".join(f"<p>{line}</p>" for line in others)

    def _text(self) -> str:
        """Return the table and the verdict, for a terminal."""
        overview = self._overview().rename_axis(index=None, columns="run")
        table = overview.to_string(float_format="{:.1f}".format, na_rep="certain")
        lines = [
            textwrap.fill(
                line,
                _WIDTH,
                subsequent_indent="    ",
                break_on_hyphens=False,
                break_long_words=False,
            )
            for line in verdict(self._findings)
        ]
        return "\n".join([table, "", *lines])

    def _overview(self) -> pd.DataFrame:
        """Add the ESS in topology, which a run that is certain of it does not have."""
        pairs = zip(self._findings.runs, self._findings.topology.mixing, strict=True)
        sizes = [float("nan") if run.certain else mixing.ess for run, mixing in pairs]
        return self.runs.assign(topology_ess=sizes)

    def _tables(self) -> dict[str, Iterable[Iterable[object]]]:
        """Return the rows of each of `TABLES`, with names made safe."""
        found = self._findings
        names = as_cells([run.name for run in found.runs])
        parts = names if len(names) > 1 else found.parts
        overview = self._overview().set_axis(names)
        trace = self.trace.assign(
            run=self.trace["run"].map(dict(zip(self.runs.index, names, strict=True)))
        )
        clades = [f"({','.join(map(quote, taxa))})" for taxa in found.splits]
        splits = pd.DataFrame(found.frequencies, as_cells(clades), parts)
        tables = (
            [["run", *overview], *overview.itertuples()],
            [["", *parts], *self.between.set_axis(parts).itertuples()],
            [list(trace), *trace.itertuples(index=False)],
            [["split", *parts], *splits.itertuples()],
        )
        return dict(zip(TABLES, tables, strict=True))
