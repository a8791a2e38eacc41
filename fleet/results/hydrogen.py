"""Where the hydrogen went, and what the auxiliaries took: the figures of the delivery chain."""

from typing import Any

from esehe.agents.delivery.settings import READING_KEYS
from esehe.common.clock import HOUR_S, J_PER_MWH
from esehe.fleet.plant.months import withheld_kg
from esehe.fleet.plant.plant import Plant
from esehe.fleet.scenario.model import Scenario

CHAIN_TABLES = ("offtake", "tank", "compressor", "purifier")
MUCH_VENTED = 0.03


def hydrogen_figures(plant: Plant) -> dict[str, Any]:
    """With no offtaker, all that leaves the stacks' outlet counts as delivered."""
    stacks, chain = plant.state.stacks, plant.state.delivery
    outlet_kg, units_kg = float(stacks.hydrogen_kg.sum()), float(stacks.vented_kg.sum())
    withheld = withheld_kg(plant)
    delivered_kg = chain.delivered_kg - withheld if chain.built else outlet_kg
    vented = {"units": units_kg, "purifier": chain.purifier_lost_kg, "overflow": chain.overflow_kg}
    short_kg = chain.demand_kg - delivered_kg
    figures: dict[str, Any] = {
        "hydrogen_balance_kg": {
            "made": outlet_kg + units_kg,
            "delivered": delivered_kg,
            "vented": sum(vented.values()),
            "stored_change": chain.tank_kg - plant.first_filling_kg + withheld,
        },
        "vented_kg": vented,
        "shortfall_share": None,
        "offtake": None,
    }
    if chain.built:
        figures["shortfall_share"] = max(short_kg, 0.0) / (chain.demand_kg or 1.0)
        figures["offtake"] = {
            "demand_kg": chain.demand_kg,
            "stops": chain.stops,
            "stopped_hours": chain.stopped_s / HOUR_S,
            "tank_start_kg": plant.first_filling_kg,
            "tank_end_kg": chain.tank_kg,
            "tank_lowest_kg": chain.lowest_kg,
            "tank_highest_kg": chain.highest_kg,
        }
    return figures


def auxiliaries_mwh(plant: Plant) -> dict[str, float]:
    """The split of `energy_mwh["auxiliaries"]`."""
    stacks, chain = plant.state.stacks, plant.state.delivery
    standby_j, heating_j = stacks.standby_j.sum(), stacks.heating_j.sum()
    split_j = {
        "running": max(stacks.auxiliary_j.sum() - standby_j - heating_j, 0.0),
        "standby": standby_j,
        "heating": heating_j,
        "purifier": chain.purifier_j,
        "compressor": chain.compressor_j,
        "offtaker": chain.offtaker_j,
    }
    return {name: float(joules) / J_PER_MWH for name, joules in split_j.items()}


def delivery_notes(scenario: Scenario, figures: dict[str, Any]) -> list[str]:
    offtake, notes = scenario.offtake, []
    if idle := _idle_settings(scenario):
        notes.append(
            f'With offtake.kind = "{offtake.kind}"'
            f"{' and no tank' if offtake.kind != 'none' and not scenario.tank.capacity_kg else ''}"
            f", this has no effect: {', '.join(idle)}."
        )
    if offtake.kind == "none":
        return notes
    balance, stops = figures["hydrogen_balance_kg"], figures["offtake"]["stops"]
    if offtake.kind != "flexible" and figures["shortfall_share"] > 5e-4:
        enough = balance["made"] >= figures["offtake"]["demand_kg"]
        notes.append(
            f"{figures['shortfall_share']:.1%} of the demand is not met. "
            + ("A larger tank would help." if enough else "More supply or storage would help.")
        )
    elif offtake.kind == "flexible" and stops:
        notes.append(
            f"The offtaker stops {stops:,} time{'' if stops == 1 else 's'} and stands for "
            f"{figures['offtake']['stopped_hours']:,.0f} h. The events table says whether it "
            "lacked hydrogen, which a tank helps, or power, which a battery helps."
        )
    if (spilt := figures["vented_kg"]["overflow"]) > MUCH_VENTED * balance["made"]:
        notes.append(
            f"{spilt / balance['made']:.0%} of the hydrogen is vented, as the offtaker takes less "
            "than a stack's minimum load makes and the tank is too small for the rest."
        )
    return notes


def _idle_settings(scenario: Scenario) -> list[str]:
    """Settings of the chain that were changed, and that this kind of offtaker does not use."""
    kind = scenario.offtake.kind
    changed = [
        f"{name}.{key}"
        for name in CHAIN_TABLES
        for key in getattr(scenario, name).model_dump(exclude_defaults=True)
    ]
    unused = set(changed) if kind == "none" else set()
    if kind != "flexible":
        unused |= {"offtake.min_load", "offtake.ramp_per_h", "offtake.restart_h"}
    if kind != "file":
        unused |= {f"offtake.{key}" for key in ("file", "unit", *READING_KEYS)}
    if not scenario.tank.capacity_kg:
        unused |= {"tank.max_bar", "tank.initial_level"}
    return [key for key in changed if key in unused]
