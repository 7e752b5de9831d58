"""Logs and maps: their formats, and what crashes and failing destinations do to them."""

import csv
import io
import json
import os
import random
import resource
import signal
import subprocess
import unittest
from xml.etree import ElementTree

from beacons import KM, coded_for_test, elt_dt, every_minute, many_beacons, plb, sgb
from program import RX406, records, run
from running import ProcessTest, wait_for, whole_lines

TRAFFIC = every_minute(plb(), plb(60, 10), plb(60, 10), sgb(-33.5, -70.25), coded_for_test(1, 2),
                       plb(60 + KM, 10), elt_dt(5, 5).first_field_only().as_self_test())


def convert(data, *options, status=0):
    return run("decode", *options, "-", stdin=data, status=status)


def waypoints(text):
    return ElementTree.fromstring(text).findall("{http://www.topografix.com/GPX/1/1}wpt")


def rows(text):
    return list(csv.DictReader(io.StringIO(text.decode(), newline="")))


COUNTERS = {
    "json": lambda text: len(records(text, "frame")),
    "csv": lambda text: sum(row["type"] == "frame" for row in rows(text)),
    "gpx": lambda text: len(waypoints(text)),
    "geojson": lambda text: len(json.loads(text)["features"]),
    "toa-foa": lambda text: len(ElementTree.fromstring(text)),
}


class Formats(unittest.TestCase):
    def test_a_map_has_a_point_for_each_new_position(self):
        expected = [(60, 10), (-33.5, -70.25), (1, 2), (60.009, 10), (5, 5)]
        points = waypoints(convert(TRAFFIC, "--output", "gpx").stdout)
        self.assertEqual([(round(float(p.get("lat")), 3), float(p.get("lon"))) for p in points],
                         expected)
        features = json.loads(convert(TRAFFIC, "--output", "geojson").stdout)["features"]
        self.assertEqual([tuple(round(x, 3) for x in f["geometry"]["coordinates"][::-1])
                          for f in features], expected)
        self.assertIn("COARSE", features[-1]["properties"]["description"])

    def test_an_empty_map_is_still_a_document(self):
        for name in "gpx", "geojson":
            self.assertEqual(COUNTERS[name](convert(every_minute(plb()), "--output", name).stdout),
                             0)

    def test_a_station_name_stays_text(self):
        name = '=HYPERLINK("x"), <b>&\n]}'
        table = rows(convert(TRAFFIC, "--output", "csv", "--station-name", name).stdout)
        self.assertEqual({row["station_name"] for row in table}, {"'" + name.replace("\n", "?")})
        self.assertFalse([row for row in table if None in row or None in row.values()])
        points = json.loads(convert(TRAFFIC, "--output", "geojson", "--station-name", name).stdout)
        self.assertEqual(points["features"][0]["properties"]["station_name"], name)

    def test_csv_is_utf_8_whatever_a_name_holds(self):
        table = rows(convert(TRAFFIC, "--output", "csv", "--station-name", "ø\udcf8").stdout)
        self.assertEqual(table[0]["station_name"], "ø\ufffd")

    def test_an_unknown_format_lists_the_known_ones(self):
        self.assertIn(b"geojson", convert(b"", "--output", "kml:x", status=2).stderr)


