"""The mean command."""

from argparse import Namespace

from skbio_geodesic._cli.inputs import input_files, read
from skbio_geodesic._cli.messages import say
from skbio_geodesic._means import mean_of
from skbio_geodesic._writing.outputs import open_output
from skbio_geodesic._writing.trees import write_trees


def run(args: Namespace) -> None:
    """Write the Fréchet mean."""
    with open_output(args.output, input_files(args)) as file:
        loaded = read(args)
        mean = mean_of(loaded.sample, loaded.options, "file" if args.weights else None)
        say(f"The variance around the mean is {mean.variance:.10g}.")
        write_trees(file, [mean.tree])
