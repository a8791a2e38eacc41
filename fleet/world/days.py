"""The supply's days in turn, each drawn on another core while the kernel runs the days before."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from esehe.common.compiled import Floats
from esehe.datasets.supply.plant_supply import Supply
from esehe.fleet.world.supply import steepest

DAYS_AT_ONCE = 4
"""Handing work to a thread takes about as long as drawing a dark day."""


class Day(NamedTuple):
    pv_w: Floats
    wind_w: Floats | None
    supply_w: Floats
    ramps: list[tuple[str, int, float]]
    """As `steepest` gives them."""


class Days:
    """A day's seconds depend on its number and the seed alone, so threads change no result."""

    def __init__(self, supply: Supply, step_s: int, seed: int, end: int) -> None:
        self._draw, self._end = partial(_draw, supply, step_s, seed), end
        self._drawn: dict[int, Day] = {}
        self._coming: Future[dict[int, Day]] | None = None
        self._thread, self._process = ThreadPoolExecutor(1, "esehe-supply"), os.getpid()

    def take(self, day: int) -> Day:
        if day not in self._drawn:
            threaded = os.getpid() == self._process  # A forked process has lost the thread.
            coming, self._coming = self._coming if threaded else None, None
            self._drawn = coming.result() if coming else self._draw(day, day + 1)
            if threaded:
                self._order(day + len(self._drawn))
        return self._drawn.pop(day)

    def _order(self, first: int) -> None:
        if first >= self._end:
            self._thread.shutdown()
            return
        with suppress(RuntimeError):  # No thread can be had, as once the main one has ended.
            end = min(first + DAYS_AT_ONCE, self._end)
            self._coming = self._thread.submit(self._draw, first, end)


def _draw(supply: Supply, step_s: int, seed: int, first: int, end: int) -> dict[int, Day]:
    days = {}
    for day in range(first, end):
        pv_w, wind_w = supply.day_w(day, step_s, seed)
        supply_w = pv_w if wind_w is None else pv_w + wind_w
        days[day] = Day(pv_w, wind_w, supply_w, steepest(supply_w, step_s))
    return days
