"""The EMS as a simpy agent: it forecasts, plans and issues orders."""

import math
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, cast

import numpy as np
import simpy

from esehe.common.clock import DAY_S, HOUR_S, QUARTER_S, QUARTERS_PER_DAY, QUARTERS_PER_HOUR
from esehe.common.compiled import Record
from esehe.common.errors import InputError
from esehe.ems.forecasts import Forecaster, Given, Noisy, Persistence
from esehe.ems.orders import checked
from esehe.ems.plan import FleetState, Forecast, Planner, Schedule
from esehe.ems.planners.fast import FastPlanner
from esehe.ems.planners.problem import Problem
from esehe.ems.settings import Ems

if TYPE_CHECKING:
    from esehe.datasets.supply.plant_supply import Supply

PAST_DAYS = 30
LONGEST_SAMPLE_S = 3 * HOUR_S
FORECAST_NOTES = {
    "perfect": "The EMS knew the supply beforehand (ems.forecast = perfect): this is a bound on "
    "what forecasts can give, which no plant can reach.",
    "noisy": "The EMS's forecast is synthetic: the true supply with a random error.",
}


class EmsAgent:
    """Plans at the start and on the hour. `observe` reads the plant, and `issue` instructs it.

    `planner` is a user's own, in place of that of the settings. Given the plant's own `record`,
    the fast planner reads and writes that, and `issue` is only told that it has.
    """

    def __init__(
        self,
        env: simpy.Environment,
        settings: Ems,
        supply: "Supply",
        *,
        seed: int,
        observe: Callable[[], FleetState],
        issue: Callable[[Schedule | None], None],
        planner: Planner | None = None,
        record: Record | None = None,
    ) -> None:
        if planner is not None and (
            isinstance(planner, type) or not callable(getattr(planner, "plan", None))
        ):
            raise InputError(
                f"{planner!r} is no planner. Pass an object with a method plan(forecast, fleet)."
            )
        self.plans = 0
        self.supply_share = 1.0
        """How much of the supply's rating is in service."""
        self.linked = True
        """False while no order reaches the plant."""
        self.forecast: Forecast | None = None
        """The one behind the latest plan."""
        self._env, self._settings, self._end_s = env, settings, supply.end_s
        self._observe, self._issue = observe, issue
        self._built_in, self._record, self._supply = planner is None, record, supply
        self._day, self._past_mw = -1, np.zeros(0)
        self._problem: Problem | None = None
        self._offtaker_waits = False
        self._planner = _planner_for(settings) if planner is None else planner
        if self._planner is not None:
            self._forecaster = _forecaster_for(settings, supply, seed)
            self._dark = _dark_hours(settings, supply)
            env.process(self._live())

    @property
    def fallbacks(self) -> int:
        """Plans for which the solver gave no proven answer in time."""
        return getattr(self._planner, "fallbacks", 0) if self._built_in else 0

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [FORECAST_NOTES.get(self._settings.forecast)] if self.plans else []
        if self._settings.forecast_file and self._settings.forecast != "file":
            notes.append("ems.forecast_file was not used. Set ems.forecast to file to plan by it.")
        if self.fallbacks:
            notes.append(
                f"HiGHS did not finish {self.fallbacks} of {self.plans} plans, and the fast "
                "planner made them. Raise ems.milp_time_limit_s or ems.milp_gap."
            )
        return tuple(filter(None, notes))

    def replan(self) -> None:
        """Plan at once, as after a fault or a repair."""
        if self._planner is not None and self._env.now < self._end_s:
            self._plan(self._planner, self._look_ahead(int(self._env.now)))

    def _live(self) -> Generator[simpy.Event, None, None]:
        assert self._planner is not None
        while (now_s := int(self._env.now)) < self._end_s:
            forecast = self._look_ahead(now_s)
            if not self._can_rest(forecast):
                self._plan(self._planner, forecast)
            yield self._env.timeout(self._next_look_s(now_s) - now_s)

    def _next_look_s(self, now_s: int) -> int:
        """The next hour, unless the EMS is sure to rest then."""
        next_s = now_s + HOUR_S - now_s % HOUR_S
        if self._built_in and not self._offtaker_waits:
            while next_s % DAY_S and next_s < self._end_s and self._dark[next_s // HOUR_S]:
                next_s += HOUR_S
        return next_s

    def _look_ahead(self, now_s: int) -> Forecast:
        day, now = divmod(now_s // QUARTER_S, QUARTERS_PER_DAY)
        supply_mw = self._forecaster.supply_mw(day, now)
        if self.supply_share < 1:
            supply_mw = supply_mw * self.supply_share
        if day != self._day:
            midnight = day * QUARTERS_PER_DAY
            first = max(midnight - PAST_DAYS * QUARTERS_PER_DAY, self._supply.begin_s // QUARTER_S)
            known = max(midnight - LONGEST_SAMPLE_S // QUARTER_S, first)
            self._day, self._past_mw = day, self._supply.quarter_w.ravel()[first:known] / 1e6
        today_mw, ahead_mw = supply_mw[:QUARTERS_PER_DAY], supply_mw[QUARTERS_PER_DAY:]
        return Forecast(day, now, today_mw, ahead_mw, self._past_mw)

    def _can_rest(self, forecast: Forecast) -> bool:
        """Whether today's plan stands: it is dark from an hour ago to the next plan."""
        if not self._built_in or self.forecast is None or self.forecast.day != forecast.day:
            return False
        if self._offtaker_waits:
            return False
        since = max(forecast.now - QUARTERS_PER_HOUR, 0)
        return not any(forecast.supply_mw[since : forecast.now + QUARTERS_PER_HOUR].tolist())

    def _plan(self, planner: Planner, forecast: Forecast) -> None:
        direct = self._built_in and isinstance(planner, FastPlanner) and self._record is not None
        if not direct or self.forecast is None or self.forecast.day != forecast.day:
            fleet = self._observe()
            self._offtaker_waits = bool(fleet.tank and fleet.tank.offtake.kind == "flexible")
            if direct:
                self._problem = cast(FastPlanner, planner).prepare(fleet)
                self._problem.begin_day(forecast.past_mw, fleet.tank)
        self.forecast = forecast
        self.plans += 1
        if self._problem is None:
            schedule = planner.plan(forecast, fleet)
            schedule = schedule if self._built_in else checked(schedule, forecast, len(fleet))
            if self.linked:
                self._issue(schedule)
        elif self.linked:
            self._problem.expect(forecast)
            cast(FastPlanner, planner).instruct(self._record)
            self._issue(None)


def _dark_hours(settings: Ems, supply: "Supply") -> list[bool]:
    """The hours at which `_can_rest` would hold, whatever the forecast. To skip them saves time,
    and tells the EMS nothing: it only leaves out forecasts that would have been zero."""
    lit = (supply.quarter_w + supply.clear_w).reshape(-1, QUARTERS_PER_HOUR).any(axis=1)
    lit |= supply.wind is not None or settings.forecast == "file"
    # Persistence carries on the last sample that has ended.
    hours = 2 + (math.ceil(supply.pv.step_s / HOUR_S) if supply.pv else 0)
    return (np.convolve(lit, np.ones(hours))[: lit.size] == 0).tolist()


def _planner_for(settings: Ems) -> Planner | None:
    if settings.planner == "milp":
        from esehe.ems.planners.milp import MilpPlanner

        return MilpPlanner(settings)
    return FastPlanner(settings) if settings.planner == "fast" else None


def _forecaster_for(settings: Ems, supply: "Supply", seed: int) -> Forecaster:
    if settings.forecast == "persistence":
        return Persistence(settings, supply)
    if settings.forecast == "noisy":
        return Noisy(settings, supply, seed)
    if settings.forecast == "perfect":
        return Given(supply.quarter_w)
    assert supply.forecast_w is not None
    return Given(supply.forecast_w)
