"""Headless Chromium, through the few WebDriver commands that the tests need."""

import base64
import http.client
import json
import os
import re
import shutil
import tempfile
import time
import unittest
from pathlib import Path

from beacons import START, log
from running import PATIENCE_S, Running, wait_for
from served import ServedTest, samples

CHROMIUM = shutil.which("chromium")
DRIVER = shutil.which("chromedriver")

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage"]
FEED_PERIOD_S = 0.1  # of the events that the station sends
DOUBLE_TAP_S = 0.8  # as alarm.js has it
UPRIGHT, SIDEWAYS, DESKTOP = (360, 640), (640, 360), (1280, 860)

# Counts the sounds that loop, and notes the pitches of the others and the requests to stay awake.
SPIES = """
Object.assign(window, {sirens: 0, pitches: [], wakeLocks: 0});
const spy = (type, name, note) => {
    const real = type.prototype[name];
    type.prototype[name] = function (...given) { note(this, ...given); return real.apply(this, given); };
};
spy(AudioBufferSourceNode, "start", source => { sirens += source.loop; window.audio = source.context; });
spy(AudioBufferSourceNode, "stop", source => sirens -= source.loop);
spy(AudioParam, "setValueAtTime", (_, hertz) => pitches.push(hertz));
if (window.WakeLock) spy(WakeLock, "request", () => wakeLocks++);
"""


class Browser:
    def __init__(self):
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.driver = Running([DRIVER, "--port=0"])
        self.port = int(wait_for(lambda: re.search(r"successfully on port (\d+)", "".join(self.driver.out)),
                                 lambda: f"chromedriver: {self.driver.stderr}")[1])
        # Chromium's sandbox would shut out the simulated clocks, and it refuses to run as root.
        flags = [*FLAGS, f"--user-data-dir={self.profile.name}", "--no-sandbox"]
        self.session = "/session"
        try:
            self.session += "/" + self.command("", capabilities={"alwaysMatch": {
                "goog:chromeOptions": {"binary": CHROMIUM, "args": flags},
                "goog:loggingPrefs": {"browser": "SEVERE"}}})["sessionId"]
        except BaseException:
            self.driver.kill()
            raise

    def close(self):
        self.command("", "DELETE")
        self.driver.kill()
        self.profile.cleanup()

    def command(self, path, method="POST", **body):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        connection.request(method, self.session + path, json.dumps(body) if method == "POST" else None)
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value["message"]
        return value

    def devtools(self, name, **params):
        return self.command("/goog/cdp/execute", cmd=name, params=params)

    def resize(self, width, height):
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1,
                      mobile=min(width, height) < 600)

    def evaluate(self, expression):
        return self.command("/execute/sync", script=f"return {expression}", args=[])

    @staticmethod
    def settle(condition, what):
        """Waits for the condition, and then for the rest of the page to show the same news."""
        wait_for(condition, what, poll_s=FEED_PERIOD_S)
        time.sleep(2 * FEED_PERIOD_S)

    def wait(self, expression):
        self.settle(lambda: self.evaluate(expression), lambda: f"{expression}; {self.texts('body')}")

    def texts(self, selector):
        """Of the elements that can be seen."""
        return self.evaluate(f"[...document.querySelectorAll({selector!r})]"
                             ".filter(node => node.checkVisibility()).map(node => node.innerText ?? '')")

    def await_text(self, selector, text):
        self.settle(lambda: any(text in shown for shown in self.texts(selector)),
                    lambda: f"{text!r} in {self.texts(selector)}; {self.errors()}")

    def element(self, selector):
        [node] = self.command("/element", using="css selector", value=selector).values()
        return node

    def click(self, selector):
        self.command(f"/element/{self.element(selector)}/click")

    def type(self, selector, text):
        """In place of what is there."""
        select_all = "\ue009a\ue000"
        self.command(f"/element/{self.element(selector)}/value", text=select_all + text)

    def middle(self, selector):
        return self.evaluate(f"(box => [box.x + box.width / 2, box.y + box.height / 2].map(Math.round))("
                             f"document.querySelector({selector!r}).getBoundingClientRect())")

    def press(self, *points):
        """A tap on whatever is at the point, or a drag through several."""
        first, *moves = ({"type": "pointerMove", "x": x, "y": y} for x, y in points)
        steps = [first, {"type": "pointerDown", "button": 0}, *moves, {"type": "pointerUp", "button": 0}]
        self.command("/actions", actions=[{"type": "pointer", "id": "finger", "actions": steps}])

    def can_see(self, selector):
        """Whether it is on the screen, with nothing over its middle."""
        return self.evaluate(f"""(node => {{
            const box = node?.getBoundingClientRect();
            return !!node?.checkVisibility() && node.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
        }})(document.querySelector({selector!r}))""")

    def run_first(self, script):
        """In each page that this tab loads from now on."""
        return self.devtools("Page.addScriptToEvaluateOnNewDocument", source=f"{{{script}}}")

    def locate(self, latitude, longitude, accuracy):
        self.devtools("Emulation.setGeolocationOverride", latitude=latitude, longitude=longitude, accuracy=accuracy)

    def clipboard(self):
        return self.evaluate("navigator.clipboard.readText()")

    def errors(self):
        """What the console has gathered since the last call."""
        return [entry["message"] for entry in self.command("/se/log", type="browser")]

    def screenshot(self, name):
        self.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        (Path(os.environ["SCREENSHOTS"]) / name).write_bytes(base64.b64decode(self.command("/screenshot", "GET")))


