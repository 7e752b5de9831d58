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

from running import PATIENCE_S, Running, wait_for
from served import ServedTest, samples

CHROMIUM = shutil.which("chromium")
DRIVER = shutil.which("chromedriver")

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage"]
FEED_PERIOD_S = 0.1  # of the events that the station sends

# Counts the sounds that loop, and notes the pitches of the others and the requests to stay awake.
SPIES = """
Object.assign(window, {sirens: 0, pitches: [], wakeLocks: 0});
const spy = (type, name, note) => {
    const real = type.prototype[name];
    type.prototype[name] = function (...given) { note(this, ...given); return real.apply(this, given); };
};
spy(AudioBufferSourceNode, "start", source => sirens += source.loop);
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
        assert response.status == 200, value
        return value

    def devtools(self, name, **params):
        return self.command("/goog/cdp/execute", cmd=name, params=params)

    def resize(self, width, height):
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1,
                      mobile=width < 600)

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

    def click(self, selector):
        [node] = self.command("/element", using="css selector", value=selector).values()
        self.command(f"/element/{node}/click")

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
        cls.browser.devtools("Page.addScriptToEvaluateOnNewDocument", source=f"{{{SPIES}}}")

    def open(self, size):
        origin = f"http://127.0.0.1:{self.port}"
        self.browser.resize(*size)
        self.browser.errors()
        self.browser.devtools("Storage.clearDataForOrigin", origin=origin, storageTypes="local_storage")
        self.browser.command("/url", url=origin)
        self.addCleanup(self.browser.command, "/url", url="about:blank")

    def reload(self):
        self.browser.command("/refresh")

    def hear(self, message, *options):
        self.receiver.feed(samples(getattr(message, "hex", message), *options))

    def outside(self, *selectors):
        """The names of those shown that leave the screen, or whose content spills."""
        return self.browser.evaluate(f"""[...document.querySelectorAll({", ".join(selectors)!r})].filter(node => {{
            const box = node.getBoundingClientRect();
            const spills = node.id != "map" && (node.scrollWidth > node.clientWidth + 2 || node.scrollHeight > node.clientHeight + 2);
            return node.checkVisibility() && (spills || box.top < 0 || box.left < 0 || box.right > innerWidth || box.bottom > innerHeight);
        }}).map(node => node.id || node.className || node.tagName)""")
