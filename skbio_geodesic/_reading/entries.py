"""A tree of a file, before and after it is parsed."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, NoReturn, Self

from skbio_geodesic._reading.errors import ReadError
from skbio_geodesic._trees.flat import FlatTree


class State(Enum):
    """What can be told of an entry without parsing it."""

    WHOLE = auto()
    SUSPECT = auto()  # it looks broken, but where it ends is clear
    BROKEN = auto()  # so badly that where it ends is a guess
    CUT = auto()  # the writer stopped midway, and then closed the file or started again
    ABSENT = auto()  # NA, where a tree would be
    RESUMED = auto()  # no tree, but a second header among the trees
    STRAY = auto()  # no tree, but broken text

    @property
    def has_position(self) -> bool:
        """Whether it counts among the file's trees."""
        return self not in (State.RESUMED, State.STRAY)


class Entry(NamedTuple):
    """A tree that has been found, and costs nothing more unless it is wanted."""

    parse: Callable[[bool], FlatTree]  # with the supports in comments, or without
    label: str | None
    line: int | None
    weight: float | None = None
    state: State = State.WHOLE

    @classmethod
    def lost(cls, state: State, fault: ReadError, line: int, label: str | None = None) -> Self:
        """Hold the place of a tree that cannot be read."""

        def parse(_: bool) -> NoReturn:
            raise fault

        return cls(parse, label, line, None, state)

    @classmethod
    def mark(cls, state: State, line: int) -> Self:
        """Note a line that has no tree, and no fault."""
        return cls.lost(state, ReadError("there is no tree"), line)

    @classmethod
    def absent(cls, line: int) -> Self:
        """Hold the place of a tree that its program could not make."""
        return cls.mark(State.ABSENT, line)


class Record(NamedTuple):
    """A tree that has been read."""

    tree: FlatTree
    label: str | None  # the tree's name in the file, as written, if it has one
    position: int  # among the file's trees, from 0, counted before burn-in
    line: int | None  # where the tree starts, from 1 (None for NeXML)
    weight: float | None = None  # from [&W]
