"""The paper's figures that follow from its own inputs, worked out with the product's laws."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from esehe.agents.physics.converter import leg_losses
from esehe.degradation import lives
from esehe.degradation.battery_wear import miner_damage
from esehe.degradation.cycles import CycleCounter
from esehe.economics.cash_flow import capital
from esehe.fleet.plant.hardware import Hardware
from esehe.fleet.scenario.model import Scenario
from esehe.studies.paper.claims import Claim, as_printed, by_construction

DEPTH, CYCLES_PER_YEAR = 0.05, 730
FADE_PER_YEAR = {"central": 0.056, "esehe": 0.045}
STAGE_A = 2061.0
SOLVED_FOR = (
    f"The paper gives no current. We solved {STAGE_A:g} A from its losses, so meeting them is no "
    "evidence for either."
)

_claim = partial(as_printed, "From the paper's inputs")


def arithmetic() -> Iterator[Claim]:
    paper = Scenario()
    yield from _ageing(paper)
    yield from _converter_costs(paper)
    yield from (by_construction(claim, SOLVED_FOR) for claim in _losses(paper))


def _ageing(paper: Scenario) -> Iterator[Claim]:
    ageing, prices = paper.ageing, paper.economics
    to_failure = 1 / miner_damage(ageing, np.array([DEPTH]))[0]
    yield _claim("Cycles to failure at 5 % depth", "", "16,351", to_failure)
    cycles = CycleCounter().remainder([0.5, *[0.5 + DEPTH, 0.5] * CYCLES_PER_YEAR])
    damage = float(cycles.counted @ miner_damage(ageing, cycles.depth))
    yield _claim("Miner damage of 730 such cycles", "% a year", "4.5", 100 * damage)

    replaced = {}
    for topology, interval, count in (("central", "3.57", "5"), ("esehe", "4.44", "4")):
        life_years = (1 - ageing.end_of_life_capacity) / FADE_PER_YEAR[topology]
        replaced[topology] = lives.replacements(np.array([prices.years / life_years]))[0]
        rate = f"at {100 * FADE_PER_YEAR[topology]:g} % a year"
        yield _claim(f"Replacement interval {rate}", "years", interval, life_years)
        yield _claim(f"Replacements in 20 years {rate}", "", count, replaced[topology])
    per_kwh = prices.battery_replacement_per_kwh - prices.battery_recycling_per_kwh
    saving = (replaced["central"] - replaced["esehe"]) * 1e3 * paper.battery.energy_mwh * per_kwh
    yield _claim("Saving on replacements", "M CNY", "0.6", saving / 1e6)


def _converter_costs(paper: Scenario) -> Iterator[Claim]:
    cost = {}
    for topology, printed in (("central", "5.06"), ("esehe", "4.75")):
        ratings = Hardware.of(paper.with_settings({"plant.topology": topology})).ratings()
        cost[topology] = capital(ratings | {"pv_dc_mw": 0, "wind_mw": 0}, paper.economics)[
            "converters"
        ]
        yield _claim(f"Converter cost, {topology}", "M CNY", printed, cost[topology] / 1e6)
    yield _claim("Saving on converters", "%", "6", 100 * (1 - cost["esehe"] / cost["central"]))


def _losses(paper: Scenario) -> Iterator[Claim]:
    leg = leg_losses(paper.converter, paper.converter.switch_serves_mw * 1e6)
    switching_w = leg.switching * STAGE_A
    conduction_w = leg.loss_w(STAGE_A) - leg.idle_w - switching_w
    yield _claim("Conduction loss of one stage at 2061 A", "kW", "5.82", conduction_w / 1e3)
    yield _claim("Switching loss of one stage", "W", "280", switching_w)
    gain = 2 * conduction_w / (paper.stack.rated_mw * 1e6)
    yield _claim("Two stages' conduction loss over 5 MW", "%", "0.233", 100 * gain)
