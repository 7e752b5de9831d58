"""A new distress is seen and heard in every state of the page, and only an acknowledgement ends that."""

import itertools
import os
import signal
import time
import unittest

from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, plb
from browser import DESKTOP, DOUBLE_TAP_S, SIDEWAYS, SPIES, UPRIGHT, PageTest
from running import leap, wait_for

DAY_S = 86400


class Alarm(PageTest):
    def assert_alarm(self, beacon, headline="NEW DISTRESS"):
        browser = self.browser
        browser.wait(f"document.getElementById('alarm-who').innerText.replaceAll(' ', '') == '{beacon.hex_id}'")
        self.assertEqual(self.text("#alarm-what"), headline)
        self.assertTrue(browser.can_see("#alarm-who") and browser.can_see("#acknowledge"))
        browser.wait("sirens == 1 && audio.state == 'running'")

    def assert_quiet(self):
        self.browser.wait("document.getElementById('alarm').hidden && sirens == 0")

    def is_on_map(self, beacon):
        return self.browser.evaluate(f"""[...document.querySelectorAll("#map .name.distress")].some(name => {{
            const [box, frame] = [name, document.getElementById("map")].map(node => node.getBoundingClientRect());
            return name.textContent.replaceAll(" ", "").includes("{beacon.hex_id}")
                && box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
        }})""")

    def pan(self):
        self.browser.evaluate("document.getElementById('map').scrollIntoView({block: 'center'})")
        x, y = self.browser.middle("#map")
        self.browser.press((x - 60, y + 20), (x, y + 10), (x + 80, y))
        self.browser.wait("document.querySelector('.panned') !== null")

    def second_tab(self):
        """Returns a function that goes back to the first."""
        browser = self.browser
        first, second = browser.command("/window", "GET"), browser.command("/window/new", type="tab")["handle"]
        self.addCleanup(browser.command, "/window", handle=first)
        self.addCleanup(browser.command, "/window", "DELETE")
        self.addCleanup(browser.command, "/window", handle=second)
        browser.command("/window", handle=second)
        browser.run_first(SPIES)
        browser.command("/url", url=f"http://127.0.0.1:{self.port}")
        browser.click("h1")  # a browser wants a tap before any sound
        return [lambda tab=tab: browser.command("/window", handle=tab) for tab in (first, second)]

    def test_in_every_state(self):
        browser = self.browser
        self.view()
        self.open(DESKTOP)
        self.tell(*(coded_for_test(60.1, 10 + serial / 10, serial) for serial in range(6)))
        browser.click("#sound")
        states = {
            "filtered": [lambda: browser.type("#search", "test")],
            "panned": [self.pan],
            "scrolled": [lambda: browser.evaluate("scrollTo(0, 1e6)")],
            "report": [lambda: browser.click(".report")],
            "chase": [self.chase],
            "chase-panned": [self.chase, self.pan],
            "chase-report": [self.chase, lambda: browser.click("#copy-report")],
        }
        browser.await_text(".pin", "Chase")
        screens = UPRIGHT, SIDEWAYS, DESKTOP
        cases = itertools.product(screens, states) if "EVERY_SCREEN" in os.environ else zip(itertools.cycle(screens), states)
        for serial, (size, state) in enumerate(cases):
            with self.subTest(size=size, state=state):
                browser.resize(*size)
                browser.evaluate("scrollTo(0, 0)")
                for step in states[state]:
                    step()
                beacon = plb(55 + serial % 7, 2 * serial - 20, serial)
                self.tell(beacon)
                self.assert_alarm(beacon)
                if "chase" not in state:
                    self.assertEqual(browser.texts(".hex-id")[0], beacon.hex_id)
                    self.assertTrue(self.is_on_map(beacon))

                self.acknowledge()
                self.assert_quiet()
                self.assertIn("DISTRESS", self.text("#distress"))
                browser.press(browser.middle("#distress"))
                browser.settle(lambda: browser.can_see(".hex-id"), lambda: "the card")
                self.assertEqual((browser.texts(".hex-id")[0], self.is_on_map(beacon)), (beacon.hex_id, True))
        self.assertEqual(browser.errors(), [])

    def test_a_tap_on_the_map_leaves_it_following(self):
        self.view()
        self.open(DESKTOP)
        self.tell(elt_dt(60.1, 10), ago_s=10)
        self.browser.await_text("#map .name.distress", "ELT")
        x, y = self.browser.middle("#map")
        self.browser.press((x + 200, y))
        self.tell(elt_dt(60.13, 10))
        self.browser.await_text(".degrees", "60.13")
        self.assertTrue(self.is_on_map(elt_dt(60.13, 10)))

    def test_a_double_tap_acknowledges_and_does_nothing_else(self):
        browser = self.browser
        self.view()
        self.open(UPRIGHT)
        browser.click("#sound")
        self.tell(plb(60, 10, 99))
        self.chase()
        self.acknowledge()
        browser.evaluate("addEventListener('click', () => taps++)")
        for serial, size in enumerate([SIDEWAYS, (844, 390), UPRIGHT]):
            browser.resize(*size)
            self.tell(plb(61, 10, serial))
            self.assert_alarm(plb(serial=serial))
            browser.evaluate("taps = 0")
            button = browser.middle("#acknowledge")
            browser.press(button)
            browser.press(button)
            self.assert_quiet()
            self.assertEqual((browser.evaluate("taps"), self.text("#sound")), (1, "Sound on"))
            self.assertIn(f"{serial + 1} other beacon", self.text("#distress"))
            time.sleep(DOUBLE_TAP_S)

    def test_two_tabs_share_the_sound_and_the_acknowledgement_even_with_no_link(self):
        self.view()
        self.open(UPRIGHT)
        self.browser.click("h1")
        first, second = self.second_tab()
        self.browser.click("#sound")
        for serial, is_link_up in enumerate([True, False]):
            self.tell(plb(60, 10, serial))
            self.assert_alarm(plb(serial=serial))
            first()
            self.assert_alarm(plb(serial=serial))
            if not is_link_up:
                self.receiver.process.send_signal(signal.SIGSTOP)
            self.acknowledge()
            second()
            self.assert_quiet()
        self.receiver.process.send_signal(signal.SIGCONT)
        wait_for(lambda: all(beacon["acknowledged"] for beacon in self.get("beacons")), lambda: "the acknowledgement")
        self.browser.evaluate("localStorage.removeItem('rx406.acknowledged')")  # as on another phone
        self.reload()
        self.browser.await_text("#distress", "2 beacons")
        self.assert_quiet()

    def test_an_acknowledgement_silences_no_later_run_and_a_restart_ends_no_alarm(self):
        self.serve()
        self.open(UPRIGHT)
        self.browser.click("#sound")
        self.hear(plb())
        self.hear(plb(serial=2))
        self.assert_alarm(plb(serial=2), "NEW DISTRESS +1 more")
        old_run = self.get("station")["run"]
        self.receiver.kill()
        self.acknowledge()

        self.serve(port=self.port)
        self.hear(plb())
        self.assert_alarm(plb())
        late = f"/api/acknowledge?hex_id={plb().hex_id}&id=1&frame_count=1&run={old_run}"
        self.assertEqual(self.request(late, "POST", headers={"X-Rx406": "1"}).status, 404)
        self.assertFalse(self.get("beacons")[0]["acknowledged"])

        self.receiver.kill()
        self.serve(port=self.port)
        self.browser.await_text("#no-beacons", "No beacon")
        self.assert_alarm(plb(), "DISTRESS before restart")
        self.acknowledge()
        self.assert_quiet()

    def test_a_reactivation_sounds_again_and_leads_the_list(self):
        beacon = elt_dt(60, 10)
        self.view()
        self.open(UPRIGHT)
        self.browser.click("#sound")
        self.tell(beacon, ago_s=100)
        self.tell(plb(), ago_s=90)
        self.assert_alarm(plb(), "NEW DISTRESS +1 more")
        self.acknowledge()
        self.tell(ELT_DT_CANCELLATION, ago_s=50)
        self.browser.await_text(".category", "CANCELLED")
        self.tell(beacon)
        self.assert_alarm(beacon)
        self.assertEqual(self.browser.texts(".hex-id")[0], beacon.hex_id)

    def test_a_distress_that_has_gone_silent_is_not_red_and_is_not_hidden(self):
        browser, old, new = self.browser, plb(60, 10), plb(61, 10, 2)
        self.view()
        self.open(UPRIGHT)
        browser.click("#sound")
        self.tell(old, ago_s=4 * DAY_S + 60)
        browser.await_text("#alarm.past", "DISTRESS 4 days ago")
        self.assertEqual(browser.evaluate("[window.audio ?? null, document.title]"), [None, "rx406"])
        self.assertEqual((self.text(".beacon .kind"), browser.texts(".beacon.distress")), ("PLB · gone silent", []))
        browser.screenshot("past.png")

        self.tell(new)
        self.assert_alarm(new)
        self.acknowledge()
        self.assertEqual(browser.texts("#alarm, #distress"), ["DISTRESS: 1 beacon"])
        leap(3601)
        browser.await_text("#alarm.past", "DISTRESS 4 days ago")
        self.acknowledge()
        self.assertEqual(browser.texts("#alarm, #distress"), [])

    def test_a_distress_whose_time_is_missing_or_ahead_is_new_however_long_the_page_has_run(self):
        self.view()
        self.open(UPRIGHT)
        self.browser.click("#sound")
        leap(DAY_S)
        self.browser.await_text("#state", "No radio")
        for serial, keys in enumerate([{"ago_s": -DAY_S}, {"time": None}]):
            self.tell(plb(serial=serial), **keys)
            self.assert_alarm(plb(serial=serial))
            self.assertEqual(self.browser.texts(".age")[0], "age unknown")
            self.acknowledge()


if __name__ == "__main__":
    unittest.main()
