"""A window that moves over a stream of text."""

import re
from collections.abc import Callable, Iterator

from skbio_geodesic._reading.errors import CutShortError, Place, ReadError
from skbio_geodesic._reading.syntax import SPACE, comment_end, end_of, find_stop

LOOKAHEAD = 1 << 16
_CHARACTER = re.compile(".?", re.DOTALL)

# After an unclosed quote or comment, signs that the writer was not cut off there.
_CARRIED_ON = re.compile(r"\)[^(),;]*+;|;[ \t]*\n|\)[^(),\n]*+\n\s*+\S")


class Scanner:
    """Hands out text piece by piece, holding little more than the current piece.

    Attributes
    ----------
    place : Place
        Where the next piece starts.
    truncated : bool
        Whether the stream was found to break off before its proper end.
    """

    def __init__(self, chunks: Iterator[str]) -> None:
        self.place = Place(1, 1)
        self.truncated = False
        self._chunks = chunks
        self._exhausted = False
        self._text = "\n"  # patterns may look one character back
        self._start = 1
        self._mark: tuple[int, Place] | None = None
        self._refill()

    def mark(self) -> None:
        """Hold on to the text from here, until the next mark."""
        self._mark = self._start, self.place

    def rewind(self) -> None:
        """Go back to the mark."""
        if self._mark:
            self._start, self.place = self._mark

    def peek(self, size: int = 1) -> str:
        """Return the next characters, up to `LOOKAHEAD` of them."""
        return self._text[self._start : self._start + size]

    def sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Match what comes next, without moving."""
        return pattern.match(self._text, self._start, self._start + LOOKAHEAD)

    def take(self, pattern: re.Pattern[str]) -> str:
        """Take what a pattern matches, which may be nothing."""
        while True:
            end = end_of(pattern, self._text, self._start)
            if self._exhausted or end + LOOKAHEAD <= len(self._text):
                return self._advance(end)
            self._refill()

    def take_character(self) -> str:
        """Take one character, or none at the end."""
        return self.take(_CHARACTER)

    def take_until(self, stops: str) -> str:
        """Take all before the first of `stops` that no quote or comment hides."""

        def find_end(text: str, start: int) -> int | None:
            stop = find_stop(text, start, stops)
            return None if text.startswith(("'", "["), stop) else stop

        return self._take(find_end)

    def take_comment(self) -> str:
        """Take the comment that comes next."""
        return self._take(comment_end)

    def skip_space(self) -> str:
        """Pass over white space and comments, and return them."""
        comments = [self.take(SPACE)]
        while self.peek() == "[":
            comments += self.take_comment(), self.take(SPACE)
        return "".join(comments)

    def _take(self, find_end: Callable[[str, int], int | None]) -> str:
        """Take a piece. `find_end` gives None if a quote or comment is still open."""
        end = find_end(self._text, self._start)
        while not self._exhausted and (not end or end + LOOKAHEAD > len(self._text)):
            self._refill()
            end = find_end(self._text, self._start)
        if end is None:
            raise self._unclosed()
        return self._advance(end)

    def _advance(self, end: int) -> str:
        if piece := self._text[self._start : end]:
            self._start = end
            self.place = self.place.after(piece)
        return piece

    def _refill(self) -> None:
        """Double the unread text, so that scanning it anew takes linear time in all."""
        dropped = (self._mark[0] if self._mark else self._start) - 1
        pieces = [self._text[dropped:]]
        wanted = max(len(pieces[0]), 2 * LOOKAHEAD)
        try:
            while wanted > 0:
                pieces.append(next(self._chunks))
                wanted -= len(pieces[-1])
        except (StopIteration, EOFError) as end:
            self._exhausted = True
            self.truncated = isinstance(end, EOFError)
        self._text, self._start = "".join(pieces), self._start - dropped
        self._mark = self._mark and (1, self._mark[1])

    def _unclosed(self) -> ReadError:
        opening = find_stop(self._text, self._start, "")
        place = self.place.after(self._text[self._start : opening])
        kind, closer = ("comment", "]") if self._text[opening] == "[" else ("quote", "'")
        if not _CARRIED_ON.search(self._text, opening):
            return CutShortError(place, f"the text ends in a half-written {kind}")
        return ReadError(f"this {kind} is never closed. Add the missing {closer}", place)
