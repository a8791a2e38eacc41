"""The chain's minute: what it asks of the stacks and the bus, and where the hydrogen goes."""

from esehe.agents.delivery.real_gas import isentropic_j_kg, pressure_bar
from esehe.agents.state.delivery import DeliveryState
from esehe.agents.status import OFF, RUNNING
from esehe.common.compiled import clip, greater, law, lesser

TURN_DOWN_S = 900.0
"""Stacks are turned down so that the tank's last room would fill in this time."""
NEARLY = 0.03
"""The share of the tank within which it counts as empty or full."""


@law
def tank_level(chain: DeliveryState) -> float:
    """From 0 to 1; 0 with no tank in service."""
    usable = chain.tank_open and chain.capacity_kg > 0
    return chain.tank_kg / chain.capacity_kg if usable else 0.0


@law
def tank_bar(chain: DeliveryState) -> float:
    density = chain.empty_kg_m3 + tank_level(chain) * (chain.full_kg_m3 - chain.empty_kg_m3)
    return pressure_bar(density)


@law
def compression_j_kg(chain: DeliveryState, outlet_bar: float) -> float:
    work_j_kg = isentropic_j_kg(chain.inlet_bar, outlet_bar, chain.stages, chain.inlet_k)
    return work_j_kg / chain.efficiency


@law
def taken_kg_s(chain: DeliveryState) -> float:
    """What the offtaker is set to take."""
    return chain.share * chain.demand_kg_s if chain.status == RUNNING else 0.0


@law
def turn_down_s(minute_s: int) -> float:
    """`TURN_DOWN_S`, or longer where the stacks' limits are set too seldom for it."""
    return max(TURN_DOWN_S, 2.0 * minute_s)


@law
def wanted_kg_s(chain: DeliveryState, fill_s: float) -> float:
    """What the stacks may make: the offtake, and what would fill the tank in a time."""
    if not chain.intake_open:
        return 0.0
    room_kg = chain.capacity_kg - chain.tank_kg if chain.tank_open else 0.0
    if chain.flexible and not (chain.tank_open and chain.capacity_kg > 0):
        return (1 + 2 * NEARLY) * chain.demand_kg_s / (1 - chain.loss)  # It can only follow them.
    return (taken_kg_s(chain) + room_kg / fill_s) / (1 - chain.loss)


@law
def load_w(chain: DeliveryState) -> float:
    return chain.purifier_w + chain.compressor_w + chain.offtaker_w


@law
def offtaker_need_w(chain: DeliveryState, share: float) -> float:
    return share * chain.demand_kg_s * chain.offtaker_j_kg


@law
def move_rate(chain: DeliveryState, ordered: float, span_s: float) -> None:
    """Ramp a flexible offtaker towards its order or, with none (below 0), after the tank's level.

    Whatever the order, it slows down in time to reach its lowest rate before the tank is empty,
    and takes what comes in while the tank is full.
    """
    if chain.status != RUNNING:
        chain.share = chain.min_load
        return
    level, full_kg_s = tank_level(chain), chain.demand_kg_s
    target = ordered if ordered >= 0 else chain.min_load + (1 - chain.min_load) * level
    coming, above = chain.inflow_kg_s / full_kg_s, chain.share - chain.min_load
    braking_kg = full_kg_s * (chain.share - above / 2) * (above / chain.ramp_per_s + span_s)
    if not (chain.tank_open and chain.capacity_kg > 0):
        target = coming - NEARLY
    elif level * chain.capacity_kg < braking_kg + NEARLY * chain.capacity_kg:
        target = lesser(target, coming)
    elif level > 1 - NEARLY:
        target = greater(target, coming + NEARLY)
    step = chain.ramp_per_s * span_s
    target = clip(target, chain.share - step, chain.share + step)
    chain.share = clip(target, chain.min_load, 1.0)


@law
def hold_loads(chain: DeliveryState, live: bool, now_s: int, span_s: float) -> None:
    """Set the three loads on the bus. `span_s` is a whole minute, or the longer span ahead."""
    per_s = 1 / span_s if live and now_s >= chain.paused_until_s else 0.0
    chain.purifier_w = chain.purifier_owed_j * per_s
    chain.compressor_w = chain.compressor_owed_j * per_s
    share = chain.share
    if chain.dry and not chain.flexible and tank_level(chain) == 0 and chain.demand_kg_s > 0:
        share = lesser(chain.inflow_kg_s / chain.demand_kg_s, 1.0)
    chain.offtaker_w = offtaker_need_w(chain, share) if live and chain.status != OFF else 0.0


@law
def book_chain(chain: DeliveryState, outlet_kg: float, span_s: int) -> None:
    """Pass on what the stacks gave in a span: to the offtaker, to the tank, or to the vent."""
    chain.purifier_j += chain.purifier_w * span_s
    chain.compressor_j += chain.compressor_w * span_s
    chain.offtaker_j += chain.offtaker_w * span_s
    chain.purifier_owed_j = greater(chain.purifier_owed_j - chain.purifier_w * span_s, 0.0)
    chain.compressor_owed_j = greater(chain.compressor_owed_j - chain.compressor_w * span_s, 0.0)

    treated_kg = outlet_kg if chain.intake_open else 0.0
    pure_kg = treated_kg * (1 - chain.loss)
    stored_kg = chain.tank_kg if chain.tank_open else 0.0
    capacity_kg = chain.capacity_kg if chain.tank_open else 0.0
    asked_kg = taken_kg_s(chain) * span_s
    delivered_kg = lesser(asked_kg, stored_kg + pure_kg)
    spilt_kg = greater(stored_kg + pure_kg - delivered_kg - capacity_kg, 0.0)
    if treated_kg > 0:
        chain.paused_until_s = 0
        chain.purifier_owed_j += treated_kg * chain.purifier_j_kg
        chain.compressor_owed_j += (pure_kg - spilt_kg) * compression_j_kg(chain, tank_bar(chain))
    if chain.tank_open:
        chain.tank_kg = clip(stored_kg + pure_kg - delivered_kg - spilt_kg, 0.0, capacity_kg)
    chain.purifier_lost_kg += treated_kg * chain.loss
    chain.overflow_kg += spilt_kg + outlet_kg - treated_kg
    chain.delivered_kg += delivered_kg
    chain.demand_kg += chain.demand_kg_s * span_s
    chain.inflow_kg_s = pure_kg / span_s
    _book_service(chain, delivered_kg < asked_kg * (1 - 1e-9), span_s)


@law
def _book_service(chain: DeliveryState, short: bool, span_s: int) -> None:
    """A spell of shortage lasts until the tank has something in it again."""
    refilled = chain.tank_kg >= NEARLY * chain.capacity_kg or not chain.tank_open
    dry = short or (chain.dry and not chain.flexible and not refilled)
    if dry and not chain.dry and not chain.flexible:
        chain.stops += 1
    chain.dry = dry
    if short or chain.status != RUNNING:
        chain.stopped_s += span_s
    chain.lowest_kg = lesser(chain.lowest_kg, chain.tank_kg)
    chain.highest_kg = greater(chain.highest_kg, chain.tank_kg)
    if not chain.was_full:
        chain.cushion_kg = chain.lowest_kg
        chain.was_full = chain.tank_kg >= (1 - NEARLY) * chain.capacity_kg
