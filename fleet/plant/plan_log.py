"""The schedules as they were in force, quarter-hour by quarter-hour."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from esehe.agents.design import UnitDesign
from esehe.agents.physics.battery import Battery
from esehe.common.clock import DAY_S, QUARTER_S, QUARTERS_PER_DAY
from esehe.common.compiled import Floats
from esehe.ems.plan import Forecast, Schedule
from esehe.fleet.plant.plant import Plant
from esehe.fleet.plant.time_series import times


class PlanLog:
    """Keeps the fleet's totals, and the recorded units' own points."""

    def __init__(self, plant: Plant, begin_s: int, end_s: int) -> None:
        self._plant, self._begin_s, self._first_day = plant, begin_s, begin_s // DAY_S
        self._units = plant.series.recorded_units
        days = -(-end_s // DAY_S) - self._first_day
        self._fleet = {
            name: np.zeros((days, QUARTERS_PER_DAY))
            for name in ("day_ahead_mw", "forecast_mw", "stacks_on", "stack_mw")
        }
        shape = (days, QUARTERS_PER_DAY, self._units)
        self._on, self._stack_mw = np.zeros(shape, np.bool_), np.zeros(shape)
        self._ac_mw, self._voltage_pu = np.full(shape, np.nan), np.ones(shape)
        self._day, self._plans_today, self._any = 0, 0, False

    def note(self, schedule: Schedule | None, forecast: Forecast | None, now: int) -> None:
        """What the kernel does not keep: the forecast, and the AC/DC power where one is given."""
        day = self._day
        if forecast is not None:
            self._fleet["forecast_mw"][day, now:] = forecast.supply_mw[now:]
            if not self._plans_today:
                self._fleet["day_ahead_mw"][day, now:] = forecast.supply_mw[now:]
        if schedule and schedule.ac_mw is not None:
            given_mw = np.broadcast_to(schedule.ac_mw, schedule.on.shape)[: self._units]
            self._ac_mw[day, now:] = given_mw[:, now:].T
        self._plans_today += 1
        self._any = True

    def end_day(self) -> None:
        state, day, units = self._plant.state, self._day, self._units
        stack_mw = state.orders.stack_mw * state.orders.on
        self._fleet["stacks_on"][day] = state.orders.on.sum(axis=0)
        self._fleet["stack_mw"][day] = stack_mw.sum(axis=0)
        self._on[day], self._stack_mw[day] = state.orders.on[:units].T, stack_mw[:units].T
        self._voltage_pu[day] = state.orders.voltage_pu[:units].T
        if not state.orders.planned:
            self._plant.drop_plan(0)
        self._day, self._plans_today = day + 1, 0

    def tables(self, midnight: pd.Timestamp, end_s: int) -> dict[str, pd.DataFrame]:
        """With no plan they have no rows."""
        first = self._begin_s % DAY_S // QUARTER_S
        last = -(-(end_s - self._first_day * DAY_S) // QUARTER_S) if self._any else first
        time = times(midnight, self._first_day * DAY_S + np.arange(first, last) * QUARTER_S)

        def rows(values: np.ndarray) -> np.ndarray:
            return values.reshape(len(values) * QUARTERS_PER_DAY, *values.shape[2:])[first:last]

        stack_mw, ac_mw = rows(self._stack_mw), rows(self._ac_mw)
        for unit, design in enumerate(self._plant.hardware.designs[: self._units]):
            unset = np.isnan(ac_mw[:, unit])
            ac_mw[unset, unit] = _bridge_mw(design, stack_mw[unset, unit])
        schedules = {
            "time": time.repeat(self._units),
            "unit": np.tile(np.arange(self._units, dtype=np.int16), len(time)),
            "on": rows(self._on).ravel(),
            "stack_mw": stack_mw.ravel(),
            "ac_mw": ac_mw.ravel(),
            "ac_voltage_pu": rows(self._voltage_pu).ravel(),
        }
        fleet = {name: rows(values) for name, values in self._fleet.items()}
        return {
            "plan": pd.DataFrame({"time": time, **fleet}, copy=False),
            "schedules": pd.DataFrame(schedules, copy=False),
        }


def _bridge_mw(design: UnitDesign, stack_mw: Floats) -> Floats:
    """The AC/DC power that goes with a stack's load."""
    alike = replace(design, name="", battery=Battery(power_mw=design.battery.power_mw))
    return np.interp(stack_mw * 1e6, *_bridge_curve_w(alike)) / 1e6


@lru_cache(maxsize=64)
def _bridge_curve_w(design: UnitDesign) -> tuple[list[float], list[float]]:
    rated_w = design.stack.rated_mw * 1e6
    loads_w = np.linspace(design.stack.steady_min_load * rated_w, rated_w, 8)
    auxiliaries_w = design.stack.running_load * rated_w
    bridge_w = [design.steady_state(load_w)[0] - auxiliaries_w for load_w in loads_w]
    return [0.0, *loads_w], [0.0, *bridge_w]
