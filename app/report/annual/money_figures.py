"""A run's money as rows of text, the same in the terminal and in the report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from esehe.economics.notes import whose_prices
from esehe.fleet.results.outcome import Outcome
from esehe.report.parts.words import counted, named, percent, shown

Row = tuple[str, ...]


def has_offtaker(outcome: Outcome) -> bool:
    return "delivered_kg" in outcome.tables.get("years", ())


def compression(run: Mapping[str, Any]) -> str:
    return f"{'with' if run.get('compression_included') else 'without'} compression"


def basis(outcome: Outcome) -> str:
    run, prices = outcome.figures, outcome.scenario.economics
    label = whose_prices(prices, run["ratings"])["label"]
    return (
        f"{label[0].upper()}{label[1:]}; {compression(run)}. Over {counted(prices.years, 'year')} "
        f"at {percent(prices.discount_rate, 'g')}, before inflation, tax and debt."
    )


def by_part(outcome: Outcome) -> list[Row]:
    """A header, each part that costs something, and the total. Release 1.0 stored no OPEX."""
    run = outcome.figures
    currency, (unit, scale) = run["currency"], _large(run)
    columns = (run["capital_by_part"], run.get("opex_by_part", {}), run["lcoh_by_part"] or {})

    def row(name: str, capex: Any, opex: Any, lcoh: Any) -> Row:
        return (
            name,
            shown(capex, ",.2f", "", scale),
            shown(opex, ",.3f", "", scale),
            shown(lcoh, ",.2f"),
        )

    names = dict.fromkeys(name for column in columns for name, cost in column.items() if cost)
    return [
        ("Part", f"CAPEX, {unit}", f"OPEX, {unit} a year", f"LCOH, {currency}/kg"),
        *(row(named(name), *(column.get(name) for column in columns)) for name in names),
        row("Total", run["capital"], run.get("opex_per_year"), run["lcoh_per_kg"]),
    ]


def totals(outcome: Outcome) -> list[Row]:
    """NPV, IRR and payback are shown only at a selling price that the user gave."""
    run, prices = outcome.figures, outcome.scenario.economics
    per_kg, large = f"{run['currency']}/kg", _large(run)

    def payback(key: str) -> str:
        return "not within the project" if run[key] is None else shown(run[key], ".1f", "years")

    lines = {"LCOH, for a kg made": shown(run["lcoh_per_kg"], ",.2f", per_kg)}
    if has_offtaker(outcome):
        lines["LCOH, for a kg delivered"] = shown(run["lcoh_delivered_per_kg"], ",.2f", per_kg)
        lines |= _shortfalls(outcome.tables["years"], outcome.scenario.lifetime.mode)
    lines |= {
        "Life-cycle cost, discounted": shown(run["life_cycle_cost"], ",.2f", *large),
        "Hydrogen over the project": shown(run["lifetime_hydrogen_kg"], ",.0f", "t", 1e-3),
        "Batteries replaced": shown(run["battery_replacements"]),
        "Stacks replaced": shown(run["stack_replacements"]),
    }
    if prices.selling_price_given:
        lines |= {
            "Selling price": shown(prices.hydrogen_price_per_kg, ",.2f", per_kg),
            "Net present value": shown(run["npv"], ",.2f", *large),
            "Internal rate of return": percent(run["irr"]),
            "Payback": payback("payback_years"),
            "Payback, discounted": payback("discounted_payback_years"),
        }
    return list(lines.items())


def _shortfalls(years: pd.DataFrame, mode: str) -> dict[str, str]:
    """The run's own shortfall is that of a new plant. A supply contract must hold in every year."""
    if "shortfall_kg" not in years or not years["shortfall_kg"].any():
        return {}
    shares = years["shortfall_kg"] / (years["shortfall_kg"] + years["delivered_kg"])
    name = "Demand not met, mean and worst year" + " (extrapolated)" * (mode == "scaled")
    return {name: f"{percent(shares.mean())}, {percent(shares.max())}"}


def financing(outcome: Outcome) -> list[Row]:
    run, found = outcome.figures, outcome.figures["finance"]
    per_kg, large = f"{run['currency']}/kg", _large(run)
    wanted = percent(found["equity_return"], ".3g")
    lines = {f"Price that earns the equity {wanted}": shown(found["lcoh_per_kg"], ",.2f", per_kg)}
    sums = {
        "Investment, with contingency and interest": "investment",
        "Of that, interest during construction": "construction_interest",
        "Grant": "grant",
        "Debt": "debt",
        "Equity": "equity",
    }
    lines |= {name: shown(found[key], ",.2f", *large) for name, key in sums.items() if found[key]}
    at = f"at {shown(found['price_per_kg'], ',.2f', per_kg)}"
    if outcome.scenario.economics.selling_price_given:
        lines[f"Equity IRR {at}"] = percent(found["equity_irr"])
        lines[f"Equity NPV {at}"] = shown(found["equity_npv"], ",.2f", *large)
    if found["min_dscr"] is not None:
        lines[f"DSCR {at}, least and mean"] = ", ".join(
            shown(found[key], ".2f") for key in ("min_dscr", "mean_dscr")
        )
    return list(lines.items())


def _large(run: Mapping[str, Any]) -> tuple[str, float]:
    """Millions, or thousands for a plant that costs less than one."""
    prefix, scale = ("M", 1e-6) if run["capital"] >= 1e6 else ("k", 1e-3)
    return f"{prefix} {run['currency']}", scale
