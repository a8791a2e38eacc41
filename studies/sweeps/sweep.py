"""Designs of one scenario, each run at most once, wherever the user has the cores."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, Self

from esehe.common.cores import local_cores
from esehe.common.errors import InputError
from esehe.common.progress import Progress, silent
from esehe.datasets.file_settings import FileSettings
from esehe.datasets.reading import Sources
from esehe.datasets.turbine import names_a_file
from esehe.ems.forecast_file import forecast_file_settings
from esehe.fleet.results.pricing import only_reprices
from esehe.fleet.scenario.model import Scenario
from esehe.fleet.world.demand import demand_file_settings
from esehe.studies.sweeps.checkpoint import Checkpoint, code_hash
from esehe.studies.sweeps.design_figures import FIGURES, Checks, Evaluator, Job
from esehe.studies.sweeps.executors import Answer, Executor, Serial, attempt, run_jobs
from esehe.studies.sweeps.pool import Pool
from esehe.studies.sweeps.space import settings_at
from esehe.studies.sweeps.trials import Trial

MAX_WORKERS = 1024
NO_CHECKS = Checks()
MOST_PER_RUN = 500
"""Repricings in one job: some seconds' worth, so that they too are shared out and stored."""
_NOT_IN_KEY: Any = {"size": True, "sensitivity": True, "plant": {"name"}} | {
    table: {"file"} for table in ("pv", "wind")
}


@dataclass(frozen=True)
class Resources:
    """Where designs run, and where they are stored. None of it changes a figure."""

    workers: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler:
            raise InputError("--workers is for this machine, and --scheduler for others. Give one.")
        if self.workers is not None and self.workers not in range(1, MAX_WORKERS + 1):
            raise InputError(f"--workers is {self.workers}. Give a number from 1 to {MAX_WORKERS}.")


