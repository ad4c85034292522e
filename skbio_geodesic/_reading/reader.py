"""Paths, streams and text to the trees that the caller asked for."""

import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from skbio_geodesic._messages import InPython, Message, Option, counted, warn
from skbio_geodesic._reading.entries import Entry, Record, State
from skbio_geodesic._reading.errors import CutShortError, ReadError
from skbio_geodesic._reading.formats import find_trees
from skbio_geodesic._reading.losses import Losses
from skbio_geodesic._reading.opening import is_text, text_chunks
from skbio_geodesic._reading.sampling import Sampling, parse_sampling
from skbio_geodesic._reading.scanner import Scanner


def read_file(
    source: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    burnin: float = 0,
    thin: int = 1,
    supports: bool = False,
) -> Iterator[Record]:
    """Read the trees of a file, one at a time.

    Parameters
    ----------
    source : path or open stream
        Newick, NEXUS or NeXML, compressed or not. A stream is read from where it
        stands, and left open.
    burnin : int or float, optional
        The number of trees to skip or, if below 1, their share (rounded down).
    thin : int, optional
        Keep every `thin`-th tree, starting with the first after the burn-in.
    supports : bool, optional
        Also read the support values that are in comments.

    Returns
    -------
    iterator of Record
        At least one. The file is opened when the first is asked for.

    Raises
    ------
    ValueError
        If the source holds no tree, or a broken one.

    Warns
    -----
    UserWarning
        If a tree is half written, NA, or damaged within the burn-in. It is left out.
    """
    sampling = parse_sampling(burnin, thin)
    if isinstance(source, str | os.PathLike):
        return _read_path(os.fspath(source), sampling, supports)
    if not hasattr(source, "read"):
        raise TypeError(f"Expected a path or an open file, not {type(source).__name__}.")
    name = getattr(source, "name", None)
    return _read_once(source, name if isinstance(name, str) else "<stream>", sampling, supports)


def read_text(
    text: str, *, burnin: float = 0, thin: int = 1, supports: bool = False
) -> Iterator[Record]:
    """Read the trees of a string, as `read_file` does those of a file.

    Examples
    --------
    >>> [record.tree.tips for record in read_text("(A,B); (C,'D d');")]
    [['A', 'B'], ['C', 'D d']]
    """
    return _read(io.StringIO(text), "<text>", parse_sampling(burnin, thin), supports)


def _read_path(name: str, sampling: Sampling, supports: bool) -> Iterator[Record]:
    path = Path(name)
    if path.is_dir():
        raise ValueError(
            Message(
                f"{path} is a folder, not a file of trees. Give the files in it, ",
                InPython("as a list.", "as in folder/*."),
            )
        )
    with path.open("rb") as stream:
        read = _read if stream.seekable() else _read_once
        yield from read(stream, name, sampling, supports)


def _read_once(
    stream: IO[Any], name: str, sampling: Sampling, supports: bool
) -> Iterator[Record]:
    """Read a stream without seeking, by way of a copy if two passes are needed."""
    if not sampling.needs_count:
        yield from _read(stream, name, sampling, supports)
        return
    with tempfile.TemporaryFile() as file:
        copy: IO[Any] = file
        if is_text(stream):
            copy = io.TextIOWrapper(file, "utf-8", "surrogatepass", newline="")
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        yield from _read(copy, name, sampling, supports)


def _read(stream: IO[Any], name: str, sampling: Sampling, supports: bool) -> Iterator[Record]:
    position = kept = 0
    losses = Losses()
    try:
        first = sampling.first_kept(_count(stream) if sampling.needs_count else 0)
        for entry in _entries(stream):
            wanted = position >= first and (position - first) % sampling.thin == 0
            lost = entry.state is not State.WHOLE and losses.bears(
                entry, position < first, wanted
            )
            if wanted and not lost:
                yield Record(
                    entry.parse(supports), entry.label, position, entry.line, entry.weight
                )
                kept += 1
            position += entry.state.has_position
    except CutShortError as cut:
        if not position:
            raise ValueError(
                f"{cut.message(name)}, and no complete tree comes before it. Check "
                "for a missing ')', or wait for the program that is writing it."
            ) from None
        before = counted(position, "tree")
        warn(f"{cut.message(name)}. Only what comes before ({before}) is read.")
    except ReadError as error:
        raise ValueError(error.message(name)) from None
    if first and position <= first:
        raise ValueError(
            Message(
                f"{name}: ",
                Option("burnin", first),
                f" leaves none of its {counted(position, 'tree')}. Give a "
                "smaller number, or a fraction such as 0.25.",
            )
        )
    if not kept:
        raise ValueError(
            f"{name}: {' Also, '.join(losses.describe())} That leaves no tree to read; check "
            "the program that wrote it."
        )
    for loss in losses.describe():
        warn(f"{name}: {loss}")


def _count(stream: IO[Any]) -> int:
    """Count the trees, but for a half-written last one, and go back to where they start."""
    start, position, count = stream.tell(), 0, 0
    with suppress(CutShortError):
        for entry in _entries(stream):
            position += entry.state.has_position
            if entry.state.has_position and entry.state is not State.CUT:
                count = position
    stream.seek(start)
    return count


def _entries(stream: IO[Any]) -> Iterator[Entry]:
    return find_trees(Scanner(text_chunks(stream)))
