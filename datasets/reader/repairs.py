"""Readings that cannot be true, and gaps: found, mended and counted."""

import numpy as np
from numpy.typing import NDArray

from esehe.common.clock import DAY_S, HOUR_S
from esehe.common.errors import InputError
from esehe.datasets.cells.dates import DAY_MS, HOUR_MS
from esehe.datasets.clock.regular_grid import Grid, shown
from esehe.datasets.clock.solar_time import mean_noon_h
from esehe.datasets.questions import Ambiguity
from esehe.datasets.tables.roles import IRRADIANCES
from esehe.datasets.tables.samples import Log, Values

REPAIRS = {
    "untimed": "row{s} with no usable time, such as totals, {were} left out",
    "text": "cell{s} with text in place of a number {were} taken as missing",
    "sentinel": "code{s} such as -9999 {were} taken as missing",
    "implausible": "impossibly high or low reading{s} {were} taken as missing",
    "negative": "negative reading{s} {were} set to zero",
    "out_of_order": "row{s} {were} out of time order, so the file was sorted",
    "repeated": "repeated row{s} {were} dropped",
    "conflicting": (
        "row{s} with the time of another but a different value {were} averaged with it"
    ),
    "averaged": "row{s} sharing a step with another {were} averaged with it",
    "devices": "step{s} with no reading from some devices {were} scaled up from the others",
    "daylight_saving": "stamp{s} {were} moved from daylight saving to standard time",
    "leap_day": "row{s} of 29 February {were} left out of the typical year",
    "wrapped": (
        "step{s} {were} moved between the start and the end of the year, "
        "so that it starts on 1 January"
    ),
    "trimmed": "empty step{s} at its ends {were} cut off",
    "interpolated": "missing step{s} in gaps of up to an hour {were} interpolated",
    "night": "missing step{s} at night {were} set to zero",
    "copied": "missing step{s} in longer gaps {were} copied from the nearest day with readings",
    "diffuse": "step{s} with no direct or diffuse reading {were} taken as all diffuse",
    "air": "missing or impossible air temperature{s} {were} filled",
}
_RANGES = {
    "air_c": (-70, 65),
    "wind_m_s": (0, 75),
    "second_wind_m_s": (0, 75),
    "pressure_pa": (45_000, 110_000),
}
_CALLED = {"air_c": "air temperature", "pressure_pa": "air pressure", "wind_m_s": "wind speed"}
_IRRADIANCE_RANGE = (-100, 2000)
_MAX_POWER_W = 2e11
_PROBE = 2_000_000


def screen(grid: Grid, log: Log) -> None:
    """Turn what cannot be true into NaN, and negative power and irradiance into zero."""
    for role, values in grid.columns.items():
        own = log if values is grid.main else Log()
        if role == "power":
            _make_generation_positive(grid, log)
        low, high = (
            _power_range(values) if role == "power" else _RANGES.get(role, _IRRADIANCE_RANGE)
        )
        wrong = (values < low) | (values > high)
        if own is log and wrong.sum() > 0.2 * np.count_nonzero(values > 0) and role in IRRADIANCES:
            raise Ambiguity(
                f"its irradiance reaches {np.nanmax(values):,.0f} W/m2, which no sun gives. Pass "
                "--unit J/m2 or kJ/m2 if it is the light per interval, or else W/m2.",
                "unit",
                ("J/m2", "kJ/m2", "W/m2"),
            )
        if own is log and role == "wind_m_s" and wrong.sum() > 0.2 * np.isfinite(values).sum():
            raise InputError(
                f"its wind runs from {np.nanmin(values):,.0f} to {np.nanmax(values):,.0f} m/s. "
                "Check the column, and pass --unit if it is in km/h."
            )
        values[wrong] = np.nan
        own.repairs["implausible"] += int(wrong.sum())
        if role not in _RANGES:
            own.repairs["negative"] += int(np.count_nonzero(values < 0))
            values[values <= 0] = 0
    if not np.isfinite(grid.main).any():
        raise InputError("none of its readings can be used. Check the column and its unit.")
    if (peak := np.nanmax(grid.main)) > _MAX_POWER_W:
        raise InputError(f"it peaks at {peak / 1e9:,.0f} GW, which no plant gives. Pass --unit.")


