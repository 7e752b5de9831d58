"""--save-bursts."""

import json
import unittest
from datetime import datetime

from beacons import plb
from program import records, run
from running import ProcessTest


def seconds(frame):
    return datetime.fromisoformat(frame["time"][:-1]).timestamp()


class SaveBursts(ProcessTest):
    def save(self, synth, *options, name="in.sigmf-meta"):
        run("synth", "-o", self.folder / name, *synth)
        done = run("replay", "--json", "--effort=low", "--save-bursts", self.folder / "kept/here",
                   *options, self.folder / name)
        return records(done.stdout, "frame")

    def kept(self, pattern="*.sigmf-meta"):
        return sorted((self.folder / "kept/here").glob(pattern))

    def replay_kept(self):
        return records(run("replay", "--json", "--effort=low", *self.kept()).stdout, "frame")

    def test_each_burst_replays_to_the_same_frame(self):
        heard = self.save(["--start=2026-01-01T12:00Z", "--rate=1.024M", "--center=406.3M",
                           "--cn0=42", "--gap=0.2", "fgb", "sgb", "fgb-short"])
        again = self.replay_kept()
        self.assertEqual(len(heard), 3)
        self.assertEqual([frame["hex"] for frame in again], [frame["hex"] for frame in heard])
        for first, second in zip(heard, again):
            self.assertAlmostEqual(second["frequency_hz"], first["frequency_hz"], delta=1)
            self.assertAlmostEqual(second["cn0_dbhz"], first["cn0_dbhz"], delta=1.5)
            self.assertAlmostEqual(seconds(second), seconds(first), delta=0.003)
        self.assertLess(self.kept("*-data")[0].stat().st_size, 200_000)

    def test_swapped_i_and_q_and_a_training_frequency(self):
        heard = self.save(["--swap-iq", "fgb", "sgb"])
        heard += self.save(["--center=434M", "--frequency=433.97M", "fgb-rls"])
        self.assertEqual(len(heard), 3)
        self.assertCountEqual([f["hex"] for f in self.replay_kept()], [f["hex"] for f in heard])

    def test_the_mark_and_the_samples_hold_the_carrier_that_was_sent(self):
        for day, carrier_s in enumerate((0.16, 0.6, 0.08), start=1):
            self.save(["--rate=48k", "--center=406.035M", f"--start=2026-01-0{day}", "--cn0=40",
                       f"--carrier={carrier_s}s", "fgb"])
            meta = json.loads(self.kept()[-1].read_text())
            [mark], rate = meta["annotations"], meta["global"]["core:sample_rate"]
            self.assertAlmostEqual(mark["core:sample_count"] / rate, carrier_s + 0.36, delta=0.011)
            self.assertAlmostEqual(mark["core:sample_start"] / rate, 0.25 + max(0.16 - carrier_s, 0), delta=0.011)

    def test_audio(self):
        heard, = self.save(["--audio", "fgb"], name="in.wav")
        self.assertEqual([frame["hex"] for frame in self.replay_kept()], [heard["hex"]])

    def test_the_limit_holds_across_runs_and_spares_a_distress_and_other_files(self):
        narrow = "--rate=48k", "--center=406.035M"
        self.save([*narrow, "--start=2026-01-01", plb(60, 10).hex], "--save-limit=500k")
        (self.folder / "kept/here/mine.sigmf-data").write_bytes(bytes(10))
        for day in 2, 3:
            self.save([*narrow, f"--start=2026-01-0{day}", "--repeat=8", "--period=1", "fgb"],
                      "--save-limit=500k")
        self.assertLessEqual(sum(path.stat().st_size for path in self.kept("burst_*")), 500_000)
        names = [path.name for path in self.kept()]
        self.assertRegex(names[0], "burst_20260101.*_distress")
        self.assertRegex(names[1], "burst_20260103")
        self.assertRegex(names[-1], "burst_20260103T000007")
        self.assertEqual(len(self.kept("*-data")), len(names) + 1)

    def test_a_folder_that_cannot_be_made_is_refused(self):
        done = run("replay", "--save-bursts", "/dev/null/bursts", "-", status=1)
        self.assertIn(b"cannot write in /dev/null/bursts", done.stderr)


if __name__ == "__main__":
    unittest.main()
