"""The fast planner: stacks are committed one after another, and then dispatched exactly.

Each stack's hours are the best, by dynamic programming, for what it adds to those before it. That
is optimal for like stacks with no battery, since each further stack adds less than the last. The
batteries enter as prices: of power that is lacking, and of power that is left over. A small fleet
tries two pairs, and the commitment that is worth most when dispatched is kept.
"""

import numpy as np
from numpy.typing import NDArray

from esehe.agents.state.units import UnitsState
from esehe.common.compiled import Floats, Record, kernel, law, record_type
from esehe.ems.plan import FleetState, Forecast, Schedule
from esehe.ems.planners.dispatch import dispatch, room_for_offers
from esehe.ems.planners.outlook import POINT_H, POINTS, Outlook, next_block
from esehe.ems.planners.posing import pose
from esehe.ems.planners.problem import CURVE, SEGMENTS, Problem
from esehe.ems.planners.stand_in import StandIn
from esehe.ems.planners.writing import set_loads, write_orders
from esehe.ems.settings import Ems

POINT = record_type(
    # The summed curve of the stacks committed so far, what it is worth, and that with one more.
    ac_mw=CURVE, kg_h=CURVE, worth_kg_h=float, more_kg_h=float,
    # What that one gains from here on: if always running, if on, and if off; and its best choices.
    always_kg=float, if_on_kg=float, if_off_kg=float, stays_on=bool, starts=bool,
)  # fmt: skip


class FastPlanner:
    """Unit commitment in microseconds. `value_kg` is the objective of the last plan."""

    def __init__(self, settings: Ems) -> None:
        self._settings = settings
        self._problem: Problem | None = None
        self._points = np.zeros(POINTS + 1, POINT)

    def prepare(self, fleet: FleetState) -> Problem:
        if self._problem is None or self._problem.designs is not fleet.designs:
            self._problem = problem = Problem(self._settings, fleet)
            self.stand_in = StandIn(len(fleet))
            self._room = (
                problem.outlooks, problem.kinds, problem.units, problem.loads, problem.on,
                self._points, *room_for_offers(problem),
            )  # fmt: skip
        return self._problem

    def take(self, forecast: Forecast, fleet: FleetState) -> Problem:
        """Put what a planner is given into the problem, and into the stand-in for the plant."""
        problem = self.prepare(fleet)
        problem.begin_day(forecast.past_mw, fleet.tank)
        problem.expect(forecast)
        self.stand_in.take(fleet, forecast.now)
        return problem

    def plan(self, forecast: Forecast, fleet: FleetState) -> Schedule:
        self.take(forecast, fleet)
        self.instruct(self.stand_in.record)
        return self.stand_in.schedule()

    def instruct(self, plants: Record) -> None:
        """Observe a plant's own state, plan, and write its orders, in one compiled call."""
        self.value_kg = _plan(plants, *self._room)


@kernel
def _plan(
    plants: Record,
    outlooks: Record,
    kinds: Record,
    units: Record,
    loads: Record,
    on: NDArray[np.bool_],
    points: Record,
    tiers: Record,
    offers: Record,
    spots: Record,
) -> float:
    plant: UnitsState = plants[0]
    outlook: Outlook = outlooks[0]
    pose(outlook, plant, kinds, units)
    best_kg = -1e300
    for turn in range(outlook.tries):
        # Power that is lacking and left over, with no help from the batteries, and with some.
        best, shortfall = outlook.best_kg_mwh, outlook.shortfall_kg_mwh
        prices = ((best + shortfall) / 2, best / 4) if turn else (shortfall, 0.0)
        starts_kg, changed = _commit(outlook, kinds, units, plant, prices, points, loads, on)
        if turn and not changed:
            break
        cost_kg = starts_kg + dispatch(outlook, kinds, loads, tiers, offers, spots)
        value_kg = set_loads(outlook, kinds, loads) - cost_kg
        if value_kg > best_kg:
            best_kg = value_kg
            write_orders(outlook, plant, kinds, units, loads, on)
    return best_kg


@law
def _commit(
    outlook: Outlook,
    kinds: Record,
    units: Record,
    plant: UnitsState,
    prices: tuple[float, float],
    points: Record,
    loads: Record,
    on: NDArray[np.bool_],
) -> tuple[float, bool]:
    """Fill in `on`, and how many run and stop in `loads`. Returns the cost of the starts, in kg,
    and whether `on` has changed."""
    supply_mw, starts_kg, changed = outlook.supply_mw, 0.0, False
    lacking_kg_mwh, spare_kg_mwh = prices
    for point in range(outlook.now, outlook.end):
        here = points[point]
        here.worth_kg_h = spare_kg_mwh * min(supply_mw[point], outlook.storage_mw)
        for corner in range(SEGMENTS + 1):
            here.ac_mw[corner] = here.kg_h[corner] = 0.0
        for number in range(len(kinds)):
            loads[number, point].running = loads[number, point].stops = 0.0
    priced = -1  # The kind for which the choices hold, while no stack has been added since.
    for place in range(len(units)):
        index = plant.orders.sequence[place]
        unit = units[index]
        kind = kinds[unit.kind]
        if unit.kind != priced:
            _price_one_more(outlook, kind, supply_mw, lacking_kg_mwh, spare_kg_mwh, points)
            _choose_hours(outlook, kind, points)
        cost_kg, added, moved = _follow_choices(
            outlook, kind, unit, points, loads[unit.kind], on[index]
        )
        priced, starts_kg, changed = (
            -1 if added else unit.kind,
            starts_kg + cost_kg,
            changed | moved,
        )
    return starts_kg, changed


