import numpy as np
import pandas as pd
import pytest
from scipy import stats

import esehe
from esehe.api.inputs import gather
from esehe.fleet.world.supply import supply_for
from esehe.studies.sensitivity.catalogue import PAPERS_FOUR
from esehe.studies.sensitivity.monte_carlo import draws, spread_of
from esehe.studies.sensitivity.resource import Resource, lenders_yield
from esehe.studies.sensitivity.values import case_label
from esehe.studies.sweeps import design_figures

from support import command

PLANT = esehe.Scenario(simulation={"start": "2019-06-01", "days": 1, "step_s": 60})
SHORT = ["--set", "simulation.days=2", "--set", "simulation.step_s=60", "--workers", 1]


def drawn(settings, pv=None):
    scenario, sources = gather(esehe.Scenario().with_settings(settings), pv, None)
    return pd.DataFrame(draws(scenario, scenario, supply_for(scenario, sources)))


def test_the_papers_four_act_through_the_simulation():
    plant = PLANT.with_settings({"ageing.reading": "capacity"})
    result = esehe.sensitivity(plant, vary=list(PAPERS_FOUR), samples=0, workers=1)
    cases = {f["factor"]: f["cases"] for f in result.factors}
    assert {name: high["settings"] for name, (_, high) in cases.items()} == {
        "cycle_life": {"ageing.cycle_life": 4800},
        "temperature": {"battery.temperature_rise_k": 5},
        "switching_loss": {"converter.switch_on_mj": 48, "converter.switch_off_mj": 120},
        "soc_error": {"battery.soc_error": 0.1},
    }
    assert {high["case"] for _, high in cases.values()} == {"+20 %"}
    labels = [case_label(high) for _, high in cases.values()]
    assert sorted(labels) == ["+10 points", "+20 %", "+20 %", "+5 K"]
    for low, _ in cases.values():
        alone = esehe.run(plant.with_settings(low["settings"]))
        assert low["lcoh_per_kg"] == alone.lcoh_per_kg != result.base["lcoh_per_kg"]
        assert low["life_cycle_cost"] == alone.life_cycle_cost
    assert cases["cycle_life"][1]["life_cycle_cost_change"] < 0
    assert cases["temperature"][1]["life_cycle_cost_change"] > 0
    assert cases["switching_loss"][1]["lcoh_per_kg_change"] > 0


@pytest.fixture(scope="module")
def by_default():
    """The default factors, and the scenarios that were simulated for them."""
    runs, simulate = [], design_figures.simulate
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            design_figures, "simulate", lambda s, *a, **k: runs.append(s) or simulate(s, *a, **k)
        )
        result = esehe.sensitivity(PLANT, samples=0, workers=1)
    return {factor["factor"]: factor for factor in result.factors}, result.base, runs


def test_by_default_prices_resource_and_model_are_ranked_together(by_default):
    factors, _, runs = by_default
    order = list(factors)
    wanted = {"solar_resource", "stack_efficiency", "min_load", "availability", "ageing_law", "sky"}
    assert {"pv_price", "discount_rate", "price_set", *wanted, *PAPERS_FOUR} <= set(order)
    assert not {"wind_price", "wind_resource", "tank_price"} & set(order)
    assert order.index("pv_price") < order.index("temperature")
    assert not any(case["error"] for factor in factors.values() for case in factor["cases"])
    assert {run.economics for run in runs} == {PLANT.economics}  # No price had a run of its own.


def test_a_price_moves_the_cost_by_its_parts_share(by_default):
    factors, base, _ = by_default
    by_part = esehe.run(PLANT).lcoh_by_part
    assert factors["pv_price"]["lcoh_per_kg_swing"] == pytest.approx(0.4 * by_part["pv"])
    lean, rich = factors["solar_resource"]["cases"]
    assert lean["capital"] == base["capital"] == rich["capital"]
    assert lean["lcoh_per_kg"] > base["lcoh_per_kg"] > rich["lcoh_per_kg"]


def test_another_price_set_is_shown_in_the_plants_own_currency(by_default):
    in_euros = esehe.run(PLANT.with_settings({"economics.prices": "europe"}))
    converted = in_euros.economics(currency="CNY").lcoh_per_kg
    assert by_default[0]["price_set"]["cases"][0]["lcoh_per_kg"] == pytest.approx(converted)


def test_cycle_life_is_measured_within_the_law_that_has_one(by_default):
    factors = by_default[0]
    miner = next(case for case in factors["ageing_law"]["cases"] if case["case"] == "miner")
    for case in factors["cycle_life"]["cases"]:
        expected = case["lcoh_per_kg"] / miner["lcoh_per_kg"] - 1
        assert case["lcoh_per_kg_change"] == pytest.approx(expected)


