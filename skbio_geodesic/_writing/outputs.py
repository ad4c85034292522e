"""Opening outputs, before there is anything to write."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from skbio_geodesic._atomic import atomically
from skbio_geodesic._messages import Message, Option

Inputs = Sequence[str | int]  # paths or descriptors
_ELSEWHERE = Message(" Choose another ", Option("output", python="folder"), ".")
_MOST_LINKS = 40


@contextlib.contextmanager
def open_output(target: str | Path, inputs: Inputs) -> Iterator[IO[bytes]]:
    """Yield a file that appears only if the block ends well, and never over an input."""
    path = Path(target)
    if target != "-":
        _refuse_inputs(path, inputs)
    if sys.stdout is not None and (target == "-" or _is_same(1, path)):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with contextlib.ExitStack() as stack:
        try:
            file = _open(target, stack)
        except OSError as error:
            raise ValueError(
                Message(f"Cannot write {target}: {error.strerror}.", _ELSEWHERE)
            ) from None
        yield file


def _open(target: str | Path, stack: contextlib.ExitStack) -> IO[bytes]:
    path = Path(target)
    if target == "-":
        raise OSError(errno.EBADF, "standard output is closed")
    if str(target).endswith((os.sep, "/")):
        raise IsADirectoryError(errno.EISDIR, "that names a folder")
    if (descriptor := _descriptor_named(path)) is not None:
        os.write(descriptor, b"")  # fails unless it is open for writing
        return stack.enter_context(os.fdopen(descriptor, "wb", closefd=False))
    if path.is_file() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    if not path.exists() or path.is_file():  # else a pipe or a device
        path = stack.enter_context(atomically(Path(os.path.realpath(path))))
    return stack.enter_context(path.open("wb"))


def _descriptor_named(path: Path) -> int | None:
    """Return N if a path is /dev/fd/N, or leads there as /dev/stderr does."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and _is_same("/dev/fd", path.parent):
            return int(path.name)
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, "its links go round in a circle")


@contextlib.contextmanager
def open_folder(
    folder: Path, names: Iterable[str], inputs: Inputs
) -> Iterator[dict[str, IO[bytes]]]:
    """Yield files in a folder, as `open_output` does. A failure leaves no new folder."""
    if str(folder) == "-":
        raise ValueError(Message("Several files need a folder, not -.", _ELSEWHERE))
    is_new = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"Cannot make the folder {folder}: {error.strerror}."
        raise ValueError(Message(cause, _ELSEWHERE)) from None
    try:
        with contextlib.ExitStack() as stack:
            yield {
                name: stack.enter_context(open_output(folder / name, inputs)) for name in names
            }
    except BrokenPipeError:
        # With a single output, that only means that its reader has seen enough.
        raise OSError(f"A pipe was closed, so nothing was written in {folder}.") from None
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _refuse_inputs(path: Path, inputs: Inputs) -> None:
    if any(_is_same(name, path) for name in inputs) and path.is_file():
        raise ValueError(Message(f"{path} is an input too.", _ELSEWHERE))


def _is_same(name_or_descriptor: str | int, path: Path) -> bool:
    try:
        return os.path.samestat(os.stat(name_or_descriptor), path.stat())  # noqa: PTH116
    except OSError:
        return False


def write_lines(file: IO[bytes], lines: Iterable[str]) -> None:
    """Write lines as UTF-8, whatever the locale."""
    file.writelines(f"{line}\n".encode(errors="backslashreplace") for line in lines)
