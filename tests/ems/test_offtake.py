from dataclasses import replace

import numpy as np
import pytest

import esehe
from esehe.ems.plan import Forecast, TankState
from esehe.ems.planners.fast import FastPlanner
from esehe.ems.planners.milp import MilpPlanner
from esehe.ems.planners.season import ABOVE_FLOOR, LOW, MOST_FLOOR, tank_floor, unusual_draw
from esehe.fleet.scenario.model import Scenario

from support.plans import fleet_of, power_series, sun_mw

FULL_KG_H, TANK_KG = 60.0, 3000.0
LOOP = {"kind": "flexible", "kg_per_h": FULL_KG_H}


def rates(supply_mw, level, past_mw=None, now=0, kind=FastPlanner, charge=0.95, **offtake):
    """The offtaker's plan for the rest of the day, from three days' supply."""
    scenario = Scenario(
        offtake=LOOP | offtake,
        battery={"energy_mwh": 6.0},
        ems={"milp_gap": 0.1, "milp_time_limit_s": 600},
    )
    demand_kg_h = np.full(288, FULL_KG_H)
    tank = TankState(scenario.offtake, TANK_KG, level * TANK_KG, True, 0.5, demand_kg_h, 0.0)
    past_mw = supply_mw if past_mw is None else past_mw
    forecast = Forecast(0, now, supply_mw[:96], supply_mw[96:], past_mw)
    fleet = replace(fleet_of(scenario, charge), tank=tank)
    return kind(scenario.ems).plan(forecast, fleet).offtake[now:]


def test_at_its_aim_the_tank_passes_on_what_a_steady_supply_makes():
    design = Scenario().designs()[0]
    ac_w, kg_s = design.steady_state(5e6)
    kg_mwh = kg_s * 3600 / (ac_w + design.cooling_w(5e6) - design.standby_w) * 1e6
    made_kg_h = (2.5 - design.standby_w / 1e6) * kg_mwh
    assert rates(np.full(288, 2.5), LOW + ABOVE_FLOOR) == pytest.approx(made_kg_h / FULL_KG_H)


def test_the_rate_rises_with_the_tank_from_the_lowest_to_the_full():
    first = [rates(np.full(288, 3.0), level)[0] for level in np.linspace(0, 1, 9)]
    assert first == sorted(first) and first[0] == 0.3 and first[-1] == 1


def test_both_planners_set_the_same_rate():
    days_mw = np.tile(sun_mw(6), 3)
    assert (rates(days_mw, 0.5, now=80) == rates(days_mw, 0.5, now=80, kind=MilpPlanner)).all()


def test_a_lull_in_the_last_weeks_makes_the_plan_spare_tank_and_batteries():
    steady_mw, calm_mw = np.full(288, 2.5), np.r_[np.full(960, 2.5), np.zeros(192)]
    assert rates(steady_mw, 0.3, calm_mw)[0] == 0.3 < rates(steady_mw, 0.3)[0]
    dark_mw, own = np.r_[np.zeros(16), np.full(272, 5.0)], {"power_kwh_kg": 9.0}
    assert rates(dark_mw, 1, calm_mw, **own)[6] == 0.3 < rates(dark_mw, 1, steady_mw, **own)[6]


def test_the_night_takes_no_more_than_the_batteries_hold():
    planned = rates(np.tile(sun_mw(8), 3), 0.9, charge=0.5, power_kwh_kg=9.0)
    assert planned.max() == 1 and np.diff(planned).min() >= -0.2 / 4 - 1e-9
    assert 0.6 * 2.4 < planned[:24].sum() / 4 * FULL_KG_H * 9e-3 < 2.4  # Of 6 MWh x 0.8 x 0.5.


def test_a_wind_that_has_dropped_is_not_counted_on_to_return():
    returning_mw = 5.0 * (1 - np.exp(-np.arange(288) / 12))
    planned = rates(returning_mw, 1, np.full(288, 5.0), charge=0.5, power_kwh_kg=9.0)
    assert planned[8] == 0.3  # The full rate would empty the batteries in 4.4 h of calm.


