"""The explore command."""

from argparse import Namespace
from pathlib import Path

from skbio_geodesic._cli.inputs import input_files, run_of, sources, tree_keywords
from skbio_geodesic._cli.messages import in_flags, say
from skbio_geodesic._explore.analyses import analyse
from skbio_geodesic._explore.files import REPORT, open_results
from skbio_geodesic._explore.metadata import by_tree, parse_metadata
from skbio_geodesic._explore.preparing import prepare
from skbio_geodesic._report import words
from skbio_geodesic._report.findings import Choices
from skbio_geodesic._sources import TreeStream
from skbio_geodesic._splits.options import parse_options


def run(args: Namespace) -> None:
    """Write a folder of results."""
    choices = Choices(
        args.clusters, args.missing_taxa, args.burnin, args.thin, args.keep_extremes
    )
    with open_results(args.output, input_files(args), not args.no_matrix) as results:
        options, table = parse_options(tree_keywords(args)), parse_metadata(args.metadata)
        stream = TreeStream(sources(args), args.burnin or 0, args.thin)
        reference = args.reference and Path(args.reference)
        trees = prepare(stream, options, args.missing_taxa, reference)
        for line in words.on_input(trees):
            say(line)
        metadata = by_tree(table, trees.analysed.given.ids)
        with run_of(args, options) as how:
            found = analyse(trees, how, choices, metadata)
        results.fill(found, in_flags)
    for line in words.on_findings(found):
        say(line)
    say(f"Wrote {', '.join(results.names)} in {args.output}.")
    if REPORT in results.names:
        say(f"Open {args.output / REPORT} in a browser.")
