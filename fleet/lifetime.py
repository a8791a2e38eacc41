"""The project's years, simulated: each starts with the plant as the last one left it."""

import gc
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from esehe.common.clock import DAY_S, HOUR_S, YEAR_DAYS
from esehe.common.compiled import Floats
from esehe.common.progress import Progress, part
from esehe.datasets.reading import Sources
from esehe.datasets.supply.plant_supply import Supply
from esehe.fleet.plant.wear import Wear
from esehe.fleet.results.accounts import account
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.results.projection import pv_output, stack_yield, supply_left
from esehe.fleet.results.typical_year import with_typical_year
from esehe.fleet.scenario.faults import Event
from esehe.fleet.scenario.model import Scenario, Spread
from esehe.fleet.world.supply import span_s, supply_for
from esehe.fleet.world.verdicts import Judge
from esehe.fleet.world.world import World

COLLECT_EVERY = 4
"""Years. A world's processes refer to each other, so only the garbage collector frees it."""
OPERATION = (
    "hydrogen_kg", "curtailed_mwh", "stack_starts", "blackout_hours", "available_mwh",
    "demand_kg", "delivered_kg", "shortfall_kg", "blackouts",
)  # fmt: skip
"""The yearly totals that the `operation` table keeps, of those that the plant has."""


class Project:
    """A plant through its years, counted from 0. Run `first`, then hand its outcome to `live_on`.

    A later year's world is dropped once it is read, so memory does not grow with the years.
    """

    def __init__(self, scenario: Scenario, sources: Sources, judge: Judge | None = None) -> None:
        self._scenario, self._sources, self._judge = scenario, sources, judge
        self._supply = supply_for(scenario, sources)
        self._weathers = weather_years(scenario, self._supply)
        self._wear = Wear.feeding_back(scenario)
        self._follows_output = scenario.offtake.kind == "none"
        """With an offtaker, the hydrogen made follows the demand more than the plant's age."""
        self._lives = [self._wear.lives()]
        self.simulated = years_to_simulate(scenario, len(self._weathers))
        self.first = self._world(0, None)

    def live_on(self, first: Outcome, progress: Progress) -> Outcome:
        """The first year's outcome, with the later years' replacements and two more tables."""
        rows: list[dict[str, float]] = []
        events, yearly_lives = [first.tables["events"]], {}
        outcome, world = first, self.first
        for year in range(self._scenario.economics.years):
            before, weather = self._lives[-1], year % len(self._weathers)
            if year and year in self.simulated:
                world = self._world(
                    year, world.plant.state.batteries.soc[world.plant.hardware.battery_nodes]
                )
                if len(rows) % COLLECT_EVERY == 0:
                    gc.collect()
                world.advance_to(world.end_s, part(progress, len(rows), len(self.simulated)))
                outcome = with_typical_year(account(world))
                events.append(_replacements(outcome, first, year))
            if year in self.simulated:
                now, share = self._wear.lives(), outcome.figures["days"] / YEAR_DAYS
                yearly_lives[weather] = {name: (now[name] - before[name]) / share for name in now}
                aged = stack_yield(first, np.array([before["stack"], now["stack"]]))[0]
                rows.append(_row(year, outcome, aged if self._follows_output else 1.0))
            self._wear.skip_to(
                {name: before[name] + yearly_lives[weather][name] for name in before}
            )
            self._lives.append(self._wear.lives())
        tables = {
            "events": pd.concat(
                [table for table in events if len(table)] or events[:1], ignore_index=True
            ),
            "lives": self._lives_table(),
            "operation": self._operation_table(first, pd.DataFrame(rows).set_index("year")),
        }
        notes = (*first.warnings, *_later_blackouts(tables["operation"]))
        return replace(first, scenario=self._scenario, tables=first.tables | tables, warnings=notes)

    def _world(self, year: int, socs: Floats | None) -> World:
        scenario, supply = self._scenario, self._supply
        scenario = scenario.with_settings(self._weathers[year % len(self._weathers)])
        if year:
            scenario = _later(scenario, year)
        supply = faded_supply(scenario, self._sources, supply, pv_output(scenario, year + 1)[year])
        return World(scenario, supply, wear=self._wear, initial_socs=socs, judge=self._judge)

    def _lives_table(self) -> pd.DataFrame:
        """The lives that each part has used by the end of each year, and at the start."""
        return pd.DataFrame(
            [
                (year, name, unit, float(used))
                for year, state in enumerate(self._lives)
                for name, each in state.items()
                for unit, used in enumerate(each)
            ],
            columns=["year", "part", "unit", "lives_used"],
        )

    def _operation_table(self, first: Outcome, rows: pd.DataFrame) -> pd.DataFrame:
        """A year not simulated is the first of its weather, plus the interpolated drift."""
        years = np.arange(self._scenario.economics.years)
        weather, supply = years % len(self._weathers), supply_left(first, len(years))
        rows["hydrogen_kg"] /= supply[rows.index] if self._follows_output else 1.0
        table = pd.DataFrame({"year": years + 1, "simulated": np.isin(years, rows.index)})
        table["weather_year"] = weather + 1
        for name, values in rows.items():
            base = values[weather].to_numpy()
            table[name] = (base + np.interp(years, rows.index, values - base[rows.index])).clip(0)
        stack_lives = np.array([state["stack"] for state in self._lives])
        if self._follows_output:
            table["hydrogen_kg"] *= supply * stack_yield(first, stack_lives)
        return table


