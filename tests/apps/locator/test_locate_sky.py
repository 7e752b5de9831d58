"""Locations from satellites' copies, in replays and from logs, and in every output."""

import csv
import gzip
import io
import json
import shutil
import unittest
import xml.etree.ElementTree as ET

from apps.locator.geometry import RAFT, ROOF, miss_m, orbits, relayed, sky_options
from beacons import ELT_DT_CANCELLATION, elt_dt, plb
from program import records, run
from running import ProcessTest

UNPLACED = plb()
FAR = (40.0, -20.0)


def events(done):
    return [alert["event"] for alert in records(done.stdout, "alert")]


class Logs(ProcessTest):
    def on_log(self, command, text, *options, status=0, files=None):
        files = [orbits()] if files is None else files
        return run(command, "-", *(f"--orbits={file}" for file in files), *options, stdin=text, status=status)

    def locations(self, text, *options):
        return records(self.on_log("locate", text, "--json", *options).stdout)

    def assert_holds(self, location, truth=RAFT):
        self.assertLess(miss_m(location, truth), location["uncertainty_m"])
        self.assertLess(location["uncertainty_m"], 15e3)


class Locate(Logs):
    def test_one_burst_gives_one_record_with_its_method_and_evidence(self):
        [location] = self.locations(relayed(UNPLACED))
        self.assert_holds(location)
        self.assertEqual((location["type"], location["hex_id"], location["method"]),
                         ("location", UNPLACED.hex_id, "satellite"))
        self.assertEqual([location["evidence"][key] for key in ("bursts", "copies", "satellites", "stations")], [1, 5, 5, 1])
        self.assertIsNone(location["message"]["latitude"])
        self.assertIsNone(location["agrees_with_position"])

    def test_later_bursts_narrow_it_and_a_beacon_that_returns_is_located_afresh(self):
        [first] = self.locations(relayed(UNPLACED))
        text = b"".join(relayed(UNPLACED, 50 * i) for i in range(4))
        refined, returned = self.locations(text + relayed(UNPLACED, 9000, FAR))
        self.assertLess(refined["uncertainty_m"], 0.8 * first["uncertainty_m"])
        self.assert_holds(refined)
        self.assert_holds(returned, FAR)

    def test_two_copies_give_no_answer_until_another_station_has_two_more(self):
        roof = relayed(UNPLACED, copies=slice(2), station_name="roof")
        [open_question] = self.locations(roof)
        self.assertEqual([open_question[key] for key in ("ambiguous", "latitude", "uncertainty_m")], [True, None, None])
        self.assertGreater(len(open_question["candidates"]), 1)
        done = self.on_log("locate", roof, "--output=text", f"--output=geojson:{self.folder / 'map'}", "--output=cot")
        self.assertIn(b"more than one place fits", done.stdout)
        self.assertNotIn(b"<event", done.stdout)
        self.assertEqual(json.loads((self.folder / "map").read_text())["features"], [])
        [location] = self.locations(roof + relayed(UNPLACED, station=(28.1, -15.4), copies=slice(2, 4), station_name="isle"))
        self.assert_holds(location)
        self.assertEqual(location["evidence"]["stations"], 2)

    def test_a_sent_position_is_compared_and_never_used(self):
        true, placeholder = self.locations(relayed(plb(*RAFT)) + relayed(plb(60, 10, serial=2), 50))
        self.assertEqual((true["agrees_with_position"], placeholder["agrees_with_position"]), (True, False))
        self.assert_holds(placeholder)
        self.assertGreater(placeholder["distance_from_position_m"], 2e6)

    def test_orbits_may_be_packed_and_in_several_files(self):
        lines = orbits().read_text().splitlines(keepends=True)
        (self.folder / "a.gz").write_bytes(gzip.compress("".join(lines[:46]).encode()))
        (self.folder / "b").write_text("".join(lines[31:]), encoding="utf-16")
        done = self.on_log("locate", relayed(UNPLACED), "--json", files=[self.folder / "a.gz", self.folder / "b"])
        self.assertEqual(records(done.stdout), self.locations(relayed(UNPLACED)))

    def test_orbits_after_a_stretch_of_nuls_are_read(self):
        lines = orbits().read_text().splitlines(keepends=True)
        (self.folder / "holed").write_text("".join([*lines[:4], "\0" * 99 + "\n", *lines[4:]]))
        done = self.on_log("locate", relayed(UNPLACED), "--json", files=[self.folder / "holed"])
        self.assertEqual(records(done.stdout), self.locations(relayed(UNPLACED)))

    def test_each_lack_is_named(self):
        (self.folder / "empty").touch()
        (self.folder / "page").write_text("<html>Not found</html>")
        sound = relayed(UNPLACED)
        for text, files, status, cause in (
                (sound, [], 0, "give --orbits"),
                (sound, [self.folder / "missing"], 1, "No such file"),
                (sound, [self.folder / "empty"], 1, "it is empty"),
                (sound, [self.folder / "page"], 1, "web page"),
                (sound.replace(b"galileo", b"glonass"), None, 0, "no orbit of GLONASS"),
                (sound.replace(b"galileo", b"geo"), None, 0, "needs --satellite galileo"),
                (sound.replace(b"2026-", b"2027-"), None, 0, "too stale"),
                (sound.replace(b"T12:", b"T15:"), None, 0, "fit no place"),
                (relayed(UNPLACED, time=None), None, 0, "no UTC"),
                (relayed(UNPLACED, station_fix="fresh", station_speed_m_per_s=9), None, 0, "station is moving"),
                (relayed(UNPLACED, station_latitude=None), None, 0, "give --station")):
            with self.subTest(cause):
                done = self.on_log("locate", text, "--json", status=status, files=files)
                self.assertIn(cause, done.stderr.decode())
                self.assertEqual([r for r in records(done.stdout) if r["latitude"] is not None], [])
        self.assert_holds(*self.locations(relayed(UNPLACED, station_latitude=None), "--station={},{}".format(*ROOF)))

    def test_old_orbits_are_warned_of_and_widen_the_radius(self):
        done = self.on_log("locate", relayed(UNPLACED, 40 * 86400), "--json")
        [location] = records(done.stdout)
        self.assertIn(b"40.0 days old, which is stale", done.stderr)
        self.assertTrue(location["evidence"]["stale_orbits"])
        self.assertGreater(location["uncertainty_m"], 1.5 * self.locations(relayed(UNPLACED))[0]["uncertainty_m"])


