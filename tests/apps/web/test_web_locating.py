"""Computed locations and bearings on the page. It leaves screenshots in $SCREENSHOTS."""

import json
import time
import unittest
from urllib.parse import urlencode

from beacons import START, plb, utc
from browser import DESKTOP, SIDEWAYS, UPRIGHT, PageTest
from running import wait_for
from served import ServedTest, samples

HEADER = {"X-Rx406": "1"}
BY_SATELLITE = {"method": "satellite", "latitude": 60.5, "longitude": 5, "uncertainty_m": 2140,
                "evidence": {"copies": 12, "satellites": 5, "bursts": 3, "stations": 1, "orbit_age_s": 7200}}
TWO_PLACES = {"method": "satellite", "candidates": [
    {"latitude": 60.5, "longitude": 5, "uncertainty_m": 9000, "probability": 0.7},
    {"latitude": 58, "longitude": 15, "uncertainty_m": 12000, "probability": 0.3}]}
# It reaches 5.6 km north and south, which is beyond its circle.
BY_LEVELS = {"method": "levels", "latitude": 60.5, "longitude": 5, "uncertainty_m": 4000, "evidence": {"levels": 4},
             "area": [{"latitude": north, "longitude": east}
                      for north, east in ((60.45, 5), (60.5, 5.03), (60.55, 5), (60.5, 4.97))]}


def logged(receiver, kind):
    return [record for record in map(json.loads, list(receiver.out)) if record["type"] == kind]


class Route(ServedTest):
    def offer(self, headers=HEADER, **changes):
        query = {"hex_id": plb().hex_id, "latitude": 60, "longitude": 5, "bearing_deg": 45, **changes}
        given = urlencode({key: value for key, value in query.items() if value is not None})
        response = self.request(f"/api/bearing?{given}", "POST", headers=headers)
        return response.status, response.read().decode()

    def test_bearings_are_checked_logged_and_crossed_even_after_the_input_has_ended(self):
        self.serve()
        self.receiver.feed(samples(plb().hex) + samples(plb(serial=2).hex, "--self-test"))
        self.end_input()
        self.assertEqual(self.offer(headers={})[0], 403)
        for wrong in ({"latitude": 90.1}, {"longitude": -181}, {"bearing_deg": -1}, {"bearing_deg": 360.5},
                      {"bearing_deg": "nan"}, {"bearing_deg": None}, {"latitude": ""}, {"hex_id": None},
                      {"sigma_deg": 0}, {"sigma_deg": 181}, {"sigma_deg": "wide"}):
            self.assertEqual(self.offer(**wrong)[0], 400, wrong)
        for unknown in ({"hex_id": plb(serial=3).hex_id}, {"hex_id": plb(serial=2).hex_id},
                        {"hex_id": plb().hex_id + "0" * 99}, {"run": "an earlier one"}):
            self.assertEqual(self.offer(**unknown)[0], 404, unknown)
        self.assertEqual(len(self.get("beacons")), 2)

        self.assertEqual(self.offer(run=self.get("station")["run"]), (204, ""))
        self.assertEqual(self.offer(longitude=5.1, bearing_deg=315, sigma_deg=3), (204, ""))
        [beacon] = wait_for(lambda: [beacon for beacon in self.get("beacons") if beacon["location"]
                                     and beacon["location"]["evidence"]["bearings"] == 2], lambda: self.get("beacons"))
        self.assertEqual([(taken["from_longitude"], taken["bearing_deg"], taken["sigma_deg"], taken["origin"])
                          for taken in beacon["bearings"]], [(5, 45, 8, "page"), (5.1, 315, 3, "page")])
        self.assertIsNone(beacon["latitude"])
        self.assertAlmostEqual(beacon["location"]["latitude"], 60.025, delta=0.01)
        self.assertAlmostEqual(beacon["location"]["longitude"], 5.05, delta=0.02)
        self.assertLessEqual(beacon["location_age_s"], beacon["age_s"])
        self.receiver.stop()
        self.assertEqual(len(logged(self.receiver, "bearing")), 2)

    def test_a_view_says_why_it_takes_none(self):
        self.receiver = self.start("view", "--web=0", "-")
        self.find_page()
        self.assertFalse(self.get("station")["takes_bearings"])
        status, reason = self.offer()
        self.assertEqual(status, 409)
        self.assertIn("computes no locations", reason)


