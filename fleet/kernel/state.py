"""The kernel's whole state: that of the units, and what the kernel keeps for its books."""

from typing import Annotated, TypeAlias

import numpy as np

from esehe.agents.state.arrays import (
    FIT_TERMS,
    Integers,
    IntPerNode,
    PerNode,
    PerQuarter,
    whole_lanes,
)
from esehe.agents.state.units import UnitsState
from esehe.common.clock import MINUTE_S
from esehe.common.compiled import Floats
from esehe.common.state import Shape, State

REVERSALS = 1 << 15
MODE_BITS = 8
"""A minute has at most 60 steps, so one integer counts the steps in all eight modes."""
SLOTS = whole_lanes(MINUTE_S)

PerStep: TypeAlias = Annotated[Floats, Shape(np.float64, SLOTS)]
IntPerStep: TypeAlias = Annotated[Integers, Shape(np.int64, SLOTS)]


class MinuteSums(State):
    """Integrals since the last booking. `step` adds to them, and `ledger` clears them."""

    ac_j: PerNode
    """Of the bridge's power, either way."""
    ac_squared: PerNode
    """Of its square."""
    stack_j: PerNode
    """Of the stack's power."""
    stack_s: PerNode
    """Of the time in which it has any."""
    stack_c: PerNode
    """Of its current."""
    stack_a_squared: PerNode
    """Of that current's square."""
    cell_c: PerNode
    """Of the battery's current, either way."""
    cell_a_squared: PerNode
    """Of its square."""
    mode_steps: IntPerNode
    """The steps in each mode, MODE_BITS for each."""


class SocReversals(State):
    """The SOC's turning points, kept until the world takes them for rainflow counting."""

    gate: float
    """The smallest reversal that is kept."""
    count: int
    """How many are in the buffer."""
    soc: Annotated[Floats, Shape(np.float64, REVERSALS)]
    """The SOC at each."""
    node: Annotated[Integers, Shape(np.int64, REVERSALS)]
    """Whose it is."""


class RecorderState(State):
    """Where the time series has got to."""

    step_s: int
    """The length of a row."""
    next_s: int
    """When the present row ends."""
    rows: int
    """The rows that are filled."""
    votes: Annotated[Integers, Shape(np.int64, 8)]
    """Room to count the units in each mode."""


class PlantState(UnitsState):
    """One record, which `loop.advance` carries through time."""

    sums: MinuteSums
    reversals: SocReversals
    recorder: RecorderState
    day_air_c: PerQuarter
    """Today's air temperature."""
    fit_points_w: Annotated[Floats, Shape(np.float64, FIT_TERMS)]
    """Room for `stack_polynomial` to work in."""


class Batch(State):
    """The strides of a minute and, from `level` on, what flows in a plant of one node in each."""

    unseen_w: float
    """How much further the filtered supply travels over all of them than its means do."""
    ends: IntPerStep
    """The place in the day's supply after its last step."""
    supplied_w: PerStep
    """The supply, summed over all steps up to there."""
    filtered_w: PerStep
    """The filtered supply, likewise."""
    steps: IntPerStep
    """Its length."""
    gap: PerStep
    """The steps from the middle of the stride before to its own, over which a stack can ramp."""
    supply_w: PerStep
    """The mean supply."""
    setpoint_w: PerStep
    """The mean of the filtered supply."""
    filter_w: PerStep
    """`BusState.filtered_w` at its end."""
    filter_rate: PerStep
    """`BusState.filtered_rate` at its end."""

    level: PerStep
    """Where the frequency settles on the droop curve."""
    surplus_w: PerStep
    """The supply beyond the battery's limit; negative for a deficit."""
    last_w: PerStep
    """The stack's power in the stride before."""
    can_rise_w: PerStep
    """How much higher the stack could have gone, to take up a surplus."""

    # As in `Flows`.
    stack_w: PerStep
    stack_a: PerStep
    mode: IntPerStep
    reference_w: PerStep
    draw_w: PerStep
    ac_w: PerStep
    battery_w: PerStep
    cell_a: PerStep
