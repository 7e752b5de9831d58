"""A hub under load, behind a real Mosquitto: what is lost, its memory and CPU time, and how soon a new distress is on
its route. The hub keeps its state, logs every reception, serves its page and posts alerts to a URL.

    python3 tests/apps/hub/bench_hub.py build [STATIONS [SECONDS]]
"""

import getpass
import http.server
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

BUILD = Path(sys.argv[1]).resolve()
os.environ["RX406"] = str(BUILD / "rx406")
sys.path.insert(0, str(Path(__file__).parents[2]))

from beacons import coded_for_test, log, plb  # noqa: E402
from broker import MOSQUITTO  # noqa: E402
from program import RX406, records, run  # noqa: E402
from running import Running, free_port  # noqa: E402

arrivals = {}


class Route(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if alert["event"] == "new":
            arrivals.setdefault(alert["hex_id"], []).append(time.time())
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


def whole_records(messages):
    """As a station writes them, less the keys that the load adds."""
    decoded = run("decode", "--json", "--station=60,10", "-", stdin=log(*((0, message) for message in messages)))
    for record in records(decoded.stdout, "frame"):
        rest = {
            key: value for key, value in record.items() if key not in ("type", "format_version", "time", "offset_s")
        }
        yield json.dumps(rest, separators=(",", ":"))[1:] + "\n"


def count_frames(path):
    with open(path, "rb") as lines:
        return sum(line.startswith(b'{"type":"frame"') for line in lines)


def main(stations=500, seconds=600):
    # One beacon in five is in distress. The fresh ones follow.
    messages = [(coded_for_test if i % 5 else plb)(60, 10, i) for i in range(stations)]
    messages += [plb(61, 11, i) for i in range(stations, stations + seconds)]
    route = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Route)
    threading.Thread(target=route.serve_forever, daemon=True).start()
    port = free_port()
    with tempfile.TemporaryDirectory(dir=BUILD) as name:
        folder = Path(name)
        (folder / "broker.conf").write_text(
            f"user {getpass.getuser()}\nlistener {port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 100000\n"
        )
        broker = Running([MOSQUITTO, "-c", folder / "broker.conf"])
        broker.await_notice(" running")
        hub = Running(
            [
                RX406,
                "hub",
                "--from",
                f"mqtt://127.0.0.1:{port}",
                "--state",
                folder,
                "--web=0",
                "--output",
                f"json:{folder}/log",
                "--alert-url",
                f"http://127.0.0.1:{route.server_port}/",
            ],
            stdout=subprocess.DEVNULL,
        )
        try:
            hub.await_notice("following")
            load = subprocess.run(
                [BUILD / "tests/apps/hub/bench_load", *map(str, (port, stations, seconds))],
                text=True,
                input="".join(whole_records(messages)),
                stdout=subprocess.PIPE,
                check=True,
            )
            time.sleep(3)
            with build_opener(ProxyHandler({})).open(re.search(r"http://\S+/", hub.stderr)[0] + "api/status") as answer:
                status = json.load(answer)["status"]
            process = Path(f"/proc/{hub.process.pid}")
            peak_kb = int(re.search(r"VmHWM:\s*(\d+)", (process / "status").read_text())[1])
            cpu_s = sum(map(int, (process / "stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")
            hub.stop()
            logged = count_frames(folder / "log")
        finally:
            hub.kill()
            broker.kill()
    *starts, (_, sent, elapsed_s) = map(str.split, load.stdout.splitlines())
    delays = sorted(arrivals.get(messages[int(i)].hex_id, [float("inf")])[0] - float(at) for _, i, at in starts)
    print(
        f"{stations} stations, {sent} receptions in {elapsed_s} s: {int(sent) / float(elapsed_s):.0f} a second\n"
        f"taken {status['frames']}, logged {logged}, dropped by any output {status['dropped_records']}, {status['hub']}\n"
        f"peak memory {peak_kb * 1024 / 1e6:.0f} MB, CPU {cpu_s:.1f} s: {1e6 * cpu_s / int(sent):.0f} us a reception\n"
        f"{len(delays)} new distresses on the route after {1e3 * delays[len(delays) // 2]:.0f} ms at the median, "
        f"{1e3 * delays[len(delays) * 99 // 100]:.0f} ms at the 99th percentile, and {1e3 * delays[-1]:.0f} ms at worst; "
        f"{sum(len(times) > 1 for times in arrivals.values())} came twice",
        flush=True,
    )
    print(*hub.err[2:6], sep="", end="", file=sys.stderr)


if __name__ == "__main__":
    main(*map(int, sys.argv[2:]))
