"""Runs a broker on loopback, three simulated stations and their hub, until Ctrl-C: demo_hub.py RX406 [HUB_OPTION...].

Each station is the real receiver, on synthetic samples of two test beacons at the levels that its range gives.
"""

import getpass
import math
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

from demo_drive import CENTER_HZ, LOCATED, RATE_HZ, UNLOCATED, Place, distance_m

STATIONS: dict[str, Place] = {"north": (60.20, 10.60), "south": (59.98, 10.52), "east": (60.08, 10.95)}
# This one is unplugged after so many seconds, to show a fault. The others outlast the beacons.
UNPLUGGED, UNPLUGGED_S, OTHERS_S = "east", 90, 86400
# A real beacon sends every 50 s, and for a day or more.
PERIOD_S, BURSTS = 10, 30
CN0_AT_1_KM_DBHZ, LOSS_PER_DECADE_DB = 80, 30
STREAM = ["--format=cs16", f"--rate={RATE_HZ}", f"--center={CENTER_HZ}"]
BROKER_PATIENCE_S = 10


def scene(name: str) -> str:
    lines = [
        f"duration = {UNPLUGGED_S if name == UNPLUGGED else OTHERS_S}",
        f"period = {PERIOD_S}",
        f"repeat = {UNPLUGGED_S // PERIOD_S - 1 if name == UNPLUGGED else BURSTS}",
    ]
    for number, beacon in enumerate((LOCATED, UNLOCATED)):
        level = CN0_AT_1_KM_DBHZ - LOSS_PER_DECADE_DB * math.log10(distance_m(STATIONS[name], beacon.place) / 1e3)
        lines += [
            f"[beacon {number}]",
            f"message = {beacon.hex}",
            f"frequency = {beacon.frequency_hz}",
            f"at = {3 + number * PERIOD_S / 2}",
            f"cn0 = {level:.1f}",
        ]
    return "\n".join(lines) + "\n"


def start(
    stack: ExitStack, *command: object, stdin: IO[bytes] | None = None, stdout: int | None = None
) -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only this script, which ends them in order."""
    process = subprocess.Popen([str(word) for word in command], stdin=stdin, stdout=stdout, start_new_session=True)
    stack.callback(process.wait)
    stack.callback(process.terminate)
    return process


def start_broker(stack: ExitStack, folder: Path) -> str:
    mosquitto = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin") or sys.exit("install mosquitto first")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "broker.conf").write_text(
        f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\nallow_anonymous true\nlog_type error\n"
    )
    start(stack, mosquitto, "-c", folder / "broker.conf")
    deadline = time.monotonic() + BROKER_PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return f"mqtt://127.0.0.1:{port}"
        time.sleep(0.05)
    sys.exit("the broker did not start")


def main(program: str, options: list[str]) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = start_broker(stack, folder)
        # In a settings file, so that any of them gives way to the command line.
        (folder / "hub.conf").write_text(
            f"from = {url}\nweb = 8406\nstate = off\nnotify = test\nrecords = alert, fault, delivery\n"
            "fault-after = 15s\nsilent-after = 45s\n"
        )
        hub = start(stack, program, "hub", "--config", folder / "hub.conf", *options)
        for name, (latitude, longitude) in STATIONS.items():
            (folder / name).write_text(scene(name))
            air = start(stack, program, "synth", "--scene", folder / name, *STREAM, "-o", "-", stdout=subprocess.PIPE)
            start(
                stack,
                program,
                "replay",
                "-",
                *STREAM,
                "--start=now",
                "--realtime",
                "--effort=fgb-only",
                "--mqtt",
                url,
                "--station-name",
                name,
                f"--station={latitude},{longitude}",
                stdin=air.stdout,
                stdout=subprocess.DEVNULL,
            )
        return hub.wait()
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
