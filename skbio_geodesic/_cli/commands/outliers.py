"""The outliers command."""

from argparse import Namespace

from skbio_geodesic._analysis.outliers import outliers_of
from skbio_geodesic._analysis.outliers.files import FILES, write_outliers
from skbio_geodesic._analysis.outliers.tips import THRESHOLD
from skbio_geodesic._cli.inputs import input_files, read, read_names
from skbio_geodesic._cli.messages import say
from skbio_geodesic._messages import counted
from skbio_geodesic._writing.outputs import open_folder


def run(args: Namespace) -> None:
    """Write the findings, and the trees without them."""
    with open_folder(args.output, FILES, input_files(args)) as files:
        keep = () if args.keep is None else read_names(args.keep, "--keep", fewest=1)
        threshold = THRESHOLD if args.threshold is None else args.threshold
        loaded = read(args, keep_written=True)
        outliers = outliers_of(loaded.given, loaded.options, keep=keep, threshold=threshold)
        write_outliers(files, outliers)
    say(str(outliers))
    kept = counted(int(outliers.trees["kept"].sum()), "tree")
    say(f"Kept {kept}. Wrote {', '.join(FILES)} in {args.output}.")
