"""The hub on stations' logs."""

import csv
import gzip
import io
import itertools
import random
import unittest
from dataclasses import replace

from beacons import KM, coded_for_test, plb
from program import records, run
from running import ProcessTest, logged
from saved_state import STATE_FRAMES, multiply_frames, query
from stations import PLACES, heard, status

DISTRESS = plb(60, 10)


def burst_times(count, seed=1):
    chance = random.Random(seed)
    return list(itertools.accumulate(round(chance.uniform(47.5, 52.5), 3) for _ in range(count)))


class Logs(ProcessTest):
    def hub(self, logs, *options, status=0):
        for name, data in logs.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_bytes(data)
        self.done = run("hub", *logs, *(options or ["--json"]), status=status, cwd=self.folder)
        return self.done.stdout

    def alerts(self, logs):
        return records(self.hub(logs), "alert")


class OnePicture(Logs):
    def test_the_order_of_files_and_of_lines_changes_nothing(self):
        times = burst_times(4)
        logs = {
            name: heard(name, *((time + i * 0.4 - 1, plb(60 + 2 * KM * k, 10)) for k, time in enumerate(times)))
            for i, name in enumerate(PLACES)
        }
        first = self.hub(logs)
        self.assertEqual(
            [(a["event"], a["frame_count"], len(a["stations"])) for a in records(first, "alert")],
            [("new", 1, 1), ("confirmed", 2, 6), ("moved", 3, 6)],
        )
        chance = random.Random(2)
        for _ in range(3):
            shuffled = {
                name: b"".join(chance.sample(data.splitlines(True), 4))
                for name, data in chance.sample(list(logs.items()), 6)
            }
            self.assertEqual(self.hub(shuffled), first)

    def test_rotated_and_overlapping_logs_of_nameless_stations(self):
        old, new = (heard(None, (time, DISTRESS)) for time in (0, 50))
        output = self.hub({"a/north.jsonl": new + old, "a/north.jsonl.2.gz": gzip.compress(old), "b/north.jsonl": old})
        self.assertEqual(
            [frame["station_name"] for frame in records(output, "frame")], ["a/north", "b/north", "a/north"]
        )

    def test_a_hub_s_own_log_gives_the_same_again(self):
        logs = {name: heard(name, (0, DISTRESS), (50, DISTRESS)) + status(name, 60) for name in ("north", "south")}
        first = self.hub(logs)
        self.assertEqual(self.hub({"hub.jsonl": first}), first)

    def test_an_alert_lists_five_hundred_stations_and_is_read_back(self):
        names = [f"station-{i:03}" for i in range(500)]
        self.hub(
            {"all": b"".join(heard(name, (0, DISTRESS)) for name in names) + heard(names[0], (50, DISTRESS))},
            "--on-alert",
            "cat >> told",
            "--records=fault",
        )
        self.assertEqual([station["name"] for station in logged(self.folder / "told")[1]["stations"]], names)
        self.assertEqual(len(records(run("decode", "--json", self.folder / "told").stdout, "frame")), 2)

    def test_csv_has_the_stations(self):
        logs = {"north": heard("north", (0, DISTRESS), (50, DISTRESS)), "south": heard("=south", (0, DISTRESS))}
        header, *rows = csv.reader(io.StringIO(self.hub(logs, "--output=csv").decode()))
        self.assertEqual(
            dict(zip(header[32:39], rows[-1][32:39])),
            {
                "station_latitude": "60.300000",
                "station_longitude": "10.000000",
                "station_fix": "fixed",
                "station_accuracy_m": "",
                "late_s": "",
                "station_count": "2",
                "stations": "'=south | north",
            },
        )

    def test_silence_and_a_station_that_stops_are_found_in_logs_too(self):
        logs = {
            "north": heard("north", (100, DISTRESS)) + b"".join(status("north", 60 * i) for i in range(20)),
            "south": b"".join(status("south", 60 * i) for i in range(5)),
        }
        output = self.hub(logs)
        self.assertEqual(
            [(a["event"], a["silent_for_s"]) for a in records(output, "alert")], [("new", None), ("silent", 300)]
        )
        self.assertEqual(
            [(f["station_name"], f["component"], f["time"][11:16]) for f in records(output, "fault")],
            [("south", "station", "12:09")],
        )

    def test_a_fault_that_a_hub_logged_is_kept_and_told_once(self):
        offline = status(
            "south",
            130,
            type="fault",
            via_hub=True,
            component="station",
            state="down",
            down_for_s=10,
            error="it is offline",
        )
        logs = {"hub": offline + b"".join(status("south", time) for time in (0, 60, 120, 900))}
        self.assertEqual(
            [(f["state"], f["error"], f["down_for_s"]) for f in records(self.hub(logs), "fault")],
            [("down", "it is offline", 10), ("back", None, 780)],
        )

    def test_a_trouble_that_comes_and_goes_is_limited_and_ends_as_it_stands(self):
        flapping = b"".join(
            status("south", time, type="fault", component="radio", state=("down", "back")[time % 2])
            for time in range(200)
        )
        faults = records(self.hub({"south": flapping + heard("north", (400, DISTRESS))}), "fault")
        self.assertEqual((len(faults) < 40, faults[-1]["state"]), (True, "back"))

    def test_a_beacon_that_many_hear_pushes_no_other_out_of_the_state(self):
        busy, state = plb(serial=2), self.folder / "state.db"
        self.hub({"log": heard("north", (0, DISTRESS), (1, busy))}, "--state=.")
        multiply_frames(state, STATE_FRAMES, "id > 1")
        self.hub({"log": heard("south", (1, busy))}, "--state=.")
        self.assertLess(query(state, "SELECT count(*) FROM frames")[0][0], STATE_FRAMES)
        alerts = records(self.hub({"log": heard("north", (50, DISTRESS))}, "--state=.", "--json"), "alert")
        self.assertEqual([alert["event"] for alert in alerts], ["confirmed"])

    def test_the_area_of_a_hub_lies_around_its_own_place(self):
        output = self.hub(
            {"north": heard("north", (0, DISTRESS), (0, plb(63, 10, 2)))},
            "--json",
            "--station=63,10",
            "--notify-within=50km",
        )
        self.assertEqual([alert["notify"] for alert in records(output, "alert")], [False, True])

    def test_bad_input_is_named(self):
        sound = heard("north", (0, DISTRESS), (50, DISTRESS))
        self.assertEqual(len(records(self.hub({"torn": sound[:-30]}, status=1), "frame")), 1)
        self.assertIn(b"torn: line 2", self.done.stderr)
        self.assertEqual(len(records(self.hub({"cut.gz": gzip.compress(sound)[:-6]}, status=1), "frame")), 2)
        self.assertIn(b"damaged or cut short", self.done.stderr)
        self.hub({"notes": b"type,time\n"}, status=1)
        self.assertIn(b"not a JSON log", self.done.stderr)
        self.assertEqual(self.hub({"empty": b""}), b"")
        self.assertIn(b"No such file", run("hub", "missing", status=1, cwd=self.folder).stderr)
        self.assertIn(b"also an output", run("hub", "torn", "--output=json:torn", status=1, cwd=self.folder).stderr)
        for wrong in (
            (),
            ("--from=mqtt://127.0.0.1", "torn"),
            ("--from=http://127.0.0.1",),
            ("--from=mqtt://127.0.0.1", "--only-events=new"),
        ):
            run("hub", *wrong, status=2)

    def test_every_command_that_reads_logs_opens_packed_ones(self):
        run("synth", "fgb", "-o", self.folder / "one.sigmf-meta")
        plain = run("replay", "--json", self.folder / "one.sigmf-meta").stdout
        (self.folder / "log").write_bytes(plain)
        (self.folder / "log.gz").write_bytes(gzip.compress(plain[:100]) + gzip.compress(plain[100:]))
        for command in ("decode", "--json"), ("encode",), ("score", "--json", "one.sigmf-meta"), ("hub",):
            self.assertEqual(*(run(*command, name, cwd=self.folder).stdout for name in ("log", "log.gz")))
        self.assertEqual(*(run("decode", "-", stdin=data).stdout for data in (plain, gzip.compress(plain))))


