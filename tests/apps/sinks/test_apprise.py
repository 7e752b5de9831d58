"""The manual's recipe for Apprise, with the real program and a service on loopback."""

import json
import shutil
import unittest

from program import run
from running import ProcessTest
from web_service import WebService, manual_block


@unittest.skipUnless(shutil.which("apprise"), "needs apprise")
class Apprise(ProcessTest):
    def test_an_alert_arrives_though_the_service_fails_at_first(self):
        service = WebService(self, (500, {}))
        (self.folder / "apprise.conf").write_text(f"json://{service.host}/hook\n")
        (self.folder / "settings").write_text(
            manual_block("delivery.md", "apprise --config").replace("/etc/rx406", str(self.folder))
        )
        run("decode", "--config", self.folder / "settings", "--test-alert", "--station-name=Tromsø")
        _, sent = (json.loads(request.body) for request in service.requests)
        self.assertEqual(sent["title"], "406 MHz alert")
        self.assertRegex(sent["message"], "(?s)TEST ALERT.*https://.*Tromsø")


if __name__ == "__main__":
    unittest.main()
