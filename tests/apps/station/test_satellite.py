"""--satellite, from a synthetic downlink to each output."""

import csv
import json
import re
import unittest
from datetime import datetime

from beacons import log, plb
from program import records, run
from running import ProcessTest

GALILEO = "--satellite=galileo"
SHIFT_HZ = 1544.1e6 - 406.05e6


def seconds(record):
    return datetime.fromisoformat(record["time"][:-1]).timestamp()


def elements(xml, name):
    return re.findall(f"<{name}>(.*)</{name}>", xml)


def convert(data, form):
    return run("decode", f"--output={form}:-", "-", stdin=data).stdout.decode()


class Satellite(ProcessTest):
    def synth(self, *options, name="in.sigmf-meta"):
        self.capture = self.folder / name
        chosen = {option.split("=")[0] for option in options}
        usual = (option for option in ("--rate=100k", "--gap=0.2", "--cn0=42") if option.split("=")[0] not in chosen)
        run("synth", "-o", self.capture, *usual, *options)

    def replay(self, *options):
        return run("replay", "--json", *options, self.capture)

    def frames(self, *options):
        return records(self.replay("--effort=fgb-only", *options).stdout, "frame")

    def sent(self):
        """The start and carrier of each copy, lowest first."""
        marks = json.loads(self.capture.read_text())["annotations"]
        return sorted((copy["frequency_hz"], copy["offset_s"]) for mark in marks for copy in mark["rx406:copies"])

    def assert_copies(self, frame):
        copies = sorted(frame["copies"], key=lambda copy: copy["downlink_frequency_hz"])
        self.assertEqual(len(copies), len(self.sent()))
        for copy, (frequency_hz, start_s) in zip(copies, self.sent()):
            self.assertAlmostEqual(copy["downlink_frequency_hz"], frequency_hz, delta=3)
            self.assertAlmostEqual(copy["offset_s"], start_s, delta=0.001)
            self.assertAlmostEqual(copy["cn0_dbhz"], 42, delta=2.5)
        self.assertEqual((frame["relayed"], frame["frequency_hz"], frame["drift_hz_per_s"]),
                         (True, None, None))

    def test_copies_give_one_frame_and_confirm_nothing(self):
        for message in "fgb", "sgb":
            with self.subTest(message):
                self.synth(GALILEO, "--copies=3", "--start=2026-01-01T12:00Z", message)
                done = self.replay(GALILEO)
                frame, alert = records(done.stdout)
                self.assert_copies(frame)
                self.assertEqual((frame["satellite"], frame["bursts"]), ("galileo", 1))
                for copy in frame["copies"]:
                    self.assertAlmostEqual(seconds(copy) - seconds(frame),
                                           copy["offset_s"] - frame["offset_s"], delta=0.0015)
                self.assertEqual((alert["event"], alert["confirmed"], alert["frame_count"]),
                                 ("new", False, 1))
                self.assertEqual((alert["copies"], alert["frequency_hz"]), (frame["copies"], None))
                self.assertNotIn(b"--ppm", done.stderr)

    def test_each_downlink_is_found_in_a_wider_capture(self):
        for name, mhz in ("beidou", 1544.21), ("glonass", 1544.9), ("geo", 1544.5):
            with self.subTest(name):
                self.synth(f"--satellite={name}", "--rate=250k", f"--center={mhz + 0.06:.2f}M", "fgb")
                frame, = self.frames(f"--satellite={name}")
                self.assertEqual(frame["downlink_center_hz"], round(mhz * 1e6))
                self.assertAlmostEqual(frame["copies"][0]["downlink_frequency_hz"],
                                       mhz * 1e6 - 19e3, delta=5e3)

    def test_a_weak_sgb_is_heard_wherever_msg_and_a_good_crystal_put_it(self):
        """At this level the band's power does not rise enough for the wider search."""
        for sign in 1, -1:
            offset_hz = sign * (13.9e3 + 1.2e3)
            self.synth("--satellite=geo", "--rate=150k", "--cn0=31", "--gap=1.5", "--duration=2.6",
                       f"--frequency={406.05e6 + offset_hz}", f"--ppm={-sign}", "sgb")
            frame, = records(self.replay("--satellite=geo", "--effort=half").stdout, "frame")
            self.assertAlmostEqual(frame["copies"][0]["downlink_frequency_hz"],
                                   1544.5e6 + offset_hz + sign * 1544.5, delta=5)

    def test_a_converter(self):
        self.synth("--center=144.1M", "--frequency=144.081M", "fgb")
        for options, advised in (["--frequency=144.1M"], False), ([], True):
            done = self.replay(GALILEO, "--effort=fgb-only", *options)
            self.assertEqual(b"does not hold the downlink" in done.stderr, advised)
            self.assertAlmostEqual(float(*elements(convert(done.stdout, "toa-foa"), "MF68")),
                                   406.031e6, delta=3)

    def test_no_output_has_the_downlink_for_the_beacons_frequency(self):
        self.synth(GALILEO, "--copies=3", "--start=2026-01-01T12:00Z", "fgb")
        heard = self.replay(GALILEO, "--effort=fgb-only").stdout
        self.assertEqual(records(convert(heard, "json")), records(heard))
        self.assertEqual([row["frequency_hz"] for row in csv.DictReader(convert(heard, "csv").splitlines())],
                         ["", ""])
        self.assertIn("DETECTION FREQUENCY 406 MHZ", convert(heard, "sit185"))
        self.assertIn("/+99999.9 ", convert(heard, "sit142"))
        lines = [line for line in convert(heard, "text").splitlines() if "MHz" in line and "1544." in line]
        self.assertGreaterEqual(len(lines), 3)
        for line in lines:
            self.assertIn("through Galileo, downlink 1544.0", line)

        xml, copies = convert(heard, "toa-foa"), records(heard, "frame")[0]["copies"]
        arrivals = list(zip(*(elements(xml, name) for name in ("MF67", "MF68", "MF72"))))
        self.assertEqual(len(arrivals), 3)
        for (toa, foa, cn0), copy in zip(arrivals, copies):
            self.assertAlmostEqual(float(toa.split()[-1]), copy["offset_s"] + 0.22, delta=0.001)
            self.assertAlmostEqual(float(foa), copy["downlink_frequency_hz"] - SHIFT_HZ, delta=0.01)
            self.assertAlmostEqual(float(cn0), copy["cn0_dbhz"], delta=0.06)

    def test_a_saved_burst_holds_every_copy(self):
        self.synth(GALILEO, "--copies=4", "fgb")
        first, = self.frames(GALILEO, "--save-bursts", self.folder / "kept")
        self.capture, = (self.folder / "kept").glob("*.sigmf-meta")
        self.assertIn("downlink", self.capture.read_text())
        again, = self.frames(GALILEO)
        self.assertEqual((again["hex"], len(again["copies"])), (first["hex"], 4))

    def test_the_state_keeps_the_copies(self):
        self.synth(GALILEO, "--copies=2", "fgb")
        self.frames(GALILEO, "--state", self.folder / "state")
        kept = b"".join(path.read_bytes() for path in (self.folder / "state").iterdir())
        self.assertEqual(kept.count(b"downlink_frequency_hz"), 2)

    def test_a_downlink_is_known_without_the_option(self):
        self.synth(GALILEO, "fgb")
        done = self.replay("--effort=fgb-only")
        frame, = records(done.stdout, "frame")
        self.assert_copies(frame)
        self.assertIsNone(frame["satellite"])
        self.assertIn(b"--satellite", done.stderr)
        self.assertIn(b"nothing was checked", run("check", self.capture, status=4).stderr)

    def test_an_old_log_of_a_downlink_is_put_right(self):
        frame = records(convert(log((1, plb()), frequency_hz=1544.08e6), "json"))[0]
        self.assertEqual((frame["frequency_hz"], frame["copies"][0]["downlink_frequency_hz"]),
                         (None, 1544.08e6))

    def test_a_capture_with_no_centre_gives_no_frequency(self):
        self.synth(GALILEO, "--copies=2", "fgb", name="in.cu8")
        frame, = self.frames(GALILEO, "--rate=100k")
        self.assertEqual([copy["downlink_frequency_hz"] for copy in frame["copies"]], [None, None])

    def test_a_frame_on_the_ground_has_no_copies(self):
        frame = records(convert(log((1, plb())), "json"))[0]
        self.assertEqual([frame[key] for key in ("relayed", "satellite", "copies", "frequency_hz")],
                         [False, None, [], 406.031e6])

    def test_refusals(self):
        self.assertIn(b"galileo", run("listen", "--satellite=iridium", status=2).stderr)
        for options in ["--copies=2"], ["--copies=2", "--satellite=geo"], [GALILEO, "--audio"]:
            self.assertIn(b"--satellite", run("synth", "-o", "-", "fgb", *options, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
