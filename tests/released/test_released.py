"""The two promises: programs written for a release keep working, and what it stored still opens.
Each folder here is from one release, made by keep_release.py."""

import csv
import json
import lzma
import os
import re
import shlex
import shutil
import subprocess
import unittest
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import survey
from program import records, run
from running import ProcessTest

HERE = Path(__file__).parent
HEADERS = HERE.parents[1] / "lib"
COMPILER = [os.environ.get("CC", "cc"), *shlex.split(os.environ.get("CFLAGS", ""))]
LIBRARY = os.environ.get("RX406_LIBRARY")
# A value for each option that takes one: by the option, or else by its name in the help.
VALUES = {"--device": "no-such-dongle", "--start": survey.START[1], "--rate": "1.024M",
          "--bit-rate": "400", "--mqtt": "mqtt://127.0.0.1/sar", "--records": "frame,alert",
          "--web": "127.0.0.1:8406", "--pulse": "rrc", "--tiles": ".", "--deemphasis": "750",
          "HZ": "406.05M", "TIME": "20s", "LIST": "distress,test", "TYPE": "cu8", "LEVEL": "low",
          "SIZE": "500M", "FORMAT": "json", "FORMAT[:PATH]": "csv:out.csv", "LAT,LON": "60,10",
          "FILE": "empty", "DB": "30", "DB-HZ": "40", "--satellite": "galileo", "ID": "1C7C80C002FFBFF",
          "CHOICE": "ignore", "DISTANCE": "50km", "HOST[:PORT]": "127.0.0.1", "--carrier": "0.2s",
          "--dropout": "0.01s", "--dropout-at": "0.3s", "--settle-time": "0.1s",
          "--step-at": "0.3s", "--echo-level": "-3", "--step-gain": "3", "--hum": "0.5",
          "--hum-frequency": "50", "--settle": "50", "--wander": "2", "--deviation": "1.1",
          "FILE.html": "report.html"}
samples = cache(survey.samples)


def identities(found):
    return [(r["type"], r.get("hex_id"), r.get("hex"), r.get("category"), r.get("event"))
            for r in found]


def xml_items(path):
    return [ElementTree.canonicalize(ElementTree.tostring(item), strip_text=True)
            for item in ElementTree.parse(path).getroot()]


def csv_rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file, strict=True))


