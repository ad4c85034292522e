"""What the command says, in terms of its flags."""

import sys

from skbio_geodesic._messages import Option, message_of, spelled

# The options whose flags are not simply their names.
_FLAGS = {"include_tips": "--no-tips", "n_jobs": "--threads", "k": "--clusters"}


def say(message: str) -> None:
    """Tell the user something, apart from the output."""
    print(spelled(message, _as_flag), file=sys.stderr)


def _as_flag(option: Option) -> str:
    flag = _FLAGS.get(option.name, f"--{option.name.replace('_', '-')}")
    return flag if isinstance(option.value, bool | None) else f"{flag} {option.value}"


def describe_error(error: Exception) -> str:
    """Put an error in one message."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return message_of(error) or "Out of memory. Use fewer trees (--thin)."
