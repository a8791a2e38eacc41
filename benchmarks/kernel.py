"""Whether the kernel's loops over units are vectorised, and where a warm run's time goes.

Run `python benchmarks/kernel.py`. It compiles the kernel afresh, as cached code cannot be read.
"""

import os
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

PHASES = {
    "reading the weather": "esehe.api.annual:gather",
    "PV model": "esehe.fleet.annual:supply_for",
    "waiting for the seconds": "esehe.fleet.world.days:Days.take",
    "EMS, with reading the plant and issuing orders": "esehe.ems.agent:EmsAgent._plan",
    "kernel": "esehe.fleet.plant.plant:advance",
    "rainflow and ageing": "esehe.fleet.plant.wear:Wear.update",
    "tables": "esehe.fleet.annual:account",
    "economics": "esehe.fleet.annual:appraise",
}


def timed(function: Callable[..., Any], spent_s: dict[str, float], phase: str) -> Any:
    def wrapper(*arguments: Any) -> Any:
        began = time.perf_counter()
        answer = function(*arguments)
        spent_s[phase] += time.perf_counter() - began
        return answer

    return wrapper


def main() -> None:
    from pkgutil import resolve_name

    import esehe
    from esehe.fleet.kernel.loop import advance

    esehe.run(esehe.Scenario(simulation={"days": 1}))
    compiled: Any = advance
    code = compiled.inspect_llvm(compiled.signatures[0])
    step = re.search(r"^define [^\n]*loop[0-9]+advance.*?^}", code, re.MULTILINE | re.DOTALL)
    loops = re.findall(r"^vector\.body[\w.]*:", step[0] if step else "", re.MULTILINE)
    roots = Counter(re.findall(r"@llvm\.sqrt\.(v\d+f64)", step[0] if step else ""))
    print(f"The kernel has {len(loops)} vectorised loops; its vector square roots: {dict(roots)}")

    spent_s = dict.fromkeys(PHASES, 0.0)
    for phase, place in PHASES.items():
        module, _, name = place.partition(":")
        owner, _, attribute = name.rpartition(".")
        holder = resolve_name(f"{module}:{owner}")
        setattr(holder, attribute, timed(getattr(holder, attribute), spent_s, phase))
    for units in (1, 100):
        spent_s.update(dict.fromkeys(PHASES, 0.0))
        began = time.perf_counter()
        esehe.run(esehe.Scenario(plant={"units": units}))
        whole_s = time.perf_counter() - began
        print(f"\nThe default year, {units} units: {whole_s:.2f} s")
        rest = {"simpy, agents and the rest": whole_s - sum(spent_s.values())}
        for phase, seconds in (spent_s | rest).items():
            print(f"  {seconds / whole_s:4.0%}  {phase}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        main()
