"""The page of a station that listens to a satellite, in headless Chromium."""

import contextlib
import random
import sqlite3
import unittest

from beacons import log, plb
from browser import DESKTOP, UPRIGHT as PHONE, PageTest
from program import run
from served import STREAM

CROWD = 400


class Crowd(PageTest):
    def remember(self, beacons, near):
        """Returns the option for a state that holds them, which would take minutes of bursts."""
        run("replay", "-", *STREAM, "--effort=fgb-only", "--state", self.folder, stdin=b"\x80" * 1000)
        with contextlib.closing(sqlite3.connect(self.folder / "state.db")) as database, database:
            for number, beacon in enumerate(beacons, 1):
                record = log((number, beacon), out_of_range=not near(beacon)).decode().strip()
                database.execute("INSERT INTO frames (distress, record, boot_id, clock, beacon, first_clock, count, confirmed)"
                                 " VALUES (1, ?1, '', ?2, ?2, ?2, 1, 0)", (record, number))
        return "--state", self.folder

    def crowd(self):
        draw = random.Random(1)
        return [plb(draw.uniform(10, 55), draw.uniform(-40, 50), serial) for serial in range(CROWD)]

    def test_hundreds_of_beacons_can_be_searched(self):
        browser, beacons = self.browser, self.crowd()
        self.serve(*self.remember(beacons, lambda _: True), "--station=60,10")
        self.open(DESKTOP)
        browser.await_text("#more", f"{CROWD - 20} left")
        self.assertEqual(browser.texts("#alarm-what"), [f"NEW DISTRESS +{CROWD - 1} more"])
        self.assertEqual(browser.texts(".hex-id"), [beacon.hex_id for beacon in beacons[:-21:-1]])
        self.assertEqual(len(browser.texts("#map .name.distress")), 1)
        browser.screenshot("crowd.png")
        browser.click("#more")
        browser.await_text("#more", f"{CROWD - 40} left")

        wanted = beacons[7].hex_id
        groups = wanted[:5], wanted[5:10].lower(), wanted[10:]
        for typed in ("norway " + " ".join(groups), "-".join(groups), " – ".join(groups), " ".join(wanted),
                      f" 0x{wanted} ", wanted.replace("0", "O")):
            browser.type("#search", "nowhere")
            browser.await_text("#found", f"0 of {CROWD} beacons found")
            browser.type("#search", typed)
            browser.await_text("#found", f"1 of {CROWD} beacons found")
            self.assertEqual(browser.texts(".hex-id"), [wanted], typed)
        browser.click("#clear")
        browser.await_text("#more", f"{CROWD - 20} left")
        browser.evaluate("document.querySelector('#map .leaflet-interactive')"
                         ".dispatchEvent(new MouseEvent('click', {bubbles: true}))")
        browser.await_text("#found", f"1 of {CROWD}")
        self.assertEqual(browser.errors(), [])

    def test_only_a_beacon_in_range_sounds_the_alarm(self):
        browser = self.browser
        self.serve(*self.remember(self.crowd(), lambda _: False), "--station=60,10", "--notify-within=100km",
                   "--start=2026-01-01T12:10Z")
        self.open(PHONE)
        self.hear(plb(50, 10, 1000))
        browser.await_text("#more", f"{CROWD + 1 - 20} left")
        self.assertEqual((browser.texts("#alarm, #distress"), browser.texts(".beacon .kind")[0]),
                         ([], "PLB · out of range"))
        near = plb(60.2, 10.3, 1001)
        self.hear(near)
        self.hear(plb(40, 10, 1002))
        browser.await_text("#more", f"{CROWD + 3 - 20} left")
        self.assertEqual([text.replace(" ", "") for text in browser.texts("#alarm-who")], [near.hex_id])
        self.assertEqual((browser.texts(".hex-id")[0], len(browser.texts("#map .name.distress"))), (near.hex_id, 1))
        self.assertEqual(browser.evaluate("document.documentElement.scrollWidth"), PHONE[0])
        browser.screenshot("crowd-phone.png")

    def test_a_downlink_gives_no_frequency_or_level_to_home_on(self):
        browser = self.browser
        self.serve("--satellite=galileo", command=("replay", "-", *STREAM[:-1], "1544.1M"))
        self.open(DESKTOP)
        for seed in 1, 2:
            self.hear(plb(), "--seed", seed)
        self.end_input()
        browser.await_text(".beacon dl", "2 bursts")
        browser.await_text("#waterfall-note", "satellite downlink, last 30 s around 1544.1000 MHz")
        self.assertIn("through 1 satellite", browser.texts(".beacon dl")[0])
        self.assertNotRegex(browser.texts(".beacon")[0], r"(1544|406)\.\d+ MHz")
        [beacon], burst = self.get("beacons"), self.get("bursts")[0]
        self.assertEqual([(heard["cn0_dbhz"], heard["frequency_hz"]) for heard in beacon["history"]], [(None, None)] * 2)
        self.assertIsNone(burst["frequency_hz"])
        self.assertAlmostEqual(burst["downlink_frequency_hz"], 1544.081e6, delta=50)
        browser.screenshot("downlink.png")
        browser.click(".pin")
        browser.await_text("#turn", "no level")
        self.assertEqual(browser.texts("#level"), ["–"])


if __name__ == "__main__":
    unittest.main()
