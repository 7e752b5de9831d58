"""`rx406 score`, on rx406's own receiver and on the logs of decoders that fail in every way."""

import csv
import json
import tarfile
import unittest
from xml.etree import ElementTree

from beacon_bits import flip
from program import records, run
from running import ProcessTest

FGB, SHORT = "8E3E4060012F60D4C02EB709A2691F", "4E8E02030012030131B98000000000"
SGB = "0A2980015BA936148A30F5C2AE85C8B55547FFF0040103224D8053B99E32E62"
OTHER = "901F27A6D05A03357C77F707240721"
COUNTS = "sent", "whole", "partial", "missed", "wrong", "doubled"


class Scored(ProcessTest):
    def make(self, *arguments, name="a.sigmf-meta"):
        self.capture = self.folder / name
        run("synth", "--rate=80k", "--gap=0.1", *arguments, "-o", self.capture)

    def score(self, log=None, *options, status=0):
        """The counts. The records and the notices are kept."""
        given = () if log is None else ("-",)
        done = run("score", "--json", self.capture, *given, *options, status=status,
                   stdin=log if isinstance(log, bytes) else (log or "").encode())
        self.notices = done.stderr.decode()
        self.bursts, self.wrong = records(done.stdout, "scored_burst"), records(done.stdout, "wrong_message")
        [self.total] = records(done.stdout, "score")
        return tuple(self.total[key] for key in COUNTS)


class OwnReceiver(Scored):
    def test_every_container_carries_its_truth(self):
        for name, options in ("a.sigmf-data", ()), ("a.wav", ()), ("plain.bin", ("--format=cs16",)):
            self.make("fgb", "sgb", "--ppm=2", *options, name=name)
            self.assertEqual(self.score(), (2, 2, 0, 0, 0, 0), name)
            self.assertLess(abs(self.total["time_error_worst_s"]), 2e-4)
            self.assertLess(abs(self.total["frequency_error_worst_hz"]), 1)
        with tarfile.open(self.folder / "b.sigmf", "w") as archive:
            for path in self.folder.glob("a.sigmf-*"):
                archive.add(path, path.name)
        self.capture = self.folder / "b.sigmf"
        self.assertEqual(self.score(FGB), (2, 1, 0, 1, 0, 0))

    def test_audio_and_a_pipe(self):
        truth = self.folder / "truth.json"
        samples = run("synth", "fgb", "--audio", "--rate=8k", "--truth", truth, "-o", "-").stdout
        [total] = records(run("score", "--json", "--truth", truth, "-", stdin=samples).stdout, "score")
        self.assertEqual((total["whole"], total["frequency_error_rms_hz"]), (1, None))
        self.assertIn(b"--truth", run("score", "-", status=1).stderr)

    def test_a_miss_has_the_receivers_reason(self):
        self.make("fgb", "--cn0=27", "--seed=2")
        self.assertEqual(self.score(None, "--require=1", status=3), (1, 0, 0, 1, 0, 0))
        self.assertEqual(self.bursts[0]["rejection"], "uncertain")

    def test_the_copies_of_a_relayed_burst_are_one_burst(self):
        self.make("fgb", "--satellite=galileo", "--copies=3", "--center=1544.09M")
        self.assertEqual(self.score(None, "--effort=fgb-only"), (1, 1, 0, 0, 0, 0))
        self.assertLess(abs(self.total["frequency_error_worst_hz"]), 1)

    def test_the_truth_is_the_message_once_corrected(self):
        self.make(flip(FGB, 25, 50))
        self.assertEqual(self.score(), (1, 1, 0, 0, 0, 0))
        self.assertEqual(self.score(flip(FGB, 25, 50)), (1, 0, 0, 1, 1, 0))

    def test_a_saved_burst_has_the_same_keys_and_says_that_it_was_received(self):
        self.make("fgb", "--cn0=45")
        [sent] = json.loads(self.capture.read_text())["annotations"]
        run("replay", self.capture, "--save-bursts", self.folder / "kept")
        [self.capture] = (self.folder / "kept").glob("*-meta")
        [saved] = json.loads(self.capture.read_text())["annotations"]
        self.assertEqual(saved.keys(), sent.keys())
        self.assertEqual((saved["rx406:hex"], saved["rx406:origin"]), (FGB, "received"))
        [frame] = records(run("replay", "--json", self.capture).stdout, "frame")
        self.assertAlmostEqual(saved["rx406:level_dbfs"], frame["level_dbfs"], delta=0.5)
        self.assertEqual(self.score(), (1, 1, 0, 0, 0, 0))
        self.assertLess(abs(self.total["time_error_worst_s"]), 3e-4)
        self.assertIn("not known to be what was sent", self.notices)

    def test_its_own_logs_score_as_it_does(self):
        self.make("fgb", "sgb", "--start=2026-01-01T12:00:00Z")
        for form in "json", "csv":
            self.assertEqual(self.score(run("replay", self.capture, "--output", form).stdout), (2, 2, 0, 0, 0, 0))
            self.assertLess(self.total["time_error_rms_s"], 1e-3)
            self.assertLess(self.total["frequency_error_rms_hz"], 1)
        self.assertEqual(self.score(run("replay", self.capture).stdout), (2, 0, 0, 2, 0, 0))
        self.assertIn("take --json", self.notices)


