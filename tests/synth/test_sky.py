"""`rx406 synth --orbits`: beacons at given places, through given orbits."""

import array
import cmath
import json
import math
import os
import shutil
import subprocess
import sys
import unittest
from datetime import datetime
from pathlib import Path

from program import records, run
from running import ProcessTest

ORBITS = Path(os.environ["SCENES"], "nominal-galileo.tle")
SKY = {"satellite": "galileo", "orbits": ORBITS, "station": "48.4,-4.5", "start": "2026-01-03T07:30:00+00:00",
       "place": "31.5,-40.25"}
CHIP_RATE = 38400
OFFSET_TOLERANCE_S = 2e-9
SGP4_PYTHON = next((python for python in (sys.executable, "/usr/bin/python3") if shutil.which(python) and
                    subprocess.run([python, "-c", "import sgp4"], capture_output=True).returncode == 0), None)


def true_place(mark):
    return [mark["rx406:latitude"], mark["rx406:longitude"]]


class Sky(ProcessTest):
    def make(self, *arguments, status=0, **changes):
        """The annotations, or else the error."""
        self.options = {key: value for key, value in {**SKY, **changes}.items() if value is not None}
        self.capture = self.folder / "a.sigmf-meta"
        done = run("synth", *arguments, *(f"--{key}={value}" for key, value in self.options.items()),
                   "-o", self.capture, status=status)
        return done.stderr.decode() if status else json.loads(self.capture.read_text())["annotations"]


