"""`listen` with the real librtlsdr, on a pretend dongle."""

import json
import os
import signal
import unittest

from mock_dongles import LIGHT, TUNING_STEP_HZ, DongleTest
from running import wait_for, whole_lines


class Listening(DongleTest):
    def setUp(self):
        super().setUp()
        self.plug("1 ONE ok")

    def test_defaults_tune_off_centre_and_either_signal_stops_it_cleanly(self):
        for how in signal.SIGINT, signal.SIGTERM:
            station = self.listen()
            station.stop(how)
        self.assertEqual(self.switches(), 2 * ["open 1 ONE", "bias_tee 0", "close"])
        self.assert_setting(1024000, 406306000, gain_code=22)
        self.assertIn("gain 40.2 dB, adaptive", station.stderr)
        # Whatever a library says as it opens, before it has a frequency, tuning must add nothing.
        # `devices` opens it twice.
        self.assertEqual(2 * station.stderr.count("PLL not locked"),
                         self.complete("devices", status=0).stderr.count("PLL not locked"))

    def test_both_generations_are_heard_where_they_are(self):
        station = self.listen("--json", "--rate", "250k")
        for state, example, frequency_hz in ("ok", "fgb", 406.031e6), ("sgb", "sgb", 406.05e6):
            self.plug(f"1 ONE {state}")
            frame = self.send_and_hear(station, example)
            self.assertEqual((frame["generation"], frame["source"]),
                             (example.upper(), "rtl-sdr:ONE"))
            self.assertAlmostEqual(frame["frequency_hz"], frequency_hz, delta=TUNING_STEP_HZ)
            self.assertIsNotNone(frame["time"])
        self.plug("1 ONE ok")
        station.stop()

    def test_the_options_reach_the_dongle_and_the_bias_tee_ends_off(self):
        self.listen(*LIGHT, "--gain", "21", "--ppm", "-52.6", "--bias-tee", "--frequency",
                    "434M").stop()
        # librtlsdr 0.6 works out the PLL's fraction in whole kilohertz.
        self.assert_setting(256000 / (1 - 53e-6), 434064000 / (1 - 53e-6), gain_code=12,
                            delta_hz=1000)
        self.assertEqual(self.switches()[1:], ["bias_tee 1", "bias_tee 0", "close"])

    def test_values_that_no_dongle_takes_are_wrong_usage(self):
        for option in "--rate=500k", "--gain=loud", "--frequency=5G", "--device=tcp://x":
            self.launch("listen", option).finish(status=2)
        self.assertEqual(self.calls(), [])

    def test_short_and_odd_reads_lose_nothing(self):
        self.plug("1 ONE short")
        station = self.listen(*LIGHT)
        frame = self.send_and_hear(station)
        self.assertEqual((frame["corrected_bits"], frame["inverted"]), (0, False))
        station.stop()

    def test_status_records_and_advice_on_clipping(self):
        self.replace("antenna", "21.6")
        station = self.listen(*LIGHT, "--gain=40", "--status-interval", "0.5")
        station.await_notice("are clipping")
        self.assertRegex(station.stderr, r"try --gain (29|30|31)\n")
        status = station.await_record("status", len(station.records("status")) + 1)
        station.stop()
        self.assertAlmostEqual(status["clipped_samples"] / status["samples"], 0.037, delta=0.01)
        self.assertAlmostEqual(status["noise_floor_dbfs_hz"], -58.6, delta=1.5)
        self.assertTrue(status["receiving"] and status["cpu_load"] > 0 and status["uptime_s"] > 0)
        self.assertEqual((status["gain_mode"], status["gain_db"], status["gain_verdict"]), ("fixed", 40.2, "high"))
        self.assertIn("no_sync", status["rejected"])

    def test_sighup_reopens_the_log(self):
        log = self.folder / "log"
        station = self.listen(*LIGHT, "--output", "json:log", "--status-interval", "0.1")
        wait_for(lambda: whole_lines(log), lambda: "a record")
        log.rename(self.folder / "old")
        station.process.send_signal(signal.SIGHUP)
        wait_for(lambda: whole_lines(log), lambda: "a record in the new file")
        station.stop()
        self.assertEqual(whole_lines(self.folder / "old") + whole_lines(log),
                         [line.rstrip() for line in station.out])

    def test_a_stalled_pipe_a_full_disk_and_a_hung_command_hold_up_nothing(self):
        reading, writing = os.pipe()
        self.addCleanup(os.close, reading)
        os.set_blocking(writing, False)
        with open(writing, "wb", buffering=0) as pipe:
            while pipe.write(b"x" * 4096):
                pass
            os.set_blocking(writing, True)
            station = self.listen(*LIGHT, "--output=json:/dev/full", "--output=json:log",
                                  "--notify=test",
                                  "--on-alert=sleep 600", "--on-alert-timeout=1h", stdout=pipe)
        for count in 1, 2:
            self.replace("burst", "fgb")
            wait_for(lambda: count == [json.loads(line)["type"] for line in
                                       whole_lines(self.folder / "log")].count("frame"),
                     lambda: station.stderr)
        station.stop()
        for report in "No space left", "stopped the command", "standard output: 4 records":
            self.assertIn(report, station.stderr)


