"""Stations for a hub: their records, and a small MQTT client that publishes anything as any of them."""

import json
import socket
import struct
import time

from beacons import START, log, utc
from broker import BrokerTest
from running import PATIENCE_S, leap, logged, wait_for

PLACES = {
    "north": (60.3, 10),
    "south": (59.7, 10),
    "east": (60, 10.6),
    "west": (60, 9.4),
    "hill": (60.1, 10.1),
    "quay": (59.9, 9.9),
}


def now_s():
    """As beacons.log counts time."""
    return time.time() - START.timestamp()


def keys_of(name):
    place = dict(zip(("station_latitude", "station_longitude"), PLACES.get(name, ())))
    return {"station_name": name, **place}


def heard(name, *bursts, **keys):
    return log(*bursts, **{**keys_of(name), "error_probability": 1e-8, **keys})


def status(name, seconds, **keys):
    return (
        json.dumps(
            {
                "type": "status",
                "format_version": 1,
                "time": utc(seconds),
                "uptime_s": seconds,
                "receiving": True,
                "noise_floor_dbfs_hz": -80,
                **keys_of(name),
                **keys,
            }
        ).encode()
        + b"\n"
    )


def packet(kind, body):
    size, length = len(body), b""
    while size > 127:
        size, length = size >> 7, length + bytes([size & 127 | 128])
    return bytes([kind]) + length + bytes([size]) + body


def text(string):
    return struct.pack(">H", len(string.encode())) + string.encode()


class Publisher:
    """MQTT 3.1.1 at QoS 1. Each call returns once the broker has taken all of its messages."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.answers = self.socket.makefile("rb")
        self.socket.sendall(packet(0x10, text("MQTT") + b"\x04\x02\0\0" + text("")))
        assert self.answers.read(4) == b"\x20\x02\0\0"

    def publish(self, topic, *payloads, retain=False):
        for first in range(0, len(payloads), 20):
            some = payloads[first : first + 20]
            self.socket.sendall(
                b"".join(
                    packet(0x32 | retain, text(topic) + struct.pack(">H", 1 + i) + payload)
                    for i, payload in enumerate(some)
                )
            )
            assert len(self.answers.read(4 * len(some))) == 4 * len(some)

    def close(self):
        self.answers.close()
        self.socket.close()


class HubTest(BrokerTest):
    per_listener_settings = "false"

    def connect(self):
        self.publisher = Publisher(self.broker_port)
        self.addCleanup(self.publisher.close)

    def start_hub(self, *options):
        self.hub = self.start(
            "hub", "--from", self.url, "--json", "--on-alert", "cat >> told", *options, cwd=self.folder
        )
        self.addCleanup(self.end, self.hub)
        self.hub.await_notice("following the stations")

    @staticmethod
    def end(hub):
        """A kill would leave its commands writing in the folder as that is removed."""
        hub.process.terminate()
        hub.process.wait()

    def begin(self, *options):
        self.extra += "max_queued_messages 100000\nset_tcp_nodelay true\n"
        self.broker = self.start_broker()
        self.connect()
        self.start_hub(*options)

    def send(self, name, records, label="reception", **options):
        self.publisher.publish(f"rx406/{name}/{label}", *records.splitlines(), **options)

    def hear(self, name, message, ago_s=1.0, label="reception", **keys):
        self.send(name, heard(name, (now_s() - ago_s, message), **keys), label)

    def settle(self):
        """Returns once the hub has taken all that was published."""
        mark = now_s() + len(self.hub.records("status", station_name="marker")) * 1e-3
        self.send("marker", status("marker", mark), "status")
        self.hub.await_record("status", station_name="marker", time=utc(mark))

    def pass_time(self, seconds):
        self.settle()
        leap(seconds)

    def events(self):
        self.settle()
        return [alert["event"] for alert in self.hub.records("alert")]

    def told(self, count):
        wait_for(
            lambda: len(logged(self.folder / "told")) >= count, lambda: (logged(self.folder / "told"), self.hub.stderr)
        )
        return logged(self.folder / "told")
