"""The report of a sensitivity study."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from esehe.fleet.results.outcome import Outcome
from esehe.report.annual.money import default_prices
from esehe.report.parts import colours
from esehe.report.parts.blocks import Answer, Block, Chart, Headline, Outline, Table
from esehe.report.parts.charts import axes, axis, bars, label, level, line, peaks, row_bars, rows
from esehe.report.parts.plain import Column, column_table
from esehe.report.parts.words import counted, named, percent, shown, unbroken
from esehe.report.studies.design_figures import cost_figure, design_figure
from esehe.studies.sensitivity.values import case_label

YIELD_NOTES = ("reached in half of years", "reached in nine years of ten")
DWARFS = 3
"""A bar this many times the next longest is cut short, so that the rest can be read."""
RANKS = ("p10", "p50", "p90")
SPREAD = (
    "lcoh_delivered_per_kg", "lcoh_per_kg", "life_cycle_cost", "npv", "delivered_kg_per_year",
    "shortfall_share", "hydrogen_kg_per_year", "blackout_hours_per_year",
)  # fmt: skip


def answer(outcome: Outcome) -> Answer:
    found = outcome.figures
    cost, drawn = cost_figure(outcome), found["monte_carlo"]
    headlines = [cost.headline("base")]
    sentences = [
        f"As specified, hydrogen costs {cost.shown(found['base'][cost.key])}."
        if found["base"][cost.key] is not None
        else "As specified, the plant makes no hydrogen."
    ]
    if drawn and drawn[cost.key]:
        path = f"monte_carlo.{cost.key}"
        notes = ("a tenth of draws cost less", "the median draw", "a tenth of draws cost more")
        headlines += [
            Headline(f"{rank.upper()} cost", f"{path}.{rank}", cost.form, cost.unit, note=note)
            for rank, note in zip(RANKS, notes, strict=True)
        ]
        low, high = shown(drawn[cost.key]["p10"], cost.form), cost.shown(drawn[cost.key]["p90"])
        sentences.append(f"Eight random draws in ten fall between {low} and {high}.")
    if drawn and (sure := drawn.get("yield")):
        path = "monte_carlo.yield.first_year_kg"
        headlines += [
            Headline(f"{rank.upper()} yield", f"{path}.{rank}", ",.1f", "t a year", 1e-3, note)
            for rank, note in zip(sure["first_year_kg"], YIELD_NOTES, strict=True)
        ]
    if found["factors"] and (swing := found["factors"][0][f"{cost.key}_swing"]):
        sentences.append(
            f"Of what was moved on its own, “{_title(found['factors'][0])}” matters "
            f"most, with a swing of {cost.shown(swing)}."
        )
    subject = (
        f"{counted(len(found['factors']), 'factor')} moved one at a time, and "
        f"{counted(drawn['samples'] if drawn else 0, 'random draw')}."
    )
    return Answer(
        " ".join(sentences), headlines, subject, default_prices(outcome.scenario.economics)
    )


def _title(factor: dict[str, Any]) -> str:
    """Release 1.0 stored only the name."""
    name = factor["factor"]
    return str(factor.get("title") or (name if "." in name else named(name)))


def tornado(outcome: Outcome) -> Iterator[Block]:
    cost, factors = cost_figure(outcome), [f for f in outcome.figures["factors"] if f["cases"]]
    if (base := outcome.figures["base"][cost.key]) is None or not factors:
        return

    def gap(case: dict[str, Any]) -> float:
        return float(base * (case[f"{cost.key}_change"] or 0.0))

    widths = sorted(max(abs(gap(case)) for case in factor["cases"]) for factor in factors)
    dwarfs = len(widths) > 2 and widths[-1] > DWARFS * widths[-2] > 0
    longest = 2 * widths[-2] if dwarfs else np.inf

    def text(case: dict[str, Any]) -> str:
        return label(case_label(case)) + f": {gap(case):+,.2f}" * (abs(gap(case)) > longest)

    names, traces = [label(_title(factor)) for factor in factors], []
    for title, side, colour in (("Cheaper", -1, colours.BLUE), ("Dearer", 1, colours.ORANGE)):
        ends = [max(factor["cases"], key=lambda case: side * gap(case)) for factor in factors]
        gaps = [gap(case) if side * gap(case) > 0 else np.nan for case in ends]
        words = {"text": list(map(text, ends)), "textposition": "outside"}
        traces.append(
            row_bars(title, names, np.clip(gaps, -longest, longest), colour)
            | words
            | {"cliponaxis": False}
        )
    reach = np.nan_to_num(np.concatenate([[0.0], *(trace["x"] for trace in traces)]))
    low, high = float(reach.min()), float(reach.max())
    room = 0.25 * (high - low) or 0.01
    layout = rows(f"Change in cost ({label(cost.unit)})", barmode="overlay")
    layout["xaxis"] |= {"range": [low - room, high + room], "zerolinecolor": colours.INK}
    yield Chart(
        "tornado",
        "What moves the cost of hydrogen",
        f"Each factor moved as labelled, with all else held, against {cost.shown(base)}. The "
        "longest bars are what is most worth knowing well."
        + " A bar with its value beside it is cut short."
        * dwarfs,
        traces,
        layout,
        height=130 + 28 * len(names),
    )


def cases(outcome: Outcome) -> Iterator[Block]:
    found, cost = outcome.figures, cost_figure(outcome)
    lines = [
        case | {"factor": _title(factor), "case": unbroken(case_label(case)), "basis": basis}
        for factor in found["factors"]
        for basis in [factor.get("basis", "")]
        for case in factor["cases"]
    ]
    output = "hydrogen_kg_per_year" if cost.key == "lcoh_per_kg" else "shortfall_share"
    columns = [
        Column("factor", "Factor"),
        Column("case", "Case"),
        cost.column,
        Column(f"{cost.key}_change", "Change (%)", "+.2f", 100),
        design_figure("life_cycle_cost", found["currency"]).column,
        design_figure(output, found["currency"]).column,
        *[Column("basis", "Source of the range")] * any(line["basis"] for line in lines),
    ]
    if lines:
        reading = "A price is applied to the same run. Each other case is a simulation of its own."
        yield column_table("Every case", reading, pd.DataFrame(lines), columns)


def lender(outcome: Outcome) -> Iterator[Block]:
    if sure := (outcome.figures["monte_carlo"] or {}).get("yield"):
        years = {"A year of the new plant": "first_year_kg", "Mean of its life": "mean_year_kg"}
        yield Table(
            "A lender's yield",
            "Hydrogen sold, in t a year. P90 is reached or passed with a chance of 90 %. A single "
            "year may have poor weather; the mean of the plant's life includes its ageing.",
            ("", "P50", "P90"),
            [
                (name, *(shown(kg, ",.1f", scale=1e-3) for kg in sure[key].values()))
                for name, key in years.items()
            ],
        )


def spread(outcome: Outcome) -> Iterator[Block]:
    drawn, cost = outcome.figures["monte_carlo"], cost_figure(outcome)
    if not drawn or not drawn[cost.key]:
        return
    samples = outcome.tables["samples"]
    costs = {number: np.sort(own.dropna()) for number, own in samples.groupby("design")[cost.key]}
    counts, edges = np.histogram(costs[0], min(max(round(len(costs[0]) ** 0.5) + 3, 1), 40))
    marks = [drawn[cost.key][rank] for rank in RANKS]
    yield Chart(
        "spread",
        "The spread of the cost",
        "How many random draws gave each cost. The dashed lines are P10, P50 and P90.",
        [bars("Draws", (edges[:-1] + edges[1:]) / 2, counts, colours.faint(colours.BLUE, 0.6))],
        axes(
            cost.axis_title,
            axis("Number of draws", **({"dtick": 1} if counts.max() < 6 else {})),
            bargap=0.05,
            shapes=[level(mark, colour=colours.INK, along="x") for mark in marks],
        ),
        half=True,
    )
    curves = []
    for number, own in costs.items():
        kept, name = peaks(own), f"Alternative {number}" if number else "This design"
        curves.append(
            line(name, own[kept], 100 * (kept + 1) / len(own), colours.nth(number), shape="hv")
        )
    yield Chart(
        "chance",
        "The chance of staying under a cost",
        "The share of the draws that cost no more than this. Further left is cheaper.",
        curves,
        axes(cost.axis_title, axis("Draws (%)", range=[0, 102])),
        half=True,
    )


def percentiles(outcome: Outcome) -> Iterator[Block]:
    drawn, currency = outcome.figures["monte_carlo"], outcome.figures["currency"]
    if not drawn:
        return
    cost, unpriced = cost_figure(outcome), not outcome.scenario.economics.selling_price_given
    keys = [key for key in SPREAD if key in drawn and not (key == "npv" and unpriced)]
    yield Table(
        "Percentiles",
        "P10 has a tenth of the draws below it, also for hydrogen. After each is its standard "
        "error, which shrinks with more draws.",
        ("", "P10", "P50", "P90"),
        [
            (figure.column.title, *_with_errors(drawn[figure.key], figure.form, figure.scale))
            for figure in (design_figure(key, currency) for key in keys)
        ],
    )
    if drawn["against"]:
        yield Table(
            "Alternatives",
            f"Each one's cost of hydrogen less this design's, in {currency}/kg, on the same draws.",
            ("Alternative", "P10", "P50", "P90", "Cheaper in"),
            [
                (
                    f"{number}: {shown(rival['settings'])}",
                    *_with_errors(rival[f"{cost.key}_difference"], "+,.2f"),
                    percent(rival["cheaper_share"], ".0f"),
                )
                for number, rival in enumerate(drawn["against"], start=1)
            ],
        )


def _with_errors(levels: dict[str, Any] | None, form: str, scale: float = 1.0) -> list[str]:
    if not levels:
        return [shown(None)] * len(RANKS)
    return [
        f"{shown(levels[rank], form, scale=scale)} ±\N{NO-BREAK SPACE}"
        f"{shown(levels[f'{rank}_error'], form.lstrip('+'), scale=scale)}"
        for rank in RANKS
    ]


OUTLINE = Outline(
    "Sensitivity study",
    answer,
    {"One at a time": (tornado, cases), "All at once": (spread, lender, percentiles)},
)
