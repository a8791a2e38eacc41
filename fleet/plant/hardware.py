"""What each topology is built from."""

from dataclasses import dataclass
from functools import cached_property

from esehe.agents.delivery.design import ChainDesign
from esehe.agents.design import UnitDesign
from esehe.agents.physics.battery import Battery
from esehe.agents.physics.converter import Converter
from esehe.agents.physics.stack import Stack
from esehe.fleet.scenario.model import Scenario


@dataclass(frozen=True)
class Hardware:
    """The units, and the central storage plant's battery where there is one."""

    designs: tuple[UnitDesign, ...]
    central: Battery | None
    converter: Converter
    chopper_mw: float
    """Of all units. A braking chopper is rated, and so priced, as a DC/DC converter."""
    chain: ChainDesign | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> "Hardware":
        designs = scenario.designs()
        central = _pooled(scenario, designs) if scenario.plant.topology == "central" else None
        chain = None
        if scenario.offtake.kind != "none":
            parts = scenario.offtake, scenario.tank, scenario.compressor, scenario.purifier
            chain = ChainDesign(*parts, tuple(design.stack for design in designs))
        chopper_mw = scenario.circuit.chopper_mw * len(designs)
        return cls(designs, central, scenario.converter, chopper_mw, chain)

    @cached_property
    def batteries(self) -> tuple[Battery, ...]:
        own = tuple(design.battery for design in self.designs if design.has_battery)
        return (self.central,) if self.central else own

    @cached_property
    def stacks(self) -> tuple[Stack, ...]:
        return tuple(design.stack for design in self.designs)

    @property
    def nodes(self) -> int:
        return len(self.designs) + (self.central is not None)

    @property
    def battery_nodes(self) -> slice:
        first = len(self.designs) if self.central else 0
        return slice(first, first + len(self.batteries))

    def ratings(self) -> dict[str, float]:
        battery_mw = sum(battery.power_mw for battery in self.batteries)
        bridges_mva = sum(design.ac_dc_w for design in self.designs) / 1e6
        bucks_mw = sum(design.stack_dc_dc_w for design in self.designs) / 1e6
        return {
            "stack_mw": sum(stack.rated_mw for stack in self.stacks),
            "battery_mwh": float(sum(battery.energy_mwh for battery in self.batteries)),
            "battery_mw": float(battery_mw),
            "ac_dc_mva": bridges_mva + (battery_mw if self.central else 0.0),
            "dc_dc_mw": bucks_mw + battery_mw + self.chopper_mw,
        } | (self.chain.ratings() if self.chain else {})


def _pooled(scenario: Scenario, designs: tuple[UnitDesign, ...]) -> Battery:
    """The units' batteries as one: energy and power summed, all else averaged by energy."""
    batteries = [design.battery for design in designs]
    energy_mwh = sum(battery.energy_mwh for battery in batteries)
    pooled = {
        name: sum(getattr(battery, name) * battery.energy_mwh for battery in batteries) / energy_mwh
        for name in Battery.model_fields
    }
    pooled["energy_mwh"] = energy_mwh
    pooled["power_mw"] = sum(battery.power_mw for battery in batteries)
    return scenario.battery.model_copy(update=pooled)
