"""The rate of a flexible offtaker, for both built-in planners.

A kg is worth the same whenever it is delivered. So the rate is the steadiest one that neither takes
the tank below the season's floor under a poor forecast nor fills it under the expected one, and
that leaves it a little above that floor: a string drawn taut between those bounds.
"""

from esehe.agents.state.delivery import DeliveryState
from esehe.common.compiled import clip, greater, law, lesser
from esehe.ems.planners.ceiling import POOR, offtaker_mw, set_ceiling
from esehe.ems.planners.outlook import POINT_H, Outlook

HIGH = 0.94
"""The level up to which the tank is planned."""
HELD_H = 6.0
"""Under the poor forecast, a rate is held for this long, and the lowest rate follows."""
SOON_H = 4.0
"""A tank that may reach its floor within this time is spared, even if it may also fill."""


@law
def made_kg_h(outlook: Outlook, chain: DeliveryState, supply_mw: float) -> float:
    """Into the tank, from what the standby load and the offtaker leave."""
    if supply_mw < outlook.least_mw or outlook.full_mw == 0:
        return 0.0
    kg_mwh = 1 / (outlook.full_mw / outlook.full_kg_h + outlook.chain_mwh_kg)
    return (1 - chain.loss) * lesser(supply_mw * kg_mwh, outlook.full_kg_h)


@law
def plan_offtake(outlook: Outlook, chain: DeliveryState) -> None:
    """Set `outlook.offtake`. A second pass makes up by day for what the batteries deny by night."""
    set_ceiling(outlook, chain)
    rate = 1.0
    for turn in range(2):
        rate = taut_rate(outlook, chain, rate, turn == 1)
    for point in range(outlook.now, outlook.last):
        outlook.offtake[point] = greater(lesser(rate, outlook.ceiling[point]), chain.min_load)


@law
def taut_rate(outlook: Outlook, chain: DeliveryState, guess: float, capped: bool) -> float:
    """The rate from now until a bound is met. With `capped`, points whose ceiling is under the
    `guess` keep to their ceiling."""
    full_kg_h, capacity_kg = outlook.demand_kg_h[outlook.now], chain.capacity_kg * chain.tank_open
    poor_kg = expected_kg = chain.tank_kg * chain.tank_open
    free_kg, lowest, highest = 0.0, chain.min_load, 1.0
    for point in range(outlook.now, outlook.last):
        ceiling, supply_mw = outlook.ceiling[point], outlook.forecast_mw[point]
        own_mw = outlook.rest_mw + offtaker_mw(outlook, chain, point) * lesser(guess, ceiling)
        fixed_kg_h = ceiling * full_kg_h if capped and ceiling < guess else 0.0
        free_kg += 0.0 if capped and ceiling < guess else full_kg_h * POINT_H
        expected_kg += (made_kg_h(outlook, chain, supply_mw - own_mw) - fixed_kg_h) * POINT_H
        poor_kg += (made_kg_h(outlook, chain, POOR * supply_mw - own_mw) - fixed_kg_h) * POINT_H
        if free_kg == 0:
            continue
        ahead_h = (point - outlook.now + 1) * POINT_H
        dry_above = (poor_kg - outlook.tank_floor * capacity_kg) / free_kg
        dry_above = chain.min_load + (dry_above - chain.min_load) * greater(ahead_h / HELD_H, 1.0)
        full_below = (expected_kg - HIGH * capacity_kg) / free_kg
        if dry_above < lowest:
            return lowest if ahead_h > SOON_H else chain.min_load
        if full_below > highest:
            return highest
        lowest, highest = greater(lowest, full_below), lesser(highest, dry_above)
    if free_kg == 0:
        return guess
    return clip((expected_kg - outlook.tank_aim * capacity_kg) / free_kg, lowest, highest)
