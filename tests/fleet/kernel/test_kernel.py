"""The kernel against a naive loop, and its fit against the exact U-I curve."""

import numpy as np
import pytest

import esehe
from esehe.agents.physics.gas import hydrogen_kg_s
from esehe.agents.physics.polarization import stack_current_a
from esehe.agents.physics.stack import Stack, stack_record

from support import Fixed, cloudy_mw, naive_plant, plant, series


def test_the_kernel_agrees_with_a_naive_loop_over_a_cloudy_day():
    supply_mw, socs = cloudy_mw(12.0)[5 * 3600 : 19 * 3600], [0.6, 0.4]
    scenario = plant(
        plant__units=2, battery__initial_soc=socs, ems__planner="none", simulation__record_step_s=1
    ).with_settings(naive_plant.SETTINGS)
    result = esehe.run(scenario, pv=series(supply_mw, start="2023-06-01 05:00"))
    totals, trace, starts = naive_plant.simulate((supply_mw * 1e6).tolist(), socs)

    # The kernel holds temperature for a minute and its fit for 0.5 K: a part in a thousand.
    assert result.hydrogen_kg == pytest.approx(totals["hydrogen_kg"], rel=1e-3)
    for term in ("stack", "auxiliaries", "converter_losses"):
        assert result.energy_mwh[term] == pytest.approx(totals[term] / 3.6e9, rel=1e-3)
    # These are small differences of large flows, and so feel the same error more.
    assert result.energy_mwh["curtailed"] == pytest.approx(totals["curtailed"] / 3.6e9, rel=5e-3)
    assert result.energy_mwh["battery_losses"] == pytest.approx(
        totals["battery_losses"] / 3.6e9, rel=5e-3
    )
    assert result.battery_throughput_mwh == pytest.approx(totals["throughput"] / 3.6e9, rel=5e-3)
    assert list(result.units["starts"]) == starts
    ours = result.unit_timeseries[["soc", "stack_mw"]].to_numpy().reshape(-1, 2, 2)
    error = np.abs(ours - np.array(trace) / [1, 1e6])
    assert error[..., 0].max() < 0.005
    assert error[..., 1].mean() < 0.002
    assert result.fast_ramp_s > 0 and totals["curtailed"] > 0  # The day reaches every segment.


@pytest.mark.parametrize("supply_mw", [1.6, 2.0, 3.3, 4.6, 8.0])
def test_the_fitted_curve_gives_the_hydrogen_of_the_exact_one(supply_mw):
    scenario = plant(stack__heat_capacity_mj_k_per_mw=0.1, stack__operating_c=60)
    pv = series([supply_mw] * 8, 3600)
    run = esehe.Simulation(scenario.with_settings({"pv.variability": "none"}), Fixed(), pv=pv)
    last = run.finish().timeseries.iloc[-1]
    stack, power_w = stack_record(Stack()), last.stack_mw * 1e6
    current_a = stack_current_a(stack, power_w, last.stack_c)
    exact_kg = 900 * hydrogen_kg_s(stack, current_a, power_w / current_a, last.stack_c)
    assert last.stack_c == 60
    assert last.hydrogen_kg == pytest.approx(exact_kg, rel=5e-4)  # The fit's stated accuracy.


def test_a_cold_stack_is_held_to_what_its_bus_can_drive():
    scenario = plant(
        stack__heat_capacity_mj_k_per_mw=1000,
        stack__cold_current=1,
        simulation__air_c=0,
        pv__variability="none",
    )
    last = esehe.run(scenario, pv=series([8.0] * 8, 900)).timeseries.iloc[-1]
    power_w = last.stack_mw * 1e6
    volts = power_w / stack_current_a(stack_record(Stack()), power_w, last.stack_c)
    assert power_w < 3e6
    assert volts == pytest.approx(980, rel=2e-3)


@pytest.mark.parametrize("key", ["converter__ac_dc_mva", "converter__stack_dc_dc_mw"])
def test_a_small_converter_limits_the_stack(key):
    run = esehe.Simulation(plant(**{key: 3.0}, pv__variability="none"), pv=series([8.0] * 8, 3600))
    run.advance(hours=6)
    unit = run.units[0]
    assert (unit.ac_mw if "ac_dc" in key else unit.stack_mw) == pytest.approx(3.0, rel=1e-5)


@pytest.mark.parametrize("topology", ["esehe", "none"])
def test_a_single_unit_gives_the_same_in_batches_as_step_by_step(topology):
    # Recording every second leaves no run of steps to take as a batch.
    pv, each_step = (
        series(cloudy_mw(7.0)),
        plant(plant__topology=topology, simulation__stride_tolerance=0),
    )
    batched, stepped = (
        esehe.run(each_step.with_settings({"simulation.record_step_s": record_s}), pv=pv)
        for record_s in (900, 1)
    )
    for key in ("energy_mwh", "mode_hours", "frequency_rms_hz", "stack_life_years"):
        assert batched[key] == pytest.approx(stepped[key], rel=1e-9)
    assert batched.battery_life_years == pytest.approx(stepped.battery_life_years)
