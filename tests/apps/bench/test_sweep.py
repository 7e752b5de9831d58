"""`rx406 sweep`, of rx406's own receiver and of decoders that fail in every way."""

import csv
import json
import os
import shlex
import signal
import unittest
import wave
from pathlib import Path
from xml.etree import ElementTree

from program import RX406, records, run
from running import ProcessTest, wait_for, whole_lines

NARROW = "--rate=24k", "--cn0=45", "--trials=3"
REPLAY = f"{shlex.quote(RX406)} replay --json"
OTHER = "901F27A6D05A03357C77F707240721"
GATE = "--require=100", "--max-wrong=0", "--max-doubled=0"


class Swept(ProcessTest):
    def sweep(self, *options, status=0, **more):
        done = run("sweep", "--json", *options, status=status, cwd=self.folder, **more)
        self.notices = done.stderr.decode()
        self.summary = records(done.stdout, "sweep_summary")
        return records(done.stdout, "sweep")

    def counts(self, decoder, *options, keys=("whole", "wrong", "doubled"), **more):
        [level] = self.sweep("fgb", *NARROW, "--decoder", decoder, *options, **more)
        self.assertEqual(level["sent"], 3)
        return tuple(level[key] for key in keys)


class OwnReceiver(Swept):
    def test_a_curve_in_every_format(self):
        levels = self.sweep("fgb", "--cn0=24:36:6", "--trials=20", "--label=<a> & b", "--output=svg:a.svg",
                            "--output=csv:a.csv", "--output=text:a.txt", "--output=json:a.jsonl")
        self.assertEqual([(level["cn0_dbhz"], level["sent"]) for level in levels], [(24, 20), (30, 20), (36, 20)])
        self.assertEqual((levels[0]["whole"], levels[2]["whole"]), (0, 20))
        self.assertEqual((levels[2]["whole_low_percent"], levels[0]["whole_high_percent"]), (83.89, 16.11))
        [summary] = self.summary
        self.assertTrue(24 < summary["cn0_50_dbhz"] < summary["cn0_90_dbhz"] < 36)
        self.assertEqual((summary["sent"], summary["limit_dbhz"]), (60, 29.2))
        self.assertEqual(sum(claim["frames"] for claim in summary["claims"]), summary["whole"] + summary["partial"])
        self.assertIn(" of 60 trials", self.notices)
        self.assertIn(f"90 % at {summary['cn0_90_dbhz']:.2f} dB-Hz", (self.folder / "a.txt").read_text())
        rows = csv.DictReader((self.folder / "a.csv").read_text().splitlines())
        self.assertEqual([int(row["whole"]) for row in rows], [level["whole"] for level in levels])

        self.sweep("fgb", *NARROW, "--compare=a.jsonl", "--output=svg:a.svg")
        plot = ElementTree.parse(self.folder / "a.svg")
        self.assertIn(f"<a> & b: 90 % at {summary['cn0_90_dbhz']:.1f} dB-Hz (limit 29.2)", list(plot.getroot().itertext()))
        points = [path.get("d").count("M") for path in plot.iterfind(".//{*}path") if "dots" in path.get("class")]
        self.assertEqual(points, [3, 1, 3, 1])

    def test_a_level_depends_on_the_seed_alone(self):
        def at_29(*options):
            levels = self.sweep("fgb", "--rate=24k", "--trials=8", "--batch=2", *options)
            return [(level["whole"], level["expected_wrong"]) for level in levels if level["cn0_dbhz"] == 29]

        first = at_29("--cn0=29", "--threads=1")
        self.assertEqual(at_29("--cn0=20:29:9", "--threads=3"), first)
        self.assertNotEqual(at_29("--cn0=29", "--seed=2"), first)

    def test_the_channel_and_the_fault_are_felt(self):
        def whole(*options):
            return self.sweep("fgb", "--cn0=32", "--trials=16", *options)[0]["whole"]

        self.assertGreaterEqual(whole(), 15)
        for options in ["--channel=flying-blind"], ["--speed=250"], ["--fault=spliced"], ["--audio", "--rate=8k"]:
            self.assertLessEqual(whole(*options), 6, options)

    def test_refusals_name_the_cause(self):
        for options, status, cause in [
            ((), 2, "fgb or sgb"), (("fgb", "--cn0=34:26"), 2, "rise"), (("fgb", "--cn0=26-34"), 2, "FROM:TO:STEP"),
            (("fgb", "--cn0=0:140:0.01"), 2, "201 levels"), (("fgb", "--cn0=1:2:0"), 2, "step"),
            (("sgb", "--audio"), 2, "FM receiver"), (("sgb", "--rate=48k"), 2, "does not fit"),
            (("fgb", "--format=mp3"), 2, "--format"), (("fgb", "--keep=a"), 2, "--decoder"),
            (("fgb", "--output=a.svg"), 2, ":PATH"), (("fgb", "--channel=rain"), 2, "driving"),
            (("fgb", "--output=svg:no/a.svg"), 1, "No such file"), (("fgb", "--compare=/dev/null"), 1, "no sweep"),
        ]:
            self.assertEqual(self.sweep(*options, status=status), [])
            self.assertIn(cause, self.notices)


