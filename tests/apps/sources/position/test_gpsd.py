"""A drive with the real gpsd, fed by gpsfake, through a lost fix and a restart of gpsd."""

import contextlib
import functools
import itertools
import json
import operator
import os
import shutil
import signal
import socket
import statistics
import subprocess
import threading
import time
import unittest
from datetime import datetime, timedelta

from apps.sources.radio.mock_rtl_tcp import Server
from drive import assert_course, assert_no_course, course, demo_drive, station_of
from program import run
from running import ProcessTest, free_port, wait_for

FIXES_PER_S = 5
SPEED_M_PER_S = 30
BURST_PERIOD_S = 1.25
BEACON = demo_drive.LOCATED.hex


def latitude_at(drive_s):
    """The road runs due north."""
    return 60.03 + drive_s * SPEED_M_PER_S / 111_413


def nmea(from_s, lost_s):
    for step in range(from_s * FIXES_PER_S, (from_s + 120) * FIXES_PER_S):
        drive_s = step / FIXES_PER_S
        clock = f"{demo_drive.START + timedelta(seconds=drive_s):%H%M%S.%f}"[:9]
        place = f"60{(latitude_at(drive_s) - 60) * 60:08.5f},N,01033.60000,E"
        bodies = [f"GPGGA,{clock},{place},1,08,0.9,100.0,M,40.0,M,,",
                  f"GPRMC,{clock},A,{place},{SPEED_M_PER_S / 0.514444:.2f},0.0,010126,,,A"]
        if int(drive_s) in lost_s:
            bodies = [f"GPGGA,{clock},,,,,0,00,,,M,,M,,", f"GPRMC,{clock},V,,,,,,,010126,,,N"]
        for body in bodies:
            yield f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


def send_paced(connection, samples):
    began = time.monotonic()
    parts = 25
    size = len(samples) // parts
    with contextlib.suppress(OSError):
        for number in range(10 ** 6):
            time.sleep(max(0, began + (number + 1) * BURST_PERIOD_S / parts - time.monotonic()))
            connection.sendall(samples[number % parts * size:][:size])


