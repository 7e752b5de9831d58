"""A web service on loopback that notes what it is sent, and the manual's examples."""

import http.server
import re
import ssl
import textwrap
import threading
import time
from dataclasses import dataclass
from email.message import Message
from pathlib import Path

from running import wait_for

# Whatever a header or a subject might take for more than text.
HOSTILE_NAME = "Tromsø\r\nBcc: eve@example.org\r\n\r\n.\r\n=?UTF-8?Q?x?= <b>"


def manual_block(page, words):
    """The indented example that has the words."""
    blocks = re.findall(r"(?m)(?:^    .*\n)+", (Path(__file__).parents[1] / "docs" / page).read_text())
    return textwrap.dedent(next(block for block in blocks if words in block))


@dataclass
class Request:
    time: float
    path: str
    headers: Message
    body: bytes


class WebService:
    """It gives the answers in turn, each a status and its headers, and then 200."""

    def __init__(self, test, *answers, certificate=None):
        self.requests, self.answers = [], list(answers)
        service = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                status, headers = service.answers.pop(0) if service.answers else (200, {})
                service.requests.append(Request(time.time(), self.path, self.headers, body))
                self.send_response(status)
                for name, value in {**headers, "Content-Length": len(self.path)}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(self.path.encode())

            def log_message(self, *_):
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        test.addCleanup(server.server_close)
        test.addCleanup(server.shutdown)
        self.host = f"127.0.0.1:{server.server_port}"
        self.url = f"http{'s' if certificate else ''}://{self.host}"

    def await_requests(self, count):
        wait_for(lambda: len(self.requests) >= count, lambda: self.requests)
        return self.requests
