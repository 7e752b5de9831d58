"""`listen` through the real SoapySDR, on pretend devices with the habits of other drivers."""

import os
import unittest
from unittest import mock

from mock_dongles import DongleTest
from program import run

QUICK = "--json", "--effort=fgb-only", "--status-interval=0.1"


class Known:
    def __eq__(self, value):
        return value is not None


KNOWN = Known()


class Drivers(DongleTest):
    def setUp(self):
        super().setUp()
        # No other module is loaded, whatever the machine has.
        environment = mock.patch.dict(os.environ, SOAPY_SDR_ROOT=str(self.folder),
                                      SOAPY_SDR_PLUGIN_PATH=os.environ["MOCK_SOAPY"])
        environment.start()
        self.addCleanup(environment.stop)
        self.plug("1 ONE ok")

    def hear(self, station):
        if not (self.folder / "fgb.cu8").exists():
            run("synth", "--rate=250k", "--center=406.1125M", "--cn0=60", "--duration=1.1", "fgb",
                "-o", self.folder / "fgb.cu8")
        count = len(station.records("frame")) + 1
        self.replace("samples", "fgb.cu8")
        return station.await_record("frame", count)

    def test_the_samples_follow_the_gain_decibel_for_decibel(self):
        self.replace("antenna", "-5")
        floors = {}
        for driver in "sdrplay", "hackrf", "airspy", "plutosdr":
            stations = [self.launch("listen", *QUICK, f"--device=soapy:driver={driver}", f"--gain={gain_db}")
                        for gain_db in (8, 30, 54)]
            for station in stations:
                status = station.await_record("status", noise_floor_dbfs_hz=KNOWN)
                floors[driver, status["gain_db"]] = status["noise_floor_dbfs_hz"] - status["gain_db"]
                station.stop()
        self.assertEqual(len(floors), 12)
        self.assertLess(max(floors.values()) - min(floors.values()), 1.5, floors)

    def test_an_sdrplay_that_is_overloaded_gets_more_reduction(self):
        self.replace("carrier", "3")
        station = self.listen(*QUICK, "--device=soapy:driver=sdrplay")
        status = station.await_record("status", gain_verdict="lowered", gain_db=KNOWN, clipped_fraction=0)
        station.stop()
        reductions = [call for call in self.calls() if call.startswith("IFGR")]
        self.assertEqual((reductions[0], reductions[-1]), ("IFGR 39", f"IFGR {79 - status['gain_db']:.0f}"))
        self.assertLess(status["gain_db"], 32)

    def test_a_device_that_cannot_reach_the_band_is_refused(self):
        for driver, cause in ("airspyhf", "only to 0.009 to 31, 60 to 260 MHz"), ("untunable", "it tuned to 200.0000"):
            self.assertIn(cause, self.complete("listen", f"--device=soapy:driver={driver}", status=1).stderr)

    def test_an_overflow_is_measured_by_the_stamps_or_else_by_the_clock(self):
        station = self.listen(*QUICK, "--device=soapy:driver=bladerf", "--gain=40")
        self.replace("loss", "0.0019")
        frame = self.hear(station)
        station.await_notice("driver overflowed")
        station.await_record("status", lost_samples=475)
        station.stop()
        self.assertEqual((frame["complete"], frame["hex_id"]), (True, "1C7C80C002FFBFF"))

        station = self.listen(*QUICK, "--device=soapy:driver=hackrf", "--gain=40")
        self.replace("loss", "0.4")
        self.replace("samples", "fgb.cu8")
        station.await_notice("driver overflowed")
        self.assertGreater(station.await_record("status", len(station.records("status")) + 2)["lost_samples"], 1000)
        station.stop()

    def replug(self, before, after, wanted):
        self.plug(*before)
        station = self.listen(*QUICK, "--device=soapy:driver=plutosdr")
        self.plug(*after)
        station.await_notice("receiving again")
        station.stop()
        self.assertEqual([call for call in self.calls() if "open" in call][-1], f"open {wanted}")

    def test_the_only_pluto_returns_even_if_its_module_cannot_be_unloaded(self):
        os.environ["SOAPY_SDR_PLUGIN_PATH"] = os.environ["MOCK_SOAPY_PINNED"]
        self.replug(["1.5.5 ONE ok"], ["1.6.5 ONE ok"], "1.6.5")

    def test_one_pluto_of_two_returns(self):
        self.replug(["1.5.5 OURS ok", "1.6.5 OTHER ok"], ["1.6.5 OTHER ok", "1.7.5 OURS ok"], "1.7.5")


if __name__ == "__main__":
    unittest.main()