class Disagreement(Logs):
    def read(self, *readings):
        logs = {
            name: heard(name, (i / 10, message), error_probability=probability)
            for i, (name, message, probability) in enumerate(readings)
        }
        return self.alerts({**logs, "later": heard("later", (50, DISTRESS))})

    def test_the_surer_position_stands_whichever_comes_first(self):
        sure, unsure = ("north", DISTRESS, 1e-8), ("south", plb(61, 10), 1e-3)
        for order, events in ((sure, unsure), ["new", "confirmed"]), ((unsure, sure), ["new", "conflict", "confirmed"]):
            alerts = self.read(*order)
            last = alerts[-1]
            self.assertEqual(([a["event"] for a in alerts], last["latitude"], last["frame_count"]), (events, 60, 2))
            self.assertEqual(
                [
                    (last["disagreement"][side]["station_name"], last["disagreement"][side]["hex"])
                    for side in ("standing", "overruled")
                ],
                [("north", DISTRESS.hex), ("south", unsure[1].hex)],
            )
            self.assertEqual([s["name"] for s in last["stations"] if s["overruled"]], ["south"])
            self.assertEqual(
                [frame["disagreement"] for frame in records(self.done.stdout, "frame")],
                [None, last["disagreement"], None],
            )
        self.assertIn(b"south read a burst as", run("hub", "north", "south", cwd=self.folder).stdout)

    def test_a_position_that_only_the_loser_read_is_taken_back(self):
        alerts = self.read(("south", plb(61, 10), None), ("north", plb(), 1e-8))
        self.assertEqual([(a["event"], a["latitude"]) for a in alerts[:2]], [("new", 61), ("conflict", None)])

    def test_half_a_frame_is_no_disagreement(self):
        half = replace(DISTRESS, hex=DISTRESS.hex[:-3] + "000")
        self.assertEqual(self.read(("south", half, 1e-9), ("north", DISTRESS, 1e-6))[-1]["disagreement_count"], 0)

    def test_a_doubtful_neighbour_of_a_sure_identity_is_no_beacon(self):
        neighbour = plb(60, 10, serial=3)
        alerts = self.read(("north", DISTRESS, 1e-8), ("south", neighbour, 1e-3))
        self.assertEqual([(a["serial_number"], a["disagreement_count"]) for a in alerts], [(1, 0), (1, 1)])
        for other in ("south", neighbour, 1e-8), ("south", plb(-33, 151, serial=9876), 1e-3):
            self.assertEqual(
                [a["event"] for a in self.read(("north", DISTRESS, 1e-8), other)], ["new", "new", "confirmed"]
            )


