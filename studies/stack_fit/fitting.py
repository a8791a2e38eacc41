"""Least squares on the simulator's own laws, each setting held loosely to its preset.

That hold is a Bayesian prior. It decides only what the data leave open, and how far the data narrow
it tells which settings they determine.
"""

import math
from collections.abc import Set
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from esehe.agents.physics.gas import KG_PER_C, leaks, net_kg_s, steady_hto
from esehe.agents.physics.polarization import curve_v, polarization, stack_current_a
from esehe.agents.physics.stack import NERNST_V, Stack, stack_record
from esehe.common.clock import J_PER_KWH
from esehe.common.compiled import Floats

MODELLED = ("load", "cell_v", "faraday", "kwh_kg", "hto")
RELATIVE = ("faraday", "kwh_kg")
"""Their errors are shares of the measured value."""
LEAST_SCATTER = {"cell_v": 0.003, "faraday": 0.005, "kwh_kg": 0.005, "hto": 2e-4}
"""No data are trusted further than this (our assumption)."""
TEMPERATURE_SPAN_K = 8.0
FOLDS = 5
MOST_CURVES = 8


class Prior(NamedTuple):
    width: float
    """One standard deviation: how much stacks differ (our assumption)."""
    logarithmic: bool
    seen_in: tuple[str, ...]
    needs_temperatures: bool = False


_VOLTAGE, _GAS = ("cell_v", "kwh_kg"), ("faraday", "kwh_kg")
PRIORS = {
    "tafel_v": Prior(0.5, True, _VOLTAGE),
    "exchange_a_cm2": Prior(3.0, True, _VOLTAGE),
    "ohmic_ohm_cm2": Prior(1.0, True, _VOLTAGE),
    "activation_kj_mol": Prior(20.0, False, _VOLTAGE, True),
    "conduction_kj_mol": Prior(8.0, False, _VOLTAGE, True),
    "shunt_fraction": Prior(0.08, False, _GAS),
    "faraday_efficiency": Prior(0.04, False, _GAS),
    "hto_base": Prior(0.003, False, ("hto",)),
    "hto_per_bar": Prior(1.0, True, ("hto",)),
    "hto_kj_mol": Prior(10.0, False, ("hto",), True),
}


class Fit(NamedTuple):
    stack: Stack
    doubt: dict[str, float]
    """Of each setting that was free: the share of its prior's width that the data leave."""


def modelled(stack: Stack, points: pd.DataFrame) -> dict[str, Floats]:
    """What this stack does at the points' currents or powers."""
    record: Any = stack_record(stack)
    model: Any = SimpleNamespace(**dict(zip(record.dtype.names, record.item(), strict=True)))
    warm_c, reversible_v, rows = stack.operating_c, model.reversible_v, []
    full_a = stack_current_a(model, model.rated_w, warm_c)

    def column(name: str, default: float) -> list[float]:
        values = points[name].to_numpy() if name in points else np.full(len(points), np.nan)
        return list(np.where(np.isnan(values), default, values).tolist())

    drive = points.columns[0]
    conditions = (column("temperature_c", warm_c), column("pressure_bar", stack.pressure_bar))
    for amount, temperature_c, bar in zip(column(drive, 0.0), *conditions, strict=True):
        pressures = max(bar, 1.0) / stack.pressure_bar
        model.reversible_v = reversible_v + NERNST_V * math.log(pressures)
        current_a = amount * full_a if drive == "current_share" else amount
        if drive == "power_w":
            current_a = stack_current_a(model, amount, temperature_c)
        voltage_v = curve_v(polarization(model, temperature_c), current_a)
        shunt, diffused = leaks(model, temperature_c)
        diffused *= pressures
        ideal_kg_s, power_w = KG_PER_C * model.cells * current_a, voltage_v * current_a
        kg_s = max(net_kg_s(model, (shunt, diffused), current_a, voltage_v), 0.01 * ideal_kg_s)
        gas = (
            kg_s / ideal_kg_s,
            power_w / kg_s / J_PER_KWH,
            steady_hto(model, diffused, current_a),
        )
        rows.append((power_w / model.rated_w, voltage_v / model.cells, *gas))
    return dict(zip(MODELLED, np.array(rows).T, strict=True))


def errors(points: pd.DataFrame, ours: dict[str, Floats]) -> dict[str, Floats]:
    """Ours less the measured, for each quantity that was measured. NaN where it was not."""
    return {
        name: ours[name] / values - 1 if name in RELATIVE else ours[name] - values
        for name in LEAST_SCATTER
        if name in points
        for values in [points[name].to_numpy()]
    }