class Reading(unittest.TestCase):
    def test_a_log_reads_back_as_itself(self):
        written = convert(TRAFFIC, "--json", "--station", "59,9", "--station-name", "Hill").stdout
        self.assertEqual({record["format_version"] for record in records(written)}, {1})
        self.assertEqual(convert(written, "--json").stdout, written)
        self.assertEqual(convert(written.decode().replace("\n", "\r\n").encode("utf-16"),
                                 "--json").stdout, written)

    def test_levels_and_fit_read_back_and_are_unknown_in_a_log_without_them(self):
        told = {"level_dbfs": -1.5, "clipped": True, "gain_db": 20.7, "fit": "mended"}
        for keys, cells in (told, ["-1.5", "true", "20.7", "mended"]), ({}, [""] * 4):
            log = every_minute(plb(), **keys)
            frame, alert = records(convert(log, "--json").stdout)
            for record in frame, alert:
                self.assertEqual([record[key] for key in told], [keys.get(key) for key in told])
            for row in rows(convert(log, "--output=csv").stdout):
                self.assertEqual([row[key] for key in told], cells)
            for part in b"-1.5 dBFS at gain 20.7 dB", b"lower bounds", b"Mended":
                self.assertEqual(part in convert(log).stdout, bool(keys))
        self.assertIn(b"Poor fit", convert(every_minute(plb(), fit="poor")).stdout)

    def test_a_status_keeps_its_counts_of_damaged_frames(self):
        counts = {"frames": 9, "mended_frames": 3, "poor_fit_frames": 1}
        log = json.dumps({"type": "status", "format_version": 1, **counts}).encode()
        self.assertLessEqual(counts.items(), records(convert(log, "--json").stdout)[0].items())
        self.assertIn(b"9 frames (3 mended, 1 with a poor fit)", convert(log).stdout)

    def test_decoded_hex_reads_back_with_its_corrections(self):
        damaged = format(int(plb(60, 10).hex, 16) ^ 1 << 100 ^ 1 << 3, "X")
        given = [damaged, "FFFED0" + plb().hex, plb().hex_id, sgb(1, 2).hex[:51], "nonsense"]
        written = run("decode", "--json", *given, status=1).stdout
        self.assertEqual(records(written)[0]["corrected_bits"], 2)
        self.assertEqual(convert(written, "--json").stdout, written)

    def test_a_log_of_alerts_alone_still_gives_a_map(self):
        written = convert(TRAFFIC, "--json", "--records", "alert").stdout
        self.assertEqual({record["type"] for record in records(written)}, {"alert"})
        self.assertEqual(len(waypoints(convert(written, "--output", "gpx").stdout)), 4)

    def test_bad_lines_are_named_and_the_rest_is_read(self):
        good = every_minute(plb(60, 10))
        flipped = plb(60, 10).hex[:24] + "F" + plb(60, 10).hex[25:]
        cases = [(good[:50] + b"\n", "torn"), (b'{"a":1}\n', "not a record"),
                 (every_minute(plb(), format_version=2), "version 2"),
                 (every_minute(plb(60, 10), hex=flipped), "damaged"),
                 (every_minute(plb(), hex="XYZ"), "hex"),
                 (every_minute(plb(), offset_s=1e300), "offset_s")]
        for line, cause in cases:
            with self.subTest(cause):
                done = convert(line + good, "--json", status=1)
                self.assertRegex(done.stderr.decode(), f"line 1: .*{cause}")
                self.assertEqual(len(records(done.stdout, "frame")), 1)


