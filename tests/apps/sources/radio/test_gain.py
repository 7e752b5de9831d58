"""The gain, through the real librtlsdr and rtl_tcp, on a pretend dongle whose samples follow it."""

import re
import unittest

from mock_dongles import LIGHT, DongleTest, needs_rtl_tcp

OFTEN = "--status-interval=0.1"
# 4.4 dB over full scale at the default gain and 256 kS/s.
CLIPPING_CN0_DBHZ, CLIPPING_DBFS = 84.5, 4.4


class Gain(DongleTest):
    def setUp(self):
        super().setUp()
        self.plug("1 ONE ok")

    def await_step(self, station, count=1):
        """The gain, once it holds."""
        station.await_notice("the gain is now", count)
        gain_db = float(re.findall(r"the gain is now ([\d.]+)", station.stderr)[count - 1])
        return station.await_record("status", gain_db=gain_db)["gain_db"]

    def test_a_beacon_that_clips_is_measured_at_its_next_burst(self):
        self.replace("cn0", str(CLIPPING_CN0_DBHZ))
        station = self.listen(*LIGHT, OFTEN)
        clipped = self.send_and_hear(station)
        lowered_db = self.await_step(station)
        measured = self.send_and_hear(station)
        self.assertEqual((clipped["clipped"], clipped["gain_db"]), (True, 40.2))
        self.assertEqual((measured["clipped"], measured["gain_db"]), (False, lowered_db))
        self.assertAlmostEqual(measured["level_dbfs"] - lowered_db, CLIPPING_DBFS - 40.2, delta=1.5)
        self.assertEqual(station.records("status")[-1]["gain_verdict"], "lowered")
        self.assertEqual(station.stderr.count("the gain is now"), 1)
        station.stop()

    def test_it_rises_out_of_the_converters_noise_and_a_reopened_dongle_starts_afresh(self):
        self.replace("antenna", "-12")
        station = self.listen(*LIGHT, OFTEN)
        self.assertGreater(self.await_step(station), 42)
        self.assertGreater(self.setting()[2], 22)
        station.await_record("status", gain_verdict="good")
        self.replace("antenna", "0")
        self.plug()
        station.await_notice("reopening it")
        self.plug("1 ONE ok")
        station.await_record("status", reconnections=1)
        self.assertEqual((self.send_and_hear(station)["gain_db"], self.setting()[2]), (40.2, 22))
        station.stop()

    @needs_rtl_tcp
    def test_it_steps_down_for_a_carrier_behind_rtl_tcp(self):
        self.replace("carrier", "2")
        station = self.connect("ok", OFTEN, "--rate=250k")
        self.assertAlmostEqual(self.await_step(station), 28, delta=3)
        station.await_record("status", gain_verdict="lowered", clipped_fraction=0)
        self.assertLess(self.setting()[2], 18)
        station.stop()

    def test_a_dongle_that_refuses_a_change_is_left_at_the_default(self):
        self.plug("1 ONE no-gain")
        self.replace("carrier", "0")
        station = self.listen(*LIGHT, OFTEN)
        station.await_notice("the gain will stay fixed")
        station.await_record("status", receiving=True, gain_mode="fixed", gain_db=40.2)
        station.stop()

    def test_a_fixed_gain_that_is_too_low_is_told_and_auto_has_no_gain(self):
        station = self.listen(*LIGHT, OFTEN, "--gain=25")
        advised_db = station.await_record("status", gain_verdict="low")["advised_gain_db"]
        self.assertAlmostEqual(advised_db, 34, delta=2)
        station.stop()
        station = self.listen(*LIGHT, OFTEN, "--gain=auto")
        self.assertIsNone(station.await_record("status", gain_mode="auto")["gain_db"])
        self.assertIsNone(self.send_and_hear(station)["gain_db"])
        station.stop()

    def test_devices_judges_a_gain(self):
        for gain_db, antenna_db, verdict, advice in ((40, 0, "good", "is good"), (20, 0, "low", "too low.*--gain 3"),
                                                     (49, 20, "high", "too high.*--gain 3"), (50, -40, "low", "amplifier")):
            self.replace("antenna", str(antenna_db))
            record, = self.complete("devices", "--json", "--gain", gain_db, status=0).records("device")
            self.assertEqual(record["gain_verdict"], verdict)
            self.assertRegex(record["gain_text"] or "is good", advice)
        self.plug("1 ONE frozen")
        self.assertRegex("".join(self.complete("devices", status=0).out), "(?s)At 40.2 dB.*samples are constant")

    def test_check_takes_only_a_fixed_gain(self):
        self.assertIn("give a number", self.complete("check", "--gain=adaptive", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