class Overload(DongleTest):
    def test_a_slow_cpu_sheds_sgb_effort_and_still_hears(self):
        self.plug("1 ONE slow")
        station = self.listen("--json", "--rate=250k", "--status-interval=0.5")
        station.await_record("status", effort="quarter")
        self.send_and_hear(station)
        station.stop()
        self.assertIn("the CPU cannot keep up: effort is now quarter", station.stderr)

    def test_samples_are_dropped_only_after_that_and_offsets_stay_right(self):
        self.plug("1 ONE crawl")
        station = self.listen("--json", "--rate=250k", "--status-interval=0.5")
        before = self.send_and_hear(station)
        wait_for(lambda: station.records("status")[-1]["uptime_s"] > 12, lambda: "a full ring")
        self.plug("1 ONE ok")
        station.await_notice("of samples: the CPU cannot keep up")
        after = self.send_and_hear(station)
        station.stop()
        self.assertRegex(station.stderr, "(?s)now low.*now fgb-only.*of samples: the CPU")
        self.assertGreater(station.records("status")[-1]["lost_samples"], 250e3)
        first, second = (float(call.split()[1]) for call in self.calls() if "burst" in call)
        self.assertAlmostEqual(after["offset_s"] - before["offset_s"], second - first, delta=0.002)


class Recovery(DongleTest):
    def test_an_unplugged_dongle_is_found_again_by_its_serial(self):
        self.plug("1 OURS ok", "2 OTHER ok")
        station = self.listen(*LIGHT)
        before = self.send_and_hear(station)
        self.plug("2 OTHER ok")
        station.await_record("status", receiving=False)
        station.await_notice("OURS is not plugged in")
        self.plug("2 OTHER ok", "3 OURS ok")
        status = station.await_record("status", receiving=True, reconnections=1)
        after = self.send_and_hear(station)
        station.stop()
        self.assertEqual([call for call in self.calls() if "open" in call],
                         ["open 1 OURS", "open 3 OURS"])
        self.assertGreater(status["lost_samples"], 0)
        self.assertGreater(after["offset_s"], before["offset_s"] + status["lost_samples"] / 250e3)

    def test_of_two_dongles_with_one_serial_it_keeps_to_its_port(self):
        self.plug("1 00000001 ok", "2 00000001 ok")
        station = self.listen(*LIGHT, "--device", "1")
        self.plug("1 00000001 ok")
        station.await_notice("not plugged in at port 1-2")
        self.plug("2 00000001 ok", "1 00000001 ok")
        station.await_notice("receiving again")
        station.stop()
        self.assertEqual([call for call in self.calls() if "open" in call], ["open 2 00000001"] * 2)

    def test_a_stalled_dongle_is_reopened(self):
        self.plug("1 ONE ok")
        station = self.listen(*LIGHT)
        self.plug("1 ONE stall")
        station.await_notice("no samples for 3 s")
        wait_for(lambda: "close" in self.calls(), self.calls)
        self.plug("1 ONE ok")
        station.await_notice("receiving again")
        self.send_and_hear(station)
        station.stop()

    def test_a_usb_reset_revives_a_wedged_dongle(self):
        self.plug("1 ONE ok")
        station = self.listen(*LIGHT, "--usb-reset")
        self.plug("1 ONE wedged")
        station.await_notice("receiving again")
        self.send_and_hear(station)
        station.stop()

    def test_another_programs_dongle_is_never_reset(self):
        self.plug("1 ONE busy")
        self.launch("listen", "--usb-reset").finish(status=1)
        self.assertEqual(self.calls(), [])

    def test_a_stuck_cancel_ends_the_process_with_a_failure(self):
        for signalled in False, True:
            self.plug("1 ONE ok")
            station = self.listen(*LIGHT)
            self.plug("1 ONE stuck")
            if signalled:
                station.process.terminate()
            station.finish(status=1)
            self.assertIn("driver is stuck", station.stderr)

    def test_it_stops_cleanly_while_the_dongle_is_away(self):
        self.plug("1 ONE ok")
        station = self.listen(*LIGHT)
        self.plug()
        station.await_notice("still trying")
        station.stop()


if __name__ == "__main__":
    unittest.main()
