"""The recorded time series: room for the kernel to write them, and their tables."""

import numpy as np
import pandas as pd

from esehe.agents.modes import MODES
from esehe.common.compiled import Floats
from esehe.common.errors import InputError
from esehe.common.memory import free_bytes
from esehe.fleet.kernel.recorder import (
    COUNT_BITS,
    DELIVERED,
    DEMAND,
    HYDROGEN,
    MODE_COUNTS,
    PLANT_COLUMNS,
    PLANT_SUMS,
    TANK,
    UNIT_COLUMNS,
    UNIT_SUMS,
)
from esehe.fleet.scenario.model import Scenario

MAX_VALUES = 750_000_000
"""6 GB: more than a year of one unit, recorded every second."""
ROW_BYTES, UNIT_ROW_BYTES = 64, 32
"""What the tables' times, and the work on one column, take beside the values."""
ALWAYS_FREE_BYTES = 400_000_000
"""What the rest of a run and its report may take. A smaller series is not checked."""


class TimeSeries:
    """Each row is stamped with the start of its interval."""

    def __init__(self, scenario: Scenario, begin_s: int, end_s: int) -> None:
        self.begin_s, self._step_s = begin_s, scenario.simulation.record_step_s
        self._has_battery = scenario.plant.topology != "none"
        self._own_batteries = scenario.plant.topology == "esehe"
        self.recorded_units = min(scenario.simulation.recorded_units, scenario.plant.units)
        rows = -(-end_s // self._step_s) - begin_s // self._step_s
        self._fleet, self._chain = scenario.plant.units > 1, scenario.offtake.kind != "none"
        columns = TANK + 1 if self._chain else MODE_COUNTS + 2 * self._fleet
        values = rows * (columns + len(UNIT_COLUMNS) * self.recorded_units)
        _check_room(scenario, rows, values, self.recorded_units)
        self.plant = np.zeros((columns, rows))
        self.units = np.zeros((len(UNIT_COLUMNS), rows, self.recorded_units))

    def tables(self, midnight: pd.Timestamp, rows: int, end_s: int) -> dict[str, pd.DataFrame]:
        """Turn the running totals into means, in place: call this once."""
        edges_s = (self.begin_s // self._step_s + np.arange(rows + 1)) * self._step_s
        edges_s = edges_s.clip(self.begin_s, end_s)
        time, per_mw = times(midnight, edges_s[:-1]), np.diff(edges_s) * 1e6
        plant, units = self.plant[:, :rows], self.units[:, :rows]
        # Within a minute the total can dip by grams, as a stopping stack passes the shunt current.
        plant[HYDROGEN] = np.minimum.accumulate(plant[HYDROGEN, ::-1])[::-1]
        for column in range(PLANT_SUMS):
            plant[column] = np.diff(plant[column], prepend=0.0)
            plant[column] /= 1.0 if column == HYDROGEN else per_mw
        for column in range(UNIT_SUMS):
            units[column] = np.diff(units[column], axis=0, prepend=0.0) / per_mw[:, None]
        count = self.recorded_units
        whole = _columns(PLANT_COLUMNS, plant[:MODE_COUNTS], self._has_battery)
        for number, mode in enumerate(MODES if self._fleet else ""):
            packed = plant[MODE_COUNTS + number // 4].astype(np.int64) >> COUNT_BITS * (number % 4)
            whole[f"units_{mode}"] = (packed & (1 << COUNT_BITS) - 1).astype(np.int16)
        if self._chain:
            whole["delivered_kg"], whole["demand_kg"] = np.diff(
                plant[[DELIVERED, DEMAND]], prepend=0
            )
            whole["tank_kg"] = plant[TANK]
        each = _columns(UNIT_COLUMNS, units, self._own_batteries)
        numbers = np.tile(np.arange(count, dtype=np.int16), rows)
        return {
            "timeseries": pd.DataFrame({"time": time, **whole}, copy=False),
            "unit_timeseries": pd.DataFrame(
                {"time": time.repeat(count), "unit": numbers, **each}, copy=False
            ),
        }


def _check_room(scenario: Scenario, rows: int, values: int, units: int) -> None:
    """Refuse before the run what would run out of memory at its end."""
    advice = (
        "Raise simulation.record_step_s, or lower simulation.days or simulation.recorded_units."
    )
    need = 8 * values + rows * (ROW_BYTES + UNIT_ROW_BYTES * units)
    if scenario.faults.count_losses and (scenario.faults.enabled or scenario.event):
        need += rows * (8 * len(PLANT_COLUMNS) + ROW_BYTES)  # The second run, with no outages.
    if values > MAX_VALUES:
        raise InputError(
            f"the time series would hold {values:,} values in {need / 1e9:,.1f} GB, and the limit "
            f"is {MAX_VALUES:,} values. {advice}"
        )
    if need > ALWAYS_FREE_BYTES and need + ALWAYS_FREE_BYTES > (free := free_bytes()):
        raise InputError(
            f"the time series, of {rows:,} rows, would need "
            f"{(need + ALWAYS_FREE_BYTES) / 1e9:,.1f} GB of memory, and "
            f"{free / 1e9:,.1f} GB are free. {advice}"
        )


def times(midnight: pd.Timestamp, seconds: np.ndarray | list[int]) -> np.ndarray:
    """Clock readings as local standard times."""
    offsets = np.asarray(seconds, np.int64).astype("timedelta64[s]")
    return (midnight.to_datetime64().astype("datetime64[s]") + offsets).astype("datetime64[ms]")


def _columns(names: tuple[str, ...], values: Floats, has_battery: bool) -> dict[str, object]:
    columns = {
        name: column.ravel()
        for name, column in zip(names, values, strict=True)
        if has_battery or not name.startswith("soc")
    }
    return columns | {"mode": pd.Categorical.from_codes(columns["mode"].astype(np.int8), [*MODES])}
