"""From the plant's state and the forecast to the problem of the stacks and the batteries."""

import math

import numpy as np

from esehe.agents.standby import FROST_C
from esehe.agents.state.units import UnitsState
from esehe.agents.status import OFF, RUNNING
from esehe.common.clock import DAY_S, HOUR_S, J_PER_MWH, QUARTER_S, QUARTERS_PER_DAY
from esehe.common.compiled import Record, clip, greater, law, lesser
from esehe.ems.planners.ceiling import POOR, offtaker_mw
from esehe.ems.planners.offtake import plan_offtake
from esehe.ems.planners.outlook import POINT_H, POINTS, Outlook, next_block

REFILL_SHARE = 0.1
"""Of a supply that could carry a stack, the most that goes to refill the reserve."""
NIGHT_MARGIN = 0.15
"""The charge that is kept beyond what the night is expected to take."""
NIGHT = 16
"""After this many dark points, no order depends on those before."""
HOURS_PER_START = 1.0
"""When stacks take turns, a start counts as this much running."""


@law
def pose(outlook: Outlook, plant: UnitsState, kinds: Record, units: Record) -> None:
    observe(outlook, plant, kinds, units)
    chain = plant.delivery
    for point in range(outlook.now, outlook.last):
        outlook.offtake[point] = chain.share
    if chain.flexible and chain.status == RUNNING:
        plan_offtake(outlook, chain)
    set_reserve(outlook, plant)
    set_supply(outlook, plant)
    if chain.built:
        limit_by_the_tank(outlook, plant)


@law
def observe(outlook: Outlook, plant: UnitsState, kinds: Record, units: Record) -> None:
    """Read the plant, and set its order: stacks that are on come first, then the least used."""
    stacks, batteries, now_s = plant.stacks, plant.batteries, plant.clock.now_s
    now = outlook.now = now_s % DAY_S // QUARTER_S
    outlook.rest_mw = outlook.standby_mw + outlook.frost_mw_k * greater(
        FROST_C - plant.bus.air_c, 0
    )
    storage_j = charged_j = storage_w = full_mw = full_kg_h = 0.0
    for i in range(plant.nodes):
        in_service = plant.bridges.in_service[i] * batteries.in_service[i]
        capacity_j = batteries.capacity_j[i] if in_service > 0 else 0.0
        storage_j += capacity_j * (batteries.soc_max[i] - batteries.soc_min[i])
        charged_j += capacity_j * (batteries.soc[i] + batteries.soc_error[i] - batteries.soc_min[i])
        storage_w += in_service * plant.stages.rating_w[i]
    outlook.storage_mwh, outlook.storage_mw = storage_j / J_PER_MWH, storage_w / 1e6
    outlook.charged_mwh = clip(charged_j, 0.0, storage_j) / J_PER_MWH
    for i in range(plant.units):
        unit, available = units[i], stacks.in_service[i] != 0
        unit.on = available and stacks.status[i] != OFF
        held = math.ceil(clip(stacks.held_until_s[i] - now_s, 0.0, float(DAY_S)) / QUARTER_S)
        unit.free_from = now + held if available else POINTS
        used_h = stacks.running_s[i] / HOUR_S + HOURS_PER_START * stacks.starts[i]
        unit.rank = used_h + (1e9 if stacks.status[i] == OFF else 0.0)
        full_mw += available * kinds[unit.kind].ac_mw[-1]
        full_kg_h += available * kinds[unit.kind].kg_h[-1]
    outlook.full_mw, outlook.full_kg_h = full_mw, full_kg_h
    sort_by_rank(plant.orders.sequence, units)


@law
def sort_by_rank(sequence: np.ndarray, units: Record) -> None:
    """Shell's sort, which is quick on the last plan's order. Ties go by number."""
    gap = len(units)
    while gap > 1:
        gap = gap * 3 // 7 if gap > 2 else 1
        for place in range(gap, len(units)):
            i = sequence[place]
            while place >= gap:
                other = sequence[place - gap]
                if units[other].rank < units[i].rank or (
                    units[other].rank == units[i].rank and other < i
                ):
                    break
                sequence[place] = other
                place -= gap
            sequence[place] = i


@law
def own_mw(outlook: Outlook, plant: UnitsState, point: int) -> float:
    """The load that comes before any stack."""
    return outlook.rest_mw + outlook.offtake[point] * offtaker_mw(outlook, plant.delivery, point)


