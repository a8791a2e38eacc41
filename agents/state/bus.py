"""The AC bus's state."""

from esehe.common.state import State


class BusState(State):
    """The AC bus, as every unit measures it."""

    # Fixed by the design.
    has_battery: bool
    """Whether any node has cells."""
    no_supply_w: float
    """A supply up to this counts as none."""

    # Written by outages, and by the rules for starting and stopping.
    formed: bool
    """Whether something that can form the grid is in service."""
    needs_stack: bool
    """No battery is in service, so there is a grid only while a stack runs."""
    black: bool
    """Whether there is no grid."""
    lit_s: int
    """For how long a black start has been under way."""
    smoothed_w: float
    """The supply on which starts and stops are decided."""

    # Held for a minute.
    auxiliaries_w: float
    """All loads on the bus but the bridges."""
    extra_w: float
    """The part of that which is not the stacks' standby or running load."""
    surplus_above_w: float
    """The supply above which the modes see a surplus."""
    smooth_w: float
    """What the batteries' share may move by within a stride."""
    air_c: float
    """Air temperature."""

    # Written in every step.
    filtered_w: float
    """The supply after the low-pass filter of eq. 24."""
    filtered_rate: float
    """That filter's second state: the rate of its output."""
    setpoint_w: float
    """The filtered supply, as the stacks last heard of it."""
    frequency_hz: float
    """Deviation from the nominal frequency."""
    largest_hz: float
    """The largest deviation so far."""
    squared_hz2_s: float
    """The integral of its square."""
    available_j: float
    """Supply since the run began."""
    curtailed_j: float
    """What of it was not taken."""

    # Written when a minute is booked.
    black_s: int
    """Time spent black."""
