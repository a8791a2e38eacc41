"""A new plant's hardware and settings, written into the kernel's state."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from esehe.agents.control import equalizing_offset_v, low_pass_transition
from esehe.agents.delivery.design import ChainDesign
from esehe.agents.delivery.real_gas import density_kg_m3
from esehe.agents.design import UnitDesign
from esehe.agents.modes import G
from esehe.agents.physics.battery import Battery
from esehe.agents.physics.converter import MAX_DUTY, LossCurve, bridge_losses, leg_losses
from esehe.agents.physics.gas import held_gas_kg
from esehe.agents.physics.network import network_losses
from esehe.agents.physics.stack import climb_s, low_loads, stack_record, steady_kg_s
from esehe.agents.physics.stack_model import KELVIN
from esehe.agents.standby import FROST_C
from esehe.agents.state.converters import ConverterState
from esehe.agents.state.delivery import DeliveryState
from esehe.agents.status import RUNNING
from esehe.common.clock import HOUR_S, J_PER_KWH, J_PER_MWH, MINUTE_S
from esehe.fleet.kernel.stack_polynomial import NEVER_FITTED_C
from esehe.fleet.kernel.state import PlantState
from esehe.fleet.kernel.strides import LONGEST_STRIDE_S
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.scenario.model import Scenario

_ANY_BATTERY = Battery()


def commission(
    state: PlantState, scenario: Scenario, hardware: Hardware, begin_s: int, air_c: float
) -> None:
    """Fill a zeroed state: everything in service, stopped under pressure, and cold."""
    _set_clock(state, scenario, begin_s)
    _set_control(state, scenario)
    state.units, state.nodes = len(hardware.designs), hardware.nodes
    for i, design in enumerate(hardware.designs):
        _fit_bridge(state, i, design.bridge, design.network, design.ac_dc_w, design.standby_w)
        _fit_stack(state, i, design, scenario.control.dead_band)
        if design.has_battery:
            _fit_battery(state, i, design.battery, design.battery_stage)
    if hardware.central:
        rating_w = hardware.central.power_mw * 1e6
        bridge = bridge_losses(hardware.converter, rating_w)
        stage = leg_losses(hardware.converter, rating_w)
        network = network_losses(
            scenario.circuit, hardware.converter, rating_w, scenario.control.nominal_hz
        )
        rest_w = bridge.idle_w + network.idle_w + stage.idle_w
        _fit_bridge(state, state.units, bridge, network, rating_w, rest_w)
        _fit_battery(state, state.units, hardware.central, stage)
    stacks, orders, bus = state.stacks, state.orders, state.bus
    stacks.in_service[:], stacks.mode[:] = True, G
    stacks.temperature_c[:], stacks.fitted_c[:] = max(air_c, FROST_C), NEVER_FITTED_C
    orders.sequence[:], orders.voltage_pu[:] = np.arange(state.nodes), 1.0
    state.batteries.serving[:] = state.units if hardware.central else orders.sequence
    state.batteries.direction[:] = 1.0
    bus.no_supply_w = stacks.dead_band_w.sum()
    bus.formed, bus.has_battery = True, bool(hardware.batteries)
    bus.needs_stack = not bus.has_battery
    stacks.stopped_s[:], orders.offtake[:] = begin_s, -1.0
    if hardware.chain:
        _fit_chain(state.delivery, hardware.chain)


def _set_clock(state: PlantState, scenario: Scenario, begin_s: int) -> None:
    clock, recorder = state.clock, state.recorder
    clock.step_s = scenario.simulation.step_s
    clock.minute_s = max(MINUTE_S // clock.step_s, 1) * clock.step_s
    clock.now_s = clock.booked_s = clock.next_minute_s = begin_s
    clock.watched_s, clock.last_steps = begin_s - clock.minute_s, 1
    recorder.step_s = scenario.simulation.record_step_s
    recorder.next_s = (begin_s // recorder.step_s + 1) * recorder.step_s


def _set_control(state: PlantState, scenario: Scenario) -> None:
    control, clock, step_s = state.control, state.clock, state.clock.step_s
    given, equalization = scenario.control, scenario.equalization
    if scenario.plant.topology == "central":
        control.setpoint_s = -(-scenario.central.setpoint_interval_s // step_s) * step_s
    clock.stride_tolerance = scenario.simulation.stride_tolerance
    has_battery = scenario.plant.topology != "none"  # Without one, the stacks move in every step.
    strides = clock.stride_tolerance and has_battery and control.setpoint_s <= step_s
    clock.longest_stride = max(LONGEST_STRIDE_S // step_s, 1) if strides else 1
    control.equalizing = equalization.enabled
    control.k_v, control.exponent = equalization.k_v, equalization.n
    control.set_c_rate_per_v = equalization.c_rate_per_v
    offset_span_v = equalizing_offset_v(1.0, 0.0, equalization.k_v, equalization.n)
    control.equalizing_per_s = equalization.c_rate_per_v * offset_span_v / HOUR_S
    control.soc_reference, control.soc_reserve = given.soc_reference, given.soc_reserve
    control.soc_pull_s = max(given.soc_pull_s, state.clock.minute_s)
    control.start_margin, control.smoothing_s = given.start_margin, given.supply_smoothing_s
    control.black_start_s, control.band_hz = given.black_start_s, given.frequency_band_hz
    to_lag, to_rate = low_pass_transition(given, step_s)
    control.low_pass_ww, control.low_pass_wr = to_lag
    control.low_pass_rw, control.low_pass_rr = to_rate


def _fit_converter(converters: ConverterState, i: int, losses: LossCurve, rating_w: float) -> None:
    converters.rating_w[i], converters.idle_w[i] = rating_w, losses.idle_w
    converters.conduction[i] = losses.conduction
    converters.linear[i], converters.resistive[i] = losses.linear, losses.resistive


def _fit_bridge(
    state: PlantState,
    i: int,
    bridge: LossCurve,
    network: LossCurve,
    rating_w: float,
    rest_need_w: float,
) -> None:
    bridges, losses = state.bridges, bridge.plus(network)
    bridges.network_idle_w[i] = network.idle_w
    bridges.network_part[i] = network.resistive / (losses.resistive or 1.0)
    _fit_converter(bridges, i, losses, rating_w)
    bridges.switching[i], bridges.ohmic[i] = losses.switching, losses.resistive
    bridges.rest_need_w[i] = rest_need_w
    bridges.in_service[i] = bridges.ac_voltage_pu[i] = 1.0


def _fit_stack(state: PlantState, i: int, design: UnitDesign, dead_band: float) -> None:
    stacks, stack, step_s = state.stacks, design.stack, state.clock.step_s
    _fit_converter(state.bucks, i, design.buck, design.stack_dc_dc_w)
    rated_w = stacks.rated_w[i] = stack.rated_mw * 1e6
    low = low_loads(stack)
    stacks.min_load_w[i], stacks.steady_a[i] = low.steady * rated_w, low.steady_a
    stacks.dip_w[i], stacks.dip_a[i] = low.dip * rated_w, low.dip_a
    stacks.ramp_w[i] = stacks.rise_w[i] = stack.ramp_per_min / 60 * step_s * rated_w
    stacks.fast_ramp_w[i] = stack.fast_ramp_per_s * step_s * rated_w
    stacks.surplus_ramp_w[i] = stacks.fast_ramp_w[i] if stack.fast_ramp_up else stacks.ramp_w[i]
    stacks.climb_w[i] = low.steady * rated_w * step_s / climb_s(stack)
    stacks.frost_w_k[i] = stack.frost_load_per_k * rated_w
    stacks.hot_standby_s[i] = stack.hot_standby_s
    stacks.holds_pressure_s[i] = stack.holds_pressure_h * HOUR_S
    stacks.standby_w[i] = stack.standby_load * rated_w
    stacks.running_w[i] = stack.running_load * rated_w
    stacks.cooling_load[i] = stack.cooling_load
    stacks.dead_band_w[i] = dead_band * rated_w
    stacks.max_v[i] = MAX_DUTY * design.converter.dc_bus_v
    alike = replace(design, name="", battery=_ANY_BATTERY, has_battery=False)
    stacks.start_need_w[i], stacks.steady_kg_s[i], stacks.marginal_j_kg[i] = _at_low_load(alike)
    stacks.held_gas_kg[i] = held_gas_kg(stack_record(stack))


@lru_cache(maxsize=256)
def _at_low_load(design: UnitDesign) -> tuple[float, float, float]:
    """What a stack draws at its steady minimum, beyond the unit's rest; what it makes there; and
    the mean energy for each further kg."""
    rated_w = design.stack.rated_mw * 1e6
    least_w = design.stack.steady_min_load * rated_w
    ac_w, kg_s = design.steady_state(least_w)
    full_kg_s = steady_kg_s(design.stack, rated_w)
    kg_s = max(kg_s, 1e-3 * full_kg_s)  # Where the shunts take all, the rules still need a rate.
    return ac_w - design.standby_w, kg_s, (rated_w - least_w) / (full_kg_s - kg_s)


def _fit_chain(chain: DeliveryState, design: ChainDesign) -> None:
    offtake = design.offtake
    chain.built = chain.intake_open = chain.tank_open = True
    chain.flexible, chain.status = offtake.kind == "flexible", RUNNING
    chain.loss, chain.purifier_j_kg = design.purifier.loss, design.purifier.power_kwh_kg * J_PER_KWH
    chain.inlet_bar, chain.inlet_k = design.inlet_bar, design.compressor.inlet_c + KELVIN
    chain.stages, chain.efficiency = design.stages, design.compressor.efficiency
    chain.capacity_kg = design.tank.capacity_kg
    chain.empty_kg_m3 = density_kg_m3(offtake.pressure_bar)
    chain.full_kg_m3 = density_kg_m3(design.highest_bar)
    chain.min_load = chain.share = offtake.min_load if chain.flexible else 1.0
    chain.ramp_per_s = offtake.ramp_per_h / HOUR_S
    chain.offtaker_j_kg = offtake.power_kwh_kg * J_PER_KWH


def _fit_battery(state: PlantState, i: int, battery: Battery, stage: LossCurve) -> None:
    batteries = state.batteries
    _fit_converter(state.stages, i, stage, battery.power_mw * 1e6)
    batteries.nameplate_j[i] = battery.energy_mwh * J_PER_MWH
    batteries.capacity_j[i] = batteries.nameplate_j[i] * battery.initial_health
    batteries.nominal_v[i], batteries.cell_ohm[i] = battery.nominal_v, battery.resistance_ohm
    batteries.soc_min[i], batteries.soc_max[i] = battery.soc_min, battery.soc_max
    batteries.soc_error[i] = battery.soc_error
    batteries.climate_control[i] = battery.climate_control
    batteries.rise_k[i] = battery.temperature_rise_k
    batteries.in_service[i] = state.stages.live[i] = 1.0
    batteries.discharge_w[i] = battery.power_mw * 1e6
