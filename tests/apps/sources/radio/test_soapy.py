"""`listen` through the real SoapySDR and its rtlsdr module, on a pretend dongle."""

import os
import unittest
from pathlib import Path
from unittest import mock

from mock_dongles import LIGHT, TUNING_STEP_HZ, DongleTest

BUILT = os.environ["SOAPY"] == "1"
MODULE = next(Path("/usr/lib").glob("*/SoapySDR/modules*/librtlsdrSupport.so"), None)
DEVICE = "--device=soapy:driver=rtlsdr"


class Usage(DongleTest):
    def test_arguments_that_would_ask_every_module_are_refused(self):
        for arguments in "", "serial=1", "driver=", "rtlsdr":
            self.assertIn("name the driver" if BUILT else "built without SoapySDR",
                          self.complete("listen", f"--device=soapy:{arguments}", status=2).stderr)


@unittest.skipUnless(BUILT and MODULE, "needs RX406_SOAPY and SoapySDR's rtlsdr module")
class Soapy(DongleTest):
    def setUp(self):
        super().setUp()
        # No other module is loaded, whatever the machine has.
        environment = mock.patch.dict(os.environ, SOAPY_SDR_ROOT=str(self.folder),
                                      SOAPY_SDR_PLUGIN_PATH=str(MODULE))
        environment.start()
        self.addCleanup(environment.stop)
        self.plug("1 ONE ok")

    def test_defaults(self):
        self.listen(DEVICE, "--effort=fgb-only").stop()
        self.assert_setting(1024000, 406200000, gain_code=22)

    def test_both_generations_are_heard_where_they_are(self):
        station = self.listen(DEVICE, "--json", "--rate=250k")
        for state, example, frequency_hz in ("ok", "fgb", 406.031e6), ("sgb", "sgb", 406.05e6):
            self.plug(f"1 ONE {state}")
            frame = self.send_and_hear(station, example)
            self.assertEqual((frame["generation"], frame["source"]),
                             (example.upper(), "soapy:driver=rtlsdr"))
            self.assertAlmostEqual(frame["frequency_hz"], frequency_hz, delta=TUNING_STEP_HZ)
            self.assertIsNotNone(frame["time"])
        station.stop()

    def test_the_options_reach_the_device_and_clipping_is_seen(self):
        self.plug("1 OTHER ok", "2 ONE ok")
        self.replace("antenna", "41")
        station = self.listen(*LIGHT, f"{DEVICE},serial=ONE", "--gain=21", "--ppm=20", "--bias-tee")
        station.await_notice("are clipping")
        station.stop()
        self.assert_setting(256000, 406114000 / (1 + 20e-6), gain_code=12)
        self.assertEqual(self.switches()[-4:], ["open 2 ONE", "bias_tee 1", "bias_tee 0", "close"])

    def test_an_unplugged_device_is_found_again_by_its_serial(self):
        self.plug("1 OURS ok", "2 OTHER ok")
        station = self.listen(*LIGHT, DEVICE)
        self.plug("2 OTHER ok")
        station.await_notice("OURS is not plugged in")
        self.plug("2 OTHER ok", "3 OURS ok")
        station.await_record("status", receiving=True, reconnections=1)
        self.send_and_hear(station)
        station.stop()
        self.assertEqual(self.switches()[-2:], ["open 3 OURS", "close"])

    def test_what_stops_it_is_named(self):
        for dongles, *options, cause in (("", DEVICE, "no such device"),
                                         ("1 ONE ok", "--device=soapy:driver=x", "the driver x"),
                                         ("1 ONE denied", DEVICE, "plugdev"),
                                         ("1 ONE busy", DEVICE, "another program"),
                                         ("1 ONE ok", DEVICE, "--rate=5M", "to 3200k")):
            self.plug(dongles)
            self.assertIn(cause, self.complete("listen", *options, status=1).stderr)


if __name__ == "__main__":
    unittest.main()
