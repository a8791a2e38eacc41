"""The scenario: every part's settings, composed and checked together."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal, Self

from pydantic import ValidationError, field_validator, model_validator

from esehe.agents.control import Control, Equalization
from esehe.agents.delivery.settings import Compressor, Offtake, Purifier, Tank
from esehe.agents.design import UnitDesign
from esehe.agents.physics.battery import Battery
from esehe.agents.physics.circuit import Circuit, Gains
from esehe.agents.physics.converter import Converter
from esehe.agents.physics.stack import Stack
from esehe.common.clock import DAY_S, QUARTER_S
from esehe.common.errors import InputError
from esehe.common.parameters import ASSUMED, Parameters, setting
from esehe.datasets.settings import Pv, Wind
from esehe.degradation.settings import Ageing, StackAgeing
from esehe.economics.finance_settings import Finance
from esehe.economics.settings import Economics
from esehe.ems.settings import Ems
from esehe.fleet.scenario.changes import (
    Tables,
    in_new_currency,
    kept_prices_converted,
    merge_settings,
)
from esehe.fleet.scenario.faults import Event, Faults
from esehe.fleet.scenario.given import changed, kept, mark_filled_in, still_kept
from esehe.fleet.scenario.lifetime import Lifetime
from esehe.fleet.scenario.messages import describe
from esehe.fleet.scenario.studies import Sensitivity, Size
from esehe.fleet.scenario.transients import Transients

MAX_UNITS = 2000
MAX_DAYS = 18_300


class Plant(Parameters):
    """The plant as a whole."""

    name: str = setting("", "A title for reports.", max_length=200)
    units: int = setting(1, "Number of electrolyzers.", ge=1, le=MAX_UNITS)
    topology: Literal["esehe", "central", "none"] = setting(
        "esehe",
        "A battery on each unit's DC bus, one `central` storage plant of the same total "
        "size, or `none`.",
    )


class Central(Parameters):
    """What only the central topology has."""

    setpoint_interval_s: int = setting(
        5,
        "How often the plant controller sends set-points to the stacks.",
        "the faster case of Zhu et al., arXiv 2409.05086",
        ge=1,
        le=900,
    )


class Spread(Parameters):
    """Random differences between the units, drawn uniformly from `simulation.seed`."""

    initial_soc: tuple[float, float] | None = setting(
        None, "Lowest and highest initial SOC, in place of battery.initial_soc."
    )
    battery_size: float = setting(0.0, "Energy and power vary by up to this share.", ge=0, le=0.9)
    battery_fade: float = setting(0.0, "Up to this share of capacity is lost.", ge=0, le=0.8)
    soc_error: float = setting(0.0, "SOC estimates are off by up to this.", ge=0, le=0.3)

    @field_validator("initial_soc")
    @classmethod
    def _check_range(cls, socs: tuple[float, float] | None) -> tuple[float, float] | None:
        if socs and not 0 <= socs[0] <= socs[1] <= 1:
            raise ValueError("needs two fractions, the lower first, such as [0.2, 0.8]")
        return socs


class Unit(Parameters):
    """Settings of one unit, or of several alike, that differ from the rest."""

    index: int | None = setting(
        None,
        "Which unit, counted from 0. Unset: the number of units in the tables before it.",
        ge=0,
    )
    count: int = setting(
        1,
        "How many units, from that one on. Where plant.units is unset, the counts give it.",
        ge=1,
        le=MAX_UNITS,
    )
    name: str | None = setting(None, "Its name in tables.", max_length=200)
    stack: dict[str, Any] = setting({}, "Any settings of [stack].")
    battery: dict[str, Any] = setting({}, "Any settings of [battery].")
    converter: dict[str, Any] = setting({}, "Any settings of [converter].")


class SimulationSettings(Parameters):
    """The run itself."""

    step_s: int = setting(1, "Time step. It divides 900.", ge=1, le=QUARTER_S)
    stride_tolerance: float = setting(
        0.0005,
        "Where the supply is smooth, up to 15 s are solved as one step, for as long as the "
        "batteries' power moves by less than this share of the running stacks' rating. 0 solves "
        "every step.",
        ASSUMED,
        ge=0,
        le=0.01,
    )
    record_step_s: int = setting(
        900,
        "Step of the stored time series: a multiple of step_s that divides a day.",
        ge=1,
        le=DAY_S,
    )
    recorded_units: int = setting(
        20,
        "How many units get a time series and a stored schedule of their own.",
        ge=0,
        le=MAX_UNITS,
    )
    seed: int = setting(0, "Seeds the clouds, forecast errors and faults.", ge=0, lt=2**63)
    start: datetime.date | None = setting(None, "First day. Unset: that of the supply.")
    days: int | None = setting(None, "Length. Unset: to the supply's end.", ge=1, le=MAX_DAYS)
    air_c: float = setting(
        15.0, "Air temperature, where the supply file has none.", ASSUMED, ge=-60, le=60
    )

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        if QUARTER_S % self.step_s:
            raise ValueError("step_s must divide 900. Use 1, 2, 5, 10, 30, 60, 300 or 900")
        if self.record_step_s % self.step_s or DAY_S % self.record_step_s:
            raise ValueError(
                "record_step_s must be a multiple of step_s and divide a day. Use 900 or 3600"
            )
        return self


class Scenario(Parameters):
    """A plant, its supply and its prices. With no arguments, the paper's plant.

    Tables are given as dicts: `Scenario(plant={"units": 4}, battery={"energy_mwh": 1.2})`.
    """

    plant: Plant = Plant()
    pv: Pv = Pv()
    wind: Wind = Wind()
    stack: Stack = Stack()
    battery: Battery = Battery()
    converter: Converter = Converter()
    control: Control = Control()
    equalization: Equalization = Equalization()
    central: Central = Central()
    spread: Spread = Spread()
    offtake: Offtake = Offtake()
    tank: Tank = Tank()
    compressor: Compressor = Compressor()
    purifier: Purifier = Purifier()
    ems: Ems = Ems()
    faults: Faults = Faults()
    ageing: Ageing = Ageing()
    stack_ageing: StackAgeing = StackAgeing()
    lifetime: Lifetime = Lifetime()
    economics: Economics = Economics()
    finance: Finance = Finance()
    simulation: SimulationSettings = SimulationSettings()
    circuit: Circuit = Circuit()
    gains: Gains = Gains()
    transients: Transients = Transients()
    size: Size = Size()
    sensitivity: Sensitivity = Sensitivity()
    unit: tuple[Unit, ...] = ()
    event: tuple[Event, ...] = ()

    def __init__(self, /, **tables: Any) -> None:
        try:
            super().__init__(**_with_counted_units(tables))
        except ValidationError as error:
            raise InputError(describe(error, type(self))) from None
        for event in self.event:
            if event.unit >= self.plant.units:
                raise InputError(self._no_such_unit("event.unit", event.unit))
        if self.tank.capacity_kg and self.tank.max_bar <= self.offtake.pressure_bar:
            raise InputError(
                f"tank.max_bar ({self.tank.max_bar:g}) is not above offtake.pressure_bar "
                f"({self.offtake.pressure_bar:g}), so the tank can give nothing. Raise the first."
            )
        self._price_stacks_by_kind(self.designs())
        loan_years, years = self.finance.loan_years, self.economics.years
        if self.finance.debt_share and loan_years and loan_years > years:
            raise InputError(
                f"finance.loan_years is {loan_years}, but the project ends after {years} "
                "(economics.years). Shorten the loan."
            )

    def _price_stacks_by_kind(self, designs: tuple[UnitDesign, ...]) -> None:
        stacks, prices = [design.stack for design in designs], self.economics
        pem_mw = sum(s.rated_mw for s in stacks if s.preset == "pem")
        share = pem_mw / sum(stack.rated_mw for stack in stacks)
        if "pem_share" not in prices.model_fields_set and share != prices.pem_share:
            self.__dict__["economics"] = changed(prices, {"pem_share": share})
            mark_filled_in(self.economics, {"pem_share": share})

    def with_settings(self, settings: Mapping[str, Any]) -> "Scenario":
        """A copy with dotted keys changed: `with_settings({"battery.energy_mwh": 1.2})`.

        What was given stays given, and the rest follows a new preset, price set or currency.
        Money that was given earlier is converted to a new currency.
        """
        held = {name: kept(getattr(self, name)) for name in TABLES if name in self.model_fields_set}
        return assemble(self.model_dump(exclude_unset=True), held, settings)

    def designs(self) -> tuple[UnitDesign, ...]:
        """Each unit's hardware, after `[spread]` and `[[unit]]`. One initial SOC in each."""
        overrides, numbers = self.overrides(), Counter[int]()
        has_battery = self.plant.topology == "esehe"
        shared: dict[str, Any] = {"has_battery": has_battery, "circuit": self.circuit}
        shared["nominal_hz"] = self.control.nominal_hz
        designs = []
        for index, battery in enumerate(self._batteries()):
            parts: dict[str, Any] = {
                "stack": self.stack,
                "battery": battery,
                "converter": self.converter,
            }
            unit = overrides.get(index, _NO_OVERRIDE)
            where = f"unit {index}: " if index in overrides else ""
            for table, part in parts.items():
                if changes := getattr(unit, table):
                    parts[table] = _changed(part, changes, table, where)
            if "initial_soc" in unit.battery:
                parts["battery"] = _with_one_soc(parts["battery"])
            try:
                _check(*parts.values(), has_battery)
            except ValueError as error:
                raise InputError(f"{where}{error}.") from None
            numbers[id(unit)] += 1
            name = unit.name and unit.name + f" {numbers[id(unit)]}" * (unit.count > 1)
            designs.append(UnitDesign(name or str(index), **parts, **shared))
        return tuple(designs)

    def overrides(self) -> dict[int, Unit]:
        """The `[[unit]]` table of each unit that has one."""
        overrides: dict[int, Unit] = {}
        for first, unit in _placed(self.unit):
            if first + unit.count > self.plant.units:
                raise InputError(self._no_such_unit("[[unit]]", first + unit.count - 1))
            for index in range(first, first + unit.count):
                if overrides.setdefault(index, unit) is not unit:
                    raise InputError(f"two [[unit]] tables describe unit {index}. Merge them.")
        return overrides

    def _no_such_unit(self, where: str, index: int) -> str:
        return (
            f"{where} refers to unit {index}, but plant.units is {self.plant.units} and units are "
            "counted from 0. Raise plant.units, or lower the number."
        )

    def _batteries(self) -> list[Battery]:
        battery, spread, count = self.battery, self.spread, self.plant.units
        socs = battery.initial_socs
        kinds = [_with_one_soc(battery, place) for place in range(min(len(socs), count))]
        batteries = [kinds[index % len(kinds)] for index in range(count)]
        if spread == Spread():
            return batteries
        import numpy as np

        draws = np.random.default_rng([self.simulation.seed, 1]).random((count, 4)).tolist()
        for index, (soc, size, fade, error) in enumerate(draws):
            scale = 1 + spread.battery_size * (2 * size - 1)
            changes = {
                "energy_mwh": battery.energy_mwh * scale,
                "power_mw": battery.power_mw * scale,
                "initial_health": battery.initial_health * (1 - spread.battery_fade * fade),
                "soc_error": battery.soc_error + spread.soc_error * (2 * error - 1),
            }
            if spread.initial_soc:
                low, high = spread.initial_soc
                changes["initial_soc"] = low + (high - low) * soc
            batteries[index] = _changed(batteries[index], changes, "battery", "with [spread], ")
        return batteries