class Files(ProcessTest):
    def outputs(self):
        return [f"--output={name}:{self.folder / name}" for name in COUNTERS]

    def counts(self):
        return {name: count((self.folder / name).read_bytes()) for name, count in COUNTERS.items()}

    def test_a_second_run_appends(self):
        convert(many_beacons(2), *self.outputs())
        convert(many_beacons(3, first=10), *self.outputs())
        self.assertEqual(self.counts(), dict.fromkeys(COUNTERS, 5))
        self.assertEqual((self.folder / "csv").read_text().count("hex_id"), 1)

    def test_kill_9_keeps_every_earlier_record_and_a_restart_appends(self):
        log = self.folder / "json"
        source = self.folder / "source"
        source.write_bytes(many_beacons(3000))
        draw = random.Random(6)
        for _ in range(4):
            before = whole_lines(log)
            running = self.start("decode", *[source] * 100, *self.outputs(),
                                 stdout=subprocess.DEVNULL)
            size = sum(map(len, before)) + draw.randrange(20_000, 300_000)
            wait_for(lambda: log.exists() and log.stat().st_size > size, lambda: "the log to grow")
            running.stop(signal.SIGKILL, status=-signal.SIGKILL)
            survivors = whole_lines(log)
            self.assertEqual(survivors[:len(before)], before)
            records("\n".join(survivors[len(before):]))

            convert(many_beacons(1, first=9999), *self.outputs())
            self.assertEqual(json.loads(whole_lines(log)[-2])["serial_number"], 9999)
            last_id = plb(serial=9999).hex_id
            self.assertEqual(rows((self.folder / "csv").read_bytes())[-1]["hex_id"], last_id)
            self.assertIn(last_id, waypoints((self.folder / "gpx").read_bytes())[-1][1].text)
            features = json.loads((self.folder / "geojson").read_bytes())["features"]
            self.assertEqual(features[-1]["properties"]["hex_id"], last_id)

    def test_a_document_of_another_program_is_left_alone(self):
        path = self.folder / "walk.gpx"
        path.write_text("<gpx><trk/></gpx>\n")
        self.assertIn(b"choose another name",
                      convert(TRAFFIC, f"--output=gpx:{path}", status=1).stderr)
        self.assertEqual(path.read_text(), "<gpx><trk/></gpx>\n")

    def test_a_log_is_not_converted_into_itself(self):
        (self.folder / "log").write_bytes(TRAFFIC)
        done = run("decode", "--output=json:~/log", self.folder / "log", status=1,
                   env={**os.environ, "HOME": str(self.folder)})
        self.assertIn(b"is also an output", done.stderr)
        self.assertEqual((self.folder / "log").read_bytes(), TRAFFIC)

    def test_no_output_is_written_into_an_input_under_any_name(self):
        (self.folder / "in").mkdir()
        for name in "in/a.sigmf-meta", "b_406.05M_50k.cu8":
            run("synth", "--duration=0.1", "--rate=50k", "-o", name, cwd=self.folder)
        for name, text in ("c.C8", "\0" * 64), ("c.TXT", "sample_rate=50000\n"), ("walk.gpx", "<gpx/>"), ("conf", "json"):
            (self.folder / name).write_text(text)
        (self.folder / "link").symlink_to("b_406.05M_50k.cu8")
        os.link(self.folder / "in/a.sigmf-data", self.folder / "twin")

        def contents():
            return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}
        before = contents()
        for command in ("replay b_406.05M_50k.cu8 --output csv:./b_406.05M_50k.cu8", "replay link --output json:link",
                        "replay in/a.sigmf-meta --output csv:twin", "replay in/a --output csv:in/a.sigmf-meta",
                        "replay --output csv:fresh link in --output text:twin", "replay c.C8 --output csv:c.TXT",
                        "replay --format cu8 --rate 50k - --output csv:link < link", "replay link >> link",
                        "replay link --track walk.gpx --output csv:walk.gpx", "check link >> link",
                        "replay link --track walk.gpx#1 --output csv:walk.gpx",
                        "replay link --config conf --output csv:conf", "decode conf --output csv:conf"):
            with self.subTest(command):
                done = subprocess.run(f'"$RX406" {command}', shell=True, cwd=self.folder, capture_output=True)
                self.assertEqual((done.returncode, b"is also an output" in done.stderr), (1, True), done.stderr)
                self.assertEqual(contents(), before)

    def test_a_missing_folder_is_refused_at_the_start(self):
        done = convert(TRAFFIC, f"--output=json:{self.folder}/no/log", status=1)
        self.assertIn(b"no/log: cannot open: No such file", done.stderr)

    def test_a_full_disk_is_reported_once_and_stops_no_other_output(self):
        done = convert(many_beacons(1500), "--output=json:/dev/full", *self.outputs(), status=1)
        self.assertEqual(done.stderr.count(b"/dev/full: cannot write: No space left"), 1)
        self.assertIn(b"3000 records were not delivered", done.stderr)
        self.assertEqual(self.counts(), dict.fromkeys(COUNTERS, 1500))

    def test_a_disk_that_fills_leaves_whole_records_and_the_rest_follows_when_there_is_room(self):
        unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
        running = self.start(
            "decode", "--json", "-", *self.outputs(),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, unlimited[1])))
        running.feed(many_beacons(40))
        running.await_notice("File too large", count=len(COUNTERS))
        running.await_record("frame", 40)

        def all_readable_and_short():
            try:
                return all(0 < count < 40 for count in self.counts().values())
            except ValueError:  # caught in the middle of another try
                return False
        wait_for(all_readable_and_short, self.counts)

        resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, unlimited)
        running.finish()
        self.assertEqual(self.counts(), dict.fromkeys(COUNTERS, 40))

    def test_a_closed_pipe_is_reported_and_the_files_go_on(self):
        reading, writing = os.pipe()
        os.close(reading)
        done = subprocess.run([RX406, "decode", "-", *self.outputs()], input=many_beacons(20),
                              stdout=writing, stderr=subprocess.PIPE)
        os.close(writing)
        self.assertEqual((done.returncode, done.stderr.count(b"the pipe was closed")), (1, 1))
        self.assertEqual(self.counts(), dict.fromkeys(COUNTERS, 20))

    def test_a_file_that_is_emptied_meanwhile_starts_again(self):
        running = self.start("decode", "--json", "-", f"--output=gpx:{self.folder}/map")
        running.feed(many_beacons(1))
        wait_for(lambda: "</wpt>\n</gpx>" in "\n".join(whole_lines(self.folder / "map")),
                 lambda: "the first point")
        os.truncate(self.folder / "map", 0)
        running.feed(many_beacons(2, first=5))
        running.finish()
        self.assertEqual(len(waypoints((self.folder / "map").read_bytes())), 2)


if __name__ == "__main__":
    unittest.main()
