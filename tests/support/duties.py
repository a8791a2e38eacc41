"""Made-up duty and outcomes, for tests of wear and money that need no simulation."""

import numpy as np

from esehe.degradation import prismatic
from esehe.degradation.battery import calendar_stress
from esehe.degradation.duty import BatteryDuty, StackDuty
from esehe.fleet.plant.wear import Wear
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.scenario.model import Scenario

YEAR_S = 365 * 86_400
PAPERS_YEAR = [0.5, *[0.55, 0.5] * 730]


def new_wear(**tables):
    return Wear.feeding_back(Scenario(**tables))


def serve(wear, socs=(0.5,), years=1.0, *, c_rate=0.5, cell_c=25.0, hours=0, starts=0, swings=0):
    """Report a span in which the SOC turned at `socs`, and the stack ran at half load."""
    each = np.ones(len(wear.health.capacity))
    full_cycles = each * np.abs(np.diff(socs)).sum() / 2 * wear.health.capacity
    battery = BatteryDuty(
        span_s=years * YEAR_S,
        turning_points=[np.array(socs[:-1]) for _ in each],
        pending_points=[np.array(socs[-1:]) for _ in each],
        full_cycles=full_cycles,
        c_rate=each * c_rate,
        calendar_stress_s=each * calendar_stress(0.5, cell_c) * years * YEAR_S,
        prismatic_stress_s=each * prismatic.calendar_stress(0.5, cell_c) * years * YEAR_S,
        cold_cycles=full_cycles * prismatic.cold_factor(cell_c),
    )
    stack = StackDuty(*np.array([[hours * 3600], [hours * 1800], [starts], [swings]], float))
    return wear.update(battery, stack)


def made_up_run(hydrogen_kg=150e3, days=365, socs=PAPERS_YEAR, hours=3600, **tables):
    """The paper's plant, before it is priced."""
    wear = new_wear(**tables)
    serve(wear, socs, days / 365, hours=hours, starts=hours / 9)
    has_battery = len(wear.health.capacity)
    ratings = {
        "pv_mw": 5.0, "pv_dc_mw": 6.0, "wind_mw": 0.0, "stack_mw": 5.0, "ac_dc_mva": 5.22,
        "battery_mwh": 0.8 * has_battery, "dc_dc_mw": 5.15 + 0.82 * has_battery,
    }  # fmt: skip
    figures = {
        "days": days,
        "hydrogen_kg": hydrogen_kg,
        "stack_hours": hours,
        "wind_mwh": 0.0,
        "mode_hours": {"a": 0.0, "c": 0.0},
        "energy_mwh": {"available": 2.7 * hours, "stack": 2.5 * hours, "curtailed": 0.0},
        "ratings": ratings,
    }
    return Outcome("run", Scenario(**tables), figures | wear.figures(), wear.tables())


def with_offtaker(priced):
    """A priced run's ratings and years, with a made-up compressor, tank and customer."""
    years = priced.tables["years"]
    chain = {"compressor_mw": 0.2, "tank_kg": 900.0, "purifier_kg_h": 90.0}
    sold = {"delivered_kg": 0.97 * years.hydrogen_kg, "shortfall_kg": 4e3, "blackouts": 3.0}
    return priced.figures["ratings"] | chain, years.assign(**sold)