class Promises:
    release: Path

    def setUp(self):
        super().setUp()
        shutil.copytree(self.release, self.folder, dirs_exist_ok=True)
        for packed in list(self.folder.glob("*/*.xz")):
            packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
            packed.unlink()
        self.messages = tuple(self.lines("messages.txt"))
        self.log = records((self.release / "log.jsonl").read_bytes())

    def lines(self, name):
        return (self.release / name).read_text().splitlines()

    def assert_shapes_kept(self, released, today):
        """A key that was null may have gained a value."""
        for name, keys in released.items():
            self.assertIn(name, list(today))
            kept = today[name] | {key.rsplit(":", 1)[0] + ":null" for key in today[name]}
            self.assertEqual(set(keys) - kept, set(), f"gone from {name}")

    def test_every_option_is_accepted_on_the_command_line_and_in_settings(self):
        """A last, unknown option stops each run, and must be the only complaint."""
        (self.folder / "empty").touch()
        commands = {}
        for command, option, *value in map(str.split, self.lines("options.txt")):
            commands.setdefault(command, {})[option] = [
                VALUES.get(option, VALUES.get(name, "2")) for name in value]
        for command, options in commands.items():
            for option in "-h", "--help":
                self.assertIn(b"Usage", run(command, option, *options.pop(option)).stdout)
            (self.folder / "all.conf").write_text("".join(
                f"{option[2:]} = {value[0] if value else 'yes'}\n"
                for option, value in options.items()
                if option.startswith("--") and option != "--config") + "unheard-of = 1\n")
            typed = [word for option, value in options.items() for word in (option, *value)]
            for way in (*typed, "--unheard-of"), ("--config", "all.conf"):
                self.assertIn(b"unheard-of", run(command, *way, status=2, cwd=self.folder).stderr)

    def test_the_header_keeps_its_prototypes_and_numbers(self):
        """C refuses a second declaration that differs from the first."""
        header = re.sub(r"/\*.*?\*/", "", (self.release / "rx406.h").read_text(), flags=re.S)
        declarations = re.findall(r"^\w[^;{}#]*\brx406_\w+\([^;]*;", header, re.M)
        self.assertGreaterEqual(len(declarations), len(self.lines("symbols.txt")))
        numbers = [f'_Static_assert({name} == {number}, "{name}");'
                   for name, number in re.findall(r"(RX406_\w+) = (\d+)", header)]
        subprocess.run([*COMPILER, "-I", HEADERS, "-fsyntax-only", "-xc", "-"], check=True,
                       text=True, input="\n".join(["#include <rx406.h>", *declarations, *numbers]))

    @unittest.skipUnless(LIBRARY, "the library is not built")
    def test_a_client_of_the_released_header_links_and_runs(self):
        self.assertEqual(set(self.lines("symbols.txt")) - set(survey.symbols(LIBRARY)), set())
        subprocess.run([*COMPILER, "-I", self.release, "-xc", "client.c.txt", "-xnone", LIBRARY,
                        f"-Wl,-rpath,{Path(LIBRARY).parent}", "-o", "client"],
                       cwd=self.folder, check=True)
        printed = subprocess.check_output([self.folder / "client", "128000", "406.05e6"],
                                          input=samples(self.messages)).decode()
        for frame in (r for r in self.log if r["type"] == "frame"):
            self.assertIn(frame["hex_id"], printed)

    def test_records_keep_their_keys_and_documents_can_be_appended_to(self):
        added = survey.write_documents(self.folder, self.messages, samples(self.messages))
        self.assertEqual({r["type"] for r in self.log},
                         {"frame", "alert", "status", "message", "error"})
        self.assert_shapes_kept(*(survey.shapes((str(identities([r])), r) for r in found)
                                  for found in (self.log, added)))
        readers = {"log.jsonl": lambda path: records(path.read_bytes()), "log.csv": csv_rows,
                   "map.gpx": xml_items, "toa-foa.xml": xml_items,
                   "map.geojson": lambda path: json.loads(path.read_bytes())["features"]}
        for name, read in readers.items():
            with self.subTest(name):
                before, after = read(self.release / name), read(self.folder / name)
                self.assertEqual(after[:len(before)], before)
                self.assertGreater(len(after), len(before))
        header, *rows = csv_rows(self.folder / "log.csv")
        self.assertEqual({len(row) for row in rows}, {len(header)})
        old = len(csv_rows(self.release / "log.csv")) - 1
        for column in map(header.index, ("type", "hex_id", "category", "latitude", "longitude")):
            self.assertLessEqual({row[column] for row in rows[:old]},
                                 {row[column] for row in rows[old:]})

    def test_a_new_csv_begins_with_the_released_columns(self):
        run("decode", "--output", "csv:new.csv", self.messages[0], cwd=self.folder)
        header = csv_rows(self.release / "log.csv")[0]
        self.assertEqual(csv_rows(self.folder / "new.csv")[0][:len(header)], header)

    def test_the_log_is_read_back_whole(self):
        read = records(run("decode", "--json", self.release / "log.jsonl").stdout, "frame")
        frames = [r for r in self.log if r["type"] == "frame"]
        self.assertEqual(len(frames), len(self.messages))
        for key in "hex", "hex_id", "category", "time", "frequency_hz", "latitude", "longitude":
            self.assertEqual([r[key] for r in read], [r[key] for r in frames], key)

    def test_a_saved_burst_replays_with_the_stored_settings(self):
        burst, = self.folder.glob("bursts/*.sigmf-meta")
        expected, = records((self.release / "configured.jsonl").read_bytes())
        alert, = records(run("replay", "--config", "station.conf", burst, cwd=self.folder).stdout,
                         "alert")
        for key in "hex", "latitude", "longitude", "station_name", "station_latitude", "notify":
            self.assertEqual(alert[key], expected[key], key)
        self.assertEqual(alert["time"][:19], expected["time"][:19])

    def check_that_the_state_keeps_its_beacons_and_delivers_what_it_owes(self):
        (self.folder / "up").touch()
        again = run("replay", *survey.CAPTURE, *survey.OWING, "--json", "-", cwd=self.folder,
                    stdin=samples(self.messages[:1]))
        self.assertEqual(len(records(again.stdout, "frame")), 1)
        self.assertNotIn("new", [alert["event"] for alert in records(again.stdout, "alert")])
        owed = identities(r for r in self.log if r["type"] == "alert" and r["notify"])
        delivered = identities(records((self.folder / "delivered.jsonl").read_bytes()))
        self.assertGreater(len(owed), 0)
        self.assertCountEqual(delivered[:len(owed)], owed)

    def test_routes_and_topics_keep_their_keys(self):
        routes, topics = survey.live_station(self.folder, samples(self.messages),
                                             len(self.messages))
        self.assert_shapes_kept(json.loads((self.release / "routes.json").read_text()), routes)
        if not survey.MOSQUITTO:
            self.skipTest("the topics need mosquitto and mosquitto-clients")
        self.assert_shapes_kept(json.loads((self.release / "topics.json").read_text()), topics)


def load_tests(loader, tests, pattern):
    for header in sorted(HERE.glob("*/rx406.h")):
        members = {"release": header.parent}
        # The first release kept no state.
        if (header.parent / "state").exists():
            members["test_the_state"] = (
                Promises.check_that_the_state_keeps_its_beacons_and_delivers_what_it_owes)
        case = type(f"Release_{header.parent.name}", (Promises, ProcessTest), members)
        tests.addTests(loader.loadTestsFromTestCase(case))
    return tests
