"""Reading off the kernel what the batteries and stacks have been through."""

import numpy as np

from esehe.common.compiled import Floats
from esehe.degradation.duty import BatteryDuty, StackDuty
from esehe.degradation.settings import Law
from esehe.fleet.kernel.state import REVERSALS, PlantState
from esehe.fleet.plant.plant import Plant


def _totals(state: PlantState) -> dict[str, Floats]:
    batteries, stacks = state.batteries, state.stacks
    return {
        "throughput_j": batteries.throughput_j.copy(),
        "c_rate_j": batteries.c_rate_j.copy(),
        "calendar_stress_s": batteries.calendar_stress_s.copy(),
        "prismatic_stress_s": batteries.prismatic_stress_s.copy(),
        "cold_j": batteries.cold_j.copy(),
        "running_s": stacks.running_s.copy(),
        "stack_j": stacks.energy_j.copy(),
        "starts": stacks.starts.copy(),
        "travel_w": stacks.travel_w.copy(),
    }


class DutyMeter:
    """Each reading covers the time since the last."""

    def __init__(self, plant: Plant, law: Law) -> None:
        self._plant, self.since_s = plant, plant.now_s
        state, batteries = plant.state, plant.hardware.battery_nodes
        state.batteries.prismatic[batteries] = law == "lfp-prismatic"
        self._before = _totals(state)
        self._nodes = [np.arange(batteries.start, batteries.stop, dtype=np.int16)]
        self._socs = [state.batteries.soc[batteries].copy()]

    def collect(self, at_least: int = REVERSALS // 2) -> None:
        """Empty the kernel's buffer of SOC reversals, once it holds enough."""
        state = self._plant.state
        if (count := state.reversals.count) >= at_least:
            self._nodes.append(state.reversals.node[:count].astype(np.int16))
            self._socs.append(state.reversals.soc[:count].copy())
            state.reversals.count = 0

    def read(self) -> tuple[BatteryDuty, StackDuty]:
        plant, state = self._plant, self._plant.state
        plant.close_books()
        batteries, stacks = plant.hardware.battery_nodes, slice(plant.units)
        totals = _totals(state)
        added = {name: totals[name] - self._before[name] for name in totals}
        span_s = plant.now_s - self.since_s
        self._before, self.since_s = totals, plant.now_s
        throughput_j, rated_w = added["throughput_j"][batteries], state.stacks.rated_w[stacks]
        cycle_j = 2 * state.batteries.nameplate_j[batteries]
        battery = BatteryDuty(
            span_s=span_s,
            turning_points=self._turning_points(batteries),
            pending_points=list(
                np.column_stack([state.batteries.extreme, state.batteries.soc])[batteries]
            ),
            full_cycles=throughput_j / cycle_j,
            c_rate=added["c_rate_j"][batteries] / np.maximum(throughput_j, 1e-300),
            calendar_stress_s=added["calendar_stress_s"][batteries],
            prismatic_stress_s=added["prismatic_stress_s"][batteries],
            cold_cycles=added["cold_j"][batteries] / cycle_j,
        )
        return battery, StackDuty(
            running_s=added["running_s"][stacks],
            full_load_s=added["stack_j"][stacks] / rated_w,
            starts=added["starts"][stacks],
            travel=added["travel_w"][stacks] / rated_w,
        )

    def _turning_points(self, batteries: slice) -> list[Floats]:
        self.collect(at_least=0)
        nodes, socs = np.concatenate(self._nodes), np.concatenate(self._socs)
        self._nodes, self._socs = [], []
        order = np.argsort(nodes, kind="stable")
        ends = np.searchsorted(nodes[order], np.arange(batteries.start, batteries.stop), "right")
        return np.split(socs[order], ends)[:-1]