def faded_supply(scenario: Scenario, sources: Sources, new: Supply, pv_left: float) -> Supply:
    """The supply when the PV plant gives only a share of what it gave when new."""
    if pv_left == 1 or not new.pv_mw:
        return new
    faded = scenario.with_settings({"pv.capacity_mw": float(new.pv_mw * pv_left)})
    return supply_for(faded, sources)


def weather_years(scenario: Scenario, supply: Supply) -> list[dict[str, Any]]:
    """The settings that select each whole year of the run's span, or the span if it has none."""
    begin_s, end_s = span_s(scenario, supply)
    if end_s - begin_s <= YEAR_DAYS * DAY_S:
        return [{}]
    begin, end = (supply.midnight + pd.Timedelta(seconds=s) for s in (begin_s, end_s))
    anniversaries = pd.date_range(
        begin.normalize(), end - pd.Timedelta(days=YEAR_DAYS), freq=pd.DateOffset(years=1)
    )
    events = [_dated(event, begin) for event in scenario.event]
    return [
        {"simulation.start": day.date(), "simulation.days": YEAR_DAYS, "event": events}
        for day in anniversaries
    ]


def years_to_simulate(scenario: Scenario, weathers: int) -> list[int]:
    """All, or each weather year once and then some spread evenly up to the last."""
    years, more = scenario.economics.years, scenario.lifetime.quick_years
    if scenario.lifetime.mode == "full" or years <= weathers + more:
        return list(range(years))
    later = np.linspace(weathers - 1, years - 1, more + 1)[1:]
    return [*range(weathers), *np.ceil(later - 1e-9).astype(int).tolist()]


def _dated(event: Event, begin: pd.Timestamp) -> Event:
    """The event at a date, so that it belongs to one weather year."""
    if event.at_h is None:
        return event
    at = begin.to_pydatetime() + timedelta(seconds=round(event.at_h * HOUR_S))
    return event.model_copy(update={"at": at, "at_h": None})


def _later(scenario: Scenario, year: int) -> Scenario:
    """A later year has clouds and faults of its own, the same hardware, and no time series."""
    seed = np.random.default_rng([scenario.simulation.seed, 3, year]).integers(2**63)
    settings: dict[str, Any] = {
        "simulation.seed": int(seed),
        "simulation.recorded_units": 0,
        "simulation.record_step_s": DAY_S,
    }
    if scenario.spread != Spread():  # The new seed would draw other batteries.
        parts = ("stack", "battery", "converter")
        units = [
            {p: getattr(design, p).model_dump() for p in parts} for design in scenario.designs()
        ]
        settings |= {"spread": {}, "unit": units}
    return scenario.with_settings(settings)


def _row(year: int, outcome: Outcome, stack_share: float) -> dict[str, float]:
    """A simulated year, scaled to 365 days. Its hydrogen is what new stacks would have made."""
    totals = outcome.figures["per_year"]
    row = {name: totals[name] for name in OPERATION if name in totals}
    return row | {"year": year, "hydrogen_kg": totals["hydrogen_kg"] / stack_share}


def _later_blackouts(operation: pd.DataFrame) -> list[str]:
    """The headline figures are the first year's, and would hide them."""
    hours = operation["blackout_hours"]
    worst = int(hours.argmax())
    if hours[worst] <= 1.1 * hours[0] + 0.05:
        return []
    return [
        f"Later years have more blackouts than the first: {hours[worst]:,.1f} h in year "
        f"{worst + 1} against {hours[0]:,.1f} h, and {hours.mean():,.1f} h a year over the "
        "project. The operation table has each year."
    ]


def _replacements(outcome: Outcome, first: Outcome, year: int) -> pd.DataFrame:
    """A later year's replacements, dated in the project's calendar and not its weather's."""
    events = outcome.tables["events"]
    events = events[events["event"] == "replaced"]
    begin = pd.Timestamp(first.figures["start"]) + pd.DateOffset(years=year)
    time = events["time"] + (begin - pd.Timestamp(outcome.figures["start"]))
    return events.assign(time=time.astype(events["time"].dtype))
