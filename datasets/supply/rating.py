"""The rating of the plant behind a power series, and that series at the size which is asked for."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from esehe.common.errors import InputError
from esehe.datasets.reading import Reading
from esehe.datasets.settings import Pv, Wind
from esehe.datasets.supply.remembering import remembered
from esehe.datasets.supply.resampling import Series
from esehe.datasets.supply.seconds.variability import Generator

USUAL_DC_AC_RATIO: float = Pv.model_fields["dc_ac_ratio"].default

# Our assumptions.
_DOUBTED_SHARE = 0.005
"""At most this share of the readings above 0 can be spikes."""
_WIDEST_GAP = 0.05
"""A true record is within this share of the next lower reading, in a series of some length,"""
_HIGHEST_RECORD = 0.3
"""and within this share, and that gap, of the highest reading that is not doubted."""
_OVERLOAD = 1.1
_IMPOSSIBLE_OVERLOAD = 1.5
_LOW_PEAK = 0.3

_CHUNK = 1_000_000


class Peak(NamedTuple):
    """In the unit of the readings."""

    sound: float
    """The highest reading that does not stand alone."""
    spikes: int
    """How many lie above it."""
    highest: float


def peak_of(samples: NDArray[np.floating]) -> Peak:
    """Climb the highest readings in order, until the step to the next is too wide to be weather.

    The fewer the readings, the wider are the steps between true ones.
    """
    chunks = [samples[first : first + _CHUNK] for first in range(0, len(samples), _CHUNK)]
    count = sum(int(np.count_nonzero(chunk > 0)) for chunk in chunks)
    if not count:
        return Peak(0.0, 0, 0.0)
    kept = min(math.ceil(_DOUBTED_SHARE * count) + 1, count)
    top = samples[:0]
    for chunk in chunks:
        top = np.concatenate([top, chunk[chunk > (top[0] if len(top) == kept else 0)]])
        if len(top) >= kept:
            top = np.partition(top, -kept)[-kept:]
    top = np.sort(top).astype(float)
    gap = max(_WIDEST_GAP, 2 / math.sqrt(count))
    apart = (top[1:] > (1 + gap) * top[:-1]) | (top[1:] > (1 + _HIGHEST_RECORD + gap) * top[0])
    last = int(np.argmax(apart)) if apart.any() else kept - 1
    return Peak(float(top[last]), kept - 1 - last, float(top[-1]))


def series_of(reading: Reading, column: str, midnight: pd.Timestamp) -> Series:
    begin_s = int((reading.start - midnight).total_seconds())
    return Series(reading.columns[column], begin_s, reading.step_s)


def is_of_modules(power: Reading, pv: Pv) -> bool:
    """Whether the file is rated in kWp and nothing is known of its inverter, which we then add."""
    knows_inverter = pv.file_dc_ac_ratio or power.dc_ac_ratio
    return power.rated_dc and not (knows_inverter or (pv.file_rating_mw and not power.per_unit))


def at_its_rating(
    power: Reading, settings: Pv | Wind, midnight: pd.Timestamp, default_mw: float, notes: list[str]
) -> tuple[Generator, float]:
    """The plant with each sample held, and its modules' rating over its AC rating.

    `power` is a power file, or the per-unit power that was modelled from weather or wind speeds.
    """
    plant, ratio = _as_in_the_data(power, settings, midnight, default_mw, notes)
    if (factor := settings.yield_factor) != 1:
        series = plant.series
        series = replace(series, scale=factor * series.scale, limit=factor * series.limit)
        plant = replace(plant, series=series, reach=factor)
        table = "pv" if isinstance(settings, Pv) else "wind"
        notes.append(
            f"The power of {power.name} is multiplied by {factor:.4g}, {table}.yield_factor."
        )
    return plant, ratio


def _as_in_the_data(
    power: Reading, settings: Pv | Wind, midnight: pd.Timestamp, default_mw: float, notes: list[str]
) -> tuple[Generator, float]:
    series = series_of(power, "power", midnight)
    mw = settings.capacity_mw
    ratio = _dc_ac_ratio(power, settings) if isinstance(settings, Pv) else 1.0
    if power.kind != "power":
        capacity_w = (default_mw if mw is None else mw) * 1e6
        return Generator(replace(series, scale=capacity_w), capacity_w, rated=True), ratio

    table = "pv" if isinstance(settings, Pv) else "wind"
    peak = remembered(power, "peak", lambda: peak_of(series.samples))
    full, basis = _ac_rating(power, settings, ratio, peak)
    if power.per_unit:
        own_w = (settings.file_rating_mw or default_mw) * 1e6
    else:
        own_w = full
        if basis == "peak" and own_w:
            notes.append(_estimate_note(power, table, peak))
        elif settings.file_rating_mw:
            notes += _check_given_rating(power, table, own_w, peak)
        if mw and own_w and not math.isclose(mw * 1e6, own_w):
            notes.append(
                f"{power.name} is scaled from its {basis} of {own_w / 1e6:.4g} MW to {mw:g} MW."
            )
    capacity_w = own_w if mw is None else mw * 1e6
    series = replace(series, scale=capacity_w / full if full else 1.0)
    if isinstance(settings, Pv) and capacity_w:
        if is_of_modules(power, settings):
            series = replace(series, limit=capacity_w)
        notes += _module_notes(power, settings, series, capacity_w, ratio)
    return Generator(series, capacity_w, rated=mw is not None or basis != "peak"), ratio


def _dc_ac_ratio(power: Reading, pv: Pv) -> float:
    """`pv.dc_ac_ratio` counts only where it shapes the power, so it cannot just buy a price."""
    if power.kind != "power" or is_of_modules(power, pv):
        return pv.dc_ac_ratio
    stated_dc_w = _stated_dc_w(power)
    if not (stated_dc_w and pv.file_rating_mw):
        return pv.file_dc_ac_ratio or power.dc_ac_ratio or USUAL_DC_AC_RATIO
    ratio = stated_dc_w / (pv.file_rating_mw * 1e6)
    if pv.file_dc_ac_ratio is None and not 0.5 <= ratio <= 3:
        raise InputError(
            f"pv.file_rating_mw is {pv.file_rating_mw:g}, but {power.name} states modules of "
            f"{stated_dc_w / 1e6:.4g} MWp. Give their AC rating in MW; if the file is wrong, set "
            "pv.file_dc_ac_ratio too."
        )
    return pv.file_dc_ac_ratio or ratio


def _stated_dc_w(power: Reading) -> float | None:
    if power.per_unit or not power.capacity_w:
        return None
    return power.capacity_w * (1.0 if power.rated_dc else power.dc_ac_ratio or 0.0) or None


def _ac_rating(power: Reading, settings: Pv | Wind, ratio: float, peak: Peak) -> tuple[float, str]:
    """The AC rating in the unit of the readings, and what it was taken from."""
    if power.per_unit:
        return 1 / ratio if power.rated_dc else 1.0, "rating"
    if settings.file_rating_mw:
        return settings.file_rating_mw * 1e6, "rating"
    if power.capacity_w:
        return power.capacity_w / (ratio if power.rated_dc else 1.0), "rating"
    return peak.sound, "peak"


def _estimate_note(power: Reading, table: str, peak: Peak) -> str:
    note = (
        f"{power.name} gives no rated power, so its peak of {peak.sound / 1e6:.4g} MW is used as "
        "the rating."
    )
    if peak.spikes:
        which = "One reading" if peak.spikes == 1 else f"{peak.spikes:,} readings"
        note += (
            f" {which} of up to {peak.highest / 1e6:.4g} MW, far above the rest, did not count "
            "for that; the energy is kept."
        )
    return f"{note} The price follows the rating: set {table}.file_rating_mw if you know it."


def _check_given_rating(power: Reading, table: str, rating_w: float, peak: Peak) -> list[str]:
    load = peak.sound / rating_w
    said = (
        f"{table}.file_rating_mw is {rating_w / 1e6:g}, but {power.name} peaks at "
        f"{peak.sound / 1e6:.4g} MW. Check that the rating is in MW, and the unit of the file."
    )
    if load > _IMPOSSIBLE_OVERLOAD:
        raise InputError(said)
    return [] if _LOW_PEAK <= load <= _OVERLOAD else [said]


def _module_notes(
    power: Reading, pv: Pv, series: Series, capacity_w: float, ratio: float
) -> list[str]:
    plant = f"{ratio * capacity_w / 1e6:.4g} MWp of modules on {capacity_w / 1e6:.4g} MW AC"
    if is_of_modules(power, pv):
        note = f"{power.name} is rated by its modules (kWp). With pv.dc_ac_ratio, the PV is {plant}"
        if (clipped := _share_above(series.samples, capacity_w / series.scale)) >= 0.0005:
            note += f", which clips {100 * clipped:.1f} % of the energy"
        return [note + "."]
    if pv.file_dc_ac_ratio or power.dc_ac_ratio or power.rated_dc:
        return []
    return [
        f"{power.name} does not rate its modules, so the PV is priced as {plant}. "
        "Set pv.file_dc_ac_ratio if the plant's ratio is another."
    ]


def _share_above(samples: NDArray[np.floating], level: float) -> float:
    chunks = (samples[first : first + _CHUNK] for first in range(0, len(samples), _CHUNK))
    above = sum(float((chunk[chunk > level] - level).sum(dtype=float)) for chunk in chunks)
    return above / float(samples.sum(dtype=float)) if above else 0.0
