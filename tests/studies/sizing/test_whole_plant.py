"""Sizing for a demand. Three synthetic days, the second of them dull, stand for a year."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import esehe
from esehe.api.inputs import gather
from esehe.fleet.world.supply import supply_for
from esehe.studies.sizing.hourly_balance import WORST_SHORT
from esehe.studies.sizing.hourly_optimum import hourly_optimum
from esehe.studies.sizing.hourly_plant import HourlyPlant
from esehe.studies.sizing.regression import Regression
from esehe.studies.sizing.whole_plant import open_bounds, plant_keys

from support import command, series
from support.three_days import PLANT, PV

BUILT = PLANT.with_settings({"plant.units": 3, "pv.capacity_mw": 19, "tank.capacity_kg": 1600})


def hourly(pv, wind=None, short_share=0.0):
    scenario, sources = gather(PLANT, pv, wind)
    supply = supply_for(scenario, sources)
    model = HourlyPlant(scenario, sources, plant_keys(scenario, supply))
    model.standby_mw = 0.0
    return model, hourly_optimum(model, model.given, open_bounds(scenario, supply), short_share)


@pytest.fixture(scope="module")
def square():
    """Full sun for eight hours a day."""
    return hourly(series(np.tile([0.0] * 8 + [5.0] * 8 + [0.0] * 8, 2), 3600))


@pytest.fixture(scope="module")
def sized():
    return esehe.size(PLANT.with_settings({"size.budget": 40}), pv=PV, workers=1)


def test_the_hourly_optimum_of_a_square_day_is_its_closed_form(square):
    model, optimum = square
    assert optimum.tank_kg == pytest.approx(16 * 60, rel=1e-5)
    assert optimum.pv_mw == pytest.approx(3 * 60 / model.full_kg_mwh, rel=1e-5)
    assert optimum.units == pytest.approx(optimum.pv_mw / model.most_mw, rel=1e-5)


def test_the_cuts_find_what_a_programme_with_every_hour_finds():
    short_share = 0.07
    wind = series(5 * np.abs(np.sin(np.random.default_rng(1).normal(0, 0.3, 72).cumsum())), 3600)
    model, optimum = hourly(PV, wind, short_share)
    (blowing, shining, _), prices = model.hours, model.prices
    same, none, ones, nil = np.eye(72), np.zeros((72, 72)), np.ones(72), np.zeros(72)
    gained = same - np.roll(same, 1, axis=0)
    rows = [  # Wind, PV, units, tank; each hour's power, shortfall and level.
        np.c_[-blowing, -shining, nil, nil, same, none, none],
        np.c_[nil, nil, -model.most_mw * ones, nil, same, none, none],
        np.c_[nil, nil, nil, -ones, none, none, same],
        np.c_[nil, nil, nil, nil, -model.full_kg_mwh * same, -same, gained],
        [np.r_[0, 0, 0, 0, nil, ones, nil]],
    ]
    per_unit = prices.units + 0.1 * prices.battery_mwh + optimum.battery_mw * prices.battery_mw
    costs = np.array([prices.wind_mw, prices.pv_mw, per_unit, prices.tank_kg])
    limits = np.r_[nil, nil, nil, -60 * ones, short_share * 60 * 72]
    whole = linprog(np.r_[costs, nil, nil, nil], np.vstack(rows), limits)
    sizes = [optimum.wind_mw, optimum.pv_mw, optimum.units, optimum.tank_kg]
    assert whole.x[2] > 1  # So the least number of units plays no part.
    assert costs @ sizes == pytest.approx(whole.fun, rel=1e-4)


@given(share=st.floats(0, 1))
def test_the_hourly_balance_goes_short_by_what_the_tank_lacks(square, share):
    model, optimum = square
    ample = optimum._replace(pv_mw=2 * optimum.pv_mw, units=2 * optimum.units, tank_kg=960 * share)
    assert model.run(ample)[0, WORST_SHORT] == pytest.approx((1 - share) * 16 / 24, abs=1e-9)


def test_a_full_tank_at_the_start_is_no_free_hydrogen(square):
    model, optimum = square
    idle = optimum._replace(pv_mw=0, tank_kg=1e6)
    assert model.run(idle)[0, WORST_SHORT] == pytest.approx(1)


def test_the_hourly_model_prices_hardware_as_a_run_does(square):
    model, _ = square
    sizes = model.given._replace(units=3, pv_mw=19, tank_kg=1600)
    run = esehe.run(BUILT, pv=PV)
    annuity = (1 - 1.08**-10) / 0.08
    # The run has its own lives of cells and stacks, and pays for water.
    assert model.hourly_cost(sizes) * 8760 * annuity == pytest.approx(run.life_cycle_cost, rel=0.04)


def test_regression_passes_through_its_data_and_doubts_elsewhere():
    places = np.column_stack([np.random.default_rng(0).uniform(-1, 1, (20, 2)), np.zeros(20)])
    fitted = Regression(places, np.sin(places[:, 0]) + 0.3 * places[:, 1], 1.0)
    mean, doubt = fitted.guess(np.array([[0.2, -0.4, 0], [4, 4, 0]]))
    assert mean[0] == pytest.approx(np.sin(0.2) - 0.12, abs=0.01)
    assert doubt[1] > 10 * doubt[0]


def test_with_nothing_to_vary_the_whole_plant_is_designed_for_its_worst_year(sized):
    best = sized.best
    assert set(best["settings"]) == {
        "pv.capacity_mw", "plant.units", "tank.capacity_kg", "battery.energy_mwh",
        "battery.power_mw",
    }  # fmt: skip
    assert sized.ranked_by == "lcoh_delivered_per_kg" and sized.guided
    assert best["lcoh_delivered_per_kg"] > best["lcoh_per_kg"]
    assert sized.hourly_optimum["worst_year_shortfall_share"] > 0.01
    life = PLANT.with_settings(best["settings"] | {"lifetime.mode": "full"})
    years = esehe.run(life, pv=PV).operation
    assert (years.shortfall_kg / years.demand_kg).max() <= 0.01
    assert years.blackout_hours.max() <= 24


def test_no_neighbour_of_the_best_is_feasible_and_much_cheaper(sized):
    settings = sized.best["settings"]
    vary = {key: [value] for key, value in settings.items()}
    vary["pv.capacity_mw"] = [share * settings["pv.capacity_mw"] for share in (0.96, 1.04)]
    vary["tank.capacity_kg"] = [share * settings["tank.capacity_kg"] for share in (0.8, 1.2)]
    limited = PLANT.with_settings({"size.max_shortfall_share": 0.01})
    near = esehe.size(limited, pv=PV, vary=vary, workers=1).best
    assert near["lcoh_delivered_per_kg"] > 0.99 * sized.best["lcoh_delivered_per_kg"]


def test_the_projected_deliveries_follow_the_simulated_life():
    scaled, full = (
        esehe.run(BUILT.with_settings({"lifetime.mode": mode}), pv=PV)
        for mode in ("scaled", "full")
    )
    assert scaled.years.shortfall_kg.max() > scaled.years.shortfall_kg[0]
    assert list(scaled.years.delivered_kg) == pytest.approx(
        list(full.years.delivered_kg), rel=0.025
    )
    assert scaled.lcoh_delivered_per_kg == pytest.approx(full.lcoh_delivered_per_kg, rel=0.01)


def test_compare_and_sensitivity_rank_by_the_delivered_kg():
    compared = esehe.compare(BUILT, pv=PV)
    cost, sums = (
        "lcoh_delivered_per_kg",
        compared.differences.groupby(["against", "quantity"]).amount,
    )
    assert sums.sum()["none", cost] == pytest.approx(
        compared["esehe"][cost] - compared["none"][cost]
    )
    vary = ["tank.capacity_kg", "offtake.kg_per_h", "tank_price"]
    study = esehe.sensitivity(BUILT, pv=PV, vary=vary, samples=2, workers=1)
    swings = [factor[f"{cost}_swing"] for factor in study.factors]
    assert swings == sorted(swings, reverse=True) and swings[-1] > 0
    assert study.monte_carlo["yield"]["first_year_kg"]["p90"] <= 60 * 8760


def test_the_result_is_reported_and_its_best_design_runs(sized, tmp_path):
    sized.save(tmp_path / "out")
    assert "Hourly optimum" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    run = esehe.run(tmp_path / "out" / "best.toml", pv=PV)
    assert run.lcoh_delivered_per_kg == sized.best["lcoh_delivered_per_kg"]


def test_a_shortfall_cheaper_than_hydrogen_still_gets_an_answer_or_a_reason():
    flags = ["offtake.kind=constant", "offtake.kg_per_h=60", "offtake.shortfall_per_kg=0.01"]
    done = command("size", *(f"--set={flag}" for flag in (*flags, "simulation.days=2")))
    assert done.code == 2 and "shortfall_per_kg" in done.err
