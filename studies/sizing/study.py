"""The cheapest design that meets the constraints, from a grid or a search."""

import math
from collections.abc import Sequence
from typing import Any

from esehe.common.errors import InputError
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.scenario.toml_file import scenario_text
from esehe.fleet.world.supply import supply_for
from esehe.studies.sizing.designs import Designs
from esehe.studies.sizing.guided import Guide
from esehe.studies.sizing.limits import constraint_reports, edge_reports
from esehe.studies.sizing.notes import study_notes
from esehe.studies.sizing.pareto import pareto_front
from esehe.studies.sizing.plan import Plan, plan_of
from esehe.studies.sizing.search import Point, search
from esehe.studies.sweeps.space import Axis, check_count
from esehe.studies.sweeps.sweep import Sweep
from esehe.studies.sweeps.trials import trials_table

CONFIRM_BATCH = 4


def size_plant(sweep: Sweep) -> Outcome:
    supply = supply_for(sweep.scenario, sweep.sources)
    plan = plan_of(sweep, supply)
    designs = Designs(sweep, plan.axes, plan.limits, plan.screen_step_s, plan.plant is not None)
    start = None
    if plan.plant is None:
        _explore(designs, plan.method == "grid")
    else:
        start = Guide(designs, plan.plant).search(plan.optimum or plan.plant.given)
    errors = [trial.error for trial in designs.trials.values()]
    if all(errors):
        raise InputError(f"no design could be run. The first: {errors[0]}")
    if plan.plant is None or not designs.confirmed:
        _confirm(designs)
    return _outcome(designs, plan, start if plan.optimum else None, supply.digest)


def _explore(designs: Designs, is_grid: bool) -> None:
    scenario, sizes = designs.sweep.scenario, [len(axis.values) for axis in designs.axes]
    count = math.prod(sizes)
    if is_grid:
        check_count(count, "List fewer values, or set size.method to search")
    budget = count if is_grid else min(count, scenario.size.budget)
    designs.sweep.planned = budget + bool(designs.screening) * scenario.size.confirm
    search(designs.screen, sizes, budget, scenario.simulation.seed)
    if budget <= len(designs.trials) < count:
        designs.ran_out.add("size.budget")


def _confirm(designs: Designs) -> None:
    """Run the leaders at the scenario's own step, until one leads with its true figures."""
    while (room := designs.sweep.scenario.size.confirm - len(designs.confirmed)) > 0:
        ranked = sorted(designs.trials, key=designs.score)
        open_ = [p for p in ranked if p not in designs.confirmed and not designs.screened[p].error]
        if ranked[0] in designs.confirmed or not open_:
            return
        designs.confirm(open_[: min(CONFIRM_BATCH, room)])
    if min(sorted(designs.trials), key=designs.score) not in designs.confirmed:
        designs.ran_out.add("size.confirm")


def _outcome(tried: Designs, plan: Plan, start: Point | None, input_hash: str) -> Outcome:
    scenario, cost = tried.sweep.scenario, tried.cost
    designs = {point: tried.described(point) for point in sorted(tried.trials)}
    front = _front([d for d in designs.values() if d["feasible"]], cost, scenario.size.trade_off)
    for design in front:
        design["pareto"] = True
    leader = min(sorted(tried.confirmed), key=tried.score)
    best = designs[leader] if designs[leader]["feasible"] else None
    figures = {
        "method": "grid" if plan.method == "grid" else "search",
        "guided": plan.method == "guided",
        "hourly_optimum": designs[start] if start else None,
        "currency": scenario.economics.currency,
        "ranked_by": cost,
        "varied": {axis.key: _described(axis) for axis in tried.axes},
        "best": best,
        "closest": None if best else designs[leader],
        "constraints": constraint_reports(tried.limits, best, list(designs.values()), cost),
        "edges": edge_reports(tried.axes, tried.chosen(leader)) if best else [],
        "trade_off": list(scenario.size.trade_off),
        "pareto": front,
        "designs": list(designs.values()),
        "best_scenario": best and scenario_text(scenario.with_settings(best["settings"])),
    }
    rows = (
        tried.chosen(point)
        | design["settings"]
        | {name: value for name, value in design.items() if name != "settings"}
        | {"breaks": ", ".join(design["breaks"]), "best": design is best}
        for point, design in designs.items()
    )
    notes = (*plan.notes, *study_notes(tried, leader), *tried.sweep.notes)
    return Outcome("size", scenario, figures, {"designs": trials_table(rows)}, notes, input_hash)


def _front(
    designs: list[dict[str, Any]], cost: str, against: Sequence[str]
) -> list[dict[str, Any]]:
    signs = {
        name: -1 if name.endswith(("kg_per_year", "life_years")) else 1 for name in (cost, *against)
    }
    costs = [[sign * (design[name] or 0) for name, sign in signs.items()] for design in designs]
    return [designs[index] for index in pareto_front(costs)]


def _described(axis: Axis) -> dict[str, Any]:
    if axis.is_range:
        return {"low": axis.values[0], "high": axis.values[-1]}
    return {"values": list(axis.values)}
