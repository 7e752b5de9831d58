"""Locations from levels, silences and bearings, from logs."""

import json
import math
import unittest

from apps.locator.geometry import bearing_deg, miss_m, offset_km
from beacons import plb, sgb, utc
from program import records, run
from running import ProcessTest
from stations import PLACES, heard, status

UNPLACED = plb()
BEACON = (60.05, 10.05)
SPOTS = (60.0, 10.0), (60.1, 10.0), (60.05, 10.2)
HEADING = "time,latitude,longitude,bearing_deg,hex_id"


def masts(*names, message=UNPLACED):
    return b"".join(heard(name, (100, message), (150, message),
                          cn0_dbhz=94 - 34 * math.log10(math.hypot(*offset_km(PLACES[name], BEACON)))) for name in names)


def rows(hex_id=UNPLACED.hex_id):
    return [[utc(110 + i), *map(str, spot), f"{bearing_deg(spot, BEACON):.1f}", hex_id] for i, spot in enumerate(SPOTS)]


def table(lines, separator=",", heading=HEADING):
    return "".join(separator.join(cells) + "\n" for cells in [heading.split(","), *lines])


class Ground(ProcessTest):
    def locate(self, text, *options, bearings=None, command="locate", status=0):
        if bearings is not None:
            (self.folder / "team.csv").write_bytes(bearings if isinstance(bearings, bytes) else bearings.encode())
            options += (f"--bearings={self.folder / 'team.csv'}",)
        self.done = run(command, *(["-"] if text else []), "--json", *options, stdin=text, status=status)
        return records(self.done.stdout, "location")


class Levels(Ground):
    def test_they_give_an_area_and_no_point(self):
        paths = {name: self.folder / name for name in ("geojson", "cot", "sit185", "text")}
        [location] = self.locate(masts("north", "south", "east", "hill"), *(f"--output={k}:{v}" for k, v in paths.items()))
        self.assertEqual((location["method"], location["evidence"]["levels"]), ("levels", 4))
        self.assertLess(miss_m(location, BEACON), location["uncertainty_m"])
        self.assertGreater(location["uncertainty_m"], 8e3)
        [feature] = json.loads(paths["geojson"].read_text())["features"]
        [ring] = feature["geometry"]["coordinates"]
        self.assertEqual((feature["geometry"]["type"], ring[0], len(ring)), ("Polygon", ring[-1], len(location["area"]) + 1))
        self.assertRegex(paths["cot"].read_text(), r'^<\?xml.*\n<event [^>]*-AREA" type="u-d-f".*</event>\n$')
        self.assertRegex(paths["sit185"].read_text(), r"(?s)UNLOCATED.*DOA - NIL.*AREA AROUND 60")
        self.assertIn("only an AREA", paths["text"].read_text())

    def test_a_station_that_listened_in_vain_counts_and_no_other_that_heard_nothing(self):
        def silences(*seconds, **keys):
            [location] = self.locate(masts("hill") + b"".join(status("quay", second, **keys) for second in seconds))
            return location["evidence"]["silences"], location["latitude"]
        count, latitude = silences(60, 120, 180)
        self.assertEqual(count, 1)
        self.assertAlmostEqual(silences()[1], PLACES["hill"][0], delta=0.003)
        self.assertGreater(latitude, PLACES["hill"][0] + 0.01)  # a kilometre away from the quay
        self.assertEqual(silences(60, 120, 180, receiving=False)[0], 0)
        self.assertEqual(silences(60, 120, 180, satellite="galileo")[0], 0)
        self.assertEqual(silences(0, 400)[0], 0)
        self.assertEqual(silences(160, 220)[0], 0)

    def test_a_car_counts_where_it_was_when_each_burst_was_due(self):
        def car(second):
            return {"station_fix": "fresh", "station_latitude": 60 + second / 5000, "station_longitude": 10}
        text = b"".join(status("car", second, **car(second)) for second in range(0, 500, 30))
        text += b"".join(heard("car", (second, UNPLACED), cn0_dbhz=35, **car(second)) for second in (100, 150, 350))
        [location] = self.locate(text)
        self.assertEqual([location["evidence"][key] for key in ("levels", "silences", "stations")], [3, 3, 1])

    def test_at_a_hub_an_area_is_news_only_without_a_position_that_agrees(self):
        for message, names, expected in ((UNPLACED, ("north", "south", "hill"), True), (UNPLACED, ("north", "hill"), False),
                                         (plb(*BEACON), ("north", "south", "hill"), False),
                                         (plb(10, 10), ("north", "south", "hill"), True)):
            self.locate(masts(*names, message=message), command="hub")
            self.assertEqual("located" in [alert["event"] for alert in records(self.done.stdout, "alert")], expected)


