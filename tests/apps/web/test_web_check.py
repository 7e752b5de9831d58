"""The check of a self-test on the live page, and its report on paper."""

import base64
import os
import re
import unittest
from pathlib import Path
from xml.etree import ElementTree

from beacons import plb
from browser import UPRIGHT as PHONE, PageTest
from running import wait_for
from served import SGB_TOO, ServedTest, samples

CLEAR_SELF_TEST = ("--self-test", "--cn0", 70)
FAULTY_FGB = ("fgb", *CLEAR_SELF_TEST, "--bit-rate", 409)


class Routes(ServedTest):
    def test_each_self_test_has_a_record_and_a_report(self):
        self.serve(SGB_TOO, "--station-name", "<script>Dock & 2")
        self.receiver.feed(samples(*FAULTY_FGB) + samples("sgb", *CLEAR_SELF_TEST))
        self.end_input()
        wait_for(lambda: len(self.get("checks")) == 2, lambda: self.get("checks"))
        fgb, sgb = self.get("checks")
        self.assertEqual(fgb["measurements"]["bit_rate_hz"]["verdict"], "fail")
        for check, pattern in (fgb, "Eye"), (sgb, "Constellation"):
            report = ElementTree.parse(self.request(f"/reports/{check['hex_id']}"))
            text = "".join(report.find("body").itertext())
            for shown in check["hex_id"], pattern, "<script>Dock & 2", "no type approval":
                self.assertIn(shown, text)
            for reading in check["measurements"].values():
                for key in "label", "clause", "value_text", "limit_text", "note":
                    self.assertIn(reading[key] or "", text)
            drawn = [path for path in report.iter("path") if path.get("class") in ("trace", "dots", "limit")]
            self.assertEqual([bool(re.fullmatch(r"M[\d. MLh]+", path.get("d"))) for path in drawn], [True] * 5)
        self.assertEqual(self.request("/reports/ADCD00800440401").status, 404)


class Page(PageTest):
    def printed_pages(self):
        """On US Letter, which is shorter than A4."""
        pdf = base64.b64decode(self.browser.devtools("Page.printToPDF")["data"])
        (Path(os.environ["SCREENSHOTS"]) / "check.pdf").write_bytes(pdf)
        return len(re.findall(rb"/Type /Page\b", pdf))

    def test_a_faulty_beacon_from_its_card_to_paper(self):
        browser = self.browser
        self.serve()
        self.open(PHONE)
        self.hear(*FAULTY_FGB)
        self.end_input()
        browser.await_text(".verdict", "Beacon check: FAIL")
        self.assertIn("Bit rate", browser.texts(".causes")[0])
        browser.click(".check summary")
        self.assertTrue(any(re.search(r"Bit rate.*FAIL.*40[89]\.\d+ ±.*396 to 404", row, re.S)
                            for row in browser.texts(".check tr.fail")))
        self.assertEqual(browser.evaluate("document.documentElement.scrollWidth"), PHONE[0])
        browser.evaluate("document.querySelector('.check').scrollIntoView()")
        browser.screenshot("check.png")

        browser.command("/url", url=browser.evaluate("document.querySelector('.check a').href"))
        browser.await_text(".summary", "FAIL: ")
        self.assertEqual(browser.evaluate("getComputedStyle(document.querySelector('.trace')).fill"), "none")
        self.assertEqual(browser.evaluate("performance.getEntriesByType('resource').length"), 0)
        self.assertIn(self.printed_pages(), (1, 2))
        self.assertEqual(browser.errors(), [])

    def test_a_beacon_is_not_failed_for_being_far_from_the_station(self):
        self.serve("--station=60,10")
        self.open(PHONE)
        self.hear(plb(60.1, 10), *CLEAR_SELF_TEST)
        self.browser.await_text(".verdict", "Beacon check: ")
        [check] = self.get("checks")
        self.assertEqual(check["checks"]["position"]["verdict"], "not_measured")
        self.assertIn("11141 m from the station", check["checks"]["position"]["text"])
        self.assertNotIn("FAIL", self.text(".verdict"))

    def test_a_verdict_outlasts_a_batch_of_others_and_a_restart(self):
        browser, faulty, state = self.browser, plb(serial=99), ("--state", self.folder)
        self.serve(*state)
        self.open(PHONE)
        self.hear(faulty, *CLEAR_SELF_TEST, "--bit-rate", 409)
        browser.await_text(".verdict", "FAIL")
        browser.evaluate("document.getElementById('search').value = '%s'" % faulty.hex_id)
        for serial in range(33):
            self.hear(plb(serial=serial), *CLEAR_SELF_TEST, duration_s=1.2)
        self.end_input()
        browser.await_text("#found", "1 of 34")
        self.assertEqual(browser.texts(".verdict, .check a"), ["Beacon check: FAIL", "Report"])
        self.assertEqual(self.request(f"/reports/{faulty.hex_id}").status, 200)
        checks = self.get("checks")

        self.receiver.stop()
        self.serve(*state, port=self.port)
        self.assertEqual(self.get("checks"), [{**check, "restored": True} for check in checks])
        browser.await_text(".age", "age unknown")
        self.assertEqual(browser.texts(".verdict, .check a"), ["Beacon check: FAIL"])


if __name__ == "__main__":
    unittest.main()
