"""Which parts are in service: each outage as a simpy process, and what it does to the plant."""

from collections import Counter
from collections.abc import Callable, Generator
from typing import Any, TypeAlias

import simpy

from esehe.agents.status import STOP, TRIP
from esehe.common.clock import QUARTER_S, QUARTERS_PER_DAY
from esehe.ems.agent import EmsAgent
from esehe.fleet.plant.plant import Plant
from esehe.fleet.world.crew import Crew, Entry
from esehe.fleet.world.outages import CHAIN_CAUSES, UNIT_CAUSES, Outage
from esehe.fleet.world.verdicts import JUDGED_CAUSES, Verdict

Process: TypeAlias = Generator[simpy.Event, Any, None]


class Service:
    """Outages may overlap: a part is back when the last of them ends.

    `judge` gives one verdict on all the faults of the present second, if anyone does. `lose_pv` is
    told the share that is out.
    """

    def __init__(
        self,
        env: simpy.Environment,
        plant: Plant,
        crew: Crew,
        ems: EmsAgent,
        judge: Callable[[], Verdict] | None,
        lose_pv: Callable[[float], None],
    ) -> None:
        self._env, self._plant, self._crew, self._ems = env, plant, crew, ems
        self._judge, self._lose_pv = judge, lose_pv
        self._out: Counter[tuple[str, int]] = Counter()
        self._pv_lost: list[float] = []
        self._verdicts: dict[int, Verdict] = {}

    def suffer(self, outage: Outage) -> Process:
        yield self._env.timeout(outage.begin_s - self._env.now)
        self._plant.close_books()
        self._strike(outage)
        self._env.process(self._replan())
        yield self._env.timeout(outage.end_s - outage.begin_s)
        self._plant.close_books()
        self._change(outage, "back", -1)
        self._env.process(self._replan())

    def _strike(self, outage: Outage) -> None:
        """Faults of one second share a verdict, which the first of them carries out."""
        if self._judge and outage.begin_s not in self._verdicts and self._is_under_load(outage):
            verdict = self._verdicts[outage.begin_s] = self._judge()
            self._change(outage, "out", +1, str(verdict))
            if verdict.black:
                self._crew.go_black(outage.cause)
            self._crew.trip(verdict.tripped, outage.cause)
            self._crew.run_back(verdict.run_back)
        else:
            shared = self._verdicts.get(outage.begin_s) if outage.cause in JUDGED_CAUSES else None
            self._change(outage, "out", +1, str(shared or ""))

    def _is_under_load(self, outage: Outage) -> bool:
        """Whether it is a fault that strikes a part in service, while a stack is loaded."""
        power_w, cause, unit = self._plant.state.stacks.power_w, outage.cause, outage.unit
        if cause not in JUDGED_CAUSES or not power_w.any():
            return False
        if cause == "pv":
            return True
        pooled = cause == "battery" and self._plant.hardware.central
        if self._out[cause, unit] or (self._out["unit", unit] and not pooled):
            return False
        return bool(cause != "stack" or power_w[unit])

    def _change(self, outage: Outage, event: str, change: int, verdict: str = "") -> None:
        plant, out, cause, unit = self._plant, self._out, outage.cause, outage.unit
        struck = unit if cause in UNIT_CAUSES else None
        self._crew.log.append(Entry(plant.now_s, event, cause, struck, verdict=verdict))
        out[cause, unit] += change
        if cause == "pv":
            (self._pv_lost.append if change > 0 else self._pv_lost.remove)(outage.fraction)
            self._lose_pv(min(sum(self._pv_lost), 1.0))
        elif cause == "ems":
            self._ems.linked = not out["ems", 0]
            plant.drop_plan(plant.now_s // QUARTER_S % QUARTERS_PER_DAY)
        elif cause in CHAIN_CAUSES:
            plant.state.delivery.intake_open = not (out["compressor", 0] or out["purifier", 0])
            plant.state.delivery.tank_open = not out["tank", 0]
        else:
            self._switch_parts(cause, unit)

    def _switch_parts(self, cause: str, unit: int) -> None:
        out, state = self._out, self._plant.state
        self._plant.set_service(
            unit,
            stack=not any(out[name, unit] for name in ("stack", "maintenance", "unit")),
            battery=not out["battery", unit],
            bridge=not out["unit", unit],
            central=not out["central", 0],
        )
        if not state.stacks.in_service[unit]:
            planned = not (out["stack", unit] or out["unit", unit])
            self._crew.units[unit].answer(STOP if planned else TRIP, fault=True)
        if not state.bus.formed:
            self._crew.go_black(cause)

    def _replan(self) -> Process:
        yield self._env.timeout(0)  # The units act on the change first.
        self._ems.replan()
