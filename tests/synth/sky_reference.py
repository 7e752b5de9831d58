"""The copies of a burst, worked out apart from rx406: by python3-sgp4, in the frame of the stars, and with
each Doppler shift as the slope of a delay. It reads one case as JSON, and prints its copies."""

import json
import math
import sys
from pathlib import Path

from sgp4.api import Satrec
from sgp4.propagation import gstime

LIGHT, SPIN, RADIUS, SQUASH = 299792458, 7.292115e-5, 6378137, 0.00669437999014
case = json.load(sys.stdin)
DAY, SECOND = divmod(case["start"], 86400)
JULIAN_DAY = 2440587.5 + DAY


def along(point, way, factor):
    return [p + factor * w for p, w in zip(point, way)]


def ground(place, time, height=0, speed=0, course=0):
    """Its position and its vertical. It goes straight, which is true enough for a few seconds."""
    north, east = map(math.radians, place)
    up = [math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)]
    normal = RADIUS / math.sqrt(1 - SQUASH * up[2] ** 2)
    point = [(normal + height) * up[0], (normal + height) * up[1], (normal * (1 - SQUASH) + height) * up[2]]
    gone = speed * time * (1 + height / normal)
    point = along(point, [-math.sin(east), math.cos(east), 0], gone * math.sin(math.radians(course)))
    point = along(point, [-up[2] * math.cos(east), -up[2] * math.sin(east), math.cos(north)],
                  gone * math.cos(math.radians(course)))
    point = along(point, up, -gone ** 2 / (2 * normal))
    angle = gstime(JULIAN_DAY + SECOND / 86400) + SPIN * time
    return [[math.cos(angle) * x - math.sin(angle) * y, math.sin(angle) * x + math.cos(angle) * y, z]
            for x, y, z in (point, up)]


def state(satellite, time):
    _, position, velocity = satellite.sgp4(JULIAN_DAY, (SECOND + time) / 86400)
    return [1e3 * value for value in position], [1e3 * value for value in velocity]


def beacon(time):
    return ground(case["place"], time, **case["voyage"])


def station(time):
    return ground(case["station"], time)


def delays(satellite, sent, step=0):
    """To the satellite, and to the station, of what leaves a small step after `sent`."""
    near = math.dist(state(satellite, sent)[0], beacon(sent)[0]) / LIGHT
    position, velocity = state(satellite, sent + near)
    up = down = 0
    for _ in range(5):
        above = along(position, velocity, step + up - near)
        up = math.dist(above, beacon(sent + step)[0]) / LIGHT
        down = math.dist(above, station(sent + step + up + down)[0]) / LIGHT
    return up, up + down


def frequency(satellite, sent):
    """The beacon's cycles are spread over the whole way, and the repeater's over the way down."""
    up, whole = (1 + (late - early) / 0.02 for early, late in
                 zip(delays(satellite, sent, -0.01), delays(satellite, sent, 0.01)))
    return (case["frequency"] + case["translation"] * up) / whole


def elevation(satellite, end, time):
    point, up = end(time)
    way = along(state(satellite, time)[0], point, -1)
    return math.degrees(math.asin(sum(w * u for w, u in zip(way, up)) / math.hypot(*way)))


lines = [line for line in Path(case["orbits"]).read_text().splitlines() if line[:2] in ("1 ", "2 ")]
middle = case["middle"]
print(json.dumps([
    {"arrivals": [time + delays(satellite, time)[1] for time in case["times"]],
     "frequency": frequency(satellite, middle),
     "drift": frequency(satellite, middle + 0.5) - frequency(satellite, middle - 0.5)}
    for satellite in sorted(map(Satrec.twoline2rv, lines[::2], lines[1::2]),
                            key=lambda satellite: -elevation(satellite, station, middle))
    if min(elevation(satellite, end, middle) for end in (beacon, station)) >= 5]))