class Logs(Scored):
    def setUp(self):
        super().setUp()
        self.make(FGB, SHORT, SGB, "--start=2026-01-01T12:00:00Z")
        self.right = f"{FGB}\n{SHORT}\n{SGB}\n"

    def test_a_silent_a_wrong_and_a_doubling_decoder_fail(self):
        gate = "--require=100", "--max-wrong=0", "--max-doubled=0"
        self.assertEqual(self.score(self.right, *gate), (3, 3, 0, 0, 0, 0))
        self.assertEqual(self.score("", *gate, status=3), (3, 0, 0, 3, 0, 0))
        self.assertEqual(self.score(self.right + OTHER, *gate, status=3), (3, 3, 0, 0, 1, 0))
        self.assertEqual([(wrong["hex"], wrong["line"], wrong["nearest_burst"]) for wrong in self.wrong],
                         [(OTHER, 4, None)])
        self.assertEqual(self.score(2 * self.right, *gate, status=3), (3, 3, 0, 0, 0, 3))

    def test_require_counts_the_share_and_warns_of_what_it_does_not(self):
        log = f"{FGB}\n{SGB}\n{OTHER}"
        self.score(log, "--require=66 %")
        self.assertIn("--max-wrong", self.notices)
        self.score(log, "--require=66.7", status=3)

    def test_nothing_is_corrected_for_the_decoder(self):
        for hex_digits, bits in (flip(FGB, 25, 60), 1), (flip(FGB, 25, 120), 1), (SGB[:30] + "0" + SGB[31:], 3):
            self.assertEqual(self.score(hex_digits), (3, 0, 0, 3, 1, 0))
            self.assertEqual((self.wrong[0]["hex"], self.wrong[0]["bits_apart"]), (hex_digits, bits))

    def test_a_wrong_mode_is_wrong(self):
        for log in "FFFED0" + FGB, "8" + SGB[1:], f"{FGB} mode=self-test":
            self.assertEqual(self.score(log), (3, 0, 0, 3, 1, 0), log)
            self.assertEqual(self.wrong[0]["bits_apart"], 0)

    def test_a_first_field_alone_is_partial(self):
        for log in FGB[:22], "FFFE2F" + FGB[:22], FGB[:22] + 8 * "0", f'{{"hex":"{FGB[:25]}12345","complete":false}}':
            self.assertEqual(self.score(log), (3, 0, 1, 2, 0, 0), log)

    def test_a_short_messages_unprotected_bits_are_not_wrong_if_they_were_doubted(self):
        def log(hex_digits, verified):
            return json.dumps({"hex": hex_digits, "unprotected_bits_verified": verified})

        self.assertEqual(self.score(log(SHORT, False)), (3, 1, 0, 2, 0, 0))
        self.assertEqual(self.score(log(flip(SHORT, 25, 110), False)), (3, 0, 1, 2, 0, 0))
        self.assertEqual(self.score(log(flip(SHORT, 25, 110), True)), (3, 0, 0, 3, 1, 0))

    def test_hex_as_decoders_print_it(self):
        def pairs(text, separator=" ", prefix=""):
            return separator.join(prefix + text[i:i + 2] for i in range(0, len(text), 2))

        bits = int(SGB, 16)
        for log in (FGB.lower(), "fffe2f" + FGB, f"FFFE2F {FGB}", f"Frame 12: {pairs('FFFE2F' + FGB)} (ok)",
                    pairs(FGB, ":"), "{" + pairs(FGB, ", ", "0x") + "}", f"hex=0x{FGB};", f"b'{FGB}'",
                    f"\x1b[1;32m{FGB}\x1b[0m", f"12:00:01.25 1C7C80C002FFBFF {FGB} 406031", f"\0\0{FGB}",
                    " ".join(FGB[i:i + 5] for i in range(0, 30, 5)), SHORT[:22], "FFFE2F" + SHORT[:22],
                    SHORT[:22] + "DEADBEEF", SGB[:51], "0" + SGB, f"{bits << 2:063X}", pairs(f"{bits << 6:064X}"),
                    f"{FGB}\r\n".encode("utf-16")):
            self.assertEqual(self.score(log), (3, 1, 0, 2, 0, 0), log)
        self.assertEqual(self.score(pairs(OTHER[:-1] + "E")), (3, 0, 0, 3, 1, 0))

    def test_what_only_looks_like_hex_is_passed_over(self):
        log = "\n".join(["sha256 " + "9f86d081884c7d65" * 4, "commit " + "a1b2c3d4" * 5, "1C7C80C002FFBFF",
                         "2026-01-01 12:00:00.12345678", "bits 111111111111111000101111010101",
                         "0.1234567890123456789012", "123e4567-e89b-12d3-a456-426614174000", "de ad " * 40])
        self.assertEqual(self.score(log), (3, 0, 0, 3, 0, 0))

    def test_times_and_frequencies_as_decoders_print_them(self):
        for log in (f'{{"offset_s": 0.102, "frequency_hz": 406031005, "hex": "{FGB}"}}',
                    f"t=0.102 f=406031005 {FGB}", f"{FGB} time: 102 ms, freq: 406.031005",
                    f"[at 0.102 s] 406.031005 MHz {FGB}", f"{FGB} offset=-18.995kHz start=0.102",
                    f"{FGB} time=2026-01-01T12:00:00.102Z freq_hz=-18995",
                    f"{FGB} timestamp=1767268800.102 frequency_mhz=406.031005",
                    f"Time;Frequency_Hz;Message\n0,102;406.031.005,0;{FGB}", f"{FGB} t=0.102 f=406,031,005 Hz",
                    json.dumps({"offset_s": 0.102, "message": {"hex": FGB}, "frequency_hz": 406031005}, indent=1)):
            self.assertEqual(self.score(log), (3, 1, 0, 2, 0, 0), log)
            self.assertAlmostEqual(self.bursts[0]["time_error_s"], 0.002, 5, log)
            self.assertAlmostEqual(self.bursts[0]["frequency_error_hz"], 5, 1, log)
        for log in f"{FGB} time: 12:00:01 took 0.5 s", f"{FGB} offset=8000":
            self.score(log)
            self.assertEqual((self.total["time_error_rms_s"], self.total["frequency_error_rms_hz"]), (None, None))

    def test_a_time_tells_a_doubled_repeat_from_two_bursts(self):
        self.make("fgb", "--repeat=3", "--period=1")
        frames = [{"hex": FGB, "offset_s": offset_s} for offset_s in (1.1, 1.6, 2.1)]
        for log in (json.dumps(frames), json.dumps({"frames": frames}, indent=2),
                    "\n".join(['{"torn": {"', *map(json.dumps, frames)])):
            self.assertEqual(self.score(log), (3, 2, 0, 1, 0, 1), log)
        self.assertEqual([burst["result"] for burst in self.bursts], ["missed", "whole", "whole"])
        self.assertEqual(self.score(f"{FGB}\n" * 3), (3, 3, 0, 0, 0, 0))
        self.assertIn("does not say when", self.notices)

    def test_bursts_of_one_message_that_overlap_each_get_their_report(self):
        scene = self.folder / "a.scene"
        scene.write_text("rate = 80k\n" + "".join(f"[beacon]\nmessage = fgb\nat = {at_s}\nfrequency = {mhz}\n"
                                                  for at_s, mhz in [(1, 406.03), (1, 406.06), (1.2, 406.04)]))
        run("synth", "--scene", scene, "-o", self.capture)
        self.assertEqual(self.score(f"{FGB} t=1.1999\n{FGB} t=1\n{FGB} t=1"), (3, 3, 0, 0, 0, 0))
        self.assertEqual(self.score(f"{FGB} t=1 406.06 MHz"), (3, 1, 0, 2, 0, 0))
        self.assertEqual(self.bursts[1]["frequency_error_hz"], 0)

    def test_junit_and_csv(self):
        scene, xml, table = self.folder / "a.scene", self.folder / "a.xml", self.folder / "a.csv"
        scene.write_text('rate = 80k\n[beacon =<b>"&]\nmessage = fgb\n[beacon]\nmessage = sgb\n')
        run("synth", "--scene", scene, "-o", self.capture)

        def faults(*options, status=0):
            self.score(f"{SGB}\n{OTHER}", f"--output=junit:{xml}", f"--output=csv:{table}", *options, status=status)
            [suite] = ElementTree.parse(xml).getroot()
            self.assertEqual((int(suite.get("tests")), int(suite.get("failures"))),
                             (len(suite), len(suite.findall("*/failure"))))
            return [(case.get("name"), case[0].tag) for case in suite if len(case)]

        first = 'burst 1, FGB at 0.500 s, =<b>"&'
        self.assertEqual(faults(), [(first, "failure"), ("wrong message 1", "failure")])
        self.assertEqual(faults("--require=50", "--max-wrong=0", status=3),
                         [(first, "skipped"), ("wrong message 1", "failure"), ("--max-wrong 0", "failure")])
        rows = list(csv.DictReader(table.read_text().splitlines()))
        self.assertEqual([row["result"] for row in rows], 2 * ["missed", "whole", "wrong"])
        self.assertEqual(rows[0]["beacon"], "'=<b>\"&")

    def test_no_output_replaces_an_input(self):
        log = self.folder / "a.log"
        log.write_text(self.right)
        for path in log, self.capture, self.capture.with_suffix(".sigmf-data"):
            before = path.read_bytes()
            self.assertIn(b"also an output", run("score", self.capture, log, f"--output=junit:{path}", status=1).stderr)
            self.assertEqual(path.read_bytes(), before)


