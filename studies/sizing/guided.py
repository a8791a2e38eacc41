"""A search that runs few designs, since an hourly model says which are worth running.

Each round fits the model to the runs so far and runs two more: the cheapest that it expects, and
one where its doubt leaves the most to gain. Then the best is confirmed, and corrected by that run,
until a confirmed design leads. Which are tried depends on the seed, never on the workers.
"""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import differential_evolution

from esehe.common.compiled import Floats
from esehe.studies.sizing.calibration import Runs
from esehe.studies.sizing.designs import INFEASIBLE, Designs
from esehe.studies.sizing.forecast import BROKEN, Forecast
from esehe.studies.sizing.hourly_plant import HourlyPlant, Sizes
from esehe.studies.sizing.lattice import Lattice
from esehe.studies.sizing.search import Point
from esehe.studies.sweeps.space import RATIOS

GAIN = 0.16
"""Over `size.budget`, the share of the cost that is worth another run: 0.2 % at 80."""
HOPE, CARE = 1.5, 0.3
"""In standard deviations of the forecast: for a design to explore, and for one to confirm."""
REACH = 0.75
"""A new design lies this near to one of the leaders on every axis: about a doubling."""
LEADERS = 3
MOST_MISSES = 3
POPULATION, GENERATIONS = 10, 4
"""For each axis, in the search of the forecast."""
BARRED = 1e4
USUAL_DESIGNS = 24
PROBES = {"battery.energy_mwh": 1.5, "battery.power_mw": 0.5, "tank.capacity_kg": 1.25}
"""The hourly model sees what these cost, but only a part of what they do."""
_SUPPLY = dict.fromkeys((*RATIOS, *RATIOS.values()), 1)
HELPS = {
    "shortfall_share": _SUPPLY | {"tank.capacity_kg": 2, "offtake.kg_per_h": -1},
    "hydrogen_kg_per_year": _SUPPLY | {"plant.units": 1},
    "blackout_hours_per_year": {"battery.energy_mwh": 4, "battery.power_mw": 4},
}


