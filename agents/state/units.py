"""All that the units' local logic reads and writes."""

from esehe.agents.state.arrays import IntPerNode, PerNode
from esehe.agents.state.battery import BatteryState
from esehe.agents.state.bus import BusState
from esehe.agents.state.control import ControlState, OrderState
from esehe.agents.state.converters import BridgeState, ConverterState
from esehe.agents.state.delivery import DeliveryState
from esehe.agents.state.stack import StackState
from esehe.common.state import State


class ClockState(State):
    """Whole seconds from the local midnight of day 0."""

    step_s: int
    """The time step."""
    minute_s: int
    """The whole steps that fit in a minute, or one step where that is longer."""
    stride_tolerance: float
    """`BusState.smooth_w` as a share of the running stacks' rating."""
    longest_stride: int
    """The most steps that are taken as one where the supply is smooth."""
    last_steps: int
    """How many the last stride had."""
    now_s: int
    """The time that has been reached."""
    quarter: int
    """The schedule's point at that time."""
    booked_s: int
    """The time up to which the totals are booked."""
    watched_s: int
    """When starts and stops were last decided."""
    next_minute_s: int
    """When what is held must be set again."""
    stale: bool
    """Whether it must be set again at once, as something has changed."""
    resting: bool
    """No supply and no stack on: a step may then cross a quarter-hour."""


class Flows(State):
    """What flows in each node. Every step writes these, and the last step's values remain."""

    ac_w: PerNode
    """Into the bridge."""
    battery_w: PerNode
    """From the DC bus to the battery."""
    cell_a: PerNode
    """Into the cells."""
    stack_w: PerNode
    """Into the stack."""
    stack_a: PerNode
    """Its current."""
    draw_w: PerNode
    """All that the DC bus gives but to the battery."""
    mode: IntPerNode
    """The mode that was chosen for the step."""
    share_w: PerNode
    """The stack's share of the supply."""
    reference_w: PerNode
    """What the mode asks of the battery."""
    spent_ac_w: PerNode
    """`ac_w` at level 2, with the battery at its limit."""
    reach_stack_w: PerNode
    """`stack_w` at level 3, at the end of the fast ramp."""
    reach_draw_w: PerNode
    """`draw_w` at level 3."""
    reach_ac_w: PerNode
    """`ac_w` at level 3."""


class UnitsState(State):
    """The units on their bus."""

    units: int
    """How many have a stack. They are the first nodes."""
    nodes: int
    """One more than `units` where there is a central storage plant."""
    calls: int
    """How many entries of `call` are set, and the offtaker's."""
    clock: ClockState
    bus: BusState
    control: ControlState
    orders: OrderState
    stacks: StackState
    batteries: BatteryState
    bridges: BridgeState
    bucks: ConverterState
    """Between the DC bus and the stack."""
    stages: ConverterState
    """Between the DC bus and the battery."""
    delivery: DeliveryState
    flows: Flows
    call: IntPerNode
    """What the rules for starting and stopping ask of each unit's agent."""