@unittest.skipUnless(CHROMIUM and DRIVER, "needs chromium and chromedriver")
class PageTest(ServedTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)
        cls.browser.run_first(SPIES)
        cls.browser.devtools("Browser.grantPermissions", permissions=["clipboardReadWrite", "clipboardSanitizedWrite", "geolocation"])

    def open(self, size):
        origin = f"http://127.0.0.1:{self.port}"
        self.browser.resize(*size)
        self.browser.errors()
        self.addCleanup(self.browser.devtools, "Emulation.clearGeolocationOverride")
        self.browser.devtools("Storage.clearDataForOrigin", origin=origin, storageTypes="local_storage")
        self.browser.command("/url", url=origin)
        self.addCleanup(self.browser.command, "/url", url="about:blank")

    def reload(self):
        self.browser.command("/refresh")

    def hear(self, message, *options, **duration):
        self.receiver.feed(samples(getattr(message, "hex", message), *options, **duration))

    def view(self):
        """A page that `tell` feeds, which is quicker than bursts."""
        self.receiver = self.start("view", "--web=0", "-")
        self.find_page()

    def tell(self, *messages, ago_s=0, **keys):
        now_s = time.time() - START.timestamp()
        self.receiver.feed(log(*((now_s - ago_s, message) for message in messages), **keys))

    def text(self, selector):
        return "".join(self.browser.texts(selector))

    def acknowledge(self):
        self.browser.wait("!document.getElementById('alarm').hidden")
        self.browser.click("#acknowledge")
        time.sleep(DOUBLE_TAP_S + FEED_PERIOD_S)

    def chase(self):
        """The first beacon in the list."""
        self.browser.await_text(".pin", "Chase")
        self.browser.click(".pin")

    def outside(self, *selectors):
        """The names of those shown that leave the screen, or whose content spills."""
        return self.browser.evaluate(f"""[...document.querySelectorAll({", ".join(selectors)!r})].filter(node => {{
            const box = node.getBoundingClientRect();
            const spills = node.id != "map" && (node.scrollWidth > node.clientWidth + 2 || node.scrollHeight > node.clientHeight + 2);
            return node.checkVisibility() && (spills || box.top < 0 || box.left < 0 || box.right > innerWidth || box.bottom > innerHeight);
        }}).map(node => node.id || node.className || node.tagName)""")
