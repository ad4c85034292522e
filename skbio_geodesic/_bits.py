"""Sets as the bits of machine words, for compiled code.

Words are signed, because Numba turns a mix of signed and unsigned into floats.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from skbio_geodesic._compile import inline
from skbio_geodesic._compile.lanes import LANES, load, nonzero

Words = NDArray[np.int64]
WORD = 64


def _count_with(instruction: str) -> Callable[[int], int]:
    """Make a function of an LLVM instruction that counts a non-zero word's zeros."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        never_zero = context.get_constant(types.boolean, True)
        return getattr(builder, instruction)(arguments[0], never_zero)

    def declare(_context: Any, _word: Any) -> Any:
        return types.int64(types.int64), generate

    return cast("Callable[[int], int]", intrinsic(declare))


def _declare_popcount(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


popcount = cast("Callable[[int], int]", intrinsic(_declare_popcount))
lowest = _count_with("cttz")  # the least member of a non-empty word
_leading_zeros = _count_with("ctlz")
unsigned = cast("Callable[[int], int]", np.uint32)  # spares an index the test for a minus


@inline
def highest(word: int) -> int:
    """Return the greatest member of a non-empty word."""
    return WORD - 1 - _leading_zeros(word)


@inline
def below(count: int) -> int:
    """Return the word that holds 0, 1, ..., count - 1."""
    return -1 if count == WORD else (1 << count) - 1


@inline
def toggle(words: Words, member: int) -> None:
    """Add a member to a set of several words, or remove it if it is there."""
    words[member >> 6] ^= 1 << (member & 63)


@inline
def clear(words: Words, width: int) -> None:
    """Empty a set that is `width` words long."""
    for w in range(width):
        words[w] = 0


@inline
def total(weights: NDArray[np.float64], word: int) -> float:
    """Sum the weights of a word's members."""
    result = 0.0
    while word:
        result += weights[lowest(word)]
        word &= word - 1
    return result


@inline
def meeting(rows: Words, among: int, word: int) -> int:
    """Return those of 64 rows, among a non-empty set of them, that meet a word."""
    found, start, last = 0, lowest(among) & -LANES, highest(among)
    while start <= last:
        found |= nonzero(load(rows, start) & word) << start
        start += LANES
    return found & among


@inline
def weigh(weights: NDArray[np.float64], words: Words) -> float:
    """Sum the weights of the members of a set of several words."""
    result = 0.0
    for w in range(len(words)):
        result += total(weights[w * WORD :], words[w])
    return result


@inline
def copy(target: Words, source: Words) -> None:
    """Copy a set."""
    for w in range(len(source)):
        target[w] = source[w]


@inline
def equal(first: Words, second: Words) -> bool:
    """Tell whether two sets are the same."""
    differ = 0
    for w in range(len(first)):
        differ |= first[w] ^ second[w]
    return differ == 0


@inline
def meet(first: Words, second: Words) -> bool:
    """Tell whether two sets have a member in common."""
    both = 0
    for w in range(len(first)):
        both |= first[w] & second[w]
    return both != 0


@inline
def within(first: Words, second: Words) -> bool:
    """Tell whether one set is a subset of another."""
    outside = 0
    for w in range(len(first)):
        outside |= first[w] & ~second[w]
    return outside == 0


def width_for(count: int) -> int:
    """Return the number of words in a set of `count` possible members."""
    return (count + WORD - 1) // WORD


words_in = inline(width_for)  # the same, for compiled code


def to_int(words: Words) -> int:
    """Return a set of several words as the bits of a Python integer."""
    return int.from_bytes(words.tobytes(), "little")


def to_words(sets: Sequence[int], width: int) -> Words:
    """Return the bits of Python integers as rows of words."""
    data = bytearray().join(bits.to_bytes(8 * width, "little") for bits in sets)
    return np.frombuffer(data, np.int64).reshape(len(sets), width)


def members(bits: int) -> list[int]:
    """Return the positions of a Python integer's bits."""
    found = []
    while bits:
        found.append((bits & -bits).bit_length() - 1)
        bits &= bits - 1
    return found