class Sweep:
    """Workers start with the first design that is not in the checkpoint, and end with the block."""

    def __init__(
        self,
        scenario: Scenario,
        sources: Sources,
        read: Callable[[Scenario], Sources],
        resources: Resources,
        progress: Progress = silent,
    ) -> None:
        """`read` gives the data of a design that names another file, or reads it another way."""
        self.scenario, self.sources = scenario, sources
        self.planned = 1
        """How many designs the study expects to ask for; progress is a share of it."""
        self._read, self._resources, self._progress = read, resources, progress
        self._data = {self._reading_of(scenario): sources}
        self._checkpoint = Checkpoint(resources.checkpoint)
        self._stored_before = set(self._checkpoint.figures)
        self._resumed: set[str] = set()
        self._errors: dict[str, str | None] = {}
        self._executor: Executor | None = None
        self._asked = self._ran = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._executor:
            self._executor.close()

    @property
    def notes(self) -> list[str]:
        notes, path = [], self._checkpoint.path
        if self._resumed:
            notes.append(
                f"Resumed: {len(self._resumed)} designs came from {path}; {self._ran} ran."
            )
        if self._checkpoint.failure:
            notes.append(
                f"{path} could not be written ({self._checkpoint.failure}). The figures are "
                "complete, but a second run would repeat some designs."
            )
        return notes

    def run(self, choices: Sequence[dict[str, Any]], checks: Checks = NO_CHECKS) -> list[Trial]:
        """A trial for each choice of settings and ratios, in their order."""
        designs: dict[int, tuple[dict[str, Any], str]] = {}
        settings_of: dict[str, dict[str, Any]] = {}
        keys_of: dict[str, list[str]] = {}

        def new_jobs() -> Iterator[tuple[str, Job]]:
            for group in self._sharing_a_run(choices, checks):
                new: dict[str, Scenario] = {}
                for place in group:
                    settings, key, design = self._prepare(choices[place], checks)
                    designs[place] = settings, key
                    if design is None or key in settings_of:
                        self._advance(ran=False)
                    else:
                        settings_of[key], new[key] = settings, design
                if new:
                    name, first = next(iter(new.items()))
                    keys_of[name], sources = list(new), self.sources_of(first)
                    other = None if sources is self.sources else sources
                    yield name, Job(tuple(new.values()), checks, other)

        for name, answer in self._answers(new_jobs()):
            for place, key in enumerate(keys_of.pop(name)):
                if answer.figures is None:
                    self._errors[key] = answer.error
                else:
                    self._checkpoint.add(key, settings_of[key], answer.figures["designs"][place])
                self._advance(ran=True)
        return [self._trial(*designs[place]) for place in range(len(choices))]

    def _sharing_a_run(
        self, choices: Sequence[dict[str, Any]], checks: Checks
    ) -> Iterator[list[int]]:
        """The places of choices that differ only in prices."""
        groups: dict[str, list[int]] = {}
        for place, chosen in enumerate(choices):
            mode = chosen.get("lifetime.mode", self.scenario.lifetime.mode)
            years_act = mode != "scaled" or checks != NO_CHECKS
            physical = [
                item
                for item in chosen.items()
                if not only_reprices(item[0]) or (item[0] == "economics.years" and years_act)
            ]
            groups.setdefault(repr(physical), []).append(place)
        for group in groups.values():
            yield from (group[at:][:MOST_PER_RUN] for at in range(0, len(group), MOST_PER_RUN))

    def _prepare(
        self, chosen: dict[str, Any], checks: Checks
    ) -> tuple[dict[str, Any], str, Scenario | None]:
        """A design's settings and key, and its scenario unless the answer is known."""
        settings = chosen
        try:
            settings = settings_at(self.scenario, chosen)
            design = self.scenario.with_settings(settings)
            sources = self.sources_of(design)
        except InputError as error:
            self._errors[str(error)] = str(error)
            return settings, str(error), None
        key = _key(design, sources, checks)
        if key in self._stored_before:
            self._resumed.add(key)
        known = key in self._checkpoint.figures or key in self._errors
        return settings, key, None if known else design

    def sources_of(self, design: Scenario) -> Sources:
        if (reading := self._reading_of(design)) not in self._data:
            self._data[reading] = self._read(design)
        return self._data[reading]

    def _reading_of(self, design: Scenario) -> tuple[Any, ...]:
        """All that decides what is read."""
        tables = (design.pv, design.wind)
        named = [getattr(table, name) for table in tables for name in FileSettings.model_fields]
        # Beside wind, a PV capacity with no PV data calls up the default year.
        default_pv = self.sources.wind and not design.pv.file and design.pv.capacity_mw
        named += demand_file_settings(design.offtake).values()
        turbine = design.wind.turbine
        curve = turbine if names_a_file(turbine) else None
        return (
            *named,
            curve,
            design.wind.hub_height_m,
            *forecast_file_settings(design.ems).values(),
            bool(default_pv),
        )

    def _answers(self, jobs: Iterator[tuple[str, Job]]) -> Iterator[tuple[str, Answer]]:
        if first := next(jobs, None):
            self._executor = self._executor or self._start(first[1])
            yield from run_jobs(self._executor, chain([first], jobs))

    def _start(self, job: Job) -> Executor:
        task, workers = Evaluator(self.sources), self._resources.workers or local_cores()
        if self._resources.scheduler:
            from esehe.studies.sweeps.cluster import Cluster

            return Cluster(task, self._resources.scheduler)
        if workers == 1:
            return Serial(task)
        attempt(task, _one_day(job))  # Compiles once, into the cache that the workers read.
        return Pool(task, int(workers))

    def _advance(self, ran: bool) -> None:
        self._asked, self._ran = self._asked + 1, self._ran + ran
        if ran:  # Stored designs take no time, and would spoil the estimate of what is left.
            self._progress(self._ran / (self._ran + max(self.planned - self._asked, 0)))

    def _trial(self, settings: dict[str, Any], key: str) -> Trial:
        stored = self._checkpoint.figures.get(key, {})
        figures = {name: stored.get(name) for name in FIGURES}
        return Trial(settings, figures, stored.get("warnings", ()), self._errors.get(key))


def _input_hash(sources: Sources) -> str:
    """Of every file, with its notes: a design's stored warnings repeat them."""
    described = [
        (name, read.digest, getattr(read, "notes", ()))
        for name, read in vars(sources).items()
        if hasattr(read, "digest")
    ]
    return hashlib.sha256(repr(described).encode()).hexdigest()


def _key(design: Scenario, sources: Sources, checks: Checks) -> str:
    inputs = [code_hash(), _input_hash(sources), checks, design.model_dump(exclude=_NOT_IN_KEY)]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True, default=str).encode()).hexdigest()


def _one_day(job: Job) -> Job:
    short = job.scenarios[0].with_settings({"simulation.days": 1, "lifetime.mode": "scaled"})
    return job._replace(scenarios=(short,))
