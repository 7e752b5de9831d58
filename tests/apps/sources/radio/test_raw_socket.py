"""`listen` and `check` on raw samples, from senders on loopback that act as gqrx and SDR++ do."""

import array
import random
import socket
import unittest
from pathlib import Path

from program import run
from running import PATIENCE_S, ProcessTest, free_port, wait_for

LIGHT = "--json", "--effort=fgb-only"
IQ = "--rate=96k", "--center=406.04M"
GQRX_PAYLOAD = 1472


def iq(kind, *options):
    return run("synth", *IQ, "--format", kind, "-o", "-", *options, "fgb").stdout


def audio(*options):
    return run("synth", "--audio", "--format=s16", "-o", "-", *options, "fgb").stdout


class UdpSender:
    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"udp://127.0.0.1:{self.port}"

    def is_drained(self):
        rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()]
        return all(row[4].endswith(":00000000") for row in rows if row[1] == f"0100007F:{self.port:04X}")

    def send(self, data, size=GQRX_PAYLOAD):
        """Faster than the samples last, but never more at once than the kernel holds."""
        for count, at in enumerate(range(0, max(len(data), 1), size)):
            if count % 48 == 0:
                wait_for(self.is_drained, lambda: "the port to be read")
            self.socket.sendto(data[at:at + size], ("127.0.0.1", self.port))


class Udp(ProcessTest):
    def listen(self, *options, command=("listen", *LIGHT)):
        self.sender = UdpSender()
        self.addCleanup(self.sender.socket.close)
        station = self.start(*command, "--device", self.sender.url, *options)
        station.await_notice("waiting for samples")
        return station

    def test_iq_of_each_type_that_sdrpp_exports(self):
        wide = array.array("i", (value << 16 for value in array.array("h", iq("cs16")))).tobytes()
        for kind, data in ("cs8", iq("cs8")), ("cs16", iq("cs16")), ("cs32", wide), ("cf32", iq("cf32")):
            with self.subTest(kind):
                station = self.listen(*IQ, "--format", kind)
                self.sender.send(data, 1024)
                frame = station.await_record("frame", source=self.sender.url, inverted=False)
                self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=5)
                station.stop()
                self.assertNotIn("gain", station.stderr)

    def test_audio_as_gqrx_sends_it_through_a_stop_and_a_start(self):
        burst = audio()
        station = self.listen("--audio")
        self.sender.send(burst)
        for _ in range(3):
            self.sender.send(b"")
        self.assertIsNone(station.await_record("frame")["frequency_hz"])
        station.await_notice("no samples for 3 s")
        self.sender.send(burst)
        station.await_record("frame", 2)
        self.assertGreater(station.await_record("status", reconnections=1)["lost_samples"], 0)
        station.stop()

    def test_stereo_at_another_rate(self):
        mono = array.array("h", audio("--rate=24k"))
        stereo = array.array("h", (value for right in mono for value in (0, right)))
        station = self.listen("--audio", "--channels=2", "--rate=24k")
        self.sender.send(stereo.tobytes(), 2048)
        station.await_record("frame")
        station.stop()

    def test_a_stray_datagram_leaves_i_and_q_in_step(self):
        burst = iq("cu8")
        station = self.listen(*IQ, "--format=cu8")
        self.sender.send(burst[:1001])
        self.sender.send(burst)
        frame = station.await_record("frame")
        self.assertAlmostEqual(frame["frequency_hz"], 406.031e6, delta=5)
        station.stop()
        self.assertEqual(station.stderr.count("1001 bytes is not whole samples"), 1)

    def test_datagrams_may_split_a_sample(self):
        for options, burst, size in ((*IQ, "--format=cs16"), iq("cs16"), 1001), (["--audio"], audio(), 1447):
            with self.subTest(options):
                station = self.listen(*options)
                self.sender.send(burst, size)
                station.await_record("frame", inverted=False)
                station.stop()

    def test_a_silent_sender_is_a_fault_until_it_sends(self):
        burst = iq("cs16")
        station = self.listen(*IQ, "--format=cs16", "--fault-after=1")
        station.await_record("fault", component="radio")
        self.sender.send(burst)
        station.await_record("frame")
        station.stop()

    def test_a_port_that_is_taken_is_one_line(self):
        with socket.socket(type=socket.SOCK_DGRAM) as holder:
            holder.bind(("127.0.0.1", 0))
            refused = run("listen", "--audio", f"--device=udp://127.0.0.1:{holder.getsockname()[1]}", status=1)
        self.assertRegex(refused.stderr.decode(), r"\A.*cannot receive there: Address already in use\n\Z")

    def test_check_measures_a_burst(self):
        burst = iq("cs16", "--self-test", "--cn0=70")
        station = self.listen(*IQ, "--format=cs16", command=("check", "--json", "--bursts=1"))
        self.sender.send(burst)
        measured = station.await_record("check")["measurements"]
        self.assertAlmostEqual(measured["bit_rate_hz"]["value"], 400, delta=0.5)