class Clocks(Logs):
    def off_by(self, offset_s, times, message=DISTRESS):
        logs = {
            name: heard(name, *((time + (offset_s if name == "east" else 0), message) for time in times))
            for name in ("north", "south", "east")
        }
        output = self.hub(logs)
        return [(f["station_name"], f["error"]) for f in records(output, "fault")], len(
            {f["time"][:21] for f in records(output, "frame")}
        )

    def test_a_clock_that_is_off_is_named_and_corrected(self):
        for offset_s, count, words in (
            (20, 1, "20 s ahead"),
            (-8, 2, "8 s behind"),
            (3600, 4, "60 min ahead"),
            (-3e7, 30, "days behind"),
            (150, 60, "2 min ahead"),
        ):
            with self.subTest(offset_s):
                [(name, error)], moments = self.off_by(offset_s, burst_times(count))
                self.assertEqual((name, moments), ("east", count))
                self.assertIn(words, error)

    def test_what_cannot_be_told_is_only_suspected(self):
        self.assertEqual(self.off_by(600, [0, 50, 100]), ([], 6))
        self.assertIn(b"east: its clock may be 10 min ahead", self.done.stderr)

    def test_stations_that_hear_other_bursts_are_not_accused(self):
        for seed in range(40):
            chance = random.Random(seed)
            times = burst_times(chance.randrange(2, 40), seed) if seed % 4 else range(0, 1000, 50)
            cut = chance.randrange(1, len(times))
            parts = (times[:cut], times[cut:]) if seed % 2 else (times[::2], times[1::2])
            logs = {
                name: heard(name, *((time, coded_for_test()) for time in part))
                for name, part in zip(PLACES, parts + parts[:1])
            }
            self.assertEqual(records(self.hub(logs), "fault"), [], seed)


if __name__ == "__main__":
    unittest.main()
