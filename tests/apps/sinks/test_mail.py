"""The manual's recipe for mail, against a real SMTP server and under the limits of the service."""

import mailbox
import os
import re
import shutil
import subprocess
import textwrap
import unittest
from pathlib import Path

from apps.web.served import ServedTest
from program import RX406
from running import PATIENCE_S, free_port

MANUAL = (Path(__file__).parents[3] / "docs/delivery.md").read_text()
# Like the service: nothing can be written but the tests' clock, and nothing gains rights.
CLOCK = os.environ["SIMULATED_TIME"]
SANDBOX = "bwrap", "--ro-bind", "/", "/", "--bind", CLOCK, CLOCK, "--dev", "/dev", "--cap-drop", "ALL"


def block_with(words):
    return textwrap.dedent(next(block for block in re.findall(r"(?m)(?:^    .*\n)+", MANUAL) if words in block))


@unittest.skipUnless(shutil.which("aiosmtpd") and shutil.which("curl"), "needs python3-aiosmtpd and curl")
class Mail(ServedTest):
    def send(self, *wrapper):
        _, certificate, _, key = self.certify()
        port = free_port()
        server = self.start("-n", "-d", "-l", f"127.0.0.1:{port}", "--smtpscert", certificate, "--smtpskey", key,
                            "-c", "aiosmtpd.handlers.Mailbox", self.folder / "inbox", program="aiosmtpd")
        server.await_notice("listening")
        recipe = re.sub(r"(?m)^user = .*\n", "", block_with("mail-rcpt"))  # this server has no accounts
        (self.folder / "mail.conf").write_text(
            recipe.replace("smtp.example.org", f"127.0.0.1:{port}") + f"cacert = {certificate}\nnoproxy = *\n")
        (self.folder / "rx406.conf").write_text(
            "gain = 30\nstation-name = Tromsø\n" + block_with("on-alert = curl").replace("/etc/rx406", str(self.folder)))
        subprocess.run([*wrapper, RX406, "decode", "--test-alert", "--config", self.folder / "rx406.conf"],
                       check=True, timeout=PATIENCE_S, stdout=subprocess.DEVNULL, env={**os.environ, "HOME": "/nonexistent"})
        [mail] = mailbox.Maildir(self.folder / "inbox")
        self.assertEqual((mail["Subject"], mail["X-RcptTo"]), ("406 MHz alert", "duty@example.org"))
        [part] = mail.get_payload()
        self.assertRegex(part.get_payload(decode=True).decode(part.get_content_charset()), "(?s)TEST ALERT.*Tromsø")

    def test_a_test_alert_arrives(self):
        self.send()

    def test_it_needs_no_rights_and_writes_nothing(self):
        if not shutil.which("bwrap") or subprocess.run([*SANDBOX, "true"], capture_output=True).returncode:
            self.skipTest("needs bubblewrap, and the right to use it")
        self.send(*SANDBOX)


if __name__ == "__main__":
    unittest.main()