class Guide:
    def __init__(self, designs: Designs, plant: HourlyPlant) -> None:
        self._designs, self._plant = designs, plant
        self._lattice = Lattice(designs.axes, plant)
        scenario = designs.sweep.scenario
        self._budget, self._confirm = scenario.size.budget, scenario.size.confirm
        self._random = np.random.default_rng(scenario.simulation.seed)
        self._population: Floats = np.zeros((0, len(designs.axes)))

    def search(self, start: Sizes) -> Point:
        """Returns the point that stood for `start`."""
        designs, worth = self._designs, GAIN / self._budget
        designs.sweep.planned = min(self._budget, USUAL_DESIGNS)
        allowance = self._budget - min(self._confirm, self._budget // 4) * designs.screens
        first = self._lattice.nearest(start._replace(units=np.ceil(start.units - 1e-6)))
        designs.screen([first])
        designs.screen(self._opening(first)[: allowance - 1])
        daring = {limit.figure: -HOPE / 2 for limit in designs.limits}
        expected: list[float] = []
        patience = max(self._budget // 40, 2)
        while (room := allowance - len(designs.trials)) > 0:
            self._fit()
            best, score = self._cheapest(self._leaders(), REACH, [], 0, {})
            expected.append(score)
            if len(expected) > patience and np.ptp(expected[-patience - 1 :]) < worth:
                break
            tried = [*designs.trials, best]
            hopeful, _ = self._cheapest(self._leaders(), REACH, tried, HOPE, daring)
            if not (new := [p for p in dict.fromkeys((best, hopeful)) if p not in designs.trials]):
                break
            designs.sweep.planned = max(designs.sweep.planned, len(designs.trials) + 6)
            designs.screen(new[:room])
        self._settle(worth)
        if room <= 0 or len(designs.trials) >= self._budget:
            designs.ran_out.add("size.budget")
        self._doubt()
        return first

    def _opening(self, first: Point) -> list[Point]:
        """The model's optimum once it has met one run, and a step where it is least sure."""
        axes, lattice = self._designs.axes, self._lattice
        self._fit()
        reach = np.array([0 if axis.key == "battery.power_mw" else np.inf for axis in axes])
        if not any(limit.figure == "blackout_hours_per_year" for limit in self._designs.limits):
            reach[[axis.key == "battery.energy_mwh" for axis in axes]] = 0
        best, _ = self._cheapest([first], reach, [], 0, {})
        probes = [lattice.scaled(best, {a.key: PROBES[a.key]}) for a in axes if a.key in PROBES]
        return [point for point in dict.fromkeys([best, *probes]) if point != first]

    def _settle(self, worth: float) -> None:
        """A limit that a confirmed design breaks is given more room in the next choice."""
        designs, misses = self._designs, Counter[str]()
        for _ in range(self._confirm):
            self._fit()
            spent = len(designs.trials) >= self._budget
            near = list(designs.trials) if spent else self._leaders()
            care = {limit.figure: CARE * (1 + 2 * misses[limit.figure]) for limit in designs.limits}
            point, score = self._cheapest(near, REACH * (not spent), [*designs.confirmed], 0, care)
            best = min(map(designs.score, designs.confirmed), default=INFEASIBLE)
            if best < INFEASIBLE and score > np.log(max(best, 1e-9)) - worth:
                return
            lost = score > BROKEN or max(misses.values(), default=0) >= MOST_MISSES
            if best >= INFEASIBLE and designs.confirmed and lost:
                closest, step = (
                    min(designs.confirmed, key=designs.score),
                    2 ** len(designs.confirmed),
                )
                point = self._lattice.scaled(closest, self._more(closest, 1 + min(0.005 * step, 1)))
                if spent or point in designs.confirmed:
                    return
            designs.confirm([point])
            misses = Counter(
                {name: misses[name] + 1 for name in designs.described(point)["breaks"]}
            )
        designs.ran_out.add("size.confirm")

    def _more(self, point: Point, times: float) -> dict[str, float]:
        """Where the model finds nothing within the limits: more of whatever helps with each."""
        breaks = self._designs.described(point)["breaks"]
        return {key: times**power for name in breaks for key, power in HELPS.get(name, {}).items()}

    def _doubt(self) -> None:
        """Mark the limits that a design which was only screened is expected to break when aged."""
        designs = self._designs
        if points := [point for point in designs.screened if point not in designs.confirmed]:
            self._fit()
            lattice, rows = self._lattice, np.array(points)
            breaks = self._forecast.breaks(lattice.sizes(rows), lattice.places(rows, 1))
            designs.doubted = dict(zip(points, breaks, strict=True))

    def _fit(self) -> None:
        designs = self._designs
        runs = [
            (point, exact, trial.figures)
            for exact, trials in enumerate((designs.screened, designs.confirmed))
            for point, trial in trials.items()
            if trial.figures[designs.cost] is not None
        ]
        points = np.array([point for point, _, _ in runs], int).reshape(-1, len(designs.axes))
        places = self._lattice.places(points, np.array([exact for _, exact, _ in runs]))
        known = Runs(self._lattice.sizes(points), places, [figures for _, _, figures in runs])
        self._forecast = Forecast(self._plant, designs.limits, designs.cost, known)

    def _leaders(self) -> list[Point]:
        """The best so far, and the latest: a design just beyond a limit may be the nearer."""
        points = list(self._designs.trials)
        return [*sorted(points, key=self._designs.score)[:LEADERS], *points[-2:]]

    def _cheapest(
        self,
        near: Sequence[Point],
        reach: Floats | float,
        barred: Sequence[Point],
        hope: float,
        care: Mapping[str, float],
    ) -> tuple[Point, float]:
        """The point with the lowest forecast, and that forecast."""
        lattice, centres = self._lattice, self._lattice.places(np.array(near), 1)[:, :-1]
        codes = lattice.codes(np.array(barred, int).reshape(-1, len(lattice.counts)))

        def scores(points: NDArray[np.int_]) -> Floats:
            places = lattice.places(points, 1)
            far = (np.abs(places[:, None, :-1] - centres) - reach).max(axis=2).min(axis=1).clip(0)
            found = BARRED * (np.isin(lattice.codes(points), codes) + (far > 0) + far)
            free = found == 0
            found[free] = self._forecast.score(
                lattice.sizes(points[free]), places[free], hope, care
            )
            return np.asarray(found)

        top = np.array(lattice.counts) - 1
        around = np.array(near)[self._random.integers(len(near), size=POPULATION * len(top))]
        start = around + self._random.normal(0, 0.1, around.shape) * (top + 1)
        seeds = np.vstack([self._population[:4], near])
        found = differential_evolution(
            lambda columns: scores(np.rint(columns.T).astype(int).clip(0, top)),
            [(-0.49, last + 0.49) for last in top],
            init=np.vstack([seeds, start]).clip(0, top),
            maxiter=GENERATIONS * len(top),
            recombination=0.9,
            mutation=(0.4, 0.9),
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=self._random,
        )
        point, score = np.rint(found.x).astype(int).clip(0, top), float(found.fun)
        steps = np.array(list(itertools.product((0, -1, 1), repeat=len(top))))
        steps = steps[np.count_nonzero(steps, axis=1) <= 3]
        while (nearby := scores(points := (point + steps).clip(0, top))).min() < score - 1e-5:
            point, score = points[nearby.argmin()], float(nearby.min())
        self._population = np.vstack([point, self._population[:3]])
        return tuple(point.tolist()), score