def drop_stuck_peak(grid: Grid, log: Log) -> None:
    """PV cannot hold one value through a night. Above all the others, it would set the rating."""
    at_peak = grid.main == np.nanmax(grid.main)
    firsts, stops = _runs(at_peak)
    others = np.max(grid.main, where=~at_peak & np.isfinite(grid.main), initial=0)
    is_stuck = (stops - firsts).max() * grid.step_s >= 20 * HOUR_S and at_peak.mean() < 0.1
    if not (is_stuck and 0 < 1.05 * others < grid.main[firsts[0]]):
        return
    rest = Grid(grid.start_ms, grid.step_s, {"power": np.where(at_peak, np.nan, grid.main)})
    if mean_noon_h(rest) is not None:
        grid.main[at_peak] = np.nan
        log.repairs["implausible"] += int(at_peak.sum())


def find_cold_fahrenheit(grid: Grid, log: Log) -> None:
    """Days under 10 hours are those of a winter beyond 31 degrees, which is never hot."""
    air, days = grid.columns["air_c"], len(grid.main) // grid.per_day
    air = air[(air > -80) & (air < 140)]
    if next(iter(grid.columns)) not in IRRADIANCES or days < 3 or not len(air):
        return
    light = grid.main[: days * grid.per_day].reshape(days, -1)
    is_clear = (light > 100).any(axis=1) & (np.isfinite(light).mean(axis=1) > 0.9)
    longest_h = (~(light <= 2)).sum(axis=1)[is_clear].max(initial=0) * grid.step_s / HOUR_S
    if 0 < longest_h <= 10 and np.median(air) > max(4 * longest_h - 13, 19):
        grid.columns["air_c"] = (grid.columns["air_c"] - 32) / 1.8
        log.notes.append(
            f"its air is too warm in °C for days of {longest_h:.0f} hours, and was read in °F. If "
            "it is in °C, say so in its name."
        )


