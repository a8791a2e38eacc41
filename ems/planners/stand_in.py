"""A plant's state rebuilt from a `FleetState`, for a built-in planner that is called like any."""

import numpy as np

from esehe.agents.state.arrays import NODES
from esehe.agents.state.units import UnitsState
from esehe.agents.status import OFF, RUNNING
from esehe.common.clock import HOUR_S, J_PER_MWH, QUARTER_S
from esehe.common.state import view_of, zeroed
from esehe.ems.plan import FleetState, Schedule


class StandIn:
    """The batteries stand as one, on the first unit."""

    def __init__(self, units: int) -> None:
        self.record = zeroed(UnitsState)
        self.state = state = view_of(UnitsState, self.record, {NODES: units})
        state.units = state.nodes = units
        state.orders.sequence[:] = np.arange(units)
        state.bridges.in_service[0] = state.batteries.in_service[0] = 1.0
        state.batteries.soc_max[0] = 1.0

    def take(self, fleet: FleetState, now: int) -> None:
        state, stacks, chain = self.state, self.state.stacks, self.state.delivery
        state.clock.now_s, state.bus.air_c = now * QUARTER_S, fleet.air_c
        stacks.in_service[:], stacks.status[:] = fleet.available, np.where(fleet.on, RUNNING, OFF)
        stacks.held_until_s[:] = now * QUARTER_S + fleet.held_s
        stacks.running_s[:], stacks.starts[:] = fleet.running_h * HOUR_S, fleet.starts
        state.batteries.capacity_j[0] = fleet.storage_mwh * J_PER_MWH
        state.batteries.soc[0] = fleet.stored_mwh / (fleet.storage_mwh or 1.0)
        state.stages.rating_w[0] = fleet.storage_mw * 1e6
        state.orders.on[:], state.orders.stack_mw[:], state.orders.standby[:] = 0, 0.0, 0
        if tank := fleet.tank:
            offtake = tank.offtake
            chain.built = chain.tank_open = chain.intake_open = True
            chain.flexible, chain.share = offtake.kind == "flexible", tank.share
            chain.status = RUNNING if tank.running else OFF
            chain.capacity_kg, chain.tank_kg = tank.capacity_kg, tank.stored_kg
            chain.min_load, chain.ramp_per_s = offtake.min_load, offtake.ramp_per_h / HOUR_S
            chain.offtaker_j_kg = offtake.power_kwh_kg * J_PER_MWH / 1e3

    def schedule(self) -> Schedule:
        orders = self.state.orders
        return Schedule(
            on=orders.on != 0,
            stack_mw=orders.stack_mw.copy(),
            charge=orders.charge.copy(),
            spare=True,
            order=orders.sequence.copy(),
            standby=orders.standby != 0,
            offtake=orders.offtake.copy() if self.state.delivery.flexible else None,
            reserve=orders.reserve,
        )