class Gpsd(ProcessTest):
    def start_gpsd(self, from_s, lost_s=()):
        """Returns what stops it."""
        log = self.folder / f"{from_s}.nmea"
        log.write_text("".join(nmea(from_s, lost_s)))
        # gpsd makes shared memory for time servers, which must not be the system's.
        apart = ["unshare", "--ipc"] if os.geteuid() == 0 else ["unshare", "--ipc", "-c"]
        if subprocess.run([*apart, "true"], capture_output=True).returncode != 0:
            self.skipTest("needs an IPC namespace of its own for gpsd")
        process = subprocess.Popen(
            [*apart, "gpsfake", "-q", "-n", "-P", str(self.port), "-c", str(0.5 / FIXES_PER_S), log],
            env={**os.environ, "TMPDIR": str(self.folder), "PATH": "/usr/bin:/usr/sbin"},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True)

        def stop():
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()

        def connect():
            with contextlib.suppress(OSError):
                return socket.create_connection(("127.0.0.1", self.port))

        self.addCleanup(stop)
        threading.Thread(target=self.witness, args=[wait_for(connect, lambda: "gpsd")],
                         daemon=True).start()
        return stop

    def witness(self, connection):
        """Notes when the car was where, since gpsfake keeps its own pace."""
        with contextlib.suppress(OSError), connection, connection.makefile() as lines:
            connection.sendall(b'?WATCH={"enable":true,"json":true};\n')
            for report in map(json.loads, lines):
                if report["class"] == "TPV" and "lat" in report:
                    self.seen.append((time.time(), report["lat"]))

    def await_fix(self, stations, state, count=1):
        for station, known in [(station, len(station.records("frame"))) for station in stations]:
            wait_for(lambda: [f["station_fix"] for f in station.records("frame")[known:]].count(state)
                     >= count, lambda: f"{state}; {station.stderr}")

    def check(self, frames):
        states = [frame["station_fix"] for frame in frames]
        changes = [now for before, now in zip([None, *states], states) if now != before]
        self.assertEqual(changes[:6], ["none", "fresh", "stale", "fresh", "stale", "fresh"])
        errors_m = []
        for frame in frames:
            if frame["station_fix"] != "fresh":
                assert_no_course(self, frame)
                continue
            assert_course(self, frame, station_of(frame))
            burst_s = datetime.fromisoformat(frame["time"].replace("Z", "+00:00")).timestamp()
            seen_s, latitude = min(self.seen, key=lambda seen: abs(seen[0] - burst_s))
            car = latitude + latitude_at(burst_s - seen_s) - latitude_at(0), 10.56
            errors_m.append(course(car, station_of(frame))[0])
        # The first report of a new fix may have neither.
        motions = [(round(frame["station_speed_m_per_s"]), frame["station_course_deg"])
                   for frame in frames if frame["station_speed_m_per_s"] is not None]
        self.assertEqual(statistics.mode(motions), (SPEED_M_PER_S, 0))
        print(f"{len(frames)} frames; metres from the car:", *(f"{e:.1f}" for e in errors_m))
        return statistics.median(errors_m)

    @unittest.skipUnless(shutil.which("gpsfake"), "needs the packages gpsd and gpsd-clients")
    def test_a_drive(self):
        self.port, self.seen = free_port(), []
        piece = [BEACON, f"--duration={BURST_PERIOD_S}", "--format=cu8", "-o", "-"]
        capture = self.folder / "a_406.031M_12k.cu8"
        capture.write_bytes(run("synth", *piece, "--rate=12k", "--center=406.031M").stdout * 200)
        samples = run("synth", *piece, "--rate=250k", "--center=406.1125M").stdout
        server = Server()
        self.addCleanup(server.close)
        options = ["--json", "--effort=fgb-only", "--station=1,1", f"--gpsd=127.0.0.1:{self.port}"]
        live = self.start("listen", f"--device={server.url}", "--rate=250k", *options)
        threading.Thread(target=send_paced, args=[server.accept(), samples], daemon=True).start()
        stations = [live, self.start("replay", capture, "--realtime", "--start=now", *options)]

        self.await_fix(stations, "none")
        stop = self.start_gpsd(0, lost_s=range(5, 9))
        self.await_fix(stations, "stale")
        self.await_fix(stations, "fresh", 2)
        stop()
        self.await_fix(stations, "stale")
        self.start_gpsd(30)
        self.await_fix(stations, "fresh", 2)
        for station in stations:
            station.stop()
            self.assertEqual(station.stderr.count("trying again"), 2, station.stderr)
        # The car goes further than this while a burst lasts, so the fix at decoding would fail.
        self.assertLess(self.check(live.records("frame")), 0.5 * SPEED_M_PER_S)
        self.check(stations[1].records("frame"))

    def test_reports_with_no_mode_or_a_huge_error(self):
        server = socket.create_server(("127.0.0.1", 0))
        self.addCleanup(server.close)
        stream = ["--format=cu8", "--rate=12k", "--center=406.031M"]
        capture = self.folder / "a.cu8"
        capture.write_bytes(run("synth", BEACON, *stream, "--duration=1", "-o", "-").stdout * 400)
        station = self.start("replay", capture, *stream, "--pace=4", "--start=now", "--json",
                             f"--gpsd=127.0.0.1:{server.getsockname()[1]}")
        connection = server.accept()[0]
        self.addCleanup(connection.close)

        def report_until(is_awaited, *reports):
            cycle = itertools.cycle(reports)

            def has_come():
                lines = [{"class": "TPV", "mode": 3, "lon": 10, **next(cycle)}, {"class": "TPV", "mode": 0}]
                connection.sendall("".join(json.dumps(line) + "\n" for line in lines).encode())
                return any(map(is_awaited, station.records("frame")[known:]))

            known = len(station.records("frame"))
            wait_for(has_come, lambda: station.stderr)

        # The station is put between two fixes only if none was lost between them.
        report_until(lambda frame: 60 < (frame["station_latitude"] or 0) < 60.001, {"lat": 60}, {"lat": 60.001})
        report_until(lambda frame: frame["station_fix"] == "stale", {"lat": 50, "eph": 4294967.295})
        station.stop()
        self.assertGreaterEqual(min(frame["station_latitude"] or 90 for frame in station.records("frame")), 60)

    def test_a_fast_replay_cannot_use_the_present_position(self):
        run("synth", "fgb", "-o", self.folder / "a.wav")
        done = run("replay", self.folder / "a.wav", f"--gpsd=127.0.0.1:{free_port()}", status=1)
        self.assertIn(b"give --track", done.stderr)
