"""The simpy world: the agents, and the kernel that carries the plant between their events.

The kernel always stands at `env.now` when an event is handled, so an agent sees the present.
"""

from functools import partial
from typing import Any

import simpy

from esehe.agents.delivery.chain import tank_level
from esehe.agents.unit import UnitState
from esehe.common.clock import DAY_S, HOUR_S, QUARTER_S, QUARTERS_PER_DAY
from esehe.common.compiled import Floats
from esehe.common.progress import Progress, silent
from esehe.datasets.supply.plant_supply import Supply
from esehe.ems.agent import EmsAgent
from esehe.ems.forecasts import three_days
from esehe.ems.plan import FleetState, Planner, Schedule
from esehe.fleet.plant.duty import DutyMeter
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.plant.months import Months
from esehe.fleet.plant.plan_log import PlanLog
from esehe.fleet.plant.plant import Plant
from esehe.fleet.plant.tank_start import BLOCK, rough_levels
from esehe.fleet.plant.wear import Wear
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.crew import Crew, Entry
from esehe.fleet.world.days import Days
from esehe.fleet.world.demand import demand_kg_h
from esehe.fleet.world.first_run import compile_kernels
from esehe.fleet.world.outages import outages
from esehe.fleet.world.service import Service
from esehe.fleet.world.supply import span_s, steepest
from esehe.fleet.world.verdicts import Judge

WEAR_REPORT_S = 30 * DAY_S
REHEARSAL_S = 20 * DAY_S
"""The end of a run that is simulated first, to find how full the tank is left."""
NODE_STEPS_PER_CALL = 20_000_000
"""Bounds one call of the kernel, during which Ctrl-C is not heard, to a fraction of a second."""


