"""The runs command."""

import contextlib
import importlib.util
import warnings
from argparse import Namespace
from collections.abc import Mapping
from typing import IO

from skbio_geodesic._analysis.runs import RunDiagnosis, diagnose_runs
from skbio_geodesic._analysis.runs.result import TABLES
from skbio_geodesic._cli.inputs import input_files, sources, tree_keywords
from skbio_geodesic._cli.messages import say
from skbio_geodesic._messages import warn
from skbio_geodesic._writing.outputs import open_folder, open_output, write_lines
from skbio_geodesic._writing.tables import write_table

_NOT_CONVERGED = 3
_VERDICT, _FIGURE = "verdict.txt", "runs.png"


def run(args: Namespace) -> int:
    """Print the table and the verdict, and perhaps write a folder of results."""
    inputs = input_files(args)
    folder = args.output and open_folder(args.output, _file_names(), inputs)
    with folder or contextlib.nullcontext() as out:
        diagnosis = diagnose_runs(
            sources(args),
            burnin=args.burnin,
            thin=args.thin,
            n_jobs=args.threads,
            **tree_keywords(args),
        )
        if out:
            _write(diagnosis, out)
    say(diagnosis._findings.summary)
    # A reader that stops early, such as head, must not turn a failed check into a success.
    with contextlib.suppress(BrokenPipeError), open_output("-", inputs) as stdout:
        write_lines(stdout, [diagnosis._text()])
    if out:
        say(f"Wrote {', '.join(out)} in {args.output}.")
    return _NOT_CONVERGED if args.check and not diagnosis.converged else 0


def _file_names() -> tuple[str, ...]:
    if importlib.util.find_spec("matplotlib") is not None:
        return (*TABLES, _VERDICT, _FIGURE)
    warn('The figure needs matplotlib, from the "plot" extra: pip install matplotlib')
    return (*TABLES, _VERDICT)


def _write(diagnosis: RunDiagnosis, out: Mapping[str, IO[bytes]]) -> None:
    for name, rows in diagnosis._tables().items():
        write_table(out[name], rows)
    write_lines(out[_VERDICT], [diagnosis._text()])
    if _FIGURE in out:
        from skbio_geodesic.plot._runs import runs_figure

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the tables hold every name
            runs_figure(diagnosis).savefig(out[_FIGURE], format="png", dpi=110)
