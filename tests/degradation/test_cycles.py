from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import rainflow
from hypothesis import example, given
from hypothesis import strategies as st

from esehe.degradation.cycles import CycleCounter

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def count(*pieces):
    counter, found = CycleCounter(), Counter()
    for cycles in [*(counter.close(piece) for piece in pieces), counter.remainder()]:
        for depth, counted in zip(*cycles, strict=True):
            found[round(depth, 9)] += counted
    return found


def four_point_count(series):
    """Rainflow by another route: strike out inner ranges, then halve what is left."""
    points, found = [], Counter()
    for value in series:
        if points and value == points[-1]:
            continue
        if len(points) > 1 and (points[-1] - points[-2]) * (value - points[-1]) > 0:
            points.pop()
        points.append(value)
        while len(points) > 3:
            before, inner, after = (abs(b - a) for a, b in pairwise(points[-4:]))
            if inner > min(before, after):
                break
            found[inner] += 1
            del points[-3:-1]
    for a, b in pairwise(points):
        found[abs(b - a)] += 0.5
    return found


def test_the_example_of_astm_e1049():
    assert count(ASTM) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def test_charge_rest_discharge_rest_twice_is_two_cycles():
    once = [0.2, 0.5, 0.8, 0.8, 0.8, 0.5, 0.2, 0.2, 0.2]
    assert count(once * 2) == {0.6: 2.0}


def test_a_large_cycle_is_counted_under_the_small_ones_that_ride_on_it():
    rise = [soc for low in np.arange(1, 8) / 10 for soc in (low + 0.12, low + 0.1)]
    assert count([0.1, *rise, 0.9, *rise[::-1], 0.1]) == {0.02: 14.0, 0.8: 1.0}


def test_a_cycle_across_midnight_is_one_deep_cycle():
    assert count([0.1, 0.5], [0.5, 0.9, 0.6], [0.6, 0.1]) == {0.8: 1.0}


@pytest.mark.parametrize(
    ("series", "cycles"),
    [
        ([], {}),
        ([0.5], {}),
        ([0.5, 0.5], {}),
        ([0.5] * 9, {}),
        ([0.5, 0.7], {0.2: 0.5}),
        ([0.5, 0.5, 0.7, 0.7], {0.2: 0.5}),
    ],
)
def test_short_and_flat_series(series, cycles):
    assert count(series) == cycles
    assert count(*([point] for point in series)) == cycles


@given(st.lists(st.lists(st.integers(0, 9), max_size=12), max_size=12))
@example([[point] for point in ASTM])
def test_counting_in_pieces_equals_counting_at_once(pieces):
    whole = [point for piece in pieces for point in piece]
    assert count(*pieces) == count(whole) == four_point_count(whole)


def test_the_remainder_leaves_the_count_as_it_was():
    counter = CycleCounter()
    counter.close([0.1, 0.9, 0.3])
    assert counter.remainder([0.2]).depth == pytest.approx([0.8, 0.7])
    assert counter.remainder().depth == pytest.approx([0.8, 0.6])


@pytest.mark.parametrize("noise", [0.0, 0.3], ids=["limit to limit", "random"])
def test_memory_does_not_grow_with_the_years(noise):
    counter, random = CycleCounter(), np.random.default_rng(0)
    for _ in range(240):
        counter.close(np.clip(np.tile([0.0, 1.0], 30) + random.normal(0, noise, 60), 0.1, 0.9))
        assert len(counter.residue) < 12


@pytest.mark.parametrize("seed", range(3))
def test_a_random_walk_in_pieces_is_counted_as_the_rainflow_package_counts_it(seed):
    walk = np.random.default_rng(seed).integers(-9, 10, 3000).cumsum().astype(float)
    assert count(*np.array_split(walk, 7)) == dict(rainflow.count_cycles(walk))
