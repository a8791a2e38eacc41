"""The designs of one sizing study: running them, and how each ranks."""

import math
from collections.abc import Sequence
from typing import Any

from esehe.common.errors import InputError
from esehe.fleet.scenario.model import Scenario
from esehe.studies.sizing.limits import Limit
from esehe.studies.sizing.search import Point
from esehe.studies.sweeps.design_figures import WORST, Checks, cost_key
from esehe.studies.sweeps.space import RATIOS, Axis
from esehe.studies.sweeps.sweep import Sweep
from esehe.studies.sweeps.trials import Trial

INFEASIBLE = 1e15
"""Added to a score, so that any design within the limits beats any beyond them."""


class Designs:
    """With a `screen_step_s`, designs are `screened` at that step, and some `confirmed`."""

    def __init__(
        self,
        sweep: Sweep,
        axes: list[Axis],
        limits: list[Limit],
        screen_step_s: int | None,
        screen_new: bool,
    ) -> None:
        """`screen_new` leaves out all aged runs in screening, for a search that allows for age."""
        self.sweep, self.axes, self.limits = sweep, axes, limits
        self.cost = cost_key(sweep.scenario)
        self.screening = _screening(sweep.scenario, screen_step_s or 0)
        self.screened: dict[Point, Trial] = {}
        self.confirmed: dict[Point, Trial] = {}
        """Run as the scenario says, and held to the limits in its worst year."""
        self.doubted: dict[Point, list[str]] = {}
        """The limits that a screened design is expected to break in its worst year."""
        self.ran_out: set[str] = set()
        """Which of `size.budget` and `size.confirm` cut the search short."""
        self._screen_new = screen_new
        self.screens = bool(self.screening or (screen_new and self._checks().concerns))
        keys = [axis.key for axis in axes]
        for ratio, capacity in RATIOS.items():
            if ratio in keys and capacity in keys:
                raise InputError(f"{ratio} sets {capacity}. Vary only one of the two.")
        if self.screening and "simulation.step_s" in keys:
            raise InputError("size.screen_step_s would override simulation.step_s. Unset it.")

    @property
    def trials(self) -> dict[Point, Trial]:
        """The best that is known of each."""
        return self.screened | self.confirmed

    def screen(self, points: Sequence[Point]) -> list[float]:
        """Their scores. The worst year's output is only projected, which saves a run."""
        if not self.screens:
            return self.confirm(points)
        checks = self._checks()
        concerns = tuple(concern for concern in checks.concerns if concern != "output")
        concerns = () if self._screen_new else concerns
        choices = [self.chosen(point) | self.screening for point in points]
        trials = self.sweep.run(choices, checks._replace(concerns=concerns))
        for point, trial in zip(points, trials, strict=True):
            own = {k: value for k, value in trial.settings.items() if k not in self.screening}
            self.screened[point] = trial._replace(settings=own)
        return list(map(self.score, points))

    def confirm(self, points: Sequence[Point]) -> list[float]:
        trials = self.sweep.run(list(map(self.chosen, points)), self._checks())
        self.confirmed.update(zip(points, trials, strict=True))
        return list(map(self.score, points))

    def chosen(self, point: Point) -> dict[str, Any]:
        return {axis.key: axis.values[index] for axis, index in zip(self.axes, point, strict=True)}

    def score(self, point: Point) -> float:
        figures = (self.confirmed.get(point) or self.screened[point]).figures
        if figures[self.cost] is None:
            return INFEASIBLE * (2 + len(self.limits))
        excess = sum(limit.excess(figures) for limit in self.limits)
        return INFEASIBLE * (1 + excess) if excess else min(figures[self.cost], INFEASIBLE)

    def described(self, point: Point) -> dict[str, Any]:
        trial, screened = self.confirmed.get(point), self.screened.get(point)
        screened_cost = screened.figures["lcoh_per_kg"] if trial and screened else None
        trial = trial or self.screened[point]
        priced = trial.figures[self.cost] is not None
        breaks = [limit.figure for limit in self.limits if priced and limit.excess(trial.figures)]
        breaks += [name for name in self.doubted.get(point, ()) if priced and name not in breaks]
        return {
            "settings": trial.settings,
            **trial.figures,
            "feasible": priced and not breaks,
            "breaks": breaks,
            "error": trial.error,
            "screened_only": point not in self.confirmed,
            "screened_lcoh_per_kg": screened_cost,
            "pareto": False,
        }

    def _checks(self) -> Checks:
        concerns = {WORST[limit.figure][1] for limit in self.limits if limit.figure in WORST}
        faults = set(self.sweep.scenario.size.ride_through)
        return Checks(tuple(sorted(faults)), tuple(sorted(concerns)))


def _screening(scenario: Scenario, step_s: int) -> dict[str, int]:
    """The settings that make a run coarse; none if it would be no coarser."""
    if step_s <= scenario.simulation.step_s:
        return {}
    record_step_s = math.lcm(step_s, scenario.simulation.record_step_s)
    return {"simulation.step_s": step_s, "simulation.record_step_s": record_step_s}
