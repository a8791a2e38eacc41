import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from esehe.common.errors import InputError
from esehe.ems.orders import checked
from esehe.ems.plan import Forecast
from esehe.ems.planners.fast import FastPlanner
from esehe.ems.planners.milp import MilpPlanner
from esehe.fleet.scenario.model import Scenario

from support.plans import audit, fleet_of, sun_mw

SOLVER_KG = 1e-3  # HiGHS meets each of some hundred constraints to 1e-6, at about 20 kg/MWh.
both_planners = pytest.mark.parametrize("kind", [FastPlanner, MilpPlanner])


def patient(scenario):
    """The solver's limit is by the clock, which a busy machine must not run out."""
    if "milp_time_limit_s" in scenario.ems.model_fields_set:
        return scenario.ems
    return scenario.ems.model_copy(update={"milp_time_limit_s": 600})


def plan(kind, scenario, supply_mw, now=0, **state):
    planner = kind(patient(scenario))
    return planner, planner.plan(Forecast(0, now, supply_mw), fleet_of(scenario, **state))


@st.composite
def situations(draw):
    """The last hours of a day, so that HiGHS is quick."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    units = draw(st.integers(1, 4))

    def each(*choices):
        return [pick(*choices) for _ in range(units)]

    scenario = Scenario(
        plant={"units": units, "topology": pick("esehe", "central", "none")},
        stack={
            "min_up_s": pick(0, 3600, 8000),
            "min_down_s": pick(0, 600, 5000),
            "cold_start_s": pick(300, 1200, 4000),
            "ramp_per_min": pick(0.1, 0.01),
        },
        battery={"energy_mwh": pick(0.8, 8.0)},
        ems={
            "commitment_s": pick(900, 1800, 3600),
            "shortfall_cost": pick(1.1, 10),
            "wear_cost_kg_per_mwh": pick(0, 2),
            "milp_gap": 0.01,
        },
        unit=pick((), ({"stack": {"rated_mw": 2.0}},)),
    )
    fleet = fleet_of(
        scenario,
        charge=draw(st.floats(0, 1)),
        available=each(True, True, False),
        on=each(False, True),
        held_s=each(0, 500, 4000),
        running_h=each(0, 10),
    )
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    supply_mw = pick(1, 3, 7) * units * random.random(96) * (random.random(96) < 0.8)
    return scenario, Forecast(0, draw(st.integers(78, 95)), supply_mw), fleet


@given(situations())
def test_both_plans_are_feasible_and_neither_passes_the_bound(situation):
    scenario, forecast, fleet = situation
    fast, milp = FastPlanner(scenario.ems), MilpPlanner(patient(scenario))
    quick, exact = fast.plan(forecast, fleet), milp.plan(forecast, fleet)
    problem = fast.prepare(fleet)
    assert milp.fallbacks == 0
    assert audit(problem, fleet, quick) == pytest.approx(fast.value_kg, abs=1e-6)
    # Within its gap, HiGHS may leave a slack that the schedule does not need.
    assert milp.value_kg - SOLVER_KG <= audit(problem, fleet, exact) <= milp.bound_kg + SOLVER_KG
    assert fast.value_kg <= milp.bound_kg + SOLVER_KG
    for schedule in quick, exact:
        assert (checked(schedule, forecast, len(fleet)).stack_mw == schedule.stack_mw).all()


@pytest.mark.parametrize("units", [1, 4, 20])
def test_fast_is_within_one_percent_of_the_proven_optimum(units):
    scenario = Scenario(plant={"units": units})
    for peak_mw, clouds in (5.5, 0.1), (2.5, 0.8):
        supply_mw = sun_mw(peak_mw * units, clouds)
        fast, milp = (plan(kind, scenario, supply_mw)[0] for kind in (FastPlanner, MilpPlanner))
        assert 0.99 * milp.bound_kg <= fast.value_kg <= milp.bound_kg + SOLVER_KG


@pytest.mark.parametrize("seed", range(4))
def test_dispatch_equals_the_linear_programme(seed):
    """With the stacks held on, only their loads and the batteries are left to choose."""
    scenario = Scenario(
        plant={"units": 3},
        battery={"energy_mwh": 1.0 + 3 * seed},
        ems={"milp_gap": 0, "shortfall_cost": 3, "wear_cost_kg_per_mwh": seed},
        unit=({"stack": {"rated_mw": 2.0, "ohmic_ohm_cm2": 0.8}},),
    )
    held = {"on": [True] * 3, "held_s": [86_400] * 3, "charge": 0.8}
    fast, milp = (
        plan(kind, scenario, sun_mw(15, 0.95, seed), 20, **held)[0]
        for kind in (FastPlanner, MilpPlanner)
    )
    assert fast.value_kg == pytest.approx(milp.value_kg, abs=SOLVER_KG)


@both_planners
def test_one_stack_with_no_battery_gets_the_best_of_all_commitments(kind):
    scenario = Scenario(
        plant={"topology": "none"},
        stack={"min_up_s": 7200, "min_down_s": 7200},
        ems={"milp_gap": 0, "shortfall_cost": 10},
    )
    supply_mw = np.repeat([0] * 16 + [3, 0.1, 2, 0, 0, 4, 0.2, 0.6], 4).astype(float)
    planner, schedule = plan(kind, scenario, supply_mw, 64)
    fleet = fleet_of(scenario)
    fast = FastPlanner(scenario.ems)
    fast.plan(Forecast(0, 64, supply_mw), fleet)
    problem = fast.prepare(fleet)
    (curve,) = problem.kinds
    load_mw = np.interp(problem.outlook.supply_mw[:96], curve["ac_mw"], curve["stack_mw"])
    values_kg = []
    for hours in itertools.product([False, True], repeat=8):
        if any(len(list(run)) == 1 for _, run in itertools.groupby(_inner_runs(hours))):
            continue
        on = np.repeat([[False] * 16 + list(hours)], 4, axis=1)
        values_kg.append(audit(problem, fleet, replace(schedule, on=on, stack_mw=on * load_mw)))
    assert planner.value_kg == pytest.approx(max(values_kg), abs=SOLVER_KG)


def _inner_runs(hours):
    """The night before is a long stop, and midnight may cut the last run short."""
    return [False, False, *hours, hours[-1]]


@both_planners
@pytest.mark.parametrize("supply_w", [3e6, 8e6])
def test_a_steady_supply_runs_the_number_of_stacks_that_makes_most(kind, supply_w):
    scenario = Scenario(plant={"units": 10, "topology": "none"}, ems={"milp_gap": 0})
    design, loads_w = scenario.designs()[0], np.linspace(1.2e6, 5e6, 200)
    ac_w, kg_s = np.array([design.steady_state(w) for w in loads_w]).T
    ac_w += [design.cooling_w(w) for w in loads_w]
    standby_w = design.ac_side.idle_w + 0.002 * 5e6
    made_kg_s = {
        count: count * np.interp((supply_w - (10 - count) * standby_w) / count, ac_w, kg_s)
        for count in range(1, 5)
        if supply_w / count > ac_w[0]
    }
    planner, schedule = plan(kind, scenario, np.full(96, supply_w / 1e6), on=[True] * 10)
    *_, second, count = sorted(made_kg_s, key=made_kg_s.get)
    assert made_kg_s[second] < 0.99 * made_kg_s[count], "the case is a tie: choose another supply"
    assert (schedule.on.sum(axis=0) == count).all()
    # At these loads the chords lie up to 0.3 % under the curve.
    assert planner.value_kg == pytest.approx(made_kg_s[count] * 86_400, rel=3e-3)


@both_planners
def test_the_least_used_stacks_go_first_and_running_ones_stay(kind):
    scenario = Scenario(plant={"units": 5})
    state = {"running_h": [50, 10, 90, 20, 10], "starts": [0, 30, 0, 0, 0], "on": [0, 0, 1, 0, 0]}
    _, schedule = plan(kind, scenario, np.full(96, 8.5), 40, **state)
    assert schedule.order.tolist() == [2, 4, 3, 1, 0]
    assert np.flatnonzero(schedule.on[:, 60]).tolist() == [2, 3, 4]


@both_planners
def test_a_slow_stack_keeps_its_ramp_limit(kind):
    scenario = Scenario(stack={"ramp_per_min": 0.005})
    supply_mw = np.repeat([1.5, 5.0, 1.5], 32)
    _, schedule = plan(kind, scenario, supply_mw, on=[True], held_s=[86_400])
    # The limit is set on the AC side, where a MW of the stack's is 1.03 to 1.06 MW.
    assert np.abs(np.diff(schedule.stack_mw[0])).max() == pytest.approx(0.375 / 1.045, rel=0.02)


@both_planners
def test_batteries_store_a_surplus_only_if_that_pays_for_their_wear(kind):
    for wear, highest in (2, 0.95), (30, 0.625):
        _, schedule = plan(kind, Scenario(ems={"wear_cost_kg_per_mwh": wear}), sun_mw(7), 30)
        assert schedule.charge.max() == pytest.approx(highest)


def ahead(kind, scenario, supply_mw, now, **state):
    """A plan for three days of supply."""
    forecast = Forecast(0, now, supply_mw[:96], supply_mw[96:])
    return kind(patient(scenario)).plan(forecast, replace(fleet_of(scenario), **state))


@both_planners
def test_midnight_is_no_reason_to_empty_the_batteries(kind):
    """Under a steady wind the charge stays, or is spent as evenly as the wind."""
    scenario = Scenario(battery={"energy_mwh": 4.0}, ems={"milp_gap": 0.01})
    schedule = ahead(kind, scenario, np.full(288, 4.0), 88, stored_mwh=3.0, on=np.ones(1, bool))
    assert schedule.charge[88:].min() > 0.85


@both_planners
def test_the_reserve_grows_to_what_the_night_will_take(kind):
    scenario, days_mw = Scenario(ems={"milp_gap": 0.01}), np.tile(sun_mw(3), 3)
    noon, dusk, frost = (
        ahead(kind, scenario, days_mw, now, air_c=air_c)
        for now, air_c in ((44, 15.0), (70, 15.0), (70, -20.0))
    )
    standby_mw = scenario.designs()[0].standby_w / 1e6
    # Twelve hours of darkness, out of 0.64 MWh, and the plan's margin.
    assert dusk.reserve == pytest.approx(12 * standby_mw / 0.64 + 0.15, abs=0.02)
    assert noon.reserve < dusk.reserve < frost.reserve <= frost.charge[70]


@both_planners
def test_a_stack_stays_hot_through_a_short_lull_and_not_through_a_long_one(kind):
    scenario = Scenario(ems={"milp_gap": 0.01, "shortfall_cost": 10, "commitment_s": 900})
    supply_mw = np.r_[np.zeros(40), np.full(16, 4.0), np.zeros(30), np.full(202, 4.0)]
    schedule = ahead(kind, scenario, supply_mw, 40, on=np.ones(1, bool))
    starts_at = 60 + int(schedule.on[0, 60:].argmax())
    assert not schedule.standby[0, 60:78].any() and schedule.standby[0, starts_at - 2 :].all()


@both_planners
def test_nothing_is_ordered_without_a_supply_or_a_stack(kind):
    scenario = Scenario(plant={"units": 2})
    assert not plan(kind, scenario, np.zeros(96))[1].on.any()
    assert not plan(kind, scenario, sun_mw(10), available=[False, False])[1].on.any()


def test_too_many_kinds_of_stack_are_refused_by_the_milp():
    stacks = [{"stack": {"rated_mw": 4 + unit / 100}} for unit in range(41)]
    with pytest.raises(InputError, match="41 kinds"):
        plan(MilpPlanner, Scenario(plant={"units": 41}, unit=stacks), sun_mw(100))


def test_a_time_out_falls_back_to_the_fast_plan_and_is_counted():
    scenario = Scenario(plant={"units": 4}, ems={"milp_time_limit_s": 1e-9})
    milp, late = plan(MilpPlanner, scenario, sun_mw(20, 0.8))
    _, quick = plan(FastPlanner, scenario, sun_mw(20, 0.8))
    assert milp.fallbacks == 1
    assert late.on.any() and (late.stack_mw == quick.stack_mw).all()
