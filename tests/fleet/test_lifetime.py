"""Runs of two days stand for each year here: the modes scale a short span to a year."""

import json
import weakref

import numpy as np
import pandas as pd
import pytest

import esehe
from esehe.common.errors import InputError
from esehe.datasets.reader.sources import read_sources
from esehe.fleet import lifetime
from esehe.fleet.annual import simulate
from esehe.fleet.plant.wear import Wear
from esehe.fleet.results.accounts import account
from esehe.fleet.results.pricing import reprice
from esehe.fleet.results.store import read_outcome, write_outcome
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import supply_for
from esehe.fleet.world.world import World

SHORT = {"simulation.days": 2, "simulation.step_s": 60, "pv.variability": "none"}
AGELESS = {
    "lifetime.pv_fade_per_year": 0,
    "stack_ageing": {"uv_per_hour": 0, "uv_per_start": 0, "uv_per_swing": 0},
}


def sunny(days, peaks_mw=(5.0,)):
    """Clear days from 2019 on, whose peak changes with the calendar year."""
    time = pd.date_range("2019-01-01", periods=days * 24, freq="h")
    height = np.sin((time.hour.to_numpy() - 5.5) / 12 * np.pi).clip(0)
    peak_mw = np.array(peaks_mw)[(time.year - 2019) % len(peaks_mw)]
    return pd.Series(peak_mw * height, time, name="power_mw")


def prepare(settings, pv=None):
    scenario = Scenario().with_settings(SHORT | settings)
    return scenario, read_sources(scenario.pv, scenario.wind, sunny(2) if pv is None else pv)


def live(mode, settings=None, pv=None):
    return simulate(*prepare({"lifetime.mode": mode, **(settings or {})}, pv))


@pytest.fixture(scope="module")
def full():
    return live("full")


@pytest.mark.parametrize(("mode", "tolerance"), [("quick", 0.003), ("scaled", 0.01)])
def test_the_faster_modes_stay_near_the_full_one(full, mode, tolerance):
    """The tolerances are a few times the errors that docs/ageing.md gives for whole years."""
    outcome = live(mode)
    assert outcome.figures["lifetime_mode"] == mode
    for key in ("lcoh_per_kg", "lifetime_hydrogen_kg", "hydrogen_kg"):
        assert outcome.figures[key] == pytest.approx(full.figures[key], rel=tolerance)
    for key in ("battery_replacements", "stack_replacements"):
        assert outcome.figures[key] == full.figures[key] > 0


def test_quick_simulates_the_first_year_the_last_and_two_between():
    operation = live("quick").tables["operation"]
    assert list(operation.year[operation.simulated]) == [1, 8, 14, 20]
    assert np.isfinite(operation.to_numpy(float)).all()


def test_an_aged_stack_makes_less_hydrogen_from_the_same_energy():
    scenario, sources = prepare({"stack.shunt_fraction": 0})  # Shunts would add their own loss.
    made = []
    for used in (0.0, 0.5):
        wear = Wear.feeding_back(scenario)
        wear.skip_to(wear.lives() | {"stack": np.array([used])})
        world = World(scenario, supply_for(scenario, sources), wear=wear)
        world.advance_to(world.end_s)
        figures = account(world).figures
        made.append(figures["hydrogen_kg"] / figures["energy_mwh"]["stack"])
    # 0.1 V on a cell of about 1.95 V is 5 %, of which the lower current gives a seventh back.
    assert made[1] / made[0] == pytest.approx(1 - 0.1 / 1.95 * 6 / 7, abs=0.007)


def test_pv_fade_reaches_the_simulated_years():
    settings = AGELESS | {"lifetime.pv_fade_per_year": 0.05, "economics.years": 3}
    made_kg = live("full", settings).tables["years"].hydrogen_kg
    assert made_kg[2] / made_kg[0] == pytest.approx(0.95**2, abs=0.015)  # Part load is thriftier.


def test_the_projection_knows_that_curtailed_pv_fades_for_nothing():
    settings = {"pv.capacity_mw": 12, "economics.years": 5, "lifetime.pv_fade_per_year": 0.025}
    scaled, full = (live(mode, settings).tables["years"].hydrogen_kg for mode in ("scaled", "full"))
    assert scaled[4] == pytest.approx(full[4], rel=0.02)  # Taking the whole fade would be 8 % off.


