"""From a solved problem to the orders of the rest of the day."""

import numpy as np
from numpy.typing import NDArray

from esehe.agents.state.units import UnitsState
from esehe.common.clock import QUARTERS_PER_DAY
from esehe.common.compiled import Record, clip, law, lesser
from esehe.ems.planners.outlook import POINT_H, POINTS, Outlook

FURTHER_STACK = 3
"""Beside a running stack, a quick start gains this many times less: the others take the power."""


@law
def set_loads(outlook: Outlook, kinds: Record, loads: Record) -> float:
    """Set each kind's DC load, and return the plan's hydrogen in kg."""
    made_kg = 0.0
    for number in range(len(kinds)):
        ac_mw, kg_h, dc_mw = kinds[number].ac_mw, kinds[number].kg_h, kinds[number].stack_mw
        for point in range(outlook.now, outlook.end):
            load = loads[number, point]
            each_mw, low = ac_mw[0] + load.above_mw / max(load.running, 1.0), 0
            while low < len(ac_mw) - 2 and each_mw > ac_mw[low + 1]:
                low += 1
            along = lesser((each_mw - ac_mw[low]) / (ac_mw[low + 1] - ac_mw[low]), 1.0)
            load.stack_mw = dc_mw[low] + along * (dc_mw[low + 1] - dc_mw[low])
            made_kg += load.running * (kg_h[low] + along * (kg_h[low + 1] - kg_h[low])) * POINT_H
    return made_kg


@law
def write_orders(
    outlook: Outlook,
    plant: UnitsState,
    kinds: Record,
    units: Record,
    loads: Record,
    on: NDArray[np.bool_],
) -> None:
    """A stack that is still starting is given the load of those that it will join. One that
    stands stays hot if it is wanted again before that has cost more than a warm start."""
    orders, now, end = plant.orders, outlook.now, outlook.end
    for place in range(len(units)):
        i = orders.sequence[place]
        number, wanted = units[i].kind, 2 * POINTS
        worth = kinds[number].hot_points // (FURTHER_STACK if place else 1)
        for point in range(min(QUARTERS_PER_DAY + worth, POINTS) - 1, now - 1, -1):
            is_on = point < end and on[i, point]
            wanted = point if is_on else wanted
            if point < QUARTERS_PER_DAY:
                orders.on[i, point], orders.standby[i, point] = is_on, wanted - point < worth
                orders.stack_mw[i, point] = loads[number, point].stack_mw if is_on else 0.0
                orders.voltage_pu[i, point] = 1.0
    for point in range(now, QUARTERS_PER_DAY):
        orders.charge[point] = outlook.reserve
        if point < end and outlook.room_mwh > 0:
            stored_mwh = clip(outlook.stored_mwh[point], 0.0, outlook.room_mwh)
            orders.charge[point] += stored_mwh / outlook.storage_mwh
        orders.offtake[point] = outlook.offtake[min(point, outlook.last - 1)]
    orders.reserve = outlook.needed
    orders.planned = orders.spare = orders.sets_standby = plant.clock.stale = True
