"""--output FORMAT:udp://HOST:PORT and tcp://, to listeners on loopback."""

import contextlib
import json
import socket
import unittest
from xml.etree import ElementTree

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from apps.web.served import STREAM, samples
from beacons import ELT_DT_CANCELLATION, elt_dt, every_minute, many_beacons, plb
from program import records, run
from running import PATIENCE_S

KINDS = {"udp": socket.SOCK_DGRAM, "tcp": socket.SOCK_STREAM}
FLIGHT = every_minute(elt_dt(60, 10), elt_dt(60.1, 10), ELT_DT_CANCELLATION)


class Listener:
    """Holds a free port, which refuses everything until it is opened."""

    def __init__(self, test, scheme):
        self.test, self.is_stream = test, scheme == "tcp"
        self.socket = socket.socket(socket.AF_INET, KINDS[scheme])
        test.addCleanup(lambda: self.socket.close())
        self.socket.bind(("127.0.0.1", 0))
        self.address = self.socket.getsockname()
        self.url = f"{scheme}://127.0.0.1:{self.address[1]}"
        if not self.is_stream:
            self.socket.connect(self.address)  # so that it takes datagrams from nobody else

    def open(self):
        if self.is_stream:
            self.socket.listen()
        else:
            self.socket.close()
            self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            self.socket.bind(self.address)
        self.socket.settimeout(PATIENCE_S)
        return self

    def accept(self):
        connection = self.socket.accept()[0]
        self.test.addCleanup(connection.close)
        connection.settimeout(PATIENCE_S)
        return connection

    def messages(self):
        """From a sender that has exited: its datagrams, or all of each connection."""
        self.socket.setblocking(False)
        found = []
        with contextlib.suppress(BlockingIOError):
            while True:
                found.append(rest(self.accept()) if self.is_stream else self.socket.recv(65536))
        return found


def rest(connection):
    return b"".join(iter(lambda: connection.recv(65536), b""))


def lines(connection, count):
    with connection.makefile("rb") as stream:
        return [stream.readline() for _ in range(count)]


def next_event(connection):
    text = b""
    while not text.endswith(b"</event>"):
        text += connection.recv(1) or b"(closed)</event>"
    return ElementTree.fromstring(text)


class Sockets(DongleTest):
    def sent(self, scheme, name, data=FLIGHT):
        listener = Listener(self, scheme).open()
        run("decode", "--output", f"{name}:{listener.url}", "-", stdin=data)
        return listener.messages()

    def test_a_socket_gets_what_a_file_would(self):
        for name in "text", "json", "csv":
            self.assertEqual(self.sent("tcp", name), [run("decode", "--output", name, "-", stdin=FLIGHT).stdout])
        self.assertEqual(self.sent("udp", "json"),
                         run("decode", "--json", "-", stdin=FLIGHT).stdout.splitlines(keepends=True))

    def test_each_datagram_is_a_whole_document(self):
        self.assertEqual([len(json.loads(each)["features"]) for each in self.sent("udp", "geojson")], [1] * 3)
        self.assertEqual([len(ElementTree.fromstring(each)) for each in self.sent("udp", "gpx")], [1] * 3)
        self.assertEqual({len(each.splitlines()) for each in self.sent("udp", "csv")}, {2})

    def test_events_are_framed_as_tak_wants(self):
        traffic = every_minute(plb(60, 10), ELT_DT_CANCELLATION)
        datagrams = self.sent("udp", "cot", traffic)
        self.assertEqual([ElementTree.fromstring(each).get("type") for each in datagrams],
                         ["b-a-o-tbl", "b-a-o-can", "b-t-f"])
        for each in datagrams:
            self.assertRegex(each, rb"\A<\?xml[^\n]*\?>\n<event .*</event>\Z")
        [stream] = self.sent("tcp", "cot", traffic)
        self.assertEqual(stream.split(b"</event>", 1)[1], b"".join(datagrams))

    def test_a_tak_server_is_greeted_on_each_connection_and_pinged_while_it_is_quiet(self):
        """FreeTAKServer takes the first event for the client's own, and passes it to nobody."""
        listener = Listener(self, "tcp").open()
        sender = self.start("decode", "--output", f"cot:{listener.url}", "-")
        for serial in 1, 2:
            with listener.accept() as connection:
                sender.feed(many_beacons(1, first=serial))
                greeting = next_event(connection)
                self.assertEqual(greeting.get("type"), "t-x-c-t")
                self.assertTrue(greeting.find("detail/contact").get("callsign"))
                connection.sendall(b"<event/>")
                self.assertIn(plb(serial=serial).hex_id, next_event(connection).get("uid"))
                if serial == 2:
                    self.assertEqual(next_event(connection).get("uid"), greeting.get("uid"))

    def test_a_talkative_server_gets_everything(self):
        listener = Listener(self, "tcp").open()
        sender = self.start("decode", "--output", f"json:{listener.url}", "-")
        connection = listener.accept()
        connection.sendall(b"<event/>" * 500_000)
        sender.feed(many_beacons(10))
        sender.process.stdin.close()
        self.assertEqual(len(records(rest(connection))), 20)
        sender.finish()

    def test_a_new_connection_gets_the_header_and_what_follows(self):
        listener = Listener(self, "tcp").open()
        sender = self.start("decode", "--records=alert", "--output", f"csv:{listener.url}", "-")
        for serial in 1, 2:
            with listener.accept() as connection:
                sender.feed(many_beacons(1, first=serial))
                header, row = lines(connection, 2)
            self.assertIn(b"hex_id", header)
            self.assertIn(plb(serial=serial).hex_id.encode(), row)

    def test_an_outage_shows_and_the_alert_waits(self):
        self.plug("1 ONE ok")
        for scheme in KINDS:
            listener = Listener(self, scheme)
            station = self.listen(*LIGHT, "--status-interval=0.1", "--fault-after=1", "--test-alert",
                                  "--output", f"cot:{listener.url}")
            self.assertIn("nothing listens", station.await_destination(listener.url, state="failing")["error"])
            station.await_record("fault", component=listener.url, state="down")
            listener.open()
            station.await_destination(listener.url, state="ok", waiting=0, dropped=0)
            station.stop()
            self.assertEqual(b"".join(listener.messages()).count(b"TEST ALERT"), 1)

    def test_an_alert_that_waits_is_sent_once_by_the_next_run(self):
        burst, silence = samples(plb(60, 10).hex), bytes(8000)
        for scheme in KINDS:
            listener = Listener(self, scheme)
            command = ("replay", "-", *STREAM, "--effort=fgb-only", "--state", self.folder / scheme,
                       "--output", f"cot:{listener.url}")
            first = self.start(*command, "--json")
            first.feed(burst)
            first.await_record("alert")
            first.await_notice("nothing listens")
            first.kill()
            listener.open()
            for count in 1, 0:
                run(*command, stdin=silence)
                self.assertEqual(b"".join(listener.messages()).count(b"b-a-o-tbl"), count)

    def test_a_bad_address_is_wrong_usage(self):
        for text, cause in [("cot:udp://127.0.0.1", b"a port"), ("cot:tcp://127.0.0.1:70000", b"65535"),
                            ("cot:udp://:1", b"HOST"), ("cot:tls://127.0.0.1:1", b"tcp://HOST:PORT"),
                            ("udp://127.0.0.1:1", b"a format before")]:
            self.assertIn(cause, run("decode", "--output", text, plb().hex, status=2).stderr)


if __name__ == "__main__":
    unittest.main()
