"""The problem that both built-in planners solve. docs/ems.md states it in full.

Power is in MW on the AC side, above the standby load; value is in kg of hydrogen; time is in
points. Stacks that are alike form a kind, and share their load equally.
"""

import math

import numpy as np

from esehe.agents.design import UnitDesign
from esehe.agents.physics.heat import holding_heat_w
from esehe.agents.physics.stack import stack_record
from esehe.common.clock import HOUR_S, QUARTER_S, QUARTERS_PER_DAY
from esehe.common.compiled import Floats, Record, record_type
from esehe.common.state import view_of, zeroed
from esehe.ems.plan import FleetState, Forecast, TankState
from esehe.ems.planners.outlook import POINTS, Outlook
from esehe.ems.planners.season import ABOVE_FLOOR, batteries_kept_share, tank_floor, unusual_draw
from esehe.ems.settings import Ems

BREAKPOINTS = np.linspace(0, 1, 7) ** 1.25
"""Between the steady minimum and full load. They are closer where the curve bends most."""
SEGMENTS = len(BREAKPOINTS) - 1
FEW_UNITS = 8
"""In a larger fleet, one stack more or less matters too little to be worth a second commitment."""
USUAL_AIR_C = 15.0

CURVE = (np.float64, SEGMENTS + 1)
KIND = record_type(
    ac_mw=CURVE, kg_h=CURVE, stack_mw=CURVE,  # One stack, at the breakpoints.
    ramp_mw=float, start_kg=float,
    start_points=int, up_points=int, down_points=int, hot_points=int,
)  # fmt: skip
"""`hot_points` is for how long hot standby costs less than it gains."""
UNIT = record_type(kind=int, on=bool, free_from=int, rank=float)
"""`free_from` is the first point at which a stack may change its state."""
LOAD = record_type(running=float, stops=float, above_mw=float, stack_mw=float)
"""A kind at a point: how many produce and how many stop, their total power above minimum load, and
the DC load of each."""


class Problem:
    """A fleet's curves, derived once, the hours that were last posed, and room for the answer."""

    def __init__(self, settings: Ems, fleet: FleetState) -> None:
        self.designs = designs = fleet.designs
        numbers: dict[object, int] = {}
        kind_of = [numbers.setdefault((d.stack, d.converter), len(numbers)) for d in designs]
        self.kinds = kinds = np.zeros(len(numbers), KIND)
        for kind, design in dict(zip(kind_of, designs, strict=True)).items():
            _describe(kinds[kind], design, settings)
        self.slopes_kg_mwh = np.diff(kinds["kg_h"]) / np.diff(kinds["ac_mw"])
        self.units = np.zeros(len(designs), UNIT)
        self.units["kind"] = kind_of
        self.loads = np.zeros((len(kinds), POINTS), LOAD)
        self.on = np.zeros((len(designs), POINTS), np.bool_)
        self.outlooks = zeroed(Outlook)
        """Kernels take `outlook` in this form."""
        self.outlook = outlook = view_of(Outlook, self.outlooks, {})
        outlook.block = settings.commitment_s // QUARTER_S
        outlook.horizon = settings.horizon_h * HOUR_S // QUARTER_S
        outlook.standby_mw = sum(design.standby_w for design in designs) / 1e6
        outlook.frost_mw_k = sum(d.stack.frost_load_per_k * d.stack.rated_mw for d in designs)
        outlook.least_mw = kinds["ac_mw"][:, 0].min()
        outlook.all_least_mw = kinds["ac_mw"][kind_of, 0].sum()
        outlook.efficiency = np.average(
            [_one_way_efficiency(design) for design in designs],
            weights=[design.battery.energy_mwh for design in designs],
        )
        outlook.wear_kg_mwh = settings.wear_cost_kg_per_mwh
        self._mean_kg_mwh = (kinds["kg_h"] / kinds["ac_mw"]).max()
        outlook.best_kg_mwh = max(self._mean_kg_mwh, self.slopes_kg_mwh.max())
        outlook.shortfall_kg_mwh = settings.shortfall_cost * outlook.best_kg_mwh
        reserve = settings.reserve
        outlook.least_reserve = fleet.control.soc_reference if reserve is None else reserve
        outlook.headroom = settings.headroom
        outlook.tries = 2 if len(designs) <= FEW_UNITS else 1
        outlook.ramps_bind = (kinds["ramp_mw"] < np.ptp(kinds["ac_mw"], axis=1)).any()
        outlook.chain_mwh_kg = fleet.tank.load_kwh_kg / 1e3 if fleet.tank else 0.0
        self._storage_mwh = sum(
            d.battery.energy_mwh * (d.battery.soc_max - d.battery.soc_min) for d in designs
        )
        self._full_mw, self._full_kg_h = (kinds[c][kind_of, -1].sum() for c in ("ac_mw", "kg_h"))

    def begin_day(self, past_mw: Floats | None, tank: TankState | None) -> None:
        """Set what a plan's end is worth, from the season as the last weeks showed it."""
        outlook = self.outlook
        net_mw = np.zeros(0) if past_mw is None else past_mw - outlook.standby_mw
        kept = batteries_kept_share(net_mw, self._full_mw)
        outlook.left_kg_mwh = kept * outlook.efficiency * self._mean_kg_mwh
        if tank:
            self._provide_for_lulls(net_mw, tank)

    def _provide_for_lulls(self, net_mw: Floats, tank: TankState) -> None:
        """Replay those weeks with the offtaker at its lowest rate."""
        outlook, offtake = self.outlook, tank.offtake
        outlook.demand_kg_h[:] = tank.demand_kg_h
        flexible = offtake.kind == "flexible"
        lowest_kg_h = tank.demand_kg_h.mean() * (offtake.min_load if flexible else 1.0)
        if offtake.power_kwh_kg:
            net_mw = net_mw - lowest_kg_h * offtake.power_kwh_kg / 1e3
            outlook.lull_mwh = unusual_draw(net_mw, self._storage_mwh) or 0.0
        if flexible:
            kg_mwh = 1 / (self._full_mw / self._full_kg_h + outlook.chain_mwh_kg)
            made_kg_h = np.minimum(net_mw * kg_mwh, self._full_kg_h) * (net_mw > outlook.least_mw)
            outlook.tank_floor = tank_floor(made_kg_h - lowest_kg_h, tank.capacity_kg)
            outlook.tank_aim = outlook.tank_floor + ABOVE_FLOOR

    def expect(self, forecast: Forecast) -> None:
        outlook, points = self.outlook, QUARTERS_PER_DAY
        outlook.forecast_mw[:points] = forecast.supply_mw
        if forecast.ahead_mw is not None:
            outlook.forecast_mw[points:], points = forecast.ahead_mw, POINTS
        outlook.last = min(forecast.now + outlook.horizon, points)


