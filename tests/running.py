"""Keeps the built program running while a test acts on it."""

import atexit
import contextlib
import ctypes
import json
import os
import signal
import socket
import subprocess
import tempfile
import threading
import time
import unittest
from pathlib import Path
from unittest import mock

from program import RX406

# Only a failing test ever waits this long.
PATIENCE_S = 90


def wait_for(condition, what, poll_s=0.02, sleep=time.sleep):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what()}"
        sleep(poll_s)
    return result


def sleep_in_real_time(seconds):
    """Unlike time.sleep, it can end while the program is at work: for a kill at a random moment."""
    signal.sigtimedwait([], seconds)


def leap(seconds):
    """Moves every clock on at once, as if all the processes had been stopped for so long."""
    ctypes.CDLL(None).simulated_leap(ctypes.c_int64(round(seconds * 1e9)))  # see clock/clocks.h


def free_port():
    """A port that refuses connections, and is given to nobody else while the tests run. A server can
    still take it, with SO_REUSEADDR."""
    holder = socket.socket()
    atexit.register(holder.close)
    holder.bind(("127.0.0.1", 0))
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return holder.getsockname()[1]


def whole_lines(path):
    """The finished lines of a file that may be missing, or still being written."""
    return path.read_text().split("\n")[:-1] if path.exists() else []


def logged(path, kind=None):
    """The records in a JSON log, less any line that a kill has cut short."""
    found = []
    for line in whole_lines(path):
        with contextlib.suppress(ValueError):
            found.append(json.loads(line))
    return [record for record in found if kind in (None, record["type"])]


class Running:
    """A process whose output is gathered as it comes."""

    def __init__(self, command, stdout=subprocess.PIPE, **options):
        self.process = subprocess.Popen(
            list(map(str, command)), stdin=subprocess.PIPE, stdout=stdout, stderr=subprocess.PIPE,
            **options)
        self.out, self.err, self.parsed = [], [], []
        self.readers = [
            threading.Thread(target=self._gather, args=pair, daemon=True)
            for pair in ((self.process.stdout, self.out), (self.process.stderr, self.err))
            if pair[0] is not None]
        for reader in self.readers:
            reader.start()

    @staticmethod
    def _gather(pipe, lines):
        with pipe:
            for line in pipe:
                lines.append(line.decode())

    @property
    def stderr(self):
        return "".join(self.err)

    def feed(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def records(self, kind, **values):
        self.parsed += map(json.loads, self.out[len(self.parsed):])
        return [r for r in self.parsed if {"type": kind, **values}.items() <= r.items()]

    def await_record(self, kind, count=1, **values):
        """Returns the record that makes the count."""
        wait_for(lambda: len(self.records(kind, **values)) >= count,
                 lambda: f"{kind} {count} with {values}; stderr: {self.stderr}")
        return self.records(kind, **values)[count - 1]

    def await_notice(self, text, count=1):
        wait_for(lambda: self.stderr.count(text) >= count,
                 lambda: f"{text!r} in {self.stderr!r}")

    def await_destination(self, name, **values):
        """Its entry in the latest status record, once that has these values."""
        def found():
            return [entry for status in self.records("status")[-1:] for entry in status["destinations"]
                    if {"name": name, **values}.items() <= entry.items()]
        return wait_for(found, lambda: f"{name} with {values} in {self.records('status')[-1:]}")[0]

    def finish(self, status=0):
        self.process.stdin.close()
        self.process.wait(PATIENCE_S)
        for reader in self.readers:
            reader.join(PATIENCE_S)
        assert self.process.returncode == status, f"exited {self.process.returncode}: {self.stderr}"
        assert "Sanitizer" not in self.stderr, self.stderr

    def stop(self, how=signal.SIGTERM, status=0):
        self.process.send_signal(how)
        self.finish(status)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()


class ProcessTest(unittest.TestCase):
    """Gives each test a folder and a state of its own, and ends the processes that it starts."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        state = tempfile.TemporaryDirectory()
        self.addCleanup(state.cleanup)
        self.state_home = Path(state.name)
        environment = mock.patch.dict(os.environ, XDG_STATE_HOME=state.name)
        environment.start()
        self.addCleanup(environment.stop)
        os.environ.pop("STATE_DIRECTORY", None)

    def start(self, *arguments, program=RX406, **options):
        running = Running([program, *arguments], **options)
        self.addCleanup(running.kill)
        return running