def _probe(values: Values) -> Values:
    return values[:: len(values) // _PROBE + 1]


def _power_range(values: Values) -> tuple[float, float]:
    """Up to three times what 0.5 % of the readings exceed, and down to minus half of that."""
    positive = _probe(values)[_probe(values) > 0]
    if len(positive) < 30:
        return -np.inf, np.inf
    usual = float(np.quantile(positive, 0.995, method="lower"))
    return -0.5 * usual, 3 * usual


def _make_generation_positive(grid: Grid, log: Log) -> None:
    distinct = np.unique(_probe(grid.main))
    negative, positive = distinct[distinct < 0], distinct[distinct > 0]
    is_long = len(grid.main) >= grid.per_day
    if is_long and len(negative) > 5 and -negative[2:].sum() > 10 * positive.sum():
        np.negative(grid.main, out=grid.main)
        log.notes.append("its generation is negative, as at a meter, so the sign was turned.")


def trim(grid: Grid, log: Log) -> None:
    """Cut off the days at either end that have no reading at all."""
    known = np.isfinite(grid.main)
    first = int(known.argmax()) // grid.per_day * grid.per_day
    stop = len(known) - int(known[::-1].argmax()) // grid.per_day * grid.per_day
    log.repairs["trimmed"] += len(known) - (stop - first)
    grid.start_ms += 1000 * first * grid.step_s
    grid.columns = {role: values[first:stop] for role, values in grid.columns.items()}


def fill_gaps(grid: Grid, noon_h: float | None, longest_days: float, source: str, log: Log) -> None:
    """`noon_h` is the clock time of noon, for a series that follows the sun."""
    main_role, absent = next(iter(grid.columns)), np.isnan(grid.main)
    _check_gaps(grid, absent, longest_days, source)
    if "ghi" in grid.columns and "dni" in grid.columns:
        _complete_components(grid, log)
    for role, values in list(grid.columns.items()):
        missing = np.isnan(values)
        if role in _RANGES and (missing & ~absent).sum() > (~absent).sum() / 2:
            del grid.columns[role]
            what = _CALLED.get(role, "wind speed at a second height")
            log.notes.append(f"its {what} is mostly missing, and is not used.")
            continue
        own = log if role == main_role else Log()
        if role == "air_c":
            log.repairs["air"] += int(np.count_nonzero(missing & ~absent))
        if missing.any():
            _fill(grid, values, missing, None if role in _RANGES else noon_h, own)
    if log.repairs["copied"] > max(len(absent) - absent.sum(), grid.per_day):
        raise InputError(
            f"it has {log.repairs['copied']:,} steps of {grid.step_s} s missing in long gaps, more "
            "than it has readings. Use a span that is more complete."
        )


def _runs(missing: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _check_gaps(grid: Grid, missing: NDArray[np.bool_], longest_days: float, source: str) -> None:
    firsts, stops = _runs(missing)
    lengths_s = (stops - firsts) * grid.step_s
    if len(firsts) and lengths_s.max() > max(longest_days * DAY_S, HOUR_S):
        worst = lengths_s.argmax()
        begin, end = (shown(grid.start_ms + 1000 * grid.step_s * k[worst]) for k in (firsts, stops))
        raise InputError(
            f"it has no readings for {lengths_s[worst] / DAY_S:,.1f} days, from {begin} to {end}. "
            f"Cut the file there, or raise {source}.longest_gap_days from {longest_days:g} to "
            "fill the gap from the days around it."
        )


def _complete_components(grid: Grid, log: Log) -> None:
    """Direct light from another day would not add up to this one's global."""
    ghi, dni, dhi = (grid.columns[role] for role in ("ghi", "dni", "dhi"))
    lacking = (np.isnan(dni) | np.isnan(dhi)) & np.isfinite(ghi)
    lit = int(np.count_nonzero(lacking & (ghi > 0)))
    if lit > 0.02 * np.count_nonzero(ghi > 0) or not (dni > 0).any():
        del grid.columns["dni"], grid.columns["dhi"]
        log.notes.append("its direct and diffuse readings have gaps, so only global is used.")
        return
    dni[lacking], dhi[lacking] = 0, ghi[lacking]
    dni[np.isnan(ghi)] = dhi[np.isnan(ghi)] = np.nan
    log.repairs["diffuse"] += lit


def _fill(
    grid: Grid, values: Values, missing: NDArray[np.bool_], noon_h: float | None, log: Log
) -> None:
    firsts, stops = _runs(missing)
    is_long = (stops - firsts) * grid.step_s > max(HOUR_S, grid.step_s)
    dim = 0.1 * np.nanmax(grid.main)
    for first, stop in zip(firsts[is_long].tolist(), stops[is_long].tolist(), strict=True):
        edges = grid.main[[max(first - 1, 0), min(stop, len(values) - 1)]]
        if (
            noon_h is not None
            and _is_a_night(grid, first, stop, noon_h)
            and not (edges > dim).any()
        ):
            left = np.arange(first, stop)
        else:
            left = _copy_from_nearest_days(values, missing, first, stop, grid.per_day)
            log.repairs["copied"] += stop - first - len(left)
        if noon_h is not None:
            values[left] = 0
            log.repairs["night"] += len(left)
    log.repairs["interpolated"] += _interpolate(values)


def _is_a_night(grid: Grid, first: int, stop: int, noon_h: float) -> bool:
    """Whether a gap lies over solar midnight, and within no noon's two hours."""
    begin_h = ((grid.start_ms + 1000 * first * grid.step_s) % DAY_MS / HOUR_MS - noon_h) % 24
    end_h = begin_h + (stop - first) * grid.step_s / HOUR_S
    return 2 <= begin_h <= 13 and 11 <= end_h <= 22


def _copy_from_nearest_days(
    values: Values, missing: NDArray[np.bool_], first: int, stop: int, per_day: int
) -> NDArray[np.intp]:
    """Copy the same time of day, and return the steps that no day nearby has.

    A gap of n days takes the n days before it, or else after it, so that no day is used twice.
    """
    left, days = np.arange(first, stop), -((first - stop) // per_day)
    for away in (*range(days, days + 7), *range(days - 1, 0, -1)):
        for donors in (-away * per_day, away * per_day):
            source = left + donors
            usable = (source >= 0) & (source < len(values))
            usable[usable] = ~missing[source[usable]]
            values[left[usable]] = values[source[usable]]
            left = left[~usable]
            if not len(left):
                return left
    return left


def _interpolate(values: Values) -> int:
    missing = np.isnan(values)
    firsts, stops = _runs(missing)
    if not len(firsts):
        return 0
    edges = np.column_stack([firsts - 1, stops]).ravel()
    edges = edges[(edges >= 0) & (edges < len(values))]
    places = np.flatnonzero(missing)
    values[places] = np.interp(places, edges, values[edges])
    return len(places)


def described(repairs: dict[str, int]) -> list[str]:
    one, several = {"s": "", "were": "was"}, {"s": "s", "were": "were"}
    return [
        f"{count:,} {REPAIRS[kind].format_map(one if count == 1 else several)}."
        for kind, count in repairs.items()
    ]
