"""The dists command."""

from argparse import Namespace

from skbio_geodesic._cli.inputs import input_files, read, run_of
from skbio_geodesic._distances import distance_matrix
from skbio_geodesic._writing.outputs import open_output
from skbio_geodesic._writing.tables import format_of, matrix_ids, write_matrix


def run(args: Namespace) -> None:
    """Write the distances between all trees."""
    kind = args.format or format_of(args.output)
    with open_output(args.output, input_files(args)) as file:
        loaded = read(args)
        sample = loaded.sample
        ids = matrix_ids(sample.ids, kind)
        with run_of(args, loaded.options) as how:
            matrix = distance_matrix(sample, how, condensed=kind != "hdf5")
        write_matrix(file, matrix, kind, ids)
