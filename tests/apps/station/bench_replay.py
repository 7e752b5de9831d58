"""The CPU time and memory of `rx406 replay`, beside rtl_433's, as the table in docs/performance.md.

After scripts/test, and with Debian's rtl-433 installed:

    python3 tests/apps/station/bench_replay.py build
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

STREAM_S = 60
SATELLITE = ("--satellite", "galileo", "--center", "1544.35M")
MODES: dict[str, tuple[str, ...]] = {
    "default": (),
    "`--effort half`": ("--effort", "half"),
    "`--effort quarter`": ("--effort", "quarter"),
    "`--effort low`": ("--effort", "low"),
    "`--effort fgb-only`": ("--effort", "fgb-only"),
    "`--satellite`": SATELLITE,
    "`--satellite --effort half`": (*SATELLITE, "--effort", "half"),
}


@dataclass(frozen=True, order=True)
class Cost:
    cpu_s: float
    wall_s: float
    peak_mb: float
    frames: int


def cost_of(*command: object) -> Cost:
    start = time.monotonic()
    with subprocess.Popen([str(part) for part in command], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        frames = sum(b'"type":"frame"' in line for line in process.stdout or ())
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{command[0]} failed")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024, frames)


def print_modes(build: Path, folder: Path) -> None:
    """Each figure is the best of three rounds, in which the programs take turns."""
    stream = folder / "stream_406.3M_1024k.cu8"
    cost_of(build / "rx406", "synth", "fgb", "sgb", "--cn0", 40, "--gap", 9, "--repeat", 3, "--period", 20,
            "--duration", STREAM_S, "-o", stream)
    replay = (build / "rx406", "replay", stream, "--json")
    commands = {label: (*replay, "--threads", 1, *flags) for label, flags in MODES.items()}
    commands["rtl_433"] = ("rtl_433", "-c", 0, "-r", stream, "-F", "null")
    commands["two threads"] = (*replay, "--threads", 2, *SATELLITE)
    rounds = [{label: cost_of(*command) for label, command in commands.items()} for _ in range(3)]
    best = {label: min(costs[label] for costs in rounds) for label in commands}

    print("| mode | CPU, times rtl_433's | times real time | peak memory, MB | frames of 6 |")
    print("|---|---|---|---|---|")
    for label in MODES:
        cost = best[label]
        print(f"| {label} | {cost.cpu_s / best['rtl_433'].cpu_s:.1f} | {STREAM_S / cost.cpu_s:.0f} "
              f"| {cost.peak_mb:.0f} | {cost.frames} |")
    one_s, two_s = (min(costs[label].wall_s for costs in rounds) for label in ("`--satellite`", "two threads"))
    print(f"\nOn two threads, satellite mode is {one_s / two_s:.2f} times as fast as on one.")


def print_speed(build: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_modes(build, Path(folder))
    for label, rate, traffic in ("2.4 MS/s", 2400000, "quiet"), ("Seven bursts every 2 s", 1024000, "crowded"):
        run = json.loads(subprocess.check_output([build / "tests/demod/benchmark_speed", str(rate), "normal", traffic]))
        print(f"{label}: {run['signal_s'] / run['cpu_s']:.0f} times real time, "
              f"{run['whole']:.0f} of {run['sent']:.0f} bursts.")

    command = [str(build / "rx406"), "replay", "-", "--format", "cu8", "--rate", "1.024M"]
    with tempfile.TemporaryDirectory() as cache:
        seconds = []
        for _ in range(2):
            start = time.monotonic()
            subprocess.run(command, input=bytes(2), check=True, capture_output=True,
                           env={**os.environ, "XDG_CACHE_HOME": cache})
            seconds.append(time.monotonic() - start)
    print(f"\nStart-up takes {seconds[0]:.2f} s the first time and {seconds[1]:.2f} s with cached FFT plans.")


if __name__ == "__main__":
    print_speed(Path(sys.argv[1]))
