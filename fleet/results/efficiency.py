"""A unit's specific energy against its load."""

import numpy as np
import pandas as pd

from esehe.agents.design import UnitDesign
from esehe.common.clock import J_PER_KWH

LOADS = np.arange(1, 21) / 20


def efficiency_table(design: UnitDesign) -> pd.DataFrame:
    """Of a new, warm unit, from its steady minimum up. `plant_kwh_kg` is taken from the AC bus,
    with the auxiliaries and without compression."""
    least, rows = design.stack.steady_min_load, []
    for load in (least, *LOADS[least + 0.01 < LOADS].tolist()):
        stack_w = load * design.stack.rated_mw * 1e6
        ac_w, kg_s = design.steady_state(stack_w)
        if kg_s > 0:
            plant_w = ac_w + design.cooling_w(stack_w)
            rows.append((load, stack_w / kg_s / J_PER_KWH, plant_w / kg_s / J_PER_KWH))
    return pd.DataFrame(rows, columns=["load", "stack_kwh_kg", "plant_kwh_kg"], dtype=float)
