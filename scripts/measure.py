"""Measures sensitivity, wrong frames and speed on synthetic bursts, and prints Markdown tables."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

Figures = dict[str, float]
Point = tuple[str, str, int, str]  # as benchmark_sensitivity takes it: curve, level, count and conditions


@dataclass(frozen=True)
class Curve:
    name: str  # as benchmark_sensitivity knows it
    label: str
    levels_dbhz: tuple[float, ...]
    count: int  # at each level


def steps(first: float, last: float, step: float) -> tuple[float, ...]:
    return tuple(first + i * step for i in range(round((last - first) / step) + 1))


CURVES = (
    Curve("fgb", "FGB, one burst", steps(27, 32, 0.5), 2048),
    Curve("fgb-repeats", "FGB, four bursts", steps(24, 27, 0.5), 256),
    Curve("sgb", "SGB", steps(26, 28, 0.5), 200),
    Curve("sgb-satellite", "SGB through a satellite", steps(26, 28, 0.5), 100),
    Curve("sgb-self-test", "SGB self-test", steps(26, 29, 1), 100),
    Curve("sgb-half", "SGB, `--effort half`", steps(26, 29, 1), 50),
    Curve("sgb-quarter", "SGB, `--effort quarter`", steps(28, 32, 1), 50),
    Curve("sgb-low", "SGB, `--effort low`", steps(31, 34, 1), 50),
)
PLOTTED = {"fgb": "o-", "fgb-repeats": "o--", "sgb": "o-", "sgb-self-test": "o:", "sgb-low": "o--"}
# C/N0 for 90 % with a perfect carrier and clock, and soft decoding that accepts above 99 %.
LIMITS_DBHZ = {"FGB": 29.2, "SGB": 26.9}
# As tests/demod/channels.c draws them.
CHANNELS = {
    "walking": "fading, 1 to 8 km/h",
    "driving": "fading, 15 to 120 km/h",
    "flying-blind": "fading, 150 to 300 km/h",
    "flying": "echoes and a direct ray 3 to 10 dB above them, 150 to 600 km/h",
    "mountains": "two fading paths up to 2 chips apart, 1 to 100 km/h",
    "settling": "a carrier that settles from up to 100 Hz off",
    "wander": "a phase that wanders, 0.5 to 5 Hz wide",
    "hum": "hum of 0.2 to 1 rad, at 50 to 120 Hz",
    "step": "a step of any phase and up to 10 dB",
    "dropout": "a drop-out of 2 to 15 ms",
    "out-of-tolerance": "an FGB's bit rate up to 5 % off, and 50 to 600 ms of carrier",
    "any-two": "any two of these",
}
CHANNEL_CURVES = (Curve("fgb", "FGB", (34, 42), 512), Curve("sgb", "SGB", (36, 46), 50))
# As tests/demod/faults.c draws them. The first eight are cuts and splices.
FAULTS = {
    "lost": "0.03 to 3 ms lost",
    "lost-bits": "1 to 6 half bits lost, exactly",
    "lost-long": "3 to 25 ms lost",
    "lost-twice": "up to 3 ms lost, twice",
    "doubled": "0.03 to 10 ms doubled",
    "zeroed": "0.1 to 20 ms replaced by zeros",
    "stale": "1 to 40 ms replaced by earlier samples",
    "spliced": "a splice into another beacon's burst, within 30 Hz and 30 ms of the same place",
    "pumped": "a gain that drops by 8 to 22 dB, 3 to 40 times a second",
    "crashes": "crashes of noise, 6 to 20 dB up, for 2 to 15 % of the time",
    "neighbour": "a carrier of 55 to 66 dB-Hz that keys up 1 to 3 kHz away",
    "lost any-two": "0.03 to 3 ms lost, through any two of the channels above",
}
CUT_KINDS = 8
FAULT_CURVES = (("fgb", "FGB", "30:40", 480), ("fgb", "FGB", "40:60", 1440), ("sgb", "SGB", "30:50", 60))
# As tests/demod/audio/trial.c draws them.
OVERRUNS = {
    "lost": "0.1 to 3 ms lost",
    "lost-bits": "1 to 3 bits lost, exactly",
    "lost-long": "3 to 25 ms lost",
    "doubled": "0.1 to 10 ms doubled",
    "zeroed": "0.1 to 20 ms replaced by zeros",
    "none": "none, near the threshold",
}
# Each radio's level with an overrun, and near its threshold.
AUDIO_RADIOS = {"discriminator": (55, 44), "speaker": (55, 44), "usb": (45, 34)}
AUDIO_COUNT = 100
DECADES = ("0.001 to 0.01", "0.0001 to 0.001", "1e-5 to 1e-4", "1e-6 to 1e-5", "1e-7 to 1e-6", "1e-8 to 1e-7",
           "under 1e-8")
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


def run_benchmark(build: Path, name: str, *arguments: object) -> Figures:
    command = [str(build / "tests" / "demod" / name), *map(str, arguments)]
    figures: Figures = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return figures


@dataclass
class Bench:
    """Measures points, and keeps the sum of all their figures."""

    build: Path
    scale: float
    seed: int
    totals: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def measure(self, points: Sequence[Point], first_seed: int = 0) -> list[Figures]:
        def measure_one(index: int) -> Figures:
            name, level, count, conditions = points[index]
            return run_benchmark(self.build, "benchmark_sensitivity", name, level, max(1, round(count * self.scale)),
                                 100 * self.seed + first_seed + index, *conditions.split())

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            results = list(pool.map(measure_one, range(len(points))))
        for figures in results:
            for key, value in figures.items():
                self.totals[key] += value
        return results

    def measure_curve(self, curve: Curve, channel: str = "") -> list[Figures]:
        return self.measure([(curve.name, str(level), curve.count, channel) for level in curve.levels_dbhz])


def percentages(points: list[Figures]) -> list[float]:
    return [100 * point["whole"] / point["sent"] for point in points]


def level_for(curve: Curve, points: list[Figures], percent: float) -> str:
    """Where the curve first reaches a percentage, on a straight line between two points."""
    pairs = list(zip(curve.levels_dbhz, percentages(points)))
    for (low_dbhz, low), (high_dbhz, high) in zip(pairs, pairs[1:]):
        if low < percent <= high:
            return f"{low_dbhz + (high_dbhz - low_dbhz) * (percent - low) / (high - low):.1f}"
    return "off the curve"


def print_sensitivity(results: dict[Curve, list[Figures]]) -> None:
    print("| signal | 50 % at, dB-Hz | 90 % at, dB-Hz | trials | wrong frames | expected wrong |")
    print("|---|---|---|---|---|---|")
    for curve, points in results.items():
        sent, wrong, expected = (sum(p[key] for p in points) for key in ("sent", "wrong", "expected_wrong"))
        print(f"| {curve.label} | {level_for(curve, points, 50)} | {level_for(curve, points, 90)} "
              f"| {sent:,.0f} | {wrong:.0f} | {expected:.2f} |")
    print()
    for curve, points in results.items():
        shares = ", ".join(f"{level:g}: {share:.1f}" for level, share in zip(curve.levels_dbhz, percentages(points)))
        print(f"{curve.label} (dB-Hz: % whole): {shares}")
    print()


def print_yields(subject: str, headings: list[str], rows: dict[str, list[Figures]]) -> None:
    print(f"| {subject} | {' | '.join(headings)} | wrong frames | expected wrong |")
    print("|---" * (len(headings) + 3) + "|")
    for label, points in rows.items():
        shares = " | ".join(f"{share:.0f}" for share in percentages(points))
        wrong, expected = (sum(point[key] for point in points) for key in ("wrong", "expected_wrong"))
        print(f"| {label} | {shares} | {wrong:.0f} | {expected:.3f} |")
    print(flush=True)


def print_channels(bench: Bench) -> None:
    headings = [f"{curve.label} at {level} dB-Hz" for curve in CHANNEL_CURVES for level in curve.levels_dbhz]
    print_yields("channel", headings, {
        label: [point for curve in CHANNEL_CURVES for point in bench.measure_curve(curve, name)]
        for name, label in CHANNELS.items()})


def in_rows(labels: Sequence[str], points: list[Figures]) -> dict[str, list[Figures]]:
    width = len(points) // len(labels)
    return {label: points[i * width:(i + 1) * width] for i, label in enumerate(labels)}


def print_faults(bench: Bench) -> None:
    rows = in_rows(list(FAULTS.values()), bench.measure(
        [(name, levels, count, fault) for fault in FAULTS for name, _, levels, count in FAULT_CURVES]))
    print_yields("fault", [f"{label} at {levels.replace(':', ' to ')} dB-Hz" for _, label, levels, _ in FAULT_CURVES],
                 rows)
    strong = [points[1] for points in list(rows.values())[:CUT_KINDS]]
    sent, wrong = (sum(point[key] for point in strong) for key in ("sent", "wrong"))
    print(f"Of {sent:,.0f} strong FGBs with cuts and splices, {wrong:.0f} gave a wrong frame.\n")
    print_yields("overrun", list(AUDIO_RADIOS), in_rows(list(OVERRUNS.values()), bench.measure(
        [("audio", str(levels[overrun == "none"]), AUDIO_COUNT, f"{radio} {overrun}")
         for overrun in OVERRUNS for radio, levels in AUDIO_RADIOS.items()], first_seed=50)))


def print_calibration(totals: Figures) -> None:
    print("| claimed `error_probability` | frames | wrong | expected wrong |")
    print("|---|---|---|---|")
    for i, label in enumerate(DECADES):
        frames, wrong, expected = (totals[f"{key}_{i}"] for key in ("frames", "wrong", "expected_wrong"))
        print(f"| {label} | {frames:,.0f} | {wrong:.0f} | {expected:.2g} |")
    print(f"\nThat is every frame of {totals['sent']:,.0f} trials.\n", flush=True)


def plot(results: dict[Curve, list[Figures]], path: Path) -> None:
    import matplotlib  # type: ignore
    from matplotlib.figure import Figure  # type: ignore

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "rx406"})
    figure = Figure(figsize=(8, 4), layout="tight")
    axes = figure.subplots()
    colours = {"FGB": "tab:blue", "SGB": "tab:red"}
    for curve, points in results.items():
        if curve.name not in PLOTTED:
            continue
        style = PLOTTED[curve.name]
        axes.plot(curve.levels_dbhz, percentages(points), style, markersize=3,
                  color=colours[curve.label[:3]], label=curve.label.replace("`", ""))
    for generation, level in LIMITS_DBHZ.items():
        axes.plot(level, 90, "*", markersize=12, color=colours[generation], markeredgecolor="black",
                  label=f"{generation} limit for 90 %")
    axes.set(xlabel="C/N0, dB-Hz", ylabel="recovered whole, %", ylim=(0, 102))
    axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})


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
    stream = folder / "stream_1024k.cu8"
    sampling = ("--format", "cu8", "--rate", "1.024M", "--center", "406.3M")
    cost_of(build / "rx406", "synth", "fgb", "sgb", "--cn0", 40, "--gap", 9, "--repeat", 3, "--period", 20,
            "--duration", STREAM_S, *sampling, "-o", stream)
    replay = (build / "rx406", "replay", stream, "--json", *sampling)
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
        run = run_benchmark(build, "benchmark_speed", rate, "normal", traffic)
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


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/measure", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build folder")
    parser.add_argument("--only", choices=("sensitivity", "channels", "faults", "speed"))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of bursts")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="draws the curves")
    options = parser.parse_args()
    if not options.scale > 0 or options.seed < 0:
        parser.error("--scale must be above 0, and --seed must not be negative")

    results: dict[Curve, list[Figures]] = {}
    bench = Bench(options.build, options.scale, options.seed)
    if options.only in (None, "sensitivity"):
        results = {curve: bench.measure_curve(curve) for curve in CURVES}
        print_sensitivity(results)
    if options.only in (None, "channels"):
        print_channels(bench)
    if options.only in (None, "faults"):
        print_faults(bench)
    if bench.totals:
        print_calibration(bench.totals)
    if options.only in (None, "speed"):
        print_speed(options.build)
    # Last, because a child's peak memory counts its parent's, and matplotlib is large.
    if options.plot and results:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
