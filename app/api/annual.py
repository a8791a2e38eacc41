"""Runs of the plant through its supply."""

import math
from dataclasses import replace
from datetime import datetime

import pandas as pd

from esehe.agents.unit import UnitState
from esehe.api.inputs import ScenarioLike, SupplyLike, gather
from esehe.api.result import Result
from esehe.common.clock import DAY_S, HOUR_S
from esehe.common.errors import InputError
from esehe.common.progress import Progress, part, silent
from esehe.ems.plan import Planner
from esehe.fleet.annual import simulate
from esehe.fleet.results.accounts import account
from esehe.fleet.results.performance import with_performance
from esehe.fleet.results.pricing import appraise
from esehe.fleet.results.typical_year import with_typical_year
from esehe.fleet.world.supply import supply_for
from esehe.fleet.world.world import World
from esehe.studies.equalization import equalization_test
from esehe.studies.topologies import compare_topologies
from esehe.transients.judge import judge

INTERRUPTED = (
    "This simulation was interrupted and then continued, so its figures may be wrong. "
    "Run it again from the start."
)


def run(
    scenario: ScenarioLike = None,
    *,
    pv: SupplyLike = None,
    wind: SupplyLike = None,
    progress: Progress = silent,
) -> Result:
    """Run one plant through its supply: hydrogen, energy, modes, wear and cost.

    `pv` and `wind` take the place of the scenario's files: a path, or a pandas Series of power
    with a time index. `progress` is called with the fraction that is done.
    """
    scenario, sources = gather(scenario, pv, wind)
    if not (scenario.transients.windows or scenario.transients.worst_faults):
        return Result(with_performance(simulate(scenario, sources, progress, judge)))
    from esehe.transients.windows import add_windows

    outcome = with_performance(simulate(scenario, sources, part(progress, 0, 2), judge))
    return Result(add_windows(outcome, sources, part(progress, 1, 2)))


def compare(
    scenario: ScenarioLike = None,
    *,
    pv: SupplyLike = None,
    wind: SupplyLike = None,
    progress: Progress = silent,
) -> Result:
    """Run the plant as `esehe`, `central` and `none`, on the same weather and faults."""
    return Result(with_performance(compare_topologies(*gather(scenario, pv, wind), progress)))


def equalize(
    scenario: ScenarioLike = None,
    *,
    pv: SupplyLike = None,
    wind: SupplyLike = None,
    hours: float = 3.0,
    progress: Progress = silent,
) -> Result:
    """Run the SOC equalization test on the supply's best hours, with equalization on and off.

    What the scenario leaves unset is the paper's test: two units, at 55 % and 45 %.
    """
    return Result(equalization_test(*gather(scenario, pv, wind), hours, progress))


class Simulation:
    """A run that is advanced step by step, perhaps under one's own planner.

    A planner is any object with `plan(forecast, fleet)` that returns a `Schedule`.
    """

    def __init__(
        self,
        scenario: ScenarioLike = None,
        planner: Planner | None = None,
        *,
        pv: SupplyLike = None,
        wind: SupplyLike = None,
    ) -> None:
        scenario, sources = gather(scenario, pv, wind)
        self._world = World(scenario, supply_for(scenario, sources), planner=planner, judge=judge)
        self._asked_s = float(self._world.begin_s)
        self._result: Result | None = None
        self._doubts: tuple[str, ...] = ()

    @property
    def units(self) -> tuple[UnitState, ...]:
        """Each unit as it is now: `soc`, `mode`, `running`, `stack_mw`, `battery_mw`, ..."""
        return self._world.units

    @property
    def time(self) -> datetime:
        """The local standard time that has been reached."""
        return self._world.supply.midnight + pd.Timedelta(seconds=self._world.now_s)

    @property
    def frequency_hz(self) -> float:
        """The AC frequency in the last step; 0 in a blackout."""
        state, nominal_hz = self._world.plant.state, self._world.scenario.control.nominal_hz
        return 0.0 if state.bus.black else nominal_hz + float(state.bus.frequency_hz)

    @property
    def finished(self) -> bool:
        """Whether the end of the supply has been reached."""
        return self._world.now_s >= self._world.end_s

    def advance(self, hours: float = 0, *, days: float = 0, seconds: float = 0) -> None:
        """Run on for a time, or to the end. What is less than a step is kept for the next call."""
        span_s = days * DAY_S + hours * HOUR_S + seconds
        if not span_s >= 0:
            raise InputError("a simulation only goes forwards. Advance it by a positive time.")
        self._asked_s = min(self._asked_s + span_s, self._world.end_s)
        self._advance_to(math.floor(self._asked_s + 1e-6))

    def finish(self) -> Result:
        """Run to the end, and return the result."""
        if self._result is None:
            self._advance_to(self._world.end_s)
            outcome = with_performance(appraise(with_typical_year(account(self._world))))
            self._result = Result(replace(outcome, warnings=(*self._doubts, *outcome.warnings)))
        return self._result

    def _advance_to(self, second: int) -> None:
        try:
            self._world.advance_to(second)
        except BaseException:  # It may have ended an agent, or struck in the middle of an event.
            self._doubts = (INTERRUPTED,)
            raise