class World:
    """One plant through one span of its supply.

    Given a `wear`, the plant starts at its health, and ages and has parts replaced as it runs.
    Otherwise it stays as new, and wear is only counted. Given a `window` on the supply's clock,
    it runs that alone, and starts in mid-operation: warm, with the stacks that the supply carries.
    A `judge` says who survives the instant of a fault; without one, all but the struck part do.
    """

    def __init__(
        self,
        scenario: Scenario,
        supply: Supply,
        *,
        planner: Planner | None = None,
        wear: Wear | None = None,
        initial_socs: Floats | None = None,
        window: tuple[int, int] | None = None,
        judge: Judge | None = None,
    ) -> None:
        self.scenario, self.supply = scenario, supply
        self.begin_s, self.end_s = window or span_s(scenario, supply)
        self.now_s = self.begin_s
        seed = scenario.simulation.seed
        hardware = Hardware.of(scenario)
        self.wear = wear or Wear(scenario, hardware.batteries, hardware.stacks)
        air_c = float(supply.air_c.flat[self.begin_s // QUARTER_S])
        self.plant = Plant(scenario, hardware, self.begin_s, self.end_s, air_c, self.wear.gate)
        self._ageing = wear is not None
        if self._ageing:
            self.plant.age(self.wear.health)
        if initial_socs is not None:
            self.plant.start_at(initial_socs)
        self.demand_kg_h = demand_kg_h(scenario.offtake, supply)
        self.outages = outages(scenario, supply.midnight, self.begin_s, self.end_s, seed)
        compile_kernels(self.plant)
        if hardware.chain and scenario.tank.capacity_kg:
            self.plant.fill_tank(self._first_tank_level(rehearse=window is None))
        self.ramps: list[tuple[str, int, float]] = []
        self.months = Months(self.plant, supply.midnight)
        self.plans = PlanLog(self.plant, self.begin_s, self.end_s)
        self._meter = DutyMeter(self.plant, scenario.ageing.model)
        self._pv_lost = 0.0
        self._days = Days(supply, scenario.simulation.step_s, seed, -(-self.end_s // DAY_S))

        self.env = env = simpy.Environment(self.begin_s)
        state = self.plant.state
        self.units = tuple(UnitState(d, state, i) for i, d in enumerate(hardware.designs))
        self._crew, self._delivers = Crew(env, self.plant), hardware.chain is not None
        self.log = self._crew.log
        self._begin_day()
        for index in self.plant.warm_up() if window else ():
            self._crew.units[index].start_at_once()
        while env.peek() == env.now:  # The units are ready before the first plan.
            env.step()
        self.ems = EmsAgent(
            env,
            scenario.ems,
            supply,
            seed=seed,
            observe=self.observe,
            issue=self._issue,
            planner=planner,
            record=self.plant.units_record,
        )
        judged = partial(judge, self) if judge else None
        service = Service(env, self.plant, self._crew, self.ems, judged, self._lose_pv)
        for outage in self.outages:
            env.process(service.suffer(outage))

    def advance_to(self, second: int, progress: Progress = silent) -> None:
        """Run to a time on the supply's clock, rounded down to a step, or to the run's end."""
        env, plant, state = self.env, self.plant, self.plant.state
        step_s = self.scenario.simulation.step_s
        until_s = min(second // step_s * step_s, self.end_s)
        longest_s = NODE_STEPS_PER_CALL // len(state.batteries.soc) * step_s
        while (now_s := self.now_s) < until_s:
            if now_s == self._midnight_s:
                self._end_day()
                self._begin_day()
                progress((now_s - self.begin_s) / (self.end_s - self.begin_s))
            while (next_s := env.peek()) == now_s:
                env.step()
            pause_s = (now_s + longest_s) // QUARTER_S * QUARTER_S
            self.now_s = plant.advance(int(min(next_s, until_s, self._midnight_s, pause_s)))
            if env.now < self.now_s < next_s:  # At `next_s`, its event will move simpy's clock.
                env.run(self.now_s)
            self._crew.answer()
            self._meter.collect()

    def observe(self) -> FleetState:
        """The plant as the EMS sees it."""
        demand_kg_h = three_days(self.demand_kg_h, self.now_s // DAY_S) if self._delivers else None
        return self.plant.observe(self.now_s, demand_kg_h)

    def close(self) -> None:
        """End the run at the present time."""
        self.plant.end_row()
        self.plans.end_day()
        self.months.close(self.now_s, self._crew.blackouts)
        self._report_wear()

    def _first_tank_level(self, rehearse: bool) -> float:
        """As full as the run leaves it: a rough year, and then its last days in earnest."""
        scenario, supply = self.scenario, self.supply
        if scenario.tank.initial_level is not None and rehearse:
            return scenario.tank.initial_level
        begin_s, end_s = span_s(scenario, supply)
        quarters = slice(begin_s // QUARTER_S, -(-end_s // QUARTER_S))
        levels = rough_levels(
            self.plant, supply.quarter_w.ravel()[quarters], self.demand_kg_h.ravel()[quarters]
        )
        if not rehearse:
            block = (self.begin_s - begin_s) // (BLOCK * QUARTER_S)
            return float(levels[min(max(block, 0), len(levels) - 1)])
        calm: dict[str, Any] = {
            "faults.enabled": False,
            "event": (),
            "simulation.recorded_units": 0,
            "simulation.record_step_s": DAY_S,
        }
        calm |= {"ems.planner": "fast"} if scenario.ems.planner == "milp" else {}
        window = max((end_s - REHEARSAL_S) // DAY_S * DAY_S, begin_s), end_s
        rehearsal = World(scenario.with_settings(calm), supply, window=window)
        if self._ageing:
            rehearsal.plant.age(self.wear.health)
        rehearsal.advance_to(end_s)
        rehearsal.plant.close_books()
        return tank_level(rehearsal.plant.state.delivery)

    def _begin_day(self) -> None:
        day, step_s = self.now_s // DAY_S, self.scenario.simulation.step_s
        self._midnight_s = (day + 1) * DAY_S
        self._today = self._days.take(day)
        self.plant.state.day_air_c[:] = self.supply.air_c[day]
        if self._delivers:
            self.plant.state.delivery.day_demand_kg_s[:] = self.demand_kg_h[day] / HOUR_S
        self._mix_supply()
        ramps = steepest(self.plant.supply_w, step_s) if self._pv_lost else self._today.ramps
        for kind, second, mw_per_min in ramps:
            if self.begin_s <= day * DAY_S + second < self.end_s:
                self.ramps.append((kind, day * DAY_S + second, mw_per_min))

    def _end_day(self) -> None:
        self.plans.end_day()
        self.months.pass_midnight(self.now_s, self._crew.blackouts)
        if self.now_s - self._meter.since_s >= WEAR_REPORT_S:
            self._report_wear()

    def _report_wear(self) -> None:
        if self.now_s > self._meter.since_s:
            replaced = self.wear.update(*self._meter.read())
            if self._ageing:
                self.plant.age(self.wear.health)
                self.log += [Entry(self.now_s, "replaced", *part) for part in replaced]

    def _lose_pv(self, share: float) -> None:
        self._pv_lost, supply = share, self.supply
        self._mix_supply()
        self.ems.supply_share = 1 - share * supply.pv_mw / (supply.pv_mw + supply.wind_mw or 1.0)

    def _mix_supply(self) -> None:
        pv_w, wind_w, self.plant.supply_w, _ = self._today
        if self._pv_lost:
            self.plant.supply_w = pv_w * (1 - self._pv_lost) + (0.0 if wind_w is None else wind_w)

    def _issue(self, schedule: Schedule | None) -> None:
        """With no schedule, the planner has written the orders itself."""
        now = self.now_s // QUARTER_S % QUARTERS_PER_DAY
        if schedule:
            self.plant.follow(schedule, now)
        self.plans.note(schedule, self.ems.forecast, now)
