"""The batteries' state."""

from esehe.agents.state.arrays import IntPerNode, PerNode
from esehe.common.state import State


class BatteryState(State):
    """Each node's cells. A node with none has a nameplate of zero."""

    # Fixed by the design.
    nameplate_j: PerNode
    """Energy when new."""
    nominal_v: PerNode
    """Open-circuit voltage at half charge."""
    soc_min: PerNode
    """Lowest SOC allowed."""
    soc_max: PerNode
    """Highest SOC allowed."""
    soc_error: PerNode
    """What the SOC estimate reads above the truth."""
    climate_control: PerNode
    """Share of the air's departure from 25 C that is kept from the cells."""
    rise_k: PerNode
    """Added to the cells' temperature."""
    prismatic: PerNode
    """1 where the prismatic cell's law ages it. Only then are that law's stresses summed."""
    serving: IntPerNode
    """For each unit, the node whose battery serves it: its own, or the central one."""

    # Written by ageing, and by outages.
    capacity_j: PerNode
    """Energy at its present age."""
    cell_ohm: PerNode
    """Resistance at its present age."""
    in_service: PerNode
    """The share of its power that is in service."""

    # Held for a minute.
    voltage_v: PerNode
    """Open-circuit voltage."""
    loop_ohm: PerNode
    """Resistance of the cells and of their converter."""
    soc_per_a_s: PerNode
    """Change of SOC for a coulomb."""
    charge_w: PerNode
    """The most that it may take from the DC bus."""
    discharge_w: PerNode
    """The most that it may give."""
    down_w: PerNode
    """Its droop curve at level -1, positive to charge."""
    offset_w: PerNode
    """The same, at level 0."""
    up_w: PerNode
    """The same, at level 1."""

    # Written in every step.
    soc: PerNode
    """Stored energy over `capacity_j`."""
    extreme: PerNode
    """The furthest that the SOC has gone since it last turned."""
    direction: PerNode
    """1 while the SOC rises, and -1 while it falls."""

    # Written when a minute is booked.
    booked_soc: PerNode
    """The SOC up to which `stored_j` is booked."""
    soc_lowest: PerNode
    """Since the run began."""
    soc_highest: PerNode
    """Since the run began."""
    stored_j: PerNode
    """Change in store since the run began."""
    loss_j: PerNode
    """Lost in the cells' resistance."""
    throughput_j: PerNode
    """Charged plus discharged."""
    c_rate_j: PerNode
    """The throughput, weighted by its C-rate."""
    cell_c: PerNode
    """The cells' temperature in the last minute."""
    heat_factor: PerNode
    """How much faster than at 25 C they age there."""
    calendar_stress_s: PerNode
    """Time, weighted by the stress of SOC and temperature."""
    prismatic_stress_s: PerNode
    """The same, by the prismatic cell's law."""
    cold_j: PerNode
    """The throughput, weighted by that law's factor for the cold."""
