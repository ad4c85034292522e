"""From flags to the library's arguments."""

import contextlib
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

from skbio_geodesic._analysis.loading import Loaded, load
from skbio_geodesic._cli.messages import say
from skbio_geodesic._pairwise.run import Run
from skbio_geodesic._reading.errors import ReadError
from skbio_geodesic._reading.opening import text_chunks
from skbio_geodesic._reading.renames import read_renames
from skbio_geodesic._sources import TreeStream
from skbio_geodesic._splits.options import Rename, TreeKeywords, TreeOptions, parse_options
from skbio_geodesic._writing.outputs import Inputs
from skbio_geodesic.solvers._pairs import parse_method

if TYPE_CHECKING:
    from distributed import Client


def tree_keywords(args: Namespace) -> TreeKeywords:
    """Return the tree options as keyword arguments."""
    keywords: Any = {name: getattr(args, name) for name in TreeKeywords.__annotations__}
    keywords["taxa"] = None if args.taxa is None else read_names(args.taxa, "--taxa")
    keywords["rename"] = _renaming(args.rename, args.name_pattern)
    return cast("TreeKeywords", keywords)


def _renaming(file: str | None, pattern: str | None) -> Rename | None:
    if pattern is None:
        return None if file is None else read_renames(file)
    if file is not None:
        raise ValueError("--rename and --name-pattern both name the taxa; give one of them.")
    try:
        return partial(_taxon_by_pattern, re.compile(pattern))
    except re.error as error:
        raise ValueError(
            f"--name-pattern {pattern!r} is not a regular expression: {error}. For the "
            "part before the first underscore, use '^[^_]+'."
        ) from None


def _taxon_by_pattern(pattern: re.Pattern[str], name: str) -> str:
    """Return the first group that took part, else the match, else the whole name."""
    if not (match := pattern.search(name)):
        return name
    return next((group for group in match.groups() if group is not None), match[0])


def sources(args: Namespace) -> list[Path | IO[bytes]]:
    """Return the files to read."""
    if args.files.count("-") > 1:
        raise ValueError("Standard input is given twice; give - once.")
    return [sys.stdin.buffer if file == "-" else Path(file) for file in args.files]


def input_files(args: Namespace) -> Inputs:
    """Return all that may be read, and so must not be written over."""
    flags = ("reference", "taxa", "rename", "keep", "metadata")
    names = [*args.files, *(vars(args).get(flag) for flag in flags)]
    return [0 if name == "-" else name for name in names if name]


def read(args: Namespace, keep_written: bool = False) -> Loaded:
    """Read the trees, and say how they will be treated."""
    loaded = load(
        TreeStream(sources(args), args.burnin, args.thin),
        parse_options(tree_keywords(args)),
        args.missing_taxa,
        args.reference and Path(args.reference),
        keep_written,
    )
    say(loaded.summary())
    return loaded


@contextlib.contextmanager
def run_of(args: Namespace, options: TreeOptions) -> Iterator[Run]:
    """Yield how to compute a matrix, with any cluster connected."""
    with connect(args.scheduler) as client:
        yield Run(
            options,
            parse_method(args.method),
            shared_by_all=args.missing_taxa != "pairwise",
            n_jobs=args.threads,
            client=client,
            checkpoint=args.checkpoint,
        )


def connect(address: str | None) -> "contextlib.AbstractContextManager[Client | None]":
    """Connect to a Dask scheduler, if there is one."""
    if address is None:
        return contextlib.nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            '--scheduler needs Dask, from the "dask" extra: pip install "dask[distributed]"'
        ) from None
    try:
        return Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise ValueError(f"Cannot reach --scheduler {address}: {error}") from None


def read_names(text: str, flag: str, fewest: int = 2) -> list[str]:
    """Read names between commas, or from a file. Fewer than `fewest` must be a file."""
    names = text.split(",")
    if len(names) < fewest or os.path.exists(text):  # noqa: PTH110 (never raises)
        try:
            with Path(text).open("rb") as file:
                names = "".join(text_chunks(file)).splitlines()
        except (OSError, ReadError, EOFError):
            raise ValueError(
                f"{flag} {text!r} is not a text file. Give names between commas, or a file "
                "with one name a line."
            ) from None
    return [name.strip() for name in names if name.strip()]
