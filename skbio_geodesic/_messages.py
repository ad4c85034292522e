"""Errors and warnings that point to an option, which each front end spells its own way."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self


class Option(NamedTuple):
    """An option to set, and perhaps the value to give it."""

    name: str
    value: object = None
    python: str | None = None  # if Python has it as something other than a keyword

    def __str__(self) -> str:
        shown = f'"{self.value}"' if isinstance(self.value, str) else self.value
        return self.python or f"{self.name}={'' if shown is None else shown}"


class InPython(NamedTuple):
    """Advice that only a program can follow, and what to tell others."""

    python: str
    otherwise: str = ""

    def __str__(self) -> str:
        return self.python


class Message(str):
    """Text as it reads in Python, which remembers the options that it names."""

    parts: tuple[str | Option | InPython, ...]

    def __new__(cls, *parts: str | Option | InPython) -> Self:
        """Join some parts. To quote another message, make it a part."""
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message


def message_of(error: BaseException | str) -> str:
    """Return what an error or warning says, as a `Message` if it was given one."""
    if isinstance(error, str):
        return error
    return error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)


def spelled(part: str | Option | InPython, spell: Callable[[Option], str]) -> str:
    """Word a message for a front end other than Python."""
    if isinstance(part, Message):
        return "".join(spelled(inner, spell) for inner in part.parts)
    if isinstance(part, Option):
        return spell(part)
    return part.otherwise if isinstance(part, InPython) else part


def warn(message: str) -> None:
    """Issue a UserWarning that points at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(__package__):
        frame, level = frame.f_back, level + 1
    warnings.warn(UserWarning(message), stacklevel=level)


def some(names: Sequence[str], most: int = 8) -> str:
    """List the first few names, and count the others."""
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write a number of things."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


COMPLETE = Option("missing_taxa", "complete", "complete_trees()")
PAIRWISE = Option("missing_taxa", "pairwise", "shared_by_all=False")
