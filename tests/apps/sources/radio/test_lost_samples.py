"""`listen` on a pretend dongle that loses samples inside a burst, and does not say so."""

import unittest

from mock_dongles import DongleTest
from program import records, run

RATE = 250000
IDENTITY = "hex", "hex_id", "complete", "category", "latitude", "longitude"


class LostSamples(DongleTest):
    def assert_right_alert(self, example, state, lost_s):
        capture = run("synth", example, "--rate", RATE, "--format=cu8", "-o", "-").stdout
        sent, = records(run("replay", "--json", "--rate", RATE, "--format=cu8", "-", stdin=capture).stdout, "alert")
        self.plug(f"1 ONE {state}")
        station = self.listen("--json", "--rate", RATE, "--output=text:text", "--status-interval=0.1")
        self.replace("loss", str(lost_s))
        frame = self.send_and_hear(station, example)
        alert = station.await_record("alert", event="new")
        self.assertIn(f"lost {round(lost_s * RATE)}", self.calls())
        self.assertEqual([alert[key] for key in IDENTITY], [sent[key] for key in IDENTITY])
        self.assertEqual((frame["fit"], frame["doubtful"]), ("mended", False))
        station.await_record("status", frames=1, mended_frames=1)
        station.stop()
        self.assertEqual(len(station.records("frame")), 1)
        self.assertIn("check the USB or network link", station.stderr)
        self.assertRegex((self.folder / "text").read_text(), "(?s)Mended.*new beacon")

    def test_an_fgb_that_lost_1_9_ms_of_its_data(self):
        self.assert_right_alert("fgb", "ok", 0.0019)

    def test_an_sgb_that_lost_half_a_millisecond(self):
        self.assert_right_alert("sgb", "sgb", 0.0005)


if __name__ == "__main__":
    unittest.main()
