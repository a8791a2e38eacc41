"""The best use of the supply and the batteries, once it is known which stacks run.

This is a linear programme, solved exactly without a solver. The most that can have been made, as a
function of the energy stored, is concave and piecewise linear, and its slopes are a few prices that
are known beforehand. So it is held as the energy on offer at each price, and a step in time adds
that point's offers and trims the sum to the batteries' limits.
"""

import numpy as np

from esehe.common.compiled import Floats, Record, law, record_type
from esehe.ems.planners.outlook import POINT_H, POINTS, Outlook
from esehe.ems.planners.problem import SEGMENTS, Problem

TIER = record_type(
    kind=int, width_mw=float, sparing=int, storing=int, sparing_kg_mwh=float, storing_kg_mwh=float
)
"""A segment of a kind's curve. `sparing` and `storing` number the offers to take power from it: by
discharging less, and by charging; and their prices."""
OFFER = record_type(new_mwh=float, carried_mwh=float)
"""Stored energy to be had at one price: from a point itself, and from those before it."""
POINT = record_type(above_mw=float, least_mwh=float)
"""The supply above the minimum load of those that run, and the least that could be stored after."""


def room_for_offers(problem: Problem) -> tuple[Record, Record, Record]:
    """The tiers, the offers at each point, and the points. The first two are cheapest first.

    Curtailed power is the first tier, and what stacks need for their minimum load is the last.
    """
    outlook, kinds, slopes = problem.outlook, problem.kinds, problem.slopes_kg_mwh.ravel()
    rising = np.argsort(slopes, kind="stable")
    prices = np.r_[0.0, slopes[rising], outlook.shortfall_kg_mwh]
    costs = np.r_[prices * outlook.efficiency, prices / outlook.efficiency + outlook.wear_kg_mwh]
    tiers = np.zeros(len(prices), TIER)
    tiers["kind"][1:-1] = rising // SEGMENTS
    tiers["width_mw"][1:-1] = np.diff(kinds["ac_mw"]).ravel()[rising]
    tiers["sparing"], tiers["storing"] = costs.argsort(kind="stable").argsort().reshape(2, -1)
    tiers["sparing_kg_mwh"], tiers["storing_kg_mwh"] = costs.reshape(2, -1)
    return tiers, np.zeros((POINTS + 1, len(costs)), OFFER), np.zeros(POINTS, POINT)


@law
def dispatch(
    outlook: Outlook, kinds: Record, loads: Record, tiers: Record, offers: Record, points: Record
) -> float:
    """Fill in `above_mw` and `stored_mwh`, for the stacks that are `running`.

    Returns the cost of wear and of shortfalls, less the worth of what is left stored, in kg.
    """
    _gather_offers(outlook, kinds, loads, outlook.supply_mw, tiers, offers, points)
    cost_kg = _take_offers(outlook, loads, outlook.stored_mwh, tiers, offers, points)
    if outlook.ramps_bind:
        _limit_ramps(outlook, kinds, loads)
    return cost_kg


@law
def _gather_offers(
    outlook: Outlook,
    kinds: Record,
    loads: Record,
    supply_mw: Floats,
    tiers: Record,
    offers: Record,
    points: Record,
) -> None:
    """Forward in time. The batteries' power counts charging as positive."""
    spared_h, stored_h = POINT_H / outlook.efficiency, POINT_H * outlook.efficiency
    least_mwh = outlook.initial_mwh
    for index in range(offers.shape[1]):
        offers[outlook.now, index].carried_mwh = 0.0
    for point in range(outlook.now, outlook.end):
        above_mw = edge_mw = supply_mw[point]
        for number in range(len(kinds)):
            above_mw -= loads[number, point].running * kinds[number].ac_mw[0]
            edge_mw -= loads[number, point].running * kinds[number].ac_mw[SEGMENTS]
        # From the deepest useful discharge to the fastest charge, each tier gives way at an edge.
        low_mw, most_mw = max(min(edge_mw, 0.0), -outlook.storage_mw), outlook.storage_mw
        least_mwh += low_mw * spared_h
        for index in range(len(tiers)):
            tier = tiers[index]
            edge_mw += tier.width_mw * loads[tier.kind, point].running
            high_mw = min(max(edge_mw, low_mw), most_mw)
            if index == len(tiers) - 1:
                high_mw = min(supply_mw[point], most_mw)
            spared_mw = min(high_mw, 0.0) - min(low_mw, 0.0)
            offers[point, tier.sparing].new_mwh = spared_mw * spared_h
            offers[point, tier.storing].new_mwh = (high_mw - low_mw - spared_mw) * stored_h
            low_mw = high_mw
        points[point].above_mw, points[point].least_mwh = above_mw, least_mwh
        # The cheapest offers keep the batteries from going below empty; the dearest find no room.
        owed_mwh, least_mwh = max(-least_mwh, 0.0), max(least_mwh, 0.0)
        full_mwh, offered_mwh, kept_mwh = outlook.room_mwh - least_mwh, 0.0, 0.0
        for index in range(offers.shape[1]):
            offered_mwh += offers[point, index].carried_mwh + offers[point, index].new_mwh
            before_mwh, kept_mwh = kept_mwh, min(max(offered_mwh - owed_mwh, 0.0), full_mwh)
            offers[point + 1, index].carried_mwh = kept_mwh - before_mwh