def test_only_what_is_worse_than_the_usual_night_is_provided_for():
    day = np.r_[np.full(24, -1.0), np.full(48, 50.0), np.full(24, -1.0)]
    one_dark_day = np.r_[np.tile(day, 15), np.full(96, -1.0), np.tile(day, 14)]
    assert unusual_draw(np.tile(day, 9), 100) == 0
    assert unusual_draw(one_dark_day, 100) == 24
    assert unusual_draw(one_dark_day, 20) == 0  # Nothing could have been done.
    assert tank_floor(day, 100.0) == MOST_FLOOR


@pytest.fixture(scope="module")
def scenario():
    return Scenario(
        offtake={"kind": "flexible", "kg_per_h": 30, "power_kwh_kg": 9.0},
        tank={"capacity_kg": 1000, "initial_level": 0.9},
        battery={"energy_mwh": 3.0, "initial_soc": 0.8},
        simulation={"step_s": 60},
        pv={"variability": "none"},
    )


DAYS_MW = power_series(np.tile(sun_mw(6), 4))


def test_the_plan_carries_a_loop_through_nights_that_stop_the_rule(scenario):
    planned = esehe.run(scenario, pv=DAYS_MW)
    ruled = esehe.run(scenario.with_settings({"ems.planner": "none"}), pv=DAYS_MW)
    assert planned.offtake["stops"] == 0 < ruled.offtake["stops"]
    assert planned.timeseries["delivered_kg"].sum() > ruled.timeseries["delivered_kg"].sum()


class OneThirdLoad:
    """The planner of the manual of 1.0, as it stood there."""

    def plan(self, forecast, fleet):
        rated_mw = fleet.designs[0].stack.rated_mw
        wanted = np.clip(np.ceil(3 * forecast.supply_mw / rated_mw), 1, len(fleet))
        on = np.arange(len(fleet))[:, None] < wanted
        return esehe.Schedule(on=on, stack_mw=on * forecast.supply_mw / wanted, spare=True)


class Adding(OneThirdLoad):
    def __init__(self, **orders):
        self.orders, self.tanks = orders, []

    def plan(self, forecast, fleet):
        self.tanks.append(fleet.tank)
        return replace(super().plan(forecast, fleet), **self.orders)


def run_with(planner, scenario, supply=DAYS_MW[:96], **settings):
    return esehe.Simulation(scenario.with_settings(settings), planner, pv=supply).finish()


def test_a_planner_of_1_0_runs_unchanged_and_leaves_the_offtaker_to_the_tank(scenario):
    planner = Adding()
    series = run_with(planner, scenario, **{"offtake.power_kwh_kg": 0}).timeseries
    rule_kg = (0.3 + 0.7 * series["tank_kg"] / 1000) * 30 / 4
    assert series["stack_mw"].max() > 4
    assert series["delivered_kg"].to_numpy() == pytest.approx(rule_kg, rel=0.05)
    seen_kg = [tank.stored_kg for tank in planner.tanks]
    assert seen_kg == pytest.approx([900, *series["tank_kg"][3:-1:4]], abs=1e-3)


def test_without_an_offtaker_a_planner_sees_no_tank():
    planner = Adding()
    assert run_with(planner, Scenario(simulation={"step_s": 300})).hydrogen_kg > 0
    assert planner.tanks == [None] * 24


def test_a_planner_sets_the_offtakers_rate(scenario):
    series = run_with(Adding(offtake=0.4), scenario, **{"tank.initial_level": 0.3}).timeseries
    assert series["delivered_kg"][4:].to_numpy() == pytest.approx(0.4 * 30 / 4)


def test_a_planner_keeps_a_stack_hot_or_lets_it_cool():
    scenario = Scenario(battery={"energy_mwh": 8.0}, simulation={"step_s": 60})
    hot, cold = (run_with(Adding(standby=on, charge=0.3), scenario) for on in (True, False))
    assert hot.auxiliaries_mwh["heating"] > 0.05 > cold.auxiliaries_mwh["heating"]


def test_a_planners_reserve_is_not_spent_on_a_stacks_minimum_load():
    scenario = Scenario(simulation={"step_s": 60}, pv={"variability": "none"})
    cut = power_series(np.r_[np.full(8, 3.0), np.zeros(8)])
    spent, kept = (run_with(Adding(reserve=r, charge=0.9), scenario, cut) for r in (None, 0.9))
    assert kept.timeseries["soc"].iloc[-1] > spent.timeseries["soc"].iloc[-1] + 0.05
