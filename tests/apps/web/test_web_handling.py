"""The page in a tired hand: it keeps its work, fits its screens, and can be read and hit."""

import itertools
import random
import signal
import time
import unittest

from beacons import coded_for_test, plb, sgb
from browser import DESKTOP, SIDEWAYS, UPRIGHT, PageTest

SMALL_TARGETS = """[...document.querySelectorAll("button, input, summary, a:not(.leaflet-control a)")].filter(node => {
    const { width, height } = node.getBoundingClientRect();
    return node.checkVisibility() && Math.min(width, height) < 48;
}).map(node => node.outerHTML)"""

# Text whose contrast with the nearest background is under the 4.5 of WCAG 2, section 1.4.3.
FAINT_TEXT = """[...document.querySelectorAll(":is(.top, main) *:not(#map *, svg *, .lost .side *)")].filter(node => {
    const luminance = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(value => ((value / 255 + 0.055) / 1.055) ** 2.4)
        .reduce((sum, value, i) => sum + value * [0.2126, 0.7152, 0.0722][i], 0.05);
    let back = node;
    while (getComputedStyle(back).backgroundColor == "rgba(0, 0, 0, 0)") back = back.parentElement;
    const ratio = luminance(getComputedStyle(node).color) / luminance(getComputedStyle(back).backgroundColor);
    return node.checkVisibility() && !node.children.length && node.textContent && Math.max(ratio, 1 / ratio) < 4.5;
}).map(node => node.textContent)"""

# Each pair of boxes, from objects with a `box` and a `text`, that overlap.
CLASHES = """(things => things.flatMap(({box: a, text}, i) => things.slice(0, i).filter(({box: b}) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom).map(other => [text, other.text])))"""
MAP_LABELS = """[...document.querySelectorAll("#map :is(.label, .name, .leaflet-control), #map-tools button")]
    .filter(node => node.checkVisibility({visibilityProperty: true}))
    .map(node => ({box: node.getBoundingClientRect(), text: node.textContent}))"""

# Keeps the labels of the waterfall as it was last drawn.
WATERFALL_SPY = """(({prototype: canvas}) => {
    const [scale, fillText] = [canvas.scale, canvas.fillText];
    canvas.scale = function (...given) { window.printed = []; scale.apply(this, given); };
    canvas.fillText = function (text, x, y) {
        const size = this.measureText(text);
        printed.push({text, box: {left: x - size.actualBoundingBoxLeft, right: x + size.actualBoundingBoxRight,
                                  top: y - size.actualBoundingBoxAscent, bottom: y + size.actualBoundingBoxDescent}});
        fillText.call(this, text, x, y);
    };
})(CanvasRenderingContext2D)"""


