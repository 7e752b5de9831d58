"""Ages, confirmations and positions on the page and in its report are the tracker's, across restarts."""

import re
import signal
import time
import unittest

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from beacons import plb, utc
from browser import UPRIGHT, PageTest
from program import run
from running import leap
from served import STREAM, noise, samples

BEACON = plb(60.4, 4.9)
UNITS_S = {"s": 1, "min": 60, "days": 86400}


class Ages(PageTest, DongleTest):
    def assert_as_tracker(self):
        """Of the one beacon, in the chase view, the report and the card. Returns it."""
        browser = self.browser
        browser.await_text("#position", "60°24")
        browser.click("#copy-report")
        browser.await_text("dialog", "Report copied")
        report = browser.clipboard()
        browser.click("#close")
        shown = {"report": report, "chase": self.text("#chase, #position")}
        browser.click("#view")
        shown["card"] = self.text(".beacon")
        browser.click("#view")
        [beacon] = self.get("beacons")
        self.assertIn(f"{beacon['latitude']:.5f}, {beacon['longitude']:.5f}", report)
        self.assertNotRegex(report, r"Reported by|\bnow\b")
        for place, text in shown.items():
            with self.subTest(place):
                ages = re.findall(r"(\d+) (s|min|days) (?:ago|old)", text)
                self.assertEqual((len(ages), text.count("age unknown")), (0, 2) if beacon["age_s"] is None else (2, 0), text)
                for number, unit in ages:
                    self.assertAlmostEqual(int(number) * UNITS_S[unit], beacon["age_s"], delta=UNITS_S[unit] + 2)
                self.assertEqual("unconfirmed" not in text, beacon["position_confirmed"])
        return beacon

    def chase_confirmed(self, *options):
        self.serve(*options)
        self.open(UPRIGHT)
        self.hear(BEACON)
        self.hear(BEACON, "--seed=2")
        self.chase()
        self.browser.await_text("#position", "· confirmed")
        self.assertLess(self.assert_as_tracker()["age_s"], 10)

    def restart(self, *options):
        self.receiver.stop()
        self.browser.await_text("#trouble", "RECEIVER LOST")
        self.serve(*options, port=self.port)
        self.receiver.feed(noise())
        self.browser.wait("!document.body.classList.contains('lost')")

    def test_a_restart_with_no_state_leaves_nothing_of_the_old_position(self):
        self.chase_confirmed("--start=now")
        self.browser.click("#copy-report")
        self.restart("--start=now")
        self.browser.await_text("#chase-category", "NOT HEARD")
        self.assertNotRegex(self.text("body"), r"60°24\.000|60\.4|confirmed|\d s (ago|old)")
        self.assertEqual(self.browser.texts("#map .target, #map .doubt, #copy-again"), [])
        self.browser.click("#close")
        self.hear(BEACON)
        self.assertFalse(self.assert_as_tracker()["position_confirmed"])

    def test_after_a_restart_on_a_capture_with_no_utc_the_age_is_unknown_and_nothing_is_confirmed_across_it(self):
        state = "--state", self.folder
        self.chase_confirmed(*state)
        for _ in range(2):
            self.restart(*state)
            self.browser.await_text("#last-burst", "age unknown")
            self.assertIsNone(self.assert_as_tracker()["age_s"])
            self.assertNotIn("last_burst_age_seconds{", self.request("/metrics").read().decode())
            self.hear(BEACON)
            self.browser.await_text("#last-burst", "s ago")
            beacon = self.assert_as_tracker()
            self.assertEqual((beacon["frame_count"], beacon["confirmed"]), (1, False))

    def test_after_a_restart_with_utc_the_age_counts_the_pause(self):
        state = "--state", self.folder
        self.chase_confirmed(*state, "--start", utc(0))
        self.restart(*state, "--start", utc(600))
        self.browser.await_text("#last-burst", "min ago")
        self.assertAlmostEqual(self.assert_as_tracker()["age_s"], 600, delta=10)

    def test_after_a_reboot_the_age_is_unknown_until_the_clock_is_set(self):
        self.plug("1 ONE ok")
        state = "--state", self.folder
        run("replay", "-", *STREAM, "--effort=fgb-only", "--start=now", *state, stdin=samples(BEACON.hex))  # of no boot
        self.replace("clock", str(round(100 - time.time())))
        self.receiver = self.listen(*LIGHT, "--web=0", *state)
        self.find_page()
        self.open(UPRIGHT)
        self.chase()
        self.assertIsNone(self.assert_as_tracker()["age_s"])
        self.assertEqual(self.text("#alarm-what"), "NEW DISTRESS")

        self.replace("clock", str(4 * UNITS_S["days"]))
        self.browser.await_text("#alarm.past", "DISTRESS 4 days ago")
        self.assertAlmostEqual(self.assert_as_tracker()["age_s"], 4 * UNITS_S["days"], delta=60)

    def test_an_age_becomes_unknown_when_the_next_capture_shares_no_clock_with_it(self):
        capture = self.folder / "first.cu8"
        capture.write_bytes(samples(BEACON.hex, duration_s=6))
        self.serve("--realtime", command=("replay", capture, "-", "--format=cu8", "--rate=128k", "--center=406.05M"))
        self.open(UPRIGHT)
        self.browser.await_text(".age", "s ago")
        self.receiver.feed(noise())
        self.browser.await_text(".age", "age unknown")

    def test_a_log_ages_by_the_wall_and_goes_on_doing_so_with_no_link(self):
        self.view()
        self.open(UPRIGHT)
        self.tell(BEACON, ago_s=20 * 60)
        self.chase()
        self.assertAlmostEqual(self.assert_as_tracker()["age_s"], 20 * 60, delta=10)
        time.sleep(6)  # longer than a receiver may go without samples
        self.assertEqual(self.browser.texts("#state, #trouble"), ["No radio"])
        self.assertIn("20 min old", self.text("#position .warning"))

        self.receiver.process.send_signal(signal.SIGSTOP)
        leap(600)
        self.browser.await_text("#position", "30 min old")
        self.browser.click("#copy-report")
        self.browser.await_text("dialog", "The link to the station is lost")


if __name__ == "__main__":
    unittest.main()
