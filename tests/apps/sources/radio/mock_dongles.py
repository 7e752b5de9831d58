"""Steers the pretend dongles under the real librtlsdr, which mock_bus.h describes."""

import os
import shutil
import unittest

from running import ProcessTest, free_port, wait_for, whole_lines

# Little work for the mock and the receiver.
LIGHT = "--json", "--rate", "256k", "--effort", "fgb-only"

# An R820T tunes in steps of 110 Hz here, and the demodulator in steps of 7 Hz.
TUNING_STEP_HZ = 120

needs_rtl_tcp = unittest.skipUnless(shutil.which("rtl_tcp"), "needs rtl_tcp, from the package rtl-sdr")


class DongleTest(ProcessTest):
    def replace(self, name, text):
        (self.folder / "draft").write_text(text)
        (self.folder / "draft").rename(self.folder / name)

    def plug(self, *dongles):
        self.replace("dongles", "\n".join(dongles))

    def calls(self):
        return whole_lines(self.folder / "calls")

    def setting(self):
        """The rate, centre and gain code that the registers held when samples last flowed."""
        streams = [call.split()[1:] for call in self.calls() if call.startswith("stream")]
        return tuple(map(float, streams[-1])) if streams else (0, 0, None)

    def assert_setting(self, rate_hz, center_hz, gain_code, delta_hz=TUNING_STEP_HZ):
        rate, center, gain = self.setting()
        self.assertAlmostEqual(rate, rate_hz, delta=0.2)
        self.assertAlmostEqual(center, center_hz, delta=delta_hz)
        self.assertEqual(gain, gain_code)

    def switches(self):
        return [call for call in self.calls() if not call.startswith(("stream", "burst"))]

    def complete(self, *arguments, status):
        running = self.launch(*arguments)
        running.finish(status)
        return running

    def launch(self, *arguments, **options):
        return self.start(*arguments, program=os.environ["RX406_MOCKED"], cwd=self.folder,
                          env={**os.environ, "RX406_MOCK": str(self.folder)}, **options)

    def listen(self, *arguments, **options):
        station = self.launch("listen", *arguments, **options)
        station.await_notice("listening with")
        return station

    def connect(self, state, *options):
        """Listens through the real rtl_tcp."""
        self.plug(f"1 ONE {state}")
        port = free_port()
        server = self.start("-oL", "rtl_tcp", "-a", "127.0.0.1", "-p", port, program="stdbuf",
                            cwd=self.folder, env={**os.environ, "RX406_MOCK": str(self.folder),
                                                  "LD_PRELOAD": "{LD_PRELOAD}:{MOCK_USB}".format_map(os.environ)})
        wait_for(lambda: "listening" in "".join(server.out), lambda: server.stderr)
        # It says so just before it does listen, and --on-fault makes rx406 try again.
        station = self.start("listen", "--json", "--effort=fgb-only", "--on-fault=true",
                             f"--device=rtl_tcp://127.0.0.1:{port}", *options)
        station.await_notice("listening with")
        return station

    def await_gain(self, code):
        wait_for(lambda: self.setting()[2] == code, self.calls)

    def send_and_hear(self, station, example="fgb"):
        count = len(station.records("frame")) + 1
        self.replace("burst", example)
        return station.await_record("frame", count)
