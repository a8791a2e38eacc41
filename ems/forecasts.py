"""Forecasts of the supply of a day and the next two, as they stand at a point of that day."""

import math
from typing import TYPE_CHECKING, Protocol

import numpy as np

from esehe.common.clock import HOUR_S, QUARTER_S, QUARTERS_PER_DAY, QUARTERS_PER_HOUR
from esehe.common.compiled import Floats, kernel, law
from esehe.ems.planners.outlook import POINTS
from esehe.ems.settings import Ems

if TYPE_CHECKING:
    from esehe.datasets.supply.plant_supply import Supply

USUAL_QUARTERS = 3 * QUARTERS_PER_DAY
MOST_CLEARNESS = 1.3
"""Supply over its clear-sky value. More than this is a poor clear-sky value, not the weather."""
DAWN_WEIGHT = 0.01
"""An hour with this share of the day's clear-sky peak counts as much as the days before it."""
ERROR_MEMORY_H = 3.0
"""Correlation time of the noisy forecast's error (our assumption)."""
_ERROR_STREAM = 96


class Forecaster(Protocol):
    def supply_mw(self, day: int, now: int) -> Floats: ...


def three_days(table: Floats, day: int) -> Floats:
    """From a table of days by 96 points. Past its end, its last day stands in."""
    return table.take([day, day + 1, day + 2], axis=0, mode="clip").ravel()


class Given:
    """A table of days by 96 points: the truth, or the user's forecast."""

    def __init__(self, quarter_w: Floats) -> None:
        self._quarter_w = quarter_w

    def supply_mw(self, day: int, now: int) -> Floats:
        return three_days(self._quarter_w, day) / 1e6


class Noisy:
    """The truth, with a relative error that is drawn once a day and shrinks as its time nears."""

    def __init__(self, settings: Ems, supply: "Supply", seed: int) -> None:
        self._supply, self._seed, self._day = supply, seed, -1
        ahead = np.arange(-QUARTERS_PER_DAY, POINTS) + 1
        self._deviation = settings.forecast_error * np.sqrt(ahead.clip(0) / QUARTERS_PER_DAY)

    def supply_mw(self, day: int, now: int) -> Floats:
        if day != self._day:
            self._day, self._true_mw = day, three_days(self._supply.quarter_w, day) / 1e6
            self._most_mw = self._true_mw.clip(self._supply.pv_mw + self._supply.wind_mw)
            self._error_mw = self._true_mw * np.concatenate([self._draw(day + d) for d in range(3)])
        deviation = self._deviation[QUARTERS_PER_DAY - now :][:POINTS]
        return np.maximum(np.minimum(self._true_mw + deviation * self._error_mw, self._most_mw), 0)

    def _draw(self, day: int) -> Floats:
        """A first-order autoregression of unit variance."""
        random = np.random.default_rng([self._seed, _ERROR_STREAM, day])
        errors = random.standard_normal(QUARTERS_PER_DAY).tolist()
        kept = math.exp(-QUARTER_S / HOUR_S / ERROR_MEMORY_H)
        for point in range(1, QUARTERS_PER_DAY):
            errors[point] = kept * errors[point - 1] + math.sqrt(1 - kept**2) * errors[point]
        return np.array(errors)


class Persistence:
    """The last hour's clearness and wind, fading to those of the last three days.

    It sees the samples that had ended by the last whole hour, and nothing later.
    """

    def __init__(self, settings: Ems, supply: "Supply") -> None:
        self._tables_w = supply.quarter_w.ravel(), supply.quarter_wind_w.ravel()
        self._clear_w = supply.clear_w.ravel()
        self._first = supply.begin_s // QUARTER_S
        self._grids_s = [(each.begin_s, each.step_s) for each in (supply.pv, supply.wind) if each]
        self._kept = math.exp(-QUARTER_S / HOUR_S / settings.persistence_h)

    def supply_mw(self, day: int, now: int) -> Floats:
        midnight = day * QUARTERS_PER_DAY
        known_s = hour_s = (midnight + now) // QUARTERS_PER_HOUR * HOUR_S
        for begin_s, step_s in self._grids_s:
            known_s = min(known_s, hour_s - (hour_s - begin_s) % step_s)
        supply_mw = np.empty(POINTS)
        _persist(
            *self._tables_w, self._clear_w, self._first, known_s // QUARTER_S, midnight,
            self._kept, supply_mw,
        )  # fmt: skip
        return supply_mw


@kernel
def _persist(
    total_w: Floats,
    wind_w: Floats,
    clear_w: Floats,
    first: int,
    known: int,
    midnight: int,
    kept: float,
    supply_mw: Floats,
) -> None:
    """Quarters count from day 0; those from `first` up to `known` have been measured."""
    peak_w = 0.0
    for quarter in range(midnight, midnight + QUARTERS_PER_DAY):
        peak_w = max(peak_w, clear_w[quarter])
    prior_w = DAWN_WEIGHT * QUARTERS_PER_HOUR * peak_w + 1e-9
    pv_w, sky_w, usual_wind_w = _sums(total_w, wind_w, clear_w, first, known, USUAL_QUARTERS)
    usual = min((pv_w + prior_w) / (sky_w + prior_w), MOST_CLEARNESS)
    pv_w, sky_w, last_wind_w = _sums(total_w, wind_w, clear_w, first, known, QUARTERS_PER_HOUR)
    last = min((pv_w + usual * prior_w) / (sky_w + prior_w), MOST_CLEARNESS)
    # With no clear-sky value to go by, as on a power file's first day, the power itself persists.
    unexplained_w = 0.0
    if known > first and clear_w[known - 1] == 0:
        unexplained_w = total_w[known - 1] - wind_w[known - 1]
    weight = 1.0
    for quarter in range(min(known, midnight), midnight + POINTS):
        expected_w = 0.0
        if quarter < known:
            expected_w = total_w[quarter]
        elif quarter >= first:
            # Later days take today's clear sky: that of a power file comes from the days before.
            today = min(quarter, midnight + (quarter - midnight) % QUARTERS_PER_DAY)
            expected_w = (usual + weight * (last - usual)) * clear_w[today]
            expected_w = max(expected_w, weight * unexplained_w)
            expected_w += usual_wind_w + weight * (last_wind_w - usual_wind_w)
            weight = weight * kept if weight > 1e-12 else 0.0
        if quarter >= midnight:
            supply_mw[quarter - midnight] = expected_w / 1e6


@law
def _sums(
    total_w: Floats, wind_w: Floats, clear_w: Floats, first: int, known: int, count: int
) -> tuple[float, float, float]:
    """Over the last `count` quarters: PV and its clear-sky value, where it has one; mean wind."""
    first = max(first, known - count)
    pv_w = sky_w = breeze_w = 0.0
    for quarter in range(first, known):
        pv_w += (total_w[quarter] - wind_w[quarter]) * (clear_w[quarter] > 0)
        sky_w += clear_w[quarter]
        breeze_w += wind_w[quarter]
    return pv_w, sky_w, breeze_w / max(known - first, 1)
