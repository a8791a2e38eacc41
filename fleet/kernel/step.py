"""One time step, or one stride of them, of the averaged power flow, over all nodes.

Units offer their droop curves, the frequency settles where these add up to the supply, and each
battery takes what is left on its own DC bus. Whatever depends on SOC or temperature is held for
a minute (see `minute`), so a step has no log, exp or iteration while the batteries suffice.

The loops over nodes are kept short on purpose: a processor overlaps many turns of a short loop,
and that hides the wait for each square root and division.
"""

from esehe.agents.droop import BATTERY_SHARED, BATTERY_SPENT, STACK_SPENT, between, fraction_along
from esehe.agents.modes import B, stack_reference_w
from esehe.agents.power_split import battery_reference, follow
from esehe.agents.state.arrays import whole_lanes
from esehe.common.compiled import clip, greater, law, lesser
from esehe.fleet.kernel import power_flow
from esehe.fleet.kernel.state import Batch, PlantState
from esehe.fleet.kernel.strides import pass_stride

NEEDS_SINGLE_STEPS = -1.0
ROUNDING = 1e-12
"""A stack that the last step brought into balance is not stopped for a deficit of this share."""


@law
def step(plant: PlantState, slots: Batch, t: int, span_s: float) -> float:
    """Take a stride. Or change nothing, and return the deficit or `NEEDS_SINGLE_STEPS`."""
    bus, supply_w, steps = plant.bus, slots.supply_w[t], slots.steps[t]
    fresh = plant.control.setpoint_s == 0 or plant.clock.now_s % plant.control.setpoint_s == 0
    setpoint_w = slots.setpoint_w[t] if fresh else bus.setpoint_w
    nodes, supplied = whole_lanes(plant.nodes), supply_w > bus.no_supply_w
    net_w = supply_w - bus.auxiliaries_w
    known_w = lesser(supply_w, setpoint_w) if plant.control.setpoint_s else supply_w

    down_w, middle_w, up_w = offer(
        plant, nodes, slots.gap[t], setpoint_w, supplied, known_w > bus.surplus_above_w
    )
    rising = net_w >= middle_w
    curtailed_w = 0.0
    if down_w <= net_w <= up_w:
        level = fraction_along(middle_w, up_w if rising else down_w, net_w)
        share(plant, nodes, rising, level)
    else:
        spent_w, reach_w = offer_more(plant, nodes, slots.gap[t], rising, fresh)
        beyond = net_w > spent_w if rising else net_w < spent_w
        if beyond and steps > 1 and (reach_w != spent_w or not rising):
            return NEEDS_SINGLE_STEPS
        if not rising and reach_w - net_w > ROUNDING * (supply_w + abs(reach_w)):
            return reach_w - net_w
        if beyond:
            fraction = lesser(fraction_along(spent_w, reach_w, net_w), 1.0)
            curtailed_w = greater(net_w - reach_w, 0.0) if rising else 0.0
            level = STACK_SPENT if curtailed_w else BATTERY_SPENT + fraction
            move_stacks(plant, slots.gap[t], rising, 1.0 if curtailed_w else fraction)
        else:
            fraction = fraction_along(up_w if rising else down_w, spent_w, net_w)
            level = BATTERY_SHARED + fraction
            stretch(plant, nodes, rising, fraction)

    settle(plant, nodes, steps, span_s)
    power_flow.book_bus(plant, supply_w, curtailed_w, level if rising else -level, span_s)
    pass_stride(plant, slots, t)
    bus.setpoint_w = setpoint_w
    return 0.0


@law
def offer(
    plant: PlantState, nodes: int, gap: float, setpoint_w: float, supplied: bool, surplus: bool
) -> tuple[float, float, float]:
    """Choose the modes, and take their references; sum the curves at levels -1, 0 and 1."""
    flows = plant.flows
    for i in range(nodes):
        mode, flows.share_w[i], flows.stack_w[i] = follow(
            plant, i, plant.stacks.power_w[i], gap, setpoint_w, supplied, surplus
        )
        flows.mode[i], flows.reference_w[i] = mode, battery_reference(plant, i, mode)
    for i in range(nodes):
        flows.stack_a[i], flows.draw_w[i] = power_flow.stack_draw(plant, i, flows.stack_w[i])
    for i in range(nodes):
        flows.ac_w[i] = power_flow.ac_for(plant, i, flows.draw_w[i])
    down_w = middle_w = up_w = 0.0
    for i in range(nodes):
        ac_w, reference_w = flows.ac_w[i], flows.reference_w[i]
        down_w += power_flow.shared_ac_w(plant, i, ac_w, reference_w, False)
        middle_w += power_flow.rated(plant, i, ac_w + reference_w)
        up_w += power_flow.shared_ac_w(plant, i, ac_w, reference_w, True)
    return down_w, middle_w, up_w


