"""The report of an equalization test."""

from collections.abc import Iterator

import numpy as np

from esehe.fleet.results.outcome import Outcome
from esehe.report.parts import colours
from esehe.report.parts.blocks import Answer, Block, Chart, Headline, Outline, Spec, Table
from esehe.report.parts.charts import (
    axes,
    axis,
    band,
    in_panel,
    label,
    level,
    line,
    panels,
    peaks,
    points,
    thinned,
)
from esehe.report.parts.plain import Column, column_table
from esehe.report.parts.words import shown
from esehe.studies.equalization import CONVERGED, STAYS_UNDER

TIME = "Time from the start (h)"
SETTLED = (
    f"Settled: the spread is within {100 * CONVERGED:g} points, and from then on stays under "
    f"{100 * STAYS_UNDER:g}."
)
MOST_LINES = len(colours.SERIES)
"""A larger fleet is drawn as bands."""
FIGURES = (
    ("Spread at the start", "initial_spread", ".2f", "points", 100),
    ("Spread at the end", "final_spread", ".2f", "points", 100),
    ("Stays settled from", "converged_after_s", ",.0f", "min", 1 / 60),
    ("Largest spread after that", "largest_spread_after", ".2f", "points", 100),
    ("Energy passed between batteries", "circulated_mwh", ",.3f", "MWh", 1),
    ("Battery throughput", "battery_throughput_mwh", ",.3f", "MWh", 1),
    ("Damage to the mean battery", "battery_damage", ".4f", "%", 100),
    ("Hydrogen", "hydrogen_kg", ",.1f", "kg", 1),
)
COLUMNS = (
    Column("name", "Unit"),
    Column("battery_mwh", "Battery (MWh)"),
    Column("initial_soc", "First SOC (%)", ".1f", 100),
    Column("final_soc", "Last SOC (%)", ".1f", 100),
    Column("final_soc_off", "Last SOC if off (%)", ".1f", 100),
    Column("charge_share", "Of all charge (%)", ".2f", 100),
    Column("discharge_share", "Of all discharge (%)", ".2f", 100),
    Column("battery_damage", "Damage (%)", ".4f", 100),
)


def answer(outcome: Outcome) -> Answer:
    on, off = outcome.figures, outcome.figures["without_equalization"]
    first, last, left = (
        shown(spread, ".2f", scale=100)
        for spread in (on["initial_spread"], on["final_spread"], off["final_spread"])
    )
    within = f"within {100 * CONVERGED:g} points"
    after_s = on["converged_after_s"]
    when = (
        f"do not settle {within} of each other"
        if after_s is None
        else f"settle {within} of each other after {shown(after_s / 60, ',.0f', 'minutes')}"
    )
    headlines = [
        Headline("Spread at the start", "initial_spread", ".2f", "points", 100),
        Headline("Spread at the end", "final_spread", ".2f", "points", 100),
        Headline(
            "With equalization off", "without_equalization.final_spread", ".2f", "points", 100
        ),
        Headline("Stays settled from", "converged_after_s", ",.0f", "min", 1 / 60),
        Headline("Passed between batteries", "circulated_mwh", ",.1f", "kWh", 1e3),
    ]
    return Answer(
        f"The batteries start {first} points of charge apart, {when}, and end {last} apart. "
        f"With equalization off, they end {left} apart.",
        headlines,
        f"{on['unit_count']:,} units, in the supply's best {shown(on['hours'], unit='h')}, from "
        f"{on['start'][:16].replace('T', ' ')}. The spread is the highest less the lowest state of "
        "charge (SOC).",
        ["equalization.enabled is false, so both runs are without it."]
        * (not outcome.scenario.equalization.enabled),
        ["--hours", f"{on['hours']:.10g}"],
    )


