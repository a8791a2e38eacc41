"""A finished world's figures, tables and warnings."""

import math
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from esehe.agents.modes import MODES
from esehe.agents.state.converters import ConverterState
from esehe.common.clock import DAY_S, HOUR_S, J_PER_MWH, QUARTER_S
from esehe.fleet.plant.months import energy_mwh
from esehe.fleet.plant.plant import Plant
from esehe.fleet.plant.time_series import times
from esehe.fleet.results.availability import availability
from esehe.fleet.results.efficiency import efficiency_table
from esehe.fleet.results.hydrogen import auxiliaries_mwh, delivery_notes, hydrogen_figures
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.world.outages import idle_events
from esehe.fleet.world.world import World

HEAVY_CURTAILMENT = 0.25
LONGEST_STORE_H = 24


def account(world: World) -> Outcome:
    """Close a world and read it. This is the physics and the wear; `appraise` adds the money."""
    world.close()
    plant, midnight = world.plant, world.supply.midnight
    figures = _figures(world)
    series = plant.series.tables(midnight, int(plant.state.recorder.rows), world.now_s)
    events = _events(world)
    tables = {
        "monthly": world.months.table(),
        "units": _units(world),
        "losses": pd.DataFrame(
            {"converter": name} | {f"{kind}_mwh": mwh for kind, mwh in kinds.items()}
            for name, kinds in figures["converter_losses_mwh"].items()
        ),
        "efficiency": efficiency_table(plant.hardware.designs[0]),
        **series,
        **world.plans.tables(midnight, world.now_s),
        "events": events,
        "moments": _moments(world, series["timeseries"], events),
        **world.wear.tables(),
    }
    warnings = (
        *world.supply.notes,
        *world.ems.notes,
        *idle_events(world.scenario, midnight, world.begin_s, world.end_s),
        *_concerns(world, figures),
        *delivery_notes(world.scenario, figures),
        *world.wear.warnings(),
    )
    return Outcome("run", world.scenario, figures, tables, warnings, world.supply.digest)


