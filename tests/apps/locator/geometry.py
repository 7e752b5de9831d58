"""Beacons at known places, as stations log them."""

import functools
import json
import math
import os
import tempfile
from datetime import timedelta
from pathlib import Path

from beacons import START, log
from program import run

ROOF, RAFT = (48.4, -4.5), (45.3, -12.8)
KM_PER_DEGREE = 111.3


def orbits():
    return Path(os.environ["SCENES"], "nominal-galileo.tle")


def offset_km(place, to):
    return ((to[1] - place[1]) * KM_PER_DEGREE * math.cos(math.radians(place[0])), (to[0] - place[0]) * KM_PER_DEGREE)


def miss_m(location, truth):
    return 1e3 * math.hypot(*offset_km(truth, (location["latitude"], location["longitude"])))


def bearing_deg(place, to):
    return math.degrees(math.atan2(*offset_km(place, to))) % 360


def sky_options(place=RAFT, station=ROOF, seconds=0, elements=None):
    return ("--satellite=galileo", "--rate=100k", "--gap=0.1", f"--orbits={elements or orbits()}",
            "--station={},{}".format(*station), "--place={},{}".format(*place),
            f"--start={(START + timedelta(seconds=seconds)).isoformat()}")


@functools.lru_cache(maxsize=None)
def true_copies(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.sigmf-meta")
        run("synth", "fgb", *sky_options(*arguments), "-o", path)
        return json.loads(path.read_text())["annotations"][0]["rx406:copies"]


def relayed(message, seconds=0, place=RAFT, station=ROOF, copies=slice(5), elements=None, **keys):
    """One frame with the keys that a12d6da wrote, whose copies have no error."""
    heard = [{"offset_s": round(seconds + copy["offset_s"], 6), "downlink_frequency_hz": round(copy["frequency_hz"], 2),
              "cn0_dbhz": 42} for copy in true_copies(place, station, seconds, elements)[copies]]
    return log((heard[0]["offset_s"], message), **{
        "frequency_hz": None, "duration_s": 0.52, "relayed": True, "satellite": "galileo", "copies": heard,
        "downlink_center_hz": 1544.1e6, "station_latitude": station[0], "station_longitude": station[1],
        "error_probability": 1e-9, **keys})
