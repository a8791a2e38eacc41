"""What the last weeks say about the worth of a full battery, and about lulls to come."""

import numpy as np

from esehe.common.clock import QUARTERS_PER_DAY, QUARTERS_PER_HOUR
from esehe.common.compiled import Floats
from esehe.ems.planners.outlook import POINT_H

LOW, MOST_FLOOR = 0.06, 0.4
"""The range of the level below which the offtaker is held to its lowest rate."""
ABOVE_FLOOR = 0.15
"""How far above that level a plan aims to leave the tank."""
RARE = 0.1
FEWEST_DAYS = 3
"""With less of a past, the season is unknown."""


def batteries_kept_share(net_mw: Floats, full_mw: float) -> float:
    """The share of days with under an hour of surplus. On the others, a charge would be free."""
    days = len(net_mw) // QUARTERS_PER_DAY
    if not days:
        return 1.0
    surplus = (net_mw[-days * QUARTERS_PER_DAY :] > full_mw).reshape(days, -1).sum(axis=1)
    return float((surplus < QUARTERS_PER_HOUR).sum()) / days


def unusual_draw(gained_per_h: Floats, capacity: float) -> float | None:
    """How much deeper a store was drawn on the worst day than on the middling one.

    The middling day's draw, such as a PV plant's night, is in the forecast. The rest is not. Rare
    days that the whole store could not have bridged, as in a long outage, do not count.
    """
    days = len(gained_per_h) // QUARTERS_PER_DAY
    if days < FEWEST_DAYS:
        return None
    gained = np.cumsum(gained_per_h[-days * QUARTERS_PER_DAY :])
    drawn = (np.maximum.accumulate(gained) - gained) * POINT_H
    deepest = np.sort(drawn.reshape(days, -1).max(axis=1))
    beyond = int((deepest > capacity).sum())
    return float(deepest[-1 - beyond if beyond <= RARE * days else -1] - deepest[days // 2])


def tank_floor(gained_kg_h: Floats, capacity_kg: float) -> float:
    """From what the tank would have gained with the offtaker at its lowest rate."""
    drawn_kg = unusual_draw(gained_kg_h, capacity_kg)
    if drawn_kg is None or not capacity_kg:
        return MOST_FLOOR
    return min(LOW + drawn_kg / capacity_kg, MOST_FLOOR)
