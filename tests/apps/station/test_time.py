"""A record's time says where it came from and how good it is, and has no digit that is not real."""

import time
import unittest
from datetime import datetime

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from program import records, run

RAW = "--format=cu8", "--rate=128k", "--center=406.05M"
START = "2026-01-01T12:00:00Z"


def seconds(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()


def digits(record):
    return len(record["time"].split(".")[1]) - 1


class Time(DongleTest):
    def frame(self, name, *options, message="fgb", made=()):
        run("synth", message, *RAW, "--cn0=55", "--gap=0.123456", *made, "-o", name, cwd=self.folder)
        output = run("replay", "--json", "--effort=low", name, *options, cwd=self.folder).stdout
        self.assertEqual(records(run("decode", "--json", "-", stdin=output).stdout), records(output))
        [frame], [alert] = records(output, "frame"), records(output, "alert")
        self.assertEqual((alert["time"], alert["first_heard"]), (frame["time"], frame["time"]))
        return frame

    def test_an_exact_start_gives_microseconds_within_the_stated_uncertainty(self):
        for message, most_s in ("sgb", 20e-6), ("fgb", 200e-6):
            frame = self.frame("a.sigmf-meta", message=message, made=("--start", START))
            self.assertEqual((frame["time_source"], digits(frame)), ("header", 6))
            self.assertLess(frame["time_uncertainty_s"], most_s)
            self.assertAlmostEqual(seconds(frame["time"]), seconds(START) + 0.123456, delta=frame["time_uncertainty_s"])

    def test_a_given_start_keeps_its_microseconds(self):
        frame = self.frame("a.cu8", *RAW, "--start=2026-01-01T12:00:00.000321Z")
        self.assertEqual(frame["time_source"], "given")
        self.assertAlmostEqual(seconds(frame["time"]) - frame["offset_s"], seconds(START) + 321e-6, delta=2e-6)

    def test_a_start_in_whole_seconds_gives_none(self):
        for name, made, source in (("gqrx_20260101_120000_406050000_128000_fc.cu8", (), "name"),
                                   ("a.wav", ("--start", START), "header")):
            frame = self.frame(name, made=made)
            self.assertEqual((frame["time"], frame["time_source"], frame["time_uncertainty_s"]),
                             ("2026-01-01T12:00:00.123Z", source, 1))

    def test_a_capture_with_no_start_has_no_time(self):
        frame = self.frame("a.cu8", *RAW)
        self.assertEqual((frame["time"], frame["time_source"], frame["time_uncertainty_s"]), (None, None, None))

    def test_a_live_burst_is_timed_by_the_station_s_clock(self):
        self.plug("1 ONE ok")
        station = self.listen(*LIGHT)
        before_s = time.time()
        self.replace("burst", "fgb")
        frame = station.await_record("frame")
        self.assertEqual((frame["time_source"], digits(frame)), ("clock", 3))
        self.assertTrue(before_s - frame["time_uncertainty_s"] < seconds(frame["time"]) < time.time() - 0.4)


if __name__ == "__main__":
    unittest.main()