def _figures(world: World) -> dict[str, Any]:
    plant, supply, state = world.plant, world.supply, world.plant.state
    units, batteries = slice(plant.units), plant.hardware.battery_nodes
    span_s, black_s = world.now_s - world.begin_s, int(state.bus.black_s)
    energy, hydrogen_kg = energy_mwh(plant), float(state.stacks.hydrogen_kg.sum())
    used_mwh = energy["available"] - energy["curtailed"] - energy["stored_change"]
    used_mwh -= state.delivery.offtaker_j / J_PER_MWH
    nameplate_j = float(state.batteries.nameplate_j.sum())
    quarters = slice(world.begin_s // QUARTER_S, world.now_s // QUARTER_S)
    return {
        "topology": world.scenario.plant.topology,
        "start": f"{supply.midnight + pd.Timedelta(seconds=world.begin_s):%Y-%m-%dT%H:%M:%S}",
        "days": span_s / DAY_S,
        "synthetic_variability": supply.synthetic,
        "ratings": {"pv_mw": supply.pv_mw, "pv_dc_mw": supply.pv_dc_mw, "wind_mw": supply.wind_mw}
        | plant.hardware.ratings(),
        "hydrogen_kg": hydrogen_kg,
        "specific_energy_kwh_kg": _ratio(used_mwh * 1e3, hydrogen_kg),
        "stack_specific_energy_kwh_kg": _ratio(energy["stack"] * 1e3, hydrogen_kg),
        **hydrogen_figures(plant),
        "energy_mwh": energy,
        "auxiliaries_mwh": auxiliaries_mwh(plant),
        "wind_mwh": float(supply.quarter_wind_w.ravel()[quarters].sum()) * QUARTER_S / J_PER_MWH,
        "converter_losses_mwh": _converter_losses_mwh(plant),
        "mode_hours": dict(
            zip(MODES, (state.stacks.mode_s[:, units].mean(axis=1) / HOUR_S).tolist(), strict=True)
        ),
        "stack_hours": float(state.stacks.running_s[units].mean()) / HOUR_S,
        "stack_starts": int(state.stacks.starts.sum()),
        "cold_starts": int(state.stacks.cold_starts.sum()),
        "stack_trips": int(state.stacks.trips.sum()),
        "fault_trips": int(state.stacks.fault_trips.sum()),
        "hot_starts": int(state.stacks.hot_starts.sum()),
        "purges": int(state.stacks.purges.sum()),
        "purity_stops": int(state.stacks.purity_stops.sum()),
        "hot_standby_hours": float(state.stacks.hot_s[units].mean()) / HOUR_S,
        "hto_max": float(state.stacks.hto_highest.max()),
        "steady_min_load": plant.hardware.designs[0].stack.steady_min_load,
        "fast_ramp_s": float(state.stacks.fast_ramp_s[units].mean()),
        "blackout_hours": black_s / HOUR_S,
        "blackouts": sum(entry.event == "blackout" for entry in world.log),
        "frequency_deviation_hz": float(state.bus.largest_hz),
        "frequency_rms_hz": math.sqrt(state.bus.squared_hz2_s / max(span_s - black_s, 1)),
        "soc_min": float(state.batteries.soc_lowest[batteries].min()) if nameplate_j else None,
        "soc_max": float(state.batteries.soc_highest[batteries].max()) if nameplate_j else None,
        "battery_throughput_mwh": float(state.batteries.throughput_j.sum()) / J_PER_MWH,
        "battery_full_cycles": _ratio(float(state.batteries.throughput_j.sum()) / 2, nameplate_j),
        **world.wear.figures(),
        "availability": availability(
            world.outages, world.scenario.plant, world.begin_s, world.now_s
        ),
        "lost_hydrogen_kg": None,
        "ems": {"plans": world.ems.plans, "fallbacks": world.ems.fallbacks},
    }


def _ratio(amount: float, per: float) -> float | None:
    return amount / per if per > 0 else None


def _converter_losses_mwh(plant: Plant) -> dict[str, dict[str, float]]:
    def lost_mwh(converters: ConverterState, nodes: slice) -> dict[str, float]:
        return {
            "conduction": float(converters.conduction_j[nodes].sum()) / J_PER_MWH,
            "switching": float(converters.switching_j[nodes].sum()) / J_PER_MWH,
            "idle": float(converters.idle_j[nodes].sum()) / J_PER_MWH,
        }

    state, units = plant.state, slice(plant.units)
    return {
        "ac_dc": lost_mwh(state.bridges, units),
        "stack_dc_dc": lost_mwh(state.bucks, units),
        "battery_dc_dc": lost_mwh(state.stages, slice(None)),
        "storage_ac_dc": lost_mwh(state.bridges, slice(plant.units, None)),
        "filter_transformer_line": {
            "conduction": float(state.bridges.network_load_j.sum()) / J_PER_MWH,
            "switching": 0.0,
            "idle": float(state.bridges.network_idle_j.sum()) / J_PER_MWH,
        },
    }


def _units(world: World) -> pd.DataFrame:
    """Battery columns appear where each unit has a battery of its own."""
    state, designs = world.plant.state, world.plant.hardware.designs
    count = len(designs)
    columns: dict[str, Any] = {
        "unit": np.arange(count),
        "name": [design.name for design in designs],
        "rated_mw": state.stacks.rated_w / 1e6,
        "hydrogen_kg": state.stacks.hydrogen_kg,
        "stack_mwh": state.stacks.energy_j / J_PER_MWH,
        "running_hours": state.stacks.running_s / HOUR_S,
        "starts": state.stacks.starts.astype(int),
        "trips": state.stacks.trips.astype(int),
        "fast_ramp_s": state.stacks.fast_ramp_s,
        "hto_max": state.stacks.hto_highest,
        **{f"mode_{mode}_hours": state.stacks.mode_s[m] / HOUR_S for m, mode in enumerate(MODES)},
        **world.wear.stack_columns(),
    }
    if designs[0].has_battery:
        columns |= {
            "battery_mwh": state.batteries.nameplate_j / J_PER_MWH,
            "battery_throughput_mwh": state.batteries.throughput_j / J_PER_MWH,
            "soc_min": state.batteries.soc_lowest,
            "soc_max": state.batteries.soc_highest,
            "soc_final": state.batteries.soc,
            **world.wear.battery_columns(),
        }
    return pd.DataFrame({name: values[:count] for name, values in columns.items()})


def _events(world: World) -> pd.DataFrame:
    log = world.log
    return pd.DataFrame(
        {
            "time": times(world.supply.midnight, [entry.time_s for entry in log]),
            "event": pd.array([entry.event for entry in log], "string"),
            "cause": pd.array([entry.cause for entry in log], "string"),
            "unit": pd.array([entry.unit for entry in log], "Int64"),
            "count": np.array([entry.stacks for entry in log], np.int64),
            "verdict": pd.array([entry.verdict for entry in log], "string"),
        }
    )


def _moments(world: World, timeseries: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """Each day's hardest instants, for transient windows.

    Severity is MW a minute for a drop or surge, stacks for a trip, and 1 - SOC at the lowest SOC
    with a stack running.
    """
    ramps = [ramp for ramp in world.ramps if ramp[1] < world.now_s]
    parts = [
        pd.DataFrame(
            {
                "kind": [kind for kind, _, _ in ramps],
                "time": times(world.supply.midnight, [second for _, second, _ in ramps]),
                "severity": np.array([mw_per_min for _, _, mw_per_min in ramps], float),
            }
        )
    ]
    faulted = (events["event"] == "out") & events["cause"].isin(["stack", "unit"])
    trips = events[(events["event"] == "trip") | faulted]
    parts.append(_worst_by_day("trip", trips["time"], trips["count"].astype(float)))
    if "soc_min" in timeseries:
        running = timeseries.loc[timeseries["stacks_running"] > 0, ["time", "soc_min"]]
        row_ends = running["time"] + pd.Timedelta(
            seconds=world.scenario.simulation.record_step_s - 1
        )
        parts.append(_worst_by_day("lowest_soc", row_ends, 1 - running["soc_min"]))
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def _worst_by_day(kind: str, time: pd.Series, severity: pd.Series) -> pd.DataFrame:
    worst = severity.groupby(time.dt.normalize()).idxmax()
    return pd.DataFrame({"kind": kind, "time": time[worst], "severity": severity[worst]})


def _why_black(world: World) -> str:
    causes = Counter(entry.cause for entry in world.log if entry.event == "blackout")
    if 2 * causes["deficit"] < causes.total():
        return "a fault took the grid down, or what forms it was out"
    return (
        "the battery ran empty. It is too small for the standby load of the longest nights, or "
        "of days with almost no supply"
    )


def _concerns(world: World, figures: dict[str, Any]) -> list[str]:
    """What an engineer would want pointed out about the plant itself."""
    energy, ratings, concerns = figures["energy_mwh"], figures["ratings"], []
    supply_mw = ratings["pv_mw"] + ratings["wind_mw"]
    run, longest = world.scenario.simulation, world.plant.state.clock.longest_stride
    asked = run.stride_tolerance and "stride_tolerance" in run.model_fields_set
    if asked and (longest == 1 or run.record_step_s < 4 * run.step_s):
        concerns.append(
            "simulation.stride_tolerance has no effect here: the topology, time step or record "
            "step leaves no steps to merge."
        )
    if figures["hydrogen_kg"] == 0:
        concerns.append("No stack ever ran, so there is no hydrogen and no cost of hydrogen.")
    if supply_mw > 2.5 * ratings["stack_mw"] or 0 < supply_mw < 0.4 * ratings["stack_mw"]:
        concerns.append(
            f"The supply is {supply_mw:,.6g} MW and the stacks are {ratings['stack_mw']:,.6g} MW. "
            "Check the file's unit, or set plant.units, stack.rated_mw or pv.capacity_mw."
        )
    elif energy["curtailed"] > HEAVY_CURTAILMENT * energy["available"] and figures["hydrogen_kg"]:
        concerns.append(
            f"{energy['curtailed'] / energy['available']:.0%} of the supply is curtailed."
        )
    if (store_h := ratings["battery_mwh"] / ratings["stack_mw"]) > LONGEST_STORE_H:
        concerns.append(
            f"The battery holds {store_h:,.0f} h of the stacks' rating. Was its size meant in kWh?"
        )
    if figures["blackout_hours"]:
        why = (
            "with no battery there is a grid only while a stack runs, and each start needs a purge"
            if figures["topology"] == "none"
            else _why_black(world)
        )
        share = f", {figures['blackout_hours'] / (figures['days'] * 24):.1%} of the time"
        concerns.append(f"The plant is black for {figures['blackout_hours']:,.1f} h{share}: {why}.")
    if failed := sum(entry.event == "failed restart" for entry in world.log):
        concerns.append(
            f"{failed:,} of the offtaker's restarts fail, as the batteries cannot carry its load "
            "for offtake.restart_h. Raise battery.energy_mwh, or add wind."
        )
    fatal = [entry for entry in world.log if entry.verdict.startswith("blackout")]
    if fatal:
        concerns.append(
            f"{len(fatal):,} fault{' takes' if len(fatal) == 1 else 's take'} the whole plant "
            "down within a second. The events table has each verdict. A braking chopper "
            "(circuit.chopper_mw), an intertrip (circuit.intertrip_ms), a larger battery converter "
            "or more units can prevent that."
        )
    if unjudged := [entry.verdict for entry in world.log if "not judged" in entry.verdict]:
        concerns.append(
            f"The transient model could not judge {len(unjudged):,} of the faults, and they count "
            "as survived. The events table says why."
        )
    if figures["stack_trips"] and world.scenario.pv.variability == "none":
        concerns.append(
            "Held samples jump from one to the next, which can trip stacks where a real supply "
            "would not. Set pv.variability to synthetic."
        )
    if world.scenario.simulation.step_s > 10:
        concerns.append(
            f"A step of {world.scenario.simulation.step_s} s hides the ramps that wear a battery. "
            "Confirm wear and sizing at simulation.step_s = 1."
        )
    return concerns
