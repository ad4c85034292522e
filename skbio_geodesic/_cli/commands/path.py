"""The path command."""

from argparse import Namespace

from skbio_geodesic._cli.inputs import input_files, read
from skbio_geodesic._cli.messages import say
from skbio_geodesic._messages import some
from skbio_geodesic._path import path_of
from skbio_geodesic._writing.outputs import open_output
from skbio_geodesic._writing.trees import write_trees
from skbio_geodesic.solvers._pairs import parse_method


def run(args: Namespace) -> None:
    """Write evenly spaced trees along a geodesic."""
    with open_output(args.output, input_files(args)) as file:
        loaded = read(args)
        pair = loaded.sample.take(_ends(loaded.sample.ids, args.between))
        geodesic = path_of(pair, loaded.options, parse_method(args.method))
        say(repr(geodesic))
        write_trees(file, (geodesic.at(k / args.steps) for k in range(args.steps + 1)))


def _ends(ids: list[str], between: list[str] | None) -> list[int]:
    if between is None and len(ids) != 2:
        raise ValueError(
            f"A path needs two trees, not {len(ids):,}. Give two, or choose two of "
            f"{some(ids, 4)} with --between ID ID."
        )
    if unknown := [name for name in between or [] if name not in ids]:
        raise ValueError(f"--between names {some(unknown)}; the ids are {some(ids, 4)}.")
    return [ids.index(name) for name in between or ids]