class Truth(Scored):
    def rewrite(self, annotations):
        self.capture.write_text(json.dumps({
            "annotations": annotations, "global": {"core:datatype": "cu8", "core:sample_rate": 80e3},
            "captures": [{"core:sample_start": 0, "core:frequency": 406.05e6}]}, indent=2))

    def test_anyone_can_write_it(self):
        self.make("fgb")
        self.rewrite([{"core:sample_start": 0, "core:comment": 'a "}] spur \\'},
                      {"core:sample_start": 8000, "rx406:hex": FGB.lower()}])
        self.assertEqual(self.score(), (1, 1, 0, 0, 0, 0))
        self.assertLess(abs(self.total["time_error_worst_s"]), 2e-4)

    def test_there_is_room_for_more_than_the_rest_of_the_metadata_may_take(self):
        self.make("fgb")
        self.rewrite([{"core:sample_start": i, "rx406:hex": FGB, "core:comment": 9000 * "x"} for i in range(1000)])
        self.assertEqual(self.score(), (1000, 1, 0, 999, 0, 0))

    def test_noise_alone_is_a_test_of_wrong_messages(self):
        self.make("--duration=0.1")
        self.assertEqual(self.score(FGB, "--max-wrong=0", status=3), (0, 0, 0, 0, 1, 0))

    def test_a_capture_with_none_is_refused(self):
        self.make("fgb")
        raw = self.folder / "a_406.05M_80k.cu8"
        raw.write_bytes(bytes(1000))
        for annotations, path, cause in (([], raw, "no truth"), ([{"core:sample_start": 0}], self.capture, "no truth"),
                                         ([{"rx406:hex": "1C7C80C002FFBFF"}], self.capture, "annotation 1"),
                                         ([], self.folder / "missing.cu8", "No such file")):
            self.rewrite(annotations)
            done = run("score", path, "--output", f"junit:{self.folder}/a.xml", status=1)
            self.assertIn(cause, done.stderr.decode())
            self.assertEqual((done.stdout, (self.folder / "a.xml").exists()), (b"", False))

    def test_a_replay_passes_over_the_file_beside_a_capture(self):
        self.make("fgb", name="a_406.05M_80k.cu8")
        for operands in [self.folder], sorted(self.folder.iterdir()):
            done = run("replay", "--json", *operands)
            self.assertEqual(len(records(done.stdout, "frame")), 1)
            self.assertNotIn(b"passing over", done.stderr)


if __name__ == "__main__":
    unittest.main()