def free_keys(points: pd.DataFrame, given: Set[str]) -> list[str]:
    """The settings on which the data bear at all."""
    keys = []
    for key, prior in PRIORS.items():
        seen = points.dropna(subset=[name for name in prior.seen_in if name in points], how="all")
        if key in given or not any(name in points for name in prior.seen_in) or seen.empty:
            continue
        span_k = np.ptp(seen["temperature_c"]) if "temperature_c" in seen else 0.0
        if span_k >= TEMPERATURE_SPAN_K or not prior.needs_temperatures:
            keys.append(key)
    return keys


def fit(start: Stack, points: pd.DataFrame, keys: list[str]) -> Fit:
    if not keys:
        return Fit(start, {})
    used = [name for name in LEAST_SCATTER if name in points]
    if {"cell_v", "faraday", "kwh_kg"} <= set(used):
        used.remove("kwh_kg")  # It follows from the other two.
    priors = [PRIORS[key] for key in keys]
    logs, widths = np.array([p.logarithmic for p in priors]), np.array([p.width for p in priors])

    def scaled(values: Floats) -> Floats:
        return np.where(logs, np.log(np.maximum(values, 1e-12)), values) / widths

    def stack_at(x: Floats) -> Stack:
        values = np.where(logs, np.exp(np.where(logs, x * widths, 0.0)), x * widths)
        return start.model_copy(update=dict(zip(keys, values.tolist(), strict=True)))

    def misses(x: Floats) -> dict[str, Floats]:
        found = errors(points, modelled(stack_at(x), points))
        return {name: found[name][np.isfinite(found[name])] for name in used}

    def residuals(x: Floats) -> Floats:
        data = np.concatenate([miss / scatter[name] for name, miss in misses(x).items()])
        return np.append(data / (1 + (data / 2) ** 2) ** 0.25, x - preset)  # Outliers count less.

    low, high = (scaled(np.array(side)) for side in zip(*map(limits, keys), strict=True))
    preset = scaled(np.array([getattr(start, key) for key in keys]))
    x, scatter = np.clip(preset, low + 0.01, high - 0.01), {n: 3 * LEAST_SCATTER[n] for n in used}
    for _ in range(2):  # The second time, each quantity weighs by its own scatter.
        solved = least_squares(residuals, x, bounds=(low, high), ftol=1e-5, max_nfev=60)
        x = solved.x
        scatter = {name: max(rms(miss), LEAST_SCATTER[name]) for name, miss in misses(x).items()}
    doubt = np.sqrt(np.diag(np.linalg.pinv(solved.jac.T @ solved.jac)))
    return Fit(stack_at(x), dict(zip(keys, doubt.tolist(), strict=True)))


def held_out(
    start: Stack, points: pd.DataFrame, given: Set[str], loads: Floats, by_temperature: bool
) -> dict[str, Floats] | None:
    """Each point as a fit has it that saw neither it nor its like, if there are points enough."""
    alike = temperature_groups(points) if by_temperature else np.round(20 * loads)
    groups = np.unique(alike, return_inverse=True)[1]
    if groups.max() < 2:
        return None
    folds, ours = (
        groups % (MOST_CURVES if by_temperature else FOLDS),
        np.empty((len(MODELLED), len(points))),
    )
    for fold in np.unique(folds):
        seen = points[folds != fold].dropna(axis=1, how="all")
        stack = fit(start, seen, free_keys(seen, given)).stack
        ours[:, folds == fold] = list(modelled(stack, points[folds == fold]).values())
    return dict(zip(MODELLED, ours, strict=True))


def temperature_groups(points: pd.DataFrame) -> Floats:
    """A label for each point: its temperature where there are few, or else its band of 5 K."""
    degrees = np.round(points["temperature_c"].to_numpy())
    return degrees if len(set(degrees)) <= MOST_CURVES else np.round(degrees / 5)


def limits(key: str) -> tuple[float, float]:
    """What the setting allows."""
    bounds = {
        name: getattr(limit, name)
        for limit in Stack.model_fields[key].metadata
        for name in ("ge", "gt", "le")
        if hasattr(limit, name)
    }
    return bounds.get("ge", bounds.get("gt", 0.0) + 0.01), bounds["le"]


def rms(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else 0.0
