"""The report of a search for the cheapest design."""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import Any

import numpy as np
import pandas as pd

from esehe.fleet.results.outcome import Outcome
from esehe.report.annual.money import default_prices
from esehe.report.parts import colours
from esehe.report.parts.blocks import Answer, Block, Chart, Outline, Spec, Table
from esehe.report.parts.charts import axes, axis, label, points
from esehe.report.parts.plain import Column, column_table
from esehe.report.parts.words import DASH, counted, listed, shown, unbroken
from esehe.report.studies.design_figures import (
    DesignFigure,
    cost_figure,
    design_figure,
    setting_name,
    setting_phrase,
    setting_title,
)
from esehe.studies.sizing.limits import beside_limit, limited_value, verdict

COST = "cost"
"""The column that `_designs` adds, whichever cost they are ranked by."""
SHOWN = {
    "lcoh_per_kg": (
        "hydrogen_kg_per_year", "capital", "curtailed_share", "blackout_hours_per_year",
    ),
    "lcoh_delivered_per_kg": (
        "delivered_kg_per_year", "worst_year_shortfall_share", "capital", "curtailed_share",
    ),
}  # fmt: skip
WORST_SHORTFALL = "worst_year_shortfall_share"
MOST_MAPS, MOST_SLICES, MOST_MARKS = 6, 8, 1500
NEAR_BEST = 1.25
"""Charts open on the designs that cost up to this many times the least."""


def answer(outcome: Outcome) -> Answer:
    found = outcome.figures
    leader = "best" if found["best"] else "closest"
    figures = _shown(outcome)
    tried = counted(len(found["designs"]), "design")
    sentence = (
        f"None of the {tried} makes hydrogen within the limits. The figures are the closest one's."
    )
    if found["best"]:
        row = _leader(outcome)
        chosen = listed(setting_phrase(key, row[key]) for key in found["varied"])
        cost = figures[0].shown(found["best"][figures[0].key])
        within = " within the limits" * bool(found["constraints"])
        does = "makes" if figures[0].key == "lcoh_per_kg" else "delivers"
        sentence = f"The cheapest design found{within} {does} hydrogen at {cost}: {chosen}."
    edges = [
        f"The best design has the {edge['side']}est {setting_name(edge['key'])} that was "
        f"tried, {shown(edge['value'])}. A wider range may hold a cheaper one."
        for edge in found["edges"]
    ]
    how = "every combination" if found["method"] == "grid" else "a search"
    subject = f"{tried}, from {how} of {counted(len(found['varied']), 'setting')}."
    return Answer(
        sentence,
        [figure.headline(leader) for figure in figures],
        subject,
        [*edges, *default_prices(outcome.scenario.economics)],
    )


def _shown(outcome: Outcome) -> list[DesignFigure]:
    cost = cost_figure(outcome)
    return [cost, *(design_figure(key, outcome.figures["currency"]) for key in SHOWN[cost.key])]


def _designs(outcome: Outcome) -> pd.DataFrame:
    designs = outcome.tables["designs"]
    return designs.assign(**{COST: designs[cost_figure(outcome).key]})


def _leader(outcome: Outcome) -> pd.Series:
    """The best design, or else the closest."""
    found = outcome.figures
    return outcome.tables["designs"].iloc[found["designs"].index(found["best"] or found["closest"])]


def choice(outcome: Outcome) -> Iterator[Block]:
    found, row = outcome.figures, _leader(outcome)
    title, column = (
        ("The best design", "Best") if found["best"] else ("The closest design", "Closest")
    )
    yield Table(
        title,
        "The result folder holds it as best.toml: run that for its full report."
        if found["best"]
        else "It is not feasible, so no best.toml is written.",
        ("Setting", "Key", column, "Tried" if found["method"] == "grid" else "Search range"),
        [
            (setting_title(key), key, shown(row[key]), _tried(given))
            for key, given in found["varied"].items()
        ],
        "llr",
    )
    if found["constraints"]:
        yield _binding(outcome) if found["best"] else _broken(outcome)