class Bearings(Ground):
    def test_they_locate_with_levels_or_alone(self):
        for text in masts("north", "hill"), b"":
            [location] = self.locate(text, bearings=table(rows()))
            self.assertEqual((location["method"], location["evidence"]["bearings"]), ("bearings", 3))
            self.assertLess(miss_m(location, BEACON), 500)

    def test_alone_they_keep_their_times_and_those_of_another_day_are_another_incident(self):
        next_day = [[utc(86400 + i), *map(str, spot), f"{bearing_deg(spot, (60.06, 10.12)):.1f}", UNPLACED.hex_id]
                    for i, spot in enumerate(SPOTS)]
        found = self.locate(b"", bearings=table(rows() + next_day))
        self.assertEqual([(r["time"], r["evidence"]["bearings"]) for r in found], [(utc(112), 3), (utc(86402), 3)])

    def test_a_file_reads_as_people_save_it(self):
        expected = self.locate(masts("hill"), bearings=table(rows()))
        commas = [[time, *(cell.replace(".", ",") for cell in rest)] for time, *rest in rows()]
        typed = [[time.replace("T", " ")[:-5], f"{north} N", f"{east}E", f"0{degrees}°T", hex_id.lower()]
                 for time, north, east, degrees, hex_id in rows()]
        for name, text in {
                "semicolons": table(commas, ";"), "tabs": table(rows(), "\t"), "typed": table(typed, ", "),
                "quoted": table([[f'"{cell}"' for cell in row] for row in commas]),
                "Windows": table(rows()).replace("\n", "\r\n").encode("utf-8-sig"), "UTF-16": table(rows()).encode("utf-16"),
                "other order": table([[*row[::-1], "Team 1"] for row in rows()[::-1]], heading="Hex ID,Bearing,Lon,Lat,UTC,by"),
                "a title": "Search of 1 January,,,\n\n" + table(rows()) + ",,,,\n",
                "padded with NULs": table(rows()).replace("\n", "\0\0\n"),
                "no heading": table(rows()).split("\n", 1)[1], "no ID": table(rows(""))}.items():
            with self.subTest(name):
                self.assertEqual(self.locate(masts("hill"), bearings=text), expected)

    def test_a_bad_row_is_named_and_the_others_are_used(self):
        for column, value, cause in ((0, "noon", "a time"), (1, "91", "90"), (1, "60,1", "decimal comma"), (3, "400", "0 to 360"),
                                     (3, "45M", "true north"), (4, "1C7C", "hex ID")):
            with self.subTest(value):
                lines = rows()
                lines[1][column] = value
                [location] = self.locate(masts("hill"), bearings=table(lines), status=1)
                self.assertRegex(self.done.stderr.decode(), f"team.csv: line 3: .*{cause}")
                self.assertEqual(location["evidence"]["bearings"], 2)
        self.locate(masts("hill"), bearings="time,latitude,longitude\n", status=1)
        self.assertIn(b"no column bearing_deg", self.done.stderr)

    def test_one_with_no_id_is_not_guessed_between_two_distresses(self):
        located = self.locate(masts("hill") + masts("north", message=plb(serial=2)), bearings=table(rows("")))
        self.assertEqual([location["method"] for location in located], ["levels"] * 2)
        self.assertIn(b"give its hex_id", self.done.stderr)

    def test_an_sgb_may_be_named_by_its_15_digits(self):
        message = sgb(*BEACON)
        [location] = self.locate(masts("hill", message=message), bearings=table(rows(message.hex_id[:15])))
        self.assertEqual((location["hex_id"], location["method"], location["agrees_with_position"]),
                         (message.hex_id, "bearings", True))

    def test_a_hub_logs_them_for_later_and_none_counts_twice(self):
        live = self.locate(masts("hill"), bearings=table(rows()), command="hub")[-1]
        written = self.done.stdout
        self.assertEqual([bearing["origin"] for bearing in records(written, "bearing")], ["team.csv"] * 3)
        for bearings in None, table(rows()):
            [later] = self.locate(written, bearings=bearings)
            self.assertEqual((later["evidence"]["bearings"], later["latitude"]), (3, live["latitude"]))


if __name__ == "__main__":
    unittest.main()
