"""The units of a window and their state, and the lumping of a fleet into a few of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from esehe.agents.design import UnitDesign
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.scenario.model import Scenario


class Standing(NamedTuple):
    """What the annual run holds for a unit's stack, for a minute or until an agent acts.

    For lumped units each is the mean, so a flag is the share of them for which it holds.
    """

    on: float
    waiting: float
    plan_w: float
    """What the schedule adds to its share of the supply."""
    auxiliary_w: float
    """With its part of the compressor's and the offtaker's load."""
    floor_w: float
    lowest_w: float
    highest_w: float
    rise_w_s: float
    surplus_rise_w_s: float


@dataclass(frozen=True)
class Member:
    """One unit, or `count` alike that move as one."""

    design: UnitDesign
    soc: float
    health: float
    """The battery's capacity, as a share of its nameplate."""
    temperature_c: float
    running: bool = True
    stopping: bool = False
    """Still running, on its way down."""
    stack_w: float | None = None
    standing: Standing | None = None
    """For these two, None: as in steady state, with no schedule."""
    units: tuple[int, ...] = ()
    """Their numbers in the annual run."""
    count: int = 1

    @property
    def name(self) -> str:
        return self.design.name if self.count == 1 else f"{self.count} like {self.design.name}"


def new_members(scenario: Scenario) -> list[Member]:
    """The units as they are built: warm, running, and at their initial SOC."""
    return [
        Member(
            design,
            design.battery.initial_socs[0],
            design.battery.initial_health,
            design.stack.operating_c,
        )
        for design in scenario.designs()
    ]


def lump(members: Sequence[Member], most: int, struck: Sequence[int] = (1,)) -> list[Member]:
    """At most `most` members, or as many more as it takes to keep each fault apart.

    Those on which faults fall come first, in groups of the sizes in `struck`. The rest are grouped
    into stopped units, and running ones with and without a battery. Where there is room, those
    that are ramping down are set apart. Groups are then halved by SOC, the widest first.
    """
    if len(members) <= most:
        return list(members)
    rest = iter(members)
    apart = [list(islice(rest, size)) for size in struck]
    kinds: dict[tuple[bool, bool], list[Member]] = {}
    for member in sorted(rest, key=lambda member: member.soc):
        kind = (member.running, member.running and member.design.has_battery)
        kinds.setdefault(kind, []).append(member)
    groups = list(kinds.values())
    for group in groups[:]:
        stopping = [member for member in group if member.stopping]
        if 0 < len(stopping) < len(group) and len(apart) + len(groups) < most:
            group[:] = [member for member in group if not member.stopping]
            groups.append(stopping)
    while groups and len(apart) + len(groups) < most:
        widest = max(groups, key=lambda group: group[-1].soc - group[0].soc)
        if widest[-1].soc == widest[0].soc:
            break
        groups = [group for group in groups if group is not widest]
        groups += [widest[: len(widest) // 2], widest[len(widest) // 2 :]]
    return [group[0] if len(group) == 1 else merge(group) for group in (*apart, *groups)]


def merge(group: Sequence[Member]) -> Member:
    """The group's middle member, with the group's mean ratings and state."""
    designs = [member.design for member in group]
    stored = [member for member in group if member.design.has_battery] or group
    middle = stored[len(stored) // 2]
    nameplates = [member.design.battery.energy_mwh for member in stored]
    capacities = [member.design.battery.energy_mwh * member.health for member in stored]
    stack = {"rated_mw": fmean(design.stack.rated_mw for design in designs)}
    battery = {
        "energy_mwh": sum(nameplates) / len(group),
        "power_mw": sum(member.design.battery.power_mw for member in stored) / len(group),
    }
    converter = {
        "ac_dc_mva": fmean(design.ac_dc_w for design in designs) / 1e6,
        "stack_dc_dc_mw": fmean(design.stack_dc_dc_w for design in designs) / 1e6,
    }
    standings = [member.standing for member in group if member.standing]
    return replace(
        middle,
        design=replace(
            middle.design,
            stack=middle.design.stack.model_copy(update=stack),
            battery=middle.design.battery.model_copy(update=battery),
            converter=middle.design.converter.model_copy(update=converter),
        ),
        soc=fmean([member.soc for member in stored], capacities),
        health=sum(capacities) / sum(nameplates),
        temperature_c=fmean(member.temperature_c for member in group),
        stopping=all(member.stopping for member in group),
        count=len(group),
        stack_w=None if middle.stack_w is None else fmean(m.stack_w or 0.0 for m in group),
        standing=Standing(*map(fmean, zip(*standings, strict=True))) if standings else None,
        units=tuple(unit for member in group for unit in member.units),
    )


def central_storage(scenario: Scenario) -> Member | None:
    """A `central` plant's battery as it is built, behind a bridge of its power. No stack runs."""
    if scenario.plant.topology != "central" or not (battery := Hardware.of(scenario).central):
        return None
    converter = scenario.converter.model_copy(update={"ac_dc_mva": battery.power_mw})
    design = UnitDesign("storage", scenario.stack, battery, converter)
    soc, health = battery.initial_socs[0], battery.initial_health
    return Member(design, soc, health, scenario.stack.operating_c, running=False)
