"""A unit's power split, block by block as in the paper's control diagram.

    supply ── low_pass ── share_among_stacks ── mode ── reference ── ramp ──▶ stack   (`follow`)
                 schedule ─┤                       │
    SOC ── charge_level ───┴── set_droop_curve ─ reference ── frequency ───▶ battery

The share and the droop curve are set once a minute; the other blocks act in every step.
"""

from esehe.agents.droop import battery_curve_w, between, fraction_along, soc_estimate, soc_pull_w
from esehe.agents.modes import battery_reference_w, choose_mode, stack_reference_w
from esehe.agents.state.units import UnitsState
from esehe.common.clock import HOUR_S
from esehe.common.compiled import clip, greater, law, lesser


@law
def low_pass(
    plant: UnitsState, output_w: float, rate: float, supply_w: float
) -> tuple[float, float]:
    """Eq. 24, stepped exactly for a supply that is held over the step."""
    control = plant.control
    lag_w = output_w - supply_w
    if abs(lag_w) + abs(rate) < 1e-9:  # Decaying further would reach the slow subnormal numbers.
        return supply_w, 0.0
    return (
        supply_w + control.low_pass_ww * lag_w + control.low_pass_wr * rate,
        control.low_pass_rw * lag_w + control.low_pass_rr * rate,
    )


@law
def share_among_stacks(plant: UnitsState, losses_w: float) -> None:
    """Set each stack's share as base_w + participation x the filtered supply.

    That is its planned load, its part by rating of what the supply leaves over the plans and the
    overhead, and the pull on its battery's SOC. One that runs unplanned takes the others' loading.
    """
    stacks, batteries, orders = plant.stacks, plant.batteries, plant.orders
    running_w = planned_w = planned_rating_w = window_j = 0.0
    for i in range(plant.nodes):
        window = batteries.soc_max[i] - batteries.soc_min[i]
        window_j += plant.stages.live[i] * batteries.capacity_j[i] * window
        if stacks.on[i]:
            running_w += stacks.rated_w[i]
            if orders.planned and orders.on_now[i]:
                planned_w += 1e6 * orders.stack_mw[i, plant.clock.quarter]
                planned_rating_w += stacks.rated_w[i]
    loading = planned_w / planned_rating_w if planned_rating_w else 0.0
    taken_w = plant.bus.auxiliaries_w + losses_w + loading * running_w
    for i in range(plant.units):
        rated_w, source = stacks.rated_w[i], batteries.serving[i]
        part = stacks.participation[i] = rated_w / running_w if stacks.on[i] else 0.0
        planned = orders.planned and orders.on_now[i]
        base_w = 1e6 * orders.stack_mw[i, plant.clock.quarter] if planned else loading * rated_w
        if plant.stages.live[source] > 0:
            excess = charge_level(plant, source) - orders.charge_now
            base_w += soc_pull_w(excess, part * window_j, plant.control.soc_pull_s, rated_w)
        stacks.base_w[i] = base_w - part * taken_w


@law
def follow(
    plant: UnitsState,
    i: int,
    last_w: float,
    steps: float,
    setpoint_w: float,
    supplied: bool,
    surplus: bool,
) -> tuple[int, float, float]:
    """The unit's mode, the stack's share, and its power after some steps of its normal ramp."""
    stacks = plant.stacks
    share_w = stacks.base_w[i] + stacks.participation[i] * setpoint_w
    down_w, lowest_w = last_w - steps * stacks.ramp_w[i], stacks.lowest_w[i]
    held_up = share_w < greater(down_w, lowest_w) - stacks.dead_band_w[i]
    running, waiting, has_room = stacks.on[i] != 0, stacks.waiting[i] != 0, stacks.has_room[i] != 0
    mode = choose_mode(running, waiting, supplied, surplus, held_up, has_room)
    reference_w = stack_reference_w(mode, share_w, lowest_w, stacks.highest_w[i])
    return mode, share_w, ramped_w(plant, i, last_w, steps, reference_w)


@law
def aim_w(plant: UnitsState, i: int, setpoint_w: float, supplied: bool, surplus: bool) -> float:
    """A reference that `ramped_w` turns into the power of `follow`, whatever the last power was.

    That only decides between modes b and d, and a stack that is held up falls as fast in both.
    """
    stacks = plant.stacks
    share_w = stacks.base_w[i] + stacks.participation[i] * setpoint_w
    mode = choose_mode(stacks.on[i] != 0, False, supplied, surplus, False, False)
    return stack_reference_w(mode, share_w, stacks.lowest_w[i], stacks.highest_w[i])


@law
def ramped_w(plant: UnitsState, i: int, last_w: float, steps: float, reference_w: float) -> float:
    stacks = plant.stacks
    down_w, up_w = last_w - steps * stacks.ramp_w[i], last_w + steps * stacks.rise_w[i]
    return lesser(clip(reference_w, down_w, up_w), stacks.max_w[i])


@law
def battery_reference(plant: UnitsState, i: int, mode: int) -> float:
    return battery_reference_w(mode, plant.batteries.offset_w[i], plant.batteries.up_w[i])


@law
def shared_w(plant: UnitsState, i: int, reference_w: float, rising: bool) -> float:
    """The battery's power at level 1 or -1 of its droop curve."""
    up_w, down_w = plant.batteries.up_w[i], plant.batteries.down_w[i]
    return greater(up_w, reference_w) if rising else lesser(down_w, reference_w)


@law
def charge_level(plant: UnitsState, i: int) -> float:
    """A battery's estimated SOC, from 0 at its lower limit to 1 at its upper."""
    batteries = plant.batteries
    estimate = soc_estimate(batteries.soc[i], batteries.soc_error[i])
    return fraction_along(batteries.soc_min[i], batteries.soc_max[i], estimate)


@law
def set_droop_curve(plant: UnitsState, i: int, part: float) -> None:
    """Set a battery's power at levels -1, 0 and 1, within a `part` of its limits."""
    batteries = plant.batteries
    soc_limits = batteries.soc_min[i], batteries.soc_max[i]
    batteries.down_w[i], batteries.offset_w[i], batteries.up_w[i] = battery_curve_w(
        plant.control,
        soc_estimate(batteries.soc[i], batteries.soc_error[i]),
        between(soc_limits[0], soc_limits[1], plant.orders.charge_now),
        soc_limits,
        batteries.capacity_j[i] / HOUR_S,
        (-part * batteries.discharge_w[i], part * batteries.charge_w[i]),
    )