@law
def _take_offers(
    outlook: Outlook,
    loads: Record,
    stored_mwh: Floats,
    tiers: Record,
    offers: Record,
    points: Record,
) -> float:
    """Backward in time, from an end that keeps all which is cheaper than it is worth."""
    before_mwh = max(points[outlook.end - 1].least_mwh, 0.0)
    for index in range(len(tiers)):
        tier = tiers[index]
        if tier.sparing_kg_mwh < outlook.left_kg_mwh:
            before_mwh += offers[outlook.end, tier.sparing].carried_mwh
        if tier.storing_kg_mwh < outlook.left_kg_mwh:
            before_mwh += offers[outlook.end, tier.storing].carried_mwh
    cost_kg = -outlook.left_kg_mwh * before_mwh
    for point in range(outlook.end - 1, outlook.now - 1, -1):
        stored_mwh[point] = before_mwh
        owed_mwh = max(before_mwh - points[point].least_mwh, 0.0)
        before_mwh = (
            max(points[point - 1].least_mwh, 0.0) if point > outlook.now else outlook.initial_mwh
        )
        for index in range(offers.shape[1]):
            offer = offers[point, index]
            before_mwh += min(offer.carried_mwh, owed_mwh)
            owed_mwh -= offer.carried_mwh + offer.new_mwh
            if owed_mwh <= 0:
                break
        gain_mwh = stored_mwh[point] - before_mwh
        drawn_mwh = gain_mwh / outlook.efficiency if gain_mwh > 0 else gain_mwh * outlook.efficiency
        above_mw = points[point].above_mw - drawn_mwh / POINT_H
        cost_kg += max(gain_mwh, 0.0) * outlook.wear_kg_mwh
        cost_kg += max(-above_mw, 0.0) * POINT_H * outlook.shortfall_kg_mwh
        # What is left goes to the segments that make the most of it.
        for number in range(len(loads)):
            loads[number, point].above_mw = 0.0
        index = len(tiers) - 2
        while index > 0 and above_mw > 0:
            load = loads[tiers[index].kind, point]
            given_mw = min(above_mw, tiers[index].width_mw * load.running)
            load.above_mw += given_mw
            above_mw -= given_mw
            index -= 1
    return cost_kg


@law
def _limit_ramps(outlook: Outlook, kinds: Record, loads: Record) -> None:
    """Curtail what stacks cannot follow. A stack may stop from any load."""
    for number in range(len(kinds)):
        ramp_mw, ac_mw = kinds[number].ramp_mw, kinds[number].ac_mw
        for point in range(outlook.now + 1, outlook.end):
            before, load = loads[number, point - 1], loads[number, point]
            load.above_mw = min(load.above_mw, before.above_mw + ramp_mw * load.running)
        for point in range(outlook.end - 1, outlook.now, -1):
            before, load = loads[number, point - 1], loads[number, point]
            fall_mw = ramp_mw * load.running + (ac_mw[SEGMENTS] - ac_mw[0]) * load.stops
            before.above_mw = min(before.above_mw, load.above_mw + fall_mw)
