"""What holds for every topology, planner, step and fault."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import esehe

from support import cloudy_mw, ledger_gap, plant, series

RATES = {
    f"faults.{part}_{key}": value
    for part in ("stack", "battery", "unit", "pv", "ems", "central", "compressor", "tank")
    for key, value in (("per_year", 700), ("repair_h", 1.5))
}
plants = st.fixed_dictionaries(
    {
        "plant.units": st.integers(1, 9),
        "plant.topology": st.sampled_from(["esehe", "central", "none"]),
        "ems.planner": st.sampled_from(["fast", "none"]),
        "simulation.step_s": st.sampled_from([1, 4, 10, 45, 60, 100, 900]),
        "simulation.seed": st.integers(0, 1000),
        "faults.enabled": st.booleans(),
        "equalization.enabled": st.booleans(),
        "battery.energy_mwh": st.sampled_from([0.01, 0.2, 0.8, 8.0]),
        "battery.power_mw": st.sampled_from([0.02, 0.82, 8.2]),
        "converter.ac_dc_mva": st.sampled_from([None, 2.0, 7.0]),
        "stack.min_load": st.sampled_from([0.02, 0.15, 0.25]),
        "stack.preset": st.sampled_from(["paper", "alkaline"]),
        "stack.flush_s_per_bar": st.sampled_from([13, 40]),
        "stack.fast_ramp_up": st.booleans(),
        "stack.purge_s": st.sampled_from([0, 1800]),
        "simulation.air_c": st.sampled_from([-25, 15]),
        "offtake.kind": st.sampled_from(["none", "constant", "flexible"]),
        "offtake.kg_per_h": st.sampled_from([5, 60]),
        "offtake.power_kwh_kg": st.sampled_from([0, 3]),
        "offtake.restart_h": st.sampled_from([0, 2]),
        "tank.capacity_kg": st.sampled_from([0, 30, 1000]),
        "stack.warm_start_s": st.sampled_from([0, 77, 300]),
        "stack.min_down_s": st.sampled_from([0, 600]),
        "spread.battery_size": st.sampled_from([0, 0.5]),
        "spread.soc_error": st.sampled_from([0, 0.1]),
        "spread.initial_soc": st.sampled_from([None, (0.1, 0.9)]),
    }
)


def check_every_step(chosen, pv_per_stack):
    step_s, units = chosen["simulation.step_s"], chosen["plant.units"]
    scenario = esehe.Scenario().with_settings(chosen | RATES | {"simulation.record_step_s": step_s})
    supply_mw = cloudy_mw(5 * pv_per_stack * units, step_s=step_s, seed=chosen["simulation.seed"])
    result = esehe.run(scenario, pv=series(supply_mw, step_s))
    figures = result.to_dict()
    json.dumps(figures, allow_nan=False)
    assert ledger_gap(figures) < 1e-9
    assert min(mwh for term, mwh in figures["energy_mwh"].items() if term != "stored_change") >= 0
    assert sum(figures["mode_hours"].values()) == pytest.approx(24)
    made_kg, *gone_kg = figures["hydrogen_balance_kg"].values()
    assert sum(gone_kg) == pytest.approx(made_kg, rel=1e-9, abs=1e-9)
    assert sum(figures["auxiliaries_mwh"].values()) == pytest.approx(
        result.energy_mwh["auxiliaries"]
    )
    assert figures["hto_max"] <= 0.02

    whole = result.timeseries
    assert (whole.curtailed_mw <= whole.available_mw + 1e-6).all()
    assert whole.hydrogen_kg.sum() == pytest.approx(figures["hydrogen_kg"])
    stack_mw = result.unit_timeseries["stack_mw"].to_numpy().reshape(-1, units)
    assert stack_mw.min() >= -1e-6 and stack_mw.max() <= 5 + 1e-6
    change_mw, tripped = np.diff(stack_mw, axis=0), stack_mw[1:] < 1e-6
    assert (np.abs(change_mw) <= 0.5 * step_s + 1e-6)[~tripped].all()
    cuts = figures["stack_trips"] + figures["purity_stops"] + figures["stack_starts"]
    assert (change_mw < -0.5 * step_s - 1e-6).sum() <= cuts
    # At its cold limit of current, a stack's power steps down a little as its voltage falls.
    quick = (change_mw > 0.5 / 60 * step_s + 1e-6) | (change_mw < -0.5 / 60 * step_s - 0.01)
    assert (quick & ~tripped).sum() <= figures["fast_ramp_s"] * units / step_s + 1e-6
    if not chosen["stack.fast_ramp_up"]:
        assert change_mw.max() <= 0.5 / 60 * step_s + 1e-6
    if chosen["plant.topology"] != "none":
        assert whole.soc_min.min() >= 0.1 - 1e-12 and whole.soc_max.max() <= 0.9 + 1e-12
        assert figures["soc_min"] <= whole.soc_min.min() + 1e-12
        assert whole.battery_mw.max() <= figures["ratings"]["battery_mw"] + 1e-6


@settings(max_examples=max(40, settings().max_examples))
@given(plants, st.sampled_from([0.3, 1.0, 1.6, 10.0]))
def test_the_ledger_closes_and_the_limits_hold_in_every_step(chosen, pv_per_stack):
    check_every_step(chosen, pv_per_stack)


@settings(max_examples=3)
@given(plants)
@pytest.mark.parametrize("topology", ["esehe", "central", "none"])
def test_they_hold_under_the_milp_planner_with_faults(topology, chosen):
    fixed = {"plant.topology": topology, "ems.planner": "milp", "faults.enabled": True}
    smaller = {"plant.units": 2, "simulation.step_s": 60, "ems.milp_time_limit_s": 0.02}
    check_every_step(chosen | fixed | smaller | {"faults.count_losses": False}, 1.0)


@pytest.mark.parametrize("topology", ["esehe", "central"])
def test_no_converter_passes_its_rating(topology):
    scenario = plant(plant__topology=topology, plant__units=2, converter__ac_dc_mva=4.5)
    run = esehe.Simulation(scenario, pv=series(cloudy_mw(13.0)))
    run.advance(hours=10)
    flows = []
    for _ in range(3600):
        run.advance(seconds=1)
        flows += [(abs(unit.ac_mw), abs(unit.battery_mw)) for unit in run.units]
    highest = np.max(flows, axis=0)
    assert highest == pytest.approx([4.5, 0.82 if topology == "esehe" else 0.0], abs=1e-4)
    assert (highest <= [4.5 + 1e-12, 0.82 + 1e-12]).all()


@given(plants, st.lists(st.floats(0, 20), min_size=1, max_size=3), st.booleans())
@settings(max_examples=12)
def test_a_run_cut_in_pieces_equals_the_whole_run(chosen, cuts_h, at_any_second):
    if at_any_second:
        chosen = chosen | {"simulation.stride_tolerance": 0}
    else:
        cuts_h = [round(4 * hours) / 4 for hours in cuts_h]
    scenario = esehe.Scenario().with_settings(chosen | RATES | {"faults.count_losses": False})
    pv = series(cloudy_mw(6.0 * chosen["plant.units"], days=2, step_s=60), 60)
    run = esehe.Simulation(scenario, pv=pv)
    for hours in cuts_h:
        run.advance(hours=hours)
    cut, whole = run.finish(), esehe.run(scenario, pv=pv)
    assert cut.mode_hours == whole.mode_hours and cut.stack_starts == whole.stack_starts
    for table in ("timeseries", "units", "schedules"):  # A cut in the night only moves rounding.
        pd.testing.assert_frame_equal(cut.tables[table], whole.tables[table], rtol=1e-7, atol=1e-7)


def test_the_same_seed_gives_the_same_result_and_another_does_not():
    days = {"simulation__days": 3, "simulation__start": "2019-05-03", "plant__units": 5}
    first, again, other = (esehe.run(plant(**days, simulation__seed=s)) for s in (7, 7, 8))
    assert first.to_dict() == again.to_dict()
    assert first.timeseries.equals(again.timeseries)
    assert first.battery_full_cycles != other.battery_full_cycles


@pytest.mark.parametrize(
    ("step_s", "variability", "until"),
    # Synthetic seconds lead up to the next sample, so there the supply itself changes one earlier.
    [(1, "synthetic", "11:00"), (900, "none", "11:00"), (900, "synthetic", "10:45")],
)
def test_a_later_change_of_supply_leaves_every_earlier_state_and_schedule(
    step_s, variability, until
):
    supply_mw = cloudy_mw(20.0, days=3, step_s=step_s)
    changed_mw = supply_mw.copy()
    changed_mw[(48 + 11) * 3600 // step_s :] *= 0.3
    scenario = plant(plant__units=4, pv__variability=variability, simulation__record_step_s=60)
    first, second = (esehe.run(scenario, pv=series(mw, step_s)) for mw in (supply_mw, changed_mw))
    for name in ("timeseries", "unit_timeseries", "schedules", "plan"):
        before = first.tables[name]["time"] < f"2023-06-03 {until}"
        assert first.tables[name][before].equals(second.tables[name][before])
        assert not first.tables[name][~before].equals(second.tables[name][~before])
