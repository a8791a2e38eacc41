"""The stacks' state."""

from typing import Annotated

import numpy as np

from esehe.agents.state.arrays import (
    FIT_TERMS,
    NODES,
    IntPerNode,
    PerNode,
)
from esehe.common.compiled import Floats
from esehe.common.state import Shape, State


class StackState(State):
    """Each unit's stack, with its balance of plant."""

    # Fixed by the design.
    rated_w: PerNode
    """Rated DC power."""
    min_load_w: PerNode
    """Lowest steady power."""
    steady_a: PerNode
    """The current at that power, when new and warm."""
    dip_w: PerNode
    """The lowest power while the gas is pure enough."""
    dip_a: PerNode
    """The current at that power."""
    steady_kg_s: PerNode
    """Hydrogen at the lowest steady power."""
    marginal_j_kg: PerNode
    """Energy for each kg above that."""
    held_gas_kg: PerNode
    """Hydrogen under pressure, which venting loses."""
    ramp_w: PerNode
    """The most that the power moves in a step, on the normal ramp."""
    fast_ramp_w: PerNode
    """The same, on the fast ramp."""
    surplus_ramp_w: PerNode
    """The one of these two on which it takes up a surplus."""
    climb_w: PerNode
    """The least that it may rise in a step while it is below its steady minimum."""
    frost_w_k: PerNode
    """Frost protection, for each K of frost."""
    hot_standby_s: PerNode
    """Time in hot standby where no schedule says."""
    holds_pressure_s: PerNode
    """Time after which a standing unit is vented."""
    standby_w: PerNode
    """Auxiliary load when stopped."""
    running_w: PerNode
    """Auxiliary load when starting or running, without cooling."""
    cooling_load: PerNode
    """Electricity for each unit of heat that cooling removes."""
    dead_band_w: PerNode
    """Power that counts as none when the mode is chosen."""
    max_v: PerNode
    """The highest voltage that the buck can give."""
    start_need_w: PerNode
    """What the unit draws at minimum load, beyond what it draws at rest."""

    # Written by the unit's agent, and by outages.
    status: IntPerNode
    """OFF, STARTING or RUNNING."""
    in_service: IntPerNode
    """0 while faulted or in maintenance."""
    held_until_s: PerNode
    """The end of its minimum up or down time."""
    starts: PerNode
    """Starts that were completed."""
    cold_starts: PerNode
    """Those of them that were cold."""
    trips: PerNode
    """Times that it was cut under load, and vented."""
    fault_trips: PerNode
    """Those of them that a fault caused."""
    purity_stops: PerNode
    """Times that it was stopped at the limit of hydrogen in oxygen."""
    purges: PerNode
    """Starts that followed a venting."""
    hot_starts: PerNode
    """Starts from hot standby."""
    stopped_s: PerNode
    """When it last came to a stand."""
    thaw_w: PerNode
    """Heat with which a start makes up for `frost_owed_j`."""

    # Written by the unit's agent, and by the rules of `standby`.
    hot: IntPerNode
    """1 in hot standby."""
    vented: IntPerNode
    """1 from a venting until the purge is done."""
    refill_kg: PerNode
    """Hydrogen that must still go to building the pressure."""

    # Held for a minute.
    on: IntPerNode
    """1 while the status is RUNNING."""
    active: IntPerNode
    """1 while it is starting, running or ramping down."""
    has_room: IntPerNode
    """1 while the battery that serves it can charge."""
    waiting: IntPerNode
    """1 while it is off for lack of supply, is starting, or is faulted."""
    max_w: PerNode
    """The highest power that its temperature and converters allow."""
    lowest_w: PerNode
    """The least that its mode may ask while it is on; otherwise zero."""
    longest_run_s: PerNode
    """What is left of a stop's ramp. A stride would count a stack as running to its own end."""
    floor_w: PerNode
    """How far it goes down to save the grid."""
    highest_w: PerNode
    """The most that its mode may ask: `max_w`, or less as the tank fills."""
    rise_w: PerNode
    """The most that the power rises in a step, on the normal ramp."""
    surplus_rise_w: PerNode
    """The same, to take up a surplus."""
    heating_w: PerNode
    """The part of `auxiliary_w` that heats: against frost, or in hot standby."""
    heater_w: PerNode
    """The part of that which reaches the lye."""
    unheated_w: PerNode
    """Frost protection that it goes without, as it has no power."""
    base_w: PerNode
    """Its share of the supply is this, plus `participation` times the filtered supply."""
    participation: PerNode
    """Its part of the running stacks' rating."""
    auxiliary_w: PerNode
    """Its load on the AC bus."""
    fit: Annotated[Floats, Shape(np.float64, FIT_TERMS, NODES)]
    """Current over power, as a polynomial in the power."""
    fitted_c: PerNode
    """The temperature for which `fit`, `max_w` and the three below hold."""
    warmth: PerNode
    """The share of its upward ramps that it is allowed."""
    shunt_per_ohm: PerNode
    """The first of `gas.leaks`."""
    diffused: PerNode
    """The second."""

    # Written in every step.
    power_w: PerNode
    """At the terminals, in the last step."""
    mode: IntPerNode
    """A to H, in the last step."""
    fast_ramp_s: PerNode
    """Time spent beyond the normal ramp."""
    travel_w: PerNode
    """The sum of all changes in `power_w`, by which swings wear it."""

    # Written when a minute is booked.
    temperature_c: PerNode
    """Of stack and lye together."""
    cooling_w: PerNode
    """Heat that cooling removed."""
    hto: PerNode
    """Hydrogen in oxygen."""
    hto_highest: PerNode
    """Since the run began."""
    frost_owed_j: PerNode
    """Frost protection that it has gone without since its last start."""
    energy_j: PerNode
    """Taken at the terminals since the run began."""
    auxiliary_j: PerNode
    """Taken by the auxiliaries."""
    standby_j: PerNode
    """The part of that which a standing stack took, but for heating."""
    heating_j: PerNode
    """The part which heated."""
    hot_s: PerNode
    """Time in hot standby."""
    hydrogen_kg: PerNode
    """Given at the outlet since the run began."""
    vented_kg: PerNode
    """Made beyond that, to replace what was vented."""
    running_s: PerNode
    """Time with current flowing."""
    mode_s: Annotated[Floats, Shape(np.float64, 8, NODES)]
    """Time in each mode."""
