"""What the EMS is worth on three measured supplies, and what the delivery chain costs in time.

python benchmarks/delivery.py DATA [plan] [offtake] [time] [--step-s N] [--own-load KWH_KG]

`sites.py` says what DATA holds. Each run is a year. `offtake` installs PyPSA, as `peers.py` does.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from peer_runs.delivery_bound import most_delivered_kg
from sites import LOOP_KWH_KG, Site, ammonia_loop, measured_sites
from timing import verdict

import esehe
from esehe.api.inputs import gather
from esehe.ems.plan import FleetState, Forecast
from esehe.ems.planners.fast import FastPlanner
from esehe.fleet.world.supply import supply_for

PARTS = ("plan", "offtake", "time")
BUILT_IN = {
    "one default unit": Site({}),
    "20 default units, hybrid": Site(
        {"plant.units": 20, "pv.capacity_mw": 50, "wind.capacity_mw": 100}
    ),
}


class FollowsTheTank:
    """The default plan for stacks and batteries, with the offtaker left to its own rule."""

    def __init__(self, scenario: esehe.Scenario) -> None:
        self._planner = FastPlanner(scenario.ems)

    def plan(self, forecast: Forecast, fleet: FleetState) -> esehe.Schedule:
        return replace(self._planner.plan(forecast, fleet), offtake=None)


def against_no_plan(name: str, site: Site, settings: dict[str, Any]) -> None:
    planned, unplanned = site.run(settings), site.run(settings | {"ems.planner": "none"})
    for label, result in ("plan", planned), ("no plan", unplanned):
        print(
            f"  {label:8}{result.hydrogen_kg / 1e3:9,.1f} t{result.lcoh_per_kg:8.2f} a kg"
            f"{result.stack_starts:8,} starts{result.blackout_hours:6.0f} h black"
        )
    dearer = planned.lcoh_per_kg / unplanned.lcoh_per_kg - 1
    verdict(f"{name}, % dearer than no plan", 100 * dearer, at_most=0)
    series = planned.timeseries
    by_quarter = (-series["battery_mw"]).clip(lower=0).groupby(series["time"].dt.time).sum()
    last, night = by_quarter.iloc[-1], by_quarter.iloc[list(range(-8, 8))].median()
    print(f"  23:45 has {last / by_quarter.sum():.1%} of the discharge; an even share is 1.0%")
    verdict(f"{name}, discharge at 23:45 over that from 22:00 to 02:00", last / night, at_most=1.5)


def against_the_bound(name: str, site: Site, settings: dict[str, Any]) -> None:
    scenario, planned = site.scenario(settings), site.run(settings)
    ruled = esehe.Simulation(
        scenario, FollowsTheTank(scenario), pv=site.pv, wind=site.wind
    ).finish()
    supply = supply_for(*gather(scenario, site.pv, site.wind))
    black_h = max(planned.blackout_hours, ruled.blackout_hours)
    bound_kg, delivered_kg = most_delivered_kg(scenario, supply, black_h), []
    print(f"  {'PyPSA':8}{bound_kg / 1e3:9,.1f} t")
    for label, result in ("plan", planned), ("rule", ruled):
        delivered_kg.append(result.hydrogen_balance_kg["delivered"])
        print(
            f"  {label:8}{delivered_kg[-1] / 1e3:9,.1f} t{result.lcoh_delivered_per_kg:8.2f} a kg"
            f"{result.offtake['stops']:5} stops{result.offtake['stopped_hours']:6.0f} h stopped"
            f"{result.energy_mwh['curtailed'] / result.energy_mwh['available']:7.1%} curtailed"
        )
    assert max(delivered_kg) <= bound_kg, "a run passes the bound, which is therefore none"
    verdict(f"{name}, % below the bound", 100 * (1 - delivered_kg[0] / bound_kg), at_most=4)
    print(f"{name}, gain over the rule: {delivered_kg[0] / delivered_kg[1] - 1:+.1%}", flush=True)


def time_of_the_chain(name: str, site: Site, settings: dict[str, Any], repeats: int) -> None:
    """The same plant with and without the chain, in turns, by the least CPU time of each."""
    bare = {key: v for key, v in settings.items() if not key.startswith(("offtake.", "tank."))}
    site.run(settings | {"simulation.days": 2})
    times_s: tuple[list[float], list[float]] = [], []
    for _ in range(repeats):
        for each, given in zip(times_s, (bare, settings), strict=True):
            began = time.process_time()
            site.run(given)
            each.append(time.process_time() - began)
    bare_s, chain_s = map(min, times_s)
    print(f"  {bare_s:.2f} s without the chain, and {chain_s:.2f} s with it")
    verdict(f"{name}, % more time", 100 * (chain_s / bare_s - 1), at_most=15)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)}")
    parser.add_argument("--step-s", type=int, default=1)
    parser.add_argument("--own-load", type=float, default=LOOP_KWH_KG)
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    sites, step = measured_sites(given.data), {"simulation.step_s": given.step_s}
    for part in given.parts or PARTS:
        for name, site in (sites | BUILT_IN if part == "plan" else sites).items():
            if part == "plan":
                against_no_plan(name, site, step)
            elif part == "offtake":
                against_the_bound(name, site, step | ammonia_loop(name, given.own_load))
            else:
                loop = ammonia_loop(name, given.own_load)
                time_of_the_chain(name, site, step | loop, given.repeats)


if __name__ == "__main__":
    main()
