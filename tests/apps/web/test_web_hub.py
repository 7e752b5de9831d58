"""The hub's page, in a browser."""

import unittest

from beacons import plb
from broker import needs_broker
from browser import DESKTOP, UPRIGHT, PageTest
from stations import HubTest, heard, now_s, status

NAME = "<img src=x onerror=alert(1)>"


@needs_broker
class HubPage(HubTest, PageTest):
    def assert_takes_a_bearing(self):
        route = f"/api/bearing?hex_id={plb().hex_id}&latitude=60&longitude=9.9&bearing_deg=90"
        self.assertEqual(self.request(route, "POST", headers={"X-Rx406": "1"}).status, 204)
        self.browser.await_text(".evidence", "1 bearing")

    def test_it_shows_the_stations_their_health_and_who_hears_each_beacon(self):
        self.begin("--web=0")
        self.receiver = self.hub
        self.find_page()
        self.open(DESKTOP)
        self.browser.await_text("#state", "No stations")
        for name in "north", "south", "east":
            self.send(name, status(name, now_s(), uptime_s=86400), "status")
        self.browser.await_text("#state", "Listening")
        self.send("west", status("west", now_s(), receiving=False, deafness="constant"), "status")
        for name, level, probability in ("north", 38, 1e-8), ("east", 61, 1e-8), ("south", 29, 1e-3):
            self.hear(name, plb(60.02 if name == "south" else 60, 10.3), cn0_dbhz=level, error_probability=probability)
        self.browser.await_text("#peers", "DEAF · the samples are constant")
        self.browser.await_text("#state", "1 station in trouble")
        self.browser.await_text(".beacon dl", "south read")
        self.assertEqual(self.browser.texts("#peers dt"), ["west", "east", "north", "south"])
        self.assertEqual(self.browser.texts(".hearers strong"), ["east", "north", "south"])
        self.assertRegex(" ".join(self.browser.texts(".hearers span")), "61 dB-Hz.*38 dB-Hz.*29 dB-Hz.*overruled")
        widths = self.browser.evaluate(
            "[...document.querySelectorAll('#map .hearing')].map(line => +line.getAttribute('stroke-width'))"
        )
        self.assertEqual(widths, [2, 6, 1])
        self.assertEqual(
            [
                self.browser.evaluate(f"document.querySelectorAll('#map .peer.{state}').length")
                for state in ("ok", "fault")
            ],
            [3, 1],
        )
        self.assertIn("north\n38 dB-Hz", self.browser.texts("#map .name"))
        self.browser.screenshot("hub.png")
        self.assert_takes_a_bearing()

        self.browser.resize(*UPRIGHT)
        self.send(NAME, status("hill", now_s()), "status")
        self.browser.await_text("#peers dt", NAME)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), UPRIGHT[0])
        self.browser.screenshot("hub-phone.png")
        self.broker.kill()
        self.browser.await_text("#trouble", "no connection to its broker")
        self.assertEqual(self.browser.errors(), [])

    def test_it_shows_logs_too(self):
        (self.folder / "log").write_bytes(
            b"".join(heard(name, (0, plb(60, 10))) + status(name, 60) for name in ("north", "south"))
        )
        self.receiver = self.start("hub", "--web=0", self.folder / "log")
        self.find_page()
        self.open(DESKTOP)
        self.browser.await_text("#state", "Replay ended")
        self.assertEqual(
            [self.browser.texts(part) for part in ("#peers dt", ".hearers strong")], [["north", "south"]] * 2
        )
        self.assert_takes_a_bearing()
        self.receiver.stop()


if __name__ == "__main__":
    unittest.main()
