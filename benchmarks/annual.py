"""How the annual run scales with units and years, and how soon the command starts.

Run `python benchmarks/annual.py`, or name some parts: start, years, units. The last takes minutes.
Every figure is a ratio from this one run. benchmarks/peers.py has those against other tools.
"""

import os
import sys
import tempfile

from timing import best_s, child, verdict

ESEHE = (sys.executable, "-m", "esehe")
JOB = """
import time, numpy, pandas, esehe
units, years = {units}, {years}
scenario, pv = esehe.Scenario(plant={{"units": units}}), None
warm = esehe.run(scenario.with_settings({{"simulation.days": 365 if years else 1}}))
if years:
    mw = numpy.tile(warm.timeseries["available_mw"], years)
    times = pandas.date_range("2001", periods=len(mw), freq="15min")
    pv = pandas.Series(mw, times, name="power_mw")
del warm
began = time.perf_counter()
result = esehe.run(scenario, pv=pv)
tables = result.tables.values()
print(time.perf_counter() - began, sum(table.memory_usage().sum() for table in tables) / 1e6)
"""


def warm_run(units: int, years: int = 0) -> tuple[float, float, float]:
    """Time in s, peak memory in MB and recorded output in MB. With no years, the default year."""
    _, peak_mb, output = child(sys.executable, "-c", JOB.format(units=units, years=years))
    time_s, output_mb = map(float, output.split())
    print(f"  {units} units, {years or 1} years: {time_s:.2f} s, {peak_mb:.0f} MB at the peak")
    return time_s, peak_mb, output_mb


def start() -> None:
    help_s = best_s(lambda: child(*ESEHE, "--help"), 5)
    pandas_s = best_s(lambda: child(sys.executable, "-c", "import pandas"), 5)
    verdict(f"--help ({help_s:.2f} s) over importing pandas", help_s / pandas_s, at_most=1)
    pairs_s = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            pairs_s.append([child(*ESEHE, "run", "--json", env=environment)[0] for _ in range(2)])
    first_s, warm_s = map(min, zip(*pairs_s, strict=True))
    label = f"first `esehe run` ({first_s:.1f} s) over a warm one ({warm_s:.1f} s)"
    verdict(label, first_s / warm_s, at_most=5)


def years() -> None:
    (one_s, one_mb, _), (ten_s, ten_mb, output_mb) = warm_run(1, 1), warm_run(1, 10)
    verdict("time of 10 years over 1", ten_s / one_s, at_most=11)
    verdict("added memory over the recorded output", (ten_mb - one_mb) / output_mb, at_most=1)


def units() -> None:
    runs = {count: warm_run(count) for count in (1, 10, 100, 1000)}
    for count in (10, 100, 1000):
        ratio = runs[count][0] / runs[count // 10][0]
        verdict(f"time of {count} units over {count // 10}", ratio, at_most=11)
    verdict("peak GB for a year of 100 units", runs[100][1] / 1e3, at_most=1)
    verdict("peak GB for a year of 1,000 units", runs[1000][1] / 1e3, at_most=2)


if __name__ == "__main__":
    parts = {"start": start, "years": years, "units": units}
    for name in sys.argv[1:] or parts:
        parts[name]()
