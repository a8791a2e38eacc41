"""The plant's hardest years: the leanest weather, on worn batteries, stacks and PV."""

from collections.abc import Collection
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from esehe.common.clock import QUARTER_S, YEAR_DAYS
from esehe.common.compiled import Floats
from esehe.datasets.reading import Sources
from esehe.degradation.duty import BatteryDuty, StackDuty
from esehe.fleet.lifetime import faded_supply
from esehe.fleet.plant.wear import Wear
from esehe.fleet.results.accounts import account
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.results.projection import course_of, pv_output, stack_yield, supply_left
from esehe.fleet.results.typical_year import with_typical_year
from esehe.fleet.world.supply import supply_for
from esehe.fleet.world.verdicts import Judge
from esehe.fleet.world.world import World

Concern: TypeAlias = Literal["operation", "output"]
"""Blackouts, starts and curtailment; or the hydrogen made and delivered."""
WORN_OUT = 1 - 1e-6
"""The lives used by a part on its last day."""
SECOND_STEP_S = 10
"""A second aged run has the same worn batteries as the first, which has shown what the fastest
ramps do to them. It is there for the last year's weaker PV."""


class Age(NamedTuple):
    year: float
    """Counted from 0; it sets the PV's fade."""
    battery_lives: Floats
    stack_lives: Floats


class _HeldWear(Wear):
    """Parts that stay at one age, and so are never replaced."""

    def update(self, battery_duty: BatteryDuty, stack_duty: StackDuty) -> list[tuple[str, int]]:
        return []


def hard_years(
    outcome: Outcome, sources: Sources, concerns: Collection[Concern], judge: Judge
) -> pd.DataFrame:
    """A row for each year that may be the worst in these respects, with `monthly`'s columns.

    Unless every year was simulated, the supply is run again on the aged plant.
    """
    operation = outcome.tables.get("operation")
    if operation is None:
        found = [each_year(outcome)]
    else:
        found = [operation[operation["simulated"]]]
        if operation["simulated"].all():
            return found[0]
    ages = (hardest_age(outcome, each) for each in ("output", "operation") if each in concerns)
    for number, age in enumerate({age.year: age for age in ages}.values()):
        least_step_s = SECOND_STEP_S if number else 1
        found.append(each_year(run_aged(outcome, sources, age, least_step_s, judge)))
    return pd.concat(found, join="inner", ignore_index=True)


def hardest_age(outcome: Outcome, concern: Concern) -> Age:
    """The last year, or for output the eve of the last new stacks if that is leaner.

    Either way the batteries are taken at their oldest, whichever year that falls in: a small
    error in their life would move it there.
    """
    years = outcome.scenario.economics.years
    course = course_of(outcome, years)
    batteries, stacks = course.battery_lives[-1].clip(max=WORN_OUT), course.stack_lives
    last = Age(years - 1, batteries, stacks[-1])
    if concern == "operation" or stacks[-1].mean() < 1:
        return last
    used = stacks.mean(axis=1)
    replaced_at = float(np.interp(np.floor(used[-1]), used, np.arange(years + 1)))
    eve = Age(max(replaced_at - 1, 0), batteries, np.full(stacks.shape[1], WORN_OUT))

    def output(age: Age) -> float:
        supply = np.interp(age.year, np.arange(years), supply_left(outcome, years))
        return float(supply * stack_yield(outcome, np.array([age.stack_lives] * 2))[0])

    return min(last, eve, key=output)


def run_aged(
    outcome: Outcome, sources: Sources, age: Age, least_step_s: int, judge: Judge
) -> Outcome:
    """The scenario's whole span again, with the plant held at an age."""
    step_s = max(outcome.scenario.simulation.step_s, least_step_s)
    scenario = outcome.scenario.with_settings(
        {"simulation.step_s": step_s, "simulation.record_step_s": QUARTER_S}
    )
    left = pv_output(scenario, 2)[1] ** age.year
    supply = faded_supply(scenario, sources, supply_for(scenario, sources), left)
    wear = _HeldWear.feeding_back(scenario)
    wear.skip_to({"battery": age.battery_lives, "stack": age.stack_lives})
    world = World(scenario, supply, wear=wear, judge=judge)
    world.advance_to(world.end_s)
    return with_typical_year(account(world))


def each_year(outcome: Outcome) -> pd.DataFrame:
    """Each twelve months of a run, and its last twelve. Up to a year, it is its typical year."""
    year = outcome.figures["per_year"]
    if outcome.figures["days"] <= YEAR_DAYS + 1:
        return pd.DataFrame([year])
    monthly = outcome.tables["monthly"]
    ends = np.append(0.0, monthly["days"].cumsum())
    totals = np.vstack([np.zeros(len(year)), monthly[list(year)].cumsum()])
    length = min(YEAR_DAYS + 0.25, ends[-1])
    begins = np.append(np.arange(0, ends[-1] - length, length), ends[-1] - length)
    return pd.DataFrame(
        {
            name: np.interp(begins + length, ends, total) - np.interp(begins, ends, total)
            for name, total in zip(year, totals.T, strict=True)
        }
    )
