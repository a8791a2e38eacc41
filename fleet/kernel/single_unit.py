"""The steps of a plant with one node, many at a time.

A single node gives the processor nothing to overlap, and `step` then waits on each square root in
turn. But while the battery suffices, only the stack's ramp and the SOC depend on the step before.
So here the loops run over time. `read_curve` picks the segment of the droop curve with no branch,
where `step` branches; a test holds the two equal.
"""

from esehe.agents.droop import BATTERY_SHARED, STACK_SPENT, fraction_along
from esehe.agents.power_split import aim_w, battery_reference, follow, ramped_w
from esehe.agents.state.arrays import whole_lanes
from esehe.common.compiled import law, lesser
from esehe.fleet.kernel import power_flow
from esehe.fleet.kernel.state import Batch, PlantState
from esehe.fleet.kernel.strides import pass_stride

WORTH_BATCHING = 3
"""Fewer strides than this are quicker one by one."""


@law
def take_batch(plant: PlantState, slots: Batch, count: int) -> int:
    """Take strides up to the first that needs the fast ramp or a trip. Returns how many."""
    follow_supply(plant, slots, count)
    read_curve(plant, slots, count)
    taken = 0
    while taken < count and not needs_the_stack(plant, slots, taken):
        taken += 1
    if taken:
        settle(plant, slots, taken)
    return taken


@law
def needs_the_stack(plant: PlantState, slots: Batch, t: int) -> bool:
    can_rise = (plant.stacks.on[0] != 0) & (slots.can_rise_w[t] > 0)
    return (slots.surplus_w[t] < 0) | ((slots.surplus_w[t] > 0) & can_rise)


@law
def follow_supply(plant: PlantState, slots: Batch, count: int) -> None:
    bus, stacks = plant.bus, plant.stacks
    stack_w = stacks.power_w[0]
    for t in range(count):
        supply_w, slots.last_w[t] = slots.supply_w[t], stack_w
        supplied, surplus = supply_w > bus.no_supply_w, supply_w > bus.surplus_above_w
        reference_w = aim_w(plant, 0, slots.setpoint_w[t], supplied, surplus)
        stack_w = slots.stack_w[t] = ramped_w(plant, 0, stack_w, slots.gap[t], reference_w)
    for t in range(whole_lanes(count)):
        supply_w, last_w, gap = slots.supply_w[t], slots.last_w[t], slots.gap[t]
        supplied, surplus = supply_w > bus.no_supply_w, supply_w > bus.surplus_above_w
        mode = follow(plant, 0, last_w, gap, slots.setpoint_w[t], supplied, surplus)[0]
        reach_w = lesser(last_w + gap * stacks.surplus_rise_w[0], stacks.highest_w[0])
        slots.mode[t], slots.can_rise_w[t] = mode, reach_w - slots.stack_w[t]
        slots.stack_a[t], slots.draw_w[t] = power_flow.stack_draw(plant, 0, slots.stack_w[t])
        slots.reference_w[t] = battery_reference(plant, 0, mode)


@law
def read_curve(plant: PlantState, slots: Batch, count: int) -> None:
    """The level in each stride, and what is beyond the battery's limit."""
    for t in range(whole_lanes(count)):
        slots.ac_w[t] = power_flow.ac_for(plant, 0, slots.draw_w[t])
    for t in range(whole_lanes(count)):
        net_w, idle_ac_w = slots.supply_w[t] - plant.bus.auxiliaries_w, slots.ac_w[t]
        middle_w = power_flow.rated(plant, 0, idle_ac_w + slots.reference_w[t])
        rising = net_w >= middle_w
        sign = 1.0 if rising else -1.0
        shared_w = power_flow.shared_ac_w(plant, 0, idle_ac_w, slots.reference_w[t], rising)
        spent_w = power_flow.spent_ac_w(plant, 0, slots.draw_w[t], rising)
        inner = sign * net_w <= sign * shared_w
        beyond = (sign * net_w > sign * spent_w) & (not inner)
        fraction = fraction_along(
            middle_w if inner else shared_w, shared_w if inner else spent_w, net_w
        )
        level = fraction if inner else BATTERY_SHARED + fraction
        slots.level[t] = sign * (STACK_SPENT if beyond else level)
        slots.ac_w[t] = spent_w if beyond else net_w
        slots.surplus_w[t] = net_w - spent_w if beyond else 0.0


@law
def settle(plant: PlantState, slots: Batch, count: int) -> None:
    clock, batteries, last = plant.clock, plant.batteries, count - 1
    for t in range(whole_lanes(count)):
        slots.battery_w[t] = power_flow.left_over_w(plant, 0, slots.ac_w[t], slots.draw_w[t])
        slots.cell_a[t] = power_flow.cell_current_a(plant, 0, slots.battery_w[t])
    for t in range(count):
        steps = slots.steps[t]
        power_flow.book_step(plant, 0, slots, t, slots.last_w[t], steps, steps * clock.step_s)
    for t in range(count):
        span_s = slots.steps[t] * clock.step_s
        power_flow.book_bus(plant, slots.supply_w[t], slots.surplus_w[t], slots.level[t], span_s)
    soc, extreme, passed_s = batteries.soc[0], batteries.extreme[0], 0
    for t in range(count):
        span_s = slots.steps[t] * clock.step_s
        change = slots.cell_a[t] * span_s * batteries.soc_per_a_s[0]
        soc, extreme, turned = power_flow.moved_soc(
            soc, extreme, batteries.direction[0], change, plant.reversals.gate
        )
        batteries.soc[0], batteries.extreme[0] = soc, extreme
        if turned:
            power_flow.note_reversals(plant)
            extreme = soc
        passed_s += span_s
    plant.flows.ac_w[0], plant.flows.battery_w[0] = slots.ac_w[last], slots.battery_w[last]
    pass_stride(plant, slots, last)
    clock.now_s += passed_s