def _binding(outcome: Outcome) -> Table:
    found, cost = outcome.figures, cost_figure(outcome)
    screened = any(design["screened_only"] and design["breaks"] for design in found["designs"])
    return Table(
        "The limits",
        "A limit binds if a cheaper design was tried and breaks it."
        + " That includes screened designs which are expected to break it." * screened
        + " Each is held in the plant's worst year." * ("ranked_by" in found),
        ("Figure", "Limit", "Best design", "Binds", "Saving without"),
        [
            (
                figure.name,
                _bound(limit, figure),
                figure.shown(limit["value"]),
                shown(limit["binds"]),
                cost.shown(limit["saving_per_kg"]),
            )
            for limit in found["constraints"]
            for figure in [design_figure(limit["figure"], found["currency"])]
        ],
    )


def _broken(outcome: Outcome) -> Table:
    found, rows = outcome.figures, []
    closest = found["closest"]
    for limit in found["constraints"]:
        figure = design_figure(limit["figure"], found["currency"])
        value = limited_value(figure.key, closest)
        text, met = figure.shown(value), figure.key not in closest["breaks"]
        if value is not None and not met and text == figure.shown(limit["limit"]):
            text = unbroken(beside_limit(figure.key, value, limit["limit"])[0])
        judged = closest[cost_figure(outcome).key] is not None
        rows.append((figure.name, _bound(limit, figure), text, shown(met) if judged else DASH))
    return Table(
        "The limits",
        "The figures are the closest one's."
        + " Each is held in the plant's worst year." * ("ranked_by" in found),
        ("Figure", "Limit", "Closest design", "Within the limit"),
        rows,
    )


def _bound(limit: dict[str, Any], figure: DesignFigure) -> str:
    return f"{'≤' if limit['side'] == 'max' else '≥'} {figure.shown(limit['limit'])}"


def hourly(outcome: Outcome) -> Iterator[Block]:
    found = outcome.figures
    start, best = found.get("hourly_optimum"), found["best"]
    if not start or not best:
        return
    rows = [
        (setting_title(key), *(shown(each["settings"][key]) for each in (start, best)))
        for key in best["settings"]
    ]
    for figure in _shown(outcome):
        estimated = start["screened_only"] and figure.key == WORST_SHORTFALL
        name, value = figure.name, figure.shown(start[figure.key])
        rows.append((name, value + " (estimate)" * estimated, figure.shown(best[figure.key])))
    basis = "Both columns are simulated."
    if start["screened_only"]:
        basis = "That design was only screened, so its worst year is an estimate."
        if start["breaks"]:
            basis += f" It is expected to break {listed(start['breaks'])}."
    yield Table(
        "What an hourly model would build",
        "The search began at the optimum of a linear programme with perfect foresight, and no "
        f"starts, minimum load or ageing. {basis}",
        ("", "Hourly optimum", "Best design"),
        rows,
    )


def _tried(given: dict[str, Any]) -> str:
    if "low" in given:
        return f"{shown(given['low'])} to {shown(given['high'])}"
    values = list(map(shown, given["values"]))
    return ", ".join(values if len(values) <= 6 else [*values[:3], "…", values[-1]])


def slices(outcome: Outcome) -> Iterator[Block]:
    designs, cost = _drawn(outcome), cost_figure(outcome)
    for key in _varied(outcome)[:MOST_SLICES]:
        yield Chart(
            f"cost_by_{key.replace('.', '_')}",
            f"Cost against {setting_name(key)}",
            "Each mark is a design. A flat floor means that this setting matters little. "
            "Double-click for any that cost far more.",
            _marks(designs, _place(designs[key]), designs[COST]),
            axes(_axis(key, designs), axis(cost.axis_title, range=_near_best(designs, 0.06))),
            half=True,
        )


