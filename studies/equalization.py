"""The SOC equalization test: the same hours, with equalization on and off."""

from typing import Any

import numpy as np
import pandas as pd

from esehe.common.clock import HOUR_S, QUARTER_S, YEAR_DAYS
from esehe.common.compiled import Floats
from esehe.common.errors import InputError
from esehe.common.progress import Progress, part, silent
from esehe.datasets.reading import Sources
from esehe.datasets.supply.plant_supply import Supply
from esehe.fleet.results.accounts import account
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import span_s, supply_for
from esehe.fleet.world.world import World
from esehe.transients.judge import judge

PAPER_SOCS = (0.55, 0.45)
PAPER_BRIDGE_MVA = 6.63
"""That of the paper's simulations, which can charge the battery beside a stack at full load."""
CONVERGED, STAYS_UNDER = 0.005, 0.01
"""The paper's criteria: the spread comes within 0.5 points, and then stays under 1."""
MAX_HOURS = 8784
RECORD_STEPS_S = (10, 30, 60, 300, 900, 3600, 21_600, 86_400)
MAX_ROWS = 500_000
"""The finest of those steps is recorded at which all units together give no more rows."""
ON_PRICES = ("The price follows the rating", "the PV is priced as", "but not its price")
"""These mark the supply's notes on cost, which this test does not compute."""


def equalization_test(
    scenario: Scenario, sources: Sources, hours: float, progress: Progress = silent
) -> Outcome:
    if not 0 < hours <= MAX_HOURS:
        raise InputError(f"--hours is {hours:g}. Give a time above 0 and up to {MAX_HOURS}.")
    scenario = _with_test_defaults(scenario, hours)
    supply = supply_for(scenario, sources)
    window = _best_window(scenario, supply, hours)
    runs = []
    for index, enabled in enumerate((scenario.equalization.enabled, False)):
        world = World(
            scenario.with_settings({"equalization.enabled": enabled}),
            supply,
            window=window,
            judge=judge,
        )
        world.advance_to(world.end_s, part(progress, index, 2))
        runs.append(_Run(account(world)))
    on, off = runs
    figures = {
        "unit_count": scenario.plant.units,
        "start": on.outcome.figures["start"],
        "hours": (window[1] - window[0]) / HOUR_S,
        "synthetic_variability": supply.synthetic,
        **on.figures(),
        "without_equalization": off.figures(),
    }
    spread = pd.DataFrame(
        {"time_h": on.time_s / HOUR_S, "spread": on.spread, "spread_off": off.spread}
    )
    supply_mw = on.outcome.tables["timeseries"]["available_mw"].to_numpy()
    tables = {
        "spread": spread.assign(available_mw=np.append(supply_mw[0], supply_mw)),
        "soc": pd.DataFrame(
            {
                "time_h": on.time_s.repeat(scenario.plant.units) / HOUR_S,
                "unit": np.tile(np.arange(scenario.plant.units), len(on.time_s)),
                "soc": on.socs.ravel(),
                "soc_off": off.socs.ravel(),
            }
        ),
        "units": on.outcome.tables["units"][["unit", "name", "battery_mwh"]].assign(
            initial_soc=on.socs[0],
            **on.columns(),
            **{f"{name}_off": values for name, values in off.columns().items()},
        ),
    }
    notes = [note for note in supply.notes if not any(words in note for words in ON_PRICES)]
    warnings = (*notes, *_concerns(scenario, figures))
    return Outcome("equalize", scenario, figures, tables, warnings, supply.digest)


