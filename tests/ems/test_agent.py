from types import SimpleNamespace

import numpy as np
import pytest
import simpy

from esehe.common.errors import InputError
from esehe.ems.agent import EmsAgent
from esehe.ems.plan import Schedule
from esehe.ems.planners.fast import FastPlanner
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.world import World

from support.plans import fleet_of, power_series, sun_mw, supply_of

DAYS_MW = np.concatenate([sun_mw(10, 0.7, seed) for seed in range(3)])


def start(begin_s=0, own=None, **settings):
    """An agent for two units that never change. Returns it, its clock and its orders by time."""
    scenario = Scenario(plant={"units": 2}, ems=settings)
    env, fleet, issued = simpy.Environment(begin_s), fleet_of(scenario), {}
    agent = EmsAgent(
        env,
        scenario.ems,
        supply_of(scenario, power_series(DAYS_MW)),
        seed=0,
        observe=lambda: fleet,
        issue=lambda schedule: issued.update({env.now: schedule}),
        planner=own,
    )
    return agent, env, issued


def returning(schedule):
    return SimpleNamespace(plan=lambda forecast, fleet: schedule)


def test_it_plans_at_the_start_at_midnight_and_on_each_hour_near_the_sun():
    agent, env, issued = start(begin_s=900)
    env.run(2 * 86_400)
    # The first day's dawn is not foreseen.
    assert [s / 3600 for s in issued] == [0.25, *range(7, 19), 24, *range(30, 43)]
    assert agent.plans == len(issued) and agent.notes == ()


def test_it_replans_at_once_and_not_past_the_supply():
    agent, env, issued = start()
    env.run(40_000)
    agent.replan()
    assert agent.forecast.now == 44 and issued[40_000].on[:, 44].all()
    env.run()
    agent.replan()
    assert max(issued) < 3 * 86_400


def test_with_no_planner_nothing_is_issued():
    agent, env, issued = start(planner="none")
    agent.replan()
    env.run(86_400)
    assert agent.plans == 0 and not issued


def test_a_perfect_forecast_is_labelled_as_a_bound():
    agent, env, _ = start(forecast="perfect")
    env.run(1)
    assert agent.forecast.supply_mw == pytest.approx(DAYS_MW[:96])
    assert "bound" in agent.notes[0]


def test_a_users_planner_is_called_every_hour_and_its_orders_are_filled_out():
    past_unknown = np.r_[np.nan, np.ones(95)]
    _, env, issued = start(900, returning(Schedule([[1], [0]], past_unknown, charge=0.5)))
    env.run(86_400)
    assert len(issued) == 24
    schedule = issued[3600]
    assert schedule.on.dtype == bool and schedule.on[:, 50].tolist() == [True, False]
    assert schedule.stack_mw.shape == (2, 96) and schedule.stack_mw.flags.c_contiguous
    assert schedule.order.tolist() == [0, 1] and schedule.charge[4:].tolist() == [0.5] * 92


@pytest.mark.parametrize(
    ("schedule", "complaint"),
    [
        (None, "is a NoneType"),
        (Schedule(np.ones((96, 2)), 1.0), r"on of shape \(96, 2\)"),
        (Schedule(0.5, 1.0), "fractions in on"),
        (Schedule(True, None), "no array of numbers in stack_mw"),
        (Schedule(True, "1"), "no array of numbers in stack_mw"),
        (Schedule(True, [[1, 2], [3]]), "no array of numbers in stack_mw"),
        (Schedule(True, np.nan), r"stack_mw\[0, 0\] = nan"),
        (Schedule(True, 2e6), r"stack_mw\[0, 0\] = 2e\+06"),
        (Schedule(True, 1.0, ac_mw=np.inf), "ac_mw"),
        (Schedule(True, 1.0, ac_voltage_pu=600), "from 0.85 to 1.1"),
        (Schedule(True, 1.0, charge=60), "from 0 to 1"),
        (Schedule(True, 1.0, standby=0.5), "fractions in standby"),
        (Schedule(True, 1.0, offtake=80), r"offtake\[0\] = 80"),
        (Schedule(True, 1.0, reserve=50), "reserve = 50"),
        (Schedule(True, 1.0, spare="no"), "spare"),
        (Schedule(True, 1.0, order=[1, 1]), "each unit from 0 to 1 once"),
    ],
)
def test_a_wrong_schedule_is_refused(schedule, complaint):
    _, env, _ = start(own=returning(schedule))
    with pytest.raises(InputError, match=f"schedule of day 0, 00:00 .*{complaint}"):
        env.run()


def test_what_is_no_planner_is_refused():
    with pytest.raises(InputError, match="is no planner"):
        start(own=print)


def test_changing_the_supply_after_a_time_changes_nothing_before_it():
    """Every schedule is compared whole, with the part that lies in the future."""
    scenario = Scenario(plant={"units": 3}, simulation={"step_s": 60}, pv={"variability": "none"})
    cut, runs = 96 + 46, []
    for supply_mw in DAYS_MW, np.r_[DAYS_MW[:cut], 0.2 * DAYS_MW[cut:]]:
        issued, planner = [], FastPlanner(scenario.ems)

        def plan(forecast, fleet, issued=issued, planner=planner):
            schedule = planner.plan(forecast, fleet)
            state = fleet.on, fleet.temperature_c, fleet.stored_mwh
            orders = schedule.on, schedule.stack_mw, schedule.charge, schedule.order
            expected = forecast.supply_mw, forecast.ahead_mw, forecast.past_mw
            issued.append(np.concatenate([*expected, *state, *orders], axis=None).tolist())
            return schedule

        world = World(
            scenario,
            supply_of(scenario, power_series(supply_mw)),
            planner=SimpleNamespace(plan=plan),
        )
        world.advance_to(2 * 86_400)
        runs.append(issued)
    hours = cut // 4 + 1
    assert runs[0][:hours] == runs[1][:hours]
    assert runs[0][hours] != runs[1][hours]


def test_time_outs_are_counted_and_told():
    agent, env, issued = start(86_400, planner="milp", milp_time_limit_s=1e-9)
    env.run(86_401)
    assert agent.fallbacks == 1 and issued[86_400].on.any()
    assert "did not finish 1 of 1 plans" in agent.notes[0]


def test_stacks_take_turns():
    """Under a weak sun, half of the stacks would do."""
    scenario = Scenario(plant={"units": 6}, simulation={"step_s": 60})
    supply_mw = np.concatenate([sun_mw(4, 0.3, seed) for seed in range(30)])
    world = World(scenario, supply_of(scenario, power_series(supply_mw)))
    world.advance_to(world.end_s)
    fleet = world.plant.observe(world.now_s)
    assert np.ptp(fleet.running_h) < 12 < fleet.running_h.min()  # One day's sun.
    assert np.ptp(fleet.starts) < 0.35 * fleet.starts.mean()
