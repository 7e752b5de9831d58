"""Finds what $RX406 offers to other programs, in the same way for a release and for today."""

import getpass
import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack
from urllib.request import ProxyHandler, build_opener

from program import RX406, records, run
from running import PATIENCE_S, Running, free_port, wait_for

MOSQUITTO = shutil.which("mosquitto_sub") and shutil.which(
    "mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
START = ("--start", "2026-01-01T12:00:00Z")
STATION = ("--station", "59.9,10.7", "--station-name", "hill")
CAPTURE = ("--format", "cu8", "--rate", "128k", "--center", "406.05M", *START)
DOCUMENTS = {"json": "log.jsonl", "csv": "log.csv", "gpx": "map.gpx", "geojson": "map.geojson",
             "toa-foa": "toa-foa.xml"}
OUTPUTS = [f"--output={kind}:{name}" for kind, name in DOCUMENTS.items()]
OWING = ("--state", "state", "--on-alert", "[ -e up ] && cat >> delivered.jsonl")
ROUTES = ("/api/station", "/api/status", "/api/beacons", "/api/bursts", "/api/spectrum")
QUIET = b"\x7f\x80\x80\x7f"
TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array",
         dict: "object", type(None): "null"}


def shape(value, path=""):
    """Every key within a JSON value, as 'path:type'."""
    found = {f"{path}:{TYPES[type(value)]}"}
    if isinstance(value, dict):
        found.update(*(shape(item, f"{path}.{key}") for key, item in value.items()))
    elif isinstance(value, list):
        found.update(*(shape(item, path + "[]") for item in value))
    return found


def shapes(named_values):
    found = {}
    for name, value in named_values:
        found.setdefault(name, set()).update(shape(value))
    return found


def options():
    """Rows of a command, an option, and the name of its value if it takes one."""
    for command in re.findall(r"^  ([a-z]+)  ", run("--help").stdout.decode(), re.M):
        for short, long, value in re.findall(r"^  (?:(-\w), )?(--[\w-]+)( \S+)?",
                                             run(command, "--help").stdout.decode(), re.M):
            yield from (f"{command} {name}{value}" for name in (short, long) if name)


def symbols(library):
    listing = subprocess.check_output(["nm", "-D", "--defined-only", "-j", library], text=True)
    return sorted(name for name in listing.split() if name.startswith("rx406_"))


def samples(messages):
    return run("synth", *CAPTURE, "--gap", "0.2s", "-o", "-", *messages).stdout


def write_documents(folder, messages, capture):
    """Appends every type of record to each kind of document, and returns the records."""
    heard = run("replay", *CAPTURE, *STATION, *OUTPUTS, "--json", "--status-interval", "3s", "-",
                stdin=capture, cwd=folder)
    typed = run("decode", *STATION, *OUTPUTS, "--json", "--table", messages[0], cwd=folder)
    faulty = run("decode", *OUTPUTS, "--json", "-", stdin=b"ABCDEF0123\n", status=1, cwd=folder)
    return records(heard.stdout + typed.stdout + faulty.stdout)


def launch(stack, *command):
    running = Running(command)
    stack.callback(running.kill)
    return running


def subscribe(stack, folder, port):
    (folder / "broker.conf").write_text(
        f"user {getpass.getuser()}\nlog_type all\nlistener {port} 127.0.0.1\n"
        "allow_anonymous true\n")
    broker = launch(stack, MOSQUITTO, "-c", folder / "broker.conf")
    broker.await_notice(" running")
    subscriber = launch(stack, "mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-t", "#", "-v")
    broker.await_notice("Sending SUBACK")
    return subscriber


def has_figures(health):
    """There is no status in the first second, and no fraction after a second without samples."""
    return health["status"] is not None and health["status"]["clipped_fraction"] is not None


def browse(station, port, burst_count):
    """Pairs of a route with its media type, and what it answers."""
    def fetch(route):
        return build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}{route}",
                                                   timeout=PATIENCE_S)

    def answer(route, parse=json.load):
        with fetch(route) as response:
            return f"{route} {response.headers.get_content_type()}", parse(response)

    def first_events():
        with fetch("/api/events") as stream:
            awaited = {"station", "beacon", "burst", "health"}
            for _, line in zip(range(1000), stream):
                if line.startswith(b"data:") and (event := json.loads(line[5:]))["type"] in awaited:
                    awaited.remove(event["type"])
                    yield f"/api/events {stream.headers.get_content_type()} {event['type']}", event
                if not awaited:
                    break

    def answers_with_figures():
        station.feed(QUIET * 5000)
        found = [*map(answer, ROUTES), *first_events()]
        return all(has_figures(value) for _, value in found
                   if isinstance(value, dict) and value["type"] == "health") and found

    wait_for(lambda: len(answer("/api/bursts")[1]) >= burst_count and answer("/api/spectrum")[1],
             lambda: "the bursts and a spectrum")
    yield answer("/", lambda response: response.read().decode())
    yield from wait_for(answers_with_figures, lambda: f"figures in {answer('/api/status')}")


def live_station(folder, capture, burst_count):
    """The shapes of the HTTP routes and of the MQTT topics, which are none without mosquitto."""
    with ExitStack() as stack:
        broker_port = free_port()
        subscriber = MOSQUITTO and subscribe(stack, folder, broker_port)
        mqtt = ("--mqtt", f"mqtt://127.0.0.1:{broker_port}") if subscriber else ()
        port = free_port()
        station = launch(stack, RX406, "replay", *CAPTURE, *STATION, *mqtt, "--web", port, "--json",
                         "--notify", "all", "--status-interval", "3s", "-")
        # The pipe stays open, so more samples have to push the last burst through.
        station.feed(capture + QUIET * 200_000)
        station.await_record("frame", burst_count)
        routes = shapes(browse(station, port, burst_count))
        station.stop()
        if not subscriber:
            return routes, {}
        wait_for(lambda: any(line.endswith(" false\n") for line in list(subscriber.out)),
                 lambda: "the station to go offline")
        published = (line.split(" ", 1) for line in list(subscriber.out))
        # An empty payload is MQTT's way to clear a retained topic.
        return routes, shapes((topic, json.loads(payload)) for topic, payload in published
                              if "/active/" not in topic or payload.strip() not in ("", "(null)"))