def maps(outcome: Outcome) -> Iterator[Block]:
    designs, cost = _drawn(outcome), cost_figure(outcome)
    keys, grid = _varied(outcome), outcome.figures["method"] == "grid"
    if not designs["feasible"].any() or outcome.figures.get("guided"):  # It runs too few for a map.
        return
    low, high = _near_best(designs[designs["feasible"]])
    scale = {"title": {"text": label(cost.unit)}, "thickness": 10, "outlinewidth": 0}
    tints = {"colorscale": colours.COST_SCALE, "cmin": low, "cmax": high, "colorbar": scale}
    for number, (across, up) in enumerate(islice(combinations(keys, 2), MOST_MAPS), start=1):
        places = pd.DataFrame({"x": _place(designs[across]), "y": _place(designs[up])})
        cheapest = designs.sort_values(["best", "feasible", COST], ascending=[False, False, True])
        kept = places.loc[cheapest.index].drop_duplicates()
        own = designs.loc[kept.index]
        within, *others = _marks(own, kept["x"], kept["y"])
        within["marker"] |= {"color": own.loc[own["feasible"], COST], "coloraxis": "coloraxis"}
        within["marker"] |= {"size": 11, "opacity": 1}
        layout = axes(_axis(across, designs), _axis(up, designs), coloraxis=tints)
        if grid:
            within, others = _cells(kept.assign(z=own[COST].where(own["feasible"])), others, layout)
        yield Chart(
            f"map_{number}",
            f"Map of {setting_name(across)} and {setting_name(up)}",
            "The cost of hydrogen: darker is cheaper."
            + " Each place shows its best design over the other settings." * (len(keys) > 2),
            [within | ({} if grid else {"showlegend": False}), *others],
            layout,
            height=380,
            half=True,
        )


def _cells(cells: pd.DataFrame, marks: list[Spec], layout: Spec) -> tuple[Spec, list[Spec]]:
    """A grid's map has cells of one size, however its values are spaced."""
    costs = cells.pivot(index="y", columns="x", values="z")
    for name, values in (("x", costs.columns), ("y", costs.index)):
        names = list(map(shown, values))
        layout[f"{name}axis"] |= {"type": "category", "showgrid": False, "tickmode": "auto"}
        marks = [mark | {name: list(map(shown, mark[name]))} for mark in marks]
        layout[f"{name}axis"] |= {"categoryarray": names, "range": [-0.5, len(names) - 0.5]}
    return {
        "type": "heatmap",
        "x": list(map(shown, costs.columns)),
        "y": list(map(shown, costs.index)),
        "z": costs.to_numpy(float),
        "coloraxis": "coloraxis",
        "texttemplate": "<br><br>%{z:,.2f}" * (max(costs.shape) <= 6),
        "textfont": {"size": 11},
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{x}, %{y}: %{z:,.2f}<extra></extra>",
    }, marks


def front(outcome: Outcome) -> Iterator[Block]:
    designs, currency = _drawn(outcome), outcome.figures["currency"]
    cost, against = cost_figure(outcome), outcome.figures["trade_off"]
    for figure in (design_figure(key, currency) for key in against if designs["pareto"].any()):
        values = figure.scale * designs[figure.key]
        own = designs[designs["pareto"]].sort_values(figure.key)
        edge = points("Pareto front", values[own.index], own[COST], colours.BLUE)
        edge |= {"mode": "lines+markers" if len(against) == 1 else "markers", "text": own["hover"]}
        within, *others = _marks(designs, values, designs[COST])
        within["marker"]["color"] = colours.PALE
        low, high = _near_best(designs, 0.06)
        yield Chart(
            f"pareto_{figure.key}",
            f"The Pareto front: cost against {figure.name.lower()}",
            "No design within the limits beats one on the front in every respect.",
            [within, edge, *others],
            axes(
                figure.axis_title,
                axis(cost.axis_title, range=[low, max(high, 1.01 * own[COST].max())]),
            ),
            height=380,
        )


