"""What one node does in one step. `step` and `single_unit` arrange these into loops."""

import math

from esehe.agents.droop import BATTERY_SPENT, STACK_SPENT
from esehe.agents.physics.converter import load_loss_w, solve_flow
from esehe.agents.power_split import shared_w
from esehe.agents.state.units import Flows
from esehe.common.compiled import clip, greater, law, lesser
from esehe.fleet.kernel.state import MODE_BITS, Batch, PlantState


@law
def stack_draw(plant: PlantState, i: int, stack_w: float) -> tuple[float, float]:
    """The stack's current, and all that the DC bus then gives but to the battery."""
    fit, squared = plant.stacks.fit, stack_w * stack_w
    per_v = (fit[0, i] + fit[1, i] * stack_w) + squared * (
        (fit[2, i] + fit[3, i] * stack_w) + squared * (fit[4, i] + fit[5, i] * stack_w)
    )
    current_a = stack_w * per_v
    loss_w = load_loss_w(plant.bucks.linear[i], plant.bucks.resistive[i], current_a)
    return current_a, stack_w + loss_w + plant.bridges.node_idle_w[i]


@law
def ac_for(plant: PlantState, i: int, dc_w: float) -> float:
    return solve_flow(dc_w, 1.0, -plant.bridges.linear[i], -plant.bridges.resistive[i])


@law
def dc_from(plant: PlantState, i: int, ac_w: float) -> float:
    return ac_w - load_loss_w(plant.bridges.linear[i], plant.bridges.resistive[i], ac_w)


@law
def rated(plant: PlantState, i: int, ac_w: float) -> float:
    return clip(ac_w, -plant.bridges.rating_w[i], plant.bridges.rating_w[i])


@law
def battery_limit_w(plant: PlantState, i: int, rising: bool) -> float:
    charge_w, discharge_w = plant.batteries.charge_w[i], plant.batteries.discharge_w[i]
    return charge_w if rising else -discharge_w


@law
def shared_ac_w(
    plant: PlantState, i: int, idle_ac_w: float, reference_w: float, rising: bool
) -> float:
    """The curve at level 1 or -1, from the AC power with the battery idle."""
    return rated(plant, i, idle_ac_w + shared_w(plant, i, reference_w, rising))


@law
def spent_ac_w(plant: PlantState, i: int, draw_w: float, rising: bool) -> float:
    """The AC power with the battery at its limit."""
    return rated(plant, i, ac_for(plant, i, draw_w + battery_limit_w(plant, i, rising)))


@law
def left_over_w(plant: PlantState, i: int, ac_w: float, draw_w: float) -> float:
    """What is left on the DC bus for the battery. The limits cut off nothing here but rounding."""
    batteries = plant.batteries
    return clip(dc_from(plant, i, ac_w) - draw_w, -batteries.discharge_w[i], batteries.charge_w[i])


@law
def cell_current_a(plant: PlantState, i: int, battery_w: float) -> float:
    return solve_flow(
        battery_w, plant.batteries.voltage_v[i], plant.stages.linear[i], plant.batteries.loop_ohm[i]
    )


@law
def book_step(
    plant: PlantState,
    i: int,
    flows: Flows | Batch,
    slot: int,
    last_w: float,
    steps: int,
    span_s: float,
) -> None:
    """Add a stride to the node's sums. What flowed is at `slot` in the arrays of `flows`."""
    stacks, sums = plant.stacks, plant.sums
    ac_w, stack_w = flows.ac_w[slot], flows.stack_w[slot]
    stack_a, cell_a, mode = flows.stack_a[slot], flows.cell_a[slot], flows.mode[slot]
    stacks.travel_w[i] += abs(stack_w - last_w)
    sums.stack_s[i] += span_s if stack_w > 0 else 0.0
    stacks.power_w[i], stacks.mode[i] = stack_w, mode
    sums.mode_steps[i] += steps << (MODE_BITS * mode & 63)
    sums.ac_j[i] += abs(ac_w) * span_s
    sums.ac_squared[i] += ac_w * ac_w * span_s
    sums.stack_j[i] += stack_w * span_s
    sums.stack_c[i] += stack_a * span_s
    sums.stack_a_squared[i] += stack_a * stack_a * span_s
    sums.cell_c[i] += abs(cell_a) * span_s
    sums.cell_a_squared[i] += cell_a * cell_a * span_s


@law
def moved_soc(
    soc: float, extreme: float, direction: float, change: float, gate: float
) -> tuple[float, float, bool]:
    """The SOC, its last extreme, and whether it has come back from that by more than the gate."""
    soc += change
    now, furthest = direction * soc, direction * extreme
    # An `if` would be a slow masked store.
    return soc, direction * greater(now, furthest), now - furthest < -gate


@law
def note_reversals(plant: PlantState) -> None:
    """Keep each extreme from which the SOC has come back by more than the gate."""
    batteries, reversals = plant.batteries, plant.reversals
    for i in range(plant.nodes):
        extreme = batteries.extreme[i]
        if (batteries.soc[i] - extreme) * batteries.direction[i] < -reversals.gate:
            reversals.node[reversals.count], reversals.soc[reversals.count] = i, extreme
            reversals.count += 1
            batteries.extreme[i], batteries.direction[i] = batteries.soc[i], -batteries.direction[i]
            batteries.soc_lowest[i] = lesser(batteries.soc_lowest[i], extreme)
            batteries.soc_highest[i] = greater(batteries.soc_highest[i], extreme)


@law
def book_bus(
    plant: PlantState, supply_w: float, curtailed_w: float, level: float, span_s: float
) -> None:
    """Book the supply and the frequency. With no batteries, the stacks have the whole band."""
    bus = plant.bus
    if bus.has_battery:
        frequency_hz = plant.control.band_hz * level / STACK_SPENT
    else:
        frequency_hz = plant.control.band_hz * math.copysign(
            greater(abs(level) - BATTERY_SPENT, 0.0), level
        )
    bus.frequency_hz = frequency_hz
    bus.largest_hz = greater(bus.largest_hz, abs(frequency_hz))
    bus.squared_hz2_s += frequency_hz * frequency_hz * span_s
    bus.available_j += supply_w * span_s
    bus.curtailed_j += curtailed_w * span_s
