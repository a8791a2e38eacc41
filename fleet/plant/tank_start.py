"""How full the tank is in a year that repeats, roughly: a first guess for the real run."""

import numpy as np

from esehe.common.clock import HOUR_S, QUARTER_S
from esehe.common.compiled import Floats
from esehe.fleet.plant.plant import Plant

BLOCK = 12
"""Quarter-hours that are taken together."""


def rough_levels(plant: Plant, supply_w: Floats, demand_kg_h: Floats) -> Floats:
    """The level as each block of the quarter-hours begins, where the last block leads to the first.

    Stacks turn whatever they can take into hydrogen, as efficiently as at full load, from half an
    hour after there is enough. Their standby load is taken from that.
    """
    chain, stacks, design = plant.state.delivery, plant.state.stacks, plant.hardware.designs[0]
    rated_w = design.stack.rated_mw * 1e6
    ac_w, kg_s = design.steady_state(rated_w)
    most_w = ac_w * stacks.rated_w.sum() / rated_w
    least_w = stacks.start_need_w[: plant.units].min()
    net_w = supply_w - chain.min_load * demand_kg_h / HOUR_S * chain.offtaker_j_kg
    enough = net_w > plant.state.control.start_margin * least_w
    running = enough & np.roll(enough, 1) & np.roll(enough, 2)
    taken_w = np.where(running, net_w.clip(max=most_w), -plant.state.bridges.rest_need_w.sum())
    made_kg = taken_w * kg_s / ac_w * QUARTER_S
    edges = np.arange(0, len(supply_w), BLOCK)
    blocks = np.add.reduceat([made_kg, demand_kg_h * QUARTER_S / HOUR_S], edges, axis=1)
    pairs, lowest = (blocks / chain.capacity_kg).T.tolist(), chain.min_load
    level = float(blocks[0].sum() > blocks[1].sum())
    for _ in range(2):  # The first pass meets a full or an empty tank, and so forgets its start.
        levels = []
        for made, demand in pairs:
            levels.append(level)
            level += made - demand * (lowest + (1 - lowest) * level)
            level = 0.0 if level < 0 else 1.0 if level > 1 else level
    return np.array(levels)
