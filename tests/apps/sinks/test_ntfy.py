"""The manual's route to a phone, against a real ntfy server on loopback."""

import json
import os
import re
import shutil
import subprocess
import unittest
from contextlib import suppress
from urllib.request import ProxyHandler, build_opener

from apps.web.served import ServedTest
from beacons import every_minute, plb
from program import run
from running import free_port, wait_for
from web_service import HOSTILE_NAME, manual_block

NTFY = shutil.which("ntfy", path=os.environ["CONDA_FORGE"])


@unittest.skipUnless(NTFY, "needs ntfy from conda-forge, which scripts/test installs where there is micromamba")
class Ntfy(ServedTest):
    def test_a_distress_arrives_urgent_and_readable_with_its_map(self):
        _, certificate, _, key = self.certify()
        plain, secure = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
        (self.folder / "ntfy.yml").write_text(
            f"listen-http: {plain}\nlisten-https: {secure}\ncert-file: {certificate}\nkey-file: {key}\n"
            "auth-file: users.db\nauth-default-access: read-only\n"
        )
        self.start("serve", "--config=ntfy.yml", program=NTFY, cwd=self.folder)

        def messages():
            with suppress(OSError), build_opener(ProxyHandler({})).open(f"http://{plain}/TOPIC/json?poll=1") as answer:
                return [[json.loads(line) for line in answer]]

        def administer(command, *arguments):
            done = subprocess.run(
                [NTFY, command, "--config=ntfy.yml", *arguments],
                env={**os.environ, "NTFY_PASSWORD": "x"},
                check=True,
                cwd=self.folder,
                capture_output=True,
                text=True,
            )
            return done.stdout + done.stderr

        wait_for(messages, lambda: "the server")
        administer("user", "add", "--role=admin", "hub")
        (self.folder / "settings").write_text(
            manual_block("delivery.md", "ntfy-token").replace("ntfy.sh", secure).replace("/etc/rx406/", "")
            + f"with-ca = {certificate}\non-alert-retry = 0\n"
        )
        for token, cause in ("tk_" + "x" * 29, b"status 401"), (
            re.search(r"tk_\w+", administer("token", "add", "hub"))[0],
            b"",
        ):
            (self.folder / "ntfy-token").write_text(token)
            done = run(
                "decode",
                "--config=settings",
                "-",
                stdin=every_minute(plb(60, 10), station_name=HOSTILE_NAME),
                cwd=self.folder,
            )
            self.assertIn(cause, done.stderr)
        [[message]] = wait_for(lambda: messages()[0] and messages(), lambda: done.stderr)
        self.assertEqual(message["priority"], 5)
        self.assertTrue(
            message["title"].endswith(f"{plb().hex_id}, from " + re.sub("[\r\n]", "?", HOSTILE_NAME)), message["title"]
        )
        self.assertRegex(message["click"], r"^https://\S+=60\.0")
        self.assertRegex(message["message"], f"(?s)DISTRESS.*Norway.*{re.escape(message['click'])}")


if __name__ == "__main__":
    unittest.main()
