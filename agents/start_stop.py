"""A unit's rules for starting, stopping and tripping, and for a black start.

They run inside the kernel, and call on the unit's agent (`unit.py`) when a threshold is crossed.

Units act in the schedule's order, as relays with staggered settings would make them, so that
alike units do not all start or stop on the same signal.
"""

import math

from esehe.agents.delivery.chain import move_rate, tank_level, turn_down_s, wanted_kg_s
from esehe.agents.delivery.offtaker_rules import call_offtaker, watch_offtaker
from esehe.agents.power_split import charge_level
from esehe.agents.purity import must_cut
from esehe.agents.standby import frost_w
from esehe.agents.state.units import UnitsState
from esehe.agents.status import CUT, OFF, RUNNING, START, STOP, TRIP
from esehe.common.clock import HOUR_S
from esehe.common.compiled import Record, greater, law, lesser

SPARE_STARTS_AT, SPARE_STOPS_AT = 0.85, 0.65
"""The loading of the other stacks at which a spare one starts, and stops again."""
BLACK_START_MARGIN = 2.0
BLACK_START_STORE_S = 2 * HOUR_S
"""A black start takes twice the standby load as supply, or two hours of it in store."""


@law
def call(plant: UnitsState, i: int, what: int) -> None:
    plant.call[i] = what
    plant.calls += 1


@law
def watch(plant: UnitsState, models: Record, supply_w: float) -> None:
    """Once a minute, call on the agents whose thresholds are crossed."""
    clock, bus, chain = plant.clock, plant.bus, plant.delivery
    span_s = clock.now_s - clock.watched_s
    clock.watched_s = clock.now_s
    if chain.flexible:
        ordered = plant.orders.offtake[clock.quarter] if plant.orders.planned else -1.0
        move_rate(chain, ordered, span_s)
    if clock.resting and supply_w > 0:  # The supply was zero until this very step.
        bus.smoothed_w *= math.exp(-span_s / plant.control.smoothing_s)
        span_s = min(span_s, clock.minute_s)
    bus.smoothed_w += (supply_w - bus.smoothed_w) * (
        1 - math.exp(-span_s / plant.control.smoothing_s)
    )
    if bus.smoothed_w < 1e-9:
        bus.smoothed_w = 0.0
    if bus.black and not (bus.formed and bus.needs_stack):
        watch_black_start(plant, supply_w, span_s)
    else:
        watch_stacks(plant, models, supply_w)
    if chain.built:
        watch_offtaker(plant, supply_w)


@law
def watch_stacks(plant: UnitsState, models: Record, supply_w: float) -> None:
    stacks = plant.stacks
    count, need_w, dips_w, full_w, steady_kg_s, battery_w = 0, plant.bus.extra_w, 0.0, 0.0, 0.0, 0.0
    for i in range(plant.nodes):
        need_w += plant.bridges.rest_need_w[i] * plant.bridges.in_service[i]
        battery_w += plant.batteries.discharge_w[i]
        if stacks.status[i] != OFF:
            count += 1
            need_w += stacks.start_need_w[i]
            dips_w += stacks.start_need_w[i] - present_need_w(plant, i)
            full_w += full_load_w(plant, i)
            steady_kg_s += stacks.steady_kg_s[i]
    if count:
        short_w = need_w - dips_w - supply_w
        watch_stops(plant, short_w, battery_w, count, need_w, full_w, steady_kg_s)
    for i in range(plant.units):
        if must_cut(plant, i, models[i], stacks.status[i] == OFF or plant.call[i] == STOP):
            call(plant, i, CUT)
    if not plant.calls and supply_w > need_w:
        watch_starts(plant, supply_w, need_w, full_w, steady_kg_s)


@law
def present_need_w(plant: UnitsState, i: int) -> float:
    """What a running unit draws at the lowest load that its gas allows now, beyond its rest."""
    stacks = plant.stacks
    dip_w = stacks.min_load_w[i] - stacks.lowest_w[i]
    return stacks.start_need_w[i] - dip_w if stacks.on[i] else 0.0


@law
def full_load_w(plant: UnitsState, i: int) -> float:
    stacks = plant.stacks
    return stacks.max_w[i] if stacks.on[i] else stacks.rated_w[i]


@law
def wanted_for(plant: UnitsState, fill_s: float) -> float:
    """The hydrogen that the stacks may make, in kg/s."""
    return wanted_kg_s(plant.delivery, fill_s) if plant.delivery.built else 1e30


@law
def usable_w(plant: UnitsState, kg_s: float) -> float:
    """The smoothed supply, as far as its hydrogen is wanted."""
    stacks = plant.stacks
    above_kg_s = (stacks.rated_w[0] - stacks.min_load_w[0]) / stacks.marginal_j_kg[0]
    full_kg_s = stacks.steady_kg_s[0] + above_kg_s
    return lesser(plant.bus.smoothed_w, kg_s * stacks.rated_w[0] / full_kg_s)


@law
def may_spill(plant: UnitsState, level: float) -> bool:
    """Whether one stack may make more than is wanted, as the tank is small and low, or as the
    offtaker needs the grid that only a running stack gives."""
    chain = plant.delivery
    low = tank_level(chain) <= level and wanted_kg_s(chain, HOUR_S) > 0
    return chain.intake_open and (low or (plant.bus.needs_stack and chain.offtaker_j_kg > 0))


