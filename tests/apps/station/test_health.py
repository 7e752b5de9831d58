"""What the keeper is told when the radio, a destination or the clock is wrong."""

import os
import time
import unittest

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from running import free_port, logged, wait_for, whole_lines

OFTEN = "--status-interval=0.1"
HOOK = "--on-fault", "cat >> faults", "--fault-after=1"


class Health(DongleTest):
    def setUp(self):
        super().setUp()
        self.plug("1 ONE ok")

    def await_faults(self, *expected):
        def told():
            return [(fault["component"], fault["state"]) for fault in logged(self.folder / "faults", "fault")]
        wait_for(lambda: told() == list(expected), told)
        return logged(self.folder / "faults", "fault")

    def test_a_failing_command_shows_and_the_keeper_is_told_until_it_is_back(self):
        station = self.listen(*LIGHT, OFTEN, *HOOK, "--test-alert", "--on-alert", "[ -e up ] && cat > got")
        self.assertIn("status 1", station.await_destination("--on-alert", state="failing", waiting=1)["error"])
        [down] = self.await_faults(("--on-alert", "down"))
        self.assertGreaterEqual(down["down_for_s"], 1)
        self.assertEqual(station.await_record("fault"), down)
        (self.folder / "up").touch()
        self.await_faults(("--on-alert", "down"), ("--on-alert", "back"))
        station.await_destination("--on-alert", state="ok", waiting=0, dropped=0)
        self.assertEqual(logged(self.folder / "got"), station.records("alert"))
        self.assertEqual(logged(self.folder / "faults", "alert"), station.records("alert"))
        station.stop()

    def test_an_alert_that_is_given_up_counts_as_dropped(self):
        station = self.listen(*LIGHT, OFTEN, "--test-alert", "--on-alert=false", "--on-alert-retry=1")
        station.await_destination("--on-alert", state="failing", waiting=0, dropped=1)
        station.await_record("status", dropped_records=1)

    def test_a_full_disk_shows(self):
        station = self.listen(*LIGHT, OFTEN, "--output=json:/dev/full")
        self.assertIn("No space", station.await_destination("/dev/full", state="failing")["error"])
        station.await_destination("standard output", state="ok")

    @unittest.skipUnless(os.environ["MQTT"] == "1", "built without MQTT")
    def test_a_dead_broker_is_a_fault_even_with_nothing_to_send(self):
        self.listen(*LIGHT, *HOOK, "--status-interval=0", "--mqtt", f"mqtt://127.0.0.1:{free_port()}")
        self.assertIn("refused", self.await_faults(("MQTT", "down"))[0]["error"])

    def test_a_radio_that_is_absent_at_the_start_or_lost_later(self):
        self.plug()
        station = self.launch("listen", *LIGHT, *HOOK)
        down, back = ("radio", "down"), ("radio", "back")
        self.await_faults(down)
        self.plug("1 ONE ok")
        self.await_faults(down, back)
        self.send_and_hear(station)
        self.plug()
        self.await_faults(down, back, down)
        station.stop()

    def test_a_dongle_that_freezes_is_a_fault_and_is_mended_by_reopening(self):
        station = self.listen(*LIGHT, "--fault-after=1")
        self.plug("1 ONE frozen-once")
        self.assertIn("constant", station.await_record("fault", component="radio", state="down")["error"])
        station.await_record("fault", state="back")
        self.send_and_hear(station)
        station.stop()
        self.assertEqual(self.switches().count("open 1 ONE"), 2)
        self.assertEqual([status["receiving"] for status in station.records("status")][:2], [False, False])
        self.assertTrue(station.records("status")[-1]["receiving"])

    def test_a_short_outage_tells_nobody(self):
        station = self.listen(*LIGHT, OFTEN, "--on-fault", "cat >> faults")
        self.plug()
        station.await_record("status", receiving=False)
        self.plug("1 ONE ok")
        station.await_record("status", 3, receiving=True, reconnections=1)
        station.stop()
        self.assertFalse((self.folder / "faults").exists())

    def test_a_fault_in_text_names_the_station(self):
        self.listen(*LIGHT, *HOOK, "--on-fault-format=text", "--station-name=North Cape")
        self.plug()
        text = wait_for(lambda: whole_lines(self.folder / "faults"), lambda: "the hook")
        for part in "North Cape", "radio":
            self.assertIn(part, "".join(text))

    def shift_clock(self, station, seconds):
        self.replace("clock", str(round(seconds)))
        station.await_record("status", len(station.records("status")) + 10)

    def test_an_unset_clock_gives_no_times_and_setting_it_makes_no_beacon_new(self):
        self.replace("clock", str(round(100 - time.time())))
        station = self.listen(*LIGHT, OFTEN, "--output=text:text", "--output=csv:csv", "--output=gpx:gpx",
                              "--save-bursts=bursts")
        station.await_notice("clock")
        self.assertIsNone(self.send_and_hear(station)["time"])
        self.assertIsNone(station.await_record("status", clock_set=False)["time"])
        self.shift_clock(station, 0)
        self.assertIsNotNone(self.send_and_hear(station)["time"])
        station.await_record("status", clock_set=True)
        station.stop()
        self.assertEqual([alert["event"] for alert in station.records("alert")], ["new", "confirmed"])
        written = [(self.folder / name).read_text() for name in ("text", "csv", "gpx")]
        names = [path.name for path in (self.folder / "bursts").iterdir()]
        self.assertNotRegex("".join(station.out + written + names), "1970-?01-?01")

    def test_a_step_of_the_clock_either_way_makes_no_beacon_new(self):
        station = self.listen(*LIGHT, OFTEN)
        for step_s in 0, 86400, -7200:
            self.shift_clock(station, step_s)
            self.send_and_hear(station)
        station.stop()
        self.assertEqual([alert["event"] for alert in station.records("alert")], ["new", "confirmed"])
        self.assertLess(station.records("alert")[1]["heard_for_s"], 3600)


if __name__ == "__main__":
    unittest.main()
