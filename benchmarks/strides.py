"""What strides over smooth supply change: each plant's year against one with every step solved.

Run `python benchmarks/strides.py`. The last column is the largest change in a term of the energy
ledger, as a share of the available energy.
"""

import time
from pathlib import Path

from timing import verdict

import esehe

PLANTS = {
    "1 unit": esehe.Scenario(),
    "1 alkaline unit": esehe.Scenario(stack={"preset": "alkaline"}),
    "1 unit, 10 kWh": esehe.Scenario(battery={"energy_mwh": 0.01}),
    "4 units": esehe.Scenario(plant={"units": 4}),
    "4 units, held hours": esehe.Scenario(plant={"units": 4}, pv={"variability": "none"}),
    "20 units": esehe.Scenario(plant={"units": 20}),
    "100 units": esehe.Scenario(plant={"units": 100}),
    "examples/hybrid.toml": esehe.load_scenario(Path(__file__).parents[1] / "examples/hybrid.toml"),
}
KEYS = ("hydrogen_kg", "lcoh_per_kg", "battery_life_years", "stack_life_years")


def timed(scenario: esehe.Scenario) -> tuple[esehe.Result, float]:
    began = time.perf_counter()
    return esehe.run(scenario), time.perf_counter() - began


def main() -> None:
    esehe.run(esehe.Scenario(simulation={"days": 2}))
    print(f"{'Change in %':22}{'times faster':>14}", *(f"{key:>19}" for key in (*KEYS, "ledger")))
    worst = dict.fromkeys((*KEYS, "ledger"), 0.0)
    for name, scenario in PLANTS.items():
        strided, strided_s = timed(scenario)
        stepped, stepped_s = timed(scenario.with_settings({"simulation.stride_tolerance": 0}))
        changes = {key: strided[key] / stepped[key] - 1 if stepped[key] else 0.0 for key in KEYS}
        ledger = stepped.energy_mwh
        moved_mwh = max(abs(strided.energy_mwh[term] - mwh) for term, mwh in ledger.items())
        changes["ledger"] = moved_mwh / ledger["available"]
        print(
            f"{name:22}{stepped_s / strided_s:14.1f}",
            *(f"{100 * c:19.4f}" for c in changes.values()),
        )
        worst = {key: max(worst[key], abs(change)) for key, change in changes.items()}
    for key, change in worst.items():
        verdict(f"Largest change in {key}, %", 100 * change, at_most=0.05)


if __name__ == "__main__":
    main()
