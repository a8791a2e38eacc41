"""The highest rate at which supply and batteries can carry a flexible offtaker's own load.

1 ────╮                 ╭────   In a lull, the batteries first pay for the ramps at its edges,
       ╲               ╱        so that none of the supply's hours is spent on ramping.
        ╰─────────────╯         What is left raises the rate between them.
"""

from esehe.agents.state.delivery import DeliveryState
from esehe.common.clock import QUARTERS_PER_DAY
from esehe.common.compiled import greater, law, lesser
from esehe.ems.planners.outlook import POINT_H, Outlook

POOR = 0.5
"""The share of the forecast supply that a plan relies on."""
KEPT_H, KEPT_SHARE = 10.0, 0.25
"""The offtaker is not planned to use these hours of the standby load, or this share if less.
Its own rule stops it at 8 h."""
CALM_H = 16.0
"""A wind that has dropped is not counted on for this long, whatever the forecast says."""
HALVINGS = 7


@law
def offtaker_mw(outlook: Outlook, chain: DeliveryState, point: int) -> float:
    """Its own load at its full rate."""
    return outlook.demand_kg_h[point] * chain.offtaker_j_kg / 3.6e9


@law
def set_relied(outlook: Outlook) -> None:
    """The wind that a forecast returns to is its lowest supply in the horizon's last day."""
    now, last, forecast_mw = outlook.now, outlook.last, outlook.forecast_mw
    wind_mw = forecast_mw[last - 1]
    for point in range(max(last - QUARTERS_PER_DAY, now), last):
        wind_mw = lesser(wind_mw, forecast_mw[point])
    dropped_mw = greater(wind_mw - forecast_mw[now], 0.0)
    for point in range(now, last):
        doubted_mw = dropped_mw if (point - now) * POINT_H < CALM_H else 0.0
        least_mw = lesser(forecast_mw[point], forecast_mw[now])
        outlook.relied_mw[point] = POOR * greater(forecast_mw[point] - doubted_mw, least_mw)


@law
def set_ceiling(outlook: Outlook, chain: DeliveryState) -> None:
    set_relied(outlook)
    full_mw, ceiling = offtaker_mw(outlook, chain, outlook.now), outlook.ceiling
    point = outlook.now
    while point < outlook.last:
        first = point
        while (
            full_mw > 0
            and point < outlook.last
            and outlook.relied_mw[point] < outlook.rest_mw + full_mw
        ):
            point += 1
        if point == first:
            ceiling[point] = 1.0
            point += 1
        else:
            cross_lull(outlook, chain, first, point)
    step = chain.ramp_per_s * 3600 * POINT_H
    for point in range(outlook.last - 2, outlook.now - 1, -1):
        ceiling[point] = lesser(ceiling[point], ceiling[point + 1] + step)


@law
def cross_lull(outlook: Outlook, chain: DeliveryState, first: int, end: int) -> None:
    """Find the highest shape that the batteries can pay for. A later lull finds them full."""
    stored_mwh = (1 - outlook.headroom) * outlook.storage_mwh
    if first == outlook.now:
        stored_mwh = outlook.charged_mwh
    kept_mwh = lesser(KEPT_SHARE * outlook.storage_mwh, KEPT_H * outlook.rest_mw) + outlook.lull_mwh
    spare_mwh = (stored_mwh - kept_mwh) * outlook.efficiency
    if shape_lull(outlook, chain, first, end, 2.0) <= spare_mwh:
        return
    low, width = 0.0, 2.0
    for _ in range(HALVINGS):
        width /= 2
        if shape_lull(outlook, chain, first, end, low + width) <= spare_mwh:
            low += width
    shape_lull(outlook, chain, first, end, low)


@law
def shape_lull(
    outlook: Outlook, chain: DeliveryState, first: int, end: int, height: float
) -> float:
    """Set a lull's ceiling, and return what it takes from the batteries. As `height` goes from 0
    to 1 the edges rise to the full rate, and from 1 to 2 the middle does."""
    full_mw, step = offtaker_mw(outlook, chain, first), chain.ramp_per_s * 3600 * POINT_H
    edge = chain.min_load + (1 - chain.min_load) * lesser(height, 1.0)
    middle = chain.min_load + (1 - chain.min_load) * greater(height - 1, 0.0)
    entry = chain.share if first == outlook.now else edge
    drawn_mwh = 0.0
    for point in range(first, end):
        free_mw = outlook.relied_mw[point] - outlook.rest_mw
        ramped = greater(entry - step * (point + 1 - first), edge - step * (end - point))
        share = lesser(greater(ramped, middle), (free_mw + outlook.storage_mw) / full_mw)
        share = outlook.ceiling[point] = greater(greater(share, free_mw / full_mw), chain.min_load)
        drawn_mwh += (share * full_mw - free_mw) * POINT_H
    return drawn_mwh