class Page(PageTest):
    def record(self, kind, ago_s=0, **keys):
        record = {"type": kind, "format_version": 1, "time": utc(time.time() - START.timestamp() - ago_s), **keys}
        self.receiver.feed(json.dumps(record).encode() + b"\n")

    def compute(self, message, location, **keys):
        self.record("location", message=vars(message), **{**location, **keys})

    def show(self, message, location, ago_s=0, **keys):
        self.view()
        self.open(UPRIGHT)
        self.tell(message, ago_s=ago_s)
        self.compute(message, location, ago_s=ago_s, **keys)
        self.browser.wait("document.querySelector('.location')?.hidden === false")

    def stand_at(self, latitude, longitude, accuracy_m=8):
        self.browser.locate(latitude, longitude, accuracy_m)
        self.browser.evaluate("phone.ariaPressed == 'true' || phone.click()")

    def count(self, selector):
        return len(self.browser.texts(selector))

    def report(self):
        self.browser.click("#copy-report")
        self.browser.await_text("dialog", "Report copied")
        self.browser.click("#close")
        return self.browser.clipboard()

    def look(self, name):
        """By day upright, and by night sideways."""
        for screen, size in ("sideways", SIDEWAYS), ("upright", UPRIGHT):
            self.browser.resize(*size)
            self.browser.evaluate("night.click()")
            self.browser.screenshot(f"locating-{name}-{screen}.png")
            self.assertEqual(self.outside("html", "main", "#chase > *", "#position", "#tools > *", "#map",
                                          "#take-bearing", "#bearing-form"), [], screen)

    def test_a_location_is_called_computed_everywhere_and_leads_the_chase(self):
        browser = self.browser
        self.show(plb(), BY_SATELLITE, ago_s=1230, moving=True, speed_m_per_s=5, course_deg=90)
        self.stand_at(60.4, 5)
        browser.await_text(".course", "computed location")
        self.assertEqual(self.text(".position-note"), "No position.")
        self.assertIn("MOVING", self.text(".beacon h2"))
        for selector in ".location", "#alerts li:first-child":
            for told in "COMPUTED by satellite", "Computed 60.50000, 5.00000 ±2.2 km", "18 km/h", "12 copies":
                self.assertIn(told, self.text(selector))
        self.assertRegex(self.text(".evidence.warning"), r"2\d min old")
        self.assertRegex(self.text(".name.computed.warning"), r"Computed ±2.2 km\nMOVING · 2\d min old")
        self.assertEqual((self.count(".estimate"), self.count(".doubt"), self.outside(".region")), (1, 0, []))
        browser.resize(*DESKTOP)
        browser.screenshot("locating-list.png")

        self.chase()
        browser.await_text("#computed", "COMPUTED by satellite")
        self.assertEqual(browser.texts("#range, #bearing, #doubt"),
                         ["11.1 km", "000° true ±12°", "±2.2 km, limited by the computed location"])
        self.assertIn("computed ±2.2 km", self.text("#position-quality.warning"))
        self.assertRegex(browser.evaluate("navigate.href"), r"^geo:60.50000,5.00000\?.*\(Computed")
        self.look("satellite")
        report = self.report()
        for told in ("Position: none from the beacon", "COMPUTED by satellite, not sent by the beacon: within 2.2 km",
                     "MOVING", "Computed 60.50000, 5.00000", "min old: 12 copies"):
            self.assertIn(told, report)
        self.assertEqual(browser.errors(), [])

    def test_while_two_places_fit_nothing_leads_to_either(self):
        browser = self.browser
        self.show(plb(), BY_SATELLITE)
        self.compute(plb(), TWO_PLACES)
        browser.await_text("#alerts li:first-child", "location withdrawn")
        self.assertIn("Perhaps 58.00000, 15.00000, within 12 km, 30 % likely", self.text(".location"))
        self.assertEqual(browser.texts(".location .copied"), [])
        self.stand_at(60.4, 5)
        self.chase()
        browser.await_text("#own-fix", "Phone fix")
        self.assertEqual(self.text("#computed"), "No computed location: 2 places fit")
        self.assertEqual(browser.texts("#range, #dial, #position, #navigate, .target, .estimate"), [])
        self.assertEqual((browser.texts(".candidate"), self.outside(".region")), (["?", "?"], []))
        self.look("ambiguous")
        self.assertRegex(self.report(), r"more than one place fits\n  Perhaps 60.5.*\n  Perhaps 58.0")

    def test_levels_give_an_area_with_no_pin_and_an_arrow_only_from_outside(self):
        browser = self.browser
        self.show(plb(), BY_LEVELS)
        self.chase()
        self.stand_at(60.4, 5)
        browser.await_text("#bearing", "000° true ±")
        self.assertEqual(browser.texts(".name.computed, .estimate, .target"), ["Computed area"])
        self.assertIn("area", browser.evaluate("navigate.href"))
        self.look("area")
        self.stand_at(60.455, 5)
        browser.await_text("#turn", "In or near the area")
        self.assertEqual(browser.texts("#range, #dial, #position, #navigate"), ["< 11 km"])

    def test_a_position_leads_unless_it_is_coarser_and_a_disagreement_stands_out(self):
        browser, fine, coarse = self.browser, plb(60.4, 4.9), plb(60.5, 5, serial=2).first_field_only()
        self.show(fine, BY_SATELLITE)
        self.assertIn("POSITION IN DOUBT", self.text(".beacon h2"))
        for selector in ".claim", ".name.computed", "#alerts li:first-child .computed":
            self.assertIn("DISAGREES", self.text(f"{selector}.warning"))
        self.assertEqual(self.outside(".region", ".doubt"), [])
        browser.screenshot("locating-disagreement-list.png")
        self.chase()
        self.stand_at(60.39, 4.9)
        browser.await_text("#range", "1.11 km")
        self.assertIn("DISAGREES", self.text("#computed.warning"))
        self.assertEqual(browser.evaluate("navigate.href"), "geo:60.40000,4.90000?q=60.40000,4.90000")
        self.look("disagreement")
        self.assertIn("POSITION IN DOUBT", self.report())

        browser.click("#view")
        self.tell(coarse)
        self.compute(coarse, BY_SATELLITE, latitude=60.45, longitude=4.9, evidence={"stale_orbits": True})
        browser.await_text(".claim", "The orbits are OLD")
        self.chase()
        browser.await_text("#range", "6.7 km")
        self.assertEqual(self.text("#computed.warning"), "COMPUTED by satellite · agrees with the position · OLD orbits")
        self.look("coarse")

    def test_a_view_draws_the_bearings_of_a_log_and_takes_none(self):
        self.show(plb(), BY_SATELLITE, method="bearings")
        for ago_s, longitude in (1000, 4.9), (0, 5.1):
            self.record("bearing", ago_s, hex_id=plb().hex_id, from_latitude=60.45, from_longitude=longitude,
                        bearing_deg=45 if ago_s else 315, sigma_deg=5)
        self.browser.await_text(".latest-bearing", "315° true ±5° from 60.45000, 5.10000")
        self.chase()
        self.assertEqual((self.count(".ray"), self.count(".ray.old")), (2, 1))
        self.assertEqual(self.report().count("\nBearing: "), 2)
        self.browser.click("#take-bearing")
        self.browser.await_text("#bearing-advice.warning", "takes no bearings")

    def test_bearings_are_taken_by_a_tap_or_typed_and_one_that_is_not_sent_says_so(self):
        browser = self.browser
        self.serve()
        self.open(UPRIGHT)
        self.hear(plb())
        self.chase()
        browser.click("#take-bearing")
        browser.type("#bearing-degrees", "10")
        browser.await_text("#bearing-advice.warning", "No GPS fix")
        self.stand_at(60, 5, 900)
        browser.await_text("#bearing-advice.warning", "too poor")
        self.assertEqual(self.count("#send-bearing:disabled"), 1)
        browser.click("#cancel-bearing")

        self.stand_at(60, 5)
        browser.await_text("#own-fix", "±8 m")
        browser.click("#take-bearing")
        browser.await_text("#bearing-advice", "Tap the map")
        x, y = browser.middle(".team")
        browser.press((x + 90, y - 90))
        browser.await_text("#bearing-advice", "Send 04")
        self.assertEqual((self.count(".aim"), self.get("beacons")[0]["bearings"]), (1, []))
        self.look("aim")
        browser.click("#send-bearing")
        browser.wait("document.querySelector('.ray')")

        self.stand_at(60, 5.1, 9)
        browser.await_text("#own-fix", "±9 m")
        browser.click("#take-bearing")
        browser.type("#bearing-degrees", "361")
        browser.await_text("#bearing-advice.warning", "0 to 360")
        browser.type("#bearing-degrees", "315,5")
        browser.click("#send-bearing")
        wait_for(lambda: "2 bearings" in (self.get("beacons")[0]["location_evidence_text"] or ""), lambda: self.get("beacons"))
        browser.await_text("#computed", "COMPUTED from bearings")
        tapped, typed = self.get("beacons")[0]["bearings"]
        self.assertAlmostEqual(tapped["bearing_deg"], 45, delta=2)
        self.assertEqual((tapped["from_longitude"], typed["from_longitude"], typed["bearing_deg"]), (5, 5.1, 315.5))
        self.look("bearings")
        self.assertEqual(browser.errors(), [])

        browser.click("#take-bearing")
        browser.type("#bearing-degrees", "300")
        browser.await_text("#bearing-advice", "Send 300")
        self.receiver.kill()
        browser.click("#send-bearing")
        browser.await_text("#bearing-advice.warning", "NOT SENT")
        self.assertEqual((self.count(".aim"), self.count("#send-bearing:enabled")), (1, 1))


if __name__ == "__main__":
    unittest.main()