class Tcp(ProcessTest):
    def serve(self, port=None):
        self.server = socket.create_server(("127.0.0.1", port or free_port()))
        self.addCleanup(self.server.close)
        self.server.settimeout(PATIENCE_S)
        self.port = self.server.getsockname()[1]

    def listen(self, *options):
        self.serve()
        return self.start("listen", *LIGHT, f"--device=tcp://127.0.0.1:{self.port}", *options)

    def accept(self):
        connection = self.server.accept()[0]
        self.addCleanup(connection.close)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def test_audio_in_odd_pieces_loses_nothing(self):
        data = memoryview(audio("--repeat=3", "--period=1"))
        station = self.listen("--audio")
        connection = self.accept()
        draw = random.Random(4)
        while data:
            data = data[connection.send(data[:draw.choice([1, 3, 511, 1447])]):]
        station.await_record("frame", 3)
        station.stop()
        self.assertEqual([round(frame["offset_s"], 2) for frame in station.records("frame")], [0.5, 1.5, 2.5])

    def test_a_server_that_goes_away_within_a_sample_and_returns(self):
        burst = iq("cs16")
        station = self.listen(*IQ, "--format=cs16")
        with self.accept() as connection:
            self.server.close()
            connection.sendall(burst + b"\0\0\0")
        station.await_record("frame")
        station.await_notice("cannot connect")
        self.serve(self.port)
        self.accept().sendall(burst)
        self.assertAlmostEqual(station.await_record("frame", 2)["frequency_hz"], 406.031e6, delta=5)
        self.assertGreater(station.await_record("status", reconnections=1)["lost_samples"], 0)
        station.stop()

    def test_a_silent_server_is_connected_to_again(self):
        burst = audio()
        station = self.listen("--audio")
        self.accept()
        self.accept().sendall(burst)
        station.await_record("frame")
        self.assertIn("no samples for 3 s", station.stderr)
        station.stop()

    def test_a_stuck_sender_is_deaf(self):
        for options, sample, deafness in ((*IQ, "--format=cs16"), b"\1\2\3\4", "constant"), (["--audio"], b"\0\0", "silent"):
            with self.subTest(deafness):
                station = self.listen(*options, "--fault-after=2")
                self.accept().sendall(sample * 300000)
                station.await_record("status", deafness=deafness)
                station.await_record("fault", component="radio")
                station.stop()

    def test_the_senders_crystal_is_allowed_for(self):
        burst = iq("cs16", "--ppm=10")
        station = self.listen(*IQ, "--format=cs16", "--ppm=10")
        self.accept().sendall(burst)
        self.assertAlmostEqual(station.await_record("frame")["frequency_hz"], 406.031e6, delta=5)
        station.stop()

    def test_no_server_at_the_start_is_one_line(self):
        with socket.socket() as unserved:
            unserved.bind(("127.0.0.1", 0))
            refused = run("listen", "--audio", f"--device=tcp://127.0.0.1:{unserved.getsockname()[1]}", status=1)
        self.assertRegex(refused.stderr.decode(), r"\A.*cannot connect: nothing listens on that port\n\Z")


class Usage(unittest.TestCase):
    def test_options_that_mean_nothing_or_are_missing(self):
        with socket.socket() as unserved:
            unserved.bind(("127.0.0.1", 0))
            raw = f"--device=tcp://127.0.0.1:{unserved.getsockname()[1]}"
            for options, cause in (
                    ([raw], "all of --format"),
                    ([raw, "--format=cs16", "--rate=250k"], "all of --format"),
                    ([raw, *IQ, "--format=cs16", "--channels=2"], "--channels is for --audio"),
                    ([raw, "--format=cs16", "--rate=8k", "--center=406.05M"], "12k at least"),
                    ([raw, "--audio", "--gain=adaptive"], "--gain means nothing for raw samples"),
                    ([raw, "--audio", "--bias-tee"], "--bias-tee means nothing"),
                    ([raw, "--audio", "--usb-reset"], "--usb-reset means nothing"),
                    ([raw, "--audio", "--center=406.05M"], "mean nothing with --audio"),
                    ([raw, "--audio", "--rate=1M"], "384k at most"),
                    ([raw.replace("tcp", "rtl_tcp"), "--audio"], "a radio that rx406 tunes"),
                    ([raw.replace("tcp", "rtl_tcp"), "--format=cu8"], "a radio that rx406 tunes"),
                    ([raw.replace("tcp", "rtl_tcp"), "--rate=48k"], "a dongle takes 240k"),
                    (["--audio", "--device=udp://127.0.0.1"], "expected a port")):
                with self.subTest(options):
                    self.assertIn(cause, run("listen", *options, status=2).stderr.decode())


if __name__ == "__main__":
    unittest.main()