class News(Logs):
    def hub(self, text, *options):
        return self.on_log("hub", text, "--json", *options)

    def test_it_is_news_when_it_appears_and_when_it_moves(self):
        text = b"".join(relayed(UNPLACED, 50 * i, RAFT if i < 3 else FAR) for i in range(4))
        done = self.hub(text, "--on-alert", f"cat >> {self.folder / 'told'}")
        told = records((self.folder / "told").read_bytes())
        self.assertEqual([alert["event"] for alert in told], ["new", "located", "confirmed", "relocated"])
        self.assertEqual(len(records(done.stdout, "location")), 4)
        self.assertEqual([alert["latitude"] for alert in told], [None] * 4)
        self.assert_holds(told[1]["location"])
        self.assert_holds(told[3]["location"], FAR)
        self.assertEqual(told[3]["previous_latitude"], told[1]["location"]["latitude"])

    def test_one_that_no_longer_fits_is_withdrawn(self):
        text = relayed(UNPLACED) + b"".join(relayed(UNPLACED, 50 * i, FAR, copies=slice(2)) for i in (1, 2, 3))
        done = self.hub(text, f"--output=cot:{self.folder / 'cot'}")
        self.assertEqual(events(done), ["new", "located", "confirmed", "location_withdrawn"])
        self.assertIsNone(records(done.stdout, "alert")[-1]["location"]["latitude"])
        self.assertIn('-COMPUTED" relation="none" type="none"/><__forcedelete/>', (self.folder / "cot").read_text())

    def test_a_cancelled_beacon_brings_no_news(self):
        done = self.hub(relayed(ELT_DT_CANCELLATION) + relayed(elt_dt(*RAFT), 50))
        self.assertEqual(events(done), ["cancelled", "reactivated", "first_position", "located"])

    def test_a_restart_keeps_the_location_and_its_evidence_and_tells_nothing_twice(self):
        state = f"--state={self.folder / 'state'}"
        self.assertEqual(events(self.hub(relayed(UNPLACED), state)), ["new", "located"])
        done = self.hub(relayed(UNPLACED, 50), state)
        [confirmed] = records(done.stdout, "alert")
        self.assert_holds(confirmed["location"])
        self.assertEqual(records(done.stdout, "location")[0]["evidence"]["bursts"], 2)

    def test_it_decides_whether_a_beacon_is_within_the_area(self):
        def notified(centre):
            done = self.hub(relayed(UNPLACED), "--station={},{}".format(*centre), "--notify-within=100km",
                            "--notify-unplaced=ignore")
            return [alert["event"] for alert in records(done.stdout, "alert") if alert["notify"]]
        self.assertEqual((notified(RAFT), notified(FAR)), (["located"], []))

    def test_a_log_gives_the_same_again_with_no_orbits(self):
        written = self.hub(relayed(UNPLACED, error_probability=0.01) + relayed(UNPLACED, 50, error_probability=0.01)).stdout
        again = run("decode", "-", "--json", stdin=written).stdout
        for kind in "location", "alert":
            self.assertEqual(records(again, kind), records(written, kind))
        lone = b"".join(line for line in written.splitlines(keepends=True) if line.startswith(b'{"type":"location"'))
        self.assertEqual(run("decode", "-", stdin=lone).stdout.count(b"(DOUBTFUL)"), 2)
        damaged = run("decode", "-", stdin=lone.replace(b'"uncertainty_m"', b'"x"'), status=1)
        self.assertIn(b"the location is damaged", damaged.stderr)