@law
def watch_stops(
    plant: UnitsState,
    short_w: float,
    battery_w: float,
    count: int,
    need_w: float,
    full_w: float,
    steady_kg_s: float,
) -> None:
    """`short_w` is what holds the running stacks at their lowest load, beyond the supply, and
    `battery_w` the most of it that the batteries can give."""
    orders, stacks = plant.orders, plant.stacks
    room_kg_s = wanted_for(plant, turn_down_s(plant.clock.minute_s))
    useful_w = usable_w(plant, room_kg_s)
    reserve = greater(plant.control.soc_reserve, orders.reserve if orders.planned else 0.0)
    for place in range(plant.units - 1, -1, -1):
        i = orders.sequence[place]
        if stacks.status[i] == OFF:
            continue
        running, source = stacks.status[i] == RUNNING, plant.batteries.serving[i]
        starved = plant.bus.smoothed_w < need_w
        rest_suffice = useful_w < SPARE_STOPS_AT * (full_w - full_load_w(plant, i))
        unwanted = not orders.on_now[i] and (not orders.spare or starved or rest_suffice)
        free = plant.clock.now_s >= stacks.held_until_s[i]
        spent = plant.stages.live[source] == 0 or charge_level(plant, source) <= reserve
        stuck = short_w > battery_w and stacks.floor_w[i] > stacks.dip_w[i]
        no_room = steady_kg_s > room_kg_s and (count > 1 or not may_spill(plant, 0.5))
        if (
            (free and (unwanted or (starved and (count > 1 or not running))))
            or (running and short_w > 0 and (spent or stuck))
            or no_room
        ):
            call(plant, i, STOP)
            count -= 1
            need_w -= stacks.start_need_w[i]
            short_w -= present_need_w(plant, i)
            full_w -= full_load_w(plant, i)
            steady_kg_s -= stacks.steady_kg_s[i]


@law
def watch_starts(
    plant: UnitsState, supply_w: float, need_w: float, full_w: float, steady_kg_s: float
) -> None:
    """Stacks that are ordered on come first, then the spare ones."""
    orders, stacks, margin = plant.orders, plant.stacks, plant.control.start_margin
    room_kg_s = wanted_for(plant, HOUR_S)
    useful_w = usable_w(plant, room_kg_s)
    for ordered in range(1, -1 if orders.spare else 0, -1):
        for place in range(plant.units):
            i = orders.sequence[place]
            if stacks.status[i] != OFF or orders.on_now[i] != ordered:
                continue
            with_it_w = need_w + stacks.start_need_w[i]
            with_it_kg_s = steady_kg_s + stacks.steady_kg_s[i]
            if (
                stacks.in_service[i]
                and plant.clock.now_s >= stacks.held_until_s[i]
                and supply_w >= with_it_w
                and plant.bus.smoothed_w >= margin * with_it_w
                and (ordered or not full_w or useful_w > SPARE_STARTS_AT * full_w)
                and (room_kg_s >= margin * with_it_kg_s or (not full_w and may_spill(plant, 0.25)))
            ):
                call(plant, i, START)
                need_w, steady_kg_s = with_it_w, with_it_kg_s
                full_w += stacks.rated_w[i]


@law
def shed(plant: UnitsState, deficit_w: float) -> None:
    """Cover a deficit: end hot standby; then trip stacks, last in the order first; then the
    offtaker and the compressor. With nothing left, go black."""
    stacks, chain = plant.stacks, plant.delivery
    eased = False
    for place in range(plant.units - 1, -1, -1):
        i = plant.orders.sequence[place]
        active = stacks.status[i] != OFF or stacks.power_w[i] > 0
        if stacks.hot[i] and not active:
            stacks.hot[i], eased = False, True
    for place in range(plant.units - 1, -1, -1):
        i = plant.orders.sequence[place]
        if not eased and deficit_w > 0 and (stacks.status[i] != OFF or stacks.power_w[i] > 0):
            deficit_w -= plant.flows.reach_stack_w[i] + stacks.auxiliary_w[i] - stacks.standby_w[i]
            # One that is only starting, or that gas purity holds up, is stopped in good order.
            orderly = stacks.power_w[i] == 0 or stacks.floor_w[i] > stacks.dip_w[i]
            call(plant, i, CUT if orderly else TRIP)
    plant.clock.stale = True
    if eased or plant.calls:
        return
    if chain.offtaker_w > 0:
        call_offtaker(plant, TRIP)
    elif chain.compressor_w + chain.purifier_w > 0:
        chain.paused_until_s = plant.clock.now_s + HOUR_S
    else:
        plant.bus.black, plant.bus.lit_s = True, 0


@law
def form_grid_by_stacks(plant: UnitsState) -> None:
    """A running stack holds its DC bus, and so the grid. With no battery, nothing else does."""
    flowing = False
    for i in range(plant.units):
        flowing |= plant.stacks.status[i] == RUNNING or plant.stacks.power_w[i] > 0
    if flowing or plant.bus.needs_stack:
        plant.bus.black, plant.bus.lit_s = not flowing, 0


@law
def watch_black_start(plant: UnitsState, supply_w: float, span_s: int) -> None:
    bridges, batteries, bus = plant.bridges, plant.batteries, plant.bus
    need_w = store_j = power_w = 0.0
    for i in range(plant.nodes):
        need_w += (bridges.rest_need_w[i] + frost_w(plant, i)) * bridges.in_service[i]
        in_service = bridges.in_service[i] * batteries.in_service[i]
        store_j += in_service * batteries.capacity_j[i] * (batteries.soc[i] - batteries.soc_min[i])
        power_w += batteries.discharge_w[i]
    margin_w = BLACK_START_MARGIN * need_w
    stored = store_j > BLACK_START_STORE_S * need_w and power_w > margin_w
    if bus.formed and (supply_w > margin_w or stored):
        bus.lit_s += span_s
        bus.black = bus.lit_s < plant.control.black_start_s
    else:
        bus.lit_s = 0
