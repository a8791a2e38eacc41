"""Speed, memory and answers beside other programs: see docs/peers.md.

python benchmarks/peers.py [PEER ...] [--only timings|answers]

The first run installs each peer with uv, in an environment of its own in the user's cache folder.
The exit status is 1 if answers disagree, or a peer could not be run.
"""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from peer_runs.environments import PEERS, UnavailableError, command, python_of
from timing import child, verdict

TARGETS = {1: (30, 100), 100: (200, 600)}
"""By units: times less time for a unit-step than in Microgrids.py, and than in the fastest."""
ROUNDS = 3
"""All are timed in turn this many times, and the best of each counts: shared machines drift."""
CHECKED = ("microgrids", "pysam", "electrolyzer", "pypsa", "blast")
UNTIMED = ("blast",)
"""It does not step through time, so it has no speed to set beside ours."""


class Speed(NamedTuple):
    step_ns: float
    peak_mb: float


def main() -> int:
    parser = argparse.ArgumentParser(description="Speed, memory and answers beside the peers.")
    parser.add_argument("peers", nargs="*", metavar="PEER", help=f"some of: {', '.join(PEERS)}")
    parser.add_argument("--only", choices=("timings", "answers"))
    options = parser.parse_args()
    if unknown := set(options.peers) - set(PEERS):
        parser.error(f"no such peer: {', '.join(sorted(unknown))}. Choose from {', '.join(PEERS)}")
    keys = [key for key in PEERS if key in (options.peers or PEERS)]
    if options.only == "answers":
        keys = [key for key in keys if key in CHECKED]

    installed = [key for key in keys if is_installed(key)]
    sound = installed == keys
    if options.only != "answers":  # First: a child's peak memory is never below its parent's.
        sound &= compare_speeds([key for key in installed if key not in UNTIMED])
    if options.only != "timings":
        for key in installed:
            sound &= key not in CHECKED or answers_agree(key)
    return 0 if sound else 1


def is_installed(key: str) -> bool:
    try:
        python_of(key)
    except UnavailableError as reason:
        print(f"{PEERS[key].name} is NOT INSTALLED, and left out: {reason}", flush=True)
        return False
    return True


def compare_speeds(keys: list[str]) -> bool:
    """True if every peer ran."""
    print(f"{'':18}{'step, s':>9}{'unit-steps':>15}{'ns each':>13}{'CPU ns':>13}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        supply = str(Path(folder, "supply.npz"))
        child(*command(sys.executable, "esehe", "supply", "{}", supply))
        peers: dict[str, Speed] = {}
        ours: dict[int, Speed] = {}
        working = list(keys)
        for _ in range(ROUNDS):
            for key in working.copy():
                try:
                    speed = measure(PEERS[key].name, command(python_of(key), key, "speed", supply))
                    peers[key] = min(speed, peers.get(key, speed))
                except subprocess.CalledProcessError:
                    print(f"{PEERS[key].name} FAILED, and is left out", flush=True)
                    working.remove(key)
            for units in TARGETS:
                job = command(sys.executable, "esehe", "speed", json.dumps({"units": units}))
                speed = measure(f"esehe, {units} unit{'s' * (units > 1)}", job)
                ours[units] = min(speed, ours.get(units, speed))
    print()
    for key in peers:
        print(f"{PEERS[key].name:18}{PEERS[key].models}")
    print(f"{'esehe':18}weather, clouds, EMS, stacks, batteries, converters, wear and cost\n")
    for units, (against_microgrids, against_fastest) in TARGETS.items():
        label, step_ns = f"{units} unit{'s' * (units > 1)}, times less than", ours[units].step_ns
        if "microgrids" in peers:
            ratio = peers["microgrids"].step_ns / step_ns
            verdict(f"{label} Microgrids.py", ratio, at_least=against_microgrids)
        if peers:
            fastest = min(peers, key=lambda key: peers[key].step_ns)
            which = f"the fastest of {len(peers)} ({PEERS[fastest].name})"
            verdict(f"{label} {which}", peers[fastest].step_ns / step_ns, at_least=against_fastest)
    verdict("Peak memory of 100 units, MB", ours[100].peak_mb, at_most=1000)
    return len(peers) == len(keys)


def measure(name: str, arguments: list[str]) -> Speed:
    """Peak memory is that of the whole process, imports included."""
    _, peak_mb, output = child(*arguments)
    found = json.loads(output.splitlines()[-1])
    peak_mb = found.get("peak_mb", peak_mb)
    step_ns, cpu_ns = (1e9 * found[clock] / found["steps"] for clock in ("wall_s", "cpu_s"))
    print(
        f"{name:18}{found['step_s']:9g}{found['steps']:15,}{step_ns:13,.1f}{cpu_ns:13,.1f}"
        f"{peak_mb:9,.0f}",
        flush=True,
    )
    return Speed(step_ns, peak_mb)


def answers_agree(key: str) -> bool:
    check = importlib.import_module(f"peer_runs.check_{key}")
    print(f"\n{check.__doc__.splitlines()[0]}", flush=True)
    try:
        return check.check()
    except subprocess.CalledProcessError:
        print(f"{PEERS[key].name} FAILED", flush=True)
        return False


if __name__ == "__main__":
    sys.exit(main())
