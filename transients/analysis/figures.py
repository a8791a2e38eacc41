"""The figures of a window."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from esehe.common.clock import J_PER_KWH
from esehe.common.compiled import Floats
from esehe.transients.control.protection import SHED, TRIPS
from esehe.transients.solver.window import Trace

ROCOF_S = 0.1
LIMITS = {
    "dc_voltage_deviation": "dc_voltage_limit",
    "ac_voltage_deviation": "ac_voltage_limit",
    "frequency_deviation_hz": "frequency_limit_hz",
}
"""The setting of [transients] that bounds each figure."""


def total_w(trace: Trace, name: str) -> Floats:
    """A power, summed over the plant."""
    return np.asarray(trace.nodes[name] @ trace.plant.nodes["count"])


def cycle_mean(trace: Trace, values: Floats) -> Floats:
    """The mean over the cycle that ends with each row. Within the first cycle, over that one."""
    cycle_s = 2 * math.pi / trace.plant.grid.nominal_rad_s
    rows = min(max(round(cycle_s / trace.plant.row_s), 1), len(values))
    sums = np.concatenate([[0.0], np.cumsum(values - values[0])])
    return np.pad(values[0] + (sums[rows:] - sums[:-rows]) / rows, (rows - 1, 0), mode="edge")


def watched(trace: Trace) -> NDArray[np.bool_]:
    """Rows by nodes: where a link counts. That is while connected, and the row of its own trip."""
    closed = trace.nodes["closed"] != 0
    before = np.concatenate([np.ones_like(closed[:1]), closed[:-1]])
    return np.asarray(closed | (before & (trace.plant.nodes["trip"] > 0)))


def deviations(trace: Trace) -> dict[str, Floats]:
    """For each row, how far each quantity that has a limit is from its nominal value."""
    nodes, nominal_v = trace.nodes, trace.plant.nodes["nominal_dc_v"]
    furthest_v = np.maximum(nodes["dc_high_v"] - nominal_v, nominal_v - nodes["dc_low_v"])
    return {
        "dc_voltage_deviation": np.max(furthest_v / nominal_v * watched(trace), axis=1),
        "ac_voltage_deviation": np.abs(cycle_mean(trace, trace.grid["ac_voltage_pu"]) - 1),
        "frequency_deviation_hz": np.abs(trace.grid["slip"]) / (2 * math.pi),
    }


def verdict(trace: Trace) -> dict[str, Any]:
    """The largest deviations, and the outcome.

    The plant survived if its grid stands with a unit on it. It rode through if, beyond that, no
    limit was broken and protection took out no unit.
    """
    plant, settings = trace.plant, trace.plant.scenario.transients
    largest = {name: float(values.max()) for name, values in deviations(trace).items()}
    broken = [name for name, limit in LIMITS.items() if largest[name] > getattr(settings, limit)]
    trips = [
        {
            "unit": member.name,
            "count": member.count,
            "time_s": max(float(node.trip_s), 0.0),
            "cause": TRIPS[node.trip],
        }
        for member, node in zip(plant.members, plant.nodes, strict=True)
        if node.trip
    ]
    lost = any(trip["cause"] != TRIPS[SHED] for trip in trips)
    survived = plant.formed and bool(plant.nodes["closed"][: len(plant.start.members)].any())
    return {
        "plant_survived": survived,
        "rode_through": survived and not lost and not broken,
        "collapsed": not plant.formed,
        **largest,
        "broken_limits": broken,
        "trips": sorted(trips, key=lambda trip: trip["time_s"]),
    }


def figures(trace: Trace) -> dict[str, Any]:
    plant, row_s = trace.plant, trace.plant.row_s
    simulated_s = len(trace.grid) * row_s
    stack_w, battery_w = total_w(trace, "stack_w"), total_w(trace, "battery_w")
    connected = trace.nodes["closed"][1:] != 0
    slews_a = np.abs(np.diff(trace.nodes["stack_a"], axis=0)) * connected
    if not plant.formed:
        slews_a = slews_a[:-1]  # The last row was cut short.
    losses_kw = {
        name: float(plant.nodes[f"{name}_loss_j"] @ plant.nodes["count"]) / simulated_s / 1e3
        for name in ("bridge", "buck", "battery")
    }
    losses_kw["idle"] = float(plant.nodes["idle_w"] @ plant.nodes["count"]) / 1e3
    ramp_w_s = _steepest(stack_w, 1.0, row_s)
    return {
        **verdict(trace),
        "rocof_hz_s": _steepest(trace.grid["slip"] / (2 * math.pi), ROCOF_S, row_s),
        "settling_s": _settling_s(trace) if plant.formed else None,
        "stack_slew_a_per_us": float(slews_a.max(initial=0.0)) / row_s / 1e6,
        "stack_ramp_mw_per_min": None if ramp_w_s is None else ramp_w_s * 60 / 1e6,
        "battery_peak_mw": float(np.abs(battery_w).max()) / 1e6,
        "battery_discharged_kwh": float(np.maximum(-battery_w, 0).sum()) * row_s / J_PER_KWH,
        "battery_charged_kwh": float(np.maximum(battery_w, 0).sum()) * row_s / J_PER_KWH,
        "chopper_kj": float(total_w(trace, "chopper_w").sum()) * row_s / 1e3,
        "converter_losses_kw": losses_kw,
        **_ripple(trace),
        "simulated_s": simulated_s,
        "solver_s": trace.solver_s,
    }


def _steepest(values: Floats, span_s: float, row_s: float) -> float | None:
    """The largest rate of change over a span, or None if the window is shorter."""
    rows = round(span_s / row_s)
    if len(values) <= rows:
        return None
    return float(np.abs(values[rows:] - values[:-rows]).max() / (rows * row_s))


def _settling_s(trace: Trace) -> float:
    """From the first fault, or the start, until the voltages stay near where they end."""
    dc_pu = trace.nodes["dc_v"] / trace.plant.nodes["nominal_dc_v"]
    ac_pu = cycle_mean(trace, trace.grid["ac_voltage_pu"])
    dc_off = np.max(np.abs(dc_pu - dc_pu[-1]) * (trace.nodes["closed"] != 0), axis=1)
    excess = np.maximum(dc_off, np.abs(ac_pu - ac_pu[-1]))
    excess -= trace.plant.scenario.transients.settled_within
    outside = np.flatnonzero(excess > 0)
    if not len(outside):
        return 0.0
    last = outside[-1]
    rest = excess[last] / (excess[last] - excess[last + 1])
    first_s = min((fault.at_s for fault in trace.faults), default=trace.from_s)
    return max(float(trace.time_s[last] + rest * trace.plant.row_s) - first_s, 0.0)


def _ripple(trace: Trace) -> dict[str, float | None]:
    """Of the first unit, in the steady state before a switched window; else None."""
    names = {"dc_ripple_v": "dc_v", "stack_ripple_a": "stack_a", "battery_ripple_a": "battery_a"}
    scope, grid, node = trace.scope, trace.plant.grid, trace.plant.nodes[0]
    if not len(scope):
        return dict.fromkeys([*names, "voltage_thd", "current_tdd"])
    periods = np.asarray(scope).reshape(-1, grid.taps * grid.steps)
    rad_s = grid.nominal_rad_s + trace.grid["slip"][0]
    backwards = np.exp(-1j * rad_s * grid.step_s * np.arange(len(scope)))
    bus_v, rated_a = scope["bus_v"] * backwards, node.rating_w / (1.5 * node.nominal_ac_v)
    return {
        **{name: float(np.ptp(periods[field], axis=1).mean()) for name, field in names.items()},
        "voltage_thd": float(np.std(bus_v) / abs(bus_v.mean())),
        "current_tdd": float(np.std(scope["bridge_a"] * backwards) / rated_a)
        if node.forms
        else None,
    }
