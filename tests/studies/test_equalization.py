"""SOC equalization: the paper's test, a large fleet, and that it is decentralised."""

import numpy as np
import pytest

import esehe

from support import Fixed, plant, series


def test_the_papers_test_converges_only_with_equalization():
    result = esehe.equalize()
    assert result.initial_spread == pytest.approx(0.1)
    assert result.final_spread < 0.005 and result.converged_after_s < 3 * 3600
    after = result.spread[result.spread.time_h * 3600 >= result.converged_after_s]
    assert after["spread"].max() < 0.01
    assert result.without_equalization["final_spread"] > 0.07  # One battery meets its upper limit.
    assert result.units["charge_share"][1] > 0.5  # The emptier battery.


@pytest.mark.parametrize("fade", [0, 0.2])
def test_200_unequal_units_converge_within_six_hours(fade):
    spread = {"initial_soc": [0.2, 0.8], "battery_size": 0.3, "battery_fade": fade}
    result = esehe.equalize(plant(plant__units=200, spread=spread), hours=6)
    assert result.initial_spread > 0.55 and result.converged_after_s < 3 * 3600
    assert result.final_spread < 0.005 and result.largest_spread_after < 0.01
    assert result.without_equalization["final_spread"] > 0.1  # The SOC limits narrow it somewhat.
    assert result.circulated_mwh > result.without_equalization["circulated_mwh"]


def test_units_equalize_their_estimates_and_not_the_truth():
    errors = [{"battery": {"soc_error": error}} for error in (0.02, -0.01)]
    result = esehe.equalize(plant(plant__units=2, unit=errors))
    assert np.diff(result.units["final_soc"]) == pytest.approx([0.03], abs=0.002)


def first_step(socs, supply_mw, **settings):
    scenario = plant(plant__units=len(socs), battery__initial_soc=socs, **settings)
    run = esehe.Simulation(scenario, Fixed(on=False), pv=series([supply_mw] * 900))
    run.advance(seconds=1)
    return run.frequency_hz, np.array([unit.battery_mw for unit in run.units])


def test_with_no_offset_the_shares_are_those_of_eq_36():
    socs = np.array([0.3, 0.5, 0.6])
    for supply_mw, room in ((0.001, socs - 0.1), (0.2, 0.9 - socs)):
        settings = {"equalization__k_v": 0, "battery__power_mw": 2}
        battery_mw = first_step(socs.tolist(), supply_mw, **settings)[1]
        # The shares are of AC power, and the bridges' losses bend them a little.
        assert battery_mw / battery_mw.sum() == pytest.approx(room / room.sum(), rel=4e-3)


def test_a_units_power_is_a_function_of_its_own_soc_and_the_frequency_alone():
    # Whatever the other units hold, unit 0's answers lie on one line over the frequency.
    fleets = ([0.5, 0.5], [0.5, 0.45, 0.7], [0.5, 0.4, 0.55, 0.65], [0.5, 0.62])
    answers = [first_step(socs, 0.3 * len(socs)) for socs in fleets]
    hertz, own_mw = [hz for hz, _ in answers], [mw[0] for _, mw in answers]
    assert np.ptp(own_mw) > 0.05
    assert np.polyval(np.polyfit(hertz, own_mw, 1), hertz) == pytest.approx(own_mw, abs=2e-5)


@pytest.mark.parametrize(
    ("settings", "hours", "named"),
    [
        ({"plant__units": 1}, 3, "plant.units"),
        ({"plant__topology": "none"}, 3, "plant.topology"),
        ({}, -1, "--hours"),
        ({"simulation__days": 1}, 30, "--hours"),
    ],
)
def test_a_test_that_cannot_be_run_is_refused(settings, hours, named):
    with pytest.raises(esehe.InputError, match=named):
        esehe.equalize(plant(**settings), hours=hours)


def test_notes_on_prices_are_left_out(tmp_path):
    rows = [f"2022-06-01 {hour:02}:00,{max(6 - abs(hour - 12), 0)}" for hour in range(24)]
    (tmp_path / "pv.csv").write_text("\n".join(["time,power (MW)", *rows]))
    scenario = esehe.Scenario(pv={"file": str(tmp_path / "pv.csv")})
    assert "PV is priced" in " ".join(esehe.run(scenario).warnings)
    said = " ".join(esehe.equalize(scenario, hours=1).warnings).replace(str(tmp_path), "")
    assert "synthetic" in said and "price" not in said
