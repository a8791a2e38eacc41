"""The plant's agents together: the kernel's calls passed on to them, and the log of what befell."""

from collections.abc import Iterable
from typing import NamedTuple

import simpy

from esehe.agents.delivery.offtaker import OfftakerAgent
from esehe.agents.status import NO_CALL, RUNNING, TRIP
from esehe.agents.unit import UnitAgent
from esehe.fleet.plant.plant import Plant


class Entry(NamedTuple):
    """A line of the event log."""

    time_s: int
    event: str
    cause: str = ""
    unit: int | None = None
    stacks: int = 1
    verdict: str = ""


class Crew:
    """An agent for each unit, and one for the offtaker where there is one."""

    def __init__(self, env: simpy.Environment, plant: Plant) -> None:
        self._plant, state, chain = plant, plant.state, plant.hardware.chain
        self.units = [UnitAgent(env, d, state, i) for i, d in enumerate(plant.hardware.designs)]
        self._offtaker = OfftakerAgent(env, chain.offtake, state) if chain else None
        self.log: list[Entry] = []
        self.blackouts, self._black = 0, False

    def answer(self) -> None:
        """Act on what made the kernel return."""
        state = self._plant.state
        if state.calls:
            self._pass_on_calls()
        if state.bus.black != self._black:
            self._note_blackout("no stack" if state.bus.needs_stack else "deficit")

    def trip(self, units: Iterable[int], cause: str) -> None:
        """For units that a fault elsewhere takes down."""
        tripped = list(units)
        self._note_trips(tripped, cause)
        for index in tripped:
            self.units[index].answer(TRIP, fault=True)

    def run_back(self, dropped: Iterable[tuple[int, float]]) -> None:
        """For stacks that drop a share of their load in the instant of a fault, and run on."""
        state = self._plant.state
        stacks = state.stacks
        for index, share in dropped:
            power_w = stacks.power_w[index]
            drop_w = min(share * power_w, max(power_w - stacks.floor_w[index], 0.0))
            stacks.power_w[index] -= drop_w
            stacks.travel_w[index] += drop_w
            stacks.fast_ramp_s[index] += state.clock.step_s * (drop_w > stacks.ramp_w[index])
            state.clock.stale = True

    def go_black(self, cause: str) -> None:
        for agent in self.units:
            agent.answer(TRIP, fault=True)
        if not self._black:
            bus = self._plant.state.bus
            bus.black, bus.lit_s = True, 0
            self._note_blackout(cause)

    def _pass_on_calls(self) -> None:
        state = self._plant.state
        called = state.call.nonzero()[0]
        calls = dict(zip(called.tolist(), state.call[called].tolist(), strict=True))
        state.call[:], state.calls = NO_CALL, 0
        if self._offtaker and (asked := (chain := state.delivery).call):
            chain.call = NO_CALL
            if asked == TRIP and chain.status == RUNNING:
                cause = "no hydrogen" if chain.dry and chain.flexible else "no power"
                self.log.append(Entry(self._plant.now_s, "offtaker stop", cause))
            elif asked == TRIP:
                self.log.append(Entry(self._plant.now_s, "failed restart", "no power"))
            self._offtaker.answer(asked)
        self._note_trips([index for index, call in calls.items() if call == TRIP], "deficit")
        for index, call in calls.items():
            self.units[index].answer(call)

    def _note_trips(self, units: list[int], cause: str) -> None:
        if units:
            alone = units[0] if len(units) == 1 else None
            self.log.append(Entry(self._plant.now_s, "trip", cause, alone, len(units)))

    def _note_blackout(self, cause: str) -> None:
        self._black = not self._black
        self.blackouts += self._black
        entry = ("blackout", cause) if self._black else ("black start", "")
        self.log.append(Entry(self._plant.now_s, *entry))
