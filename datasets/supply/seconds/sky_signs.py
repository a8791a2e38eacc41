"""What the samples and the site tell of the sky within a sample.

A sample's signs come from earlier samples and from the next one, never from later ones.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from esehe.common.clock import DAY_S, HOUR_S, QUARTER_S
from esehe.common.compiled import Floats
from esehe.datasets.supply.resampling import Series

SIGNS = {
    "always": "1",
    "roughness": "how far the nearest samples are from a clear day's shape, as a logarithm",
    "roughness squared": "its square",
    "change": "how much the clearness differs from that of the two neighbours, likewise",
    "recent": "the roughness of the last two hours, likewise",
    "haste": "how much of the clearness's change over three samples comes in one, over 30 days",
    "clearness": "power over that of a clear sky",
    "middling": "greatest at a clearness of a half",
    "clear": "rises steeply as the clearness nears 1",
    "rough and clear": "roughness, where the clearness is high",
    "dip": "how much less clear the duller neighbour is",
    "sun": "clear-sky power over the rating, as a logarithm: it stands for the sun's height",
    "clear at a site": "high clearness, where the clear sky is computed and not taken from records",
    "haze": "the diffuse share of the site's clear sky, beyond a usual one",
    "beam": "the file's beam share over the usual one at its clearness, as a logarithm",
}

_CALM = 0.003
"""The roughness, as a share of the rating, that rounding and the clear-sky model can explain."""
_TWILIGHT = 0.2
"""Added to the clear sky that roughness is measured against, which is least sure at a low sun."""
_USUAL_DIFFUSE_SHARE = 0.17
_RECENT_S, _CLIMATE_S = 2 * HOUR_S, 30 * DAY_S
_USUAL_HASTE = 0.72
_PRIOR_S = 2 * HOUR_S
"""The usual haste weighs as much as this long a time of wholly changing clearness in full sun."""


@dataclass(frozen=True, eq=False)
class ClearSky:
    """Arrays hold a value for each quarter hour from midnight of day 0."""

    power_w: Floats
    diffuse_share: Floats | None = None
    """Of the light on the ground. None where the site is unknown, and `power_w` is from records."""
    beam_excess: Floats | None = None
    """The sign `beam` of each *sample*, where the weather has beam and diffuse light."""

    def power_at_w(self, time_s: Floats) -> Floats:
        return _at(self.power_w, time_s)


class Sky(NamedTuple):
    """Of some samples. The last axis runs over them."""

    signs: Floats
    """A row for each of `SIGNS`, or of the local ones."""
    power_w: Floats
    sun_w: Floats
    """The mean under a clear sky, or the sample's own if that is more."""
    rise_w: Floats
    """Of the clear sky, from the sample's start to its end."""
    astir: Floats
    """0 where the samples lie on a clear day's shape or a smooth curve; soon 1 where not."""
    haze: Floats
    size_w: Floats


def lookback(step_s: int) -> int:
    """How many earlier samples all the signs need."""
    return _CLIMATE_S // step_s


