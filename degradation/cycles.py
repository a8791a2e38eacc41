"""Rainflow counting (ASTM E1049) of a series that arrives in pieces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from esehe.common.compiled import Floats, kernel


class Cycles(NamedTuple):
    depth: Floats
    counted: Floats
    """1 for a whole cycle, 0.5 for a half."""


class CycleCounter:
    """Counts as if it had the whole series at once, but keeps only the ranges still open."""

    def __init__(self) -> None:
        self.residue: Floats = np.empty(0)

    def close(self, points: ArrayLike) -> Cycles:
        """Take the next points, and return the cycles that no later point can change."""
        closed, self.residue = self._count(points)
        return closed

    def remainder(self, last_points: ArrayLike = ()) -> Cycles:
        """The cycles that are left if the series ends with these points. Nothing is changed."""
        closed, residue = self._count(last_points)
        halves = np.abs(residue[1:] - residue[:-1])
        counted = np.concatenate([closed.counted, np.full(len(halves), 0.5)])
        return Cycles(np.concatenate([closed.depth, halves]), counted)

    def _count(self, points: ArrayLike) -> tuple[Cycles, Floats]:
        series = np.concatenate([self.residue, np.asarray(points, float)])
        depth, counted = np.empty((2, len(series)))
        cycles, first, end = _strike_out(series, depth, counted)
        return Cycles(depth[:cycles], counted[:cycles]), series[first:end].copy()


@kernel
def _strike_out(series: Floats, depth: Floats, counted: Floats) -> tuple[int, int, int]:
    """Section 5.4.4 of the standard. The front of `series` becomes its stack of open points.

    Returns the number of cycles, and where the stack begins and ends.
    """
    cycles = first = end = 0
    for point in series:
        if end > first and point == series[end - 1]:
            continue
        if end > first + 1 and (point > series[end - 1]) == (series[end - 1] > series[end - 2]):
            end -= 1  # The last point was no reversal.
        while end > first + 1:
            inner = abs(series[end - 1] - series[end - 2])
            if abs(point - series[end - 1]) < inner:
                break
            from_the_start = end == first + 2
            depth[cycles], counted[cycles] = inner, 0.5 if from_the_start else 1.0
            cycles += 1
            first, end = (first + 1, end) if from_the_start else (first, end - 2)
        series[end] = point
        end += 1
    return cycles, first, end
