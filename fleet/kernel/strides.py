"""A minute's steps, gathered into strides where the supply is smooth.

The filter sees every step. The nodes are solved once for a stride, at its mean supply and mean
set-point, which is the midpoint rule: energy is kept exactly, and all else to second order.
"""

import numpy as np

from esehe.agents.power_split import low_pass
from esehe.common.branchless import pick
from esehe.common.compiled import Floats, clip, greater, law
from esehe.fleet.kernel.state import Batch, PlantState

LONGEST_STRIDE_S = 15
DRIFT = 3.0
"""How many times further than the batteries' share the supply itself may move within a stride."""
SMOOTH_C_RATE = 6.0
"""Small batteries feel small flows. The tolerance is a share of at most this many times 1 C."""
WHOLE_BITS = 16
WHOLE = 1 << WHOLE_BITS
"""A stride, in the whole numbers by which its parts are counted."""


@law
def cut_strides(
    plant: PlantState, slots: Batch, supply_w: Floats, first: int, end: int, longest: int
) -> int:
    """Fill a slot for each stride, and return how many there are.

    Each step uses up a part of a stride: by how far it moves the supply's lead over its filter,
    which the batteries take, or the supply itself. The first step is a stride of its own, in which
    the stacks take up the minute's new shares. So is the last, so that whoever looks next sees that
    very second; and so is the one before a jump, which a stack could else ramp towards in advance.
    """
    bus = plant.bus
    output_w, rate, last_w = bus.filtered_w, bus.filtered_rate, supply_w[first]
    per_w, least = WHOLE / greater(bus.smooth_w, 1e-9), float(-(-WHOLE // longest))
    used, supplied_w, filtered_w, path_w = -1, 0.0, 0.0, 0.0
    for index in range(first, end):
        now_w, before_w = supply_w[np.uint64(index)], output_w
        output_w, rate = low_pass(plant, output_w, rate, now_w)
        rise_w, followed_w = now_w - last_w, output_w - before_w
        moved_w = greater(abs(rise_w - followed_w), abs(rise_w) / DRIFT)
        alone = (index <= first + 1) | (index == end - 1)
        alone |= abs(supply_w[np.uint64(min(index + 1, end - 1))] - now_w) > DRIFT * bus.smooth_w
        alone |= (now_w > bus.no_supply_w) != (last_w > bus.no_supply_w)
        used += pick(alone, WHOLE, int(clip(moved_w * per_w, least, float(WHOLE))))
        last_w, supplied_w, filtered_w = now_w, supplied_w + now_w, filtered_w + output_w
        path_w += abs(followed_w)
        t = used >> WHOLE_BITS
        slots.ends[t], slots.supplied_w[t], slots.filtered_w[t] = index + 1, supplied_w, filtered_w
        slots.filter_w[t], slots.filter_rate[t] = output_w, rate

    count, before, before_w = (used >> WHOLE_BITS) + 1, plant.clock.last_steps, bus.filtered_w
    supplied_w = filtered_w = 0.0
    for t in range(count):
        steps = slots.steps[t] = slots.ends[t] - first
        slots.supply_w[t] = (slots.supplied_w[t] - supplied_w) / steps
        slots.setpoint_w[t] = (slots.filtered_w[t] - filtered_w) / steps
        slots.gap[t] = (before + steps) / 2
        path_w -= abs(slots.setpoint_w[t] - before_w)
        first, before, before_w = slots.ends[t], steps, slots.setpoint_w[t]
        supplied_w, filtered_w = slots.supplied_w[t], slots.filtered_w[t]
    slots.unseen_w = path_w
    return count


@law
def pass_stride(plant: PlantState, slots: Batch, t: int) -> None:
    """Leave the filter as it is at the end of a stride."""
    plant.bus.filtered_w, plant.bus.filtered_rate = slots.filter_w[t], slots.filter_rate[t]
    plant.clock.last_steps = slots.steps[t]


@law
def book_unseen_swings(plant: PlantState, slots: Batch) -> None:
    """A stack that follows the filter has also made the small turns that the means leave out."""
    stacks = plant.stacks
    for i in range(plant.units):
        free = (stacks.lowest_w[i] < stacks.power_w[i]) & (stacks.power_w[i] < stacks.highest_w[i])
        stacks.travel_w[i] += pick(free, stacks.participation[i] * slots.unseen_w, 0.0)