def read_sky(
    series: Series, clear: ClearSky, first: int, size_w: Floats, past: int, local: bool
) -> Sky:
    """The sky of the samples from `first` on. `size_w` begins `past` samples before it."""
    step_s, start, stop = series.step_s, first - past, first - past + len(size_w)
    all_w = series.window(start - 3, stop + 1)
    begin_s = series.begin_s + np.arange(start - 3.0, stop + 1) * step_s
    points = (0.125, 0.375, 0.625, 0.875) if step_s > QUARTER_S else (0.5,)
    all_clear_w = clear.power_at_w(begin_s + points[0] * step_s)
    for point in points[1:]:
        all_clear_w += clear.power_at_w(begin_s + point * step_s)
    all_clear_w /= len(points)

    def shifted(values: Floats, by: int) -> Floats:
        return values[3 + by : len(values) - 1 + by]

    def change_w(by: int) -> Floats:
        """The difference in clearness, times the lesser clear sky."""
        then_w, clear_then_w = shifted(all_w, by), shifted(all_clear_w, by)
        crossed = np.abs(power_w * clear_then_w - then_w * clear_w)
        return _ratio(crossed, np.maximum(clear_w, clear_then_w) + _TWILIGHT / 2 * size_w)

    def surprise_w(by: int) -> Floats:
        around_w = shifted(all_w, by - 1) + shifted(all_w, by + 1)
        clear_around_w = shifted(all_clear_w, by - 1) + shifted(all_clear_w, by + 1)
        return shifted(all_w, by) - _ratio(around_w, clear_around_w) * shifted(all_clear_w, by)

    power_w, clear_w = shifted(all_w, 0), shifted(all_clear_w, 0)
    sun_w = np.maximum(clear_w, power_w)
    scale_w = sun_w + _TWILIGHT * size_w
    off_clear_w = np.sqrt((surprise_w(0) ** 2 + surprise_w(-1) ** 2) / 2)
    off_parabola_w = np.abs(np.diff(all_w[1:], 3))
    rough_w = np.maximum(np.minimum(off_clear_w, off_parabola_w) - _CALM * size_w, 0)
    rough = _ratio(rough_w, scale_w)
    roughness = _logarithm(rough, 0.005)
    last_change_w = change_w(-1)
    change = _ratio(last_change_w + change_w(1), 2 * scale_w)
    signs = [np.ones(len(rough)), roughness, roughness**2, _logarithm(change, 0.01)]

    haze = np.zeros(len(rough))
    if clear.diffuse_share is not None:
        haze = _at(clear.diffuse_share, shifted(begin_s, 0) + step_s / 2) - _USUAL_DIFFUSE_SHARE
    if not local:
        recent, month = max(_RECENT_S // step_s, 2), lookback(step_s)
        # Both changes count only as far as the sun is up at both ends of the longer one.
        up = _ratio(np.minimum(clear_w, shifted(all_clear_w, -3)), size_w)
        prior = 0.2 * _PRIOR_S / step_s
        short, long = (_sums(up * _ratio(w, scale_w), month) for w in (last_change_w, change_w(-3)))
        all_index = _ratio(all_w, np.maximum(all_clear_w, all_w))
        index = shifted(all_index, 0)
        high = np.square(np.square(index))
        beam = clear.beam_excess
        signs += [
            _logarithm(_ratio(_sums(rough * sun_w, recent), _sums(sun_w, recent)), 0.01),
            (4 * np.log((short / _USUAL_HASTE + prior) / (long + prior))).clip(-0.8, 0.8),
            index - 0.5,
            4 * index * (1 - index),
            high * high,
            roughness * high,
            np.maximum(index - np.minimum(shifted(all_index, -1), shifted(all_index, 1)), 0),
            np.log(_ratio(sun_w, size_w) + 0.05),
            high * (clear.diffuse_share is not None),
            haze,
            0 * haze if beam is None else beam.take(np.arange(start, stop), mode="clip"),
        ]
    edge_w = clear.power_at_w(begin_s[3:])
    rise_w = np.clip(np.diff(edge_w), -2 * sun_w, 2 * sun_w)
    astir = rough / (rough + 0.001)
    parts = (np.array(signs), power_w, sun_w, rise_w, astir, haze, size_w)
    return Sky(*(values[..., past:] for values in parts))


def _at(quarters: Floats, time_s: Floats) -> Floats:
    first = min(max(int(time_s[0] // QUARTER_S) - 1, 0), len(quarters) - 1)
    near = quarters[first : max(int(time_s[-1] // QUARTER_S) + 2, first + 1)]
    return np.interp(time_s, (first + np.arange(len(near)) + 0.5) * QUARTER_S, near)


def _logarithm(values: Floats, floor: float) -> Floats:
    """0 for a moderate roughness."""
    return np.log(np.minimum(values, 0.6) + floor) - math.log(0.05)


def _sums(values: Floats, count: int) -> Floats:
    """Of each value and those before it, `count` in all."""
    sums = values.cumsum()
    sums[count:] = sums[count:] - sums[:-count]
    return np.maximum(sums, 0)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 1e-9)