@law
def share(plant: PlantState, nodes: int, rising: bool, level: float) -> None:
    """Each node reads its own curve at a level within 1."""
    flows = plant.flows
    for i in range(nodes):
        ac_w, reference_w = flows.ac_w[i], flows.reference_w[i]
        outer_w = power_flow.shared_ac_w(plant, i, ac_w, reference_w, rising)
        flows.ac_w[i] = between(power_flow.rated(plant, i, ac_w + reference_w), outer_w, level)


@law
def stretch(plant: PlantState, nodes: int, rising: bool, fraction: float) -> None:
    """Each node reads its own curve between levels 1 and 2."""
    flows = plant.flows
    for i in range(nodes):
        shared_w = power_flow.shared_ac_w(plant, i, flows.ac_w[i], flows.reference_w[i], rising)
        flows.ac_w[i] = between(shared_w, flows.spent_ac_w[i], fraction)


@law
def offer_more(
    plant: PlantState, nodes: int, gap: float, rising: bool, fresh: bool
) -> tuple[float, float]:
    """Sum the curves at levels 2 and 3, where stacks head for their highest power, or their floor.

    Under a central plant a stack sheds load at any time, but rises no further than its set-point.
    """
    flows, stacks = plant.flows, plant.stacks
    spent_sum_w = reach_sum_w = 0.0
    for i in range(nodes):
        normal_w = flows.stack_w[i]
        last_w, highest_w = stacks.power_w[i], stacks.highest_w[i]
        setpoint_w = stack_reference_w(B, flows.share_w[i], stacks.lowest_w[i], highest_w)
        wish_w = (highest_w if fresh else setpoint_w) if rising else stacks.floor_w[i]
        fall_w, rise_w = gap * stacks.fast_ramp_w[i], gap * stacks.surplus_rise_w[i]
        fast_w = lesser(clip(wish_w, last_w - fall_w, last_w + rise_w), stacks.max_w[i])
        higher_w = greater(fast_w, normal_w) if stacks.on[i] else normal_w
        reach_w = higher_w if rising else lesser(lesser(fast_w, normal_w), last_w)
        draw_w = power_flow.stack_draw(plant, i, reach_w)[1]
        spent_w = power_flow.spent_ac_w(plant, i, flows.draw_w[i], rising)
        reach_ac_w = power_flow.spent_ac_w(plant, i, draw_w, rising)
        flows.spent_ac_w[i], flows.reach_ac_w[i] = spent_w, reach_ac_w
        flows.reach_stack_w[i], flows.reach_draw_w[i] = reach_w, draw_w
        spent_sum_w += spent_w
        reach_sum_w += reach_ac_w
    return spent_sum_w, reach_sum_w


@law
def move_stacks(plant: PlantState, gap: float, rising: bool, fraction: float) -> None:
    """With the batteries at their limits, each stack takes what is left on its bus."""
    flows, stacks = plant.flows, plant.stacks
    step_s = plant.clock.step_s
    for i in range(plant.nodes):
        ac_w = between(flows.spent_ac_w[i], flows.reach_ac_w[i], fraction)
        stack_w, current_a, draw_w = flows.stack_w[i], flows.stack_a[i], flows.draw_w[i]
        far_w = flows.reach_draw_w[i]
        if far_w != draw_w:
            left_w = power_flow.dc_from(plant, i, ac_w) - power_flow.battery_limit_w(
                plant, i, rising
            )
            left_w = clip(left_w, lesser(draw_w, far_w), greater(draw_w, far_w))
            slope = clip((flows.reach_stack_w[i] - stack_w) / (far_w - draw_w), 0.5, 1.0)
            for _ in range(20):  # The buck's loss is nearly linear: each turn gains three digits.
                stack_w = greater(stack_w + slope * (left_w - draw_w), 0.0)
                current_a, draw_w = power_flow.stack_draw(plant, i, stack_w)
                if abs(left_w - draw_w) <= 1e-14 * stacks.rated_w[i]:
                    break
            if abs(stack_w - stacks.power_w[i]) > gap * stacks.ramp_w[i] * (1 + 1e-9):
                stacks.fast_ramp_s[i] += step_s
        flows.ac_w[i], flows.stack_w[i] = ac_w, stack_w
        flows.stack_a[i], flows.draw_w[i] = current_a, draw_w


@law
def settle(plant: PlantState, nodes: int, steps: int, span_s: float) -> None:
    """Run the batteries, and add the stride to the sums."""
    flows, batteries = plant.flows, plant.batteries
    for i in range(nodes):
        flows.battery_w[i] = power_flow.left_over_w(plant, i, flows.ac_w[i], flows.draw_w[i])
    for i in range(nodes):
        flows.cell_a[i] = power_flow.cell_current_a(plant, i, flows.battery_w[i])
    gate, turned = plant.reversals.gate, 0
    for i in range(nodes):
        power_flow.book_step(plant, i, flows, i, plant.stacks.power_w[i], steps, span_s)
        change = flows.cell_a[i] * span_s * batteries.soc_per_a_s[i]
        batteries.soc[i], batteries.extreme[i], turns = power_flow.moved_soc(
            batteries.soc[i], batteries.extreme[i], batteries.direction[i], change, gate
        )
        turned += turns
    if turned:
        power_flow.note_reversals(plant)
