"""A station through random kills, clock steps, changed settings, and routes that fail and hang."""

import contextlib
import os
import random
import re
import signal
import socketserver
import threading
import time
import unittest

from apps.sources.radio.mock_dongles import DongleTest
from beacons import plb, utc
from broker import BrokerTest, needs_broker
from program import AUDIO, audio_burst
from running import sleep_in_real_time, wait_for, whole_lines

SEED, RUNS = int(os.environ.get("SEED", 406)), 40
TOPIC = "rx406/hill/alert"
COMMANDS = "pager", "mail", "siren"
ROUTES = *COMMANDS, "broker", "socket", "file"
CLOCK_STEPS_S = 0, 0, 3 * 86400, -3 * 86400, 400 * 86400, 100 - round(time.time())


class Logger(socketserver.ThreadingTCPServer):
    """Holds a free port, and refuses connections until it is activated."""
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None, bind_and_activate=False)
        self.server_bind()
        self.text = ""
        self.lock = threading.Lock()
        self.is_up = False

    def come_up(self):
        if not self.is_up:
            self.is_up = True
            self.server_activate()
            threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, request, _):
        with request.makefile() as lines, contextlib.suppress(ConnectionResetError):
            for line in lines:
                with self.lock:
                    self.text += line * line.startswith('{"type":"alert"')

    def close(self):
        if self.is_up:
            self.shutdown()
        self.server_close()


@needs_broker
class Mishaps(BrokerTest, DongleTest):
    # Otherwise a mosquitto that has restarted queues nothing for a subscriber that is away.
    per_listener_settings = "false"

    def setUp(self):
        super().setUp()
        self.logger = Logger()
        self.addCleanup(self.logger.close)
        self.addCleanup(self.end_hung_commands)
        self.broker = self.start_broker()
        self.subscribers = [self.subscribe(self.broker, TOPIC)]
        self.heard = set()

    def end_hung_commands(self):
        for pid in whole_lines(self.folder / "hung"):
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(pid), signal.SIGKILL)
        (self.folder / "hung").unlink(missing_ok=True)

    def option(self, route):
        if route in COMMANDS:
            return (f"--on-alert=case $(cat {route}.is) in up) cat >> {route};; failing) exit 1;; "
                    f"*) echo $$ >> hung; exec sleep 600;; esac")
        return {"broker": f"--mqtt={self.url}", "file": "--output=sit185:file",
                "socket": f"--output=json:tcp://127.0.0.1:{self.logger.server_address[1]}"}[route]

    def reached(self, route):
        if route == "broker":
            text = "".join(line for subscriber in self.subscribers for line in list(subscriber.out))
        else:
            text = self.logger.text if route == "socket" else "".join(whole_lines(self.folder / route))
        return set(re.findall(r"\b[0-9A-F]{15}\b", text))

    def set_routes(self, states):
        """Returns those that work."""
        for route in COMMANDS:
            self.replace(f"{route}.is", states[route])
        if states["socket"] == "up":
            self.logger.come_up()
        if self.broker and states["broker"] != "up":
            wait_for(lambda: self.broker.stderr.count("Received PUBACK from watcher")
                     >= self.broker.stderr.count("Sending PUBLISH to watcher"), lambda: "the subscriber")
            self.subscribers[-1].stop()
            self.broker = self.broker.stop()
        elif not self.broker and states["broker"] == "up":
            self.broker = self.start_broker()
            self.subscribers.append(self.subscribe(self.broker, TOPIC))
        return {route for route in ROUTES
                if route == "file" or states[route] == "up" or (route == "socket" and self.logger.is_up)}

    def start_station(self, serial, routes, draw):
        station = self.launch(
            "replay", "-", *AUDIO, "--json", "--state=state", "--station-name=hill", "--start", utc(10 * serial),
            "--on-alert-timeout=1h", "--on-alert-format", draw.choice(["json", "json", "text"]), *map(self.option, routes))
        station.feed(audio_burst(plb(60, 10, serial), "--seed", serial))
        station.process.stdin.close()
        return station

    def await_delivery(self, station, routes):
        """A route that hangs never ends, so this also shows that it holds up none of these."""
        self.heard.add(station.await_record("alert")["hex_id"])
        def missing():
            return {route: lack for route in routes if (lack := self.heard - self.reached(route))}
        wait_for(lambda: not missing(), lambda: f"{missing()}; {station.stderr}")

    def test_every_distress_reaches_every_route_and_none_delays_another(self):
        draw = random.Random(SEED)
        for serial in range(1, RUNS + 1):
            states = {route: draw.choice(["up", "up", "failing", "hanging"]) for route in ROUTES}
            states["socket"] = "up" if serial > RUNS // 2 else "failing"
            working = self.set_routes(states)
            routes = [route for route in draw.sample(ROUTES, len(ROUTES)) if draw.random() < 0.7]
            self.replace("clock", str(draw.choice(CLOCK_STEPS_S)))
            station = self.start_station(serial, routes, draw)
            self.replace("clock", str(draw.choice(CLOCK_STEPS_S)))
            moment = draw.choice(["at once", "at the alert", "when all have it"])
            if moment == "at the alert":
                wait_for(lambda: station.out, lambda: station.stderr, poll_s=0.0003, sleep=sleep_in_real_time)
            elif moment == "when all have it":
                self.await_delivery(station, working.intersection(routes))
            sleep_in_real_time(0.05 * draw.random() ** 3)
            station.kill()
            self.heard |= set(re.findall(r'"hex_id":"(\w{15})"', "".join(station.out)))
            self.end_hung_commands()

        self.set_routes(dict.fromkeys(ROUTES, "up"))
        station = self.start_station(RUNS + 1, ROUTES, draw)
        self.await_delivery(station, ROUTES)
        station.finish()
        self.assertGreater(len(self.heard), RUNS // 3)
        print(f"{RUNS} kills: {len(self.heard)} distresses reached each of {len(ROUTES)} routes")


if __name__ == "__main__":
    unittest.main()
