"""The wear of a whole plant: the health that it feeds back, and the figures that it reports."""

from typing import Any

import numpy as np
import pandas as pd

from esehe.agents.physics.battery import Battery
from esehe.agents.physics.stack import Stack
from esehe.common.compiled import Floats
from esehe.degradation import battery_figures, lives
from esehe.degradation.battery_wear import BatteryWear
from esehe.degradation.duty import BatteryDuty, Health, StackDuty
from esehe.degradation.stack import voltage_rise_v
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.scenario.model import Scenario


class Wear:
    """Ages batteries and stacks by the duty reported to it, and replaces those that wear out.

    `fed_back` says whether the plant takes on this `health` as it runs, or stays as it began.
    """

    def __init__(
        self,
        scenario: Scenario,
        batteries: tuple[Battery, ...],
        stacks: tuple[Stack, ...],
        fed_back: bool = False,
    ) -> None:
        self.fed_back = fed_back
        self._ageing, self._stack_ageing = scenario.ageing, scenario.stack_ageing
        self._battery_mwh = np.array([battery.energy_mwh for battery in batteries])
        self._initial_health = np.array([battery.initial_health for battery in batteries])
        self._stack_mw = np.array([stack.rated_mw for stack in stacks])
        rise_k = np.array([battery.temperature_rise_k for battery in batteries])
        self._batteries = BatteryWear(self._ageing, rise_k)
        self._rise_v = {cause: np.zeros(len(stacks)) for cause in ("hours", "starts", "swings")}
        self._swings = np.zeros(len(stacks))
        self._uncounted = {
            "battery": lives.lives_at_start(self._ageing, self._initial_health),
            "stack": np.zeros(len(stacks)),
        }
        self.gate = self._batteries.recording_gate
        """The smallest reversal of SOC that has to be reported."""

    @classmethod
    def feeding_back(cls, scenario: Scenario) -> "Wear":
        """The wear of a new plant that is to age as it runs."""
        hardware = Hardware.of(scenario)
        return cls(scenario, hardware.batteries, hardware.stacks, fed_back=True)

    def update(self, battery_duty: BatteryDuty, stack_duty: StackDuty) -> list[tuple[str, int]]:
        """Book a span. Returns what is replaced at its end: `battery` or `stack`, and its index."""
        before = self.lives()
        capacity = self.health.capacity if self.fed_back else self._initial_health
        self._batteries.update(battery_duty, capacity)
        for cause, rise_v in voltage_rise_v(self._stack_ageing, stack_duty).items():
            self._rise_v[cause] += rise_v
        self._swings += stack_duty.travel
        return [
            (part, int(index))
            for part, now in self.lives().items()
            for index in np.flatnonzero(lives.replacements(now) > lives.replacements(before[part]))
        ]

    def lives(self) -> dict[str, Floats]:
        """The lives used by each `battery` and each `stack`, those replaced included."""
        counted = {"battery": self._batteries.lives(), "stack": self._stack_lives()}
        return {part: self._uncounted[part] + used for part, used in counted.items()}

    def skip_to(self, used: dict[str, Floats]) -> None:
        """Age the parts to these `lives`, over time that is not simulated."""
        for part, now in self.lives().items():
            self._uncounted[part] += used[part] - now

    @property
    def health(self) -> Health:
        now = self.lives()
        return Health(
            capacity=lives.capacity(self._ageing, now["battery"], self._initial_health),
            resistance=lives.resistance(self._ageing, now["battery"]),
            aged_v=lives.aged_v(self._stack_ageing, now["stack"]),
        )

    def figures(self) -> dict[str, Any]:
        """Rates are means over the units, and a life is that of a new part at the mean rate."""
        by_cause = {cause: 1e3 * self._yearly(v.mean()) for cause, v in self._rise_v.items()}
        battery = dict.fromkeys((*battery_figures.NAMES, "battery_capacity_end"))
        if self._has_aged:
            battery = battery_figures.figures(self._batteries)
            battery["battery_capacity_end"] = float(self.health.capacity.mean())
        return {
            "ageing_model": self._ageing.model,
            "ageing_reading": self._ageing.reading if self._ageing.model == "miner" else None,
            **battery,
            "stack_ageing_mv_per_year": sum(by_cause.values()),
            "stack_ageing_mv_per_year_by_cause": by_cause,
            "stack_swings_per_year": self._yearly(self._swings.mean()),
            "stack_life_years": self._life_years(self._stack_lives().mean()),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        """`wear` has a row for each part; `cycles` and `gate` describe the mean battery."""
        batteries, stacks = len(self._battery_mwh), len(self._stack_mw)
        wear = pd.DataFrame(
            {
                "part": ["battery"] * batteries + ["stack"] * stacks,
                "unit": [*range(batteries), *range(stacks)],
                "energy_mwh": np.append(self._battery_mwh, np.zeros(stacks)),
                "rated_mw": np.append(np.zeros(batteries), self._stack_mw),
                "initial_health": np.append(self._initial_health, np.ones(stacks)),
                "lives_per_year": self._yearly(
                    np.append(self._batteries.lives(), self._stack_lives())
                ),
                "swings_per_year": self._yearly(np.append(np.zeros(batteries), self._swings)),
            }
        )
        if not self._has_aged:
            return {"wear": wear}
        cycles = pd.DataFrame(battery_figures.cycles(self._batteries))
        return {
            "wear": wear,
            "cycles": cycles,
            "gate": pd.DataFrame(battery_figures.gates(self._batteries)),
        }

    def battery_columns(self) -> dict[str, Floats]:
        return {
            "battery_damage_per_year": self._yearly(self._batteries.damage_in_force()),
            "battery_life_years": self._lives_years(self._batteries.lives()),
            "battery_capacity_end": self.health.capacity,
        }

    def stack_columns(self) -> dict[str, Floats]:
        rise_mv = 1e3 * self._stack_ageing.end_of_life_v * self._stack_lives()
        return {"stack_ageing_mv_per_year": self._yearly(rise_mv)}

    def warnings(self) -> tuple[str, ...]:
        return (
            battery_figures.notes(self._batteries, self._initial_health) if self._has_aged else ()
        )

    @property
    def _has_aged(self) -> bool:
        return len(self._battery_mwh) > 0 and self._batteries.years > 0

    def _stack_lives(self) -> Floats:
        return np.sum(list(self._rise_v.values()), axis=0) / self._stack_ageing.end_of_life_v

    def _yearly(self, amount: Any) -> Any:
        rate = amount / (self._batteries.years or np.inf)
        return rate if np.ndim(rate) else float(rate)

    def _life_years(self, lives_used: float) -> float | None:
        return float(self._batteries.years / lives_used) if lives_used > 1e-100 else None

    def _lives_years(self, lives_used: Floats) -> Floats:
        return self._batteries.years / np.maximum(lives_used, 1e-100)
