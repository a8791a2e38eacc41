"""The start of a minute: each unit sets what it holds until the next.

A step that is longer than a minute counts as one, and a minute ends early when an agent acts. While
there is no supply and no stack is on, the plant *rests*: one step then crosses a quarter-hour.
"""

from esehe.agents.delivery.chain import hold_loads, load_w, turn_down_s, wanted_kg_s
from esehe.agents.droop import SHARED_PART
from esehe.agents.physics.battery import highest_discharge_a, open_circuit_v
from esehe.agents.physics.converter import load_loss_w
from esehe.agents.physics.gas import net_kg_s
from esehe.agents.physics.stack_model import StackModel
from esehe.agents.power_split import set_droop_curve, share_among_stacks
from esehe.agents.purity import set_limits
from esehe.agents.standby import FROST_C, stand_by
from esehe.agents.start_stop import form_grid_by_stacks
from esehe.agents.status import OFF, RUNNING, STARTING
from esehe.common.clock import DAY_S, HOUR_S, QUARTER_S
from esehe.common.compiled import Record, greater, law, lesser
from esehe.fleet.kernel.power_flow import ac_for, spent_ac_w, stack_draw
from esehe.fleet.kernel.stack_polynomial import NEVER_FITTED_C, REFIT_K, fit_stack
from esehe.fleet.kernel.state import PlantState
from esehe.fleet.kernel.strides import SMOOTH_C_RATE


@law
def read_orders(plant: PlantState) -> None:
    """Take the present point of the schedule. With no plan, every stack counts as ordered on."""
    orders, bridges = plant.orders, plant.bridges
    quarter = plant.clock.quarter = plant.clock.now_s % DAY_S // QUARTER_S
    plant.bus.air_c = plant.day_air_c[quarter]
    plant.delivery.demand_kg_s = plant.delivery.day_demand_kg_s[quarter]
    orders.charge_now = orders.charge[quarter] if orders.planned else plant.control.soc_reference
    for i in range(plant.units):
        orders.on_now[i] = orders.on[i, quarter] or not orders.planned
        voltage_pu = orders.voltage_pu[i, quarter] if orders.planned else 1.0
        if voltage_pu != bridges.ac_voltage_pu[i]:
            bridges.ac_voltage_pu[i], plant.stacks.fitted_c[i] = voltage_pu, NEVER_FITTED_C
            linear = bridges.conduction[i] + bridges.switching[i]
            bridges.linear[i] = linear / voltage_pu
            bridges.resistive[i] = bridges.ohmic[i] / (voltage_pu * voltage_pu)