class _Run:
    """One of the two runs. Arrays are time by units."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        scenario, series = outcome.scenario, outcome.tables["unit_timeseries"]
        shape = (-1, scenario.plant.units)
        initial = [design.battery.initial_socs[0] for design in scenario.designs()]
        self.socs: Floats = np.vstack([initial, series["soc"].to_numpy().reshape(shape)])
        self.spread: Floats = np.ptp(self.socs, axis=1)
        time = outcome.tables["timeseries"]["time"]
        begins_s = (time - time.iloc[0]).dt.total_seconds()
        self.time_s: Floats = np.append(begins_s, round(outcome.figures["days"] * 24 * HOUR_S))
        energy_mwh = series["battery_mw"].to_numpy().reshape(shape) * np.diff(self.time_s)[:, None]
        self._charged_mwh = energy_mwh.clip(min=0) / HOUR_S
        self._discharged_mwh = (-energy_mwh).clip(min=0) / HOUR_S

    def figures(self) -> dict[str, Any]:
        """Energy circulates while some batteries charge and others discharge."""
        charged, discharged = self._charged_mwh.sum(axis=1), self._discharged_mwh.sum(axis=1)
        largest_from = np.maximum.accumulate(self.spread[::-1])[::-1]
        settled = np.flatnonzero((self.spread <= CONVERGED) & (largest_from < STAYS_UNDER))
        return {
            "initial_spread": float(self.spread[0]),
            "final_spread": float(self.spread[-1]),
            "converged_after_s": float(self.time_s[settled[0]]) if len(settled) else None,
            "largest_spread_after": float(largest_from[settled[0]]) if len(settled) else None,
            "circulated_mwh": float(np.minimum(charged, discharged).sum()),
            "battery_throughput_mwh": self.outcome.figures["battery_throughput_mwh"],
            "battery_damage": float(self.columns()["battery_damage"].mean()),
            "hydrogen_kg": self.outcome.figures["hydrogen_kg"],
        }

    def columns(self) -> dict[str, Floats]:
        units, years = self.outcome.tables["units"], self.outcome.figures["days"] / YEAR_DAYS
        return {
            "final_soc": self.socs[-1],
            "charge_share": _shares(self._charged_mwh.sum(axis=0)),
            "discharge_share": _shares(self._discharged_mwh.sum(axis=0)),
            "stack_share": _shares(units["stack_mwh"].to_numpy()),
            "battery_throughput_mwh": units["battery_throughput_mwh"].to_numpy(),
            "battery_damage": units["battery_damage_per_year"].to_numpy() * years,
        }


def _shares(amounts: Floats) -> Floats:
    return amounts / (amounts.sum() or 1.0)


def _with_test_defaults(scenario: Scenario, hours: float) -> Scenario:
    if scenario.plant.topology != "esehe":
        raise InputError(
            f"plant.topology is {scenario.plant.topology}, which has no batteries to equalize. "
            "Set it to esehe."
        )
    is_given = "units" in scenario.plant.model_fields_set
    units = scenario.plant.units if is_given else len(PAPER_SOCS)
    if units < 2:
        raise InputError("plant.units is 1, so there is nothing to equalize. Set it to 2 or more.")
    settings: dict[str, Any] = {"plant.units": units, "simulation.recorded_units": units}
    if "initial_soc" not in scenario.battery.model_fields_set and not scenario.spread.initial_soc:
        battery = scenario.battery
        socs = [min(max(soc, battery.soc_min), battery.soc_max) for soc in PAPER_SOCS]
        settings["battery.initial_soc"] = socs
    if not (is_given or scenario.stack.model_fields_set or scenario.converter.ac_dc_mva):
        settings["converter.ac_dc_mva"] = PAPER_BRIDGE_MVA
    if "record_step_s" not in scenario.simulation.model_fields_set:
        settings["simulation.record_step_s"] = next(
            (
                step_s
                for step_s in RECORD_STEPS_S
                if step_s % scenario.simulation.step_s == 0
                and hours * HOUR_S / step_s * units <= MAX_ROWS
            ),
            RECORD_STEPS_S[-1],
        )
    return scenario.with_settings(settings)


def _best_window(scenario: Scenario, supply: Supply, hours: float) -> tuple[int, int]:
    """The hours with the most energy in the scenario's span."""
    begin_s, end_s = span_s(scenario, supply)
    step_s = scenario.simulation.step_s
    length_s = max(round(hours * HOUR_S / step_s), 1) * step_s
    if length_s > end_s - begin_s:
        raise InputError(
            f"--hours is {hours:g}, but the supply lasts {(end_s - begin_s) / HOUR_S:g}. Lower it."
        )
    quarters = -(-length_s // QUARTER_S)
    summed = np.append(
        0, supply.quarter_w.ravel()[begin_s // QUARTER_S : end_s // QUARTER_S].cumsum()
    )
    first_s = begin_s + int(np.argmax(summed[quarters:] - summed[:-quarters])) * QUARTER_S
    return first_s, first_s + length_s


def _concerns(scenario: Scenario, figures: dict[str, Any]) -> list[str]:
    concerns = []
    if not scenario.equalization.enabled:
        concerns.append("equalization.enabled is false, so it is off in both runs.")
    if error := float(np.ptp([design.battery.soc_error for design in scenario.designs()])):
        concerns.append(
            f"The units' SOC estimates disagree by up to {100 * error:.1f} points. They equalize "
            "their estimates, so that much spread remains in the true SOCs, which are shown."
        )
    if figures["initial_spread"] <= CONVERGED:
        concerns.append("The SOCs start equal. Set battery.initial_soc or spread.initial_soc.")
    elif figures["without_equalization"]["final_spread"] < figures["initial_spread"] / 2:
        concerns.append(
            "The spread also shrinks with equalization off, as SOC limits or bridge ratings bind. "
            "Match the supply to the stacks, or shorten the test, to see the control alone."
        )
    return concerns
