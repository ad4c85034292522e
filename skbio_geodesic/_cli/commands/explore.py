"""The explore command."""

from argparse import Namespace

from skbio_geodesic._cli.inputs import input_files, read, run_of
from skbio_geodesic._cli.messages import say
from skbio_geodesic._explore.exploration import explore_loaded
from skbio_geodesic._explore.files import file_names, write_files
from skbio_geodesic._writing.outputs import open_folder


def run(args: Namespace) -> None:
    """Write a folder of results."""
    args.missing_taxa, args.burnin = args.missing_taxa or "prune", args.burnin or 0
    with open_folder(args.output, file_names(), input_files(args)) as out:
        loaded = read(args)
        with run_of(args, loaded.options) as how:
            found = explore_loaded(loaded, how, args.clusters, args.keep_extremes)
        write_files(found, out)
    for remark in found.remarks:
        say(remark)
    say(f"Wrote {', '.join(out)} in {args.output}.")
