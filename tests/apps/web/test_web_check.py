"""The check of a self-test on the live page, and its report on paper."""

import base64
import os
import re
import unittest
from pathlib import Path
from xml.etree import ElementTree

from browser import PageTest
from running import wait_for
from served import SGB_TOO, ServedTest, samples

CLEAR_SELF_TEST = ("--self-test", "--cn0", 70)
FAULTY_FGB = ("fgb", *CLEAR_SELF_TEST, "--bit-rate", 409)
PHONE = (360, 740)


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


if __name__ == "__main__":
    unittest.main()
