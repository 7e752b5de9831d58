"""History, the station's route and acknowledgements: through a restart, a migration and `view`."""

import lzma
import unittest
from pathlib import Path

from apps.web.served import ServedTest
from beacons import plb, utc
from program import run
from running import leap, wait_for
from saved_state import query

STREAM = "--format=cu8", "--rate=12k", "--center=406.025M"
RELEASED = Path(__file__).parents[2] / "released/a12d6da/state/state.db.xz"
KEPT = "id", "hex_id", "frame_count", "confirmed", "first_heard", "history", "missed", "acknowledged"


def burst(duration_s, message=plb(60, 10)):
    return run("synth", message.hex, *STREAM, "--frequency=406.025M", "--duration", duration_s, "-o", "-").stdout

BACK_TO_FORMAT_4 = ("ALTER TABLE frames DROP COLUMN kind",
                    "DROP TABLE silences", "DROP INDEX frames_by_beacon", "DROP INDEX frames_by_distress",
                    "ALTER TABLE outbox DROP COLUMN alert_id", "ALTER TABLE outbox DROP COLUMN event")


class Memory(ServedTest):
    def setUp(self):
        super().setUp()
        self.state = "--state", self.folder / "state"
        self.file = self.folder / "state/state.db"

    def replay(self, start_s, *options):
        self.serve(*self.state, "--start", utc(start_s), *options, command=("replay", "-", *STREAM))

    def view(self):
        self.receiver = self.start("view", "--web=0", *self.state)
        self.find_page()

    def drive(self):
        """Northward for two minutes. Of three bursts, it hears the first and the last."""
        points = "".join(f'<trkpt lat="{59.9 + s / 5000}" lon="10"><time>{utc(s)}</time></trkpt>'
                         for s in range(120))
        (self.folder / "drive.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
        self.replay(0, "--track", self.folder / "drive.gpx")
        self.receiver.feed(burst(100) + burst(3))
        self.end_input()

    def acknowledge(self, beacon, headers=None, **changes):
        values = {key: beacon[key] for key in ("hex_id", "id", "frame_count")} | changes
        path = "/api/acknowledge?" + "&".join(f"{key}={value}" for key, value in values.items())
        return self.request(path, "POST", headers={"X-Rx406": "1"} if headers is None else headers).status

    def shown(self):
        return [{key: beacon[key] for key in KEPT} for beacon in self.get("beacons")], self.get("route")

    def test_all_that_the_page_showed_outlasts_a_stop_and_shows_with_no_radio(self):
        self.drive()
        self.assertEqual(self.acknowledge(self.get("beacons")[0]), 204)
        [beacon], route = before = self.shown()
        self.assertEqual((len(beacon["history"]), len(beacon["missed"]), beacon["acknowledged"]), (2, 1, True))
        self.assertGreater(len(route), 20)
        self.receiver.stop()
        self.view()
        self.assertEqual(self.shown(), before)
        self.receiver.stop()
        self.replay(110)
        self.assertEqual(self.shown(), before)

    def test_a_kill_loses_no_more_than_the_last_second(self):
        self.drive()
        self.acknowledge(self.get("beacons")[0])
        before = self.shown()
        leap(1)
        wait_for(lambda: query(self.file, "SELECT * FROM acknowledged"), lambda: "the store")
        self.receiver.kill()
        self.replay(110)
        self.assertEqual(self.shown(), before)

    def test_an_acknowledgement_holds_for_later_bursts_but_not_for_a_new_activation(self):
        for start_s, expected in (0, False), (50, True), (9000, False):
            self.replay(start_s)
            self.receiver.feed(burst(3))
            self.end_input()
            [beacon] = self.get("beacons")
            self.assertEqual(beacon["acknowledged"], expected, start_s)
            self.assertEqual(self.acknowledge(beacon), 204)
            self.receiver.stop()

    def test_only_what_has_been_heard_can_be_acknowledged_and_not_by_another_site(self):
        self.replay(0)
        self.receiver.feed(burst(3))
        self.end_input()
        [beacon] = self.get("beacons")
        self.assertEqual(self.acknowledge(beacon, headers={}), 403)
        for changes, status in ({"id": "x"}, 400), ({"id": 2}, 404), ({"frame_count": 2}, 404), ({"hex_id": "0"}, 404):
            self.assertEqual(self.acknowledge(beacon, **changes), status, changes)
        self.assertFalse(self.get("beacons")[0]["acknowledged"])

    def test_format_1_of_a_release_gains_a_history_and_keeps_every_frame(self):
        self.file.parent.mkdir()
        self.file.write_bytes(lzma.decompress(RELEASED.read_bytes()))
        self.assertEqual(query(self.file, "PRAGMA user_version"), [(1,)])
        frames = query(self.file, "SELECT id, record FROM frames")
        self.replay(600)
        beacons = self.get("beacons")
        self.assertEqual(sum(len(beacon["history"]) for beacon in beacons), len(frames))
        distress = next(beacon for beacon in beacons if beacon["category"] == "distress")
        self.assertEqual(self.acknowledge(distress), 204)
        self.receiver.stop()
        self.assertEqual(query(self.file, "PRAGMA user_version"), [(6,)])
        self.assertEqual(query(self.file, "SELECT id, record FROM frames"), frames)
        self.view()
        self.assertEqual([beacon["id"] for beacon in self.get("beacons") if beacon["acknowledged"]], [distress["id"]])

    def test_format_3_gains_a_place_for_checks_and_keeps_the_rest(self):
        self.drive()
        [before], _ = self.shown()
        self.receiver.stop()
        for sql in *BACK_TO_FORMAT_4, "DROP TABLE checks", "PRAGMA user_version = 3":
            query(self.file, sql)
        self.replay(110)
        [after], _ = self.shown()
        self.assertEqual((after["history"], after["missed"]), (before["history"], before["missed"]))
        self.receiver.stop()
        query(self.file, "INSERT INTO checks VALUES (1, 'A', '{damaged'), (2, 'B', '7'), (3, 'C', '{\n\"hex_id\": \"C\"}')")
        self.view()
        self.assertEqual(self.get("checks"), [{"hex_id": "C", "restored": True}])

    def test_format_2_keeps_its_history_and_what_was_confirmed(self):
        self.drive()
        [before], _ = self.shown()
        self.receiver.stop()
        for sql in (*BACK_TO_FORMAT_4, "DROP TABLE misses", "DROP TABLE acknowledged", "DROP TABLE route", "DROP TABLE checks",
                    "ALTER TABLE frames DROP COLUMN confirmed", "PRAGMA user_version = 2"):
            query(self.file, sql)
        self.replay(110)
        [after], _ = self.shown()
        self.assertEqual((after["history"], after["confirmed"]), (before["history"], True))
        self.assertNotIn("damaged", self.receiver.stderr)


if __name__ == "__main__":
    unittest.main()
