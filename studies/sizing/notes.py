"""What a sizing study warns of."""

import re
from collections.abc import Iterator

from esehe.fleet.results.typical_year import MAY_GO_BLACK
from esehe.studies.sizing.designs import INFEASIBLE, Designs
from esehe.studies.sizing.limits import Limit, beside_limit
from esehe.studies.sizing.search import Point
from esehe.studies.sweeps.design_figures import WORST
from esehe.studies.sweeps.space import RATIOS
from esehe.studies.sweeps.trials import failure_note

WORTH_A_WORD = 0.01
MISMATCH = re.compile(r"The supply is \S+ MW and the stacks are ")
SUPPLY_AND_STACKS = {*RATIOS, *RATIOS.values(), "plant.units", "stack.rated_mw"}
BREACHES = {
    "shortfall_share": "leaves {} of the demand unmet in its worst year",
    "blackout_hours_per_year": "has {} of blackout in its worst year",
    "curtailed_share": "curtails {} of the supply in its worst year",
    "starts_per_stack_year": "starts each stack {} times in its worst year",
    "hydrogen_kg_per_year": "makes {} of hydrogen in its worst year",
    "ride_through_mw": "rides through faults up to {} a unit",
    "ride_through_share": "rides through faults up to {} of full supply",
}


def study_notes(designs: Designs, leader: Point) -> Iterator[str]:
    """`leader` is the best design, or else the closest to being feasible."""
    yield from _of_the_run(designs, leader)
    yield from failure_note(list(designs.trials.values()), "designs")
    yield from _missing_limits(designs, leader)
    if designs.score(leader) >= INFEASIBLE:
        yield " ".join(_infeasible(designs, leader))
    if designs.screens:
        yield from _screening(designs, leader)


def _is_limited(designs: Designs, figure: str) -> bool:
    return any(limit.figure == figure for limit in designs.limits)


def _of_the_run(designs: Designs, leader: Point) -> Iterator[str]:
    """Less those that the study has settled, by its aged run or by choosing the sizes."""
    aged = _is_limited(designs, "blackout_hours_per_year")
    chosen = any(axis.key in SUPPLY_AND_STACKS and len(axis.values) > 1 for axis in designs.axes)
    for note in designs.confirmed[leader].warnings:
        if not (aged and note.startswith(MAY_GO_BLACK)) and not (chosen and MISMATCH.match(note)):
            yield note


def _missing_limits(designs: Designs, leader: Point) -> Iterator[str]:
    is_free = not _is_limited(designs, "blackout_hours_per_year")
    if is_free and designs.confirmed[leader].figures["blackout_hours_per_year"]:
        yield (
            "The best design has blackouts, and nothing limits them here. Limit them with --set "
            "size.max_blackout_hours_per_year=24."
        )
    offtake, limited = designs.sweep.scenario.offtake, _is_limited(designs, "shortfall_share")
    if offtake.kind != "none" and not offtake.shortfall_per_kg and not limited:
        yield (
            "Demand that is not met costs nothing here, which favours a small plant with no tank. "
            "Set size.max_shortfall_share or offtake.shortfall_per_kg."
        )


def _infeasible(designs: Designs, closest: Point) -> Iterator[str]:
    yield "No design makes hydrogen within the constraints."
    design = designs.described(closest)
    for limit in designs.limits:
        if limit.figure in design["breaks"]:
            yield breach(limit, limit.value(design))
    size = designs.sweep.scenario.size
    spent = {"size.budget": size.budget, "size.confirm": size.confirm}
    if ran_out := [key for key in spent if key in designs.ran_out]:
        reached = " and ".join(f"{key} = {spent[key]}" for key in ran_out)
        yield f"The search stopped at {reached}, so a feasible design may still exist."
        yield f"Raise {' and '.join(ran_out)}."
        yield "If that finds none, widen the ranges or relax the limits in [size]."
    else:
        yield "Widen the ranges, or relax the limits in [size]."


def breach(limit: Limit, value: float) -> str:
    found, bound = beside_limit(limit.figure, value, limit.bound)
    side = "limit" if limit.is_ceiling else "minimum"
    return f"The closest {BREACHES[limit.figure].format(found)}; the {side} is {bound}."


def _screening(designs: Designs, leader: Point) -> Iterator[str]:
    if (count := len(designs.confirmed)) < len(designs.trials):
        confirmed = "1 design was" if count == 1 else f"{count} designs were"
        if step_s := designs.screening.get("simulation.step_s"):
            others = f"The rest ran only at {step_s} s, which hides faster ramps."
            if any(limit.figure in WORST for limit in designs.limits):
                others += " Their worst-year figures are estimates."
        elif designs.sweep.scenario.lifetime.mode == "full":
            others = "For the others, the surrogate model judged the limits on the worst year."
        else:
            others = (
                "The others were simulated without ageing, so their worst-year figures are "
                "estimates."
            )
        yield f"{confirmed} confirmed at the scenario's own step. {others}"
    rivals = [point for point in designs.trials if not designs.doubted.get(point)]
    if designs.score(leader) > (1 + WORTH_A_WORD) * min(map(designs.score, rivals)):
        yield (
            "A design that was only screened looks better than the best confirmed one. "
            "Raise size.confirm, or lower size.screen_step_s."
        )