@law
def open_minute(plant: PlantState, models: Record, supply_w: float) -> None:
    clock, bus, control = plant.clock, plant.bus, plant.control
    if bus.formed and (bus.needs_stack or bus.black):
        form_grid_by_stacks(plant)
    active = False
    for i in range(plant.units):
        active |= hold_stack(plant, i, models[i])
    clock.resting = supply_w == 0 and not active
    quarter_end_s = (clock.now_s // QUARTER_S + 1) * QUARTER_S
    minute_end_s = min((clock.now_s // clock.minute_s + 1) * clock.minute_s, quarter_end_s)
    clock.next_minute_s = quarter_end_s if clock.resting else minute_end_s
    if clock.resting or bus.black:
        bus.filtered_w = bus.setpoint_w = supply_w
        bus.filtered_rate = 0.0
    span_s = clock.next_minute_s - clock.now_s
    # An offset that is held would overshoot: this is the trapezoidal rule for its decay.
    control.c_rate_per_v = control.set_c_rate_per_v / (1 + control.equalizing_per_s * span_s / 2)
    for i in range(plant.nodes):
        hold_battery(plant, i, span_s)
    if plant.delivery.built:
        hold_loads(plant.delivery, not bus.black, clock.now_s, max(span_s, clock.minute_s))
        turn_down_for_the_tank(plant, models)
    share_among_stacks(plant, sum_overheads_w(plant))
    set_surplus(plant)
    clock.stale = False


@law
def hold_stack(plant: PlantState, i: int, stack: StackModel) -> bool:
    """Set a stack's range and its auxiliaries. True if it is starting, running or ramping down."""
    stacks = plant.stacks
    on = stacks.status[i] == RUNNING
    flowing = on or stacks.power_w[i] > 0
    active = flowing or stacks.status[i] != OFF
    moved_k = abs(stacks.temperature_c[i] - stacks.fitted_c[i])
    at_thermostat = stacks.temperature_c[i] == stack.operating_c
    if flowing and (moved_k > REFIT_K or (at_thermostat and moved_k > 0)):
        fit_stack(plant, i, stack)
    stacks.on[i], stacks.active[i], plant.bucks.live[i] = on, active, flowing
    steps_left = greater(stacks.power_w[i] // stacks.ramp_w[i], 1.0) if flowing and not on else 1e9
    stacks.longest_run_s[i] = steps_left * plant.clock.step_s
    stacks.lowest_w[i] = stacks.floor_w[i] = stacks.heater_w[i] = 0.0
    stacks.highest_w[i] = stacks.max_w[i]
    if on:
        set_limits(plant, i, stack)
    stacks.waiting[i] = (
        stacks.status[i] == STARTING
        or plant.orders.on_now[i]
        or not stacks.in_service[i]
        or plant.bus.smoothed_w < stacks.start_need_w[i]
    )
    if active:
        stacks.heating_w[i] = stacks.thaw_w[i] if stacks.status[i] == STARTING else 0.0
        if stacks.temperature_c[i] < FROST_C:
            stacks.heater_w[i] = stacks.heating_w[i]
        cooling_w = stacks.cooling_load[i] * stacks.cooling_w[i]
        stacks.auxiliary_w[i] = stacks.running_w[i] + cooling_w + stacks.heating_w[i]
    else:
        stand_by(plant, i, stack)
    return active


@law
def turn_down_for_the_tank(plant: PlantState, models: Record) -> None:
    """Hold the running stacks to what the offtaker and the tank's room can take. Each minute is a
    step of Newton's method from what they make now."""
    stacks = plant.stacks
    wanted = wanted_kg_s(plant.delivery, turn_down_s(plant.clock.minute_s))
    running_w = 0.0
    for i in range(plant.units):
        running_w += stacks.rated_w[i] * stacks.on[i]
    for i in range(plant.units):
        if stacks.on[i]:
            power_w, kg_s = stacks.min_load_w[i], stacks.steady_kg_s[i]
            if stacks.power_w[i] > power_w:
                power_w, leak = stacks.power_w[i], (stacks.shunt_per_ohm[i], stacks.diffused[i])
                current_a = stack_draw(plant, i, power_w)[0]
                kg_s = net_kg_s(models[i], leak, current_a, power_w / current_a)
            more_kg_s = wanted * stacks.rated_w[i] / running_w - kg_s
            allowed_w = greater(power_w + more_kg_s * stacks.marginal_j_kg[i], stacks.min_load_w[i])
            stacks.highest_w[i] = lesser(stacks.max_w[i], allowed_w)


@law
def hold_battery(plant: PlantState, i: int, span_s: float) -> None:
    """Set a battery's droop curve, and power limits that keep its SOC in bounds this minute."""
    bridges, batteries, stages = plant.bridges, plant.batteries, plant.stages
    in_service = bridges.in_service[i] * batteries.in_service[i]
    bridges.live[i], stages.live[i] = bridges.in_service[i], in_service
    bridges.node_idle_w[i] = (
        bridges.idle_w[i] * bridges.live[i]
        + plant.bucks.idle_w[i] * plant.bucks.live[i]
        + stages.idle_w[i] * in_service
    )
    if batteries.nameplate_j[i] == 0:
        return
    soc, capacity_j = batteries.soc[i], batteries.capacity_j[i]
    voltage_v = batteries.voltage_v[i] = open_circuit_v(batteries.nominal_v[i], soc)
    ohm = batteries.loop_ohm[i] = batteries.cell_ohm[i] + stages.resistive[i]
    batteries.soc_per_a_s[i] = voltage_v / capacity_j
    rating_w = stages.rating_w[i] * in_service
    room_w = greater(batteries.soc_max[i] - soc - 1e-12, 0.0) * capacity_j / span_s
    left_a = greater(soc - batteries.soc_min[i] - 1e-12, 0.0) * capacity_j / (span_s * voltage_v)
    left_a = lesser(left_a, highest_discharge_a(voltage_v, ohm))
    left_w = greater(voltage_v * left_a - load_loss_w(stages.linear[i], ohm, left_a), 0.0)
    batteries.charge_w[i] = lesser(rating_w, room_w)
    batteries.discharge_w[i] = lesser(rating_w, left_w)

    steepest = 1 + bridges.linear[i] + 2 * bridges.resistive[i] * bridges.rating_w[i]
    # The curve is in AC power, and the limits are at the DC bus.
    set_droop_curve(plant, i, SHARED_PART / steepest)


@law
def sum_overheads_w(plant: PlantState) -> float:
    """Set the load of all auxiliaries. Returns what all converters lose at the present load."""
    stacks = plant.stacks
    auxiliaries_w = extra_w = load_w(plant.delivery)
    losses_w = 0.0
    for i in range(plant.nodes):
        auxiliaries_w += stacks.auxiliary_w[i]
        extra_w += (
            stacks.heating_w[i] + stacks.hot[i] * (not stacks.active[i]) * stacks.running_w[i]
        )
        stack_w = stacks.power_w[i]
        losses_w += ac_for(plant, i, stack_draw(plant, i, stack_w)[1]) - stack_w
    plant.bus.auxiliaries_w, plant.bus.extra_w = auxiliaries_w, extra_w
    return losses_w


@law
def set_surplus(plant: PlantState) -> None:
    """Set what the modes go by: which batteries have room, and where a surplus begins. And set
    what counts as smooth supply."""
    stacks, batteries = plant.stacks, plant.batteries
    intake_w = idle_w = running_w = capacity_j = 0.0
    running = 0
    for i in range(plant.nodes):
        draw_w = stack_draw(plant, i, stacks.highest_w[i] * stacks.on[i])[1]
        intake_w += spent_ac_w(plant, i, draw_w, True)
        idle_w += plant.bridges.node_idle_w[i]
        running += stacks.on[i]
        capacity_j += batteries.capacity_j[i]
        running_w += stacks.on[i] * stacks.rated_w[i]
    for i in range(plant.units):
        stacks.has_room[i] = batteries.charge_w[batteries.serving[i]] > stacks.dead_band_w[i]
    scale_w = lesser(running_w or stacks.rated_w[0], SMOOTH_C_RATE * capacity_j / HOUR_S)
    plant.bus.smooth_w = plant.clock.stride_tolerance * scale_w
    plant.bus.surplus_above_w = plant.bus.auxiliaries_w + (intake_w if running else idle_w)
