"""The rows that sliding-window tools write for a window with no tree."""

import re

NO_TREE = re.compile(
    r"""\s*+["']?+(?:NA|N/A|<NA>|#N/A|NaN|None|NULL)["']?+ *+;?+\s*+""", re.IGNORECASE
)
_QUOTED = re.compile(r'"[^"]*+"')


class Gaps:
    """Tells such rows from other text: they have NA in the column that has the trees."""

    def __init__(self) -> None:
        self._column: int | None = None
        self._undecided: list[tuple[int, list[str]]] = []  # rows above the first tree

    def after_row(self, text: str, line: int) -> list[int]:
        """Take note of a row without a tree, and return the lines now known to be gaps."""
        if not text.strip():
            return []
        cells = _cells(text)
        if self._column is None:
            if any(map(NO_TREE.fullmatch, cells)):
                self._undecided.append((line, cells))
            return []
        # Below the header, a table may also leave the cell empty.
        empty = self._column in range(1, len(cells)) and not cells[self._column].strip(' "')
        return [line] if (empty and cells[0].strip()) or self._is_gap(cells) else []

    def before_tree(self, lead: str) -> list[int]:
        """Take note of what precedes a row's first tree, and return as `after_row` does."""
        self._column = len(_cells(lead + "tree")) - 1 if lead else 0
        rows, self._undecided = self._undecided, []
        return [line for line, cells in rows if self._is_gap(cells)]

    def _is_gap(self, cells: list[str]) -> bool:
        column = 0 if len(cells) == 1 else self._column or 0
        return column < len(cells) and bool(NO_TREE.fullmatch(cells[column]))


def _cells(row: str) -> list[str]:
    row = _QUOTED.sub(lambda cell: re.sub(r"[\s,;]", "_", cell[0]), row)
    if NO_TREE.fullmatch(row) and "\t" not in row:
        return [row]
    if separator := next((mark for mark in "\t," if mark in row), None):
        return row.split(separator)
    return row.split(";") if ";" in row.rstrip("; ") else row.split()
