"""What outlasts the program, and what happens when that is damaged."""

import os
import random
import re
import unittest

from apps.sources.radio.mock_dongles import LIGHT, DongleTest
from apps.web.served import STREAM, samples
from beacons import plb
from program import records, run
from running import logged, wait_for
from saved_state import STATE_FRAMES, multiply_frames, query


def events(done):
    return [alert["event"] for alert in records(done.stdout, "alert")]


class Replays(DongleTest):
    @classmethod
    def setUpClass(cls):
        cls.burst = samples(plb(60, 10).hex)

    def setUp(self):
        super().setUp()
        self.file = self.folder / "state" / "state.db"

    def replay(self, minute, *options, state=("--state", "state"), data=None, status=0):
        return run("replay", "-", *STREAM, "--effort=fgb-only", "--json", *state, "--start",
                   f"2026-01-01T{12 + minute // 60}:{minute % 60:02}Z", *options,
                   stdin=data or self.burst, status=status, cwd=self.folder)

    def test_a_beacon_is_remembered_until_it_has_been_silent_too_long(self):
        self.assertEqual(events(self.replay(0)), ["new"])
        second = self.replay(1).stdout
        self.assertEqual([(r["type"], r.get("event"), r.get("frame_count")) for r in records(second)],
                         [("frame", None, None), ("alert", "confirmed", 2)])
        self.assertEqual(events(self.replay(2)), [])
        self.assertEqual(events(self.replay(70)), ["new"])

    def test_a_replay_keeps_nothing_unless_asked(self):
        for minute, state in enumerate([(), (), ("--state", "off")]):
            self.assertEqual(events(self.replay(minute, state=state)), ["new"])
        self.assertEqual([*self.folder.iterdir(), *self.state_home.iterdir()], [])

    def test_sit_numbers_go_on_until_another_first_one_is_given(self):
        for step, first in enumerate([7, 7, 500, 500]):
            self.replay(step, "--output=sit185:sit", "--sit-number", first,
                        data=samples(plb(60, 10, serial=step + 1).hex))
        self.assertEqual(re.findall(r"MSG NO (\d+)", (self.folder / "sit").read_text()),
                         ["00007", "00008", "00500", "00501"])

    def test_an_alert_that_waits_is_delivered_once_by_the_next_run(self):
        command = "--on-alert", "[ -e up ] && cat >> got"
        first = self.start("replay", "-", *STREAM, "--json", "--state=state", *command, cwd=self.folder)
        first.feed(self.burst)
        alert = first.await_record("alert")
        first.await_notice("failed with status 1")
        first.kill()
        (self.folder / "up").touch()
        for minute in 1, 2:
            self.replay(minute, *command, data=samples("fgb"))
            self.assertEqual(logged(self.folder / "got"), [alert])

    def test_a_full_state_sheds_frames_and_keeps_the_distress(self):
        self.replay(0, data=self.burst + samples("fgb"))
        multiply_frames(self.file, STATE_FRAMES, where="NOT distress")
        self.replay(1, data=samples("fgb"))
        self.assertLessEqual(query(self.file, "SELECT count(*) FROM frames")[0][0], STATE_FRAMES)
        self.assertEqual(events(self.replay(2)), ["confirmed"])

    def test_a_damaged_file_is_set_aside_and_reception_goes_on(self):
        noise = random.Random(1).randbytes
        damages = (lambda data: noise(len(data)), lambda data: data[:len(data) // 2 + 100],
                   lambda data: data[:4096] + noise(len(data) - 4096))
        self.replay(0)
        for number, damage in enumerate(damages, 1):
            with self.subTest(number):
                damaged = damage(self.file.read_bytes())
                self.file.write_bytes(damaged)
                done = self.replay(2 * number)
                self.assertEqual(events(done), ["new"])
                self.assertIn(b"damaged", done.stderr)
                self.assertEqual(self.file.with_name(f"state.db.damaged-{number}").read_bytes(), damaged)
                self.assertEqual(events(self.replay(2 * number + 1)), ["confirmed"])

    def test_a_file_from_a_later_version_is_left_alone(self):
        self.replay(0)
        self.assertEqual(query(self.file, "PRAGMA user_version"), [(6,)])
        query(self.file, "PRAGMA user_version = 99")
        before = self.file.read_bytes()
        done = self.replay(1)
        self.assertEqual(events(done), ["new"])
        self.assertIn(b"version", done.stderr)
        self.assertEqual(self.file.read_bytes(), before)

    def test_a_folder_that_cannot_be_made_stops_a_replay(self):
        (self.folder / "state").touch()
        self.assertIn(b"state", self.replay(0, status=1).stderr)

    def test_a_closed_standard_output_leaves_the_logs_clean(self):
        for closed in (1,), (0, 1, 2):
            (self.folder / "in_406.05M_128k.cu8").write_bytes(self.burst)
            log = self.folder / f"log{len(closed)}"
            run("replay", "in_406.05M_128k.cu8", "--output", f"json:{log}", "--effort=fgb-only",
                cwd=self.folder, preexec_fn=lambda: [os.close(number) for number in closed])
            self.assertEqual([r["type"] for r in records(log.read_bytes())], ["frame", "alert"])


class Listening(DongleTest):
    def setUp(self):
        super().setUp()
        self.plug("1 ONE ok", "2 TWO ok")

    def hear(self, station):
        self.replace("burst", "fgb")
        return station.await_record("alert")["event"]

    def test_it_keeps_its_state_in_the_service_s_or_the_user_s_folder(self):
        self.listen(*LIGHT, "--state=off").stop()
        self.assertEqual(list(self.state_home.iterdir()), [])
        for expected in "new", "confirmed":
            station = self.listen(*LIGHT)
            self.assertEqual(self.hear(station), expected)
            station.kill()
        self.assertTrue((self.state_home / "rx406/state.db").exists())
        del os.environ["XDG_STATE_HOME"]
        for variable, file in ("HOME", ".local/state/rx406/state.db"), ("STATE_DIRECTORY", "state.db"):
            os.environ[variable] = str(self.folder)
            self.listen(*LIGHT).stop()
            self.assertTrue((self.folder / file).exists())

    def test_two_stations_each_find_their_own_state_again(self):
        one = self.listen(*LIGHT, "--device=ONE")
        self.assertEqual(self.hear(one), "new")
        two = self.listen(*LIGHT, "--device=TWO")
        one.stop()
        two.stop()
        self.assertTrue((self.state_home / "rx406/state-2.db").exists())
        for device, expected in ("TWO", "new"), ("ONE", "confirmed"):
            station = self.listen(*LIGHT, "--device", device)
            self.assertEqual(self.hear(station), expected)
            station.stop()

    def test_it_goes_on_without_a_usable_folder_and_says_so(self):
        (self.folder / "file").touch()
        station = self.listen(*LIGHT, "--state=file/state", "--status-interval=0.1")
        self.assertEqual(self.hear(station), "new")
        self.assertIn("file/state", station.stderr)
        self.assertNotEqual(station.await_destination("--state")["state"], "ok")

    def test_a_disk_that_hangs_holds_up_no_sample_and_no_alert(self):
        telling = "--notify=test", "--on-alert=cat >> told"
        station = self.listen(*LIGHT, *telling, "--status-interval=0.5")
        station.await_record("status")
        self.replace("disk_hangs", "")
        self.assertEqual(self.hear(station), "new")
        wait_for(lambda: logged(self.folder / "told"), lambda: station.stderr)
        self.assertIn("does not answer", station.await_destination("--state", state="failing")["error"])
        self.assertEqual(station.records("status")[-1]["lost_samples"], 0)
        (self.folder / "disk_hangs").unlink()
        station.await_destination("--state", state="ok")
        station.stop()
        self.assertEqual(self.hear(self.listen(*LIGHT, *telling)), "confirmed")
        wait_for(lambda: len(logged(self.folder / "told")) > 1, lambda: "the second alert")
        self.assertEqual([alert["event"] for alert in logged(self.folder / "told")], ["new", "confirmed"])

    def test_nothing_is_written_while_no_beacon_is_heard(self):
        station = self.listen(*LIGHT, "--status-interval=0.1", "--output=json:log")
        station.await_record("status")

        def stamps():
            return {path: path.stat().st_mtime_ns for path in self.state_home.rglob("*")}
        before = stamps()
        station.await_record("status", len(station.records("status")) + 10)
        self.assertEqual(stamps(), before)
        self.hear(station)
        wait_for(lambda: stamps() != before, lambda: "a write")


if __name__ == "__main__":
    unittest.main()
