"""The trees of a source that are left out, and the warnings that say so."""

from skbio_geodesic._messages import counted
from skbio_geodesic._reading.entries import Entry, State
from skbio_geodesic._reading.errors import ReadError

_LINES_SHOWN = 5
_KEPT = "The other trees keep their positions."


class Losses:
    """Decides which faults a source can bear, and gathers them."""

    def __init__(self) -> None:
        self._absent: list[Entry] = []
        self._damaged: list[Entry] = []
        self._cut: list[Entry] = []
        self._headers: list[Entry] = []

    def bears(self, entry: Entry, in_burnin: bool, wanted: bool) -> bool:
        """Tell if an entry that is not whole is left out. Raise if it cannot be."""
        if entry.state is State.CUT:
            self._cut.append(entry)
        elif entry.state is State.RESUMED:
            self._headers.append(entry)
        elif entry.state is State.ABSENT:
            self._absent += [entry] if wanted else []
        elif in_burnin:
            try:
                entry.parse(False)
            except ReadError:
                self._damaged.append(entry)
        elif entry.state is State.SUSPECT:
            return False
        else:
            entry.parse(False)
        return True

    def describe(self) -> list[str]:
        """Return a sentence on each kind of loss."""
        sentences = [
            f"the tree{f' {entry.label!r}' if entry.label else ''} on line {entry.line} is "
            f"only half written, and is left out. {_KEPT}"
            for entry in self._cut
        ]
        if self._headers:
            sentences.append(
                f"a new header starts on {_lines(self._headers)}, as in a resumed run. The "
                "trees on both sides are read, so check that none is there twice."
            )
        if self._absent:
            count = counted(len(self._absent), "tree")
            sentences.append(
                f"NA or the like stands for {count}, on {_lines(self._absent)}. {_KEPT}"
            )
        if self._damaged:
            sentences.append(f"the burn-in is damaged on {_lines(self._damaged)}. {_KEPT}")
        return sentences


def _lines(entries: list[Entry]) -> str:
    shown = ", ".join(str(entry.line) for entry in entries[:_LINES_SHOWN])
    more = f" and {len(entries) - _LINES_SHOWN:,} more" if entries[_LINES_SHOWN:] else ""
    return f"line{'s' * (len(entries) > 1)} {shown}{more}"
