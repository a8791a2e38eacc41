"""A run's hydrogen on its way to the offtaker."""

from collections.abc import Iterator

from esehe.fleet.results.outcome import Outcome
from esehe.report.annual.energy import period_axis
from esehe.report.parts import colours
from esehe.report.parts.blocks import Block, Chart, Table
from esehe.report.parts.charts import axes, axis, bars, line, thinned
from esehe.report.parts.words import percent, shown


def tank(outcome: Outcome) -> Iterator[Block]:
    series, capacity_kg = outcome.tables["timeseries"], outcome.figures["ratings"].get("tank_kg")
    if capacity_kg:
        fill = {"fill": "tozeroy", "fillcolor": colours.faint(colours.STACK, 0.15)}
        level = line("Tank", series["time"], 100 * series["tank_kg"] / capacity_kg, colours.STACK)
        yield Chart(
            "tank",
            "The tank's level",
            "Where it is empty, the offtaker goes short. Where it is full, stacks are turned down.",
            [thinned(level | {"line": level["line"] | {"width": 1}}) | fill],
            axes(axis("Day", type="date"), axis("Level (%)", range=[0, 102], dtick=25)),
        )


def months(outcome: Outcome) -> Iterator[Block]:
    table = outcome.tables["monthly"]
    if "delivered_kg" in table and len(table) > 2:
        names, x_axis = period_axis(table["month"])
        yield Chart(
            "delivery",
            "Delivery by month",
            "Together, the two are the demand. For a flexible offtaker, that is its full rate.",
            [
                bars("Delivered", names, table["delivered_kg"] / 1e3, colours.STACK),
                bars("Not met", names, table["shortfall_kg"] / 1e3, colours.PALE),
            ],
            axes(x_axis, "Hydrogen (t)"),
            half=True,
        )


def books(outcome: Outcome) -> Iterator[Block]:
    run = outcome.figures
    if not (offtake := run.get("offtake")):
        return
    balance, vented = run["hydrogen_balance_kg"], run["vented_kg"]
    amounts_kg = {
        "Made, before venting": balance["made"],
        "Delivered": balance["delivered"],
        "Vented by trips and blackouts": vented["units"],
        "Lost in purification": vented["purifier"],
        "Vented for lack of room": vented["overflow"],
        "Change in the tank": balance["stored_change"],
    }
    yield Table(
        "Where the hydrogen goes",
        "The tank starts as full as the run leaves it, so its first filling is no free hydrogen.",
        ("Figure", "Value"),
        [
            *((name, shown(kg, "z,.0f", "kg")) for name, kg in amounts_kg.items()),
            ("Demand not met", percent(run["shortfall_share"])),
            ("Stops of the offtaker", shown(offtake["stops"])),
            ("Time that it stands or goes short", shown(offtake["stopped_hours"], ",.0f", "h")),
        ],
        half=True,
    )