@law
def _price_one_more(
    outlook: Outlook,
    kind: Record,
    supply_mw: Floats,
    lacking_kg_mwh: float,
    spare_kg_mwh: float,
    points: Record,
) -> None:
    """What each point would be worth with this stack too, all at one place on their curves."""
    own_mw, own_kg_h = kind.ac_mw, kind.kg_h
    points[outlook.end].always_kg = always_kg = 0.0
    for point in range(outlook.end - 1, outlook.now - 1, -1):
        here, given_mw, corner = points[point], supply_mw[point], 0
        others_mw, others_kg_h = here.ac_mw, here.kg_h
        ac_mw, kg_h = others_mw[0] + own_mw[0], others_kg_h[0] + own_kg_h[0]
        lacking_mw = max(ac_mw - given_mw, 0.0)
        covered_mw = min(lacking_mw, outlook.storage_mw)
        while given_mw > ac_mw and corner < SEGMENTS:
            corner += 1
            next_mw = others_mw[corner] + own_mw[corner]
            rise_kg_h = others_kg_h[corner] + own_kg_h[corner] - kg_h
            if given_mw < next_mw:
                rise_kg_h *= (given_mw - ac_mw) / (next_mw - ac_mw)
            ac_mw, kg_h = next_mw, kg_h + rise_kg_h
        kg_h += spare_kg_mwh * min(max(given_mw - ac_mw, 0.0), outlook.storage_mw)
        kg_h -= lacking_kg_mwh * covered_mw
        here.more_kg_h = kg_h - outlook.shortfall_kg_mwh * (lacking_mw - covered_mw)
        always_kg += (here.more_kg_h - here.worth_kg_h) * POINT_H
        here.always_kg = always_kg


@law
def _choose_hours(outlook: Outlook, kind: Record, points: Record) -> None:
    """From the end backward: whether to stay on, or to start, at each point where orders change."""
    later = end = outlook.end
    points[end].if_on_kg = points[end].if_off_kg = 0.0
    while later > outlook.now:
        point = max(later - outlook.block, outlook.now)
        here, after = points[point], points[later]
        rested = points[min(next_block(outlook, point + kind.down_points - 1), end)]
        ready = points[min(point + kind.start_points, end)]
        free = points[min(next_block(outlook, point + kind.up_points - 1), end)]
        stay_kg = here.always_kg - after.always_kg + after.if_on_kg
        start_kg = ready.always_kg - free.always_kg + free.if_on_kg - kind.start_kg
        here.stays_on, here.if_on_kg = stay_kg > rested.if_off_kg, max(stay_kg, rested.if_off_kg)
        here.starts, here.if_off_kg = start_kg > after.if_off_kg, max(start_kg, after.if_off_kg)
        later = point


@law
def _follow_choices(
    outlook: Outlook,
    kind: Record,
    unit: Record,
    points: Record,
    loads: Record,
    on: NDArray[np.bool_],
) -> tuple[float, bool, bool]:
    """Commit the stack, and add it to those that run. Returns the cost of its starts, whether it
    runs at all, and whether `on` has changed."""
    own_mw, own_kg_h = kind.ac_mw, kind.kg_h
    is_on, free_from, ready, starts_kg = unit.on, unit.free_from, outlook.now, 0.0
    choice, added, changed = outlook.now, False, False
    for point in range(outlook.now, outlook.end):
        here = points[point]
        if point == choice:
            choice = next_block(outlook, point)
            if point >= free_from and is_on and not here.stays_on:
                is_on, free_from = False, point + kind.down_points
                loads[point].stops += 1
            elif point >= free_from and not is_on and here.starts:
                is_on, free_from, ready = True, point + kind.up_points, point + kind.start_points
                starts_kg += kind.start_kg
        changed, on[point] = changed | (on[point] != is_on), is_on
        if is_on and point >= ready:
            added = True
            loads[point].running += 1
            here.worth_kg_h = here.more_kg_h
            others_mw, others_kg_h = here.ac_mw, here.kg_h
            for corner in range(SEGMENTS + 1):
                others_mw[corner] += own_mw[corner]
                others_kg_h[corner] += own_kg_h[corner]
    return starts_kg, added, changed
