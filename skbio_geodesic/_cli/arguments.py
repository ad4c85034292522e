"""The commands and their flags."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from skbio_geodesic import __version__


def _build_parser() -> argparse.ArgumentParser:
    """Describe the command line. Each command is run by the module of its name."""
    parser = argparse.ArgumentParser(
        prog="skbio-geodesic",
        description="Compare phylogenetic trees by their geodesic (BHV) distances.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND", dest="command")
    for name, summary, add_flags in (
        ("explore", "find clusters and outliers, and write a report", _add_explore_flags),
        ("outliers", "find wrong tips and genes, and write cleaned trees", _add_outliers_flags),
        ("runs", "tell whether MCMC runs converged", _add_runs_flags),
        ("dists", "write the distances between all trees", _add_dists_flags),
        ("mean", "write the Fréchet mean of the trees", _add_mean_flags),
        ("path", "write trees along the geodesic between two trees", _add_path_flags),
    ):
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument(
            "files",
            nargs="+",
            metavar="FILE",
            help="Newick, NEXUS or NeXML; - for standard input",
        )
        _add_tree_flags(sub)
        add_flags(sub)
    return parser


def _add_explore_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_folder(parser, required=True)
    add("--clusters", type=_count, metavar="K", help="how many (default: as many as are found)")
    add("--keep-extremes", action="store_true", help="let extreme trees shape the axes too")
    add("--metadata", metavar="FILE", help="CSV or TSV of your own columns, by tree id")
    add("--no-matrix", action="store_true", help="do not write distances.tsv")
    _add_matrix_flags(parser)
    parser.set_defaults(missing_taxa=None, burnin=None)


def _add_outliers_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_folder(parser, required=True)
    add("--keep", metavar="NAMES", help="never flag these: A,B or a file with one a line")
    add("--threshold", type=_length, metavar="X", help="the score at which a tip is flagged")
    parser.set_defaults(missing_taxa="pairwise", reference=None)


def _add_runs_flags(parser: argparse.ArgumentParser) -> None:
    _add_folder(parser, required=False)
    parser.add_argument(
        "--check", action="store_true", help="exit with status 3 unless they converged"
    )
    _add_threads(parser)
    parser.set_defaults(burnin=None)


def _add_dists_flags(parser: argparse.ArgumentParser) -> None:
    _add_output(parser)
    parser.add_argument(
        "--format",
        choices=["lsmat", "phylip", "hdf5", "long"],
        help="default: by the output's ending (.phy, .h5), else lsmat",
    )
    _add_matrix_flags(parser)


def _add_mean_flags(parser: argparse.ArgumentParser) -> None:
    _add_output(parser)
    parser.add_argument("--weights", action="store_true", help="use the file's [&W] weights")
    _add_missing_taxa_flags(parser, ["prune", "complete"])


def _add_path_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _add_output(parser)
    add("--between", nargs=2, metavar="ID", help="the two, if there are more")
    add(
        "--steps",
        type=_count,
        default=10,
        metavar="N",
        help="write N + 1 evenly spaced trees (default: 10)",
    )
    _add_missing_taxa_flags(parser, ["prune", "complete"])
    _add_method_flags(parser)


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """Read a command line, in which flags may come between the files."""
    parser = _build_parser()
    args, others = parser.parse_known_args(argv)
    if unknown := [word for word in others if word.startswith("-") and word != "-"]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    args.files += others
    return args


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="-", metavar="OUT", help="default: standard output"
    )


def _add_folder(parser: argparse.ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=required,
        metavar="DIR",
        help="a folder for the results",
    )


def _add_tree_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("trees").add_argument
    add(
        "--burnin",
        type=_burnin,
        default=0,
        metavar="N",
        help="skip this count, or fraction, of each file (default: 0; runs chooses one)",
    )
    add("--thin", type=_count, default=1, metavar="N", help="then keep every Nth tree")
    add("--rooted", action="store_true", help="count the root as a leaf")
    add(
        "--no-tips",
        action="store_false",
        dest="include_tips",
        help="leave out the lengths of tip edges",
    )
    add("--taxa", metavar="NAMES", help="prune to these: A,B,C or a file with one a line")
    add("--normalize", choices=["length", "norm"], help="scale each tree to size 1")
    add(
        "--missing-length", type=_length, metavar="X", help="the length of edges that have none"
    )
    add("--clip-negative", action="store_true", help="make negative lengths 0")
    add(
        "--transform",
        choices=["sqrt", "saturate", "unit"],
        help="change each length; unit compares topologies alone, and needs no lengths",
    )
    add("--min-support", type=_length, metavar="X", help="contract edges with less support")
    add("--rename", metavar="FILE", help="two columns: a tip's name, and its taxon")
    add(
        "--name-pattern",
        metavar="REGEX",
        help="a tip's taxon is the first group, or else the match, in its name",
    )


def _add_missing_taxa_flags(parser: argparse.ArgumentParser, choices: list[str]) -> None:
    add = parser.add_argument_group("missing taxa").add_argument
    add(
        "--missing-taxa",
        choices=choices,
        default="prune",
        help="if the trees' taxa differ (default: prune to those in all; explore prunes only "
        "its matrix)",
    )
    add("--reference", metavar="FILE", help="the tree to complete from (default: estimated)")


def _add_method_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("solver").add_argument
    add("--method", choices=["gtp", "dynamic", "divide"], default="gtp", help="default: gtp")
    add("--max-states", type=_count, metavar="N", help="the budget of dynamic and divide")


def _add_threads(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--threads", type=_count, metavar="N", help="default: all usable cores")


def _add_matrix_flags(parser: argparse.ArgumentParser) -> None:
    _add_missing_taxa_flags(parser, ["prune", "pairwise", "complete"])
    _add_method_flags(parser)
    group = parser.add_argument_group("long runs")
    _add_threads(group)
    add = group.add_argument
    add("--checkpoint", metavar="DIR", help="save progress here, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask scheduler's cluster")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 1 or more")
    return int(text)


def _length(text: str) -> float:
    if not 0 <= _number(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, 0 or more")
    return float(text)


def _burnin(text: str) -> float:
    if text.isdecimal():
        return int(text)
    if not 0 <= _number(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a count, or a fraction below 1")
    return float(text)
