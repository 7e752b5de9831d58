"""Mail as the manual has it, against a real SMTP server and under the limits of the service."""

import email.policy
import os
import shutil
import subprocess
import unittest

from apps.web.served import ServedTest
from beacons import every_minute, plb
from program import RX406
from running import PATIENCE_S, free_port
from web_service import HOSTILE_NAME, manual_block

# Like the service: nothing can be written but the tests' clock, and nothing gains rights.
CLOCK = os.environ["SIMULATED_TIME"]
SANDBOX = "bwrap", "--ro-bind", "/", "/", "--bind", CLOCK, CLOCK, "--dev", "/dev", "--cap-drop", "ALL"

# aiosmtpd's own command has no accounts, and refuses no recipient.
SERVER = """
import ssl, sys, threading
from pathlib import Path
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
port, kind, certificate, key = sys.argv[1:]
context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
context.load_cert_chain(certificate, key)
class Handler:
    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos += [address] * ("gone" not in address)
        return "550 no such user" if "gone" in address else "250 OK"
    async def handle_DATA(self, server, session, envelope):
        Path("envelope").write_text(" ".join([envelope.mail_from, *envelope.rcpt_tos]))
        Path("mail").write_bytes(envelope.content)
        return "250 OK"
def authenticate(server, session, envelope, mechanism, data):
    return AuthResult(success=tuple(data) == (b"station@example.org", b"open sesame"), handled=False)
tls = {"smtps": {"ssl_context": context}, "smtp": {"tls_context": context}, "plain": {}}[kind]
Controller(Handler(), "127.0.0.1", int(port), ready_timeout=90, authenticator=authenticate, auth_required=kind != "plain",
           auth_require_tls=False, **tls).start()
print("listening", file=sys.stderr, flush=True)
threading.Event().wait()
"""


@unittest.skipUnless(shutil.which("aiosmtpd"), "needs python3-aiosmtpd")
class Mail(ServedTest):
    def send(self, *wrapper, kind="smtps", password="open sesame", is_trusted=True, recipient="chief"):
        """Returns what rx406 said."""
        _, certificate, _, key = self.certify()
        port = free_port()
        with open(shutil.which("aiosmtpd")) as command:
            python = command.readline()[2:].split()[-1]
        self.start("-c", SERVER, port, kind, certificate, key, program=python, cwd=self.folder).await_notice(
            "listening"
        )
        (self.folder / "mail-password").write_text(password + "\n")
        settings = (
            manual_block("delivery.md", "smtps://")
            .replace("smtp.example.org", f"127.0.0.1:{port}")
            .replace("chief", recipient)
        )
        settings = settings.replace("/etc/rx406", str(self.folder)).replace(
            "smtps", "smtps" if kind == "smtps" else "smtp"
        )
        (self.folder / "rx406.conf").write_text(
            settings + f"with-ca = {certificate}\n" * is_trusted + "on-alert-retry = 0\n"
        )
        return subprocess.run(
            [*wrapper, RX406, "decode", "--config", self.folder / "rx406.conf", "-"],
            check=True,
            timeout=PATIENCE_S,
            input=every_minute(plb(60, 10), station_name=HOSTILE_NAME),
            capture_output=True,
            env={**os.environ, "HOME": "/nonexistent"},
        ).stderr.decode()

    def assert_arrived(self, recipients="duty@example.org chief@example.org"):
        raw = (self.folder / "mail").read_bytes()
        mail = email.message_from_bytes(raw, policy=email.policy.strict)
        self.assertEqual((self.folder / "envelope").read_text(), "station@example.org " + recipients)
        self.assertEqual((mail["Bcc"], len(mail["To"].addresses), raw.isascii()), (None, 2, True))
        self.assertRegex(mail["Subject"], rf"new beacon: DISTRESS.*{plb().hex_id}, from Tromsø\?\?Bcc")
        self.assertRegex(mail.get_content(), r"(?s)ALERT.*https://\S+=60\.0.*Tromsø")
        self.assertLessEqual(max(map(len, raw.split(b"\r\n\r\n", 1)[1].splitlines())), 76)

    def test_with_tls_from_the_start(self):
        self.assertEqual(self.send(), "")
        self.assert_arrived()

    def test_with_starttls(self):
        self.send(kind="smtp")
        self.assert_arrived()

    def test_an_address_that_is_gone_is_told_of_and_stops_no_other(self):
        self.assertIn("only some of its recipients", self.send(recipient="gone"))
        self.assert_arrived("duty@example.org")

    def test_nothing_goes_without_tls_trust_and_the_password(self):
        for options, cause in (
            ({"kind": "plain"}, "STARTTLS"),
            ({"is_trusted": False}, "certificate"),
            ({"password": "s3cret"}, "Login denied"),
        ):
            said = self.send(**options)
            self.assertIn(cause, said)
            self.assertNotIn("s3cret", said)
            self.assertFalse((self.folder / "mail").exists())

    def test_it_needs_no_rights_and_writes_nothing(self):
        if not shutil.which("bwrap") or subprocess.run([*SANDBOX, "true"], capture_output=True).returncode:
            self.skipTest("needs bubblewrap, and the right to use it")
        self.send(*SANDBOX)
        self.assert_arrived()


if __name__ == "__main__":
    unittest.main()
