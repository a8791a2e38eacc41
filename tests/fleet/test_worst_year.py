"""Limits hold for the plant's life. Three synthetic days, one of them dark, stand for a year."""

import numpy as np
import pandas as pd
import pytest

import esehe
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.worst_year import each_year

from support import plant
from support.three_days import three_days

PV = three_days(0)
PLANT = plant(simulation__step_s=60, pv__variability="none", economics__years=6).with_settings(
    {"ageing.model": "miner", "ageing.calendar_life_years": 5, "stack_ageing.uv_per_hour": 30}
)
SIZES_MWH = np.round(np.geomspace(0.5, 3, 13), 2).tolist()


@pytest.fixture(scope="module")
def just_enough():
    """The plant with the smallest battery that has no blackout while it is new."""
    plants = (PLANT.with_settings({"battery.energy_mwh": mwh}) for mwh in SIZES_MWH)
    return next(each for each in plants if not esehe.run(each, pv=PV).blackout_hours)


@pytest.fixture(scope="module")
def lived(just_enough):
    return esehe.run(just_enough.with_settings({"lifetime.mode": "full"}), pv=PV)


def sized(scenario, mode, **limits):
    settings = {"lifetime.mode": mode, "lifetime.quick_years": 1, "size": limits}
    vary = {"battery.energy_mwh": [scenario.battery.energy_mwh, 3.5]}
    return esehe.size(scenario.with_settings(settings), pv=PV, vary=vary, workers=1)


@pytest.mark.parametrize("mode", ["scaled", "quick", "full"])
def test_a_battery_that_is_enough_only_when_new_is_turned_down(just_enough, lived, mode):
    result = sized(just_enough, mode, max_blackout_hours_per_year=0, min_hydrogen_kg_per_year=1)
    assert result.best["settings"] == {"battery.energy_mwh": 3.5}
    small, years = result.designs.iloc[0], lived.operation
    assert small.worst_year_blackout_hours >= years.blackout_hours.max() > 0
    # The aged run holds each part at its last day, where a year's mean is half a year younger.
    assert 0.95 < small.worst_year_hydrogen_kg / years.hydrogen_kg.min() < 1.005


def test_a_run_warns_of_the_later_years_blackouts(just_enough, lived):
    def warned(result):
        return [warning for warning in result.warnings if warning.startswith("Later years")]

    assert f"{lived.operation.blackout_hours.max():,.1f} h in year" in warned(lived)[0]
    assert warned(esehe.run(just_enough, pv=PV))
    assert not warned(esehe.run(PLANT.with_settings({"battery.energy_mwh": 3.5}), pv=PV))


def test_one_bad_year_among_good_ones_is_not_averaged_away():
    months = pd.period_range("2021-01", "2023-06", freq="M")
    monthly = pd.DataFrame({"days": months.days_in_month, "blackout_hours": 0.0})
    monthly.loc[13, "blackout_hours"] = 60
    figures = {"days": monthly["days"].sum(), "per_year": {"blackout_hours": 20}}
    years = each_year(Outcome("run", PLANT, figures, {"monthly": monthly}))
    assert list(years.blackout_hours) == pytest.approx([0, 60, 0])
