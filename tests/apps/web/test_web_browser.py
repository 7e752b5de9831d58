"""The live page in headless Chromium. It leaves screenshots in $SCREENSHOTS."""

import signal
import time
import unittest

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from beacons import ELT_DT_CANCELLATION, coded_for_test, elt_dt, plb
from browser import DESKTOP, UPRIGHT as PHONE, PageTest
from program import records, run
from served import SGB_TOO, STREAM, png, samples

REQUESTS = "performance.getEntriesByType('resource').map(entry => entry.name)"


class Page(PageTest, DongleTest):
    def test_a_search_at_both_widths(self):
        browser = self.browser
        self.serve(SGB_TOO, "--station", "60.35,5.2", "--station-name", "Search team 2", "--start", "2026-01-01T12:00Z")
        self.open(DESKTOP)
        browser.await_text("#no-beacons", "No beacon")
        for step in range(5):
            self.hear(plb(60.4 + step / 150, 4.9 + step ** 1.5 / 100), "--cn0", 40 + 2 * step - step % 2 * 3,
                      "--seed", step, "--frequency", "406.04M")
            other = "sgb" if step == 2 else coded_for_test(60.3, 5.35)
            self.hear(other, "--seed", 9 + step, "--cn0", 52 if step == 2 else 42)
        self.end_input()
        browser.await_text("#state", "Replay ended")
        browser.wait("document.querySelectorAll('.history circle').length == 9")
        browser.await_text(".course", "km")  # the station's position comes with the first status

        self.assertEqual(browser.texts(".category"), ["DISTRESS", "TEST", "TEST"])
        self.assertEqual(browser.texts("#alarm-what"), ["NEW DISTRESS"])
        card = browser.texts(".beacon")[0]
        for shown in plb().hex_id, "Norway", "60.42667, 4.98000", "305° true", "14.8 km", "5 bursts", " ago", "old · confirmed":
            self.assertIn(shown, card)
        for part in ".grid", ".ring", ".track", ".leaflet-control-scale", ".name.station":
            browser.wait(f"document.querySelector('#map {part}') !== null")
        browser.wait("(c => c.getContext('2d').getImageData(0, 40, c.width, 100).data.some("
                     "(value, i, all) => i % 4 == 0 && value > 240 && all[i + 1] < 130))("
                     "document.getElementById('waterfall'))")  # the red box of a distress
        self.assertTrue(all(f"127.0.0.1:{self.port}/" in url and "/tiles/" not in url
                            for url in browser.evaluate(REQUESTS)))
        browser.screenshot("desktop.png")

        browser.resize(*PHONE)
        browser.screenshot("phone.png")
        self.assertEqual(self.outside("#map", ".distress .pin", ".distress .minutes"), [])
        browser.click(".distress .body > details summary")
        self.assertIn("Country", browser.texts(".distress table")[0])
        self.assertEqual(browser.evaluate("[document.documentElement.scrollWidth, innerWidth]"), [PHONE[0]] * 2)
        browser.screenshot("phone-table.png")
        browser.click(".distress .degrees button")
        browser.wait("navigator.clipboard.readText().then(text => text == '60.42667, 4.98000')")
        browser.click(".distress .course button")
        browser.screenshot("phone-map.png")
        self.assertEqual(browser.errors(), [])

    def test_a_distress_sounds_until_it_is_acknowledged_or_cancelled(self):
        browser = self.browser
        self.serve()
        self.open(PHONE)
        browser.click("#sound")
        self.hear("fgb")
        browser.await_text(".category", "TEST")
        self.assertEqual((browser.texts("#alarm"), browser.evaluate("sirens")), ([], 0))
        self.hear(plb(60, 10))
        browser.await_text("#alarm", plb().hex_id[:5])
        self.assertEqual(browser.evaluate("[sirens, document.title]"), [1, "NEW DISTRESS · rx406"])
        browser.screenshot("phone-alarm.png")

        self.reload()
        browser.await_text("#alarm", "NEW DISTRESS")
        self.assertEqual((browser.texts("#sound"), browser.evaluate("sirens")), (["Sound on"], 1))
        browser.wait("wakeLocks > 0")
        self.acknowledge()
        self.assertEqual((browser.texts("#alarm"), browser.evaluate("sirens")), ([], 0))
        self.reload()
        self.hear(plb(60, 10), "--seed", 2)
        browser.await_text(".distress dd", "2 bursts")
        self.assertEqual((browser.texts("#alarm"), browser.evaluate("sirens")), ([], 0))

        self.hear(elt_dt(60, 10))
        browser.wait("sirens == 1")
        for _ in range(3):
            self.hear(ELT_DT_CANCELLATION)
        browser.await_text(".category", "CANCELLED")
        self.assertEqual((browser.texts("#alarm"), browser.evaluate("sirens")), ([], 0))
        self.assertEqual(browser.texts("#distress"), ["DISTRESS: 1 beacon"])

    def test_past_alerts_outlast_a_restart(self):
        browser = self.browser
        state = "--state", self.folder / "state"
        self.serve(*state)
        self.hear(plb(60.4, 4.9))
        self.end_input()
        self.receiver.kill()
        self.serve(*state)
        self.open(PHONE)
        browser.await_text("#alerts li", "60.40000, 4.90000")
        for download in browser.evaluate("[...document.querySelectorAll('a[download]')].map(a => a.pathname)"):
            self.assertIn(plb().hex_id.encode(), self.request(download).read())

    def test_it_says_when_the_samples_or_the_receiver_are_lost_and_recovers(self):
        browser = self.browser
        self.serve()
        self.open(PHONE)
        self.hear(plb())
        browser.await_text(".position-note", "No position")
        browser.await_text("#trouble", "no samples")

        self.receiver.process.send_signal(signal.SIGSTOP)  # like Wi-Fi that has gone: no error
        browser.await_text("#trouble", "RECEIVER LOST")
        browser.screenshot("phone-lost.png")
        self.assertEqual(browser.texts(".category"), ["DISTRESS"])

        self.receiver.kill()
        self.serve(port=self.port)
        self.hear("fgb")
        self.end_input()
        browser.await_text("#state", "Replay ended")
        self.assertEqual((browser.texts("#trouble"), browser.texts(".category")), ([], ["TEST"]))

    def test_it_is_green_only_while_every_destination_works_and_the_clock_is_set(self):
        browser = self.browser
        self.plug("1 ONE ok")
        self.receiver = self.listen(*LIGHT, "--web=0", "--test-alert", "--on-alert", "[ -e up ]")
        self.find_page()
        self.open(PHONE)
        browser.await_text("#state.bad", "Output failing")
        browser.await_text("#trouble", "--on-alert")
        self.assertIn("<name>TEST ALERT ", self.request("/api/alerts.gpx").read().decode())
        browser.await_text("#destinations .failing", "1 waiting")
        browser.await_text(".category", "TEST ALERT")
        self.assertEqual(browser.texts("#distress"), [])
        browser.screenshot("phone-failing.png")
        (self.folder / "up").touch()
        browser.await_text("#state.good", "Listening")
        (self.folder / "clock").write_text(str(round(100 - time.time())))
        browser.await_text("#state.bad", "Clock not set")
        self.assertRegex(self.text(".age"), r"^\d+ s ago$")

    def test_a_failing_route_and_its_cause_outlast_the_replay(self):
        self.serve("--on-alert", "no-such-pager")
        self.open(PHONE)
        self.hear(plb())
        self.end_input()
        self.browser.await_text("#trouble", "the command was not found")
        self.assertEqual(self.text("#state"), "Output failing")

    def test_a_doubtful_frame_says_so_until_a_sure_one_follows(self):
        def is_doubtful(weak):
            done = run("replay", "-", *STREAM, "--json", "--effort=fgb-only", stdin=weak)
            return any(frame["doubtful"] for frame in records(done.stdout, "frame"))

        weak = next(filter(is_doubtful, (samples("fgb", "--cn0=29.5", "--seed", seed) for seed in range(60))))
        self.serve()
        self.open(PHONE)
        self.receiver.feed(weak)
        self.browser.await_text(".kind", "DOUBTFUL")
        self.assertIn("about 1 chance in", self.browser.texts(".beacon")[0])
        self.hear("fgb")
        self.browser.wait("!document.querySelector('.beacon').textContent.includes('DOUBTFUL')")

    def test_names_stay_text(self):
        markup = "<img src=x onerror=alert(1)><b>&amp;"
        capture = self.folder / f"{markup}_406.05M_128k.cu8"
        capture.write_bytes(samples("fgb"))
        self.serve("--station", "47,-6", "--station-name", markup, command=("replay", capture))
        self.open(DESKTOP)
        for place in "#health", "#station-name", ".name.station":
            self.browser.await_text(place, markup)
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('img, b').length"), 0)

    def test_tiles_come_from_the_folder(self):
        (self.folder / "0" / "0").mkdir(parents=True)
        (self.folder / "0" / "0" / "0.png").write_bytes(png())
        self.serve("--tiles", self.folder)
        self.open(DESKTOP)
        self.browser.wait("document.querySelector('.leaflet-tile-loaded')?.naturalWidth == 1")


if __name__ == "__main__":
    unittest.main()
