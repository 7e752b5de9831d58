"""A beacon that stops sending, at a single station."""

import unittest

from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, plb
from program import records, run
from running import ProcessTest

STREAM = "--format=cs16", "--rate=24k", "--center=406.031M"


def air(message, seconds):
    return run("synth", *STREAM, "--duration", seconds, "-o", "-", message.hex).stdout


class Silence(ProcessTest):
    def replay(self, samples, *options):
        return run(
            "replay",
            "-",
            *STREAM,
            "--effort=fgb-only",
            "--start=2026-01-01T12:00Z",
            *options,
            stdin=samples,
            cwd=self.folder
        ).stdout

    def events(self, samples, *options):
        return [
            alert["event"] for alert in records(self.replay(samples, "--json", "--silent-after=20s", *options), "alert")
        ]

    def test_it_is_told_once_after_five_minutes_and_so_is_its_return(self):
        samples = air(plb(60, 10), 50) + air(plb(60, 10), 330) + air(plb(60, 10), 3)
        text = self.replay(
            samples, "--output=json:log", "--output=sit185:sit", "--output=gpx:map", "--on-alert=cat >> told"
        )
        _, confirmed, silent, again = records((self.folder / "told").read_bytes())
        self.assertEqual(
            (silent["event"], silent["silent"], silent["time"], silent["latitude"]),
            ("silent", True, confirmed["time"], 60),
        )
        self.assertAlmostEqual(silent["silent_for_s"], 300, delta=2)
        self.assertEqual((again["event"], again["silent"]), ("heard_again", False))
        self.assertRegex(text.decode(), r"fallen silent, without a cancellation, for 5 min.*\n.*serial 1")
        self.assertEqual(
            [
                (self.folder / name).read_text().count(word)
                for name, word in (("sit", "END OF MESSAGE"), ("map", "<wpt"))
            ],
            [3, 1],
        )
        self.assertEqual(len(records(run("decode", "--json", self.folder / "log").stdout, "frame")), 3)

    def test_only_a_beacon_that_should_go_on_can_be_silent(self):
        self.assertEqual(self.events(air(elt_dt(60, 10), 5) + air(ELT_DT_CANCELLATION, 30)), ["new", "cancelled"])
        self.assertEqual(self.events(air(coded_for_test(), 30)), ["new"])
        self.assertEqual(self.events(air(coded_for_test(), 30), "--notify=test"), ["new", "silent"])
        self.assertNotIn(b"silent,", self.replay(air(plb(), 30), "--silent-after=0", "--forget-after=10"))

    def test_a_deaf_station_cannot_tell(self):
        deaf = air(plb(), 3) + bytes(4 * 24000 * 40)
        self.assertEqual(self.events(deaf + air(coded_for_test(), 15)), ["new", "new"])
        self.assertEqual(self.events(deaf + air(coded_for_test(), 25)), ["new", "new", "silent"])


if __name__ == "__main__":
    unittest.main()
