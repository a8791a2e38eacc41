"""What must hold of the money on any scenario, and what the user is told."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from esehe import InputError, Scenario
from esehe.economics.appraisal import appraise_years
from esehe.economics.finance_settings import Finance
from esehe.economics.parts import PARTS
from esehe.economics.price_sets import CHINA, PRICE_SETS
from esehe.economics.settings import PRICES, REPLACED_IN, Economics
from esehe.fleet.results.pricing import appraise, reprice
from esehe.fleet.scenario.toml_file import scenario_from_text, scenario_text
from esehe.report.annual.money_figures import totals

from support.duties import made_up_run, with_offtaker

FEW = settings(max_examples=settings().max_examples // 2)
COSTS = [n for n in PRICES if n not in ("hydrogen_price_per_kg", "battery_recycling_per_kwh")]
FACTORS = st.dictionaries(st.sampled_from(PRICES), st.floats(0.02, 8), max_size=5)
TERMS = st.fixed_dictionaries(
    {
        "prices": st.sampled_from(list(PRICE_SETS)),
        "years": st.sampled_from([1, 6, 20, 45]),
        "discount_rate": st.sampled_from([0.0, 0.08, 0.2]),
        "equipment_life_years": st.integers(5, 40),
        "tax_rate": st.sampled_from([0.0, 0.3]),
        "credit_per_kg": st.sampled_from([0.0, 1.5]),
    }
)


@cache
def priced():
    return appraise(made_up_run())


@cache
def plant(years):
    return with_offtaker(reprice(priced(), {"years": years}))


def quoted(terms, factors):
    """These terms, with some prices given as multiples of their defaults."""
    defaults = Economics(prices=terms["prices"])
    return terms | {name: factor * getattr(defaults, name) for name, factor in factors.items()}


def appraised(scenario):
    return appraise_years(*plant(scenario.economics.years), scenario.economics, scenario.finance)


def scenario_of(changes):
    table = {True: "finance", False: "economics"}
    return Scenario().with_settings(
        {f"{table[key in Finance.model_fields]}.{key}": value for key, value in changes.items()}
    )


@FEW
@given(TERMS, FACTORS, st.lists(st.sampled_from(["CNY", "USD", "EUR", "JPY"]), max_size=3))
def test_another_currency_gives_the_same_answer(tmp_path, terms, factors, currencies):
    first = scenario = scenario_of(quoted(terms, factors))
    for currency in currencies:
        changes = {"economics.currency": currency}
        scenario = scenario_from_text(scenario_text(scenario), tmp_path, changes)
    rate = scenario.economics.cny_per_unit / first.economics.cny_per_unit
    before, after = appraised(first).figures, appraised(scenario).figures
    for key in ("lcoh_per_kg", "lcoh_delivered_per_kg", "npv", "capital", "opex_per_year"):
        assert after[key] * rate == pytest.approx(before[key])
    assert after["finance"]["lcoh_per_kg"] * rate == pytest.approx(before["finance"]["lcoh_per_kg"])


@FEW
@given(TERMS, FACTORS, st.sampled_from(COSTS))
def test_a_dearer_part_never_makes_hydrogen_cheaper(terms, factors, other):
    changes = quoted(terms, factors)
    scenario = scenario_of(changes)
    ratings, years = plant(terms["years"])

    def lcoh(**dearer):
        prices = Economics(**scenario.economics.model_dump(exclude_unset=True) | dearer)
        spent = appraise_years(ratings, years, prices, Finance())
        assert (spent.tables["costs"].groupby("part").total.sum() > -1e-6).all()
        return spent.figures["lcoh_per_kg"]

    base = lcoh()
    for name in (other, *REPLACED_IN, *REPLACED_IN.values()):
        assert lcoh(**{name: 1.5 * getattr(scenario.economics, name)}) >= base * (1 - 1e-12)


@FEW
@given(TERMS, FACTORS)
def test_repricing_equals_rerunning(terms, factors):
    changes = quoted(terms, factors)
    repriced = reprice(reprice(priced(), {"years": 7, "prices": "us"}), changes)
    rerun = appraise(made_up_run(**scenario_of(changes).model_dump(exclude_unset=True)))
    assert (repriced.figures, repriced.warnings) == (rerun.figures, rerun.warnings)
    assert_frame_equal(repriced.tables["financing"], rerun.tables["financing"])


@FEW
@given(st.floats(0, 0.3), st.floats(0, 0.2))
def test_inflation_alone_leaves_the_needed_price_at_the_lcoh(rate, inflation):
    figures = reprice(priced(), {"discount_rate": rate, "inflation": inflation}).figures
    assert figures["finance"]["lcoh_per_kg"] == pytest.approx(figures["lcoh_per_kg"])
    assert figures["lcoh_delivered_per_kg"] == figures["lcoh_per_kg"]


def test_a_cheap_battery_returns_no_more_than_was_paid():
    costs = reprice(priced(), {"battery_per_kwh": 500, "years": 1}).tables["costs"]
    battery = costs[costs.part == "battery"].set_index("kind").total
    assert 0.5 * battery.capital < -battery.salvage - battery.recycling < battery.capital == 400e3
    cheap = {"battery_per_kwh": 120, "battery_replacement_per_kwh": 90}
    assert reprice(priced(), cheap).figures["lcoh_by_part"]["battery"] > 0
    assert (
        reprice(priced(), {"battery_per_kwh": 400}).scenario.economics.battery_replacement_per_kwh
        == 300
    )


def test_the_chain_costs_its_annuity_and_the_customer_pays_for_what_arrives():
    ratings, years = with_offtaker(priced())
    prices = Economics(blackout_cost=1e4, compressor_life_years=20, hydrogen_price_per_kg=60)
    figures = appraise_years(ratings, years, prices, Finance(), shortfall_per_kg=20.0).figures
    discount = 1.08 ** -np.arange(1, 21)
    made_kg, sold_kg = years.hydrogen_kg @ discount, years.delivered_kg @ discount
    for part, capital, upkeep in (("compressor", 200 * 4200, 0.04), ("tank", 900 * 2300, 0.02)):
        cost = capital * (1 + upkeep * discount.sum())
        assert figures["lcoh_by_part"][part] == pytest.approx(cost / made_kg)
    assert figures["capital_by_part"]["purifier"] == 90 * 5500
    assert figures["opex_by_part"]["blackouts"] == pytest.approx(3e4)
    cost = figures["lcoh_per_kg"] * made_kg + 20 * years.shortfall_kg @ discount
    assert figures["lcoh_delivered_per_kg"] == pytest.approx(cost / sold_kg)
    assert figures["finance"]["lcoh_per_kg"] == pytest.approx(cost / sold_kg)
    assert figures["npv"] == pytest.approx(60 * sold_kg - cost)
    assert figures["compression_included"] and not priced().figures["compression_included"]
    assert priced().figures["capital_by_part"]["tank"] == 0


def test_the_worst_years_shortfall_is_shown_beside_the_mean():
    years = priced().tables["years"].assign(delivered_kg=990.0, shortfall_kg=10.0)
    years.loc[11, ["delivered_kg", "shortfall_kg"]] = 790.0, 210.0
    outcome, name = (
        replace(priced(), tables={"years": years}),
        "Demand not met, mean and worst year",
    )
    assert dict(totals(outcome))[f"{name} (extrapolated)"].split() == ["2.0", "%,", "21.0", "%"]
    simulated = outcome.scenario.with_settings({"lifetime.mode": "full"})
    assert name in dict(totals(replace(outcome, scenario=simulated)))


def test_pem_stacks_have_default_prices_of_their_own(tmp_path):
    units = [{"count": 3}, {"stack": {"preset": "pem", "rated_mw": 5}}]
    mixed = Scenario(unit=units, economics={"prices": "europe"})
    stored = scenario_from_text(scenario_text(mixed), tmp_path)
    assert stored.economics.electrolyzer_per_kw == 0.75 * 1192 + 0.25 * 1569
    assert stored.with_settings({"unit": []}).economics.electrolyzer_per_kw == 1192
    assert Economics(pem_share=1, electrolyzer_per_kw=4500).stack_replacement_per_kw == 2700


def test_each_part_has_a_life_of_its_own():
    costs = reprice(priced(), {"converters_life_years": 8}).tables["costs"]
    totals = costs.set_index(["part", "kind"]).total
    assert totals["converters", "replacement"] == 2 * totals["converters", "capital"]
    assert totals["converters", "salvage"] == -0.5 * totals["converters", "capital"]
    assert ("pv", "replacement") not in totals


@pytest.mark.parametrize("name", PRICE_SETS)
def test_a_price_set_prices_every_part_in_its_own_currency(name):
    outcome, chosen = reprice(priced(), {"prices": name}), PRICE_SETS[name]
    assert outcome.figures["currency"] == chosen.currency and not outcome.warnings
    assert outcome.figures["capital_by_part"]["pv"] == 6e3 * chosen.defaults["pv_per_kw"].value
    assert chosen.region in outcome.figures["prices"]["label"]
    assert {item.price for part in PARTS.values() for item in part.items} < set(chosen.defaults)
    if chosen is not CHINA:
        assert all(chosen.defaults[price] is not CHINA.defaults[price] for price in PRICES)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"currency": "usd"}, "7.185 CNY for one USD.*2025"),
        ({"currency": "USD", "exchange_rate_cny": 0.138}, "inverted. Then give 7.246"),
        ({"currency": "EUR", "exchange_rate_cny": 1.1}, "Check the rate"),
        ({"prices": "us", "exchange_rate_cny": 7}, "does not act"),
        ({"pv_per_kw": 3.2}, "for a W"),
        ({"pv_per_kw": 3.2e6}, "for a MW"),
        ({"hydrogen_price_per_kg": 35e3}, "for a tonne"),
        ({"battery_recycling_per_kwh": 1000}, "no more than was paid"),
        ({"stack_replacement_per_kw": 2000}, "includes that part"),
        ({"interest_rate": 0.07}, "finance.debt_share is 0"),
        ({"debt_share": 0.9, "hydrogen_price_per_kg": 15}, "owner must pay in"),
    ],
)
def test_what_looks_mistaken_is_noted_until_it_is_undone(changes, told):
    outcome = reprice(priced(), changes)
    (note,) = outcome.warnings
    assert re.search(told, note)
    assert not reprice(outcome, dict.fromkeys(changes)).warnings


def test_a_true_price_that_equals_a_default_in_cny_is_not_doubted():
    dollars = reprice(priced(), {"currency": "USD", "electrolyzer_per_kw": 1500})
    dollars = reprice(dollars, {"exchange_rate_cny": 7.25})
    assert dollars.figures["capital_by_part"]["electrolyzer"] == 5e3 * 1500
    assert not dollars.warnings and dollars.figures["prices"]["given"] == ["electrolyzer_per_kw"]


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"battery.energy_mwh": 2}, "needs a new run"),
        ({"finance": {"debt_share": 0.5, "loan_years": 25}}, "Shorten the loan"),
        ({"tax_rate": 25}, "fraction"),
        ({"prices": "mars"}, "europe"),
    ],
)
def test_what_cannot_be_repriced_is_refused(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        reprice(priced(), changes)