class Outputs(Logs):
    def output(self, name, message=plb(60, 10), command="hub"):
        return self.on_log(command, relayed(message), f"--output={name}").stdout.decode()

    def test_text(self):
        self.assertRegex(self.output("text"), r"COMPUTED by satellite, not sent by the beacon: within \d\.\d km \(95 %\)\n"
                         r"  Computed +45\.\d+ N 12\.\d+ W.*\n  Check +DISAGREES with the beacon's own position")

    def test_maps_have_both_and_tell_them_apart(self):
        own, computed = json.loads(self.output("geojson"))["features"]
        self.assertEqual((own["properties"]["computed"], own["geometry"]["coordinates"]), (False, [10, 60]))
        self.assertEqual([computed["properties"][key] for key in ("computed", "position_status")], [True, "computed"])
        self.assertEqual([round(value) for value in computed["geometry"]["coordinates"]], [-13, 45])
        names = [name.text.split()[0] for name in ET.fromstring(self.output("gpx")).findall(".//{*}name")]
        self.assertEqual(names, ["SOS", "COMPUTED"])

    def test_tak_gets_a_marker_of_its_own(self):
        found = {event.get("uid"): event for event in
                 (ET.fromstring(line) for line in self.output("cot").splitlines() if line.startswith("<event"))}
        own, computed = (found[f"rx406-SOS-{UNPLACED.hex_id}-{end}"] for end in ("9-1-1", "COMPUTED"))
        self.assertEqual([(event.get("how"), round(float(event.find("point").get("lat")))) for event in (own, computed)],
                         [("m-g", 60), ("m-c", 45)])
        self.assertRegex(computed.find("detail/contact").get("callsign"), "^COMPUTED SOS")

    def test_sit_185_has_it_as_doa_and_the_other_sits_not_at_all(self):
        for command in "hub", "locate":
            last = self.output("sit185", UNPLACED, command).split("1.  DISTRESS")[-1]
            self.assertRegex(last, r"(?s)INITIAL LOCATED ALERT.*DOA - 45 1\d\.\d N 012 4\d\.\d W EXPECTED ACCURACY 00\d NMS"
                             r"\r\n +ENCODED - NIL.*COMPUTED BY SATELLITE, NOT SENT BY THE BEACON")
        self.assertIn("POSITION CONFLICT ALERT", self.output("sit185"))
        self.assertEqual(self.output("sit142").count("/LASSIT"), 1)

    def test_csv_has_columns_of_its_own(self):
        [row] = csv.DictReader(io.StringIO(self.output("csv", command="locate")))
        self.assertEqual((row["type"], row["latitude"], row["computed_method"], row["computed_latitude"][:2]),
                         ("location", "60.000000", "satellite", "45"))


class Replay(Logs):
    def test_samples_give_a_location_and_a_bad_file_stops_nothing(self):
        capture = self.folder / "a.sigmf-meta"
        run("synth", UNPLACED.hex, *sky_options(), "--cn0=39", "-o", capture)
        options = "replay", capture, "--satellite=galileo", "--station={},{}".format(*ROOF), "--json"
        done = run(*options, f"--orbits={orbits()}")
        self.assertEqual([record["type"] for record in records(done.stdout)], ["frame", "alert", "location", "alert"])
        [live] = records(done.stdout, "location")
        self.assert_holds(live)
        [afterwards] = self.locations(done.stdout)
        self.assertLess(miss_m(afterwards, (live["latitude"], live["longitude"])), 30)
        scores = [run("score", capture, "-", "--json", stdin=log).stdout
                  for log in (done.stdout, done.stdout.splitlines(keepends=True)[0])]
        self.assertEqual(*scores)

        done = run(*options, "--orbits=missing.tle")
        self.assertIn(b"missing.tle: No such file", done.stderr)
        self.assertEqual(events(done), ["new"])
        kept = shutil.copy(orbits(), self.folder)
        run(*options, f"--orbits={kept}", f"--output=json:{kept}", status=1)
        self.assertEqual(self.folder.joinpath(orbits().name).read_bytes(), orbits().read_bytes())


if __name__ == "__main__":
    unittest.main()
