"""The chase view in headless Chromium. It leaves screenshots in $SCREENSHOTS."""

import json
import os
import re
import signal
import tempfile
import unittest
from pathlib import Path

from beacons import plb
from browser import SIDEWAYS, UPRIGHT, PageTest
from drive import course, demo_drive as drive
from program import run
from served import samples

SCREENS = {"upright": (390, 844), "sideways": (844, 390), "small": UPRIGHT, "small-sideways": SIDEWAYS,
           "desktop": (1280, 800)}
PHONE = SCREENS["upright"]
BYTES_PER_S = 4 * drive.RATE_HZ


def bearing_deg(here, there):
    return course(here, there)[1]


class Chase(PageTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        drive.make_drive(os.environ["RX406"], Path(folder.name))
        cls.track = Path(folder.name, "drive.gpx")
        cls.capture = Path(folder.name, "drive.sigmf-data").read_bytes()

    def arrow_deg(self):
        return self.browser.evaluate("document.getElementById('arrow').transform.baseVal[0].angle")

    def call(self, module, function, *arguments):
        return self.browser.evaluate(f"import('./{module}.js').then(m => m.{function}(...{json.dumps(arguments)}))")

    def look(self, name, pictured=("upright",)):
        for screen, size in SCREENS.items():
            self.browser.resize(*size)
            if screen in pictured:
                self.browser.screenshot(f"{name}-{screen}.png")
            with self.subTest(name=name, screen=screen):
                self.assertEqual(self.outside("html", "header", "main", "#chase > *", "#position", "#tools > *", "#map"), [])
        self.browser.resize(*PHONE)

    def start_drive(self):
        self.driven_s = 0
        self.serve("--track", self.track, "--start", drive.stamp(0), command=(
            "replay", "-", "--format=cs16", "--rate", drive.RATE_HZ, "--center", drive.CENTER_HZ))

    def drive_to(self, time_s):
        self.receiver.feed(self.capture[self.driven_s * BYTES_PER_S:time_s * BYTES_PER_S])
        self.driven_s = time_s

    def await_range(self, time_s):
        """Within the 3 s of driving that the pipe may hold back."""
        expected_km = drive.distance_m(drive.car_at(time_s), drive.LOCATED.place) / 1000
        self.browser.wait(f"Math.abs(parseFloat(document.getElementById('range').innerText) - {expected_km}) < 0.08"
                          " && !document.getElementById('range').hidden")

    def test_the_demonstration_drive(self):
        browser = self.browser
        self.start_drive()
        self.open(PHONE)
        self.drive_to(20)
        self.chase()
        pinned = self.text("#chase-id")
        self.assertRegex(pinned, r"^\w{5} \w{5} \w{5}$")

        self.drive_to(180)
        self.await_range(180)
        here = drive.car_at(180)
        turn_deg = bearing_deg(here, drive.LOCATED.place) - bearing_deg(here, drive.car_at(181))
        self.assertAlmostEqual(self.arrow_deg(), turn_deg, delta=1)
        self.assertIn("° left", self.text("#turn"))
        browser.await_text("#last-burst", "1 missed")

        self.drive_to(212)
        browser.await_text("#turn", "North is up")
        self.assertAlmostEqual(self.arrow_deg(), bearing_deg(drive.car_at(212), drive.LOCATED.place), delta=1)
        self.look("halted")

        self.drive_to(270)
        browser.await_text("#own-fix", "stale")
        self.assertEqual(browser.texts("#range, #dial, #bearing"), [])
        self.look("tunnel")

        self.reload()
        self.drive_to(380)
        self.await_range(380)
        self.assertEqual(self.text("#chase-id"), pinned)
        self.assertRegex(self.text("#countdown"), r"^\d+ s$")
        self.assertEqual(browser.texts("#computed"), [])
        self.look("day", SCREENS)
        self.drive_to(425)
        self.await_range(425)
        browser.click("#night")
        self.look("night", ["sideways"])
        browser.click("#night")

        browser.click("#view")
        browser.screenshot("drive-list.png")
        browser.click(".beacon:has(.place[hidden]) .pin")
        self.drive_to(560)
        self.assertNotEqual(self.text("#chase-id"), pinned)
        browser.await_text("#computed", "COMPUTED area from levels alone")
        browser.wait("document.querySelectorAll('.mark.heard').length == 9")
        levels = [int(text) for text in browser.texts(".mark.heard")]
        sent = [burst.cn0_dbhz for burst in drive.plan_bursts(1) if burst.beacon == drive.UNLOCATED]
        self.assertEqual(levels.index(max(levels)), sent.index(max(sent)))
        self.assertEqual(len(browser.texts(".mark.missed")), len(drive.UNLOCATED.hidden_bursts))
        self.assertEqual(browser.texts("#turn, #dial, #navigate, .target, .estimate"), ["In or near the area"])
        self.look("no-position", ["sideways"])
        self.assertEqual(browser.errors(), [])

    def chase_new(self, beacon, *options):
        self.serve(*options)
        self.open(PHONE)
        self.hear(beacon, "--cn0=45")
        self.chase()

    def test_a_new_distress_rings_but_leaves_the_pin_and_the_report_is_copied(self):
        browser = self.browser
        self.chase_new(plb(60.4, 4.9), "--station=60.35,5.2", "--station-name=Team 2", "--start=2026-01-01T12:00Z")
        self.hear(plb(61, 6, serial=2))
        browser.await_text("#alarm", "+1 more")
        browser.await_text("#range", "km")  # the station's position comes with the first status
        self.assertEqual(self.text("#chase-id").replace(" ", ""), plb().hex_id)
        self.look("alarm")
        self.assertEqual(browser.evaluate("document.getElementById('navigate').href"),
                         "geo:60.40000,4.90000?q=60.40000,4.90000")
        browser.click("#position")
        self.assertEqual(self.text("#position-text"), "60.40000, 4.90000")
        browser.click("#copy-report")
        browser.await_text("dialog", "Report copied")
        browser.screenshot("report.png")
        report = browser.clipboard()
        [mgrs] = (beacon["mgrs"] for beacon in self.get("beacons") if beacon["hex_id"] == plb().hex_id)
        for told in ("DISTRESS", " ".join(re.findall(".{5}", plb().hex_id)), "Norway", "60.40000, 4.90000",
                     "unconfirmed", "2026-01-01 12:00", "Reported by: Team 2\n", "position: 60.35000, 5.20000",
                     "a replayed recording", mgrs or ""):
            self.assertIn(told, report)

    def test_the_tone_follows_the_level(self):
        browser = self.browser
        self.chase_new(plb())
        browser.click("#tone")
        for cn0_dbhz, sign, rises in (52, "▲", True), (40, "▼", False):
            browser.evaluate("pitches = []")
            self.hear(plb(), "--cn0", cn0_dbhz, "--seed", cn0_dbhz)
            browser.await_text("#trend", sign)
            first_hz, second_hz = browser.evaluate("pitches")
            self.assertEqual(second_hz > first_hz, rises)

    def test_a_clipped_level_is_a_lower_bound_and_a_deaf_radio_shows(self):
        self.chase_new(plb())
        clean = samples(plb().hex, "--cn0=80")
        amplified = clean.translate(bytes(min(max(8 * code - 892, 0), 255) for code in range(256)))
        for trend in "▲", "unsure":
            self.receiver.feed(amplified)
            self.browser.await_text("#trend", trend)
            self.assertIn("≥", self.text("#level"))
        self.assertRegex(self.text("#too-close"), "Too close to measure.*attenuator")
        self.look("clipped", ("small", "small-sideways"))
        self.receiver.feed(b"\x80" * len(clean) * 2)
        self.browser.await_text("#trouble", "the samples are constant")
        metrics = self.request("/metrics").read().decode().splitlines()
        self.assertLessEqual({"rx406_receiving 0", "rx406_deaf 1"}, set(metrics))

    def test_the_phone_gives_the_position_and_no_bearing_is_given_from_inside_the_uncertainty(self):
        browser = self.browser
        self.chase_new(plb(60.4, 4.9))
        browser.await_text("#own-fix", "No GPS fix")
        browser.locate(60.39, 4.9, 8)
        browser.click("#phone")
        browser.await_text("#range", "1.11 km")
        self.assertEqual(browser.texts("#bearing, #own-fix"), ["000° true", "Phone fix ±8 m"])
        browser.locate(60.4002, 4.9, 8)
        browser.await_text("#turn", "Search here")
        self.assertEqual(browser.texts("#dial"), [])
        browser.devtools("Emulation.setGeolocationOverride")
        browser.await_text("#own-fix", "Phone fix stale")
        self.assertEqual(browser.texts("#range"), [])

    def test_guidance_adds_both_uncertainties_and_names_the_larger(self):
        browser = self.browser
        fine, coarse = plb(60.4, 4.9), plb(60.5, 5, serial=2).first_field_only()
        self.view()
        self.open(PHONE)
        for beacon, fixes in (
                (fine, [((60.4002, 4.9, 8), ["< 100 m", "Search here"], "±70 m, limited by the beacon's position"),
                        ((60.42, 4.9, 3000), ["< 6 km", "No bearing", "Get a better fix"], "±3.06 km, limited by your fix"),
                        ((60.45, 4.9, 2000), ["5.6 km", "North is up", "180° true ±22°"], "±2.06 km, limited by your fix")]),
                (coarse, [((60.45, 5, 8), ["< 70 km", "No bearing", "Follow the level"], "km, limited by the beacon's position")])):
            self.tell(beacon)
            browser.await_text(".hex-id", beacon.hex_id)
            self.chase()
            browser.locate(*fixes[0][0])
            browser.evaluate("phone.ariaPressed == 'true' || phone.click()")
            for fix, guidance, doubt in fixes:
                browser.locate(*fix)
                browser.await_text("#doubt", doubt)
                self.assertEqual(browser.texts("#range, #turn, #bearing"), guidance)
                self.assertEqual(len(browser.texts("#dial")), "North is up" in guidance)
            self.look(f"doubt-{beacon.hex_id}", ["small"])
            self.assertEqual(self.outside("#map .doubt"), [])
            browser.click("#view")
        browser.await_text(".course", "no bearing")
        self.assertIn("limited by the beacon's position", browser.texts(".range-note")[0])

    def test_inside_a_coarse_position_the_map_closes_in_on_the_levels(self):
        browser, coarse = self.browser, plb(60.5, 5).first_field_only()
        self.view()
        self.open(PHONE)
        browser.locate(60.45, 5, 8)
        browser.evaluate("phone.click()")
        for ago_s, latitude in (3, 60.45), (0, 60.46):
            self.tell(coarse, ago_s=ago_s, station_latitude=latitude, station_longitude=5)
        self.chase()
        browser.wait("document.querySelectorAll('.mark.heard').length == 2")
        self.assertRegex(self.text(".leaflet-control-scale"), r"^\d+ m$")
        self.assertEqual(browser.texts(".target"), [])

    def test_audio_has_no_level_to_follow(self):
        self.serve(command=("replay", "-", "--audio", "--rate=24k"))
        self.open(PHONE)
        self.receiver.feed(run("synth", plb().hex, "--audio", "--rate=24k", "--duration=2.5", "-o", "-").stdout)
        self.chase()
        self.assertEqual(self.browser.texts("#turn, #bearing"),
                         ["No position, and no level from this input", "Use a direction finder"])
        self.look("audio", ["small"])

    def test_a_lost_receiver_takes_its_fix_and_the_countdown_with_it(self):
        self.start_drive()
        self.open(PHONE)
        self.drive_to(20)
        self.chase()
        self.await_range(20)
        self.receiver.process.send_signal(signal.SIGSTOP)
        self.browser.await_text("#trouble", "RECEIVER LOST")
        self.browser.await_text("#own-fix", "stale")
        self.browser.await_text("#countdown", "–")
        self.assertEqual(self.browser.texts("#range, #dial"), [])
        self.look("lost")

    def test_the_arithmetic(self):
        self.serve()
        self.open(PHONE)
        # Geoscience Australia's worked example, Flinders Peak to Buninyong; and 0.2 degrees of the equator.
        for here, there, range_m, bearing in (((-37.95103342, 144.42486789), (-37.65282114, 143.92649553), 54972.3, 306.868),
                                              ((0, 179.9), (0, -179.9), 22263.9, 90)):
            leg = self.call("geo", "leg", *({"latitude": north, "longitude": east} for north, east in (here, there)))
            self.assertAlmostEqual(leg["rangeM"], range_m, delta=0.5)
            self.assertAlmostEqual(leg["bearingDeg"], bearing, delta=0.01)
        beacon = {"period_s": 50, "period_tolerance_s": 2.5}
        for age_s, in_s in (10, 40), (53, -3), (60, 40):
            self.assertEqual(self.call("bursts", "nextBurst", beacon, age_s)["inS"], in_s)
        self.assertEqual(self.call("bursts", "nextBurst", beacon, 1e6), "overdue")
        self.assertEqual(self.call("bursts", "nextBurst", {**beacon, "period_s": None}, 110), "unknown")


if __name__ == "__main__":
    unittest.main()