def test_the_draws_hold_the_resource_and_the_models_assumptions():
    table = drawn({"sensitivity.samples": 500})
    # 5 % of the data, and 3.9 % of a year spread over 20 of them.
    assert table["pv.yield_factor"].std() == pytest.approx(np.hypot(0.05, 0.039 / 20**0.5), rel=0.1)
    assert table["stack.faraday_efficiency"].median() == pytest.approx(
        PLANT.stack.faraday_efficiency, rel=0.004
    )
    assert table["ageing.model"].nunique() == 3
    assert "ageing.model" not in drawn({"ageing.model": "lfp"})
    assert "stack.faraday_efficiency" not in drawn({"sensitivity.assumptions": False})


def test_a_lenders_p90_adds_a_years_luck_to_the_long_term_doubt():
    new_kg = 1000 + 40 * stats.norm.ppf((np.arange(400) + 0.5) / 400)
    sun = Resource("", "", True, 0.04, 0.03)
    sure = lenders_yield(list(new_kg), list(0.9 * new_kg), {sun: (-0.03, 0.03)}, seed=0)
    # Independent normal errors of 4 % and 3 % make one of 5 %.
    assert sure["first_year_kg"] == pytest.approx({"p50": 1000, "p90": 1000 - 1.2816 * 50}, abs=3)
    assert sure["mean_year_kg"] == pytest.approx({"p50": 900, "p90": 900 - 1.2816 * 36}, abs=1)


def test_any_setting_moves_from_the_value_that_the_run_uses():
    vary = ["converter.ac_dc_mva", "economics.years", "ageing.model=miner", "economics.wind_per_kw"]
    result = esehe.sensitivity(PLANT, vary=vary, samples=0, workers=1)
    assert list(result.one_at_a_time.settings[:5]) == [
        "converter.ac_dc_mva=4.176",
        "converter.ac_dc_mva=6.264",
        "economics.years=16",
        "economics.years=24",
        "ageing.model=miner",
    ]
    assert any("No effect on cost: economics.wind_per_kw." in note for note in result.warnings)


def test_designs_share_their_draws():
    dearer = {"economics.water_per_m3": 60}
    result = esehe.sensitivity(PLANT, vary=[], samples=4, against=[dearer], workers=1)
    own, rival = result.monte_carlo["lcoh_per_kg"], result.monte_carlo["against"][0]
    assert own["p90"] - own["p10"] > 1
    # 20 litres a kg at 50 more for each m3 is 1 more for each kg, whatever else was drawn.
    gap = rival["lcoh_per_kg_difference"]
    assert (gap["p10"], gap["p90"]) == pytest.approx((1, 1), abs=1e-9)
    assert rival["cheaper_share"] == 0
    assert any("years are assumed" in note for note in result.warnings)


def test_a_draw_does_not_depend_on_the_other_draws():
    few = drawn({"sensitivity.samples": 5, "sensitivity.spreads": {"economics.site_per_kw": 0.3}})
    many = drawn({"sensitivity.samples": 500})
    pd.testing.assert_frame_equal(few, many[few.columns].head(5))
    triangle = stats.triang(0.5, loc=700, scale=600)
    assert stats.kstest(many["economics.site_per_kw"], triangle.cdf).pvalue > 0.01


def test_weather_years_take_equal_turns():
    hours = pd.date_range("2021-01-01", "2024-03-01", freq="h")
    pv = pd.Series(np.clip(5 * np.sin((hours.hour - 5.5) / 12 * np.pi), 0, None), hours, name="MW")
    starts = drawn({"sensitivity.samples": 6}, pv)["simulation.start"]
    assert starts.map(str).value_counts().to_dict() == {
        f"{year}-01-01": 2 for year in (2021, 2022, 2023)
    }


def test_percentiles_and_their_errors_match_the_normal_law():
    spread = spread_of(np.random.default_rng(1).normal(size=2000).tolist())
    assert spread["p90"] == pytest.approx(1.2816, abs=3 * spread["p90_error"])
    # sqrt(pi / 2n) for a median; a bootstrap's estimate of it is good to about a third.
    assert spread["p50_error"] == pytest.approx(np.sqrt(np.pi / 4000), rel=0.35)


def test_the_command_prints_and_stores(tmp_path):
    flags = [
        "--vary",
        "soc_error",
        "--samples",
        3,
        "--against",
        "battery.energy_mwh=0.4",
        "--out",
        tmp_path / "out",
    ]
    done = command("sensitivity", *SHORT, *flags)
    assert all(
        word in done.out
        for word in ("soc_error", "SOC estimate", "lender", "P90", "battery.energy_mwh=0.4")
    )
    assert len(esehe.load_result(tmp_path / "out").samples) == 6


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "ageing.model"], "Give its values"),
        (["--vary", "battery.energy"], "Did you mean"),
        (["--vary", "solar"], "The names are"),
        (["--vary", "availability=1"], "not one setting"),
        (["--vary", "economics.currency=USD"], "not be comparable"),
        (["--against", "battery.energy_mwh=-1"], "battery.energy_mwh"),
        (["--samples", 100_000], "the limit is"),
    ],
)
def test_a_bad_study_is_refused(flags, message):
    done = command("sensitivity", *SHORT, *flags)
    assert done.code == 2
    assert message in done.err