@unittest.skipUnless(SGP4_PYTHON, "python3-sgp4 is not installed")
class AgainstAnotherCalculation(Sky):
    def expect(self, generation, *moments):
        """The copies of the burst just made, as its capture should have them, and when those moments of it come."""
        option = self.options.get
        frequency, length = {"fgb": (406.031e6, 0.52), "sgb": (406.05e6, 1)}[generation]
        clock = 1 + option("ppm", 0) * 1e-6
        case = {"orbits": str(option("orbits")), "start": datetime.fromisoformat(option("start")).timestamp(),
                **{end: json.loads(f"[{option(end)}]") for end in ("place", "station")},
                "voyage": {"height": option("height", 0), "speed": option("speed", 0) / 3.6,
                           "course": option("course", 0)},
                "frequency": frequency, "translation": 1138.85e6 if option("satellite") == "glonass" else 1138.05e6,
                "middle": 0.5 / clock + length / 2, "times": [0.5 / clock + moment for moment in moments]}
        copies = json.loads(subprocess.check_output([SGP4_PYTHON, "-B", Path(__file__).with_name("sky_reference.py")],
                                                    input=json.dumps(case).encode()))
        return [{**copy, "frequency": copy["frequency"] / clock,
                 "arrivals": [clock * time for time in copy["arrivals"]]} for copy in copies]

    def glonass_orbits(self):
        lines = [line for line in ORBITS.read_text().splitlines() if line[:2] in ("1 ", "2 ")]
        lines = [line[:68].replace(" 56.0000", " 64.8000").replace("1.70475500", "2.13102000") for line in lines]
        path = self.folder / "glonass.tle"
        path.write_text("".join(f"{line}{sum(int(c) if c.isdigit() else c == '-' for c in line) % 10}\n"
                                for line in lines))
        return path

    def test_every_satellite_in_common_view_gives_its_delay_and_frequency(self):
        for changes in ({}, {"ppm": -20}, {"height": 11000, "speed": 900, "course": 305},
                        {"place": "-60,179.999", "station": "-33.9,151.2", "speed": 2000, "course": 80},
                        {"satellite": "glonass", "orbits": self.glonass_orbits()}):
            for generation, lead in ("fgb", 0.16), ("sgb", 0):
                with self.subTest(generation=generation, **changes):
                    mark, = self.make(generation, "--no-noise", **changes)
                    expected = self.expect(generation, lead)[:8]
                    self.assertGreaterEqual(len(expected), 4)
                    self.assertEqual(len(mark["rx406:copies"]), len(expected))
                    for copy, other in zip(mark["rx406:copies"], expected):
                        self.assertAlmostEqual(copy["offset_s"] + lead * (1 + changes.get("ppm", 0) * 1e-6),
                                               other["arrivals"][0], delta=OFFSET_TOLERANCE_S)
                        self.assertAlmostEqual(copy["frequency_hz"], other["frequency"], delta=0.002)
                    self.assertAlmostEqual(mark["rx406:drift_hz_per_s"], expected[0]["drift"], delta=0.002)

    def steadied(self, generation, *moments):
        """The one copy's samples, less the carrier that it should have, and when those moments should come."""
        self.make(generation, "--no-noise", format="cf32", copies=1, ppm=3, speed=900, course=200, place="5,-50")
        copy = self.expect(generation, {"fgb": 0.26, "sgb": 0.5}[generation], *moments)[0]
        values = array.array("f", self.capture.with_suffix(".sigmf-data").read_bytes())

        def sample(index):
            since = index / 250e3 - copy["arrivals"][0]
            turns = since * (copy["frequency"] - 1544.1e6 + copy["drift"] * since / 2)
            return complex(values[2 * index], values[2 * index + 1]) * cmath.exp(-2j * math.pi * turns)
        return sample, copy["arrivals"][1:]

    def test_the_samples_of_an_fgb_have_that_carrier_and_those_edges(self):
        sample, edges = self.steadied("fgb", 0.16 + 0.5 / 400, 0.16 + 143.5 / 400)
        carrier = sample(round((edges[0] - 0.15) * 250e3))
        for edge in edges:
            index = math.floor(edge * 250e3)
            before, after, first, second = (cmath.phase(sample(index + step) / carrier) for step in (0, 1, -150, 150))
            middle = (first + second) / 2
            self.assertAlmostEqual(middle, 0, delta=2 * math.pi * 0.001 * 0.5)  # a millihertz over the burst
            self.assertAlmostEqual((index + (before - middle) / (before - after)) / 250e3, edge, delta=3e-9)

    def test_the_samples_of_an_sgb_have_those_chips(self):
        """The square of half-sine chips is one of two tones at the chip rate, whose phases part with the delay."""
        sample, boundaries = self.steadied("sgb", 100 / CHIP_RATE, 38300 / CHIP_RATE)
        for boundary in boundaries:
            indices = range(round(boundary * 250e3) - 40, round(boundary * 250e3) + 40)
            tones = []
            for sign in 1, -1:
                turned = [sample(n) ** 2 * cmath.exp(sign * 2j * math.pi * CHIP_RATE * (n / 250e3 - boundary))
                          for n in indices]
                tones.append(next(a for a, b in zip(turned, turned[1:]) if abs(a / b - 1) < 1e-4))
            self.assertAlmostEqual(cmath.phase(tones[0] / tones[1]) / (4 * math.pi * CHIP_RATE), 0, delta=3e-9)