_NO_OVERRIDE = Unit()
TABLES: dict[str, type[Parameters]] = {
    name: type(field.default)
    for name, field in Scenario.model_fields.items()
    if isinstance(field.default, Parameters)
}
"""The tables of which a scenario has one each."""


def assemble(tables: Tables, held: Tables, settings: Mapping[str, Any]) -> Scenario:
    """The scenario of given `tables` and kept values `held`, with `settings` laid over them."""
    after = merge_settings(in_new_currency(tables, settings), settings)
    staying = {}
    for name, values in held.items():
        if values and name not in settings and isinstance(table := after.get(name, {}), dict):
            values = {k: v for k, v in values.items() if f"{name}.{k}" not in settings}
            staying[name] = still_kept(TABLES[name], values, tables.get(name, {}), table)
            if name == "economics":
                staying[name] |= kept_prices_converted(values, tables.get(name, {}), table)
            after[name] = staying[name] | table
    scenario = Scenario(**after)
    for name, values in staying.items():
        mark_filled_in(getattr(scenario, name), values)
    return scenario


def _with_counted_units(tables: Tables) -> Tables:
    """Where `[[unit]]` tables have counts and `plant.units` is unset, the counts give it."""
    plant, units = tables.get("plant", {}), tables.get("unit")
    if not isinstance(plant, dict) or "units" in plant or not isinstance(units, list | tuple):
        return tables
    try:
        parsed = [Unit.model_validate(unit) for unit in units]
    except ValidationError:
        return tables
    if all("count" not in unit.model_fields_set for unit in parsed):
        return tables
    total = max(first + unit.count for first, unit in _placed(parsed))
    return tables | {"plant": plant | {"units": total}}


def _placed(units: Iterable[Unit]) -> Iterator[tuple[int, Unit]]:
    """Each table with the first unit that it describes."""
    position = 0
    for unit in units:
        yield position if unit.index is None else unit.index, unit
        position += unit.count


def _with_one_soc(battery: Battery, place: int = 0) -> Battery:
    return battery.model_copy(update={"initial_soc": battery.initial_socs[place]})


def _changed(part: Any, changes: dict[str, Any], table: str, where: str) -> Any:
    try:
        return changed(part, changes)
    except ValidationError as error:
        raise InputError(where + describe(error, Scenario, (table,))) from None


@lru_cache(maxsize=256)
def _check(stack: Stack, battery: Battery, converter: Converter, has_battery: bool) -> None:
    UnitDesign("", stack, battery, converter, has_battery).check()
