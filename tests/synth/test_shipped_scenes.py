"""The scenes in scenes/ show what their comments say."""

import os
import unittest
from pathlib import Path

from program import records, run
from running import ProcessTest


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


if __name__ == "__main__":
    unittest.main()