class AsUsed(Sky):
    NARROW = {"rate": "24k", "center": "1544.081M"}

    def test_copies_keeps_the_first_of_all_and_score_reads_the_truth(self):
        everything, = self.make("fgb", cn0=42, **self.NARROW)
        burst, = records(run("score", "--json", self.capture).stdout, "scored_burst")
        self.assertEqual(burst["result"], "whole")
        self.assertTrue(38 < everything["rx406:cn0_dbhz"] < 42)
        two, = self.make("fgb", copies=2, **self.NARROW)
        self.assertEqual(two["rx406:copies"], everything["rx406:copies"][:2])
        self.assertEqual(true_place(two), [31.5, -40.25])

    def test_a_beacon_on_a_course_moves_and_fades_only_if_asked(self):
        marks = self.make("fgb", place="0,179.99", speed=720, course=90, repeat=2, period=10, **self.NARROW)
        for mark, time in zip(marks, (0.76, 10.76), strict=True):
            self.assertEqual(true_place(mark)[0], 0)
            self.assertAlmostEqual(true_place(mark)[1] % 360, 179.99 + math.degrees(200 * time / 6378137), delta=1e-6)
            self.assertEqual(mark["rx406:channel"], {"fading": "none"})
        mark, = self.make("fgb", speed=720, course=90, direct=10, **self.NARROW)
        self.assertEqual(mark["rx406:channel"]["fading"], "rice")
        self.assertTrue(0 < abs(mark["rx406:channel"]["direct_shift_hz"]) < mark["rx406:channel"]["doppler_hz"])

    def test_a_scene_finds_its_orbits_beside_it_unless_the_command_line_names_them(self):
        expected, = self.make("fgb", noise=-30, **self.NARROW)
        (self.folder / "far").mkdir()
        shutil.copy(ORBITS, self.folder / "far" / "near.tle")
        scene = self.folder / "far" / "a.scene"
        scene.write_text(f"orbits = near.tle\nstation = 48 24 N, 4 30 W\n[beacon]\nmessage = fgb\nplace = {SKY['place']}\n")
        from_scene = {"station": None, "place": None, "noise": -30, **self.NARROW}
        self.assertEqual(self.make("--scene", scene, orbits=None, **from_scene), [expected])
        (self.folder / "far" / "near.tle").unlink()
        self.assertIn("far/near.tle", self.make("--scene", scene, orbits=None, status=1, **from_scene))
        self.assertEqual(self.make("--scene", scene, orbits=os.path.relpath(ORBITS), **from_scene), [expected])

    def test_each_misuse_names_its_cause(self):
        plain = {"orbits": None, "station": None, "place": None}
        for changes, status, cause in (
                ({"station": None}, 2, "needs --station"),
                ({"place": None}, 2, "needs --place"),
                ({"start": None}, 2, "needs --start"),
                ({"satellite": None}, 2, "needs --satellite"),
                ({"satellite": "geo"}, 2, "geo does not move"),
                ({"satellite": "beidou"}, 2, "no orbit of BeiDou"),
                ({"orbits": self.folder / "absent.tle"}, 1, "absent.tle"),
                ({"orbits": __file__}, 1, "test_sky.py"),
                ({"start": "2026-06-01"}, 2, "too old for --start: its orbits are of 2026-01-01"),
                ({"start": "2025-06-01"}, 2, "too new for --start"),
                ({"start": "2026-05-01", "duration": "1d"}, 2, "too old for the end"),
                ({"place": "-48.4,175.5"}, 2, "no satellite is in common view"),
                ({"course": 90}, 2, "--course needs --speed"),
                ({"speed": 90}, 2, "needs --course"),
                ({"speed": 90, "course": 0, "closest": "1km"}, 2, "--closest"),
                ({"orbits": None}, 2, "--station needs --orbits"),
                ({**plain, "place": "1,2"}, 2, "--place needs --orbits"),
                ({**plain, "height": "1km"}, 2, "--height needs --orbits"),
                ({**plain, "course": 1}, 2, "--course needs --orbits")):
            with self.subTest(**changes):
                self.assertIn(cause, self.make("fgb", status=status, **changes))
                self.assertFalse(self.capture.exists())

    def test_a_scene_names_the_line_of_a_beacon_that_nothing_relays(self):
        scene = self.folder / "a.scene"
        scene.write_text("[beacon]\nmessage = fgb\nplace = 40,0\n[beacon]\nmessage = fgb\nplace = -48.4,175.5\n")
        self.assertIn("line 4: no satellite", self.make("--scene", scene, place=None, status=1))

    def test_the_orbits_are_not_written_over(self):
        shutil.copy(ORBITS, self.folder / "a.sigmf-meta")
        self.assertIn("written over", self.make("fgb", orbits=self.folder / "a.sigmf-meta", status=1))
        self.assertEqual(self.capture.read_bytes(), ORBITS.read_bytes())


if __name__ == "__main__":
    unittest.main()
