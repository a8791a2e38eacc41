"""What the built-in planners know and find, point by point, from midnight to two days after."""

from typing import Annotated, TypeAlias

import numpy as np

from esehe.common.clock import HOUR_S, QUARTER_S, QUARTERS_PER_DAY
from esehe.common.compiled import Floats, law
from esehe.common.state import Shape, State

POINTS = 3 * QUARTERS_PER_DAY
POINT_H = QUARTER_S / HOUR_S
PerPoint: TypeAlias = Annotated[Floats, Shape(np.float64, POINTS)]


class Outlook(State):
    """Power is in MW on the AC side, value in kg of hydrogen, and time in points."""

    # Fixed for a run.
    block: int
    """The points between changes of the orders: 1, 2 or 4."""
    horizon: int
    """How far a plan looks."""
    standby_mw: float
    """The whole fleet's load at rest, with no frost."""
    frost_mw_k: float
    """What each K of frost adds."""
    least_mw: float
    """What the smallest stack takes at its steady minimum."""
    all_least_mw: float
    """What all take there."""
    efficiency: float
    """Of the batteries, one way."""
    wear_kg_mwh: float
    """The price of storing."""
    best_kg_mwh: float
    """The most hydrogen that any MWh makes."""
    shortfall_kg_mwh: float
    """The price of power that stacks lack for their minimum load."""
    least_reserve: float
    """The charge that is kept at any time, from 0 at soc_min to 1 at soc_max."""
    headroom: float
    """The room that is left, on the same scale."""
    tries: int
    """How many commitments the fast planner compares."""
    ramps_bind: bool
    """Whether some stack needs more than a point for its whole range."""
    chain_mwh_kg: float
    """The load of purifier and compressor."""

    # Set each day, from the weeks before.
    left_kg_mwh: float
    """The worth of what a plan leaves in the batteries."""
    lull_mwh: float
    """What the batteries keep for an offtaker's own load in a lull that no forecast shows."""
    tank_floor: float
    """The level that the tank keeps for such a lull."""
    tank_aim: float
    """The level at which a plan is to leave the tank."""
    demand_kg_h: PerPoint
    """The offtaker's."""

    # Set for each plan. Stored energy is counted from the reserve up.
    forecast_mw: PerPoint
    """The expected supply."""
    now: int
    """The present point."""
    last: int
    """Where the horizon ends."""
    end: int
    """Where the stacks' plan does: there, or in a night that nothing but stored energy crosses."""
    rest_mw: float
    """The load at rest, in the present air."""
    full_mw: float
    """What the stacks in service take at full load."""
    full_kg_h: float
    """What they then make."""
    storage_mwh: float
    """Between the batteries' SOC limits."""
    storage_mw: float
    """Their power."""
    charged_mwh: float
    """What they hold above their lower limit."""
    needed: float
    """The charge that the hours with too little supply will take."""
    reserve: float
    """The charge that this plan keeps."""
    room_mwh: float
    """Between the reserve and the headroom."""
    initial_mwh: float
    """How much of that is charged."""
    offtake: PerPoint
    """The offtaker's share of its demand."""
    relied_mw: PerPoint
    """The supply that its own load counts on."""
    ceiling: PerPoint
    """The highest share that its power allows."""
    supply_mw: PerPoint
    """What is left for the stacks, and wanted of them."""
    stored_mwh: PerPoint
    """At the end of each point."""


@law
def next_block(outlook: Outlook, point: int) -> int:
    """The first point after this one at which orders may change."""
    return (point | (outlook.block - 1)) + 1
