"""The compiled loop that carries the plant from one event to the next."""

from esehe.agents.modes import G
from esehe.agents.start_stop import shed, watch
from esehe.common.clock import DAY_S
from esehe.common.compiled import Floats, Record, kernel, law
from esehe.common.state_pointer import opener, scratch
from esehe.fleet.kernel.ledger import close_minute
from esehe.fleet.kernel.minute import open_minute, read_orders
from esehe.fleet.kernel.recorder import record
from esehe.fleet.kernel.single_unit import WORTH_BATCHING, take_batch
from esehe.fleet.kernel.state import REVERSALS, Batch, PlantState
from esehe.fleet.kernel.step import NEEDS_SINGLE_STEPS, step
from esehe.fleet.kernel.strides import book_unseen_swings, cut_strides

plant_in = opener(PlantState)
new_batch = scratch(Batch)
"""On the call stack, the compiler knows that writing it leaves the plant as it is, and only then
does it vectorise the loops over it."""


@kernel
def advance(
    plants: Record,
    models: Record,
    supply_w: Floats,
    series: Floats,
    unit_series: Floats,
    until_s: int,
) -> int:
    """Run to a time within the day of `supply_w`, and return the time reached.

    That is earlier when an agent is called, the plant goes black or comes back, or the buffer of
    SOC reversals is full. Running to the present time only books what the open minute has summed.
    """
    plant, slots = plant_in(plants), new_batch()
    clock, recorder = plant.clock, plant.recorder
    was_black, deficit_w = plant.bus.black, 0.0
    closing = until_s == clock.now_s
    clock.stale |= closing
    # Each law is inlined wherever it is called, so the long ones are called in one place only.
    while True:
        going = clock.now_s < until_s and deficit_w == 0
        going &= plant.reversals.count + plant.nodes <= REVERSALS
        first = clock.now_s % DAY_S // clock.step_s
        due = clock.now_s >= clock.next_minute_s
        due = due or (going and clock.resting and supply_w[first] != 0)
        if closing or due or deficit_w > 0 or (going and clock.stale):
            close_minute(plant, models)
        if clock.now_s == recorder.next_s:
            record(plant, models, series, unit_series)
        if not going:
            break
        if due or clock.stale:
            read_orders(plant)
            if due and clock.watched_s < clock.now_s:
                watch(plant, models, supply_w[first])
                if plant.calls or plant.bus.black != was_black:
                    clock.stale = True
                    break
            open_minute(plant, models, supply_w[first])
            if plant.bus.black != was_black:
                break
        steps = (min(until_s, clock.next_minute_s, recorder.next_s) - clock.now_s) // clock.step_s
        deficit_w = flow(plant, slots, supply_w, first, steps)
    if deficit_w > 0:
        shed(plant, deficit_w)
    return clock.now_s


@law
def flow(plant: PlantState, slots: Batch, supply_w: Floats, first: int, steps: int) -> float:
    """Take steps within one minute. Returns the deficit that stopped it, or 0."""
    clock = plant.clock
    dark = 1
    if clock.resting:
        while dark < steps and supply_w[first + dark] == 0:
            dark += 1
        steps = 1
    step_s = dark * clock.step_s
    if plant.bus.black:
        return stay_black(plant, supply_w, first, steps, step_s)
    longest, end = clock.longest_stride, first + steps
    while first < end:
        began_s = clock.now_s
        count, taken = cut_strides(plant, slots, supply_w, first, end, longest), 0
        if plant.nodes == 1 and WORTH_BATCHING <= count < REVERSALS - plant.reversals.count:
            taken = take_batch(plant, slots, count)
        for t in range(taken, count):
            if plant.reversals.count + plant.nodes > REVERSALS:
                return 0.0
            span_s = slots.steps[t] * step_s
            deficit_w = step(plant, slots, t, float(span_s))
            if deficit_w == NEEDS_SINGLE_STEPS:
                break
            if deficit_w > 0:
                return deficit_w
            clock.now_s += span_s
        taken = (clock.now_s - began_s) // step_s
        if count < taken == end - first:
            book_unseen_swings(plant, slots)
        first, longest = first + taken, 1
    if clock.resting:  # Such a minute is booked whole, as mode g.
        for i in range(plant.nodes):
            plant.sums.mode_steps[i] = 0
    return 0.0


@law
def stay_black(plant: PlantState, supply_w: Floats, first: int, steps: int, span_s: int) -> float:
    """With no grid, the supply is lost, but for what starts a stack that is to form one."""
    bus = plant.bus
    supplied_j, taken = 0.0, 0
    while taken < steps and supply_w[first + taken] >= bus.auxiliaries_w:
        supplied_j += supply_w[first + taken] * span_s
        taken += 1
    bus.available_j += supplied_j
    bus.curtailed_j += supplied_j - bus.auxiliaries_w * taken * span_s
    bus.frequency_hz = 0.0
    plant.clock.now_s += taken * span_s
    for i in range(plant.nodes):
        plant.stacks.mode[i], plant.flows.ac_w[i], plant.flows.battery_w[i] = G, 0.0, 0.0
        plant.flows.reach_stack_w[i] = 0.0
    return bus.auxiliaries_w - supply_w[first + taken] if taken < steps else 0.0
