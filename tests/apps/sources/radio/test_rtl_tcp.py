"""`listen` on the real rtl_tcp with a pretend dongle, and on a mock for what that cannot show."""

import random
import socket
import struct
import unittest

from mock_dongles import LIGHT, DongleTest, needs_rtl_tcp
from mock_rtl_tcp import Server, read_commands
from program import run
from running import ProcessTest, wait_for


def signal(*messages, rate=256e3):
    return run("synth", "--rate", rate, "--center", 406.05e6 + min(rate / 4, 150e3),
               "--format", "cu8", "-o", "-", *messages).stdout


@needs_rtl_tcp
class RealServer(DongleTest):
    def test_it_hears_and_asks_for_a_restart_after_a_replug(self):
        (self.folder / "fgb.cu8").write_bytes(signal("--gap=0.1", "fgb", rate=1.024e6))
        station = self.connect("ok")
        self.await_gain(22)
        self.assert_setting(1024000, 406200000, gain_code=22)
        self.replace("samples", "fgb.cu8")
        self.assertAlmostEqual(station.await_record("frame")["frequency_hz"], 406.031e6, delta=5)
        self.assertNotIn("restart", station.stderr)
        self.plug()
        station.await_notice("reopening it")
        self.plug("1 ONE ok")
        station.await_notice("restart")
        station.stop()

    def test_the_options_reach_the_dongle_and_the_bias_tee_ends_off(self):
        station = self.connect("ok", "--gain=auto", "--ppm=-7", "--bias-tee")
        wait_for(lambda: "bias_tee 1" in self.calls() and 1024001 < self.setting()[0] < 2e6,
                 self.calls)
        self.assert_setting(1024000 / (1 - 7e-6), 406200000 / (1 - 7e-6), gain_code=-1)
        station.stop()
        wait_for(lambda: self.switches()[-1] == "bias_tee 0", self.calls)

    def test_an_e4000_gets_a_gain_that_it_has(self):
        station = self.connect("e4000")
        self.await_gain(14)  # 30 dB in the LNA
        self.assertIn("gain 42.0 dB", station.stderr)
        station.stop()

    def test_the_downlink_is_tuned_unless_the_tuner_stops_short_of_it(self):
        self.plug("1 ONE ok")
        station = self.listen(*LIGHT, "--satellite=beidou")
        wait_for(lambda: self.setting()[0] > 0, self.calls)
        self.assertAlmostEqual(self.setting()[1], 1544.21e6 + 64000, delta=1000)  # the PLL is set in kilohertz
        station.stop()
        self.plug("1 ONE fc0012")
        self.assertIn("FC0012 tuner stops at 949 MHz",
                      self.complete("listen", "--satellite=beidou", status=1).stderr)
        server = Server()
        self.addCleanup(server.close)
        station = self.start("listen", "--satellite=geo", "--device", server.url)
        server.accept(b"RTL0" + struct.pack(">II", 3, 23))
        station.finish(1)
        self.assertIn("FC0013 tuner stops at 1100 MHz", station.stderr)

    def test_an_fc0012_gets_a_gain_that_it_has(self):
        station = self.connect("fc0012", "--gain=5")
        self.await_gain(8)
        self.assertIn("gain 7.1 dB", station.stderr)
        station.stop()


class RtlTcp(ProcessTest):
    def serve(self, port=None):
        server = Server(port)
        self.addCleanup(server.close)
        return server

    def accept(self, server):
        connection = server.accept()
        return connection, read_commands(connection, 5)

    def test_it_tunes_the_server_and_hears_both_generations(self):
        # Too short a backlog for a slow machine to shed the SGB search.
        sgb = signal("--gap=0.1", "sgb", rate=1.024e6)
        fgb = signal("fgb", rate=1.024e6)
        server = self.serve()
        station = self.start("listen", "--json", "--effort=low", "--device", server.url)
        connection, tuned = self.accept(server)
        # In this order, and with the band well inside the 600 kHz filter of an rsp_tcp.
        self.assertEqual(list(tuned.items()), [("frequency", 406200000), ("rate", 1024000),
                                               ("agc", 0), ("manual_gain", 1), ("gain", 402)])
        connection.sendall(sgb)
        connection.close()
        self.assertEqual(station.await_record("frame", generation="SGB")["source"], server.url)
        self.accept(server)[0].sendall(fgb)
        self.assertAlmostEqual(station.await_record("frame", generation="FGB")["frequency_hz"],
                               406.031e6, delta=5)
        station.stop()

    def test_samples_in_odd_pieces_lose_nothing(self):
        data = memoryview(signal("--repeat=3", "--period=1", "fgb"))
        server = self.serve()
        station = self.start("listen", *LIGHT, "--device", server.url)
        connection, _ = self.accept(server)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        draw = random.Random(4)
        while data:
            data = data[connection.send(data[:draw.choice([1, 3, 511, 1447, 30001])]):]
        station.await_record("frame", 3)
        station.stop()
        self.assertEqual([round(frame["offset_s"], 2) for frame in station.records("frame")],
                         [0.5, 1.5, 2.5])
        self.assertEqual([alert["event"] for alert in station.records("alert")],
                         ["new", "confirmed"])

    def test_a_server_that_goes_away_in_the_middle_of_a_sample_is_reconnected(self):
        burst = signal("--gap=0.2", "fgb")
        server = self.serve()
        station = self.start("listen", *LIGHT, "--device", server.url)
        connection, tuned = self.accept(server)
        connection.sendall(burst + b"\x80")
        server.close()
        station.await_record("frame")
        station.await_notice("cannot connect")
        connection, again = self.accept(self.serve(server.port))
        self.assertEqual(again, tuned)
        connection.sendall(burst)
        self.assertFalse(station.await_record("frame", 2)["inverted"])
        self.assertGreater(station.await_record("status", reconnections=1)["lost_samples"], 0)
        station.stop()

    def test_a_silent_server_is_reconnected(self):
        burst = signal("fgb")
        server = self.serve()
        station = self.start("listen", *LIGHT, "--device", server.url)
        self.accept(server)
        station.await_notice("no samples for 3 s")
        self.accept(server)[0].sendall(burst)
        station.await_record("frame")
        station.stop()

    def test_a_server_that_cannot_be_used_at_the_start_is_one_line(self):
        server = self.serve()
        for greeting, cause in ((b"HTTP/1.1 400 No", "not an rtl_tcp"),
                                (b"", "one client at a time")):
            station = self.start("listen", "--device", server.url)
            server.accept(greeting)
            station.finish(status=1)
            self.assertRegex(station.stderr, rf"\A.*{cause}.*\n\Z")
        server.close()
        self.assertIn(b"cannot connect", run("listen", "--device", server.url, status=1).stderr)


if __name__ == "__main__":
    unittest.main()
