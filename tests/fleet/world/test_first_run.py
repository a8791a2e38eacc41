"""The second process that compiles during a first run."""

import subprocess
import sys
from types import SimpleNamespace

import numba
import pytest

import esehe
from esehe.fleet.kernel.loop import advance
from esehe.fleet.world import first_run


@pytest.fixture
def started(monkeypatch):
    processes, start = [], subprocess.Popen

    def noted(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(first_run.subprocess, "Popen", noted)
    monkeypatch.setattr(first_run, "local_cores", lambda: 2)
    return processes


def test_it_runs_to_its_end():
    subprocess.run([sys.executable, "-m", "esehe.fleet.compile_ahead"], check=True)


def test_it_starts_only_when_a_kernel_is_compiled_and_never_outlives_that(started):
    def interrupted():
        numba.njit(lambda: 1)()
        raise KeyboardInterrupt

    first_run.compile_kernels(SimpleNamespace(compile=lambda: None))
    assert not started
    with pytest.raises(KeyboardInterrupt):
        first_run.compile_kernels(SimpleNamespace(compile=interrupted))
    assert [process.poll() is not None for process in started] == [True]


def test_the_kernel_that_is_prepared_is_the_one_that_runs():
    for units in (1, 3):
        esehe.run(esehe.Scenario(plant={"units": units}, simulation={"days": 1}))
    assert len(advance.signatures) == 1
