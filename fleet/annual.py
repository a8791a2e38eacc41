"""The annual study: one plant through its supply, with its wear and its cost."""

from dataclasses import replace

import numpy as np

from esehe.common.progress import Progress, part, silent
from esehe.datasets.reading import Sources
from esehe.fleet.lifetime import Project
from esehe.fleet.plant.wear import Wear
from esehe.fleet.results.accounts import account
from esehe.fleet.results.availability import lost_by_cause
from esehe.fleet.results.outcome import Outcome
from esehe.fleet.results.pricing import appraise
from esehe.fleet.results.typical_year import with_typical_year
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import supply_for
from esehe.fleet.world.verdicts import Judge
from esehe.fleet.world.world import World


def simulate(
    scenario: Scenario, sources: Sources, progress: Progress = silent, judge: Judge | None = None
) -> Outcome:
    if scenario.lifetime.mode == "scaled":
        world = World(scenario, supply_for(scenario, sources), judge=judge)
        return appraise(run_world(world, progress))
    project = Project(scenario, sources, judge)
    first = run_world(project.first, part(progress, 0, len(project.simulated)))
    return appraise(project.live_on(first, progress))


def run_world(world: World, progress: Progress = silent) -> Outcome:
    """Run to the end. Where there are outages, a second run without them shows what they cost."""
    twinned = bool(world.outages) and world.scenario.faults.count_losses
    world.advance_to(world.end_s, part(progress, 0, 1 + twinned))
    outcome = with_typical_year(account(world))
    if not twinned:
        return outcome
    settings = {"faults.enabled": False, "event": (), "simulation.recorded_units": 0}
    wear = Wear.feeding_back(world.scenario) if world.wear.fed_back else None
    twin = World(world.scenario.with_settings(settings), world.supply, wear=wear)
    twin.advance_to(twin.end_s, part(progress, 1, 2))
    series, unharmed = outcome.tables["timeseries"], account(twin).tables["timeseries"]
    starts_s = (series["time"] - world.supply.midnight).dt.total_seconds()
    lost_kg = lost_by_cause(
        world.outages,
        world.scenario.plant,
        np.append(starts_s, world.end_s),
        (unharmed["hydrogen_kg"] - series["hydrogen_kg"]).to_numpy(),
    )
    return replace(outcome, figures=outcome.figures | {"lost_hydrogen_kg": lost_kg})
