"""Naumann's ageing laws for LFP cells (J. Energy Storage 17, 2018; J. Power Sources 451, 2020).

Each loss of capacity grows with the root of time or throughput. The stresses here are the squares
of his factors, so that under a changing duty a loss is the root of the summed stress.
"""

import math

from esehe.common.compiled import Floats, law

ACTIVATION_K = 17_126 / 8.3145
REFERENCE_C = 25.0


@law
def heat_factor(cell_c: float) -> float:
    """How many times sooner than at 25 C a resting cell loses a given share of its capacity."""
    return math.exp(-2 * ACTIVATION_K * (1 / (cell_c + 273.15) - 1 / (REFERENCE_C + 273.15)))


@law
def calendar_stress(soc: float, cell_c: float) -> float:
    """Per second. The share of capacity lost is the root of its integral over time."""
    return soc_stress(soc) * heat_factor(cell_c)


@law
def soc_stress(soc: float) -> float:
    """`calendar_stress` at 25 C."""
    from_half = soc - 0.5
    factor = 1.2571e-5 * (2.8575 * from_half * from_half * from_half + 0.60225)
    return factor * factor


def rate_stress(c_rate: Floats) -> Floats:
    """Per full cycle. Times `depth_stress`, it is the cycling's counterpart of the above."""
    return ((0.0971 + 0.063 * c_rate) / 100) ** 2


def depth_stress(depth: Floats) -> Floats:
    return (4.0253 * (depth - 0.6) ** 3 + 1.0923) ** 2