class OtherDecoders(Swept):
    def test_a_silent_a_wrong_and_a_doubling_decoder_fail(self):
        self.assertEqual(self.counts(f"{REPLAY} {{}}", *GATE), (3, 0, 0))
        self.assertEqual(self.counts("true {}", *GATE, status=3), (0, 0, 0))
        self.assertIn("printed no message", self.notices)
        self.assertEqual(self.counts(f"{REPLAY} {{}}; echo {OTHER}", *GATE, status=3), (3, 3, 0))
        self.assertEqual(self.counts(f"{REPLAY} {{}} | sed p", *GATE, status=3), (3, 0, 3))

    def test_one_that_crashes_hangs_or_fails_is_scored_and_named(self):
        keys = "whole", "runs_clean", "runs_failed", "runs_crashed", "runs_hung"
        self.assertEqual(self.counts(f"{REPLAY} {{}}; echo boom >&2; kill -SEGV $$", keys=keys), (3, 0, 0, 3, 0))
        self.assertRegex(self.notices, "kill -SEGV .* at 45 dB-Hz: the decoder crashed.*signal 11.*it said: boom")
        self.assertEqual(self.counts("sh -c 'kill -ABRT $$'; exit", keys=keys), (0, 0, 0, 3, 0))
        self.assertEqual(self.counts("exit 4", keys=keys), (0, 0, 3, 0, 0))
        self.assertIn("status 4", self.notices)
        self.assertEqual(self.counts("trap '' TERM; sleep 999 & echo $! >>pids; wait", "--timeout=0.3", keys=keys),
                         (0, 0, 0, 0, 3))
        self.assertIn("hung", self.notices)
        self.assert_ended(whole_lines(self.folder / "pids"))
        self.assertEqual(self.counts("yes -- " + 200 * "-", keys=keys), (0, 0, 0, 0, 3))

    def assert_ended(self, pids):
        def is_running(pid):
            try:
                return Path(f"/proc/{pid}/stat").read_text().split(") ")[1][0] != "Z"
            except OSError:
                return False

        self.assertTrue(pids)
        wait_for(lambda: not any(map(is_running, pids)), lambda: f"the end of {pids}")

    def test_one_that_cannot_be_run_is_an_error_and_no_curve(self):
        self.assertEqual(self.sweep("fgb", *NARROW, "--decoder=./missing {}", "--output=svg:a.svg", status=1), [])
        self.assertIn("not found", self.notices)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_path_is_data_and_the_captures_are_removed(self):
        hostile = self.folder / "a b'\"$(touch owned);`touch owned`*\n{}"
        hostile.mkdir()
        for path in "{}", "'{}'", '"{}"', "- --format=cu8 --rate=24k --center=406.031M":
            self.assertEqual(self.counts(f"{REPLAY} {path}", env={**os.environ, "TMPDIR": str(hostile)}), (3, 0, 0))
        self.assertEqual(list(self.folder.rglob("*")), [hostile])

    def test_the_decoder_is_not_shown_the_truth(self):
        self.assertEqual(self.counts("cat \"$(dirname {})\"/*-meta", "--format=sigmf"), (0, 0, 0))

    def test_it_gets_the_format_and_the_rate_that_it_needs(self):
        for number, (options, name) in enumerate([
                (["--format=cs16", "--rate=50k", "--center=406.04M"], "burst_406.04M_50k.cs16"),
                (["--format=cf32.sigmf", "--rate=24k"], "burst_406.031M_24k.sigmf-meta"),
                (["--audio", "--format=s16", "--rate=8k"], "burst_8k.s16"),
                (["--audio", "--rate=22050", "--deemphasis=750"], "burst_22.05k.wav")]):
            [level] = self.sweep("fgb", "--cn0=60", "--trials=2", "--batch=2", f"--keep={number}", *options,
                                 "--decoder", f"{REPLAY} {{}}")
            kept = self.folder / str(number) / "60-1"
            [total] = records(run("score", "--json", kept / name, kept / "output.txt").stdout, "score")
            self.assertEqual((level["whole"], total["whole"]), (2, 2), name)
        with wave.open(str(kept / name)) as audio:
            self.assertEqual(audio.getparams()[:3], (1, 2, 22050))

    def test_an_sgb(self):
        [level] = self.sweep("sgb", "--cn0=40", "--trials=1", "--rate=100k", "--decoder", f"{REPLAY} {{}}")
        self.assertEqual((level["whole"], level["limit_dbhz"]), (1, 26.9))

    def test_a_stop_keeps_the_finished_levels_and_leaves_nothing_behind(self):
        decoder = "case {} in */45-*) sleep 999 & echo $! >>pids; wait;; esac"
        sweep = self.start("sweep", "fgb", "--rate=24k", "--cn0=44:45", "--trials=1", "--threads=1", "--json",
                           "--timeout=1h", "--decoder", decoder, cwd=self.folder,
                           env={**os.environ, "TMPDIR": str(self.folder)})
        pids = wait_for(lambda: whole_lines(self.folder / "pids"), lambda: "the second level")
        sweep.stop(signal.SIGINT, status=1)
        self.assertEqual([json.loads(line)["type"] for line in sweep.out], ["sweep", "sweep_summary"])
        self.assertEqual([path.name for path in self.folder.iterdir()], ["pids"])
        self.assert_ended(pids)


if __name__ == "__main__":
    unittest.main()
