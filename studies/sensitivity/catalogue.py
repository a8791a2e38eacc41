"""The named factors: what each moves, over which range, and why that range."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from esehe.agents.physics.stack import Stack
from esehe.datasets.settings import CLOUD_STRENGTH_RANGE
from esehe.datasets.supply.plant_supply import Supply
from esehe.economics.price_sets import PRICE_SETS
from esehe.fleet.scenario.faults import Faults
from esehe.fleet.scenario.model import Scenario
from esehe.studies.sensitivity.resource import DECILE, resources
from esehe.studies.sensitivity.values import allowed, moved, present_value
from esehe.studies.sweeps.space import tidy

Settings: TypeAlias = dict[str, Any]
OURS = "our assumption"
PRICES = {
    "pv_price": ("PV price", "pv_per_kw"),
    "wind_price": ("Wind farm price", "wind_per_kw"),
    "electrolyzer_price": ("Electrolyzer price", "electrolyzer_per_kw", "stack_replacement_per_kw"),
    "site_price": ("Site and erection price", "site_per_kw"),
    "battery_price": ("Battery price", "battery_per_kwh", "battery_replacement_per_kwh"),
    "converter_price": ("Converter price", "ac_dc_per_kva", "dc_dc_per_kw"),
    "tank_price": ("Tank price", "tank_per_kg"),
    "compressor_price": ("Compressor price", "compressor_per_kw"),
}
PAPERS_FOUR = {
    "cycle_life": ("Battery cycle life", "ageing.cycle_life"),
    "temperature": ("Battery temperature", "battery.temperature_rise_k"),
    "switching_loss": ("Switching losses", "converter.switch_on_mj", "converter.switch_off_mj"),
    "soc_error": ("Error of the SOC estimate", "battery.soc_error"),
}
NAMES = (
    "price_set", "discount_rate", *PRICES, "solar_resource", "wind_resource", "stack_efficiency",
    "min_load", "stack_ageing", "availability", "ageing_law", "sky", *PAPERS_FOUR,
)  # fmt: skip
LAWS = ("lfp", "lfp-prismatic", "miner")
DISCOUNT_RANGE = 0.02
EFFICIENCY_RANGE = 0.04
MIN_LOAD_RANGE = (0.7, 1.5)
OUTAGE_LENGTHS = tuple(f"faults.{name}" for name in Faults.model_fields if "_h" in name)


class Case(NamedTuple):
    label: str
    """`-20 %`, or the value that is tried."""
    settings: Settings


class Factor(NamedTuple):
    title: str
    cases: Sequence[Case]
    basis: str = ""
    """Where its range comes from."""
    draw: Callable[[np.random.Generator], Settings] | None = None
    """For an assumption of the model, which the Monte Carlo draws too."""
    reference: Settings | None = None
    """What its cases are measured against, where it cannot act on the plant as given."""


def named_factors(scenario: Scenario, supply: Supply) -> dict[str, Factor]:
    """Every name. One that has nothing to move in this plant has no cases."""
    asked, has_battery = scenario.sensitivity, scenario.plant.topology != "none"

    def shares(title: str, keys: Sequence[str], share: float, basis: str) -> Factor:
        return Factor(title, by_share(keys, share, scenario, supply), basis)

    def scaled(title: str, keys: Sequence[str], ends: Sequence[float], basis: str) -> Factor:
        now = {key: present_value(key, scenario, supply) for key in keys}
        return _ranged(
            title, lambda x: {k: allowed(k, tidy(x * now[k])) for k in keys}, ends, basis
        )

    factors = {"price_set": _price_sets(scenario), "discount_rate": _discount_rates(scenario)}
    for name, (title, *prices) in PRICES.items():
        keys = [f"economics.{price}" for price in prices]
        factors[name] = shares(title, keys, asked.spreads.get(keys[0], asked.change), OURS)
    for name, resource in resources(scenario, supply).items():
        share = round(DECILE * resource.long_term, 3) * resource.present
        factors[name] = shares(resource.title, [resource.key], share, "its long-term P90 and P10")
    wear = [f"stack_ageing.uv_per_{cause}" for cause in ("hour", "start", "swing")]
    sky = scaled("Cloud variability", ["pv.cloud_strength"], CLOUD_STRENGTH_RANGE, "measured sites")
    factors |= {
        "stack_efficiency": _efficiencies(scenario.stack),
        "min_load": _min_loads(scenario.stack),
        "stack_ageing": scaled("Stack ageing rate", wear, (0.5, 2), OURS),
        "availability": _outages(scenario, scaled("Availability", OUTAGE_LENGTHS, (0.5, 2), OURS)),
        "ageing_law": _laws(scenario) if has_battery else Factor("Battery ageing law", ()),
        "sky": sky if supply.pv and supply.pv.fluctuations else Factor(sky.title, ()),
    }
    for name, (title, *keys) in PAPERS_FOUR.items():
        acts = has_battery or name == "switching_loss"
        factors[name] = shares(title, keys, asked.change * acts, "paper, IV-E")
    return {name: factors[name] for name in NAMES}


def by_share(keys: Sequence[str], share: float, scenario: Scenario, supply: Supply) -> list[Case]:
    return [
        Case(
            f"{100 * signed:+.3g} %",
            {key: moved(key, present_value(key, scenario, supply), signed) for key in keys},
        )
        for signed in ((-share, share) if share else ())
    ]


def _ranged(
    title: str,
    at: Callable[[float], Settings],
    ends: Sequence[float],
    basis: str,
    label: Callable[[float], str] = lambda times: f"{100 * (times - 1):+.3g} %",
) -> Factor:
    """`at` takes a multiple of the present value. Draws are triangular, half on either side."""

    def draw(random: np.random.Generator) -> Settings:
        return at(float(np.interp(random.triangular(-1, 0, 1), (-1, 0, 1), (ends[0], 1, ends[1]))))

    return Factor(title, [Case(label(end), at(end)) for end in ends if end != 1], basis, draw)


def _price_sets(scenario: Scenario) -> Factor:
    others = [name for name in PRICE_SETS if name != scenario.economics.prices]
    cases = [Case(name, {"economics.prices": name}) for name in others]
    return Factor("Region of the default prices", cases, "the other price sets")


def _discount_rates(scenario: Scenario) -> Factor:
    rate = scenario.economics.discount_rate
    ends = (max(rate - DISCOUNT_RANGE, 0.0), min(rate + DISCOUNT_RANGE, 0.999))
    cases = [Case(f"{100 * end:.3g} %", {"economics.discount_rate": tidy(end)}) for end in ends]
    return Factor("Discount rate", cases, OURS)


def _efficiencies(stack: Stack) -> Factor:
    """Hydrogen from the same power, at every load. It cannot pass what the current can make."""
    now = stack.faraday_efficiency
    ends = (max(1 - EFFICIENCY_RANGE, 0.5 / now), min(1 + EFFICIENCY_RANGE, 1 / now))
    return _ranged(
        "Stack efficiency", lambda x: {"stack.faraday_efficiency": tidy(x * now)}, ends, OURS
    )


def _min_loads(stack: Stack) -> Factor:
    """Gas purity sets the minimum, unless the maker's floor is higher: so both move."""

    def at(times: float) -> Settings:
        keys = {"stack.min_load": stack.min_load, "stack.hto_per_bar": stack.hto_per_bar}
        return {key: allowed(key, tidy(times * value)) for key, value in keys.items()}

    def label(times: float) -> str:
        changes = {key.removeprefix("stack."): value for key, value in at(times).items()}
        return f"{100 * stack.model_copy(update=changes).steady_min_load:.0f} % load"

    return _ranged("Stack minimum load", at, MIN_LOAD_RANGE, OURS, label)


def _outages(scenario: Scenario, lengths: Factor) -> Factor:
    """Faults strike at the same rates, and repairs and maintenance take longer or less long."""
    on, (short, long) = {"faults.enabled": True}, lengths.cases
    first = (
        Case("outages halved", short.settings) if scenario.faults.enabled else Case("faults", on)
    )
    return lengths._replace(cases=[first, Case("outages doubled", on | long.settings)])


def _laws(scenario: Scenario) -> Factor:
    own = scenario.ageing.model
    laws = list(dict.fromkeys((own, *LAWS)))

    def draw(random: np.random.Generator) -> Settings:
        return {"ageing.model": laws[random.integers(len(laws))]}

    cases = [Case(law, {"ageing.model": law}) for law in laws[1:]]
    chosen = "model" in scenario.ageing.model_fields_set or own != LAWS[0]
    return Factor("Battery ageing law", cases, "the other laws", None if chosen else draw)
