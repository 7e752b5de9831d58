"""The scenes in scenes/ show what their comments say."""

import json
import os
import unittest
from pathlib import Path

from drive import course
from program import records, run
from running import ProcessTest
from test_sky import ORBITS, true_place


class Shipped(ProcessTest):
    def play(self, name, least_percent):
        self.capture = self.folder / "a.sigmf-meta"
        made = run("synth", "--scene", Path(os.environ["SCENES"], f"{name}.scene"), "-o", self.capture)
        self.assertNotIn(b"real distress", made.stderr)
        return records(run("score", "--json", self.capture, f"--require={least_percent}", "--max-wrong=0",
                           "--max-doubled=0").stdout, "scored_burst")

    def test_harbour(self):
        self.assertEqual(len({(burst["generation"], burst["mode"]) for burst in self.play("harbour", 75)}), 4)

    def test_drive(self):
        self.assertIn("missed", {burst["result"] for burst in self.play("drive", 65)})
        frames = records(run("replay", "--json", "--effort=fgb-only", self.capture).stdout, "frame")
        self.assertEqual({frame["clipped"] for frame in frames}, {False, True})
        self.assertIn("mended", {frame["fit"] for frame in frames})

    def test_downlink(self):
        self.assertEqual(len({burst["beacon"] for burst in self.play("downlink", 90) if burst["result"] == "whole"}), 4)

    def test_sky(self):
        capture = self.folder / "a.sigmf-meta"
        made = run("synth", "--scene", ORBITS.with_name("sky.scene"), "--duration=70", "-o", capture)
        self.assertNotIn(b"real distress", made.stderr)
        truths = {mark["rx406:hex_id"]: mark for mark in json.loads(capture.read_text())["annotations"]}
        log = run("replay", "--json", "--satellite=galileo", "--orbits", ORBITS, "--station=48.4,-4.5", capture).stdout
        shown = {}
        for hex_id, last in {location["hex_id"]: location for location in records(log, "location")}.items():
            miss_m, _ = course(true_place(truths[hex_id]), (last["latitude"], last["longitude"]))
            self.assertLess(miss_m, last["uncertainty_m"])
            self.assertLess(last["uncertainty_m"], 5000)
            shown[truths[hex_id]["rx406:beacon"]] = last["agrees_with_position"], last["moving"]
        self.assertEqual(shown, {"Life raft": (None, False), "Trawler": (True, False), "Workshop": (False, False),
                                 "Aircraft": (None, True)})


if __name__ == "__main__":
    unittest.main()
