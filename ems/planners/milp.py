"""The exact planner: the unit commitment as a mixed-integer programme, on HiGHS.

Like stacks are counted, not named, which spares the solver their permutations. The counts are
then dealt out to the stacks in turn.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from esehe.common.clock import QUARTERS_PER_DAY
from esehe.common.compiled import Floats, Record, kernel
from esehe.common.errors import InputError
from esehe.ems.plan import FleetState, Forecast, Schedule
from esehe.ems.planners.fast import FastPlanner
from esehe.ems.planners.highs_model import Columns, Programme, earlier
from esehe.ems.planners.outlook import POINT_H
from esehe.ems.planners.posing import pose
from esehe.ems.planners.problem import SEGMENTS, Problem
from esehe.ems.planners.writing import set_loads, write_orders
from esehe.ems.settings import Ems

WHOLE_POINTS = 48
"""Past today and these, fractions of a stack may start: such orders are never issued."""
MAX_KINDS = 40
"""With more, HiGHS runs for over a second at a time without heeding Ctrl-C."""


@dataclass(frozen=True)
class _Stacks:
    """The variables of one kind, for each point."""

    on: Columns
    starts: Columns
    stops: Columns
    running: Columns
    above_mw: Columns


class MilpPlanner:
    """`value_kg` is the objective of the last plan, and `bound_kg` what no plan can exceed.

    Where HiGHS proves nothing in time, the plan is the fast planner's and `fallbacks` counts it.
    """

    def __init__(self, settings: Ems) -> None:
        self._settings, self._fast = settings, FastPlanner(settings)
        self.fallbacks = 0

    def plan(self, forecast: Forecast, fleet: FleetState) -> Schedule:
        problem, stand_in = self._fast.take(forecast, fleet), self._fast.stand_in
        if len(problem.kinds) > MAX_KINDS:
            raise InputError(
                f"the plant has {len(problem.kinds)} kinds of stack or converter, and ems.planner "
                f"= milp takes {MAX_KINDS}. Use the fast planner."
            )
        outlook, on = problem.outlook, problem.on
        _pose(stand_in.record, problem.outlooks, problem.kinds, problem.units)
        span = slice(outlook.now, outlook.end)
        programme = Programme(outlook.end - outlook.now)
        stacks = [_add_stacks(programme, problem, kind) for kind in range(len(problem.kinds))]
        stored = _add_balance(programme, problem, stacks)
        solution = programme.maximise(self._settings.milp_gap, self._settings.milp_time_limit_s)
        if solution is None:
            self.fallbacks += 1
            schedule = self._fast.plan(forecast, fleet)
            self.value_kg, self.bound_kg = self._fast.value_kg, np.inf
            return schedule
        values, self.value_kg, self.bound_kg = solution
        for number, (loads, each) in enumerate(zip(problem.loads, stacks, strict=True)):
            loads["running"][span] = values[each.running].round()
            loads["above_mw"][span] = values[each.above_mw].clip(0)
            starts, stops = values[each.starts].round(), values[each.stops].round()
            _deal(problem, stand_in.state.orders.sequence, number, starts, stops)
        outlook.stored_mwh[span] = values[stored]
        _write(stand_in.record, problem.outlooks, problem.kinds, problem.units, problem.loads, on)
        return stand_in.schedule()


@kernel
def _pose(plants: Record, outlooks: Record, kinds: Record, units: Record) -> None:
    pose(outlooks[0], plants[0], kinds, units)


@kernel
def _write(
    plants: Record,
    outlooks: Record,
    kinds: Record,
    units: Record,
    loads: Record,
    on: NDArray[np.bool_],
) -> None:
    set_loads(outlooks[0], kinds, loads)
    write_orders(outlooks[0], plants[0], kinds, units, loads, on)


def _add_stacks(programme: Programme, problem: Problem, number: int) -> _Stacks:
    outlook, kind = problem.outlook, problem.kinds[number]
    units = problem.units[problem.units["kind"] == number]
    points = np.arange(outlook.now, outlook.end)
    first = points == outlook.now
    changes = len(units) * (first | (points % outlook.block == 0))
    held_on, held_off = (
        (units["free_from"][units["on"] == state, None] > points).sum(axis=0)
        for state in (True, False)
    )
    whole = points < max(QUARTERS_PER_DAY, outlook.now + WHOLE_POINTS)
    stacks = _Stacks(
        on=programme.variables(len(units)),
        starts=programme.variables(changes, -kind["start_kg"], whole=whole),
        stops=programme.variables(changes, whole=whole),
        running=programme.variables(len(units), kind["kg_h"][0] * POINT_H),
        above_mw=programme.variables(np.inf),
    )
    on, starts, stops = stacks.on, stacks.starts, stacks.stops

    def recent(columns: Columns, points: int, sign: int) -> list[tuple[float, Columns]]:
        return [(sign, earlier(columns, by)) for by in range(min(points, len(columns)))]

    programme.equal(
        [(1, on), (-1, earlier(on, 1)), (-1, starts), (1, stops)], first * units["on"].sum()
    )
    programme.at_most([(-1, on), *recent(starts, kind["up_points"], 1)], -held_on)
    programme.at_most([(1, on), *recent(stops, kind["down_points"], 1)], len(units) - held_off)
    programme.equal([(1, stacks.running), (-1, on), *recent(starts, kind["start_points"], 1)], 0)
    _add_loads(programme, kind, problem.slopes_kg_mwh[number], stacks, first)
    return stacks


def _add_loads(
    programme: Programme, kind: Record, slopes: Floats, stacks: _Stacks, first: NDArray[np.bool_]
) -> None:
    above_mw, running = stacks.above_mw, stacks.running
    segments = [programme.variables(np.inf, slope * POINT_H) for slope in slopes]
    for segment, width_mw in zip(segments, np.diff(kind["ac_mw"]), strict=True):
        programme.at_most([(1, segment), (-width_mw, running)], 0)
    programme.equal([(-1, above_mw), *((1, segment) for segment in segments)], 0)
    span_mw = kind["ac_mw"][SEGMENTS] - kind["ac_mw"][0]
    if kind["ramp_mw"] < span_mw:
        before_mw, ramp = earlier(above_mw, 1), (-kind["ramp_mw"], running)
        limit = np.where(first, np.inf, 0.0)
        programme.at_most([(1, above_mw), (-1, before_mw), ramp], limit)
        programme.at_most([(-1, above_mw), (1, before_mw), ramp, (-span_mw, stacks.stops)], limit)


def _add_balance(programme: Programme, problem: Problem, stacks: list[_Stacks]) -> Columns:
    """The batteries and the balance of power. Returns the energy stored."""
    outlook = problem.outlook
    supply_mw = outlook.supply_mw[outlook.now : outlook.end]
    gained_h = outlook.efficiency * POINT_H
    charge = programme.variables(
        supply_mw.clip(max=outlook.storage_mw), -outlook.wear_kg_mwh * gained_h
    )
    discharge = programme.variables(outlook.storage_mw)
    stored = programme.variables(outlook.room_mwh, np.r_[supply_mw[1:] * 0, outlook.left_kg_mwh])
    shortfall = programme.variables(np.inf, -outlook.shortfall_kg_mwh * POINT_H)
    flows = [(-gained_h, charge), (POINT_H / outlook.efficiency, discharge)]
    initial_mwh = np.r_[outlook.initial_mwh, np.zeros(len(supply_mw) - 1)]
    programme.equal([(1, stored), (-1, earlier(stored, 1)), *flows], initial_mwh)
    loads: list[tuple[float, Columns]] = [(1, charge), (-1, discharge), (-1, shortfall)]
    for kind, each in zip(problem.kinds, stacks, strict=True):
        loads += [(kind["ac_mw"][0], each.running), (1, each.above_mw)]
    programme.at_most(loads, supply_mw)
    return stored


def _deal(
    problem: Problem, order: NDArray[np.int64], number: int, starts: Floats, stops: Floats
) -> None:
    """Of the stacks that are free to, the first in order start and the last stop."""
    kind = problem.kinds[number]
    members = order[problem.units["kind"][order] == number]
    is_on, free_from = problem.units["on"][members], problem.units["free_from"][members]
    for point, (start, stop) in enumerate(zip(starts, stops, strict=True), problem.outlook.now):
        free = free_from <= point
        starting = np.flatnonzero(free & ~is_on)[: int(start)]
        stopping = np.flatnonzero(free & is_on)[::-1][: int(stop)]
        is_on[starting], free_from[starting] = True, point + kind["up_points"]
        is_on[stopping], free_from[stopping] = False, point + kind["down_points"]
        problem.on[members, point] = is_on
