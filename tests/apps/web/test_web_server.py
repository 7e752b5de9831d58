"""The page's routes, and its limits."""

import contextlib
import csv
import json
import os
import random
import shutil
import socket
import sqlite3
import subprocess
import threading
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

from beacons import plb, sgb
from program import RX406, run
from running import PATIENCE_S, wait_for
from served import RATE, SGB_TOO, STREAM, ServedTest, png, samples
from apps.sources.radio.mock_rtl_tcp import Server, read_commands


def next_event(stream, kind):
    while True:
        line = stream.readline()
        assert line, f"the stream ended before a {kind}"
        if line.strip() and (event := json.loads(line.removeprefix(b"data: ")))["type"] == kind:
            return event


class Routes(ServedTest):
    def test_before_any_sample(self):
        self.serve()
        self.assertEqual([self.get(route) for route in ("beacons", "bursts", "spectrum")], [[], [], None])
        self.assertIsNone(self.get("status")["status"])
        station = self.get("station")
        self.assertEqual([station[key] for key in ("name", "latitude", "tiles")], [None] * 3)
        self.receiver.stop()

    def metrics(self):
        response = self.request("/metrics")
        self.assertEqual(response.headers["Content-Type"], "text/plain; version=0.0.4; charset=utf-8")
        found, family = {}, None
        for line in response.read().decode().splitlines():
            if line.startswith("# TYPE"):
                family, kind = line.split()[2:]
                self.assertEqual(kind, "counter" if family.endswith("_total") else "gauge")
            elif not line.startswith("# HELP"):
                self.assertRegex(line, family + r'({\w+="([^"\\]|\\["n\\])*"})? \S+$')
                name, value = line.removeprefix("rx406_").rsplit(" ", 1)
                self.assertNotIn(name, found)
                found[name] = float(value)
        return found

    def test_metrics_count_beacons_and_show_each_destination(self):
        odd = os.fsdecode(b'a"b\\c\nd\xff')
        self.serve("--output", f"json:{odd}", "--on-alert=false", cwd=self.folder)
        self.receiver.feed(samples(plb().hex) + samples("fgb"))
        self.receiver.await_notice("failed with status 1")
        self.receiver.feed(samples("fgb"))
        expected = {"clock_set": 1, "frames_total": 3, 'beacons{category="distress"}': 1,
                    'beacons{category="test"}': 1, 'beacons{category="system"}': 0,
                    'destination_up{destination="--on-alert"}': 0,
                    'destination_waiting_records{destination="--on-alert"}': 1,
                    'destination_up{destination="a\\"b\\\\c\\nd\ufffd"}': 1}
        wait_for(lambda: expected.items() <= self.metrics().items(), self.metrics)

    def test_names_that_become_one_label_are_still_a_series_each(self):
        names = [os.fsdecode(b"a\xfe"), os.fsdecode(b"a\xff"), "a\ufffd (2)", "x" * 200 + "1", "x" * 200 + "2"]
        self.serve(*(f"--output=json:{name}" for name in names), cwd=self.folder)
        self.receiver.feed(samples("fgb"))
        series = wait_for(lambda: [name for name in self.metrics() if name.startswith("destination_up")], self.metrics)
        self.assertEqual(len([name for name in series if '"a\ufffd' in name]), 3)
        self.assertEqual(len([name for name in series if "xxxx" in name]), 2)

    def test_metrics_show_whether_samples_are_coming(self):
        self.serve()
        self.assertEqual(self.metrics()["receiving"], 0)
        noise = random.Random(1)

        # The gauge falls a few seconds after the last sample, so they flow for as long as the test waits.
        def receives_more():
            self.receiver.feed(bytes(noise.choices(range(124, 132), k=RATE // 10)))
            return self.metrics()["receiving"] == 1

        wait_for(receives_more, self.metrics)
        wait_for(lambda: self.metrics()["receiving"] == 0, self.metrics)
        wait_for(receives_more, self.metrics)

    def test_the_page_stays_up_after_a_replay_with_all_that_it_heard(self):
        self.serve(SGB_TOO, "--station", "60,10", "--station-name", "Oslo")
        self.receiver.feed(samples(plb(60.1, 10).hex, "--cn0", "40") + samples("sgb")
                           + samples(plb(60.2, 10).hex, "--cn0", "45"))
        self.end_input()
        distress, test = self.get("beacons")
        self.assertEqual((distress["category"], test["category"]), ("distress", "test"))
        self.assertAlmostEqual(distress["range_m"], 22280, delta=100)
        self.assertEqual(distress["bearing_deg"], 0)
        self.assertEqual([point["latitude"] for point in distress["history"]], [60.1, 60.2])
        self.assertEqual([round(point["cn0_dbhz"] / 5) for point in distress["history"]], [8, 9])
        self.assertAlmostEqual(distress["clock_s"] - test["clock_s"], 2.5, delta=0.2)
        self.assertGreater(test["age_s"], 2.5)
        self.assertEqual(test["table"][-1]["last_bit"], 250)
        self.assertIn("MMSI 366000406", test["identity_text"])

        for burst, start_s in zip(self.get("bursts"), (0.5, 3, 5.5), strict=True):
            self.assertAlmostEqual(burst["first_line"], 1 + 10 * start_s, delta=1.5)
        self.assertEqual(len(self.get("spectrum")["density_dbfs_hz"]), 512)
        status = self.get("status")["status"]
        self.assertEqual((status["frames"], status["station_name"]), (3, "Oslo"))
        self.receiver.stop()

    def test_news_is_pushed(self):
        self.serve()
        stream = self.request("/api/events")
        self.assertEqual(stream.headers["Content-Type"], "text/event-stream")
        next_event(stream, "station")
        next_event(stream, "health")
        self.receiver.feed(samples(plb(60, 10).hex))
        self.assertEqual(next_event(stream, "beacon")["latitude"], 60)
        self.assertEqual(next_event(self.request("/api/events"), "spectrum")["line"], 1)
        self.end_input()
        self.receiver.stop()

    def test_mistakes_get_one_clear_line(self):
        self.serve()
        for options, status, cause in [
            (("--web", self.port), 1, "another port"),
            (("--web", "70000"), 2, "HOST:PORT"),
            (("--web", 0, "--tiles", self.folder / "none"), 1, "URL or a folder"),
            (("--web", 0, "--tiles", self.folder), 1, "no tiles"),
        ]:
            [line] = run("replay", "-", *options, status=status).stderr.decode().splitlines()
            self.assertIn(cause, line)
        run("replay", self.folder / "missing.cu8", "--web", 0, status=1)


class Chase(ServedTest):
    def test_a_replay_has_its_own_clock_and_marks_the_bursts_that_did_not_come(self):
        stream = ("--format", "cu8", "--rate", 24000, "--center", "406.025M")
        self.serve("--station", "60,10", command=("replay", "-", *stream))
        for duration_s in 101, 70:
            self.receiver.feed(run("synth", plb().hex, *stream, "--frequency", "406.025M", "--duration", duration_s,
                                   "-o", "-").stdout)
        self.end_input()
        [beacon], health = self.get("beacons"), self.get("status")
        self.assertEqual((beacon["period_s"], beacon["period_tolerance_s"]), (50, 2.5))
        self.assertEqual([round(miss["clock_s"] - beacon["clock_s"]) for miss in beacon["missed"]], [-51, 50])
        self.assertEqual([burst["station_latitude"] for burst in beacon["history"]], [60, 60])
        self.assertGreater(health["clock_s"] - beacon["clock_s"], 69)
        self.assertEqual((health["fix"]["state"], health["fix"]["latitude"]), ("fixed", 60))
        self.assertEqual(self.get("route"), [])

    @unittest.skipUnless(os.environ.get("RX406_MAP_GRID") == "1", "built without GeographicLib")
    def test_grid_references_have_the_digits_that_the_position_supports(self):
        self.serve(SGB_TOO)
        for message in plb(60, 9), plb(serial=2), sgb(-45, -69):
            self.receiver.feed(samples(message.hex))
        self.end_input()
        # On a zone's middle meridian, the northing is 0.9996 of the arc from the equator: 6654073 m to 60
        # degrees, and 4984944 m to 45.
        self.assertEqual([(beacon["mgrs"], beacon["utm"]) for beacon in self.get("beacons")],
                         [("32V NM 000 514", "32V 500000E 6651400N"), (None, None),
                          ("19G EL 0000 1704", "19G 500000E 5017050N")])

    def test_alerts_outlast_a_restart_and_come_as_csv_and_gpx(self):
        options = ("--state", self.folder / "state", "--station-name", "=Oslo, <1>")
        self.serve(*options)
        self.assertEqual(len(ElementTree.parse(self.request("/api/alerts.gpx")).getroot()), 0)
        self.receiver.feed(samples(plb().hex) + samples(plb(60.1, 10).hex))
        self.end_input()
        before = self.get("alerts")
        self.receiver.stop()
        self.serve(*options)
        self.receiver.feed(samples(plb(61, 11, serial=2).hex))
        self.end_input()
        alerts = self.get("alerts")
        self.assertEqual([(alert["event"], alert["beacon"], alert["restored"]) for alert in alerts],
                         [("new", 1, True), ("confirmed", 1, True), ("first_position", 1, True), ("new", 2, False)])
        self.assertEqual([alert["alert_id"] for alert in alerts[:3]], [alert["alert_id"] for alert in before])
        self.assertEqual(next_event(self.request("/api/events"), "alert"), alerts[0])

        table = self.request("/api/alerts.csv")
        self.assertIn("attachment", table.headers["Content-Disposition"])
        rows = list(csv.DictReader(table.read().decode("utf-8-sig").splitlines()))
        self.assertEqual([row["event"] for row in rows], [alert["event"] for alert in alerts])
        self.assertEqual(rows[0]["station_name"], "'=Oslo, <1>")
        points = ElementTree.parse(self.request("/api/alerts.gpx")).getroot()
        self.assertEqual([float(point.get("lat")) for point in points], [60.1, 60.1, 61])


class Files(ServedTest):
    TABLE = "CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)"

    def mbtiles(self, name, script):
        path = self.folder / f"{name}.mbtiles"
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.executescript(script)
        return path

    def refusal(self, *options, status=1):
        [line] = run("replay", "-", "--web", 0, *options, status=status).stderr.decode().splitlines()
        return line

    def test_an_mbtiles_file_is_served_with_its_rows_counted_from_the_north(self):
        jpeg = b"\xff\xd8\xff\xe0"
        rows = f"(3, 4, 6, x'{png().hex()}'), (5, 4, 0, x'{jpeg.hex()}'), (3, 4, 5, '<script>')"
        view = ("CREATE TABLE map (z, x, y, image); CREATE VIEW tiles AS SELECT z AS zoom_level, x AS tile_column,"
                " y AS tile_row, image AS tile_data FROM map")
        for table, schema in ("tiles", self.TABLE), ("map", view):
            self.serve("--tiles", self.mbtiles(table, f"{schema}; INSERT INTO {table} VALUES {rows}"))
            tiles = self.get("station")["tiles"]
            self.assertEqual((tiles["min_zoom"], tiles["max_zoom"]), (3, 5))
            for name, kind, image in ("3/4/1", "image/png", png()), ("5/4/31", "image/jpeg", jpeg):
                response = self.request(f"/tiles/{name}")
                self.assertEqual((response.headers["Content-Type"], response.read()), (kind, image))
                self.assertNotIn("https:", response.headers["Content-Security-Policy"])
            for name in "3/4/6", "3/4/2", "3/4/99", "9999999/0/0":
                self.assertEqual(self.request(f"/tiles/{name}").status, 404)
            self.receiver.stop()

    def test_a_file_in_wal_mode_is_served_from_a_folder_that_cannot_be_written(self):
        # Root writes anywhere, unless it gives that up.
        confined = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else ["env"]
        if not shutil.which(confined[0]) or subprocess.run([*confined, "true"]).returncode != 0:
            self.skipTest("root cannot be kept from writing here")
        source = self.mbtiles("map", f"PRAGMA journal_mode = WAL; {self.TABLE};"
                                     f"INSERT INTO tiles VALUES (3, 4, 6, x'{png().hex()}')")
        writer = sqlite3.connect(source)
        self.addCleanup(writer.close)
        writer.executescript(f"INSERT INTO tiles VALUES (5, 4, 0, x'{png().hex()}')")
        for suffixes, max_zoom in ([""], 3), (["", "-wal"], 5), (["", "-wal", "-shm"], 5):
            with self.subTest(suffixes):
                card = self.folder / f"card #{len(suffixes)} 100%25?"
                card.mkdir()
                for suffix in suffixes:
                    (card / f"map{suffix}").write_bytes(Path(f"{source}{suffix}").read_bytes())
                    (card / f"map{suffix}").chmod(0o444)
                card.chmod(0o555)
                self.receiver = self.start(*confined[1:], RX406, "replay", "-", *STREAM, "--web=0", "--tiles",
                                           card / "map", program=confined[0])
                self.find_page()
                self.assertEqual(self.get("station")["tiles"]["max_zoom"], max_zoom)
                self.assertEqual(self.request("/tiles/3/4/1").read(), png())
                self.receiver.stop()
                self.assertEqual(len(list(card.iterdir())), len(suffixes))

    def test_a_file_that_is_no_raster_map_is_refused(self):
        endless = ("CREATE VIEW tiles AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT"
                   " i AS zoom_level, i AS tile_column, i AS tile_row, substr(i, 99) AS tile_data FROM n")
        for name, script, cause in [
            ("pbf", f"{self.TABLE}; INSERT INTO tiles VALUES (0, 0, 0, x'1f8b0800')", "vector tiles"),
            ("empty", self.TABLE, "no tiles"),
            ("other", "CREATE TABLE notes (text)", "no such table"),
            ("endless", endless, "cannot read"),
        ]:
            self.assertIn(cause, self.refusal("--tiles", self.mbtiles(name, script)))
        self.assertIn("not a database", self.refusal("--tiles", __file__))

    def test_a_certificate_and_its_key_may_share_a_file(self):
        _, certificate, _, key = self.certify()
        both = self.folder / "both.pem"
        both.write_text(key.read_text() + certificate.read_text())
        self.serve("--web-cert", both)
        self.assertEqual(self.get("beacons"), [])
        self.assertIn(b"Leaflet", self.request("/leaflet.min.js").read())
        self.receiver.stop()

    def test_a_certificate_that_cannot_be_used_gets_one_clear_line(self):
        (_, certificate, _, key), other_key = self.certify(), self.certify("other")[3]
        locked, large = self.folder / "locked.key", self.folder / "large.key"
        subprocess.run(["openssl", "pkey", "-in", key, "-aes128", "-passout", "pass:word", "-out", locked], check=True)
        large.write_bytes(bytes(70000))
        for given, cause in [(other_key, "do not match"), (locked, "passphrase"), (certificate, "no private key"),
                             (self.folder / "none", "No such file"), (self.folder, "directory"), (large, "limit")]:
            self.assertIn(cause, self.refusal("--web-cert", certificate, "--web-key", given))
        self.assertIn("no certificate", self.refusal("--web-cert", key, "--web-key", certificate))
        self.assertIn("needs --web-cert", self.refusal("--web-key", key, status=2))


class Guards(ServedTest):
    def connect(self, request=b"", shakes_hands=True):
        client = socket.socket()
        self.addCleanup(client.close)
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        client.settimeout(PATIENCE_S)
        client.connect(("127.0.0.1", self.port))
        if self.tls and shakes_hands:
            client = self.tls.wrap_socket(client, server_hostname="127.0.0.1")
            self.addCleanup(client.close)
        client.sendall(request)
        return client

    def test_it_is_read_only_and_checks_the_host(self):
        self.serve()
        self.assertIn("script-src 'self';", self.request("/").headers["Content-Security-Policy"])
        self.assertEqual(self.request("/api/status", "HEAD").status, 200)
        self.assertEqual(self.request("/api/beacons", "POST", body=b"{}").status, 405)
        for path in "/", "/api/beacons", "/api/events":
            self.assertEqual(self.request(path, headers={"Host": "example.org"}).status, 403)
        self.receiver.stop()

    def test_it_gives_out_tiles_and_no_other_file(self):
        column = self.folder / "tiles" / "3" / "4"
        column.mkdir(parents=True)
        (column / "1.png").write_bytes(png())
        (column / "notes.png").write_text("private")
        (self.folder / "private.png").write_text("private")
        (column / "2.png").symlink_to("1.png")
        (column / "3.png").symlink_to(self.folder / "private.png")
        os.mkfifo(column / "4.png")
        self.serve("--tiles", self.folder / "tiles")
        self.assertEqual(self.get("station")["tiles"]["max_zoom"], 3)
        for name in "1", "2":
            self.assertEqual(self.request(f"/tiles/3/4/{name}").read(), png())
        for path in ("/tiles/3/4/3", "/tiles/3/4/4", "/tiles/3/4/5", "/tiles/3/4/notes", "/tiles/3/4",
                     "/tiles/../private", "/tiles/3/4/%2e%2e/%2e%2e/%2e%2e/private", "/../private.png",
                     f"/{self.folder}/private.png"):
            self.assertEqual(self.request(path).status, 404, path)
        self.receiver.stop()

    def test_large_and_malformed_requests_are_refused(self):
        self.serve()
        for request in (b"GET /" + b"a" * 20000 + b" HTTP/1.1\r\n\r\n", b"\xff\0\r\n\r\n",
                        b"GET / HTTP/1.1\r\nHost: localhost\r\nX: " + b"a" * 20000 + b"\r\n\r\n",
                        b"GET / HTTP/9.9\r\n\r\n", b"GET / HTTP/1.0\r\n\r\n"):
            try:
                self.assertNotIn(b" 200 ", self.connect(request).recv(20))
            except ConnectionError:
                pass  # refused before it had all been sent
        self.assertEqual(self.get("beacons"), [])
        self.receiver.stop()

    def test_streams_are_limited_and_their_places_come_back(self):
        self.serve()
        streams = [self.request("/api/events") for _ in range(81)]
        self.assertEqual([stream.status for stream in streams], [200] * 80 + [503])
        self.assertEqual(self.get("beacons"), [])
        streams[0].close()
        wait_for(lambda: self.request("/api/events").status == 200, lambda: "a free place")
        self.receiver.stop()

    def test_an_idle_client_is_dropped(self):
        self.serve()
        self.assertEqual(self.connect(b"GET / HT").recv(1), b"")
        self.receiver.stop()

    def test_fifty_clients_some_stalled_cost_no_sample_and_no_frame(self):
        self.serve_fifty()

    def test_nor_do_they_over_tls(self):
        self.serve_fifty(*self.certify())

    def serve_fifty(self, *options):
        dongle = Server()
        self.addCleanup(dongle.close)
        self.serve(*options, command=("listen", "--device", dongle.url, "--rate", "256k"))
        link = dongle.accept()
        tuned = read_commands(link, 5)
        signal = run("synth", "fgb", "--rate", tuned["rate"], "--center", tuned["frequency"], "--repeat", 8,
                     "--period", 1, "--duration", 10, "-o", "-").stdout
        for _ in range(20):
            self.connect(b"GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for _ in range(10):
            self.connect(b"GET /leaflet.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n")
            self.connect(b"\x16\x03\x01" if self.tls else b"GET / HTTP/1.1\r\nHo", shakes_hands=False)
        readers = [self.watch() for _ in range(10)]

        began, tenth = time.monotonic(), len(signal) // 100
        for step in range(100):
            time.sleep(max(0, began + step / 10 - time.monotonic()))
            link.sendall(signal[step * tenth:][:tenth])
        self.assertEqual(self.get("status")["status"]["lost_samples"], 0)
        for bursts in readers:
            wait_for(lambda: len(bursts) == 8, lambda: f"8 bursts, not {bursts}")
        self.receiver.stop()
        self.assertEqual([round(frame["offset_s"], 3) for frame in self.receiver.records("frame")],
                         [0.5 + second for second in range(8)])

    def watch(self):
        """The bursts that a client has been told of, in a list that grows."""
        stream, bursts = self.request("/api/events"), []

        def follow():
            while len(bursts) < 8:
                bursts.append(next_event(stream, "burst"))

        threading.Thread(target=follow, daemon=True).start()
        return bursts


if __name__ == "__main__":
    unittest.main()
