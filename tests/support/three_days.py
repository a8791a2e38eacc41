"""Three synthetic days that stand for a year, and a plant that supplies a demand on them."""

import numpy as np

from support import plant, series

SUN = np.sin((np.arange(24) - 5.5) / 12 * np.pi).clip(0)


def three_days(second_mw):
    """The first and the last peak at 5 MW."""
    return series(np.concatenate([5 * SUN, second_mw * SUN, 5 * SUN]), 3600)


PV = three_days(2)
PLANT = plant(
    offtake={"kind": "constant", "kg_per_h": 60},
    simulation__step_s=300,
    economics__years=10,
    pv__variability="none",
    ems__planner="none",
)