class Handling(PageTest):
    def look(self, name):
        browser = self.browser
        is_chasing = bool(browser.texts("#chase"))
        self.assertEqual(browser.evaluate(FAINT_TEXT), [])
        for size in UPRIGHT, SIDEWAYS, DESKTOP:
            browser.resize(*size)
            browser.evaluate("scrollTo(0, 0)")
            browser.screenshot(f"{name}-{size[0]}.png")
            with self.subTest(name=name, size=size):
                self.assertEqual(browser.evaluate(SMALL_TARGETS), [])
                self.assertEqual(browser.evaluate(f"{CLASHES}({MAP_LABELS})"), [])
                self.assertLessEqual(browser.evaluate("document.documentElement.scrollWidth"), size[0])
                self.assertLess(browser.evaluate("document.querySelector('.top').offsetHeight"), 0.4 * size[1])
                parts = ("html", "main", "#chase > *", "#position", "#tools > *", "#map") if is_chasing else ()
                self.assertEqual(self.outside("header", "header > button", "#alarm", "#alarm > *", "dialog", *parts), [])

    def test_none_one_and_three_hundred_beacons_by_day_and_night_and_with_every_bar(self):
        browser, draw = self.browser, random.Random(1)
        self.view()
        self.open(UPRIGHT)
        browser.locate(60, 10, 12)
        browser.evaluate("phone.click()")
        browser.await_text("#no-beacons", "No beacon")
        self.look("none")
        self.tell(sgb(60.1, 10.2), level_dbfs=-3, clipped=True)
        browser.await_text(".course", "km")
        self.look("one")
        self.chase()
        self.look("one-chase")
        browser.click("#view")
        browser.click("#night")
        makers = itertools.cycle([plb, coded_for_test])
        self.tell(*(next(makers)(draw.uniform(55, 65), draw.uniform(0, 20), serial) for serial in range(299)))
        browser.await_text("#more", "280 left")
        self.look("crowd-night")

        browser.click("#view")
        self.receiver.process.send_signal(signal.SIGSTOP)
        browser.await_text("#trouble", "RECEIVER LOST")
        browser.evaluate("Object.defineProperty(BaseAudioContext.prototype, 'state', {value: 'suspended'}) && 0")
        browser.click("#sound")
        browser.await_text("#muted", "Tap")
        self.look("bars-night")
        browser.click("#copy-report")
        browser.await_text("dialog h2", "Report copied")
        self.look("report-night")
        browser.resize(*SIDEWAYS)
        browser.evaluate("document.querySelector('dialog pre').scrollTo(0, 1e6)")
        self.assertTrue(browser.can_see("dialog h2") and browser.can_see("#close"))

    def test_the_labels_of_the_waterfall_and_of_a_station_keep_apart(self):
        self.serve("--station=60,10", "--station-name=Hordaland search team 2")
        self.open(UPRIGHT)
        self.browser.evaluate(WATERFALL_SPY)
        for serial, frequency in enumerate(["406.025M", "406.028M", "406.031M", "406.037M", "406.025M"]):
            beacon = (plb if serial == 1 else coded_for_test)(60.001, 10, serial)
            self.hear(beacon, "--frequency", frequency, duration_s=1.1)
        self.end_input()
        self.browser.wait("window.printed?.filter(({text}) => /DISTRESS|TEST/.test(text)).length >= 2")
        self.assertEqual(self.browser.evaluate(f"{CLASHES}(printed)"), [])
        self.assertIn("DISTRESS", self.browser.evaluate("printed.map(({text}) => text)"))
        self.browser.evaluate("document.getElementById('waterfall').scrollIntoView({block: 'center'})")
        self.browser.screenshot("waterfall.png")
        self.look("station")

    def test_a_reload_keeps_the_route_and_the_levels_that_the_phone_marked(self):
        browser = self.browser
        self.serve()
        self.open(UPRIGHT)
        self.hear(plb())
        self.chase()
        browser.locate(60, 10, 900)  # too poor to mark a level by
        browser.click("#phone")
        browser.await_text("#own-fix", "±900 m")
        self.hear(plb())
        browser.wait("bars.children.length == 2")
        for step in range(1, 4):
            browser.locate(60 + step / 100, 10 + step % 2 / 100, 5)
            browser.await_text("#own-fix", "±5 m")
            self.hear(plb(), "--cn0", 40 + 4 * step, "--seed", step)
            browser.wait(f"document.querySelectorAll('.mark.heard').length == {step}")
            time.sleep(3)  # the length of that input
        drawing = "[...document.querySelectorAll('.mark.heard, .route')].map(node => [node.style.transform, node.textContent, node.getAttribute('d')])"
        before = browser.evaluate(drawing)
        self.assertEqual(len({place for place, level, _ in before if level}), 3)
        self.assertRegex(before[1][2], r"L.*L")
        self.reload()
        browser.locate(60.03, 10.01, 5)
        browser.await_text("#own-fix", "±5 m")
        self.assertEqual(browser.evaluate(drawing), before)

    def test_back_closes_the_report_and_then_the_chase_view(self):
        browser = self.browser
        self.view()
        self.open(UPRIGHT)
        self.tell(plb(60, 10))
        self.chase()
        bookmark = browser.command("/url", "GET")
        browser.click("#copy-report")
        self.reload()
        browser.await_text("dialog", "Hex ID")
        for shown in "#chase-id", ".hex-id":
            browser.command("/back")
            browser.settle(lambda: browser.can_see(shown), lambda: shown)

        browser.command("/url", url="about:blank")
        browser.command("/url", url=bookmark)
        browser.await_text("#position", "60°00")
        browser.click("#view")
        browser.wait("location.hash == '' && document.querySelector('.hex-id').checkVisibility()")

    def test_night_is_there_before_anything_is_drawn(self):
        self.view()
        self.open(UPRIGHT)
        self.browser.click("#night")
        spy = self.browser.run_first("new MutationObserver(() => document.body && (window.firstClass ??= "
                                     "document.documentElement.className)).observe(document, {childList: true, subtree: true})")
        self.addCleanup(self.browser.devtools, "Page.removeScriptToEvaluateOnNewDocument", **spy)
        self.reload()
        self.assertEqual(self.browser.evaluate("firstClass"), "night")

    def test_a_hex_id_is_copied_from_either_view_even_without_https(self):
        browser = self.browser
        self.view()
        self.open(UPRIGHT)
        self.tell(plb(), ago_s=10)
        browser.await_text(".hex-id", plb().hex_id)
        browser.click(".hex-id + button")
        browser.await_text(".hex-id + button", "Copied")
        self.assertEqual(browser.clipboard(), plb().hex_id)
        self.tell(sgb(60, 10))
        browser.await_text(".hex-id", sgb(60, 10).hex_id)
        self.chase()
        browser.evaluate("navigator.clipboard.writeText = null")
        browser.click("#copy-id")
        browser.await_text("#copy-id", "Copied")
        self.assertEqual(browser.clipboard(), sgb(60, 10).hex_id)


if __name__ == "__main__":
    unittest.main()
