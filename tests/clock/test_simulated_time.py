"""The clocks that the other tests run on."""

import os
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path
from unittest import mock

from running import leap

TICK_S = 0.025
WORK = "import time\nwhile time.process_time() < 0.2: sum(range(100000))"


class SimulatedTime(unittest.TestCase):
    def assert_takes(self, seconds, action, ticks=2):
        clocks = time.CLOCK_MONOTONIC, time.CLOCK_BOOTTIME, time.CLOCK_REALTIME
        before = [time.clock_gettime(clock) for clock in clocks]
        action()
        for clock, began_s in zip(clocks, before):
            self.assertTrue(seconds <= (taken_s := time.clock_gettime(clock) - began_s) < seconds + ticks * TICK_S,
                            taken_s)

    def test_work_takes_no_time_even_in_a_grandchild(self):
        self.assert_takes(0, lambda: subprocess.run(["sh", "-c", '"$0" -c "$1"; :', sys.executable, WORK], check=True))

    def test_each_kind_of_wait_takes_its_time(self):
        near, far = socket.socketpair()
        with near, far, select.epoll() as events:
            near.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 1, 0))
            for wait in (lambda: time.sleep(1), lambda: select.select([near], [], [], 1), lambda: events.poll(1),
                         lambda: select.poll().poll(1000), lambda: threading.Event().wait(1),
                         lambda: self.assertRaises(BlockingIOError, near.recv, 1),
                         lambda: subprocess.run(["sleep", "1"], check=True)):
                self.assert_takes(1, wait)

    def test_an_event_ends_a_wait(self):
        near, far = socket.socketpair()
        with near, far:
            threading.Timer(1, far.send, [b"x"]).start()
            self.assert_takes(0.9, lambda: self.assertEqual(select.select([near], [], [], 60)[0], [near]), ticks=8)

    def test_an_alarm(self):
        signal.signal(signal.SIGALRM, lambda *_: None)
        self.assert_takes(1, lambda: (signal.alarm(1), signal.pause()))

    def test_a_leap_ends_the_waits_that_it_passes(self):
        with subprocess.Popen(["sleep", "86000"]) as sleeper:
            time.sleep(TICK_S)
            self.assert_takes(86400, lambda: (leap(86400), sleeper.wait()))

    def test_a_reading_does_not_look_at_the_environment(self):
        """It would crash now and then, while another thread changes that."""
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ):
            Path(folder, "clock").write_text("3600 3600")
            self.assert_takes(0, lambda: os.environ.update(RX406_MOCK=folder))


if __name__ == "__main__":
    unittest.main()
