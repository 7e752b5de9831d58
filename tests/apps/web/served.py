"""A replay of a pipe that the test feeds, with its page on a free loopback port."""

import http.client
import json
import random
import re
import shutil
import ssl
import struct
import subprocess
import zlib

from program import run
from running import PATIENCE_S, ProcessTest, wait_for

RATE = 128000
STREAM = ("--format", "cu8", "--rate", RATE, "--center", "406.05M")
SGB_TOO = "--effort=low"  # serve() leaves out the search for an SGB, which is most of the work


def samples(*arguments, duration_s=2.5):
    """Bursts, with enough quiet after them to be reported."""
    return run("synth", *STREAM, "--duration", duration_s, "-o", "-", *arguments).stdout


def noise():
    return random.Random(1).randbytes(2 * RATE)


def png():
    """One grey pixel."""
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0))
            + chunk(b"IDAT", zlib.compress(b"\0\x80")) + chunk(b"IEND", b""))


class ServedTest(ProcessTest):
    tls = None

    def certify(self, name="page"):
        """The options for a new certificate, which requests then trust. It is made as docs/web.md says."""
        if not shutil.which("openssl"):
            self.skipTest("openssl is not installed")
        certificate, key = self.folder / f"{name}.crt", self.folder / f"{name}.key"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                        "-nodes", "-days", "825", "-subj", "/CN=rx406", "-addext", "extendedKeyUsage=serverAuth",
                        "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate],
                       check=True, capture_output=True)
        self.tls = ssl.create_default_context(cafile=certificate)
        return "--web-cert", certificate, "--web-key", key

    def serve(self, *options, port=0, command=("replay", "-", *STREAM), cwd=None):
        effort = () if SGB_TOO in options else ("--effort=fgb-only",)
        self.receiver = self.start(*command, "--json", *effort, "--web", port, *options, cwd=cwd)
        self.find_page()

    def find_page(self):
        self.receiver.await_notice("the page is at")
        self.port = int(re.search(("https" if self.tls else "http") + r"://127\.0\.0\.1:(\d+)/", self.receiver.stderr)[1])

    def request(self, path, method="GET", **options):
        connection = (http.client.HTTPSConnection("127.0.0.1", self.port, timeout=PATIENCE_S, context=self.tls)
                      if self.tls else http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S))
        self.addCleanup(connection.close)
        connection.request(method, path, **options)
        response = connection.getresponse()
        self.addCleanup(response.close)
        return response

    def get(self, route):
        with self.request(f"/api/{route}") as response:
            self.assertEqual((response.status, response.headers["Content-Type"]), (200, "application/json"))
            return json.load(response)

    def end_input(self):
        self.receiver.process.stdin.close()
        wait_for(lambda: self.get("status")["input_ended"], lambda: "the end of the input")
