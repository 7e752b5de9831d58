"""Makes a simulated drive to two test beacons: demo_drive.py RX406 FOLDER [SEED].

FOLDER gets drive.scene, drive.sigmf-meta with its samples, and drive.gpx.
"""

import math
import random
import subprocess
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from pathlib import Path

Place = tuple[float, float]  # degrees north and east

START = datetime(2026, 1, 1, 12, tzinfo=timezone.utc)
RATE_HZ = 24_000
CENTER_HZ = 406_034_000
METRES_PER_DEGREE = 111_400  # of latitude, near 60 degrees north

# Seconds from the start, and where the car then is. It halts at a junction, and at the end.
ROUTE: list[tuple[int, Place]] = [
    (0, (60.030, 10.560)), (110, (60.046, 10.575)), (200, (60.050, 10.604)),
    (215, (60.050, 10.604)), (330, (60.067, 10.612)), (420, (60.076, 10.634)),
    (520, (60.088, 10.640)), (580, (60.0915, 10.648)), (600, (60.0915, 10.648))]
DURATION_S = ROUTE[-1][0]
TUNNEL_S = (245, 275)  # the track has no points in it

# T.001 2.2.1.
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 47.5, 52.5
# Among trees and hills the level falls by some 20 dB for ten times the range, and varies.
CN0_AT_1_KM_DBHZ, LOSS_PER_DECADE_DB, SHADOWING_DB = 52.0, 18.0, 1.0
DIRECT_RAY_DB = 12


@dataclass(frozen=True)
class Beacon:
    hex: str
    place: Place
    frequency_hz: int
    first_burst_s: float
    hidden_bursts: tuple[int, ...]  # which a hill keeps from the car


# Both are test-coded. Only the first sends its position.
LOCATED = Beacon("901E0000013C015AECF4B79645E9EC", (60.09333, 10.65111), 406_031_000, 4, (3,))
UNLOCATED = Beacon("901E0000027FDFF9CF6A7783E0F66C", (60.070, 10.628), 406_037_000, 29, (1, 9))


@dataclass(frozen=True)
class Burst:
    time_s: float
    beacon: Beacon
    cn0_dbhz: float


def car_at(time_s: float) -> Place:
    for (from_s, here), (to_s, there) in pairwise(ROUTE):
        if time_s <= to_s:
            share = (time_s - from_s) / (to_s - from_s)
            return here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])
    return ROUTE[-1][1]


def distance_m(here: Place, there: Place) -> float:
    east_deg = (there[1] - here[1]) * math.cos(math.radians(here[0]))
    return METRES_PER_DEGREE * math.hypot(there[0] - here[0], east_deg)


def plan_bursts(seed: int) -> list[Burst]:
    """Those that reach the car, in order of time."""
    chance = random.Random(seed)
    bursts = []
    for beacon in (LOCATED, UNLOCATED):
        time_s, number = beacon.first_burst_s, 0
        while time_s < DURATION_S - 2:
            range_km = distance_m(car_at(time_s), beacon.place) / 1000
            cn0_dbhz = CN0_AT_1_KM_DBHZ - LOSS_PER_DECADE_DB * math.log10(range_km)
            if number not in beacon.hidden_bursts:
                bursts.append(Burst(round(time_s, 2), beacon, chance.gauss(cn0_dbhz, SHADOWING_DB)))
            time_s += chance.uniform(SHORTEST_PERIOD_S, LONGEST_PERIOD_S)
            number += 1
    return sorted(bursts, key=lambda burst: burst.time_s)


def write_capture(rx406: str, path: Path, bursts: list[Burst], seed: int) -> None:
    """The car turns and halts, so its scene has a section for each burst."""
    lines = [f"start = {stamp(0)}", f"duration = {DURATION_S}", "format = cs16", f"rate = {RATE_HZ}",
             f"center = {CENTER_HZ}", "repeat = 1"]
    for burst in bursts:
        speed_km_per_h = 3.6 * distance_m(car_at(burst.time_s), car_at(burst.time_s + 1))
        lines += ["[beacon]", f"message = {burst.beacon.hex}", f"at = {burst.time_s}",
                  f"frequency = {burst.beacon.frequency_hz}", f"cn0 = {burst.cn0_dbhz:.1f}"]
        if speed_km_per_h >= 1:
            lines += [f"speed = {speed_km_per_h:.1f}", f"direct = {DIRECT_RAY_DB}"]
    scene = path.with_suffix(".scene")
    scene.write_text("\n".join([*lines, ""]))
    subprocess.run([rx406, "synth", "--scene", scene, f"--seed={seed}", "--output", path],
                   stderr=subprocess.PIPE, check=True)


def stamp(time_s: float) -> str:
    return f"{START + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%SZ}"


def write_track(path: Path) -> None:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>',
             '<gpx version="1.1" creator="rx406" xmlns="http://www.topografix.com/GPX/1/1"><trk>']
    for segment in (range(TUNNEL_S[0] + 1), range(TUNNEL_S[1], DURATION_S + 1)):
        lines.append("<trkseg>")
        for time_s in segment:
            latitude, longitude = car_at(time_s)
            lines.append(f'<trkpt lat="{latitude:.7f}" lon="{longitude:.7f}">'
                         f"<time>{stamp(time_s)}</time></trkpt>")
        lines.append("</trkseg>")
    path.write_text("\n".join([*lines, "</trk></gpx>", ""]))


def make_drive(rx406: str, folder: Path, seed: int = 1) -> list[Burst]:
    folder.mkdir(parents=True, exist_ok=True)
    bursts = plan_bursts(seed)
    write_capture(rx406, folder / "drive.sigmf-meta", bursts, seed)
    write_track(folder / "drive.gpx")
    return bursts


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    make_drive(sys.argv[1], Path(sys.argv[2]), *map(int, sys.argv[3:]))
