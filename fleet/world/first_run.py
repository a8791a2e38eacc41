"""The first run's compilation, shared between two cores.

numba compiles one function at a time in a process. So while this one compiles the plant's kernel,
which takes longest, a second puts those of the supply and the EMS in the cache. It is only a help:
whatever it has not finished is compiled here when it is needed.
"""

import os
import subprocess
import sys
from contextlib import ExitStack, suppress

from esehe.common.cores import local_cores
from esehe.common.kernel_cache import on_first_compilation
from esehe.fleet.plant.plant import Plant

_IS_HELPER = "ESEHE_COMPILES_AHEAD"


def compile_kernels(plant: Plant) -> None:
    """No process is started if the plant's kernel is in the cache."""
    if _IS_HELPER in os.environ or local_cores() < 2:
        return
    with ExitStack() as helpers, on_first_compilation(lambda: _start_helper(helpers)):
        plant.compile()


def _start_helper(helpers: ExitStack) -> None:
    path = os.pathsep.join(map(str, sys.path))
    with suppress(OSError):
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", "esehe.fleet.compile_ahead"],
            env=os.environ | {_IS_HELPER: "1", "PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        helpers.enter_context(helper)
        helpers.callback(helper.kill)
