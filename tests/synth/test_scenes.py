"""`rx406 synth --scene`, and the truth that it writes."""

import array
import json
import math
import unittest

from program import records, run
from running import ProcessTest

NARROW = "rate = 24k\ncenter = 406.031M\nformat = cf32\n"


class Scenes(ProcessTest):
    def make(self, text, *options, name="a", status=0):
        """The annotations, or else the error."""
        self.capture, scene = self.folder / f"{name}.sigmf-meta", self.folder / "a.scene"
        scene.write_bytes(text if isinstance(text, bytes) else text.encode())
        done = run("synth", "--scene", scene, *options, "-o", self.capture, status=status)
        return done.stderr.decode() if status else json.loads(self.capture.read_text())["annotations"]

    def samples(self):
        values = array.array("f", self.capture.with_suffix(".sigmf-data").read_bytes())
        return list(map(complex, values[::2], values[1::2]))

    def scored(self):
        return records(run("score", "--json", self.capture).stdout, "scored_burst")

    def test_each_beacon_has_its_own_message_schedule_frequency_and_level(self):
        marks = self.make(NARROW + """
            duration = 4.2s
            cn0 = 44
            [beacon Ærø ferry]
            message = protocol=test_user country_code=219 test_data=0x7
            at = 1s
            period = 1.4s
            frequency = 406.025M
            [beacon]
            message = fgb
            self-test
            at = 0.9s
            repeat = 1
            cn0 = 52
            wander = 1
            """)
        keys = "beacon", "mode", "offset_s", "frequency_hz", "cn0_dbhz", "channel"
        plain = {"fading": "none"}
        self.assertEqual([[mark[f"rx406:{key}"] for key in keys] for mark in marks],
                         [[None, "self-test", 0.9, 406.031e6, 52, {**plain, "wander_hz": 1}],
                          ["Ærø ferry", "normal", 1, 406.025e6, 44, plain],
                          ["Ærø ferry", "normal", 2.4, 406.025e6, 44, plain]])
        frames = sorted(records(run("replay", "--json", self.capture).stdout, "frame"), key=lambda f: f["offset_s"])
        self.assertEqual([frame["country_code"] for frame in frames], [227, 219, 219])
        for frame, mark in zip(frames, marks, strict=True):
            self.assertEqual((frame["hex"], frame["mode"]), (mark["rx406:hex"], mark["rx406:mode"]))
            self.assertAlmostEqual(frame["level_dbfs"], mark["rx406:level_dbfs"], delta=0.5)

    def test_the_file_and_the_seed_fix_the_bytes_however_it_was_saved(self):
        text = NARROW + "duration = 3\n[beacon A]\nmessage = fgb\nperiod = 1\njitter = 0.2\nchannel = any-two\n"
        typed = text.replace("[beacon A]", " [ Beacon  A ]  # near").replace("jitter = 0.2", "Jitter: 0,2 s")
        made = []
        for number, (scene, seed) in enumerate([(text, 1), (text, 1), (typed.replace("\n", "\r\n").encode("utf-16"), 1),
                                                (text, 2)]):
            self.make(scene, f"--seed={seed}", name=str(number))
            made.append((self.capture.read_bytes(), self.samples()))
        self.assertTrue(made[0] == made[1] == made[2])
        self.assertTrue(made[0][0] != made[3][0] and made[0][1] != made[3][1])

    def test_the_command_line_wins(self):
        marks = self.make(NARROW + "[beacon]\nmessage = fgb\ncn0 = 40\n", "--cn0=33", "--rate=12k")
        self.assertEqual([(mark["rx406:cn0_dbhz"], mark["core:sample_start"]) for mark in marks], [(33, 6000)])

    def test_annotations_are_in_order_whatever_the_delays(self):
        beacons = "".join(f"[beacon]\nmessage = fgb\nat = {1 - i / 100}\ncopies = {1 + i % 4}\n"
                          f"carrier = {0.1 + i % 3 / 5}\n" for i in range(12))
        starts = [mark["core:sample_start"] for mark in self.make(
            "rate = 24k\ncenter = 1544.081M\nsatellite = galileo\n[doubled]\nat = 0.95\nlength = 30ms\n" + beacons)]
        self.assertEqual((len(starts), starts), (12, sorted(starts)))

    def test_a_passing_beacon_rises_and_its_doppler_shift_turns_over(self):
        marks = self.make(NARROW + "[beacon]\nmessage = fgb\nat = 0.74\nrepeat = 3\nperiod = 2\ncn0 = 60\n"
                                   "speed = 360\nclosest = 200m\nclosest-at = 3\ndirect = 30\n")
        shift_hz = 100 / (299792458 / 406.031e6) / math.sqrt(2)
        for mark, burst, (cn0_dbhz, above_hz) in zip(marks, self.scored(), [(57, shift_hz), (60, 0), (57, -shift_hz)],
                                                     strict=True):
            self.assertAlmostEqual(mark["rx406:cn0_dbhz"], cn0_dbhz, delta=0.02)
            self.assertAlmostEqual(mark["rx406:frequency_hz"], 406.031e6 + above_hz, delta=0.1)
            self.assertLess(abs(burst["frequency_error_hz"]), 1)

    def test_the_truth_follows_lost_and_doubled_samples(self):
        marks = self.make(NARROW + "[beacon]\nmessage = fgb\nat = 0.2\nrepeat = 4\nperiod = 1\n"
                                   "[lost]\nat = 1\nlength = 1\n[doubled]\nat = 1.9\nlength = 50ms\nevery = 10\n")
        self.assertEqual([mark["rx406:offset_s"] for mark in marks], [0.2, 1.2, 2.25])
        for burst in self.scored():
            self.assertLess(abs(burst["time_error_s"]), 2e-4)

    def test_noise_gain_crashes_zeros_and_clipping(self):
        self.make(NARROW + "duration = 1\nnoise = -30\nclip = -6\n[gain]\nat = 0.2\nchange = -10\n"
                           "[crash]\nat = 0.4\nlength = 0.1\nchange = 16\n[zeroed]\nat = 0.6\nlength = 0.1\n"
                           "[gain]\nat = 0.9\nchange = 60\n")
        samples = self.samples()
        powers = [sum(abs(sample) ** 2 for sample in samples[i:i + 2400]) / 2400 for i in range(0, 24000, 2400)]
        for tenth, level_dbfs in (1, -30), (2, -40), (4, -24), (5, -40), (7, -40):
            self.assertAlmostEqual(10 * math.log10(powers[tenth]), level_dbfs, delta=0.3)
        self.assertEqual(powers[6], 0)
        self.assertAlmostEqual(max(sample.real for sample in samples), 0.501, 3)

    def test_a_keyed_and_modulated_neighbour(self):
        self.make(NARROW + "duration = 1\nno-noise\n[neighbour]\nfrequency = 406.036M\nat = 0.1\nlength = 0.7\n"
                           "on = 0.2\noff = 0.1\ndeviation = 2k\ntone = 100\n")
        samples = self.samples()
        self.assertEqual("".join("01"[samples[i] != 0] for i in range(1200, 24000, 2400)), "0110110100")
        turns = [b * a.conjugate() for a, b in zip(samples[2500:4000], samples[2501:])]
        hz = [math.atan2(turn.imag, turn.real) * 24e3 / math.tau for turn in turns]
        self.assertEqual((round(min(hz), -1), round(max(hz), -1)), (3000, 7000))

    def test_refusals_name_the_line_and_the_cause(self):
        beacon = "[beacon]\nmessage = fgb\n"
        for text, cause in [
            ("", "no [beacon]"), ("\n[beacon]\ncn0 = 30", "line 2: this beacon needs a message"),
            (beacon + "colour = red", "line 3: unknown key 'colour'"), (beacon + "cn0 = loud", "line 3: cn0 'loud'"),
            (beacon + "rate = 48k", "before the first section"), (beacon + "message = sgb", "twice"),
            ("output = b.cu8\n" + beacon, "command line"), ("[boat]", "beacon or neighbour"), ("[beacon", "]"),
            ("[beacon]\nmessage = protocol=sgb tac=99999999", "line 2: message"),
            ("\n\n" + beacon + "frequency = 407M", "line 3: an FGB"), (beacon + "repeat = 2\nperiod = 0.3", "period"),
            (beacon + "[lost]\nat = 1", "line 3: it needs a length"), (beacon + "[gain]", "change"),
            (beacon + "[doubled]\nlength = 1", "at most"), (beacon + "[lost]\nlength = 2\nevery = 1", "every"),
            (beacon + "[neighbour]\nfrequency = 433M", "outside"), (1001 * beacon, "1000 beacons"),
            (beacon + "repeat = 1000000\nperiod = 30d", "30 days"), ("#" * (2 << 20), "limit"),
        ]:
            self.assertIn(cause, self.make(text, status=1))
            self.assertFalse(self.capture.exists())
        scene = self.folder / "a.scene"
        scene.write_text(beacon)
        run("synth", "--scene", scene, "-o", scene, status=2)
        self.assertEqual(scene.read_text(), beacon)


if __name__ == "__main__":
    unittest.main()