def _one_way_efficiency(design: UnitDesign) -> float:
    """Of the cells and their converter, at a quarter of its rating."""
    battery, stage = design.battery, design.battery_stage
    power_w = battery.power_mw * 1e6 / 4
    current_a = power_w / battery.nominal_v
    loss_w = stage.loss_w(current_a) - stage.idle_w + battery.resistance_ohm * current_a**2
    return power_w / (power_w + loss_w)


def _describe(kind: Record, design: UnitDesign, settings: Ems) -> None:
    stack = design.stack
    least_w = stack.steady_min_load * stack.rated_mw * 1e6
    bridge_w = design.ac_dc_w - design.ac_side.loss_w(design.ac_dc_w)
    most_w = max(min(stack.rated_mw * 1e6, design.stack_dc_dc_w, bridge_w), 1.01 * least_w)
    stack_w = least_w + BREAKPOINTS * (most_w - least_w)
    ac_w, kg_s = np.array([design.steady_state(power_w) for power_w in stack_w]).T
    ac_w += [design.cooling_w(power_w) for power_w in stack_w]
    kind["stack_mw"] = stack_w / 1e6
    kind["ac_mw"] = ac_mw = (ac_w - design.standby_w) / 1e6
    # Both planners need a concave curve. Only a stack whose shunts take all of its current at
    # minimum load has another, and is then credited with its least concave majorant.
    kind["kg_h"] = _concave(ac_mw, kg_s * HOUR_S)
    kind["ramp_mw"] = stack.ramp_per_min * stack.rated_mw * QUARTER_S / 60
    kind["start_kg"] = settings.start_cost_kg_per_mw * stack.rated_mw
    kind["start_points"] = stack.cold_start_s // QUARTER_S
    kind["up_points"] = max(math.ceil(stack.min_up_s / QUARTER_S), kind["start_points"] + 1)
    kind["down_points"] = max(math.ceil(stack.min_down_s / QUARTER_S), 1)
    hot_w = (stack.running_load - stack.standby_load) * stack.rated_mw * 1e6
    hot_w += holding_heat_w(stack_record(stack), stack.operating_c, USUAL_AIR_C)
    gained_j = max(stack.warm_start_s - stack.hot_start_s, 0) * least_w
    kind["hot_points"] = min(gained_j / max(hot_w, 1.0) / QUARTER_S, QUARTERS_PER_DAY)


def _concave(x: Floats, y: Floats) -> Floats:
    y = y.copy()
    for first in range(len(x) - 2):
        steepest = ((y[first + 1 :] - y[first]) / (x[first + 1 :] - x[first])).max()
        y[first + 1] = y[first] + steepest * (x[first + 1] - x[first])
    return y
