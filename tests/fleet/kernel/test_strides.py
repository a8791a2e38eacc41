"""Strides over smooth supply, against the same run with every step solved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import esehe

from support import ledger_gap, plant, series

SPRING = {"simulation__start": "2019-04-15", "simulation__days": 10}


def with_and_without(scenario, **supply):
    each_step = scenario.with_settings({"simulation.stride_tolerance": 0})
    return esehe.run(scenario, **supply), esehe.run(each_step, **supply)


@pytest.mark.parametrize("units", [1, 9])
def test_they_keep_hydrogen_energy_and_wear(units):
    strided, stepped = with_and_without(plant(**SPRING, plant__units=units))
    assert strided.hydrogen_kg != stepped.hydrogen_kg
    for key in ("hydrogen_kg", "lcoh_per_kg", "stack_life_years"):
        assert strided[key] == pytest.approx(stepped[key], rel=5e-4)
    # In ten days, one start that moves by a minute shows in these.
    for key in ("battery_life_years", "battery_throughput_mwh", "stack_swings_per_year", "hto_max"):
        assert strided[key] == pytest.approx(stepped[key], rel=3e-3)
    available = stepped.energy_mwh["available"]
    assert strided.energy_mwh == pytest.approx(stepped.energy_mwh, abs=1e-4 * available)
    assert strided.energy_mwh["available"] == pytest.approx(available, rel=1e-12)


@pytest.mark.parametrize(("dip_mw", "trips"), [(1.8, 0), (0.5, 1)])
def test_a_dip_of_two_seconds_in_a_flat_supply_comes_with_no_warning(dip_mw, trips):
    supply_mw = np.full(4 * 3600, 3.0)
    supply_mw[3 * 3600 + 31 : 3 * 3600 + 33] = dip_mw
    strided, stepped = with_and_without(plant(), pv=series(supply_mw))
    assert strided.fast_ramp_s == stepped.fast_ramp_s == 1 - trips
    assert strided.stack_trips == stepped.stack_trips == trips


@settings(max_examples=15)
@given(
    st.integers(1, 10),
    st.sampled_from(["esehe", "central"]),
    st.sampled_from([0.01, 0.8]),
    st.sampled_from([1, 2, 5]),
    st.sampled_from([0.0005, 0.01]),
    st.integers(0, 1000),
)
def test_the_books_close_and_the_limits_hold(units, topology, mwh, step_s, tolerance, seed):
    hourly_mw = np.random.default_rng(seed).uniform(-2, 7, 24).clip(0) * units
    scenario = plant(
        plant__units=units,
        plant__topology=topology,
        central__setpoint_interval_s=1,
        battery__energy_mwh=mwh,
        simulation__step_s=step_s,
        simulation__stride_tolerance=tolerance,
    )
    figures = esehe.run(scenario, pv=series(hourly_mw, 3600)).to_dict()
    assert ledger_gap(figures) < 1e-9
    assert sum(figures["mode_hours"].values()) == pytest.approx(24)
    assert figures["hto_max"] <= 0.02
    assert 0.1 - 1e-12 <= figures["soc_min"] <= figures["soc_max"] <= 0.9 + 1e-12


def test_a_tolerance_that_cannot_act_is_noted():
    def notes(**more):
        scenario = plant(simulation__days=1, simulation__stride_tolerance=0.002, **more)
        return " ".join(esehe.run(scenario).warnings)

    assert "stride_tolerance has no effect" in notes(plant__topology="central")
    assert "stride_tolerance" not in notes()
