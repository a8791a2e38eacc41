"""How a run's batteries and stacks age, and the project's years."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from esehe.degradation.battery_figures import key_in_force
from esehe.fleet.results.outcome import Outcome
from esehe.report.parts import colours
from esehe.report.parts.blocks import Block, Chart, Spec, Table
from esehe.report.parts.charts import (
    axis,
    bars,
    in_panel,
    level,
    line,
    panels,
    points,
    whole_numbers,
)
from esehe.report.parts.words import listed, shown

LAWS = {
    "miner_failure": "Miner's rule with failure at a damage of 1",
    "miner_capacity": "Miner's rule with damage read as capacity lost",
    "lfp": "the calendar and cycle law of LFP cells",
    "lfp_prismatic": "the law of a large prismatic LFP cell",
    "table": "the supplier's table of cycles",
}
SHORT = {
    "lfp": "by the law of LFP cells",
    "lfp-prismatic": "by the law of a prismatic cell",
    "table": "by the supplier's table",
}
HOW = {
    "scaled": "Projected from the run, as if every year wore the plant alike.",
    "quick": "Some years are simulated at their age, and the others interpolated.",
    "full": "Every year is simulated.",
}


def law_in_force(run: dict[str, Any]) -> list[str]:
    """The laws differ severalfold, so the reader is told which one priced the battery."""
    lives = run["battery_life_years_by_law"]
    if not lives or None in lives.values():
        return []
    law = key_in_force(run)
    others = [f"{shown(lives[key], ',.1f', 'years')} by {LAWS[key]}" for key in lives if key != law]
    return [
        f"The battery's life of {shown(lives[law], ',.1f', 'years')}, and its cost, follow "
        f"{LAWS[law]}. It would be {', or '.join(others)}."
    ]


def by_law(run: dict[str, Any]) -> str:
    """A few words for the law in force."""
    return "by Miner's rule" if run["ageing_reading"] else SHORT[run["ageing_model"]]


def cycles(outcome: Outcome) -> Iterator[Block]:
    if outcome.figures["battery_life_years_by_law"] is None:
        return
    table = outcome.tables["cycles"]
    if not table["cycles_per_year"].any():
        return
    table = table.iloc[: np.flatnonzero(table["cycles_per_year"])[-1] + 1]
    edges = zip(100 * table["depth_from"], 100 * table["depth_to"], strict=True)
    depths = [f"{low:.3g}–{high:.3g}" for low, high in edges]
    tints = [colours.BATTERY if counted else colours.PALE for counted in table["counted"]]
    damage, how = table["damage_per_year"], "Miner's rule. Grey ones are too shallow to count."
    if "table_damage_per_year" in table:
        damage, how = table["table_damage_per_year"], "the supplier's table."
        tints = [colours.BATTERY] * len(table)
    elif not outcome.figures["ageing_reading"]:
        how = "Miner's rule, which is shown for comparison. It does not count the grey ones."
    yield Chart(
        "cycles",
        "Battery cycles and their damage",
        f"Rainflow cycles in a year, by depth, and their damage by {how}",
        [
            *in_panel(1, bars("Cycles", depths, table["cycles_per_year"], tints)),
            *in_panel(2, bars("Damage", depths, 100 * damage, tints)),
        ],
        panels(
            axis("Depth (% of capacity)", type="category", tickangle=-45),
            "Cycles a year",
            "Damage (% a year)",
        ),
        height=380,
        half=True,
    )


def lives(outcome: Outcome) -> Iterator[Block]:
    run = outcome.figures
    lines = []
    if life_years := run["battery_life_years_by_law"]:
        in_force, roles = key_in_force(run), {True: "in force", False: "for comparison"}
        lines += [
            (f"Battery life by {LAWS[law]} ({roles[law == in_force]})", life, "years")
            for law, life in sorted(life_years.items(), key=lambda item: item[0] != in_force)
        ]
        lines += [("Battery damage in a year", 100 * run["battery_damage_per_year"], "%")]
        if not run["ageing_reading"] and "battery_miner_damage_per_year" in run:
            lines += [("The same by Miner's rule", 100 * run["battery_miner_damage_per_year"], "%")]
        lines += [("Equivalent full cycles in the run", run["battery_full_cycles"], "")]
    causes = {"hours": "running", "starts": "starts", "swings": "swings of load"}
    rises_mv = run["stack_ageing_mv_per_year_by_cause"]
    lines += [("Stack life", run["stack_life_years"], "years")]
    lines += [(f"Rise of cell voltage from {causes[c]}", rises_mv[c], "mV a year") for c in causes]
    parts = listed(["battery"] * bool(life_years) + ["stack"])
    yield Table(
        "Lives",
        f"Of a new {parts}, at the mean rate of wear in the run.",
        ("Figure", "Value"),
        [(name, shown(value, ",.1f", unit)) for name, value, unit in lines],
        half=True,
    )


def years(outcome: Outcome) -> Iterator[Block]:
    table, scenario = outcome.tables["years"], outcome.scenario
    year = table["year"].to_numpy()

    def course(name: str, values: Any, part: str, colour: str) -> list[Spec]:
        new = table[f"{part}_replacements"].to_numpy()
        marks = points("Replaced in this year", year[new > 0], values[new > 0], colours.INK)
        marks["marker"] |= {"symbol": "diamond", "size": 10}
        marks["cliponaxis"] = False
        counts = {"text": new[new > 0], "hovertemplate": "%{text} replaced<extra></extra>"}
        return [line(name, year, values, colour) | {"mode": "lines+markers"}, marks | counts]

    made = bars("Hydrogen", year, table["hydrogen_kg"] / 1e3, colours.faint(colours.STACK, 0.55))
    traces = [
        *in_panel(1, made),
        *in_panel(2, *course("Cell voltage", table["stack_aged_mv"], "stack", colours.STACK)),
    ]
    ys = [
        axis("Hydrogen (t)", rangemode="nonnegative"),
        axis("Stack ageing (mV)", rangemode="tozero"),
    ]
    limits = [level(1e3 * scenario.stack_ageing.end_of_life_v, 2)]
    if outcome.figures["ratings"]["battery_mwh"]:
        capacity = 100 * table["battery_capacity"]
        traces += in_panel(3, *course("Capacity", capacity, "battery", colours.BATTERY))
        ys.append(axis("Battery capacity (%)"))
        limits.append(level(100 * scenario.ageing.end_of_life_capacity, 3))
    yield Chart(
        "years",
        "Over the years",
        "Each year's hydrogen, and the state of the plant at its end. A part is replaced at its "
        f"dashed line; a diamond marks such a year. {HOW[outcome.figures['lifetime_mode']]}",
        traces,
        panels(whole_numbers("Year of the project", len(year)), *ys, shapes=limits),
        height=60 + 150 * len(ys),
    )
