"""How a sizing study goes about it: its axes and limits, and the kind of search."""

from typing import Literal, NamedTuple

from esehe.common.errors import InputError
from esehe.datasets.supply.plant_supply import Supply
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import supply_for
from esehe.studies.sizing.hourly_balance import WORST_SHORT
from esehe.studies.sizing.hourly_optimum import hourly_optimum
from esehe.studies.sizing.hourly_plant import SIZES, HourlyPlant, Sizes
from esehe.studies.sizing.lattice import Lattice, are_sizes, size_key
from esehe.studies.sizing.limits import Limit, limits_of
from esehe.studies.sizing.ranges import default_vary
from esehe.studies.sizing.whole_plant import BLACK_HOURS, UNMET, open_bounds, plant_axes, plant_keys
from esehe.studies.sweeps.space import Axis, axis_of, settings_at
from esehe.studies.sweeps.sweep import Sweep

GUIDED_STEP_S = 10
"""The longest step that still sees the ramps which trip a stack or wear a battery."""


class Plan(NamedTuple):
    method: Literal["grid", "search", "guided"]
    axes: list[Axis]
    limits: list[Limit]
    screen_step_s: int | None
    plant: HourlyPlant | None = None
    """For a guided search."""
    optimum: Sizes | None = None
    """The hourly one, where there is a demand that it can meet."""
    notes: tuple[str, ...] = ()


def plan_of(sweep: Sweep, supply: Supply) -> Plan:
    scenario, size = sweep.scenario, sweep.scenario.size
    if size.max_shortfall_share is not None and scenario.offtake.kind == "none":
        raise InputError(
            "size.max_shortfall_share needs a demand. Set offtake.kind and offtake.kg_per_h."
        )
    if not size.vary and scenario.offtake.kind != "none":
        return _whole_plant(sweep, supply)
    vary = size.vary or default_vary(scenario, sweep.sources, supply)
    axes = [axis_of(key, given) for key, given in vary.items()]
    plan = Plan("search", axes, limits_of(size), size.screen_step_s)
    if size.method == "grid" or (size.method == "auto" and not any(a.is_range for a in axes)):
        return plan._replace(method="grid")
    if size.method == "search" or (size.method == "auto" and size.ride_through):
        return plan
    plant = _hourly_plant(sweep, axes) if are_sizes(axes) else None
    if plant is None and size.method == "guided":
        raise InputError(
            f"a guided search varies only {', '.join(SIZES)} and the supply's ratios, and with "
            "plant.units needs the supply's rating. Set size.method to search."
        )
    if plant is None:
        return plan
    bounds, optimum = Lattice(axes, plant).bounds(), None
    if plant.delivers and "kg_per_h" not in bounds and not _is_free(scenario):
        optimum = hourly_optimum(plant, plant.given, bounds, _short_share(scenario))
    return Plan("guided", axes, plan.limits, size.screen_step_s or GUIDED_STEP_S, plant, optimum)


def _whole_plant(sweep: Sweep, supply: Supply) -> Plan:
    scenario, notes = sweep.scenario, []
    if _is_free(scenario):
        share = UNMET[scenario.offtake.kind]
        scenario = scenario.with_settings({"size.max_shortfall_share": share})
        notes.append(
            f"Default limit: {100 * share:g} % of the demand unmet in the worst year. Set "
            "size.max_shortfall_share, or price the shortfall with offtake.shortfall_per_kg."
        )
    if scenario.size.max_blackout_hours_per_year is None and scenario.plant.topology != "none":
        scenario = scenario.with_settings({"size.max_blackout_hours_per_year": BLACK_HOURS})
        notes.append(
            f"Default limit: {BLACK_HOURS} h of blackout in the worst year. Set "
            "size.max_blackout_hours_per_year for another limit."
        )
    keys, size = plant_keys(scenario, supply), scenario.size
    plant = HourlyPlant(scenario, sweep.sources, keys)
    bounds = open_bounds(scenario, supply)
    optimum = hourly_optimum(plant, plant.given, bounds, _short_share(scenario))
    if optimum is None or plant.run(optimum)[0, WORST_SHORT] > 0.999 or not plant.hours[2].any():
        raise InputError(
            "no plant is worth building for this demand: the supply or the demand is nothing, or "
            "offtake.shortfall_per_kg is below the cost of hydrogen. Check them, or set "
            "size.max_shortfall_share."
        )
    axes = plant_axes(scenario, keys, optimum, optimum.kg_per_h * float(plant.hours[2].mean()))
    if size.method in ("grid", "search"):
        return Plan(size.method, axes, limits_of(size), size.screen_step_s, notes=tuple(notes))
    step_s = size.screen_step_s or GUIDED_STEP_S
    return Plan("guided", axes, limits_of(size), step_s, plant, optimum, tuple(notes))


def _is_free(scenario: Scenario) -> bool:
    return scenario.size.max_shortfall_share is None and not scenario.offtake.shortfall_per_kg


def _short_share(scenario: Scenario) -> float:
    return 1.0 if scenario.size.max_shortfall_share is None else scenario.size.max_shortfall_share


def _hourly_plant(sweep: Sweep, axes: list[Axis]) -> HourlyPlant | None:
    """None where it cannot stand for the designs, as when the supply follows the units."""
    keys, scenario = [size_key(axis) for axis in axes], sweep.scenario
    supplies = {a.key: a.values[-1] for a in axes if size_key(a).endswith(".capacity_mw")}
    try:
        scenario = scenario.with_settings(settings_at(scenario, supplies))
        sources = sweep.sources_of(scenario)
        if "plant.units" in keys:
            more = scenario.with_settings({"plant.units": scenario.plant.units + 1})
            one, other = supply_for(scenario, sources), supply_for(more, sources)
            if (one.pv_mw, one.wind_mw) != (other.pv_mw, other.wind_mw):
                return None
        return HourlyPlant(scenario, sources, keys)
    except InputError:
        return None