@law
def refill_mw(outlook: Outlook, net_mw: float) -> float:
    share = 1.0 if net_mw < outlook.least_mw else REFILL_SHARE
    return lesser(share * net_mw, outlook.storage_mw)


@law
def set_reserve(outlook: Outlook, plant: UnitsState) -> None:
    """Keep what a poor forecast leaves the batteries to give before they can be filled again."""
    needed_mwh = soon_mwh = 0.0
    for point in range(min(outlook.last, outlook.now + QUARTERS_PER_DAY) - 1, outlook.now - 1, -1):
        net_mw = POOR * outlook.forecast_mw[point] - own_mw(outlook, plant, point)
        # A running stack leaves little of a low supply, so that counts for no more than a high one.
        gain_mw = lesser(REFILL_SHARE * net_mw, outlook.storage_mw) if net_mw > 0 else net_mw
        needed_mwh = clip(
            needed_mwh - gain_mw * POINT_H / outlook.efficiency, 0.0, outlook.storage_mwh
        )
        if point <= outlook.now + 1 / POINT_H:
            soon_mwh = greater(soon_mwh, needed_mwh)
    soon_mwh = lesser(soon_mwh + outlook.lull_mwh, outlook.storage_mwh)
    outlook.needed = soon_mwh / outlook.storage_mwh + NIGHT_MARGIN if soon_mwh else 0.0
    outlook.needed = lesser(outlook.needed, 1 - outlook.headroom)
    outlook.reserve = greater(outlook.least_reserve, outlook.needed)
    outlook.room_mwh = greater(1 - outlook.headroom - outlook.reserve, 0.0) * outlook.storage_mwh
    above_mwh = outlook.charged_mwh - outlook.reserve * outlook.storage_mwh
    outlook.initial_mwh = clip(above_mwh, 0.0, outlook.room_mwh)


@law
def set_supply(outlook: Outlook, plant: UnitsState) -> None:
    """The reserve carries the plant's own load and is refilled first. Stacks get what is left."""
    reserve_mwh = outlook.reserve * outlook.storage_mwh
    missing_mwh, lit = greater(reserve_mwh - outlook.charged_mwh, 0.0), outlook.now
    # Each kg that the stacks make also takes its compression from the supply.
    for_stacks = 1 / (1 + outlook.chain_mwh_kg * outlook.full_kg_h / greater(outlook.full_mw, 1e-9))
    emptying_h = outlook.room_mwh / greater(lesser(outlook.all_least_mw, outlook.storage_mw), 1e-9)
    emptying = int(lesser(emptying_h / POINT_H, float(POINTS)))
    outlook.end = outlook.last
    for point in range(outlook.now, outlook.last):
        net_mw = outlook.forecast_mw[point] - own_mw(outlook, plant, point)
        taken_mw = lesser(refill_mw(outlook, net_mw), missing_mwh / POINT_H)
        missing_mwh = lesser(missing_mwh - taken_mw * POINT_H, reserve_mwh)
        outlook.supply_mw[point] = greater(net_mw - taken_mw, 0.0) * for_stacks
        if net_mw > 0:
            lit = point
        elif point >= QUARTERS_PER_DAY and point - lit >= NIGHT + emptying:
            outlook.end = min(next_block(outlook, lit + emptying), outlook.last)
            break


@law
def limit_by_the_tank(outlook: Outlook, plant: UnitsState) -> None:
    """Leave the stacks no more supply than the offtaker and the tank's room have use for."""
    chain = plant.delivery
    capacity_kg = chain.capacity_kg * chain.tank_open
    room_kg = capacity_kg - chain.tank_kg * chain.tank_open
    kg_mwh = (1 - chain.loss) * outlook.full_kg_h / greater(outlook.full_mw, 1e-9)
    for point in range(outlook.now, outlook.end):
        taken_kg_h = outlook.offtake[point] * outlook.demand_kg_h[point] * (chain.status == RUNNING)
        supply_mw = lesser(outlook.supply_mw[point], outlook.full_mw)
        coming_kg_h = kg_mwh * supply_mw
        wanted_kg_h = (taken_kg_h + room_kg / POINT_H) * chain.intake_open
        if coming_kg_h > wanted_kg_h:
            outlook.supply_mw[point] = supply_mw * wanted_kg_h / coming_kg_h
        room_kg = clip(room_kg + (taken_kg_h - coming_kg_h) * POINT_H, 0.0, capacity_kg)