def ranking(outcome: Outcome) -> Iterator[Block]:
    ranked = _designs(outcome).sort_values(
        ["best", "feasible", COST], ascending=[False, False, True]
    )
    columns = [Column(key, setting_title(key)) for key in outcome.figures["varied"]]
    columns += [figure.column for figure in _shown(outcome)]
    verdicts = [verdict(row["breaks"], row["screened_only"]) for row in ranked.to_dict("records")]
    remarks = ranked["error"].astype(object).where(ranked["error"].notna(), verdicts)
    columns += [Column("remark", "Remark")] * bool((remarks != "").any())
    reading = "The cheapest first; any beyond a limit come last."
    if ranked["screened_only"].any() and WORST_SHORTFALL in (column.key for column in columns):
        ranked[WORST_SHORTFALL] = ranked[WORST_SHORTFALL].mask(ranked["screened_only"])
        reading += " The worst year is shown only for confirmed designs."
    yield column_table("All designs", reading, ranked.assign(remark=remarks), columns)


def _varied(outcome: Outcome) -> list[str]:
    """Those that moved, and none if nothing was priced."""
    designs = _designs(outcome)
    moved = [key for key in outcome.figures["varied"] if designs[key].nunique() > 1]
    return moved if designs[COST].notna().any() else []


def _drawn(outcome: Outcome) -> pd.DataFrame:
    """Of very many designs, the cheapest, the front and an even sample."""
    designs = _designs(outcome)
    sample = np.arange(len(designs)) % -(-len(designs) // MOST_MARKS) == 0
    cheap = designs[COST].where(designs["feasible"]).rank(method="first") <= MOST_MARKS
    designs = designs[sample | cheap | designs["pareto"] | designs["best"]]
    cost, keys = cost_figure(outcome), outcome.figures["varied"]
    hover = [
        "<br>".join(map(label, [cost.shown(row[COST]), *(setting_phrase(k, row[k]) for k in keys)]))
        + "<br>screened only" * row["screened_only"]
        for row in designs.to_dict("records")
    ]
    return designs.assign(hover=hover)


def _marks(designs: pd.DataFrame, x: pd.Series, y: pd.Series) -> list[Spec]:
    """Those within the limits first."""
    star = {"symbol": "star", "size": 17, "line": {"color": colours.INK, "width": 1}}
    kinds = (
        ("Design", designs["feasible"], colours.BLUE, {"opacity": 0.6}),
        ("Infeasible", ~designs["feasible"], colours.RED, {"symbol": "x"}),
        ("Best", designs["best"], "white", star),
    )
    return [
        points(name, x[rows], y[rows], colour, **style)
        | {"text": designs.loc[rows, "hover"], "hoverinfo": "text"}
        for name, rows, colour, style in kinds
        if rows.any() or name == "Design"
    ]


def _is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _place(values: pd.Series) -> pd.Series:
    return values if _is_number(values) else values.map(lambda value: label(shown(value)))


def _axis(key: str, designs: pd.DataFrame) -> Spec:
    kind = "linear" if _is_number(designs[key]) else "category"
    return axis(label(setting_title(key)), type=kind, zeroline=False)


def _near_best(designs: pd.DataFrame, room: float = 0.0) -> list[float]:
    costs = designs[COST]
    least = costs[designs["feasible"]].min() if designs["feasible"].any() else costs.min()
    low, high = costs.min(), costs[costs <= max(NEAR_BEST * least, costs.median())].max()
    span = (high - low) or 0.01 * high or 1.0
    return [low - room * span, low + (1 + room) * span]


OUTLINE = Outline(
    "Sizing study",
    answer,
    {"The choice": (choice, hourly), "Trade-offs": (maps, slices, front), "Designs": (ranking,)},
)
