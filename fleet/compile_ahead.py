"""The second process of a first run (`world/first_run.py`): it calls the smaller kernels."""

from esehe.datasets.reader.sources import default_year
from esehe.datasets.reading import Sources
from esehe.degradation.cycles import CycleCounter
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.supply import supply_for
from esehe.fleet.world.world import World

if __name__ == "__main__":
    scenario = Scenario()
    World(scenario, supply_for(scenario, Sources(default_year()))).ems.replan()
    CycleCounter().remainder()
