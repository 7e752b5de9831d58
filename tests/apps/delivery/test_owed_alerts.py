"""What a later run owes each route: a distress that it was not told of, and the alerts that waited."""

import json
import lzma
import shutil
import time
import unittest
from functools import cache
from pathlib import Path

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from beacons import ELT_DT_CANCELLATION, KM, coded_for_test, elt_dt, plb
from program import AUDIO, audio_burst, records, run
from running import logged, wait_for
from saved_state import query

QUIET = bytes(1600)
RELEASED = Path(__file__).parents[2] / "released/a12d6da/state/state.db.xz"
SHARED = Path(__file__).parents[4] / "shared/released/a12d6da/state"
MOST_ALERTS = 10000

burst = cache(audio_burst)


def told(name):
    return "--on-alert", f"cat >> {name}"


class Owed(DongleTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "state/state.db"

    def command(self, minute, *options):
        start = () if minute is None else ("--start", f"2026-01-01T{12 + minute // 60}:{minute % 60:02}Z")
        return "replay", "-", *AUDIO, "--json", "--state=state", *start, *options

    def replay(self, minute, message, *options):
        return run(*self.command(minute, *options), stdin=burst(message) if message else QUIET, cwd=self.folder)

    def events(self, name):
        return [alert["event"] for alert in logged(self.folder / name, "alert")]

    def owe(self, minute, message, *options):
        """Leaves an alert waiting for a command that fails, and returns both it and the station."""
        station = self.launch(*self.command(minute, "--on-alert=false", *options))
        station.feed(burst(message))
        station.await_notice("failed with status 1")
        return station.await_record("alert"), station


class Untold(Owed):
    def test_a_route_that_is_added_learns_of_a_distress_that_goes_on(self):
        for minute, message in enumerate([plb(), plb(60, 10), coded_for_test()]):
            self.replay(minute, message, *told("old"))
        routes = (*told("old"), *told("added"), "--output=sit185:sit", "--output=geojson:map", "--output=json:log")
        for minute, message in (3, None), (4, None), (5, plb(60, 10)):
            self.assertEqual(records(self.replay(minute, message, *routes).stdout, "alert"), [])
            [alert] = logged(self.folder / "added")
            self.assertEqual([alert[key] for key in ("event", "hex_id", "latitude", "confirmed", "time")],
                             ["new", plb().hex_id, 60, True, logged(self.folder / "old")[-1]["time"]])
            self.assertEqual((self.folder / "sit").read_text().count("END OF MESSAGE"), 1)
            self.assertEqual(len(json.loads((self.folder / "map").read_text())["features"]), 1)
        self.assertEqual(self.events("old"), ["new", "confirmed", "first_position"])
        self.assertEqual([record["type"] for record in logged(self.folder / "log") if record["type"] != "delivery"],
                         ["frame"])

    def test_it_hears_of_none_that_is_over_or_far_away(self):
        for minute, message in enumerate([elt_dt(60, 10), ELT_DT_CANCELLATION, plb(10, 10)]):
            self.replay(minute, message, "--station=60,10", "--notify-within=100km")
        self.replay(3, plb(60, 10, serial=2), *told("soon"))
        self.assertEqual([alert["serial_number"] for alert in logged(self.folder / "soon")], [2])
        self.replay(70, None, *told("late"))
        self.assertEqual(self.events("late"), [])

    def test_a_wider_filter_tells_a_route_that_was_there(self):
        self.replay(0, plb(), *told("got"), "--notify=none")
        self.replay(1, plb(), *told("got"))
        self.assertEqual(self.events("got"), ["new", "confirmed"])

    def test_a_route_that_was_away_gets_the_latest_news(self):
        steps = [(elt_dt(60, 10), True), (elt_dt(60 + 5 * KM, 10), False), (None, True),
                 (ELT_DT_CANCELLATION, False), (None, True), (None, True)]
        for minute, (message, is_there) in enumerate(steps):
            self.replay(minute, message, *told("always"), *told("got") * is_there)
        self.assertEqual(self.events("got"), ["new", "moved", "cancelled"])
        self.assertLess(*({alert["alert_id"] for alert in logged(self.folder / name)} for name in ("got", "always")))

    def test_an_alert_that_was_given_up_goes_again_with_the_next_burst(self):
        self.replay(0, plb())
        self.replay(1, plb())
        station = self.launch(*self.command(2, "--on-alert-retry=0.1", "--on-alert", "[ -e up ] && cat >> got"))
        station.feed(QUIET * 100)
        station.await_notice("giving up")
        (self.folder / "up").touch()
        station.feed(burst(plb()))
        station.finish(status=1)
        self.assertEqual(self.events("got"), ["new"])

    def test_a_live_station_tells_it_at_the_start(self):
        self.plug("1 ONE ok")
        [alert] = records(self.replay(None, plb(60, 10), "--start=now").stdout, "alert")
        self.listen(*LIGHT, "--state=state", *told("got"))
        self.assertEqual(wait_for(lambda: logged(self.folder / "got"), list)[0]["alert_id"], alert["alert_id"])

    def test_a_beacon_is_new_in_a_run_that_cannot_tell_how_long_ago_the_last_was(self):
        for minute in None, None, 0, None:
            self.assertEqual([alert["event"] for alert in records(self.replay(minute, plb()).stdout, "alert")], ["new"])


class Waiting(Owed):
    def test_no_step_of_the_clock_shortens_the_tries(self):
        for serial, (before_s, after_s) in enumerate([(-3 * 86400, 0), (0, 400 * 86400), (100 - time.time(), 0)], 1):
            self.replace("clock", str(round(before_s)))
            self.owe(0, plb(serial=serial))[1].kill()
            self.replace("clock", str(after_s))
            station = self.launch(*self.command(None, "--on-alert=false", "--status-interval=0.1"))
            station.await_notice("failed with status 1")
            station.stop(status=1)
            self.assertNotIn("giving up", station.stderr)
        self.replay(None, None, *told("got"))
        self.assertEqual([alert["serial_number"] for alert in logged(self.folder / "got")], [1, 2, 3])

    def test_a_later_station_sends_what_a_second_one_left(self):
        first = self.launch(*self.command(0))
        first.feed(burst(coded_for_test()))
        first.await_record("alert")
        alert, second = self.owe(0, plb())
        self.assertTrue(self.file.with_name("state-2.db").exists())
        first.finish()
        self.replay(None, None, *told("early"))
        self.assertEqual(self.events("early"), [])
        second.kill()
        for _ in range(2):
            self.replay(None, None, *told("got"))
            self.assertEqual(logged(self.folder / "got"), [alert])

    def test_a_changed_command_gets_it_in_the_format_that_it_reads(self):
        alert, station = self.owe(0, plb(60, 10))
        station.kill()
        self.replay(None, None, *told("got"), "--on-alert-format=text")
        self.assertRegex((self.folder / "got").read_text(), rf"(?s)\A[^{{]*DISTRESS.*Alert ID +{alert['alert_id']}\s*\Z")

    def test_a_damaged_alert_is_made_again_from_its_frame(self):
        damages = ("data = CAST(substr(data, 1, 100) || zeroblob(512) || substr(data, 613) AS BLOB)",
                   """data = CAST(replace(data, '"latitude":60', '"latitude":61') AS BLOB)""",
                   "data = zeroblob(900), destination = '', hex_id = NULL, standing = 0, checksum = 0")
        for damage in damages:
            with self.subTest(damage):
                shutil.rmtree(self.file.parent, ignore_errors=True)
                alert, station = self.owe(0, plb(60, 10))
                station.kill()
                query(self.file, f"UPDATE outbox SET {damage}")
                station = self.launch(*self.command(None, "--on-alert=false"))
                station.await_notice("failed with status 1")
                station.kill()
                self.assertIn("damaged", station.stderr)
                self.replay(None, None, "--on-alert=cat > got")
                [again] = records((self.folder / "got").read_bytes())
                self.assertEqual((again["alert_id"], again["latitude"]), (alert["alert_id"], 60))
                (self.folder / "got").unlink()

    def test_a_damaged_alert_of_the_release_is_made_again_too(self):
        self.file.parent.mkdir()
        self.file.write_bytes(lzma.decompress(RELEASED.read_bytes()))
        owed = {hex_id for hex_id, in query(self.file, "SELECT hex_id FROM outbox")}
        query(self.file, "UPDATE outbox SET data = CAST(substr(data, 1, 100) || zeroblob(512) || substr(data, 613) AS BLOB)")
        self.replay(None, None, *told("got"))
        self.assertEqual({alert["hex_id"] for alert in records((self.folder / "got").read_bytes())}, owed)

    @unittest.skipUnless(SHARED.exists(), "needs the shared sample of a released state")
    def test_the_shared_sample_s_alert_is_delivered_once(self):
        self.file.parent.mkdir()
        shutil.copyfile(SHARED / "state.db", self.file)
        [(owed,)] = query(self.file, "SELECT data FROM outbox")
        for minute in 1, 2:
            self.replay(minute, None, *told("got"))
            self.assertEqual((self.folder / "got").read_bytes(), owed)

    def test_ten_thousand_alerts_wait(self):
        self.file.parent.mkdir()
        self.file.write_bytes(lzma.decompress(RELEASED.read_bytes()))
        query(self.file, "DELETE FROM outbox")
        query(self.file, f"""WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {MOST_ALERTS})
                             INSERT INTO outbox SELECT i, 'json log', 'alert', i || char(10), 0, '', 0 FROM n""")
        (self.folder / "log").symlink_to("/dev/full")
        done = run(*self.command(None, "--output=json:log"), stdin=QUIET, status=1, cwd=self.folder)
        self.assertIn(f"{MOST_ALERTS} alerts are kept".encode(), done.stderr)
        self.assertEqual(query(self.file, "SELECT count(*) FROM outbox"), [(MOST_ALERTS,)])


if __name__ == "__main__":
    unittest.main()
