"""`rx406 synth`, heard back through `rx406 replay`."""

import array
import json
import os
import unittest
from pathlib import Path

from beacon_bits import SELF_TEST, fgb, flip, sgb
from program import records, run
from running import ProcessTest

DISTRESS = fgb((37, 40, 0b0111), (41, 64, 0x123456), (107, 110, 0b1101), (113, 132, 0x80200))


class Synth(ProcessTest):
    def heard(self, *arguments, name="a.sigmf-meta"):
        run("synth", *arguments, "-o", self.folder / name)
        return records(run("replay", "--json", self.folder / name).stdout, "frame")

    def test_every_example_comes_back_as_listed(self):
        lines = run("synth", "--list").stdout.decode().splitlines()
        found = self.heard(*[line.split()[0] for line in lines[::2]], "--gap", "0.1")
        self.assertEqual([frame["hex"] for frame in found], [line.strip() for line in lines[1::2]])
        self.assertEqual({frame["category"] for frame in found}, {"test"})

    def test_every_container_and_type(self):
        for name, kinds in ("a.sigmf-data", "cs8 cf32"), ("a.wav", "cu8 cs16 cf32"):
            for kind in kinds.split():
                self.assertEqual(len(self.heard("fgb", "--format", kind, "--rate", "48k", name=name)), 1)
        for kind in "cu8", "cs8", "cs16", "cf32":
            self.assertEqual(len(self.heard("fgb", name=f"a_406.04M_48k.{kind}")), 1)

    def test_the_options_are_what_the_receiver_measures(self):
        found = self.heard("fgb", "--cn0", "41", "--frequency", "406.0765M", "--drift", "-80", "--gap", "0.3",
                           "--bit-rate", "403", "--repeat", "3", "--period", "1s", "--ppm", "2", "--self-test")
        self.assertEqual([round(frame["offset_s"], 2) for frame in found], [0.3, 1.3, 2.3])
        for frame in found:
            self.assertEqual(frame["mode"], "self-test")
            self.assertAlmostEqual(frame["cn0_dbhz"], 41, delta=1.5)
            self.assertAlmostEqual(frame["frequency_hz"], 406.0765e6 - 812.15, delta=2)
            self.assertAlmostEqual(frame["drift_hz_per_s"], -80, delta=5)
            self.assertAlmostEqual(frame["bit_rate_hz"], 403, delta=0.2)

    def test_bursts_come_back_through_each_channel(self):
        channels = ("--speed=80", "--speed=400 --direct=6", "--settle=-70 --settle-time=50ms", "--wander=3",
                    "--hum=0.8 --hum-frequency=100", "--step-phase=2 --step-gain=-6", "--dropout=5ms",
                    "--carrier=600ms --bit-rate=381 --deviation=0.9", "--tone=406.03101M --gap=1.5", "--echo=40")
        plain = run("synth", "fgb", "--rate=24k", "--center=406.03M", "-o", "-").stdout
        for channel in channels:
            found = self.heard("fgb", *channel.split(), name="a_406.03M_24k.cu8")
            self.assertEqual([frame["complete"] for frame in found], [True], channel)
            self.assertNotEqual((self.folder / "a_406.03M_24k.cu8").read_bytes(), plain, channel)
        for lone in "--direct=3", "--echo-level=3", "--tone-cn0=40":
            self.assertIn(b" needs --", run("synth", "fgb", lone, "-o", "-", status=2).stderr)

    def test_a_mark_runs_from_the_start_of_the_carrier_to_the_last_bit(self):
        for carrier_s, start_s in (0.16, 0.5), (0.6, 0.5), (0.05, 0.61):
            run("synth", "fgb", f"--carrier={carrier_s}s", "--rate=50k", "--center=406.03M", "--no-noise",
                "--format=cs16", "-o", self.folder / "a.sigmf-meta")
            [mark] = json.loads((self.folder / "a.sigmf-meta").read_text())["annotations"]
            values = array.array("h", (self.folder / "a.sigmf-data").read_bytes())
            on = [index // 2 for index, value in enumerate(values) if abs(value) > 100]
            self.assertEqual((mark["core:sample_start"], mark["core:sample_count"]),
                             (round(start_s * 50e3), round((carrier_s + 0.36) * 50e3)))
            self.assertAlmostEqual(mark["core:sample_start"], on[0], delta=0.005 * 50e3)

    def test_each_pulse_shape_and_both_modes_of_an_sgb(self):
        for pulse, pad in ("half-sine", "00"), ("rrc", "10"), ("square", "00"):
            [frame] = self.heard(sgb(pad=pad), "--pulse", pulse, "--cn0", "40")
            self.assertEqual(frame["hex"], sgb(pad=pad))

    def test_hex_goes_out_as_given(self):
        [frame] = self.heard(flip(DISTRESS, 25, 50))
        self.assertEqual((frame["hex"], frame["corrected_bits"]), (DISTRESS, 1))
        [frame] = self.heard(f"0x{SELF_TEST} {DISTRESS.lower()}")
        self.assertEqual((frame["hex"], frame["mode"]), (DISTRESS, "self-test"))
        self.assertIn(b"real distress", run("synth", DISTRESS, "-o", "-").stderr)

    def test_a_strong_burst_does_not_clip(self):
        samples = run("synth", "sgb", "--pulse", "rrc", "--cn0", "100", "-o", "-").stdout
        self.assertTrue(0 < min(samples) < 100 and 155 < max(samples) < 255)

    def test_the_seed_fixes_the_samples(self):
        made = [run("synth", "--duration", "0.1", "--seed", seed, "-o", "-").stdout for seed in (1, 1, 2)]
        self.assertEqual(len(made[0]), 50000)
        self.assertEqual(made[0], made[1])
        self.assertNotEqual(made[0], made[2])

    def test_refusals_name_the_cause_and_spare_the_file(self):
        kept = self.folder / "kept.wav"
        kept.write_bytes(b"kept")
        for arguments, status, cause in [
            ((), 2, "give a message"),
            (("nonsense",), 1, "--list"),
            (("1C7C80C002FFBFF",), 1, "hex ID"),
            (("fgb",) * 65, 1, "limit"),
            (("sgb", "--rate", "48k"), 2, "does not fit"),
            (("fgb", "--center", "434M"), 2, "--frequency"),
            (("sgb", "--audio"), 2, "FM receiver"),
            (("fgb", "--format", "cs24"), 2, "can be written"),
            (("fgb", "--format", "cs8"), 1, "WAV has no"),
            (("fgb", "--repeat", "2", "--period", "0.2"), 2, "--period"),
        ]:
            self.assertIn(cause, run("synth", *arguments, "-o", kept, status=status).stderr.decode())
        self.assertEqual(kept.read_bytes(), b"kept")
        self.assertIn(b"No space", run("synth", "fgb", "-o", "/dev/full", status=1).stderr)

    def test_the_bundled_captures_are_what_their_commands_make(self):
        metas = sorted(Path(os.environ["CAPTURES"]).glob("*.sigmf-meta"))
        self.assertTrue(metas)
        for meta in metas:
            stated = json.loads(meta.read_text())
            run(*stated["global"]["core:description"].split("rx406 ")[1].split(), cwd=self.folder)
            self.assertEqual(json.loads((self.folder / meta.name).read_text()), stated)
            # Another CPU or libm may round a sample the other way.
            kind = "B" if stated["global"]["core:datatype"] == "cu8" else "h"
            ours, theirs = (array.array(kind, (folder / meta.name).with_suffix(".sigmf-data").read_bytes())
                            for folder in (self.folder, meta.parent))
            self.assertLessEqual(max(abs(a - b) for a, b in zip(ours, theirs, strict=True)), 1)
            self.assertEqual([frame["generation"] for frame in records(run("replay", "--json", meta).stdout, "frame")],
                             [note["core:label"] for note in stated["annotations"]])


if __name__ == "__main__":
    unittest.main()
