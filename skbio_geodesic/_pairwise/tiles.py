"""Cutting a matrix into tiles, and putting finished tiles in place."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skbio_geodesic._compile import Floats
from skbio_geodesic._memory import require_memory
from skbio_geodesic._messages import InPython, Message, Option


class Tile(NamedTuple):
    """A rectangle of pairs of a sample's trees. Only those with row < column count."""

    row: int
    column: int
    height: int
    width: int

    @property
    def pairs(self) -> int:
        """The number of distances in the tile."""
        on_diagonal = self.row == self.column
        return self.height * (self.height - 1) // 2 if on_diagonal else self.height * self.width


Finished = list[tuple[Tile, Floats]]


@dataclass(frozen=True)
class Grid:
    """The pairs of a job: those within `rows` if `columns` is the same, else across."""

    rows: range
    columns: range

    @property
    def pairs(self) -> int:
        """The number of distances to compute."""
        return self._tile(self.rows.start, self.columns.start, self.columns.stop).pairs

    def side_for(self, leaves: int, polynomial: bool) -> int:
        """Choose tiles that are short enough to interrupt, and many enough to share."""
        most = max(1, min(256, 8192 // leaves)) if polynomial else 2
        return min(most, max(len(self.rows) // 16, len(self.columns) // 16, most // 6, 1))

    def tiles(self, side: int) -> Iterator[Tile]:
        """Yield the tiles, row by row."""
        for row in self.rows[::side]:
            for column in range(max(row, self.columns.start), self.columns.stop, side):
                yield self._tile(row, column, side)

    def _tile(self, row: int, column: int, side: int) -> Tile:
        return Tile(
            row, column, min(side, self.rows.stop - row), min(side, self.columns.stop - column)
        )


class Matrix:
    """The result of a job: square, condensed, or rows by columns."""

    def __init__(self, grid: Grid, condensed: bool = False) -> None:
        self._grid, self._condensed = grid, condensed
        rows, columns = len(grid.rows), len(grid.columns)
        size = grid.pairs if condensed else rows * columns
        can_condense = grid.rows == grid.columns and not condensed
        require_memory(
            8 * size,
            f"The {rows:,} x {columns:,} matrix",
            Message(
                InPython("Pass condensed=True to halve that, or use", "Use")
                if can_condense
                else "Use",
                " fewer trees (",
                Option("thin"),
                ")",
                InPython(", or compute blocks with cross_dists()"),
                ".",
            ),
        )
        self.values = np.zeros(size if condensed else (rows, columns))

    def put(self, tile: Tile, values: Floats) -> None:
        """Store a tile, which holds 0 on and below the diagonal."""
        if self._condensed:
            self._put_condensed(tile, values)
            return
        rows = slice(tile.row, tile.row + tile.height)
        start = tile.column - self._grid.columns.start
        columns = slice(start, start + tile.width)
        self.values[rows, columns] = values + values.T if tile.row == tile.column else values
        if self._grid.rows == self._grid.columns and tile.row != tile.column:
            self.values[columns, rows] = values.T

    def _put_condensed(self, tile: Tile, values: Floats) -> None:
        count = len(self._grid.rows)
        for row, line in enumerate(values, tile.row):
            first = max(tile.column, row + 1)
            start = row * (2 * count - row - 1) // 2 + first - row - 1
            above = line[first - tile.column :]
            self.values[start : start + len(above)] = above
