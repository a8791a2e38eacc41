"""A numeric setting's value as a run sees it, and that value moved."""

from functools import cache
from typing import Any

from esehe.agents.design import UnitDesign
from esehe.common.errors import InputError
from esehe.datasets.supply.plant_supply import Supply
from esehe.fleet.scenario.model import Scenario
from esehe.studies.sweeps.space import RATIOS, check_key, is_number, tidy, total_stack_mw

OFFSET_FROM = {"battery.temperature_rise_k": 25.0, "battery.soc_error": 0.5}
"""These are offsets, normally zero. A share of one is a share of 25 C, or of half charge."""
OFFSET_UNITS = {"battery.temperature_rise_k": (1, "K"), "battery.soc_error": (100, "points")}


def present_value(key: str, scenario: Scenario, supply: Supply) -> float:
    """A numeric setting as the run will see it, also where it is unset."""
    check_key(key)
    unit = UnitDesign(
        "", scenario.stack, scenario.battery, scenario.converter, scenario.plant.topology == "esehe"
    )
    derived = {
        "pv.capacity_mw": supply.pv_mw,
        "wind.capacity_mw": supply.wind_mw,
        "converter.ac_dc_mva": scenario.converter.ac_dc_mva or unit.ac_dc_w / 1e6,
        "converter.stack_dc_dc_mw": scenario.converter.stack_dc_dc_mw or unit.stack_dc_dc_w / 1e6,
    }
    if key in RATIOS:
        return derived[RATIOS[key]] / total_stack_mw(scenario)
    table, _, name = key.partition(".")
    value = derived[key] if key in derived else getattr(getattr(scenario, table), name)
    if not is_number(value):
        raise InputError(f"{key} is {value}, which has no share. Give its values, as {key}=A,B.")
    return value


def moved(key: str, value: float, share: float) -> float:
    changed = value + share * OFFSET_FROM.get(key, value)
    return round(changed) if isinstance(value, int) else tidy(changed)


def case_label(case: dict[str, Any]) -> str:
    """For a reader: its own label, such as `+20 %`, or what that means for an offset, `+5 K`."""
    key, label = next(iter(case["settings"]), ""), str(case["case"])
    if key not in OFFSET_UNITS or not label.endswith(" %"):
        return label
    scale, unit = OFFSET_UNITS[key]
    return f"{scale * OFFSET_FROM[key] * float(label.removesuffix(' %')) / 100:+.3g} {unit}"


def allowed(key: str, value: float) -> float:
    """The nearest value that a setting with inclusive limits takes."""
    for limit in _limits(key):
        value = max(value, getattr(limit, "ge", value))
        value = min(value, getattr(limit, "le", value))
    return value


@cache
def _limits(key: str) -> list[Any]:
    table, _, name = key.partition(".")
    model: Any = Scenario.model_fields[table].annotation
    return list(model.model_fields[name].metadata)
