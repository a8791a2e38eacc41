"""The kernel's state, set up from a scenario and read back for the agents."""

import numpy as np

from esehe.agents.physics.stack import HTO_MARGIN, stack_record
from esehe.agents.physics.stack_model import StackModel
from esehe.agents.state.arrays import NODES
from esehe.agents.state.units import UnitsState
from esehe.agents.status import OFF, RUNNING
from esehe.common.clock import DAY_S, HOUR_S, J_PER_KWH, J_PER_MWH, QUARTERS_PER_DAY
from esehe.common.compiled import Floats, prepare
from esehe.common.state import dtype_of, view_of, zeroed
from esehe.degradation.duty import Health
from esehe.ems.plan import FleetState, Schedule, TankState
from esehe.fleet.kernel.loop import advance
from esehe.fleet.kernel.stack_polynomial import NEVER_FITTED_C
from esehe.fleet.kernel.state import PlantState
from esehe.fleet.plant.commissioning import commission
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.plant.time_series import TimeSeries
from esehe.fleet.scenario.model import Scenario


class Plant:
    """The kernel with its `state`, whose arrays are cut to this plant's nodes."""

    def __init__(
        self,
        scenario: Scenario,
        hardware: Hardware,
        begin_s: int,
        end_s: int,
        air_c: float,
        gate: float,
    ) -> None:
        self.hardware = hardware
        self.units = len(self.hardware.designs)
        self.series = TimeSeries(scenario, begin_s, end_s)
        self.supply_w: Floats = np.zeros(0)
        self.first_filling_kg = 0.0
        self._control = scenario.control
        self._record = zeroed(PlantState)
        leading = self._record.view(np.uint8)[: dtype_of(UnitsState).itemsize]
        self.units_record = leading.view(dtype_of(UnitsState))
        """The part of the kernel's record that the agents know."""
        self._models = np.zeros(self.units, dtype_of(StackModel))
        for index, stack in enumerate(self.hardware.stacks):
            self._models[index] = stack_record(stack)

        # Where there are no cells, in spare lanes too, this keeps their current finite.
        self._record["batteries"]["voltage_v"] = 1.0
        self.state = view_of(PlantState, self._record, {NODES: hardware.nodes})
        commission(self.state, scenario, hardware, begin_s, air_c)
        self.state.reversals.gate = gate
        self.start_at(np.array([battery.initial_socs[0] for battery in hardware.batteries]))
        self._pooled_mw = [design.battery.power_mw for design in hardware.designs]
        self._storage = self._storage_in_service()

    @property
    def now_s(self) -> int:
        return self.state.clock.now_s

    def advance(self, until_s: int) -> int:
        series = self.series
        return advance(
            self._record, self._models, self.supply_w, series.plant, series.units, until_s
        )

    def compile(self) -> None:
        """Have the kernel ready, from the cache or afresh."""
        series = self.series
        prepare(advance, self._record, self._models, self.supply_w, series.plant, series.units, 0)

    def close_books(self) -> None:
        """Bring the totals up to date. Do this before changing hardware or what is in service."""
        self.advance(self.now_s)

    def follow(self, schedule: Schedule, now: int) -> None:
        """Take a schedule from the present point on. Earlier points stay as they were in force."""
        orders, units = self.state.orders, self.units
        orders.on[:units, now:] = schedule.on[:, now:]
        orders.stack_mw[:units, now:] = schedule.stack_mw[:, now:]
        orders.voltage_pu[:units, now:] = _from_point(schedule.ac_voltage_pu, now)
        charge = self._control.soc_reference if schedule.charge is None else schedule.charge
        orders.charge[now:] = _from_point(charge, now)
        orders.sequence[:units] = np.asarray(schedule.order)
        orders.spare, orders.reserve = schedule.spare, schedule.reserve or 0.0
        orders.sets_standby = schedule.standby is not None
        if schedule.standby is not None:
            orders.standby[:units, now:] = schedule.standby[:, now:]
        orders.offtake[now:] = -1.0 if schedule.offtake is None else schedule.offtake[now:]
        orders.planned = self.state.clock.stale = True

    def drop_plan(self, now: int) -> None:
        """Carry on by local logic alone."""
        self.state.orders.on[:, now:], self.state.orders.stack_mw[:, now:] = False, 0.0
        self.state.orders.planned, self.state.clock.stale = False, True

    def observe(self, now_s: int, demand_kg_h: Floats | None = None) -> FleetState:
        stacks, units = self.state.stacks, self.units
        window_mwh, weights_mwh, floor_mwh, power_mw = self._storage
        stored_mwh = float(weights_mwh.dot(self.state.batteries.soc)) - floor_mwh
        return FleetState(
            designs=self.hardware.designs,
            control=self._control,
            available=stacks.in_service[:units] != 0,
            on=stacks.status[:units] != OFF,
            held_s=np.maximum(stacks.held_until_s[:units] - now_s, 0.0),
            temperature_c=stacks.temperature_c[:units].copy(),
            running_h=stacks.running_s[:units] / HOUR_S,
            starts=stacks.starts[:units].copy(),
            storage_mwh=window_mwh,
            stored_mwh=min(max(stored_mwh, 0.0), window_mwh),
            storage_mw=power_mw,
            tank=None if demand_kg_h is None else self._tank(demand_kg_h),
            air_c=self.state.bus.air_c,
        )

    def _tank(self, demand_kg_h: Floats) -> TankState | None:
        design, chain = self.hardware.chain, self.state.delivery
        if design is None:
            return None
        middle_bar = (design.offtake.pressure_bar + design.highest_bar) / 2
        compression_kwh_kg = design.compression_j_kg(middle_bar) / J_PER_KWH
        return TankState(
            offtake=design.offtake,
            capacity_kg=chain.capacity_kg,
            stored_kg=chain.tank_kg,
            running=chain.status == RUNNING,
            share=chain.share,
            demand_kg_h=demand_kg_h,
            load_kwh_kg=design.purifier.power_kwh_kg + compression_kwh_kg,
        )

    def start_at(self, socs: Floats) -> None:
        """Set each battery's SOC, before the first step."""
        batteries, where = self.state.batteries, self.hardware.battery_nodes
        batteries.soc[where] = batteries.booked_soc[where] = batteries.extreme[where] = socs
        batteries.soc_lowest[where] = batteries.soc_highest[where] = socs

    def fill_tank(self, level: float) -> None:
        """Set the tank's level, before the first step."""
        chain = self.state.delivery
        chain.tank_kg = chain.lowest_kg = chain.highest_kg = level * chain.capacity_kg
        chain.cushion_kg = self.first_filling_kg = chain.tank_kg
        chain.share = chain.min_load + (1 - chain.min_load) * level

    def warm_up(self) -> range:
        """Put the plant in a steady state on the present supply. Returns the units that run."""
        state, stacks = self.state, self.state.stacks
        supply_w = self.supply_w[self.now_s % DAY_S // state.clock.step_s]
        state.bus.filtered_w = state.bus.setpoint_w = state.bus.smoothed_w = supply_w
        stacks.temperature_c[: self.units] = self._models["operating_c"]
        need_w = state.bridges.rest_need_w.sum() + stacks.start_need_w[: self.units].cumsum()
        count = int(np.searchsorted(self._control.start_margin * need_w, supply_w))
        for index, design in enumerate(self.hardware.designs[:count]):
            rated_w = stacks.rated_w[index]
            share_w = min(supply_w * rated_w / stacks.rated_w[:count].sum(), rated_w)
            overhead_w = design.steady_state(share_w)[0] - share_w
            power_w = stacks.power_w[index] = max(share_w - overhead_w, 0.0)
            settled = stacks.min_load_w[index] / max(power_w, stacks.min_load_w[index])
            stacks.hto[index] = settled * HTO_MARGIN * design.stack.hto_limit
        return range(count)

    def age(self, health: Health) -> None:
        """Give batteries and stacks their aged state. A battery keeps its SOC."""
        state, where = self.state, self.hardware.battery_nodes
        self.close_books()
        state.batteries.capacity_j[where] = state.batteries.nameplate_j[where] * health.capacity
        new_ohm = np.array([battery.resistance_ohm for battery in self.hardware.batteries])
        state.batteries.cell_ohm[where] = new_ohm * health.resistance
        self._models["aged_v"] = health.aged_v
        state.stacks.fitted_c[:] = NEVER_FITTED_C
        self._storage = self._storage_in_service()

    def set_service(
        self, unit: int, *, stack: bool, battery: bool, bridge: bool, central: bool
    ) -> None:
        """Say which of a unit's parts, and whether the central plant's bridge, are in service.

        In a central plant a battery fault takes out the power of that unit's part of the pool.
        """
        state = self.state
        state.stacks.in_service[unit], state.bridges.in_service[unit] = stack, bridge
        if self.hardware.central:
            self._pooled_mw[unit] = self.hardware.designs[unit].battery.power_mw * battery
            state.batteries.in_service[-1] = min(
                sum(self._pooled_mw) / self.hardware.central.power_mw, 1.0
            )
            state.bridges.in_service[-1] = central
            state.bus.formed = central and any(self._pooled_mw)
        else:
            state.batteries.in_service[unit] = battery and state.batteries.nameplate_j[unit] > 0
            state.bus.formed = bool(state.bridges.in_service.any())
            state.bus.needs_stack = not state.bridges.in_service.dot(state.batteries.in_service)
        self._storage = self._storage_in_service()

    def end_row(self) -> None:
        """Close the books, and record the part of a row that has passed."""
        state = self.state
        if state.clock.now_s > max(
            state.recorder.next_s - state.recorder.step_s, self.series.begin_s
        ):
            state.recorder.next_s = state.clock.now_s
        self.close_books()

    def _storage_in_service(self) -> tuple[float, Floats, float, float]:
        """The batteries' window, capacities, energy at their lowest estimated SOC, and power."""
        state = self.state
        in_service = state.bridges.in_service * state.batteries.in_service
        capacity_mwh = (in_service > 0) * state.batteries.capacity_j / J_PER_MWH
        return (
            float(capacity_mwh.dot(state.batteries.soc_max - state.batteries.soc_min)),
            capacity_mwh,
            float(capacity_mwh.dot(state.batteries.soc_min - state.batteries.soc_error)),
            float(in_service.dot(state.stages.rating_w)) / 1e6,
        )


def _from_point(points: Floats | float, now: int) -> Floats | float:
    """The rest of the day of a schedule's entry, which may be one value for all its points."""
    if isinstance(points, np.ndarray) and points.shape[-1:] == (QUARTERS_PER_DAY,):
        return points[..., now:]
    return points