def charges(outcome: Outcome) -> Iterator[Block]:
    table, names = outcome.tables["soc"], outcome.tables["units"]["name"]
    hours = table["time_h"].to_numpy()[:: len(names)]
    socs = {key: 100 * table[key].to_numpy().reshape(-1, len(names)) for key in ("soc", "soc_off")}
    span = [min(s.min() for s in socs.values()) - 2, max(s.max() for s in socs.values()) + 2]
    how = (
        "One line for each unit."
        if len(names) <= MOST_LINES
        else "The pale band holds all units, and the darker one the middle half."
    )
    readings = {
        "soc": ("on", f"{how} Each unit sees only its own SOC and the AC frequency."),
        "soc_off": ("off", "The same hours on the same scale, with power shared by rating alone."),
    }
    for key, (state, reading) in readings.items():
        yield Chart(
            key,
            f"State of charge, equalization {state}",
            reading,
            _fleet(hours, socs[key], list(names)),
            axes(TIME, axis("SOC (%)", range=span, hoverformat=".2f"), hovermode="x unified"),
            half=True,
        )


def _fleet(hours: np.ndarray, socs: np.ndarray, names: list[str]) -> list[Spec]:
    if len(names) <= MOST_LINES:
        return [
            thinned(line(f"Unit {label(name)}", hours, socs[:, unit], colours.nth(unit)))
            for unit, name in enumerate(names)
        ]
    kept = np.union1d(peaks(socs.min(axis=1)), peaks(socs.max(axis=1)))
    lowest, low, middle, high, highest = np.percentile(socs[kept], (0, 25, 50, 75, 100), axis=1)
    return [
        *band("All units", hours[kept], lowest, highest, colours.SKY),
        *band("Middle half", hours[kept], low, high, colours.BLUE),
        line("Median", hours[kept], middle, colours.INK),
    ]


def spread(outcome: Outcome) -> Iterator[Block]:
    table = outcome.tables["spread"]
    hours = table["time_h"]
    supply = line("Supply", hours, table["available_mw"], colours.SUPPLY)
    yield Chart(
        "spread",
        "The spread over time",
        "The highest less the lowest SOC, above the supply that drove it. The units count as level "
        "below the dashed line.",
        [
            thinned(line("Equalization on", hours, 100 * table["spread"], colours.BLUE)),
            thinned(line("Off", hours, 100 * table["spread_off"], colours.GREY)),
            *in_panel(2, thinned(supply)),
        ],
        panels(
            TIME,
            axis("Spread (points)", rangemode="tozero"),
            axis("Supply (MW)", rangemode="tozero"),
            shares=(2, 1),
            shapes=[level(100 * CONVERGED)],
        ),
        height=400,
    )


def price(outcome: Outcome) -> Iterator[Block]:
    runs = (outcome.figures, outcome.figures["without_equalization"])
    yield Table(
        "On and off",
        "What equalization achieves, and what it costs in throughput, wear and hydrogen. "
        + SETTLED,
        ("", "On", "Off"),
        [
            (f"{name} ({unit})", *(shown(run[key], form, scale=scale) for run in runs))
            for name, key, form, unit, scale in FIGURES
        ],
        half=True,
    )


def units(outcome: Outcome) -> Iterator[Block]:
    table = outcome.tables["units"]
    first, names = 100 * table["initial_soc"], {"text": list(map(label, table["name"]))}
    yield Chart(
        "shares",
        "Who takes the power",
        "Each unit's share of all charging and of all discharging, against its first SOC.",
        [
            points("Charging", first, 100 * table["charge_share"], colours.GREEN) | names,
            points("Discharging", first, 100 * table["discharge_share"], colours.PURPLE, symbol="x")
            | names,
        ],
        axes("SOC at the start (%)", axis("Share (%)", rangemode="tozero")),
        height=300,
        half=True,
    )
    yield column_table("Units", "With equalization on, unless stated.", table, COLUMNS)


OUTLINE = Outline(
    "Equalization test", answer, {"State of charge": (charges, spread), "Effort": (price, units)}
)
