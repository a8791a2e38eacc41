"""The fast planner against the proven optimum, and the cost of a year's planning.

Run: python benchmarks/planners.py [SUPPLY_FILE [DAYS]]
"""

import sys
import time
from functools import partial

import numpy as np
import simpy
from timing import best_s, verdict

from esehe.datasets.reader.sources import read_sources
from esehe.datasets.supply.plant_supply import Supply
from esehe.ems.agent import EmsAgent
from esehe.ems.forecasts import three_days
from esehe.ems.plan import FleetState, Forecast
from esehe.ems.planners.fast import FastPlanner
from esehe.ems.planners.milp import MilpPlanner
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import supply_for

DAYS = int(sys.argv[2]) if len(sys.argv) > 2 else 30


def plant(units: int, file: str | None, **settings: object) -> tuple[Scenario, Supply, FleetState]:
    """The default plant at midnight: all off, and the batteries at their reserve."""
    scenario = Scenario(plant={"units": units}, pv={"file": file, "capacity_mw": 5.0 * units})
    scenario = scenario.with_settings(settings)
    supply = supply_for(scenario, read_sources(scenario.pv, scenario.wind))
    battery = scenario.battery
    storage_mwh = units * battery.energy_mwh * (battery.soc_max - battery.soc_min)
    fleet = FleetState(
        designs=scenario.designs(),
        control=scenario.control,
        available=np.ones(units, bool),
        on=np.zeros(units, bool),
        held_s=np.zeros(units),
        temperature_c=np.full(units, 50.0),
        running_h=np.zeros(units),
        starts=np.zeros(units),
        storage_mwh=storage_mwh,
        stored_mwh=storage_mwh * scenario.control.soc_reserve,
        storage_mw=units * battery.power_mw,
    )
    return scenario, supply, fleet


def against_the_optimum(units: int, file: str | None, **settings: object) -> None:
    """Both plan 48 hours, from midnights spread over the year, knowing the true supply."""
    scenario, supply, fleet = plant(units, file, **settings, **{"ems.milp_time_limit_s": 60})
    fast, milp = FastPlanner(scenario.ems), MilpPlanner(scenario.ems)
    milp.plan(Forecast(0, 0, np.zeros(96)), fleet)  # Loads the kernels and derives the curves.
    rows = []
    for day in np.linspace(0, supply.days, DAYS, endpoint=False).astype(int):
        forecast = Forecast(day, 0, *np.split(three_days(supply.quarter_w, day) / 1e6, [96]))
        fast_s = best_s(partial(fast.plan, forecast, fleet))
        began = time.process_time()
        milp.plan(forecast, fleet)
        rows.append((fast.value_kg, milp.bound_kg, fast_s, time.process_time() - began))
    fast_kg, bound_kg, fast_s, milp_s = np.array(rows).T
    short_kg = bound_kg - fast_kg
    assert not milp.fallbacks, "HiGHS timed out, so there is no proven bound"
    label = ", ".join([f"plant.units={units}", *(f"{k}={v}" for k, v in settings.items())])
    verdict(f"{label}, % below the bound", 100 * short_kg.sum() / bound_kg.sum(), at_most=1)
    worst = np.argmax(short_kg / bound_kg.clip(1e-3))
    print(f"  worst plan: {short_kg[worst]:.2f} kg short of {bound_kg[worst]:.1f}")
    print(f"  a plan: fast {fast_s.mean() * 1e6:.0f} us, milp {milp_s.mean() * 1e3:.0f} ms")
    verdict(f"{label}, times quicker", milp_s.sum() / fast_s.sum(), at_least=100)


def year_of_planning_s(units: int, file: str | None) -> float:
    """The whole agent, with a plant that takes no time."""
    scenario, supply, fleet = plant(units, file)

    def year() -> None:
        env = simpy.Environment(supply.begin_s)
        EmsAgent(env, scenario.ems, supply, seed=0, observe=lambda: fleet, issue=lambda _: None)
        env.run()

    return best_s(year, 3 if units == 1 else 1)


if __name__ == "__main__":
    supply_file = sys.argv[1] or None if len(sys.argv) > 1 else None
    for count in (1, 4, 20):
        against_the_optimum(count, supply_file)
    # A dear shortfall all but forbids running below minimum load, and makes the batteries matter.
    against_the_optimum(4, supply_file, **{"ems.shortfall_cost": 10})
    years_s = {count: year_of_planning_s(count, supply_file) for count in (1, 100, 1000)}
    print("A year of planning:", ", ".join(f"{s:.2f} s for {n}" for n, s in years_s.items()))
    verdict("1,000 units over 100", years_s[1000] / years_s[100], at_most=11)