def test_replacements_are_events_in_the_projects_calendar():
    settings = {"ageing.calendar_life_years": 1.08, "economics.years": 3, "simulation.days": 64}
    outcome = live("full", settings | {"simulation.step_s": 900}, sunny(64))
    events = outcome.tables["events"]
    replaced = events[events.event == "replaced"]
    # Worn out on days 29 and 58 of years 2 and 3, and replaced at the next monthly report.
    assert list(replaced.time) == [pd.Timestamp("2020-01-31"), pd.Timestamp("2021-03-02")]
    assert set(replaced.cause) == {"battery"}
    assert list(outcome.tables["years"].battery_replacements) == [0, 1, 1]


@pytest.mark.parametrize(
    ("days", "starts"),
    [(365, [None]), (366, ["2019"]), (729, ["2019"]), (1096, ["2019", "2020", "2021"])],
)
def test_weather_years_are_whole_years(days, starts):
    scenario, sources = prepare({"simulation.days": None}, sunny(days))
    weathers = lifetime.weather_years(scenario, supply_for(scenario, sources))
    assert [weather.get("simulation.start") for weather in weathers] == [
        start and pd.Timestamp(start).date() for start in starts
    ]


def test_weather_years_rotate():
    settings = {"simulation.days": None, "simulation.step_s": 900, "lifetime.quick_years": 1}
    outcome = live("quick", AGELESS | settings | {"economics.years": 5}, sunny(731, (5.0, 3.0)))
    made_kg = outcome.tables["years"].hydrogen_kg
    assert list(outcome.tables["operation"].weather_year) == [1, 2, 1, 2, 1]
    assert outcome.figures["days"] == 365
    assert made_kg[0] == pytest.approx(outcome.figures["per_year"]["hydrogen_kg"])
    assert made_kg[1] < 0.7 * made_kg[0]
    assert list(made_kg[2:]) == pytest.approx(list(made_kg[:3]), rel=0.005)  # The battery ages.


def test_later_years_keep_the_hardware_and_are_not_kept(monkeypatch):
    seen, worlds, alive = [], weakref.WeakSet(), []

    def watched(scenario, *args, **options):
        world = World(scenario, *args, **options)
        seen.append((scenario.simulation.seed, world.plant.hardware.designs))
        worlds.add(world)
        alive.append(len(worlds))
        return world

    monkeypatch.setattr(lifetime, "World", watched)
    live("full", {"plant.units": 2, "spread.battery_size": 0.3, "economics.years": 10})
    assert len({seed for seed, _ in seen}) == 10
    assert len({designs for _, designs in seen}) == 1
    assert max(alive) <= 2 + lifetime.COLLECT_EVERY


@pytest.mark.parametrize("topology", ["central", "none"])
@pytest.mark.parametrize("pv_mw", [0, 5])
def test_other_plants_have_finite_lifetimes(topology, pv_mw):
    settings = {"plant.topology": topology, "pv.capacity_mw": pv_mw, "lifetime.quick_years": 1}
    outcome = live("quick", settings)
    json.dumps(outcome.figures, allow_nan=False)
    assert np.isfinite(outcome.tables["years"].to_numpy(float)).all()
    assert (outcome.figures["lcoh_per_kg"] is None) == (pv_mw == 0)


def test_simulated_years_are_repriced_from_a_folder(full, tmp_path):
    write_outcome(full, tmp_path, [])
    stored = read_outcome(tmp_path)
    shorter = reprice(stored, {"years": 10})
    assert list(shorter.tables["years"].hydrogen_kg) == list(full.tables["years"].hydrogen_kg[:10])
    assert reprice(shorter, {"years": 20}).figures == full.figures
    with pytest.raises(InputError, match="20 were simulated"):
        reprice(stored, {"years": 21})


def test_stack_and_lfp_ageing_hardly_depend_on_the_step():
    settings = {"ageing.model": "lfp", "simulation.start": "2019-05-01", "simulation.days": 30}
    fine, coarse = (
        esehe.run(Scenario().with_settings(settings | {"simulation.step_s": step_s}))
        for step_s in (1, 10)
    )
    for key in ("stack_ageing_mv_per_year", "battery_damage_per_year"):
        assert coarse[key] == pytest.approx(fine[key], rel=0.05)


def test_the_life_shown_beside_is_the_life_when_that_law_is_in_force():
    lfp, miner = (
        live("scaled", {"ageing.model": model, "simulation.days": 40}, sunny(40)).figures
        for model in ("lfp", "miner")
    )
    assert lfp["battery_life_years"] == miner["battery_life_years_by_law"]["lfp"]
    assert miner["battery_life_years"] == lfp["battery_life_years_by_law"]["miner_failure"]
